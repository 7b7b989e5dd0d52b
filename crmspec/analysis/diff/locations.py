"""The recorded terms of one location, before and after, with the names that only changed their spelling made alike."""

import math
import re
from collections import defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property

from crmspec.analysis.terms import is_number
from crmspec.assessments import SECTIONS
from crmspec.errors import Position, UnknownTerm
from crmspec.resolve import rules  # noqa: F401 - declares the rules
from crmspec.resolve.graph import Graph
from crmspec.resolve.meanings import meaning
from crmspec.resolve.rules.events import EVENT_KINDS
from crmspec.resolve.term import Name, Term
from crmspec.results.contract import TermRecord, Value
from crmspec.scenario.kinds import DataFile, File
from crmspec.scenario.section import slots
from crmspec.scenario.sections.root import slot_at
from crmspec.scenario.validate import typed_value

# Converting a unit or adding in another order moves a number by far less than this.
TOLERANCE = 1e-9

_EVENTS = "|".join(EVENT_KINDS)
_ENTRY = re.compile(rf"(.*?\.(?:{_EVENTS}|flows|groups|types|paths))\.([^.]+)\.(.+)", re.DOTALL)
_RENAMABLE = re.compile(rf"(.*?\.(?:{_EVENTS}|flows|segments|paths))\.([^.]+)\.(.+)", re.DOTALL)
_ROUTE_PAIR = re.compile(r"(lateral\.route_pairs)\.([^.]+)\.(.+)", re.DOTALL)


def same(first: object, second: object) -> bool:
    if isinstance(first, list | tuple) and isinstance(second, list | tuple):
        return len(first) == len(second) and all(map(same, first, second))
    if is_number(first) and is_number(second):
        return math.isclose(first, second, rel_tol=TOLERANCE)
    return bool(first == second)


def entry_of(name: str) -> tuple[str, str] | None:
    """The collection and the entry that a term belongs to, for the collections that data can make long."""
    if found := _ENTRY.fullmatch(name):
        return found[1], found[2]
    entry = Name(name).parent
    return (str(entry.parent), entry.last) if _holds_counts(entry.parent) else None


def _holds_counts(collection: Name) -> bool:
    """Whether it is a collection in an assessment's section, with a count in each entry."""
    slot = slot_at(collection) if collection.parent in SECTIONS else None
    keys = slots(slot.item.section).values() if slot and slot.item and slot.item.section else ()
    return any(key.numeric and key.numeric.tally for key in keys)


def names_a_file(name: str) -> bool:
    slot = slot_at(name)
    return slot is not None and slot.kind in (File, DataFile)


def is_known(name: str) -> bool:
    try:
        meaning(name)
    except UnknownTerm:
        return False
    return True


def _is_allowed(name: str, record: TermRecord) -> bool:
    slot, value = slot_at(name), record["value"]
    if slot and slot.numeric:
        return is_number(value) and (record["origin"] == "data" or slot.numeric.allows(value))
    return not (slot and slot.choices) or value in slot.choices


def leaf_of(name: str, record: TermRecord) -> Term:
    value = record["value"]
    # Some rules depend on the source that counted a term.
    return Term(
        name, tuple(value) if isinstance(value, list) else value, record["origin"], counted_by=record.get("counted_by")
    )


def graph_of(leaves: Mapping[str, Term]) -> Graph:
    stated = {Name(name).parent for name, leaf in leaves.items() if leaf.origin == "given"}
    return Graph(leaves, dict.fromkeys((above for name in stated for above in prefixes(name)), Position("")))


def prefixes(name: str) -> list[str]:
    """The shortest first, and the name itself last."""
    segments = name.split(".")
    return [".".join(segments[:depth]) for depth in range(1, len(segments) + 1)]


