"""The region: the locations of a case taken together, each weighted by its flight time."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from crmspec.assessments import Assessment
from crmspec.errors import InputError, Problem
from crmspec.formatting import listing
from crmspec.local_risk import REGION, LocalRisk, mean_by_sample
from crmspec.resolve.caveat import Caveat
from crmspec.resolve.graph import Graph
from crmspec.resolve.projection import applies, in_year
from crmspec.resolve.term import Term
from crmspec.scenario.files import FileRef

VERDICT = "airspace.verdict"
# The hours of the period that is assessed, or those of the traffic samples. The two are never mixed.
Basis = Literal["period", "sample"]
_BASES: tuple[Basis, ...] = ("period", "sample")
_SHARED_HOURS = "locations-share-flight-time"
# How the ids of the caveats on a location's movements begin.
_ON_MOVEMENTS = ("hours-above-sample-", "hours-below-sample-", "uneven-movements-")
# Calendar months differ by less than this in length.
_DAYS_AGREE = 1.15


@dataclass(frozen=True)
class Region:
    """`hours` names the term that weights each location. The `silent` ones have no risk or no hours to average."""

    assessment: Assessment
    graphs: Mapping[str, Graph]
    basis: Basis
    hours: dict[str, str]
    silent: list[str]

    @property
    def flight_times(self) -> dict[str, Any]:
        return {location: self.graphs[location].value(term) for location, term in self.hours.items()}

    def mean(self, risks: Mapping[str, Any], year: int | None = None) -> LocalRisk:
        """Of a risk for each location."""
        risk, tls = mean_by_sample(
            (risks[location], self.graphs[location].value(self.assessment.tls), hours)
            for location, hours in self.flight_times.items()
        )
        return LocalRisk(risk, tls, REGION, year)

    def risk(self, year: int | None = None) -> LocalRisk:
        return self.mean({at: in_year(self.graphs[at], self.assessment.risk, year) for at in self.hours}, year)

    def upper(self, uppers: Mapping[str, float | None], year: int | None = None) -> LocalRisk | None:
        """From each location's risk with its open caveats at their worst. None where a caveat has no factor."""
        return None if self.open_caveats() or any(uppers[at] is None for at in self.hours) else self.mean(uppers, year)

    def caveats(self) -> Iterator[tuple[Caveat, str, str | None]]:
        """Those on the region's risk alone, each with a location that causes it and the reason that accepts it."""
        for caveat, locations in (self._sent_nothing(), self._short_samples(), self._doubtful_hours()):
            yield from ((caveat, at, self.graphs[at].value(f"accept.{caveat.id}")) for at in locations)

    def open_caveats(self) -> set[str]:
        return {caveat.id for caveat, _, accepted in self.caveats() if accepted is None}

    def _sent_nothing(self) -> tuple[Caveat, list[str]]:
        reason = "The region's risk leaves out {}, because too little data was received from there."
        return Caveat("location-sent-nothing", reason, "Add the missing data."), self.silent

    def _short_samples(self) -> tuple[Caveat, list[str]]:
        weekdays = {at: self.graphs[at].names("traffic.weekdays") for at in self.hours if self.basis == "sample"}
        days = {at: sum(self.graphs[at].value(day / "days") for day in names) for at, names in weekdays.items()}
        caveat = Caveat(
            "region-unequal-samples",
            "The region's risk gives too little weight to {}, because other samples cover more days.",
            "State operational.flight_time in each location, or use samples of one length.",
        )
        return caveat, [at for at, count in days.items() if 0 < count * _DAYS_AGREE < max(days.values())]

    def _doubtful_hours(self) -> tuple[Caveat, list[str]]:
        """Too many hours at a quiet location lower the mean, and so do too few at a bad one. No `upper` shows that."""

        def in_doubt(graph: Graph) -> bool:
            ids = (each.id for each in graph.caveats.get("deviations", ()) if each.id.startswith(_ON_MOVEMENTS))
            return any(graph.value(f"accept.{name}") is None for name in ids)

        caveat = Caveat(
            "region-doubtful-hours",
            "The region's risk may give the wrong weight to {}, where the movements disagree with the traffic sample "
            "or from month to month.",
            "Check the monthly movements and the unit of their average time.",
        )
        return caveat, [at for at in self.hours if self.basis == "period" and in_doubt(self.graphs[at])]


