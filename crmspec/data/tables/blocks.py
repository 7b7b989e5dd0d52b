"""The tables on one sheet or in one file. Each has a header, and others may stand below it or beside it."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import polars as pl

from crmspec.data.table_account import FileAccount, TableAccount
from crmspec.data.tables import delimited
from crmspec.data.tables.columns import Column, Header, named, read_heading
from crmspec.data.tables.grid import HAND_MADE_ROWS, Grid, Shapes, is_value, looks_like_data, without_empty_rows
from crmspec.data.tables.headers import Start, check_header, find_header, start_at
from crmspec.data.tables.later_headers import is_same_kind, until_next_header
from crmspec.data.tables.marked_cells import MarkedCells
from crmspec.data.tables.marks import column_letters
from crmspec.data.tables.named_dates import named_date
from crmspec.data.tables.notes import with_dittos_filled, without_notes
from crmspec.data.tables.options import TableOptions
from crmspec.data.tables.source import RowSource
from crmspec.data.tables.sums import without_total_rows
from crmspec.data.tables.unheaded_pieces import with_unheaded_pieces

MOST_HEADERS = 200
_SAMPLE = 200


def first_header(grid: Grid, columns: Sequence[Column], options: TableOptions) -> Start:
    """The uppermost header of the table's kind, though one further down may name more columns."""
    start = find_header(grid.head, columns, options)
    while start.row > start.depth:
        earlier = find_header(grid.head[: start.row - start.depth], columns, options)
        rows = grid.head[earlier.row : start.row - start.depth]
        if not is_same_kind(earlier.header, start.header) or any(map(is_value, earlier.cells)):
            break
        if not looks_like_data(rows):
            break
        start = earlier
    return start


def header_with_date(grid: Grid, start: Start, columns: Sequence[Column], options: TableOptions) -> Header:
    """With a column more, where the name of the sheet or file gives one."""
    date = named_date(grid, start, columns, options) if start.header.found else None
    if date is None or date.of_days is not None:
        return start.header
    return start_at([*start.cells, date.column], start.row, columns, options).header


def blocks_of(
    grid: Grid, start: Start, columns: Sequence[Column], options: TableOptions, account: FileAccount
) -> list["TableBlock"]:
    """The tables that the first header heads: one, or several side by side."""
    halves = [(span, _within(start, span, columns, options)) for span in _spans(start)] if start.header.clashes else []
    model = max((half.header for _, half in halves), key=lambda header: header.score, default=start.header)
    readable = [(span, half) for span, half in halves if is_same_kind(half.header, model)]
    # A lone column that has the heading of another is a rival, and no table.
    if not readable or any(len(span) < 2 and half.header.found for span, half in halves):
        blocks = [TableBlock(grid, start, None, columns, options, account)]
    else:
        blocks = [TableBlock(grid, half, span, columns, options, account) for span, half in readable]
    beside = [span for span, half in halves if blocks[0].span and (span, half) not in readable]
    _account_for_surroundings(grid, start, beside, blocks[0].source.account)
    return blocks


def _spans(start: Start) -> list[range]:
    """The columns between gaps in the header, or between repeats of its first heading."""
    first = next(cell for cell in start.cells if cell)
    cuts = [i for i, cell in enumerate(start.cells) if cell and (i == 0 or not start.cells[i - 1] or cell == first)]
    return [range(left, right) for left, right in itertools.pairwise([*cuts, len(start.cells)])]


def _within(start: Start, span: range, columns: Sequence[Column], options: TableOptions) -> Start:
    cells = [cell if index in span else "" for index, cell in enumerate(start.cells)]
    return start_at(cells, start.row, columns, options, start.depth)


