"""A validated layer of a scenario, and how one layer is laid over another."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Literal, Protocol, TypeVar

from crmspec.errors import Position, Problem
from crmspec.scenario.spread import Spread

# Whether a value is this airspace's own, is taken from elsewhere, or is made up.
Basis = Literal["own", "borrowed", "invented"]


class SectionRules(Protocol):
    """What a branch needs of the `Section` that declares its keys."""

    is_layer: ClassVar[bool]

    @classmethod
    def displaced_by(cls, layer: "Branch") -> list[str]: ...

    @classmethod
    def check(cls, branch: "Branch", at: str, whole: "Branch") -> Iterable[Problem]: ...


@dataclass(frozen=True, eq=False)
class Given:
    """One value of a scenario, in its standard unit. Its `value` is None where it failed validation."""

    value: Any
    position: Position
    written: str = ""
    source: str | None = None
    spread: Spread | None = None
    basis: Basis | None = None
    preset: str | None = None


@dataclass(frozen=True, eq=False)
class Branch:
    """A mapping of a scenario. An entry of None removes its key from earlier layers; `whole` removes them all."""

    entries: "dict[str, Given | Branch | None]"
    position: Position
    section: type[SectionRules] | None = None
    whole: bool = False
    # At the top of a merged scenario: the values of its presets, by term name.
    beneath: Mapping[str, Given] = field(default_factory=dict)

    @cached_property
    def removes(self) -> bool:
        return any(entry is None or (isinstance(entry, Branch) and entry.removes) for entry in self.entries.values())

    def at(self, path: str) -> "Given | Branch | None":
        found: Given | Branch | None = self
        for key in path.split("."):
            found = found.entries.get(key) if isinstance(found, Branch) else None
        return found

    def value(self, path: str, fallback: Any = None) -> Any:
        found = self.at(path)
        return found.value if isinstance(found, Given) and found.value is not None else fallback

    def children(self, path: str) -> "dict[str, Branch]":
        """The named entries of the collection at `path`."""
        found = self.at(path)
        entries = found.entries if isinstance(found, Branch) else {}
        return {name: entry for name, entry in entries.items() if isinstance(entry, Branch)}

    def walk(self, prefix: str = "") -> "Iterator[tuple[str, Given | Branch]]":
        for key, entry in self.entries.items():
            if entry is not None:
                yield prefix + key, entry
            if isinstance(entry, Branch):
                yield from entry.walk(f"{prefix}{key}.")

    def plain(self) -> dict[str, Any]:
        return {
            key: entry.plain() if isinstance(entry, Branch) else entry.value
            for key, entry in self.entries.items()
            if entry is not None
        }

    def only(self, keys: "frozenset[str]") -> "Branch":
        return Branch({k: entry for k, entry in self.entries.items() if k in keys}, self.position, self.section)


_Entry = TypeVar("_Entry", bound=Given | Branch | None)


def marked(entry: _Entry, basis: Basis, preset: str | None = None) -> _Entry:
    """With this basis for every value that states none. A preset's values cannot state another."""
    if isinstance(entry, Branch):
        return replace(entry, entries={key: marked(below, basis, preset) for key, below in entry.entries.items()})
    if isinstance(entry, Given) and (preset or not entry.basis):
        return replace(entry, basis=basis, preset=preset)
    return entry


def merge(earlier: Given | Branch | None, later: Branch) -> Branch:
    """`later` laid over `earlier`. The result holds no removals."""
    entries = dict(earlier.entries) if isinstance(earlier, Branch) and not later.whole else {}
    if not entries and not later.removes:
        return later
    if later.section:
        for key in later.section.displaced_by(later):
            entries.pop(key, None)
    for key, entry in later.entries.items():
        if entry is None:
            entries.pop(key, None)
        elif isinstance(entry, Given):
            entries[key] = entry
        elif key in entries or not _only_removes(entry):
            entries[key] = merge(entries.get(key), entry)
    return Branch(entries, later.position, later.section)


def _only_removes(branch: Branch) -> bool:
    """Removing a key from a section that is not there must not bring the section into being."""
    entries = branch.entries.values()
    if branch.section and branch.section.is_layer:
        return False
    return bool(entries) and all(e is None or (isinstance(e, Branch) and _only_removes(e)) for e in entries)
