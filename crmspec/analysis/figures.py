"""The results that an analysis follows: each risk, and where it is worst."""

from collections.abc import Mapping
from dataclasses import dataclass

from crmspec.assessments import ASSESSMENTS
from crmspec.local_risk import worst
from crmspec.resolve.graph import Graph
from crmspec.resolve.projection import applies, resolved_risks
from crmspec.resolve.region import Region, followed_region


@dataclass(frozen=True)
class Figure:
    """`tls` is the term that holds its target, if it has one."""

    name: str
    title: str
    term: str
    tls: str | None = None

    def applies(self, graph: Graph) -> bool:
        section = self.term.partition(".")[0]
        return applies(ASSESSMENTS[self.name], graph) if self.name in ASSESSMENTS else graph.has(section)

    def is_known(self, graph: Graph) -> bool:
        return self.applies(graph) and all(graph.value(name) is not None for name in (self.term, self.tls) if name)

    def known_at(self, graphs: Mapping[str, Graph]) -> dict[str, Graph]:
        return {location: graph for location, graph in graphs.items() if self.is_known(graph)}

    def region(self, graphs: Mapping[str, Graph]) -> Region | None:
        """The region, where the verdict on this figure follows it."""
        return followed_region(ASSESSMENTS[self.name], graphs) if self.name in ASSESSMENTS else None

    def worst_location(self, graphs: Mapping[str, Graph]) -> str:
        """For a risk, against its TLS. For a figure that has no target, where it is largest."""
        if self.name in ASSESSMENTS:
            return worst(resolved_risks(ASSESSMENTS[self.name], graphs)).location
        return max(self.known_at(graphs), key=lambda location: graphs[location].value(self.term))


RISKS = {
    name: Figure(name, f"{assessment.title} risk", assessment.risk, assessment.tls)
    for name, assessment in ASSESSMENTS.items()
}
OPERATIONAL = Figure("operational", "Operational risk", "operational.risk")
DERIVED_TARGET = Figure("derived_target", "Derived ATM target", "tls_derivation.atm_total")
FIGURES = RISKS | {figure.name: figure for figure in (OPERATIONAL, DERIVED_TARGET)}


def figures_of(graphs: Mapping[str, Graph]) -> list[Figure]:
    """Those that can be had. Operational risk stands in for a total that cannot."""
    found = [figure for figure in FIGURES.values() if figure.known_at(graphs)]
    return [figure for figure in found if figure is not OPERATIONAL or RISKS["vertical_total"] not in found]
