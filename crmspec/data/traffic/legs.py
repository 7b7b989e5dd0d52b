"""The legs in the band of some of a sample's flights."""

from typing import NamedTuple

import numpy as np

from crmspec.data.traffic.sample import TrafficSample
from crmspec.model.pairing import Ints, ranges


class Legs(NamedTuple):
    """For each leg: its flight, the point at which it starts, its link and its path (see `Links.path`)."""

    flight: Ints
    point: Ints
    link: Ints
    path: Ints


def legs_of(sample: TrafficSample, flights: Ints) -> Legs:
    count = sample.flights["count"][flights]
    point = ranges(sample.flights["first"][flights], count)
    link = sample.points["link"][point]
    flown = np.flatnonzero(link >= 0)
    return Legs(np.repeat(flights, count)[flown], point[flown], link[flown], sample.network.links.path[link[flown]])
