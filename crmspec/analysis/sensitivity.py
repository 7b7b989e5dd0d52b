"""Elasticities: by how many per cent a risk changes when an input grows by one per cent."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from crmspec.analysis.figures import Figure, figures_of
from crmspec.analysis.levers import LEVERS
from crmspec.analysis.terms import (
    WINDOWS,
    behind,
    bounds_of,
    counted_with,
    is_number,
    one_at_a_time,
    with_weights_balanced,
)
from crmspec.errors import InputError
from crmspec.model.number import Number
from crmspec.resolve.graph import Graph
from crmspec.resolve.meanings import matches, meaning
from crmspec.scenario.kinds import Year
from crmspec.scenario.sections.root import slot_at

_STEP = 1e-4
# Anything smaller is rounding.
_LEAST = 1e-9
_INPUTS_AT_ONCE = 256
# An offset, a level or a year depends on where its zero is put, so a percentage of it means nothing.
_SPACING, _LEVEL = "lateral.route_pairs.*.spacing", "traffic.steady_flow.*.paths.*.level"
_GROUP = re.compile(r"(?<=\.groups\.)[^.]+(?=\.[^.]+$)")


class Elasticity(TypedDict):
    """`value` is None for a parameter of all monitoring groups. `data_held` where data was not counted again."""

    term: str
    elasticity: float
    value: float | None
    unit: str
    data_held: bool


class Sensitivity(TypedDict):
    term: str
    location: str
    risk: float
    inputs: list[Elasticity]


def sensitivities(graphs: Mapping[str, Graph]) -> dict[str, Sensitivity]:
    """For each risk, at its worst location: the inputs, the most telling first."""
    worst = {figure: figure.worst_location(graphs) for figure in figures_of(graphs)}
    found: dict[str, Sensitivity] = {}
    for location in dict.fromkeys(worst.values()):
        figures = [figure for figure, at in worst.items() if at == location]
        for figure, inputs in _at_location(graphs[location], figures).items():
            risk = graphs[location].value(figure.term)
            found[figure.name] = {"term": figure.term, "location": location, "risk": risk, "inputs": inputs}
    return {figure.name: found[figure.name] for figure in worst}


def lever_elasticities(graph: Graph, risk: str) -> dict[str, float]:
    """For each lever that multiplies terms behind the risk, with all of those moved at once."""
    inputs = behind(graph, [risk])
    terms = {lever.name: lever.terms(graph, inputs) for lever in LEVERS if not lever.adds}
    return {name: float(_singly(graph, names, [risk])[0]) for name, names in terms.items() if names}


def _at_location(graph: Graph, figures: list[Figure]) -> dict[Figure, list[Elasticity]]:
    risks = [figure.term for figure in figures]
    graph = graph.with_values({name: t.value for name, t in behind(graph, risks).items() if matches(_SPACING, name)})
    inputs, slow = _inputs(graph, risks), one_at_a_time(graph, risks)
    quick = [label for label, names in inputs.items() if slow.isdisjoint(names)]
    slopes = {label: _singly(graph, names, risks) for label, names in inputs.items() if not slow.isdisjoint(names)}
    for start in range(0, len(quick), _INPUTS_AT_ONCE):
        batch = {label: inputs[label] for label in quick[start : start + _INPUTS_AT_ONCE]}
        slopes |= _together(graph, batch, risks)
    found = {}
    for index, figure in enumerate(figures):
        held = counted_with(graph, [figure.term])
        entries = [
            _entry(graph, label, inputs[label], float(slope[index]), held)
            for label, slope in slopes.items()
            if abs(slope[index]) > _LEAST and label not in WINDOWS & held
        ]
        found[figure] = sorted(entries, key=lambda entry: (-round(abs(entry["elasticity"]), 6), entry["term"]))
    return found


def _inputs(graph: Graph, risks: list[str]) -> dict[str, list[str]]:
    """The terms that each input stands for. A parameter of monitoring groups is scaled in all of them at once."""
    inputs = defaultdict(list)
    for name, term in behind(graph, risks).items():
        if term.origin != "derived" and is_number(term.value) and _can_grow(name, term.value):
            inputs[_GROUP.sub("*", name)].append(name)
    return inputs


def _can_grow(name: str, value: float) -> bool:
    """A group that is all Laplace has no Gaussian part to give weight to."""
    slot = slot_at(name)
    is_position = matches(_LEVEL, name) or (slot is not None and slot.kind == Year)
    return bool(value) and not is_position and not (name.endswith(".laplace_weight") and value == 1)


def _factors(graph: Graph, names: list[str]) -> tuple[float, float]:
    """A step down and a step up, or only one of them at a bound."""

    def within(factor: float) -> float:
        return factor if all(bounds_of(name).allows(graph.value(name) * factor) for name in names) else 1.0

    return within(1 / (1 + _STEP)), within(1 + _STEP)


def _slope(lower: Any, upper: Any, factors: tuple[float, float]) -> Any:
    """Differences of logarithms are exact for a power law, which most of these are."""
    with np.errstate(all="ignore"):
        slope = np.log(np.divide(upper, lower)) / math.log(factors[1] / factors[0])
    return np.where(np.isfinite(slope), slope, 0.0)


def _singly(graph: Graph, names: list[str], risks: list[str]) -> Any:
    ends, used = [], []
    for factor in _factors(graph, names):
        try:
            changed = with_weights_balanced(graph, {name: graph.value(name) * factor for name in names})
            values = [changed.value(risk) for risk in risks]
        except InputError:
            # A limit between two inputs, such as events and the flights that they are out of.
            values = [None]
        ends.append([graph.value(risk) for risk in risks] if None in values else values)
        used.append(1.0 if None in values else factor)
    return _slope(ends[0], ends[1], (used[0], used[1]))


def _together(graph: Graph, inputs: dict[str, list[str]], risks: list[str]) -> dict[str, NDArray[np.float64]]:
    """One pass, in which each input has two elements of every array to itself."""
    factors = {label: _factors(graph, names) for label, names in inputs.items()}
    values: dict[str, Number] = {}
    for index, (label, names) in enumerate(inputs.items()):
        scale = np.ones(2 * len(inputs))
        scale[2 * index : 2 * index + 2] = factors[label]
        values |= {name: graph.value(name) * scale for name in names}
    changed = graph.with_values(values)
    ends = np.array([np.broadcast_to(changed.value(risk), 2 * len(inputs)) for risk in risks])
    return {label: _slope(ends[:, 2 * n], ends[:, 2 * n + 1], factors[label]) for n, label in enumerate(inputs)}


def _entry(graph: Graph, label: str, names: list[str], elasticity: float, held: set[str]) -> Elasticity:
    return {
        "term": label,
        "elasticity": elasticity,
        "value": float(graph.value(label)) if label in names else None,
        "unit": meaning(names[0]).unit,
        "data_held": label in WINDOWS or not held.isdisjoint(names),
    }
