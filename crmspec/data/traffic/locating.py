"""Placing the waypoints that a sample names: those on no route, those written as coordinates, and names used twice."""

from collections.abc import Mapping

import numpy as np

from crmspec.data.traffic.codes import Vocabulary
from crmspec.data.traffic.navigation import Via, read_via, route_words
from crmspec.data.traffic.network import Network
from crmspec.data.traffic.reports import PositionReports
from crmspec.data.traffic.settings import Corrections
from crmspec.data.waypoints import Coordinates, distance_between, same_position, shortest_choice
from crmspec.errors import InputError, Problem
from crmspec.model.pairing import Pairs, last_where, run_starts

MOST_WAYPOINTS = 500_000
_ONE_FLIGHT = 12 * 3600
_AT_ONCE = 1 << 20


def locate(reports: PositionReports, routes: Network, corrections: Corrections) -> tuple[Network, list[Via]]:
    """The network with the sample's own waypoints, and what each of its route cells says.

    The reports' fixes are numbered anew: first the waypoints of that network, and then the names without a position.
    """
    names, meant, fix = reports.fixes.names, dict(corrections), reports.columns["fix"]
    used = np.zeros(len(names) + 3, bool)
    for low in range(0, len(fix), _AT_ONCE):
        used[fix[low : low + _AT_ONCE]] = True
    used[list(reports.exit_fixes)] = True
    words = [route_words(text, routes) for text in reports.vias.names]
    visited = {meant.get(name, name) for name, is_used in zip(names, used.tolist(), strict=False) if is_used}
    found = routes.table.find(visited | (set().union(*words) - routes.route_number.keys()))
    places = {name: [routes.coordinates_of(stop) for stop in stops] for name, stops in routes.named.items()}
    for name, points in found.items():
        on_routes = places.get(name, [])
        places[name] = on_routes + [p for p in points if not any(same_position(p, other) for other in on_routes)]
    numbering = _Numbering(routes, places)
    doubtful, settled = _settle_twins(reports, places, [read_via(cell, routes, {}).routes for cell in words], numbering)
    # A name with several positions is settled by now, unless it comes from a correction.
    sure = [name for name in sorted(visited & places.keys()) if len(places[name]) == 1 or name in meant.values()]
    placed = {name: numbering.number(name, numbering.nearest_to_traffic(name)) for name in sure}
    vias = [read_via(cell, routes, numbering.of_route(cell)) for cell in words]
    if len(numbering.added) > MOST_WAYPOINTS:
        message = f"has over {MOST_WAYPOINTS:,} different positions. Give such data as traffic.tracks."
        raise InputError(Problem(message, term="traffic.reports"))
    network = routes.with_waypoints(list(numbering.added))
    fixes = Vocabulary(network.names)
    number = [placed[name] if name in placed else fixes.numbers.setdefault(name, len(fixes.numbers)) for name in names]
    if number != list(range(len(names))):
        renumbered = np.array([*number, -3, -2, -1], np.int16 if len(fixes.numbers) < 2**15 else np.int32)
        reports.columns |= {
            name: np.asarray(renumbered[column])
            for name, column in reports.columns.items()
            if name in ("fix", "origin", "destination")
        }
    reports.columns["fix"] = reports.columns["fix"].astype(
        np.int16 if len(fixes.numbers) < 2**15 else np.int32, copy=False
    )
    reports.columns["fix"][doubtful] = settled
    reports.fixes = fixes
    return network, vias


