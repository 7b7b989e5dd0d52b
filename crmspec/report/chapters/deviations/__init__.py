"""The reports of large height deviations: what became of each, and where their risk comes from."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from crmspec.assessments import ASSESSMENTS
from crmspec.formatting import listing, number, percent, scientific
from crmspec.local_risk import LocalRisk, worst_first
from crmspec.model.distributions import Mixture, sd_of
from crmspec.report.chapters.deviations.charts import rolling_risk, tails
from crmspec.report.theme import Theme
from crmspec.resolve.graph import Terms
from crmspec.resolve.resolution import ResolvedLocation
from crmspec.resolve.rules.deviations import UNCLASSED
from crmspec.resolve.rules.events import EVENT_KINDS, PART_LEVEL, TAIL, each_has_a_risk
from crmspec.resolve.term import Name
from crmspec.results.results import Results

_MOST_REPORTS, _MOST_DRIVERS, _MOST_COLUMNS, _MOST_BINS = 150, 5, 8, 30
_PARTIAL_RISK = "operational.large_deviations_risk"
_STATES = {"received": "●", "nil": "○", "missing": "✗"}
_COLUMNS = ("Report", "Date", "Location", "Route", "Levels", "Cat.", "Counts as", "Assumptions", "Risk")
Locations = Mapping[str, ResolvedLocation]


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    locations = {
        location: resolved
        for location, resolved in results.resolution.base.items()
        if "deviations" in resolved.counted and resolved.counted["deviations"].details
    }
    if not locations:
        return None
    by_risk = [risk.location for risk in worst_first(map(_operational_risk, locations.values()))]
    shown = {location: resolved for location, resolved in locations.items() if location in by_risk[:_MOST_COLUMNS]}
    worst, reports = locations[by_risk[0]], _reports(locations)
    return {
        "several": len(results.resolution.base) > 1,
        "worst": by_risk[0],
        "locations": [_location_row(location, resolved) for location, resolved in locations.items()],
        "columns": list(shown) if len(results.resolution.base) > 1 else ["Risk"],
        "some_locations": len(shown) < len(locations),
        "drivers": _drivers(worst),
        "categories": _by_category(shown),
        "months": _by_month(shown),
        "rolling": rolling_risk(theme, shown),
        "grids": list(_grids(locations)),
        "report_columns": [(title, index) for index, title in enumerate(_COLUMNS) if any(r[index] for r in reports)],
        "reports": reports[:_MOST_REPORTS],
        "more_reports": max(len(reports) - _MOST_REPORTS, 0),
        "decisions": _decisions(locations),
        "partial": _partial([locations[location] for location in by_risk]),
        "tail": _tail(results, theme, [locations[location] for location in by_risk]),
    }


def _operational_risk(resolved: ResolvedLocation) -> LocalRisk:
    """Only to put the locations in order: an unknown risk goes last, and an unknown TLS is taken as ICAO's."""
    total, value = ASSESSMENTS["vertical_total"], resolved.graph.value
    return LocalRisk(value("operational.risk") or 0.0, value(total.tls) or float(total.default_tls), resolved.location)


def _accounts(resolved: ResolvedLocation) -> list[Any]:
    return list(resolved.counted["deviations"].details.accounts)


def _risk_text(risk: float | None) -> str:
    return "–" if risk is None else scientific(risk)


def _risk_of(resolved: ResolvedLocation, account: Any, entry: Any) -> float | None:
    events = [event for kind in EVENT_KINDS if resolved.graph.has(event := account.event(entry, kind))]
    events = [event for event in events if event.parent != PART_LEVEL or event / "risk" in resolved.used]
    risks = [resolved.graph.value(event / "risk") for event in events]
    return None if not risks or None in risks else float(sum(risks))


def _location_row(location: str, resolved: ResolvedLocation) -> list[str]:
    accounts, value = _accounts(resolved), resolved.graph.value
    hours = [value(account.at / "covered_time") for account in accounts]
    factor = value("operational.under_reporting_factor")
    reports = sum(bool(entry.locations) for account in accounts for entry in account.entries)
    return [
        location,
        str(reports) if reports or any(hours) else "–",
        " and ".join(number(time, 5) if time else "none" for time in hours),
        _risk_text(value("operational.risk")),
        _risk_text(value("vertical.operational_allowance")),
        "–" if factor is None else number(factor, 3),
    ]


