"""The vertical overlap of an aircraft that is off its level by part of a level. This is crmspec's own.

Heights are in feet. Thousands of reports ask the same distributions for other sizes, so the differences of the errors
are tabulated once, in cells of 1/50 of their standard deviation. A probability above 1e-6 is then good to 0.1 %.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from crmspec.model.convolution.components import Array
from crmspec.model.distributions import Distribution, Gaussian, Mixture, Sum, mean_of, sd_of
from crmspec.model.number import Number
from crmspec.model.overlap import FLOOR, probability_between

# A deviation that is reported as 300 ft or more lies beyond this.
TAIL_START = 250.0
_CELLS_PER_SD, _REACH_IN_SDS, _TAIL_STEP = 50, 24, 2
# Of uncertainty samples, this many for each axis are tabulated, and the rest are interpolated between them.
_NODES = 12


@dataclass(frozen=True)
class VerticalEncounter:
    """With no `aad`, `ase` stands for the whole error."""

    ase: Distribution
    aad: Distribution | None
    separation: Number
    height: Number

    @property
    def tve(self) -> Distribution:
        return self.ase if self.aad is None else Sum(self.ase, self.aad)


def error_from_pz(pz_same: Number, height: Number) -> Gaussian:
    """The Gaussian error of each aircraft that gives Pz(0)."""
    from scipy.special import ndtri

    return Gaussian(height / ndtri((1 + np.clip(pz_same, 1e-9, 1 - 1e-9)) / 2) / math.sqrt(2))


def overlap_of_deviation(size: Number, keeping: VerticalEncounter) -> Number:
    """max(P_direct, P_tail) for a deviation of `size` d.

    P_direct = Σ P(|d − L + TVE1 − TVE2| ≤ λz) over the other levels L is what happened.
    P_tail = P(|250 ft + Y − Sz + ASE1 − TVE2| ≤ λz), with Y exponential of mean d − 250 ft, is a tail fitted to it.
    """
    overlap_at = _overlaps(_ByIdentity(keeping))
    if np.ndim(size) == 0:
        return overlap_at(float(size))
    sizes = np.asarray(size)
    nodes = np.unique(sizes)
    if len(nodes) > 256:
        nodes = np.linspace(nodes[0], nodes[-1], 256)
    below = np.clip(np.searchsorted(nodes, sizes, side="right") - 1, 0, max(len(nodes) - 2, 0))
    result = np.empty(sizes.shape)
    for index in np.unique(below):
        low, high, chosen = nodes[index], nodes[min(index + 1, len(nodes) - 1)], below == index
        first, second = (np.broadcast_to(overlap_at(float(end)), sizes.shape)[chosen] for end in (low, high))
        result[chosen] = first * (second / first) ** ((sizes[chosen] - low) / ((high - low) or 1))
    return result


def equivalent_pz(pz_technical: Number, risk: Number, exposure: Number) -> Number:
    """Pz* = Pz(Sz) + N / X: the overlap that gives the deviations' risk N in AFI's form."""
    return pz_technical + risk / np.where(exposure > 0, exposure, np.inf)


class _ErrorTable:
    """The shares of TVE1 − TVE2 and of ASE1 − TVE2 in each cell, for plain numbers."""

    def __init__(self, keeping: VerticalEncounter) -> None:
        self._separation, self._height = float(keeping.separation), float(keeping.height)
        cell, half = float(sd_of(keeping.tve)) / _CELLS_PER_SD, _CELLS_PER_SD * _REACH_IN_SDS
        edges = np.concatenate(([-np.inf], (np.arange(-half, half) + 0.5) * cell, [np.inf]))
        ase, *aad = (
            np.asarray(probability_between(error, mean_of(error) + edges[:-1], mean_of(error) + edges[1:]))
            for error in filter(None, (keeping.ase, keeping.aad))
        )
        # To sum the cells is many times quicker than to integrate a fleet's TVE in each.
        # What falls beyond the outermost cells stays in them.
        tve = np.add.reduceat(np.convolve(ase, aad[0]), [0, *range(half + 1, 3 * half + 1)]) if aad else ase
        middles = np.arange(-2 * half, 2 * half + 1) * cell
        self._ends, self._below = middles + cell / 2, np.cumsum(np.convolve(tve, tve[::-1]))
        # The tail is summed anew for every size, and is smooth enough for wider cells.
        shares = np.convolve(ase, tve[::-1])[::_TAIL_STEP]
        shares /= shares.sum()
        offsets = middles[::_TAIL_STEP] + float(mean_of(keeping.ase) - mean_of(keeping.tve))
        self._shares, gaps = shares[shares > 1e-20], self._separation - TAIL_START - offsets[shares > 1e-20]
        self._nearest, self._farthest = np.maximum(gaps - self._height, 0), np.maximum(gaps + self._height, 0)

    def direct(self, size: float) -> float:
        reach = min(math.ceil((self._ends[-1] + self._height) / self._separation), 100)
        levels = round(size / self._separation) + np.arange(-reach, reach + 1)
        # The difference is symmetric, and its lower side keeps the digits of a small probability.
        gaps = -np.abs(size - levels[levels != 0] * self._separation)
        high, low = (np.interp(gaps + end, self._ends, self._below) for end in (self._height, -self._height))
        return float((high - low).sum())

    def tail(self, size: float) -> float:
        mean = max(size - TAIL_START, 1.0)
        return float(self._shares @ (np.exp(self._nearest / -mean) - np.exp(self._farthest / -mean)))


_table = lru_cache(maxsize=64)(_ErrorTable)


class _ByIdentity:
    """A key for the cache. Arrays cannot be hashed, and a fleet's mixture is slow to hash for every report."""

    def __init__(self, keeping: VerticalEncounter) -> None:
        self.keeping = keeping
        self._ids = tuple(map(id, vars(keeping).values()))

    def __hash__(self) -> int:
        return hash(self._ids)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByIdentity) and self._ids == other._ids


