"""Flights that arrive at one waypoint at about one time."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from crmspec.model.arcs import SAME_TRACK
from crmspec.model.counting import Points, angle_between, crossing_window, is_crossing, pairs_within
from crmspec.model.links import Links
from crmspec.model.pairing import Floats, Ints, Mask, Pairs, equal_pairs

# deg. Segments that leave a waypoint closer together than this stay near each other too long to be found from there.
SHARP = 30.0
_MOST_APPROACHES = 64  # beyond which every angle is taken to occur
_SLOWER_LEG = 1.3  # how much longer than at the flight's mean speed a few miles may take
_ROUNDING = 60  # s


@dataclass(frozen=True)
class Junctions:
    """How flights can reach the waypoints that routes or direct legs share.

    An approach is a link's number for a flight that arrives by it, and that plus the number of links for a flight
    that starts on it.
    """

    waypoint: Ints
    route: Ints  # each direct segment is like a route of its own
    heading: Floats
    angles: Floats  # the least and the greatest angle at which each approach crosses another; NaN for none
    spread: Floats  # the most that two aircraft 1 NM apart can be from the waypoint, in sum
    shared: Mask

    @classmethod
    def of(cls, links: Links, only: Ints | None = None) -> "Junctions":
        waypoint = np.concatenate([links.end, links.start])
        heading = np.concatenate([links.heading_in, links.heading_out])
        outward = np.concatenate([(links.heading_in + 180) % 360, links.heading_out])
        route = np.tile(np.where(links.direct, links.route + links.segment, links.route), 2)
        any_route = np.zeros(waypoint.max(initial=0) + 1, route.dtype)
        any_route[waypoint] = route
        shared = (np.bincount(waypoint, route != any_route[waypoint]) > 0)[waypoint]
        if only is not None:
            shared &= np.isin(waypoint, only)
        flown = shared & np.tile(links.legs > 0, 2)
        crowded = (np.bincount(waypoint, flown) > _MOST_APPROACHES)[waypoint]
        few = np.flatnonzero(flown & ~crowded)
        one, other = (few[each] for each in equal_pairs(waypoint[few], waypoint[few]))
        angle = angle_between(heading[one], heading[other])
        crossing = is_crossing(angle) & (route[one] != route[other])
        angles = np.where(crowded, np.array([[SAME_TRACK], [180 - SAME_TRACK]]), np.nan)
        np.fmin.at(angles[0], one[crossing], angle[crossing])
        np.fmax.at(angles[1], one[crossing], angle[crossing])
        segment, sharpest = np.tile(links.segment, 2), np.full(len(any_route), 180.0)
        apart = segment[one] != segment[other]
        np.minimum.at(sharpest, waypoint[one[apart]], angle_between(outward[one[apart]], outward[other[apart]]))
        spread = 1 / np.sin(np.radians(np.maximum(sharpest[waypoint] * ~crowded, SHARP)) / 2)
        return cls(waypoint, route, heading, angles, spread, shared)

    @cached_property
    def velocity(self) -> Floats:
        """East and north, at a speed of 1."""
        return np.stack([np.sin(np.radians(self.heading)), np.cos(np.radians(self.heading))])

    def arrivals(self, points: Points) -> Pairs:
        """The points at shared waypoints and in the band, and the approach to each."""
        arriving = np.roll(points.link, 1)
        approach = np.where(arriving >= 0, arriving, points.link + len(self.shared) // 2)
        flown = (arriving >= 0) | (points.link >= 0)
        at = np.flatnonzero(self.shared[approach] & flown & ((points.before | points.after) > 0))
        return at, approach[at]

    def longest_window(self, approach: Ints, radius: float, speeds: Floats) -> Ints:
        """For each approach, a time (s) that no crossing window exceeds. Windows are longest at the extremes."""
        if len(approach) > len(self.shared):
            return self.longest_window(np.arange(len(self.shared)), radius, speeds)[approach]
        slow, fast = float(speeds.min(initial=1e4)), float(speeds.max(initial=1))
        windows = np.array([crossing_window(radius, slow, other, self.angles[:, approach]) for other in (slow, fast)])
        return np.asarray(np.ceil(np.nan_to_num(windows.max(axis=(0, 1))) * 3600), np.int64)


class Converging(NamedTuple):
    """Pairs of points at one waypoint, with the first one's approach, and whether they may come within `proximity`.

    `miss` is their closest approach in NM if both kept their arriving headings. It is infinite where they do not cross.
    """

    i: Ints
    j: Ints
    approach: Ints
    other_approach: Ints
    angle: Floats
    miss: Floats
    near: Mask


def converging(
    points: Points, links: Links, junctions: Junctions, radius: float, proximity: float, reach: int
) -> Iterator[Converging]:
    """Arrivals by different paths, at the same or adjacent levels, that may come within `radius` or `proximity`."""
    at, approach = junctions.arrivals(points)
    time, speed = points.time[at], points.speed[at]
    segment = np.append(links.segment, -1)
    came, goes = segment[points.link[at - 1]], segment[points.link[at]]
    low, high = np.minimum(came, goes), np.maximum(came, goes)
    through, slack = (low + 1 << 32) | high, 1 if points.phase is None else _ROUNDING
    miles = junctions.spread[approach] * (proximity * _SLOWER_LEG * 3600)
    longest = junctions.longest_window(approach, max(radius, proximity), speed)
    longest = np.maximum(longest, (miles / speed.min(initial=1e4)).astype(np.int64)) + slack
    close_by, route = miles / speed + slack, junctions.route[approach]
    east, north = (speed * junctions.velocity[axis][approach] for axis in (0, 1))
    for a, b in pairs_within(points, at, junctions.waypoint[approach], longest, range(reach + 1)):
        keep = np.flatnonzero(through[a] != through[b])
        a, b = a[keep], b[keep]
        lead = np.abs(time[a] - time[b] + (0 if points.phase is None else points.dither(at[a], at[b])))
        # The window solved for the radius, with V · V2 · sin θ and Vrel taken from the two velocities.
        east_a, north_a, east_b, north_b = east[a], north[a], east[b], north[b]
        swept = lead * np.abs(east_a * north_b - north_a * east_b) / 3600
        miss = swept / np.sqrt((east_a - east_b) ** 2 + (north_a - north_b) ** 2 + 1e-12)
        near = lead <= np.maximum(close_by[a], close_by[b])
        keep = np.flatnonzero((miss <= max(radius, proximity)) | near)
        a, b, miss, near = a[keep], b[keep], miss[keep], near[keep]
        angle = angle_between(junctions.heading[approach[a]], junctions.heading[approach[b]])
        # At a bend, flights on one path arrive at an angle. One of them may also start or end there.
        one_path = route[a] == route[b]
        for ending, other in ((a, b), (b, a)):
            one_path |= (low[ending] < 0) & ((high[ending] == low[other]) | (high[ending] == high[other]))
        miss[one_path | ~is_crossing(angle)] = np.inf
        yield Converging(at[a], at[b], approach[a], approach[b], angle, miss, near)
