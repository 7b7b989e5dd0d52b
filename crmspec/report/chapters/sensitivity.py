"""The inputs that each risk depends on most."""

from typing import Any

from crmspec.analysis.figures import FIGURES
from crmspec.analysis.sensitivity import sensitivities
from crmspec.report import analysis_charts, charts
from crmspec.report.theme import Theme
from crmspec.results.results import Results

_MOST_INPUTS = 10


def context(results: Results, theme: Theme) -> dict[str, Any] | None:
    graphs = {location: place.graph for location, place in results.resolution.base.items()}
    found = {name: own for name, own in sensitivities(graphs).items() if own["inputs"] and own["term"].endswith("risk")}
    if not found:
        return None
    panels = {
        FIGURES[name].title + f", {charts.label(own['location'], 20)}" * (len(graphs) > 1): own["inputs"][:_MOST_INPUTS]
        for name, own in found.items()
    }
    shown = [entry for entries in panels.values() for entry in entries]
    return {
        "figure": analysis_charts.elasticities(theme, panels),
        "most": _MOST_INPUTS,
        "several_locations": len(graphs) > 1,
        "data_held": any(entry["data_held"] for entry in shown),
        "groups": any(entry["value"] is None for entry in shown),
    }
