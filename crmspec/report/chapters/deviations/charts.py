"""The charts of the chapter on deviation reports."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from crmspec.model.distributions import Distribution
from crmspec.model.fitting.aad import AadBins, share_beyond
from crmspec.report import charts
from crmspec.report.theme import INK, MUTED, Theme
from crmspec.resolve.resolution import ResolvedLocation

_MOST_TICKS = 7
_FULL_WINDOW = 11


def _rolling(resolved: ResolvedLocation) -> dict[str, float]:
    terms = [name for name in sorted(resolved.used) if name.endswith(".rolling_risk")]
    return {name.split(".")[2]: risk for name in terms if (risk := resolved.graph.value(name))}


def rolling_risk(theme: Theme, locations: Mapping[str, ResolvedLocation]) -> str | None:
    """A window that starts before the period is short of twelve months, and is drawn hollow."""
    series = {location: risks for location, resolved in locations.items() if (risks := _rolling(resolved))}
    if not series:
        return None
    by_location = {location: locations[location].graph.value("tls.vertical_total") for location in series}
    targets = {tls for tls in by_location.values() if tls is not None}
    every = [*targets, *(risk for risks in series.values() for risk in risks.values())]
    indices = [charts.month_number(month) for risks in series.values() for month in risks]
    months = range(min(indices), max(indices) + 1)

    def paint(axes: Axes) -> None:
        curves = []
        for (location, risks), marker in zip(series.items(), charts.markers(), strict=False):
            by_index = {charts.month_number(month): risk for month, risk in risks.items()}
            values, full = [by_index.get(index, np.nan) for index in months], min(by_index) + _FULL_WINDOW - months[0]
            name = charts.label(location) if len(locations) > 1 else theme.words("total_risk")
            (line,) = axes.plot(months, values, marker=marker, markerfacecolor="white", label=name)
            axes.plot(months[full:], values[full:], marker=marker, color=line.get_color(), linestyle="none")
            curves.append((by_location[location], line.get_color()))
        charts.target_lines(theme, axes, curves)
        # Months with no event fall to the technical risk, which would flatten all the rest.
        charts.log_axis(axes, "y", max(min(every), min(targets or {max(every)}) / 100) / 2, max(every) * 2)
        charts.month_axis(axes, months[0], months[-1], _MOST_TICKS)
        axes.set_ylabel(theme.words("risk_axis"))
        charts.legend_beside(axes)

    return charts.draw(theme, paint, height=2.5, name="risk over 12 months")


def tails(theme: Theme, bins: AadBins, curves: Mapping[str, Distribution]) -> str:
    sizes = np.linspace(0, bins.lows[-1], 200)
    last = int(np.flatnonzero(bins.reported)[-1]) + 1
    lows, observed = bins.lows[:last], bins.combined_or_beyond[:last]

    def paint(axes: Axes) -> None:
        axes.plot(lows, observed, "o", color=INK, label=theme.words("typical_and_reported"), zorder=3)
        axes.plot(bins.lows, bins.typical_or_beyond, ":", color=MUTED, label=theme.words("typical_alone"))
        for index, (name, curve) in enumerate(curves.items()):
            style = ("--", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (2, 1)))[(index - 1) % 4] if index else "-"
            width = 1.1 if index else 2
            axes.plot(sizes, share_beyond(curve, sizes), linestyle=style, linewidth=width, label=charts.label(name, 44))
        charts.log_axis(axes, "y", float(observed.min()) / 30, min(1.0, float(observed.min()) * 1e4))
        axes.set(xlabel=theme.words("deviation_size_axis"), ylabel=theme.words("time_beyond_axis"), xlim=(0, sizes[-1]))
        charts.legend_beside(axes)

    return charts.draw(theme, paint, name="height deviation tails")