@lru_cache(maxsize=4)
def _overlaps(key: _ByIdentity) -> Callable[[float], Number]:
    keeping = key.keeping
    traits = [trait(error) for error in (keeping.ase, keeping.tve) for trait in (sd_of, mean_of)]
    traits += [keeping.separation, keeping.height]
    if not any(map(np.ndim, traits)):
        table = _table(_sample(keeping, 0))
        return cache(lambda size: max(table.direct(size), table.tail(size), FLOOR))
    nodes, weights = _interpolation(np.column_stack(np.broadcast_arrays(*traits)))
    tables = [_table(_sample(keeping, node)) for node in nodes]

    @lru_cache(maxsize=256)
    def between_nodes(size: float) -> Number:
        # Each is smooth, which their maximum is not.
        logs = np.log(np.maximum([(table.direct(size), table.tail(size)) for table in tables], FLOOR))
        direct, tail = np.clip(weights @ logs, logs.min(axis=0), logs.max(axis=0)).T
        largest: Number = np.exp(np.maximum(direct, tail))
        return largest

    return between_nodes


def _interpolation(traits: Array) -> tuple[list[int], Array]:
    """Samples that lie far apart, and the weight of each of them in every sample. `traits` has a row a sample."""
    from scipy.interpolate import RBFInterpolator

    # Traits that move together are one axis.
    axes, lengths, _ = np.linalg.svd(traits - traits.mean(axis=0), full_matrices=False)
    kept = lengths > max(1e-2 * lengths[0], 1e-9 * np.abs(traits).max())
    if not kept.any():
        return [0], np.ones((len(traits), 1))
    points = axes[:, kept] * lengths[kept] / lengths[0]
    nodes = [int(points[:, 0].argmin())]
    distances = np.linalg.norm(points - points[nodes[0]], axis=1)
    while len(nodes) < _NODES * min(points.shape[1], 3) and distances.max() > 1e-9:
        nodes.append(int(distances.argmax()))
        distances = np.minimum(distances, np.linalg.norm(points - points[nodes[-1]], axis=1))
    return nodes, RBFInterpolator(points[nodes], np.eye(len(nodes)), kernel="cubic")(points)


def _sample(keeping: VerticalEncounter, index: int) -> VerticalEncounter:
    def number(value: Number) -> float:
        return float(np.asarray(value)[index] if np.ndim(value) else value)

    def error(d: Distribution) -> Distribution:
        if isinstance(d, Mixture):
            return Mixture(tuple((number(weight), error(component)) for weight, component in d.parts))
        if isinstance(d, Sum):
            return Sum(error(d.first), error(d.second))
        return type(d)(**{name: number(value) for name, value in vars(d).items()})

    aad = None if keeping.aad is None else error(keeping.aad)
    return VerticalEncounter(error(keeping.ase), aad, number(keeping.separation), number(keeping.height))
