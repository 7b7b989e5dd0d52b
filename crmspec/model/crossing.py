"""Traffic on crossing routes (EUR/SAM Corridor: 2016 Collision Risk Assessment, section 4.2 and Annex 2).

Angles are in degrees, distances in NM and speeds in knots.
"""

import numpy as np

from crmspec.model.number import Number

# The integrand is smooth and periodic, so the midpoint rule is exact to rounding with this many points.
_COS_SQUARED = np.cos((np.arange(24) + 0.5) * np.pi / 48) ** 2


def relative_speed(speed: Number, other_speed: Number, angle: Number) -> Number:
    """The law of cosines, in a form that does not cancel at small angles."""
    result: Number = np.sqrt((speed - other_speed) ** 2 + 4 * speed * other_speed * np.sin(np.radians(angle) / 2) ** 2)
    return result


def horizontal_overlap(angle: Number, diameter: Number, radius: Number, track_sd: Number) -> Number:
    """Ph: the chance that two aircraft within `radius` of each other are within `diameter`."""
    along, across = radius**2 / 6, track_sd**2 / 2
    cosine, versine = np.abs(np.cos(np.radians(angle))), 2 * np.sin(np.radians(np.minimum(angle, 180 - angle)) / 2) ** 2
    # The variances of the relative position along its principal axes.
    major = along * (1 + cosine) + across * versine
    minor = along * versine + across * (1 + cosine)
    outside = sum(np.exp(-(radius**2) / (2 * (minor + (major - minor) * c))) for c in _COS_SQUARED) / len(_COS_SQUARED)
    result: Number = diameter**2 / (2 * np.sqrt(major * minor) * (1 - outside))
    return result


def frequency_from_occupancy(overlap: Number, occupancy: Number, relative: Number, diameter: Number) -> Number:
    return overlap * occupancy * relative / (np.pi * diameter)


def frequency_from_proximities(proximities: Number, flight_time: Number, diameter: Number, proximity: Number) -> Number:
    """Miss distances are spread evenly, so the share within `diameter` is its ratio to `proximity`."""
    return proximities / flight_time * diameter / proximity


def kinematic_factor(diameter: Number, height: Number, relative: Number, vertical: Number) -> Number:
    """Collisions of two cylinders from any side, per collision met side on. The two lengths share a unit."""
    return 1 + np.pi / 4 * diameter / height * vertical / relative
