"""Counting passings, pairs at a gate and crossing pairs among flights whose times at every waypoint are known.

Times are whole seconds. Levels are steps on the scale of flight levels, and 0 is a level outside the band.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from crmspec.model.number import Number
from crmspec.model.pairing import Floats, Ints, Mask, Pairs, close_pairs, ranges

SAME_TRACK = 5.0  # deg: tracks this close to 0° or 180° apart are one track
WINDOW_SPEED = 480.0  # kt: turns the occupancy window into a time


def crossing_window(radius: Number, speed: Number, other_speed: Number, angle: Number) -> Number:
    """The most that two flights' times at a crossing can differ (h) if they come within `radius` of each other.

    Sh · Vrel / (V · V2 · sin θ), in NM, kt and deg (EUR/SAM Corridor 2016, equation A2.13).
    """
    theta = np.radians(angle)
    relative = np.sqrt(speed**2 + other_speed**2 - 2 * speed * other_speed * np.cos(theta))
    window: Number = radius * relative / (speed * other_speed * np.sin(theta))
    return window


def angle_between(heading: Number, other: Number) -> Floats:
    """From 0° for one direction to 180° for opposite ones. Headings run from 0° to 360°."""
    return np.asarray(180 - np.abs(180 - np.abs(heading - other)))


def is_crossing(angle: Floats) -> Mask:
    return (angle > SAME_TRACK) & (angle < 180 - SAME_TRACK)


@dataclass(frozen=True)
class Links:
    """The network. A link is one segment of one route, flown one way; routes may share a segment."""

    start: Ints
    end: Ints
    segment: Ints
    route: Ints
    length: Floats
    heading_out: Floats
    heading_in: Floats

    @cached_property
    def path(self) -> Ints:
        """A path is a segment flown one way, on whichever route. Paths 2k and 2k + 1 are the two ways of segment k."""
        return np.asarray(2 * self.segment + (self.start < self.end))

    @property
    def paths(self) -> int:
        return 2 * int(self.segment.max()) + 2

    @cached_property
    def meeting(self) -> Pairs:
        """Links of different routes and segments that end at one waypoint, each pair in both orders."""
        order = np.argsort(self.end, kind="stable")
        first, last = (np.searchsorted(self.end[order], self.end, side) for side in ("left", "right"))
        one, other = np.repeat(np.arange(len(order)), last - first), order[ranges(first, last - first)]
        apart = (self.route[one] != self.route[other]) & (self.segment[one] != self.segment[other])
        return one[apart], other[apart]

    @cached_property
    def forks(self) -> list[tuple[int, int]]:
        """Links of different segments that leave one waypoint on the same track."""
        leaving: dict[int, dict[int, int]] = {}
        for link, (start, segment) in enumerate(zip(self.start.tolist(), self.segment.tolist(), strict=True)):
            leaving.setdefault(start, {}).setdefault(segment, link)
        pairs = [pair for links in leaving.values() for pair in combinations(links.values(), 2)]
        one, other = np.array(pairs, np.intp).reshape(-1, 2).T
        return [
            pairs[k]
            for k in np.flatnonzero(angle_between(self.heading_out[one], self.heading_out[other]) <= SAME_TRACK)
        ]


@dataclass(frozen=True)
class Points:
    """Flights one after another, a point for each waypoint in the order flown.

    `link` leads to the next point, or is -1. `before` is the level last reported and `after` the next one, so a
    flight is at before[p] or after[p] at point p, and at before[p] or after[p + 1] on the way from it.
    """

    time: Ints
    link: Ints
    before: Ints
    after: Ints


class Found(NamedTuple):
    """Pairs of points, i < j, and whether their flights go the same way."""

    i: Ints
    j: Ints
    same: Mask

    def where(self, keep: Mask | Ints) -> "Found":
        return Found(self.i[keep], self.j[keep], self.same[keep])


def passings(points: Points, links: Links, reach: int, window: int) -> Iterator[tuple[Found, Pairs]]:
    """Passings at levels up to `reach` steps apart, each as the points that start the two legs.

    Beside them come the same-direction pairs that enter a segment within `window`, which give the relative speed.
    """
    legs = np.flatnonzero(points.link >= 0)
    link = points.link[legs]
    enter, leave = points.time[legs], points.time[legs + 1]
    upward = (links.start < links.end)[link]
    # Times at the segment's two ends, whichever way it is flown: a passing is then a change of sign.
    low, high = np.where(upward, enter, leave), np.where(upward, leave, enter)
    levels = points.before[legs], points.after[legs + 1]
    ties = []
    for a, b in close_pairs(links.segment[link], levels, enter, np.maximum(leave, enter + window), range(1, reach + 1)):
        found = Found(legs[a], legs[b], upward[a] == upward[b])
        order = (low[a] - low[b]) * (high[a] - high[b])
        ties.append(found.where(np.flatnonzero(order == 0)))
        near = np.flatnonzero(found.same & (np.abs(enter[a] - enter[b]) <= window))
        yield found.where(np.flatnonzero(order < 0)), (found.i[near], found.j[near])
    none = np.empty(0, np.intp)
    if ties:
        yield _passings_at_waypoints(points, links, Found(*map(np.concatenate, zip(*ties, strict=True)))), (none, none)
    for found in _fork_passings(points, links, legs, reach):
        yield found, (none, none)


def _passings_at_waypoints(points: Points, links: Links, ties: Found) -> Found:
    """One passing for each spell abreast, unless the order is known to be the same before it and after."""
    step = np.where(ties.same, 1, -1)
    i, j = ties.i, ties.j
    first, order_before = _follow_tie(points, links, (i, j), -1, -step)
    _, order_after = _follow_tie(points, links, (i, j), 1, step)
    _, once = np.unique((first[0].astype(np.int64) << 32) | first[1], return_index=True)
    return ties.where(once[~ties.same[once] | (order_before[once] * order_after[once] <= 0)])


def _follow_tie(points: Points, links: Links, legs: Pairs, i_step: int, j_step: Ints) -> tuple[Pairs, Ints]:
    """Follow two flights along the segments they share while they are abreast: the legs reached, and the lead there."""
    i, j = legs[0].copy(), legs[1].copy()
    lead = np.zeros(len(i), np.int64)
    segment = np.append(links.segment, -1)
    going = np.arange(len(i))
    while len(going):
        lead[going] = points.time[i[going] + (i_step > 0)] - points.time[j[going] + (j_step[going] > 0)]
        going = going[lead[going] == 0]
        onward = segment[points.link[i[going] + i_step]]
        going = going[(onward >= 0) & (onward == segment[points.link[j[going] + j_step[going]]])]
        i[going] += i_step
        j[going] += j_step[going]
    return (i, j), lead


def _fork_passings(points: Points, links: Links, legs: Ints, reach: int) -> Iterator[Found]:
    """Passings between segments that fork on the same track, over the length of the shorter."""
    if not links.forks or not len(legs):
        return
    order = np.argsort(links.segment[points.link[legs]], kind="stable")
    legs = legs[order]
    bounds = np.searchsorted(links.segment[points.link[legs]], np.arange(links.segment.max() + 2))
    met: set[tuple[int, int]] = set()
    for fork in links.forks:
        branches = [legs[bounds[segment] : bounds[segment + 1]] for segment in links.segment[list(fork)]]
        if len(branches[0]) and len(branches[1]):
            yield from _passings_in_fork(points, links, fork, branches, reach, met)


def _passings_in_fork(
    points: Points, links: Links, fork: tuple[int, int], branches: list[Ints], reach: int, met: set[tuple[int, int]]
) -> Iterator[Found]:
    legs = np.concatenate(branches)
    link = points.link[legs]
    outward = links.start[link] == links.start[fork[0]]
    root = legs + ~outward
    near = points.time[root]
    share = links.length[list(fork)].min() / links.length[link]
    far = near + np.rint((points.time[legs + outward] - near) * share).astype(np.int64)
    beyond = np.append(links.segment, -1)[points.link[np.where(outward, legs - 1, legs + 1)]]
    levels = points.before[legs], points.after[legs + 1]
    spell = np.minimum(near, far), np.maximum(near, far)
    for a, b in close_pairs(np.zeros_like(legs), levels, *spell, range(1, reach + 1)):
        keep = (a < len(branches[0])) & (b >= len(branches[0])) & ((near[a] - near[b]) * (far[a] - far[b]) <= 0)
        # A meeting at the fork itself may also show on the segments beyond it, or in another fork.
        for k in np.flatnonzero(keep & (near[a] == near[b])):
            meeting = min(root[a[k]], root[b[k]]), max(root[a[k]], root[b[k]])
            keep[k] = meeting not in met and not beyond[a[k]] == beyond[b[k]] >= 0
            met.add(meeting)
        a, b = a[keep], b[keep]
        yield Found(np.minimum(legs[a], legs[b]), np.maximum(legs[a], legs[b]), outward[a] == outward[b])


def pairs_within(points: Points, at: Ints, site: Ints, window: int | Ints, apart: range) -> Iterator[Pairs]:
    """Pairs among the points `at`, as places in it: at one place, and at most `window` after the earlier one."""
    time = points.time[at]
    return close_pairs(site, (points.before[at], points.after[at]), time, time + window, apart)


class Crossed(NamedTuple):
    """Pairs of arrivals on different routes through one waypoint."""

    a: Ints
    b: Ints
    angle: Floats
    miss: Floats  # NM: their closest approach, on straight tracks


@dataclass(frozen=True)
class Junctions:
    """How flights can reach the waypoints that routes share.

    An approach is a link's number for a flight that arrives by it, and that plus the number of links for a flight
    that starts on it.
    """

    waypoint: Ints
    route: Ints
    heading: Floats
    angles: Floats  # the least and the greatest angle at which each approach crosses another route; NaN for none
    shared: Mask

    @classmethod
    def of(cls, links: Links, only: Ints | None = None) -> "Junctions":
        waypoint = np.concatenate([links.end, links.start])
        route, heading = np.tile(links.route, 2), np.concatenate([links.heading_in, links.heading_out])
        angles, shared = np.full((2, len(waypoint)), np.nan), np.zeros(len(waypoint), bool)
        order = np.argsort(waypoint, kind="stable")
        for here in np.split(order, np.flatnonzero(np.diff(waypoint[order])) + 1):
            if len(set(route[here].tolist())) > 1 and (only is None or waypoint[here[0]] in only):
                angle = angle_between(heading[here, None], heading[here])
                angle[~is_crossing(angle) | (route[here, None] == route[here])] = np.nan
                angles[:, here] = np.fmin.reduce(angle, axis=1), np.fmax.reduce(angle, axis=1)
                shared[here] = True
        return cls(waypoint, route, heading, angles, shared)

    def arrivals(self, points: Points) -> Pairs:
        """The points at shared waypoints and in the band, and the approach to each."""
        arriving = np.roll(points.link, 1)
        approach = np.where(arriving >= 0, arriving, points.link + len(self.shared) // 2)
        flown = (arriving >= 0) | (points.link >= 0)
        at = np.flatnonzero(self.shared[approach] & flown & ((points.before | points.after) > 0))
        return at, approach[at]

    def longest_windows(self, radius: float, speeds: Floats) -> Ints:
        """For each approach, a time (s) that no window exceeds. Windows are longest at the extremes."""
        if not len(speeds):
            return np.zeros(len(self.shared), np.int64)
        slow, fast = float(speeds.min()), float(speeds.max())
        windows = np.array([crossing_window(radius, slow, other, self.angles) for other in (slow, fast)])
        return np.asarray(np.ceil(np.nan_to_num(windows.max(axis=(0, 1))) * 3600), np.int64)


def crossing_pairs(
    points: Points, junctions: Junctions, arrivals: Pairs, speed: Floats, radius: float, reach: int
) -> Iterator[Crossed]:
    """Arrivals at the same or adjacent levels within the crossing window for their own speeds and headings."""
    at, approach = arrivals
    time, route, heading = points.time[at], junctions.route[approach], junctions.heading[approach]
    longest = junctions.longest_windows(radius, speed)[approach]
    east, north = (speed * part(np.radians(junctions.heading))[approach] for part in (np.sin, np.cos))
    for a, b in pairs_within(points, at, junctions.waypoint[approach], longest, range(reach + 1)):
        keep = np.flatnonzero(route[a] != route[b])
        a, b = a[keep], b[keep]
        # The window solved for the radius, with V · V2 · sin θ and Vrel taken from the two velocities.
        east_a, north_a, east_b, north_b = east[a], north[a], east[b], north[b]
        swept = np.abs((time[a] - time[b]) * (east_a * north_b - north_a * east_b)) / 3600
        relative = np.sqrt((east_a - east_b) ** 2 + (north_a - north_b) ** 2)
        keep = np.flatnonzero(swept <= radius * relative)
        angle = angle_between(heading[a[keep]], heading[b[keep]])
        crossing = is_crossing(angle)
        keep = keep[crossing]
        yield Crossed(a[keep], b[keep], angle[crossing], swept[keep] / relative[keep])
