"""Excel and OpenDocument workbooks, as text."""

import zipfile
from collections.abc import Iterator
from fnmatch import fnmatchcase

import polars as pl

from crmspec.errors import suggestion
from crmspec.inputs import InputFile

MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_LARGEST = 256 * 2**20
_LARGEST_UNPACKED = 2**30
_EXACT_ROWS = 20_000


def sheets(file: InputFile, wanted: str | None) -> Iterator[tuple[str, pl.DataFrame]]:
    """The name and cells of each sheet that `wanted` names, from row 1, in columns named "0", "1" and so on."""
    import fastexcel

    content = file.read_bytes(_LARGEST)
    try:
        _check_size(file)
        book = fastexcel.read_excel(content)
        for name in _chosen(file, book.sheet_names, wanted):
            sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
            if not sheet.width:
                continue
            cells = sheet.to_polars()
            if cells.height <= _EXACT_ROWS:
                numbers = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="float").to_polars()
                cells = pl.DataFrame([_exact(text, numbers[text.name]) for text in cells])
            cells.columns = [str(index) for index in range(cells.width)]
            yield name, cells
    except (fastexcel.FastExcelError, zipfile.BadZipFile):
        raise file.error(
            "cannot be opened as a workbook. It may be damaged, protected by a password or another kind of file. "
            "Save it again as xlsx or CSV."
        ) from None


def _exact(text: pl.Series, numbers: pl.Series) -> pl.Series:
    """As text a number is cut to nine decimals, which would turn 1e-12 into 0."""
    cut = ((text.cast(pl.Float64, strict=False) != numbers) & (numbers.abs() < 1e-3)).fill_null(False)
    return numbers.cast(pl.String).zip_with(cut, text) if cut.any() else text


def _chosen(file: InputFile, names: list[str], wanted: str | None) -> list[str]:
    if wanted is None:
        return names
    pattern = wanted.strip().casefold()
    chosen = [name for name in names if name.strip().casefold() == pattern]
    chosen = chosen or [name for name in names if fnmatchcase(name.strip().casefold(), pattern)]
    if not chosen:
        raise file.error(f'has no sheet "{wanted}".{suggestion(wanted, names)} Its sheets are: {", ".join(names)}.')
    return chosen


def _check_size(file: InputFile) -> None:
    """A sheet is held whole, from its first cell to its last, so a small file can ask for any amount of memory."""
    if not zipfile.is_zipfile(file.path):
        return
    with zipfile.ZipFile(file.path) as archive:
        if sum(part.file_size for part in archive.infolist()) > _LARGEST_UNPACKED:
            raise file.error("unpacks to more than the limit of 1 GiB. Save it as CSV.")
