"""Single reports: what each counts as, its risk, and the decisions on it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from crmspec.resolve.graph import Terms
from crmspec.resolve.resolution import ResolvedLocation
from crmspec.resolve.rules.events import EVENT_KINDS, PART_LEVEL, each_has_a_risk

if TYPE_CHECKING:
    from crmspec.resolve.sources.deviations.account import Account, Entry

PARTIAL_RISK = "operational.large_deviations_risk"
_MOST_LISTED_WHOLE, _MOST_OF_MANY, _MOST_DRIVERS = 80, 25, 5


@dataclass(frozen=True)
class ShownReport:
    """Levels and sizes are in feet. `no_risk` is the reason, for a report that bears none."""

    name: str
    date: str
    area: str | None
    route: str | None
    cleared: float | None
    observed: float | None
    deviation: float | None
    category: str | None
    no_risk: str | None
    events: float
    wrong_level: bool
    partial: float | None
    direction: str | None
    levels_crossed: float
    crossing_direction: str | None
    minutes: float | None
    assumptions: tuple[str, ...]
    is_counted: bool
    decision: str | None
    repeats: str | None


def accounts_of(resolved: ResolvedLocation) -> list["Account"]:
    return list(resolved.counted["deviations"].details.accounts)


def _shown(resolved: ResolvedLocation, account: "Account", entry: "Entry") -> ShownReport:
    report, treatment, decision = entry.report, entry.treatment, entry.decision
    duration = treatment.duration
    hours = resolved.graph.value(account.at / duration) if isinstance(duration, str) else duration
    return ShownReport(
        name=report.name,
        date=str(report.date or ""),
        area=report.location,
        route=report.route,
        cleared=report.cleared_level,
        observed=report.observed_level,
        deviation=report.deviation,
        category=treatment.category,
        no_risk=treatment.no_risk,
        events=treatment.events,
        wrong_level=treatment.wrong_level,
        partial=treatment.atypical,
        direction=treatment.direction,
        levels_crossed=treatment.levels_crossed,
        crossing_direction=treatment.crossing_direction,
        minutes=None if hours is None else hours * 60,
        assumptions=tuple(treatment.assumptions),
        is_counted=bool(entry.locations),
        decision=("amended" if decision.amended else "confirmed") if decision and not decision.exclude else None,
        repeats=entry.repeats.name if entry.repeats else None,
    )


def _risk_of(resolved: ResolvedLocation, account: "Account", entry: "Entry") -> float | None:
    events = [event for kind in EVENT_KINDS if resolved.graph.has(event := account.event(entry, kind))]
    events = [event for event in events if event.parent != PART_LEVEL or event / "risk" in resolved.used]
    risks = [resolved.graph.value(event / "risk") for event in events]
    return None if not risks or None in risks else float(sum(risks))


def drivers(resolved: ResolvedLocation) -> list[tuple[ShownReport | None, float, float]]:
    """The reports with most risk, each with its risk and share. None stands for a tail fitted to many reports."""
    total = resolved.graph.value("operational.risk")
    if not total or resolved.graph.resolve("operational.risk").inputs == ():
        return []
    risks: list[tuple[ShownReport | None, float]] = [
        (_shown(resolved, account, entry), risk)
        for account in accounts_of(resolved)
        for entry in account.entries
        if (risk := _risk_of(resolved, account, entry))
    ]
    if not each_has_a_risk(Terms(resolved.graph)) and (pooled := resolved.graph.value(PARTIAL_RISK)):
        risks.append((None, pooled))
    risks.sort(key=lambda driver: -driver[1])
    return [(report, risk, risk / total) for report, risk in risks[:_MOST_DRIVERS]]


def listed_reports(locations: Sequence[ResolvedLocation]) -> dict[str, object]:
    """All in the order of their files, or the riskiest of many. One that serves several locations alike has one row."""
    found: dict[tuple[str, str, int, ShownReport], dict[str, float | None]] = defaultdict(dict)
    for resolved in locations:
        for account in accounts_of(resolved):
            for entry in account.entries:
                position = entry.report.position
                key = (account.at, position.file, position.line or 0, _shown(resolved, account, entry))
                found[key][resolved.location] = _risk_of(resolved, account, entry)
    rows = [
        (key[3], list(risks), max((risk for risk in risks.values() if risk is not None), default=None))
        for key, risks in sorted(found.items(), key=lambda item: item[0][:3])
    ]
    is_cut = len(rows) > _MOST_LISTED_WHOLE
    return {
        "rows": sorted(rows, key=lambda row: -(row[2] or 0))[:_MOST_OF_MANY] if is_cut else rows,
        "is_cut": is_cut,
        "count": len({key[:3] for key in found}),
    }


def decisions(locations: Sequence[ResolvedLocation]) -> list[tuple[str, bool, str, str]]:
    """Each report's name, whether it is excluded, the amendments as the scenario has them, and the reason."""
    rows = (
        (name, each.exclude, ", ".join(f"{key}: {value}" for key, value in each.written.items()), each.reason)
        for resolved in locations
        for account in accounts_of(resolved)
        for name, each in account.decisions.items()
    )
    return list(dict.fromkeys(rows))