def _drivers(resolved: ResolvedLocation) -> list[list[str]]:
    total = resolved.graph.value("operational.risk")
    if not total or resolved.graph.resolve("operational.risk").inputs == ():
        return []
    from crmspec.resolve.sources.deviations.notes import counts_as

    drivers = [
        (risk, entry.report.name, str(entry.report.date or ""), counts_as(entry.treatment))
        for account in _accounts(resolved)
        for entry in account.entries
        if (risk := _risk_of(resolved, account, entry))
    ]
    if not each_has_a_risk(Terms(resolved.graph)) and (pooled := resolved.graph.value(_PARTIAL_RISK)):
        drivers.append((pooled, "Tail of AAD", "", "all deviations of part of a level"))
    drivers.sort(key=lambda driver: -driver[0])
    return [[*texts, scientific(risk), percent(risk / total, 2)] for risk, *texts in drivers[:_MOST_DRIVERS]]


def _sums(locations: Locations, collection: str) -> dict[str, list[str]]:
    """The risk of each entry of the collection, by location."""
    prefix = f"operational.{collection}."
    terms = sorted(
        {n for resolved in locations.values() for n in resolved.used if n.startswith(prefix) and n.endswith(".risk")}
    )
    return {
        name.split(".")[2]: [
            _risk_text(resolved.graph.value(name)) if name in resolved.used else "" for resolved in locations.values()
        ]
        for name in terms
    }


def _by_category(locations: Locations) -> list[list[str]]:
    titles = {
        code: c.title for resolved in locations.values() for a in _accounts(resolved) for code, c in a.scheme.items()
    }
    sums = _sums(locations, "categories")
    if set(sums) <= {UNCLASSED}:
        return []
    return [[f"{code}: {titles[code]}" if code in titles else code, *risks] for code, risks in sums.items()]


def _by_month(locations: Locations) -> list[list[str]]:
    return [[month, *risks] for month, risks in _sums(locations, "months").items()]


def _grids(locations: Locations) -> Iterator[dict[str, object]]:
    """A row for each area and year, so that any period fits the page."""
    by_source: dict[str, dict[str, Mapping[str, str]]] = defaultdict(dict)
    for location, resolved in locations.items():
        for account in _accounts(resolved):
            if account.coverage:
                grid = account.coverage.grid or {location: dict.fromkeys(account.months, "missing")}
                by_source[account.at.last] |= {area or location: states for area, states in grid.items()}
    for source, areas in by_source.items():
        rows = [
            {"area": area, "year": year, "states": [states.get(f"{year}-{month:02}") for month in range(1, 13)]}
            for area, states in areas.items()
            for year in dict.fromkeys(month[:4] for month in states)
        ]
        yield {"source": source, "rows": rows, "signs": _STATES}


def _levels(report: Any) -> str:
    cleared, observed = (
        "?" if ft is None else f"{ft / 100:.0f}" for ft in (report.cleared_level, report.observed_level)
    )
    if "?" in (cleared, observed) and report.deviation is not None:
        return f"{number(report.deviation)} ft"
    return "" if cleared == observed == "?" else f"{cleared}→{observed}"


def _reports(locations: Locations) -> list[list[str]]:
    """A report that serves several locations alike has one row, with the highest of its risks."""
    from crmspec.resolve.sources.deviations.notes import counts_as, remarks

    found: dict[tuple[Any, ...], dict[str, float | None]] = defaultdict(dict)
    for location, resolved in locations.items():
        for account in _accounts(resolved):
            for entry in account.entries:
                report, duration = entry.report, entry.treatment.duration
                hours = resolved.graph.value(account.at / duration) if isinstance(duration, str) else duration
                cells = (
                    report.name,
                    str(report.date or ""),
                    report.route or "",
                    _levels(report),
                    entry.treatment.category or "",
                    counts_as(entry.treatment) + ("" if hours is None else f", {number(hours * 60, 3)}\u00a0min"),
                    "; ".join(remarks(entry, len(locations) > 1)),
                )
                found[account.at, report.position, report.location, cells][location] = _risk_of(
                    resolved, account, entry
                )
    return [
        [*cells[:2], area or (listing(risks, 3) if len(locations) > 1 else ""), *cells[2:], _highest(risks, cells[5])]
        for (_, _, area, cells), risks in sorted(found.items(), key=lambda f: (f[0][0], f[0][1].file, f[0][1].line))
    ]


def _highest(risks: Mapping[str, float | None], counts_as: str) -> str:
    if "partial" in counts_as and all(risk is None for risk in risks.values()):
        return "in the tail"
    return _risk_text(max((risk for risk in risks.values() if risk is not None), default=None))


