"""Workbooks for users. The same content gives the same bytes, and no text can run as a formula or a link."""

import datetime
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

Cell = str | float | bool | datetime.date | None

MOST_ROWS = 1_048_576
HEADING = {"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#DDE5F0", "bottom": 1}
LONGEST_NAME, _LONGEST_TEXT, _WIDEST_COLUMN = 31, 32_767, 70


@dataclass(frozen=True)
class Sheet:
    """`notes` stand above the headings, one to a row."""

    name: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()


@contextmanager
def new_workbook(stream: io.BytesIO) -> Iterator[Workbook]:
    with Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"created": datetime.datetime(2000, 1, 1)})
        yield book


def write_cell(sheet: Worksheet, row: int, column: int, cell: Cell, style: Format | None = None) -> None:
    """Never `Worksheet.write`, which takes "{=…}" for a formula whatever its options say."""
    if isinstance(cell, bool):
        sheet.write_boolean(row, column, cell, style)
    elif isinstance(cell, datetime.date):
        sheet.write_datetime(row, column, cell, style)
    elif isinstance(cell, int | float) and math.isfinite(cell):
        sheet.write_number(row, column, cell, style)
    elif cell is not None and (text := str(cell)[: _LONGEST_TEXT - 1]):
        # XlsxWriter would copy text between these tags into the file as XML.
        sheet.write_string(row, column, text + " " * (text.startswith("<r>") and text.endswith("</r>")), style)


def workbook_bytes(sheets: Iterable[Sheet]) -> bytes:
    stream = io.BytesIO()
    with new_workbook(stream) as book:
        for sheet in sheets:
            _add(book, sheet)
    return stream.getvalue()


def _add(book: Workbook, content: Sheet) -> None:
    top = len(content.notes) + bool(content.notes)
    if top + len(content.rows) >= MOST_ROWS:
        raise ValueError(f"The sheet {content.name} has more rows than a workbook can hold.")
    sheet = book.add_worksheet(_free_name(content.name, {name.lower() for name in book.sheetnames}))
    heading = book.add_format(HEADING)
    styles = {
        # The prefix keeps a cell text even after someone edits it.
        str: book.add_format({"text_wrap": True, "valign": "top", "quote_prefix": True}),
        datetime.date: book.add_format({"num_format": "yyyy-mm-dd", "valign": "top"}),
        datetime.datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm", "valign": "top"}),
    }
    plain = book.add_format({"valign": "top"})
    for row, note in enumerate(content.notes):
        write_cell(sheet, row, 0, note)
    for column, title in enumerate(content.headings):
        write_cell(sheet, top, column, title, heading)
        longest = max((len(str(cells[column] or "")) for cells in content.rows[:200]), default=0)
        sheet.set_column(column, column, min(max(longest, len(title)) + 3, _WIDEST_COLUMN))
    for row, cells in enumerate(content.rows, top + 1):
        for column, cell in enumerate(cells):
            write_cell(sheet, row, column, cell, styles.get(type(cell), plain))
    sheet.freeze_panes(top + 1, 0)


def _free_name(wanted: str, taken: set[str]) -> str:
    plain = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", wanted)
    endings = (f" {number}" if number > 1 else "" for number in count(1))
    names = ((plain[: LONGEST_NAME - len(ending)].strip("' ") or "Sheet") + ending for ending in endings)
    return next(name for name in names if name.lower() not in {*taken, "history"})
