"""Charts of risks: against their targets, by contribution and by year."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from crmspec.assessments import ASSESSMENTS
from crmspec.formatting import against
from crmspec.report import charts
from crmspec.report.theme import ALARM, Theme
from crmspec.results.contributions import contributions

MOST_LOCATIONS, _MOST_PARTS = 8, 6
_BLANK = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}


def worst_locations(verdict: dict[str, Any], most: int = MOST_LOCATIONS) -> dict[str, Any]:
    """The assessed locations that come nearest their target, in the scenario's order."""
    known = {name: own for name, own in verdict["by_location"].items() if own["risk"] is not None}
    chosen = sorted(known, key=lambda name: -known[name]["risk"] / known[name]["tls"])[:most]
    return {name: own for name, own in known.items() if name in chosen}


def against_targets(theme: Theme, assessments: dict[str, Any]) -> str | None:
    verdicts = {name: verdict for name, verdict in assessments.items() if verdict["risk"]}
    if not verdicts:
        return None

    def paint(axes: Axes) -> None:
        ratios = [1.0]
        for row, verdict in enumerate(verdicts.values()):
            own = [place["risk"] / place["tls"] for place in verdict["by_location"].values() if place["risk"]]
            colour, marker = (theme.primary, "o") if verdict["met"] else (ALARM, "X")
            axes.plot(own, [row] * len(own), "|", color=colour, markersize=7)
            axes.plot(max(own), row, marker, color=colour, markersize=8)
            shown = against(verdict["risk"], verdict["tls"])[0]
            axes.annotate(shown, (max(own), row), xytext=(0, 7), textcoords="offset points", ha="center", bbox=_BLANK)
            ratios += own
        charts.log_axis(axes, "x", min(ratios) / 5, max(ratios) * 5)
        charts.target_line(axes, 1.0, "x")
        axes.annotate("TLS", (1, 1), xycoords=("data", "axes fraction"), ha="center", va="bottom", color=ALARM)
        axes.set_yticks(range(len(verdicts)), [ASSESSMENTS[name].title for name in verdicts])
        axes.set(ylim=(len(verdicts) - 0.5, -0.8), xlabel="Risk as a multiple of its TLS")

    return charts.draw(theme, paint, height=0.75 + 0.36 * len(verdicts))


def by_contribution(theme: Theme, name: str, data: dict[str, Any]) -> str | None:
    places = worst_locations(data["assessments"][name])
    parts = {location: contributions(name, data["locations"][location]["terms"]) for location in places}
    totals: dict[str, float] = {}
    for own in parts.values():
        totals |= {part: totals.get(part, 0.0) + risk for part, risk in own.items() if risk > 0}
    # One bar of one part would show nothing that the table does not.
    if len(totals) * len(places) < 2:
        return None
    named = sorted(totals, key=lambda part: -totals[part])[:_MOST_PARTS]
    series = {part: [own.get(part, 0.0) for own in parts.values()] for part in named}
    rest = [
        max(0.0, places[location]["risk"] - sum(own.get(part, 0.0) for part in named))
        for location, own in parts.items()
    ]
    if any(value > 1e-9 * places[location]["risk"] for value, location in zip(rest, places, strict=True)):
        series["the rest"] = rest

    def paint(axes: Axes) -> None:
        left = [0.0] * len(places)
        for (part, risks), hatch in zip(series.items(), charts.hatches(), strict=False):
            style: dict[str, Any] = {"hatch": hatch, "edgecolor": "white", "linewidth": 0.4}
            axes.barh(range(len(places)), risks, 0.62, left=left, label=charts.label(part, 48), **style)
            left = [start + risk for start, risk in zip(left, risks, strict=True)]
        for row, own in enumerate(places.values()):
            shown = against(own["risk"], own["tls"])[0]
            axes.annotate(shown, (own["risk"], row), xytext=(3, 0), textcoords="offset points", va="center")
        axes.set_yticks(range(len(places)), map(charts.label, places))
        axes.set(xlim=(0, max(left) * 1.18), ylim=(len(places) - 0.4, -0.6), xlabel="Fatal accidents per flight hour")
        axes.xaxis.set_major_locator(MaxNLocator(5))
        axes.xaxis.set_major_formatter(FuncFormatter(charts.power_label))
        axes.figure.legend(loc="outside lower center", ncols=2)

    return charts.draw(theme, paint, height=0.85 + 0.22 * len(places) + 0.17 * ((len(series) + 1) // 2))


def by_year(theme: Theme, verdict: dict[str, Any]) -> str | None:
    places = {location: own for location, own in worst_locations(verdict).items() if own["risk"] and own["by_year"]}
    if not places:
        return None

    def paint(axes: Axes) -> None:
        for (location, own), marker in zip(places.items(), charts.markers(), strict=False):
            years = [int(year) for year in own["by_year"]]
            name = "Risk" if location == "all" else charts.label(location, 22)
            axes.plot(years, list(own["by_year"].values()), marker=marker, label=name, markevery=1 + len(years) // 25)
        targets = sorted({own["tls"] for own in places.values()})
        curves = zip(places.values(), axes.get_lines(), strict=True)
        charts.target_lines(axes, [(own["tls"], line.get_color()) for own, line in curves])
        values = [risk for own in places.values() for risk in own["by_year"].values() if risk > 0] + targets
        charts.log_axis(axes, "y", min(values) / 1.3, max(values) * 1.3)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.set_ylabel("Fatal accidents per flight hour")
        charts.legend_beside(axes)

    return charts.draw(theme, paint, height=2.3)
