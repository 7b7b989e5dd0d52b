"""Which reports make one flight: merging duplicates, telling flights apart, and finding impossible speeds."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from crmspec.data.traffic.batch import Batch
from crmspec.data.traffic.findings import Action, CleaningRule
from crmspec.model.counting import angle_between
from crmspec.model.pairing import Floats, Ints, Mask, factorise, run_starts, sort_keys

ROUNDING = 60  # s: two times given to the minute can be this much closer or further apart than the truth
_LONGEST_SILENCE = 12 * 3600
_DOUBLING_BACK = 135  # deg
_TYPICAL_SPEED = 470  # kt
_MOST_DUPLICATES_APART = 64
_MOST_REPAIRS = 3

Dropped = list[tuple[CleaningRule, Ints]]


@dataclass(frozen=True)
class Stops:
    """Reports in order of group and time. Of merged duplicates, one report reaches a stop and one leaves it."""

    group: Ints
    time: Ints
    fix: Ints
    arrive: Ints
    leave: Ints
    level_in: Ints
    level_out: Ints

    def __len__(self) -> int:
        return len(self.time)

    def where(self, keep: Mask | Ints) -> "Stops":
        keep = np.flatnonzero(keep) if keep.dtype == bool else keep
        return Stops(*(getattr(self, column.name)[keep] for column in fields(self)))


@dataclass(frozen=True)
class Chain:
    """Stops, and for each the hop to the next: its way, and whether it is within a flight."""

    stops: Stops
    way: Ints
    joined: Mask
    impossible: Mask

    @cached_property
    def first(self) -> Ints:
        """The first stop of each flight."""
        return np.flatnonzero(~np.roll(self.joined, 1))

    @cached_property
    def count(self) -> Ints:
        return np.diff(self.first, append=len(self.stops))

    @cached_property
    def flight(self) -> Ints:
        return np.repeat(np.arange(len(self.first)), self.count)

    def reports(self, batch: Batch) -> tuple[Ints, Ints]:
        """The reports behind the stops, with the merged ones of other States, and the stop of each."""
        stop = np.full(len(batch), -1)
        stop[self.stops.arrive] = np.arange(len(self.stops))
        merged, hosts = batch.merged
        stop[merged] = stop[hosts]
        reports = np.flatnonzero(stop >= 0)
        return reports, stop[reports]

    def any_in_flight(self, stops: Mask) -> Mask:
        found = np.zeros(len(self.first), bool)
        found[self.flight[stops]] = True
        return found

    def without(self, flights: Mask) -> "Chain":
        if not flights.any():
            return self
        keep = np.flatnonzero(~flights[self.flight])
        return Chain(self.stops.where(keep), self.way[keep], self.joined[keep], self.impossible[keep])


def ranks(values: Ints) -> Ints:
    """Small numbers in the order of the values. A flight's rows usually lie together, so runs are ranked, not rows."""
    starts = np.flatnonzero(run_starts(values))
    return np.repeat(np.unique(values[starts], return_inverse=True)[1], np.diff(starts, append=len(values)))


def in_order(batch: Batch, reports: Ints, group: Ints) -> Stops:
    time = batch.time[reports].astype(np.int64)
    since = time - time.min(initial=2**31)
    keys = group * (since.max(initial=0) + 1) + since
    order = sort_keys(group)[1]
    # Most files give each callsign's reports in order of time already, and timsort gains from what order there is.
    order = order[np.argsort(keys[order], kind="stable")]
    reports = reports[order]
    level = batch.level[reports]
    return Stops(group[order], time[order], batch.fix[reports], reports, reports, level, level)


