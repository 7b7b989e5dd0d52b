"""Splitting the change in one risk among the steps that made it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from crmspec.analysis.diff import shapley
from crmspec.analysis.diff.locations import Change, LocationPair, RecordedLocation, graph_of, is_known, leaf_of
from crmspec.analysis.diff.shapley import States, Values
from crmspec.analysis.diff.steps import Step, joined
from crmspec.analysis.figures import Figure
from crmspec.analysis.terms import behind, is_number, one_at_a_time
from crmspec.errors import InputError
from crmspec.local_risk import mean_by_sample, worst_by_sample
from crmspec.progress import Progress
from crmspec.resolve.term import Term

# Up to these many steps, every order is taken. A slow step needs a new graph; the others are columns of one array.
_MOST_STEPS, _MOST_SLOW = 14, 7
_ORDERS, _FEWEST_ORDERS = 256, 16
# The inputs of all the graphs that one split may build, which take a few seconds. A large region gets fewer orders.
_MOST_WORK = 400_000


@dataclass(frozen=True)
class Split:
    """`exact` where every order was taken."""

    effects: list[tuple[Step, float]]
    exact: bool


class _Unassessable(Exception):
    """Some mixture of old and new inputs has no risk."""


def split(figure: Figure, pairs: Mapping[str, LocationPair], steps: list[Step], weights: Mapping[str, str]) -> Split:
    """No effects at all where this release refuses the old or the new inputs. Any other error is a fault of ours.

    With `weights`, which name each location's flight time, the risk is the region's.
    """
    nothing = Split([], exact=True)
    if not all(side.is_recomputable for pair in pairs.values() for side in (pair.old, pair.new)):
        return nothing
    try:
        attribution = _Attribution(figure, pairs, weights)
    except InputError:
        return nothing
    for attempt in attribution.ever_coarser(attribution.relevant(steps)):
        with suppress(_Unassessable):
            return attribution.split(attempt)
    return nothing


class _Attribution:
    def __init__(self, figure: Figure, pairs: Mapping[str, LocationPair], weights: Mapping[str, str]) -> None:
        self.is_region = bool(weights)
        self.results = [name for name in (figure.term, figure.tls) if name]
        self.progress = Progress(f"Splitting the change in {figure.term}")
        self.locations: list[_MixedLocation] = []
        # A location that is assessed on one side only: its figures, and whether that side is the new one.
        self.one_sided: dict[str, tuple[list[float], bool]] = {}
        for location, pair in pairs.items():
            if weights and location not in weights:
                continue
            results = [*self.results, weights[location]] if weights else self.results
            old, new = (self._recorded(side, results) for side in (pair.old, pair.new))
            if old and new:
                self.locations.append(_MixedLocation(pair, results, self.progress))
            elif old or new:
                self.one_sided[f"locations.{location}"] = old or new, bool(new)

    def _recorded(self, side: RecordedLocation, results: list[str]) -> list[float]:
        values = [side.value(name) for name in results]
        numbers = [value for value in values if is_number(value)]
        return numbers if numbers == values else []

    def relevant(self, steps: list[Step]) -> list[Step]:
        felt = {name for mixed in self.locations for name in mixed.felt}
        locations = [Step(frozenset({name}), frozenset({name})) for name in sorted(self.one_sided)]
        return [step for step in steps if not felt.isdisjoint(step.terms)] + locations

    def ever_coarser(self, steps: list[Step]) -> Iterator[list[Step]]:
        """A step that cannot be taken first, or cannot be left to last, belongs with others."""
        yield steps
        if not steps:
            return
        alone = np.eye(len(steps), dtype=bool)
        failed = np.isnan(self._risks(steps, np.concatenate((alone, ~alone)))).reshape(2, -1)
        tied = [step for column, step in enumerate(steps) if failed[:, column].any()]
        sections = defaultdict(list)
        for step in tied:
            sections[min(step.heads).partition(".")[0]].append(step)
        numeric = {name for mixed in self.locations for name, change in mixed.pair.changes.items() if change.is_numeric}
        structural = [step for step in steps if step in tied or not step.terms <= numeric]
        for groups in (list(sections.values()), [tied], [structural], [steps]):
            if any(len(group) > 1 for group in groups):
                free = [step for step in steps if not any(step in group for group in groups)]
                yield free + [joined(group) for group in groups]

    def split(self, steps: list[Step]) -> Split:
        def value(states: States) -> Values:
            if np.isnan(risks := self._risks(steps, states)).any():
                raise _Unassessable
            return risks

        slow = max((len(mixed.columns(steps)[0]) for mixed in self.locations), default=0)
        if not steps:
            return Split([], exact=True)
        graphs = _MOST_WORK // max(sum(len(mixed.pair.new.leaves) for mixed in self.locations), 1)
        if exact := len(steps) <= _MOST_STEPS and slow <= _MOST_SLOW and 2**slow <= max(graphs, 2 * slow):
            effects = shapley.over_all_orders(len(steps), value)
        else:
            orders = min(_ORDERS, 1024 // max(slow, 1) if slow > _MOST_SLOW else _ORDERS, 2**25 // len(steps) ** 2)
            orders = max(orders, _FEWEST_ORDERS)
            orders = orders if 2**slow <= graphs else min(orders, max(graphs // max(slow, 1), 2))
            effects = shapley.over_some_orders([min(step.terms) for step in steps], orders // 2 * 2, value)
        return Split(list(zip(steps, map(float, effects), strict=True)), exact)

    def _risks(self, steps: list[Step], states: States) -> Values:
        """In each state, the region's risk, or that at the location that is then the worst; NaN where there is none."""
        figures = [mixed.figures(steps, states) for mixed in self.locations]
        for name, (values, is_new) in self.one_sided.items():
            column = next(index for index, step in enumerate(steps) if name in step.terms)
            figures.append(np.tile(np.array(values, dtype=float)[:, None], len(states)))
            figures[-1][0, states[:, column] != is_new] = -np.inf
        if not figures:
            return np.full(len(states), np.nan)
        if self.is_region:
            for rows in figures:
                rows[:, np.isneginf(rows[0])] = 0
            with np.errstate(invalid="ignore"):
                risk, _ = mean_by_sample((rows[0], rows[1], rows[2]) for rows in figures)
        else:
            risk, _ = worst_by_sample((rows[0], rows[1] if self.results[1:] else 1.0) for rows in figures)
        # An unknown risk is never passed over.
        return np.where(np.isnan(figures).any(axis=(0, 1)) | np.isneginf(risk), np.nan, risk)


