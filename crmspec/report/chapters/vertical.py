"""The technical vertical risk."""

from crmspec.model.distributions import mean_of, sd_of
from crmspec.report.distribution_chart import densities
from crmspec.report.model_view import model_view
from crmspec.report.risk_view import risk_view, worst_graph
from crmspec.report.theme import Theme
from crmspec.results.results import Results

GOALS = ("vertical.technical_risk", "vertical.equivalent_frequency")


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    if "vertical_technical" not in results.data["assessments"]:
        return None
    where, graph = worst_graph(results, "vertical_technical")
    figures = []
    curves = {name: found for name in ("tve", "ase", "aad") if (found := graph.value(f"height_keeping.{name}"))}
    if curves:
        separation = graph.value("airspace.vertical_separation")
        uri = densities(theme, curves, 1.2 * separation, "ft", ("next_level", separation))
        figures.append((uri, f"Height-keeping errors{where}, on a log scale."))
    if deviation := graph.value("vertical.track_keeping"):
        reach = 7 * float(sd_of(deviation)) + abs(float(mean_of(deviation)))
        uri = densities(theme, {"track_keeping": deviation}, reach, "NM", None)
        figures.append((uri, f"Lateral deviation on the same track{where}, on a log scale."))
    return {
        "risk": risk_view(results, "vertical_technical", theme),
        "model": model_view(results, GOALS),
        "figures": figures,
    }