def merge_duplicates(batch: Batch, stops: Stops, *, note: bool = True) -> Stops:
    """One stop for a callsign's reports at one waypoint and about one time. The first in the files gives the time."""
    original = _originals(stops, batch.rules.duplicates_within)
    if original is None:
        return stops
    keep = original == np.arange(len(stops))
    copies = np.flatnonzero(~keep)
    merged, copy = stops.where(keep), stops.where(copies)
    at = (np.cumsum(keep) - 1)[original[copies]]
    arrive, leave, level_in, level_out = (
        a.copy() for a in (merged.arrive, merged.leave, merged.level_in, merged.level_out)
    )
    # At a boundary, the State that reported the stop before says how the flight arrived, and the next how it left.
    record, kept_record = batch.record[copy.arrive], batch.record[merged.arrive]
    before, after = np.maximum(at - 1, 0), np.minimum(at + 1, len(merged) - 1)
    arrives, leaves = (
        (record != kept_record[at]) & (record == kept_record[n]) & (merged.group[n] == copy.group)
        for n in (before, after)
    )
    differs = (copy.level_in != merged.level_in[at]) & (copy.level_in >= 0)
    arrive[at[arrives]], leave[at[leaves]] = copy.arrive[arrives], copy.arrive[leaves]
    earlier = arrives | (~leaves & (record == kept_record[at]) & (copy.time < merged.time[at]))
    level_in[at[differs & earlier]] = copy.level_in[differs & earlier]
    level_out[at[differs & ~earlier]] = copy.level_in[differs & ~earlier]
    if note:
        batch.note(CleaningRule.duplicate, Action.both_levels, copy.arrive[differs])
        # For another State to report a flight, or the next stretch of it, is no fault.
        second = arrives | leaves | (batch.source[copy.arrive] != batch.source[merged.arrive[at]])
        batch.note(CleaningRule.duplicate, Action.report_dropped, copy.arrive[~(differs | second)])
        displaced = np.flatnonzero(arrive != merged.arrive)
        hosts = arrive[np.concatenate([at[second], displaced])]
        batch.merged = np.concatenate([copy.arrive[second], merged.arrive[displaced]]), hosts
    return replace(merged, arrive=arrive, leave=leave, level_in=level_in, level_out=level_out)


def _originals(stops: Stops, within: int) -> Ints | None:
    """For each stop, the one that it repeats, or itself. None where nothing repeats."""
    near = np.flatnonzero((np.diff(stops.time) <= within) & (np.diff(stops.group) == 0))
    earliest = None
    for lag in range(1, _MOST_DUPLICATES_APART):
        near = near[near + lag < len(stops)]
        near = near[
            (stops.time[near + lag] - stops.time[near] <= within) & (stops.group[near + lag] == stops.group[near])
        ]
        if not len(near):
            break
        if len(same := near[stops.fix[near + lag] == stops.fix[near]]):
            earliest = np.arange(len(stops)) if earliest is None else earliest
            earliest[same + lag] = same
    if earliest is None:
        return None
    while ((further := earliest[earliest]) != earliest).any():
        earliest = further
    best = np.full(len(stops), np.iinfo(np.int64).max)
    np.minimum.at(best, earliest, (stops.arrive.astype(np.int64) << 32) | np.arange(len(stops)))
    return np.asarray(best[earliest] & 0xFFFFFFFF)


def link(batch: Batch, stops: Stops) -> Chain:
    """Join each stop to the next unless the callsign must have begun another flight in between."""
    rules, ways = batch.rules, batch.ways
    at = _within_reach(batch, stops)
    leave, arrive = stops.leave[at], stops.arrive[at + 1]
    via_from, via_to = batch.via[leave], batch.via[arrive]
    way = ways.between(stops.fix[at], stops.fix[at + 1], via_from, via_to)
    gap, length, leads = stops.time[at + 1] - stops.time[at], ways.length[way], ways.leads[way]
    seam = batch.record[leave] != batch.record[arrive]
    one_row = batch.row_a_flight[leave] & ~seam
    loose = seam | (via_from != via_to)
    overdue = gap - length * (3600 / rules.min_speed)
    slow, fast = overdue > ROUNDING, (gap + ROUNDING) * (rules.max_speed / 3600) < length
    # Between two States' reports, a flight may have been where the network does not reach.
    blind = loose & (~leads | (seam & ways.detour[way]))
    joined = one_row | ~((way == 0) | (overdue > rules.new_flight_after) | (slow & (loose | ~leads)))
    fast &= ~blind
    turns = _doubling_back(batch, at, way, joined & ~fast & ~blind) & ~one_row
    impossible = joined & (fast | slow | (way == 0) | (turns & (gap <= ROUNDING)))
    joined &= ~turns | (gap <= ROUNDING)
    chain = Chain(stops, np.zeros(len(stops), np.intp), np.zeros(len(stops), bool), np.zeros(len(stops), bool))
    chain.way[at], chain.joined[at], chain.impossible[at] = way * (joined & ~blind), joined, impossible & joined
    unseen = at[blind & joined]
    chain.joined[unseen] = (chain.way[unseen - 1] > 0) & (chain.way[unseen + 1] > 0)
    return chain


