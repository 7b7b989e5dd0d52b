"""Headers further down a table: repeats of the first, new ones, and those of tables of another kind."""

import re
from dataclasses import replace

import polars as pl

from crmspec.data.names import fold
from crmspec.data.tables.cells import UNKNOWN_MARKERS
from crmspec.data.tables.columns import Header
from crmspec.data.tables.grid import HAND_MADE_ROWS, Shapes, is_value, looks_like_data
from crmspec.data.tables.headers import Row, Start, find_header, start_at
from crmspec.data.tables.source import RowSource

_SAMPLE = 500


def until_next_header(
    frame: pl.DataFrame, suspects: pl.DataFrame, source: RowSource, start: Start
) -> tuple[pl.DataFrame, Start | None]:
    """The rows that `start` heads, and the header that ends them. `suspects` are the rows to look at."""
    wordy = suspects.filter(~pl.any_horizontal(pl.exclude("row").str.contains(r"^[-+]?[0-9]")).fill_null(False))
    if wordy.is_empty():
        return frame, None
    repeats: set[int] = set()
    strange: set[int] = set()
    following, need = None, min(2, len(start.header.found))
    numbers = _like_headers(wordy, source, start, need)
    nearby = wordy.filter(pl.col("row").is_in([number + step for number in numbers for step in (-1, 0, 1)]))
    rows = {number: cells for number, *cells in nearby.rows()}
    for number in (number for number in numbers if number not in repeats):
        later = _header_at(number, rows, source, start)
        taken = range(later.row - later.depth + 1, later.row + 1)
        if _meaning(later.header) == _meaning(start.header):
            repeats.update(taken)
        elif is_same_kind(later.header, start.header):
            frame, following = frame.filter(pl.col("row") < taken[0]), later
            break
        elif len(later.header.found) >= max(2, sum(map(bool, later.cells)) / 2):
            strange.add(number)
    if repeats:
        source.account.leave_rows("the header again", repeats)
        frame = frame.filter(~pl.col("row").is_in(list(repeats)))
    if frame.height <= HAND_MADE_ROWS:
        strange |= _unknown_headers(frame, wordy)
    return _without_other_tables(frame, strange, source) if strange else frame, following


def is_same_kind(header: Header, model: Header) -> bool:
    """Whether a header can be read, and is of the kind of table that `model` heads."""
    enough = len(header.found) >= min(3, len(model.found) // 2 + 1)
    return header.score[0] and enough and not header.clashes


def _meaning(header: Header) -> dict[str, tuple[int, str]]:
    return {name: (heading.index, fold(heading.text)) for name, heading in header.found.items()}


def _like_headers(wordy: pl.DataFrame, source: RowSource, start: Start, need: int) -> list[int]:
    """The rows in which some cells begin like a heading. It is a quick sieve, for files with a million wordy rows."""
    known = {name for column in source.columns for names in column.spellings for name in names}
    known |= {name for heading in start.header.found.values() for name in (heading.stem, fold(heading.text))}
    plain = pl.exclude("row").str.head(80).str.normalize("NFKD").str.to_lowercase()
    stems = plain.str.replace_all(r"[(\[].*|[\s_](?:ft|m|s|sec|min|h|utc)$|\b(?:of|the|de|del|d[oau])\b|[\W_\p{M}]", "")
    return wordy.filter(pl.sum_horizontal(stems.is_in(list(known - {""}))) >= need)["row"].to_list()


def _header_at(number: int, wordy: dict[int, list[str | None]], source: RowSource, start: Start) -> Start:
    """The header that has this row, alone or with the row above or below it."""
    cells = tuple(cell or "" for cell in wordy[number])
    if start.depth == 1 and number + 1 not in wordy and cells == start.cells[: len(cells)]:
        return replace(start, row=number)
    window: list[Row] = [wordy.get(number + step, []) for step in (-1, 0, 1)]
    later = find_header(window, source.columns, source.options)
    if later.row - later.depth < 2 <= later.row:
        return replace(later, row=number + later.row - 2)
    return start_at(cells, number, source.columns, source.options)


def _unknown_headers(frame: pl.DataFrame, wordy: pl.DataFrame) -> set[int]:
    """Rows of new words, after an empty row or a title, where the rows above have values."""
    filled = pl.sum_horizontal(pl.exclude("row").is_not_null())
    apart = frame.filter((pl.col("row").diff() > 1) | (filled.shift() == 1), filled > 1)
    found = set()
    for number, *cells in apart.filter(pl.col("row").is_in(wordy["row"].implode())).head(_SAMPLE).rows():
        words = {str(index): cell for index, cell in enumerate(cells) if cell}
        if any(re.search(r"\d", word) or word.lower() in UNKNOWN_MARKERS for word in words.values()):
            continue
        above = frame.filter(pl.col("row") < number).head(_SAMPLE)
        are_new = not any((above[key] == word).any() for key, word in words.items())
        if are_new and any(sum(map(is_value, above[key])) > 0.6 * above.height for key in words):
            found.add(number)
    return found


def _without_other_tables(frame: pl.DataFrame, headers: set[int], source: RowSource) -> pl.DataFrame:
    """Another table goes from its header to the next row that is like those of this one."""
    shapes = Shapes(frame.filter(pl.col("row") < min(headers)).head(_SAMPLE).drop("row").rows())
    left: dict[int, Row] = {}
    header = None
    for number, *cells in frame.filter(pl.col("row") >= min(headers)).head(HAND_MADE_ROWS).rows():
        if number in headers:
            header = number
        elif header is not None and shapes.fit(cells):
            if header == number - 1 and 2 * sum(map(bool, left[header])) > len(source.header.found):
                source.note(
                    "unknown-header",
                    "A row looks like a second header, but is not understood. The rows under it are read by the first.",
                    "Give it the same headings as the first, with its own units, or delete it.",
                    row=header,
                    may_hide_risk=True,
                )
            header = None
        if header is not None:
            left[number] = cells
    source.account.leave_rows("under other headings", left)
    if looks_like_data(left.values()):
        source.account.note(
            "second-table",
            "A second table, with other headings, is not read.",
            "Give it the same headings as the first. If it holds no data, move it to a sheet named in `ignore_sheets`.",
            left,
            may_hide_risk=True,
        )
    return frame.filter(~pl.col("row").is_in(list(left)))
