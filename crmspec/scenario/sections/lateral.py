"""The lateral assessment of parallel routes."""

from collections.abc import Collection, Iterator
from typing import Literal

from crmspec.errors import Problem
from crmspec.scenario import kinds
from crmspec.scenario.section import Section, key
from crmspec.scenario.sections.airspace import may_be_route, unknown_route
from crmspec.scenario.sections.distributions import LateralDistribution
from crmspec.scenario.sections.flows import Flow, RelativeSpeed
from crmspec.scenario.tree import Branch


class LateralFlow(Flow):
    py: kinds.Probability = key("Probability of lateral overlap in this direction", "P_y(S_y)")


class RoutePair(Section):
    spacing: kinds.Distance = key("Route spacing", "S_y")
    py: kinds.Probability = key("Probability of lateral overlap", "P_y(S_y)")
    side: Literal["left", "right"] = key("The side on which opposite-direction traffic passes")
    same: LateralFlow = key("Same-direction traffic")
    opposite: LateralFlow = key("Opposite-direction traffic")


class Lateral(Section):
    deviation: LateralDistribution = key("Lateral deviation from the route", "f_y")
    relative_speed: RelativeSpeed = key("Relative speeds of a pair that has lost its lateral separation")
    flights: kinds.Positive = key("Flights in the sample", "N")
    flight_time: kinds.Time = key("Flight time in the sample", "T_s")
    route_pairs: dict[str, RoutePair] = key("Pairs of routes, named A/B")
    risk: kinds.Risk = key("Lateral risk", "N_{ay}")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        routes = whole.children("airspace.routes")
        seen: dict[frozenset[str], str] = {}
        for name, pair in branch.children("route_pairs").items():
            path = f"{at}.route_pairs.{name}"
            both = split_pair(name, routes)
            if len(set(both)) != 2:
                yield Problem('a pair is named by two different routes. Write "A/B".', pair.position, path)
                continue
            if (first := seen.setdefault(frozenset(both), name)) != name:
                yield Problem(f'is the same pair as "{first}". Keep one name.', pair.position, path)
            if routes or not {"spacing", "py"} & pair.entries.keys():
                yield from (
                    unknown_route(route, whole, pair.position, path) for route in both if not may_be_route(route, whole)
                )


def split_pair(name: str, routes: Collection[str]) -> tuple[str, ...]:
    """The two routes of a pair. A route's own name may hold a slash, as UR976/UA602 does."""
    splits = [(name[:cut].strip(), name[cut + 1 :].strip()) for cut, sign in enumerate(name) if sign == "/"]
    return max(splits, key=lambda both: sum(route in routes for route in both), default=())
