"""The Reich model for aircraft that leave their level. `reich.py` names the sources, EUR/SAM and AFI.

NAM is the FAA Technical Center's paper on flight levels crossed. Risks and exposures are per flight hour, times in
hours, aircraft sizes and heights in feet, horizontal distances in NM and speeds in knots.

The sources write each conventional risk as the technical vertical risk with another probability of vertical overlap.
All that multiplies that probability is the exposure X, as in `reich.vertical_risk`:

    X = Σ Py(0) (λx / Sx) Ez [u / 2λx + ẏ / 2λy + ż / 2λz] + Σ Ph(θ) Ez(θ) [Vrel(θ) / (π λh / 2) + ż / 2λz]
"""

from collections.abc import Iterable
from functools import reduce

import numpy as np

from crmspec.model import reich
from crmspec.model.number import Number
from crmspec.units import FEET_PER_NM

# 4,000 ft/min in knots. Above it the sources ask for another model, which they do not give.
MAX_CLIMB_RATE = 4000 * 60 * 0.3048 / 1852


def wrong_level_risk(pz_same: Number, count: Number, duration: Number, flight_time: Number, exposure: Number) -> Number:
    """The risk per flight hour from aircraft that level off at a wrong level: Naz(wl) = [Pz(0) twl / T] X.

    twl is `count` events of `duration` each. Source: EUR/SAM, equations 51 and 52; AFI, equation 4.5.
    """
    return reich.vertical_risk(pz_same * wrong_level_time([(count, duration)]) / flight_time, exposure)


def wrong_level_time(events: Iterable[tuple[Number, Number]]) -> Number:
    """twl in hours, from each entry's count and duration. Source: EUR/SAM, section 4.3.1.a."""
    return sum((count * duration for count, duration in events), 0.0)


def levels_crossed_risk(count: Number, per_level: Number, flight_time: Number) -> Number:
    """The risk per flight hour from aircraft that climb or descend through a level: Naz(cl/d) = [N (2λz / żc) / T] X.

    N is the `count` of levels crossed, and `per_level` is (2λz / żc) X, from `collisions_per_level`.
    Source: EUR/SAM, equations 53 to 55, where X has żc for ż; AFI, equation 4.3, where X is that of level flight.
    """
    return count * per_level / flight_time


def collisions_per_level(height: Number, rate: Number, exposure: Number) -> Number:
    """Ct = (2λz / żc) X for one level crossed at `rate`. 2λz / żc is the time in vertical overlap, in hours.

    Source: EUR/SAM, equation 54; NAM, equation 3 and section 3.13.
    """
    return 2 * (height / FEET_PER_NM) / rate * exposure


def levels_crossed_risk_doubled(count: Number, per_level: Number, flight_time: Number) -> Number:
    """Naz = 2 N Ct / T, per flight hour. NAM takes Ct as collisions, and doubles it for accidents (its equation 10)."""
    return 2 * levels_crossed_risk(count, per_level, flight_time)


def large_deviations_risk(pz_with_deviations: Number, pz_technical: Number, exposure: Number) -> Number:
    """The risk per flight hour that deviations of less than a whole level add: Naz* = max(0, Pz* − Pz(Sz)) X.

    Source: EUR/SAM, equation 56; AFI, equation 4.2. Both print Pz* X. That includes the technical risk (AFI, below
    equation 4.13), which is taken out here so that the total counts it once.
    """
    return reich.vertical_risk(np.maximum(pz_with_deviations - pz_technical, 0.0), exposure)


def exposure_in_direction(in_direction: Number, crossing: Number) -> Number:
    """The exposure of an event with a known direction: that direction's and the crossings', per flight hour."""
    return in_direction + crossing


def conditional_risk(events: Number, flight_time: Number, collision: Number, no_intervention: Number) -> Number:
    """The risk per flight hour by the conditional model: Naz(cond) = 2 (n / T) P(cond) A.

    Source: AFI, equation 4.7 for levels crossed and equation 4.9 for a wrong level.
    """
    return 2 * events / flight_time * collision * no_intervention


def collision_given_level_crossed(
    py: Number, diameter: Number, height: Number, closing: Number, rate: Number, horizontal: Number, vertical: Number
) -> Number:
    """The probability of a collision, given a level crossed: Py(0) ((π / 4) λh żc + λz u) / (R żc + H u).

    Separation is lost within `horizontal` R and `vertical` H. Source: AFI, equation 4.8. The available text lacks its
    body, so this form is reconstructed from the probabilities printed in section 4.5.3.
    """
    diameter, height, vertical = diameter / FEET_PER_NM, height / FEET_PER_NM, vertical / FEET_PER_NM
    return py * (np.pi / 4 * diameter * rate + height * closing) / (horizontal * rate + vertical * closing)


def collision_given_wrong_level(py: Number, pz_same: Number, pair: reich.CrossingEncounter) -> Number:
    """The probability of a collision, given an aircraft at a wrong level: Py(0) Pz(0) (1 + (π / 4)(λh / λz)(ż / u)).

    Source: AFI, P(cond) in equation 4.9, reconstructed from the probabilities printed in section 4.5.3.
    """
    return py * pz_same * reich.crossing_kinematic_factor(pair)


def worst(values: Iterable[Number]) -> Number:
    """The largest value, sample by sample."""
    return reduce(np.maximum, values)


def covered_time(returned_share: Number, flight_time: Number) -> Number:
    """The flight hours for which a monthly return of deviations came."""
    return returned_share * flight_time


def rolling_risk(undated: Iterable[Number], dated: Iterable[tuple[Number, Number]]) -> Number:
    """The risk per flight hour of twelve months. An undated risk keeps its rate over the whole period.

    Each dated event is its risk over the whole period, and the twelve months' share of its source's flight time.
    """
    return sum(undated, 0.0) + sum((risk / share for risk, share in dated), 0.0)


def operational_allowance(total_target: Number, technical_risk: Number) -> Number:
    """The operational risk per flight hour at which the total of EUR/SAM equation 57 equals its target."""
    return total_target - technical_risk


def under_reporting_factor(allowance: Number, operational_risk: Number) -> Number:
    """How many times the reported operational risk fits in its allowance, or 0 if there is no allowance."""
    return np.maximum(allowance, 0.0) / operational_risk
