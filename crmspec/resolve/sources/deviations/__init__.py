"""Events, flight time and the tail of AAD, from reports of large height deviations."""

from collections.abc import Sequence
from dataclasses import dataclass

from crmspec.errors import OutOfRange
from crmspec.model.fitting.aad import AadBins, bin_deviations, fit_aad_tail
from crmspec.resolve.awaited import awaited_tables
from crmspec.resolve.counting import Counted, Run
from crmspec.resolve.graph import Terms
from crmspec.resolve.rules.deviations import REPORTS, UNCLASSED
from crmspec.resolve.rules.events import TAIL, states_large_deviations
from crmspec.resolve.sources.deviations.account import Account, Entry, account_for
from crmspec.resolve.sources.deviations.caveats import caveats_of, sent_nothing
from crmspec.resolve.sources.deviations.hours import movement_terms
from crmspec.resolve.sources.deviations.notes import add_notes, add_side_tables, duplicates_between


@dataclass(frozen=True)
class DeviationDetails:
    accounts: Sequence[Account]
    bins: AadBins | None


def count(t: Terms, run: Run) -> Counted:
    counted = Counted()
    accounts = [account_for(t, at, run) for at in t.names(REPORTS)]
    for account in accounts:
        _add_coverage(t, account, counted)
        for entry in account.entries:
            if not entry.treatment.no_risk:
                _add_events(t, account, entry, counted)
        add_notes(account, counted, bool(awaited_tables(t.graph, account.at)))
    counted.caveats += caveats_of(t, run, accounts)
    if sent_nothing(accounts) and any(account.reports_serve for account in accounts):
        counted.terms |= {account.at / "rows_sent": 0 for account in accounts}
    counted.warnings += duplicates_between(accounts)
    if len(accounts) == 1 and (coverage := accounts[0].coverage) and coverage.hours and not coverage.movements:
        counted.terms["operational.flight_time"] = coverage.hours
    bins = _add_tail(t, accounts, counted)
    add_side_tables(run, accounts, bins, counted)
    counted.details = DeviationDetails(accounts, bins)
    return counted


def _add_coverage(t: Terms, account: Account, counted: Counted) -> None:
    at, coverage = account.at, account.coverage
    counted.terms |= movement_terms(account)
    if account.is_blank or (coverage and not any(coverage.shares.values())):
        counted.unknown.append(at / "covered_time")
        return
    if coverage is None:
        counted.terms |= {at / "months" / month: 1 / len(account.months) for month in account.months}
        return
    counted.terms |= {at / "months" / month: share for month, share in coverage.shares.items()}
    counted.terms[at / "returned_share"] = coverage.share
    if coverage.hours is not None and not coverage.movements:
        if t.states(at / "flight_time"):
            raise t.error(at / "flight_time", "is also in the table of returns. Remove one of the two.")
        counted.terms[at / "covered_time"] = coverage.hours
    if coverage.hours is not None and len(account.returns_serve) > 1:
        counted.terms[at / "locations_served"] = len(account.returns_serve)


def _add_events(t: Terms, account: Account, entry: Entry, counted: Counted) -> None:
    treatment = entry.treatment
    shared = {"reports": account.at.last, "month": entry.report.month, "category": treatment.category or UNCLASSED}
    events: dict[str, dict[str, str | float | None]] = {}
    if treatment.wrong_level or treatment.atypical:
        duration = "duration_from" if isinstance(treatment.duration, str) else "duration"
        events["part_level" if treatment.atypical else "wrong_level"] = {
            "size": treatment.atypical,
            "count": treatment.events,
            duration: treatment.duration,
            "direction": treatment.direction,
        }
    if treatment.levels_crossed:
        levels = treatment.events * treatment.levels_crossed
        events["levels_crossed"] = {"count": levels, "rate": treatment.rate, "direction": treatment.crossing_direction}
        if treatment.levels_crossed > 1:
            events["levels_crossed"]["events"] = treatment.events
    for kind, fields in events.items():
        event = account.event(entry, kind)
        if event / "reports" in counted.terms:
            raise t.error(account.at, f"gives the event {event.last}, as another source does. Rename one of them.")
        counted.terms |= {event / name: value for name, value in (shared | fields).items() if value is not None}


def _add_tail(t: Terms, accounts: Sequence[Account], counted: Counted) -> AadBins | None:
    sizes: list[float] = []
    durations: list[float] = []
    flight_times: list[float] = []
    for account in accounts:
        atypical_times = {index: _atypical_time(t, account, entry) for index, entry in enumerate(account.entries)}
        if lasting := {index: time for index, time in atypical_times.items() if time}:
            counted.terms[account.at / "atypical_time"] = sum(lasting.values())
            sizes += [account.entries[index].treatment.atypical or 0.0 for index in lasting]
            durations += lasting.values()
            flight_times += [_covered_time(t, account)] * len(lasting)
    if not sizes:
        return None
    core = t.get("height_keeping.aad")
    if core is None or not all(flight_times):
        counted.unknown += [TAIL / "sd", TAIL / "ratio"]
        return None
    try:
        bins = bin_deviations(core, sizes, durations, flight_times)
        tail = fit_aad_tail(core, bins)
    except OutOfRange as error:
        if t["operational.partial_deviations"] == "fitted":
            raise t.error(REPORTS, str(error)) from error
        counted.unknown += [TAIL / "sd", TAIL / "ratio"]
        counted.warnings.append(f"{REPORTS}: no tail is fitted for comparison. {error}")
        return None
    counted.terms |= {TAIL / "sd": tail.sd, TAIL / "ratio": tail.weight / float(bins.reported.sum())}
    if states_large_deviations(t):
        counted.assumptions.append("The scenario states its own large deviations, so those reported are only shown.")
    return bins


def _atypical_time(t: Terms, account: Account, entry: Entry) -> float:
    treatment = entry.treatment
    if not treatment.atypical:
        return 0.0
    each = t[account.at / treatment.duration] if isinstance(treatment.duration, str) else treatment.duration
    return treatment.events * (each or 0.0)


def _covered_time(t: Terms, account: Account) -> float:
    """As the rules will find it once these terms have joined the graph; 0 where it is not known."""
    coverage = account.coverage
    if coverage and coverage.hours is not None:
        return coverage.hours
    whole: float = t.get(account.at / "flight_time", 0.0)
    return whole * coverage.share if coverage else whole
