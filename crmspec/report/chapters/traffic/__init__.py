"""The traffic samples: where they came from, what cleaning did, and what was counted."""

from typing import TYPE_CHECKING

from crmspec.formatting import percent
from crmspec.report.theme import Theme
from crmspec.results.results import Results

if TYPE_CHECKING:
    from crmspec.resolve.sources.traffic import TrafficDetails

_MOST_ROWS = 30


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    counted = {name: resolved.counted.get("traffic") for name, resolved in results.resolution.base.items()}
    details: dict[str, TrafficDetails] = {
        name: count.details for name, count in counted.items() if count and count.details
    }
    if not details:
        return None
    # Locations often share a sample, and sometimes its counts too.
    samples: dict[tuple[int, int], list[str]] = {}
    counts: dict[int, list[str]] = {}
    for name, traffic in details.items():
        samples.setdefault((id(traffic.sample), id(traffic.approved)), []).append(name)
        if traffic.exposure.total("seconds by link"):
            counts.setdefault(id(traffic.exposure), []).append(name)
    # The report names aircraft only where it may carry the data itself.
    may_name = results.resolution.scenario.setting("report.attach_data")
    return {
        "samples": [_sample(details[names[0]], may_name, theme) | {"locations": names} for names in samples.values()],
        "counts": [_counts(details[names[0]], theme, names[0]) | {"locations": names} for names in counts.values()],
        "several": len(results.resolution.base) > 1,
        "most_rows": _MOST_ROWS,
    }


def _cells(*values: object) -> list[str]:
    return [f"{v:,.1f}" if isinstance(v, float) else f"{v:,}" if isinstance(v, int) else str(v) for v in values]


def _sample(details: "TrafficDetails", may_name: bool, theme: Theme) -> dict[str, object]:
    from crmspec.data.traffic import summary

    sample, files = details.sample, summary.rows_by_file(details.sample)
    totals = [sum(column) for column in zip(*(row[2:] for row in files), strict=True)]
    flights = [
        _cells(name, row.used, row.outside_band, row.lost, row.cut_short, percent(row.rejected_share))
        for name, row in [*zip(details.sources, sample.by_source, strict=True), ("Together", sample.total)]
    ]
    return {
        "files": [_cells(*row) for row in files[:_MOST_ROWS]]
        + [_cells(f"All {len(files)} files", "", *totals)] * (len(files) > 1),
        "flights": flights if len(details.sources) > 1 else flights[:1],
        "findings": [_cells(rule.value, action, rows) for rule, action, rows in sample.findings.summary()],
        "declared": [
            [*_cells(name, declared, hours, percent(hours / declared)), "Agrees" if agrees else "Does not agree"]
            for name, (declared, hours, agrees) in details.declared.items()
        ],
        "coverage": _coverage(details, theme),
        "share": sample.total.rejected_share,
        "limit": details.limit,
        "approvals": _approvals(details, may_name),
        "table": details.tables["findings"],
    }


def _coverage(details: "TrafficDetails", theme: Theme) -> dict[str, object] | None:
    from crmspec.data.traffic import summary
    from crmspec.data.traffic.rebuild import Guess
    from crmspec.report.chapters.traffic.charts import coverage_bars

    if not (coverage := details.coverage):
        return None
    period, flights = coverage.period, details.sample.flights
    rows, hours = [], {}
    for files, covered, share in sorted(
        zip(coverage.series, coverage.series_hours, coverage.series_together.diagonal(), strict=True),
        key=lambda series: (round(series[2], 6), series[0]),
    )[:_MOST_ROWS]:
        name = summary.series_name(details.sample, details.sources, files).replace("the sample", "The sample", 1)
        days = [summary.date_of(period.first_day + int(day)) for day in covered.any(axis=1).nonzero()[0]]
        rows.append(_cells(name, *(days[:1] + days[-1:] or ("", "")), len(files), percent(share)))
        hours[name] = covered
    return {
        "series": rows,
        "hours": f"{period.within.sum():,}",
        "missing": f"{period.missing.sum():,}" if period.missing.any() else None,
        "paths_short": not coverage.path_days.all(),
        "bars": None if coverage.is_even and not period.missing.any() else coverage_bars(theme, period, hours),
        "guessed": {guess.name: f"{(flights['guess'] == guess).sum():,}" for guess in (Guess.path, Guess.direction)},
        "single": f"{flights['single'].sum():,}",
    }


def _counts(details: "TrafficDetails", theme: Theme, location: str) -> dict[str, object]:
    from crmspec.data.traffic import summary
    from crmspec.report.chapters.traffic.charts import passing_map, traffic_panels

    sample, exposure = details.sample, details.exposure
    flights, days = (
        summary.counted_flights(sample, exposure),
        sorted(hour // 24 for hour in exposure["flights by hour"]),
    )
    hours = exposure.total("seconds by link") / 3600
    types = sorted(summary.by_type(sample, flights).items(), key=lambda row: -row[1][1])
    routes = sorted(summary.by_route(sample, exposure), key=lambda route: -route.hours)
    places = summary.crossings_table(sample, exposure, _MOST_ROWS)
    return {
        "gate": exposure.gate is not None,
        "flights": f"{len(flights):,}",
        "hours": f"{hours:,.1f}",
        "period": [summary.date_of(day).isoformat() for day in (days[0], days[-1])],
        "types": [(name, percent(flown / hours, 2)) for name, (_, flown) in types[:6]],
        "type_count": len(types),
        "panels": traffic_panels(theme, sample, exposure, location),
        "map": passing_map(theme, sample.network, exposure, location),
        "routes": [_cells(*row) for row in routes[:_MOST_ROWS]],
        "more_routes": len(routes) > _MOST_ROWS,
        "months": [_cells(*row) for row in summary.by_month(exposure)],
        "crossing_count": exposure.rules.crossing_count,
        "places": [
            _cells(place, f"{route}, {other}" if route else "", *(value or "" for value in figures), pairs, proximities)
            for place, route, other, *figures, pairs, proximities, _ in places.iter_rows()
        ],
        "same_level": int(exposure.total("same level")),
        "tables": dict(details.tables),
    }


def _approvals(details: "TrafficDetails", may_name: bool) -> dict[str, object] | None:
    if not (approved := details.approved):
        return None
    listed = approved.unapproved.head(_MOST_ROWS * may_name).iter_rows()
    return {
        "share": approved.share,
        "minimum": details.minimum_approved,
        "met": approved.meets(details.minimum_approved),
        "table": details.tables["unapproved"],
        "by_operator": approved.by_operator,
        "flights": approved.flights - approved.approved,
        "aircraft": approved.unapproved.height,
        "listed": [_cells(*(name or "" for name in names), flights) for *names, flights, _, _ in listed],
    }
