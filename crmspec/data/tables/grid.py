"""A file or sheet as rows of cells, before anything is known of what they mean."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import polars as pl

from crmspec.data.tables.columns import Column
from crmspec.data.tables.headers import Row
from crmspec.data.tables.marks import Marks
from crmspec.inputs import InputFile

# A table of more rows comes from a system, and is searched only for what a system adds to it.
HAND_MADE_ROWS = 20_000
_BLANKS = " \t\r\n\u00a0\u2007\u2009\u202f\u200b\ufeff\u3000"
_LONGEST_VALUE = 30
# The columns of names. A waypoint or an operator may well be called TOTAL or DITTO.
NAMES = re.compile(r"name|wrong|right|callsign|operator|waypoint|.*fix.*|.*route.*")


@dataclass(frozen=True)
class Grid:
    """`frames(n)` reads the rows after the first n: "row" is their number, and the cells are "0", "1" and so on.

    `name` is for messages, `within` is as in TableAccount, and `head` holds the first rows.
    """

    file: InputFile
    name: str
    within: str
    head: Sequence[Row]
    frames: Callable[[int], Iterator[pl.DataFrame]]
    native_point: bool = False
    # Of a CSV file.
    separator: str | None = None
    # Of a sheet.
    sheet: str | None = None
    marks: Marks | None = None
    first_column: int = 0


def numbered(cells: pl.DataFrame, first_row: int, *, trim: bool) -> pl.DataFrame:
    """Number the rows and trim the cells."""
    if trim:
        trimmed = pl.col(pl.String).str.strip_chars(_BLANKS)
        cells = cells.lazy().with_columns(pl.when(trimmed != "").then(trimmed).name.keep()).collect()
    return cells.with_row_index("row", first_row)


def without_empty_rows(frame: pl.DataFrame) -> pl.DataFrame:
    if frame.width > 1 and all(column.has_nulls() for column in frame.drop("row")):
        return frame.filter(pl.any_horizontal(pl.exclude("row").is_not_null()))
    return frame


def lists_events(columns: Sequence[Column]) -> bool:
    """Whether each row adds risk, so that to read a doubtful one errs on the safe side. Other rows may dilute it."""
    return any(column.name == "deviation" for column in columns)


def shape(cell: str) -> str:
    """What cells of one column have in common: "FL350" and "F90" are both "a9"."""
    return re.sub(r"[^\W\d_]+", "a", re.sub(r"\d+(?:[.,]\d+)?", "9", cell.strip()[: 2 * _LONGEST_VALUE]))


def is_value(cell: str | None) -> bool:
    """A number, date, level or code, and not a word or a sentence."""
    return bool(cell and len(cell) <= _LONGEST_VALUE and cell.count(" ") < 3 and re.search(r"\d", cell))


def looks_like_data(rows: Iterable[Row]) -> bool:
    """Notes and lists of codes have no row of three cells with a value among them, nor many values in pairs."""
    pairs = 0
    for row in rows:
        filled, values = sum(bool(cell and cell.strip()) for cell in row), sum(map(is_value, row))
        pairs += bool(values and (filled == 2 or not re.search(r"[^\W\d]{3}", "".join(cell or "" for cell in row))))
        if (filled > 2 and values) or values > 1 or pairs > 3:
            return True
    return False


class Shapes:
    """The shapes that some rows have in each column, by which other rows are told to belong with them."""

    def __init__(self, rows: Iterable[Row]) -> None:
        self.by_column: dict[int, set[str]] = {}
        for row in rows:
            for index, cell in enumerate(row):
                if cell:
                    self.by_column.setdefault(index, set()).add(shape(cell))

    def fit(self, row: Row) -> bool:
        filled = {index: cell for index, cell in enumerate(row) if cell}
        alike = [cell for index, cell in filled.items() if shape(cell) in self.by_column.get(index, ())]
        enough = max(len(self.by_column) / 2, len(filled) * 3 / 4, 1)
        return len(alike) >= enough and any(map(is_value, alike))
