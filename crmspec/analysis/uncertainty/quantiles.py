"""From uniform numbers to samples of a distribution.

Smooth distributions are inverted from a table of their cumulative probability, to about one part in 10,000. That is
much quicker than scipy's exact inverses, needs no slow import, and cuts a distribution off at its bounds.
"""

import math
from statistics import NormalDist
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from crmspec.scenario.kinds import Numeric
from crmspec.scenario.spread import Spread

Samples: TypeAlias = NDArray[np.floating[Any]]

_NODES = 4096
# How far a table reaches: in standard deviations, and in the scale of an exponential tail.
_SDS, _SCALES = 8.0, 20.0
_Z_95 = NormalDist().inv_cdf(0.95)


def _inverted(u: Samples, nodes: Samples, log_density: Samples) -> Samples:
    density = np.exp(log_density - log_density.max())
    cumulative = np.concatenate(([0.0], np.cumsum(density[1:] + density[:-1])))
    return np.asarray(np.interp(u * cumulative[-1], cumulative, nodes))


def gamma(u: Samples, shape: float) -> Samples:
    """Tabulated in the logarithm, about its mode. `shape` is at least 1."""
    reach = _SDS / math.sqrt(shape) + _SCALES / shape
    t = np.linspace(-reach, math.log1p(reach), _NODES)
    return shape * np.exp(_inverted(u, t, shape * (t - np.expm1(t))))


def beta(u: Samples, a: float, b: float) -> Samples:
    """Tabulated in the log-odds."""
    if b <= 0:
        return np.ones_like(u)
    reach = _SDS * math.sqrt(1 / a + 1 / b)
    t = math.log(a / b) + np.linspace(-reach - _SCALES / a, reach + _SCALES / b, 2 * _NODES)
    log_odds = _inverted(u, t, -a * np.logaddexp(0, -t) - b * np.logaddexp(0, t))
    return np.asarray(1 / (1 + np.exp(-log_odds)))


def _normal(u: Samples, mean: float, sd: float, low: float, high: float) -> Samples:
    x = np.linspace(max(low, min(mean, high) - _SDS * sd), min(high, max(mean, low) + _SDS * sd), _NODES)
    return _inverted(u, x, -(((x - mean) / sd) ** 2) / 2)


def stated(u: Samples, spread: Spread, value: float, bounds: Numeric) -> Samples:
    """Samples of what the scenario states beside `value`, all within `bounds`."""
    least = np.nextafter(bounds.low, np.inf) if bounds.open_low else bounds.low
    most = np.nextafter(bounds.high, -np.inf) if bounds.open_high else bounds.high
    return np.clip(_unclipped(u, spread, value, bounds), least, most)


def _unclipped(u: Samples, spread: Spread, value: float, bounds: Numeric) -> Samples:
    logarithmic = spread.family.startswith("log")

    def scaled(x: float) -> float:
        return x if not logarithmic else math.log(x) if x > 0 else -math.inf

    if spread.sd is not None:
        sd = math.sqrt(math.log1p((spread.sd / value) ** 2)) if logarithmic else spread.sd
        mean = scaled(value) - logarithmic * sd**2 / 2
        drawn = _normal(u, mean, sd, scaled(bounds.low), scaled(bounds.high))
    else:
        assert spread.low is not None
        assert spread.high is not None
        low, high = scaled(spread.low), scaled(spread.high)
        if spread.family.endswith("normal"):
            drawn = _normal(u, (low + high) / 2, (high - low) / (2 * _Z_95), scaled(bounds.low), scaled(bounds.high))
        elif spread.family == "triangular":
            peak = (value - low) / (high - low)
            drawn = low + (high - low) * np.where(u < peak, np.sqrt(u * peak), 1 - np.sqrt((1 - u) * (1 - peak)))
        else:
            drawn = low + (high - low) * u
    return np.exp(drawn) if logarithmic else drawn
