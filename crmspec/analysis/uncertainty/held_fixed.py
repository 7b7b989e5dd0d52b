"""The large contributions to a risk that the sampling leaves as they are."""

import math
from collections.abc import Iterable
from typing import cast

import numpy as np

from crmspec.analysis.terms import behind, with_weights_balanced
from crmspec.analysis.uncertainty.inputs import UncertainInput
from crmspec.assessments import Assessment
from crmspec.resolve.graph import Graph
from crmspec.results.contract import FixedContribution, TermRecord
from crmspec.results.contributions import contributions
from crmspec.results.contributions.vertical_total import TECHNICAL

_LARGE = 0.1
# Any quantile will do that moves every input off its value.
_PROBE = np.array([0.83])


def held_fixed(
    assessment: Assessment, location: str, graph: Graph, inputs: Iterable[UncertainInput]
) -> list[FixedContribution]:
    """Largest first. An operational contribution whose events are fixed is listed even if its traffic is drawn."""
    risk, terms = graph.value(assessment.risk), behind(graph, [assessment.risk])
    moved = {each.term: float(each.draw(_PROBE)[0]) for each in inputs if each.term in terms}
    point = _contributions(assessment, graph)
    large = {title: value for title, value in point.items() if risk and value >= _LARGE * risk}

    def unmoved(values: dict[str, float]) -> set[str]:
        found = _contributions(assessment, with_weights_balanced(graph, values)) if large and values else point
        return {title for title, value in large.items() if math.isclose(found.get(title, 0), value, rel_tol=1e-9)}

    fixed = listed = unmoved(moved)
    if assessment.name == "vertical_total":
        of_events = {name: value for name, value in moved.items() if name.startswith("operational.")}
        if of_events != moved:
            listed = fixed | (unmoved(of_events) - TECHNICAL.keys())
    return [
        {"title": title, "location": location, "share": large[title] / risk, "wholly": title in fixed}
        for title in sorted(listed, key=lambda title: (-large[title], title))
    ]


def _contributions(assessment: Assessment, graph: Graph) -> dict[str, float]:
    # The technical risk is divided by flow only where the equivalent frequency is derived.
    terms = behind(graph, [assessment.risk, *["vertical.equivalent_frequency"] * (assessment.dimension == "vertical")])
    records = {name: {"value": t.value, "origin": t.origin, "inputs": t.inputs} for name, t in terms.items()}
    return contributions(assessment.name, cast(dict[str, TermRecord], records))
