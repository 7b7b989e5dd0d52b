"""A gate: one waypoint on each of some routes, at which flights are paired by their times."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from crmspec.data.names import identifier
from crmspec.data.traffic.network import Network, course
from crmspec.model.arcs import SAME_TRACK
from crmspec.model.counting import Points, angle_between
from crmspec.model.pairing import Floats, Ints

_ONE_PLACE = 0.01  # NM


@dataclass(frozen=True)
class Gate:
    """`lane` and `heading` are by approach (see `Junctions`): the gate's route that it is on, or -1, and its track.

    Routes that go through one waypoint on one track share the lane of the first.
    """

    routes: list[str]
    lane: Ints
    heading: Floats
    spacing: dict[tuple[int, int], float]  # NM across track, between lanes
    meeting: list[tuple[str, str]]  # routes that cross at the gate, and so have no spacing

    @classmethod
    def of(cls, network: Network, gate: tuple[tuple[str, str], ...]) -> "Gate":
        links = network.links
        gate_points = sorted(
            (network.route_number[identifier(route)], stop)
            for route, name in gate
            if (stop := network.stop_on(route, name)) is not None
        )
        waypoint, segment = np.concatenate([links.end, links.start]), np.tile(links.segment, 2)
        heading, route_of = np.concatenate([links.heading_in, links.heading_out]), np.tile(links.route, 2)
        route_approaches = [(waypoint == fix) & (route_of == route) for route, fix in gate_points]
        tracks = [heading[approaches] for approaches in route_approaches]
        lanes, spacing, meeting = list(range(len(gate_points))), {}, []
        for a, b in combinations(range(len(gate_points)), 2):
            gap = _spacing(network, (gate_points[a][1], tracks[a]), (gate_points[b][1], tracks[b]))
            if gap > _ONE_PLACE:
                spacing[a, b] = gap
            elif (
                gate_points[a][1] == gate_points[b][1]
                and angle_between(tracks[a][:, None], tracks[b]).min() <= SAME_TRACK
            ):
                lanes[b] = lanes[a]
            else:
                meeting.append((network.routes[gate_points[a][0]].name, network.routes[gate_points[b][0]].name))
        lane = np.full(len(waypoint), -1)
        # A flight filed on another route over the same segment is on the gate's route all the same.
        for (_, fix), approaches, number in zip(gate_points, route_approaches, lanes, strict=True):
            lane[(waypoint == fix) & np.isin(segment, segment[approaches])] = number
        for approaches, number in zip(route_approaches, lanes, strict=True):
            lane[approaches] = number
        spacing = {(a, b): gap for (a, b), gap in spacing.items() if lanes[a] == a and lanes[b] == b}
        return cls([network.routes[route].name for route, _ in gate_points], lane, heading, spacing, meeting)

    def arrivals(self, points: Points) -> tuple[Ints, Ints]:
        """The points at the gate and in the band, and the approach to each. A flight may join a route at its gate."""
        size = len(self.lane) // 2
        arriving, leaving = np.append(self.lane[:size] >= 0, False), np.append(self.lane[size:] >= 0, False)
        came = np.roll(points.link, 1)
        at = np.flatnonzero((arriving[came] | leaving[points.link]) & ((points.before | points.after) > 0))
        return at, np.where(arriving[came[at]], came[at], points.link[at] + size)


def _spacing(network: Network, one: tuple[int, Floats], other: tuple[int, Floats]) -> float:
    """The least distance from either waypoint to a track of the other's route there."""
    gaps = []
    for (here, tracks), (there, _) in ((one, other), (other, one)):
        bearing, distance = course(network.coordinates_of(here), network.coordinates_of(there))
        gaps.append(distance * np.abs(np.sin(np.radians(tracks - bearing))).min())
    return float(min(gaps))
