"""The tables of large height deviations: their counts, and the places that they point to."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, TypeVar, get_args

from crmspec.data.names import identifier, name_words
from crmspec.resolve.resolution import ResolvedLocation
from crmspec.resolve.rules.events import EVENT_KINDS
from crmspec.resolve.term import Term
from crmspec.results.region import operational_region
from crmspec.results.regional_rows import DeviationRow, HotSpotKind, HotSpotRow, ReportTotals

if TYPE_CHECKING:
    from crmspec.resolve.sources.deviations.account import Account, Entry

_Key = TypeVar("_Key", bound=Hashable)
_KINDS_OF_UNIT = frozenset({"acc", "uac", "oac", "oacc", "fic", "fir", "uir", "control", "centre", "center"})


@dataclass(frozen=True)
class _Counted:
    """A report where it counts. `hours` is the time of all its events, and `risk` is None where it has no figure."""

    entry: "Entry"
    name: str
    locations: tuple[str, ...]
    hours: float
    risk: float | None


def report_tables(locations: Mapping[str, ResolvedLocation]) -> dict[str, Sequence[object]]:
    """None of them where any reports are withheld, since a part would pass for the whole."""
    sources = {at: each.counted["deviations"] for at, each in locations.items() if "deviations" in each.counted}
    if any(counted.trusted for counted in sources.values()):
        return {}
    accounts = {at: counted.details.accounts for at, counted in sources.items() if counted.details}
    local = {at: list(_counted_at(locations[at], each)) for at, each in accounts.items()}
    # A month that a return covers has a row even with no report, so that nil differs from missing.
    covered = {at: _covered_months(each) for at, each in accounts.items()}
    reports = _over_the_region(locations, [report for each in local.values() for report in each])
    by_month = {month: list[_Counted]() for months in covered.values() for month in months}
    by_month |= _grouped(reports, lambda report: report.entry.report.month)
    by_category = _grouped(reports, lambda report: report.entry.treatment.category)
    return {
        "deviations": [row for at in local for row in _by_month_and_category(at, local[at], covered[at])],
        "deviations_by_location": [_row(each, at) for at, each in local.items() if each or covered[at]],
        "deviations_by_month": [_row(by_month[month], month=month) for month in sorted(by_month, key=str)],
        "deviations_by_category": [_row(by_category[code], category=code) for code in sorted(by_category, key=str)],
        "hot_spots": [row for kind in get_args(HotSpotKind) for row in _hot_spots(kind, reports)],
    }


def _counted_at(resolved: ResolvedLocation, accounts: Sequence["Account"]) -> Iterator[_Counted]:
    for account in accounts:
        for entry in (entry for entry in account.entries if entry.locations):
            treatment, duration = entry.treatment, entry.treatment.duration
            hours = resolved.graph.value(account.at / duration) if isinstance(duration, str) else duration
            events = [event for kind in EVENT_KINDS if (event := account.event(entry, kind)) in resolved.graph.children]
            risks = [term.value for event in events if isinstance(term := resolved.used.get(event / "risk"), Term)]
            name = f"{account.at.last}-{entry.report.name}" if len(accounts) > 1 else entry.report.name
            risk = float(sum(risks)) if len(risks) == len(events) else None
            yield _Counted(entry, name, (resolved.location,), treatment.events * (hours or 0.0), risk)


def _covered_months(accounts: Sequence["Account"]) -> set[str | None]:
    returns = (account.coverage.shares for account in accounts if account.coverage)
    return {month for shares in returns for month, share in shares.items() if share}


def _grouped(reports: Iterable[_Counted], key: Callable[[_Counted], _Key]) -> dict[_Key, list[_Counted]]:
    groups = defaultdict(list)
    for report in reports:
        groups[key(report)].append(report)
    return groups


def _over_the_region(locations: Mapping[str, ResolvedLocation], reports: list[_Counted]) -> list[_Counted]:
    """Each report once, with what it adds to the region's risk. With no region, that is its highest risk anywhere."""
    region = operational_region(locations)
    hours = region.flight_times if region else {}
    total, joined = sum(hours.values()), []
    for alike in _grouped(reports, lambda report: report.entry.report.position).values():
        risks = {report.locations[0]: report.risk for report in alike if report.risk is not None}
        weighted = [risk * hours[at] / total for at, risk in risks.items() if at in hours]
        risk = sum(weighted) if weighted else max(risks.values(), default=None)
        served = tuple(dict.fromkeys(report.locations[0] for report in alike))
        joined.append(replace(alike[0], locations=served, risk=None if region and risk and not weighted else risk))
    return joined


