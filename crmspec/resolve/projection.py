"""The risks in the graphs of a case's locations, in the base year or projected to a later one."""

from collections.abc import Mapping
from typing import Any

from crmspec.assessments import ASSESSMENTS, Assessment
from crmspec.errors import InputError, Problem
from crmspec.local_risk import LocalRisk
from crmspec.model.exposure import grown
from crmspec.resolve.graph import Graph, Terms


def asks_for(section: str, graph: Graph) -> bool:
    """Whether the scenario has this section, and not only to lend its keys to another assessment."""
    if section not in graph.sections:
        return False
    lent = {key for each in ASSESSMENTS.values() if each.section in graph.sections for key in each.borrows}
    stated = set(filter(Terms(graph).states, graph.names(section))) if lent else set()
    return not (stated and stated <= lent)


def applies(assessment: Assessment, graph: Graph) -> bool:
    return any(asks_for(section, graph) for section in assessment.sections)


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
    return projected(graph, graph.value(name), year)


def projected(graph: Graph, risk: Any, year: int | None) -> Any:
    if risk is None or year is None:
        return risk
    return grown(risk, graph.value("growth.rate"), year - graph.value("growth.base_year"))


def resolved_risks(assessment: Assessment, graphs: Mapping[str, Graph], year: int | None = None) -> list[LocalRisk]:
    """The risk at each location where both it and its TLS are known."""
    return [
        LocalRisk(in_year(graph, assessment.risk, year), graph.value(assessment.tls), location, year)
        for location, graph in graphs.items()
        if applies(assessment, graph) and None not in (graph.value(assessment.risk), graph.value(assessment.tls))
    ]
