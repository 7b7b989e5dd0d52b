"""What each risk depends on most: first what somebody can change, then the model's other inputs."""

from crmspec.analysis.figures import FIGURES
from crmspec.analysis.levers import LEVERS, TRAFFIC, follows_traffic
from crmspec.analysis.sensitivity import Elasticity, Sensitivity, lever_elasticities, sensitivities
from crmspec.analysis.terms import behind
from crmspec.report import analysis_charts
from crmspec.report.analysis_charts import Bar
from crmspec.report.theme import Theme
from crmspec.report.wording import Wording, wording_of
from crmspec.resolve.graph import Graph
from crmspec.resolve.meanings import meaning, pattern_of
from crmspec.resolve.term import Name
from crmspec.results.results import Results

_MOST_OTHERS = 4
# Smaller ones would print as zero.
_LEAST = 0.005
# The bar for traffic stands for these counts. A confidence level is the analyst's choice, and no fact of the airspace.
_NOT_CHARTED = {
    *("flights", "pairs", "passings", "frequency", "equivalent_frequency", "occupancy", "proximities", "density"),
    *("flight_time", "occupancy_window", "confidence", "out_of", "events"),
}
_DISTRIBUTIONS = (
    "lateral.deviation",
    "longitudinal.loss",
    "height_keeping.ase",
    "height_keeping.aad",
    "vertical.track_keeping",
    "operational.large_deviations.aad",
)


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    graphs = {location: resolved.graph for location, resolved in results.resolution.base.items()}
    say, panels = wording_of(results.resolution.scenario), {}
    for name, risk in sensitivities(graphs).items():
        if risk["term"].endswith("risk") and (bars := _bars(risk, graphs[risk["location"]], say)):
            panels[say("sensitivity_panel", FIGURES[name].title, risk["location"] * (len(graphs) > 1))] = bars
    if not panels:
        return None
    return {
        "figure": analysis_charts.elasticities(theme, panels),
        "most": _MOST_OTHERS,
        "several_locations": len(graphs) > 1,
        "data_held": any(bar.data_held for bars in panels.values() for bar in bars),
    }


def _bars(risk: Sensitivity, graph: Graph, say: Wording) -> list[Bar]:
    inputs = behind(graph, [risk["term"]])
    levers = {TRAFFIC: 1.0} if risk["risk"] and follows_traffic(graph, inputs) else {}
    levers |= lever_elasticities(graph, risk["term"])
    moved = {name for lever in LEVERS for name in lever.terms(graph, inputs)}
    others = [entry for entry in risk["inputs"] if _is_charted(entry) and entry["term"] not in moved]
    return [
        Bar(say("lever", name), levers[name], can_be_changed=True)
        for name in sorted(levers, key=lambda name: -round(abs(levers[name]), 2))
        if abs(levers[name]) >= _LEAST
    ] + [
        Bar(_title(Name(entry["term"]), say), entry["elasticity"], data_held=entry["data_held"])
        for entry in others[:_MOST_OTHERS]
    ]


def _distribution_of(name: str) -> str | None:
    return next((holder for holder in _DISTRIBUTIONS if name.startswith(f"{holder}.")), None)


def _is_charted(entry: Elasticity) -> bool:
    """Not the inputs of one flow, one pair of routes or one event."""
    name = Name(entry["term"])
    is_general = _distribution_of(name) or "*" not in pattern_of(name)
    return bool(is_general) and name.last not in _NOT_CHARTED and abs(entry["elasticity"]) >= _LEAST


def _title(name: Name, say: Wording) -> str:
    """A parameter such as "Scale" says little without its distribution."""
    part = name.parent.last if name.parent.parent.last == "parts" else None
    return say("input", meaning(name).title, _distribution_of(name), part)
