"""Finding the header among a table's first rows."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from crmspec import units
from crmspec.data.tables.columns import Column, Header, TableOptions, match_header
from crmspec.errors import InputError, Position, Problem

HEADER_ROWS = 50
EMPTY = "is empty. Fill it in, with a row of headings first."

Row = Sequence[str | None]


@dataclass(frozen=True)
class Start:
    """A header, and the number of its last row."""

    header: Header
    row: int


def find_header(rows: Sequence[Row], columns: Sequence[Column], options: TableOptions) -> Start:
    """The row that names the most columns, and failing that the fullest. A header may take two rows."""
    texts = [[(cell or "").strip() for cell in row] for row in rows]
    best, best_rank, best_cells = Start(match_header([], columns, {}), 1), ((False, 0), 0), list[str]()
    for number, row in enumerate(texts, 1):
        filled = sum(map(bool, row))
        above = texts[number - 2] if number > 1 else []
        stacked = sum(map(bool, above)) > 1 and filled > 1 and _are_words(row) and _are_words(above)
        for cells in [row, _stacked(above, row)] if stacked else [row] if filled else []:
            header = match_header(cells, columns, options.columns)
            rank = (header.score, 0 if header.found else filled)
            if rank > best_rank and (cells is row or _adds_meaning(header, above, row, columns, options)):
                best, best_rank, best_cells = Start(header, number), rank, cells
        if number > best.row and best.header.score >= (True, max(2, filled // 2 + 1)):
            break
    below = texts[best.row] if best.row < len(texts) else []
    if _are_units(below):
        pairs = itertools.zip_longest(best_cells, (cell.strip("()[]-–") for cell in below), fillvalue="")
        cells = [f"{heading} ({unit})" if unit else heading for heading, unit in pairs]
        return Start(match_header(cells, columns, options.columns), best.row + 1)
    return best


def _are_words(row: Sequence[str]) -> bool:
    return not any(cell[:1].isdigit() or cell[:1] in ("-", "+") for cell in row)


def _are_units(row: Sequence[str]) -> bool:
    """A single M or H could as well be a category, so only brackets or small letters make a unit here."""
    cells = [cell for cell in row if cell.strip("()[]-–")]
    notes = ("%", "utc", "fl", "hh:mm", "mm:ss", "hhmm")
    return any(not cell.isupper() or cell[0] in "([" for cell in cells) and all(
        units.find_unit(bare := cell.strip("()[]")) or bare.lower() in notes for cell in cells
    )


def _stacked(above: Sequence[str], below: Sequence[str]) -> list[str]:
    """One row from two, where a merged "Entry" stands over "Fix", "Time" and "FL"."""
    cells, spanning = [], ""
    for upper, lower in itertools.zip_longest(above, below, fillvalue=""):
        spanning = (upper or spanning) if lower else ""
        cells.append(f"{spanning} {lower}".strip() if lower else upper)
    return cells


def _adds_meaning(
    both: Header, above: Sequence[str], below: Sequence[str], columns: Sequence[Column], options: TableOptions
) -> bool:
    """Whether two rows name a column that neither names alone, so that a first row of data is never taken in."""
    alone = {name for row in (above, below) for name in match_header(row, columns, options.columns).found}
    return bool(both.found.keys() - alone) or not any(
        upper and lower for upper, lower in zip(above, below, strict=False)
    )


def check_header(name: str, start: Start, columns: Sequence[Column], options: TableOptions) -> None:
    header = start.header
    headings = [heading.text for heading in header.headings if heading.text]
    if not headings:
        raise InputError(Problem(EMPTY, Position(name)))
    messages = list(header.clashes)
    if header.missing or not header.found:
        wanted = header.missing or [column.name for column in columns]
        named = [f'{name} ("{options.columns[name]}")' if name in options.columns else name for name in wanted]
        messages.append(
            f"has no column for {listed(named)}. Its headings are: {listed(headings)}. Rename a heading, or say "
            f'which it is with `columns: {{{wanted[0]}: "its heading"}}`. The header must be in the first '
            f"{HEADER_ROWS} rows."
        )
    if messages:
        raise InputError(*(Problem(message, Position(name, start.row or None)) for message in messages))


def listed(names: Sequence[str]) -> str:
    return ", ".join(name[:40] for name in names[:30]) + (", …" if len(names) > 30 else "")
