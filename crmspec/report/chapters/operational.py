"""The operational risk, and with it the total vertical risk."""

from crmspec.report.chapters.vertical import GOALS
from crmspec.report.distribution_chart import densities
from crmspec.report.model_view import model_view
from crmspec.report.risk_view import risk_view, worst_graph
from crmspec.report.theme import Theme
from crmspec.resolve.rules.density import DENSITY
from crmspec.results.results import Results


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    if "vertical_total" not in results.data["assessments"]:
        return None
    where, graph = worst_graph(results, "vertical_total")
    figures = []
    if atypical := graph.value("operational.large_deviations.aad"):
        separation = graph.value("airspace.vertical_separation")
        curves = {"atypical_aad": atypical, "typical_aad": graph.value("height_keeping.aad")}
        uri = densities(theme, {k: v for k, v in curves.items() if v}, 2 * separation, "ft", ("next_level", separation))
        figures.append((uri, f"Assigned altitude deviation{where}, on a log scale."))
    goals = ["vertical.total_risk", "operational.risk", "vertical.operational_allowance"]
    return {
        "risk": risk_view(results, "vertical_total", theme),
        "model": model_view(results, goals, beside=GOALS),
        "figures": figures,
        "by_density": any(DENSITY in resolved.used for resolved in results.resolution.base.values()),
        "has_data": results.data["assessments"]["vertical_total"]["requested"],
    }
