"""The value of an input at which a TLS is just met."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Literal, TypedDict, final

from crmspec.analysis.figures import RISKS, Figure
from crmspec.analysis.search import Search, SignChange
from crmspec.analysis.what_if import ResolvedCase, Variation, VariedInput, warnings_of
from crmspec.assessments import ASSESSMENTS
from crmspec.errors import InputError, suggestion
from crmspec.formatting import listing
from crmspec.local_risk import LocalRisk, worst
from crmspec.progress import Progress
from crmspec.resolve.graph import Graph
from crmspec.resolve.parameters import missing_help
from crmspec.resolve.projection import applies, projected, resolved_risks
from crmspec.resolve.term import Absent
from crmspec.resolve.weighing import weigh
from crmspec.results.contract import MET, Status


class Standing(TypedDict):
    """A risk against its TLS, at the worst location or over the region, as the verdict is."""

    risk: float
    tls: float
    met: bool | None
    status: Status
    location: str


class SolvedLimit(TypedDict):
    """A value at which the TLS is just met, and the risk at the location that is then the worst."""

    value: float
    limit: Literal["at most", "at least"]
    risk: float
    tls: float
    location: str


class NearestValue(Standing):
    value: float


@final
class Solution(Variation, SolvedLimit):
    """The limit is for the risk itself. `status` is the verdict there, which open `caveats` can make "not shown".

    `with_caveats` is then the limit with all of them at their worst, if there is one.
    """

    target: str
    other_limit: SolvedLimit | None
    status: Status
    caveats: list[str]
    with_caveats: SolvedLimit | None
    warnings: list[str]


@final
class NoSolution(Variation):
    """`nearest` says how near the risk comes to its TLS, between the two values in `searched`."""

    value: None
    target: str
    nearest: NearestValue
    caveats: list[str]
    searched: list[float]
    warnings: list[str]


def assessed(case: ResolvedCase, target: str) -> Figure:
    """The risk of an assessment, which must be known at every location that has it, or else over the region."""
    names = {**RISKS, **{figure.term: figure for figure in RISKS.values()}}
    figure = names.get(target.replace("-", "_"))
    if figure is None:
        raise InputError(f'"{target}" is not an assessment.{suggestion(target, RISKS)} There are {listing(RISKS)}.')
    graphs = {at: graph for at, graph in case.graphs.items() if applies(ASSESSMENTS[figure.name], graph)}
    if not graphs:
        section = ASSESSMENTS[figure.name].section
        raise InputError(f"{figure.title} is not assessed: the scenario has no {section} section. Choose another.")
    if figure.region(case.graphs):
        return figure
    for at, graph in graphs.items():
        for term in graph.closure([figure.term, str(figure.tls)]).values():
            if isinstance(term, Absent) and term.name in (figure.term, figure.tls):
                where = f" at {at}" if len(case.graphs) > 1 else ""
                raise InputError(
                    f"{figure.title} is not assessed{where}. Add {listing(term.missing)}.", *missing_help(term.missing)
                )
    return figure


def results_of(figures: list[Figure], case: ResolvedCase, year: int | None) -> list[str]:
    """The terms that decide these risks against their targets in `year`."""
    grows = any(year != graph.value("growth.base_year") for graph in case.graphs.values())
    weights = [term for figure in figures if (region := figure.region(case.graphs)) for term in region.hours.values()]
    return [name for figure in figures for name in (figure.term, str(figure.tls))] + weights + ["growth.rate"] * grows


def graphs_at(varied: VariedInput, value: float, figures: list[Figure]) -> dict[str, Graph]:
    """Raises InputError if the value leaves a risk unknown where it was known, since that would lower the result."""
    graphs = varied.at(value)
    for figure in figures:
        if lost := [at for at in figure.known_at(varied.case.graphs) if not figure.is_known(graphs[at])]:
            raise InputError(f"{figure.title} can no longer be assessed at {lost[0]}.")
    return graphs


def _deciding_risk(figure: Figure, graphs: Mapping[str, Graph], year: int | None) -> LocalRisk:
    """Raises InputError if the verdict follows the worst location, and the risk or its TLS is unknown at any."""
    if region := figure.region(graphs):
        return region.risk(year)
    for location, graph in graphs.items():
        if figure.applies(graph) and not figure.is_known(graph):
            raise InputError(f"{figure.title} can no longer be assessed at {location}.")
    return worst(resolved_risks(ASSESSMENTS[figure.name], graphs, year))


def _upper_risk(figure: Figure, graphs: Mapping[str, Graph], year: int | None) -> LocalRisk | None:
    """With every open caveat at its worst. None where one has no factor."""
    if region := figure.region(graphs):
        by_location = {at: projected(graphs[at], weigh(graphs[at]).uppers[figure.name], year) for at in region.hours}
        return region.upper(by_location, year)
    uppers = []
    for risk in resolved_risks(ASSESSMENTS[figure.name], graphs, year):
        graph = graphs[risk.location]
        if (upper := weigh(graph).uppers[figure.name]) is None:
            return None
        uppers.append(replace(risk, risk=projected(graph, upper, year)))
    return worst(uppers)


def _open_caveats(figure: Figure, graphs: Mapping[str, Graph]) -> list[str]:
    region = figure.region(graphs)
    weighed = (each for at in (region.hours if region else graphs) for each in weigh(graphs[at]).caveats)
    local = {each.caveat.id for each in weighed if each.accepted is None and figure.name in each.uppers}
    return sorted(local | region.open_caveats() if region else local)


def standing(figure: Figure, graphs: Mapping[str, Graph], year: int | None) -> Standing:
    found, upper = _deciding_risk(figure, graphs, year), _upper_risk(figure, graphs, year)
    status: Status = "not met" if found.is_over else "met" if upper and not upper.is_over else "not shown"
    risk, tls = float(found.risk), float(found.tls)
    return {"risk": risk, "tls": tls, "met": MET[status], "status": status, "location": found.location}


def _search(
    varied: VariedInput, figure: Figure, start: float, risk_at: Callable[[Mapping[str, Graph]], LocalRisk | None]
) -> tuple[Search, list[SolvedLimit]]:
    progress, risks = Progress(f"Solving for {varied.name}"), dict[float, LocalRisk]()

    def excess(value: float) -> float | None:
        progress.update(f"{len(risks)} values tried")
        try:
            if (found := risks.get(value) or risk_at(graphs_at(varied, value, [figure]))) is None:
                return None
        except (InputError, ArithmeticError):
            return None
        risks[value] = found
        # The logarithm makes most risks straight lines. The verdict alone decides the side.
        size = abs(math.log(max(found.risk, 1e-300) / found.tls))
        return max(size, 1e-300) if found.is_over else -size

    search = Search(excess, varied.bounds, start, coarse=varied.recounts)
    return search, [_limit(crossing, risks[crossing.inside]) for crossing in search.crossings()]


def solve(case: ResolvedCase, term: str, target: str, year: int | None = None) -> Solution | NoSolution:
    figure, year = assessed(case, target), case.checked_year(year)
    varied = VariedInput(case, term, results_of([figure], case, year), "solved for")
    start = varied.now.get(_deciding_risk(figure, case.graphs, year).location, max(varied.now.values()))
    # A fault at the present value is the user's to see. At any other, it only ends the search on that side.
    _deciding_risk(figure, graphs_at(varied, start, [figure]), year)
    search, limits = _search(varied, figure, start, lambda graphs: _deciding_risk(figure, graphs, year))
    if not limits:
        nearest = min(search.tried or [start], key=lambda value: abs(search.tried.get(value, 0)))
        graphs = varied.at(nearest)
        return NoSolution(
            {
                **varied.record(year),
                "target": figure.name,
                "value": None,
                "nearest": {"value": nearest, **standing(figure, graphs, year)},
                "caveats": _open_caveats(figure, graphs),
                "searched": [min(search.tried, default=start), max(search.tried, default=start)],
                "warnings": varied.warnings,
            }
        )
    graphs, with_caveats = varied.at(limits[0]["value"]), list[SolvedLimit]()
    status = standing(figure, graphs, year)["status"]
    if status == "not shown" and _upper_risk(figure, graphs, year):
        _, with_caveats = _search(varied, figure, limits[0]["value"], lambda graphs: _upper_risk(figure, graphs, year))
    return Solution(
        {
            **varied.record(year),
            "target": figure.name,
            **limits[0],
            "other_limit": limits[1] if limits[1:] else None,
            "status": status,
            "caveats": _open_caveats(figure, graphs),
            "with_caveats": next((each for each in with_caveats if each["limit"] == limits[0]["limit"]), None),
            "warnings": varied.warnings + warnings_of(graphs.values(), [figure.term]),
        }
    )


def _limit(crossing: SignChange, found: LocalRisk) -> SolvedLimit:
    return {
        "value": crossing.inside,
        "limit": "at most" if crossing.inside < crossing.outside else "at least",
        "risk": float(found.risk),
        "tls": float(found.tls),
        "location": found.location,
    }
