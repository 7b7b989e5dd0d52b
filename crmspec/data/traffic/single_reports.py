"""Flights known from one report: which route they took, which way, and when they reached its ends."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from crmspec.data.traffic.batch import Batch
from crmspec.data.traffic.findings import Action, CleaningRule
from crmspec.data.traffic.linking import Chain, Stops
from crmspec.data.traffic.navigation import Via
from crmspec.data.traffic.network import Network, NetworkRoute, course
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


def courses(batch: Batch, reports: Ints) -> tuple[list[Course | None], Ints]:
    """The distinct courses of these reports' flights, and which is each one's."""
    clues = [batch.source[reports], batch.fix[reports], batch.via[reports], batch.level[reports]]
    clues += [batch.optional(name, reports) for name in ("direction", "origin", "destination")]
    frame = pl.DataFrame(clues)
    distinct = frame.unique(maintain_order=True)
    which = frame.join(distinct.with_row_index(), on=frame.columns, how="left", maintain_order="left")["index"]
    return [_course(batch, *row) for row in distinct.iter_rows()], which.to_numpy().astype(np.intp)


def _course(
    batch: Batch, source: int, fix: int, via: int, level: int, heading: int, origin: int, destination: int
) -> Course | None:
    network, filed = batch.network, batch.context.vias[via]
    origin, destination = (int(batch.context.fix_meant[airport]) for airport in (origin, destination))
    # An aerodrome is no end of a flight in the airspace, unless a route or another report has it.
    if fix >= 0 and 0 <= destination < len(network.names):
        start = origin if 0 <= origin < len(network.names) else fix
        if start != destination and all(
            a == b or batch.context.navigator.way(a, b, filed).links for a, b in ((start, fix), (fix, destination))
        ):
            return Course(start, destination, filed)
    routes = filed.routes if fix < 0 else (filed.routes & network.routes_at[fix]) or network.routes_at[fix]
    if len(routes) != 1:
        return None
    (route,) = routes
    stops = _within(batch, source, network.stops[route], fix)
    if len(stops) < 2:
        return None
    ends = [batch.context.airports.get(airport) for airport in (origin, destination)]
    if heading < 0 and any(ends):
        here = network.coordinates_of(fix if fix >= 0 else stops[len(stops) // 2])
        track, distance = course(ends[0] or here, ends[1] or here)
        heading = round(track) if distance > 1 else -1
    forward, guessed = _is_forward(network, network.routes[route], stops, fix, level, heading)
    return Course(*((stops[0], stops[-1]) if forward else (stops[-1], stops[0])), Via.along(route), guessed)


def _within(batch: Batch, source: int, stops: list[int], fix: int) -> list[int]:
    extent = batch.context.extents[source]
    return stops if extent is None else [stop for stop in stops if stop in extent or stop == fix]


def _is_forward(
    network: Network, route: NetworkRoute, stops: list[int], fix: int, level: int, heading: int
) -> tuple[bool, bool]:
    """Whether the flight follows the route's order, and whether that is only a guess."""
    allocated = route.forward, route.reverse
    track = course(network.coordinates_of(stops[0]), network.coordinates_of(stops[-1]))[0]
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


def find_route_ends(batch: Batch) -> Ints:
    """Name the entry and exit of rows that give only a route. Returns the reports for which that cannot be done."""
    entries = np.flatnonzero(batch.fix == ROUTE_START)
    if not len(entries):
        return entries
    exits = entries + 1
    batch.level[entries] = np.where(batch.level[entries] < 0, batch.level[exits], batch.level[entries])
    found, which = courses(batch, entries)
    batch.fix[entries], batch.fix[exits] = np.array(
        [flown[:2] if flown else (ROUTE_START, ROUTE_END) for flown in found]
    ).T[:, which]
    batch.note(
        CleaningRule.no_direction,
        Action.direction_assumed,
        entries[np.array([bool(flown and flown.guessed) for flown in found])[which]],
    )
    return np.flatnonzero(batch.fix <= ROUTE_START)


