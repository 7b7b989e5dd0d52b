"""The row of totals that people put under a table."""

from crmspec.data.tables.table import Table

_TOTAL = r"(?i)^(grand |sub-? ?)?(total(s|es|e)?|totais|totaux|sum|suma|soma|somme)( g[eé]n[eé]ral| geral)?\s*:?$"


def without_totals(table: Table, label: str) -> Table:
    """The table without the rows whose `label` column says "Total"."""
    return table.filter(~table.text(label).str.contains(_TOTAL).fill_null(False))
