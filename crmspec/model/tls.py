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
    """Step 7: a phase's share of a count or a share that is given to its group, in proportion to its exposure."""
    return amount * per_flight / group_per_flight


def share_of(share: Number, whole: Number) -> Number:
    """A share of a count (step 7) or of a target, in the unit of `whole`."""
    return share * whole


def mid_period(first_year: int, last_year: int) -> float:
    """The year in the middle of the period of the accident data."""
    return (first_year + last_year) / 2


def trend_factor(yearly_reduction: Number, years: Number) -> Number:
    """Step 8: the factor (1 − r)^years on a frequency that falls by the share r each year."""
    return np.power(1.0 - yearly_reduction, years)


def trend_to_baseline(yearly_reduction: Number, baseline_year: int, first_year: int, last_year: int) -> Number:
    """Step 8: the factor on a frequency from the middle of the data's period to the baseline year."""
    return trend_factor(yearly_reduction, baseline_year - mid_period(first_year, last_year))


def accident_share(inside: Number, outside: Number) -> Number:
    """Step 9: the region's share of the involvements, from the counts inside and outside it."""
    return inside / (inside + outside)


def regional_factor(accident_share: Number, exposure_share: Number) -> Number:
    """Step 9: the region's frequency over that of the whole data set."""
    return accident_share / exposure_share


def baseline(count: Number, flights: Number, trend: Number, region: Number, per_flight: Number) -> Number:
    """Steps 8 to 10: fatal involvements per unit of exposure, in the region and in the baseline year."""
    return frequency(count, flights) * trend * region / per_flight


def growth_divided_out(growth: Number, baseline_year: int, horizon_year: int) -> Number:
    """Step 11, exactly: the factor (1 + g)^−years that holds the number of accidents constant while traffic grows."""
    return np.power(1.0 + growth, baseline_year - horizon_year)


def growth_subtracted(growth: Number, baseline_year: int, horizon_year: int) -> Number:
    """Step 11 as the source computes it: the factor (1 − g)^years, which is a little stricter."""
    return trend_factor(growth, horizon_year - baseline_year)


def target(baseline: Number, growth_factor: Number, allowance: Number) -> Number:
    """Steps 11 and 12: the target for fatal involvements, in the unit of the baseline."""
    return baseline * growth_factor * allowance


def rounded(value: float) -> float:
    """Step 13: one significant figure. For display; nothing is computed from it."""
    return float(f"{value:.0e}")


def all_accidents(fatal: Number, accidents_per_fatal: Number) -> Number:
    """Step 14: the target for fatal and non-fatal accidents, in the unit of `fatal`."""
    return fatal * accidents_per_fatal


def atm_contribution(accidents: Number, atm_share: Number) -> Number:
    """Step 15: the target for accidents with a direct cause in air traffic management, in the unit of `accidents`."""
    return accidents * atm_share


def per_hour(per_flight: Number, flight_duration: Number) -> Number:
    """Section 6.4: a target per flight hour, from one per flight and the mean flight duration in hours."""
    return per_flight / flight_duration


def reference_ratio(target_per_hour: Number, reference: Number) -> Number:
    """Section 6.4: the derived target over a reference target, both per flight hour."""
    return target_per_hour / reference
