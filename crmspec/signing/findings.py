"""What a check of a report finds."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum

_MOST_DETAILS = 12


class Level(Enum):
    OK = "ok"
    NOTE = "note"
    # Passes, but the reader must know: something could not be confirmed.
    CAUTION = "CAUTION"
    # A figure that a later correction of the method changes.
    CORRECTED = "CORRECTED"
    # Does not pass, though nothing was shown to be wrong.
    UNCLEAR = "UNCLEAR"
    FAILED = "FAILED"


@dataclass(frozen=True)
class Finding:
    level: Level
    message: str
    details: tuple[str, ...] = ()


def ok(message: str, *details: str) -> Finding:
    return Finding(Level.OK, message, details)


def note(message: str, *details: str) -> Finding:
    return Finding(Level.NOTE, message, details)


def caution(message: str, *details: str) -> Finding:
    return Finding(Level.CAUTION, message, details)


def unclear(message: str, *details: str) -> Finding:
    return Finding(Level.UNCLEAR, message, details)


def failed(message: str, *details: str) -> Finding:
    return Finding(Level.FAILED, message, details)


def first_few(details: Iterable[object]) -> list[str]:
    lines = list(map(str, details))
    more = len(lines) - _MOST_DETAILS
    return [*lines[:_MOST_DETAILS], f"... and {more:,} more"] if more > 1 else lines
