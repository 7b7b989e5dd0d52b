"""The value of an input at which a TLS is just met."""

import math
from collections.abc import Mapping
from typing import Literal, TypedDict, final

from crmspec.analysis.figures import RISKS, Figure
from crmspec.analysis.search import Search, SignChange
from crmspec.analysis.what_if import ResolvedCase, Variation, VariedInput, warnings_of
from crmspec.assessments import ASSESSMENTS
from crmspec.errors import InputError, suggestion
from crmspec.formatting import listing
from crmspec.local_risk import worst
from crmspec.progress import Progress
from crmspec.resolve.graph import Graph
from crmspec.resolve.projection import applies, resolved_risks
from crmspec.resolve.term import Absent


class Standing(TypedDict):
    """A risk against its TLS, at the worst location."""

    risk: float
    tls: float
    met: bool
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
    target: str
    other_limit: SolvedLimit | None
    warnings: list[str]


@final
class NoSolution(Variation):
    """`nearest` says how near the risk comes to its TLS, between the two values in `searched`."""

    value: None
    target: str
    nearest: NearestValue
    searched: list[float]
    warnings: list[str]


def assessed(case: ResolvedCase, target: str) -> Figure:
    """The risk of an assessment, which must be known at every location that has it."""
    names = {**RISKS, **{figure.term: figure for figure in RISKS.values()}}
    figure = names.get(target.replace("-", "_"))
    if figure is None:
        raise InputError(f'"{target}" is not an assessment.{suggestion(target, RISKS)} There are {listing(RISKS)}.')
    graphs = {at: graph for at, graph in case.graphs.items() if applies(ASSESSMENTS[figure.name], graph)}
    if not graphs:
        section = ASSESSMENTS[figure.name].section
        raise InputError(f"{figure.title} is not assessed: the scenario has no {section} section. Choose another.")
    for at, graph in graphs.items():
        for term in graph.closure([figure.term, str(figure.tls)]).values():
            if isinstance(term, Absent) and term.name in (figure.term, figure.tls):
                where = f" at {at}" if len(case.graphs) > 1 else ""
                raise InputError(f"{figure.title} is not assessed{where}. Add {listing(term.missing)}.")
    return figure


def results_of(figures: list[Figure], case: ResolvedCase, year: int | None) -> list[str]:
    """The terms that decide these risks against their targets in `year`."""
    grows = any(year != graph.value("growth.base_year") for graph in case.graphs.values())
    return [name for figure in figures for name in (figure.term, str(figure.tls))] + ["growth.rate"] * grows


def standing(figure: Figure, graphs: Mapping[str, Graph], year: int | None) -> Standing:
    """Raises InputError if the risk or its TLS is unknown at any location."""
    for location, graph in graphs.items():
        if figure.applies(graph) and not figure.is_known(graph):
            raise InputError(f"{figure.title} can no longer be assessed at {location}.")
    found = worst(resolved_risks(ASSESSMENTS[figure.name], graphs, year))
    return {"risk": float(found.risk), "tls": float(found.tls), "met": not found.is_over, "location": found.location}


def solve(case: ResolvedCase, term: str, target: str, year: int | None = None) -> Solution | NoSolution:
    figure, year = assessed(case, target), case.checked_year(year)
    varied = VariedInput(case, term, results_of([figure], case, year), "solved for")
    start = varied.now.get(standing(figure, case.graphs, year)["location"], max(varied.now.values()))
    progress, standings = Progress(f"Solving for {term}"), {start: standing(figure, varied.at(start), year)}

    def excess(value: float) -> float | None:
        progress.update(f"{len(standings)} values tried")
        try:
            found = standings[value] = standings.get(value) or standing(figure, varied.at(value), year)
        except (InputError, ArithmeticError):
            return None
        # The logarithm makes most risks straight lines. The verdict alone decides the side.
        size = abs(math.log(max(found["risk"], 1e-300) / found["tls"]))
        return -size if found["met"] else max(size, 1e-300)

    search = Search(excess, varied.bounds, start, coarse=varied.recounts)
    limits = [_limit(crossing, standings[crossing.inside]) for crossing in search.crossings()]
    if limits:
        return Solution(
            {
                **varied.record(year),
                "target": figure.name,
                **limits[0],
                "other_limit": limits[1] if limits[1:] else None,
                "warnings": varied.warnings + warnings_of(varied.at(limits[0]["value"]).values(), [figure.term]),
            }
        )
    nearest = min(search.tried or [start], key=lambda value: abs(search.tried.get(value, 0)))
    return NoSolution(
        {
            **varied.record(year),
            "target": figure.name,
            "value": None,
            "nearest": {"value": nearest, **standings[nearest]},
            "searched": [min(search.tried, default=start), max(search.tried, default=start)],
            "warnings": varied.warnings,
        }
    )


def _limit(crossing: SignChange, found: Standing) -> SolvedLimit:
    return {
        "value": crossing.inside,
        "limit": "at most" if crossing.inside < crossing.outside else "at least",
        "risk": found["risk"],
        "tls": found["tls"],
        "location": found["location"],
    }
