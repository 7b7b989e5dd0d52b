"""Two results.json side by side: the changed inputs, the changed verdicts, and the parts of each change in risk."""

from collections.abc import Iterator, Mapping
from typing import Literal

from crmspec.analysis.diff.causes import METHOD, summarise
from crmspec.analysis.diff.locations import TOLERANCE, Change, LocationPair, RecordedLocation, matched, same
from crmspec.analysis.diff.records import (
    AddedAndRemoved,
    AssessmentDiff,
    CaseDiff,
    ChangedCaveat,
    ChangedInput,
    ComparedVerdict,
    Diff,
    InputEffect,
    InputValue,
)
from crmspec.analysis.diff.split import split
from crmspec.analysis.diff.steps import Step, steps_of
from crmspec.analysis.figures import FIGURES, OPERATIONAL, RISKS, Figure
from crmspec.analysis.terms import is_number
from crmspec.results.contract import CaseRecord, ResultsRecord, TermRecord, status_of

# What no input accounts for, where the two sides do not average their locations alike.
AVERAGING = "the averaging over the region"

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet")
_NOWHERE = RecordedLocation({})


def compare(old: ResultsRecord, new: ResultsRecord, *, by_term: bool = True) -> Diff:
    """What `crmspec diff --json` prints. Without `by_term`, no change is split among the terms, which takes longest."""
    base, shared = _compare_case(old, new, by_term)
    cases = {
        name: _compare_case(old["cases"][name], case, by_term)[0]
        for name, case in new["cases"].items()
        if name in old["cases"]
    }
    case_names = _added_and_removed(old["cases"], new["cases"])
    return {
        **base,
        "changed": any(case["changed"] for case in (base, *cases.values())) or any(case_names.values()),
        "summary": summarise(old, new, shared, base["assessments"]),
        "cases": cases,
        "cases_added": case_names["added"],
        "cases_removed": case_names["removed"],
        "files": _changed_files(old, new),
        "version": {"old": old["version"], "new": new["version"]},
        "method_revision": {"old": old["method_revision"], "new": new["method_revision"]},
    }


def _added_and_removed(old: Mapping[str, object], new: Mapping[str, object]) -> AddedAndRemoved:
    return {"added": [name for name in new if name not in old], "removed": [name for name in old if name not in new]}


def _compare_case(old: CaseRecord, new: CaseRecord, by_term: bool) -> tuple[CaseDiff, dict[str, LocationPair]]:
    """With the locations that both sides have."""
    before, after = (
        {at: RecordedLocation(location["terms"], at) for at, location in side["locations"].items()}
        for side in (old, new)
    )
    names = _later_names(before, after)
    paired = {at: later for at, later in names.items() if at != later and later in after}
    before = {names[at]: location.renamed_like(after.get(names[at], _NOWHERE)) for at, location in before.items()}
    pairs = {at: LocationPair(before.get(at, _NOWHERE), after.get(at, _NOWHERE)) for at in after | before}
    shared = {at: pair for at, pair in pairs.items() if at in before and at in after}
    steps, inputs = steps_of(shared) if by_term else None, _changed_inputs(shared, len(after))
    assessments = {}
    for figure, sides in _verdicts(old, new):
        assessments[figure.name] = _assessment(figure, sides, pairs, steps, _weights(figure, old, new, names))
    locations, caveats = _added_and_removed(before, after), _changed_caveats(old, new)
    return {
        "changed": bool(inputs or caveats)
        or any(locations.values())
        or any(diff["changed"] for diff in assessments.values()),
        "inputs": inputs,
        "locations": locations,
        "compared_with": paired,
        "assessments": assessments,
        "caveats": caveats,
    }, shared


def _weights(figure: Figure, old: CaseRecord, new: CaseRecord, names: Mapping[str, str]) -> dict[str, str] | None:
    """The term that weights each location: none for the worst location, and None where the two sides differ in it."""

    def terms(case: CaseRecord) -> dict[str, str]:
        verdict = case["assessments"].get(figure.name)
        weights = verdict["region"]["weights"] if verdict and "follows" in verdict and "region" in verdict else {}
        return {at: weight["term"] for at, weight in weights.items()}

    before, after = {names.get(at, at): term for at, term in terms(old).items()}, terms(new)
    return before | after if bool(before) == bool(after) and before | after == after | before else None


def _changed_caveats(old: CaseRecord, new: CaseRecord) -> list[ChangedCaveat]:
    def state(case: CaseRecord, name: str) -> Literal["open", "accepted"] | None:
        reasons = [caveat["accepted"] for caveat in case.get("caveats", []) if caveat["id"] == name]
        return "open" if None in reasons else "accepted" if reasons else None

    reasons = {caveat["id"]: caveat["reason"] for case in (old, new) for caveat in case.get("caveats", [])}
    found = (
        ChangedCaveat(id=name, reason=why, old=state(old, name), new=state(new, name)) for name, why in reasons.items()
    )
    return [caveat for caveat in found if caveat["old"] != caveat["new"]]


