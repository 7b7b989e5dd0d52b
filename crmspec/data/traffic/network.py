"""The route network, and the way that a flight takes through it from one report to the next."""

import heapq
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from pyproj import Geod

from crmspec.data.names import identifier
from crmspec.errors import InputError, Problem, suggestion
from crmspec.model.counting import Links
from crmspec.model.pairing import Floats, Ints, Pairs

METRES_PER_NM = 1852
_EARTH = Geod(ellps="WGS84")
_MEAN_RADIUS = 3440.065
_ON_THE_LINE = 1e-9
_STRAIGHT = 0.2  # NM: a way that is no longer than this beyond the direct one is the same path

Coordinates = tuple[float, float]
Via = frozenset[int]


def course(start: Coordinates, end: Coordinates) -> tuple[float, float]:
    """The true track (deg) on leaving `start` for `end`, and the distance (NM)."""
    heading, _, metres = _EARTH.inv(start[1], start[0], end[1], end[0])
    return heading % 360, metres / METRES_PER_NM


@dataclass(frozen=True)
class NetworkRoute:
    """`forward` and `reverse` are the flight levels allocated each way: None for any, and empty for none."""

    name: str
    waypoints: tuple[str, ...]
    forward: frozenset[int] | None = None
    reverse: frozenset[int] | None = None


class Way(NamedTuple):
    """Links end to end, and the share of the length flown at the start of each. It has none where no route leads.

    `bends` says that it is not the direct way, and `changes_route` that no one route has all of it.
    """

    links: tuple[int, ...]
    shares: tuple[float, ...]
    length: float
    heading_out: float
    heading_in: float
    as_filed: bool
    detour: bool
    bends: bool = False
    changes_route: bool = False


