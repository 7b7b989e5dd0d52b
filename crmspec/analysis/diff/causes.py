"""Why a risk changed, location by location: the changed terms gathered into causes that have names in the field."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase
from functools import lru_cache
from typing import NamedTuple

from crmspec.analysis.diff.facts import changed, comparable, facts_of, overall_facts
from crmspec.analysis.diff.locations import TOLERANCE, LocationPair, entry_of, same
from crmspec.analysis.diff.records import CauseEffect, Fact, LocalChange, Summary
from crmspec.analysis.diff.split import split
from crmspec.analysis.diff.steps import Step, steps_of
from crmspec.analysis.figures import FIGURES, Figure
from crmspec.analysis.terms import is_number
from crmspec.formatting import listing
from crmspec.results.contract import CaseRecord, Status, status_of

# The part of a change that no input accounts for.
METHOD = "the method"
# Each takes some dozens of recomputations, so only the locations that matter most get their causes.
_MOST_EXPLAINED = 5


class _Cause(NamedTuple):
    """`patterns` are the terms that belong to it, and `facts` the figures that show its size."""

    patterns: str
    facts: str = ""


# A term belongs to the first that fits.
_CAUSES = {
    "time at a wrong level": _Cause("operational.wrong_level.*", "wrong_level_minutes"),
    "levels crossed": _Cause("operational.levels_crossed.*", "levels_crossed"),
    "deviations of part of a level": _Cause(
        "operational.part_level.* operational.large_deviations.* *.atypical_time", "part_level_minutes"
    ),
    "flight hours": _Cause(
        "operational.*flight_time* operational.*.covered_time operational.*.returned_share operational.*.months.* "
        "operational.*.returns*",
        "flight_hours",
    ),
    "the treatment of reports": _Cause("operational.reports.*"),
    "a risk that is stated": _Cause("*risk"),
    "the choice of model": _Cause("operational.* vertical.body"),
    "height keeping": _Cause("height_keeping.*", "height_keeping.pz_adjacent height_keeping.pz_same"),
    "track keeping": _Cause("*.py_same vertical.track_keeping* vertical.opposite.py", "vertical.py_same"),
    "speeds": _Cause(
        "aircraft.speed *.relative_speed.* *.speed_difference", "aircraft.speed vertical.relative_speed.along"
    ),
    "the size of aircraft": _Cause("aircraft.*", "aircraft.wingspan aircraft.length aircraft.height"),
    "lateral navigation errors": _Cause("lateral.deviation* lateral.route_pairs.*.py"),
    "routes and their spacing": _Cause("airspace.routes.* lateral.route_pairs.*.spacing lateral.route_pairs.*.side"),
    "the vertical separation": _Cause("airspace.vertical_separation", "airspace.vertical_separation"),
    "the description of the airspace": _Cause("airspace.*"),
    "traffic on neighbouring routes": _Cause("lateral.*"),
    "the loss of longitudinal separation": _Cause("longitudinal.loss* longitudinal.period"),
    "the spacing of following aircraft": _Cause("longitudinal.*"),
    "traffic": _Cause("vertical.* traffic.*", "vertical.equivalent_frequency"),
    "the target level of safety": _Cause("tls.*"),
    "the growth of traffic": _Cause("growth.*"),
    "the derivation of targets": _Cause("tls_derivation.*"),
    "the acceptance of caveats": _Cause("accept.*"),
    "other inputs": _Cause("*"),
}


# Figures that a risk does not rest on, though their cause has a part in it.
_NOT_IN = {
    "vertical_technical": ("height_keeping.pz_same",),
    "lateral": ("height_keeping.pz_adjacent", "vertical.relative_speed.along", "vertical.equivalent_frequency"),
    "longitudinal": ("height_keeping.pz_adjacent", "vertical.relative_speed.along", "vertical.equivalent_frequency"),
}


def cause_of(term: str) -> str:
    entry = entry_of(term)
    return _first_fitting(f"{entry[0]}.any" if entry else term)


@lru_cache(maxsize=4096)
def _first_fitting(term: str) -> str:
    return next(title for title, cause in _CAUSES.items() if any(fnmatchcase(term, p) for p in cause.patterns.split()))


def summarise(old: CaseRecord, new: CaseRecord, pairs: Mapping[str, LocationPair], risks: Iterable[str]) -> Summary:
    """`pairs` are the locations of both sides, under their new names. `risks` are the figures to explain."""
    facts = {at: facts_of([pair.old.terms], [pair.new.terms]) for at, pair in pairs.items()}
    causes = {cause_of(term) for pair in pairs.values() for term in pair.changes}
    return {
        "facts": overall_facts(old, new),
        "facts_cover": comparable(old, new)[1],
        "facts_by_location": facts,
        "risks": {name: _local_changes(FIGURES[name], old, new, pairs, facts) for name in risks},
        "changed": [title for title in _CAUSES if title in causes],
    }


def _status(case: CaseRecord, figure: Figure, location: str) -> Status | None:
    verdict = case["assessments"].get(figure.name)
    return status_of(verdict["by_location"][location]) if verdict and location in verdict["by_location"] else None


def _local_changes(
    figure: Figure, old: CaseRecord, new: CaseRecord, pairs: Mapping[str, LocationPair], facts: Mapping[str, list[Fact]]
) -> list[LocalChange]:
    """The worst location first, then those whose verdict changed, each by the size of its change."""
    found: list[LocalChange] = []
    for at, pair in pairs.items():
        before, after = (
            float(value) if is_number(value := side.value(figure.term)) else None for side in (pair.old, pair.new)
        )
        was, now = _status(old, figure, pair.old.name), _status(new, figure, at)
        if not same(before, after) or was != now:
            found.append(LocalChange(location=at, old=before, new=after, old_status=was, new_status=now, causes=None))
    worst = new["assessments"][figure.name]["location"] if figure.name in new["assessments"] else None
    found.sort(
        key=lambda each: (
            each["location"] != worst,
            each["old_status"] == each["new_status"],
            -abs((each["new"] or 0) - (each["old"] or 0)),
        )
    )
    moved = [each for each in found if None not in (each["old"], each["new"]) and not same(each["old"], each["new"])]
    for each in moved[:_MOST_EXPLAINED]:
        each["causes"] = _causes(figure, each, pairs[each["location"]], changed(facts[each["location"]]))
    return found


def _causes(figure: Figure, change: LocalChange, pair: LocationPair, facts: list[Fact]) -> list[CauseEffect]:
    """They add up to the change, and the largest comes first."""
    at, old, new = change["location"], change["old"] or 0.0, change["new"] or 0.0
    terms: dict[str, set[str]] = defaultdict(set)
    for step in steps_of({at: pair}):
        terms[cause_of(min(step.terms))] |= step.terms
    steps = [Step(frozenset({title}), frozenset(names)) for title, names in terms.items()]
    effects, beside_the_point = [], _NOT_IN.get(figure.name, ())
    for step, effect in split(figure, {at: pair}, steps, {}).effects:
        titles = [title for title in _CAUSES if title in step.heads]
        shown = [name for title in titles for name in _CAUSES[title].facts.split()]
        related = [fact for fact in facts if fact["name"] in shown and fact["name"] not in beside_the_point]
        effects.append(CauseEffect(cause=listing(titles), change=effect, facts=related))
    rest = new - old - sum(effect["change"] for effect in effects)
    effects.append(CauseEffect(cause=METHOD, change=rest, facts=[]))
    felt = [effect for effect in effects if abs(effect["change"]) > 100 * TOLERANCE * max(old, new)]
    return sorted(felt, key=lambda effect: -abs(effect["change"]))
