"""The airspace: its separations and its routes."""

import re
from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import PlainValidator, WithJsonSchema

from crmspec.errors import Position, Problem, suggestion
from crmspec.model.band import FEET_PER_FLIGHT_LEVEL, HIGHEST_FLIGHT_LEVEL, LOWEST_FLIGHT_LEVEL
from crmspec.scenario import kinds
from crmspec.scenario.section import Section, key, required
from crmspec.scenario.sections.boundary import Boundary
from crmspec.scenario.sections.tables import TableFile
from crmspec.scenario.tree import Branch

_NAMED_LEVELS = {"odd": range(10, 700, 20), "even": range(0, 700, 20), "all": range(0, 700, 5), "none": range(0)}


def _allocation(written: object) -> str:
    """The named set, or the levels in one spelling. It stays text, so that results.json shows it as written."""
    if isinstance(written, str) and written.strip().lower() in _NAMED_LEVELS:
        return written.strip().lower()
    words = written if isinstance(written, list) else str(written).split(",")
    found = [re.fullmatch(r"(?i)\s*(?:FL?\s*)?([0-6]?[0-9][05])\s*", str(word)) for word in words]
    if not found or not all(found):
        raise ValueError("is not a set of levels. Write odd, even, all, none, or a list such as [FL290, FL330].")
    return " ".join(f"FL{level}" for level in sorted({int(level[1]) for level in found if level}))


def allocated_levels(allocation: str) -> frozenset[int]:
    """The flight levels, in hundreds of feet, that the value of `forward` or `reverse` stands for."""
    if allocation in _NAMED_LEVELS:
        return frozenset(_NAMED_LEVELS[allocation])
    return frozenset(int(level.removeprefix("FL")) for level in allocation.split())


_Allocation = Annotated[str, PlainValidator(_allocation), WithJsonSchema({"type": ["string", "number", "array"]})]


class RouteLevels(Section):
    """Each is odd, even, all, none (for a one-way route) or a list of levels."""

    forward: _Allocation = key("The levels for flights in the order of the waypoints")
    reverse: _Allocation = key("The levels for flights the other way")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        yield from required(branch, at, "forward", "reverse")
        if branch.value("forward") == branch.value("reverse") == "none":
            yield Problem("closes the route both ways. Give levels for one direction.", branch.position, at)


class Band(Section):
    lowest: kinds.Level = key("The lowest level that counts", default=f"FL{LOWEST_FLIGHT_LEVEL}")
    highest: kinds.Level = key("The highest level that counts", default=f"FL{HIGHEST_FLIGHT_LEVEL}")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        if any(branch.value(name) is None for name in branch.entries):
            return  # An invalid level has its own message, and its default must not stand in for it.
        lowest = branch.value("lowest", LOWEST_FLIGHT_LEVEL * FEET_PER_FLIGHT_LEVEL)
        if lowest > branch.value("highest", HIGHEST_FLIGHT_LEVEL * FEET_PER_FLIGHT_LEVEL):
            yield Problem("its lowest level is above its highest. Correct one.", branch.position, at)


class Route(Section):
    offset: kinds.SignedDistance = key("Cross-track position, from any common line", "y")
    waypoints: kinds.Names = key("The route's waypoints, in order")
    levels: RouteLevels = key("The route's level allocation")


class Airspace(Section):
    vertical_separation: Annotated[float, kinds.positive("ft", usual=(500, 4000))] = key(
        "Vertical separation", "S_z", default="1000 ft"
    )
    occupancy_window: kinds.Distance = key("Occupancy window", "S_x", default="80 NM")
    band: Band = key("The levels at which traffic is counted")
    boundary: kinds.File | Boundary = key("The outline within which tracks are counted: a GeoJSON file, or corners")
    waypoints: kinds.File | TableFile = key("The table of waypoints: name, latitude, longitude")
    airways: kinds.File | TableFile = key("The table of routes: a row for each waypoint, or for each segment")
    routes: dict[str, Route] = key("Routes, beside those of `airways` or in their place")
    verdict: Literal["worst_location", "region"] = key(
        "What the verdict follows: the worst location, or the mean of all by flight time", default="worst_location"
    )


def may_be_route(route: str, whole: Branch) -> bool:
    """The routes of a table of airways are known only once it is read."""
    return route in whole.children("airspace.routes") or bool(whole.at("airspace.airways"))


def unknown_route(route: str, whole: Branch, position: Position, at: str) -> Problem:
    hint = suggestion(route, whole.children("airspace.routes")) or " Add it to airspace.routes."
    return Problem(f'"{route}" is an unknown route.{hint}', position, at)
