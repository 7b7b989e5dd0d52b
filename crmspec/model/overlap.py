"""Probabilities of overlap, within one part in a million down to 1e-30 (docs/overlap.md).

Plain numbers give a float, and arrays of samples an array. A probability below `FLOOR` is returned as `FLOOR`, never as
zero. Where a parameter is out of range or the accuracy cannot be had, OutOfRange says so in words for the user.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from crmspec.errors import OutOfRange
from crmspec.model.convolution import quadrature
from crmspec.model.convolution.components import (
    FLOOR,
    AccuracyError,
    Array,
    Component,
    Window,
    checked,
    components,
    length,
    sample_count,
)
from crmspec.model.convolution.sampled import WindowProbability, sampled, without_samples
from crmspec.model.distributions import Distribution
from crmspec.model.number import Number

__all__ = ["FLOOR", "density", "overlap", "probability_between"]

# Stands for an infinite bound: no error in range reaches it.
_FAR = 1e60


def overlap(d: Distribution, separation: Number, size: Number, *, opposite: bool = False) -> Number:
    """P(|separation + X1 − X2| ≤ size) for independent X1 and X2 from `d`.

    With `opposite` it is X1 + X2: each aircraft's error is measured to the right of its own track.
    """
    count = max(sample_count(d), length(separation), length(size))
    separation, size = checked(separation, "The separation"), checked(size, "The aircraft's size", 0.0)
    parts: tuple[Any, ...] = tuple(components(d))
    if count:
        return _bounded(sampled(_overlap_probability(parts, separation, size, opposite), count), size > 0)
    return _bounded(_single_overlap(parts, float(separation), float(size), opposite), size > 0)


@lru_cache(maxsize=256)
def _single_overlap(parts: tuple[Component, ...], separation: float, size: float, opposite: bool) -> float:
    return without_samples(_overlap_probability(parts, separation, size, opposite))


def _overlap_probability(
    parts: tuple[Component, ...], separation: Number, size: Number, opposite: bool
) -> WindowProbability:
    return WindowProbability(
        parts, parts if opposite else [part.mirrored() for part in parts], _overlap_window, (separation, size)
    )


def _overlap_window(separation: Number, size: Number) -> Window:
    return Window(-separation - size, size - separation, size)


def probability_between(d: Distribution, low: Number, high: Number) -> Number:
    """P(low ≤ X ≤ high). Either bound may be infinite."""
    count = max(sample_count(d), length(low), length(high))
    low, high = (checked(np.clip(bound, -_FAR, _FAR), "A bound", -_FAR, _FAR) for bound in (low, high))
    if np.any(low > high):
        raise OutOfRange("The lower bound is above the upper bound. Swap them.")
    probability = WindowProbability(components(d), [Component()], _window_between, (low, high))
    return _bounded(sampled(probability, count) if count else without_samples(probability), high > low)


def _window_between(low: Number, high: Number) -> Window:
    high = np.maximum(low, high)
    return Window(low, high, (high - low) / 2)


def density(d: Distribution, x: Array) -> Array:
    """The density at each x, of a distribution whose parameters are plain numbers."""
    if sample_count(d):
        raise OutOfRange("A density needs one value for each parameter, not samples.")
    return quadrature.density(components(d), np.asarray(x, dtype=float))


def _bounded(probability: Number, possible: bool | Array) -> Number:
    if isinstance(probability, float) and math.isfinite(probability):
        return min(max(probability, FLOOR), 1.0) if possible else 0.0
    if not np.isfinite(probability).all():
        raise AccuracyError
    return np.where(possible, np.clip(probability, FLOOR, 1), 0.0)
