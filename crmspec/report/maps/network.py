"""The routes and FIR outlines of all locations on one map, with the traffic of their samples."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from crmspec.data.names import identifier
from crmspec.data.waypoints import Coordinates, Waypoints, distance_between
from crmspec.errors import InputError
from crmspec.formatting import number
from crmspec.model.polygon import Polygons
from crmspec.report import charts
from crmspec.report.maps.labels import WAYPOINT, Label
from crmspec.report.maps.sheet import Sheet, draw_map
from crmspec.report.theme import ALARM, MUTED, Theme
from crmspec.resolve.counting import Options, Run
from crmspec.resolve.graph import Graph, Terms
from crmspec.resolve.resolution import Resolution
from crmspec.resolve.term import Missing

if TYPE_CHECKING:
    from crmspec.data.traffic.network import Network

Segment = tuple[Coordinates, Coordinates]
_MOST_NAMED_ROUTES, _MOST_MARKED, _MOST_SEGMENTS = 12, 150, 5000
_INKED = 0.06  # the share of a map that weighted lines may cover
_WEIGHTS = 12
_DETOUR = 3  # times the direct distance


@dataclass
class Airspace:
    """`faults` are why the routes or the outline of some location could not be read."""

    networks: list["Network"] = field(default_factory=list)
    outlines: dict[str, Polygons] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, graphs: Mapping[str, Graph], flown: Mapping[str, "Network"]) -> "Airspace":
        """By location. A network as `flown` by a sample stands for that of the scenario."""
        from crmspec.resolve.sources.tracks.survey import boundary_of
        from crmspec.resolve.sources.traffic.settings import read_network

        found, kept = cls(), dict[Hashable, Any]()
        networks, regions = {id(network): network for network in flown.values()}, dict[Polygons, list[str]]()
        for location, graph in graphs.items():
            t, run = Terms(graph), Run(None, location, (), Options(), {}, kept)
            try:
                if region := boundary_of(t, run):
                    regions.setdefault(region, []).append(location)
                if location not in flown and (network := read_network(t, run.once)).routes:
                    networks[id(network)] = network
            except InputError as error:
                found.faults += [fault for fault in map(str, error.problems) if fault not in found.faults]
            except Missing:
                continue
        found.networks = list(networks.values())
        # An outline that is everyone's needs no name.
        found.outlines = {"" if len(at) == len(graphs) else ", ".join(at): region for region, at in regions.items()}
        return found

    @classmethod
    def assessed(cls, resolution: Resolution) -> "Airspace":
        counted = {at: resolved.counted.get("traffic") for at, resolved in resolution.base.items()}
        flown = {at: count.details.sample.network for at, count in counted.items() if count and count.details}
        return cls.of({at: resolved.graph for at, resolved in resolution.base.items()}, flown)

    @property
    def has_traffic(self) -> bool:
        return any(network.links.legs.any() for network in self.networks)

    def segments(self) -> Counter[Segment]:
        """The flights on each, both ways together. Where two samples hold one segment, it has the larger count."""
        every = Counter[Segment]()
        for network in self.networks:
            links, flights = network.links, Counter[Segment]()
            for link in np.flatnonzero(~links.pooled).tolist():
                one, other = (network.coordinates_of(ends[link]) for ends in (links.start, links.end))
                flights[min(one, other), max(one, other)] += int(links.legs[link])
            for segment, count in flights.items():
                every[segment] = max(every[segment], count)
        return every

    def find(self, names: Iterable[str]) -> dict[str, Coordinates]:
        """The position of each name that is one waypoint's, or is itself a position."""
        wanted = {name: identifier(name) for name in names}
        found: dict[str, set[Coordinates]] = {key: set() for key in wanted.values()}
        for network in self.networks:
            for key in found:
                found[key].update(map(network.coordinates_of, network.numbers([key])))
        for table in [Waypoints(), *{id(network.table): network.table for network in self.networks}.values()]:
            try:
                for key, points in table.find(key for key in found if not found[key]).items():
                    found[key].update(points)
            except InputError:
                continue  # A faulty row that no route needs. The map's caption says how much is left out.
        return {name: next(iter(found[key])) for name, key in wanted.items() if len(found[key]) == 1}


