"""How often aircraft pass on the same or parallel tracks (ICAO Doc 9574; NLR-CR-2005-443, section 3).

Lengths in one call share a unit. Speeds are in knots, and windows in NM.
"""

from collections.abc import Iterable

from crmspec.model.number import Number


def occupancy_from_pairs(pairs: Number, flights: Number) -> Number:
    """Each pair makes two aircraft proximate."""
    return 2 * pairs / flights


def frequency_from_occupancy(occupancy: Number, closing: Number, window: Number) -> Number:
    """Passings per flight hour."""
    return occupancy * closing / (4 * window)


def steady_flow_occupancy(
    neighbours: Iterable[tuple[Number, Number]], all_rates: Number, speed: Number, window: Number
) -> Number:
    """Occupancy from the aircraft an hour on each pair of neighbouring paths."""
    return 4 * window / speed * sum((first * second for first, second in neighbours), 0.0) / all_rates


def kinematic_factor(
    length: Number, wingspan: Number, height: Number, closing: Number, across: Number, vertical: Number
) -> Number:
    """Collisions from any side, per collision met nose first."""
    return 1 + length * (across / wingspan + vertical / height) / closing


def exposure(overlap: Number, frequency: Number, kinematic: Number) -> Number:
    """Accidents per flight hour if aircraft always overlapped in the remaining dimension. A collision is two."""
    return 2 * overlap * frequency * kinematic


def weighted_mean(values: Iterable[Number], weights: Iterable[Number]) -> Number:
    pairs = list(zip(values, weights, strict=True))
    return sum((value * weight for value, weight in pairs), 0.0) / sum((weight for _, weight in pairs), 0.0)


def grown(risk: Number, rate: Number, years: float) -> Number:
    """Risk per flight hour grows in step with traffic."""
    result: Number = risk * (1 + rate) ** years
    return result
