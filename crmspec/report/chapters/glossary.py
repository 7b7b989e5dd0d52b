"""The glossary, whose entries are in its template."""

from crmspec.report.theme import Theme
from crmspec.results.results import Results


def context(results: Results, theme: Theme) -> dict[str, object]:
    return {}
