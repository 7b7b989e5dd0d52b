"""Occupancy from a steady flow of aircraft on each route and level."""

from itertools import combinations

from crmspec.model import exposure
from crmspec.model.number import Number
from crmspec.resolve.graph import Terms
from crmspec.resolve.registry import rule
from crmspec.resolve.rules.references import EUR_SAM
from crmspec.resolve.term import Name
from crmspec.scenario.sections.lateral import split_pair

PERIODS = "traffic.steady_flow"


def routes_of(t: Terms, pair: Name) -> tuple[str, ...]:
    return split_pair(pair.last, [route.last for route in t.names("airspace.routes")])


def _path_pairs(t: Terms, period: Name) -> list[tuple[Name, Name]]:
    return list(combinations(t.names(period / "paths"), 2))


def _levels_apart(t: Terms, first: Name, second: Name) -> int:
    return exposure.levels_apart(*t.all(first / "level", second / "level", "airspace.vertical_separation"))


def neighbours(t: Terms, period: Name, flow: Name) -> list[tuple[Name, Name]]:
    """The pairs of paths that make up `flow`, a vertical flow or that of a pair of routes."""
    found = []
    for first, second in _path_pairs(t, period):
        routes = set(t.all(first / "route", second / "route"))
        if flow.parent == "vertical":
            beside = len(routes) == 1 and _levels_apart(t, first, second) <= 1
        else:
            beside = routes == set(routes_of(t, flow.parent)) and _levels_apart(t, first, second) == 0
        if beside and (t[first / "direction"] == t[second / "direction"]) == (flow.last == "same"):
            found.append((first, second))
    return found


def has_steady_flow(t: Terms, flow: Name) -> bool:
    return "centres" not in flow.split(".") and any(neighbours(t, period, flow) for period in t.names(PERIODS))


def flowing_route_pairs(t: Terms) -> list[tuple[str, str]]:
    """Each two routes that share a level, in the order of `airspace.routes`."""
    sharing = [
        set(t.all(first / "route", second / "route"))
        for period in t.names(PERIODS)
        for first, second in _path_pairs(t, period)
        if _levels_apart(t, first, second) == 0
    ]
    routes = [route.last for route in t.names("airspace.routes")]
    return [pair for pair in combinations(routes, 2) if set(pair) in sharing]


@rule(
    "vertical.same|opposite.occupancy",
    "lateral.route_pairs.*.same|opposite.occupancy",
    when=lambda t, at: not t.has(at / "pairs") and has_steady_flow(t, at),
    equation=r"E = \frac{\sum T_p E_p}{\sum T_p}, \quad "
    r"E_p = \frac{4 S_x}{V} \frac{\sum m_i m_j}{\sum m} \text{ in each period}",
    reference=f"{EUR_SAM}, equations A2.9 and A2.10",
)
def steady_occupancy(t: Terms, at: Name) -> Number:
    periods = t.names(PERIODS)
    weights = [period / "flight_time" for period in periods if len(periods) > 1]
    speed, window, *hours = t.all("aircraft.speed", "airspace.occupancy_window", *weights)
    occupancies = [
        exposure.steady_flow_occupancy(
            [(t[first / "rate"], t[second / "rate"]) for first, second in neighbours(t, period, at)],
            t.sum(path / "rate" for path in t.names(period / "paths")),
            speed,
            window,
        )
        for period in periods
    ]
    return exposure.weighted_mean(occupancies, hours or [1.0])
