"""From one batch's reports to whole flights, with every report used or accounted for."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from crmspec.data.traffic import levels, linking, single_reports
from crmspec.data.traffic.batch import Batch
from crmspec.data.traffic.findings import Action, CleaningRule
from crmspec.data.traffic.linking import Chain
from crmspec.data.traffic.rejections import Rejections
from crmspec.data.traffic.reports import NO_TIME, Columns
from crmspec.model.pairing import Floats, Ints, Mask, Pairs, ranges, run_starts


class Guess(IntEnum):
    """What had to be guessed in order to fly a flight."""

    nothing = 0
    path = 1
    direction = 2


@dataclass(frozen=True)
class Rebuilt:
    """`tally` has a row for each source and a last for all, with the columns of `sample.FlightTally`."""

    points: Columns
    flights: Columns
    findings: Columns
    tally: Ints


def rebuild(batch: Batch) -> Rebuilt:
    rejections = Rejections(batch)
    _correct_names(batch)
    levels.round_levels(batch)
    chain = _link(batch, _usable(batch, rejections), rejections)
    chain = _reject_unsound(batch, levels.fill_levels(batch, chain), rejections)
    single, kind = chain.count == 1, _types(batch, chain)
    reported = chain
    reports, stop = chain.reports(batch)
    only = single_reports.only_reports(batch, chain, reports, stop)
    chain, routeless = single_reports.extend(batch, chain, only, batch.context.type_speed[kind])
    chain, against = levels.check_allocation(batch, chain)
    points, first, distance = _expand(batch, chain)
    rejected = {CleaningRule.no_route: routeless}
    if batch.rules.against_allocation == "reject":
        rejected[CleaningRule.against_allocation] = chain.any_in_flight(against)
    flights = _measure(batch, points, first, distance) | {"type": kind} | _identities(batch, reported)
    rejected[CleaningRule.no_route] |= flights["seconds"] < 0
    keep = rejections.settle(reported, chain, rejected)
    used = reported.without(~keep)
    batch.kept[reports] = keep[reported.flight[stop]]
    batch.note(CleaningRule.single_report, Action.extended, reported.stops.arrive[reported.first[single & keep]])
    _note_doubts(batch, used, kind[keep])
    given = reports, reported.flight[stop]
    tally = rejections.tally(keep, given, only)
    flights |= {"single": single, "file": batch.file[reported.stops.leave[reported.first]]}
    flights |= {"sources": _sources(batch, given, len(keep)), "guess": _guesses(batch, chain, given, rejections)}
    flights["whole_minutes"] = np.logical_and.reduceat(reported.stops.time % 60 == 0, reported.first)
    points["link"][ranges(first[~keep], flights["count"][~keep])] = -1
    return Rebuilt(points, {name: column[keep] for name, column in flights.items()}, batch.findings(), tally)


def _correct_names(batch: Batch) -> None:
    context = batch.context
    if batch.rules.fix_corrections:
        meant = np.where(batch.fix >= 0, context.fix_meant[np.maximum(batch.fix, 0)], batch.fix)
        changed = np.flatnonzero(meant != batch.fix)
        batch.note(CleaningRule.mistyped_fix, Action.replaced, changed, meant[changed])
        batch.fix = meant
    if batch.rules.type_corrections:
        meant = context.type_meant[batch.type]
        changed = np.flatnonzero(meant != batch.type)
        batch.note(CleaningRule.mistyped_type, Action.replaced, changed, meant[changed])
        batch.type = meant


def _usable(batch: Batch, rejections: Rejections) -> Ints:
    """The reports with a callsign, a time and a waypoint on the network."""
    nameless = batch.callsign == 0
    if (whole_rows := nameless & batch.row_a_flight).any():
        batch.callsign = np.where(whole_rows, np.iinfo(np.int64).min + batch.record, batch.callsign)
    routeless = np.zeros(len(batch), bool)
    routeless[single_reports.find_route_ends(batch)] = True
    timeless = batch.time == NO_TIME
    faults = {
        CleaningRule.not_a_report: timeless & (batch.columns["fix"] == -1) & (batch.level < 0),
        CleaningRule.no_callsign: nameless & ~batch.row_a_flight,
        CleaningRule.no_time: timeless,
        CleaningRule.no_route: routeless,
        CleaningRule.unknown_fix: (batch.fix < 0) | (batch.fix >= len(batch.network.names)),
    }
    usable = np.ones(len(batch), bool)
    for rule, fault in faults.items():
        rejections.drop([(rule, np.flatnonzero(fault & usable))])
        usable &= ~fault
    return np.flatnonzero(usable)


def _link(batch: Batch, reports: Ints, rejections: Rejections) -> Chain:
    if batch.row_a_flight.any():
        reports = _sound_rows(batch, reports, rejections)
    pooled = linking.in_order(batch, reports, linking.ranks(batch.callsign[reports]))
    chain = linking.link(batch, linking.merge_duplicates(batch, pooled))
    if untangled := linking.untangle(batch, pooled, chain):
        batch.forget_duplicates()
        chain = linking.link(batch, linking.merge_duplicates(batch, untangled))
    chain, dropped = linking.check_speeds(batch, chain)
    rejections.drop(dropped)
    return chain


def _sound_rows(batch: Batch, reports: Ints, rejections: Rejections) -> Ints:
    """Check each row that is a flight by itself first, so that its errors spoil none of the callsign's others."""
    rows = reports[batch.row_a_flight[reports]]
    stops = linking.in_order(batch, rows, np.cumsum(run_starts(batch.record[rows])))
    chain, dropped = linking.check_speeds(
        batch, linking.link(batch, linking.merge_duplicates(batch, stops, note=False))
    )
    rejections.drop(dropped)
    left_out = [reports for _, reports in dropped]
    impossible = _impossible(batch, chain)[chain.flight]
    if impossible.any():
        left_out.append(rows[np.isin(batch.record[rows], batch.record[chain.stops.arrive[impossible]])])
        rejections.reject(CleaningRule.impossible_speed, chain, _impossible(batch, chain))
    return reports[~np.isin(reports, np.concatenate(left_out))] if left_out else reports


