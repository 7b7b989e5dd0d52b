"""How often aircraft overlap on crossing routes. `reich.py` names the sources, EUR/SAM and AFI.

Angles are in degrees, aircraft sizes in feet, other distances in NM, speeds in knots and times in hours.
"""

from collections.abc import Sequence

import numpy as np

from crmspec.model.exposure import occupancy_from_pairs, weighted_mean
from crmspec.model.number import Number
from crmspec.units import FEET_PER_NM

# The integrand is smooth and periodic, so the midpoint rule is exact to rounding with this many points.
_COS_SQUARED = np.cos((np.arange(24) + 0.5) * np.pi / 48) ** 2


def cylinder_diameter(length: Number, wingspan: Number) -> Number:
    """λh in feet: the larger of the length and the wingspan. Source: EUR/SAM, section 4.2.1."""
    return np.maximum(length, wingspan)


def relative_speed(speed: Number, other_speed: Number, angle: Number) -> Number:
    """Vrel = √(V1² + V2² − 2 V1 V2 cos θ) in knots, rearranged to keep its precision at small angles.

    Source: EUR/SAM, equation 25; AFI, equation 3.3 for equal speeds.
    """
    result: Number = np.sqrt((speed - other_speed) ** 2 + 4 * speed * other_speed * np.sin(np.radians(angle) / 2) ** 2)
    return result


def mean_relative_speed(frequencies: Sequence[Number], speeds: Sequence[Number]) -> Number:
    """The harmonic mean in knots, with which one kinematic factor gives exactly the sum of EUR/SAM equation 26."""
    # The tiny addend gives equal weights to flows that are all empty.
    return 1 / weighted_mean([1 / speed for speed in speeds], [frequency + 1e-300 for frequency in frequencies])


def horizontal_overlap(angle: Number, diameter: Number, radius: Number, track_sd: Number) -> Number:
    """Ph(θ) = π λh² h(0) / ∬ h: the probability that two aircraft within `radius` Sh of each other overlap.

    h is the normal density of their relative position, integrated over the circle of radius Sh.
    Source: EUR/SAM, equation 37.
    """
    along, across = radius**2 / 6, track_sd**2 / 2
    cosine, versine = np.abs(np.cos(np.radians(angle))), 2 * np.sin(np.radians(np.minimum(angle, 180 - angle)) / 2) ** 2
    # The variances of the relative position along its principal axes.
    major = along * (1 + cosine) + across * versine
    minor = along * versine + across * (1 + cosine)
    outside = sum(np.exp(-(radius**2) / (2 * (minor + (major - minor) * c))) for c in _COS_SQUARED) / len(_COS_SQUARED)
    result: Number = (diameter / FEET_PER_NM) ** 2 / (2 * np.sqrt(major * minor) * (1 - outside))
    return result


def occupancy_while_proximate(pairs: Number, flights: Number, proximate_time: Number, flight_time: Number) -> Number:
    """Ez(θ) = (2 pairs / flights) min(1, proximate time / mean flight time). Source: EUR/SAM, equation 50."""
    return occupancy_from_pairs(pairs, flights) * np.minimum(1.0, proximate_time / flight_time)


def frequency_from_occupancy(ph: Number, occupancy: Number, relative: Number, diameter: Number) -> Number:
    """Horizontal overlaps per flight hour, n(θ) = Ph(θ) Ez(θ) Vrel / (π λh).

    This makes EUR/SAM equation 24 equal to AFI equation 3.2.
    """
    return ph * occupancy * relative / (np.pi * (diameter / FEET_PER_NM))


def frequency_from_proximities(proximities: Number, flight_time: Number, diameter: Number, proximity: Number) -> Number:
    """Horizontal overlaps per flight hour, from the passings within the distance `proximity`.

    Miss distances are taken to be spread evenly, so the share λh / `proximity` overlap. Source: AFI, section 3.4.2.3.
    """
    return proximities / flight_time * (diameter / FEET_PER_NM) / proximity