def _account_for_surroundings(grid: Grid, start: Start, beside: list[range], account: TableAccount) -> None:
    above = {n: row for n, row in enumerate(grid.head[: max(start.row - start.depth, 0)], 1) if any(row)}
    account.leave_rows("above the header", above)
    shapes = Shapes(grid.head[start.row :])
    tabular = [number for number, row in above.items() if sum(map(bool, row)) > 2 and sum(map(is_value, row)) > 1]
    if data := {n for n, row in above.items() if sum(map(bool, row)) > 1 and shapes.fit(row)}.union(
        tabular if len(tabular) > 1 else ()
    ):
        message = "Rows above the header look like data, and are not read."
        account.note(
            "rows-above-header", message, "Move them under the header, or delete them.", data, may_hide_risk=True
        )
    for span in beside:
        titles = [_title(grid, index, start.cells[index]) for index in span if start.cells[index]]
        for title in titles:
            account.leave_column("another table", title)
        if looks_like_data(row[span.start : span.stop] for row in grid.head[start.row :]):
            message = f"A second table beside the first, from column {titles[0]}, is not read."
            fix = "Give it the same headings as the first, or move it to a sheet named in `ignore_sheets`."
            account.note("table-beside", message, fix, may_hide_risk=True)
    if grid.marks and (strays := grid.marks.strays):
        row, column = strays[0]
        account.leave_rows("cells far from the table", (row for row, _ in strays))
        message = f"Cells far from the table, the first at {column_letters(column)}{row}, are not read."
        account.note("stray-cells", message, "Move them into the table, or delete them.", may_hide_risk=len(strays) > 2)


def _title(grid: Grid, index: int, heading: str) -> str:
    """A heading that could be a callsign or a registration is left out, in case the header is a row of data."""
    letters = column_letters(index + grid.first_column)
    private = re.search(r"\b[A-Z]{1,3}\d{2}|\b[A-Z]{3}\d|\b[A-Z0-9]{1,2}-[A-Z]{3,4}\b", heading)
    return f'{letters} ("{" ".join(heading.split())[:60]}")' if heading and not private else letters


