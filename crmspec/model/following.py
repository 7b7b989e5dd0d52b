"""Finding the flights that follow each other on one path and level, and what becomes of their gaps.

Times are in seconds. A point is a flight at a waypoint, and each flight's points stand one after another.
"""

from dataclasses import dataclass

import numpy as np

from crmspec.model.pairing import Floats, Ints, sort_keys

LONGEST_GAP = 3600
# The chance of losing a gap falls so steeply that the closest gaps need narrow classes.
_NARROW_CLASS, _NARROW_FOR, _WIDE_CLASS = 10, 300, 60


@dataclass(frozen=True)
class FollowingPairs:
    """For each pair: the points at which its two flights enter the stretch that they share, and its number of legs.

    The gaps are on entry, on exit, and the least at any waypoint. One is negative once the follower is ahead.
    """

    leader: Ints
    follower: Ints
    legs: Ints
    entry_gap: Ints
    exit_gap: Ints
    least_gap: Ints
    # The mean of its two flights' times from entry to exit.
    duration: Floats

    @property
    def loss(self) -> Ints:
        return self.entry_gap - self.exit_gap


def following_pairs(stream: Ints, time: Ints) -> FollowingPairs:
    """`stream` numbers the path and level of the leg from each point. It is -1 with no leg, as at a flight's end.

    Successive flights become a pair where they come into one stream, and stay one for as long as they share it.
    """
    points = np.flatnonzero(stream >= 0)
    points = points[np.argsort(time[points], kind="stable")]
    streams, order = sort_keys(stream[points])
    points = points[order]
    # Before the first point comes the last, which has no leg.
    came_by = stream[points - 1]
    came_together = (came_by[1:] == came_by[:-1]) & (came_by[1:] >= 0)
    begins = np.flatnonzero((streams[1:] == streams[:-1]) & ~came_together & (np.diff(time[points]) <= LONGEST_GAP))
    leader, follower = points[begins], points[begins + 1]
    entry_gap = (time[follower] - time[leader]).astype(np.int64)
    least_gap, legs, together = entry_gap.copy(), np.zeros(len(leader), np.int64), np.arange(len(leader))
    while len(together):
        legs[together] += 1
        ahead, behind = leader[together] + legs[together], follower[together] + legs[together]
        least_gap[together] = np.minimum(least_gap[together], time[behind] - time[ahead])
        together = together[(stream[ahead] == stream[behind]) & (stream[ahead] >= 0)]
    led, followed = (time[entry + legs].astype(np.int64) - time[entry] for entry in (leader, follower))
    return FollowingPairs(
        leader, follower, legs, entry_gap, entry_gap + followed - led, least_gap, (led + followed) / 2
    )


def time_step(differences: Ints) -> int:
    """60 where times are given in whole minutes, and else 1. Times that were filled in by distance are never whole."""
    return 60 if len(differences) and np.mean(differences % 60 == 0) >= 0.5 else 1


def gap_classes(gaps: Ints) -> list[tuple[int, float, int]]:
    """Each class that has gaps: where it starts, their mean, and their number.

    Two times that round to the same one are a third of the step apart on average, so a gap of 0 counts as that.
    """
    narrow_until = (gaps.min() + _NARROW_FOR) // _WIDE_CLASS * _WIDE_CLASS + _WIDE_CLASS
    starts = gaps - gaps % np.where(gaps < narrow_until, _NARROW_CLASS, _WIDE_CLASS)
    counts, sums = np.bincount(starts), np.bincount(starts, np.where(gaps > 0, gaps, time_step(gaps) / 3))
    return [(int(start), float(sums[start] / counts[start]), int(counts[start])) for start in np.flatnonzero(counts)]
