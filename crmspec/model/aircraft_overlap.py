"""The overlap probabilities Py and Pz of the Reich model. `reich.py` names the sources, EUR/SAM and AFI.

Lateral deviations and spacings are in NM. Vertical errors, separations and aircraft sizes are in feet.
"""

from typing import Literal

import numpy as np

from crmspec.model.distributions import Distribution, Sum
from crmspec.model.number import Number
from crmspec.model.overlap import overlap, probability_between
from crmspec.units import FEET_PER_NM


def lateral_overlap(deviation: Distribution, spacing: Number, wingspan: Number) -> Number:
    """The probability Py(Sy) = P(|Sy + Y1 − Y2| ≤ λy). Source: EUR/SAM, equation 10, and equation 31 for Py(0)."""
    return overlap(deviation, spacing, wingspan / FEET_PER_NM)


def opposite_lateral_overlap(
    deviation: Distribution, spacing: Number, wingspan: Number, side: Literal["left", "right"] | None
) -> Number:
    """The probability P(|±Sy + Y1 + Y2| ≤ λy) for opposite directions, where each Y is to the right of its own track.

    Offsets to the right close the gap to traffic that passes on the right. With no `side`, the larger probability is
    returned. The sources do not treat offsets.
    """
    if side is None:
        right = opposite_lateral_overlap(deviation, spacing, wingspan, "right")
        return np.maximum(right, opposite_lateral_overlap(deviation, spacing, wingspan, "left"))
    return overlap(deviation, -spacing if side == "right" else spacing, wingspan / FEET_PER_NM, opposite=True)


def total_vertical_error(ase: Distribution, aad: Distribution) -> Distribution:
    """The distribution of total vertical error: altimetry system error plus assigned altitude deviation.

    Source: EUR/SAM, equation 46; AFI, equations 3.14 and 3.15.
    """
    return Sum(ase, aad)


def vertical_overlap(tve: Distribution, separation: Number, height: Number) -> Number:
    """The probability Pz(Sz) = P(|Sz + TVE1 − TVE2| ≤ λz).

    Source: EUR/SAM, equation 42, and equation 5 for Pz(0); AFI, equation 3.19.
    """
    return overlap(tve, separation, height)


def share_in_band(tve: Distribution, low: float, high: float) -> Number:
    """The probability that the size of the error, up or down, is from `low` to `high`. Source: AFI, section 3.3.4."""
    return probability_between(tve, low, high) + probability_between(tve, -high, -low)
