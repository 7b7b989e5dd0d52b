"""What if flights followed one another more closely, as the Kabul study asks for 10 minutes cut to 7?"""

import numpy as np

from crmspec.data.names import identifier
from crmspec.data.traffic.sample import TrafficSample
from crmspec.data.traffic.settings import SpacingChange
from crmspec.model.pairing import Ints, last_where, run_starts


def closer_entries(sample: TrafficSample, spacing: SpacingChange) -> Ints:
    """The seconds by which each flight moves, all of them earlier.

    Flights that enter a route at one waypoint and level, in one direction, form a queue while each follows the last
    within `queue_gap`. Every gap in a queue shrinks by the cut, but not below the proposed spacing. A queue's leader
    stays where it is, so the sample keeps its daily rhythm.
    """
    network, points, flights = sample.network, sample.points, sample.flights
    routes = [network.route_number[identifier(name)] for name in spacing.routes] or range(len(network.route_names))
    legs = np.flatnonzero(np.append(np.isin(network.links.route, routes), False)[points["link"]])
    flight = np.searchsorted(flights["first"], legs, side="right") - 1
    entries = run_starts(flight) & (flight >= 0) & (legs < (flights["first"] + flights["count"])[flight])
    legs, flight = legs[entries], flight[entries]
    level = np.where(points["before"][legs] > 0, points["before"][legs], points["after"][legs + 1])
    stream, time = points["link"][legs].astype(np.int64) * 256 + level, points["time"][legs].astype(np.int64)
    order = np.lexsort((time, stream))
    gap = np.diff(time[order], prepend=0)
    leads = run_starts(stream[order]) | (gap > spacing.queue_gap)
    saved = np.cumsum(np.clip(gap - spacing.proposed, 0, spacing.current - spacing.proposed) * ~leads)
    shift = np.zeros(len(flights["first"]), np.int64)
    shift[flight[order]] = saved[last_where(leads)] - saved
    return shift
