"""Splitting the change in one risk among the steps that made it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from crmspec.analysis.diff import shapley
from crmspec.analysis.diff.locations import Change, Pair, Record, Recorded, graph_of
from crmspec.analysis.diff.shapley import States, Values
from crmspec.analysis.diff.steps import Step, joined
from crmspec.analysis.figures import Figure
from crmspec.analysis.terms import behind, one_at_a_time
from crmspec.errors import InputError
from crmspec.progress import Progress

# Up to these many steps, every order is taken. A slow step needs a new graph; the others are columns of one array.
_MOST_STEPS, _MOST_SLOW = 14, 7
_ORDERS, _FEWEST_ORDERS = 256, 16
# Stored results may come from a release whose terms these rules do not fit.
_UNFIT = (InputError, LookupError, TypeError, ValueError, AttributeError)


@dataclass(frozen=True)
class Split:
    """`exact` where every order was taken."""

    parts: list[tuple[Step, float]]
    exact: bool


class _Unassessable(Exception):
    """Some mixture of old and new inputs has no risk."""


def split(figure: Figure, pairs: Mapping[str, Pair], steps: list[Step]) -> Split:
    """No parts at all where the old or the new risk cannot be recomputed."""
    try:
        game = _Game(figure, pairs)
        for attempt in game.ever_coarser(game.relevant(steps)):
            try:
                return game.split(attempt)
            except _Unassessable:
                continue
    except _UNFIT:
        pass
    return Split([], exact=True)


class _Game:
    def __init__(self, figure: Figure, pairs: Mapping[str, Pair]) -> None:
        self.results = [name for name in (figure.term, figure.tls) if name]
        self.progress = Progress(f"Splitting the change in {figure.term}")
        self.places: list[_Place] = []
        # A location that is assessed on one side only: its figures, and whether that side is the new one.
        self.one_sided: dict[str, tuple[list[float], bool]] = {}
        for location, pair in pairs.items():
            old, new = (self._recorded(side) for side in (pair.old, pair.new))
            if old and new:
                self.places.append(_Place(pair, self.results, self.progress))
            elif old or new:
                self.one_sided[f"locations.{location}"] = old or new, bool(new)

    def _recorded(self, side: Recorded) -> list[float]:
        values = [side.value(name) for name in self.results]
        return [] if None in values else values

    def relevant(self, steps: list[Step]) -> list[Step]:
        felt = {name for place in self.places for name in place.felt}
        locations = [Step(frozenset({name}), frozenset({name})) for name in sorted(self.one_sided)]
        return [step for step in steps if not felt.isdisjoint(step.terms)] + locations

    def ever_coarser(self, steps: list[Step]) -> Iterator[list[Step]]:
        """A step that cannot be taken first, or cannot be left to last, belongs with others."""
        yield steps
        alone = np.eye(len(steps), dtype=bool)
        failed = np.isnan(self._risks(steps, np.concatenate((alone, ~alone)))).reshape(2, -1)
        tied = [step for column, step in enumerate(steps) if failed[:, column].any()]
        sections = defaultdict(list)
        for step in tied:
            sections[min(step.heads).partition(".")[0]].append(step)
        numeric = {name for place in self.places for name, own in place.pair.changes.items() if own.is_numeric}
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

        slow = max((len(place.columns(steps)[0]) for place in self.places), default=0)
        if not steps:
            return Split([], exact=True)
        if exact := len(steps) <= _MOST_STEPS and slow <= _MOST_SLOW:
            parts = shapley.over_all_orders(len(steps), value)
        else:
            orders = min(_ORDERS, 1024 // max(slow, 1) if slow > _MOST_SLOW else _ORDERS, 2**25 // len(steps) ** 2)
            parts = shapley.over_some_orders(
                [min(step.terms) for step in steps], max(orders // 2 * 2, _FEWEST_ORDERS), value
            )
        return Split(list(zip(steps, map(float, parts), strict=True)), exact)

    def _risks(self, steps: list[Step], states: States) -> Values:
        """In each state, the risk at the location that is then the worst; NaN where there is none."""
        figures = [place.figures(steps, states) for place in self.places]
        present = [np.ones(len(states), dtype=bool)] * len(figures)
        for name, (values, is_new) in self.one_sided.items():
            column = next(index for index, step in enumerate(steps) if name in step.terms)
            figures.append(np.broadcast_to(np.array(values)[:, None], (len(values), len(states))))
            present.append(states[:, column] == is_new)
        risks = np.array([own[0] for own in figures])
        against = np.where(present, risks / [own[1] for own in figures] if self.results[1:] else risks, -np.inf)
        # argmax takes NaN for the largest, so an unknown risk is never passed over.
        worst = np.take_along_axis(risks, against.argmax(axis=0)[None], axis=0)[0]
        return np.where(np.any(present, axis=0), worst, np.nan)


class _Place:
    """One location that is assessed on both sides, in any mixture of the two."""

    def __init__(self, pair: Pair, results: list[str], progress: Progress) -> None:
        self.pair, self._results, self._progress = pair, results, progress
        graphs = pair.old.graph, pair.new.graph
        self.felt = {name for graph in graphs for name in behind(graph, results)} & pair.changes.keys()
        self._slow = {name for graph in graphs for name in one_at_a_time(graph, results)}

    def columns(self, steps: list[Step]) -> tuple[dict[int, list[Change]], dict[int, list[Change]]]:
        """The changes of each slow step and each quick one that is felt here."""
        slow: dict[int, list[Change]] = {}
        quick: dict[int, list[Change]] = {}
        for column, step in enumerate(steps):
            changes = [self.pair.changes[name] for name in sorted(step.terms & self.pair.changes.keys())]
            if not self.felt.isdisjoint(step.terms):
                is_quick = all(change.is_numeric and change.term not in self._slow for change in changes)
                (quick if is_quick else slow)[column] = changes
        return slow, quick

    def figures(self, steps: list[Step], states: States) -> Values:
        """A row for the risk and one for its target."""
        slow, quick = self.columns(steps)
        alike = defaultdict(list)
        for row, pattern in enumerate(np.packbits(states[:, list(slow)], axis=1)):
            alike[pattern.tobytes()].append(row)
        found = np.empty((len(self._results), len(states)))
        for done, rows in enumerate(alike.values()):
            self._progress.update(f"{done} of {len(alike)} mixtures done")
            # A change that neither side's risk rests on may be there or not.
            records = self.pair.old.inputs | self.pair.new.inputs
            for column, changes in slow.items():
                _take(records, changes, taken=states[rows[0], column])
            for column, changes in quick.items():
                records |= {change.term: _either(change, states[rows, column]) for change in changes}
            found[:, rows] = self._evaluated(records, len(rows))
        return found

    def _evaluated(self, records: dict[str, Record], count: int) -> Any:
        graph = graph_of(records)
        try:
            values = [graph.value(name) for name in self._results]
        except InputError:
            return np.nan
        return np.nan if any(own is None for own in values) else [np.broadcast_to(own, count) for own in values]


def _take(records: dict[str, Record], changes: list[Change], *, taken: bool) -> None:
    for change in changes:
        record = change.new if taken else change.old
        if record and record["origin"] != "derived":
            records[change.term] = record
        else:
            records.pop(change.term, None)


def _either(change: Change, taken: States) -> Record:
    assert change.old
    assert change.new
    return change.new | {"value": np.where(taken, float(change.new["value"]), float(change.old["value"]))}
