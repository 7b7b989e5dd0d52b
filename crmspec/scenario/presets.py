"""Presets: published parameters that lie beneath a scenario and its data, and fill only what both leave open."""

import math
from collections.abc import Sequence
from dataclasses import replace

from crmspec.bundle import PRESETS
from crmspec.inputs import InputFile
from crmspec.scenario.tree import Branch, Given, merge

PREFIX = "preset:"
# A report attaches its preset in this folder, and a copy there comes before the bundled one. A signed report is
# therefore recomputed from the preset that it was made with.
COPIES = "crmspec-presets"

_AAD = "height_keeping.aad"
_PZ_ADJACENT = "height_keeping.pz_adjacent"
# What a scenario may state so that a parameter is derived.
DERIVED_FROM = {
    _PZ_ADJACENT: "height_keeping.ase",
    "height_keeping.pz_same": "height_keeping.ase",
    "vertical.py_same": "vertical.track_keeping",
    **dict.fromkeys(("aircraft.length", "aircraft.wingspan", "aircraft.height"), "aircraft.fleet"),
}
# A preset's case applies where the scenario states one of these.
_CASES = {
    "same-as-passings": ("vertical.same.frequency", "vertical.same.passings"),
    "opposite-as-passings": (
        "vertical.opposite.frequency",
        "vertical.opposite.passings",
        "vertical.equivalent_frequency",
    ),
}


def bundled_presets() -> dict[str, InputFile]:
    return {path.stem: InputFile(f"{COPIES}/{path.name}", path) for path in sorted(PRESETS.glob("*.yaml"))}


def with_presets(inputs: Branch, presets: Sequence[Branch], layers: Sequence[Branch]) -> Branch:
    """`inputs`, which were merged from `layers`, with the presets beneath them. Of two presets the later wins."""
    if not presets:
        return inputs
    held = Branch({}, inputs.position)
    for preset in presets:
        held = merge(held, preset)
        for name, case in preset.children("cases").items():
            if any(map(inputs.at, _CASES.get(name, ()))):
                held = merge(held, case)
    beneath = {
        name: entry
        for name, entry in held.walk()
        if isinstance(entry, Given) and isinstance(entry.value, float) and not name.startswith(("cases.", _AAD))
        if _applies(name, inputs) and not _is_removed(name, layers)
    }
    # A distribution is a section, so it joins the inputs themselves, and only where an ASE needs it. Tracks measure it.
    height_keeping = held.entries.get("height_keeping")
    needs_aad = inputs.at("height_keeping.ase") and not inputs.at(_AAD) and not inputs.at("traffic.tracks")
    if needs_aad and isinstance(height_keeping, Branch) and not _is_removed(_AAD, layers):
        inputs = merge(Branch({"height_keeping": height_keeping.only(frozenset({"aad"}))}, held.position), inputs)
    return replace(inputs, beneath=beneath)


def _applies(name: str, inputs: Branch) -> bool:
    if name == _PZ_ADJACENT and not math.isclose(inputs.value("airspace.vertical_separation", 1000), 1000, abs_tol=1):
        return False
    return not (name in DERIVED_FROM and inputs.at(DERIVED_FROM[name]))


def _is_removed(name: str, layers: Sequence[Branch]) -> bool:
    """Whether a layer has null for the key, or for a section above it."""
    head, _, rest = name.partition(".")
    entries = [layer.entries[head] for layer in layers if head in layer.entries]
    return None in entries or bool(rest and _is_removed(rest, [each for each in entries if isinstance(each, Branch)]))
