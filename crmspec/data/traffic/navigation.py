"""The way that a flight takes from one report to the next: as filed, direct, or as a guess."""

import heapq
import math
import re
from collections.abc import Mapping
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from crmspec.data.names import identifier, without_decimal_fixes
from crmspec.data.traffic.network import Network, course
from crmspec.data.waypoints import written_position
from crmspec.model.arcs import RADIUS

_STRAIGHT = 0.2  # NM: a way that is no longer than this beyond the direct one is the same path
_ON_THE_ROUTE = 2.0  # NM
_DETOUR = 1.5
_TOO_LONG = 1.6  # times the direct way: a direct flight would seem impossibly fast on it
_DIRECT_WORDS = frozenset({"DCT", "DIRECT", "DIRECTO", "DIRECTA", "DIRETO", "DIRETA", "RANDOM", "UPR"})
_SPEED_OR_LEVEL = re.compile(r"(?:[NK]\d{4}|M\d{3})(?:[FA]\d{3}|[SM]\d{4})|IFR|GAT")


class Via(NamedTuple):
    """What a cell of the `route` column says. It is `named` if it names any route or word, known or not."""

    routes: frozenset[int] = frozenset()
    points: tuple[int, ...] = ()
    direct: bool = False
    named: bool = False

    def __or__(self, other: "Via") -> "Via":
        if other is self:
            return self
        points = tuple(dict.fromkeys(self.points + other.points))
        return Via(self.routes | other.routes, points, self.direct or other.direct, self.named or other.named)

    @classmethod
    def along(cls, route: int) -> "Via":
        return cls(frozenset({route}), named=True)


def route_words(text: str, network: Network) -> list[str]:
    """The words of a cell such as "un 741", "UN741/UN866" or "N0470F350 ALPHA UN741 CARGO DCT 10N020W"."""
    text = without_decimal_fixes(text)
    for split in (r"$", r"[/,;+>]", r"[/,;+>\s]", r"\W"):
        words = [word for word in map(identifier, re.split(split, text)) if word]
        if all(word in network.route_number for word in words):
            return words
    whole = (identifier(word) for split in (r"[/,;+>]", r"[/,;+>\s]") for word in re.split(split, text))
    return [*(w for w in words if not _SPEED_OR_LEVEL.fullmatch(w)), *(w for w in whole if w in network.route_number)]


def read_via(words: list[str], network: Network, waypoints: Mapping[str, int]) -> Via:
    routes = frozenset(network.route_number[word] for word in words if word in network.route_number)
    others = [word for word in words if word not in network.route_number and word not in _DIRECT_WORDS]
    points = tuple(waypoints[word] for word in others if word in waypoints)
    said_direct = not _DIRECT_WORDS.isdisjoint(words)
    # "A1 DCT B2" does not say where the flight leaves the one and joins the other, and an unknown word may be a turn.
    whole = len(points) == len(others) and (bool(points) or _DIRECT_WORDS.issuperset(words))
    return Via(routes, points, whole and (said_direct or any(map(written_position, others))), bool(words))


class Way(NamedTuple):
    """Links end to end, and the length of each. It has none where no way leads.

    A `detour` is no sign that two reports are of one flight. A way is `guessed` if the flight may have flown elsewhere.
    """

    links: tuple[int, ...]
    lengths: tuple[float, ...]
    length: float
    heading_out: float
    heading_in: float
    as_filed: bool
    detour: bool
    guessed: bool


