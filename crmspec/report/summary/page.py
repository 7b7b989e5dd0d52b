"""Keeping the summary on one page: how much it says, and an estimate of the height of what it says.

The estimate is for Letter, the shorter paper, and errs on the long side. Lengths are in millimetres.
"""

import math
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

# What is left of the page between the heading and the line that points to the conclusions.
ROOM = 220.0
_WIDTH, _POINT = 172.0, 0.353
# The mean width of a character of DejaVu Sans in running text, with what is lost at the ends of lines, in ems.
_CHARACTER = 0.545


@dataclass(frozen=True)
class Detail:
    """How many `names` a list has, how many caveats of each kind are told, and how much of each."""

    names: int = 4
    open_caveats: int = 3
    remedies: bool = True
    accepted_caveats: int = 1000
    # Whether an accepted caveat is explained, beside the analyst's reason, and the most characters of that.
    explained: bool = True
    reason_length: int = 1000


# The first that fits is used. The analyst's reasons are the last to be cut.
DETAILS = (
    Detail(),
    Detail(remedies=False, explained=False),
    Detail(names=3, open_caveats=1, remedies=False, explained=False),
    Detail(names=2, open_caveats=0, explained=False),
    *(
        Detail(names=2, open_caveats=0, explained=False, accepted_caveats=count, reason_length=length)
        for count, length in ((8, 300), (8, 120), (4, 120), (2, 120), (1, 60))
    ),
)


@dataclass(frozen=True)
class Setting:
    """The sizes of style.css, for one class of the summary."""

    css_class: str
    points: float
    lead_points: float
    leading: float
    gap: float

    def text(self, paragraphs: Iterable[str]) -> float:
        return sum(self._height(text, self.points, _WIDTH) + self.gap for text in paragraphs)

    def lead(self, text: str) -> float:
        return self._height(text, self.lead_points, _WIDTH - 10) + 9

    def _height(self, text: str, points: float, width: float) -> float:
        return _lines(text, points, width) * points * _POINT * self.leading


ROOMY, TIGHT = Setting("", 9, 10.5, 1.42, 2.2), Setting("tight", 7.8, 9, 1.28, 1.2)


def table_height(rows: Sequence[Sequence[str]]) -> float:
    """With its caption and heading. A cell is taken to have an equal share of the width."""
    lines = (max(_lines(cell, 8.2, _WIDTH / len(row)) for cell in row) for row in rows)
    return 21 + sum(3 + 3.7 * count for count in lines) if rows else 0


def _lines(text: str, points: float, width: float) -> int:
    length = sum(2 if unicodedata.east_asian_width(c) in "WF" else 1.25 if c.isupper() else 1 for c in text)
    return math.ceil(length * _CHARACTER * points * _POINT / width)
