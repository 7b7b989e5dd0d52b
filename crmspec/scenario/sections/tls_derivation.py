"""Deriving target levels of safety from accident data."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from typing import Annotated, Literal, get_args

from crmspec import units
from crmspec.errors import Problem, suggestion
from crmspec.formatting import listing
from crmspec.scenario import kinds
from crmspec.scenario.section import Section, key, required, slots
from crmspec.scenario.sections.tables import DataTable
from crmspec.scenario.tree import Branch, Given

MAX_CATEGORIES, MAX_PHASES = 50, 100
# The row of each category that is per flight.
TOTAL = "total"
EVERY_CATEGORY = "all"

_SHARES_TOLERANCE = 1e-6
_HOUR = re.compile(
    r"(per )?((flight|flying) ?)?(h|hrs?|hours?)( flown| of flight)?|fh|horas?( de (vuelo|voo))?|heures?( de vol)?"
)


def is_hourly(per: str) -> bool:
    return _HOUR.fullmatch(" ".join(re.findall(r"[^\s_./-]+", per.lower()))) is not None


def _is_time(text: str) -> bool:
    unit = units.find_unit(units.split_quantity(text)[1])
    return unit is not None and units.dimension(unit) == "time"


def _per_flight(text: str) -> float:
    return units.parse_quantity(text, "h") if _is_time(text) else units.parse_share(text)


PerFlight = Annotated[float, replace(kinds.positive(), reader=_per_flight)]
YearlyChange = Annotated[float, replace(get_args(kinds.Growth)[1], high=1, open_high=True, usual=(-0.25, 0.25))]
Flights = Annotated[float, kinds.positive(usual=(1e4, 1e11))]
Factor = Annotated[float, replace(kinds.positive(usual=(0.05, 20)), reader=units.parse_share)]
AtLeastOne = Annotated[float, kinds.Numeric(low=1)]


def _fault(branch: Branch, at: str, name: str, message: str) -> Problem:
    return Problem(message, (branch.at(name) or branch).position, f"{at}.{name}")


def _keys(branch: Branch, name: str) -> list[str]:
    found = branch.at(name)
    return list(found.entries) if isinstance(found, Branch) else []


def unknown_name(name: str, what: str, known: Iterable[str]) -> str:
    known = list(known)
    hint = suggestion(name, known) or f" The derivation has {listing(known, most=20) or 'none'}."
    return f'"{name}" is an unknown {what}.{hint}'


def _unknown(branch: Branch, at: str, name: str, what: str, known: list[str]) -> Iterator[Problem]:
    """For a key that holds one name or several."""
    value = branch.value(name, ())
    for entry in [value] if isinstance(value, str) else value:
        if entry not in known:
            yield _fault(branch, at, name, unknown_name(entry, what, known))


class AccidentTable(DataTable):
    where: dict[str, kinds.Names] = key("Keep only the rows with one of these values in this column")
    where_not: dict[str, kinds.Names] = key("Leave out the rows with one of these values in this column")
    outside_period: Literal["refuse", "leave_out"] = key("What to do with an accident outside the period")


class AccidentPeriod(Section):
    first: kinds.Year = key("The first year of the accident data", "y_1", name="from")
    to: kinds.Year = key("The last year of the accident data", "y_2")
    flights: Flights = key("Flights in the whole period", "F")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        yield from required(branch, at, "from", "to", "flights")
        if branch.value("to", 9999) < (first := branch.value("from", 0)):
            yield _fault(branch, at, "to", f"the period ends before it starts in {first}. Correct one of the years.")


class Phase(Section):
    per: kinds.Text = key("The unit of exposure; hour makes a rate per flight hour")
    per_flight: PerFlight = key("Units of exposure in one flight", "m")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        yield from required(branch, at, "per", "per_flight")
        amount, per = branch.at("per_flight"), branch.value("per")
        if isinstance(amount, Given) and amount.value and per and _is_time(amount.written) and not is_hourly(per):
            yield _fault(branch, at, "per_flight", f'is a time, but "per" is {per}. Write a number, or "per: hour".')


class PhaseGroup(Phase):
    of: kinds.Names = key("The phases of the group")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        yield from super().check(branch, at, whole)
        yield from required(branch, at, "of")
        yield from _unknown(branch, at, "of", "phase", _keys(whole, "tls_derivation.phases"))
        members = branch.value("of")
        if members is not None and not 0 < len(members) == len(set(members)):
            yield _fault(branch, at, "of", "must name at least one phase, and none twice. Correct the list.")


class TrendSeries(DataTable):
    categories: kinds.Names = key("Count the events from the accident table: these categories, or all")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        yield from required(branch, at, "table")
        known = [*_keys(whole, "tls_derivation.categories"), EVERY_CATEGORY]
        yield from _unknown(branch, at, "categories", "category", known)
        if "categories" in branch.entries and not whole.at("tls_derivation.accidents"):
            message = "there is no accident table to count from. Add one, or give this table a column of events."
            yield _fault(branch, at, "categories", message)


class Region(Section):
    forms = ("accident_share", "where")
    accident_share: kinds.Probability = key("The region's share of the category's accidents", "s_A")
    where: dict[str, kinds.Names] = key("Count that share from the rows with one of these values in this column")
    exposure_share: kinds.Probability = key("The region's share of the flights", "s_F")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        yield from required(branch, at, "exposure_share", *([] if _keys(branch, "where") else ["accident_share"]))
        if "where" in branch.entries and not whole.at("tls_derivation.accidents"):
            yield _fault(branch, at, "where", "there is no accident table to count from. State an accident_share.")


class AccidentCategory(Section):
    # Not a Tally: a target is held fixed when the sampling error of counts is propagated to the risks.
    observed: dict[str, kinds.Whole] = key("Fatal involvements in the period, by phase", "k")
    estimated: dict[str, kinds.Positive] = key("Involvements estimated for the period, by phase or group", "k_e")
    spread: dict[str, kinds.Share] = key("Share of the category's involvements, by phase or group", "s")
    yearly_reduction: YearlyChange = key("Yearly fall in the accident frequency", "r", default="0")
    trend: kinds.Text = key("The fitted trend that gives the yearly reduction")
    regional_factor: Factor = key("The region's frequency over that of the data set", "R", default="1")
    region: Region = key("The region's shares, which give the regional factor")
    uncertainty_allowance: kinds.Probability = key("Factor that lowers the category's targets for uncertainty", "U")
    accidents_per_fatal: AtLeastOne = key("Accidents, fatal or not, for each fatal one", "A")
    atm_share: kinds.Share = key("Share of accidents with a direct cause in ATM", "s_{ATM}")

    @classmethod
    @cache
    def rivals(cls, name: str) -> list[str]:
        pairs = ({"yearly_reduction", "trend"}, {"regional_factor", "region"})
        return [rival for pair in pairs if name in pair for rival in pair - {name}]

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        phases, groups = _keys(whole, "tls_derivation.phases"), whole.children("tls_derivation.phase_groups")
        rows = [*phases, *groups]
        for name, known in (("observed", phases), ("estimated", [*rows, TOTAL]), ("spread", rows)):
            for row in (row for row in _keys(branch, name) if row not in known):
                message = unknown_name(row, "phase", known)
                if row in groups:
                    message = f"is a phase group. Count each of its phases: {listing(groups[row].value('of', ()))}."
                yield _fault(branch, at, f"{name}.{row}", message)
        yield from _unknown(branch, at, "trend", "trend", _keys(whole, "tls_derivation.trends"))
        yield from _check_spread(branch, at, groups)


def _check_spread(branch: Branch, at: str, groups: dict[str, Branch]) -> Iterator[Problem]:
    def phases_of(row: str) -> set[str]:
        return set(groups[row].value("of", ())) if row in groups else {row}

    rows, estimated = _keys(branch, "spread"), _keys(branch, "estimated")
    shares = [branch.value(f"spread.{row}") for row in rows]
    if "spread" not in branch.entries:
        if TOTAL in estimated:
            yield _fault(branch, at, "estimated.total", "needs shares to divide it by. Add a spread.")
    elif isinstance(branch.at("spread"), Branch) and None not in shares and abs(sum(shares) - 1) > _SHARES_TOLERANCE:
        yield _fault(branch, at, "spread", f"the shares sum to {sum(shares) * 100:.7g} %. Make them sum to 100 %.")
    spread_over = {phase for row in rows for phase in phases_of(row)}
    for row in estimated:
        if phases_of(row) & spread_over:
            message = 'has a share of the spread too. Keep one, or estimate the "total" that is spread.'
            yield _fault(branch, at, f"estimated.{row}", message)


class TlsDerivation(Section):
    accidents: kinds.DataFile | AccidentTable = key("The table of fatal accident involvements")
    period: AccidentPeriod = key("The years and the flights that the accidents come from")
    baseline_year: kinds.Year = key("The year of the baseline risks", "y_b")
    horizon_year: kinds.Year = key("The year that the targets are for", "y_h")
    traffic_growth: YearlyChange = key("Yearly growth of traffic up to the horizon", "g")
    reduction: Literal["divide", "subtract"] = key("How growth lowers the targets", default="divide")
    uncertainty_allowance: kinds.Probability = key("Factor that lowers the targets for uncertainty", "U", default="1")
    flight_duration: kinds.Time = key("Mean duration of a flight in the region", "T_f")
    reference: kinds.Target = key("A target for ATM's contribution to compare with, per flight hour", "TLS_{ref}")
    phases: dict[str, Phase] = key("Flight phases, each with its measure of exposure")
    phase_groups: dict[str, PhaseGroup] = key("Phases taken together, each with its own measure of exposure")
    categories: dict[str, AccidentCategory] = key("Accident categories")
    trends: dict[str, TrendSeries] = key("Trends to fit, each from a table of years")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        yield from required(branch, at, "period", "baseline_year", "phases", "categories")
        if isinstance(table := branch.at("accidents"), Branch) and table.section:
            yield from required(table, f"{at}.accidents", "table")
        yield from _check_years(branch, at)
        yield from _check_names(branch, at)


def _check_years(branch: Branch, at: str) -> Iterator[Problem]:
    first, baseline = branch.value("period.from", 0), branch.value("baseline_year")
    if baseline and baseline < first:
        yield _fault(branch, at, "baseline_year", f"is before the period starts. Write {first} or a later year.")
    if baseline and branch.value("horizon_year", baseline) < baseline:
        yield _fault(branch, at, "horizon_year", f"is before the baseline year. Write {baseline} or a later year.")


def _check_names(branch: Branch, at: str) -> Iterator[Problem]:
    """A cell's terms stand beside its category's keys, so the two cannot share a name."""
    reserved = [TOTAL, *slots(AccidentCategory)]
    taken = {"categories": [TOTAL], "phases": reserved, "phase_groups": [*reserved, *_keys(branch, "phases")]}
    for collection, most in (("categories", MAX_CATEGORIES), ("phases", MAX_PHASES), ("phase_groups", MAX_PHASES)):
        names = _keys(branch, collection)
        if len(names) > most:
            yield _fault(branch, at, collection, f"has more than the limit of {most} entries. Merge some.")
        elif not names and collection != "phase_groups" and isinstance(branch.at(collection), Branch):
            yield _fault(branch, at, collection, "is empty. Name at least one.")
        for name in (name for name in names if name in taken[collection]):
            yield _fault(branch, at, f"{collection}.{name}", "this name already has a meaning here. Rename it.")
