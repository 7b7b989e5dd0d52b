"""The data sources, in the order in which they run."""

from functools import partial

from crmspec.assessments import ASSESSMENTS
from crmspec.resolve.awaited import awaited_tables
from crmspec.resolve.counting import Source
from crmspec.resolve.graph import Graph
from crmspec.resolve.rules.events import EVENT_KINDS


def _has_groups(graph: Graph) -> bool:
    return any(name.endswith(".family") and graph.value(name) == "groups" for name in graph.leaves)


def _has_fits(graph: Graph) -> bool:
    return any(name.endswith(".fit") for name in (*graph.sections, *graph.leaves))


def _has_tracks(graph: Graph) -> bool:
    return graph.has("traffic.tracks") and not awaited_tables(graph, "traffic.tracks")


def _lists_events(graph: Graph) -> bool:
    return any(f"operational.{kind}" in graph.sections for kind in EVENT_KINDS)


_EXPOSURE = ("vertical.flights", "vertical.flight_time", "vertical.same.passings", "vertical.opposite.passings")
_TRAFFIC = (*_EXPOSURE, "aircraft.speed", "vertical.relative_speed.along", "lateral.flights")

SOURCES = [
    Source("traffic", lambda graph: graph.has("traffic.reports"), sent="traffic.reports", unknown_meanwhile=_TRAFFIC),
    Source("tracks", lambda graph: graph.has("traffic.tracks"), sent="traffic.tracks", unknown_meanwhile=_TRAFFIC),
    Source(
        "fleet",
        lambda graph: any(map(graph.has, ("aircraft.fleet", "traffic.reports", "traffic.tracks"))),
        sent="traffic",
    ),
    Source("fits", _has_fits),
    Source("groups", _has_groups),
    Source(
        "deviations",
        lambda graph: graph.has("operational.reports"),
        feeds=("operational.risk",),
        sent="operational.reports",
    ),
    Source("shared_hours", _lists_events),
    Source("accidents", lambda graph: graph.has("tls_derivation")),
    # After those, since a measured Py(0) needs the wingspan, which may come from the fleet.
    Source("track_overlaps", _has_tracks, module="tracks.overlaps"),
    *(
        Source(assessment.source, partial(Graph.has, name=assessment.section))
        for assessment in ASSESSMENTS.values()
        if assessment.source
    ),
    # Last, since the limit of a fit needs every term of the risks.
    Source("fit_limits", _has_fits),
]
