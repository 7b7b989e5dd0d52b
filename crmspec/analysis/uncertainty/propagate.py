"""Samples of the inputs, through the graph, to the `uncertainty` of results.json."""

import math
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

import numpy as np

from crmspec.analysis.figures import DERIVED_TARGET, Figure, figures_of
from crmspec.analysis.terms import behind, counted_with, with_weights_balanced
from crmspec.analysis.uncertainty.inputs import Uncertain, uncertain_inputs, with_unseen_events
from crmspec.analysis.uncertainty.points import REPLICATES, uniform
from crmspec.analysis.uncertainty.quantiles import Samples
from crmspec.errors import InputError, Problem
from crmspec.progress import Progress
from crmspec.resolve.graph import Graph
from crmspec.resolve.projection import in_year, years
from crmspec.resolve.resolution import Resolution
from crmspec.resolve.term import Term

# Samples times locations.
MAX_KEPT = 2**24
# Numbers held at once: in the graph of one location, and in draws kept for other locations and cases.
_MOST_NUMBERS = 2**24
_QUANTILES = {"p05": 0.05, "p50": 0.5, "p95": 0.95}


def uncertainty(resolution: Resolution) -> tuple[dict[str, Any], list[str]]:
    """The analysis, and warnings of ranges that it cannot follow."""
    scenario = resolution.scenario
    seed, counts = scenario.setting("uncertainty.seed"), scenario.setting("uncertainty.counts")
    size = math.ceil(scenario.setting("uncertainty.samples") / REPLICATES)
    section = scenario.settings.at("uncertainty")
    position = section.position if section else None
    if size * REPLICATES * max(map(len, resolution.cases.values())) > MAX_KEPT:
        message = f"samples times locations pass the limit of {MAX_KEPT:,}. Draw fewer samples."
        raise InputError(Problem(message, position, "uncertainty"))
    sampler = _Sampler(seed, size, counts)
    try:
        cases = {
            case: sampler.case({at: place.graph for at, place in places.items()}, is_base=case is None)
            for case, places in resolution.cases.items()
            if case is None or scenario.setting("uncertainty.cases")
        }
    except InputError as error:
        message = "some samples cannot be computed, for the reason below. Narrow the ranges concerned."
        raise InputError(Problem(message, position, "uncertainty"), *error.problems) from None
    base = cases.pop(None)
    others = {case: {"assessments": own["assessments"]} for case, own in cases.items()}
    warnings = list(_ranges_not_followed(resolution, sampler))
    if not sampler.dimensions:
        message = "nothing is uncertain, so every sample is the point estimate. Give an input a range."
        warnings.append(str(Problem(message, position, "uncertainty")))
    return {"samples": size * REPLICATES, "seed": seed, "counts": counts, **base, "cases": others}, warnings


@dataclass
class _Sampler:
    seed: int
    # Samples in each replicate.
    size: int
    counts: bool
    # By term and the first location that has it. A case thus draws the numbers that the base case drew.
    dimensions: dict[tuple[str, str], int] = field(default_factory=dict)
    followed: set[object] = field(default_factory=set)
    held_data: set[object] = field(default_factory=set)
    _draws: dict[Hashable, Samples] = field(default_factory=dict)
    _results: dict[Hashable, Any] = field(default_factory=dict)
    _progress: Progress = field(default_factory=lambda: Progress("Uncertainty"))

    def case(self, graphs: Mapping[str, Graph], *, is_base: bool) -> dict[str, Any]:
        graphs = {at: with_unseen_events(graph) if self.counts else graph for at, graph in graphs.items()}
        figures = figures_of(graphs)
        first: dict[Hashable, str] = {}
        sampled, inputs = {}, dict[tuple[int, str], dict[str, Any]]()
        for location, graph in graphs.items():
            self._progress.update(f"sampling {location}")
            results = [name for own in figures if own.is_known(graph) for name in (own.term, own.tls) if name]
            results += ["growth.rate"] * graph.has("growth")
            drawn = {}
            for own in uncertain_inputs(graph, results, counts=self.counts):
                label = own.term, first.setdefault(own.identity, location)
                drawn[dimension := self.dimensions.setdefault(label, len(self.dimensions))] = own
                entry = {"term": str(own.term), "kind": own.kind, "distribution": own.description, "draw": dimension}
                inputs.setdefault((dimension, own.description), entry | {"locations": []})["locations"].append(location)
            self.followed |= {own.given for own in drawn.values()}
            self.held_data |= {getattr(graph.resolve(name), "given", None) for name in counted_with(graph, results)}
            sampled[location] = self._sampled(graph, results, drawn, keep=is_base)
        count = self.size * REPLICATES
        summaries = {
            figure.name: _summary(figure, {at: sampled[at] for at in figure.places(graphs)}, years(graphs), count)
            for figure in figures
        }
        for figure in figures:
            if unknown := [at for at, graph in graphs.items() if figure.applies(graph) and not figure.is_known(graph)]:
                summaries[figure.name]["not_assessed_at"] = unknown
        # A target is held fixed under sampling error, so it has a spread only from the ranges stated for it.
        if (target := summaries.get(DERIVED_TARGET.name)) and target["p05"] == target["p95"]:
            del summaries[DERIVED_TARGET.name]
        return {"assessments": summaries, "inputs": list(inputs.values())}

    def _sampled(self, graph: Graph, results: list[str], drawn: dict[int, Uncertain], *, keep: bool) -> Graph:
        """The graph with samples for the results alone. A result that a case leaves as it was is not sampled again."""
        rests_on = {name: behind(graph, [name]) for name in results}
        keys = {name: (name, _signature(terms, drawn)) for name, terms in rests_on.items()}
        found = {name: self._results[key] for name, key in keys.items() if key in self._results}
        if wanted := [name for name in results if name not in found]:
            terms = {term for name in wanted for term in rests_on[name]}
            found |= self._in_batches(
                graph, wanted, {n: own for n, own in drawn.items() if own.term in terms}, len(terms)
            )
        if keep:
            self._results |= {keys[name]: samples for name, samples in found.items()}
        return graph.with_values(found)

    def _in_batches(self, graph: Graph, results: list[str], drawn: dict[int, Uncertain], arrays: int) -> dict[str, Any]:
        """As many replicates at once as keep that many `arrays` within the limit on memory."""
        step = min(REPLICATES, 2 ** int(math.log2(max(_MOST_NUMBERS / (arrays * self.size), 1))))
        batches = []
        for replicates in (range(start, start + step) for start in range(0, REPLICATES, step)):
            values = {own.term: self._draw(dimension, own, replicates) for dimension, own in drawn.items()}
            changed = with_weights_balanced(graph, values)
            batches.append([changed.value(name) for name in results])
        joined = [np.concatenate(own) if np.ndim(own[0]) else own[0] for own in zip(*batches, strict=True)]
        return dict(zip(results, joined, strict=True))

    def _draw(self, dimension: int, own: Uncertain, replicates: range) -> Samples:
        key = dimension, replicates, own.identity, own.description
        if (samples := self._draws.get(key)) is None:
            samples = own.draw(uniform(self.seed, dimension, replicates, self.size))
            if len(self._draws) * self.size * REPLICATES < _MOST_NUMBERS:
                self._draws[key] = samples
        return samples


