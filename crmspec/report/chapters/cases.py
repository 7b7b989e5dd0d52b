"""The cases side by side."""

from collections.abc import Iterator
from typing import Any

from crmspec.assessments import ASSESSMENTS
from crmspec.formatting import against, listing
from crmspec.report.term_tables import shown
from crmspec.report.theme import Theme
from crmspec.resolve.registry import meaning
from crmspec.resolve.resolution import ResolvedLocation
from crmspec.resolve.term import Term
from crmspec.results.results import Results


def context(results: Results, theme: Theme) -> dict[str, Any] | None:
    resolution = results.resolution
    everything = [("Base case", results.data), *results["cases"].items()]
    names = [name for name in ASSESSMENTS if any(name in own["assessments"] for _, own in everything)]
    if not results["cases"]:
        return None
    titles = resolution.scenario.merged.children("cases")
    return {
        "titles": [ASSESSMENTS[name].title for name in names],
        "rows": [(case, [_cell(own["assessments"].get(name)) for name in names]) for case, own in everything],
        "changes": [
            (
                case,
                titles[case].value("title", ""),
                listing(dict.fromkeys(_changes(resolution.base, resolution.cases[case])), 12),
            )
            for case in results["cases"]
        ],
    }


def _cell(verdict: dict[str, Any] | None) -> dict[str, Any]:
    if verdict is None or verdict["risk"] is None:
        return {"met": None, "risk": "", "later": f"lacks {listing(verdict['missing'], 3)}" if verdict else ""}
    later = f"over from {verdict['first_year_over']}" if verdict["met"] and verdict["first_year_over"] else ""
    return {"met": verdict["met"], "risk": against(verdict["risk"], verdict["tls"])[0], "later": later}


def _givens(place: ResolvedLocation | None) -> dict[str, Term]:
    leaves = place.graph.leaves.items() if place else ()
    return {name: term for name, term in leaves if isinstance(term, Term) and term.given}


def _changes(base: dict[str, ResolvedLocation], case: dict[str, ResolvedLocation]) -> Iterator[str]:
    yield from (f"the location {location} left out" for location in base if location not in case)
    for location, place in case.items():
        before, after = _givens(base.get(location)), _givens(place)
        for name, term in after.items():
            if name not in before or before[name].given is not term.given:
                yield f"{name} = {shown(term)} {meaning(name).unit}".strip()
        yield from (f"{name} removed" for name in before if name not in after)