class Network:
    """Waypoints and routes by number. Link 2k follows its route's order, and link 2k + 1 is its reverse."""

    def __init__(self, routes: Sequence[NetworkRoute], coordinates: Mapping[str, Coordinates]) -> None:
        self.routes = tuple(routes)
        self.coordinates = {identifier(name): point for name, point in coordinates.items()}
        _check(self.routes, self.coordinates)
        self.names = list(dict.fromkeys(identifier(name) for route in routes for name in route.waypoints))
        self.number = {name: number for number, name in enumerate(self.names)}
        self.route_number = {identifier(route.name): number for number, route in enumerate(routes)}
        self.stops = [[self.number[identifier(name)] for name in route.waypoints] for route in routes]
        self.latitude, self.longitude = np.array([self.coordinates[name] for name in self.names]).T
        self.links = self._links()
        self.allocation = [
            levels for route in routes for _ in route.waypoints[1:] for levels in (route.forward, route.reverse)
        ]
        self.routes_at: list[set[int]] = [set() for _ in self.names]
        self._leaving: list[list[tuple[int, int, int, float]]] = [[] for _ in self.names]
        columns = self.links.start, self.links.end, self.links.route, self.links.length
        for link, (start, end, route, length) in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
            self.routes_at[start].add(route)
            self._leaving[start].append((link, end, route, length))
        self.way = lru_cache(maxsize=1 << 17)(self._way)

    def coordinates_of(self, waypoint: int) -> Coordinates:
        return self.coordinates[self.names[waypoint]]

    def via(self, text: str) -> Via:
        """The known routes in a cell such as "UN741", "un 741" or "UN741/UN866"."""
        if identifier(text) in self.route_number:
            return frozenset({self.route_number[identifier(text)]})
        words = {identifier(word) for split in (r"[/,;+>]", r"[/,;+>\s]", r"\W") for word in re.split(split, text)}
        return frozenset(self.route_number[word] for word in words if word in self.route_number)

    def rough_distance(self, one: Ints, other: Ints) -> Floats:
        """NM on a sphere."""
        north, east = np.radians(self.latitude), np.radians(self.longitude)
        across = np.cos(north[one]) * np.cos(north[other]) * np.sin((east[one] - east[other]) / 2) ** 2
        half_chord = np.sqrt(np.sin((north[one] - north[other]) / 2) ** 2 + across)
        return np.asarray(2 * _MEAN_RADIUS * np.arcsin(np.minimum(half_chord, 1)))

    def unjoined_crossings(self) -> list[tuple[str, str]]:
        """The pairs of routes that cross between waypoints."""
        routes = sorted(set(zip(*(self.links.route[links].tolist() for links in self.unjoined_links), strict=True)))
        return [(self.routes[one].name, self.routes[other].name) for one, other in routes]

    @cached_property
    def unjoined_links(self) -> Pairs:
        """The pairs of links of different routes that cross between waypoints."""
        north, east = np.radians(self.latitude), np.radians(self.longitude)
        vectors = np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=1)
        start, end, route = vectors[self.links.start[::2]], vectors[self.links.end[::2]], self.links.route[::2]
        ends = np.stack([self.links.start[::2], self.links.end[::2]], axis=1)
        pole = np.cross(start, end)
        pole /= np.linalg.norm(pole, axis=1, keepdims=True)
        found: list[tuple[int, int]] = []
        for k in range(len(route)):
            # Each segment has its ends on either side of the other's great circle, on this side of the Earth.
            # An end on the circle counts for one side, since a route may pass over a waypoint that it does not list.
            later = k + np.flatnonzero((start[k:] @ pole[k] > _ON_THE_LINE) != (end[k:] @ pole[k] > _ON_THE_LINE))
            across = (pole[later] @ start[k] > _ON_THE_LINE) != (pole[later] @ end[k] > _ON_THE_LINE)
            across &= (ends[later, :, None] != ends[k]).all(axis=(1, 2))
            across &= (start[later] @ start[k] > 0) & (route[later] != route[k])
            found += [(k, other) for other in later[across].tolist()]
        one, other = 2 * np.array(found, np.intp).reshape(-1, 2).T
        return np.add.outer(one, (0, 0, 1, 1)).ravel(), np.add.outer(other, (0, 1, 0, 1)).ravel()

    def _links(self) -> Links:
        legs = [
            (*ends, route)
            for route, stops in enumerate(self.stops)
            for a, b in pairwise(stops)
            for ends in ((a, b), (b, a))
        ]
        start, end, route = np.array(legs).T
        north, east = self.latitude, self.longitude
        out, back, metres = _EARTH.inv(east[start], north[start], east[end], north[end])
        _, segment = np.unique(np.minimum(start, end) * len(self.names) + np.maximum(start, end), return_inverse=True)
        return Links(start, end, segment, route, metres / METRES_PER_NM, out % 360, (back + 180) % 360)

    def _way(self, start: int, end: int, via: Via) -> Way:
        """Along the routes filed; failing that the shortest way, against a one-way route only as a last resort."""
        heading, direct = course(self.coordinates_of(start), self.coordinates_of(end))
        filed = self._shortest(start, end, via, one_way=False) if via else ()
        links = (
            filed or self._shortest(start, end, None, one_way=True) or self._shortest(start, end, None, one_way=False)
        )
        if not links:
            return Way((), (), direct, heading, heading, as_filed=False, detour=False)
        *flown, length = accumulate(self.links.length[list(links)].tolist(), initial=0.0)
        headings = float(self.links.heading_out[links[0]]), float(self.links.heading_in[links[-1]])
        shares = tuple(distance / length for distance in flown)
        detour, bends = not filed and length > 1.5 * direct, length > direct + _STRAIGHT
        on_one_route = set.intersection(self.routes_at[end], *(self.routes_at[self.links.start[k]] for k in links))
        return Way(links, shares, length, *headings, bool(filed), detour, bends, not on_one_route)

    def _shortest(self, start: int, end: int, via: Via | None, *, one_way: bool) -> tuple[int, ...]:
        reached: dict[int, tuple[int, int]] = {}
        queue = [(0.0, -1, start, start)]
        while queue and end not in reached:
            distance, link, here, previous = heapq.heappop(queue)
            if here not in reached:
                reached[here] = link, previous
                for onward, there, route, length in self._leaving[here]:
                    closed = one_way and self.allocation[onward] == frozenset()
                    if there not in reached and not closed and (via is None or route in via):
                        heapq.heappush(queue, (distance + length, onward, there, here))
        links: list[int] = []
        while end in reached and end != start:
            link, end = reached[end]
            links.append(link)
        return tuple(reversed(links))


def _check(routes: Sequence[NetworkRoute], coordinates: Mapping[str, Coordinates]) -> None:
    if not routes:
        raise InputError(
            Problem(
                "no route has waypoints. List them, as in `A1: {waypoints: [ALPHA, BRAVO]}`.", term="airspace.routes"
            )
        )
    problems = []
    seen: dict[str, str] = {}
    for route in routes:
        names = [identifier(name) for name in route.waypoints]
        messages = [
            f'"{name}" is not in the table of waypoints.{suggestion(name, coordinates)} Add it, or correct the name.'
            for name in names
            if name not in coordinates
        ]
        if len(names) < 2 or len(set(names)) < len(names):
            messages.append("must have at least two waypoints, each of them once. Correct the list.")
        elif not messages:
            messages += [
                f"{a} and {b} are at the same place. Correct their coordinates, or remove one."
                for a, b in pairwise(names)
                if course(coordinates[a], coordinates[b])[1] < 0.01
            ]
        if (twin := seen.setdefault(identifier(route.name), route.name)) != route.name:
            messages.append(f'a sample cannot tell this route from "{twin}". Rename one of them.')
        problems += [Problem(message, term=f"airspace.routes.{route.name}.waypoints") for message in messages]
    if problems:
        raise InputError(*problems)
