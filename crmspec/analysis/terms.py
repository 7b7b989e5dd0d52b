"""What the analyses need to know of a term: whether it exists, its bounds, and what rests on it."""

from collections.abc import Iterable, Mapping
from typing import TypeGuard

import numpy as np

from crmspec.errors import InputError, UnknownTerm, suggestion
from crmspec.formatting import listing
from crmspec.model.number import Number
from crmspec.resolve.graph import Graph
from crmspec.resolve.meanings import meaning
from crmspec.resolve.term import Absent, Name, Term
from crmspec.scenario.kinds import Numeric
from crmspec.scenario.scenario import TERM_SECTIONS
from crmspec.scenario.sections.root import slot_at
from crmspec.units import find_unit, parse_share

# These say what is counted. Changing one without counting again shows an effect that is not there.
WINDOWS = frozenset({"airspace.occupancy_window", "vertical.crossing.radius", "vertical.crossing.proximity"})
_SHARES = ("weight", "share", "py", "ph", "probability")


def is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, int | float | np.number) and not isinstance(value, bool)


def bounds_of(name: str) -> Numeric:
    """A key's own bounds, or else those that its kind of term must have."""
    means = meaning(name)
    if means.numeric:
        return means.numeric
    last = Name(name).last
    if last.rpartition("_")[2] in _SHARES and not name.endswith(f".groups.{Name(name).parent.last}.weight"):
        return Numeric(low=0, high=1, reader=parse_share)
    return Numeric(find_unit(means.unit) or "", low=-np.inf if last == "mean" else 0)


def behind(graph: Graph, names: Iterable[str]) -> dict[str, Term]:
    """The named terms and those that formulas derive them from. It stops at data, which is not counted again."""
    found: dict[str, Term | Absent] = {}
    waiting = list(names)
    while waiting:
        if (name := waiting.pop()) not in found:
            found[name] = graph.resolve(name)
            waiting += () if name in graph.leaves else found[name].inputs
    return {name: term for name, term in sorted(found.items()) if isinstance(term, Term)}


def counted_with(graph: Graph, names: Iterable[str]) -> set[str]:
    """The terms with which the data behind `names` was counted."""
    data = (term for term in behind(graph, names).values() if term.origin == "data")
    return set(graph.closure({name for term in data for name in term.inputs}))


def one_at_a_time(graph: Graph, names: Iterable[str]) -> set[str]:
    """The terms that should not be varied as arrays.

    An overlap of arrays is interpolated, which is slow with many of them. A steady flow chooses neighbours by level.
    """
    terms = behind(graph, names)
    shapes = {name for name, term in terms.items() if term.origin == "derived" and not is_number(term.value)}
    overlaps = [name for name, term in terms.items() if not shapes.isdisjoint(term.inputs)]
    levels = {name for name in terms if name.endswith(".level")}
    sizes = {event / "size" for event in graph.names("operational.part_level")}
    return {*behind(graph, overlaps), *levels, "airspace.vertical_separation"} - sizes


def with_weights_balanced(graph: Graph, values: Mapping[str, Number]) -> Graph:
    """`Graph.with_values`, keeping each mixture whole: the weights that were not set make up the rest."""
    values = dict(values)
    for mixture in {Name(name).parent.parent for name in values if name.endswith(".weight")}:
        if mixture.last == "parts":
            values |= _balanced(graph, [component / "weight" for component in graph.names(mixture)], values)
    return graph.with_values(values)


def _balanced(graph: Graph, weights: list[Name], values: Mapping[str, Number]) -> dict[str, Number]:
    chosen = {name: values[name] for name in weights if name in values}
    fixed = {name: graph.value(name) for name in weights if name not in values and graph.has(name)}
    one_takes_the_rest = len(chosen) + len(fixed) < len(weights)
    total, held = sum(chosen.values()), sum(fixed.values())
    room = max(1 - held, 0.0) if one_takes_the_rest else 1.0
    fitted: dict[str, Number] = {}
    if np.any(total > room):
        fitted = {name: value * room / np.maximum(total, max(room, 1e-300)) for name, value in chosen.items()}
    if not one_takes_the_rest:
        rest = np.maximum(1 - total, 0.0)
        fitted |= {name: rest * (value / held if held else 1 / len(fixed)) for name, value in fixed.items()}
    return fitted


def require_term(graphs: Iterable[Graph], name: str) -> None:
    """Raises InputError with the nearest names, unless `name` is a term that these graphs have or could have."""
    graphs = list(graphs)
    known = {found for graph in graphs for found in graph.closure([*graph.goals(), *graph.leaves])}
    below = [found for found in sorted(known) if found.startswith(f"{name}.")]
    if name in known or (
        not below and name.count(".") <= 40 and _entries_exist(name, known) and _is_declared(name, graphs)
    ):
        return
    if below:
        nearest = sorted(below, key=lambda found: (not found.endswith("risk"), found.count(".")))
        raise InputError(f"{name} is a section, not a term. Its terms include {listing(nearest, most=6)}.")
    ending = sorted((found for found in known if found.endswith(f".{name}")), key=lambda found: (len(found), found))
    hint = f" Did you mean {' or '.join(ending[:3])}?" if ending else suggestion(name, sorted(known), most=3)
    raise InputError(f'"{name[:200]}" is an unknown term.{hint or " The names are those of results.json."}')


def _is_declared(name: str, graphs: list[Graph]) -> bool:
    """A name can fit a rule's pattern where the inputs of that rule cannot exist, so it is also resolved."""
    if name.partition(".")[0] not in TERM_SECTIONS:
        return False
    try:
        meaning(name)
        for graph in graphs:
            graph.resolve(name)
    except UnknownTerm:
        return False
    return True


def _entries_exist(name: str, known: set[str]) -> bool:
    """A mistyped event or route would otherwise be taken for a new one, with defaults."""
    segments = name.split(".")
    for cut in range(1, len(segments)):
        slot, entry = slot_at(".".join(segments[:cut])), ".".join(segments[: cut + 1])
        if slot and slot.item and not any(found.startswith(f"{entry}.") for found in known):
            return False
    return True
