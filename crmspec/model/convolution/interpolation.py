"""A costly probability at many samples, from a Chebyshev series for its logarithm whose error is checked."""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from crmspec.model.convolution.chebyshev import rule
from crmspec.model.convolution.components import FLOOR, Array

# Takes points indexed by axis and point, and returns a value for each.
Function = Callable[[Array], Array]

_TOLERANCE = 2e-7
_MOST_NODES = 25
_CHECKS = 6
# Probabilities this small need no relative accuracy.
_IRRELEVANT = math.log(1e-45)


def interpolated(f: Function, points: Array, longest: Array) -> Array:
    """`f(points)`, by interpolation wherever that takes fewer evaluations.

    No series spans more than `longest` along an axis, since a narrow peak could hide between its nodes.
    """
    count = points.shape[1]
    low, span = points.min(axis=1), np.ptp(points, axis=1)
    axes = np.flatnonzero(span)
    if not len(axes):
        return np.repeat(f(points[:, :1]), count)
    if count <= 3 * _MOST_NODES * len(axes):
        return f(points)

    def logarithm(unit: Array) -> Array:
        inside = np.repeat(low[:, None], unit.shape[1], axis=1)
        inside[axes] += span[axes, None] * unit
        return np.asarray(np.log(f(inside) + FLOOR / 1e3))

    unit = (points[axes] - low[axes, None]) / span[axes, None]
    hardest = int(np.argmax((span / longest)[axes]))
    if (span <= longest).all():
        nodes = np.array([_nodes_needed(logarithm, axis, len(axes)) for axis in range(len(axes))])
        while (is_cheaper := nodes.prod(dtype=float) <= count / 2) and nodes.max() <= _MOST_NODES:
            values = _on_grid(logarithm, nodes)
            if values.max() < _IRRELEVANT:
                return np.full(count, math.exp(values.max()))
            rough = np.array([_is_rough(values, axis) for axis in range(len(axes))])
            if not rough.any() and _agrees(result := _series(values, unit), logarithm, unit):
                return np.asarray(np.exp(result))
            nodes += np.where(rough | ~rough.any(), 1 + nodes // 4, 0)
        if not is_cheaper:
            return f(points)
        hardest = int(np.argmax(nodes))
    lower, result = unit[hardest] < 0.5, np.empty(count)
    for half in (lower, ~lower):
        result[half] = interpolated(f, points[:, half], longest)
    return result


def _nodes_needed(logarithm: Function, axis: int, dimensions: int) -> int:
    """A first estimate, from the line through the middle. It has a node to spare, because other lines may need more."""
    line = np.full((dimensions, _MOST_NODES), 0.5)
    line[axis] = rule(_MOST_NODES)[0]
    values = logarithm(line)
    large = np.flatnonzero(np.abs(_coefficients(values, 0)) > _TOLERANCE)
    return 3 + (int(large.max(initial=0)) if values.max() >= _IRRELEVANT else 0)


def _on_grid(logarithm: Function, nodes: Array) -> Array:
    grid = np.meshgrid(*(rule(count)[0] for count in nodes), indexing="ij")
    return logarithm(np.reshape(grid, (len(nodes), -1))).reshape(nodes)


def _coefficients(values: Array, axis: int) -> Array:
    """The Chebyshev coefficients along `axis`, which becomes the first axis."""
    return np.tensordot(rule(values.shape[axis])[1], values, (0, axis))


def _is_rough(values: Array, axis: int) -> bool:
    """The last coefficient may be small by chance, so the one before it must be nearly as small."""
    *_, before_last, last = np.abs(_coefficients(values, axis))
    return bool(last.max() > _TOLERANCE or before_last.max() > 10 * _TOLERANCE)


def _series(values: Array, unit: Array) -> Array:
    """The polynomial through the grid's `values`, at each sample."""
    results = []
    for chunk in np.array_split(unit, 1 + unit.shape[1] * values[0].size // 2**20, axis=1):
        first, *others = (chebvander(2 * x - 1, n - 1) @ rule(n)[1].T for x, n in zip(chunk, values.shape, strict=True))
        partial = np.tensordot(first, values, 1)
        for node_weights in others:
            partial = np.einsum("sn,sn...->s...", node_weights, partial)
        results.append(partial)
    return np.concatenate(results)


def _agrees(result: Array, logarithm: Function, unit: Array) -> bool:
    """With a direct computation at the lowest and highest results, and at some ordinary samples."""
    checks = [result.argmin(), result.argmax(), *np.linspace(0, len(result) - 1, _CHECKS).astype(int)]
    return bool(np.abs(result[checks] - logarithm(unit[:, checks])).max() <= _TOLERANCE)
