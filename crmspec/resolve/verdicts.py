"""Risks against their targets, over all locations and years."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from crmspec.errors import InputError, Problem
from crmspec.model.exposure import grown
from crmspec.resolve.graph import Graph
from crmspec.resolve.term import Absent


@dataclass(frozen=True)
class Assessment:
    """It applies where any of `sections` is stated, and is asked for where the first is."""

    name: str
    title: str
    risk: str
    sections: tuple[str, ...]

    @property
    def tls(self) -> str:
        return f"tls.{self.name}"

    def applies(self, graph: Graph) -> bool:
        return any(section in graph.sections for section in self.sections)


ASSESSMENTS = {
    assessment.name: assessment
    for assessment in (
        Assessment("lateral", "Lateral", "lateral.risk", ("lateral",)),
        Assessment("vertical_technical", "Technical vertical", "vertical.technical_risk", ("vertical", "operational")),
        Assessment("vertical_total", "Total vertical", "vertical.total_risk", ("operational", "vertical")),
    )
}


def years(graphs: Mapping[str, Graph]) -> range:
    """The years of the projection, which all locations must share; none without a `growth` section."""
    spans = {name: (graph.value("growth.base_year"), graph.value("growth.until")) for name, graph in graphs.items()}
    first, last = max(spans.values(), key=lambda span: span[0] is not None)
    if len(set(spans.values())) > 1:
        position = next(graph.position("growth") for graph in graphs.values() if graph.has("growth"))
        message = "must cover the same years in every location. State base_year and until at the top level."
        raise InputError(Problem(message, position, "growth"))
    return range(0) if first is None else range(first, last + 1)


def in_year(graph: Graph, name: str, year: int | None) -> Any:
    """A risk projected to `year`, or None where it is absent."""
    risk = graph.value(name)
    if risk is None or year is None:
        return risk
    return grown(risk, graph.value("growth.rate"), year - graph.value("growth.base_year"))


def verdicts(graphs: Mapping[str, Graph]) -> dict[str, dict[str, Any]]:
    """The `assessments` of results.json, from the graph of each location."""
    span = years(graphs)
    found = {}
    for name, assessment in ASSESSMENTS.items():
        if places := {location: graph for location, graph in graphs.items() if assessment.applies(graph)}:
            found[name] = _verdict(assessment, places, span)
    return found


def _verdict(assessment: Assessment, graphs: dict[str, Graph], span: range) -> dict[str, Any]:
    by_location = {location: _at_location(assessment, graph, span) for location, graph in graphs.items()}
    missing = list(dict.fromkeys(name for own in by_location.values() for name in own["missing"]))
    known = {location: own for location, own in by_location.items() if not own["missing"]}
    worst = max(known, key=lambda location: known[location]["risk"] / known[location]["tls"], default=None)
    # One location over its target settles the verdict. Short of that, nothing is met while any is unknown.
    if worst is None or (missing and known[worst]["met"]):
        tls = next(iter(by_location.values()))["tls"]
        overall = _judged(None, tls, {}, missing) | {"location": None}
    else:
        by_year = {
            str(year): max(known.values(), key=lambda own: own["by_year"][str(year)] / own["tls"])["by_year"][str(year)]
            for year in span
        }
        first = min((own["first_year_over"] for own in known.values() if own["first_year_over"]), default=None)
        overall = known[worst] | {"by_year": by_year, "first_year_over": first, "missing": missing, "location": worst}
    asked = any(assessment.sections[0] in graph.sections for graph in graphs.values())
    return overall | {"requested": asked, "by_location": by_location}


def _at_location(assessment: Assessment, graph: Graph, span: range) -> dict[str, Any]:
    terms = [graph.resolve(assessment.risk), graph.resolve(assessment.tls)]
    if missing := [name for term in terms if isinstance(term, Absent) for name in term.missing]:
        return _judged(None, graph.value(assessment.tls), {}, missing)
    by_year = {str(year): in_year(graph, assessment.risk, year) for year in span}
    return _judged(graph.value(assessment.risk), graph.value(assessment.tls), by_year, [])


def _judged(risk: float | None, tls: Any, by_year: dict[str, float], missing: list[str]) -> dict[str, Any]:
    return {
        "risk": risk,
        "tls": tls,
        "met": None if risk is None else bool(risk <= tls),
        "by_year": by_year,
        "first_year_over": next((int(year) for year, value in by_year.items() if value > tls), None),
        "missing": missing,
    }
