"""Adaptive integration and tabulation on Chebyshev panels. The last coefficients of a panel measure its error."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from crmspec.model.convolution.components import AccuracyError, Array

_POINTS = 17
_MOST_ROUNDS = 60
_MOST_PANELS = 400_000
_CHUNK = 1024


@cache
def rule(points: int) -> tuple[Array, Array]:
    """Nodes from 0 to 1, ends included, and the matrix that takes values at them to Chebyshev coefficients."""
    angles = np.linspace(np.pi, 0, points)
    matrix = np.cos(np.outer(angles, np.arange(points))) * 2 / (points - 1)
    matrix[[0, -1]] /= 2
    matrix[:, [0, -1]] /= 2
    return (1 + np.cos(angles)) / 2, matrix


_NODES, _TO_COEFFICIENTS = rule(_POINTS)
_WEIGHTS = _TO_COEFFICIENTS[:, ::2] @ (1 / (1 - np.arange(0, _POINTS, 2) ** 2))


def _nodes(low: Array, high: Array) -> Array:
    nodes: Array = low[:, None] + (high - low)[:, None] * _NODES
    return nodes


def _halves(low: Array, high: Array) -> tuple[Array, Array]:
    middle = (low + high) / 2
    return np.concatenate((low, middle)), np.concatenate((middle, high))


def integrate(f: Callable[[Array, Array], Array], edges: Array, tolerance: float, negligible: float) -> Array:
    """The integral of a positive function along each row of `edges`, which are the first panels' ends.

    `f(x, rows)` gets a line of points for each panel, and a column that says which row the panel belongs to.
    Panels include their ends, so a peak or a kink at an edge cannot go unseen.
    """
    rows, columns = np.nonzero(edges[:, 1:] > edges[:, :-1])
    panels = _measured(f, edges[rows, columns], edges[rows, columns + 1], rows)
    for _ in range(_MOST_ROUNDS):
        low, high, rows, area, error = panels
        totals = np.bincount(rows, area, len(edges))
        rough = error > tolerance * (totals[rows] + negligible)
        if not np.isfinite(totals).all() or len(rows) > _MOST_PANELS:
            break
        if not rough.any():
            return totals
        finer = _measured(f, *_halves(low[rough], high[rough]), np.tile(rows[rough], 2))
        panels = tuple(np.concatenate((old[~rough], new)) for old, new in zip(panels, finer, strict=True))
    raise AccuracyError


def _measured(f: Callable[[Array, Array], Array], low: Array, high: Array, rows: Array) -> tuple[Array, ...]:
    area, error = np.empty(len(low)), np.empty(len(low))
    for start in range(0, len(low), _CHUNK):
        chunk = slice(start, start + _CHUNK)
        values = f(_nodes(low[chunk], high[chunk]), rows[chunk, None])
        area[chunk] = values @ _WEIGHTS
        error[chunk] = np.abs(values @ _TO_COEFFICIENTS[:, -3:]).max(axis=1)
    return low, high, rows, area * (high - low), error * (high - low)


@dataclass(frozen=True)
class PiecewiseSeries:
    """A function as one Chebyshev series a panel. Outside the panels it keeps its last value."""

    edges: Array
    coefficients: Array

    def __call__(self, x: Array) -> Array:
        x = np.clip(x, self.edges[0], self.edges[-1])
        panel = np.searchsorted(self.edges[1:-1], x)
        low = self.edges[panel]
        twice = 4 * (x - low) / (self.edges[panel + 1] - low) - 2
        nearer, further = self.coefficients[-1][panel], np.zeros_like(x)
        for row in self.coefficients[-2:0:-1]:
            nearer, further = row[panel] + twice * nearer - further, nearer
        value: Array = self.coefficients[0][panel] + twice / 2 * nearer - further
        return value


def tabulate(f: Callable[[Array], Array], edges: Array, tolerance: Callable[[Array], Array]) -> PiecewiseSeries:
    """A table of `f`, whose panels are halved until each meets the tolerance for its line of values."""
    low, high = edges[:-1], edges[1:]
    starts, series = [], []
    for _ in range(_MOST_ROUNDS):
        values = f(_nodes(low, high).ravel()).reshape(len(low), _POINTS)
        coefficients = values @ _TO_COEFFICIENTS
        good = np.abs(coefficients[:, -3:]).max(axis=1) <= tolerance(values)
        starts.append(low[good])
        series.append(coefficients[good])
        low, high = _halves(low[~good], high[~good])
        if not len(low):
            order = np.argsort(np.concatenate(starts))
            return PiecewiseSeries(
                np.append(np.concatenate(starts)[order], edges[-1]), np.concatenate(series)[order].T.copy()
            )
        if len(low) > 200:
            break
    raise AccuracyError
