"""Deviations of part of a level: each with a risk of its own, and as one tail of the distribution of AAD."""

from collections import defaultdict
from dataclasses import dataclass

from crmspec.formatting import number, scientific
from crmspec.model.distributions import Distribution, Mixture, sd_of
from crmspec.report.chapters.deviations.charts import tails
from crmspec.report.chapters.deviations.reports import PARTIAL_RISK
from crmspec.report.theme import Theme
from crmspec.resolve.graph import Terms
from crmspec.resolve.resolution import ResolvedLocation
from crmspec.resolve.rules.events import PART_LEVEL, TAIL, each_has_a_risk
from crmspec.resolve.term import Name
from crmspec.results.results import Results

_MOST_BINS = 30


@dataclass(frozen=True)
class _Tail:
    """`title` is that of the case or comparison that states it, and is empty for the base case."""

    aad: Distribution
    pz: float | None
    title: str = ""
    sd: float = 0.0
    weight: float = 0.0
    is_fitted: bool = False


def partial_by_size(locations: list[ResolvedLocation]) -> dict[str, object] | None:
    """The deviations that have risks of their own, in bands of size, at the first location that has any."""
    resolved = next((at for at in locations if each_has_a_risk(Terms(at.graph)) and at.graph.value(PARTIAL_RISK)), None)
    if resolved is None:
        return None
    value = resolved.graph.value
    bands: dict[int, list[Name]] = defaultdict(list)
    for event in resolved.graph.names(PART_LEVEL):
        bands[int(value(event / "size") / 100 + 0.5) * 100].append(event)
    rows = []
    for size, events in sorted(bands.items()):
        minutes = 60 * sum(value(event / "count") * value(event / "duration") for event in events)
        count, risk = (sum(value(event / key) for event in events) for key in ("count", "risk"))
        overlap = max(value(event / "overlap") for event in events)
        rows.append(
            [f"{size - 50}–{size + 50}", number(count), number(minutes, 3), number(overlap, 3), scientific(risk)]
        )
    return {"location": resolved.location, "rows": rows, "risk": scientific(value(PARTIAL_RISK))}


def fitted_tail(results: Results, theme: Theme, locations: list[ResolvedLocation]) -> dict[str, object] | None:
    resolved = next((resolved for resolved in locations if resolved.counted["deviations"].details.bins), None)
    if resolved is None:
        return None
    bins, value = resolved.counted["deviations"].details.bins, resolved.graph.value
    tails_shown = [_Tail(value(TAIL / "aad"), value(TAIL / "pz"), is_fitted=True), *_stated_tails(results, resolved)]
    columns = (bins.typical, bins.combined, bins.typical_or_beyond, bins.combined_or_beyond)
    last = max(index for index, share in enumerate(bins.reported) if share)
    chosen = [index for index in range(last + 1) if last < _MOST_BINS or bins.reported[index]]
    return {
        "location": resolved.location,
        "weight": value(TAIL / "weight"),
        "sd": value(TAIL / "sd"),
        "in_use": TAIL / "aad" in resolved.graph.closure(["operational.risk"]),
        "bins": [
            [f"{bins.lows[i]:.0f}–{bins.lows[i + 1]:.0f}", *(number(c[i], 4 if c[i] > 1e-3 else 2) for c in columns)]
            for i in chosen
        ],
        "tails": tails_shown,
        "each_has_a_risk": each_has_a_risk(Terms(resolved.graph)),
        "pz": value("operational.large_deviations.pz"),
        "chart": lambda names: tails(theme, bins, {name: t.aad for name, t in zip(names, tails_shown, strict=True)}),
    }


def _stated_tails(results: Results, base: ResolvedLocation) -> list[_Tail]:
    """Each other distribution that the scenario states for this location: in a comparison, a case or the base."""
    name, resolution = "operational.large_deviations.aad", results.resolution
    graphs = {
        title: locations[base.location].graph
        for title, locations in resolution.compared.items()
        if base.location in locations
    }
    variants = {"": base.graph} | graphs
    variants |= {case: at[base.location].graph for case, at in resolution.cases.items() if case and base.location in at}
    found: dict[Distribution, _Tail] = {}
    for title, graph in variants.items():
        if name in graph.sections and (aad := graph.value(name)) and aad not in found:
            found[aad] = _Tail(aad, graph.value("operational.large_deviations.pz"), title, *_tail_parameters(aad))
    return list(found.values())


def _tail_parameters(aad: Distribution) -> tuple[float, float]:
    """The sd and weight of the lighter part of a mixture of two, and zeros for any other distribution."""
    if not isinstance(aad, Mixture) or len(aad.parts) != 2:
        return 0.0, 0.0
    weight, part = min(aad.parts, key=lambda part: float(part[0]))
    return float(sd_of(part)), float(weight)
