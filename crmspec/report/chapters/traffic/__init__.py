"""The traffic samples: where they came from, what cleaning did, and what was counted."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from crmspec.formatting import percent
from crmspec.report.location_order import MOST_ROWS, in_detail, riskiest_first
from crmspec.report.theme import Theme
from crmspec.results.results import Results

if TYPE_CHECKING:
    from crmspec.resolve.sources.traffic import TrafficDetails

_MOST_ROWS = 20


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    counted = {resolved.location: resolved.counted.get("traffic") for resolved in riskiest_first(results)}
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
    every_sample = [(names, details[names[0]]) for names in samples.values()]
    every_count = [(names, details[names[0]]) for names in counts.values()]
    return {
        "qualities": [(names, _quality(traffic)) for names, traffic in every_sample],
        "findings": _findings([traffic for _, traffic in every_sample]),
        "declared": _declared(every_sample),
        "samples": [_sample(each, may_name, theme) | {"locations": names} for names, each in in_detail(every_sample)],
        "totals": [(names, each.exposure.gate is not None, _totals(each)) for names, each in every_count],
        "counts": [_counts(each, theme, names[0]) | {"locations": names} for names, each in in_detail(every_count)],
        "several": len(results.resolution.base) > 1,
        "most_rows": _MOST_ROWS,
        "most_locations": MOST_ROWS,
    }


def _cells(*values: object) -> list[str]:
    return [f"{v:,.1f}" if isinstance(v, float) else f"{v:,}" if isinstance(v, int) else str(v) for v in values]


def _quality(details: "TrafficDetails") -> dict[str, object]:
    total, coverage, approved = details.sample.total, details.coverage, details.approved
    return {
        "rows": sum(file.rows for file in details.sample.files),
        "flights": total.used,
        "share": total.rejected_share,
        "limit": details.limit,
        "missing_hours": int(coverage.period.missing.sum()) if coverage else None,
        "approved": (approved.share, approved.meets(details.minimum_approved)) if approved else None,
    }


def _findings(samples: Sequence["TrafficDetails"]) -> list[tuple[str, str, str, str]]:
    """Over all the samples: each rule's name and text, what was done, and the number of rows."""
    counts = Counter[tuple[str, str, str]]()
    for sample in {id(details.sample): details.sample for details in samples}.values():
        for rule, action, rows in sample.findings.summary():
            counts[rule.name, rule.value, action] += rows
    return [(*finding, f"{rows:,}") for finding, rows in counts.most_common()]


def _declared(samples: Sequence[tuple[list[str], "TrafficDetails"]]) -> list[tuple[list[str], list[str], bool]]:
    """The locations, the cells, and whether the times agree. Those that do not come first."""
    rows = [
        (names, _cells(name, declared, hours, percent(hours / declared)), agrees)
        for names, details in samples
        for name, (declared, hours, agrees) in details.declared.items()
    ]
    return sorted(rows, key=lambda row: row[2])


def _totals(details: "TrafficDetails") -> list[str]:
    from crmspec.data.traffic import summary

    months = summary.by_month(details.exposure)
    return _cells(*map(sum, zip(*(month[1:] for month in months), strict=True)))


def _sample(details: "TrafficDetails", may_name: bool, theme: Theme) -> dict[str, object]:
    from crmspec.data.traffic import summary

    sample, files = details.sample, summary.rows_by_file(details.sample)
    totals = [sum(column) for column in zip(*(row[2:] for row in files), strict=True)]
    flights = [
        _cells(name, row.used, row.outside_band, row.lost, row.cut_short, percent(row.rejected_share))
        for name, row in [*zip(details.sources, sample.by_source, strict=True), ("", sample.total)]
    ]
    return {
        "files": [_cells(*row) for row in files[:_MOST_ROWS]],
        "file_count": len(files),
        "file_totals": _cells(*totals),
        "flights": flights[:-1][:MOST_ROWS],
        "flight_totals": flights[-1][1:] if len(details.sources) > 1 else None,
        "coverage": _coverage(details, theme),
        "share": sample.total.rejected_share,
        "limit": details.limit,
        "approvals": _approvals(details, may_name),
        "table": details.tables["findings"],
    }


def _series_name(details: "TrafficDetails", files: list[int]) -> str:
    """The samples whose files these are, if they are all of them; or else the first file."""
    sources = {details.sample.files[file].source for file in files}
    if len(files) == sum(file.source in sources for file in details.sample.files):
        return ", ".join(details.sources[source] for source in sorted(sources)[:3]) + ", …" * (len(sources) > 3)
    return details.sample.files[min(files)].name + ", …" * (len(files) > 1)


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
        name = _series_name(details, files)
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
