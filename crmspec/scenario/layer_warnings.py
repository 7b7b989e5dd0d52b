"""Layers that are valid, but probably do not do what their author meant."""

import re
from collections.abc import Iterator, Sequence

from crmspec.errors import Problem, suggestion
from crmspec.formatting import listing
from crmspec.scenario.tree import Branch, Given


def layer_warnings(files: Sequence[Branch], changes: Sequence[Branch], base: dict[str, Branch]) -> Iterator[Problem]:
    """`base` is the merged inputs of the base case, by location."""
    yield from _new_locations(files, base)
    yield from _overridden_from_beneath(files, base)
    yield from _idle_removals([*files, *changes])


def _new_locations(files: Sequence[Branch], base: dict[str, Branch]) -> Iterator[Problem]:
    for case, inputs in (entry for layer in files for entry in layer.children("cases").items()):
        for name, location in inputs.children("locations").items():
            if name not in base:
                message = f"this case adds a location that the base case lacks.{suggestion(name, base)}"
                yield Problem(message, location.position, f"cases.{case}.locations.{name}")


def _overridden_from_beneath(files: Sequence[Branch], base: dict[str, Branch]) -> Iterator[Problem]:
    for index, layer in enumerate(files):
        beneath = {e.position.file for earlier in files[:index] for e in earlier.children("locations").values()}
        for name, given in layer.walk() if beneath else ():
            winners = {at: tree.at(name) or tree.at(name.rpartition(".")[0]) for at, tree in base.items()}
            lost = [at for at, winner in winners.items() if winner and winner.position.file in beneath]
            if lost and isinstance(given, Given):
                message = f"does not hold at {listing(lost)}, where an extended file has its own. Set it there too."
                yield Problem(message, given.position, name)


def _idle_removals(layers: Sequence[Branch]) -> Iterator[Problem]:
    """The keys of a section are checked when read. The names in a collection can only be checked against each other."""
    found = [(name, entry) for layer in layers for name, entry in layer.walk()]
    stated = {_within_its_layer(name) for name, _ in found}
    for name, entry in found:
        if isinstance(entry, Branch) and entry.section is None:
            for key in (key for key, value in entry.entries.items() if value is None):
                if (removed := _within_its_layer(f"{name}.{key}")) not in stated:
                    message = f"removes nothing, since the scenario has no such entry.{suggestion(removed, stated)}"
                    yield Problem(message, entry.position, f"{name}.{key}")


def _within_its_layer(name: str) -> str:
    return re.sub(r"^(cases\.[^.]+\.)?(locations\.[^.]+\.)?", "", name)
