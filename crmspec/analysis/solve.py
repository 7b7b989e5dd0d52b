"""The value of an input at which a TLS is just met."""

import math
from collections.abc import Mapping
from typing import Any

from crmspec.analysis.figures import RISKS, Figure
from crmspec.analysis.search import Search, SignChange
from crmspec.analysis.what_if import Dial, Study, warnings_of
from crmspec.assessments import ASSESSMENTS
from crmspec.errors import InputError, suggestion
from crmspec.formatting import listing
from crmspec.progress import Progress
from crmspec.resolve.graph import Graph
from crmspec.resolve.projection import applies, in_year
from crmspec.resolve.registry import meaning
from crmspec.resolve.term import Absent


def assessed(study: Study, target: str) -> Figure:
    """The risk of an assessment, which must be known at every location that has it."""
    names = {**RISKS, **{figure.term: figure for figure in RISKS.values()}}
    figure = names.get(target.replace("-", "_"))
    if figure is None:
        raise InputError(f'"{target}" is not an assessment.{suggestion(target, RISKS)} There are {listing(RISKS)}.')
    graphs = {at: graph for at, graph in study.graphs.items() if applies(ASSESSMENTS[figure.name], graph)}
    if not graphs:
        section = ASSESSMENTS[figure.name].sections[0]
        raise InputError(f"{figure.title} is not assessed: the scenario has no {section} section. Choose another.")
    for at, graph in graphs.items():
        for term in graph.closure([figure.term, str(figure.tls)]).values():
            if isinstance(term, Absent) and term.name in (figure.term, figure.tls):
                where = f" at {at}" if len(study.graphs) > 1 else ""
                raise InputError(f"{figure.title} is not assessed{where}. Add {listing(term.missing)}.")
    return figure


def results_of(figures: list[Figure], study: Study, year: int | None) -> list[str]:
    """The terms that decide these risks against their targets in `year`."""
    grows = any(year != graph.value("growth.base_year") for graph in study.graphs.values())
    return [name for figure in figures for name in (figure.term, str(figure.tls))] + ["growth.rate"] * grows


def standing(figure: Figure, graphs: Mapping[str, Graph], year: int | None) -> dict[str, Any]:
    """The risk and the target where the one is highest against the other. Raises InputError if one is unknown."""
    places = []
    for at, graph in graphs.items():
        if applies(ASSESSMENTS[figure.name], graph):
            if not figure.is_known(graph):
                raise InputError(f"{figure.title} can no longer be assessed at {at}.")
            risk, tls = float(in_year(graph, figure.term, year)), float(graph.value(str(figure.tls)))
            places.append({"risk": risk, "tls": tls, "met": risk <= tls, "location": at})
    return max(places, key=lambda place: place["risk"] / place["tls"])  # type: ignore[operator]


def solve(study: Study, term: str, target: str, year: int | None = None) -> dict[str, Any]:
    """`value` is None where there is no solution, and `nearest` then says how near the risk comes to its TLS."""
    figure, year = assessed(study, target), study.checked_year(year)
    dial = Dial(study, term, results_of([figure], study, year), "solved for")
    start = dial.now.get(standing(figure, study.graphs, year)["location"], max(dial.now.values()))
    progress, standings = Progress(f"Solving for {term}"), {start: standing(figure, dial.at(start), year)}

    def excess(value: float) -> float | None:
        progress.update(f"{len(standings)} values tried")
        try:
            found = standings[value] = standings.get(value) or standing(figure, dial.at(value), year)
        except (InputError, ArithmeticError):
            return None
        # The logarithm makes most risks straight lines. The verdict alone decides the side.
        size = abs(math.log(max(found["risk"], 1e-300) / found["tls"]))
        return -size if found["met"] else max(size, 1e-300)

    search = Search(excess, dial.bounds, start, coarse=dial.recounts)
    limits = [_limit(crossing, standings[crossing.inside]) for crossing in search.crossings()]
    answer: dict[str, Any] = {"term": term, "value": None, "unit": meaning(term).unit}
    answer |= {"target": figure.name, "year": year, "case": study.case, "now": dial.now, "recounted": dial.recounts}
    answer |= {"parts_scaled": dial.scales_parts}
    if limits:
        warnings = dial.warnings + warnings_of(dial.at(limits[0]["value"]).values(), [figure.term])
        return answer | limits[0] | {"other_limit": limits[1] if limits[1:] else None, "warnings": warnings}
    nearest = min(search.tried or [start], key=lambda value: abs(search.tried.get(value, 0)))
    searched = [min(search.tried, default=start), max(search.tried, default=start)]
    return answer | {
        "nearest": {"value": nearest, **standings[nearest]},
        "searched": searched,
        "warnings": dial.warnings,
    }


def _limit(crossing: SignChange, found: dict[str, Any]) -> dict[str, Any]:
    limit = "at most" if crossing.inside < crossing.outside else "at least"
    return {"value": crossing.inside, "limit": limit, **{key: found[key] for key in ("risk", "tls", "location")}}