class Navigator:
    def __init__(self, network: Network) -> None:
        self._network, links = network, network.links
        self._leaving: list[list[tuple[int, int, int, float]]] = [[] for _ in range(network.on_routes)]
        columns = links.start, links.end, links.route, links.length
        for link, (start, end, route, length) in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
            self._leaving[start].append((link, end, route, length))
        # On a sphere that lies inside the Earth, so that no way is shorter than a straight line between two of these.
        self._space = (network.directions.T * (0.99 * RADIUS)).tolist()
        self._legs = list(
            zip(links.length.tolist(), links.heading_out.tolist(), links.heading_in.tolist(), strict=True)
        )
        self.way = lru_cache(maxsize=1 << 17)(self._way)

    def _way(self, start: int, end: int, via: Via) -> Way:
        if not via.points:
            return self._hop(start, end, via)
        stops = [start, *self._between(start, end, via.points), end]
        ways = [self._hop(a, b, via) for a, b in pairwise(stops) if a != b]
        return next((way for way in ways if not way.links), None) or _end_to_end(ways)

    def _between(self, start: int, end: int, points: tuple[int, ...]) -> list[int]:
        """The waypoints of a route that lie between two reports."""
        if start in points and end in points:
            first, last = points.index(start), points.index(end)
            return list(points[first : last : 1 if first < last else -1][1:])
        span = self._apart(start, end)
        found = [point for point in points if max(self._apart(start, point), self._apart(point, end)) < span]
        return found[::-1] if found and self._apart(start, found[0]) > self._apart(start, found[-1]) else found

    def _apart(self, one: int, other: int) -> float:
        return math.dist(self._space[one], self._space[other])

    def _hop(self, start: int, end: int, via: Via) -> Way:
        """Along the routes filed; else direct, if so filed or off the routes; else the shortest way along any."""
        network = self._network
        on_routes = max(start, end) < network.on_routes
        if via.routes and on_routes and (filed := self._shortest(start, end, via.routes)):
            return self._along(filed)
        if via.routes and not on_routes and (joining := self._joining(start, end, via.routes)):
            return joining
        direct = self._direct(start, end)
        if via.direct or not (on_routes or via.named):
            return direct
        guess = direct._replace(as_filed=False, guessed=True)
        if not on_routes:
            return guess
        # Against a one-way route only as a last resort.
        links = self._shortest(start, end, None, one_way=True) or self._shortest(start, end, None)
        if not links:
            return guess._replace(links=(), lengths=(), detour=False) if via.routes else guess
        way = self._along(links)
        passed = (network.routes_at[stop] for stop in network.links.start[list(links)])
        joining_routes = network.routes_at[start] & network.routes_at[end]
        # With no route named, the way is no guess if every route that joins the two reports takes it.
        in_doubt = via.named or not joining_routes or joining_routes != joining_routes.intersection(*passed)
        detour = way.length > _DETOUR * direct.length
        if way.length > _TOO_LONG * direct.length and in_doubt and not via.routes:
            return guess
        return way._replace(as_filed=False, detour=detour, guessed=in_doubt and way.length > direct.length + _STRAIGHT)

    def _along(self, links: tuple[int, ...]) -> Way:
        lengths = tuple(self._legs[link][0] for link in links)
        return Way(links, lengths, sum(lengths), self._legs[links[0]][1], self._legs[links[-1]][2], True, False, False)

    def _direct(self, start: int, end: int) -> Way:
        here, there = self._network.coordinates_of(start), self._network.coordinates_of(end)
        (heading, length), back = course(here, there), course(there, here)[0]
        link = int(self._network.direct_link(start, end))
        return Way((link,), (length,), length, heading, (back + 180) % 360, True, True, False)

    def _joining(self, start: int, end: int, routes: frozenset[int]) -> Way | None:
        """Along the routes, from or to a point that lies on one without being its waypoint, such as on a border."""
        starts, ends = self._beside(start, routes), self._beside(end, routes)
        ways = [self._direct(start, end)] if len(set(starts) & set(ends)) > 1 else []
        for first, last in ((a, b) for a in starts for b in ends):
            if (links := self._shortest(first, last, routes)) or first == last:
                before, after = ([self._direct(a, b)] if a != b else [] for a, b in ((start, first), (last, end)))
                ways.append(_end_to_end([*before, *([self._along(links)] if links else []), *after]))
        return min(ways, key=lambda way: way.length)._replace(detour=False) if ways else None

    def _beside(self, point: int, routes: frozenset[int]) -> list[int]:
        network, links = self._network, self._network.links
        if point < network.on_routes:
            return [point]
        own = np.flatnonzero(np.isin(links.route, list(routes)))
        near = links.arcs.passes(own, network.directions[:, [point]], _ON_THE_ROUTE)
        return sorted(set(links.start[own[near]].tolist()))

    def _shortest(self, start: int, end: int, via: frozenset[int] | None, *, one_way: bool = False) -> tuple[int, ...]:
        """By A*, since a search in all directions is slow on a large network."""
        reached: dict[int, tuple[int, int]] = {}
        queue, goal, allocation = [(0.0, -1, 0.0, start, start)], self._space[end], self._network.allocation
        while queue and end not in reached:
            _, link, distance, here, previous = heapq.heappop(queue)
            if here not in reached:
                reached[here] = link, previous
                for onward, there, route, length in self._leaving[here]:
                    if (via is None or route in via) and there not in reached:
                        if one_way and allocation[onward] == frozenset():
                            continue
                        least = distance + length + math.dist(self._space[there], goal)
                        heapq.heappush(queue, (least, onward, distance + length, there, here))
        links: list[int] = []
        while end in reached and end != start:
            link, end = reached[end]
            links.append(link)
        return tuple(reversed(links))


def _end_to_end(ways: list[Way]) -> Way:
    return Way(
        tuple(link for way in ways for link in way.links),
        tuple(length for way in ways for length in way.lengths),
        sum(way.length for way in ways),
        ways[0].heading_out,
        ways[-1].heading_in,
        all(way.as_filed for way in ways),
        any(way.detour for way in ways),
        any(way.guessed for way in ways),
    )
