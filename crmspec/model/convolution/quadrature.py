"""Any two mixtures by one integral of positive terms: the first's density times the second's chance of the window."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crmspec.model.convolution.chebyshev import integrate
from crmspec.model.convolution.components import FLOOR, Array, Component, Window
from crmspec.model.convolution.shapes import Shape, shape_of

_TOLERANCE = 1e-9
_FEW = 12


class _WeightedShape(NamedTuple):
    weight: float
    mean: float
    shape: Shape


def _weighted_shapes(components: Sequence[Component]) -> list[_WeightedShape]:
    return [_WeightedShape(component.weight, component.mean, shape_of(component)) for component in components]


def density(components: Sequence[Component], x: Array) -> Array:
    return _density(_weighted_shapes(components), x)


def _density(parts: Sequence[_WeightedShape], x: Array) -> Array:
    return sum((part.weight * part.shape.density(np.abs(x - part.mean)) for part in parts), np.zeros_like(x))


def _between(parts: Sequence[_WeightedShape], window: Window) -> Array:
    return sum((p.weight * p.shape.between(window.less(p.mean)) for p in parts), np.zeros_like(window.low))


def probability(first: Sequence[Component], second: Sequence[Component], window: Window) -> float:
    """P(X + Y in the window), where every parameter is a plain number. Y may be the point at zero."""
    if list(second) == [Component()]:
        return float(_between(_weighted_shapes(first), window.less(np.zeros(1)))[0])
    ones, others = _weighted_shapes(first), _weighted_shapes(second)
    # Rounding would blur a peak that is narrow beside its distance from zero, so it gets an integral about itself.
    ends = [abs(end) for end in window[:2] if math.isfinite(end)]
    blur = 1e-6 * (max(abs(part.mean) for part in ones + others) + min(ends, default=0))
    total = 0.0
    while ones and others:
        narrowest = min(ones + others, key=lambda part: part.shape.width)
        if narrowest.shape.width >= blur:
            return total + _integral(ones, others, window)
        if narrowest not in ones:
            ones, others = others, ones
        ones.remove(narrowest)
        total += _integral([narrowest], others, window)
    return total


def _integral(ones: list[_WeightedShape], others: list[_WeightedShape], window: Window) -> float:
    origin = ones[0].mean
    ones, window = [part._replace(mean=part.mean - origin) for part in ones], window.less(origin)
    features = [(part.mean, part.shape) for part in ones]
    features += [(end - part.mean, part.shape) for part in others for end in window[:2] if math.isfinite(end)]
    edges = np.concatenate([_edges_about(*feature, exact=len(features) <= _FEW) for feature in features])
    first, last = min(p.mean - p.shape.reach for p in ones), max(p.mean + p.shape.reach for p in ones)
    edges = np.unique(np.clip(np.append(edges, (first, last)), first, last))

    def integrand(x: Array, _: Array) -> Array:
        return np.asarray(_density(ones, x) * _between(others, window.less(x)))

    return float(integrate(integrand, edges[None], _TOLERANCE, FLOOR)[0])


def _edges_about(centre: float, shape: Shape, *, exact: bool) -> Array:
    """Panel ends that double their distance from a peak. They lie on binary fractions, so like peaks share them."""
    steps = np.exp2(np.arange(math.floor(math.log2(shape.width)), math.ceil(math.log2(shape.reach)) + 1))
    nearest = np.round(centre / steps)
    at_peak = [centre] if exact or shape.pointed else []
    if exact and shape.pointed:
        at_peak += [centre + side * shape.width / 4**k for side in (-1, 1) for k in range(1, 10)]
    return np.concatenate(((nearest - 1) * steps, nearest * steps, (nearest + 1) * steps, at_peak))