def _totals(reports: Sequence[_Counted]) -> ReportTotals:
    def minutes(*directions: str | None) -> float:
        wrong = (each for each in reports if each.entry.treatment.wrong_level)
        return 60.0 * sum(each.hours for each in wrong if each.entry.treatment.direction in directions)

    treatments = [report.entry.treatment for report in reports]
    risks = [report.risk for report in reports if report.risk is not None]
    return {
        "reports": len(reports),
        "events": float(sum(each.events for each in treatments if each.report.events != 0)),
        "minutes": minutes("same", "opposite", None),
        "same_direction_minutes": minutes("same"),
        "opposite_direction_minutes": minutes("opposite"),
        "partial_minutes": 60.0 * sum(report.hours for report in reports if report.entry.treatment.atypical),
        "levels_crossed": float(sum(each.events * each.levels_crossed for each in treatments)),
        "risk": float(sum(risks)) if any(risks) or len(risks) == len(reports) else None,
        "without_figure": len(reports) - len(risks),
    }


def _row(
    reports: Sequence[_Counted], location: str | None = None, month: str | None = None, category: str | None = None
) -> DeviationRow:
    return {"location": location, "month": month, "category": category, **_totals(reports)}


def _by_month_and_category(location: str, reports: list[_Counted], covered: set[str | None]) -> list[DeviationRow]:
    groups = _grouped(reports, lambda report: (report.entry.report.month, report.entry.treatment.category))
    groups |= {(month, None): [] for month in covered - {month for month, _ in groups}}
    return [_row(groups[key], location, *key) for key in sorted(groups, key=lambda key: tuple(map(str, key)))]


def _unit_key(unit: str) -> str:
    """Dakar ACC and DAKAR FIR are one unit."""
    return "".join(word for word in name_words(unit) if word not in _KINDS_OF_UNIT) or identifier(unit)


def _spot(kind: HotSpotKind, counted: _Counted) -> dict[str, str]:
    """The names that make up the report's place of this kind, each under the key that joins its spellings."""
    report = counted.entry.report
    if kind != "boundary":
        name = report.without_callsign(report.route if kind == "route" else report.geographical_position)
        return {identifier(name): name} if name else {}
    units = [
        unit for each in (report.transferring_unit, report.accepting_unit) if (unit := report.without_callsign(each))
    ]
    if len(units) == 1 and (report.location or len(counted.locations) == 1):
        units.append(report.location or counted.locations[0])
    sides = {_unit_key(unit): unit for unit in units}
    return dict(sorted(sides.items())) if len(sides) == 2 else {}


def _rank(risk: float | None) -> float:
    """Rounded, so that another processor gives the same order."""
    return -float(f"{risk or 0:.9g}")


def _hot_spots(kind: HotSpotKind, reports: list[_Counted]) -> list[HotSpotRow]:
    total = sum(report.risk or 0.0 for report in reports)
    rows: list[HotSpotRow] = []
    for key, here in _grouped(reports, lambda report: tuple(_spot(kind, report))).items():
        totals = _totals(here)
        if key and totals["risk"] != 0:
            rows.append(
                {
                    "kind": kind,
                    "name": " / ".join(_spot(kind, here[0]).values()),
                    "locations": list(dict.fromkeys(at for report in here for at in report.locations)),
                    **totals,
                    "share": totals["risk"] / total if totals["risk"] else None,
                    "report_names": [each.name for each in sorted(here, key=lambda each: _rank(each.risk))],
                }
            )
    return sorted(rows, key=lambda row: (_rank(row["risk"]), -row["reports"], row["name"]))
