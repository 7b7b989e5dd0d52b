"""Paths that hold `{location}`: the files that they name for each location, and the locations that folders add."""

import glob
import posixpath
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from crmspec.errors import InputError, Position, Problem
from crmspec.scenario.files import LISTED, LOCATION, FileRef, Folder, is_table
from crmspec.scenario.sections.root import Location
from crmspec.scenario.tree import Branch, Given

# The tables that a State sends. Where one has not come, what needs it is not assessed.
SENT_TABLES = re.compile(
    r"traffic\.(reports|tracks)\.[^.]+\.table|operational\.reports\.[^.]+\.(table|returns(\.table)?)"
)


@dataclass
class LocationPaths:
    # What each folder held when it was looked into. A report keeps this, so that `verify` finds the same.
    listings: dict[str, tuple[str, ...]] = field(default_factory=dict)
    _bound: dict[tuple[Given, str], Given] = field(default_factory=dict)

    def folders_layer(self, shared: Branch, listed: list[str]) -> Branch:
        """A layer with a location for each folder that `{location}` can stand for, and that is not `listed`."""
        found: dict[str, Given | Branch | None] = {}
        known = set(map(_alike, listed))
        for _, given in shared.walk():
            for folder, pattern in _templates(given):
                for key, name in self._folders(folder, pattern).items():
                    if key not in known:
                        known.add(key)
                        where = Position(folder.name_of(_above(pattern)))
                        found[unicodedata.normalize("NFC", name)] = Branch({}, where, Location)
        return Branch({"locations": Branch(found, Position(""))} if found else {}, Position(""))

    def bound(self, tree: Branch, location: str, at: str = "") -> Branch:
        """`tree` with the files of this location in place of each path that holds `{location}`."""
        changed: dict[str, Given | Branch | None] = {}
        for key, entry in tree.entries.items():
            if isinstance(entry, Branch) and (below := self.bound(entry, location, f"{at}{key}.")) is not entry:
                changed[key] = below
            elif isinstance(entry, Given) and is_template(entry):
                # One object for all cases, since a value is known by its identity.
                if (entry, location) not in self._bound:
                    self._bound[entry, location] = replace(entry, value=self._files(entry, location, at + key))
                changed[key] = self._bound[entry, location]
        return replace(tree, entries=tree.entries | changed) if changed else tree

    def _files(self, given: Given, location: str, key: str) -> FileRef:
        template: FileRef = given.value
        folder, patterns, strays = template.folder, [], list[str]()
        assert folder
        for pattern in template.unmatched:
            spelled = self._folders(folder, pattern).get(_alike(location), location)
            patterns.append(pattern.replace(LOCATION, glob.escape(spelled)))
            strays += self._strays(folder, pattern, spelled)
        try:
            found = folder.refer(patterns, template.confidential)
        except ValueError as error:
            raise InputError(Problem(str(error), given.position, key)) from None
        is_sent = bool(SENT_TABLES.fullmatch(key))
        awaited = is_sent and len(found.unmatched) == len(patterns)
        return replace(
            found,
            unmatched=() if awaited else found.unmatched,
            is_sent=is_sent,
            awaited=awaited,
            location=location,
            strays=tuple(name for name in dict.fromkeys(strays) if name not in found.names),
        )

    def _listed(self, folder: Folder, path: str) -> tuple[str, ...]:
        name = folder.name_of(path)
        if name + LISTED not in self.listings:
            self.listings[name + LISTED] = tuple(folder.locator.listed(name, folder.path, path))
        return self.listings[name + LISTED]

    def _folders(self, folder: Folder, pattern: str) -> dict[str, str]:
        """The scenario's own folder is not searched, because `out` and the like lie there."""
        if f"/{LOCATION}/" not in pattern or posixpath.normpath(above := _above(pattern)) == ".":
            return {}
        found: dict[str, str] = {}
        for name in (entry[:-1] for entry in self._listed(folder, above) if entry.endswith("/")):
            if (other := found.setdefault(_alike(name), name)) != name:
                message = f'holds the folders "{other}" and "{name}", which name one location. Join them.'
                raise InputError(Problem(message, Position(folder.name_of(above))))
        return found

    def _strays(self, folder: Folder, pattern: str, spelled: str) -> Iterator[str]:
        """The tables in the folders that lead to the location's files, as when one is dropped a level too high."""
        if LOCATION not in pattern:
            return
        steps = pattern.replace(LOCATION, spelled).split("/")
        first = pattern.partition(LOCATION)[0].count("/")
        # In the last folder, the pattern itself says which files count.
        last = next((depth for depth, step in enumerate(steps) if "*" in step), len(steps) - 1)
        for path in ("/".join(steps[:depth]) for depth in range(first, max(last, first + 1))):
            if posixpath.normpath(path) != ".":
                names = filter(is_table, self._listed(folder, path))
                yield from (posixpath.join(folder.name_of(path), name) for name in names)


def is_template(given: Given | Branch) -> bool:
    return isinstance(given, Given) and isinstance(given.value, FileRef) and given.value.folder is not None


def _templates(given: Given | Branch) -> list[tuple[Folder, str]]:
    if not (isinstance(given, Given) and is_template(given)):
        return []
    return [(given.value.folder, pattern) for pattern in given.value.unmatched]


def _above(pattern: str) -> str:
    return posixpath.dirname(pattern.partition(LOCATION)[0])


def _alike(name: str) -> str:
    """Windows and macOS do not tell such names apart."""
    return unicodedata.normalize("NFC", name).casefold()


def form_of(key: str) -> str | None:
    """Which of a State's forms the table at `key` is, if any."""
    if not SENT_TABLES.fullmatch(key):
        return None
    section, kind, _, table, *_ = key.split(".")
    if section == "operational":
        return "movements" if table == "returns" else "deviations"
    return "tracks" if kind == "tracks" else "traffic"