def _impossible(batch: Batch, chain: Chain) -> Mask:
    found = np.zeros(len(chain.first), bool)
    if batch.rules.impossible_speed != "keep":
        found[chain.flight[linking.impossible_in_band(batch, chain)]] = True
    return found


def _reject_unsound(batch: Batch, chain: Chain, rejections: Rejections) -> Chain:
    stops = chain.stops
    inside = batch.in_band(stops.level_in) | batch.in_band(stops.level_out)
    outside = ~np.logical_or.reduceat(inside, chain.first)
    unsound = {
        CleaningRule.no_level: stops.level_in[chain.first] < 0,
        CleaningRule.doubtful_level: levels.doubtful_levels(batch, chain, outside),
        CleaningRule.outside_band: outside,
        CleaningRule.no_route: chain.any_in_flight((chain.way > 0) & ~batch.ways.leads[chain.way]),
        CleaningRule.impossible_speed: _impossible(batch, chain),
    }
    gone = np.zeros(len(chain.first), bool)
    for rule, flights in unsound.items():
        rejections.reject(rule, chain, flights & ~gone)
        gone |= flights
    return chain.without(gone)


def _types(batch: Batch, chain: Chain) -> Ints:
    """Each flight's type: the first that is known among its reports, else the first given."""
    kind = batch.type[chain.stops.arrive[chain.first]]
    if not batch.context.type_known[kind].all():
        given = batch.type[chain.stops.arrive]
        for better in (np.flatnonzero(given >= 0), np.flatnonzero(batch.context.type_known[given])):
            better = better[run_starts(chain.flight[better])]
            kind[chain.flight[better]] = given[better]
    return kind


def _identities(batch: Batch, chain: Chain) -> Columns:
    columns = {
        "callsign": np.where(batch.columns["callsign"] == batch.callsign, batch.callsign, 0)[
            chain.stops.arrive[chain.first]
        ]
    }
    for name in ("registration", "operator"):
        if name in batch.columns:
            given = batch.columns[name][chain.stops.arrive]
            known = np.flatnonzero(given)[::-1]
            columns[name] = np.zeros(len(chain.first), np.int64)
            columns[name][chain.flight[known]] = given[known]
    return columns


