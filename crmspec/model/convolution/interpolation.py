"""A costly probability at many samples, from a polynomial for its logarithm whose error is checked.

The polynomial is in Newton's form on a sparse grid of Leja points. Each new term costs one evaluation, and its
coefficient is the error that the polynomial had there, so the grid grows only in the directions that need it.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from crmspec.errors import OutOfRange
from crmspec.model.convolution.components import FLOOR, Array

# Takes points indexed by axis and point, and returns a value for each.
Function = Callable[[Array], Array]
Degrees = tuple[int, ...]

_SMALL_TERM = 5e-8
_TOLERANCE = 2e-7
_HIGHEST_DEGREE = 40
_MOST_TERMS = 20_000
_CHECKS = 12
# Probabilities this small need no relative accuracy.
_IRRELEVANT = math.log(1e-45)


def interpolated(f: Function, points: Array, longest: Array) -> Array:
    """`f(points)`, by interpolation wherever that takes fewer evaluations.

    No polynomial spans more than `longest` along an axis, since a narrow peak could hide between its nodes.
    """
    count = points.shape[1]
    low, span = points.min(axis=1), np.ptp(points, axis=1)
    axes = np.flatnonzero(span)
    if not len(axes):
        return np.repeat(f(points[:, :1]), count)
    if count <= 2 * _CHECKS + 20 * len(axes):
        return f(points)

    def logarithm(unit: Array) -> Array:
        inside = np.repeat(low[:, None], unit.shape[1], axis=1)
        inside[axes] += span[axes, None] * unit
        return np.asarray(np.log(f(inside) + FLOOR / 1e3))

    unit = (points[axes] - low[axes, None]) / span[axes, None]
    hardest = int(np.argmax((span / longest)[axes]))
    if (span <= longest).all():
        polynomial = _Polynomial(logarithm, len(axes), min(count // 2, _MOST_TERMS))
        if (result := _checked(polynomial, logarithm, unit)) is not None:
            return np.asarray(np.exp(result))
        if polynomial.is_full:
            return f(points)
        hardest = int(np.argmax(polynomial.highest))
    lower, result = unit[hardest] < 0.5, np.empty(count)
    for half in (lower, ~lower):
        result[half] = interpolated(f, points[:, half], longest)
    return result


def _checked(polynomial: "_Polynomial", logarithm: Function, unit: Array) -> Array | None:
    """The polynomial at every sample, once it agrees with the outermost samples and with some ordinary ones."""
    each = min(_CHECKS, 3 * len(unit))
    outermost = np.argpartition(((unit - 0.5) ** 2).sum(axis=0), -each)[-each:]
    ordinary = np.linspace(0, unit.shape[1] - 1, each).astype(int)
    checks = unit[:, np.unique(np.concatenate((outermost, ordinary, unit.argmin(axis=1), unit.argmax(axis=1))))]
    exact = logarithm(checks)
    if exact.max() < _IRRELEVANT and (highest := logarithm(_corners(len(unit))).max()) < _IRRELEVANT:
        return np.full(unit.shape[1], max(highest, exact.max()))
    for small in (_SMALL_TERM, _SMALL_TERM / 5, _SMALL_TERM / 25):
        if not polynomial.grow(small):
            break
        if np.abs(polynomial(checks) - exact).max() <= _TOLERANCE:
            return polynomial(unit)
    return None


def _corners(dimensions: int) -> Array:
    if dimensions > 8:
        raise OutOfRange("Too many parameters of this distribution are uncertain at once. Make some of them certain.")
    return np.indices((2,) * dimensions).reshape(dimensions, -1).astype(float)


@cache
def _leja() -> tuple[Array, Array]:
    """Points from 0 to 1, each as far as can be from those before it, and the product of those distances."""
    candidates = (1 - np.cos(np.linspace(0, np.pi, 4001))) / 2
    points, products, product = [0.5], [1.0], candidates - 0.5
    for _ in range(_HIGHEST_DEGREE):
        best = np.argmax(np.abs(product) * (1 + 1e-9 * candidates))
        points.append(candidates[best])
        products.append(product[best])
        product = product * (candidates - candidates[best])
    return np.array(points), np.array(products)


class _Polynomial:
    def __init__(self, f: Function, dimensions: int, most_terms: int) -> None:
        self._f, self._most_terms = f, most_terms
        self._terms: dict[Degrees, float] = {(0,) * dimensions: float(f(np.full((dimensions, 1), 0.5))[0])}
        self.is_full = False

    @property
    def highest(self) -> Array:
        return np.asarray(np.max(list(self._terms), axis=0))

    def grow(self, small: float) -> bool:
        """Add terms until all at the frontier are small. False if that takes too many, or too high a degree."""
        while new := self._frontier(small):
            self.is_full = len(self._terms) + len(new) > self._most_terms
            if self.is_full or np.max(new) > _HIGHEST_DEGREE:
                return False
            nodes = _leja()[0][np.array(new).T]
            self._terms.update(zip(new, self._f(nodes) - self(nodes), strict=True))
        return True

    def _frontier(self, small: float) -> list[Degrees]:
        """The missing terms just beyond those that matter, where every term beneath is there."""
        wanted = {
            _stepped(degrees, axis, step)
            for degrees, coefficient in self._terms.items()
            if abs(coefficient) > small or sum(degrees) < 2
            for axis in range(len(degrees))
            # One coefficient may be small by chance, so a large one looks past it.
            for step in ((1, 2) if abs(coefficient) > 20 * small else (1,))
        }
        return sorted(
            degrees
            for degrees in wanted - self._terms.keys()
            if all(_stepped(degrees, axis, -1) in self._terms for axis, degree in enumerate(degrees) if degree)
        )

    def __call__(self, unit: Array) -> Array:
        points, products = _leja()
        degrees, coefficients = np.array(list(self._terms)).T, np.array(list(self._terms.values()))
        # The axis of highest degree is summed by one matrix product, for each combination of the others.
        main = int(np.argmax(degrees.max(axis=1)))
        others = degrees * (np.arange(len(degrees)) != main)[:, None]
        combinations, which = np.unique(others, axis=1, return_inverse=True)
        matrix = np.zeros((combinations.shape[1], degrees[main].max() + 1))
        matrix[which, degrees[main]] = coefficients
        result, step = np.empty(unit.shape[1]), max(64, min(4096, 2**18 // len(matrix)))
        for start in range(0, len(result), step):
            bases = []
            for x, highest in zip(unit[:, start : start + step], degrees.max(axis=1), strict=True):
                factors = np.vstack((np.ones_like(x), x - points[:highest, None]))
                bases.append(np.cumprod(factors, axis=0) / products[: highest + 1, None])
            partial = matrix @ bases[main]
            for axis, basis in enumerate(bases):
                if axis != main:
                    partial *= basis[combinations[axis]]
            result[start : start + step] = partial.sum(axis=0)
        return result


def _stepped(degrees: Degrees, axis: int, step: int) -> Degrees:
    return (*degrees[:axis], degrees[axis] + step, *degrees[axis + 1 :])
