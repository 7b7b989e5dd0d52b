"""The charts of the tables that agencies publish: risk by location, deviations, hot spots and passing frequency."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from crmspec.assessments import ASSESSMENTS
from crmspec.formatting import percent
from crmspec.report import charts
from crmspec.report.theme import ALARM, INK, Theme
from crmspec.results.contract import Verdict
from crmspec.results.regional_rows import DeviationRow, FrequencyRow, HotSpotRow
from crmspec.results.results import Results
from crmspec.results.verdicts import recorded_risks

MOST_LOCATIONS, MOST_SPOTS = 40, 8
_MOST_CATEGORIES, _MOST_CURVES = 14, 6
_SIGNS = {"met": "o", "not shown": "^", "not met": "X"}


def region_charts(results: Results, theme: Theme) -> dict[str, object]:
    """For `chapters/region_figures.html`."""
    tables = results.data.get("tables", {})
    return {
        "risks": risk_by_location(theme, results.data["assessments"]),
        "most_locations": MOST_LOCATIONS,
        "months": deviations_by_month(theme, tables.get("deviations_by_month", [])),
        "categories": deviations_by_category(theme, tables.get("deviations_by_category", [])),
        "map": hot_spot_map(theme, results, tables.get("hot_spots", [])),
        "hot_spots": ranked_hot_spots(theme, tables.get("hot_spots", [])),
        "frequency": passing_frequency(theme, tables.get("passing_frequency", [])),
    }


def risk_by_location(theme: Theme, assessments: dict[str, Verdict]) -> str | None:
    """A panel for each risk that has a regional mean. Locations may differ in TLS, so risks are multiples of it."""
    risks = {
        name: {local.location: local.times_tls for local in recorded_risks(verdict) if local.risk}
        for name, verdict in assessments.items()
        if "region" in verdict
    }
    if not (risks := {name: multiples for name, multiples in risks.items() if multiples}):
        return None
    known = dict.fromkeys(location for name in risks for location in assessments[name]["by_location"])
    locations = sorted(known, key=lambda at: -max(each.get(at, 0) for each in risks.values()))[:MOST_LOCATIONS]

    def paint(panels: list[Axes]) -> None:
        for axes, (name, multiples) in zip(panels, risks.items(), strict=True):
            verdict, rows = assessments[name], [row for row, at in enumerate(locations) if at in multiples]
            for status, sign in _SIGNS.items():
                if alike := [row for row in rows if verdict["by_location"][locations[row]]["status"] == status]:
                    colour, words = ALARM if status == "not met" else theme.primary, status.replace(" ", "_")
                    x = [multiples[locations[row]] for row in alike]
                    axes.plot(x, alike, sign, color=colour, markersize=5, label=theme.words(words))
            every, region = [1, *multiples.values()], verdict["region"]
            if region["risk"] and region["tls"]:
                every.append(region["risk"] / region["tls"])
                axes.axvline(every[-1], color=INK, linewidth=0.8, label=theme.words("region"))
            charts.target_line(axes, 1, "x", theme.words("tls"))
            charts.log_axis(axes, "x", min(every) / 2, max(every) * 2, most_ticks=12 // len(panels))
            axes.set(ylim=(len(locations) - 0.4, -0.6), yticks=[], xlabel=theme.words("times_tls_axis"))
            axes.set_title(theme.words("assessment", name, ASSESSMENTS[name].title))
            axes.hlines(range(len(locations)), *axes.get_xlim(), color=charts.tint(INK, 0.1), linewidth=0.5, zorder=0)
        panels[0].set_yticks(range(len(locations)), [charts.label(at, 20) for at in locations], fontsize=7)
        charts.legend_below(panels, 5)

    return charts.draw_panels(theme, paint, 1, len(risks), 1.15 + 0.135 * len(locations), name="risk by location")


def deviations_by_month(theme: Theme, rows: Sequence[DeviationRow]) -> str | None:
    """Reports, minutes at a wrong level and levels crossed, from the rows by month."""
    dated = {charts.month_number(row["month"]): row for row in rows if row["month"]}
    if len(dated) < 2 or not any(row["reports"] for row in dated.values()):
        return None
    series: dict[str, list[float]] = {
        "reports": [row["reports"] for row in dated.values()],
        "wrong_level_minutes": [row["minutes"] for row in dated.values()],
        "levels_crossed": [row["levels_crossed"] for row in dated.values()],
    }

    def paint(panels: list[Axes]) -> None:
        for axes, (words, values) in zip(panels, series.items(), strict=True):
            charts.bars(axes, list(dated), values, 0.8, theme.primary)
            charts.month_axis(axes, min(dated), max(dated), 3)
            axes.set(title=theme.words(words), ylim=(0, 1.05 * max(*values, 1)))
            axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))

    return charts.draw_panels(theme, paint, 1, 3, 1.7, name="deviations by month")


def deviations_by_category(theme: Theme, rows: Sequence[DeviationRow]) -> str | None:
    """The commonest category is often not the one that makes the risk."""
    reports, risk = sum(row["reports"] for row in rows), sum(row["risk"] or 0 for row in rows)
    if len(rows) < 2 or not reports:
        return None
    shown = sorted(rows, key=lambda row: (-(row["risk"] or 0), -row["reports"]))[:_MOST_CATEGORIES]
    at = np.arange(len(shown))

    def paint(axes: Axes) -> None:
        shares = [row["reports"] / reports for row in shown]
        charts.bars(axes, at - 0.2, shares, 0.38, charts.tint(theme.primary, 0.45), theme.words("share_of_reports"))
        if risk:
            shares = [(row["risk"] or 0) / risk for row in shown]
            charts.bars(axes, at + 0.2, shares, 0.38, ALARM, theme.words("share_of_risk"))
        names = [row["category"] or theme.words("no_category") for row in shown]
        axes.set_xticks(at, [charts.label(name, 64 // len(shown)) for name in names])
        axes.set_xlabel(theme.words("category_axis"))
        axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_formatter(PercentFormatter(1, 0, "\u00a0%"))
        charts.legend_beside(axes)

    return charts.draw(theme, paint, 1.7, name="deviations by category")


def ranked_hot_spots(theme: Theme, rows: Sequence[HotSpotRow]) -> str | None:
    """A panel for each kind of place, on one scale."""
    kinds: dict[str, dict[str, float]] = {}
    for row in rows:
        if row["share"] and len(shares := kinds.setdefault(row["kind"], {})) < MOST_SPOTS:
            shares[row["name"]] = row["share"]
    if (most := max(map(len, kinds.values()), default=0)) < 2:
        return None
    largest = max(share for shares in kinds.values() for share in shares.values())

    def paint(panels: list[Axes]) -> None:
        for axes, (kind, shares) in zip(panels, kinds.items(), strict=True):
            charts.bars(axes, np.arange(len(shares)) + 0.2, list(shares.values()), 0.34, ALARM, level=True)
            for row, (name, share) in enumerate(shares.items()):
                words = theme.words("hot_spot", charts.label(name, 72 // len(kinds)), percent(share, 2))
                axes.text(0, row - 0.08, words, fontsize=7)
            axes.set(xlim=(0, largest * 1.05), ylim=(most - 0.5, -0.7))
            axes.set_title(theme.words(f"by_{kind}"), loc="left", fontweight="bold")
            axes.set_axis_off()

    return charts.draw_panels(theme, paint, 1, len(kinds), 0.35 + 0.27 * most, name="hot spots")


def hot_spot_map(theme: Theme, results: Results, rows: Sequence[HotSpotRow]) -> tuple[str, float] | None:
    """The map, and the share of the risk that is on it."""
    shares = {row["name"]: row["share"] for row in rows if row["kind"] == "position" and row["share"]}
    if not shares:
        return None
    from crmspec.report.maps.network import Airspace
    from crmspec.report.maps.sheet import Sheet, draw_map

    airspace = Airspace.assessed(results.resolution)
    if not (places := airspace.find(shares)):
        return None
    positions, values = np.array(list(places.values())), np.array([shares[name] for name in places])
    ends = np.array(list(airspace.segments())).reshape(-1, 2, 2)

    def paint(sheet: Sheet) -> None:
        sheet.legs(ends[:, 0], ends[:, 1], color=charts.tint(theme.primary, 0.4), linewidth=0.5)
        names = [theme.words("hot_spot", charts.label(name, 14), percent(shares[name], 2)) for name in places]
        sheet.spots(positions, values, names[:MOST_SPOTS], lambda share: theme.words("risk_key", percent(share, 2)))

    shown = np.vstack([positions, ends.reshape(-1, 2)])
    return draw_map(theme, "map of hot spots", shown, airspace.outlines, paint), float(values.sum())


def passing_frequency(theme: Theme, rows: Sequence[FrequencyRow]) -> str | None:
    """Opposite-direction passings by month, at the locations with the highest."""
    curves: dict[str, dict[int, float]] = {}
    for row in rows:
        if row["month"] and row["kind"] == "location" and (frequency := row["opposite_frequency"]) is not None:
            curves.setdefault(row["location"], {})[charts.month_number(row["month"])] = frequency
    peaks = Counter({at: max(curve.values()) for at, curve in curves.items()})
    if not any(len(curve) > 2 and peaks[at] for at, curve in curves.items()):
        return None
    months = range(min(map(min, curves.values())), max(map(max, curves.values())) + 1)

    def paint(axes: Axes) -> None:
        for (at, _), marker in zip(peaks.most_common(_MOST_CURVES), charts.markers(), strict=False):
            values = [curves[at].get(month, np.nan) for month in months]
            axes.plot(months, values, marker=marker, label=charts.label(at, 22))
        charts.month_axis(axes, months[0], months[-1], 7)
        axes.set(ylim=0, ylabel=theme.words("passing_frequency_axis"))
        if len(curves) > 1:
            charts.legend_beside(axes)

    return charts.draw(theme, paint, 2.0, name="passing frequency by month")
