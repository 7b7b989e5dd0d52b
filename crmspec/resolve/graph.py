"""The graph of terms for one location and case. A term is resolved when first asked for, and then kept."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from crmspec.errors import InputError, OutOfRange, Position, Problem
from crmspec.inputs import InputFile
from crmspec.resolve.caveat import Caveat, Worst
from crmspec.resolve.meanings import require_declared
from crmspec.resolve.rulebook import GOALS, rules_for
from crmspec.resolve.term import Absent, Missing, Name, Rule, Term
from crmspec.scenario.files import Withheld
from crmspec.scenario.sections.root import slot_at
from crmspec.scenario.tree import Branch, Given
from crmspec.scenario.validate import typed_value


class Graph:
    """`leaves` are the given and counted terms; `sections` the mappings that the scenario states, empty ones too.

    `caveats` are those of the data, by source. `preset` holds values for terms that nothing else gives: they are no
    leaves, so `has` does not see them, and they start no assessment.
    """

    def __init__(
        self,
        leaves: Mapping[str, Term | Absent],
        sections: Mapping[str, Position],
        caveats: Mapping[str, Sequence[Caveat]] | None = None,
        preset: Mapping[str, Given] | None = None,
    ) -> None:
        self.preset = preset or {}
        self.leaves = leaves
        self.sections = sections
        self.caveats = caveats or {}
        self._resolved: dict[str, Term | Absent] = dict(leaves)
        self._worst: dict[str, list[Worst]] = {}

    @classmethod
    def of(cls, inputs: Branch) -> "Graph":
        leaves, sections = {}, {}
        for name, entry in inputs.walk():
            if isinstance(entry, Branch):
                sections[name] = entry.position
            else:
                leaves[name] = Term(name, entry.value, "given", given=entry)
        return cls(leaves, sections, preset=inputs.beneath)

    @cached_property
    def children(self) -> dict[str, dict[str, None]]:
        """The parts that stand below each name, in order of appearance."""
        below: dict[str, dict[str, None]] = defaultdict(dict)
        for name in (*self.sections, *self.leaves):
            while name:
                name, _, last = name.rpartition(".")
                if last in below[name]:
                    break
                below[name][last] = None
        return dict(below)

    def has(self, name: str) -> bool:
        """Whether the scenario or its data holds anything at or below `name`."""
        if name in self.leaves or name in self.sections or name in self.children:
            return True
        require_declared(name)
        return False

    def names(self, collection: str) -> list[Name]:
        """The full names of the entries of a collection."""
        return [Name(collection) / last for last in self.children.get(collection, ())] if self.has(collection) else []

    def resolve(self, name: str) -> Term | Absent:
        found = self._resolved.get(name)
        if found is None:
            found = self._resolved[str(name)] = self._worsened(self._derive(str(name)))
        return found

    def value(self, name: str) -> Any:
        """The term's value, or None where it is absent."""
        found = self.resolve(name)
        return found.value if isinstance(found, Term) else None

    def goals(self) -> list[str]:
        return list(dict.fromkeys(str(name) for listing in GOALS for name in listing(Terms(self))))

    def closure(self, names: Iterable[str]) -> dict[str, Term | Absent]:
        """The named terms and all that they rest on."""
        found: dict[str, Term | Absent] = {}
        waiting = list(names)[::-1]
        while waiting:
            if (name := waiting.pop()) not in found:
                found[name] = self.resolve(name)
                waiting += reversed(found[name].inputs)
        return found

    def with_values(self, values: Mapping[str, Any]) -> "Graph":
        """The graph with these terms given, as numbers or arrays. Terms that they do not touch are not recomputed.

        Data is not counted again: a data term keeps its value even if a setting among its inputs is changed.
        """
        before = {name: self.resolve(name) for name in values}
        changed = {
            name: replace(term, value=values[name])
            if isinstance(term, Term) and term.origin != "derived"
            else Term(name, values[name], "given")
            for name, term in before.items()
        }
        graph = Graph({**self.leaves, **changed}, self.sections, self.caveats, self.preset)
        # A name that was not there can change which rule applies anywhere, so then nothing is kept.
        if all(self.has(name) or getattr(term, "origin", None) == "default" for name, term in before.items()):
            stale = self._resting_on(values)
            graph._resolved = {n: term for n, term in self._resolved.items() if n not in stale} | changed
            graph.children = self.children
        return graph

    def with_entry(self, leaves: Mapping[str, Term], summed_in: str) -> "Graph":
        """The graph with one more entry in a collection. Only `summed_in`, and what rests on it, is recomputed."""
        graph, stale = (
            Graph({**self.leaves, **leaves}, self.sections, self.caveats, self.preset),
            self._resting_on([summed_in]),
        )
        graph._resolved |= {name: term for name, term in self._resolved.items() if name not in stale}
        return graph

    def at_worst(self, changes: Iterable[Worst]) -> "Graph":
        """The graph with these terms at their worst. A derived one is first derived from its inputs at theirs."""
        graph = Graph(self.leaves, self.sections, preset=self.preset)
        for change in changes:
            require_declared(change.term)
            graph._worst.setdefault(change.term, []).append(change)
        stale = self._resting_on(graph._worst)
        graph._resolved = {name: term for name, term in self._resolved.items() if name not in stale}
        graph._resolved |= {name: graph._worsened(self.leaves[name]) for name in graph._worst if name in self.leaves}
        graph.children = self.children
        return graph

    def _worsened(self, term: Term | Absent) -> Term | Absent:
        if term.name not in self._worst or isinstance(term, Absent):
            return term
        changes, value = self._worst[term.name], term.value
        for change in changes:
            value = change.bounded(value)
        times = math.prod(change.times for change in changes)
        # It loses its rule, so that no equation is run again from its inputs in its place.
        return replace(term, value=value if times == 1 else value * times, rule=None)

    def _resting_on(self, names: Iterable[str]) -> set[str]:
        stale = set(names)
        # A term is stored after its inputs, so one pass finds all that rest on them.
        for name, term in self._resolved.items():
            if name not in self.leaves and not stale.isdisjoint(term.inputs):
                stale.add(name)
        return stale

    def position(self, name: str) -> Position | None:
        """Where the scenario states `name`, or else the nearest section above it."""
        while name:
            leaf = self.leaves.get(name)
            if isinstance(leaf, Term) and leaf.given:
                return leaf.given.position
            if name in self.sections:
                return self.sections[name]
            name = name.rpartition(".")[0]
        return None

    def _derive(self, name: str) -> Term | Absent:
        require_declared(name)
        if given := self.preset.get(name):
            return Term(name, given.value, "given", given=given)
        terms, at = Terms(self, name), Name(name).parent
        try:
            for rule in rules_for(name):
                if rule.when is None or rule.when(terms, at):
                    return self._apply(rule, terms, name)
        except Missing as missing:
            return Absent(name, missing.names, tuple(terms.read))
        slot = slot_at(name)
        if slot and slot.default is not None:
            return Term(name, typed_value(slot, slot.default), "default")
        return Absent(name, (name,))

    def _apply(self, rule: Rule, terms: "Terms", name: str) -> Term:
        try:
            with np.errstate(all="ignore"):
                value = rule.compute(terms, Name(name).parent)
        except OutOfRange as error:
            raise terms.error(name, f"cannot be computed: {error}") from error
        except (ZeroDivisionError, OverflowError):
            value = np.nan
        if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
            value = value.item()
        if not _is_finite(value):
            raise terms.error(name, f"cannot be computed as a number. Check the sizes of {', '.join(terms.read)}.")
        notes = {"warnings": tuple(terms.warnings), "assumptions": tuple(terms.assumptions)}
        return Term(name, value, "derived", tuple(terms.read), None, rule, None, **notes)


