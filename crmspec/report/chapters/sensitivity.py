"""The inputs that each risk depends on most."""

from crmspec.analysis.figures import FIGURES
from crmspec.analysis.sensitivity import sensitivities
from crmspec.report import analysis_charts, charts
from crmspec.report.theme import Theme
from crmspec.results.results import Results

_MOST_INPUTS = 10


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    graphs = {location: resolved.graph for location, resolved in results.resolution.base.items()}
    found = {
        name: risk for name, risk in sensitivities(graphs).items() if risk["inputs"] and risk["term"].endswith("risk")
    }
    if not found:
        return None
    panels = {
        FIGURES[name].title + f", {charts.label(risk['location'], 20)}" * (len(graphs) > 1): risk["inputs"][
            :_MOST_INPUTS
        ]
        for name, risk in found.items()
    }
    shown = [entry for entries in panels.values() for entry in entries]
    return {
        "figure": analysis_charts.elasticities(theme, panels),
        "most": _MOST_INPUTS,
        "several_locations": len(graphs) > 1,
        "data_held": any(entry["data_held"] for entry in shown),
        "groups": any(entry["value"] is None for entry in shown),
    }
