"""Crossings of routes at which nothing is counted, and the most traffic that their flows would bring together."""

from typing import NamedTuple

import numpy as np

from crmspec.data.names import identifier
from crmspec.data.traffic.gate import Gate
from crmspec.data.traffic.periods import SampleCoverage
from crmspec.data.traffic.sample import TrafficSample
from crmspec.data.traffic.settings import CountingSettings
from crmspec.model.counting import SAME_TRACK, angle_between, crossing_window, is_crossing


class Uncounted(NamedTuple):
    routes: list[tuple[str, str]]
    proximities: float


def uncounted_crossings(
    sample: TrafficSample, coverage: SampleCoverage, gate: Gate | None, rules: CountingSettings
) -> Uncounted:
    """Routes with traffic that cross between waypoints or, for the routes of a gate, at a waypoint that is not listed.

    The proximities are those of steady flows with the sample's hourly peaks, if all were at adjacent levels.
    """
    network, links = sample.network, sample.network.links
    one, other = network.unjoined_links
    angle = np.clip(angle_between(links.heading_out[one], links.heading_out[other]), SAME_TRACK, 180 - SAME_TRACK)
    if gate:
        a, b = links.meeting
        at_waypoint = angle_between(links.heading_in[a], links.heading_in[b])
        listed = [network.number[identifier(name)] for name in rules.crossings]
        left_out = (a < b) & is_crossing(at_waypoint) & ~np.isin(links.end[a], listed)
        one, other = np.append(one, a[left_out]), np.append(other, b[left_out])
        angle = np.append(angle, at_waypoint[left_out])
        in_gate = np.isin(links.route, [network.route_number[identifier(name)] for name in gate.routes])
        one, other, angle = (column[in_gate[one] | in_gate[other]] for column in (one, other, angle))
    # Routes that share a segment share its flights.
    flights = (coverage.flights / np.maximum(np.bincount(links.path), 1))[links.path]
    pairs, hourly = flights[one] * flights[other], coverage.period.flights.ravel().astype(float)
    in_one_hour = hourly @ (hourly - 1) / max(hourly.sum() * (hourly.sum() - 1), 1)
    speed = float(sample.flights["speed"].mean())
    proximities = (pairs * 2 * crossing_window(rules.proximity, speed, speed, angle)).sum() * in_one_hour
    routes = np.unique(np.sort([links.route[one[pairs > 0]], links.route[other[pairs > 0]]], axis=0), axis=1)
    return Uncounted([(network.routes[a].name, network.routes[b].name) for a, b in routes.T], float(proximities))
