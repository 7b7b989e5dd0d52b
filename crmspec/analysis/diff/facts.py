"""The figures that a meeting asks about, old and new. They are read from the recorded terms."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass

from crmspec.analysis.diff.locations import entry_of, same
from crmspec.analysis.diff.records import Fact
from crmspec.analysis.terms import is_number
from crmspec.formatting import digits_apart, number, scientific
from crmspec.resolve.meanings import matches
from crmspec.resolve.rules.events import EVENT_KINDS
from crmspec.results.contract import CaseRecord, TermRecord

Terms = Mapping[str, TermRecord]

_COLLECTIONS = {f"operational.{kind}": kind for kind in EVENT_KINDS}
# What is counted, for one and for several.
COUNTS = {
    "reports": ("report", "reports"),
    "whole_level_reports": ("report of a whole level", "reports of whole levels"),
    "wrong_level_minutes": ("minute at a wrong level", "minutes at a wrong level"),
    "levels_crossed": ("level crossed", "levels crossed"),
    "part_level_minutes": ("minute in deviations of part of a level", "minutes in deviations of part of a level"),
    "flight_hours": ("flight hour", "flight hours"),
}
# Terms that a meeting knows by name, and what follows the figure.
_MEASURES = {
    "vertical.equivalent_frequency": ("", " passings an hour, each counted once,"),
    "vertical.py_same": ("a Py(0) of", ""),
    "height_keeping.pz_adjacent": ("a Pz(Sz) of", ""),
    "height_keeping.pz_same": ("a Pz(0) of", ""),
    "aircraft.speed": ("a mean speed of", " kt"),
    "vertical.relative_speed.along": ("a difference in speed of", " kt"),
    "aircraft.wingspan": ("a mean wingspan of", " ft"),
    "aircraft.length": ("a mean length of", " ft"),
    "aircraft.height": ("a mean height of", " ft"),
    "airspace.vertical_separation": ("a vertical separation of", " ft"),
}


def words(fact: Fact, small: Callable[..., str] = scientific) -> str:
    """Such as "18 reports became 13". `small` writes powers of ten."""
    name, old, new = fact["name"], fact["old"], fact["new"]
    before, after = figures(fact, small)
    if name not in COUNTS:
        return f"{_MEASURES[name][0]} {before}{_MEASURES[name][1]} became {after}".lstrip()
    what = COUNTS[name][old != 1]
    return f"{before} {what} stayed {after}" if same(old, new) else f"{before} {what} became {after}"


def figures(fact: Fact, small: Callable[..., str] = scientific) -> list[str]:
    """Old and new, with few digits, but never alike unless they are."""
    old, new, is_count = fact["old"], fact["new"], fact["name"] in COUNTS
    digits = 2 if is_count else 3
    digits = digits if same(old, new) else digits_apart(old, new, digits)
    return [number(value, digits, scientific if is_count and value >= 1 else small) for value in (old, new)]


def changed(facts: Sequence[Fact]) -> list[Fact]:
    return [fact for fact in facts if not same(fact["old"], fact["new"])]


@dataclass(frozen=True)
class _Event:
    """`report` is the same for the events of one report, at every location that it counts at. None if it is stated."""

    kind: str
    report: Hashable | None
    count: float
    hours: float | None


def _number(terms: Terms, name: str) -> float | None:
    value = terms[name]["value"] if name in terms else None
    return float(value) if is_number(value) else None


def _events(terms: Terms) -> dict[Hashable, _Event]:
    """By a key that is the same where locations share an event, so that it is counted once."""
    entries: dict[tuple[str, str], dict[str, TermRecord]] = defaultdict(dict)
    for name, record in terms.items():
        if name.startswith("operational.") and (entry := entry_of(name)) and entry[0] in _COLLECTIONS:
            entries[entry][name.rpartition(".")[2]] = record
    events: dict[Hashable, _Event] = {}
    for (collection, name), fields in entries.items():
        report, count = None, _number(fields, "count")
        if "reports" in fields:
            table = terms.get(f"operational.reports.{fields['reports']['value']}.table")
            report = (name, *(each and str(each["value"]) for each in (table, fields.get("month"))))
        stated_at = frozenset((field.get("file"), field.get("line")) for field in fields.values() if "file" in field)
        event = _Event(_COLLECTIONS[collection], report, 1.0 if count is None else count, _number(fields, "duration"))
        events[name, event, stated_at] = event
    return events


def _minutes(events: list[_Event], kind: str) -> float | None:
    times = [(event.count, event.hours) for event in events if event.kind == kind]
    return None if any(hours is None for _, hours in times) else 60 * sum(n * (hours or 0) for n, hours in times)


def _counts(locations: Sequence[Terms]) -> dict[str, float | None]:
    """None for what the results do not tell, which is never taken for zero."""
    events = list({key: event for terms in locations for key, event in _events(terms).items()}.values())
    names = {name for terms in locations for name in terms if name.startswith("operational.reports.")}
    # Release 0.1 recorded the time in partial deviations, and not their reports.
    hides_partial = any(matches("operational.reports.*.atypical_time", name) for name in names) and not any(
        event.kind == "part_level" for event in events
    )
    whole_levels = {event.report for event in events if event.kind != "part_level"} - {None}
    return {
        "reports": len({event.report for event in events} - {None}) if names and not hides_partial else None,
        "whole_level_reports": len(whole_levels) if names else None,
        "wrong_level_minutes": _minutes(events, "wrong_level"),
        "levels_crossed": sum(event.count for event in events if event.kind == "levels_crossed"),
        "part_level_minutes": None if hides_partial else _minutes(events, "part_level"),
        # Locations may share their hours, so those are not added up.
        "flight_hours": _number(locations[0], "operational.flight_time") if len(locations) == 1 else None,
    }


def has_events(terms: Terms) -> bool:
    """Whether the events were counted, even if there were none. A risk that is stated says nothing of them."""
    risk = terms.get("operational.risk")
    if risk:
        return risk["origin"] == "derived"
    return any(name.startswith(tuple(f"{collection}." for collection in _COLLECTIONS)) for name in terms)


def facts_of(old: Sequence[Terms], new: Sequence[Terms]) -> list[Fact]:
    """The counts over these locations, changed or not, and for a single one its parameters."""
    values: dict[str, tuple[float | None, float | None]] = {}
    if old and new and all(map(has_events, (*old, *new))):
        before, after = _counts(old), _counts(new)
        values = {name: (before[name], after[name]) for name in COUNTS}
        if None not in values["reports"]:
            del values["whole_level_reports"]
    if len(old) == len(new) == 1:
        values |= {name: (_number(old[0], name), _number(new[0], name)) for name in _MEASURES}
    return [
        Fact(name=name, old=first, new=second)
        for name, (first, second) in values.items()
        if first is not None and second is not None and (first or second)
    ]


def comparable(old: CaseRecord, new: CaseRecord) -> tuple[list[str], list[str]]:
    """The locations to add up on each side. One that is missing from a side must not look like a fall in reports."""
    before, after = ([at for at, each in side["locations"].items() if has_events(each["terms"])] for side in (old, new))
    if old["locations"].keys().isdisjoint(new["locations"]):
        whole = len(before) == len(old["locations"]) and len(after) == len(new["locations"])
        return (before, after) if whole else ([], [])
    both = [at for at in after if at in before]
    return both, both


def overall_facts(old: CaseRecord, new: CaseRecord) -> list[Fact]:
    """For the whole airspace."""
    if len(old["locations"]) == len(new["locations"]) == 1:
        names = list(old["locations"]), list(new["locations"])
    else:
        names = comparable(old, new)
    before, after = (
        [side["locations"][at]["terms"] for at in ats] for side, ats in zip((old, new), names, strict=True)
    )
    return facts_of(before, after)


def leading_facts(old: CaseRecord, new: CaseRecord) -> list[Fact]:
    """The one or two changes to say first, or none. `words` puts each into words.

    They are totals over the locations that `comparable` gives, which may be fewer than all.
    """
    return changed(overall_facts(old, new))[:2]
