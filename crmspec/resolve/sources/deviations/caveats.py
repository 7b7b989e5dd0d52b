"""What a source of reports shows of its own gaps, where they could hide risk."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

from crmspec.data.lhd.returns import ReturnsCoverage, months_from
from crmspec.data.names import fold
from crmspec.formatting import listing
from crmspec.resolve.caveat import Caveat, Worst, caveat_id
from crmspec.resolve.counting import Run
from crmspec.resolve.graph import Terms
from crmspec.resolve.rules.events import states_large_deviations
from crmspec.resolve.sources.deviations.account import Account, Entry
from crmspec.resolve.sources.deviations.hours import hours_caveats
from crmspec.resolve.sources.shared_hours import shared_hours, stated_hours
from crmspec.scenario.tree import Branch

_RISK = ("operational.risk",)
# A table with reports in this many months of another year is a longer log, and those dates are no typing errors.
# Nor are dates up to this many months from the period: a table is often taken some weeks after its period ends.
_MONTHS_OF_A_LOG = 3


def caveats_of(t: Terms, run: Run, accounts: Sequence[Account]) -> Iterator[Caveat]:
    for account in accounts:
        yield from hours_caveats(t, run, account)
        if not account.is_blank:
            yield from _no_duration(t, account)
            yield from _outside_the_period(account)
            yield from _shared_hours(run, account)
            if account.coverage and any(account.coverage.shares.values()):
                yield from _lost_reports(account, account.coverage)
                yield from _nil_for_some_months(account, account.coverage)
                yield from _unknown_period(account, account.coverage)
    if sent_nothing(accounts):
        reason = "No deviation report counts here, and no monthly returns say that there was none."
        remedy = "Check that none is lost, and add `returns` with nil for those months."
        # The verdict follows the worst location, and a quiet one is usual in a table with reports of the others.
        if any(account.reports_serve for account in accounts):
            t.warn(f"{reason} {remedy}")
        else:
            yield Caveat("no-reports-at-location", reason, remedy, touches=_RISK)


def sent_nothing(accounts: Sequence[Account]) -> bool:
    """The tables have reports, none of them from this location, and it has no monthly returns."""
    return not any(a.is_blank or a.coverage or any(e.locations or e.decision for e in a.entries) for a in accounts)


def _names(entries: Sequence[Entry]) -> str:
    return listing(entry.report.name for entry in entries)


def _no_duration(t: Terms, account: Account) -> Iterator[Caveat]:
    def needs_time(entry: Entry) -> bool:
        if entry.treatment.atypical:
            return not states_large_deviations(t)
        return bool(t["operational.model"] == "conventional") and not t.states("operational.wrong_level_risk")

    instant = [e for e in account.entries if e.treatment.duration == 0 and not e.treatment.levels_crossed]
    if not (doubtful := [entry for entry in instant if not entry.decision and needs_time(entry)]):
        return
    stand_in = t.get(account.at / "default_duration")
    events = [account.event(e, "part_level" if e.treatment.atypical else "wrong_level") for e in doubtful]
    # A fitted tail does not follow the duration of one report.
    fitted = any(entry.treatment.atypical for entry in doubtful) and t["operational.partial_deviations"] == "fitted"
    yield Caveat(
        caveat_id("zero-duration", account.at.last),
        f"Reports of {account.at.last} have a duration of 0, so they add no risk: {_names(doubtful)}.",
        "If 0 stands for unknown, empty the cell; otherwise confirm them under `decisions`.",
        () if fitted or not stand_in else tuple(Worst(event / "duration", at_least=stand_in) for event in events),
        _RISK,
    )


def stray_reports(account: Account) -> list[Entry]:
    """The reports that would bear risk, and whose date outside the period may be a typing error."""
    if account.is_blank or not account.has_period:
        return []
    months: dict[str, set[str]] = defaultdict(set)
    for month in filter(None, (report.month for report in account.table.reports)):
        if month not in account.months:
            months[month[:4]].add(month)

    def adjoins(month: str) -> bool:
        between = (month, account.months[0]) if month < account.months[0] else (account.months[-1], month)
        return len(months_from(*between)) - 1 <= _MONTHS_OF_A_LOG

    return [
        entry
        for entry in account.entries
        if entry.could_count and not entry.decision and (month := entry.report.month or "")
        if month not in account.returned_months and len(months[month[:4]]) < _MONTHS_OF_A_LOG and not adjoins(month)
    ]


def _outside_the_period(account: Account) -> Iterator[Caveat]:
    if strays := stray_reports(account):
        yield Caveat(
            caveat_id("outside-period", account.at.last),
            f"Reports of {account.at.last} are dated outside the period, and are left out: {_names(strays)}.",
            "Correct their dates, or confirm them under `decisions`.",
            touches=_RISK,
        )


def _files(tree: Branch, at: str) -> object:
    table = tree.value(f"{at}.table") or tree.value(at)
    return table and ([file.name for file in table.files], tree.value(f"{at}.sheet"))


def _shared_hours(run: Run, account: Account) -> Iterator[Caveat]:
    if len(run.locations) < 2 or not any(not entry.treatment.no_risk for entry in account.entries):
        return
    at, tree = account.at, run.trees[run.location]

    def has_these_hours(location: str, other: Branch) -> bool:
        sources = [f"operational.reports.{name}" for name in other.children("operational.reports")]
        if account.coverage and account.coverage.hours is not None:
            returns = [_files(other, f"{source}.returns") for source in sources]
            return location in account.returns_serve and _files(tree, at / "returns") in returns
        return stated_hours(tree, at) in filter(None, (stated_hours(other, source) for source in sources))

    def has_these_reports(location: str, other: Branch) -> bool:
        tables = [_files(other, f"operational.reports.{name}") for name in other.children("operational.reports")]
        alike = all((location in served) == (run.location in served) for served in account.reports_serve)
        return alike and _files(tree, at) in tables

    if others := [each[0] for each in run.trees.items() if has_these_hours(*each) and not has_these_reports(*each)]:
        yield shared_hours(run.location, others, _RISK)


def _lost_reports(account: Account, coverage: ReturnsCoverage) -> Iterator[Caveat]:
    """A report from a place that the returns do not name may belong to any of them."""
    areas = {fold(area) for area in coverage.grid}
    area_months = ((fold(entry.report.location or ""), entry.report.month) for entry in account.entries)
    reported = {(area_name if area_name in areas else "", month) for area_name, month in area_months}
    # A return that serves several locations is answered by a report at any of them.
    reported |= {("", month) for month in account.months_reported_beside}
    empty = [
        f"{area} {month}".strip()
        for area, row in coverage.grid.items()
        for month, state in row.items()
        if state == "received" and (area, month) not in coverage.inferred
        if reported.isdisjoint(product((fold(area), ""), (month, None)))
    ]
    if empty:
        yield Caveat(
            caveat_id("return-without-report", account.at.last),
            f"A return was received for {listing(empty)}, but the table of {account.at.last} has no report then.",
            "Add the report, or write nil in the returns.",
            touches=_RISK,
        )


def _nil_for_some_months(account: Account, coverage: ReturnsCoverage) -> Iterator[Caveat]:
    months, nils = len({month for _, month in coverage.inferred}), account.table.dated_nils
    if not account.table.reports and 0 < nils < months:
        yield Caveat(
            caveat_id("dated-nil", account.at.last),
            f"All {months} months of {account.at.last} are taken to have no deviation, but the table says NIL for only "
            f"{nils} date{'s' * (nils > 1)}.",
            "If NIL is for the whole period, remove its date. Otherwise say in the returns which months are missing.",
            touches=_RISK,
        )


def _unknown_period(account: Account, coverage: ReturnsCoverage) -> Iterator[Caveat]:
    months = len(account.months)
    if coverage.hours is None and not account.has_period and months % 12:
        whole_years = 12 * math.ceil(months / 12)
        yield Caveat(
            caveat_id("no-period", account.at.last),
            f"The returns and reports of {account.at.last} run from {account.months[0]} to {account.months[-1]}. If "
            f"the flight time is that of {whole_years} months, the others count as months without events.",
            f"State {account.at}.period.",
            (Worst(account.at / "returned_share", times=months / whole_years),),
        )
