"""From files to tables: the format, the sheet, the separator and the header row."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import polars as pl

from crmspec.data.tables import delimited, workbook
from crmspec.data.tables.columns import Column, Header, TableOptions, match_header, unknown_names
from crmspec.data.tables.headers import EMPTY, HEADER_ROWS, Start, check_header, find_header, listed
from crmspec.data.tables.source import RowSource
from crmspec.data.tables.table import Table
from crmspec.errors import InputError, Position, Problem, suggestion
from crmspec.inputs import InputFile

BATCH_BYTES = 32 * 2**20
_NO_OPTIONS = TableOptions()
_BLANKS = " \t\r\n\u00a0\u2007\u2009\u202f\u200b\ufeff\u3000"

Frames = Iterator[pl.DataFrame]


def read_tables(
    files: Sequence[InputFile], columns: Sequence[Column], options: TableOptions = _NO_OPTIONS
) -> list[Table]:
    """One table for each file, or for each sheet where `sheet` names several. A table may have no rows."""
    return [Table(source, pl.concat(source.frames())) for source in _open_all(files, columns, options, BATCH_BYTES)]


def read_batches(
    files: Sequence[InputFile],
    columns: Sequence[Column],
    options: TableOptions = _NO_OPTIONS,
    batch_bytes: int = BATCH_BYTES,
) -> Iterator[Table]:
    """The same rows in order, about `batch_bytes` of text at a time. A batch never spans two files.

    Every header is checked before the first batch. Date order and decimal mark are still settled over a whole file.
    """
    for source in _open_all(files, columns, options, batch_bytes):
        for frame in source.frames():
            yield Table(source, frame)


def _open_all(
    files: Sequence[InputFile], columns: Sequence[Column], options: TableOptions, size: int
) -> list[RowSource]:
    if unknown := unknown_names(columns, options.columns):
        raise InputError(*(Problem(message, Position(files[0].name) if files else None) for message in unknown))
    sources: list[RowSource] = []
    problems: list[Problem] = []
    for file in files:
        try:
            sources += _open(file, columns, options, size)
        except InputError as error:
            problems += error.problems
        except OSError as error:
            problems += file.error(f"cannot be read: {error.strerror}. Check the file and its permissions.").problems
    if problems or (problems := _idle_options(sources, options)):
        raise InputError(*problems)
    return sources


def _idle_options(sources: Sequence[RowSource], options: TableOptions) -> list[Problem]:
    """An option may suit only some of the files, but one that suits none is a typing error."""
    if not sources:
        return []
    first = sources[0]
    headings = [heading.text for heading in first.header.headings if heading.text]
    messages = [
        f'has no heading "{text}", which `columns` gives for {name}.{suggestion(text, headings)} '
        f"Its headings are: {listed(headings)}."
        for name, text in options.columns.items()
        if not any(name in source.header.found and source.is_mapped(name) for source in sources)
    ]
    if options.sheet is not None and all(source.sheet is None for source in sources):
        messages.append("is not a workbook, so it has no sheets. Remove `sheet`.")
    return [Problem(message, Position(first.name)) for message in messages]


def _open(file: InputFile, columns: Sequence[Column], options: TableOptions, size: int) -> list[RowSource]:
    with file.path.open("rb") as stream:
        mark = stream.read(4)
    if mark in workbook.MARKS:
        return _open_workbook(file, columns, options)
    if mark == b"PAR1":
        return [_open_parquet(file, columns, options, size)]
    if mark == b"%PDF":
        raise file.error("is a PDF, not a table. Ask for the table as a workbook or as CSV.")
    return [_open_delimited(file, columns, options, size)]


def _open_delimited(file: InputFile, columns: Sequence[Column], options: TableOptions, size: int) -> RowSource:
    head = b"".join(itertools.islice(delimited.blocks(file, 2**16), 2))
    if head.lstrip().lower().startswith((b"<html", b"<!doctype", b"<?xml", b"<table")):
        raise file.error("is a web page or XML, not a table. Open it in a spreadsheet and save it as xlsx or CSV.")
    separators = [separator for separator in delimited.SEPARATORS if separator.encode() in head] or [","]
    starts = {s: find_header(delimited.first_rows(head, s, HEADER_ROWS), columns, options) for s in separators}
    separator = max(starts, key=lambda s: (starts[s].header.score, len(starts[s].header.headings)))
    start = starts[separator]
    check_header(file.name, start, columns, options)

    def frames() -> Frames:
        pieces = delimited.blocks(file, max(size, 2**17))
        row = start.row + 1
        for block in itertools.chain([delimited.after_rows(next(pieces, b""), separator, start.row)], pieces):
            cells = delimited.parse(file, block, separator, len(start.header.headings), row)
            yield _tidy(cells, start.header, row, trim=delimited.needs_trimming(block, separator))
            row += cells.height

    native_point = separator == ","
    return RowSource(file, file.name, None, start.header, start.row, columns, options, native_point, frames)


def _open_workbook(file: InputFile, columns: Sequence[Column], options: TableOptions) -> list[RowSource]:
    cells = dict(workbook.sheets(file, options.sheet))
    starts = {name: find_header(sheet.head(HEADER_ROWS).rows(), columns, options) for name, sheet in cells.items()}
    if not starts:
        raise file.error(EMPTY)
    best = max(starts, key=lambda name: starts[name].header.score)
    chosen = list(starts) if options.sheet is not None else [best]
    if options.sheet is None:
        most = len(starts[best].header.found)
        alike = [name for name, start in starts.items() if start.header.score >= (True, most // 2 + 1)]
        chosen = [name for name in alike if cells[name].height > starts[name].row] or chosen
        if len(chosen) > 1:
            raise file.error(
                f"has such a table on several sheets: {listed(chosen)}. Name one with `sheet`, "
                'or read them all with `sheet: "*"`.'
            )
    sources = []
    for sheet in chosen:
        name, start = f"{file.name}[{sheet}]" if len(chosen) > 1 else file.name, starts[sheet]
        check_header(name, start, columns, options)
        frames = partial(_sheet_frames, cells[sheet], start)
        sources.append(RowSource(file, name, sheet, start.header, start.row, columns, options, False, frames))
    return sources


def _sheet_frames(cells: pl.DataFrame, start: Start) -> Frames:
    yield _tidy(cells.slice(start.row), start.header, start.row + 1, trim=True)


def _open_parquet(file: InputFile, columns: Sequence[Column], options: TableOptions, size: int) -> RowSource:
    def guarded(read: Callable[[], pl.DataFrame]) -> pl.DataFrame:
        try:
            return read()
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
            raise file.error("is a damaged or incomplete Parquet file. Copy or write it again.") from None

    scan = pl.scan_parquet(file.path.absolute(), glob=False, hive_partitioning=False)
    schema = guarded(scan.head(0).collect).schema
    names = [name for name, kind in schema.items() if not kind.is_nested() and kind != pl.Binary]
    start = Start(match_header(names, columns, options.columns), 0)
    check_header(file.name, start, columns, options)
    renamed = scan.select(pl.nth(schema.names().index(name)).alias(str(index)) for index, name in enumerate(names))
    renamed = renamed.with_columns(pl.selectors.by_dtype(pl.Categorical).cast(pl.String))

    def frames() -> Frames:
        step = max(size // (8 * len(names)), 1)
        for first in range(0, max(guarded(scan.select(pl.len()).collect).item(), 1), step):
            yield _tidy(guarded(renamed.slice(first, step).collect), start.header, first + 1, trim=True)

    return RowSource(file, file.name, None, start.header, 0, columns, options, True, frames)


def _tidy(cells: pl.DataFrame, header: Header, first_row: int, *, trim: bool) -> pl.DataFrame:
    """Number the rows, trim the cells, and leave out empty rows and repeats of the header."""
    if trim:
        trimmed = pl.col(pl.String).str.strip_chars(_BLANKS)
        cells = cells.lazy().with_columns(pl.when(trimmed != "").then(trimmed).name.keep()).collect()
    frame = cells.with_row_index("row", first_row)
    if all(column.has_nulls() for column in cells):
        frame = frame.filter(pl.any_horizontal(pl.exclude("row").is_not_null()))
    known = [heading for heading in header.found.values() if cells.dtypes[heading.index] == pl.String]
    if len(known) > 1 and (frame[str(known[0].index)] == known[0].text).any():
        frame = frame.filter(~pl.all_horizontal(pl.col(str(h.index)).eq_missing(h.text) for h in known[:2]))
    return frame
