"""The traffic that an aircraft meets at a wrong level, from its density. This is crmspec's own.

The density ρ is the other aircraft per NM on one path and level, whichever way they fly. Speeds are in knots.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from crmspec.model import reich
from crmspec.model.number import Number

# The kinematic factor divides by the closing speed, and the flights of a sample can all be equally fast.
_LEAST_CLOSING_SPEED = 1.0


def from_frequencies(flows: Iterable[tuple[Number, Number]]) -> Number:
    """ρ = Σ n / u per NM, from each direction's passings per flight hour and its closing speed.

    The highest and lowest of M levels have one neighbour each, so this is (M − 1) / M of the true density.
    """
    return sum((frequency / np.maximum(speed, _LEAST_CLOSING_SPEED) for frequency, speed in flows), 0.0)


def concentration(busiest: Number, everywhere: Number) -> Number:
    """How many times as dense the busiest cluster is as the whole sample, from their frequencies. At least 1."""
    return np.maximum(busiest / np.where(everywhere > 0, everywhere, np.inf), 1.0)


def at_least(measured: Number, times: Number, from_passings: Number) -> Number:
    """ρe = max(c ρ, Σ n / u) per NM."""
    return np.maximum(times * measured, from_passings)


def exposure_to_passings(py: Number, frequency: Number, pair: reich.Encounter) -> Number:
    """X = 2 Py(0) n K per flight hour, for a closing speed that may be zero."""
    pair = replace(pair, closing_speed=np.maximum(pair.closing_speed, _LEAST_CLOSING_SPEED))
    return reich.passing_exposure(py, frequency, reich.kinematic_factor(pair))


def exposure(py: Number, density: Number, pair: reich.Encounter, crossing: Number) -> Number:
    """X = 2 Py(0) ρ u K + Xcross per flight hour: an aircraft among such traffic passes ρ u others in an hour."""
    return exposure_to_passings(py, density * np.maximum(pair.closing_speed, _LEAST_CLOSING_SPEED), pair) + crossing
