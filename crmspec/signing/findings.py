"""What a check of a report finds."""

from dataclasses import dataclass
from enum import Enum


class Level(Enum):
    OK = "ok"
    NOTE = "note"
    # Passes, but the reader must know: something could not be confirmed.
    CAUTION = "CAUTION"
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


def failed(message: str, *details: str) -> Finding:
    return Finding(Level.FAILED, message, details)
