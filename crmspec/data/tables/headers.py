"""Finding the header among a table's first rows."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass

from crmspec import units
from crmspec.data.tables.columns import Column, Header, match_header, named, read_heading
from crmspec.data.tables.options import TableOptions
from crmspec.errors import InputError, Position, Problem

HEADER_ROWS = 50
EMPTY = "is empty. Fill it in, with a row of headings first."

Row = Sequence[str | None]


@dataclass(frozen=True)
class Start:
    """A header, the number of its last row, its cells, and the columns that the scenario says to ignore."""

    header: Header
    row: int
    cells: tuple[str, ...] = ()
    ignored: frozenset[int] = frozenset()
    # How many rows it takes.
    depth: int = 1


def start_at(cells: Row, row: int, columns: Sequence[Column], options: TableOptions, depth: int = 1) -> Start:
    texts = tuple((cell or "").strip() for cell in cells)
    headings = [read_heading(text, index) for index, text in enumerate(texts)] if options.ignore_columns else []
    ignored = frozenset(heading.index for text in options.ignore_columns for heading in named(text, headings))
    kept = ["" if index in ignored else text for index, text in enumerate(texts)]
    return Start(match_header(kept, columns, options.columns), row, texts, ignored, depth)


def find_header(rows: Sequence[Row], columns: Sequence[Column], options: TableOptions) -> Start:
    """The row that names the most columns, and failing that the fullest. A header may take two rows."""
    texts = [[(cell or "").strip() for cell in row] for row in rows]
    best, best_rank = Start(match_header([], columns, {}), 1), ((False, 0), 0)
    for number, row in enumerate(texts, 1):
        filled = sum(map(bool, row))
        above = texts[number - 2] if number > 1 else []
        candidates = [start_at(row, number, columns, options)] if filled else []
        # A single cell in the first column is a title.
        if any(above[1:]) and filled > 1 and _are_words(row) and _are_words(above):
            plain, reworded = (start_at(cells, number, columns, options, 2) for cells in _stacked(above, row, columns))
            both = [plain] if reworded.header.clashes else [plain, reworded]
            candidates += [start for start in both if _adds_meaning(start.header, above, row, columns, options)]
        for start in candidates:
            rank = (start.header.score, 0 if start.header.found else filled)
            if rank > best_rank:
                best, best_rank = start, rank
        if number > best.row and best.header.score >= (True, max(2, filled // 2 + 1)):
            break
    below = texts[best.row] if best.row < len(texts) else []
    if _are_units(below):
        return start_at(_with_units(best.cells, below), best.row + 1, columns, options, best.depth + 1)
    return best


def _with_units(headings: Sequence[str], below: Sequence[str]) -> list[str]:
    """A heading over two units, as "Duration" over "min" and "sec", serves for both."""
    cells, spanning = [], ""
    for heading, unit in itertools.zip_longest(headings, (cell.strip("()[]-–") for cell in below), fillvalue=""):
        spanning = (heading or spanning) if unit else ""
        cells.append(f"{spanning} ({unit})" if unit else heading)
    return cells


def _are_words(row: Sequence[str]) -> bool:
    return not any(cell[:1].isdigit() or cell[:1] in ("-", "+") for cell in row)


def _are_units(row: Sequence[str]) -> bool:
    """A single M or H could as well be a category, so a unit here has brackets, small letters or three letters."""
    cells = [cell for cell in row if cell.strip("()[]-–")]
    notes = ("%", "utc", "fl", "hh:mm", "mm:ss", "hhmm")
    return any(len(cell) > 2 or not cell.isupper() for cell in cells) and all(
        units.find_unit(bare := cell.strip("()[]")) or bare.lower() in notes or _is_zone(bare) for cell in cells
    )


def _is_zone(text: str) -> bool:
    return bool(re.fullmatch(r"(?i)(utc|gmt) ?[-+−–] ?[0-9:.]{1,5}", text))


def _stacked(above: Sequence[str], below: Sequence[str], columns: Sequence[Column]) -> tuple[list[str], list[str]]:
    """One row from two, where a merged "Entry" stands over "Fix", "Time" and "FL".

    The second form has "Cleared Level" for "Level" over "Cleared", and drops an upper heading that only names a group.
    """
    plain, reworded, spanning = [], [], ""
    for upper, lower in itertools.zip_longest(above, below, fillvalue=""):
        spanning = (upper or spanning) if lower else ""
        if spanning and len(lower) > 1 and units.find_unit(unit := lower.strip("()[]")):
            forms = [f"{spanning} ({unit})"]
        else:
            forms = [f"{spanning} {lower}", f"{lower} {spanning}", lower] if spanning else [lower or upper]
        plain.append(forms[0])
        known = (form for form in forms if len(forms) > 1 and match_header([form], columns, {}).found)
        reworded.append(next(known, forms[0]))
    return plain, reworded


def _adds_meaning(
    both: Header, above: Sequence[str], below: Sequence[str], columns: Sequence[Column], options: TableOptions
) -> bool:
    """Whether two rows name a column that neither names alone, so that a first row of data is never taken in."""
    of_upper, of_lower = (match_header(row, columns, options.columns).found for row in (above, below))
    if len(of_lower) > 1 and of_upper:
        return True
    alone = {*of_upper, *of_lower}
    stacked = [lower for upper, lower in zip(above, below, strict=False) if upper and lower]
    return bool(both.found.keys() - alone) or all(
        len(lower) > 1 and units.find_unit(lower.strip("()[]")) for lower in stacked
    )


def check_header(name: str, start: Start, columns: Sequence[Column], options: TableOptions) -> None:
    header = start.header
    headings = [heading.text for heading in header.headings if heading.text]
    if not headings:
        raise InputError(Problem(EMPTY, Position(name)))
    messages = list(header.clashes)
    if header.missing or not header.found:
        wanted = header.missing or [column.name for column in columns]
        titles = [f'{name} ("{options.columns[name]}")' if name in options.columns else name for name in wanted]
        messages.append(
            f"has no column for {listed(titles)}. Its headings are: {listed(headings)}. Rename a heading, or say "
            f'which it is with `columns: {{{wanted[0]}: "its heading"}}`. The header must be in the first '
            f"{HEADER_ROWS} rows."
        )
    if messages:
        raise InputError(*(Problem(message, Position(name, start.row or None)) for message in messages))


def listed(names: Sequence[str]) -> str:
    return ", ".join(name[:40] for name in names[:30]) + (", …" if len(names) > 30 else "")