@dataclass(frozen=True)
class RecordedLocation:
    terms: Mapping[str, TermRecord]
    name: str = ""

    @cached_property
    def inputs(self) -> dict[str, TermRecord]:
        """What the rest follows from. An event stated as `{}` is there only through its defaults."""
        return {
            name: record
            for name, record in self.terms.items()
            if record["origin"] in ("given", "data") or (record["origin"] == "default" and entry_of(name))
        }

    @cached_property
    def names(self) -> set[str]:
        return {
            above for name, record in self.terms.items() if record["origin"] != "derived" for above in prefixes(name)
        }

    @cached_property
    def leaves(self) -> dict[str, Term]:
        """The inputs that this release knows. Whatever another input did to a risk is left to the method."""
        return {name: leaf_of(name, record) for name, record in self.inputs.items() if is_known(name)}

    @property
    def is_recomputable(self) -> bool:
        """Another release may allow a value that this one has no rule for, such as a new family of distribution."""
        return all(_is_allowed(name, self.inputs[name]) for name in self.leaves)

    @cached_property
    def graph(self) -> Graph:
        return graph_of(self.leaves)

    def value(self, name: str) -> Value | None:
        return self.terms[name]["value"] if name in self.terms else None

    def in_force(self, name: str, unit: str) -> TermRecord | None:
        """The term, or else the default that it would have."""
        if name in self.terms:
            return self.terms[name]
        slot, entry = slot_at(name), entry_of(name)
        if slot is None or slot.default is None or (entry and ".".join(entry) not in self.names):
            return None
        return {"value": typed_value(slot, slot.default), "unit": unit, "origin": "default", "inputs": []}

    def renamed_like(self, later: "RecordedLocation") -> "RecordedLocation":
        """Sorting a table renumbers its events, and a pair of routes can be spelled either way round."""
        terms = _renamed(self.terms, _RENAMABLE, _entries(self, _RENAMABLE), _entries(later, _RENAMABLE))
        return RecordedLocation(_renamed(terms, _ROUTE_PAIR, _route_pairs(self), _route_pairs(later)), self.name)

    @cached_property
    def content(self) -> frozenset[tuple[str, str]]:
        return frozenset(
            (name, _rounded(record["value"])) for name, record in self.inputs.items() if not names_a_file(name)
        )


def _rounded(value: Value) -> str:
    return f"{value:.9g}" if is_number(value) else str(value)


def _entries(location: RecordedLocation, pattern: re.Pattern[str]) -> dict[str, Hashable]:
    entries = defaultdict(set)
    for name, record in location.inputs.items():
        if found := pattern.fullmatch(name):
            entries[f"{found[1]}.{found[2]}"].add((found[1], found[3], _rounded(record["value"])))
    return {name: frozenset(content) for name, content in entries.items()}


def _route_pairs(location: RecordedLocation) -> dict[str, Hashable]:
    pairs = {found[2] for name in location.terms if (found := _ROUTE_PAIR.fullmatch(name))}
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
    terms: Mapping[str, TermRecord], pattern: re.Pattern[str], old: Mapping[str, Hashable], new: Mapping[str, Hashable]
) -> dict[str, TermRecord]:
    names = matched(old, new)

    def later(name: str) -> str:
        found = pattern.fullmatch(name)
        return f"{names.get(entry := f'{found[1]}.{found[2]}', entry)}.{found[3]}" if found else name

    return {later(name): record for name, record in terms.items()}


@dataclass(frozen=True)
class Change:
    """One term at one location. A side is None where the term is not there at all."""

    term: str
    old: TermRecord | None
    new: TermRecord | None

    @property
    def is_numeric(self) -> bool:
        """Whether it is a plain number on both sides, so that nothing but its size changes."""
        return all(
            record and record["origin"] != "derived" and is_number(record["value"]) for record in (self.old, self.new)
        )

    @property
    def is_data(self) -> bool:
        return all(record is None or record["origin"] != "given" for record in (self.old, self.new))


@dataclass(frozen=True)
class LocationPair:
    old: RecordedLocation
    new: RecordedLocation

    @cached_property
    def changes(self) -> dict[str, Change]:
        found = {}
        for name, stated in sorted((self.old.inputs | self.new.inputs).items()):
            old, new = (side.in_force(name, stated["unit"]) for side in (self.old, self.new))
            if not (old and new and _alike(name, old, new)):
                found[name] = Change(name, old, new)
        return found


def _alike(name: str, old: TermRecord, new: TermRecord) -> bool:
    if "derived" in (old["origin"], new["origin"]):
        return False
    spreads = [list(record["spread"].values()) if "spread" in record else [] for record in (old, new)]
    # What a file holds shows in the terms that are counted from it.
    return names_a_file(name) or (same(old["value"], new["value"]) and same(*spreads))
