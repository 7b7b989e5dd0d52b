"""Arcs of great circles: where they run, which lie near each other, and where two cross or coincide."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from crmspec.model.pairing import Ints, Mask, Pairs, close_pairs
from crmspec.model.trajectories import Floats, dot, norm, to_space

SAME_TRACK = 5.0  # deg: tracks this close to 0° or 180° apart are one track
PARALLEL = float(np.cos(np.radians(SAME_TRACK)))  # the least cosine between two such tracks, without its sign
RADIUS = 3440.065  # NM
_ON_THE_LINE = 1e-9


class Stretches(NamedTuple):
    """Parts of arcs, between two shares of their lengths."""

    arc: Ints
    low: Floats
    high: Floats

    @classmethod
    def whole(cls, arc: Ints) -> "Stretches":
        return cls(arc, np.zeros(len(arc)), np.ones(len(arc)))


def directions(latitude: Floats, longitude: Floats) -> Floats:
    """Unit vectors from the centre of the Earth, as three rows."""
    points = to_space(np.asarray(latitude, float), np.asarray(longitude, float))
    return points / norm(points)


@dataclass(frozen=True)
class Arcs:
    """Each arc leaves `start` towards `ahead`, and turns about `pole` through `angle` radians. Vectors are 1 long."""

    start: Floats
    ahead: Floats
    pole: Floats
    angle: Floats

    @classmethod
    def between(cls, start: Floats, end: Floats) -> "Arcs":
        pole: Floats = np.cross(start, end, axis=0)
        sine = norm(pole)
        pole = np.ascontiguousarray(pole / np.maximum(sine, 1e-15))
        ahead = np.ascontiguousarray(np.cross(pole, start, axis=0))
        return cls(np.ascontiguousarray(start), ahead, pole, np.arctan2(sine, dot(start, end)))

    def at(self, arc: Ints, share: Floats | float) -> Floats:
        turned = self.angle[arc] * share
        start, ahead = self.start.take(arc, axis=1), self.ahead.take(arc, axis=1)
        return np.asarray(start * np.cos(turned) + ahead * np.sin(turned))

    def cosine(self, one: Ints, other: Ints) -> Floats:
        """Of the angle between two tracks, where they cross."""
        return dot(self.pole.take(one, axis=1), self.pole.take(other, axis=1))

    def share_abeam(self, arc: Ints, points: Floats) -> Floats:
        """How far along its arc each point lies: below 0 before it, and above 1 beyond it."""
        turned = np.arctan2(dot(points, self.ahead.take(arc, axis=1)), dot(points, self.start.take(arc, axis=1)))
        return turned / np.maximum(self.angle[arc], 1e-15)

    def off_track(self, arc: Ints, points: Floats) -> Floats:
        """NM to the left of the great circle, for points near it."""
        return RADIUS * dot(points, self.pole.take(arc, axis=1))

    def passes(self, arc: Ints, points: Floats, within: float) -> Mask:
        """Whether each arc comes within `within` NM of its point."""
        return RADIUS * norm(self.at(arc, np.clip(self.share_abeam(arc, points), 0, 1)) - points) <= within

    def intersection(self, one: Ints, other: Ints) -> Floats:
        """Where two great circles cross, on the side of the Earth on which the first arc lies."""
        points: Floats = np.cross(self.pole.take(one, axis=1), self.pole.take(other, axis=1), axis=0)
        return points * (np.sign(dot(points, self.at(one, 0.5))) / np.maximum(norm(points), 1e-15))

    def cross(self, one: Ints, other: Ints) -> Mask:
        """Whether two arcs cross. An end on the other's line counts for one side, so that a path crosses it once."""
        found = dot(self.intersection(one, other), self.at(other, 0.5)) > 0
        for arc, line in ((one, other), (other, one)):
            before, after = (self.off_track(line, self.at(arc, end)) > _ON_THE_LINE * RADIUS for end in (0.0, 1.0))
            found &= before != after
        return found

    def common_stretch(self, one: Ints, other: Ints, within: float) -> Floats:
        """In two rows, the shares of the first arc between which it is abeam of the other and `within` NM of it."""
        ends = np.sort([self.share_abeam(one, self.at(other, end)) for end in (0.0, 1.0)], axis=0).clip(0, 1)
        first, last = (self.off_track(other, self.at(one, share)) for share in ends)
        # The distance between the two changes evenly along the stretch on which they are abeam.
        change = np.where(last == first, 1e-12, last - first)
        near = np.sort([(side - first) / change for side in (-within, within)], axis=0).clip(0, 1)
        same_side = dot(self.at(one, ends[0]), self.at(other, 0.5)) > 0
        return np.asarray(ends[0] + near * (ends[1] - ends[0]) * same_side)

    def common_length(self, one: Ints, other: Ints, within: float) -> Floats:
        """The NM over which two arcs coincide: within 5° and `within` NM of each other."""
        length = np.zeros(len(one))
        alike = np.flatnonzero(np.abs(self.cosine(one, other)) >= PARALLEL)
        low, high = self.common_stretch(one[alike], other[alike], within)
        length[alike] = (high - low) * self.angle[one[alike]] * RADIUS
        return length

    def aligned(self, arc: Ints, site: Ints) -> Iterator[Pairs]:
        """All pairs i < j of arcs at one site whose great circles are within 5° of each other."""
        pole, anywhere = self.pole.take(arc, axis=1), np.ones(len(arc), np.int8)
        # Poles that are close are close along any axis. That of their greatest spread leaves the fewest others.
        along = np.abs(dot(pole, np.linalg.eigh(np.einsum("in,jn->ij", pole, pole))[1][:, -1:]))
        start = (np.degrees(np.arccos(np.minimum(along, 1))) * 100).astype(np.int64)
        for i, j in close_pairs(site, (anywhere, anywhere), start, start + int(SAME_TRACK * 100) + 1, range(1)):
            keep = np.flatnonzero(np.abs(dot(pole.take(i, axis=1), pole.take(j, axis=1))) >= PARALLEL)
            yield i[keep], j[keep]

    @cached_property
    def _flat(self) -> tuple[Floats, Floats]:
        """`start` and `ahead` in NM, on the two axes along which the arcs are most spread."""
        centred = self.start - self.start.mean(axis=1, keepdims=True)
        axes = np.linalg.eigh(np.einsum("in,jn->ij", centred, centred))[1].T[:0:-1] * RADIUS
        start, ahead = (np.einsum("ij,jn->in", axes, each).astype(np.float32) for each in (self.start, self.ahead))
        return start, ahead

    def nearby(
        self,
        stretches: Stretches,
        within: float,
        site: Ints | None = None,
        levels: Pairs | None = None,
        apart: range = range(1),
    ) -> Iterator[Pairs]:
        """All pairs i < j of stretches that come within `within` NM, and some more. The rest is as for `close_pairs`.

        Each stretch gets a box on a plane. No distance is longer there than in space, so no pair is lost.
        """
        arc, angle = stretches.arc, self.angle[stretches.arc]
        start, ahead = (vectors.take(arc, axis=1) for vectors in self._flat)
        low, high = ((angle * share).astype(np.float32) for share in stretches[1:])
        ends = [start * np.cos(turned) + ahead * np.sin(turned) for turned in (low, high)]
        margin = within / 2 + 0.01 + RADIUS / 8 * (high - low) ** 2
        (left, bottom), (right, top) = np.minimum(*ends) - margin, np.maximum(*ends) + margin
        anywhere = np.ones(len(arc), np.int8)
        spans = np.floor(left).astype(np.int64), np.floor(right).astype(np.int64)
        for i, j in close_pairs(anywhere if site is None else site, levels or (anywhere, anywhere), *spans, apart):
            keep = np.flatnonzero((bottom[i] <= top[j]) & (bottom[j] <= top[i]))
            yield i[keep], j[keep]
