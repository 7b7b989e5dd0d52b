"""From files to tables: the format, the separator, and the account of what was not read."""

import io
import itertools
import posixpath
from collections.abc import Callable, Iterator, Sequence

import polars as pl

from crmspec.data.table_account import FileAccount
from crmspec.data.tables import delimited, workbook
from crmspec.data.tables.archive import ArchivedFile, archived_files
from crmspec.data.tables.blocks import MOST_HEADERS, TableBlock, blocks_of, first_header
from crmspec.data.tables.columns import Column, unknown_names
from crmspec.data.tables.grid import Grid, looks_like_data, numbered
from crmspec.data.tables.headers import HEADER_ROWS, listed, start_at
from crmspec.data.tables.options import TableOptions
from crmspec.data.tables.sheets import IGNORED, NilReturn, open_workbook, says_nil
from crmspec.data.tables.source import RowSource
from crmspec.data.tables.table import Table
from crmspec.errors import InputError, Position, Problem, suggestion
from crmspec.inputs import InputFile

BATCH_BYTES = 32 * 2**20
_TABLE_ENDINGS = (".csv", ".tsv", ".gz", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet")
_NO_TABLE = "holds no table, or only says NIL. Give a row of headings, even if no row follows it."

Frames = Iterator[pl.DataFrame]
# Is shown each file, with its name within an archive. Gives the file to read, or None if the caller reads it itself.
Divert = Callable[[InputFile, str], InputFile | None]


def read_tables(
    files: Sequence[InputFile], columns: Sequence[Column], options: TableOptions | None = None
) -> list[Table]:
    """One table for each file, sheet or further header. A table may have no rows."""
    tables: list[Table] = []
    problems: list[Problem] = []
    for block in _open_all(files, columns, options or TableOptions(), BATCH_BYTES):
        try:
            tables += [Table(source, pl.concat(_counted(source))) for source in _downwards(block)]
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    if files and not tables:
        raise files[0].error("is ignored or only says NIL, as do all the files of this table. Check `ignore_files`.")
    return tables


def read_batches(
    files: Sequence[InputFile],
    columns: Sequence[Column],
    options: TableOptions | None = None,
    batch_bytes: int = BATCH_BYTES,
    divert: Divert | None = None,
) -> Iterator[Table]:
    """The same rows in order, about `batch_bytes` of text at a time. A batch never spans two tables.

    Every first header is checked before the first batch. Date order and decimal mark are settled over a whole table.
    """
    for block in _open_all(files, columns, options or TableOptions(), batch_bytes, divert):
        for source in _downwards(block):
            for frame in _counted(source):
                yield Table(source, frame)


def ignoring(name: str, options: TableOptions) -> list[str]:
    """The patterns of `ignore_files` that match a file."""
    return [each for each in options.ignore_files if workbook.matching([name, posixpath.basename(name)], each)]


def _downwards(first: TableBlock) -> Iterator[RowSource]:
    """Each table must be read to its end before the next is asked for."""
    block = first
    for _ in range(MOST_HEADERS):
        yield block.source
        if (below := block.below()) is None:
            return
        block = below
    message = f"changes its headings more than the limit of {MOST_HEADERS} times. Use one header."
    raise block.source.file.error(message, block.source.header_row)


def _counted(source: RowSource) -> Frames:
    source.account.rows = 0
    for frame in source.frames():
        source.account.rows += frame.height
        yield frame


def _open_all(
    files: Sequence[InputFile],
    columns: Sequence[Column],
    options: TableOptions,
    size: int,
    divert: Divert | None = None,
) -> list[TableBlock]:
    if unknown := unknown_names(columns, options.columns):
        raise InputError(*(Problem(message, Position(files[0].name) if files else None) for message in unknown))
    blocks: list[TableBlock] = []
    problems: list[Problem] = []
    diverted = False
    for file in files:
        try:
            opener = _Opener(columns, options, size, options.account(file, columns))
            opener.divert = divert
            blocks += opener.open(file)
            diverted |= opener.diverted
        except InputError as error:
            problems += error.problems
        except OSError as error:
            problems += file.error(f"cannot be read: {error.strerror}. Check the file and its permissions.").problems
    if not (blocks or problems or diverted or options.ignore_files):
        problems = [Problem(_NO_TABLE, Position(file.name)) for file in files]
    if problems or (problems := _idle_options([block.source for block in blocks], options)):
        raise InputError(*problems)
    return blocks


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


class _NoData(InputError):
    """A file of text with no table in it."""


class _Opener:
    """Opens one file of the scenario's, which may be an archive of many."""

    divert: Divert | None = None
    diverted = False

    def __init__(self, columns: Sequence[Column], options: TableOptions, size: int, account: FileAccount) -> None:
        self._columns, self._options, self._size, self._account = columns, options, size, account

    def open(self, file: InputFile, within: str = "") -> list[TableBlock]:
        if patterns := ignoring(file.name, self._options):
            self._account.obey("ignore_files", patterns)
            self._account.table(within).skipped = IGNORED
            return []
        if (to_read := self.divert(file, within) if self.divert else file) is None:
            self.diverted = True
            return []
        file = to_read
        with file.open() as stream:
            mark = stream.read(4)
        if mark == b"%PDF":
            raise file.error("is a PDF, not a table. Ask for the table as a workbook or as CSV.")
        if mark == b"PAR1":
            return self._parquet(file, within)
        if mark == workbook.ZIP_MARK and (members := archived_files(file)) is not None:
            return self._archive(file, members)
        try:
            if mark in (workbook.ZIP_MARK, workbook.XLS_MARK):
                return open_workbook(file, within, self._columns, self._options, self._account)
            return self._delimited(file, within)
        except NilReturn:
            self._account.table(within).skipped = "a NIL return"
            return []

    def _archive(self, archive: InputFile, members: Sequence[ArchivedFile]) -> list[TableBlock]:
        """A fault in what is named like a table stops the run, as it would outside an archive."""
        blocks: list[TableBlock] = []
        problems: list[Problem] = []
        for member in members:
            within = member.name.removeprefix(archive.name)
            try:
                blocks += self.open(member, within)
            except InputError as error:
                if member.name.lower().endswith(_TABLE_ENDINGS):
                    problems += error.problems
                    continue
                (entry := self._account.table(within)).skipped = "not a table"
                if not isinstance(error, _NoData):
                    fix = f'Give its content as a table, or add `ignore_files: ["{posixpath.basename(member.name)}"]`.'
                    entry.note("unread-file", "This file in the archive is not read.", fix, may_hide_risk=True)
        if problems:
            raise InputError(*problems)
        return blocks

    def _delimited(self, file: InputFile, within: str) -> list[TableBlock]:
        columns, options, advice = self._columns, self._options, list[str]()
        head = b"".join(itertools.islice(delimited.blocks(file, 2**16, options.encoding, advice.append), 2))
        _refuse_markup(file, head)
        quote = delimited.quote_of(head)

        def garbled(fix: str) -> None:
            if not any(note.topic == "encoding" for note in blocks[0].source.account.notes):
                message = "The file is not UTF-8, and its text is garbled when read as Windows-1252."
                blocks[0].source.note("encoding", message, fix, may_hide_risk=True)

        def frames(after: int) -> Frames:
            pieces = delimited.blocks(file, max(self._size, 2**17), options.encoding, garbled, quote)
            row = start.row + 1
            for piece in itertools.chain([delimited.after_rows(next(pieces, b""), dialect, start.row)], pieces):
                cells = delimited.parse(file, piece, dialect, len(start.cells), row)
                if row + cells.height > after:
                    frame = numbered(cells, row, trim=delimited.needs_trimming(piece, dialect))
                    yield frame.slice(max(after + 1 - row, 0))
                row += cells.height

        separators = [separator for separator in delimited.SEPARATORS if separator.encode() in head] or [","]
        heads = {s: delimited.first_rows(head, delimited.Dialect(s, quote), HEADER_ROWS) for s in separators}
        grids = {s: Grid(file, file.name, within, rows, frames, s == ",", s) for s, rows in heads.items()}
        starts = {s: first_header(grid, columns, options) for s, grid in grids.items()}
        separator = max(starts, key=lambda s: (starts[s].header.score, len(starts[s].header.headings)))
        start, dialect, is_short = (
            starts[separator],
            delimited.Dialect(separator, quote),
            head.count(b"\n") < HEADER_ROWS,
        )
        if not start.header.found and is_short and says_nil(heads[separator]):
            raise NilReturn
        try:
            blocks = blocks_of(grids[separator], start, columns, options, self._account)
        except InputError as error:
            hints = [Problem(f"may have garbled headings. {fix}", Position(file.name)) for fix in advice[:1]]
            is_prose = is_short and not looks_like_data(heads[separator])
            raise (_NoData if is_prose else InputError)(*error.problems, *hints) from None
        return blocks

    def _parquet(self, file: InputFile, within: str) -> list[TableBlock]:
        def guarded(read: Callable[[], pl.DataFrame]) -> pl.DataFrame:
            try:
                return read()
            except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
                raise file.error("is a damaged or incomplete Parquet file. Copy or write it again.") from None

        on_disk = type(file) is InputFile
        content = file.path.absolute() if on_disk else io.BytesIO(file.read_bytes(workbook.LARGEST))
        scan = pl.scan_parquet(content, glob=False, hive_partitioning=False)
        schema = guarded(scan.head(0).collect).schema
        names = [name for name, kind in schema.items() if not kind.is_nested() and kind != pl.Binary]
        renamed = scan.select(pl.nth(schema.names().index(name)).alias(str(index)) for index, name in enumerate(names))
        renamed = renamed.with_columns(pl.selectors.by_dtype(pl.Categorical).cast(pl.String))

        def frames(after: int) -> Frames:
            step = max(self._size // (8 * len(names)), 1)
            for first in range(after, max(guarded(scan.select(pl.len()).collect).item(), 1), step):
                yield numbered(guarded(renamed.slice(first, step).collect), first + 1, trim=True)

        head = guarded(
            renamed.head(HEADER_ROWS).select(pl.selectors.all().exclude(pl.Duration).cast(pl.String)).collect
        )
        grid = Grid(file, file.name, within, head.rows() if head.width == len(names) else [], frames, True)
        start = start_at(names, 0, self._columns, self._options)
        block = TableBlock(grid, start, None, self._columns, self._options, self._account)
        for name in sorted(set(schema) - set(names)):
            block.source.account.leave_column("lists or bytes", f'"{name[:60]}"')
        return [block]


def _refuse_markup(file: InputFile, head: bytes) -> None:
    opening = b"".join(head[:200].lower().split())
    if opening.startswith((b"<html", b"<!doctype", b"<?xml", b"<table")):
        raise file.error("is a web page or XML, not a table. Open it in a spreadsheet and save it as xlsx or CSV.")
    if opening.startswith((b'{"', b"[{", b"[[", b'["', b"{}", b"[]")):
        raise file.error("is JSON, not a table. Export it as CSV, with a row of headings first.")
