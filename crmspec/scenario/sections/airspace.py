"""The airspace: its separations and its routes."""

from typing import Annotated

from crmspec.errors import Position, Problem, suggestion
from crmspec.scenario import kinds
from crmspec.scenario.section import Section, key
from crmspec.scenario.sections.tables import Table
from crmspec.scenario.tree import Branch


class Route(Section):
    offset: kinds.SignedDistance = key("Cross-track position, from any common line", "y")
    waypoints: kinds.Names = key("The route's waypoints, in order")


class Airspace(Section):
    vertical_separation: Annotated[float, kinds.positive("ft", usual=(500, 4000))] = key(
        "Vertical separation", "S_z", default="1000 ft"
    )
    occupancy_window: kinds.Distance = key("Occupancy window", "S_x", default="80 NM")
    waypoints: kinds.File | Table = key("The table of waypoints: name, latitude, longitude")
    routes: dict[str, Route] = key("Routes")


def unknown_route(route: str, whole: Branch, position: Position, at: str) -> Problem:
    hint = suggestion(route, whole.children("airspace.routes")) or " Add it to airspace.routes."
    return Problem(f'"{route}" is an unknown route.{hint}', position, at)
