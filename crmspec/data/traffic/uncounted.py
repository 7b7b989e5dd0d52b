"""What is not counted: crossings where a flight starts or ends, and at a gate, other crossings and other paths."""

from typing import NamedTuple

import numpy as np

from crmspec.data.names import identifier
from crmspec.data.traffic.crossings import CUT_OFF, place_names
from crmspec.data.traffic.exposure import Exposure
from crmspec.data.traffic.gate import Gate
from crmspec.data.traffic.periods import SampleCoverage
from crmspec.data.traffic.sample import TrafficSample
from crmspec.data.traffic.settings import CountingSettings
from crmspec.model.arcs import PARALLEL
from crmspec.model.counting import crossing_window, is_crossing
from crmspec.model.pairing import Mask, joined

_MOST_NAMED = 3


class Uncounted(NamedTuple):
    where: list[str]
    proximities: float


def cut_off_crossings(sample: TrafficSample, exposure: Exposure) -> Uncounted:
    """Pairs within `proximity` that are closest where one starts or ends. Crossing pairs have them already."""
    found = exposure[CUT_OFF] if exposure.rules.crossing_count == "proximities" else {}
    places = np.array(sorted(found, key=lambda place: (-found[place], place))[:_MOST_NAMED], np.int64)
    return Uncounted(place_names(sample.network, places).to_list(), sum(found.values()))


def uncounted_crossings(
    sample: TrafficSample, coverage: SampleCoverage, gate: Gate, rules: CountingSettings
) -> Uncounted:
    """Paths with traffic that cross the routes of a gate anywhere but at a listed waypoint.

    The proximities are those of steady flows with the sample's hourly peaks, if all were at adjacent levels.
    """
    network, links = sample.network, sample.network.links
    in_gate = np.isin(links.route, [network.route_number[identifier(name)] for name in gate.routes])
    in_gate = np.isin(links.segment, links.segment[in_gate])
    flown, listed, found = np.flatnonzero(links.legs), network.numbers(rules.crossings), []
    for link in flown[in_gate[flown]]:
        other = flown[~in_gate[flown] | (flown > link)]
        one = np.full(len(other), link)
        apart = (links.route[other] != links.route[link]) & (links.segment[other] != links.segment[link])
        at_waypoint = (links.end[other] == links.end[link]) & (links.end[link] not in listed)
        between = (links.shared_waypoint(one, other) < 0) & links.arcs.cross(one, other)
        angle = np.degrees(np.arccos(links.arcs.cosine(one, other).clip(-1, 1)))
        keep = apart & (at_waypoint | between) & is_crossing(angle)
        found.append((one[keep], other[keep], angle[keep]))
    one, other, angle = joined(found, 3)
    pairs, hourly = links.legs[one] * links.legs[other], coverage.period.flights.ravel().astype(float)
    in_one_hour = hourly @ (hourly - 1) / max(hourly.sum() * (hourly.sum() - 1), 1)
    speed = float(sample.flights["speed"].mean())
    proximities = (pairs * 2 * crossing_window(rules.proximity, speed, speed, angle)).sum() * in_one_hour
    routes, names = np.unique(np.sort([links.route[one], links.route[other]], axis=0), axis=1), network.route_names
    return Uncounted([f"{names[a]} with {names[b]}" for a, b in routes.T], float(proximities))


def flights_past_the_gate(sample: TrafficSample, gate: Gate, counted: Mask, within: float) -> int:
    """The flights that the gate does not count, though they pass one of its waypoints along its route."""
    network, links = sample.network, sample.network.links
    flown, passes = np.flatnonzero(links.legs), np.zeros(len(links.legs) + 1, bool)
    approaches = np.flatnonzero(gate.lane >= 0)
    for link, waypoint in zip(approaches % len(links.legs), np.append(links.end, links.start)[approaches], strict=True):
        if not links.direct[link]:
            along = flown[np.abs(links.arcs.cosine(np.array([link]), flown)) >= PARALLEL]
            along = along[(links.start[along] != waypoint) & (links.end[along] != waypoint)]
            passes[along[links.arcs.passes(along, network.directions[:, [waypoint]], within)]] = True
    if not passes.any():
        return 0
    return int(
        np.count_nonzero(np.logical_or.reduceat(passes[sample.points["link"]], sample.flights["first"]) & ~counted)
    )
