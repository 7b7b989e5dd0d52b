"""The reports of large height deviations: what became of each, and where their risk comes from."""

from collections.abc import Sequence

from crmspec.assessments import ASSESSMENTS
from crmspec.local_risk import LocalRisk, worst_first
from crmspec.report.chapters.deviations.charts import rolling_risk
from crmspec.report.chapters.deviations.partial import fitted_tail, partial_by_size
from crmspec.report.chapters.deviations.reports import accounts_of, decisions, drivers, listed_reports
from crmspec.report.location_order import MOST_ROWS
from crmspec.report.theme import Theme
from crmspec.resolve.resolution import ResolvedLocation
from crmspec.results.results import Results

_MOST_CURVES, _MOST_COMPLETE_RETURNS = 6, 12


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    base = results.resolution.base
    reporting = [at for at in base.values() if "deviations" in at.counted and at.counted["deviations"].details]
    if not reporting:
        return None
    locations = [base[risk.location] for risk in worst_first(map(_operational_risk, reporting))]
    return {
        "several": len(base) > 1,
        "most_rows": MOST_ROWS,
        "locations": list(map(_location_row, locations)),
        "drivers": drivers(locations[0]),
        "rolling": rolling_risk(theme, {resolved.location: resolved for resolved in locations[:_MOST_CURVES]}),
        "most_curves": _MOST_CURVES,
        "returns": _returns(reporting),
        "reports": listed_reports(reporting),
        "decisions": decisions(reporting),
        "partial": partial_by_size(locations),
        "tail": fitted_tail(results, theme, locations),
    }


def _operational_risk(resolved: ResolvedLocation) -> LocalRisk:
    """Only to put the locations in order: an unknown risk goes last, and an unknown TLS is taken as ICAO's."""
    total, value = ASSESSMENTS["vertical_total"], resolved.graph.value
    return LocalRisk(value("operational.risk") or 0.0, value(total.tls) or float(total.default_tls), resolved.location)


def _location_row(resolved: ResolvedLocation) -> dict[str, object]:
    accounts, value = accounts_of(resolved), resolved.graph.value
    hours = [value(account.at / "covered_time") for account in accounts]
    reports = sum(bool(entry.locations) for account in accounts for entry in account.entries)
    return {
        "name": resolved.location,
        "reports": reports if reports or any(hours) else None,
        "hours": hours,
        "risk": value("operational.risk"),
        "allowance": value("vertical.operational_allowance"),
        "factor": value("operational.under_reporting_factor"),
    }


def _returns(locations: Sequence[ResolvedLocation]) -> dict[str, object] | None:
    """A row for each source, area and year, so that any period fits the page. Of many, only those with a gap."""
    grids = {
        (account.at.last, area or resolved.location): states
        for resolved in locations
        for account in accounts_of(resolved)
        if account.coverage
        for area, states in (account.coverage.grid or {"": dict.fromkeys(account.months, "missing")}).items()
    }
    if not grids:
        return None
    by_year = {
        (source, area, year): [states.get(f"{year}-{month:02}") for month in range(1, 13)]
        for (source, area), states in grids.items()
        for year in dict.fromkeys(month[:4] for month in states)
    }
    only_gaps = len(by_year) > _MOST_COMPLETE_RETURNS
    rows = [(*key, states) for key, states in by_year.items() if not only_gaps or "missing" in states]
    due = [state for states in grids.values() for state in states.values()]
    return {
        "due": len(due),
        "nil": due.count("nil"),
        "missing": due.count("missing"),
        "by_source": len({source for source, _ in grids}) > 1,
        "only_gaps": only_gaps,
        "rows": rows,
    }