class TableBlock:
    """One table. Once its rows have been read, `following` is the header that ended them, if any."""

    def __init__(
        self,
        grid: Grid,
        start: Start,
        span: range | None,
        columns: Sequence[Column],
        options: TableOptions,
        account: FileAccount,
    ) -> None:
        self.following: Start | None = None
        self.span, self._grid, self._start, self._file_account = span, grid, start, account
        self._date = named_date(grid, start, columns, options) if start.header.found else None
        header = header_with_date(grid, start, columns, options)
        check_header(grid.name, replace(start, header=header), columns, options)
        header = with_unheaded_pieces(header, start, grid)
        entry = account.table(grid.within, start.row, span.start if span else 0)
        self.source = RowSource(
            grid.file,
            grid.name,
            grid.sheet,
            header,
            start.row,
            columns,
            options,
            grid.native_point,
            self._frames,
            entry,
        )
        titles = grid.head[: max(start.row - start.depth, 0)]
        filled = {number: [cell for cell in row if cell] for number, row in enumerate(titles, 1)}
        self.source.asides.update({number: " ".join(cells) for number, cells in filled.items() if 0 < len(cells) < 3})
        # The rows are tidied before a date from the name joins them.
        self._as_written = replace(self.source, header=start.header)
        self._marked = MarkedCells(self._as_written, grid.marks, grid.first_column) if grid.marks else None
        self._account_for_columns()

    def below(self) -> "TableBlock | None":
        if self.following is None:
            return None
        source = self.source
        return TableBlock(self._grid, self.following, self.span, source.columns, source.options, self._file_account)

    def _account_for_columns(self) -> None:
        account, start = self.source.account, self._start
        read = {heading.index for heading in self.source.header.found.values()}
        account.columns = list(self.source.header.found)
        headings = [read_heading(start.cells[index], index) for index in start.ignored]
        self._file_account.obey("ignore_columns", [t for t in self.source.options.ignore_columns if named(t, headings)])
        for index, cell in enumerate(start.cells):
            if cell and index not in read:
                reason = "ignored, as the scenario says" if index in start.ignored else "not a known heading"
                account.leave_column(reason, _title(self._grid, index, cell))
        if date := self._date:
            self.source.note(
                "date-from-name",
                f"The {'month' if len(date.text) == 7 else 'date'} {date.text} is taken from the {date.origin}'s name.",
                f"If that is wrong, give each row its whole {date.column}.",
                may_hide_risk=False,
            )

    def _frames(self) -> Iterator[pl.DataFrame]:
        start, source = self._start, self._as_written
        for as_read in self._grid.frames(start.row):
            frame = without_empty_rows(self._in_span(as_read))
            following = None
            # Parquet has no row of headings, and no rows but data.
            if self._grid.separator or self._grid.sheet is not None:
                suspects = self._suspects(frame)
                frame, following = until_next_header(frame, suspects, source, start)
                if self._date and (rows := self._date.other_days(frame)):
                    message = "A row holds only a date, but every row takes the date in the file's or sheet's name."
                    source.account.note("date-rows", message, "Give each row its date.", rows, may_hide_risk=True)
                frame = self._rows_of_data(frame, suspects)
            yield self._date.supplied(frame, len(start.cells)) if self._date else frame
            if following:
                self.following = following
                return

    def _in_span(self, frame: pl.DataFrame) -> pl.DataFrame:
        width = frame.width - 1
        empty = [*range(width, len(self._start.cells))]
        if self.span:
            empty += [index for index in range(width) if index not in self.span]
        return frame.with_columns(pl.lit(None, pl.String).alias(str(index)) for index in empty) if empty else frame

    def _suspects(self, frame: pl.DataFrame) -> pl.DataFrame:
        """The rows that may be no data. In a long table, those with no digit in a column that is full of them."""
        if frame.height <= HAND_MADE_ROWS:
            return frame
        keys, sample = [str(heading.index) for heading in self._start.header.found.values()], frame.head(_SAMPLE)
        key = max(keys, key=lambda key: sample[key].str.contains("^[0-9]").sum())
        if sample[key].str.contains("^[0-9]").sum() > 0.9 * _SAMPLE:
            # Far quicker than a pattern.
            odd = (frame[key] >= ":") | (frame[key] < "-")
        else:
            key = max(keys, key=lambda key: sample[key].str.contains("[0-9]").sum())
            odd = ~frame[key].str.contains("[0-9]")
        return frame.filter(odd) if not (odd := odd.fill_null(True)).all() else frame

    def _rows_of_data(self, frame: pl.DataFrame, suspects: pl.DataFrame) -> pl.DataFrame:
        source, marked, as_read = self._as_written, self._marked, frame

        def remaining() -> pl.DataFrame:
            if frame.height <= HAND_MADE_ROWS:
                return frame
            return frame.filter(pl.col("row").is_in(suspects["row"].implode())) if suspects.height else suspects

        self._account_for_unheaded(frame)
        frame = without_notes(frame, remaining(), source, marked.merged_rows(frame) if marked else set())
        self._check_width(frame)
        if marked:
            frame = marked.unmerged(marked.as_shown(frame), as_read)
        frame = with_dittos_filled(frame, source)
        frame = without_total_rows(frame, remaining(), source)
        frame = marked.without_withdrawn(frame) if marked else frame
        return frame.select("row", *map(str, range(len(self._start.cells))))

    def _check_width(self, frame: pl.DataFrame) -> None:
        """In CSV, a cell too many moves the others into the wrong columns."""
        width, separator = len(self._start.cells), self._grid.separator
        if separator and (beyond := frame.columns[width + 1 :]):
            for row, *cells in frame.filter(pl.any_horizontal(pl.col(beyond).is_not_null())).head(1).rows():
                count = max(index for index, cell in enumerate(cells, 1) if cell)
                raise self._grid.file.error(delimited.too_many_cells(count, width, separator), row)

    def _account_for_unheaded(self, frame: pl.DataFrame) -> None:
        source, cells = self.source, self._start.cells
        read = {heading.index for heading in source.header.found.values()}
        keys = [str(i) for i, cell in enumerate(cells) if not cell and i not in read and frame[str(i)].count()]
        if not keys:
            return
        for key in keys:
            source.account.leave_column("no heading", _title(self._grid, int(key), ""))
        sample = frame.select(keys).filter(pl.any_horizontal(pl.all().is_not_null())).head(_SAMPLE)
        # A program may number the rows in a first column with no heading.
        valued = [key for key in keys if any(map(is_value, sample[key])) and not _counts_rows(sample[key], int(key))]
        if valued:
            source.note(
                "unheaded-columns",
                f"These columns have values but no heading, and are not read: "
                f"{', '.join(_title(self._grid, int(key), '') for key in valued)}.",
                "Give each a heading, and name it in `ignore_columns` if it does not count.",
                may_hide_risk=looks_like_data(sample.select(valued).rows())
                or any(2 * frame[key].count() > frame.height for key in valued),
            )


def _counts_rows(cells: pl.Series, index: int) -> bool:
    return index == 0 and bool(cells.drop_nulls().str.contains("^[0-9]+$").all())
