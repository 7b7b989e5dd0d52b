"""What a reader must know of a source of reports: warnings, assumptions, evidence and the side tables."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

from crmspec.data.lhd.duplicates import likely_duplicates
from crmspec.data.lhd.events import Treatment
from crmspec.data.lhd.movements import ReturnState
from crmspec.data.tables import csv_bytes
from crmspec.formatting import listing, number
from crmspec.model.fitting.aad import AadBins
from crmspec.resolve.counting import Counted, Evidence, Run
from crmspec.resolve.sources.deviations.account import OUTSIDE_PERIOD, Account, Entry
from crmspec.resolve.sources.deviations.caveats import stray_reports

_Row = Mapping[str, str | float | None]

REPORTS_TABLE = "deviation-reports.csv"
_LONG_HOURS = 3


def counts_as(treatment: Treatment) -> str:
    if treatment.no_risk:
        return f"no risk: {treatment.no_risk}"
    parts = []
    if treatment.wrong_level:
        parts.append(", ".join(filter(None, ["wrong level", treatment.direction])))
    if levels := treatment.levels_crossed:
        crossed = f"{levels:g} level{'s' * (levels > 1)} crossed"
        parts.append(", ".join(filter(None, [crossed, treatment.crossing_direction])))
    if treatment.atypical:
        parts.append(
            ", ".join(filter(None, [f"partial deviation of {number(treatment.atypical)} ft", treatment.direction]))
        )
    return (f"{treatment.events:g} × " if treatment.events != 1 else "") + "; ".join(parts)


def remarks(entry: Entry, several_locations: bool) -> list[str]:
    """Each assumption made about a report."""
    found = list(entry.treatment.assumptions)
    if several_locations and len(entry.locations) > 1 and entry.report.location is None:
        found.append("no location, so counted at each")
    if entry.decision and not entry.decision.exclude:
        found.append("amended" if entry.decision.amended else "confirmed")
    return found + ([f"likely duplicate of {entry.repeats.name}"] if entry.repeats else [])


def add_notes(account: Account, counted: Counted, awaited: bool) -> None:
    """Where a form is `awaited`, the core says so, and that explains why nothing is assessed."""
    name, total = account.at.last, len(account.table.reports)
    warnings = [f"{account.at}: {message}" for message in _warnings(account, awaited)]
    counted.warnings += warnings
    counted.assumptions += [*account.table.assumptions, *(f"{account.at}: {text}" for text in _assumptions(account))]
    counted.findings.append(f"{name}: {total:,} reports of large height deviations, each listed in {REPORTS_TABLE}.")
    if account.coverage is None:
        text = f"The {total:,} deviation reports of {name} come with no monthly returns to show that they are complete."
        counted.evidence.append(Evidence(text))
    else:
        states = [state for row in account.coverage.grid.values() for state in row.values()]
        came, due = len(states) - states.count("missing"), len(states) or len(account.months)
        counted.evidence.append(Evidence(f"{came} of the {due} monthly returns of {name} came.", 0 < came == due))


def duplicates_between(accounts: Sequence[Account]) -> list[str]:
    """A warning of one event in two sources, as when each centre's table is a source of its own."""
    if len(accounts) < 2:
        return []
    dated = [(a.at.last, entry) for a in accounts for entry in a.entries if entry.locations and entry.report.date]
    pairs = []
    for later, earlier in likely_duplicates([entry.report for _, entry in dated]).items():
        (source, entry), (other_source, other) = dated[later], dated[earlier]
        if source != other_source and not (entry.decision or other.decision):
            pairs.append(f"{entry.report.name} in {source} of {other.report.name} in {other_source}")
    return [f"operational.reports: {_counted_twice(listing(pairs))}"] if pairs else []


def _counted_twice(pairs: str) -> str:
    return f"likely duplicates are counted: {pairs}. Exclude or confirm each under `decisions`."


def _names(entries: Sequence[Entry]) -> str:
    return listing(entry.report.name for entry in entries)


def _duplicates(account: Account, decided: bool) -> str:
    pairs = [(entry.report.name, entry.repeats.name) for entry in account.entries if entry.repeats]
    return listing(f"{a} of {b}" for a, b in pairs if decided == (a in account.decisions or b in account.decisions))


