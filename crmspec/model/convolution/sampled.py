"""Probabilities over uncertainty samples, with each piece of work done only as often as its own inputs change."""

import hashlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from crmspec.model.convolution import closed_form, quadrature
from crmspec.model.convolution.components import Array, Component, Window
from crmspec.model.convolution.interpolation import interpolated
from crmspec.model.number import Number
from crmspec.progress import Progress

# Up to this many pairs of components, the closed form at every sample is about as quick as interpolation.
_FEW_PAIRS = 9
_PAIRS_AT_ONCE = 2**16


@dataclass(frozen=True)
class WindowProbability:
    """P(X + Y in window(*bounds)), for X a mixture of `first` and Y of `second`."""

    first: Sequence[Component]
    second: Sequence[Component]
    window: Callable[[Number, Number], Window]
    bounds: tuple[Number, Number]

    def arrays(self) -> list[Array]:
        found = [array for component in (*self.first, *self.second) for array in component.arrays()]
        return found + [bound for bound in self.bounds if isinstance(bound, np.ndarray)]

    def mapped(self, change: Callable[[Array], Number]) -> "WindowProbability":
        one, other = (change(bound) if isinstance(bound, np.ndarray) else bound for bound in self.bounds)
        first, second = ([component.mapped(change) for component in side] for side in (self.first, self.second))
        return WindowProbability(first, second, self.window, (one, other))

    def at(self, samples: int | slice | Array) -> "WindowProbability":
        return self.mapped(lambda array: array[samples])

    @property
    def pairs(self) -> int:
        return len(self.first) * len(self.second)

    @property
    def has_closed_form(self) -> bool:
        return closed_form.applies(self.first) and closed_form.applies(self.second)

    def by_closed_form(self, count: int) -> Array:
        return closed_form.probability(self.first, self.second, self.window(*self.bounds), count)

    def by_quadrature(self) -> float:
        return quadrature.probability(self.first, self.second, self.window(*self.bounds))


def without_samples(probability: WindowProbability) -> float:
    """The answer where every parameter is a plain number."""
    value = float(probability.by_closed_form(1)[0]) if probability.has_closed_form else math.nan
    return probability.by_quadrature() if math.isnan(value) else value


def sampled(probability: WindowProbability, count: int) -> Array:
    """The answer for each of `count` samples. Cases and locations often ask the same, so recent answers are kept."""
    digests: dict[int, bytes] = {}

    def content(value: object) -> object:
        if isinstance(value, np.ndarray):
            if id(value) not in digests:
                digests[id(value)] = hashlib.sha256(value.tobytes()).digest()
            return digests[id(value)]
        return tuple(map(content, value)) if isinstance(value, tuple | list) else value

    kept = _cache_slot(content((probability.first, probability.second, probability.window, probability.bounds, count)))
    if not kept:
        kept.append(_SampledProbability(probability, count).answer())
    return kept[0]


@lru_cache(maxsize=64)
def _cache_slot(content: object) -> list[Array]:
    """A list that holds one answer. Unlike a cached function of the samples, it does not keep them in memory."""
    return []


@dataclass(frozen=True)
class _Link:
    """How an array follows one of the independent axes: offset + slope · axis, or the exponential of that."""

    axis: int
    offset: float
    slope: float
    logarithmic: bool

    def at(self, position: Array) -> Array:
        line = self.offset + self.slope * position
        return np.exp(line) if self.logarithmic else line


@dataclass
class _Axes:
    """The independent quantities behind the arrays. Many scales with one uncertain factor in common are one axis."""

    values: list[Array] = field(default_factory=list)
    links: dict[int, _Link] = field(default_factory=dict)

    def add(self, array: Array, *, logarithmic: bool) -> None:
        if id(array) in self.links:
            return
        line = np.log(array) if logarithmic else array
        lowest, highest = np.argmin(line), np.argmax(line)
        slack = 1e-14 * (np.abs(line).max() + logarithmic)
        for axis, known in enumerate(self.values):
            if run := known[highest] - known[lowest]:
                slope = (line[highest] - line[lowest]) / run
                offset = line[lowest] - slope * known[lowest]
                if all(np.abs(offset + slope * known[:n] - line[:n]).max() <= slack for n in (8, None)):
                    self.links[id(array)] = _Link(axis, offset, slope, logarithmic)
                    return
        self.links[id(array)] = _Link(len(self.values), 0.0, 1.0, logarithmic)
        self.values.append(line)

    def behind(self, arrays: Sequence[Array]) -> list[int]:
        return sorted({self.links[id(array)].axis for array in arrays})


class _ComponentGroup(NamedTuple):
    """Components that share their axes, and the sampled factor on their weights."""

    weight: Array
    components: list[Component]


def _are_equal(one: Array, other: Array) -> bool:
    return all(np.all(np.abs(one[:n] - other[:n]) <= 1e-12 * one[:n]) for n in (1, None))


