"""The appendix of terms: the inputs that no chapter lists, and every term on the screen or on request."""

import re

from crmspec.assessments import ASSESSMENTS
from crmspec.report.model_view import reached
from crmspec.report.term_tables import Found, Matrix, Records, arrange, matrices, too_long
from crmspec.report.theme import Theme
from crmspec.results.results import Results
from crmspec.results.terms import recorded_terms

# Chapters of their own list these.
_LISTED = ("tls.", "tls_derivation.", "growth.", "airspace.routes.")


def context(results: Results, theme: Theme) -> dict[str, object]:
    locations = results.resolution.base
    found = {location: recorded_terms(resolved) for location, resolved in locations.items()}
    risks = [assessment.risk for assessment in ASSESSMENTS.values()]
    in_models = {location: reached(resolved, risks) for location, resolved in locations.items()}
    others = {
        location: {
            n: term
            for n, term in terms.items()
            if term.given and n not in in_models[location] and not n.startswith(_LISTED)
        }
        for location, terms in found.items()
    }
    other_matrices, other_records = _tables(others, results, compact=True)
    every_matrices, every_records = _tables(found, results, compact=False)
    return {
        "other_matrices": other_matrices,
        "other_records": [table for table in other_records if table.fits_a_page],
        "long_collections": too_long(other_records),
        "matrices": every_matrices,
        "records": every_records,
        "prints_all": results.resolution.scenario.setting("report.all_terms"),
        "has_cases": bool(results.data["cases"]),
    }


def _tables(found: Found, results: Results, *, compact: bool) -> tuple[list[Matrix], list[Records]]:
    found = {location: {name: terms[name] for name in sorted(terms, key=_natural)} for location, terms in found.items()}
    plain, records = arrange(found, sorted({name for terms in found.values() for name in terms}, key=_natural))
    return matrices(plain, found, results.resolution.base, compact=compact), records


def _natural(name: str) -> str:
    """D2 comes before D10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(12), name)