def _decisions(locations: Locations) -> list[tuple[str, str, str]]:
    rows = []
    for account in (account for resolved in locations.values() for account in _accounts(resolved)):
        for name, decision in account.decisions.items():
            changes = ", ".join(f"{field.replace('_', ' ')} {value}" for field, value in decision.written.items())
            what = "Excluded" if decision.exclude else f"Amended: {changes}" if changes else "Confirmed"
            rows.append((name, what, decision.reason))
    return list(dict.fromkeys(rows))


def _partial(locations: list[ResolvedLocation]) -> dict[str, object] | None:
    """The deviations that have risks of their own, in bands of size, at the first location that has any."""
    resolved = next(
        (at for at in locations if each_has_a_risk(Terms(at.graph)) and at.graph.value(_PARTIAL_RISK)), None
    )
    if resolved is None:
        return None
    value = resolved.graph.value
    bands: dict[int, list[Name]] = defaultdict(list)
    for event in resolved.graph.names(PART_LEVEL):
        bands[int(value(event / "size") / 100 + 0.5) * 100].append(event)
    rows = []
    for size, events in sorted(bands.items()):
        minutes = 60 * sum(value(event / "count") * value(event / "duration") for event in events)
        count, risk = (sum(value(event / key) for event in events) for key in ("count", "risk"))
        overlap = max(value(event / "overlap") for event in events)
        rows.append(
            [f"{size - 50} to {size + 50}", number(count), number(minutes, 3), number(overlap, 3), scientific(risk)]
        )
    return {"location": resolved.location, "rows": rows, "risk": scientific(value(_PARTIAL_RISK))}


def _tail(results: Results, theme: Theme, locations: list[ResolvedLocation]) -> dict[str, object] | None:
    resolved = next((resolved for resolved in locations if resolved.counted["deviations"].details.bins), None)
    if resolved is None:
        return None
    bins, value = resolved.counted["deviations"].details.bins, resolved.graph.value
    curves = {"Fitted tail": (value(TAIL / "aad"), value(TAIL / "pz")), **_stated_tails(results, resolved)}
    columns = (bins.typical, bins.combined, bins.typical_or_beyond, bins.combined_or_beyond)
    last = max(index for index, share in enumerate(bins.reported) if share)
    chosen = [index for index in range(last + 1) if last < _MOST_BINS or bins.reported[index]]
    return {
        "location": resolved.location,
        "weight": value(TAIL / "weight"),
        "sd": value(TAIL / "sd"),
        "in_use": TAIL / "aad" in resolved.graph.closure(["operational.risk"]),
        "bins": [
            [f"{bins.lows[i]:.0f} to {bins.lows[i + 1]:.0f}", *(number(c[i], 4 if c[i] > 1e-3 else 2) for c in columns)]
            for i in chosen
        ],
        "overlaps": [[name, _risk_text(pz)] for name, (_, pz) in curves.items()]
        + [["Each deviation by itself", _risk_text(value("operational.large_deviations.pz"))]]
        * each_has_a_risk(Terms(resolved.graph)),
        "chart": tails(theme, bins, {name: curve for name, (curve, _) in curves.items()}),
    }


def _stated_tails(results: Results, base: ResolvedLocation) -> dict[str, tuple[Any, float | None]]:
    """Each other distribution that the scenario states for this location: in a comparison, a case or the base."""
    name, resolution = "operational.large_deviations.aad", results.resolution
    graphs = {
        title: locations[base.location].graph
        for title, locations in resolution.compared.items()
        if base.location in locations
    }
    variants = {"As the scenario states": base.graph} | graphs
    variants |= {case: at[base.location].graph for case, at in resolution.cases.items() if case and base.location in at}
    found: dict[Any, tuple[str, float | None]] = {}
    for title, graph in variants.items():
        if name in graph.sections and (aad := graph.value(name)) and aad not in found:
            sd, weight = _tail_parameters(aad)
            label = f"Stated: sd {number(sd)} ft, weight {number(weight, 3)}" if weight else title
            found[aad] = (label, graph.value("operational.large_deviations.pz"))
    return {title: (aad, pz) for aad, (title, pz) in found.items()}


def _tail_parameters(aad: Any) -> tuple[float, float]:
    """The sd and weight of the lighter part of a mixture of two, and zeros for any other distribution."""
    if not isinstance(aad, Mixture) or len(aad.parts) != 2:
        return 0.0, 0.0
    weight, part = min(aad.parts, key=lambda part: float(part[0]))
    return float(sd_of(part)), float(weight)
