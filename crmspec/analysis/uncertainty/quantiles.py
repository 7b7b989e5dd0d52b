"""From uniform numbers to samples of a distribution, by its quantile function."""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from crmspec.scenario.kinds import Numeric
from crmspec.scenario.spread import Spread

Samples: TypeAlias = NDArray[np.floating[Any]]


def gamma(u: Samples, shape: float) -> Samples:
    from scipy.special import gammaincinv

    return np.asarray(gammaincinv(shape, u))


@lru_cache(maxsize=16)
def gamma_for_many(shape: float) -> Callable[[Samples], Samples]:
    """The same within 1e-10 in u, for a shape of 1 or more. It is slow to set up, and then far quicker."""
    from scipy.stats.sampling import NumericalInversePolynomial

    mode = shape - 1
    density = SimpleNamespace(logpdf=lambda x: mode * math.log(x / shape) - x + shape if x > 0 else -math.inf)
    return partial(NumericalInversePolynomial(density, center=shape, domain=(0, math.inf)).ppf)


def beta(u: Samples, a: float, b: float) -> Samples:
    """With `b` of 0, every flight had the event, and the share is 1."""
    from scipy.special import betaincinv

    return np.asarray(betaincinv(a, b, u)) if b > 0 else np.ones_like(u)


def _truncated_normal(u: Samples, mean: float, sd: float, low: float, high: float) -> Samples:
    """erf keeps its digits where the bounds are close together beside `sd`. The cumulative probability does not."""
    from scipy.special import erf, erfinv

    scale = sd * math.sqrt(2)
    first, last = erf((np.array([low, high]) - mean) / scale)
    return np.asarray(mean + scale * erfinv(first + u * (last - first)))


def stated(u: Samples, spread: Spread, value: float, bounds: Numeric) -> Samples:
    """Samples of what the scenario states beside `value`, all within `bounds`."""
    least = np.nextafter(bounds.low, np.inf) if bounds.open_low else bounds.low
    most = np.nextafter(bounds.high, -np.inf) if bounds.open_high else bounds.high
    return np.clip(_unclipped(u, spread, value, bounds), least, most)


def _unclipped(u: Samples, spread: Spread, value: float, bounds: Numeric) -> Samples:
    from scipy.special import ndtri

    logarithmic = spread.family.startswith("log")

    def scaled(x: float) -> float:
        return x if not logarithmic else math.log(x) if x > 0 else -math.inf

    if spread.sd is not None:
        mean, sd = value, spread.sd
        if logarithmic:
            # log(1 + (sd / value)²), in a form that cannot overflow.
            variance = float(np.logaddexp(0, 2 * (math.log(sd) - math.log(value))))
            mean, sd = math.log(value) - variance / 2, math.sqrt(variance)
        drawn = _truncated_normal(u, mean, sd, scaled(bounds.low), scaled(bounds.high))
    else:
        assert spread.low is not None
        assert spread.high is not None
        low, high = scaled(spread.low), scaled(spread.high)
        if spread.family.endswith("normal"):
            # The range runs from the 5th to the 95th percentile.
            sd = (high - low) / (2 * ndtri(0.95))
            drawn = _truncated_normal(u, (low + high) / 2, sd, scaled(bounds.low), scaled(bounds.high))
        elif spread.family == "triangular":
            peak = (value - low) / (high - low)
            drawn = low + (high - low) * np.where(u < peak, np.sqrt(u * peak), 1 - np.sqrt((1 - u) * (1 - peak)))
        else:
            drawn = low + (high - low) * u
    return np.exp(drawn) if logarithmic else drawn
