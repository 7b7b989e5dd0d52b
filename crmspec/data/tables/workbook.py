"""Excel and OpenDocument workbooks, as text."""

import io
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import TYPE_CHECKING
from xml.etree import ElementTree

import polars as pl

from crmspec.data.tables import ods, xlsx
from crmspec.data.tables.marks import Cell, Marks
from crmspec.data.tables.numbers import EITHER_WAY
from crmspec.errors import InputError, suggestion
from crmspec.inputs import InputFile

if TYPE_CHECKING:
    import fastexcel

ZIP_MARK, XLS_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, NotImplementedError, RuntimeError, EOFError)
LARGEST = 256 * 2**20
_LARGEST_UNPACKED = 2**30
_EXACT_ROWS = 20_000


@dataclass(frozen=True)
class Sheet:
    """`cells` are from row 1 on, in columns named "0", "1" and so on, of which "0" is the sheet's `first_column`.

    `marks` is None where the format does not give them.
    """

    cells: pl.DataFrame
    first_column: int
    marks: Marks | None


class Workbook:
    def __init__(self, file: InputFile) -> None:
        import fastexcel

        self._file = file
        content = file.read_bytes(LARGEST)
        try:
            self._marks, content = _examined(file, content)
            self._book = fastexcel.read_excel(content)
        except (fastexcel.FastExcelError, *ZIP_ERRORS):
            raise self._unreadable() from None
        self.names: list[str] = self._book.sheet_names

    def is_chart(self, name: str) -> bool:
        return bool(self._marks) and name not in self._marks

    def chosen(self, wanted: str | None) -> list[str]:
        if wanted is None:
            return self.names
        if chosen := matching(self.names, wanted):
            return chosen
        listed = ", ".join(self.names)
        raise self._file.error(f'has no sheet "{wanted}".{suggestion(wanted, self.names)} Its sheets are: {listed}.')

    def sheet(self, name: str) -> Sheet:
        import fastexcel

        try:
            cells, first_column = _cells(self._book, name)
        except fastexcel.FastExcelError:
            raise self._unreadable() from None
        if marks := self._marks.get(name):
            cells = with_texts(cells, {(row, column - first_column): t for (row, column), t in marks.texts.items()})
        return Sheet(cells, first_column, marks)

    def _unreadable(self) -> InputError:
        return self._file.error(
            "cannot be opened as a workbook. It may be damaged, protected by a password or another kind of file. "
            "Save it again as xlsx or CSV."
        )


def matching(names: Sequence[str], wanted: str) -> list[str]:
    """The names that a user means by `wanted`, which may be a pattern."""
    pattern = wanted.strip().casefold()
    exact = [name for name in names if name.strip().casefold() == pattern]
    return exact or [name for name in names if fnmatchcase(name.strip().casefold(), pattern)]


def with_texts(cells: pl.DataFrame, texts: Mapping[Cell, str]) -> pl.DataFrame:
    """A sheet's cells with some replaced."""
    by_column: dict[int, dict[int, str]] = {}
    for (row, column), text in texts.items():
        if 0 < row <= cells.height and 0 <= column < cells.width:
            by_column.setdefault(column, {})[row - 1] = text
    return cells.with_columns(
        cells[str(column)].clone().scatter(list(rows), list(rows.values())) for column, rows in by_column.items()
    )


def _cells(book: "fastexcel.ExcelReader", name: str) -> tuple[pl.DataFrame, int]:
    sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
    if not sheet.width:
        return pl.DataFrame(), 0
    cells = sheet.to_polars()
    if cells.height <= _EXACT_ROWS:
        numbers = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="float").to_polars()
        cells = pl.DataFrame([_exact(text, numbers[text.name]) for text in cells])
    if any(text.str.contains(EITHER_WAY).any() for text in cells):
        as_dates = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="datetime").to_polars()
        cells = pl.DataFrame([_beyond_doubt(text, as_dates[text.name]) for text in cells])
    cells.columns = [str(index) for index in range(cells.width)]
    return cells, sheet.selected_columns[0].absolute_index


def _exact(text: pl.Series, numbers: pl.Series) -> pl.Series:
    """As text a number is cut to nine decimals, which would turn 1e-12 into 0."""
    cut = ((text.cast(pl.Float64, strict=False) != numbers) & (numbers.abs() < 1e-3)).fill_null(False)
    return numbers.cast(pl.String).zip_with(cut, text) if cut.any() else text


def _beyond_doubt(text: pl.Series, as_dates: pl.Series) -> pl.Series:
    """A true number 1.234 gets a fourth decimal, so that only typed text can be 1234. Text never reads as a date."""
    is_number = (text.str.contains(EITHER_WAY) & as_dates.is_not_null()).fill_null(False)
    return (text + "0").zip_with(is_number, text)


def _examined(file: InputFile, content: bytes) -> tuple[dict[str, Marks], bytes]:
    """The marks by sheet, where they can be read, and the workbook as fastexcel should see it."""
    if content.startswith(XLS_MARK):
        from crmspec.data.tables import xls

        return xls.examine(content) or {}, content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _LARGEST_UNPACKED:
            raise file.error("unpacks to more than the limit of 1 GiB. Save it as CSV.")
        try:
            marks, changed = (ods if "content.xml" in archive.namelist() else xlsx).examine(file, archive)
        except (ElementTree.ParseError, LookupError, ValueError, OverflowError):
            return {}, content
        if not changed:
            return marks, content
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as copy:
            for name in dict.fromkeys(archive.namelist()):
                copy.writestr(name, changed.get(name) or archive.read(name))
        return marks, buffer.getvalue()
