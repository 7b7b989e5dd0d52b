"""Reports: each a flight's time and level at a waypoint, as columns of integers."""

from dataclasses import dataclass, field

import numpy as np
import polars as pl

from crmspec.data.traffic.codes import Labels, Vocabulary
from crmspec.model.pairing import Ints

DAY = 86_400
EPOCH = 18_262 * DAY  # 2020: times count from here, so that 32 bits hold the years 1960 to 2080
LONGEST_TIME = 60 * 365 * DAY
NO_TIME = -(2**31)
NO_LEVEL, BAD_LEVEL = -1, -2
# In place of a waypoint, where a sample gives only a route with the times of entry and exit.
ROUTE_START, ROUTE_END = -2, -3

Columns = dict[str, Ints]


@dataclass
class SampleFile:
    """A file, or one sheet of it, and how it was read."""

    name: str
    source: int
    row_a_flight: bool
    headings: dict[str, str]
    ignored: list[str]
    rows: int = 0


@dataclass
class PositionReports:
    """`columns` has file, row, callsign, time, fix, via, level and type, and any of OPTIONAL that a file gave."""

    OPTIONAL = {"registration": 0, "operator": 0, "direction": -1, "origin": -1, "destination": -1}  # noqa: RUF012

    fixes: Vocabulary
    vias: Vocabulary = field(default_factory=lambda: Vocabulary(tidy=lambda text: " ".join(text.upper().split())))
    types: Vocabulary = field(default_factory=Vocabulary)
    labels: Labels = field(default_factory=Labels)
    files: list[SampleFile] = field(default_factory=list)
    exit_fixes: set[int] = field(default_factory=set)  # those that have no time, and so are in `destination`
    columns: Columns = field(default_factory=dict)
    unreadable: list[pl.DataFrame] = field(default_factory=list)  # file, row, rule and the cell's text

    def __len__(self) -> int:
        return len(self.columns["time"]) if self.columns else 0


def concatenate(pieces: list[Columns]) -> Columns:
    """Join columns end to end, freeing each piece as it goes so that memory never holds two copies."""
    sizes = [len(next(iter(piece.values()))) for piece in pieces]
    joined = {}
    for name in dict.fromkeys(name for piece in pieces for name in piece):
        blank = np.int8(PositionReports.OPTIONAL.get(name, 0))
        joined[name] = np.concatenate(
            [
                piece.pop(name) if name in piece else np.full(size, blank)
                for piece, size in zip(pieces, sizes, strict=True)
            ]
        )
    return joined
