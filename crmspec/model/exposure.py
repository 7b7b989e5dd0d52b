"""How often aircraft pass on the same or parallel tracks. `reich.py` names the sources, EUR/SAM and AFI."""

from collections.abc import Iterable, Sequence

import numpy as np

from crmspec.model.number import Number

PROJECTED_YEARS = 10


def opposite_closing_speed(speed: Number) -> Number:
    """u = 2V in knots, from the mean ground speed in knots. Source: EUR/SAM, equation 23."""
    return 2 * speed


def route_spacing(first_offset: Number, second_offset: Number) -> Number:
    """Sy in NM, from each route's distance in NM from a common line."""
    return np.abs(first_offset - second_offset)


def levels_apart(first: Number, second: Number, separation: Number) -> int:
    """The whole number of vertical separations nearest to the gap between two levels, all in feet.

    A metric level so counts with the flight level beside it. Half a separation rounds down.
    """
    return round(float(np.min(np.abs(first - second) / separation)) - 1e-9)


def occupancy_from_pairs(pairs: Number, flights: Number) -> Number:
    """The occupancy E = 2 pairs / flights, which has no unit. Source: EUR/SAM, equations 21 and 49."""
    return 2 * pairs / flights


def occupancy_from_timed_pairs(pairs: Number, flights: Number, window_speed: Number, speed: Number) -> Number:
    """The occupancy E within Sx, from pairs counted within the time that Sx takes at `window_speed`.

    At the true `speed`, in knots like the other, that time spans Sx times their ratio.
    """
    return occupancy_from_pairs(pairs, flights) * window_speed / speed


def frequency_from_passings(passings: Number, flight_time: Number) -> Number:
    """Passings per flight hour, from a flight time in hours. Source: AFI, section 3.4.2.2."""
    return passings / flight_time


def frequency_from_occupancy(occupancy: Number, closing_speed: Number, window: Number) -> Number:
    """Passings per flight hour, n = E u / (4 Sx), with u in knots and Sx in NM.

    This makes EUR/SAM equation 23 equal to AFI equation 3.1.
    """
    return occupancy * closing_speed / (4 * window)


def steady_flow_occupancy(
    neighbours: Iterable[tuple[Number, Number]], all_rates: Number, speed: Number, window: Number
) -> Number:
    """The occupancy E = (4 Sx / V) Σ mi mj / Σ m, with V in knots and Sx in NM.

    `neighbours` holds the aircraft per hour, mi and mj, on each two neighbouring paths. `all_rates` is Σ m over all
    paths. Source: EUR/SAM, equation A2.9.
    """
    return 4 * window / speed * sum((first * second for first, second in neighbours), 0.0) / all_rates


def weighted_mean(values: Iterable[Number], weights: Iterable[Number]) -> Number:
    """The mean in the unit of `values`. With flight times as weights: EUR/SAM, equation A2.10; AFI, equation 3.30."""
    pairs = list(zip(values, weights, strict=True))
    return sum((value * weight for value, weight in pairs), 0.0) / sum((weight for _, weight in pairs), 0.0)


def weight_in_busiest_cluster(
    frequencies: Sequence[Number], flight_time: Number, cluster_times: dict[int, Number]
) -> Number:
    """A centre's share of the flight time of the cluster with the highest frequency, or 0 if it is not in that one.

    `frequencies` are the equivalent frequencies of all clusters. `cluster_times` holds the hours of those that have
    this centre, by their index in `frequencies`. Source: AFI, section 3.4.2.4, equation 3.30.
    """
    busiest = np.argmax(np.broadcast_arrays(*frequencies), axis=0)
    return sum(((busiest == index) * flight_time / hours for index, hours in cluster_times.items()), 0.0)


def weighted_frequency(weight: Number, frequency: Number) -> Number:
    """What one centre adds to its cluster's passings per flight hour. Source: one term of AFI, equation 3.30."""
    return weight * frequency


def last_projected_year(base_year: int) -> int:
    """The end of a ten-year projection. Source: EUR/SAM, section 3.9.1."""
    return base_year + PROJECTED_YEARS


def grown(risk: Number, rate: Number, years: float) -> Number:
    """The risk per flight hour after traffic has grown by the share `rate` each year. It is proportional to traffic."""
    result: Number = risk * (1 + rate) ** years
    return result
