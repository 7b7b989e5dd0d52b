"""Traffic that passes on the same or a parallel track."""

from collections.abc import Iterator
from typing import Annotated, Literal

from crmspec.errors import Problem
from crmspec.scenario import kinds
from crmspec.scenario.section import Section, key, required
from crmspec.scenario.sections.airspace import unknown_route
from crmspec.scenario.tree import Branch

Heading = Literal["northbound", "southbound", "eastbound", "westbound"]


class Flow(Section):
    """One of four forms of the same exposure."""

    forms = ("frequency", "occupancy", "pairs", "passings")

    frequency: kinds.Frequency = key("Passing frequency, with each passing counted once", "n")
    occupancy: kinds.Ratio = key("Occupancy", "E")
    pairs: kinds.Tally = key("Proximate pairs", "N_{pairs}")
    passings: kinds.Tally = key("Passings, each counted once", "N_{pass}")


class RelativeSpeed(Section):
    along: kinds.Speed = key("Mean relative speed along track, same direction", r"\Delta V")
    across: kinds.SpeedOrZero = key("Mean relative speed across track", r"\dot{y}")
    vertical: kinds.SpeedOrZero = key("Mean relative vertical speed", r"\dot{z}")


class Path(Section):
    """The traffic on one route at one level."""

    route: kinds.Text = key("Route")
    level: Annotated[float, kinds.Numeric("ft", low=1000, high=100_000, usual=(10_000, 60_000))] = key("Level")
    direction: Heading = key("Direction of flight")
    rate: kinds.Frequency = key("Aircraft an hour", "m")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        yield from required(branch, at, "route", "level", "direction", "rate")
        route = branch.value("route")
        if route and route not in whole.children("airspace.routes"):
            yield unknown_route(route, whole, branch.position, f"{at}.route")


class FlowPeriod(Section):
    """A period in which the flow on each path is steady."""

    flight_time: kinds.Time = key("Flight hours in the period, which weight it", "T_p")
    paths: dict[str, Path] = key("Routes and levels in use")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        paths = branch.children("paths")
        if all(path.value("rate") == 0 for path in paths.values()):
            yield Problem("has no traffic. Give it a path with a rate above 0.", branch.position, at)
        seen: dict[tuple[str, int], str] = {}
        for name, path in paths.items():
            if path.value("route") and path.value("level") is not None:
                first = seen.setdefault((path.value("route"), round(path.value("level"))), name)
                if first != name:
                    message = f'has the route and level of "{first}". Merge them, or correct one.'
                    yield Problem(message, path.position, f"{at}.paths.{name}")
