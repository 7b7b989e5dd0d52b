"""The operational risk, and with it the total vertical risk."""

from crmspec.report.chapters import vertical
from crmspec.report.distribution_chart import densities
from crmspec.report.model_view import Model, model_view
from crmspec.report.risk_view import risk_view, worst_location
from crmspec.report.theme import Theme
from crmspec.resolve.rules.density import DENSITY
from crmspec.resolve.rules.operational import KINDS
from crmspec.results.results import Results

MODEL = Model(
    "vertical_total",
    more_goals=("operational.risk", "vertical.operational_allowance"),
    main_terms=(
        *(f"operational.{kind}_risk" for kind in KINDS),
        "operational.risk",
        "vertical.operational_allowance",
    ),
    symbols_of=("vertical.technical_risk", "operational.risk"),
)


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    if "vertical_total" not in results.data["assessments"]:
        return None
    graph = results.resolution.base[worst_location(results, "vertical_total")].graph
    figures = []
    if atypical := graph.value("operational.large_deviations.aad"):
        separation = graph.value("airspace.vertical_separation")
        curves = {"atypical_aad": atypical, "typical_aad": graph.value("height_keeping.aad")}
        uri = densities(theme, {k: v for k, v in curves.items() if v}, 2 * separation, "ft", ("next_level", separation))
        figures.append((uri, "aad"))
    return {
        "risk": risk_view(results, "vertical_total", theme),
        "model": model_view(results, MODEL, builds_on=vertical.MODEL),
        "figures": figures,
        "by_density": any(DENSITY in resolved.used for resolved in results.resolution.base.values()),
        "has_data": results.data["assessments"]["vertical_total"]["requested"],
    }
