"""Which sheets of a workbook are read, and what is said of the others."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import polars as pl

from crmspec.data.table_account import FileAccount, TableAccount
from crmspec.data.tables.blocks import TableBlock, blocks_of, first_header, header_with_date
from crmspec.data.tables.columns import Column, Header, match_header
from crmspec.data.tables.grid import Grid, Shapes, is_value, looks_like_data, numbered
from crmspec.data.tables.headers import EMPTY, HEADER_ROWS, Row, Start, listed
from crmspec.data.tables.notes import is_nil
from crmspec.data.tables.options import TableOptions
from crmspec.data.tables.workbook import Workbook, matching
from crmspec.inputs import InputFile

IGNORED = "ignored, as the scenario says"
_ROWS_JUDGED = 2000


@dataclass(frozen=True)
class _Sheet:
    name: str
    grid: Grid
    start: Start
    header: Header
    cells: pl.DataFrame

    @property
    def hidden(self) -> bool:
        return bool(self.grid.marks and self.grid.marks.hidden)

    @property
    def has_rows(self) -> bool:
        is_nil_return = "return" not in self.header.found and says_nil(self.grid.head[self.start.row :])
        return self.cells.height > self.start.row and not is_nil_return

    def filled_rows(self) -> list[Row]:
        return list(self.cells.filter(pl.any_horizontal(pl.all().is_not_null())).head(_ROWS_JUDGED).rows())


class NilReturn(Exception):
    """A file that only says that there is nothing to report."""


def says_nil(rows: Sequence[Row]) -> bool:
    return any(is_nil(cell) for row in rows for cell in row) and not looks_like_data(rows)


def open_workbook(
    file: InputFile, within: str, columns: Sequence[Column], options: TableOptions, account: FileAccount
) -> list[TableBlock]:
    sheets = list(_sheets(file, within, columns, options, account))
    if not sheets:
        raise file.error(EMPTY)
    best = max(sheets, key=lambda sheet: (sheet.header.score, not sheet.hidden))
    if not best.header.found and all(says_nil(sheet.filled_rows()) for sheet in sheets):
        raise NilReturn
    chosen = _only_table(file, sheets, best) if options.sheet is None else _all_tables(sheets, best, account)
    blocks = []
    for sheet in sheets:
        if reading := chosen.get(sheet.name):
            grid = replace(sheet.grid, name=f"{file.name}[{sheet.name}]") if len(chosen) > 1 else sheet.grid
            blocks += (found := blocks_of(grid, reading, columns, options, account))
            _note_state(sheet, found[0].source.account)
        else:
            _skip(sheet, columns, options, account.table(sheet.grid.within))
    return blocks


def _sheets(
    file: InputFile, within: str, columns: Sequence[Column], options: TableOptions, account: FileAccount
) -> Iterator[_Sheet]:
    book = Workbook(file)
    wanted = book.chosen(options.sheet)
    ignored = {name for pattern in options.ignore_sheets for name in matching(book.names, pattern)}
    account.obey("ignore_sheets", (pattern for pattern in options.ignore_sheets if matching(book.names, pattern)))
    for name in book.names:
        place = f"{within}[{name}]"
        if name in ignored or name not in wanted or book.is_chart(name):
            reason = IGNORED if name in ignored else "a chart" if book.is_chart(name) else "not named by `sheet`"
            account.table(place).skipped = reason
        elif (sheet := book.sheet(name)).cells.width:
            head, frames = sheet.cells.head(HEADER_ROWS).rows(), partial(_frames, sheet.cells)
            grid = Grid(file, file.name, place, head, frames, False, None, name, sheet.marks, sheet.first_column)
            start = first_header(grid, columns, options)
            yield _Sheet(name, grid, start, header_with_date(grid, start, columns, options), sheet.cells)
        elif sheet.marks and sheet.marks.strays:
            account.table(place).skipped = "nothing but cells far from the first"
            fix = "Move them to the top of the sheet, or delete them."
            account.table(place).note("stray-cells", "Far cells are not read.", fix, may_hide_risk=True)


def _frames(cells: pl.DataFrame, after: int) -> Iterator[pl.DataFrame]:
    yield numbered(cells.slice(after), after + 1, trim=True)


def _only_table(file: InputFile, sheets: list[_Sheet], best: _Sheet) -> dict[str, Start]:
    """Sheets that are alike may be parts of the data or copies of it, so the scenario must say."""
    alike = [sheet for sheet in sheets if sheet.header.score >= (True, len(best.header.found) // 2 + 1)]
    filled = [sheet for sheet in alike if sheet.has_rows]
    chosen = [sheet for sheet in filled if not sheet.hidden] or filled or [best]
    if len(chosen) > 1:
        raise file.error(
            f"has such a table on several sheets: {listed([sheet.name for sheet in chosen])}. Name one with `sheet`, "
            'or read them all with `sheet: "*"`.'
        )
    return {chosen[0].name: chosen[0].start}


def _all_tables(sheets: list[_Sheet], best: _Sheet, account: FileAccount) -> dict[str, Start]:
    """A sheet with no header goes on from the one before it, if its rows are like that one's."""
    chosen: dict[str, Start] = {}
    before = None
    for sheet in sheets:
        rows = [row for row in sheet.grid.head if any(row)]
        if before and (sheet.grid.first_column, sheet.cells.width) == (before.grid.first_column, before.cells.width):
            shapes = Shapes(before.grid.head[before.start.row :])
            if (
                rows
                and shapes.fit(rows[0])
                and sum(map(shapes.fit, rows)) > 0.8 * len(rows) > len(sheet.header.found) / 2
            ):
                chosen[sheet.name] = replace(before.start, row=0, depth=0)
                message = f'The sheet has no header, and is read with that of "{before.name}".'
                entry = account.table(sheet.grid.within)
                entry.note("no-header", message, "If that is wrong, give it its own.", may_hide_risk=False)
                continue
        is_headed = sum(map(is_value, sheet.start.cells)) < len(sheet.header.found)
        if sheet is best or (is_headed and sheet.header.score >= (True, min(2, len(best.header.found)))):
            chosen[sheet.name], before = sheet.start, sheet
    return chosen


