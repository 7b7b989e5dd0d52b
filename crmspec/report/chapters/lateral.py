"""The lateral risk."""

from crmspec.model.distributions import sd_of
from crmspec.report.distribution_chart import densities
from crmspec.report.model_view import model_view
from crmspec.report.risk_view import risk_view, worst_graph
from crmspec.report.theme import Theme
from crmspec.resolve.graph import Terms
from crmspec.resolve.rules.lateral import route_pairs
from crmspec.results.results import Results


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    if "lateral" not in results.data["assessments"]:
        return None
    where, graph = worst_graph(results, "lateral")
    figures = []
    if deviation := graph.value("lateral.deviation"):
        least = min(filter(None, (graph.value(pair / "spacing") for pair in route_pairs(Terms(graph)))), default=None)
        reach = 2.2 * least if least else 10 * float(sd_of(deviation))
        uri = densities(
            theme, {"lateral_deviation": deviation}, reach, "NM", ("least_spacing", least) if least else None
        )
        figures.append((uri, f"Lateral deviation from the route{where}, on a log scale."))
    return {
        "risk": risk_view(results, "lateral", theme),
        "model": model_view(results, ["lateral.risk"]),
        "figures": figures,
    }
