"""A deterministic search for the greatest likelihood, over a few bounded parameters of order one."""

from collections.abc import Callable
from functools import cache
from itertools import combinations

import numpy as np

from crmspec.errors import OutOfRange
from crmspec.model.convolution.components import Array

# Takes a row of parameters for each trial, and returns each trial's log-likelihood.
Likelihood = Callable[[Array], Array]

_STEP = 1e-3
_LONGEST_STEP = 2.0
_DAMPINGS = np.array([1e-12, 1e-5, 1e-3, 1e-2, 1e-1, 1, 30])[:, None]
_SETTLED = 1e-5
MOST_STEPS = 300


class NoConvergence(OutOfRange):
    """The likelihood has no maximum that the search can reach."""


@cache
def _stencil(count: int) -> tuple[Array, Array, Array]:
    """Offsets for central differences, and the two parameters of each mixed one."""
    first, second = np.array(list(combinations(range(count), 2)), dtype=int).reshape(-1, 2).T
    axes = np.eye(count)
    forward = np.vstack((axes, axes[first] + axes[second]))
    return _STEP * np.vstack((np.zeros(count), forward, -forward)), first, second


def _derivatives(likelihood: Likelihood, at: Array) -> tuple[float, Array, Array]:
    offsets, first, second = _stencil(count := len(at))
    values = likelihood(at + offsets)
    ahead, behind = values[1:].reshape(2, -1)
    bends = (ahead + behind - 2 * values[0]) / _STEP**2
    curvature = np.diag(bends[:count])
    curvature[first, second] = curvature[second, first] = (bends[count:] - bends[first] - bends[second]) / 2
    return float(values[0]), (ahead - behind)[:count] / (2 * _STEP), curvature


def maximise(likelihood: Likelihood, start: Array, low: Array, high: Array) -> tuple[Array, float]:
    """Newton's method. Each step tries several dampings at once, from none to nearly the steepest ascent.

    scipy's optimisers ask for one trial at a time, and their overhead alone would be most of a fit.
    """
    at = np.clip(start, low, high)
    for _ in range(MOST_STEPS):
        value, slope, curvature = _derivatives(likelihood, at)
        if not np.isfinite(curvature).all():
            break
        free = ~((at <= low) & (slope < 0) | (at >= high) & (slope > 0))
        bends, directions = np.linalg.eigh(curvature * np.outer(free, free))
        steps = ((slope * free) @ directions / (np.abs(bends) + _DAMPINGS * (np.abs(bends).max() + 1))) @ directions.T
        steps /= np.maximum(np.abs(steps).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
        trials = np.clip(at + steps, low, high)
        values = likelihood(trials)
        best = int(np.argmax(values))
        if values[best] > value:
            at = trials[best]
        if values[best] - value < _SETTLED:
            return at, max(value, float(values[best]))
    raise NoConvergence("the likelihood does not converge")


def best_on_line(likelihood: Likelihood, middle: float, reach: float) -> tuple[float, float]:
    """The best of one parameter near `middle`, by finer and finer grids: a kink does not trouble them."""
    for _ in range(4):
        trials = middle + reach * np.linspace(-1, 1, 7)
        values = likelihood(trials[:, None])
        middle, reach = float(trials[np.argmax(values)]), reach / 3
    return middle, float(values.max())