def _is_finite(value: object) -> bool:
    if isinstance(value, float):
        return math.isfinite(value)
    return not isinstance(value, np.ndarray) or bool(np.isfinite(value).all())


class Terms:
    """What a rule or a data source sees of the graph. Whatever it reads becomes an input of what it returns."""

    def __init__(self, graph: Graph, name: str = "") -> None:
        self.graph = graph
        # The term being derived.
        self.name = Name(name)
        self.has = graph.has
        self.names = graph.names
        self.read: dict[str, None] = {}
        self.warnings: list[str] = []
        self.assumptions: list[str] = []

    def __getitem__(self, name: str) -> Any:
        found = self.graph.resolve(name)
        self.read[found.name] = None
        if isinstance(found, Absent):
            raise Missing(*found.missing)
        return found.value

    def all(self, *names: str) -> list[Any]:
        """The values of several terms. Reading them together lets one message name all that are missing."""
        found = [self.graph.resolve(name) for name in names]
        self.read.update(dict.fromkeys(term.name for term in found))
        values = [term.value for term in found if isinstance(term, Term)]
        if len(values) < len(found):
            raise Missing(*(name for term in found if isinstance(term, Absent) for name in term.missing))
        return values

    def get(self, name: str, fallback: Any = None) -> Any:
        """The value of an optional setting. Never use it for a number whose absence would lower a risk."""
        return self[name] if isinstance(self.graph.resolve(name), Term) else fallback

    def sum(self, names: Iterable[str]) -> Any:
        return sum(self.all(*names), 0.0)

    def states(self, name: str) -> bool:
        """Whether the scenario itself, and not its data, holds `name`."""
        if not self.has(name):
            return False
        leaf = self.graph.leaves.get(name)
        return name in self.graph.sections or (isinstance(leaf, Term) and leaf.origin == "given")

    def files(self, name: str) -> tuple[InputFile, ...]:
        reference = self[name]
        if reference.withheld:
            raise Withheld(reference.name)
        return tuple(reference.files)

    def warn(self, message: str) -> None:
        self.warnings.append(message)

    def assume(self, message: str) -> None:
        self.assumptions.append(message)

    def error(self, name: str, message: str) -> InputError:
        return InputError(Problem(message, self.graph.position(name), str(name)))
