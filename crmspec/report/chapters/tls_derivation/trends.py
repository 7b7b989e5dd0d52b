"""The fitted trends of a TLS derivation, as table rows and charts."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from crmspec.model import tls
from crmspec.model.trend import fit_trend
from crmspec.report.theme import Theme
from crmspec.results.derivations import Derivation

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _names(derivation: Derivation) -> list[str]:
    return [name.partition(".")[0] for name in derivation.below("trends") if name.endswith(".significant")]


def _series(derivation: Derivation, name: str) -> tuple[list[int], list[float], list[float]]:
    events, exposure = (derivation.below(f"trends.{name}.{series}") for series in ("events", "exposure"))
    years = sorted(exposure, key=int)
    return list(map(int, years)), [events[year] for year in years], [exposure[year] for year in years]


def trends(derivation: Derivation, theme: Theme) -> list[dict[str, object]]:
    return [_trend(derivation, name, theme) for name in _names(derivation)]


def _trend(derivation: Derivation, name: str, theme: Theme) -> dict[str, object]:
    trend, (years, events, _) = derivation.below(f"trends.{name}"), _series(derivation, name)
    return {
        **{key: trend[key] for key in ("yearly_reduction", "reduction_low", "reduction_high", "significant")},
        "name": name,
        "table": trend.get("table"),
        "counted": trend.get("categories"),
        "applied_to": [each for each in derivation.categories if derivation.value(f"categories.{each}.trend") == name],
        "years": years,
        "events": sum(events),
        "figure": _figure(derivation, name, theme),
    }


def _figure(derivation: Derivation, name: str, theme: Theme) -> str:
    from crmspec.report import charts

    return charts.draw(theme, partial(_paint, derivation, name, theme), height=2.4, name=f"trend {name}")


def _paint(derivation: Derivation, name: str, theme: Theme, axes: "Axes") -> None:
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    from crmspec.report import charts

    years, events, exposure = _series(derivation, name)
    trend, counts, amounts = fit_trend(years, events, exposure), np.array(events, float), np.array(exposure)
    span = np.linspace(years[0], max(years[-1], derivation.value("baseline_year")), 60)
    axes.fill_between(
        span,
        trend.rate(span, -1),
        trend.rate(span, 1),
        color=theme.accent,
        alpha=0.2,
        lw=0,
        label=theme.words("trend_limits"),
    )
    axes.plot(span, trend.rate(span), color=theme.accent, label=theme.words("fitted_trend"))
    errors = np.array([counts - tls.lowest_count(counts), tls.highest_count(counts) - counts]) / amounts
    axes.errorbar(years, counts / amounts, errors, fmt="o", color=theme.primary, lw=0.7, label=theme.words("each_year"))
    axes.set(xlabel=theme.words("year_axis"), ylabel=theme.words("event_rate_axis"), ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_formatter(FuncFormatter(charts.power_label))
    axes.yaxis.grid(True)
    charts.legend_beside(axes)
