"""One source of reports at one location: what became of each report, and which months it covers."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, replace

from crmspec.data.lhd.categories import LhdCategory
from crmspec.data.lhd.duplicates import likely_duplicates
from crmspec.data.lhd.events import Treatment, TreatmentSettings, treat
from crmspec.data.lhd.movements import Return, with_reported_months, without_movements
from crmspec.data.lhd.reports import LhdReport, LhdReports, read_reports
from crmspec.data.lhd.returns import ReturnsCoverage, coverage, months_from, only_year, read_returns
from crmspec.data.tables import raise_problems
from crmspec.errors import InputError, Problem
from crmspec.resolve.counting import Run
from crmspec.resolve.graph import Terms
from crmspec.resolve.rules.flight_hours import FROM_SAMPLE
from crmspec.resolve.sources.deviations.settings import AppliedDecision, Areas, decisions_at, rules_at
from crmspec.resolve.sources.table_settings import table_at
from crmspec.resolve.term import Name

OUTSIDE_PERIOD = "outside the period"
_NO_REPORTS = LhdReports((), ())


@dataclass(frozen=True)
class Entry:
    """A report that counts at this location, or at none. `repeats` is the report that it may duplicate.

    `could_count` marks one that would bear risk here, if it were dated within the period.
    """

    treatment: Treatment
    locations: tuple[str, ...]
    decision: AppliedDecision | None
    repeats: LhdReport | None
    could_count: bool = False

    @property
    def report(self) -> LhdReport:
        return self.treatment.report


@dataclass(frozen=True)
class Account:
    """`coverage` is None where no returns are stated. `months` is empty where nothing tells the period."""

    at: Name
    table: LhdReports
    scheme: Mapping[str, LhdCategory]
    decisions: Mapping[str, AppliedDecision]
    entries: Sequence[Entry]
    months: Sequence[str]
    coverage: ReturnsCoverage | None
    has_period: bool
    # The months that have a row in the returns, within the period or not.
    returned_months: Set[str]
    # The locations at which each report of the period counts, and all that share a return with this one.
    reports_serve: Set[tuple[str, ...]]
    returns_serve: Set[str]
    months_reported_beside: Set[str | None]

    @property
    def is_blank(self) -> bool:
        """An empty table, or another year's, is evidence of no event only where nil returns say so."""
        coverage = self.coverage
        outside = sum(_is_outside(entry.report, self.months) for entry in self.entries) if self.has_period else 0
        return outside == len(self.table.reports) and (coverage is None or coverage.expects_reports)

    def event(self, entry: Entry, kind: str) -> Name:
        return Name(f"operational.{kind}") / f"{self.at.last}-{entry.report.name}"


def account_for(t: Terms, at: Name, run: Run) -> Account:
    source = table_at(t, at)
    table = run.once(("deviation reports", source), lambda: read_reports(*source) if source[0] else _NO_REPORTS)
    decisions, areas = decisions_at(t, at, table.reports), Areas(t, at, run)
    reports = [r.amended(decisions[r.name].amended) if r.name in decisions else r for r in table.reports]
    rules, repeats = rules_at(t, at, reports), likely_duplicates(reports)
    period = months_from(*t.all(at / "period.from", at / "period.to")) if t.has(at / "period") else []
    entries: list[Entry] = []
    problems: list[Problem] = []
    served: set[tuple[tuple[str, ...], str | None]] = set()
    for index, report in enumerate(reports):
        decision, repeated = decisions.get(report.name), reports[repeats[index]] if index in repeats else None
        left_out = _left_out(report, decision, period)
        try:
            locations = () if left_out else areas.locations(report.location, report.position, "table")
            if not locations:
                treatment = Treatment(report, report.category, no_risk=left_out or "outside the locations")
                could_count = left_out == OUTSIDE_PERIOD and _could_count(report, rules, areas, run)
                entries.append(Entry(treatment, (), decision, repeated, could_count))
                continue
            served.add((locations, report.month))
            if run.location in locations:
                entries.append(Entry(treat(report, rules), locations, decision, repeated))
        except InputError as error:
            problems += error.problems
    every_return, returns_here, sharing = _returns(t, at, run, areas, period, problems)
    raise_problems(problems)
    known = [entry.month for entry in every_return] + _report_months(reports, decisions)
    months = period or (months_from(min(known), max(known)) if known else [])
    covered = coverage(_as_used(t, at, returns_here, table, entries), months) if t.has(at / "returns") else None
    if covered and not table.reports:
        covered = covered.without_reports()
    return Account(
        at,
        table,
        rules.scheme,
        decisions,
        entries,
        months,
        covered,
        has_period=bool(period),
        returned_months={entry.month for entry in every_return},
        reports_serve={locations for locations, _ in served},
        returns_serve=sharing,
        months_reported_beside={month for at, month in served if run.location not in at and sharing.intersection(at)},
    )


def _as_used(t: Terms, at: Name, returns: list[Return], table: LhdReports, entries: Sequence[Entry]) -> list[Return]:
    """The returns, with what the reports tell of them, and without the hours that the scenario takes from elsewhere."""
    dated = ((entry.report.location, month) for entry in entries if entry.locations and (month := entry.report.month))
    returns = with_reported_months(returns, dated)
    if table.says_nil and not table.reports:
        returns = [replace(r, state="nil") if r.inferred and r.state == "received" else r for r in returns]
    if t.has(FROM_SAMPLE):
        return [replace(without_movements(entry), hours=None) for entry in returns]
    return list(map(without_movements, returns)) if t.states(at / "flight_time") else returns


def _could_count(report: LhdReport, rules: TreatmentSettings, areas: Areas, run: Run) -> bool:
    try:
        here = run.location in areas.locations(report.location, report.position, "table")
        return here and not treat(report, rules).no_risk
    except InputError:
        return True


def _left_out(report: LhdReport, decision: AppliedDecision | None, period: Sequence[str]) -> str | None:
    if decision and decision.exclude:
        return "excluded"
    return OUTSIDE_PERIOD if _is_outside(report, period) else None


def _is_outside(report: LhdReport, period: Sequence[str]) -> bool:
    return bool(period and report.month and not period[0] <= report.month <= period[-1])


def _report_months(reports: Sequence[LhdReport], decisions: Mapping[str, AppliedDecision]) -> list[str]:
    return [
        report.month for report in reports if report.month and not _left_out(report, decisions.get(report.name), ())
    ]


def _returns(
    t: Terms, at: Name, run: Run, areas: Areas, period: Sequence[str], problems: list[Problem]
) -> tuple[list[Return], list[Return], set[str]]:
    """All the returns, those for this location, and the locations that those serve."""
    if not t.has(at / "returns"):
        return [], [], set()
    source = table_at(t, at / "returns")
    year = only_year(period)
    every = run.once(("returns", source, year), lambda: read_returns(*source, year) if source[0] else [])
    returns_here = []
    sharing: set[str] = set()
    for entry in every:
        try:
            if run.location in (served := areas.locations(entry.location, entry.position, "returns")):
                returns_here.append(entry)
                sharing.update(served)
        except InputError as error:
            problems += error.problems
    return every, returns_here, sharing
