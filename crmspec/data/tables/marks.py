"""What a workbook knows of a sheet beside its values. Rows count from 1 and columns from 0, which is column A."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

from crmspec import units

# A per cent; hours that run past 24; hours and minutes with no seconds shown; a number followed by a unit of time.
Format = Literal["percent", "elapsed", "clock", "s", "min", "h"]
TIME_UNITS: tuple[Format, ...] = ("s", "min", "h")
Cell = tuple[int, int]

MOST_CELLS = 50_000_000
_WORDS = re.compile(r'"[^"]*"|\\.')
_LITERALS = re.compile(r'"[^"]*"|\\.|[_*].|\[(?![hms]+\])[^\]]*\]')


@dataclass
class Marks:
    hidden: bool = False
    # Whether a filter is on, which is the usual reason for hidden rows.
    filtered: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: set[Cell] = field(default_factory=set)
    # Formulas with the 0 that some programs store until a spreadsheet calculates them.
    false_zeros: set[Cell] = field(default_factory=set)
    # The first and last cell of each.
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)
    # Text that replaces a cell's value.
    texts: dict[Cell, str] = field(default_factory=dict)
    # Text that does so only under some headings: by row, for a column and a format. It is sought only when asked for.
    shown: Callable[[int, Format], dict[int, str]] = lambda column, kind: {}
    # Cells so far from the rest that they were cut off.
    strays: list[Cell] = field(default_factory=list)


class ShownCells:
    """`Marks.shown`, for a format in which every cell is visited anyway."""

    def __init__(self) -> None:
        self._texts: dict[tuple[int, Format], dict[int, str]] = {}

    def add(self, cell: Cell, kind: Format, text: str | None) -> None:
        if text:
            self._texts.setdefault((cell[1], kind), {})[cell[0]] = text

    def __call__(self, column: int, kind: Format) -> dict[int, str]:
        return self._texts.get((column, kind), {})


def as_shown(value: float, kind: Format) -> str | None:
    """None where the value reads rightly as it is."""
    if kind == "percent" or kind in TIME_UNITS:
        text, unit = (f"{value * 100:.15g}", "%") if kind == "percent" else (f"{value:.15g}", kind)
        # A fourth decimal keeps 1.234 from being taken for thousands.
        return f"{text}0 {unit}" if text[-4:-3] == "." else f"{text} {unit}"
    if not 0 <= value < 20_000:
        return None
    minutes, seconds = divmod(round(value * 86_400), 60)
    if kind == "clock":
        return None if seconds else f"{minutes // 60}:{minutes % 60:02}"
    # Under two days, the value reads both as a duration and as a time past midnight.
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}" if value >= 2 else None


def formats_of(code: str) -> frozenset[Format]:
    """What a number format such as "0.0%" or "[h]:mm" makes of a value."""
    words = "".join(literal.strip('"\\') for literal in _WORDS.findall(code.lower().partition(";")[0])).strip(" .")
    code = _LITERALS.sub("", code.lower()).partition(";")[0]
    unit = units.find_unit(words) if re.fullmatch(r"[0#?,. ]+|general ?", code) else None
    holds: dict[Format, bool] = {
        "percent": "%" in code,
        "elapsed": "[" in code,
        "clock": "h" in code and "m" in code and not re.search("[sdy]", code),
    }
    return frozenset(name for name, held in holds.items() if held) | {name for name in TIME_UNITS if name == unit}


@lru_cache(maxsize=1024)
def column_index(letters: bytes) -> int:
    return sum((letter - ord("@")) * int(26**power) for power, letter in enumerate(reversed(letters))) - 1


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
