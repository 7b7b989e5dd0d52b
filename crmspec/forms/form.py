"""A form as a workbook: a sheet of instructions, and a sheet to fill in whose cells check what is typed."""

import datetime
import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from xlsxwriter import Workbook

from crmspec.data.tables.workbook_writer import HEADING, MOST_ROWS, Cell, new_workbook, write_cell

_TEXT = "@"
_PAGE_WIDTH = 110  # characters


@dataclass(frozen=True)
class Check:
    """What a cell takes. `rule` is a data validation of XlsxWriter, and `fix` what Excel says when it fails."""

    rule: Mapping[str, object] = field(default_factory=lambda: {"validate": "any"})
    fix: str = ""
    number_format: str = _TEXT


def between(low: float, high: float, kind: str = "integer") -> Check:
    number = "a whole number" if kind == "integer" else "a number"
    fix = f"Write {number} from {low:,} to {high:,}, with no unit."
    return Check({"validate": kind, "criteria": "between", "minimum": low, "maximum": high}, fix, "General")


def letters(fewest: int, most: int) -> Check:
    rule = {"validate": "length", "criteria": "between", "minimum": fewest, "maximum": most}
    return Check(rule, f"Write {fewest} to {most} letters or digits.")


def one_of(*choices: str) -> Check:
    return Check({"validate": "list", "source": list(choices)}, "Choose from the list.")


def date(number_format: str, example: str) -> Check:
    rule = {"validate": "date", "criteria": ">=", "value": datetime.date(2000, 1, 1)}
    return Check(rule, f"Write it as {example}.", number_format)


TIME_OF_DAY = Check(
    {"validate": "time", "criteria": "between", "minimum": datetime.time(0), "maximum": datetime.time(23, 59, 59)},
    "Write hours and minutes with a colon, such as 08:15.",
    "hh:mm",
)


@dataclass(frozen=True)
class Field:
    heading: str
    help: str
    check: Check = field(default_factory=Check)
    required: bool = False


@dataclass(frozen=True)
class Form:
    file: str
    sheet: str
    title: str
    instructions: Sequence[str]
    fields: Sequence[Field]

    def workbook(self, rows: Iterable[Mapping[str, Cell]] = ()) -> bytes:
        """Blank, or filled with `rows`, whose cells are by heading."""
        stream = io.BytesIO()
        with new_workbook(stream) as book:
            self._add_table(book, rows)
            self._add_instructions(book)
        return stream.getvalue()

    def _add_table(self, book: Workbook, rows: Iterable[Mapping[str, Cell]]) -> None:
        sheet = book.add_worksheet(self.sheet)
        headings = {False: book.add_format(HEADING), True: book.add_format(HEADING | {"bg_color": "#FFE699"})}
        styles = [book.add_format({"num_format": each.check.number_format}) for each in self.fields]
        for column, (each, style) in enumerate(zip(self.fields, styles, strict=True)):
            sheet.set_column(column, column, min(max(len(each.heading) * 0.6, 13), 34), style)
            write_cell(sheet, 0, column, each.heading, headings[each.required])
            messages = {"input_message": each.help, "error_message": each.check.fix}
            if sheet.data_validation(1, column, MOST_ROWS - 1, column, {**each.check.rule, **messages}):
                raise ValueError(f"Excel cannot hold the check of {each.heading}.")
        sheet.set_row(0, 48)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        columns = {each.heading: column for column, each in enumerate(self.fields)}
        for row, cells in enumerate(rows, 1):
            for heading, cell in cells.items():
                write_cell(sheet, row, columns[heading], cell, styles[columns[heading]])

    def _add_instructions(self, book: Workbook) -> None:
        """One column of sentences, so that no reader takes it for a table."""
        sheet = book.add_worksheet("Instructions")
        title, plain = book.add_format({"bold": True, "font_size": 14}), book.add_format({"text_wrap": True})
        sheet.set_column(0, 0, _PAGE_WIDTH)
        sheet.hide_gridlines(2)
        general = f'Fill in the sheet "{self.sheet}". Columns with a yellow heading are required. Keep the headings.'
        columns = [f"{each.heading}{' (required)' * each.required}: {each.help}" for each in self.fields]
        write_cell(sheet, 0, 0, self.title, title)
        for row, line in enumerate((general, *self.instructions, None, *columns), 2):
            write_cell(sheet, row, 0, line, plain)
        sheet.activate()
