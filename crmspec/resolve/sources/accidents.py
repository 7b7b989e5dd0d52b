"""The accident table of a TLS derivation, and the yearly tables of its trends."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from crmspec.errors import InputError, Problem
from crmspec.formatting import listing
from crmspec.model.trend import fit_trend
from crmspec.resolve.counting import Counted, Evidence, Run
from crmspec.resolve.graph import Terms
from crmspec.resolve.rules.tls.counts import ROOT, entries
from crmspec.resolve.term import Name
from crmspec.scenario.sections.tls_derivation import EVERY_CATEGORY

if TYPE_CHECKING:
    from crmspec.data.accidents import Accidents, Conditions, Year

_TABLE = ROOT / "accidents"


def count(t: Terms, run: Run) -> Counted:
    counted = Counted()
    accidents = _read(t, run) if t.has(_TABLE) else None
    if accidents:
        _add_accidents(t, accidents, counted)
    problems: list[Problem] = []
    for trend in t.names(ROOT / "trends"):
        try:
            counted.terms |= _series(t, run, trend, accidents)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    _require_evidence(t, accidents)
    return counted


def _conditions(t: Terms, name: Name) -> "Conditions":
    return tuple((entry.last, tuple(t[entry])) for entry in t.names(name))


def _read(t: Terms, run: Run) -> "Accidents":
    # A derivation from estimates alone does not pay for polars.
    from crmspec.data.accidents import Selection, read_accidents
    from crmspec.resolve.sources.table_settings import table_at

    regions = [(category.last, _conditions(t, category / "region.where")) for category in t.names(ROOT / "categories")]
    selection = Selection(
        tuple(entries(t, ROOT / "categories")),
        tuple(entries(t, ROOT / "phases")),
        t[ROOT / "period.from"],
        t[ROOT / "period.to"],
        _conditions(t, _TABLE / "where"),
        _conditions(t, _TABLE / "where_not"),
        t.get(_TABLE / "outside_period") == "leave_out",
        tuple(region for region in regions if region[1]),
        tuple(entries(t, ROOT / "phase_groups")),
    )
    files, options = table_at(t, _TABLE)
    return run.once(("accidents", files, options, selection), lambda: read_accidents(files, options, selection))


def _add_accidents(t: Terms, accidents: "Accidents", counted: Counted) -> None:
    for category in t.names(ROOT / "categories"):
        seen = {phase: accidents.by_cell[category.last, phase] for phase in entries(t, ROOT / "phases")}
        counted.terms |= {category / "observed" / phase: number for phase, number in seen.items() if number}
        counted.warnings += [
            f"{name} is given, and replaces the {seen[name.last]:,} counted from the accident table. Check this."
            for name in t.names(category / "observed")
            if seen.get(name.last) and np.any(t.graph.value(name) != seen[name.last])
        ]
        if t.has(where := category / "region.where"):
            if not (inside := accidents.in_region[category.last]):
                message = "no accident of this category is in the region, and a factor of zero is no evidence."
                raise t.error(where, f"{message} Correct the filter, or state a regional_factor.")
            counted.terms[category / "region.inside"] = inside
            counted.terms[category / "region.outside"] = sum(seen.values()) - inside
    summary = f"Fatal involvements counted from the accident table: {accidents.by_cell.total():,}."
    if accidents.filtered_out or accidents.outside_period:
        summary += (
            f" Of its {accidents.rows:,} rows, the filters leave out {accidents.filtered_out:,} "
            f"and the period {accidents.outside_period:,}."
        )
    counted.findings.append(summary)
    counted.evidence.append(Evidence(summary))
    counted.warnings += accidents.warnings
    counted.assumptions.append("The accident table is complete for the flights of tls_derivation.period.")
    if any(year is None for _, year in accidents.by_year):
        counted.assumptions.append("Accidents that have no date or year are taken to lie within the period.")
    if accidents.filtered_out or accidents.outside_period:
        counted.assumptions.append("tls_derivation.period.flights covers only what is kept of the accident table.")


def _series(t: Terms, run: Run, trend: Name, accidents: "Accidents | None") -> dict[str, float]:
    from crmspec.data.accidents import read_series
    from crmspec.resolve.sources.table_settings import table_at

    (files, options), events_in_series = table_at(t, trend), not t.has(trend / "categories")
    series = run.once(
        ("series", files, options, events_in_series), lambda: read_series(files, options, events_in_series)
    )
    if accidents and not events_in_series:
        events = _accidents_by_year(t, trend, accidents, series)
    else:
        events = {year: row.events or 0.0 for year, row in series.items()}
    exposure = {year: series[year].exposure for year in events}
    try:
        # The rules fit again. Here a series that no trend fits is refused once, and not for each term.
        fit_trend(list(events), list(events.values()), list(exposure.values()))
    except ValueError as error:
        raise t.error(trend, str(error)) from None
    by_name = {"events": events, "exposure": exposure}
    return {f"{trend}.{name}.{year}": value for name, values in by_name.items() for year, value in values.items()}


def _accidents_by_year(t: Terms, trend: Name, accidents: "Accidents", series: Mapping[int, "Year"]) -> dict[int, float]:
    """For the years of the period alone: outside it, no accident does not mean none."""
    categories, known = set(t[trend / "categories"]), set(entries(t, ROOT / "categories"))
    if EVERY_CATEGORY in categories - known:
        categories = known
    years = range(t[ROOT / "period.from"], t[ROOT / "period.to"] + 1)
    if lacking := [str(year) for year in years if year not in series]:
        raise t.error(
            trend / "table", f"has no exposure for {listing(lacking)}. Add a row for each year of the period."
        )
    if any(accidents.by_year[category, None] for category in categories):
        raise t.error(
            trend / "categories", "the accident table has no dates or years to count by. Add a column of them."
        )
    return {year: sum(accidents.by_year[category, year] for category in categories) for year in years}


def _require_evidence(t: Terms, accidents: "Accidents | None") -> None:
    if accidents and accidents.rows and accidents.rows == accidents.filtered_out + accidents.outside_period:
        message = "the filters and the period leave none of its rows. Correct them."
        raise InputError(*t.error(_TABLE, message).problems, *accidents.warnings)
    kinds = (category / kind for category in t.names(ROOT / "categories") for kind in ("observed", "estimated"))
    if not (accidents and accidents.by_cell.total()) and not any(t.graph.value(n) for k in kinds for n in t.names(k)):
        raise t.error(ROOT, "has no accident and no estimate to derive a target from. Add accidents, or estimates.")
