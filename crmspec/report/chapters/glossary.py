"""The glossary, whose entries are in its template."""

from typing import Any

from crmspec.report.theme import Theme
from crmspec.results.results import Results


def context(results: Results, theme: Theme) -> dict[str, Any]:
    return {}
