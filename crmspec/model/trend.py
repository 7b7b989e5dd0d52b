"""A Poisson log-linear trend: the events of year y have the mean exposure(y) · exp(a + b y)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crmspec.errors import OutOfRange
from crmspec.model.number import Number
from crmspec.model.tls import CONFIDENCE, chi_square_quantile

FEWEST_YEARS = 3

# A slope of 8 is a change by a factor of 3,000 each year.
_STEEPEST = 8.0
_HALVINGS = 56

_Array = NDArray[np.float64]


@dataclass(frozen=True)
class Trend:
    """The log of the rate is `level` + `slope` · (year − `centre`). About `centre` the two are uncorrelated."""

    slope: Number
    slope_error: Number
    level: Number
    level_error: Number
    centre: Number
    # Pearson's χ² over its degrees of freedom: about 1 where the scatter is Poisson.
    dispersion: Number

    def reduction(self, side: int = 0) -> Number:
        """The yearly reduction. Sides −1 and 1 are its lower and upper 90 % Wald limits."""
        return -np.expm1(self.slope - _standard_errors(side) * self.slope_error)

    def rate(self, year: Number, side: int = 0) -> Number:
        """The fitted events per unit of exposure, or one of their 90 % limits."""
        offset = year - self.centre
        return np.exp(
            self.level
            + self.slope * offset
            + _standard_errors(side) * np.hypot(self.level_error, self.slope_error * offset)
        )


def _standard_errors(side: int) -> float:
    """How far the lower (−1) or upper (1) confidence limit lies from the estimate."""
    from scipy.special import ndtri

    return side * float(ndtri((1 + CONFIDENCE) / 2))


def fit_trend(years: Sequence[int], events: Sequence[Number], exposure: Sequence[Number]) -> Trend:
    """The maximum-likelihood trend, for every sample at once. Raises OutOfRange where no finite trend fits best."""
    if len(set(years)) < FEWEST_YEARS:
        raise OutOfRange(f"a trend needs at least {FEWEST_YEARS} years. Add years, or state a yearly_reduction.")
    # Years lie along the last axis, and samples along the first.
    both = np.stack(np.broadcast_arrays(*events, *exposure), axis=-1).astype(float)
    counts, log_exposure = both[..., : len(years)], np.log(both[..., len(years) :])
    time, total = np.asarray(years, float) - min(years), counts.sum(axis=-1)
    if np.any(total <= 0):
        raise OutOfRange("there is no event to fit a trend to. Fit it to precursors, or state a yearly_reduction.")
    centre = counts @ time / total
    slope = _slope(time, log_exposure, centre)
    shares = _shares(time, log_exposure, slope)
    offsets, expected = time - centre[..., None], total[..., None] * shares
    log_rates = np.logaddexp.reduce(log_exposure + slope[..., None] * offsets, axis=-1)
    return Trend(
        slope,
        1 / np.sqrt((expected * offsets**2).sum(axis=-1)),
        np.log(total) - log_rates,
        1 / np.sqrt(total),
        centre + min(years),
        ((counts - expected) ** 2 / np.maximum(expected, 1e-300)).sum(axis=-1) / (len(years) - 2),
    )


def _shares(time: _Array, log_exposure: _Array, slope: _Array) -> _Array:
    """Each year's share of the events that a slope leads one to expect."""
    logs = log_exposure + slope[..., None] * time
    weights = np.exp(logs - logs.max(axis=-1, keepdims=True))
    shares: _Array = weights / weights.sum(axis=-1, keepdims=True)
    return shares


def _slope(time: _Array, log_exposure: _Array, centre: Any) -> _Array:
    """The most likely slope per year, by bisection: that at which the events' expected mean year is `centre`."""
    slope: _Array = np.zeros_like(centre)
    step = _STEEPEST
    for _ in range(_HALVINGS):
        step /= 2
        slope = slope + np.where(_shares(time, log_exposure, slope) @ time < centre, step, -step)
    if np.any((centre < 1e-9) | (centre > time.max() - 1e-9) | (np.abs(slope) > _STEEPEST - 1e-6)):
        raise OutOfRange(
            "the events all lie at one end of the years, so no trend fits them. Add years, or state a yearly_reduction."
        )
    return slope


def is_significant(reduction_low: Any, reduction_high: Any) -> Any:
    """Whether both limits of the yearly reduction lie on one side of zero, for each sample if they are arrays."""
    return (reduction_low > 0) | (reduction_high < 0)


def highest_dispersion(years: int) -> float:
    """The dispersion that Poisson counts over this many years exceed with a probability of 5 %."""
    return float(chi_square_quantile(0.95, years - 2)) / (years - 2)
