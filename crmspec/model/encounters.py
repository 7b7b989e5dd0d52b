"""The search for spells in which two aircraft are within a horizontal distance, and their closest approach.

Time is cut into slices. A k-d tree finds the pairs that could come close within a slice, with a bound that loses
none. For those, each interval in which both fly one straight leg is solved exactly, so no common clock is needed.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from crmspec.model.arcs import SAME_TRACK
from crmspec.model.trajectories import (
    SECOND,
    Flags,
    Floats,
    Integers,
    Trajectories,
    dot,
    expand,
    horizontal,
    norm,
    stable_order,
)

SLICE = 60 * SECOND
# Directions and speeds are taken over this long either side of a moment.
VELOCITY_REACH = 30 * SECOND

# Work is done in blocks that fit the processor's cache, which also bounds memory in crowded airspace.
_VISITS_A_TREE = 20_000
_LEGS_A_BLOCK = 30_000
_SLOTS = 16_777_213
_SLICES_APART = 1e5  # NM on the tree's fourth axis: more than any two points on Earth


@dataclass(frozen=True)
class _Columns:
    """Arrays of one length."""

    def take(self, rows: NDArray[Any] | slice) -> Self:
        columns = [getattr(self, field.name) for field in fields(self)]
        if isinstance(rows, slice) or rows.dtype == bool:
            return type(self)(*(column[..., rows] for column in columns))
        return type(self)(*(column.take(rows, axis=-1) for column in columns))


@dataclass(frozen=True)
class _Visits(_Columns):
    """One stretch during one slice, in which it stays within `radius` of `centre`."""

    stretch: Integers
    start: Integers
    end: Integers
    first_leg: Integers
    last_leg: Integers
    centre: Floats
    radius: Floats


@dataclass(frozen=True)
class Spells(_Columns):
    """Unbroken times within range. The legs are those flown at the closest approach; aircraft a is the lower number."""

    leg_a: Integers
    leg_b: Integers
    start: Integers
    end: Integers
    closest: Integers
    distance: Floats


@dataclass(frozen=True)
class Approaches(_Columns):
    """How two aircraft stand at their closest: ft, kt, degrees between their tracks, and NM."""

    midpoint: Floats
    altitude_a: Floats
    altitude_b: Floats
    speed_a: Floats
    speed_b: Floats
    angle: Floats
    miss_distance: Floats


def find_spells(tracks: Trajectories, proximity: float, start: int, end: int, height: float = np.inf) -> Spells:
    """Every spell within `proximity` NM, cut off at `start` and `end`, which are multiples of SLICE.

    A spell that is not cut off may be left out if the two stay more than `height` ft apart in it.
    """
    visits = _visits(tracks, start, end)
    a, b = np.concatenate([np.zeros((2, 0), np.int64), *_near(visits, proximity)], axis=1)
    a, b = _within_height(tracks, visits, a, b, height, (visits.start == start) | (visits.end == end))
    size = max(1, int(_LEGS_A_BLOCK * len(visits.start) / max(np.sum(visits.last_leg - visits.first_leg + 1), 1)))
    blocks = ((a[at : at + size], b[at : at + size]) for at in range(0, len(a), size))
    found = [_joined(tracks, _solve(tracks, *_leg_pairs(tracks, visits, *block), proximity)) for block in blocks]
    if not found:
        nothing = np.zeros(0, np.int64)
        return Spells(nothing, nothing, nothing, nothing, nothing, np.zeros(0))
    spells = Spells(*(np.concatenate([getattr(block, field.name) for block in found]) for field in fields(Spells)))
    return _joined(tracks, spells.take(np.lexsort((spells.end, spells.start, _pair(tracks, spells)))))


def join(pair: Integers, start: Integers, end: Integers, distance: Floats) -> tuple[Integers, Integers, Integers]:
    """For pieces in order of pair and time: the first, the closest and the last piece of each unbroken spell."""
    opens = np.ones(len(pair), bool)
    opens[1:] = (pair[1:] != pair[:-1]) | (start[1:] != end[:-1])
    first = np.flatnonzero(opens)
    if not len(first):
        return first, first, first
    least = np.minimum.reduceat(distance, first)[np.cumsum(opens) - 1]
    ties = np.flatnonzero(distance == least)
    return first, ties[np.searchsorted(ties, first)], np.append(first[1:], len(pair)) - 1


def approaches(tracks: Trajectories, spells: Spells) -> Approaches:
    legs, time = (spells.leg_a, spells.leg_b), spells.closest
    a, b = (tracks.point_at(leg, time) for leg in legs)
    midpoint = (a + b) / 2
    along_a, along_b = (horizontal(tracks.mean_velocity(leg, time, VELOCITY_REACH), midpoint) for leg in legs)
    angle = _angle_between(along_a, along_b)
    bent = np.flatnonzero((angle > 90) & (angle < 180 - SAME_TRACK))
    retraced = _angle_beside(tracks, spells.take(bent), midpoint[:, bent])
    angle[bent] = np.where(retraced >= 180 - SAME_TRACK, retraced, angle[bent])
    altitude_a, altitude_b = (tracks.altitude_at(leg, time) for leg in legs)
    miss_distance = norm(horizontal(b - a, midpoint))
    return Approaches(midpoint, altitude_a, altitude_b, norm(along_a), norm(along_b), angle, miss_distance)


def _angle_between(one: Floats, other: Floats) -> Floats:
    return np.degrees(np.arctan2(norm(np.cross(one, other, axis=0)), dot(one, other)))


def _angle_beside(tracks: Trajectories, spells: Spells, midpoint: Floats) -> Floats:
    """The widest angle between the way that one aircraft came and the way that the other goes on.

    Two that pass beside a bend fly one stretch in opposite directions, though their tracks across the bend differ.
    """

    def along(leg: Integers, side: int) -> Floats:
        return horizontal(tracks.mean_velocity(leg, spells.closest + side * VELOCITY_REACH, VELOCITY_REACH), midpoint)

    return np.maximum(*(_angle_between(along(spells.leg_a, side), along(spells.leg_b, -side)) for side in (-1, 1)))


def separation(tracks: Trajectories, spells: Spells, time: Integers) -> tuple[Floats, Floats]:
    """At one moment of each spell: the distance between the two, and how far b is ahead along the track of a."""
    leg_a, leg_b = (tracks.leg_at(tracks.stretch[leg], time) for leg in (spells.leg_a, spells.leg_b))
    apart = tracks.point_at(leg_b, time) - tracks.point_at(leg_a, time)
    forward = tracks.mean_velocity(leg_a, time, VELOCITY_REACH)
    return norm(apart), dot(apart, forward) / np.maximum(norm(forward), 1e-9)


def _visits(tracks: Trajectories, start: int, end: int) -> _Visits:
    """In order of slice, then of stretch."""
    appears, leaves = np.maximum(tracks.time[tracks.first], start), np.minimum(tracks.time[tracks.last], end)
    stretch, number = expand(appears // SLICE, (leaves - 1) // SLICE)
    since, until = np.maximum(number * SLICE, appears[stretch]), np.minimum((number + 1) * SLICE, leaves[stretch])
    first_leg, last_leg = tracks.leg_at(stretch, since), tracks.leg_at(stretch, until - 1)
    before = np.cumsum(tracks.leg_length) - tracks.leg_length

    def flown(leg: Integers, time: Integers) -> Floats:
        share = (time - tracks.time[leg]) / (tracks.time[leg + 1] - tracks.time[leg])
        return before[leg] + share * tracks.leg_length[leg]

    # No point of a path is further from the middle of its chord than half the path's length.
    centre = (tracks.point_at(first_leg, since) + tracks.point_at(last_leg, until)) / 2
    radius = (flown(last_leg, until) - flown(first_leg, since)) / 2 + 1e-4
    return _Visits(stretch, since, until, first_leg, last_leg, centre, radius).take(stable_order(number))


def _near(visits: _Visits, proximity: float) -> Iterator[Integers]:
    """Blocks of the pairs of visits that could come within range, in two rows."""
    from scipy.spatial import KDTree

    number = visits.start // SLICE
    edges = np.unique(np.searchsorted(number, number[::_VISITS_A_TREE]))
    for low, high in zip(edges, [*edges[1:], len(number)], strict=False):
        in_block = visits.take(slice(low, high))
        centres = np.column_stack([*in_block.centre, (number[low:high] - number[low]) * _SLICES_APART])
        tree = KDTree(centres, balanced_tree=False, compact_nodes=False)
        a, b = tree.query_pairs(proximity + 2 * in_block.radius.max(), output_type="ndarray").T
        apart = norm(in_block.centre.take(a, axis=1) - in_block.centre.take(b, axis=1))
        near = apart <= proximity + in_block.radius[a] + in_block.radius[b]
        near &= (in_block.start[a] < in_block.end[b]) & (in_block.start[b] < in_block.end[a])
        yield np.stack([a[near], b[near]]) + low


def _within_height(
    tracks: Trajectories, visits: _Visits, a: Integers, b: Integers, height: float, cut_off: Flags
) -> tuple[Integers, Integers]:
    """All the pairs of visits of two stretches, if in one of them they may be within `height` or are `cut_off`."""
    change = np.cumsum(np.abs(np.diff(tracks.altitude, prepend=0)))
    altitude, leeway = tracks.altitude[visits.first_leg], change[visits.last_leg + 1] - change[visits.first_leg]
    close = (np.abs(altitude[a] - altitude[b]) <= height + leeway[a] + leeway[b] + 1) | cut_off[a]
    # Two pairs that share a slot only keep more than is needed.
    slot = (visits.stretch[a] * len(tracks.last) + visits.stretch[b]) % _SLOTS
    wanted = np.zeros(min(len(tracks.last) ** 2, _SLOTS), bool)
    wanted[slot[close]] = True
    kept = wanted[slot]
    return a[kept], b[kept]


def _leg_pairs(
    tracks: Trajectories, visits: _Visits, a: Integers, b: Integers
) -> tuple[Integers, Integers, Integers, Integers]:
    """Each leg of a with each leg of b that is flown at the same time, and the start and end of that time."""
    pair, leg_a = expand(visits.first_leg[a], visits.last_leg[a])
    start = np.maximum(np.maximum(visits.start[a], visits.start[b])[pair], tracks.time[leg_a])
    end = np.minimum(np.minimum(visits.end[a], visits.end[b])[pair], tracks.time[leg_a + 1])
    shared = start < end
    other, leg_a, start, end = b[pair[shared]], leg_a[shared], start[shared], end[shared]
    first, last = visits.first_leg[other], visits.last_leg[other]
    overlap_of, leg_b = expand(tracks.leg_among(first, last, start), tracks.leg_among(first, last, end - 1))
    return (
        leg_a[overlap_of],
        leg_b,
        np.maximum(start[overlap_of], tracks.time[leg_b]),
        np.minimum(end[overlap_of], tracks.time[leg_b + 1]),
    )


def _solve(
    tracks: Trajectories, leg_a: Integers, leg_b: Integers, start: Integers, end: Integers, proximity: float
) -> Spells:
    """The part of each interval in which |apart + closing · t| ≤ proximity, and the least value."""
    apart = tracks.point_at(leg_b, start) - tracks.point_at(leg_a, start)
    closing = tracks.velocity.take(leg_b, axis=1) - tracks.velocity.take(leg_a, axis=1)
    rate = np.maximum(dot(closing, closing), 1e-40)
    nearest = -dot(apart, closing) / rate
    moment = np.clip(nearest, 0, end - start)
    distance = norm(apart + closing * moment)
    rows = np.flatnonzero(distance <= proximity)
    start, nearest, rate, apart = start[rows], nearest[rows], rate[rows], apart.take(rows, axis=1)
    half = np.sqrt(np.maximum(nearest**2 + (proximity**2 - dot(apart, apart)) / rate, 0))
    enters, leaves, closest = (
        start + np.rint(np.clip(offset, 0, end[rows] - start)).astype(np.int64)
        for offset in (nearest - half, nearest + half, nearest)
    )
    return Spells(leg_a[rows], leg_b[rows], enters, leaves, closest, distance[rows])


def _pair(tracks: Trajectories, spells: Spells) -> Integers:
    return tracks.aircraft[spells.leg_a] << 32 | tracks.aircraft[spells.leg_b]


def _joined(tracks: Trajectories, pieces: Spells) -> Spells:
    first, best, last = join(_pair(tracks, pieces), pieces.start, pieces.end, pieces.distance)
    at = pieces.take(best)
    return Spells(at.leg_a, at.leg_b, pieces.start[first], pieces.end[last], at.closest, at.distance)
