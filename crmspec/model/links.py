"""The links that flights take from one waypoint to the next, and how they lie to each other."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crmspec.model.arcs import Arcs, Stretches
from crmspec.model.pairing import Floats, Ints, Mask, Pairs, joined, rows_of, unordered_key

# Direct segments are paths of their own if they are among this many busiest, and flown this often.
_MOST_DIRECT_PATHS, _LEAST_LEGS = 300, 2
_FEW_DIRECT = 50
_FEW_SEGMENTS = 3000
_LEAST_COMMON = 1.0  # NM


@dataclass(frozen=True)
class Links:
    """A link is one segment of one route, flown one way, or a `direct` leg. Links may share a segment.

    `legs` is how often a sample flies each.
    """

    start: Ints
    end: Ints
    segment: Ints
    route: Ints
    length: Floats
    heading_out: Floats
    heading_in: Floats
    direct: Mask
    legs: Ints
    arcs: Arcs

    @cached_property
    def pooled(self) -> Mask:
        """Direct legs that are too rare to show a flow of their own. In sums by link or path they are one."""
        legs = np.bincount(self.segment, self.legs)
        apart = np.bincount(self.segment, ~self.direct) > 0
        direct = np.flatnonzero(~apart)
        busiest = direct[np.argsort(-legs[direct], kind="stable")[:_MOST_DIRECT_PATHS]]
        apart[busiest[(legs[busiest] >= _LEAST_LEGS) | (len(direct) <= _FEW_DIRECT)]] = True
        return ~apart[self.segment]

    @cached_property
    def summed_as(self) -> Ints:
        """The link under which each is summed: itself, or the first pooled one."""
        return np.where(self.pooled, self.pooled.argmax() if len(self.start) else 0, np.arange(len(self.start)))

    @cached_property
    def course(self) -> Ints:
        """A number for each segment and direction. Courses 2k and 2k + 1 are the two ways of segment k."""
        return np.asarray(2 * self.segment + (self.start < self.end))

    @cached_property
    def path(self) -> Ints:
        """Like `course`, but with the pooled links as one path."""
        course = self.course[self.summed_as]
        return np.asarray(2 * np.unique(course // 2, return_inverse=True)[1] + course % 2)

    @property
    def paths(self) -> int:
        return int(self.path.max(initial=0) | 1) + 1

    @cached_property
    def flown(self) -> Ints:
        """One link for each segment that is flown."""
        used = np.flatnonzero(self.legs)
        return used[np.unique(self.segment[used], return_index=True)[1]]

    def shared_waypoint(self, one: Ints, other: Ints) -> Ints:
        """A waypoint that both links have, or -1."""
        start, end = self.start[one], self.end[one]
        ends = self.start[other], self.end[other]
        return np.where(
            (start == ends[0]) | (start == ends[1]), start, np.where((end == ends[0]) | (end == ends[1]), end, -1)
        )

    def coinciding(self, link: Ints, day: Ints, level: Ints, within: float) -> tuple[Ints, Ints, Floats]:
        """Among these legs' segments, a link of each two that coincide, in both orders, and the NM that they share."""
        # Among very many segments, only those that are flown on one day and level are compared.
        if len(self.flown) > _FEW_SEGMENTS:
            shelf = day.astype(np.int64) * 256 + level
            _, first = np.unique(shelf * len(self.start) + self.segment[link], return_index=True)
            link, shelf = link[first], shelf[first]
        else:
            link, shelf = self.flown, np.zeros_like(self.flown)
        found = []
        for i, j in self.arcs.aligned(link, shelf):
            common = self.arcs.common_length(link[i], link[j], within)
            found.append(rows_of((link[i], link[j], common), np.flatnonzero(common > _LEAST_COMMON)))
        one, other, common = joined(found, 3)
        _, once = np.unique(unordered_key(self.segment[one], self.segment[other]), return_index=True)
        one, other = one[once], other[once]
        return np.append(one, other), np.append(other, one), np.tile(common[once], 2)

    def meeting_paths(self, within: float) -> Pairs:
        """Paths on different segments that cross, coincide or share a waypoint, each pair in both orders."""
        links = self.flown[~self.pooled[self.flown]]
        one, other = (links[each] for each in joined(self.arcs.nearby(Stretches.whole(links), within)))
        meet = self.arcs.cross(one, other) | (self.arcs.common_length(one, other, within) > within)
        meet |= (self.shared_waypoint(one, other) >= 0) & ((self.route[one] != self.route[other]) | self.direct[one])
        one, other = one[meet], other[meet]
        if self.pooled.any():
            pool = self.pooled.argmax()
            one, other = np.append(one, [*links, pool]), np.append(other, np.full(len(links) + 1, pool))
        path, partner = (
            np.add.outer(self.path[link] & ~1, ways).ravel()
            for link, ways in ((one, (0, 0, 1, 1)), (other, (0, 1, 0, 1)))
        )
        return np.append(path, partner), np.append(partner, path)