def _note_state(sheet: _Sheet, account: TableAccount) -> None:
    if sheet.hidden:
        fix = "Unhide it, or name it in `ignore_sheets`."
        account.note("hidden-sheet", "The sheet is hidden, and is read.", fix, may_hide_risk=False)
    if sheet.grid.marks is None:
        message = "The formats, merged cells and hidden rows of this workbook cannot be read, only its values."
        account.note("formats-unread", message, "Save it again as xlsx.", may_hide_risk=False)


def _skip(sheet: _Sheet, columns: Sequence[Column], options: TableOptions, account: TableAccount) -> None:
    rows = sheet.filled_rows()
    # A form has its headings down the side.
    labels = [next(filter(None, row), None) for row in rows[:HEADER_ROWS] if sum(map(bool, row)) > 1]
    is_form = len(match_header(labels, columns, {}).found) > 2 and any(is_value(cell) for row in rows for cell in row)
    is_table = sheet.header.score >= (True, 2) and sheet.has_rows
    if not (is_form or is_table or looks_like_data(rows)):
        account.skipped = "a NIL return" if says_nil(rows) else "no rows of data"
        return
    account.skipped = "hidden" if sheet.hidden else "other headings, or none"
    to_read = "give it a header like the other's" if options.sheet else 'add `sheet: "*"` beside `table`'
    account.note(
        "unread-sheet",
        f"This {'hidden ' * sheet.hidden}sheet looks like data, and is not read.",
        f'To read it, {to_read}. If it does not count, add `ignore_sheets: ["{sheet.name}"]`.',
        may_hide_risk=True,
    )
