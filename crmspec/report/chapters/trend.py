"""Each risk over the years that `history` names."""

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from crmspec.assessments import ASSESSMENTS
from crmspec.local_risk import REGION
from crmspec.report import charts
from crmspec.report.history import TrendPoint, trend_of
from crmspec.report.theme import ALARM, Theme
from crmspec.report.wording import wording_of
from crmspec.results.results import Results


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    points = trend_of(results.resolution.scenario, results.data)
    if not points:
        return None
    by_title = {
        each.title: [point for point in points if point.assessment == name] for name, each in ASSESSMENTS.items()
    }
    trends = {title: trend for title, trend in by_title.items() if trend}
    say = wording_of(results.resolution.scenario)
    drawn = {
        say("assessment", title): dated
        for title, trend in trends.items()
        if (dated := [p for p in trend if p.year and _tls(p)])
    }
    return {
        "trends": {title: list(map(_row, trend)) for title, trend in trends.items()},
        "undated": list(dict.fromkeys(point.file for point in points if point.year is None)),
        "revisions_differ": len({point.method_revision for point in points}) > 1,
        "chart": _chart(theme, drawn) if drawn else None,
    }


def _tls(point: TrendPoint) -> float:
    """0 where nothing is assessed. The region may have a risk where the verdict has none."""
    return point.deciding.tls if point.deciding else point.region_tls or 0.0


def _row(point: TrendPoint) -> dict[str, object]:
    return {**vars(point), "deciding": point.deciding and vars(point.deciding)}


def _chart(theme: Theme, trends: dict[str, list[TrendPoint]]) -> str:
    def paint(panels: list[Axes]) -> None:
        for axes, (title, points) in zip(panels, trends.items(), strict=True):
            judged = [(point.year or 0, point.deciding) for point in points if point.deciding]
            curves = {
                "worst_location": ("o", [(year, each.risk) for year, each in judged if each.location != REGION]),
                "region": ("s", [(p.year or 0, p.region_risk) for p in points if p.region_risk is not None]),
            }
            targets = list(map(_tls, points))
            values = [risk for _, curve in curves.values() for _, risk in curve if risk] + targets
            for (name, (marker, curve)), colour in zip(curves.items(), theme.series, strict=False):
                if curve:
                    axes.plot(*zip(*curve, strict=True), marker=marker, color=colour, label=theme.words(name))
            years = [point.year or 0 for point in points]
            edges = [years[0] - 0.4, *years, years[-1] + 0.4]
            axes.step(
                edges, [targets[0], *targets, targets[-1]], "--", where="mid", color=ALARM, label=theme.words("tls")
            )
            charts.log_axis(axes, "y", min(values) / 1.5, max(values) * 1.5)
            axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
            axes.set(title=title, xlim=(edges[0], edges[-1]))
        panels[0].set_ylabel(theme.words("risk_axis"))
        charts.legend_below(panels, 3)

    return charts.draw_panels(theme, paint, 1, len(trends), 2.5, name="trend")