class _SampledProbability:
    """Computes one probability for `count` samples."""

    def __init__(self, probability: WindowProbability, count: int) -> None:
        self._probability, self._count = probability, count
        self._evaluations = 0
        self._progress = Progress("Overlap probabilities of the samples")
        self._axes = _Axes()
        means = {id(mean) for component in (*probability.first, *probability.second) for mean in component.means}
        for array in probability.arrays():
            self._axes.add(array, logarithmic=id(array) not in means and bool(array.min() > 0))

    def answer(self) -> Array:
        """The probability is linear in each weight, so sampled weights only multiply the answers for whole groups."""
        firsts, seconds = self._groups(self._probability.first), self._groups(self._probability.second)
        fixed = [group for group in seconds if not self._with_components([], group.components).arrays()]
        fixed_weights = np.array([np.broadcast_to(group.weight, self._count) for group in fixed])
        total = np.zeros(self._count)
        for weight, first in firsts:
            row, rest = np.zeros(self._count), seconds
            if fixed and not self._with_components(first, []).arrays():
                row += self._for_fixed_groups(first, fixed) @ fixed_weights
                rest = [group for group in seconds if not any(group is other for other in fixed)]
            for other_weight, second in rest:
                row += other_weight * self._for_groups(self._with_components(first, second))
            total += weight * row
        return total

    def _with_components(self, first: Sequence[Component], second: Sequence[Component]) -> WindowProbability:
        return replace(self._probability, first=first, second=second)

    def _for_fixed_groups(self, first: list[Component], groups: list[_ComponentGroup]) -> Array:
        """The answers against many groups in one pass: each group is a sample in which only its components weigh."""
        marks = zip(np.eye(len(groups)), groups, strict=True)
        marked = [c._replace(weight=c.weight * mark) for mark, group in marks for c in group.components]
        probability = self._with_components(first, marked)
        answers = (
            probability.by_closed_form(len(groups)) if probability.has_closed_form else np.full(len(groups), np.nan)
        )
        for index in np.flatnonzero(np.isnan(answers)):
            answers[index] = without_samples(self._with_components(first, groups[index].components))
        return answers

    def _groups(self, components: Sequence[Component]) -> list[_ComponentGroup]:
        """Weights in a fixed proportion count as one, as when all are divided by a total that varies."""
        groups: dict[tuple[int, ...], list[_ComponentGroup]] = {}
        for component in components:
            weight = math.prod(component.sampled_weights, start=np.ones(1))
            if peak := float(weight.max()):
                weight, alike = weight / peak, groups.setdefault(tuple(self._axes.behind(list(component.arrays()))), [])
                group = next((group for group in alike if _are_equal(group.weight, weight)), None)
                if group is None:
                    alike.append(group := _ComponentGroup(weight, []))
                group.components.append(component._replace(weight=component.weight * peak))
        return [group for alike in groups.values() for group in alike]

    def _for_groups(self, probability: WindowProbability) -> Array:
        axes = self._axes.behind(probability.arrays())
        result = np.full(self._count, np.nan)
        if probability.pairs <= _FEW_PAIRS:
            result = self._closed_form(probability, self._count)

        def at_points(points: Array) -> Array:
            def follow(array: Array) -> Array:
                link = self._axes.links[id(array)]
                return np.clip(link.at(points[axes.index(link.axis)]), array.min(), array.max())

            followed = {id(array): follow(array) for array in {id(a): a for a in probability.arrays()}.values()}
            return self._directly(probability.mapped(lambda array: followed[id(array)]), points.shape[1])

        if (rest := np.isnan(result)).any():
            points = np.stack([self._axes.values[axis][rest] for axis in axes])
            result[rest] = interpolated(at_points, points, self._longest_spans(probability, axes))
        return result

    def _longest_spans(self, probability: WindowProbability, axes: list[int]) -> Array:
        """How far each axis may go before a mean or the separation has moved by many widths of the narrowest peak."""
        narrowest = max(min(c.least_width for c in side) for side in (probability.first, probability.second))
        longest = np.full(len(axes), np.inf)
        means = [mean for component in (*probability.first, *probability.second) for mean in component.means]
        for position in (probability.bounds[0], *means):
            if isinstance(position, np.ndarray):
                link = self._axes.links[id(position)]
                pace = abs(link.slope) * (position.max() if link.logarithmic else 1)
                index = axes.index(link.axis)
                longest[index] = min(longest[index], 16 * narrowest / pace)
        return longest

    def _closed_form(self, probability: WindowProbability, count: int) -> Array:
        result = np.full(count, np.nan)
        if probability.has_closed_form:
            step = max(1, _PAIRS_AT_ONCE // max(8, len(probability.second)))
            for start in range(0, count, step):
                chunk = slice(start, min(start + step, count))
                result[chunk] = probability.at(chunk).by_closed_form(chunk.stop - start)
                self._show_progress(chunk.stop - start)
        return result

    def _directly(self, probability: WindowProbability, count: int) -> Array:
        result = self._closed_form(probability, count)
        for sample in np.flatnonzero(np.isnan(result)):
            result[sample] = probability.at(int(sample)).by_quadrature()
            self._show_progress(1)
        return result

    def _show_progress(self, evaluations: int) -> None:
        self._evaluations += evaluations
        self._progress.update(f"{self._evaluations:,} evaluations done")
