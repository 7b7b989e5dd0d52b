"""An invented table of deviation reports, as a sheet that can be dressed and saved, and what is read from it."""

import csv
import io
from dataclasses import dataclass, field

import xlsxwriter

from crmspec.data.lhd.reports import COLUMNS
from crmspec.data.tables import TableOptions, read_tables
from crmspec.resolve.accounts import Request, Requests

HEADER = ["reference", "date", "FIR", "cleared level", "duration (s)", "category"]
ROWS = [
    ["N1", "2024-08-14", "North", "FL350", 90, "E"],
    ["N2", "2024-08-14", "North", "FL340", 60, "E"],
    ["S1", "2024-11-22", "South", "FL330", 300, "E"],
    ["S2", "2024-12-19", "South", "FL370", 600, "D"],
]


@dataclass(frozen=True)
class Styled:
    """A cell with XlsxWriter's format, which may be merged over more rows or columns."""

    value: object
    style: dict = field(default_factory=dict)
    down: int = 0
    across: int = 0


def workbook(sheets, finish=lambda book: None):
    with xlsxwriter.Workbook(buffer := io.BytesIO(), {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    if isinstance(cell, Styled):
                        if cell.down or cell.across:
                            sheet.merge_range(r, c, r + cell.down, c + cell.across, "")
                        sheet.write(r, c, cell.value, book.add_format(cell.style))
                    elif cell not in (None, ""):
                        sheet.write(r, c, cell)
        finish(book)
    return buffer.getvalue()


def delimited(rows, **dialect):
    csv.writer(text := io.StringIO(), **dialect).writerows(rows)
    return text.getvalue()


def read(files, columns=COLUMNS, **options):
    """The tables, and the account that a source would be given."""
    return read_with(lambda files, stated: read_tables(files, columns, stated), files, **options)


def read_with(reader, files, **options):
    stated = TableOptions(**options)
    found = reader(files, stated)
    return found, Requests(stated.ledger, made={Request(tuple(files), stated, (), True): None}).account()


def events(tables):
    found = []
    for table in tables:
        seconds = (table.quantities("duration").checked() * 3600).round(3)
        dates = table.dates("date").checked().cast(str)
        levels = [f"FL{feet / 100:.0f}" for feet in table.levels("cleared_level").checked()]
        cells = (table.text("reference"), dates, table.text("location"), levels, seconds, table.text("category"))
        found += map(list, zip(*cells, strict=True))
    return sorted(found)


def topics(account):
    return [caveat.id for caveat in account.caveats]
