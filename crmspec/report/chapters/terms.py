"""The appendix of every term."""

from typing import Any

from crmspec.report.term_tables import arrange, matrices
from crmspec.report.theme import Theme
from crmspec.results.results import Results
from crmspec.results.terms import recorded_terms


def context(results: Results, theme: Theme) -> dict[str, Any]:
    places = results.resolution.base
    found = {location: recorded_terms(place) for location, place in places.items()}
    plain, records = arrange(found, sorted({name for terms in found.values() for name in terms}))
    return {"matrices": matrices(plain, found, places), "records": records, "has_cases": bool(results["cases"])}
