"""Risk from aircraft that leave their level. Times are in hours, distances in NM and speeds in knots."""

import numpy as np

from crmspec.model.number import Number

# Above 4,000 ft/min the sources ask for another model, which they do not give.
MAX_CLIMB_RATE = 4000 * 60 * 0.3048 / 1852


def wrong_level_overlap(pz_same: Number, time_at_wrong_level: Number, flight_time: Number) -> Number:
    """EUR/SAM Corridor: 2016 Collision Risk Assessment, equation 52."""
    return pz_same * time_at_wrong_level / flight_time


def time_in_overlap(height: Number, rate: Number) -> Number:
    """How long a climbing aircraft overlaps a level (the same report, equation 54)."""
    return 2 * height / rate


def collision_given_level_crossed(
    py: Number, diameter: Number, height: Number, closing: Number, rate: Number, horizontal: Number, vertical: Number
) -> Number:
    """The conditional model of NLR-CR-2005-443, reconstructed from its printed probabilities."""
    return py * (np.pi / 4 * diameter * rate + height * closing) / (horizontal * rate + vertical * closing)


def conditional_risk(events: Number, flight_time: Number, collision: Number, no_intervention: Number) -> Number:
    return 2 * events / flight_time * collision * no_intervention
