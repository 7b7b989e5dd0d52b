"""The recorded terms of one location, before and after, with the names that only changed their spelling made alike."""

import math
import re
from collections import defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from crmspec.analysis.terms import is_number
from crmspec.errors import Position
from crmspec.resolve import rules  # noqa: F401 - declares the rules
from crmspec.resolve.graph import Graph
from crmspec.resolve.term import Name, Term
from crmspec.scenario.kinds import DataFile, File
from crmspec.scenario.sections.root import slot_at
from crmspec.scenario.validate import typed_value

# A term as results.json records it.
Record = dict[str, Any]

# Converting a unit or adding in another order moves a number by far less than this.
TOLERANCE = 1e-9

_ENTRY = re.compile(r"(.*?\.(?:wrong_level|levels_crossed|flows|groups|types|paths))\.([^.]+)\.(.+)", re.DOTALL)
_RENAMABLE = re.compile(r"(.*?\.(?:wrong_level|levels_crossed|flows|parts|paths))\.([^.]+)\.(.+)", re.DOTALL)
_ROUTE_PAIR = re.compile(r"(lateral\.route_pairs)\.([^.]+)\.(.+)", re.DOTALL)


def same(first: Any, second: Any) -> bool:
    if isinstance(first, list | tuple) and isinstance(second, list | tuple):
        return len(first) == len(second) and all(map(same, first, second))
    if is_number(first) and is_number(second):
        return math.isclose(first, second, rel_tol=TOLERANCE)
    return bool(first == second)


def entry_of(name: str) -> tuple[str, str] | None:
    """The collection and the entry that a term belongs to, for the collections that data can make long."""
    found = _ENTRY.fullmatch(name)
    return (found[1], found[2]) if found else None


def names_a_file(name: str) -> bool:
    slot = slot_at(name)
    return slot is not None and slot.kind in (File, DataFile)


def graph_of(records: Mapping[str, Record]) -> Graph:
    leaves = {
        name: Term(name, tuple(own["value"]) if isinstance(own["value"], list) else own["value"], own["origin"])
        for name, own in records.items()
    }
    stated = {Name(name).parent for name, own in records.items() if own["origin"] == "given"}
    return Graph(leaves, dict.fromkeys((above for name in stated for above in prefixes(name)), Position("")))


def prefixes(name: str) -> list[str]:
    """The shortest first, and the name itself last."""
    parts = name.split(".")
    return [".".join(parts[:depth]) for depth in range(1, len(parts) + 1)]


@dataclass(frozen=True)
class Recorded:
    terms: Mapping[str, Record]

    @cached_property
    def inputs(self) -> dict[str, Record]:
        """What the rest follows from. An event stated as `{}` is there only through its defaults."""
        return {
            name: own
            for name, own in self.terms.items()
            if own["origin"] in ("given", "data") or (own["origin"] == "default" and entry_of(name))
        }

    @cached_property
    def names(self) -> set[str]:
        return {above for name, own in self.terms.items() if own["origin"] != "derived" for above in prefixes(name)}

    @cached_property
    def graph(self) -> Graph:
        return graph_of(self.inputs)

    def value(self, name: str) -> Any:
        return self.terms[name]["value"] if name in self.terms else None

    def in_force(self, name: str, unit: str) -> Record | None:
        """The term, or else the default that it would have."""
        if name in self.terms:
            return self.terms[name]
        slot, entry = slot_at(name), entry_of(name)
        if slot is None or slot.default is None or (entry and ".".join(entry) not in self.names):
            return None
        return {"value": typed_value(slot, slot.default), "unit": unit, "origin": "default"}

    def renamed_like(self, later: "Recorded") -> "Recorded":
        """Sorting a table renumbers its events, and a pair of routes can be spelled either way round."""
        terms = _renamed(self.terms, _RENAMABLE, _entries(self, _RENAMABLE), _entries(later, _RENAMABLE))
        return Recorded(_renamed(terms, _ROUTE_PAIR, _route_pairs(self), _route_pairs(later)))

    @cached_property
    def content(self) -> frozenset[tuple[str, str]]:
        return frozenset((name, _rounded(own["value"])) for name, own in self.inputs.items() if not names_a_file(name))


def _rounded(value: Any) -> str:
    return f"{value:.9g}" if is_number(value) else str(value)


def _entries(place: Recorded, pattern: re.Pattern[str]) -> dict[str, Hashable]:
    entries = defaultdict(set)
    for name, own in place.inputs.items():
        if found := pattern.fullmatch(name):
            entries[f"{found[1]}.{found[2]}"].add((found[1], found[3], _rounded(own["value"])))
    return {name: frozenset(content) for name, content in entries.items()}


def _route_pairs(place: Recorded) -> dict[str, Hashable]:
    pairs = {found[2] for name in place.terms if (found := _ROUTE_PAIR.fullmatch(name))}
    return {f"lateral.route_pairs.{pair}": frozenset(map(str.strip, pair.split("/"))) for pair in sorted(pairs)}


def matched(old: Mapping[str, Hashable], new: Mapping[str, Hashable]) -> dict[str, str]:
    """For each old name, the new one with the same content, or else a name that no such match has taken."""
    names = {name: name for name, content in old.items() if new.get(name) == content}
    free = defaultdict(list)
    for name in sorted(new.keys() - names.keys(), reverse=True):
        free[new[name]].append(name)
    names |= {name: free[old[name]].pop() for name in sorted(old.keys() - names.keys()) if free[old[name]]}
    taken = set(names.values())
    return {name: names.get(name, f"{name} (old)" if name in taken else name) for name in old}


def _renamed(
    terms: Mapping[str, Record], pattern: re.Pattern[str], old: Mapping[str, Hashable], new: Mapping[str, Hashable]
) -> dict[str, Record]:
    names = matched(old, new)

    def later(name: str) -> str:
        found = pattern.fullmatch(name)
        return f"{names.get(entry := f'{found[1]}.{found[2]}', entry)}.{found[3]}" if found else name

    return {later(name): own for name, own in terms.items()}


@dataclass(frozen=True)
class Change:
    """One term at one location. A side is None where the term is not there at all."""

    term: str
    old: Record | None
    new: Record | None

    @property
    def is_numeric(self) -> bool:
        """Whether it is a plain number on both sides, so that nothing but its size changes."""
        return all(own and own["origin"] != "derived" and is_number(own["value"]) for own in (self.old, self.new))

    @property
    def is_data(self) -> bool:
        return all(own is None or own["origin"] != "given" for own in (self.old, self.new))


@dataclass(frozen=True)
class Pair:
    old: Recorded
    new: Recorded

    @cached_property
    def changes(self) -> dict[str, Change]:
        found = {}
        for name, stated in sorted((self.old.inputs | self.new.inputs).items()):
            old, new = (side.in_force(name, stated["unit"]) for side in (self.old, self.new))
            if not (old and new and _alike(name, old, new)):
                found[name] = Change(name, old, new)
        return found


def _alike(name: str, old: Record, new: Record) -> bool:
    if "derived" in (old["origin"], new["origin"]):
        return False
    spreads = [list((own.get("spread") or {}).values()) for own in (old, new)]
    # What a file holds shows in the terms that are counted from it.
    return names_a_file(name) or (same(old["value"], new["value"]) and same(*spreads))