def _within_reach(batch: Batch, stops: Stops) -> Ints:
    """The stops from which the next could be the same flight's, judged without searching the network."""
    gap, near = np.diff(stops.time), np.diff(stops.group) == 0
    late = np.flatnonzero(near & (gap > batch.rules.new_flight_after))
    leave, arrive = stops.leave[late], stops.arrive[late + 1]
    late = late[~batch.row_a_flight[leave] | (batch.record[leave] != batch.record[arrive])]
    winding = 2 * batch.network.rough_distance(stops.fix[late], stops.fix[late + 1])
    near[late] = gap[late] <= np.minimum(
        winding * 3600 / batch.rules.min_speed + batch.rules.new_flight_after, _LONGEST_SILENCE
    )
    return np.flatnonzero(near)


def _doubling_back(batch: Batch, at: Ints, way: Ints, flown: Mask) -> Mask:
    """The hops that turn back from the one before. Such a hop is in no flight, so the next is not judged by it."""
    ways, links = batch.ways, batch.network.links
    turn = np.abs(ways.heading_in[way[:-1]] - ways.heading_out[way[1:]])
    later = np.flatnonzero((turn > _DOUBLING_BACK) & (np.diff(at) == 1) & flown[:-1] & flown[1:]) + 1
    came, goes = ways.last[way[later - 1]], ways.first[way[later]]
    hairpin = (np.minimum(came, goes) >= 0) & (np.maximum(came, goes) < len(links.route))
    came, goes = came[hairpin], goes[hairpin]
    hairpin[hairpin.copy()] = (links.route[came] == links.route[goes]) & (links.segment[came] != links.segment[goes])
    later = later[
        (angle_between(ways.heading_in[way[later - 1]], ways.heading_out[way[later]]) > _DOUBLING_BACK) & ~hairpin
    ]
    position = np.arange(len(later))
    in_run = position - np.maximum.accumulate(position * run_starts(later - position))
    turns = np.zeros(len(at), bool)
    turns[later[in_run % 2 == 0]] = True
    return turns


def check_speeds(batch: Batch, chain: Chain) -> tuple[Chain, Dropped]:
    """Leave out the reports that make a speed impossible, where a flight has enough others."""
    dropped: Dropped = []
    for _ in range(_MOST_REPAIRS if batch.rules.impossible_speed == "correct" else 0):
        if not len(wrong := _misfits(batch, chain)):
            break
        dropped.append((CleaningRule.impossible_speed, chain.stops.arrive[wrong]))
        keep = np.ones(len(chain.stops), bool)
        keep[wrong] = False
        chain = _relink(batch, chain, keep, np.isin(chain.stops.group, chain.stops.group[wrong]))
    return chain, dropped


def _relink(batch: Batch, chain: Chain, keep: Mask, changed: Mask) -> Chain:
    again = link(batch, chain.stops.where(keep & changed))
    whole = Chain(chain.stops.where(keep), chain.way[keep], chain.joined[keep], chain.impossible[keep])
    changed = changed[keep]
    whole.way[changed], whole.joined[changed], whole.impossible[changed] = again.way, again.joined, again.impossible
    return whole


def impossible_in_band(batch: Batch, chain: Chain) -> Ints:
    """The impossible hops that matter. Below the band, a slow aircraft is no error."""
    at = np.flatnonzero(chain.impossible)
    outside = [
        (level >= 0) & ~batch.in_band(level) for level in (chain.stops.level_out[at], chain.stops.level_in[at + 1])
    ]
    return at[~(outside[0] & outside[1])]


def _misfits(batch: Batch, chain: Chain) -> Ints:
    """At each flight's first impossible hop, the end whose loss leaves the more ordinary speed, if either does."""
    at = impossible_in_band(batch, chain)
    if not len(at):
        return at
    at = at[run_starts(chain.flight[at])]
    ends = np.stack([at, at + 1])
    opens, closes = ~chain.joined[at - 1], ~chain.joined[at + 1]
    bridging = np.stack([_oddness(batch, chain.stops, at - 1, at + 1), _oddness(batch, chain.stops, at, at + 2)])
    beside = np.stack([_oddness(batch, chain.stops, at + 1, at + 2), _oddness(batch, chain.stops, at - 1, at)])
    oddness = np.minimum(bridging, np.where([opens & ~closes, closes & ~opens], beside, np.inf))
    return np.unique(ends[oddness.argmin(axis=0), np.arange(len(at))][np.isfinite(oddness.min(axis=0))])


