"""From accident counts to target levels of safety, by the steps of EUROCONTROL SAF.ET1.ST03.1000-MAN-01-01-E."""

import numpy as np

from crmspec.model.number import Number

CONFIDENCE = 0.9
# A frequency from this many events or fewer is uncertain by a factor of two or more.
FEW_EVENTS = 5

_TAIL = (1 - CONFIDENCE) / 2


def chi_square_quantile(probability: float, degrees: Number) -> Number:
    from scipy.special import chdtri

    quantile: Number = chdtri(degrees, 1 - probability)
    return quantile


def frequency(count: Number, flights: Number) -> Number:
    """Step 5: involvements per flight."""
    return count / flights


def lowest_count(count: Number) -> Number:
    """The lower end of the 90 % range of a Poisson mean: χ²(0.05; 2k) / 2, and 0 where nothing was seen."""
    return np.where(count > 0, chi_square_quantile(_TAIL, np.maximum(2 * count, 1)) / 2, 0.0)


def highest_count(count: Number) -> Number:
    """The upper end: χ²(0.95; 2k + 2) / 2."""
    return chi_square_quantile(1 - _TAIL, 2 * count + 2) / 2


def portion(amount: Number, per_flight: Number, group_per_flight: Number) -> Number:
    """Step 7: a phase's part of what is given to its group, by its part of the exposure of the group's phases."""
    return amount * per_flight / group_per_flight


def mid_period(first_year: int, last_year: int) -> float:
    return (first_year + last_year) / 2


def trend_factor(yearly_reduction: Number, years: Number) -> Number:
    """Step 8: what is left of a frequency after `years` of falling."""
    return np.power(1.0 - yearly_reduction, years)


def regional_factor(accident_share: Number, exposure_share: Number) -> Number:
    """Step 9: the region's frequency over that of the whole data set."""
    return accident_share / exposure_share


def baseline(count: Number, flights: Number, trend: Number, region: Number, per_flight: Number) -> Number:
    """Steps 8 to 10: fatal involvements per unit of exposure, in the region and in the baseline year."""
    return frequency(count, flights) * trend * region / per_flight


def growth_divided_out(growth: Number, years: int) -> Number:
    """Step 11: the factor that holds the number of accidents constant while traffic grows."""
    return np.power(1.0 + growth, -years)


def growth_subtracted(growth: Number, years: int) -> Number:
    """Step 11 as the source computes it, which is a little stricter."""
    return trend_factor(growth, years)


def target(baseline: Number, growth_factor: Number, allowance: Number) -> Number:
    """Steps 11 and 12."""
    return baseline * growth_factor * allowance


def rounded(value: float) -> float:
    """Step 13: one significant figure. For display; nothing is computed from it."""
    return float(f"{value:.0e}")


def all_accidents(fatal: Number, accidents_per_fatal: Number) -> Number:
    """Step 14: fatal and non-fatal accidents."""
    return fatal * accidents_per_fatal


def atm_contribution(accidents: Number, atm_share: Number) -> Number:
    """Step 15: those with a direct cause in air traffic management."""
    return accidents * atm_share


def per_hour(per_flight: Number, flight_duration: Number) -> Number:
    return per_flight / flight_duration