class _MixedLocation:
    """One location that is assessed on both sides, in any mixture of the two."""

    def __init__(self, pair: LocationPair, results: list[str], progress: Progress) -> None:
        self.pair, self._results, self._progress = pair, results, progress
        graphs = pair.old.graph, pair.new.graph
        self.felt = {name for graph in graphs for name in behind(graph, results)} & pair.changes.keys()
        self._slow = {name for graph in graphs for name in one_at_a_time(graph, results)}

    def columns(self, steps: list[Step]) -> tuple[dict[int, list[Change]], dict[int, list[Change]]]:
        """The changes of each slow step and each quick one that is felt here."""
        slow: dict[int, list[Change]] = {}
        quick: dict[int, list[Change]] = {}
        for column, step in enumerate(steps):
            changes = [
                self.pair.changes[name] for name in sorted(step.terms & self.pair.changes.keys()) if is_known(name)
            ]
            if not self.felt.isdisjoint(step.terms):
                is_quick = all(change.is_numeric and change.term not in self._slow for change in changes)
                (quick if is_quick else slow)[column] = changes
        return slow, quick

    def figures(self, steps: list[Step], states: States) -> Values:
        """A row for each result: the risk, its target and any weight."""
        slow, quick = self.columns(steps)
        alike = defaultdict(list)
        for row, pattern in enumerate(np.packbits(states[:, list(slow)], axis=1)):
            alike[pattern.tobytes()].append(row)
        found = np.empty((len(self._results), len(states)))
        for done, rows in enumerate(alike.values()):
            self._progress.update(f"{done} of {len(alike)} mixtures done")
            # A change that neither side's risk rests on may be there or not.
            leaves = self.pair.old.leaves | self.pair.new.leaves
            for column, changes in slow.items():
                _take(leaves, changes, taken=states[rows[0], column])
            for column, changes in quick.items():
                leaves |= {change.term: _either(change, states[rows, column]) for change in changes}
            found[:, rows] = self._evaluated(leaves, len(rows))
        return found

    def _evaluated(self, leaves: dict[str, Term], count: int) -> list[Values] | float:
        graph = graph_of(leaves)
        try:
            values = [graph.value(name) for name in self._results]
        except InputError:
            return np.nan
        return np.nan if any(value is None for value in values) else [np.broadcast_to(value, count) for value in values]


def _take(leaves: dict[str, Term], changes: list[Change], *, taken: bool) -> None:
    for change in changes:
        record = change.new if taken else change.old
        if record and record["origin"] != "derived":
            leaves[change.term] = leaf_of(change.term, record)
        else:
            leaves.pop(change.term, None)


def _either(change: Change, taken: States) -> Term:
    assert change.old
    assert change.new
    old, new = (float(leaf_of(change.term, record).value) for record in (change.old, change.new))
    return Term(change.term, np.where(taken, new, old), change.new["origin"])
