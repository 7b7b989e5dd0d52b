"""Risks against their targets, over all locations and years."""

from collections.abc import Mapping

from crmspec.assessments import ASSESSMENTS, Assessment
from crmspec.local_risk import LocalRisk, worst
from crmspec.resolve.graph import Graph
from crmspec.resolve.projection import applies, asks_for, in_year, projected, resolved_risks, years
from crmspec.resolve.resolution import ResolvedLocation
from crmspec.resolve.term import Absent
from crmspec.results.contract import MET, LocalVerdict, Status, Verdict, WorstOfYear

# In a table, where "not met" must stand out.
STATUS_WORDS: dict[Status, str] = {
    "met": "met",
    "not shown": "NOT SHOWN",
    "not met": "NOT MET",
    "not assessed": "not assessed",
}


def verdicts(locations: Mapping[str, ResolvedLocation]) -> dict[str, Verdict]:
    """The `assessments` of results.json."""
    span = years({name: resolved.graph for name, resolved in locations.items()})
    found = {}
    for name, assessment in ASSESSMENTS.items():
        if assessed := {at: resolved for at, resolved in locations.items() if applies(assessment, resolved.graph)}:
            found[name] = _verdict(assessment, assessed, span)
    return found


def status_for(risk: float, upper: float | None, tls: float) -> Status:
    """`upper` is the risk with every open caveat at its worst, or None where one has no factor."""
    return "not met" if risk > tls else "met" if upper is not None and upper <= tls else "not shown"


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


def upper_risk(verdict: Verdict) -> LocalRisk | None:
    """The worst risk with every open caveat at its worst. None where a location has no such limit."""
    uppers = [
        LocalRisk(upper, local["tls"], location)
        for location, local in verdict["by_location"].items()
        if (upper := local.get("upper", local["risk"])) is not None and local["tls"] is not None
    ]
    return worst(uppers) if len(uppers) == len(verdict["by_location"]) else None


def projected_risks(verdict: Verdict) -> list[LocalRisk]:
    """The worst risk of each year. Its location, and so its TLS, may change from year to year."""
    return [worst(recorded_risks(verdict, int(year))) for year in verdict["by_year"]]


def first_over(verdict: Verdict) -> str:
    """The first year over the TLS, with its location where that is not the worst of the base year. Empty if none."""
    first = next((risk for risk in projected_risks(verdict) if risk.is_over), None)
    return f"{first.year}" + f" at {first.location}" * (first.location != verdict["location"]) if first else ""


def _verdict(assessment: Assessment, locations: dict[str, ResolvedLocation], span: range) -> Verdict:
    graphs = {name: resolved.graph for name, resolved in locations.items()}
    by_location = {
        name: _at_location(assessment, resolved.graph, resolved.weighing.uppers[assessment.name], span)
        for name, resolved in locations.items()
    }
    missing = list(dict.fromkeys(name for local in by_location.values() for name in local["missing"]))
    verdict: Verdict = {
        **_not_assessed(next(iter(by_location.values()))["tls"], missing),
        "status": "not assessed",
        "upper": None,
        "first_year_not_shown": None,
        "location": None,
        "upper_location": None,
        "worst_by_year": {},
        "requested": any(asks_for(assessment.section, graph) for graph in graphs.values()),
        "by_location": by_location,
    }
    known = resolved_risks(assessment, graphs)
    # One location over its target settles the verdict. Short of that, nothing is met while any is unknown.
    if known and ((deciding := worst(known)).is_over or not missing):
        by_year = [worst(resolved_risks(assessment, graphs, year)) for year in span]
        verdict["risk"], verdict["tls"], verdict["location"] = deciding.risk, deciding.tls, deciding.location
        statuses = {local["status"] for local in by_location.values()}
        verdict["status"] = "not met" if deciding.is_over else "not shown" if "not shown" in statuses else "met"
        verdict["met"] = MET[verdict["status"]]
        if upper := upper_risk(verdict):
            verdict["upper"], verdict["upper_location"] = upper.risk, upper.location
        verdict["by_year"] = {str(risk.year): risk.risk for risk in by_year}
        verdict["worst_by_year"] = {
            str(risk.year): WorstOfYear(risk=risk.risk, tls=risk.tls, location=risk.location) for risk in by_year
        }
        verdict["first_year_over"] = next((risk.year for risk in by_year if risk.is_over), None)
        doubted = (local["first_year_not_shown"] for local in by_location.values())
        verdict["first_year_not_shown"] = min(filter(None, doubted), default=None)
    return verdict


def _at_location(assessment: Assessment, graph: Graph, upper: float | None, span: range) -> LocalVerdict:
    terms = [graph.resolve(assessment.risk), graph.resolve(assessment.tls)]
    risk, tls = graph.value(assessment.risk), graph.value(assessment.tls)
    if missing := [name for term in terms if isinstance(term, Absent) for name in term.missing]:
        return _not_assessed(tls, missing)
    by_year = {year: in_year(graph, assessment.risk, year) for year in span}
    statuses = {year: status_for(by_year[year], projected(graph, upper, year), tls) for year in span}
    return {
        "risk": risk,
        "tls": tls,
        "met": MET[status := status_for(risk, upper, tls)],
        "status": status,
        "upper": upper,
        "by_year": {str(year): value for year, value in by_year.items()},
        "first_year_over": next((year for year in span if statuses[year] == "not met"), None),
        "first_year_not_shown": next((year for year in span if statuses[year] == "not shown"), None),
        "missing": [],
    }


def _not_assessed(tls: float | None, missing: list[str]) -> LocalVerdict:
    return {
        "risk": None,
        "tls": tls,
        "met": None,
        "status": "not assessed",
        "upper": None,
        "by_year": {},
        "first_year_over": None,
        "first_year_not_shown": None,
        "missing": missing,
    }