def _oddness(batch: Batch, stops: Stops, start: Ints, end: Ints) -> Floats:
    """How far the speed between two stops is from a typical one. Infinite where it is impossible."""
    real = (start >= 0) & (end < len(stops))
    start, end = start * real, end * real
    way = batch.ways.between(
        stops.fix[start], stops.fix[end], batch.via[stops.leave[start]], batch.via[stops.arrive[end]]
    )
    speed = batch.ways.length[way] * 3600 / np.maximum(stops.time[end] - stops.time[start], 1)
    real &= (
        (stops.group[start] == stops.group[end]) & (speed >= batch.rules.min_speed) & (speed <= batch.rules.max_speed)
    )
    return np.where(real & batch.ways.leads[way], np.abs(np.log(np.maximum(speed, 1) / _TYPICAL_SPEED)), np.inf)


def untangle(batch: Batch, pooled: Stops, chain: Chain) -> Stops | None:
    """Where two flights have one callsign at once, the stops with each in a group of its own. Otherwise None.

    A strand is one row's reports, or one file's on one route. It is taken out if it makes a sound flight by itself,
    and pooling it with the callsign's other reports tears it apart or makes a speed impossible.
    """
    stops = chain.stops
    at = np.flatnonzero(
        (chain.impossible | (chain.way == 0) | ~batch.ways.leads[chain.way])[:-1] & (np.diff(stops.group) == 0)
    )
    at = at[stops.time[at + 1] - stops.time[at] < _LONGEST_SILENCE / 2]
    leave, arrive = stops.leave[at], stops.arrive[at + 1]
    at = at[_strand(batch, leave) != _strand(batch, arrive)]
    if not len(at):
        return None
    suspects = pooled.where(np.isin(pooled.group, stops.group[at]))
    strand = ranks(_strand(batch, suspects.arrive))
    group = factorise(suspects.group * (strand.max() + 1) + strand)[1]
    alone = link(batch, merge_duplicates(batch, in_order(batch, suspects.arrive, group), note=False))
    flight, clashes = np.full(len(batch), -1), np.zeros(len(batch), bool)
    flight[stops.arrive] = flight[stops.leave] = chain.flight
    clashes[stops.leave[at]] = clashes[stops.arrive[at + 1]] = chain.joined[at]
    stop_flight = flight[alone.stops.arrive]
    torn = np.maximum.reduceat(stop_flight, alone.first) != np.minimum.reduceat(
        np.where(stop_flight < 0, len(stops), stop_flight), alone.first
    )
    torn &= np.maximum.reduceat(stop_flight, alone.first) >= 0
    clashes[stops.leave[at]] &= chain.way[at] > 0
    clashes[stops.arrive[at + 1]] &= chain.way[at] > 0
    torn = (
        (torn | alone.any_in_flight(clashes[alone.stops.arrive]))
        & (alone.count > 1)
        & ~alone.any_in_flight(alone.impossible)
    )
    if not torn.any():
        return None
    batch.note(CleaningRule.shared_callsign, Action.noted, alone.stops.arrive[alone.first[torn]])
    return _regrouped(batch, pooled, suspects.arrive, group, alone, torn)


def _strand(batch: Batch, reports: Ints) -> Ints:
    return batch.record[reports] + (batch.via[reports] + 1) * ~batch.row_a_flight[reports]


def _regrouped(batch: Batch, pooled: Stops, suspects: Ints, strand: Ints, alone: Chain, torn: Mask) -> Stops:
    """Give each torn flight a new group, with all its reports, duplicates included."""
    starts = (alone.stops.group[alone.first] << 33) + alone.stops.time[alone.first] - batch.rules.duplicates_within
    flight = np.maximum(np.searchsorted(starts, (strand << 33) + batch.time[suspects], side="right") - 1, 0)
    group = np.zeros(len(batch), np.int64)
    group[pooled.arrive] = pooled.group
    group[suspects[torn[flight]]] = pooled.group.max() + 1 + flight[torn[flight]]
    reports = np.sort(pooled.arrive)
    return in_order(batch, reports, group[reports])
