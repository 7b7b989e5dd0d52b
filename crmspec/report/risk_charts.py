"""Charts of risks: against their targets, by contribution and by year."""

from collections.abc import Iterable

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from crmspec.assessments import ASSESSMENTS
from crmspec.formatting import against
from crmspec.local_risk import LocalRisk, worst_first
from crmspec.report import charts
from crmspec.report.theme import ALARM, Theme
from crmspec.results.contract import CaseRecord, Verdict
from crmspec.results.contributions import contributions
from crmspec.results.verdicts import deciding_risk, recorded_risks

MOST_LOCATIONS, _MOST_CONTRIBUTIONS = 8, 6
_BLANK = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}


def worst_locations(verdict: Verdict, years: Iterable[int | None] = (None,)) -> dict[str, LocalRisk]:
    """The base-year risks of the locations that come nearest their target in any of `years`, in scenario order."""
    ranked = worst_first(risk for year in years for risk in recorded_risks(verdict, year))
    chosen = list(dict.fromkeys(risk.location for risk in ranked))[:MOST_LOCATIONS]
    return {risk.location: risk for risk in recorded_risks(verdict) if risk.location in chosen}


def against_targets(theme: Theme, assessments: dict[str, Verdict]) -> str | None:
    deciding = {name: risk for name, verdict in assessments.items() if (risk := deciding_risk(verdict)) and risk.risk}
    if not deciding:
        return None

    def paint(axes: Axes) -> None:
        ratios = [1.0]
        for row, (name, worst) in enumerate(deciding.items()):
            multiples = [risk.times_tls for risk in recorded_risks(assessments[name]) if risk.risk]
            colour, marker = (ALARM, "X") if worst.is_over else (theme.primary, "o")
            marker = "^" if assessments[name]["status"] == "not shown" else marker
            axes.plot(multiples, [row] * len(multiples), "|", color=colour, markersize=7)
            axes.plot(worst.times_tls, row, marker, color=colour, markersize=8)
            shown = against(worst.risk, worst.tls)[0]
            axes.annotate(
                shown, (worst.times_tls, row), xytext=(0, 7), textcoords="offset points", ha="center", bbox=_BLANK
            )
            ratios += multiples
        charts.log_axis(axes, "x", min(ratios) / 5, max(ratios) * 5)
        charts.target_line(axes, 1.0, "x")
        axes.annotate(
            theme.words("tls"), (1, 1), xycoords=("data", "axes fraction"), ha="center", va="bottom", color=ALARM
        )
        axes.set_yticks(
            range(len(deciding)), [theme.words("assessment", name, ASSESSMENTS[name].title) for name in deciding]
        )
        axes.set(ylim=(len(deciding) - 0.5, -0.8), xlabel=theme.words("times_tls_axis"))

    return charts.draw(theme, paint, height=0.75 + 0.36 * len(deciding), name="risks against their TLS")


def by_contribution(theme: Theme, name: str, data: CaseRecord) -> str | None:
    locations = worst_locations(data["assessments"][name])
    shares_at = {location: contributions(name, data["locations"][location]["terms"]) for location in locations}
    totals: dict[str, float] = {}
    for shares in shares_at.values():
        totals |= {cause: totals.get(cause, 0.0) + risk for cause, risk in shares.items() if risk > 0}
    # One bar of one part would show nothing that the table does not.
    if len(totals) * len(locations) < 2:
        return None
    named = sorted(totals, key=lambda cause: -totals[cause])[:_MOST_CONTRIBUTIONS]
    series = {
        theme.words("contribution", cause): [shares.get(cause, 0.0) for shares in shares_at.values()] for cause in named
    }
    rest = [
        max(0.0, locations[location].risk - sum(shares.get(cause, 0.0) for cause in named))
        for location, shares in shares_at.items()
    ]
    if any(value > 1e-9 * locations[location].risk for value, location in zip(rest, locations, strict=True)):
        series[theme.words("other_contributions")] = rest

    def paint(axes: Axes) -> None:
        left = [0.0] * len(locations)
        for (cause, risks), hatch in zip(series.items(), charts.hatches(), strict=False):
            axes.barh(
                range(len(locations)),
                risks,
                0.62,
                left=left,
                label=charts.label(cause, 48),
                hatch=hatch,
                edgecolor="white",
                linewidth=0.4,
            )
            left = [start + risk for start, risk in zip(left, risks, strict=True)]
        for row, local in enumerate(locations.values()):
            shown = against(local.risk, local.tls)[0]
            axes.annotate(shown, (local.risk, row), xytext=(3, 0), textcoords="offset points", va="center")
        axes.set_yticks(range(len(locations)), map(charts.label, locations))
        axes.set(xlim=(0, max(left) * 1.18), ylim=(len(locations) - 0.4, -0.6), xlabel=theme.words("risk_axis"))
        axes.xaxis.set_major_locator(MaxNLocator(5))
        axes.xaxis.set_major_formatter(FuncFormatter(charts.power_label))
        axes.figure.legend(loc="outside lower center", ncols=2)

    return charts.draw(
        theme,
        paint,
        height=0.85 + 0.22 * len(locations) + 0.17 * ((len(series) + 1) // 2),
        name=f"{ASSESSMENTS[name].title} risk by contribution",
    )


def by_year(theme: Theme, verdict: Verdict, title: str = "") -> str | None:
    years = [int(year) for year in verdict["by_year"]]
    locations = {location: local for location, local in worst_locations(verdict, years).items() if local.risk}
    projected = {location: list(verdict["by_location"][location]["by_year"].values()) for location in locations}
    if "follows" in verdict and (mean := deciding_risk(verdict)) and mean.risk:
        locations, projected = (
            {mean.location: mean} | locations,
            {mean.location: list(verdict["by_year"].values())} | projected,
        )
    if not locations:
        return None

    def paint(axes: Axes) -> None:
        for (location, risks), marker in zip(projected.items(), charts.markers(), strict=False):
            name = theme.words("risk") if location == "all" else charts.label(location, 22)
            axes.plot(years, risks, marker=marker, label=name, markevery=1 + len(years) // 25)
        targets = sorted({local.tls for local in locations.values()})
        curves = zip(locations.values(), axes.get_lines(), strict=True)
        charts.target_lines(theme, axes, [(local.tls, line.get_color()) for local, line in curves])
        values = [risk for risks in projected.values() for risk in risks if risk > 0] + targets
        charts.log_axis(axes, "y", min(values) / 1.3, max(values) * 1.3)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.set_ylabel(theme.words("risk_axis"))
        charts.legend_beside(axes)

    return charts.draw(theme, paint, height=2.3, name=f"{title} risk by year")
