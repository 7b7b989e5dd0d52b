"""Following pairs on different segments that coincide, such as overlaid routes, or a direct leg along an airway."""

from collections.abc import Iterator

import numpy as np

from crmspec.model.following import LONGEST_GAP, FollowingPairs
from crmspec.model.links import Links
from crmspec.model.pairing import Floats, Ints, equal_pairs, joined, run_starts, unordered_key

_DAY = 86_400


def with_overlaid_pairs(
    pairs: FollowingPairs, links: Links, link: Ints, level: Ints, time: Ints, first_points: Ints, within: float
) -> FollowingPairs:
    """Adds those that are not among `pairs` yet. `link`, `level` and `time` are by point; no leg starts at level 0."""
    batches = [tuple(vars(pairs).values())]

    def flight_of(points: Ints) -> Ints:
        return np.searchsorted(first_points, points, side="right")

    for at_level, points, times in _successive(links, link, level, time, within):
        flights, known = flight_of(points), level[pairs.leader] == at_level
        paired = unordered_key(flight_of(pairs.leader[known]), flight_of(pairs.follower[known]))
        new = (flights[0] != flights[1]) & ~np.isin(unordered_key(*flights), paired)
        if new.any():
            batches.append(tuple(vars(_joined(points[:, new], flights[:, new], times[..., new])).values()))
    return FollowingPairs(*joined(batches))


def _successive(links: Links, link: Ints, level: Ints, time: Ints, within: float) -> Iterator[tuple[int, Ints, Floats]]:
    """For each level, the points and times of two flights on each stretch: by leader or follower, and entry or exit.

    Each two segments that coincide are one stream along the stretch that they have in common. So two flights are also
    paired across one on a third segment, which adds a pair with a wider gap and never loses one.
    """
    legs = np.flatnonzero(level)
    # A leader is sought until the longest gap after its leg, which may be on the next day.
    days = np.append(time[legs], time[legs + 1] + LONGEST_GAP) // _DAY
    one, other, common = links.coinciding(np.tile(link[legs], 2), days, np.tile(level[legs], 2), within)
    once = np.flatnonzero((one < other) & (common > within))
    one, other = one[once], other[once]
    on_one = links.arcs.common_stretch(one, other, within)
    on_other = [links.arcs.share_abeam(other, links.arcs.at(one, end)) for end in on_one]
    sides, ends = np.append(one, other), np.hstack([on_one, on_other])
    legs = legs[np.isin(links.segment[link[legs]], links.segment[sides], kind="table")]
    for each in np.unique(level[legs]):
        at_level = legs[level[legs] == each]
        which, side = equal_pairs(links.segment[link[at_level]], links.segment[sides])
        point = at_level[which]
        shares = np.where(links.course[link[point]] == links.course[sides[side]], ends[:, side], 1 - ends[:, side])
        times = time[point] + np.sort(shares, axis=0) * (time[point + 1] - time[point])
        stream = 2 * (side % len(one)) + (shares[0] < shares[1])
        order = np.lexsort((times[0], stream))
        follows = (np.diff(stream[order]) == 0) & (np.diff(side[order]) != 0)
        ahead = np.flatnonzero(follows & (np.diff(times[0, order]) <= LONGEST_GAP))
        both = np.stack([order[ahead], order[ahead + 1]])
        yield each, point[both], times[:, both].swapaxes(0, 1)


def _joined(points: Ints, flights: Ints, times: Floats) -> FollowingPairs:
    """One pair from all the stretches of two flights."""
    both = unordered_key(*flights)
    order = np.lexsort((times[0, 0], both))
    points, times, opens = points[:, order], times[..., order], run_starts(both[order])
    first, pair = np.flatnonzero(opens), np.cumsum(opens) - 1
    leader, follower = points[:, first]
    still_leads = flights[0, order] == flights[0, order[first]][pair]
    gaps = (times[1] - times[0]) * np.where(still_leads, 1, -1)
    legs = np.maximum.reduceat(np.where(still_leads, *points), first) - leader + 1
    entry_gap, least_gap = gaps[0, first], np.minimum.reduceat(gaps.min(axis=0), first)
    exit_gap = entry_gap + np.add.reduceat(gaps[1] - gaps[0], first)
    duration = np.add.reduceat((times[:, 1] - times[:, 0]).mean(axis=0), first)
    entry_gap, exit_gap, least_gap = np.rint([entry_gap, exit_gap, least_gap]).astype(np.int64)
    return FollowingPairs(leader, follower, legs, entry_gap, exit_gap, least_gap, duration)
