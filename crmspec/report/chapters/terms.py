"""The appendix of every term."""

import re

from crmspec.report.term_tables import arrange, matrices
from crmspec.report.theme import Theme
from crmspec.results.results import Results
from crmspec.results.terms import recorded_terms


def context(results: Results, theme: Theme) -> dict[str, object]:
    locations = results.resolution.base
    found = {location: recorded_terms(resolved) for location, resolved in locations.items()}
    found = {location: {name: terms[name] for name in sorted(terms, key=_natural)} for location, terms in found.items()}
    plain, records = arrange(found, sorted({name for terms in found.values() for name in terms}, key=_natural))
    return {"matrices": matrices(plain, found, locations), "records": records, "has_cases": bool(results.data["cases"])}


def _natural(name: str) -> str:
    """D2 comes before D10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(12), name)
