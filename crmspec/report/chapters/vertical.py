"""The technical vertical risk."""

from crmspec.model.distributions import mean_of, sd_of
from crmspec.report.distribution_chart import densities
from crmspec.report.model_view import Model, model_view
from crmspec.report.risk_view import risk_view, worst_location
from crmspec.report.theme import Theme
from crmspec.resolve.rules.vertical import FLOWS
from crmspec.results.results import Results

MODEL = Model(
    "vertical_technical",
    more_goals=("vertical.equivalent_frequency",),
    main_terms=(
        "height_keeping.pz_adjacent",
        "vertical.py_same",
        *(f"vertical.{flow}.{factor}" for factor in ("frequency", "exposure") for flow in FLOWS),
        "vertical.equivalent_frequency",
    ),
    symbols_of=(
        "height_keeping.pz_adjacent",
        "vertical.py_same",
        *(f"aircraft.{size}" for size in ("length", "wingspan", "height")),
        *(f"vertical.same.{factor}" for factor in ("frequency", "closing_speed")),
        *(f"vertical.relative_speed.{axis}" for axis in ("across", "vertical")),
    ),
)


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    if "vertical_technical" not in results.data["assessments"]:
        return None
    graph = results.resolution.base[worst_location(results, "vertical_technical")].graph
    figures = []
    curves = {name: found for name in ("tve", "ase", "aad") if (found := graph.value(f"height_keeping.{name}"))}
    if curves:
        separation = graph.value("airspace.vertical_separation")
        uri = densities(theme, curves, 1.2 * separation, "ft", ("next_level", separation))
        figures.append((uri, "height_keeping"))
    if deviation := graph.value("vertical.track_keeping"):
        reach = 7 * float(sd_of(deviation)) + abs(float(mean_of(deviation)))
        uri = densities(theme, {"track_keeping": deviation}, reach, "NM", None)
        figures.append((uri, "track_keeping"))
    return {
        "risk": risk_view(results, "vertical_technical", theme),
        "model": model_view(results, MODEL),
        "figures": figures,
    }
