"""A whole scenario: its layers merged for each case and location, and checked."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from pathlib import Path
from typing import Any

from crmspec.errors import InputError, Position, Problem, suggestion
from crmspec.inputs import InputFile
from crmspec.scenario.files import DiskLocator, FileRef, Folder, Locator
from crmspec.scenario.layer_warnings import layer_warnings
from crmspec.scenario.layers import LayerReader
from crmspec.scenario.location_paths import LocationPaths, is_template
from crmspec.scenario.presets import with_presets
from crmspec.scenario.prose import Prose
from crmspec.scenario.section import slots
from crmspec.scenario.sections.root import Inputs, Root, slot_at
from crmspec.scenario.tree import Branch, Given, merge
from crmspec.scenario.validate import name_as_written, typed_value
from crmspec.version import FORMAT

MAX_VARIANTS = 2000
ONLY_LOCATION = "all"

TERM_SECTIONS = frozenset(slots(Inputs))
_SETTINGS = frozenset(slots(Root)) - TERM_SECTIONS - {"locations", "cases"}


@dataclass(frozen=True, eq=False)
class Scenario:
    """A validated scenario, as `load` gives it. `changes` are the TERM=VALUE texts that were laid over it."""

    path: Path
    changes: tuple[str, ...]
    file_layers: tuple[Branch, ...] = field(repr=False)
    change_layers: tuple[Branch, ...] = field(repr=False)
    scenario_files: tuple[InputFile, ...] = field(repr=False)
    warnings: list[Problem] = field(repr=False)
    presets: tuple[Branch, ...] = field(default=(), repr=False)
    # The inputs of each comparison that has changes of its own, by location.
    compared: dict[str, dict[str, Branch]] = field(default_factory=dict, repr=False)
    paths: LocationPaths = field(default_factory=LocationPaths, repr=False)

    @cached_property
    def merged(self) -> Branch:
        return _merge_all([*self.file_layers, *self.change_layers])

    @cached_property
    def settings(self) -> Branch:
        """Everything that is not a term: title, document, report, compare and the like."""
        return self.merged.only(_SETTINGS)

    def setting(self, name: str) -> Any:
        """A setting's value, or else its default, or else None."""
        slot = slot_at(name)
        assert slot, name
        return self.settings.value(name, None if slot.default is None else typed_value(slot, slot.default))

    @property
    def title(self) -> str:
        only_targets = self.merged.entries.keys() & TERM_SECTIONS == {"tls_derivation"}
        return str(
            self.settings.value("title", "Target levels of safety" if only_targets else "Collision risk assessment")
        )

    @property
    def cases(self) -> list[str]:
        return list(self.merged.children("cases"))

    @cached_property
    def variants(self) -> dict[str | None, dict[str, Branch]]:
        """The merged inputs by case, None being the base case, and by location."""
        return {case: self.inputs(case) for case in (None, *self.cases)}

    def inputs(self, case: str | None, extra: Sequence[Branch] = ()) -> dict[str, Branch]:
        """By location: top level, then location, then case, then changes."""
        changes = [*self.change_layers, *_within(self.change_layers, "cases", case), *extra]
        stages = [list(self.file_layers), _within(self.file_layers, "cases", case), *([layer] for layer in changes)]
        by_location = _merge_all(layer.only(frozenset({"locations"})) for stage in stages for layer in stage)
        layers = {
            name: [
                each.only(TERM_SECTIONS) for stage in stages for each in (*stage, *_within(stage, "locations", name))
            ]
            for name in by_location.children("locations") or [ONLY_LOCATION]
        }
        merged = {name: with_presets(_merge_all(stack), self.presets, stack) for name, stack in layers.items()}
        return {name: self.paths.bound(tree, name) for name, tree in merged.items()}

    def trees(self) -> Iterator[Branch]:
        yield self.settings
        for by_location in (*self.variants.values(), *self.compared.values()):
            yield from by_location.values()

    @cached_property
    def references(self) -> list[tuple[str, Given, FileRef]]:
        """Every path that is in force somewhere, with the name and the value that hold it."""
        values = {entry: name for tree in self.trees() for name, entry in tree.walk() if isinstance(entry, Given)}
        return [(name, given, found) for given, name in values.items() for found in _references(given.value)]

    @cached_property
    def files(self) -> dict[str, InputFile]:
        """Every input file by name, the scenario's own first."""
        named = [file for _, _, reference in self.references for file in reference.files]
        return {file.name: file for file in (*self.scenario_files, *sorted(named, key=lambda file: file.name))}

    @cached_property
    def confidential(self) -> frozenset[str]:
        """The names of the files that hold traffic or incident data."""
        return frozenset(file.name for _, _, ref in self.references if ref.confidential for file in ref.files)


def _references(value: object) -> list[FileRef]:
    if isinstance(value, Prose):
        return [*([value.file] if value.file else []), *value.images.values()]
    return [value] if isinstance(value, FileRef) else []


def _merge_all(layers: Iterable[Branch]) -> Branch:
    return reduce(merge, layers, Branch({}, Position("")))


def _within(layers: Iterable[Branch], collection: str, name: str | None) -> list[Branch]:
    """What each layer says under one location or case, since the last layer that removed it."""
    found: list[Branch] = []
    for layer in layers:
        entries = layer.entries.get(collection, Given(None, layer.position))
        entry = entries.entries.get(name or "", layer) if isinstance(entries, Branch) else entries
        if entry is None:
            found = []
        elif isinstance(entry, Branch) and entry is not layer:
            found.append(entry)
    return found