def _later_names(before: Mapping[str, RecordedLocation], after: Mapping[str, RecordedLocation]) -> dict[str, str]:
    """Where no location lives on, as when one is split, the most alike are paired, so that inputs are compared."""
    gone, come = (
        {at: location.content for at, location in a.items() if at not in b}
        for a, b in ((before, after), (after, before))
    )
    names = {at: at for at in before} | matched(gone, come)
    if after.keys().isdisjoint(names.values()):
        for _, old, new in sorted((len(gone[old] ^ come[new]), old, new) for old in gone for new in come):
            if names[old] not in after and new not in names.values():
                names[old] = new
    return names


def _changed_inputs(pairs: Mapping[str, LocationPair], locations: int) -> list[ChangedInput]:
    """One entry for a change that is the same at several locations. What the scenario gives comes before data."""
    found: dict[tuple[bool, str, str], ChangedInput] = {}
    for location, pair in pairs.items():
        for change in pair.changes.values():
            values = [side and (side["value"], side.get("spread")) for side in (change.old, change.new)]
            entry = found.setdefault((change.is_data, change.term, repr(values)), _entry(change))
            entry["locations"].append(location)
            entry["everywhere"] = len(entry["locations"]) == locations
    return [found[key] for key in sorted(found, key=lambda key: key[:2])]


def _entry(change: Change) -> ChangedInput:
    unit = next(side["unit"] for side in (change.new, change.old) if side)
    old, new = (_input_value(side) if side else None for side in (change.old, change.new))
    return {"term": change.term, "unit": unit, "old": old, "new": new, "locations": [], "everywhere": False}


def _input_value(record: TermRecord) -> InputValue:
    found: InputValue = {"value": record["value"], "origin": record["origin"]}
    for key in ("file", "line", "counted_by", "spread"):
        if key in record:
            found[key] = record[key]
    return found


def _verdicts(old: CaseRecord, new: CaseRecord) -> Iterator[tuple[Figure, list[ComparedVerdict | None]]]:
    verdicts = {figure: [_verdict(figure, side) for side in (old, new)] for figure in FIGURES.values()}
    if all(total and total["risk"] is not None for total in verdicts[RISKS["vertical_total"]]):
        del verdicts[OPERATIONAL]
    return ((figure, sides) for figure, sides in verdicts.items() if any(sides))


def _verdict(figure: Figure, case: CaseRecord) -> ComparedVerdict | None:
    if figure.name in RISKS:
        if (verdict := case["assessments"].get(figure.name)) is None:
            return None
        found: ComparedVerdict = {
            "risk": verdict["risk"],
            "tls": verdict["tls"],
            "met": verdict["met"],
            "status": status_of(verdict),
            "upper": verdict.get("upper", verdict["risk"]),
            "location": verdict["location"],
            "first_year_over": verdict["first_year_over"],
        }
        if (region := verdict.get("region")) and (mean := region["risk"]) is not None:
            found["region"] = {"risk": mean, "status": status_of(region), "sent_nothing": region["sent_nothing"]}
        return found
    values = {at: RecordedLocation(record["terms"]).value(figure.term) for at, record in case["locations"].items()}
    if not (known := {at: value for at, value in values.items() if is_number(value)}):
        return None
    largest = max(known, key=known.__getitem__)
    return {
        "risk": known[largest],
        "tls": None,
        "met": None,
        "status": None,
        "upper": None,
        "location": largest,
        "first_year_over": None,
    }


def _assessment(
    figure: Figure,
    sides: list[ComparedVerdict | None],
    pairs: Mapping[str, LocationPair],
    steps: list[Step] | None,
    weights: Mapping[str, str] | None,
) -> AssessmentDiff:
    old, new = sides
    differs = not (
        old and new and all(same(old[key], new[key]) for key in ("risk", "tls", "status", "upper", "first_year_over"))
    )
    found: AssessmentDiff = {
        "term": figure.term,
        "changed": differs,
        "old": old,
        "new": new,
        "change": None,
        "parts": [],
        "exact": True,
    }
    if old is None or new is None or old["risk"] is None or new["risk"] is None:
        return found
    if steps is None:
        return found | {"change": 0.0 if same(old["risk"], new["risk"]) else new["risk"] - old["risk"]}
    outcome, size = split(figure, pairs, steps, weights or {}), max(old["risk"], new["risk"])
    effects = [
        InputEffect(input=step.label, change=change, terms=sorted(step.terms))
        for step, change in outcome.effects
        if abs(change) > 1e-14 * size
    ]
    change = new["risk"] - old["risk"]
    if abs(rest := change - sum(effect["change"] for effect in effects)) > 100 * TOLERANCE * size:
        effects.append(InputEffect(input=AVERAGING if weights is None else METHOD, change=rest, terms=[]))
    effects.sort(key=lambda effect: (-float(f"{abs(effect['change']):.9g}"), effect["input"]))
    return found | {"change": change if effects or differs else 0.0, "parts": effects, "exact": outcome.exact}


def _changed_files(old: ResultsRecord, new: ResultsRecord) -> list[str]:
    """The tables whose bytes are new. That is no change in itself: a table may only have been sorted or saved again."""
    known = {file["sha256"] for file in old["inputs"].values()}
    tables = (name for name in new["inputs"] if name.lower().removesuffix(".gz").endswith(_TABLES))
    return [name for name in tables if new["inputs"][name]["sha256"] not in known]
