"""The tables of a rendered report, with its numbers read back. A chapter need do nothing to be among them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from html.parser import HTMLParser

_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−", "-0123456789-", ",")
# As `formatting` writes one. Leading zeros, or more digits than a spreadsheet keeps, mark a name and not a number.
_NUMBER = re.compile(
    r"(?P<mark>[✓✗△○] (?:[^\W\d]+ )*)?"
    r"(?P<digits>[-−+]?(?:[1-9][0-9]{0,2}(?:,[0-9]{3}){1,4}|[1-9][0-9]{0,14}|0)(?:\.[0-9]+)?)"
    r"(?: × 10(?P<power>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,3}))?"
    r"(?P<note>(?: (?:%|/h|h|min|s|ft|NM|kt|deg|times|[ᵍᶠᶜᵈ])|°)?(?: over| under)?(?: \(.*\)| ± .*)?)"
)


@dataclass
class PrintedTable:
    """`chapter` is the heading above it. Every row has one text for each column."""

    chapter: str
    caption: str = ""
    headings: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)


class _TableReader(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[PrintedTable] = []
        self._table: PrintedTable | None = None
        self._chapter, self._in_head, self._span, self._repeats = "", False, 1, False
        self._text: list[str] = []
        self._row: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = {name: value or "" for name, value in attrs}
        classes = attributes.get("class", "").split()
        if tag in ("h1", "caption", "td", "th"):
            span = attributes.get("colspan", "")
            self._text, self._span = [], int(span) if re.fullmatch("[1-9][0-9]?", span) else 1
            self._repeats = "shared" in classes or self._in_head
        elif tag == "table" and "equation" not in classes:
            self._table, self._in_head = PrintedTable(self._chapter), False
            self.tables.append(self._table)
        elif tag == "tr":
            self._row = []
        elif tag == "thead":
            self._in_head = True
        else:
            self._text.append({"br": " ", "p": " ", "li": " ", "img": attributes.get("alt", "")}.get(tag, ""))

    def handle_data(self, data: str) -> None:
        self._text.append(data)

    def handle_endtag(self, tag: str) -> None:
        if tag == "h1":
            self._chapter = self._taken()
        elif self._table is None:
            return
        elif tag == "caption":
            self._table.caption = self._taken()
        elif tag in ("td", "th"):
            text = self._taken()
            self._row += [text] + [text * self._repeats] * (self._span - 1)
        elif tag == "tr" and self._in_head and not self._table.headings:
            self._table.headings = self._row
        elif tag == "tr":
            self._table.rows.append(self._row)
        elif tag == "thead":
            self._in_head = False
        elif tag == "table":
            rows = [self._table.headings, *self._table.rows]
            width, self._table = max(map(len, rows)), None
            for row in rows:
                row += [""] * (width - len(row))

    def _taken(self) -> str:
        return " ".join("".join(self._text).replace("\u200b", "").split())


def printed_tables(html: str) -> list[PrintedTable]:
    reader = _TableReader()
    reader.feed(html)
    return [table for table in reader.tables if table.rows]


def read_back(text: str) -> tuple[str | float, str]:
    """The number in a cell, and the mark or unit that is printed with it. Any other text stays as it is."""
    if not (found := _NUMBER.fullmatch(text)):
        return text, ""
    number = float(f"{found['digits']}e{found['power'] or 0}".translate(_SUPERSCRIPTS))
    return number, f"{found['mark'] or ''}{found['note'].strip()}".strip()


def with_numbers(table: PrintedTable) -> tuple[list[str], list[Sequence[str | float]]]:
    """Headings and rows. A unit that a column's numbers share goes to its heading; marks get a column beside it."""
    headings: list[str] = []
    columns: list[Sequence[str | float]] = []
    for heading, *texts in zip(table.headings, *table.rows, strict=False):
        values, notes = zip(*map(read_back, texts), strict=True)
        distinct = {note for value, note in zip(values, notes, strict=True) if not isinstance(value, str)}
        shared = distinct.pop() if len(distinct) == 1 else ""
        headings.append(f"{heading} ({shared})" if shared else heading)
        columns.append(values)
        if len(distinct) > 1:
            headings.append("")
            columns.append(notes)
    return headings, list(zip(*columns, strict=True))
