"""Probabilities over uncertainty samples, with each piece of work done only as often as its own inputs change."""

import hashlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from crmspec.errors import OutOfRange
from crmspec.model.convolution import closed_form, quadrature
from crmspec.model.convolution.components import Array, Component, Window
from crmspec.model.convolution.interpolation import interpolated
from crmspec.model.number import Number
from crmspec.progress import Progress

# Up to this many pairs of components, the closed form at every sample is about as quick as interpolation.
_FEW_PAIRS = 9
_PAIRS_AT_ONCE = 2**16
# Limits on the work for one probability, each some minutes' worth.
_MOST_PAIRS = 4e8
_MOST_INTEGRALS = 120_000


@dataclass(frozen=True)
class Question:
    """P(X + Y in window(*bounds)), for X a mixture of `first` and Y of `second`."""

    first: Sequence[Component]
    second: Sequence[Component]
    window: Callable[[Number, Number], Window]
    bounds: tuple[Number, Number]

    def arrays(self) -> list[Array]:
        found = [array for component in (*self.first, *self.second) for array in component.arrays()]
        return found + [bound for bound in self.bounds if isinstance(bound, np.ndarray)]

    def mapped(self, change: Callable[[Array], Number]) -> "Question":
        one, other = (change(bound) if isinstance(bound, np.ndarray) else bound for bound in self.bounds)
        first, second = ([component.mapped(change) for component in side] for side in (self.first, self.second))
        return Question(first, second, self.window, (one, other))

    def at(self, samples: int | slice | Array) -> "Question":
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


def single(question: Question) -> float:
    """The answer where every parameter is a plain number."""
    value = float(question.by_closed_form(1)[0]) if question.has_closed_form else math.nan
    return question.by_quadrature() if math.isnan(value) else value


def sampled(question: Question, count: int) -> Array:
    """The answer for each of `count` samples. Cases and locations often ask the same, so recent answers are kept."""
    digests: dict[int, bytes] = {}

    def content(value: object) -> object:
        if isinstance(value, np.ndarray):
            if id(value) not in digests:
                digests[id(value)] = hashlib.sha256(value.tobytes()).digest()
            return digests[id(value)]
        return tuple(map(content, value)) if isinstance(value, tuple | list) else value

    kept = _kept(content((question.first, question.second, question.window, question.bounds, count)))
    if not kept:
        kept.append(_Sampler(question, count).answer())
    return kept[0]


@lru_cache(maxsize=64)
def _kept(content: object) -> list[Array]:
    """A place for one answer. Unlike a cached function of the question, it does not keep the samples alive."""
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


class _Block(NamedTuple):
    """Components that share their axes, and the sampled factor on their weights."""

    weight: Array
    components: list[Component]


def _same(one: Array, other: Array) -> bool:
    return all(np.all(np.abs(one[:n] - other[:n]) <= 1e-12 * one[:n]) for n in (1, None))


