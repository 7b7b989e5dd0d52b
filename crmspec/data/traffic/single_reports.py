"""Flights known from one report: which route they took, which way, and when they reached its ends."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from crmspec.data.traffic.batch import Part
from crmspec.data.traffic.findings import Action, Rule
from crmspec.data.traffic.linking import Chain, Stops
from crmspec.data.traffic.network import Network, Route, Via, course
from crmspec.data.traffic.reports import ROUTE_END, ROUTE_START
from crmspec.model.counting import angle_between
from crmspec.model.pairing import Floats, Ints, Mask, Pairs

_CLEARLY = 80  # deg: a heading further than this from both directions of a route does not choose between them


class Course(NamedTuple):
    """From where to where a flight went. `guessed` says that nothing stated its direction."""

    start: int
    end: int
    via: Via
    guessed: bool = False


def courses(part: Part, reports: Ints) -> tuple[list[Course | None], Ints]:
    """The distinct courses of these reports' flights, and which is each one's."""
    clues = [part.source[reports], part.fix[reports], part.via[reports], part.level[reports]]
    clues += [part.optional(name, reports) for name in ("direction", "origin", "destination")]
    frame = pl.DataFrame(clues)
    distinct = frame.unique(maintain_order=True)
    which = frame.join(distinct.with_row_index(), on=frame.columns, how="left", maintain_order="left")["index"]
    return [_course(part, *row) for row in distinct.iter_rows()], which.to_numpy().astype(np.intp)


def _course(
    part: Part, source: int, fix: int, via: int, level: int, heading: int, origin: int, destination: int
) -> Course | None:
    network, filed = part.network, part.context.vias[via]
    origin, destination = (int(part.context.fix_meant[place]) for place in (origin, destination))
    if fix >= 0 and 0 <= destination < len(network.names):
        start = origin if 0 <= origin < len(network.names) else fix
        if start != destination and all(
            a == b or network.way(a, b, filed).links for a, b in ((start, fix), (fix, destination))
        ):
            return Course(start, destination, filed)
    routes = filed if fix < 0 else (filed & network.routes_at[fix]) or network.routes_at[fix]
    if len(routes) != 1:
        return None
    (route,) = routes
    stops = _within(part, source, network.stops[route], fix)
    if len(stops) < 2:
        return None
    ends = [
        network.places.get(part.context.fix_names[place]) if place >= 0 else None for place in (origin, destination)
    ]
    if heading < 0 and any(ends):
        here = network.place(fix if fix >= 0 else stops[len(stops) // 2])
        track, distance = course(ends[0] or here, ends[1] or here)
        heading = round(track) if distance > 1 else -1
    forward, guessed = _is_forward(network, network.routes[route], stops, fix, level, heading)
    return Course(*((stops[0], stops[-1]) if forward else (stops[-1], stops[0])), frozenset(routes), guessed)


def _within(part: Part, source: int, stops: list[int], fix: int) -> list[int]:
    extent = part.context.extents[source]
    return stops if extent is None else [stop for stop in stops if stop in extent or stop == fix]


def _is_forward(
    network: Network, route: Route, stops: list[int], fix: int, level: int, heading: int
) -> tuple[bool, bool]:
    """Whether the flight follows the route's order, and whether that is only a guess."""
    allocated = route.forward, route.reverse
    track = course(network.place(stops[0]), network.place(stops[-1]))[0]
    if heading >= 0 and not _CLEARLY < (off := float(angle_between(track, heading))) < 180 - _CLEARLY:
        return off < 90, False
    if frozenset() in allocated:
        return allocated[1] == frozenset(), False
    forward, reverse = (levels is None or level in levels for levels in allocated)
    if forward != reverse:
        return forward, False
    if fix in (stops[0], stops[-1]):
        return fix == stops[0], True
    return (round(track) % 360 < 180) == (level // 10 % 2 == 1), True


def place_route_ends(part: Part) -> Ints:
    """Name the entry and exit of rows that give only a route. Returns the reports for which that cannot be done."""
    entries = np.flatnonzero(part.fix == ROUTE_START)
    if not len(entries):
        return entries
    exits = entries + 1
    part.level[entries] = np.where(part.level[entries] < 0, part.level[exits], part.level[entries])
    found, which = courses(part, entries)
    part.fix[entries], part.fix[exits] = np.array([own[:2] if own else (ROUTE_START, ROUTE_END) for own in found]).T[
        :, which
    ]
    part.note(
        Rule.no_direction,
        Action.direction_assumed,
        entries[np.array([bool(own and own.guessed) for own in found])[which]],
    )
    return np.flatnonzero(part.fix <= ROUTE_START)


def only_reports(part: Part, chain: Chain, reports: Ints, stop: Ints) -> Pairs:
    """The reports that are all that their sample says of a flight, and their flights."""
    size = len(part.context.extents)
    flight, source = chain.flight[stop], part.source[reports]
    if size == 1:
        only = chain.count[flight] == 1
    else:
        stops = np.unique(stop * size + source)
        only = np.bincount(chain.flight[stops // size] * size + stops % size)[flight * size + source] == 1
    return reports[only], flight[only]


def extend(part: Part, chain: Chain, only: Pairs, type_speed: Floats) -> tuple[Chain, Mask]:
    """Fly single reports on to their routes' ends. Also says for which flights no route can be told.

    A flight that other States report too is flown back from its first report, and on from its last.
    """
    first, last = chain.first, chain.first + chain.count - 1
    back, onward = _beyond_other_states(part, chain, only)
    lost = np.zeros(len(first), bool)
    start, end = part.network.links.start, part.network.links.end
    if len(lone := np.flatnonzero(chain.count == 1)):
        reports = chain.stops.arrive[first[lone]]
        back[lone], onward[lone], lost[lone] = _ways_of_lone(part, reports)
    if not back.any() and not onward.any():
        return chain, lost
    ways, stops = part.ways, chain.stops
    a, b = np.flatnonzero(back), np.flatnonzero(onward)
    # An exit goes in before the next flight's entry where both fall at one place.
    places, beside = np.concatenate([last[b] + 1, first[a]]), np.concatenate([last[b], first[a]])
    hours = np.concatenate([ways.length[onward[b]] / type_speed[b], -ways.length[back[a]] / type_speed[a]])
    level = np.concatenate([stops.level_out[last[b]], stops.level_in[first[a]]])
    time = stops.time[beside] + np.rint(hours * 3600).astype(np.int64)
    fix = np.concatenate([end[ways.last[onward[b]]], start[ways.first[back[a]]]])
    added = replace(stops.where(beside), time=time, fix=fix, level_in=level, level_out=level)
    way, joined = chain.way.copy(), chain.joined.copy()
    way[last[b]], joined[last[b]] = onward[b], True
    entry_way = np.concatenate([np.zeros_like(b), back[a]])
    longer = Stops(**{name: np.insert(column, places, getattr(added, name)) for name, column in vars(stops).items()})
    return Chain(
        longer, np.insert(way, places, entry_way), np.insert(joined, places, entry_way > 0), np.zeros(len(longer), bool)
    ), lost


def _ways_of_lone(part: Part, reports: Ints) -> tuple[Ints, Ints, Mask]:
    found, which = courses(part, reports)
    fixes = np.empty(len(found), np.intp)
    fixes[which] = part.fix[reports]
    both = list(zip(found, fixes.tolist(), strict=True))
    back = part.ways.numbers([(own.start, fix, own.via) if own else None for own, fix in both])
    onward = part.ways.numbers([(fix, own.end, own.via) if own else None for own, fix in both])
    part.note(
        Rule.no_direction,
        Action.direction_assumed,
        reports[np.array([bool(own and own.guessed) for own in found])[which]],
    )
    astray = ((back > 0) & ~part.ways.as_filed[back]) | ((onward > 0) & ~part.ways.as_filed[onward])
    replaced = (
        np.array([own.via if own else None for own in found])[which] != np.array(part.context.vias)[part.via[reports]]
    )
    lost = (back + onward == 0)[which]
    part.note(
        Rule.off_route, Action.shortest_way, reports[(part.via[reports] >= 0) & (astray[which] | replaced) & ~lost]
    )
    return back[which], onward[which], lost


def _beyond_other_states(part: Part, chain: Chain, only: Pairs) -> Pairs:
    """The ways to a flight's first stop and from its last that cover the route of a State's only report."""
    back, onward = np.zeros((2, len(chain.first)), np.intp)
    shared = (chain.count[only[1]] > 1) & ~part.row_a_flight[only[0]]
    reports, flights = only[0][shared], only[1][shared]
    first, ways = chain.first[flights], part.ways
    last = first + chain.count[flights] - 2
    for rest, link, ahead in ((back, ways.first[chain.way[first]], False), (onward, ways.last[chain.way[last]], True)):
        cases, which = np.unique([link, part.source[reports], part.fix[reports]], axis=1, return_inverse=True)
        way = ways.numbers([_rest_of_route(part, own, source, fix, ahead) for own, source, fix in cases.T.tolist()])[
            which
        ]
        # Where several States each gave one report, the longest way stands.
        order = np.argsort(ways.length[way], kind="stable")
        rest[flights[order]] = way[order]
    return back, onward


def _rest_of_route(part: Part, link: int, source: int, fix: int, ahead: bool) -> tuple[int, int, Via] | None:
    links = part.network.links
    route = int(links.route[link])
    if link < 0 or route not in part.network.routes_at[fix]:
        return None
    here = int((links.end if ahead else links.start)[link])
    stops = _within(part, source, part.network.stops[route][:: -1 if link % 2 else 1], here)
    return (here, stops[-1], frozenset({route})) if ahead else (stops[0], here, frozenset({route}))
