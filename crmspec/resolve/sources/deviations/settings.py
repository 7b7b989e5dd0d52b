"""From a source of reports in the scenario to the rules, decisions and areas by which its table is read."""

import datetime
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from crmspec.data.lhd.categories import SCHEMES, LhdCategory
from crmspec.data.lhd.directions import Allocation
from crmspec.data.lhd.events import TreatmentSettings
from crmspec.data.lhd.reports import LhdReport
from crmspec.data.names import fold, term_segment
from crmspec.data.tables import raise_problems
from crmspec.errors import InputError, Position, Problem, suggestion
from crmspec.resolve.awaited import location_tables
from crmspec.resolve.counting import Run
from crmspec.resolve.graph import Terms
from crmspec.resolve.term import Name, Term
from crmspec.scenario.kinds import NAMED_RATES
from crmspec.scenario.scenario import ONLY_LOCATION
from crmspec.scenario.sections.airspace import allocated_levels


@dataclass(frozen=True)
class AppliedDecision:
    """`amended` is by field of the report, and `written` is the same as the scenario has it."""

    reason: str
    exclude: bool
    amended: Mapping[str, Any]
    written: Mapping[str, str]


def rules_at(t: Terms, at: Name, reports: Sequence[LhdReport]) -> TreatmentSettings:
    flown = {fold(report.route or "") for report in reports}
    routes = [route for route in t.names("airspace.routes") if t.has(route / "levels") and fold(route.last) in flown]
    return TreatmentSettings(
        scheme=_scheme(t, at),
        separation=t["airspace.vertical_separation"],
        named_rates=NAMED_RATES,
        allocations={
            fold(route.last): Allocation(
                *map(allocated_levels, t.all(route / "levels.forward", route / "levels.reverse"))
            )
            for route in routes
        },
        durations=["entry_duration", *(name for name in ("crossing_time", "default_duration") if t.has(at / name))],
        infer_direction=t[at / "direction"] == "inferred",
        needs_duration=t["operational.model"] == "conventional",
    )


def _scheme(t: Terms, at: Name) -> dict[str, LhdCategory]:
    scheme = dict(SCHEMES[t[at / "scheme"]])
    for category in t.names(at / "categories"):
        code = next((code for code in scheme if fold(code) == fold(category.last)), category.last)
        scheme[code] = replace(scheme.get(code, LhdCategory(code)), **{key.last: t[key] for key in t.names(category)})
    return scheme


def decisions_at(t: Terms, at: Name, reports: Sequence[LhdReport]) -> dict[str, AppliedDecision]:
    """By the name of the report."""
    # Release 0.1 dropped the marks of Thai and Indian scripts from a name.
    unmarked = {report.name: re.sub(r"[\W_]+", "-", report.name).strip("-").casefold() for report in reports}
    uses = Counter(unmarked.values())
    names = {old: name for name, old in unmarked.items() if uses[old] == 1}
    names |= {report.name.casefold(): report.name for report in reports}
    decisions: dict[str, AppliedDecision] = {}
    problems: list[Problem] = []
    for decision in t.names(at / "decisions"):
        name = names.get(decision.last.casefold()) or names.get(term_segment(decision.last).casefold())
        if name is None:
            alike = [report.name for report in reports if fold(report.reference or "") == fold(decision.last)]
            hint = f" That reference is shared or holds a callsign: use {' or '.join(alike)}." if alike else ""
            hint = (
                hint or suggestion(decision.last, names.values()) or ' Use its reference, or "row 12" if it has none.'
            )
            if at / "table" in location_tables(t.graph):
                hint += f" Put the decision under the location that sent the report: locations.NAME.{at}.decisions."
            problems += t.error(decision, f"names no report.{hint}").problems
        elif name in decisions:
            problems += t.error(decision, f"is a second decision on {name}. Join the two.").problems
        else:
            decisions[name] = _decision(t, decision)
    raise_problems(problems)
    return decisions


def _decision(t: Terms, at: Name) -> AppliedDecision:
    # Read unrecorded, or every event's terms would list every decision among their inputs.
    amended = {key.last: t.graph.value(key) for key in t.names(at)}
    reason, exclude = amended.pop("reason"), amended.pop("exclude", False)
    terms = [t.graph.resolve(at / name) for name in amended]
    written = {Name(term.name).last: term.given.written for term in terms if isinstance(term, Term) and term.given}
    if "date" in amended:
        amended["date"] = datetime.date.fromisoformat(amended["date"])
    return AppliedDecision(reason, exclude, amended, written)


class Areas:
    """Which of the scenario's locations a place named in a table stands for."""

    def __init__(self, t: Terms, at: Name, run: Run) -> None:
        self._at, self._run = at, run
        self._sent_by_location = location_tables(t.graph).keys()
        self._names = [*(area.last for area in t.names(at / "areas")), *run.locations]
        self._known = {fold(location): (location,) for location in run.locations}
        for area in t.names(at / "areas"):
            if unknown := [location for location in t[area] if location not in run.locations]:
                hint = suggestion(unknown[0], run.locations) or f" The scenario has {', '.join(run.locations)}."
                raise t.error(area, f'"{unknown[0]}" is an unknown location.{hint}')
            self._known[fold(area.last)] = t[area]

    def locations(self, named: str | None, position: Position, key: str) -> tuple[str, ...]:
        """A row with no place is for every location that the table is for. `key` names the table that it is in."""
        found = self._known.get(fold(named)) if named else None
        if found is None and self._sent_by_location & {self._at / key, self._at / key / "table"}:
            return (self._run.location,)
        if named is None:
            return self._run.locations
        if found is None and self._run.locations == (ONLY_LOCATION,):
            return self._run.locations
        if found is None:
            raise InputError(
                Problem(
                    f'"{named[:60]}" is not a location of the scenario.{suggestion(named, self._names)} Correct it, or '
                    f"say under {self._at}.areas which locations it stands for: [] if it lies outside them all.",
                    position,
                )
            )
        if found and not any(self._reads(location, position, key) for location in found):
            message = f'is for "{named[:60]}", which does not read this table. Move the row, or the table, there.'
            raise InputError(Problem(message, position))
        return found

    def _reads(self, location: str, position: Position, key: str) -> bool:
        if location == self._run.location:
            return True
        tree = self._run.trees[location]

        def files() -> tuple[str, ...]:
            sources = tree.children("operational.reports").values()
            tables = [source.value(key) or source.value(f"{key}.table") for source in sources]
            return tuple(file.name for table in tables if table for file in table.files)

        return position.file.startswith(self._run.once(("files of reports", tree, key), files))
