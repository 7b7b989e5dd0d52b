"""Accounting for what cleaning leaves out: which reports, and how many flights they stand for."""

import numpy as np

from crmspec.data.traffic.batch import Batch
from crmspec.data.traffic.findings import Action, CleaningRule
from crmspec.data.traffic.linking import Chain, Dropped, ranks
from crmspec.data.traffic.reports import NO_TIME
from crmspec.model.pairing import Ints, Mask, Pairs, last_where, ranges, run_starts

_SAME_FLIGHT = 3 * 3600  # a report this near a flight of its callsign belongs to it
_MISTIMED = 12 * 3600  # as does one this near, if it is a report that the flight lacks
_FAR = 1 << 40

Counted = list[tuple[Ints, Ints]]  # a flight's number and a source that reported it


class Rejections:
    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        self._dropped: Dropped = []
        self._lost: Counted = []
        self._outside: Counted = []
        self._lost_reports: list[Ints] = [np.empty(0, np.intp)]
        self._short = np.empty(0, np.intp)
        self._numbered = 0

    def drop(self, dropped: Dropped) -> None:
        """Reports that cannot be used. What that does to their flights is settled once the flights are known."""
        for rule, reports in dropped:
            if rule is CleaningRule.not_a_report:
                self._batch.note(rule, Action.report_dropped, reports)
            elif len(reports):
                self._dropped.append((rule, reports))

    def reject(self, rule: CleaningRule, chain: Chain, flights: Mask) -> None:
        if not flights.any():
            return
        at = np.flatnonzero(flights[chain.flight])
        reports = np.concatenate([chain.stops.arrive[at], chain.stops.leave[at]])
        self._batch.note(rule, Action.flight_dropped, np.unique(reports))
        self._lost_reports.append(reports)
        self._count(
            self._outside if rule is CleaningRule.outside_band else self._lost, np.tile(chain.flight[at], 2), reports
        )

    def _count(self, counted: Counted, flight: Ints, reports: Ints) -> None:
        counted.append((flight + self._numbered, self._batch.source[reports]))
        self._numbered += int(flight.max(initial=0)) + 1

    def settle(self, reported: Chain, flown: Chain, rejected: dict[CleaningRule, Mask]) -> Mask:
        """Which flights to keep. `reported` has their reports, and `flown` the same flights to their routes' ends."""
        batch = self._batch
        strays = self._strays(reported)
        self.drop([(CleaningRule.stray_report, reported.stops.arrive[reported.first[strays]])])
        keep = ~strays
        for rule, flights in rejected.items():
            self.reject(rule, reported, flights & keep)
            keep &= ~flights
        owners = [self._owners(reported, keep, rule, reports) for rule, reports in self._dropped]
        for (rule, _), owner in zip(self._dropped, owners, strict=True):
            flights = np.zeros(len(keep), bool)
            flights[owner[owner >= 0]] = True
            if not (rule is CleaningRule.unknown_fix and batch.rules.unknown_fix == "reject"):
                flights &= reported.count == 1
            self.reject(rule, reported, flights & keep)
            keep &= ~flights
        orphans = [
            self._explain(flown, keep, *dropped, owner) for dropped, owner in zip(self._dropped, owners, strict=True)
        ]
        if orphans:
            self._count_orphans(np.sort(np.concatenate(orphans)))
        return keep

    def _strays(self, chain: Chain) -> Mask:
        """Single reports that are a longer flight's, with a wrong time. As flights they would count twice."""
        batch, stops = self._batch, chain.stops
        strays = np.zeros(len(chain.first), bool)
        single = np.flatnonzero((chain.count == 1) & ~batch.row_a_flight[stops.arrive[chain.first]])
        if not len(single) or len(single) == len(chain.first):
            return strays
        reports = stops.arrive[chain.first[single]]
        owner = self._nearest(chain, chain.count > 1, reports, batch.time[reports], _MISTIMED)
        single, reports, owner = single[owner >= 0], reports[owner >= 0], owner[owner >= 0]
        flight_stops = ranges(chain.first[owner], chain.count[owner])
        whose = np.repeat(np.arange(len(owner)), chain.count[owner])
        has_fix = np.bincount(whose, stops.fix[flight_stops] == batch.fix[reports][whose], len(owner)) > 0
        alike = (batch.file[stops.arrive[flight_stops]] == batch.file[reports][whose]) & (
            batch.via[stops.arrive[flight_stops]] == batch.via[reports][whose]
        )
        strays[single] = ~has_fix & (np.bincount(whose, alike, len(owner)) > 0)
        return strays

    def _owners(self, chain: Chain, keep: Mask, rule: CleaningRule, reports: Ints) -> Ints:
        """The flight that each dropped report was part of, or -1."""
        batch = self._batch
        within = _MISTIMED if rule in (CleaningRule.stray_report, CleaningRule.impossible_speed) else _SAME_FLIGHT
        owner = self._nearest(chain, keep, reports, self._times(reports), within)
        if len(wide := np.flatnonzero(batch.row_a_flight[reports])):
            # The other reports of the row lie beside it, and say more surely than its time does.
            flight = np.full(len(batch), -1)
            flight[chain.stops.arrive] = flight[chain.stops.leave] = np.where(keep[chain.flight], chain.flight, -1)
            starts = run_starts(batch.record)
            by_row = np.maximum.reduceat(flight, np.flatnonzero(starts))[np.cumsum(starts)[reports[wide]] - 1]
            owner[wide] = by_row
        return owner

    def _times(self, reports: Ints) -> Ints:
        """Each report's time, or failing that the time in the nearest row of its callsign."""
        batch = self._batch
        time = batch.time[reports].astype(np.int64)
        if (time == NO_TIME).any():
            rows = np.flatnonzero(np.isin(batch.callsign, batch.callsign[reports[time == NO_TIME]]))
            rows = rows[np.argsort(batch.callsign[rows], kind="stable")]
            timed = batch.time[rows] != NO_TIME
            sides = rows[np.stack([last_where(timed), len(rows) - 1 - last_where(timed[::-1])[::-1]])]
            usable = (batch.callsign[sides] == batch.callsign[rows]) & (batch.time[sides] != NO_TIME)
            nearest = np.where(usable, np.abs(sides - rows), _FAR).argmin(axis=0), np.arange(len(rows))
            borrowed = batch.time.astype(np.int64)
            borrowed[rows] = np.where(usable[nearest], batch.time[sides[nearest]], NO_TIME)
            time = borrowed[reports]
        return time

    def _nearest(self, chain: Chain, among: Mask, reports: Ints, time: Ints, within: int) -> Ints:
        flights = np.flatnonzero(among)
        first = chain.first[flights]
        spans = chain.stops.time[first], chain.stops.time[first + chain.count[flights] - 1]
        found = _nearest_span(
            self._batch.callsign[chain.stops.arrive[first]], *spans, self._batch.callsign[reports], time, within
        )
        return np.append(flights, -1)[found]

    def _explain(self, flown: Chain, keep: Mask, rule: CleaningRule, reports: Ints, owner: Ints) -> Ints:
        """Note what became of dropped reports. Returns those in the band that belong to no known flight."""
        batch = self._batch
        kept = np.append(keep, False)[owner]
        bridged = np.zeros(len(reports), bool)
        bridged[kept] = self._bridged(flown, reports[kept], owner[kept])
        outside = (batch.level[reports] >= 0) & ~batch.in_band(batch.level[reports])
        self._short = np.append(self._short, owner[kept & ~bridged & ~outside])
        batch.note(rule, Action.bridged, reports[bridged])
        batch.note(rule, Action.report_dropped, reports[kept & ~bridged])
        batch.note(rule, Action.flight_dropped, reports[~kept])
        return reports[(owner < 0) & ~outside]

    def _bridged(self, flown: Chain, reports: Ints, owner: Ints) -> Mask:
        """Whether a flight still passes the report's waypoint or, for one not on the network, its time."""
        batch, ways = self._batch, self._batch.ways
        flights = np.unique(owner)
        at = ranges(flown.first[flights], flown.count[flights])
        link = ways.link[ranges(ways.offset[flown.way[at]], ways.count[flown.way[at]])]
        flight = np.repeat(flown.flight[at], ways.count[flown.way[at]])[link >= 0].astype(np.int64) << 32
        passed = np.concatenate([flight + end for end in batch.network.ends(link[link >= 0])])
        fix, time, first = batch.fix[reports], batch.time[reports], flown.first[owner]
        between = (flown.stops.time[first] < time) & (time < flown.stops.time[first + flown.count[owner] - 1])
        known = (fix >= 0) & (fix < len(batch.network.names))
        return np.where(known, np.isin((owner.astype(np.int64) << 32) + fix, passed), between)

    def _count_orphans(self, reports: Ints) -> None:
        """Count the flights of which no report could be used, but not again those that were rejected whole."""
        batch, counted = self._batch, np.concatenate(self._lost_reports)
        time, wide = self._times(reports), batch.row_a_flight[reports]
        spans = (batch.time[counted].astype(np.int64),) * 2
        near = _nearest_span(batch.callsign[counted], *spans, batch.callsign[reports], time, _SAME_FLIGHT) >= 0
        new = ~np.where(wide, np.isin(batch.record[reports], batch.record[counted]), near)
        reports, time, wide = reports[new], time[new], wide[new]
        order = np.lexsort((time, batch.record[reports] * wide, batch.callsign[reports]))
        reports, time, wide = reports[order], time[order], wide[order]
        apart = np.diff(time, prepend=0) > _SAME_FLIGHT
        # Without a time, a flight ends where the callsign's rows stop following one another.
        apart |= (time == NO_TIME) & (np.diff(batch.row[reports], prepend=0) != 1)
        starts = run_starts(batch.callsign[reports]) | (batch.callsign[reports] == 0)
        starts |= np.where(wide, run_starts(batch.record[reports]), apart)
        self._count(self._lost, np.cumsum(starts), reports)

    @property
    def cut_short(self) -> Ints:
        """The flights that lost a report at one end."""
        return self._short

    def tally(self, keep: Mask, given: Pairs, only: Pairs) -> Ints:
        """For each source and then for all, the columns of `sample.Tally`. Both pairs are reports and their flights."""
        size = len(self._batch.context.extents)
        short = np.zeros(len(keep), bool)
        short[self._short] = True
        reported, single = np.zeros((2, size + 1, len(keep)), bool)
        for flags, (reports, flights) in ((reported, given), (single, only)):
            flags[self._batch.source[reports], flights] = flags[size, flights] = True
        columns = [np.count_nonzero(flags & keep, axis=1) for flags in (reported, single, reported & short)]
        for counted in (self._lost, self._outside):
            pairs = np.unique(
                np.concatenate([np.empty(0, np.intp), *(flight * size + source for flight, source in counted)])
            )
            columns.append(np.append(np.bincount(pairs % size, minlength=size), len(np.unique(pairs // size))))
        return np.stack(columns, axis=1)


def _nearest_span(name: Ints, start: Ints, end: Ints, wanted: Ints, time: Ints, within: int) -> Ints:
    """For each wanted name and time, the span of that name which is nearest in time, or -1 if none is `within`."""
    among = np.flatnonzero(np.isin(name, wanted))
    if not len(among):
        return np.full(len(wanted), -1)
    rank = ranks(np.concatenate([name[among], wanted])).astype(np.int64) * _FAR
    low, high, sought = rank[: len(among)] + start[among], rank[: len(among)] + end[among], rank[len(among) :] + time
    order = np.argsort(low, kind="stable")
    after = np.searchsorted(low[order], sought)
    sides = order[np.clip([after - 1, after], 0, len(order) - 1)]
    distance = np.maximum(low[sides] - sought, sought - high[sides])
    nearest = sides[distance.argmin(axis=0), np.arange(len(wanted))]
    return np.where(distance.min(axis=0) <= within, among[nearest], -1)