class _Sampler:
    """Answers one question for `count` samples."""

    def __init__(self, question: Question, count: int) -> None:
        self._question, self._count = question, count
        self._pairs_done = self._integrals_done = self._evaluations = 0
        self._progress = Progress("Overlap probabilities of the samples")
        self._axes = _Axes()
        means = {id(mean) for component in (*question.first, *question.second) for mean in component.means}
        for array in question.arrays():
            self._axes.add(array, logarithmic=id(array) not in means and bool(array.min() > 0))

    def answer(self) -> Array:
        """The probability is linear in each weight, so sampled weights only multiply the answers for blocks."""
        firsts, seconds = self._blocks(self._question.first), self._blocks(self._question.second)
        fixed = [block for block in seconds if not self._ask([], block.components).arrays()]
        fixed_weights = np.array([np.broadcast_to(block.weight, self._count) for block in fixed])
        total = np.zeros(self._count)
        for weight, first in firsts:
            row, rest = np.zeros(self._count), seconds
            if fixed and not self._ask(first, []).arrays():
                row += self._fixed_blocks(first, fixed) @ fixed_weights
                rest = [block for block in seconds if not any(block is other for other in fixed)]
            for other_weight, second in rest:
                row += other_weight * self._block(self._ask(first, second))
            total += weight * row
        return total

    def _ask(self, first: Sequence[Component], second: Sequence[Component]) -> Question:
        return replace(self._question, first=first, second=second)

    def _fixed_blocks(self, first: list[Component], blocks: list[_Block]) -> Array:
        """The answers against many blocks in one pass: each block is a sample in which only its components weigh."""
        marks = zip(np.eye(len(blocks)), blocks, strict=True)
        marked = [c._replace(weight=c.weight * mark) for mark, block in marks for c in block.components]
        question = self._ask(first, marked)
        answers = question.by_closed_form(len(blocks)) if question.has_closed_form else np.full(len(blocks), np.nan)
        for index in np.flatnonzero(np.isnan(answers)):
            answers[index] = single(self._ask(first, blocks[index].components))
        return answers

    def _blocks(self, components: Sequence[Component]) -> list[_Block]:
        """Weights in a fixed proportion count as one, as when all are divided by a total that varies."""
        blocks: dict[tuple[int, ...], list[_Block]] = {}
        for component in components:
            weight = math.prod(component.sampled_weights, start=np.ones(1))
            if peak := float(weight.max()):
                weight, alike = weight / peak, blocks.setdefault(tuple(self._axes.behind(list(component.arrays()))), [])
                block = next((block for block in alike if _same(block.weight, weight)), None)
                if block is None:
                    alike.append(block := _Block(weight, []))
                block.components.append(component._replace(weight=component.weight * peak))
        return [block for alike in blocks.values() for block in alike]

    def _block(self, question: Question) -> Array:
        axes = self._axes.behind(question.arrays())
        result = np.full(self._count, np.nan)
        if question.pairs <= _FEW_PAIRS:
            result = self._closed_form(question, self._count)

        def at_points(points: Array) -> Array:
            def follow(array: Array) -> Array:
                link = self._axes.links[id(array)]
                return np.clip(link.at(points[axes.index(link.axis)]), array.min(), array.max())

            followed = {id(array): follow(array) for array in {id(a): a for a in question.arrays()}.values()}
            return self._directly(question.mapped(lambda array: followed[id(array)]), points.shape[1])

        if (rest := np.isnan(result)).any():
            points = np.stack([self._axes.values[axis][rest] for axis in axes])
            result[rest] = interpolated(at_points, points, self._longest_spans(question, axes))
        return result

    def _longest_spans(self, question: Question, axes: list[int]) -> Array:
        """How far each axis may go before a mean or the separation has moved by many widths of the narrowest peak."""
        narrowest = max(min(c.least_width for c in side) for side in (question.first, question.second))
        longest = np.full(len(axes), np.inf)
        means = [mean for component in (*question.first, *question.second) for mean in component.means]
        for position in (question.bounds[0], *means):
            if isinstance(position, np.ndarray):
                link = self._axes.links[id(position)]
                pace = abs(link.slope) * (position.max() if link.logarithmic else 1)
                index = axes.index(link.axis)
                longest[index] = min(longest[index], 16 * narrowest / pace)
        return longest

    def _closed_form(self, question: Question, count: int) -> Array:
        result = np.full(count, np.nan)
        if question.has_closed_form:
            self._spend(pairs=question.pairs * count)
            step = max(1, _PAIRS_AT_ONCE // max(8, len(question.second)))
            for start in range(0, count, step):
                part = slice(start, min(start + step, count))
                result[part] = question.at(part).by_closed_form(part.stop - start)
                self._note(part.stop - start)
        return result

    def _directly(self, question: Question, count: int) -> Array:
        result = self._closed_form(question, count)
        rest = np.flatnonzero(np.isnan(result))
        self._spend(integrals=len(rest) * (1 + (len(question.first) + len(question.second)) // 16))
        for sample in rest:
            result[sample] = question.at(int(sample)).by_quadrature()
            self._note(1)
        return result

    def _note(self, evaluations: int) -> None:
        self._evaluations += evaluations
        self._progress.update(f"{self._evaluations:,} evaluations done")

    def _spend(self, pairs: int = 0, integrals: int = 0) -> None:
        self._pairs_done += pairs
        self._integrals_done += integrals
        if self._pairs_done > _MOST_PAIRS or self._integrals_done > _MOST_INTEGRALS:
            raise OutOfRange(
                "Too many parameters of this distribution are uncertain to compute every sample accurately in a "
                "reasonable time. Use fewer samples, narrower ranges or fewer uncertain parameters."
            )
