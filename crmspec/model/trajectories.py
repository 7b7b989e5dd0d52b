"""Surveillance tracks as straight legs in Earth-centred space, which has no seam at the antimeridian or the poles."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]

# Times are whole milliseconds, so that sums and comparisons are exact however the data is split.
SECOND = 1000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE

# WGS 84, in NM.
_RADIUS = 6378137 / 1852
_ECCENTRICITY_SQUARED = 6.69437999014e-3
# So many fit the processor's cache.
_POINTS_A_BLOCK = 2**14


def to_space(latitude: Floats, longitude: Floats) -> Floats:
    """Points on the ellipsoid, as three rows x, y, z in NM."""
    if np.ndim(latitude) == 1 and len(latitude) > _POINTS_A_BLOCK:
        blocks = (slice(at, at + _POINTS_A_BLOCK) for at in range(0, len(latitude), _POINTS_A_BLOCK))
        return np.concatenate([to_space(latitude[block], longitude[block]) for block in blocks], axis=1)
    sine, longitude = np.sin(np.radians(latitude)), np.radians(longitude)
    normal = _RADIUS / np.sqrt(1 - _ECCENTRICITY_SQUARED * sine**2)
    from_axis = normal * np.sqrt(1 - sine**2)
    height = normal * (1 - _ECCENTRICITY_SQUARED) * sine
    return np.stack([from_axis * np.cos(longitude), from_axis * np.sin(longitude), height])


def to_degrees(points: Floats) -> tuple[Floats, Floats]:
    """The latitude and longitude of points on or just under the ellipsoid."""
    x, y, z = points
    return np.degrees(np.arctan2(z, (1 - _ECCENTRICITY_SQUARED) * np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def dot(one: Floats, other: Floats) -> Floats:
    product: Floats = one[0] * other[0]
    product += one[1] * other[1]
    product += one[2] * other[2]
    return product


def norm(vectors: Floats) -> Floats:
    return np.sqrt(dot(vectors, vectors))


def horizontal(vectors: Floats, at: Floats) -> Floats:
    """The vectors without their vertical part at the given points."""
    up = at * np.array([[1.0], [1.0], [1 / (1 - _ECCENTRICITY_SQUARED)]])
    level: Floats = vectors - up * (dot(vectors, up) / dot(up, up))
    return level


def expand(first: Integers, last: Integers) -> tuple[Integers, Integers]:
    """Every whole number of each range first..last, and beside it the index of its range."""
    counts = np.maximum(last - first + 1, 0)
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (first - (np.cumsum(counts) - counts))[owner]


def stable_order(keys: Integers) -> Integers:
    """A stable `argsort`. To sort the keys with their places in their low bits is several times faster."""
    lowest, bits = int(keys.min(initial=2**62)), len(keys).bit_length()
    if (int(keys.max(initial=lowest)) - lowest).bit_length() + bits > 63:
        return np.argsort(keys, kind="stable")
    packed: Integers = (keys - lowest) << bits | np.arange(len(keys))
    packed.sort()
    packed &= 2**bits - 1
    return packed


@dataclass(frozen=True)
class Trajectories:
    """Samples in order of aircraft, then time. Leg i runs from sample i to sample i + 1, where `joined[i]` holds.

    A stretch is an unbroken run of legs. Every sample belongs to one.
    """

    aircraft: Integers
    time: Integers
    points: Floats
    altitude: Floats
    joined: Flags

    @cached_property
    def last(self) -> Integers:
        """The last sample of each stretch."""
        return np.flatnonzero(~self.joined)

    @cached_property
    def first(self) -> Integers:
        return np.concatenate([[0], self.last + 1])[:-1]

    @cached_property
    def stretch(self) -> Integers:
        """The stretch of each sample."""
        return np.repeat(np.arange(len(self.last)), self.last - self.first + 1)

    @cached_property
    def _steps(self) -> Floats:
        steps = np.zeros_like(self.points)
        np.subtract(self.points[:, 1:], self.points[:, :-1], out=steps[:, :-1])
        return steps

    @cached_property
    def leg_length(self) -> Floats:
        return norm(self._steps) * self.joined

    @cached_property
    def velocity(self) -> Floats:
        """Of each leg, in NM a millisecond."""
        duration = np.where(self.joined, np.diff(self.time, append=0), 1)
        return self._steps / duration

    @cached_property
    def _clock(self) -> tuple[Integers, Integers]:
        """A time that rises through all samples, so that one search finds any leg, and each stretch's shift."""
        span = self.time[self.last] - self.time[self.first] + 1
        shift = np.cumsum(span) - span - self.time[self.first]
        return self.time + shift[self.stretch], shift

    def leg_at(self, stretch: Integers, time: Integers) -> Integers:
        """The leg that each stretch flies at a time within it. At a sample, that is the leg which starts there."""
        clock, shift = self._clock
        return np.minimum(np.searchsorted(clock, time + shift[stretch], side="right") - 1, self.last[stretch] - 1)

    def leg_among(self, first: Integers, last: Integers, time: Integers) -> Integers:
        """Likewise, and faster, where it is known to be one of a few legs from `first` to `last`."""
        for power in reversed(range(int((last - first).max(initial=0)).bit_length())):
            later = np.minimum(first + 2**power, last)
            first = np.where(self.time[later] <= time, later, first)
        return first

    def point_at(self, leg: Integers, time: Integers | Floats) -> Floats:
        return self.points.take(leg, axis=1) + self.velocity.take(leg, axis=1) * (time - self.time[leg])

    def altitude_at(self, leg: Integers, time: Integers | Floats) -> Floats:
        share = (time - self.time[leg]) / (self.time[leg + 1] - self.time[leg])
        return self.altitude[leg] + share * (self.altitude[leg + 1] - self.altitude[leg])

    def mean_velocity(self, leg: Integers, time: Integers, reach: int) -> Floats:
        """In kt, from `reach` before the time to as long after it. One leg alone is too short to give a direction."""
        stretch = self.stretch[leg]
        before = np.maximum(time - reach, self.time[self.first[stretch]])
        after = np.minimum(time + reach, self.time[self.last[stretch]])
        start, end = (self.point_at(self.leg_at(stretch, moment), moment) for moment in (before, after))
        velocity: Floats = (end - start) * (HOUR / np.maximum(after - before, 1))
        return velocity
