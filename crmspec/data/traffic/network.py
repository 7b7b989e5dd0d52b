"""The route network, with the waypoints and direct legs that a sample adds to it."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from pyproj import Geod

from crmspec.data.names import identifier
from crmspec.data.waypoints import Coordinates, Waypoints
from crmspec.model.arcs import RADIUS, Arcs, directions
from crmspec.model.links import Links
from crmspec.model.pairing import Floats, Ints, Pairs
from crmspec.model.trajectories import norm

METRES_PER_NM = 1852
DIRECT = "DCT"
_EARTH = Geod(ellps="WGS84")


def course(start: Coordinates, end: Coordinates) -> tuple[float, float]:
    """The true track (deg) on leaving `start` for `end`, and the distance (NM)."""
    heading, _, metres = _EARTH.inv(start[1], start[0], end[1], end[0])
    return heading % 360, metres / METRES_PER_NM


@dataclass(frozen=True)
class NetworkRoute:
    """`forward` and `reverse` are the flight levels allocated each way: None for any, and empty for none."""

    name: str
    stops: tuple[int, ...]
    forward: frozenset[int] | None = None
    reverse: frozenset[int] | None = None


class Network:
    """Waypoints and routes by number. Of the routes' links, 2k follows its route's order, and 2k + 1 is its reverse.

    A name that is in use at a second position is "NAME (2)" there. Direct links come after those of the routes, and
    their route is the last of `route_names`. While flights are rebuilt, they have the numbers of `direct_link`.
    """

    def __init__(
        self, routes: Sequence[NetworkRoute], points: Sequence[tuple[str, Coordinates]], table: Waypoints
    ) -> None:
        self.routes, self.table = tuple(routes), table
        self.route_names = [*(route.name for route in routes), DIRECT]
        self.route_number = {identifier(route.name): number for number, route in enumerate(routes)}
        self.stops = [list(route.stops) for route in routes]
        self.names: list[str] = []
        self.coordinates: dict[str, Coordinates] = {}
        self.named: dict[str, list[int]] = {}
        self._add(points)
        self.on_routes = len(points)  # the waypoints from this number on are on no route
        self.routes_at: list[set[int]] = [set() for _ in points]
        legs: list[tuple[int, int, int]] = []
        for route, stops in enumerate(self.stops):
            legs += [(*ends, route) for a, b in pairwise(stops) for ends in ((a, b), (b, a))]
            for stop in stops:
                self.routes_at[stop].add(route)
        self.route_links = len(legs)
        self.links = self._links(*np.array(legs, np.intp).reshape(-1, 3).T)
        self.allocation = [
            levels for route in routes for _ in route.stops[1:] for levels in (route.forward, route.reverse)
        ]

    def _add(self, points: Sequence[tuple[str, Coordinates]]) -> None:
        for name, point in points:
            twins = self.named[name] = [*self.named.get(name, ()), len(self.names)]
            self.names.append(name if len(twins) == 1 else f"{name} ({len(twins)})")
            self.coordinates[self.names[-1]] = point
        self.latitude, self.longitude = np.array(list(self.coordinates.values())).reshape(-1, 2).T.copy()
        self.directions = directions(self.latitude, self.longitude)

    def with_waypoints(self, points: Sequence[tuple[str, Coordinates]]) -> "Network":
        wider = copy.copy(self)
        wider.names, wider.coordinates, wider.named = self.names[:], dict(self.coordinates), dict(self.named)
        wider.routes_at = self.routes_at + [set()] * len(points)
        wider._add(points)
        return wider

    def as_flown(self, direct: Ints, legs: Ints) -> "Network":
        """With these `direct_link`s as links, and with how often each link is flown."""
        flown, links = copy.copy(self), self.links
        if len(direct):
            added = *self.ends(direct), np.full(len(direct), len(self.routes))
            links = self._links(*map(np.append, (links.start, links.end, links.route), added))
        flown.links = replace(links, legs=legs)
        return flown

    def coordinates_of(self, waypoint: int) -> Coordinates:
        return self.coordinates[self.names[waypoint]]

    def numbers(self, names: Sequence[str]) -> list[int]:
        """All the waypoints of these names."""
        return [number for name in names for number in self.named.get(identifier(name), ())]

    def stop_on(self, route: str, name: str) -> int | None:
        number = self.route_number.get(identifier(route))
        return next((stop for stop in self.numbers([name]) if number in self.routes_at[stop]), None)

    def direct_link(self, start: Ints | int, end: Ints | int) -> Ints:
        return np.asarray(start, np.int64) * len(self.names) + end + self.route_links

    def ends(self, link: Ints) -> Pairs:
        """The start and the end of links of routes and of `direct_link`s."""
        start, end = np.divmod(link - self.route_links, len(self.names))
        on_route = np.flatnonzero((link >= 0) & (link < self.route_links))
        start[on_route], end[on_route] = self.links.start[link[on_route]], self.links.end[link[on_route]]
        return start, end

    def measure(self, start: Ints, end: Ints) -> tuple[Floats, Floats, Floats]:
        """The length (NM) of each geodesic, and its true track at the start and at the end."""
        north, east = self.latitude, self.longitude
        out, back, metres = _EARTH.inv(east[start], north[start], east[end], north[end])
        return metres / METRES_PER_NM, out % 360, (back + 180) % 360

    def rough_distance(self, one: Ints, other: Ints) -> Floats:
        """NM on a sphere."""
        chord = norm(self.directions.take(one, axis=1) - self.directions.take(other, axis=1))
        return np.asarray(2 * RADIUS * np.arcsin(np.minimum(chord / 2, 1)))

    def _links(self, start: Ints, end: Ints, route: Ints) -> Links:
        _, segment = np.unique(np.minimum(start, end) * len(self.names) + np.maximum(start, end), return_inverse=True)
        arcs = Arcs.between(self.directions.take(start, axis=1), self.directions.take(end, axis=1))
        direct, legs = route == len(self.routes), np.zeros(len(route), np.intp)
        return Links(start, end, segment, route, *self.measure(start, end), direct, legs, arcs)
