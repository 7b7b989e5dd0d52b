"""What a report counts as: time at a wrong level, levels crossed, a partial deviation, or no risk."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from crmspec.data.lhd.categories import LhdCategory, category_codes
from crmspec.data.lhd.directions import Allocation, direction_at_level, direction_when_between, direction_when_crossing
from crmspec.data.lhd.reports import HOT_SPOT_FIELDS, LhdReport
from crmspec.data.names import fold
from crmspec.data.tables import ranges
from crmspec.errors import InputError

# A large height deviation starts here, and a level counts as crossed from this near.
LARGE = 300.0
_SMALLEST, _LARGEST = ranges.HEIGHT_DEVIATION.low, ranges.HEIGHT_DEVIATION.high
_LONGEST = ranges.DURATION.high
_MOST_LEVELS = ranges.LEVELS_CROSSED.high


@dataclass(frozen=True)
class TreatmentSettings:
    """`durations` names the stand-in durations that the scenario has. `allocations` is by folded route name."""

    scheme: Mapping[str, LhdCategory]
    separation: float = 1000.0
    named_rates: Mapping[str, float] = field(default_factory=dict)
    allocations: Mapping[str, Allocation] = field(default_factory=dict)
    durations: Collection[str] = ("entry_duration",)
    infer_direction: bool = False
    needs_duration: bool = True


@dataclass
class Treatment:
    """`duration` is in hours, or the name of the setting that stands in for it."""

    report: LhdReport
    category: str | None = None
    no_risk: str | None = None
    wrong_level: bool = False
    atypical: float | None = None
    duration: float | str | None = None
    direction: str | None = None
    levels_crossed: float = 0
    rate: float | None = None
    crossing_direction: str | None = None
    assumptions: list[str] = field(default_factory=list)

    @property
    def events(self) -> float:
        return self.report.events or 1.0


def treat(report: LhdReport, rules: TreatmentSettings) -> Treatment:
    """Raises InputError for a report that cannot be understood."""
    if faults := [*report.faults.values(), *map(report.problem, _implausible(report))]:
        raise InputError(*faults)
    codes = _codes(report, rules)
    categories = [rules.scheme[code] for code in codes]
    treatment = Treatment(report, "+".join(codes) or None)
    if report.events == 0:
        treatment.no_risk = "no event"
    elif categories and not any(category.bears_risk for category in categories):
        treatment.no_risk = f"category {treatment.category} bears no risk"
    else:
        by_cause = not categories and any(
            stem in fold(report.cause or "") for stem in ("coordin", "coorden", "coordon")
        )
        _classify(treatment, rules, by_cause or any(category.coordination for category in categories))
    return treatment


def _refusal(report: LhdReport, message: str) -> InputError:
    return InputError(report.problem(f'{message}, or amend or exclude "{report.name}" under `decisions`.'))


def _implausible(report: LhdReport) -> list[str]:
    size = abs(report.deviation or 0)
    filled = [
        name
        for name, value in vars(report).items()
        if value not in (None, {}) and name not in ("name", "position", *HOT_SPOT_FIELDS)
    ]
    faults = {
        "holds no report. If it is a note, remove it.": set(filled) <= {"reference", "location", "route", "cause"}
        and len(filled) < 2,
        "the duration is negative. Correct it.": (report.duration or 0) < 0,
        f"the duration is over {_LONGEST:g} h. Check it and its unit.": (report.duration or 0) > _LONGEST,
        f"a deviation of {size:g} ft is not plausible. Check it and its unit.": 0 < size < _SMALLEST or size > _LARGEST,
        f"more than {_MOST_LEVELS} levels are crossed. Correct the count.": (report.levels_crossed or 0) > _MOST_LEVELS,
    }
    return [message for message, holds in faults.items() if holds]


def _codes(report: LhdReport, rules: TreatmentSettings) -> tuple[str, ...]:
    codes = category_codes(report.category, rules.scheme) if report.category else ()
    if codes is None:
        raise _refusal(
            report,
            f'the category "{str(report.category)[:40]}" is not one of {", ".join(rules.scheme) or "any scheme"}. '
            "Correct it, choose another `scheme`, add it to `categories`",
        )
    return codes


def _classify(treatment: Treatment, rules: TreatmentSettings, coordination: bool) -> None:
    report = treatment.report
    size = _size(treatment, rules)
    _count_levels(treatment, rules, size)
    if size and size < LARGE and not coordination:
        treatment.no_risk = None if treatment.levels_crossed else f"under {LARGE:g} ft"
        return
    if treatment.levels_crossed and not report.duration and not (coordination and report.duration is None):
        if report.duration is None:
            treatment.assumptions.append("no duration, so it did not level off")
        return
    if size and size >= LARGE and not _is_whole(size, rules.separation):
        treatment.atypical = size
        inferred = direction_when_between(rules.allocations.get(fold(report.route or "")))
        treatment.direction = _direction(treatment, rules, inferred)
    else:
        treatment.wrong_level = True
        if size is None:
            treatment.assumptions.append("unknown deviation is whole levels")
        elif abs(math.remainder(size, rules.separation)) > 1:
            treatment.assumptions.append(f"{size:.0f} ft taken as whole levels")
        inferred = direction_at_level(report, rules.allocations.get(fold(report.route or "")))
        treatment.direction = _direction(treatment, rules, inferred)
    treatment.duration = _duration(treatment, rules, coordination)


def _is_whole(size: float, separation: float) -> bool:
    """The allowance takes in metric levels: 1200 m is 3937 ft."""
    return abs(math.remainder(size, separation)) < max(_SMALLEST, min(0.02 * size, 100))


def _size(treatment: Treatment, rules: TreatmentSettings) -> float | None:
    report = treatment.report
    stated = None if report.deviation is None else round(abs(report.deviation), 3)
    if report.cleared_level is None or report.observed_level is None:
        return stated
    between = round(abs(report.observed_level - report.cleared_level), 3)
    if stated is None or abs(stated - between) < _SMALLEST:
        return between if stated is None else stated
    if not all(_is_whole(size, rules.separation) for size in (stated, between)):
        raise _refusal(report, f"the deviation is {stated:g} ft, but the levels are {between:g} ft apart. Correct one")
    treatment.assumptions.append("deviation and levels disagree, so the larger is taken")
    return max(stated, between)


def _count_levels(treatment: Treatment, rules: TreatmentSettings, size: float | None) -> None:
    report = treatment.report
    rate = _rate(report, rules)
    if report.levels_crossed is not None:
        treatment.levels_crossed = report.levels_crossed
    elif rate:
        if size is None:
            raise _refusal(report, "there is a rate, but no deviation or count of levels crossed. Fill one in")
        treatment.levels_crossed = (size + LARGE) // rules.separation
        treatment.assumptions.append(f"a level counted from {LARGE:g} ft away")
    if treatment.levels_crossed:
        treatment.rate = rate
        if rate is None:
            treatment.assumptions.append("default rate")
        allocation = rules.allocations.get(fold(report.route or ""))
        inferred = direction_when_crossing(report, allocation, treatment.levels_crossed, rules.separation)
        treatment.crossing_direction = _direction(treatment, rules, inferred)
    elif size and size > rules.separation and report.levels_crossed is None:
        treatment.assumptions.append("no level crossed")


def _rate(report: LhdReport, rules: TreatmentSettings) -> float | None:
    if not isinstance(report.rate, str):
        return abs(report.rate) if report.rate else None
    named = set(report.rate.lower().replace("-", " ").replace("_", " ").split())
    if named == {"normal"}:
        named |= _climb_or_descent(report)
    rates = [
        rate for name, rate in rules.named_rates.items() if named & {name.split()[0]} and named <= set(name.split())
    ]
    if len(rates) != 1:
        names = ", ".join(rules.named_rates)
        raise _refusal(report, f'the rate "{report.rate[:40]}" is not clear. Write a speed or one of {names}')
    return rates[0]


def _climb_or_descent(report: LhdReport) -> set[str]:
    """An unsigned deviation could be either, so only the levels or a minus sign settle it."""
    if report.cleared_level and report.observed_level and report.cleared_level != report.observed_level:
        return {"climb" if report.observed_level > report.cleared_level else "descent"}
    return {"descent"} if (report.deviation or 0) < 0 else set()


def _direction(treatment: Treatment, rules: TreatmentSettings, inferred: str | None) -> str | None:
    reported = treatment.report.direction
    if reported and not rules.infer_direction:
        return None if reported == "any" else reported
    note = "direction from the level allocation" if inferred else "direction unknown"
    if note not in treatment.assumptions:
        treatment.assumptions.append(note)
    return inferred


def _duration(treatment: Treatment, rules: TreatmentSettings, coordination: bool) -> float | str | None:
    report = treatment.report
    if report.duration is not None:
        return report.duration
    if not coordination:
        stand_ins, fix = ["default_duration"], "Fill it in, name its column in `columns`, state `default_duration`"
    elif report.found_on_entry:
        stand_ins, fix = ["entry_duration"], "Fill it in"
    else:
        stand_ins = ["crossing_time", *(["default_duration"] if report.found_on_entry is None else [])]
        fix = 'Fill it in, write "yes" in a column "found on entry", state `crossing_time`'
    for setting in stand_ins:
        if setting in rules.durations:
            treatment.assumptions.append(f"no duration, so {setting} is taken")
            return setting
    if rules.needs_duration or treatment.atypical:
        raise _refusal(report, f"the {'coordination error' if coordination else 'report'} has no duration. {fix}")
    return None