def _sources(batch: Batch, given: Pairs, flights: int) -> Ints:
    """A row for each flight, with a bit for each source that reports it. `given` is reports and their flights."""
    if len(batch.context.extents) == 1:
        return np.full((flights, 1), 0b1000_0000, np.uint8)
    reported = np.zeros((flights, len(batch.context.extents)), bool)
    reported[given[1], batch.source[given[0]]] = True
    return np.packbits(reported, axis=1)


def _guesses(batch: Batch, chain: Chain, given: Pairs, rejections: Rejections) -> Ints:
    """A `Guess` for each flight. One that is cut short already counts as a loss, and so has none."""
    guess, ways = np.zeros(len(chain.first), np.int8), batch.ways
    if ways.guessed.any():
        guess[chain.flight[ways.guessed[chain.way]]] = Guess.path
    # A single report that was filed direct, and is flown along a route.
    if len(moved := batch.noted(Action.shortest_way)):
        moved = moved[np.array([via.direct for via in batch.context.vias])[batch.via[moved]]]
        guess[given[1][np.isin(given[0], moved)]] = Guess.path
    if len(assumed := batch.noted(Action.direction_assumed)):
        guess[given[1][np.isin(given[0], assumed)]] = Guess.direction
    guess[rejections.cut_short] = Guess.nothing
    return guess


def _expand(batch: Batch, chain: Chain) -> tuple[Columns, Ints, Floats]:
    """A point for every waypoint flown over, timed by distance; each flight's first point; and its NM in the band."""
    ways, stops = batch.ways, chain.stops
    # Levels become steps on the scale of cruising levels, and 0 outside the band.
    every = np.arange(1000)
    steps = ((every // batch.rules.level_step) * batch.in_band(every)).astype(np.uint8)
    level_in, level_out = steps.take(stops.level_in), steps.take(stops.level_out)
    count = ways.count[chain.way]
    if count.max(initial=1) == 1:
        time, at, before, after, first = stops.time, ways.offset[chain.way], level_out, level_in, chain.first
    else:
        stop, at = np.repeat(np.arange(len(stops)), count), ranges(ways.offset[chain.way], count)
        share = ways.shares()[at]
        time = stops.time[stop] + np.rint(share * np.diff(stops.time, append=0)[stop]).astype(np.int64)
        before, after = level_out[stop], level_in[stop + (share > 0)]
        first = (np.cumsum(count) - count)[chain.first]
    link = ways.link.astype(np.int32 if ways.link.max() < 2**31 else np.int64)[at]
    link[(before | np.roll(after, -1)) == 0] = -1
    distance = np.add.reduceat(ways.link_length[at] * (link >= 0), first)
    return {"time": time.astype(np.int32), "link": link, "before": before, "after": after}, first, distance


def _measure(batch: Batch, points: Columns, first: Ints, distance: Floats) -> dict[str, np.ndarray]:
    """Each flight's points, and its time and speed in the band. The time is -1 where it has no leg there."""
    time, link = points["time"], points["link"]
    seconds = np.add.reduceat((np.roll(time, -1) - time) * (link >= 0), first, dtype=np.int32)
    speed = np.clip(
        distance * 3600 / np.maximum(seconds, 1),
        min(batch.rules.min_speed, batch.rules.speed_cap),
        batch.rules.speed_cap,
    )
    count = np.diff(first, append=len(time)).astype(np.int32)
    seconds[distance == 0] = -1
    return {"first": first, "count": count, "start": time[first], "seconds": seconds, "speed": speed}


def _note_doubts(batch: Batch, chain: Chain, kind: Ints) -> None:
    stops, ways = chain.stops, batch.ways
    batch.note(CleaningRule.unknown_type, Action.noted, stops.arrive[chain.first[~batch.context.type_known[kind]]])
    batch.note(
        CleaningRule.outside_band,
        Action.noted,
        stops.arrive[~(batch.in_band(stops.level_in) | batch.in_band(stops.level_out))],
    )
    batch.note(CleaningRule.impossible_speed, Action.noted, stops.arrive[linking.impossible_in_band(batch, chain) + 1])
    astray = stops.leave[(ways.leads & ~ways.as_filed)[chain.way]]
    batch.note(CleaningRule.off_route, Action.shortest_way, astray[batch.via[astray] >= 0])