def region_of(assessment: Assessment, graphs: Mapping[str, Graph]) -> Region | None:
    found = region_or_reason(assessment, graphs)
    return found if isinstance(found, Region) else None


def followed_region(assessment: Assessment, graphs: Mapping[str, Graph]) -> Region | None:
    """The region, where the verdict follows it."""
    return region_of(assessment, graphs) if asks_for_region(graphs) else None


def asks_for_region(graphs: Mapping[str, Graph]) -> bool:
    asking = [graph for graph in graphs.values() if graph.has(VERDICT) and graph.value(VERDICT) == "region"]
    if 0 < len(asking) < len(graphs):
        message = "must be the same in every location. State it at the top level."
        raise InputError(Problem(message, asking[0].position(VERDICT), VERDICT))
    return bool(asking)


def region_or_reason(assessment: Assessment, graphs: Mapping[str, Graph]) -> Region | str:
    """The region, or why there is none. The reason is empty where there is nothing to average."""
    applying = {at: graph for at, graph in graphs.items() if applies(assessment, graph)}
    assessed = {
        at: graph
        for at, graph in applying.items()
        if None not in (graph.value(assessment.risk), graph.value(assessment.tls))
        and not (_sent_no_data(graph) or _rests_on_silence(assessment, graph))
    }
    if len(applying) < 2 or not assessed:
        return ""
    lacking = []
    for basis in _BASES:
        hours = {at: term for at, graph in assessed.items() if (term := _hours_term(graph, basis))}
        if len(hours) < len(assessed):
            lacking.append([at for at in assessed if at not in hours])
        elif sharing := _sharing(assessed, hours):
            return f"{listing(sharing)} share one flight time"
        else:
            return Region(assessment, graphs, basis, hours, [at for at in applying if at not in assessed])
    fewest = min(lacking, key=len)
    return f"the flight time of {listing(fewest)} is missing, or of another kind than the others'"


def _sent_no_data(graph: Graph) -> bool:
    """Settings that all locations share may still give it a risk, but nothing gives it a weight."""
    awaited = graph.has("operational") and graph.value("operational.risk") is None
    return awaited and not any(_hours_term(graph, basis) for basis in _BASES)


def _rests_on_silence(assessment: Assessment, graph: Graph) -> bool:
    """Where a table has only the reports of others, and no return says nil, a risk of zero would lower the mean."""
    if not any(graph.has(source / "rows_sent") for source in graph.names("operational.reports")):
        return False
    risk = graph.closure([assessment.risk]).get("operational.risk")
    return isinstance(risk, Term) and not risk.given


def _hours_term(graph: Graph, basis: Basis) -> str | None:
    def known(names: Iterable[str]) -> list[str]:
        return [str(name) for name in names if isinstance(value := graph.value(name), int | float) and value > 0]

    if basis == "sample":
        return next(iter(known(["vertical.flight_time"])), None)
    covered = (source / "covered_time" for source in graph.names("operational.reports"))
    return max(known(["operational.flight_time"]) or known(covered), key=graph.value, default=None)


def _sharing(graphs: Mapping[str, Graph], hours: Mapping[str, str]) -> list[str]:
    origins = {at: _origin(graphs[at], term, at) for at, term in hours.items()}
    every = list(origins.values())
    return [
        at
        for at, graph in graphs.items()
        if every.count(origins[at]) > 1 or any(c.id == _SHARED_HOURS for each in graph.caveats.values() for c in each)
    ]


def _origin(graph: Graph, name: str, location: str) -> Hashable:
    """Equal at two locations where their hours are one statement or one count, and not merely the same number."""
    term = graph.resolve(name)
    if not isinstance(term, Term):
        return None
    if term.given:
        return term.given.position, repr(term.value)
    if not term.counted_by:
        return repr(term.value), *(_origin(graph, each, location) for each in term.inputs)
    sources = graph.names("operational.reports")
    if term.counted_by == "deviations" and not any(graph.has(at / "locations_served") for at in sources):
        return location
    files = (value.name for each in term.inputs if isinstance(value := graph.value(each), FileRef))
    return term.value, *files