class _Numbering:
    """Numbers for the waypoints that a sample adds. Coordinates that are written in two ways get one."""

    def __init__(self, routes: Network, places: Mapping[str, list[Coordinates]]) -> None:
        self.routes, self._places = routes, places
        self.added: dict[tuple[str, Coordinates], int] = {}
        self._at = {point: number for number, point in enumerate(routes.coordinates.values())}

    def number(self, name: str, point: Coordinates) -> int:
        for stop in self.routes.named.get(name, ()):
            if self.routes.coordinates_of(stop) == point:
                return stop
        if name[0].isdigit() and point in self._at:
            return self._at[point]
        number = self.added.setdefault((name, point), self.routes.on_routes + len(self.added))
        self._at.setdefault(point, number)
        return number

    def nearest_to_traffic(self, name: str) -> Coordinates:
        """For a name with no neighbour: its position on a route, or else the one nearest to a waypoint that is sure."""
        points = self._places[name]
        if len(points) == 1 or name in self.routes.named:
            return points[0]
        sure = next((others[0] for others in self._places.values() if len(others) == 1), points[0])
        return min(points, key=lambda point: distance_between(point, sure))

    def of_route(self, words: list[str]) -> dict[str, int]:
        names = [word for word in words if word in self._places and word not in self.routes.route_number]
        if len(names) == 1:
            return {names[0]: self.number(names[0], self.nearest_to_traffic(names[0]))}
        points = shortest_choice([self._places[name] for name in names]) if names else []
        return {name: self.number(name, point) for name, point in zip(names, points, strict=True)}


def _settle_twins(
    reports: PositionReports,
    places: Mapping[str, list[Coordinates]],
    filed: list[frozenset[int]],
    numbering: _Numbering,
) -> Pairs:
    """The reports of names with several positions, and the waypoint that each means.

    It is the one on the route filed, or else the one nearest to the flight's report before or after.
    """
    names, columns, routes = reports.fixes.names, reports.columns, numbering.routes
    choices = [places.get(name, []) for name in names]
    count = np.array([*map(len, choices), 0, 0, 0])
    if count.max() < 2 or not (doubtful := (count > 1)[columns["fix"]]).any():
        return np.empty(0, np.intp), np.empty(0, np.intp)
    rows = np.flatnonzero(np.isin(columns["callsign"], columns["callsign"][doubtful]) & (count > 0)[columns["fix"]])
    wide = np.array([file.row_a_flight for file in reports.files])[columns["file"][rows]]
    record = ((columns["file"][rows].astype(np.int64) << 32) | columns["row"][rows]) * wide
    order = np.lexsort((columns["time"][rows], record, columns["callsign"][rows]))
    rows, fix, time = rows[order], columns["fix"][rows[order]], columns["time"][rows[order]].astype(np.int64)
    flight = np.cumsum(
        run_starts(columns["callsign"][rows]) | run_starts(record[order]) | (np.diff(time, prepend=0) > _ONE_FLIGHT)
    )
    sure, at = count[fix] == 1, np.flatnonzero(count[fix] > 1)
    sides = np.stack([last_where(sure), len(sure) - 1 - last_where(sure[::-1])[::-1]])[:, at]
    gap = np.where(sure[sides] & (flight[sides] == flight[at]), np.abs(time[sides] - time[at]), np.inf)
    # With no sure report, any other of the flight is a neighbour, at each of its own positions.
    other = np.where((at > 0) & (flight[at - 1] == flight[at]), at - 1, np.minimum(at + 1, len(rows) - 1))
    beside = np.where(np.isfinite(gap.min(axis=0)), sides[gap.argmin(axis=0), np.arange(len(at))], other)
    neighbour = np.where((flight[beside] == flight[at]) & (fix[beside] != fix[at]), fix[beside], -1)
    cases, which = np.unique([fix[at], neighbour, columns["via"][rows[at]]], axis=1, return_inverse=True)
    meant = []
    for twin, near, via in cases.T.tolist():
        name = names[twin]
        on_route = [stop for stop in routes.named.get(name, ()) if via >= 0 and routes.routes_at[stop] & filed[via]]
        points = [routes.coordinates_of(stop) for stop in on_route] or choices[twin]
        if near >= 0 or on_route:
            point = shortest_choice([points, choices[near] if near >= 0 else points])[0]
        else:
            point = numbering.nearest_to_traffic(name)
        meant.append(numbering.number(name, point))
    return rows[at], np.array(meant)[which]
