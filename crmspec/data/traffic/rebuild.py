"""From one part's reports to whole flights, with every report used or accounted for."""

from dataclasses import dataclass

import numpy as np

from crmspec.data.traffic import levels, linking, single_reports
from crmspec.data.traffic.batch import Part
from crmspec.data.traffic.findings import Action, Rule
from crmspec.data.traffic.linking import Chain
from crmspec.data.traffic.rejections import Losses
from crmspec.data.traffic.reports import NO_TIME, Columns
from crmspec.model.pairing import Ints, Mask, ranges, run_starts


@dataclass(frozen=True)
class Rebuilt:
    """`tally` has a row for each source and a last for all, with the columns of `sample.Tally`."""

    points: Columns
    flights: Columns
    findings: Columns
    tally: Ints


def rebuild(part: Part) -> Rebuilt:
    losses = Losses(part)
    _correct_names(part)
    levels.round_levels(part)
    chain = _link(part, _usable(part, losses), losses)
    chain = _reject_unsound(part, levels.fill_levels(part, chain), losses)
    single, kind = chain.count == 1, _types(part, chain)
    reported = chain
    reports, stop = chain.reports(part)
    only = single_reports.only_reports(part, chain, reports, stop)
    chain, routeless = single_reports.extend(part, chain, only, part.context.type_speed[kind])
    chain, against = levels.check_allocation(part, chain)
    points, first = _expand(part, chain)
    rejected = {Rule.no_route: routeless}
    if part.rules.against_allocation == "reject":
        rejected[Rule.against_allocation] = chain.any_in_flight(against)
    flights = _measure(part, points, first) | {"type": kind} | _identities(part, reported)
    rejected[Rule.no_route] |= flights["seconds"] < 0
    keep = losses.settle(reported, chain, rejected)
    used = reported.without(~keep)
    part.kept[reports] = keep[reported.flight[stop]]
    part.note(Rule.single_report, Action.extended, reported.stops.arrive[reported.first[single & keep]])
    _note_doubts(part, used, kind[keep])
    tally = losses.tally(keep, (reports, reported.flight[stop]), only)
    return Rebuilt(points, {name: column[keep] for name, column in flights.items()}, part.findings(), tally)


def _correct_names(part: Part) -> None:
    context = part.context
    if part.rules.fix_corrections:
        meant = np.where(part.fix >= 0, context.fix_meant[np.maximum(part.fix, 0)], part.fix)
        changed = np.flatnonzero(meant != part.fix)
        part.note(Rule.mistyped_fix, Action.replaced, changed, meant[changed])
        part.fix = meant
    if part.rules.type_corrections:
        meant = context.type_meant[part.type]
        changed = np.flatnonzero(meant != part.type)
        part.note(Rule.mistyped_type, Action.replaced, changed, meant[changed])
        part.type = meant


def _usable(part: Part, losses: Losses) -> Ints:
    """The reports with a callsign, a time and a waypoint on the network."""
    nameless = part.callsign == 0
    if (whole_rows := nameless & part.row_a_flight).any():
        part.callsign = np.where(whole_rows, np.iinfo(np.int64).min + part.record, part.callsign)
    routeless = np.zeros(len(part), bool)
    routeless[single_reports.place_route_ends(part)] = True
    timeless = part.time == NO_TIME
    faults = {
        Rule.not_a_report: timeless & (part.columns["fix"] == -1) & (part.level < 0),
        Rule.no_callsign: nameless & ~part.row_a_flight,
        Rule.no_time: timeless,
        Rule.no_route: routeless,
        Rule.unknown_fix: (part.fix < 0) | (part.fix >= len(part.network.names)),
    }
    usable = np.ones(len(part), bool)
    for rule, fault in faults.items():
        losses.drop([(rule, np.flatnonzero(fault & usable))])
        usable &= ~fault
    return np.flatnonzero(usable)


def _link(part: Part, reports: Ints, losses: Losses) -> Chain:
    if part.row_a_flight.any():
        reports = _sound_rows(part, reports, losses)
    pooled = linking.in_order(part, reports, linking.ranks(part.callsign[reports]))
    chain = linking.link(part, linking.merge_duplicates(part, pooled))
    if untangled := linking.untangle(part, pooled, chain):
        part.forget_duplicates()
        chain = linking.link(part, linking.merge_duplicates(part, untangled))
    chain, dropped = linking.check_speeds(part, chain)
    losses.drop(dropped)
    return chain


def _sound_rows(part: Part, reports: Ints, losses: Losses) -> Ints:
    """Check each row that is a flight by itself first, so that its slips spoil none of the callsign's others."""
    rows = reports[part.row_a_flight[reports]]
    stops = linking.in_order(part, rows, np.cumsum(run_starts(part.record[rows])))
    chain, dropped = linking.check_speeds(part, linking.link(part, linking.merge_duplicates(part, stops, note=False)))
    losses.drop(dropped)
    left_out = [reports for _, reports in dropped]
    impossible = _impossible(part, chain)[chain.flight]
    if impossible.any():
        left_out.append(rows[np.isin(part.record[rows], part.record[chain.stops.arrive[impossible]])])
        losses.reject(Rule.impossible_speed, chain, _impossible(part, chain))
    return reports[~np.isin(reports, np.concatenate(left_out))] if left_out else reports


