"""Risks against their targets, over all locations and years."""

from collections.abc import Mapping
from typing import cast

from crmspec.assessments import ASSESSMENTS, Assessment
from crmspec.local_risk import REGION, LocalRisk, worst
from crmspec.resolve.graph import Graph
from crmspec.resolve.projection import applies, asks_for, in_year, projected, resolved_risks, years
from crmspec.resolve.region import Region, asks_for_region, region_of
from crmspec.resolve.resolution import ResolvedLocation
from crmspec.resolve.term import Absent
from crmspec.results.contract import MET, LocalVerdict, RegionVerdict, Status, Verdict, WorstOfYear

# In a table, where "not met" must stand out.
STATUS_WORDS: dict[Status, str] = {
    "met": "met",
    "not shown": "NOT SHOWN",
    "not met": "NOT MET",
    "not assessed": "not assessed",
}


def verdicts(locations: Mapping[str, ResolvedLocation]) -> dict[str, Verdict]:
    """The `assessments` of results.json."""
    graphs = {name: resolved.graph for name, resolved in locations.items()}
    span, follows_region = years(graphs), asks_for_region(graphs)
    found = {}
    for name, assessment in ASSESSMENTS.items():
        if assessed := {at: resolved for at, resolved in locations.items() if applies(assessment, resolved.graph)}:
            verdict = found[name] = _verdict(assessment, assessed, span)
            if region := region_of(assessment, graphs):
                verdict["region"] = _region_verdict(region, verdict, span)
                if follows_region:
                    _follow_region(verdict)
    return found


def status_for(risk: float, upper: float | None, tls: float) -> Status:
    """`upper` is the risk with every open caveat at its worst, or None where one has no factor."""
    return "not met" if risk > tls else "met" if upper is not None and upper <= tls else "not shown"


def recorded_risks(verdict: Verdict, year: int | None = None) -> list[LocalRisk]:
    """The risk at each location of a verdict where it is assessed."""
    return _risks(verdict["by_location"], year)


def judged_risks(verdict: Verdict, year: int | None = None) -> list[LocalRisk]:
    """The risks of which the worst decides the verdict: those of the locations, or the region's alone."""
    return _risks(_judged(verdict), year)


def _judged(verdict: Verdict) -> Mapping[str, LocalVerdict]:
    return {REGION: verdict["region"]} if "follows" in verdict and "region" in verdict else verdict["by_location"]


def _risks(by_location: Mapping[str, LocalVerdict], year: int | None) -> list[LocalRisk]:
    return [
        LocalRisk(local["risk"] if year is None else local["by_year"][str(year)], local["tls"], location, year)
        for location, local in by_location.items()
        if local["risk"] is not None and local["tls"] is not None
    ]


def deciding_risk(verdict: Verdict) -> LocalRisk | None:
    """The risk on which a verdict rests, or None where it is not assessed."""
    return None if verdict["risk"] is None else worst(judged_risks(verdict))


def upper_risk(verdict: Verdict) -> LocalRisk | None:
    """The worst risk with every open caveat at its worst. None where a location has no such limit."""
    uppers = [
        LocalRisk(upper, local["tls"], location)
        for location, local in _judged(verdict).items()
        if (upper := local.get("upper", local["risk"])) is not None and local["tls"] is not None
    ]
    return worst(uppers) if len(uppers) == len(_judged(verdict)) else None


def projected_risks(verdict: Verdict) -> list[LocalRisk]:
    """The worst risk of each year. Its location, and so its TLS, may change from year to year."""
    return [worst(judged_risks(verdict, int(year))) for year in verdict["by_year"]]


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
        **cast(Verdict, _not_assessed(next(iter(by_location.values()))["tls"], missing)),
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
    by_year = {year: (in_year(graph, assessment.risk, year), projected(graph, upper, year)) for year in span}
    return _assessed(risk, upper, tls, by_year)


def _region_verdict(region: Region, verdict: Verdict, span: range) -> RegionVerdict:
    def upper(year: int | None) -> float | None:
        uppers = {at: projected(region.graphs[at], verdict["by_location"][at]["upper"], year) for at in region.hours}
        found = region.upper(uppers)
        return found.risk if found else None

    mean, hours = region.risk(), region.flight_times
    total = sum(hours.values())
    return {
        **_assessed(mean.risk, upper(None), mean.tls, {year: (region.risk(year).risk, upper(year)) for year in span}),
        "basis": region.basis,
        "flight_time": total,
        "weights": {
            at: {"flight_time": hours[at], "term": term, "share": hours[at] / total}
            for at, term in region.hours.items()
        },
        "sent_nothing": region.silent,
    }


def _follow_region(verdict: Verdict) -> None:
    """`missing` stays, and says what the locations that sent nothing lack."""
    region, verdict["follows"] = verdict["region"], "region"
    verdict["risk"], verdict["tls"], verdict["location"] = region["risk"], region["tls"], REGION
    verdict["status"], verdict["met"] = region["status"], region["met"]
    verdict["upper"], verdict["upper_location"] = region["upper"], None if region["upper"] is None else REGION
    verdict["by_year"], verdict["first_year_over"] = region["by_year"], region["first_year_over"]
    verdict["first_year_not_shown"] = region["first_year_not_shown"]
    verdict["worst_by_year"] = {
        str(risk.year): WorstOfYear(risk=risk.risk, tls=risk.tls, location=REGION) for risk in projected_risks(verdict)
    }


def _assessed(
    risk: float, upper: float | None, tls: float, by_year: Mapping[int, tuple[float, float | None]]
) -> LocalVerdict:
    """`by_year` has each year's risk and upper risk."""
    statuses = {year: status_for(*risks, tls) for year, risks in by_year.items()}
    return {
        "risk": risk,
        "tls": tls,
        "met": MET[status := status_for(risk, upper, tls)],
        "status": status,
        "upper": upper,
        "by_year": {str(year): value for year, (value, _) in by_year.items()},
        "first_year_over": next((year for year in by_year if statuses[year] == "not met"), None),
        "first_year_not_shown": next((year for year in by_year if statuses[year] == "not shown"), None),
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