def _warnings(account: Account, awaited: bool) -> Iterator[str]:
    counted = [entry for entry in account.entries if entry.locations]
    if pairs := _duplicates(account, decided=False):
        yield _counted_twice(pairs)
    in_a_caveat = {entry.report.name for entry in stray_reports(account)}
    outside = [entry for entry in account.entries if entry.treatment.no_risk == OUTSIDE_PERIOD]
    if outside := [entry for entry in outside if entry.report.name not in in_a_caveat]:
        yield f"reports dated outside the period are left out: {_names(outside)}. Check their dates."
    if small := [entry for entry in counted if (entry.treatment.no_risk or "").startswith("under")]:
        yield f"deviations under 300 ft are typical height keeping, and add no risk: {_names(small)}."
    if long := [entry for entry in counted if (entry.report.duration or 0) > _LONG_HOURS and not entry.decision]:
        yield f"reports last over {_LONG_HOURS} h: {_names(long)}. Check the unit, or confirm them under `decisions`."
    if awaited and (account.is_blank or not (account.coverage and account.coverage.grid)):
        return
    if account.is_blank:
        held = "no report of the period" if account.table.reports else "no report"
        yield f"the table holds {held}, and no `returns` say nil for every month, so the risk is not assessed."
        if account.coverage and account.coverage.inferred and not account.table.reports:
            yield "if there was no deviation, write NIL in the first row of the table of reports."
    elif account.coverage:
        yield from _warnings_of_returns(account, counted)
        if account.coverage.hours is None and account.coverage.share and not account.has_period:
            yield f"the flight time is taken to be that of {_span(account)}. State `period`."


def _span(account: Account) -> str:
    return f"{account.months[0]} to {account.months[-1]}"


def _warnings_of_returns(account: Account, counted: Sequence[Entry]) -> Iterator[str]:
    coverage = account.coverage
    assert coverage
    if not any(coverage.shares.values()):
        yield "no return came for any month with flight time, so the risk is not assessed."
        return
    missing = [f"{area} {m}".strip() for area, row in coverage.grid.items() for m in row if row[m] == "missing"]
    if missing:
        yield f"returns are missing for {listing(missing)}. The flight time of those months is left out."
    by_state: dict[ReturnState, list[Entry]] = {"received": [], "nil": [], "missing": []}
    for entry in counted:
        if entry.report.month:
            by_state[coverage.state(entry.report.location, entry.report.month)].append(entry)
    for state in ("nil", "missing"):
        if by_state[state]:
            yield f"reports fall in a month whose return is {state}: {_names(by_state[state])}. They are counted."


def _assumptions(account: Account) -> Iterator[str]:
    if pairs := _duplicates(account, decided=True):
        yield f"a decision settles these likely duplicates: {pairs}."
    for name, decision in account.decisions.items():
        if decision.exclude or decision.amended:
            yield f"{name} is {'excluded' if decision.exclude else 'amended'}. {decision.reason}"
    by_assumption: dict[str, list[Entry]] = defaultdict(list)
    for entry in account.entries:
        for assumption in entry.treatment.assumptions:
            by_assumption[assumption].append(entry)
    yield from (f"{assumption}: {_names(entries)}." for assumption, entries in by_assumption.items())
    if account.coverage and account.coverage.inferred:
        yield "no column says which returns came, so the reports are taken to be complete for each month with figures."
    if account.months and (account.coverage is None or (account.coverage.hours is None and account.coverage.share)):
        areas = listing(account.coverage.grid) if account.coverage and len(account.coverage.grid) > 1 else ""
        among = f", and among {areas}" if areas else ""
        yield f"the flight time is taken to be spread evenly over the months from {_span(account)}{among}."


def add_side_tables(run: Run, accounts: Sequence[Account], bins: AadBins | None, counted: Counted) -> None:
    """The locations of a case fill one table of each kind, which is written once all have been counted."""
    shared: dict[str, dict[str, list[_Row]]] = run.once(("deviation tables", run.case), dict)
    tables_here = {REPORTS_TABLE: [_row(run, account, entry) for account in accounts for entry in account.entries]}
    if bins:
        tables_here["atypical-aad.csv"] = _bin_rows(run, bins)
    for name, rows in tables_here.items():
        if rows:
            shared.setdefault(name, {}).setdefault(run.location, rows)
            counted.tables[name] = partial(_write, shared[name])


def _write(by_location: dict[str, list[_Row]], path: Path) -> None:
    rows = list({tuple(row.values()): row for location_rows in by_location.values() for row in location_rows}.values())
    path.write_bytes(csv_bytes({heading: [row[heading] for row in rows] for heading in rows[0]}))


def _row(run: Run, account: Account, entry: Entry) -> _Row:
    report = entry.report
    return {
        "source": account.at.last,
        "report": report.name,
        "file": report.position.file,
        "row": report.position.line,
        "date": str(report.date or ""),
        "category": entry.treatment.category,
        "cause": report.cause,
        "counted at": run.location if entry.locations else "",
        "counts as": counts_as(entry.treatment),
        "assumptions": "; ".join(remarks(entry, len(run.locations) > 1)),
        "reason for the decision": entry.decision.reason if entry.decision else "",
    }


def _bin_rows(run: Run, bins: AadBins) -> list[_Row]:
    columns = {
        "from (ft)": bins.lows,
        "to (ft)": bins.lows[1:],
        "typical": bins.typical,
        "typical and atypical": bins.combined,
        "typical or beyond": bins.typical_or_beyond,
        "typical and atypical or beyond": bins.combined_or_beyond,
    }
    return [
        {"location": run.location} | {heading: float(values[index]) for heading, values in columns.items()}
        for index in range(len(bins.lows) - 1)
    ]