def _signature(terms: Mapping[str, Term], drawn: Mapping[int, Uncertain]) -> Hashable:
    """Equal for two results only where their derivations and their draws are."""
    values = [(name, term.rule or repr(term.value)) for name, term in terms.items()]
    return *values, *((n, own.identity, own.description) for n, own in drawn.items() if own.term in terms)


def _summary(figure: Figure, graphs: Mapping[str, Graph], span: range, count: int) -> dict[str, Any]:
    def over(locations: Mapping[str, Graph], year: int | None) -> dict[str, Any]:
        places = [
            (in_year(g, figure.term, year), g.value(figure.tls) if figure.tls else 1.0) for g in locations.values()
        ]
        risk, tls = reduce(_worse, places)
        found: dict[str, Any] = _quantiles(risk, count)
        # Risks that answer to different targets can be held against no one of them.
        if not all(np.array_equal(own, places[0][1]) for _, own in places):
            found["times_tls"] = _quantiles(risk / tls, count)
        return found | (_chance(np.broadcast_to(risk > tls, count)) if figure.tls else {})

    projected = span if figure.term.endswith("risk") else ()
    return over(graphs, None) | {
        "by_year": {str(year): over(graphs, year) for year in projected},
        "by_location": {location: over({location: graph}, None) for location, graph in graphs.items()},
    }


def _quantiles(samples: Any, count: int) -> dict[str, float]:
    ordered = np.sort(np.broadcast_to(samples, count))
    return {name: float(ordered[int(share * count)]) for name, share in _QUANTILES.items()}


def _worse(first: tuple[Any, Any], second: tuple[Any, Any]) -> tuple[Any, Any]:
    """Sample by sample, the risk and target of the location that is higher against its target."""
    if np.ndim(first[1]) == np.ndim(second[1]) == 0 and first[1] == second[1]:
        return np.maximum(first[0], second[0]), first[1]
    higher = second[0] / second[1] > first[0] / first[1]
    return np.where(higher, second[0], first[0]), np.where(higher, second[1], first[1])


def _chance(over: Any) -> dict[str, float]:
    """The standard error is never put below one sample, lest none in so many be read as never."""
    shares = over.reshape(REPLICATES, -1).mean(axis=1)
    error = max(float(shares.std(ddof=1)) / math.sqrt(REPLICATES), 1 / len(over))
    return {"chance_over": float(shares.mean()), "chance_error": error}


def ranged_terms(resolution: Resolution) -> list[Term]:
    """Each value that has a range or a distribution, once."""
    leaves = (leaf for place in resolution.everywhere() for leaf in place.graph.leaves.values())
    return list({t.given: t for t in leaves if isinstance(t, Term) and t.given and t.given.spread}.values())


def _ranges_not_followed(resolution: Resolution, sampler: _Sampler) -> Iterator[str]:
    for term in ranged_terms(resolution):
        assert term.given
        if term.given in sampler.held_data:
            message = (
                "data is counted with this, and is not counted again for each sample, so its range is not fully "
                "propagated. Use `crmspec sweep`, or a case for each end."
            )
        elif term.given not in sampler.followed:
            message = "its range reaches no risk or target that is sampled. Remove it."
        else:
            continue
        yield str(Problem(message, term.given.position, term.name))