def load_scenario(path: Path, changes: Sequence[str] = (), locator: Locator | None = None) -> Scenario:
    """Raises InputError with every fault found. A `locator` finds the files, the scenario's own too."""
    folder = Folder("", path.absolute().parent, locator or DiskLocator())
    found = [file for file in folder.locator.find(path.name, folder.path, path.name) if file.name == path.name]
    if not found:
        raise InputError(
            Problem("is not a file. Check the path; `crmspec init` writes a starter.", Position(path.name))
        )
    reader = LayerReader(folder)
    try:
        layers = reader.file_layers(found[0])
        change_layers = [reader.change_layer(change, Position("--set")) for change in changes]
        files = tuple(reader.files)
        paths, stated = LocationPaths(), _merge_all([*layers, *change_layers])
        listed = [name for layer in layers for name in layer.children("locations")]
        layers.insert(0, found_layer := paths.folders_layer(stated.only(TERM_SECTIONS), listed))
        scenario = Scenario(
            path,
            tuple(changes),
            tuple(layers),
            tuple(change_layers),
            files,
            reader.warnings,
            tuple(reader.presets),
            {},
            paths,
        )
        _check_size(scenario)
        _read_compared(scenario, reader)
        reader.problems.extend(_faults(scenario))
        scenario.warnings.extend(layer_warnings(scenario.file_layers, scenario.change_layers, scenario.variants[None]))
        scenario.warnings.extend(_empty_folders(scenario, found_layer))
    except InputError as error:
        reader.problems.extend(error.problems)
    if reader.problems:
        raise InputError(*sorted(reader.problems, key=_reading_order))
    return scenario


def _reading_order(problem: Problem) -> tuple[str, int, int]:
    position = problem.position or Position("")
    return position.file, position.line or 0, position.column or 0


def _check_size(scenario: Scenario) -> None:
    cases = scenario.merged.children("cases").values()
    location_count = len(scenario.merged.children("locations")) or 1
    compared = sum("set" in entry.entries for entry in scenario.settings.children("compare").values())
    if (
        location_count * (1 + len(cases) + compared) + sum(len(case.children("locations")) for case in cases)
        > MAX_VARIANTS
    ):
        message = f"has more than the limit of {MAX_VARIANTS:,} locations times cases. Split it."
        raise InputError(Problem(message, Position(scenario.path.name, 1, 1)))


def _read_compared(scenario: Scenario, reader: LayerReader) -> None:
    for name, entry in scenario.settings.children("compare").items():
        case, location, changes = entry.value("case"), entry.value("location"), entry.at("set")
        if case is not None and case not in scenario.cases:
            reader.problems.append(_unknown("case", case, scenario.cases, entry.position, "compare"))
        elif location is not None and location not in scenario.variants[case]:
            reader.problems.append(_unknown("location", location, scenario.variants[case], entry.position, "compare"))
        elif isinstance(changes, Given) and changes.value:
            by_location = scenario.inputs(
                case, [reader.change_layer(change, changes.position) for change in changes.value]
            )
            scenario.compared[name] = {
                location_name: tree for location_name, tree in by_location.items() if location in (None, location_name)
            }


def _unknown(what: str, name: str, known: Iterable[str], position: Position, term: str) -> Problem:
    hint = suggestion(name, known) or f" The scenario has {', '.join(known) or 'none'}."
    return Problem(f'"{name}" is an unknown {what}.{hint}', position, term)


def _faults(scenario: Scenario) -> Iterator[Problem]:
    stated = scenario.settings.at("format")
    if stated is None or scenario.settings.value("format", FORMAT) != FORMAT:
        position = stated.position if stated else Position(scenario.path.name, 1, 1)
        yield Problem(f'a scenario states its format. Write "format: {FORMAT}" at the top.', position, "format")
    yield from _misnamed_locations(scenario)
    for name, entry in () if scenario.merged.children("locations") else scenario.merged.only(TERM_SECTIONS).walk():
        if is_template(entry):
            message = "holds {location}, and there is none. Make a folder for each FIR, or list them under `locations`."
            yield Problem(message, entry.position, name)
    for tree in scenario.trees():
        for name, entry in tree.walk():
            if isinstance(entry, Branch) and entry.section:
                yield from entry.section.check(entry, name_as_written(name), tree)
    for name, given, reference in scenario.references:
        for path in reference.unmatched:
            message = f'the file "{path}" is not found. Check the path, which starts from the folder of this file.'
            yield Problem(message, given.position, name)


def _empty_folders(scenario: Scenario, found: Branch) -> Iterator[Problem]:
    sent = {ref.location for _, _, ref in scenario.references if not ref.awaited}
    for name, location in found.children("locations").items():
        if name in scenario.variants[None] and name not in sent:
            message = f"git and zip drop an empty folder, and {name} would go with it. List it under `locations`."
            yield Problem(message, location.position)


def _misnamed_locations(scenario: Scenario) -> Iterator[Problem]:
    """A mistyped name would otherwise make a new location or case, and leave the intended one as it was."""
    written = _merge_all(scenario.file_layers)
    for layer in scenario.change_layers:
        for what in ("location", "case"):
            known = written.children(f"{what}s") or ([ONLY_LOCATION] if what == "location" else [])
            for name in layer.children(f"{what}s").keys() - set(known):
                yield _unknown(what, name, known, layer.position, f"{what}s")
