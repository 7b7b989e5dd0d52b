"""Risks against their targets, over all locations and years."""

from collections.abc import Mapping

from crmspec.assessments import ASSESSMENTS, Assessment
from crmspec.local_risk import LocalRisk, worst
from crmspec.resolve.graph import Graph
from crmspec.resolve.projection import applies, in_year, resolved_risks, years
from crmspec.resolve.term import Absent
from crmspec.results.contract import LocalVerdict, Verdict, WorstOfYear


def verdicts(graphs: Mapping[str, Graph]) -> dict[str, Verdict]:
    """The `assessments` of results.json, from the graph of each location."""
    span = years(graphs)
    found = {}
    for name, assessment in ASSESSMENTS.items():
        if assessed := {location: graph for location, graph in graphs.items() if applies(assessment, graph)}:
            found[name] = _verdict(assessment, assessed, span)
    return found


def recorded_risks(verdict: Verdict, year: int | None = None) -> list[LocalRisk]:
    """The risk at each location of a verdict where it is assessed."""
    return [
        LocalRisk(local["risk"] if year is None else local["by_year"][str(year)], local["tls"], location, year)
        for location, local in verdict["by_location"].items()
        if local["risk"] is not None and local["tls"] is not None
    ]


def deciding_risk(verdict: Verdict) -> LocalRisk | None:
    """The risk on which a verdict rests, or None where it is not assessed."""
    return None if verdict["risk"] is None else worst(recorded_risks(verdict))


def projected_risks(verdict: Verdict) -> list[LocalRisk]:
    """The worst risk of each year. Its location, and so its TLS, may change from year to year."""
    return [worst(recorded_risks(verdict, int(year))) for year in verdict["by_year"]]


def _verdict(assessment: Assessment, graphs: dict[str, Graph], span: range) -> Verdict:
    by_location = {location: _at_location(assessment, graph, span) for location, graph in graphs.items()}
    missing = list(dict.fromkeys(name for local in by_location.values() for name in local["missing"]))
    verdict: Verdict = {
        **_not_assessed(next(iter(by_location.values()))["tls"], missing),
        "location": None,
        "worst_by_year": {},
        "requested": any(assessment.section in graph.sections for graph in graphs.values()),
        "by_location": by_location,
    }
    known = resolved_risks(assessment, graphs)
    # One location over its target settles the verdict. Short of that, nothing is met while any is unknown.
    if known and ((deciding := worst(known)).is_over or not missing):
        projected = [worst(resolved_risks(assessment, graphs, year)) for year in span]
        verdict["risk"], verdict["tls"], verdict["location"] = deciding.risk, deciding.tls, deciding.location
        verdict["met"] = not deciding.is_over
        verdict["by_year"] = {str(risk.year): risk.risk for risk in projected}
        verdict["worst_by_year"] = {
            str(risk.year): WorstOfYear(risk=risk.risk, tls=risk.tls, location=risk.location) for risk in projected
        }
        verdict["first_year_over"] = next((risk.year for risk in projected if risk.is_over), None)
    return verdict


def _at_location(assessment: Assessment, graph: Graph, span: range) -> LocalVerdict:
    terms = [graph.resolve(assessment.risk), graph.resolve(assessment.tls)]
    risk, tls = graph.value(assessment.risk), graph.value(assessment.tls)
    if missing := [name for term in terms if isinstance(term, Absent) for name in term.missing]:
        return _not_assessed(tls, missing)
    by_year = {str(year): in_year(graph, assessment.risk, year) for year in span}
    return {
        "risk": risk,
        "tls": tls,
        "met": bool(risk <= tls),
        "by_year": by_year,
        "first_year_over": next((int(year) for year, value in by_year.items() if value > tls), None),
        "missing": [],
    }


def _not_assessed(tls: float | None, missing: list[str]) -> LocalVerdict:
    return {"risk": None, "tls": tls, "met": None, "by_year": {}, "first_year_over": None, "missing": missing}
