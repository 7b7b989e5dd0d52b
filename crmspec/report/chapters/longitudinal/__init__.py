"""The longitudinal risk: the model step by step, and the following pairs behind it."""

from typing import TYPE_CHECKING

from crmspec.formatting import number
from crmspec.model.distributions import Distribution, mean_of, sd_of
from crmspec.report.model_view import Model, model_view
from crmspec.report.risk_view import risk_view, worst_location
from crmspec.report.theme import Theme
from crmspec.resolve.graph import Graph
from crmspec.resolve.resolution import ResolvedLocation
from crmspec.resolve.rules.longitudinal import FREQUENCY, LOSS, MEASURED, SEPARATIONS
from crmspec.results.results import Results

if TYPE_CHECKING:
    from crmspec.resolve.sources.following import FollowingDetails

_MOST_SAMPLES, _MOST_PAIRS = 6, 30

MODEL = Model(
    "longitudinal",
    main_terms=("longitudinal.py_same", "height_keeping.pz_same", FREQUENCY, "longitudinal.kinematic_factor"),
    symbols_of=(
        *("longitudinal.py_same", "height_keeping.pz_same", "longitudinal.kinematic_factor", "longitudinal.period"),
        *(f"{SEPARATIONS}.any.{factor}" for factor in ("share", "shifted")),
    ),
)


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    if "longitudinal" not in results.data["assessments"]:
        return None
    locations, worst = results.resolution.base, worst_location(results, "longitudinal")
    sampled = {name: details for name, resolved in locations.items() if (details := _details(resolved))}
    return {
        "risk": risk_view(results, "longitudinal", theme),
        "model": model_view(results, MODEL),
        "overtakings": _overtakings(locations[worst], theme),
        "samples": [
            _sample(locations[name], details)
            | {"location": name, "in_full": name == worst or len(sampled) <= _MOST_SAMPLES}
            for name, details in sampled.items()
        ],
    }


def _details(resolved: ResolvedLocation) -> "FollowingDetails | None":
    counted = resolved.counted.get("following")
    return counted.details if counted else None


def _overtakings(resolved: ResolvedLocation, theme: Theme) -> dict[str, object] | None:
    """How the frequency comes about, where it is derived."""
    graph, details = resolved.graph, _details(resolved)
    if FREQUENCY not in resolved.used or FREQUENCY in graph.leaves or graph.value(FREQUENCY) is None:
        return None
    from crmspec.report.chapters.longitudinal.charts import loss_chart, separation_chart

    shares = sorted((graph.value(at / "shifted"), graph.value(at / "share")) for at in graph.names(SEPARATIONS))
    counted = details.following if details and SEPARATIONS not in graph.sections else None
    measured = details.following if details and len(details.following.losses) else None
    return {
        "minutes": graph.value("longitudinal.period") * 60,
        "total_share": sum(share for _, share in shares),
        "counted": counted is not None,
        "measured": measured is not None,
        "fitted": MEASURED in resolved.used,
        "separation_chart": separation_chart(theme, graph, shares, counted),
        "loss_chart": loss_chart(theme, graph, graph.value(LOSS), min(k for k, share in shares if share), measured),
    }


def _sample(resolved: ResolvedLocation, details: "FollowingDetails") -> dict[str, object]:
    following, fits = details.following, details.fits.fits if details.fits else ()
    return {
        "pairs": f"{len(following.pairs.leader):,}",
        "flights": f"{len(following.sample.flights['first']):,}",
        "measured": f"{len(following.losses):,}",
        "whole_minutes": following.step > 1,
        "fits": [
            [fit.family.replace("_", " ").title(), *_moments(fit.distribution), f"{fit.aic - fits[0].aic:,.1f}"]
            for fit in fits
        ],
        "below": _below_minimum(resolved.graph, details),
    }


def _moments(loss: Distribution) -> list[str]:
    return [number(float(hours) * 60, 3) for hours in (mean_of(loss), sd_of(loss))]


def _below_minimum(graph: Graph, details: "FollowingDetails") -> dict[str, object] | None:
    """The report is passed on more widely than the sample, so only the side table names the flights."""
    if details.below_minimum is None:
        return None
    listed = details.following.table(details.below_minimum[:_MOST_PAIRS]).drop("leader", "follower")
    hours = graph.value("longitudinal.minimum.time")
    return {
        "minutes": hours and hours * 60,
        "miles": None if hours else graph.value("longitudinal.minimum"),
        "count": len(details.below_minimum),
        "table": details.table,
        "rows": [
            [
                entry,
                exit_point,
                f"{time:%Y-%m-%d %H:%M}",
                f"FL{level}",
                *(f"{gap:.2f}".replace("-", "−") for gap in gaps),
            ]
            for entry, exit_point, time, level, *gaps in listed.rows()
        ],
    }
