"""Quantiles of χ². scipy has them, but importing it takes a quarter of the time of a short run."""

import math
from functools import lru_cache
from statistics import NormalDist

import numpy as np

# From here on the Wilson–Hilferty approximation is good to nine figures.
_MANY_DEGREES = 1e5
_STEPS = 12


@lru_cache(maxsize=4096)
def quantile(probability: float, degrees: float) -> float:
    """For a probability from 0.05 to 0.95, and at least one degree of freedom."""
    variance = 2 / (9 * degrees)
    guess = degrees * (1 - variance + NormalDist().inv_cdf(probability) * math.sqrt(variance)) ** 3
    if degrees > _MANY_DEGREES:
        return guess
    shape, x = degrees / 2, max(guess / 2, 1e-3)
    divisors = shape + np.arange(1, 60 + 12 * math.sqrt(shape))
    for _ in range(_STEPS):
        # Newton's method in log x, on the series of the incomplete gamma function.
        first = math.exp(shape * math.log(x) - x - math.lgamma(shape + 1))
        below = first * (1 + float(np.cumprod(x / divisors).sum()))
        x *= math.exp((probability - below) / (shape * first))
    return 2 * x