def _impossible(part: Part, chain: Chain) -> Mask:
    found = np.zeros(len(chain.first), bool)
    if part.rules.impossible_speed != "keep":
        found[chain.flight[linking.impossible_in_band(part, chain)]] = True
    return found


def _reject_unsound(part: Part, chain: Chain, losses: Losses) -> Chain:
    stops = chain.stops
    inside = part.in_band(stops.level_in) | part.in_band(stops.level_out)
    outside = ~np.logical_or.reduceat(inside, chain.first)
    unsound = {
        Rule.no_level: stops.level_in[chain.first] < 0,
        Rule.doubtful_level: levels.doubtful_levels(part, chain, outside),
        Rule.outside_band: outside,
        Rule.no_route: chain.any_in_flight((chain.way > 0) & ~part.ways.leads[chain.way]),
        Rule.impossible_speed: _impossible(part, chain),
    }
    gone = np.zeros(len(chain.first), bool)
    for rule, flights in unsound.items():
        losses.reject(rule, chain, flights & ~gone)
        gone |= flights
    return chain.without(gone)


def _types(part: Part, chain: Chain) -> Ints:
    """Each flight's type: the first that is known among its reports, else the first given."""
    kind = part.type[chain.stops.arrive[chain.first]]
    if not part.context.type_known[kind].all():
        given = part.type[chain.stops.arrive]
        for better in (np.flatnonzero(given >= 0), np.flatnonzero(part.context.type_known[given])):
            better = better[run_starts(chain.flight[better])]
            kind[chain.flight[better]] = given[better]
    return kind


def _identities(part: Part, chain: Chain) -> Columns:
    columns = {
        "callsign": np.where(part.columns["callsign"] == part.callsign, part.callsign, 0)[
            chain.stops.arrive[chain.first]
        ]
    }
    for name in ("registration", "operator"):
        if name in part.columns:
            given = part.columns[name][chain.stops.arrive]
            known = np.flatnonzero(given)[::-1]
            columns[name] = np.zeros(len(chain.first), np.int64)
            columns[name][chain.flight[known]] = given[known]
    return columns


def _expand(part: Part, chain: Chain) -> tuple[Columns, Ints]:
    """A point for every waypoint flown over, timed by distance, and each flight's first point."""
    ways, stops = part.ways, chain.stops
    # Levels become steps on the scale of cruising levels, and 0 outside the band.
    every = np.arange(1000)
    steps = ((every // part.rules.level_step) * part.in_band(every)).astype(np.uint8)
    level_in, level_out = steps.take(stops.level_in), steps.take(stops.level_out)
    count = ways.count[chain.way]
    if count.max(initial=1) == 1:
        time, link, before, after, first = stops.time, ways.first[chain.way], level_out, level_in, chain.first
    else:
        stop, at = np.repeat(np.arange(len(stops)), count), ranges(ways.offset[chain.way], count)
        share = ways.share[at]
        time = stops.time[stop] + np.rint(share * np.diff(stops.time, append=0)[stop]).astype(np.int64)
        link, before, after = ways.link[at], level_out[stop], level_in[stop + (share > 0)]
        first = (np.cumsum(count) - count)[chain.first]
    link[(before | np.roll(after, -1)) == 0] = -1
    return {"time": time.astype(np.int32), "link": link, "before": before, "after": after}, first


def _measure(part: Part, points: Columns, first: Ints) -> dict[str, np.ndarray]:
    """Each flight's points, and its time and speed in the band. The time is -1 where it has no leg there."""
    time, link = points["time"], points["link"]
    seconds = np.add.reduceat((np.roll(time, -1) - time) * (link >= 0), first, dtype=np.int32)
    distance = np.add.reduceat(np.append(part.network.links.length, 0).take(link), first)
    speed = np.clip(
        distance * 3600 / np.maximum(seconds, 1), min(part.rules.min_speed, part.rules.speed_cap), part.rules.speed_cap
    )
    count = np.diff(first, append=len(time)).astype(np.int32)
    seconds[distance == 0] = -1
    return {"first": first, "count": count, "start": time[first], "seconds": seconds, "speed": speed}


def _note_doubts(part: Part, chain: Chain, kind: Ints) -> None:
    stops, ways = chain.stops, part.ways
    part.note(Rule.unknown_type, Action.noted, stops.arrive[chain.first[~part.context.type_known[kind]]])
    part.note(
        Rule.outside_band, Action.noted, stops.arrive[~(part.in_band(stops.level_in) | part.in_band(stops.level_out))]
    )
    part.note(Rule.impossible_speed, Action.noted, stops.arrive[linking.impossible_in_band(part, chain) + 1])
    astray = stops.leave[(ways.leads & ~ways.as_filed)[chain.way]]
    part.note(Rule.off_route, Action.shortest_way, astray[part.via[astray] >= 0])
