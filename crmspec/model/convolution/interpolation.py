"""A costly probability at many samples, from a Chebyshev grid of its logarithm whose error is checked."""

import math
from collections.abc import Callable

import numpy as np

from crmspec.model.convolution.chebyshev import rule
from crmspec.model.convolution.components import FLOOR, Array

# The function takes points indexed by axis and point, and returns their probabilities.
Function = Callable[[Array], Array]

_TOLERANCE = 1e-7
_PROBE_POINTS = 13
_MOST_POINTS = 30
_CHECKS = 4
# Probabilities this small need no relative accuracy.
_IRRELEVANT = math.log(1e-45)


def interpolated(f: Function, points: Array) -> Array:
    """`f(points)`, by interpolation wherever that takes fewer evaluations."""
    count = points.shape[1]
    low, span = points.min(axis=1), np.ptp(points, axis=1)
    axes = np.flatnonzero(span)
    if not len(axes):
        return np.repeat(f(points[:, :1]), count)
    if count <= max(3 * _PROBE_POINTS * len(axes), 4 ** len(axes)):
        return f(points)

    def logarithm(unit: Array) -> Array:
        inside = np.repeat(low[:, None], unit.shape[1], axis=1)
        inside[axes] += span[axes, None] * unit
        return np.asarray(np.log(f(inside) + FLOOR / 1e3))

    unit = (points[axes] - low[axes, None]) / span[axes, None]
    sizes = [_points_needed(logarithm, axis, len(axes)) for axis in range(len(axes))]
    while max(sizes) <= _MOST_POINTS:
        if math.prod(sizes) > count / 2:
            return f(points)
        values = logarithm(_grid(sizes)).reshape(sizes)
        coefficients = _coefficients(values)
        rough = [_error(coefficients, axis) > _TOLERANCE for axis in range(len(axes))]
        if values.max() < _IRRELEVANT:
            return np.asarray(np.exp(np.minimum(_evaluate(coefficients, unit), _IRRELEVANT)))
        if not any(rough):
            result = _evaluate(coefficients, unit)
            checks = np.linspace(0, count - 1, _CHECKS).astype(int)
            if np.abs(result[checks] - logarithm(unit[:, checks])).max() <= 3 * _TOLERANCE:
                return np.asarray(np.exp(result))
            break
        sizes = [size + max(2, size // 3) * more for size, more in zip(sizes, rough, strict=True)]
    lower = unit[np.argmax(sizes)] < 0.5
    result = np.empty(count)
    result[lower], result[~lower] = interpolated(f, points[:, lower]), interpolated(f, points[:, ~lower])
    return result


def _points_needed(logarithm: Function, axis: int, dimensions: int) -> int:
    """A first guess at one axis of the grid, from a line through the middle of the box."""
    for points in (_PROBE_POINTS, 2 * _PROBE_POINTS - 1):
        nodes, to_coefficients = rule(points)
        line = np.full((dimensions, points), 0.5)
        line[axis] = nodes
        values = logarithm(line)
        if values.max() < _IRRELEVANT:
            return 4
        significant = np.flatnonzero(np.abs(values @ to_coefficients) > _TOLERANCE / 4).max(initial=0)
        if significant + 3 <= points:
            return max(4, int(significant) + 3)
    return _MOST_POINTS + 1


def _grid(sizes: list[int]) -> Array:
    return np.stack([axis.ravel() for axis in np.meshgrid(*(rule(size)[0] for size in sizes), indexing="ij")])


def _coefficients(values: Array) -> Array:
    for size in values.shape:
        values = np.tensordot(values, rule(size)[1], axes=(0, 0))
    return values


def _error(coefficients: Array, axis: int) -> float:
    """The most that the last two orders along an axis can add anywhere in the box."""
    return float(np.abs(np.take(coefficients, [-2, -1], axis=axis)).sum())


def _evaluate(coefficients: Array, unit: Array) -> Array:
    from numpy.polynomial.chebyshev import chebvander

    result = np.empty(unit.shape[1])
    step = max(1, min(2**14, 2**21 * len(coefficients) // coefficients.size))
    for start in range(0, len(result), step):
        along = 2 * unit[:, start : start + step] - 1
        first, *others = (chebvander(x, size - 1) for x, size in zip(along, coefficients.shape, strict=True))
        partial = first @ coefficients.reshape(len(coefficients), -1)
        for basis in others:
            partial = np.einsum("sk,skr->sr", basis, partial.reshape(*basis.shape, -1))
        result[start : start + step] = partial[:, 0]
    return result
