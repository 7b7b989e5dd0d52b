"""The lateral risk."""

from crmspec.model.distributions import sd_of
from crmspec.report.distribution_chart import densities
from crmspec.report.model_view import Model, model_view
from crmspec.report.risk_view import risk_view, worst_location
from crmspec.report.theme import Theme
from crmspec.resolve.graph import Terms
from crmspec.resolve.rules.lateral import route_pairs
from crmspec.results.results import Results

MODEL = Model(
    "lateral",
    main_terms=("height_keeping.pz_same", "lateral.same.kinematic_factor", "lateral.opposite.kinematic_factor"),
    symbols_of=(
        "height_keeping.pz_same",
        *(f"aircraft.{size}" for size in ("length", "wingspan", "height")),
        *(f"lateral.route_pairs.A/B.same.{factor}" for factor in ("py", "frequency")),
        "lateral.route_pairs.A/B.spacing",
        "lateral.same.closing_speed",
        *(f"lateral.relative_speed.{axis}" for axis in ("across", "vertical")),
    ),
    equation_of="lateral.route_pairs.A/B.same.risk",
)


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    if "lateral" not in results.data["assessments"]:
        return None
    graph = results.resolution.base[worst_location(results, "lateral")].graph
    figures = []
    if deviation := graph.value("lateral.deviation"):
        least = min(filter(None, (graph.value(pair / "spacing") for pair in route_pairs(Terms(graph)))), default=None)
        reach = 2.2 * least if least else 10 * float(sd_of(deviation))
        uri = densities(
            theme, {"lateral_deviation": deviation}, reach, "NM", ("least_spacing", least) if least else None
        )
        figures.append((uri, "deviation"))
    return {
        "risk": risk_view(results, "lateral", theme),
        "model": model_view(results, MODEL),
        "figures": figures,
    }
