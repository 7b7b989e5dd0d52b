"""Samples of the inputs, through the graph, to the `uncertainty` of results.json."""

import math
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import cast

import numpy as np
from numpy.typing import NDArray

from crmspec.analysis.figures import DERIVED_TARGET, RISKS, Figure, figures_of
from crmspec.analysis.terms import behind, counted_with, with_weights_balanced
from crmspec.analysis.uncertainty.held_fixed import held_fixed
from crmspec.analysis.uncertainty.inputs import UncertainInput, uncertain_inputs, with_exposure_kept, with_unseen_events
from crmspec.analysis.uncertainty.points import REPLICATES, uniform
from crmspec.analysis.uncertainty.quantiles import Samples
from crmspec.assessments import ASSESSMENTS
from crmspec.errors import InputError, Problem
from crmspec.local_risk import worst, worst_by_sample
from crmspec.model.number import Number
from crmspec.progress import Progress
from crmspec.resolve.graph import Graph
from crmspec.resolve.projection import in_year, resolved_risks, years
from crmspec.resolve.region import Region
from crmspec.resolve.resolution import Resolution
from crmspec.resolve.term import Term
from crmspec.results.contract import (
    DrawnInput,
    Quantiles,
    SampledAssessment,
    SampledCase,
    SampledRisk,
    UncertaintyRecord,
)

# Samples times locations.
MAX_KEPT = 2**24
# Numbers held at once: in the graph of one location, and in draws kept for other locations and cases.
_MOST_NUMBERS = 2**24


def uncertainty(resolution: Resolution) -> tuple[UncertaintyRecord, list[str]]:
    """The analysis, and warnings of ranges that it cannot follow."""
    scenario = resolution.scenario
    seed, counts = scenario.setting("uncertainty.seed"), scenario.setting("uncertainty.counts")
    size = math.ceil(scenario.setting("uncertainty.samples") / REPLICATES)
    section = scenario.settings.at("uncertainty")
    position = section.position if section else None
    if size * REPLICATES * max(map(len, resolution.cases.values())) > MAX_KEPT:
        message = f"the samples of all locations together exceed the limit of {MAX_KEPT:,}. Draw fewer samples."
        raise InputError(Problem(message, position, "uncertainty"))
    sampler = _CaseSampler(seed, size, counts)
    try:
        cases = {
            case: sampler.case({at: resolved.graph for at, resolved in locations.items()}, is_base=case is None)
            for case, locations in resolution.cases.items()
            if case is None or scenario.setting("uncertainty.cases")
        }
    except InputError as error:
        message = "some samples cannot be computed, for the reason below. Make the ranges of those inputs narrower."
        raise InputError(Problem(message, position, "uncertainty"), *error.problems) from None
    assessments, inputs = cases.pop(None)
    others = {case: SampledCase(assessments=sampled) for case, (sampled, _) in cases.items() if case is not None}
    warnings = list(_ranges_not_followed(resolution, sampler))
    if not sampler.dimensions:
        message = "nothing is uncertain, so every sample is the point estimate. Give an input a range."
        warnings.append(str(Problem(message, position, "uncertainty")))
    return {
        "samples": size * REPLICATES,
        "seed": seed,
        "counts": counts,
        "assessments": assessments,
        "inputs": inputs,
        "cases": others,
    }, warnings


