"""The row of totals that people put under a table."""

import polars as pl

from crmspec.data.tables.sums import TOTALS
from crmspec.data.tables.table import Table

_TOTAL = r"(?i)^(grand |sub-? ?)?(total(s|es|e)?|totais|totaux|sum|suma|soma|somme)( g[eé]n[eé]ral| geral)?\s*:?$"


def without_totals(table: Table, label: str | None = None) -> Table:
    """The table without the rows that say "Total" in their `label` column, or else in their first cell."""
    cells = (
        table.text(label) if label else table.frame.select(pl.coalesce(pl.exclude("row").cast(pl.String))).to_series()
    )
    is_total = cells.str.contains(_TOTAL).fill_null(False)
    table.source.account.leave_rows(TOTALS, table.rows.filter(is_total))
    table.source.account.rows -= int(is_total.sum())
    return table.filter(~is_total)
