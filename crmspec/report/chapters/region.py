"""The region's risk and the tables that agencies publish, cut to what a page can hold. The template has the words."""

from collections import defaultdict
from collections.abc import Sequence
from typing import get_args

from crmspec.assessments import ASSESSMENTS
from crmspec.report.region_charts import region_charts
from crmspec.report.theme import Theme
from crmspec.results.contract import ResultsRecord
from crmspec.results.region import operational_region
from crmspec.results.regional_rows import HotSpotKind, Tables, TrafficRow, YearRow
from crmspec.results.results import Results

MOST_ROWS, MOST_SPOTS, MOST_MONTHS, _MOST_YEARS, _MOST_ROUTES = 40, 10, 12, 4, 15


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    data, tables = results.data, results.data.get("tables", {})
    regions = [
        {
            **verdict["region"],
            "title": ASSESSMENTS[name].title,
            "term": ASSESSMENTS[name].risk,
            "decides": "follows" in verdict,
            "by_location": verdict["by_location"],
        }
        for name, verdict in data["assessments"].items()
        if "region" in verdict
    ]
    frequencies = tables.get("passing_frequency", [])
    several, has_clusters = len(data["locations"]) > 1, any(row["kind"] == "cluster" for row in frequencies)
    if not (regions or has_clusters or "traffic" in tables or "deviations" in tables):
        return None
    by_month = [(row["location"], row["month"], row["opposite_frequency"]) for row in frequencies if row["month"]]
    return {
        "several": several,
        "charts": region_charts(results, theme),
        "most": {"rows": MOST_ROWS, "spots": MOST_SPOTS, "months": MOST_MONTHS, "routes": _MOST_ROUTES},
        "regions": regions,
        "is_weighted": operational_region(results.resolution.base) is not None,
        "locations": _by_contribution(data),
        "tables": tables,
        "report_grid": _report_grid(tables),
        "hot_spots": {
            kind: [row for row in tables.get("hot_spots", []) if row["kind"] == kind] for kind in get_args(HotSpotKind)
        },
        "frequencies": [row for row in frequencies if not row["month"]],
        "frequency_grid": _grid(by_month),
        "years": _years(tables.get("by_year", [])) if several else [],
        "traffic": _traffic(tables.get("traffic", [])),
    }


def _by_contribution(data: ResultsRecord) -> list[str]:
    """The locations, first those that add most to a region's risk against its TLS."""
    adds = dict.fromkeys(data["locations"], 0.0)
    for verdict in data["assessments"].values():
        for at, weight in verdict["region"]["weights"].items() if "region" in verdict else ():
            local = verdict["by_location"][at]
            adds[at] = max(adds[at], weight["share"] * (local["risk"] or 0) / (local["tls"] or 1))
    return sorted(adds, key=lambda at: -adds[at])


def _grid(cells: Sequence[tuple[str, str | None, float | None]]) -> dict[str, object]:
    """A row for each location and a column for each of the last months. Cells of one month add up."""
    months = sorted({month for _, month, _ in cells if month})
    rows: dict[str, dict[str | None, float]] = defaultdict(dict)
    for location, month, value in cells:
        if value is not None:
            rows[location][month] = rows[location].get(month, 0) + value
    shown = months[-MOST_MONTHS:]
    return {
        "months": shown,
        "has_earlier": len(months) > len(shown),
        "rows": [(location, [values.get(month) for month in shown]) for location, values in rows.items()],
    }


def _report_grid(tables: Tables) -> dict[str, object]:
    return _grid([(row["location"] or "", row["month"], row["reports"]) for row in tables.get("deviations", [])])


def _years(rows: list[YearRow]) -> list[dict[str, object]]:
    """For each assessment: the base year's occupancy, and the risk in a few years from the first to the last."""
    found: list[dict[str, object]] = []
    for name, assessment in ASSESSMENTS.items():
        by_location: dict[str, list[YearRow]] = defaultdict(list)
        for row in (row for row in rows if row["assessment"] == name):
            by_location[row["location"]].append(row)
        if by_location:
            last = min(map(len, by_location.values())) - 1
            chosen = sorted({round(last * step / (_MOST_YEARS - 1)) for step in range(_MOST_YEARS)})
            found.append(
                {"title": assessment.title, "rows": [[each[n] for n in chosen] for each in by_location.values()]}
            )
    return found


def _traffic(rows: list[TrafficRow]) -> dict[str, list[dict[str, object]]]:
    """Summed over the locations, with the busiest routes first."""
    groups: dict[tuple[str, str], list[TrafficRow]] = defaultdict(list)
    for row in rows:
        groups[row["kind"], row["name"]].append(row)
    hours = {key: sum(row["flight_time"] for row in group) for key, group in groups.items()}
    totals = {kind: sum(time for key, time in hours.items() if key[0] == kind) for kind in {kind for kind, _ in hours}}
    found: dict[str, list[dict[str, object]]] = defaultdict(list)
    for key in sorted(groups, key=lambda key: (-hours[key] * (key[0] == "routes"), key[1])):
        miles = sum((row["speed"] or 0) * row["flight_time"] for row in groups[key])
        found[key[0]].append(
            {
                "name": key[1],
                "flights": sum(row["flights"] for row in groups[key]),
                "flight_time": hours[key],
                "share": hours[key] / totals[key[0]] if hours[key] else 0.0,
                "speed": miles / hours[key] if miles else None,
                "daily": sum(row["flights"] / row["days"] for row in groups[key] if row["days"]) or None,
            }
        )
    return dict(found)
