"""From a resolved scenario to the content of results.json."""

from typing import Any

from crmspec.errors import InputError, Position, Problem
from crmspec.formatting import listing
from crmspec.resolve.place import Place, Resolution
from crmspec.resolve.term import Absent, Term
from crmspec.resolve.verdicts import verdicts
from crmspec.results import notes
from crmspec.results.comparisons import compare
from crmspec.results.terms import place_data
from crmspec.version import FORMAT, METHOD_REVISION, __version__

# A run is worth making if it finds one of these.
_FINDINGS = ("lateral.risk", "vertical.technical_risk", "vertical.total_risk", "operational.risk")


def results_data(resolution: Resolution) -> dict[str, Any]:
    _require_a_finding(resolution)
    scenario = resolution.scenario
    comparisons = compare(resolution)
    unused = notes.unused(resolution, comparisons.used)
    return {
        "format": FORMAT,
        "version": __version__,
        "method_revision": METHOD_REVISION,
        "title": scenario.title,
        "scenario": scenario.path.name,
        "set": list(scenario.changes),
        "inputs": {name: {"sha256": file.sha256} for name, file in scenario.files.items()},
        **_case_data(resolution.base),
        "cases": {case: _case_data(places) for case, places in resolution.cases.items() if case is not None},
        "compare": comparisons.rows,
        "defaults": notes.defaults(resolution),
        "unused": unused,
        "assumptions": notes.messages(resolution, "assumptions"),
        "warnings": [
            *dict.fromkeys(map(str, scenario.warnings)),
            *notes.messages(resolution, "warnings"),
            *(_unused_warning(entry) for entry in unused),
            *notes.idle_changes(resolution),
            *(_disagreement(row) for row in comparisons.rows if not row["agrees"]),
        ],
    }


def _case_data(places: dict[str, Place]) -> dict[str, Any]:
    return {
        "assessments": verdicts({location: place.graph for location, place in places.items()}),
        "locations": {location: place_data(place) for location, place in places.items()},
    }


def _unused_warning(entry: dict[str, Any]) -> str:
    message = "is unused: no result depends on it. Remove it, or look for what overrides it."
    return str(Problem(message, Position(entry["file"], entry["line"]), entry["term"]))


def _disagreement(row: dict[str, Any]) -> str:
    where = f" at {row['location']}" if row["location"] else ""
    outcome = "could not be computed to compare with" if row["agrees"] is None else "is outside its tolerance of"
    return f"{row['term']}{where} {outcome} the figure from {row['source']}."


def _require_a_finding(resolution: Resolution) -> None:
    places = resolution.places()
    if any(place.graph.has("tls_derivation") for place in places):
        return
    outcomes = [(place, place.used[name]) for place in places for name in _FINDINGS if name in place.used]
    if any(isinstance(outcome, Term) for _, outcome in outcomes):
        return
    top = Position(resolution.scenario.path.name, 1, 1)
    problems = [
        Problem(
            f"cannot be assessed, nor can anything else. Add {listing(outcome.missing, most=20)}.",
            place.graph.position(outcome.name) or top,
            outcome.name,
        )
        for place, outcome in outcomes
        if isinstance(outcome, Absent) and place.case is None and outcome.name != "vertical.total_risk"
        if place.graph.has(outcome.name.partition(".")[0])
    ]
    empty = Problem("there is nothing to assess. Add a lateral, vertical, operational or tls_derivation section.", top)
    # An empty sample is a likely cause, and only its source can say so.
    causes = [message for place in places for counted in place.counted.values() for message in counted.warnings]
    raise InputError(*(problems or [empty]), *causes)