@dataclass
class _CaseSampler:
    seed: int
    # Samples in each replicate.
    size: int
    counts: bool
    # By term and the first location that has it. A case thus draws the numbers that the base case drew.
    dimensions: dict[tuple[str, str], int] = field(default_factory=dict)
    followed: set[object] = field(default_factory=set)
    held_data: set[object] = field(default_factory=set)
    _draws: dict[Hashable, Samples] = field(default_factory=dict)
    _results: dict[Hashable, Number] = field(default_factory=dict)
    _progress: Progress = field(default_factory=lambda: Progress("Uncertainty"))

    def case(
        self, graphs: Mapping[str, Graph], *, is_base: bool
    ) -> tuple[dict[str, SampledAssessment], list[DrawnInput]]:
        regions = {figure.name: region for figure in RISKS.values() if (region := figure.region(graphs))}
        graphs = {at: with_exposure_kept(graph) for at, graph in graphs.items()}
        graphs = {at: with_unseen_events(graph) if self.counts else graph for at, graph in graphs.items()}
        figures = figures_of(graphs)
        first: dict[Hashable, str] = {}
        sampled, inputs = {}, dict[tuple[int, str], DrawnInput]()
        drawn_at: dict[str, dict[int, UncertainInput]] = {}
        for location, graph in graphs.items():
            self._progress.update(f"sampling {location}")
            results = [
                name for figure in figures if figure.is_known(graph) for name in (figure.term, figure.tls) if name
            ]
            results += ["growth.rate"] * graph.has("growth")
            # An uncertain flight time moves a location's weight as well as its risk.
            results += dict.fromkeys(each.hours[location] for each in regions.values() if location in each.hours)
            drawn = drawn_at[location] = {}
            for uncertain in uncertain_inputs(graph, results, counts=self.counts):
                label = uncertain.term, first.setdefault(uncertain.identity, location)
                drawn[dimension := self.dimensions.setdefault(label, len(self.dimensions))] = uncertain
                entry = DrawnInput(
                    term=str(uncertain.term),
                    kind=uncertain.kind,
                    distribution=uncertain.description,
                    draw=dimension,
                    locations=[],
                )
                inputs.setdefault((dimension, uncertain.description), entry)["locations"].append(location)
            self.followed |= {uncertain.given for uncertain in drawn.values()}
            self.held_data |= {getattr(graph.resolve(name), "given", None) for name in counted_with(graph, results)}
            sampled[location] = self._sampled(graph, results, drawn, keep=is_base)
        count = self.size * REPLICATES
        summaries = {
            figure.name: _summary(
                figure,
                {at: sampled[at] for at in figure.known_at(graphs)},
                regions.get(figure.name),
                years(graphs),
                count,
            )
            for figure in figures
        }
        for figure in figures:
            unknown = [at for at, graph in graphs.items() if figure.applies(graph) and not figure.is_known(graph)]
            if unknown := regions[figure.name].silent if figure.name in regions else unknown:
                summaries[figure.name]["not_assessed_at"] = unknown
        for name, assessment in ASSESSMENTS.items():
            if name in summaries and (risks := resolved_risks(assessment, graphs)):
                at = worst(risks).location
                if region := regions.get(name):
                    at = max(
                        (hours * graphs[at].value(assessment.risk), at) for at, hours in region.flight_times.items()
                    )[1]
                if fixed := held_fixed(assessment, at, graphs[at], drawn_at[at].values()):
                    summaries[name]["held_fixed"] = fixed
        # A target is held fixed under sampling error, so it has a spread only from the ranges stated for it.
        if (target := summaries.get(DERIVED_TARGET.name)) and target["p05"] == target["p95"]:
            del summaries[DERIVED_TARGET.name]
        return summaries, list(inputs.values())

    def _sampled(self, graph: Graph, results: list[str], drawn: dict[int, UncertainInput], *, keep: bool) -> Graph:
        """The graph with samples for the results alone. A result that a case leaves as it was is not sampled again."""
        rests_on = {name: behind(graph, [name]) for name in results}
        keys = {name: (name, _signature(terms, drawn)) for name, terms in rests_on.items()}
        found = {name: self._results[key] for name, key in keys.items() if key in self._results}
        if wanted := [name for name in results if name not in found]:
            terms = {term for name in wanted for term in rests_on[name]}
            found |= self._in_batches(
                graph, wanted, {n: uncertain for n, uncertain in drawn.items() if uncertain.term in terms}, len(terms)
            )
        if keep:
            self._results |= {keys[name]: samples for name, samples in found.items()}
        return graph.with_values(found)

    def _in_batches(
        self, graph: Graph, results: list[str], drawn: dict[int, UncertainInput], arrays: int
    ) -> dict[str, Number]:
        """As many replicates at once as keep that many `arrays` within the limit on memory."""
        step = min(REPLICATES, 2 ** int(math.log2(max(_MOST_NUMBERS / (arrays * self.size), 1))))
        batches = []
        for replicates in (range(start, start + step) for start in range(0, REPLICATES, step)):
            values = {
                uncertain.term: self._draw(dimension, uncertain, replicates) for dimension, uncertain in drawn.items()
            }
            changed = with_weights_balanced(graph, values)
            batches.append([changed.value(name) for name in results])
        joined = [np.concatenate(batch) if np.ndim(batch[0]) else batch[0] for batch in zip(*batches, strict=True)]
        return dict(zip(results, joined, strict=True))

    def _draw(self, dimension: int, uncertain: UncertainInput, replicates: range) -> Samples:
        key = dimension, replicates, uncertain.identity, uncertain.description
        if (samples := self._draws.get(key)) is None:
            samples = uncertain.draw(uniform(self.seed, dimension, replicates, self.size))
            if len(self._draws) * self.size * REPLICATES < _MOST_NUMBERS:
                self._draws[key] = samples
        return samples


