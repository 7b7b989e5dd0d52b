"""What a workbook knows of a sheet beside its values. Rows count from 1 and columns from 0, which is column A."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

# A per cent; hours that run past 24; hours and minutes with no seconds shown.
Format = Literal["percent", "elapsed", "clock"]
Cell = tuple[int, int]

MOST_CELLS = 50_000_000
_LITERALS = re.compile(r'"[^"]*"|\\.|[_*].|\[(?![hms]+\])[^\]]*\]')


@dataclass
class Marks:
    hidden: bool = False
    # Whether a filter is on, which is the usual reason for hidden rows.
    filtered: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: set[Cell] = field(default_factory=set)
    # The first and last cell of each.
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)
    # Text that replaces a cell's value, and text that does so only under some headings.
    texts: dict[Cell, str] = field(default_factory=dict)
    percents: dict[Cell, str] = field(default_factory=dict)
    clocks: dict[Cell, str] = field(default_factory=dict)
    # Cells so far from the rest that they were cut off.
    strays: list[Cell] = field(default_factory=list)

    def add_number(self, cell: Cell, formats: frozenset[Format], value: float) -> None:
        if "percent" in formats:
            # A fourth decimal keeps 1.234 from being taken for thousands.
            self.percents[cell] = re.sub(r"(\.[0-9]{3})$", r"\g<1>0", f"{value * 100:.15g}") + " %"
        elif 0 <= value < 20_000:
            minutes, seconds = divmod(round(value * 86_400), 60)
            shown = f"{minutes // 60}:{minutes % 60:02}"
            # Under two days, the value reads rightly both as a duration and as a time past midnight.
            if "elapsed" in formats and value >= 2:
                self.texts[cell] = f"{shown}:{seconds:02}"
            if "clock" in formats and not seconds:
                self.clocks[cell] = shown


def formats_of(code: str) -> frozenset[Format]:
    """What a number format such as "0.0%" or "[h]:mm" makes of a value."""
    code = _LITERALS.sub("", code.lower()).partition(";")[0]
    holds: dict[Format, bool] = {
        "percent": "%" in code,
        "elapsed": "[" in code,
        "clock": "h" in code and "m" in code and not re.search("[sdy]", code),
    }
    return frozenset(name for name, held in holds.items() if held)


@lru_cache(maxsize=1024)
def column_index(letters: bytes) -> int:
    return sum((letter - ord("@")) * int(26**power) for power, letter in enumerate(reversed(letters))) - 1


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
