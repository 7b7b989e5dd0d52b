"""Excel and OpenDocument workbooks, as text."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from fnmatch import fnmatchcase

import polars as pl

from crmspec.data.tables.numbers import EITHER_WAY
from crmspec.errors import suggestion
from crmspec.inputs import InputFile

MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_LARGEST = 256 * 2**20
_LARGEST_UNPACKED = 2**30
_MOST_CELLS = 50_000_000
_EXTENT = re.compile(rb'<dimension ref="[A-Z0-9]+:([A-Z]{1,3})([0-9]{1,7})"')
_FILLED_CELL = re.compile(rb'<c r="([A-Z]{1,3})([0-9]{1,7})"[^<>]*(?<!/)><[vfi]')
_UNCALCULATED = re.compile(rb'(<c r="\w+"(?: s="\d+")?)(?: t="n")?><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_EXACT_ROWS = 20_000


def sheets(file: InputFile, wanted: str | None) -> Iterator[tuple[str, pl.DataFrame]]:
    """The name and cells of each sheet that `wanted` names, from row 1, in columns named "0", "1" and so on."""
    import fastexcel

    content = file.read_bytes(_LARGEST)
    try:
        book = fastexcel.read_excel(_prepared(file, content) if content.startswith(MARKS[0]) else content)
        for name in _chosen(file, book.sheet_names, wanted):
            sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
            if not sheet.width:
                continue
            cells = sheet.to_polars()
            if cells.height <= _EXACT_ROWS:
                numbers = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="float").to_polars()
                cells = pl.DataFrame([_exact(text, numbers[text.name]) for text in cells])
            if any(text.str.contains(EITHER_WAY).any() for text in cells):
                as_dates = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="datetime").to_polars()
                cells = pl.DataFrame([_beyond_doubt(text, as_dates[text.name]) for text in cells])
            cells.columns = [str(index) for index in range(cells.width)]
            yield name, cells
    except (fastexcel.FastExcelError, zipfile.BadZipFile, zlib.error, NotImplementedError, RuntimeError):
        raise file.error(
            "cannot be opened as a workbook. It may be damaged, protected by a password or another kind of file. "
            "Save it again as xlsx or CSV."
        ) from None


def _exact(text: pl.Series, numbers: pl.Series) -> pl.Series:
    """As text a number is cut to nine decimals, which would turn 1e-12 into 0."""
    cut = ((text.cast(pl.Float64, strict=False) != numbers) & (numbers.abs() < 1e-3)).fill_null(False)
    return numbers.cast(pl.String).zip_with(cut, text) if cut.any() else text


def _beyond_doubt(text: pl.Series, as_dates: pl.Series) -> pl.Series:
    """A true number 1.234 gets a fourth decimal, so that only typed text can be 1234. Text never reads as a date."""
    is_number = (text.str.contains(EITHER_WAY) & as_dates.is_not_null()).fill_null(False)
    return (text + "0").zip_with(is_number, text)


def _chosen(file: InputFile, names: list[str], wanted: str | None) -> list[str]:
    if wanted is None:
        return names
    pattern = wanted.strip().casefold()
    chosen = [name for name in names if name.strip().casefold() == pattern]
    chosen = chosen or [name for name in names if fnmatchcase(name.strip().casefold(), pattern)]
    if not chosen:
        raise file.error(f'has no sheet "{wanted}".{suggestion(wanted, names)} Its sheets are: {", ".join(names)}.')
    return chosen


def _prepared(file: InputFile, content: bytes) -> bytes:
    """The workbook with errors, uncalculated formulas and ODS times as text, since fastexcel gives them as empty."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > _LARGEST_UNPACKED:
            raise file.error("unpacks to more than the limit of 1 GiB. Save it as CSV.")
        changed = {}
        for name in archive.namelist():
            if name == "content.xml" or re.fullmatch(r"xl/worksheets/[^/]*\.xml", name):
                part = archive.read(name)
                shown = _opendocument_as_text(part) if name == "content.xml" else _excel_as_text(file, part)
                if shown != part:
                    changed[name] = shown
        if not changed:
            return content
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as copy:
            for name in dict.fromkeys(archive.namelist()):
                copy.writestr(name, changed.get(name) or archive.read(name))
        return buffer.getvalue()


def _excel_as_text(file: InputFile, sheet: bytes) -> bytes:
    _check_extent(file, sheet)
    sheet = sheet.replace(b' t="e"', b' t="str"')
    return _UNCALCULATED.sub(rb'\1 t="str"><v>#FORMULA NOT CALCULATED</v></c>', sheet) if b"<f>" in sheet else sheet


def _opendocument_as_text(content: bytes) -> bytes:
    content = content.replace(b' office:string-value="" calcext:value-type="error"', b"")
    content = content.replace(b' office:value-type="time"', b' office:value-type="string"')
    return content.replace(b" office:time-value=", b" office:string-value=")


def _check_extent(file: InputFile, sheet: bytes) -> None:
    """A sheet is held whole, from its first cell to its last, so one stray cell can ask for any amount of memory."""
    if (stated := _EXTENT.search(sheet, 0, 4096)) and _column_number(stated[1]) * int(stated[2]) <= _MOST_CELLS:
        return
    letters, last_row = {b"A"}, 0
    for cell in _FILLED_CELL.finditer(sheet):
        letters.add(cell[1])
        last_row = max(last_row, int(cell[2]))
    last_column = max(letters, key=_column_number)
    if _column_number(last_column) * last_row > _MOST_CELLS:
        raise file.error(
            f"has a sheet that reaches column {last_column.decode()} and row {last_row}, past the limit of "
            f"{_MOST_CELLS:,} cells. Delete the stray cells, or save the sheet as CSV."
        )


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("@")) * int(26**power) for power, letter in enumerate(reversed(letters)))
