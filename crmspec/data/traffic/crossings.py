"""Finding the flights that meet on different segments, and saying where."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from crmspec.data.traffic.network import Network
from crmspec.data.traffic.settings import CountingSettings
from crmspec.model import meetings
from crmspec.model.arcs import PARALLEL, RADIUS, SAME_TRACK
from crmspec.model.counting import Found, Points, crossing_window
from crmspec.model.junctions import Converging, Junctions, converging
from crmspec.model.links import Links
from crmspec.model.meetings import Candidates, Passed
from crmspec.model.pairing import Floats, Ints, joined, rows_of
from crmspec.model.trajectories import norm, to_degrees

KEYS = ("place", "route", "other", "angle")
CUT_OFF = "cut off by place"
_DITHER = 30  # s
_MINUTES_ROUND = 360 * 60

Chooser = Callable[[Ints, Ints], Ints]


class Crossed(NamedTuple):
    """Crossing pairs or proximities: a point, a link and a time of each flight, and a level that both may have, or 0.

    A `place` is a waypoint's number. Numbers past the waypoints are positions, to a minute of arc.
    """

    i: Ints
    j: Ints
    link: Ints
    other_link: Ints
    time: Ints
    other_time: Ints
    angle: Floats
    place: Ints
    level: Ints


class Search:
    """What every block of time shares. `longest_window` (s) is the most that the times of a pair can differ."""

    def __init__(self, network: Network, rules: CountingSettings, speeds: Floats) -> None:
        self.network, self.links, self.rules = network, network.links, rules
        self.junctions = Junctions.of(self.links, np.array(network.numbers(rules.crossings)) if rules.gate else None)
        self._watched = None if rules.gate else meetings.watched_stretches(self.links, rules.proximity)
        approaches, radius = np.arange(len(self.junctions.shared)), max(rules.radius, rules.proximity)
        self.longest_window = int(self.junctions.longest_window(approaches, radius, speeds).max()) + _DITHER
        if rules.crossing_count == "pairs" and not rules.gate:
            extremes = np.array([[SAME_TRACK], [180 - SAME_TRACK]])
            windows = crossing_window(radius, speeds.min(), np.array([speeds.min(), speeds.max()]), extremes)
            self.longest_window = int(np.max(windows) * 3600) + _DITHER

    def find(self, points: Points, ours: Chooser, passed: Passed) -> tuple[Found, dict[str, Crossed]]:
        """The passings on different segments, and the crossing pairs and proximities. `ours` chooses among pairs."""
        rules, links = self.rules, self.links
        batches = converging(points, links, self.junctions, rules.radius, rules.proximity, rules.reach)
        arrivals = Converging(*joined((rows_of(found, ours(found.i, found.j)) for found in batches), 7))
        pairs = self._at_waypoints(points, arrivals, rules.radius, passed)
        if not self._watched:
            none = np.empty(0, np.intp)
            proximities = self._at_waypoints(points, arrivals, rules.proximity, passed)
            return Found(none, none, none > 0), {"pairs": pairs, "proximities": proximities}
        near = np.flatnonzero(arrivals.near)
        at_waypoints = meetings.legs_at_waypoints(points, links, arrivals.i[near], arrivals.j[near])
        between = self._legs_nearby(points, ours, rules.proximity, 0 if points.phase is None else _DITHER)
        candidates = Candidates(*joined([at_waypoints, *between]))
        passings, *crossing = meetings.meetings(points, links, candidates, rules.proximity, passed)
        mine, theirs = points.level_pairs(passings.a, passings.b, 1)
        adjacent = ((mine != theirs) & (np.abs(mine - theirs) <= rules.reach) & (mine * theirs > 0)).any(axis=0)
        if rules.crossing_count == "pairs":
            pairs = Crossed(*joined([pairs, *self._pairs_between_waypoints(points, ours)]))
        proximities, cut_off = (
            self._on_legs(points, a, b, (np.rint(time).astype(np.int64),) * 2, angle) for a, b, time, angle in crossing
        )
        found = Found(passings.a, passings.b, passings.angle < 90).where(adjacent)
        return found, {"pairs": pairs, "proximities": proximities, CUT_OFF: cut_off}

    def _legs_nearby(self, points: Points, ours: Chooser, within: float, seconds: int) -> Iterator[Candidates]:
        assert self._watched
        for found in meetings.legs_nearby(points, self.links, self._watched, within, self.rules.reach, seconds):
            yield Candidates(*rows_of(found, ours(found.a, found.b)))

    def _at_waypoints(self, points: Points, arrivals: Converging, within: float, passed: Passed) -> Crossed:
        i, j, approach, other, angle, _, _ = rows_of(arrivals, np.flatnonzero(arrivals.miss <= within))
        link, other = approach % len(self.links.route), other % len(self.links.route)
        place, level = self.junctions.waypoint[approach], _common_level(points, i, j, 0)
        found = Crossed(i, j, link, other, points.time[i], points.time[j], angle, place, level)
        # Two that merge or part here, and pass on the segment that they share, are a passing.
        segment = np.append(self.links.segment, -1)
        mine, theirs = ([segment[points.link[at - step]] for step in (0, 1)] for at in (i, j))
        shares = np.flatnonzero((mine[0] == theirs[0]) | (mine[0] == theirs[1]) | (mine[1] == theirs[0]))
        passing = shares[passed.between(i[shares] - 1, i[shares], j[shares])]
        return Crossed(*rows_of(found, np.delete(np.arange(len(i)), passing))) if len(passing) else found

    def _pairs_between_waypoints(self, points: Points, ours: Chooser) -> Iterator[Crossed]:
        links, arcs, step = self.links, self.links.arcs, max(self.longest_window, meetings.SLICE)
        for a, b, since in self._legs_nearby(points, ours, 0.1, step):
            one, other = points.link[a], points.link[b]
            keep = np.flatnonzero(
                (links.shared_waypoint(one, other) < 0) & (np.abs(arcs.cosine(one, other)) < PARALLEL)
            )
            a, b, since = rows_of((a, b, since), keep[arcs.cross(one[keep], other[keep])])
            one, other = points.link[a], points.link[b]
            point, angle = arcs.intersection(one, other), np.degrees(np.arccos(arcs.cosine(one, other)))
            mine, theirs = (
                points.time[leg] + arcs.share_abeam(link, point) * (points.time[leg + 1] - points.time[leg])
                for leg, link in ((a, one), (b, other))
            )
            window = crossing_window(self.rules.radius, points.speed[a], points.speed[b], angle) * 3600
            # Two legs may be found in several slices of time, and count in that of their crossing.
            keep = np.flatnonzero(
                (np.abs(mine - theirs + points.dither(a, b)) <= window) & ((mine + theirs) / 2 // step == since // step)
            )
            keep = keep[~meetings.follow_one_bend(points, links, a[keep], b[keep])]
            times = np.rint(mine[keep]).astype(np.int64), np.rint(theirs[keep]).astype(np.int64)
            yield self._on_legs(points, a[keep], b[keep], times, angle[keep])

    def _on_legs(self, points: Points, a: Ints, b: Ints, times: tuple[Ints, Ints], angle: Floats) -> Crossed:
        one, other = points.link[a], points.link[b]
        return Crossed(a, b, one, other, *times, angle, self._places(one, other), _common_level(points, a, b, 1))

    def _places(self, one: Ints, other: Ints) -> Ints:
        """Where two links cross: a waypoint of theirs if one is near. Direct flights cross anywhere, so to a degree."""
        links, network = self.links, self.network
        place = links.shared_waypoint(one, other)
        one, other = one[place < 0], other[place < 0]
        point = links.arcs.intersection(one, other)
        ends = np.stack([links.start[one], links.end[one], links.start[other], links.end[other]])
        distance = RADIUS * norm(network.directions[:, ends] - point[:, None])
        step = np.where(links.pooled[one] | links.pooled[other], 60, 1)
        north, east = (np.rint(degrees * 60 / step).astype(np.int64) * step for degrees in to_degrees(point))
        position = len(network.names) + (north + 90 * 60) * _MINUTES_ROUND + (east + 180 * 60) % _MINUTES_ROUND
        nearest = ends[distance.argmin(axis=0), np.arange(len(one))]
        place[place < 0] = np.where(distance.min(axis=0) <= self.rules.proximity, nearest, position)
        return place


def _common_level(points: Points, a: Ints, b: Ints, ahead: int) -> Ints:
    mine, theirs = points.level_pairs(a, b, ahead)
    return np.asarray((mine * (mine == theirs)).max(axis=0))


def by_place(name: str, found: Crossed, links: Links, speed: Floats) -> pl.DataFrame:
    """Sums by KEYS, where `name` is pairs or proximities. The angles of rarely flown direct legs go in steps of 10°."""
    routes = links.route[found.link], links.route[found.other_link]
    step = np.where(links.pooled[found.link] | links.pooled[found.other_link], 10, 1)
    angle = (np.rint(found.angle / step) * step).astype(np.int16)
    keys = found.place.astype(np.int64), np.minimum(*routes), np.maximum(*routes), angle
    counts = {what: pl.len().cast(pl.Int64) * int(what == name) for what in ("pairs", "proximities")}
    frame = pl.DataFrame({**dict(zip(KEYS, keys, strict=True)), "same": found.level > 0, "speeds": speed.astype(float)})
    # Speeds are summed as whole numbers, which add up the same in any order.
    speeds = (pl.col("speeds") * 100).round().cast(pl.Int64).sum()
    return frame.group_by(KEYS).agg(pl.col("same").sum().cast(pl.Int64), speeds, **counts)


def summed(frames: list[pl.DataFrame]) -> pl.DataFrame:
    return pl.concat(frames).group_by(KEYS).sum()


def place_positions(network: Network, places: Ints) -> tuple[Floats, Floats]:
    """Degrees north and east."""
    north, east = np.divmod(places - len(network.names), _MINUTES_ROUND)
    named, waypoint = places < len(network.names), np.minimum(places, len(network.names) - 1)
    return np.where(named, network.latitude[waypoint], north / 60 - 90), np.where(
        named, network.longitude[waypoint], east / 60 - 180
    )


def place_names(network: Network, places: Ints) -> pl.Series:
    """A waypoint's name, or a position as a flight plan writes it."""

    def name(place: int, north: int, east: int) -> str:
        if place < len(network.names):
            return network.names[place]
        minutes = [f"{abs(each) % 60:02}" if north % 60 or east % 60 else "" for each in (north, east)]
        return f"{abs(north) // 60:02}{minutes[0]}{'NS'[north < 0]}{abs(east) // 60:03}{minutes[1]}{'EW'[east < 0]}"

    distinct, which = np.unique(places, return_inverse=True)
    minutes = (np.rint(degrees * 60).astype(int).tolist() for degrees in place_positions(network, distinct))
    return pl.Series(list(map(name, distinct.tolist(), *minutes)), dtype=pl.String).gather(which)
