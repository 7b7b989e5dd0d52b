"""The outcome of reading a column: its values, and the cells that could not be read."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from crmspec.data.tables.columns import NARROW
from crmspec.errors import InputError, Position, Problem

UNKNOWN_MARKERS = frozenset(
    {"-", "--", "---", "–", "—", "?", "??", "???", "n/k", "nk", "n/a", "na", "n.a.", "n/d", "s/d", "s/i", "#n/a"}
    | {"unknown", "unk", "unkn", "not known", "null", "nan", "desconocido", "desconocida", "desconhecido"}
    | {"desconhecida", "inconnu", "inconnue"}
)
MOST_PROBLEMS = 20
# Up to this many, a loop is quicker than starting three queries.
_FEW_CELLS = 1000


@dataclass(frozen=True)
class Parsed:
    """A column, read. `values` is null where a cell is empty, says "unknown" or failed; `failed` tells which."""

    values: pl.Series
    failed: pl.Series
    cells: pl.Series
    rows: pl.Series
    file: str
    heading: str
    expected: str

    def problems(self) -> list[Problem]:
        """One for each of the first cells that failed, and one for all the rest."""
        return self.refuse(self.failed, f"is not {self.expected}")

    def refuse(self, wrong: pl.Series, why: str) -> list[Problem]:
        """Problems for the cells that a caller finds `wrong`. `why` follows the cell's text and ends with the fix."""
        wrong_rows = wrong.arg_true()
        shown = wrong_rows.head(MOST_PROBLEMS)
        problems = [
            Problem(f'{self.heading}: "{str(cell or "")[:60]}" {why}.', Position(self.file, row))
            for cell, row in zip(self.cells.gather(shown).cast(pl.String), self.rows.gather(shown), strict=True)
        ]
        if more := len(wrong_rows) - len(shown):
            problems.append(Problem(f"{self.heading}: {more:,} more cells have that fault.", Position(self.file)))
        return problems

    def without_failures(self) -> "Parsed":
        """The cells that failed count as empty."""
        return replace(self, failed=self.failed & False)

    def checked(self) -> pl.Series:
        """The values, or an InputError if any cell failed."""
        raise_problems(self.problems())
        return self.values


def raise_problems(problems: Iterable[Problem]) -> None:
    """One InputError for all the problems, in the order of the rows, if there are any."""

    def file_and_line(problem: Problem) -> tuple[str, float]:
        return (problem.position.file, problem.position.line or float("inf")) if problem.position else ("", 0)

    if ordered := sorted(problems, key=file_and_line):
        raise InputError(*ordered)


def is_unknown(cells: pl.Series) -> pl.Series:
    if len(cells) <= _FEW_CELLS:
        unknown = [cell is None or cell.lower() in UNKNOWN_MARKERS for cell in cells.to_list()]
        return pl.Series(cells.name, unknown, dtype=pl.Boolean)
    return cells.str.to_lowercase().is_in(UNKNOWN_MARKERS).fill_null(True)


def by_distinct(cells: pl.Series, read: Callable[[str], Any], kind: type[pl.DataType]) -> pl.Series:
    """`read` applied once to each distinct cell. A cell for which it gives None or raises ValueError is null."""

    def attempt(text: str) -> Any:
        try:
            return read(text.translate(NARROW)) if len(text) <= 200 else None
        except (ValueError, OverflowError):
            return None

    # Sorted, so that an error names the same cell in every run.
    distinct = cells.unique().drop_nulls().sort()
    if distinct.is_empty():
        return pl.Series(dtype=kind).extend_constant(None, len(cells))
    values = pl.Series([attempt(text) for text in distinct.to_list()], dtype=kind)
    return values.gather(cells.cast(pl.Enum(distinct)).to_physical())


def fill_rest(values: pl.Series, cells: pl.Series, read: Callable[[pl.Series], pl.Series]) -> pl.Series:
    """`values` from a fast way of reading, with the cells that it left read by a thorough one."""
    if values.null_count() == cells.null_count():
        return values
    if values.null_count() == len(values):
        return read(cells)
    left = (values.is_null() & cells.is_not_null()).arg_true()
    return values.clone().scatter(left, read(cells.gather(left)))