def _signature(terms: Mapping[str, Term], drawn: Mapping[int, UncertainInput]) -> Hashable:
    """Equal for two results only where their derivations and their draws are."""
    values = [(name, term.rule or repr(term.value)) for name, term in terms.items()]
    return *values, *(
        (n, uncertain.identity, uncertain.description) for n, uncertain in drawn.items() if uncertain.term in terms
    )


def _summary(
    figure: Figure, graphs: Mapping[str, Graph], region: Region | None, span: range, count: int
) -> SampledAssessment:
    """`region` is there where the verdict follows it."""

    def deciding(year: int | None) -> SampledRisk:
        if region is None:
            return over(graphs, year)
        mean = replace(region, graphs=graphs).risk(year)
        return against_tls([(mean.risk, mean.tls)])

    def over(locations: Mapping[str, Graph], year: int | None) -> SampledRisk:
        return against_tls(
            [
                (in_year(graph, figure.term, year), graph.value(figure.tls) if figure.tls else 1.0)
                for graph in locations.values()
            ]
        )

    def against_tls(risks: list[tuple[Number, Number]]) -> SampledRisk:
        risk, tls = worst_by_sample(risks)
        found = cast(SampledRisk, _quantiles(risk, count))
        # Risks that answer to different targets can be held against no one of them.
        if not all(np.array_equal(target, risks[0][1]) for _, target in risks):
            found["times_tls"] = _quantiles(risk / tls, count)
        if figure.tls:
            found["chance_over"], found["chance_error"] = _chance(np.broadcast_to(risk > tls, count))
        return found

    projected = span if figure.term.endswith("risk") else ()
    summary = cast(SampledAssessment, deciding(None))
    return summary | {
        "by_year": {str(year): deciding(year) for year in projected},
        "by_location": {location: over({location: graph}, None) for location, graph in graphs.items()},
    }


def _quantiles(samples: Number, count: int) -> Quantiles:
    ordered = np.sort(np.broadcast_to(samples, count))
    p05, p50, p95 = (float(ordered[int(share * count)]) for share in (0.05, 0.5, 0.95))
    return {"p05": p05, "p50": p50, "p95": p95}


def _chance(over: NDArray[np.bool_]) -> tuple[float, float]:
    """With its standard error, which is at least one sample, so that none in so many is not read as never."""
    shares = over.reshape(REPLICATES, -1).mean(axis=1)
    error = max(float(shares.std(ddof=1)) / math.sqrt(REPLICATES), 1 / len(over))
    return float(shares.mean()), error


def ranged_terms(resolution: Resolution) -> list[Term]:
    """Each value that has a range or a distribution, once."""
    leaves = (leaf for resolved in resolution.everywhere() for leaf in resolved.graph.leaves.values())
    return list({t.given: t for t in leaves if isinstance(t, Term) and t.given and t.given.spread}.values())


def _ranges_not_followed(resolution: Resolution, sampler: _CaseSampler) -> Iterator[str]:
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
