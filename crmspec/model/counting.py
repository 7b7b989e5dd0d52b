"""Counting passings on a segment, and pairs at a waypoint, among flights whose times at every waypoint are known.

Times are whole seconds. Levels are steps on the scale of flight levels, and 0 is a level outside the band.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from crmspec.model.arcs import SAME_TRACK
from crmspec.model.links import Links
from crmspec.model.number import Number
from crmspec.model.pairing import Floats, Ints, Mask, Pairs, close_pairs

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
class Points:
    """Flights one after another, a point for each waypoint in the order flown.

    `link` leads to the next point, or is -1. `before` is the level last reported and `after` the next one, so a
    flight is at before[p] or after[p] at point p, and at before[p] or after[p + 1] on the way from it.
    `flight` and `speed` are those of each point's flight. So is `phase`, which is an arbitrary number of seconds for a
    flight whose times are whole minutes, and otherwise NaN. It is None where no flight has such times.
    """

    time: Ints
    link: Ints
    before: Ints
    after: Ints
    flight: Ints
    speed: Floats
    phase: Floats | None

    def dither(self, i: Ints, j: Ints) -> Floats:
        """Seconds to add to the times of one flight when it is compared with another.

        Times in whole minutes differ by whole minutes, so a window of ±54 s would catch 60 s of traffic and not 108.
        With up to 30 s added, evenly spread, any window catches its true share. Method: crmspec's own.
        """
        if self.phase is None:
            return np.zeros(len(i))
        return np.nan_to_num((self.phase[i] - self.phase[j]) % 60 - 30)

    def level_pairs(self, a: Ints, b: Ints, ahead: int) -> Pairs:
        """The four pairs of levels that two flights may have: at points, or with `ahead` 1 on the legs from them."""
        mine, theirs = (np.stack([self.before[at], self.after[at + ahead]]).astype(np.int16) for at in (a, b))
        return np.repeat(mine, 2, axis=0), np.tile(theirs, (2, 1))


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


def _passings_at_waypoints(points: Points, links: Links, ties: Found) -> Found:
    """One passing for each spell abreast, unless the order is known to be the same before it and after."""
    step = np.where(ties.same, 1, -1)
    i, j = ties.i, ties.j
    first, order_before = _follow_tie(points, links, (i, j), -1, -step)
    _, order_after = _follow_tie(points, links, (i, j), 1, step)
    _, once = np.unique((first[0].astype(np.int64) << 32) | first[1], return_index=True)
    return ties.where(once[order_before[once] * order_after[once] <= 0])


def _follow_tie(points: Points, links: Links, legs: Pairs, i_step: int, j_step: Ints) -> tuple[Pairs, Floats]:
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
    # Flights that merge or part within one minute were as likely to pass as not.
    fly_on = (points.link[i + i_step] >= 0) & (points.link[j + j_step] >= 0)
    return (i, j), np.where((lead == 0) & fly_on, points.dither(i, j), lead)


def pairs_within(points: Points, at: Ints, site: Ints, window: int | Ints, apart: range) -> Iterator[Pairs]:
    """Pairs among the points `at`, as places in it: at one place, and at most `window` after the earlier one."""
    time = points.time[at]
    return close_pairs(site, (points.before[at], points.after[at]), time, time + window, apart)