def only_reports(batch: Batch, chain: Chain, reports: Ints, stop: Ints) -> Pairs:
    """The reports that are all that their sample says of a flight, and their flights."""
    size = len(batch.context.extents)
    flight, source = chain.flight[stop], batch.source[reports]
    if size == 1:
        only = chain.count[flight] == 1
    else:
        stops = np.unique(stop * size + source)
        only = np.bincount(chain.flight[stops // size] * size + stops % size)[flight * size + source] == 1
    return reports[only], flight[only]


def extend(batch: Batch, chain: Chain, only: Pairs, type_speed: Floats) -> tuple[Chain, Mask]:
    """Fly single reports on to their routes' ends. Also says for which flights no route can be told.

    A flight that other States report too is flown back from its first report, and on from its last.
    """
    first, last = chain.first, chain.first + chain.count - 1
    back, onward = _beyond_other_states(batch, chain, only)
    lost = np.zeros(len(first), bool)
    if len(single := np.flatnonzero(chain.count == 1)):
        reports = chain.stops.arrive[first[single]]
        back[single], onward[single], lost[single] = _ways_of_single_reports(batch, reports)
    if not back.any() and not onward.any():
        return chain, lost
    ways, stops = batch.ways, chain.stops
    a, b = np.flatnonzero(back), np.flatnonzero(onward)
    # An exit goes in before the next flight's entry where both fall at one place.
    insert_at, beside = np.concatenate([last[b] + 1, first[a]]), np.concatenate([last[b], first[a]])
    hours = np.concatenate([ways.length[onward[b]] / type_speed[b], -ways.length[back[a]] / type_speed[a]])
    level = np.concatenate([stops.level_out[last[b]], stops.level_in[first[a]]])
    time = stops.time[beside] + np.rint(hours * 3600).astype(np.int64)
    fix = np.concatenate([batch.network.ends(ways.last[onward[b]])[1], batch.network.ends(ways.first[back[a]])[0]])
    added = replace(stops.where(beside), time=time, fix=fix, level_in=level, level_out=level)
    way, joined = chain.way.copy(), chain.joined.copy()
    way[last[b]], joined[last[b]] = onward[b], True
    entry_way = np.concatenate([np.zeros_like(b), back[a]])
    longer = Stops(**{name: np.insert(column, insert_at, getattr(added, name)) for name, column in vars(stops).items()})
    return Chain(
        longer,
        np.insert(way, insert_at, entry_way),
        np.insert(joined, insert_at, entry_way > 0),
        np.zeros(len(longer), bool),
    ), lost


def _ways_of_single_reports(batch: Batch, reports: Ints) -> tuple[Ints, Ints, Mask]:
    found, which = courses(batch, reports)
    fixes = np.empty(len(found), np.intp)
    fixes[which] = batch.fix[reports]
    both = list(zip(found, fixes.tolist(), strict=True))
    back = batch.ways.numbers([(flown.start, fix, flown.via) if flown else None for flown, fix in both])
    onward = batch.ways.numbers([(fix, flown.end, flown.via) if flown else None for flown, fix in both])
    batch.note(
        CleaningRule.no_direction,
        Action.direction_assumed,
        reports[np.array([bool(flown and flown.guessed) for flown in found])[which]],
    )
    astray = ((back > 0) & ~batch.ways.as_filed[back]) | ((onward > 0) & ~batch.ways.as_filed[onward])
    filed = np.empty(len(found), np.intp)
    filed[which] = batch.via[reports]
    vias = [batch.context.vias[via] for via in filed]
    replaced = np.array([not flown or flown.via.routes != via.routes for flown, via in zip(found, vias, strict=True)])[
        which
    ]
    lost = (back + onward == 0)[which]
    batch.note(
        CleaningRule.off_route,
        Action.shortest_way,
        reports[(batch.via[reports] >= 0) & (astray[which] | replaced) & ~lost],
    )
    return back[which], onward[which], lost


def _beyond_other_states(batch: Batch, chain: Chain, only: Pairs) -> Pairs:
    """The ways to a flight's first stop and from its last that cover the route of a State's only report."""
    back, onward = np.zeros((2, len(chain.first)), np.intp)
    shared = (chain.count[only[1]] > 1) & ~batch.row_a_flight[only[0]]
    reports, flights = only[0][shared], only[1][shared]
    first, ways = chain.first[flights], batch.ways
    last = first + chain.count[flights] - 2
    for rest, link, ahead in ((back, ways.first[chain.way[first]], False), (onward, ways.last[chain.way[last]], True)):
        cases, which = np.unique([link, batch.source[reports], batch.fix[reports]], axis=1, return_inverse=True)
        way = ways.numbers(
            [_rest_of_route(batch, way_number, source, fix, ahead) for way_number, source, fix in cases.T.tolist()]
        )[which]
        # Where several States each gave one report, the longest way stands.
        order = np.argsort(ways.length[way], kind="stable")
        rest[flights[order]] = way[order]
    return back, onward


def _rest_of_route(batch: Batch, link: int, source: int, fix: int, ahead: bool) -> tuple[int, int, Via] | None:
    links = batch.network.links
    if not 0 <= link < len(links.route) or (route := int(links.route[link])) not in batch.network.routes_at[fix]:
        return None
    here = int((links.end if ahead else links.start)[link])
    stops = _within(batch, source, batch.network.stops[route][:: -1 if link % 2 else 1], here)
    return (here, stops[-1], Via.along(route)) if ahead else (stops[0], here, Via.along(route))