def weighted_legs(sheet: Sheet, counts: Mapping[Segment, float], colour: str, words: Callable[[float], str]) -> None:
    """Lines that grow wider and darker with their counts, over thin grey ones for a count of 0."""
    drawn = sorted(counts, key=lambda segment: -counts[segment])[:_MOST_SEGMENTS]
    if not drawn:
        return
    ends, values = np.array(drawn), np.array([counts[segment] for segment in drawn], float)
    if (idle := values == 0).any():
        sheet.legs(ends[idle, 0], ends[idle, 1], color=charts.tint(MUTED, 0.4), linewidth=0.3, zorder=1)
    if idle.all():
        return
    # By the square root, so that one busy route does not hide the rest.
    shares = np.sqrt(values / values[0])
    lengths = np.hypot(*(sheet.in_points(ends[:, 0]) - sheet.in_points(ends[:, 1])).T)
    widest = float(np.clip(_INKED * sheet.area / max(lengths @ shares, 1), 0.6, 5))

    def style(share: float) -> dict[str, Any]:
        return {"color": charts.tint(colour, 0.35 + 0.65 * share), "linewidth": 0.15 + widest * share}

    weights = np.ceil(_WEIGHTS * shares)
    for weight in np.unique(weights[~idle]):
        alike = weights == weight
        sheet.legs(ends[alike, 0], ends[alike, 1], **style(float(shares[alike].mean())))
    nearest = (values[~idle][np.abs(values[~idle] - share * values[0]).argmin()] for share in (1, 0.3, 0.05))
    for value in dict.fromkeys(nearest):
        sheet.axes.plot([], [], label=words(value), **style(np.sqrt(value / values[0])))


def name_waypoints(sheet: Sheet, names: Mapping[Coordinates, str], rank: Mapping[Coordinates, float]) -> None:
    """Marks and names the waypoints in `rank`, the highest first."""
    few = len(rank) <= _MOST_MARKED
    if ordered := sorted((point for point in rank if few or rank[point]), key=lambda point: -rank[point]):
        at = sheet.project(np.array(ordered))
        sheet.labels += [Label(charts.label(names[p], 12), xy, dot=not few) for p, xy in zip(ordered, at, strict=True)]
        if few:
            sheet.axes.plot(*at.T, **WAYPOINT)
        else:
            sheet.most_labels = 25


def waypoint_names(networks: Iterable["Network"]) -> dict[Coordinates, str]:
    return {point: name for network in networks for name, point in network.coordinates.items()}


def network_map(theme: Theme, airspace: Airspace, *, by_traffic: bool) -> str | None:
    """Without traffic, the waypoints farthest from their neighbours are named first: a wrong coordinate is such."""
    segments = airspace.segments()
    if not segments and not airspace.outlines:
        return None
    rank: dict[Coordinates, float] = {}
    for segment, flights in segments.items():
        for point in segment:
            if by_traffic:
                rank[point] = rank.get(point, 0) + flights
            else:
                rank[point] = min(rank.get(point, np.inf), distance_between(*segment))
    ends = np.array(list(segments)).reshape(-1, 2, 2)

    def paint(sheet: Sheet) -> None:
        if by_traffic:
            weighted_legs(sheet, segments, theme.primary, lambda count: theme.words("flights_key", number(count)))
        elif segments:
            width = 1.1 if len(segments) <= _MOST_MARKED else 0.45
            sheet.legs(ends[:, 0], ends[:, 1], color=theme.primary, linewidth=width, label=theme.words("route"))
        if not by_traffic:
            _mark_turns_back(sheet, airspace, theme.words("turns_back"))
        name_waypoints(sheet, waypoint_names(airspace.networks), rank)
        _name_routes(sheet, airspace, theme.accent)

    name = "map of traffic" if by_traffic else "map of routes"
    return draw_map(theme, name, ends.reshape(-1, 2), airspace.outlines, paint)


def _mark_turns_back(sheet: Sheet, airspace: Airspace, words: str) -> None:
    """A route that goes out to a waypoint and comes back most often has a wrong coordinate there."""
    legs = []
    for network in airspace.networks:
        for route in network.routes:
            stops = list(map(network.coordinates_of, route.stops))
            for before, here, after in zip(stops, stops[1:], stops[2:], strict=False):
                if distance_between(before, here) + distance_between(here, after) > _DETOUR * distance_between(
                    before, after
                ):
                    legs += [(before, here), (here, after)]
    if legs:
        ends = np.array(legs)
        sheet.legs(ends[:, 0], ends[:, 1], color=ALARM, linewidth=1.3, label=words, zorder=3)


def _name_routes(sheet: Sheet, airspace: Airspace, colour: str) -> None:
    """Where they are few, each at the middle of its longest leg."""
    legs: dict[str, list[Segment]] = {}
    for network in airspace.networks:
        for route in network.routes:
            legs.setdefault(route.name, []).extend(pairwise(map(network.coordinates_of, route.stops)))
    for name, segments in legs.items() if len(legs) <= _MOST_NAMED_ROUTES else ():
        if segments:
            longest = max(segments, key=lambda segment: distance_between(*segment))
            sheet.labels.append(Label(charts.label(name, 12), sheet.middle_of(*longest), 1, colour, bold=True))
