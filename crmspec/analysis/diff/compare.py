"""Two results.json side by side: the changed inputs, the changed verdicts, and the parts of each change in risk."""

from collections.abc import Iterator, Mapping
from typing import Any

from crmspec.analysis.diff.locations import TOLERANCE, Change, Pair, Record, Recorded, matched, same
from crmspec.analysis.diff.split import split
from crmspec.analysis.diff.steps import Step, steps_of
from crmspec.analysis.figures import FIGURES, OPERATIONAL, RISKS, Figure

# The part of a change that no input accounts for.
METHOD = "the method"

_VERDICT = ("risk", "tls", "met", "location", "first_year_over")
_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet")
_NOWHERE = Recorded({})


def compare(old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    """What `crmspec diff --json` prints."""
    base = _compare_case(old, new)
    cases = {name: _compare_case(old["cases"][name], own) for name, own in new["cases"].items() if name in old["cases"]}
    case_names = _added_and_removed(old["cases"], new["cases"])
    return {
        **base,
        "changed": any(own["changed"] for own in (base, *cases.values())) or any(case_names.values()),
        "cases": cases,
        "cases_added": case_names["added"],
        "cases_removed": case_names["removed"],
        "files": _changed_files(old, new),
        **{key: {"old": old[key], "new": new[key]} for key in ("version", "method_revision")},
    }


def _added_and_removed(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, list[str]]:
    return {"added": [name for name in new if name not in old], "removed": [name for name in old if name not in new]}


def _compare_case(old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    before, after = ({at: Recorded(own["terms"]) for at, own in side["locations"].items()} for side in (old, new))
    names = _later_names(before, after)
    paired = {at: later for at, later in names.items() if at != later and later in after}
    before = {names[at]: own.renamed_like(after.get(names[at], _NOWHERE)) for at, own in before.items()}
    pairs = {at: Pair(before.get(at, _NOWHERE), after.get(at, _NOWHERE)) for at in after | before}
    shared = {at: pair for at, pair in pairs.items() if at in before and at in after}
    steps, inputs = steps_of(shared), _changed_inputs(shared, len(after))
    assessments = {}
    for figure, sides in _standings(old, new):
        assessments[figure.name] = _assessment(figure, sides, pairs, steps)
    locations = _added_and_removed(before, after)
    return {
        "changed": bool(inputs) or any(locations.values()) or any(own["changed"] for own in assessments.values()),
        "inputs": inputs,
        "locations": locations,
        "compared_with": paired,
        "assessments": assessments,
    }


def _later_names(before: Mapping[str, Recorded], after: Mapping[str, Recorded]) -> dict[str, str]:
    """Where no location lives on, as when one is split, the most alike are paired, lest no input be compared."""
    gone, come = (
        {at: own.content for at, own in a.items() if at not in b} for a, b in ((before, after), (after, before))
    )
    names = {at: at for at in before} | matched(gone, come)
    if after.keys().isdisjoint(names.values()):
        for _, old, new in sorted((len(gone[old] ^ come[new]), old, new) for old in gone for new in come):
            if names[old] not in after and new not in names.values():
                names[old] = new
    return names


def _changed_inputs(pairs: Mapping[str, Pair], locations: int) -> list[dict[str, Any]]:
    """One entry for a change that is the same at several locations. What the scenario gives comes before data."""
    found: dict[tuple[bool, str, str], dict[str, Any]] = {}
    for location, pair in pairs.items():
        for change in pair.changes.values():
            entry = _entry(change)
            key = (
                change.is_data,
                change.term,
                repr([(entry[side] or {}).get(k) for side in ("old", "new") for k in ("value", "spread")]),
            )
            found.setdefault(key, entry | {"locations": []})["locations"].append(location)
    ordered = sorted(found, key=lambda key: key[:2])
    return [found[key] | {"everywhere": len(found[key]["locations"]) == locations} for key in ordered]


def _entry(change: Change) -> dict[str, Any]:
    def side(record: Record | None) -> Record | None:
        kept = ("value", "origin", "file", "line", "counted_by", "spread")
        return record and {key: record[key] for key in kept if key in record}

    unit = (change.new or change.old or {})["unit"]
    return {"term": change.term, "unit": unit, "old": side(change.old), "new": side(change.new)}


def _standings(old: dict[str, Any], new: dict[str, Any]) -> Iterator[tuple[Figure, list[Record | None]]]:
    standings = {figure: [_standing(figure, side) for side in (old, new)] for figure in FIGURES.values()}
    if all(own and own["risk"] is not None for own in standings[RISKS["vertical_total"]]):
        del standings[OPERATIONAL]
    return ((figure, sides) for figure, sides in standings.items() if any(sides))


def _standing(figure: Figure, data: dict[str, Any]) -> Record | None:
    if figure.name in RISKS:
        verdict = data["assessments"].get(figure.name)
        return verdict and {key: verdict[key] for key in _VERDICT}
    values = {at: Recorded(own["terms"]).value(figure.term) for at, own in data["locations"].items()}
    known = {at: value for at, value in values.items() if isinstance(value, int | float)}
    worst = max(known, key=known.__getitem__, default=None)
    return None if worst is None else dict.fromkeys(_VERDICT) | {"risk": known[worst], "location": worst}


def _assessment(figure: Figure, sides: list[Record | None], pairs: Mapping[str, Pair], steps: list[Step]) -> Record:
    old, new = sides
    differs = not (old and new and all(same(old[key], new[key]) for key in _VERDICT if key != "location"))
    found = {
        "term": figure.term,
        "changed": differs,
        "old": old,
        "new": new,
        "change": None,
        "parts": [],
        "exact": True,
    }
    if not (old and new) or None in (old["risk"], new["risk"]):
        return found
    outcome, size = split(figure, pairs, steps), max(old["risk"], new["risk"])
    parts = [_part(step.label, step.terms, change) for step, change in outcome.parts if abs(change) > 1e-14 * size]
    change = new["risk"] - old["risk"]
    if abs(rest := change - sum(part["change"] for part in parts)) > 100 * TOLERANCE * size:
        parts.append(_part(METHOD, frozenset(), rest))
    parts.sort(key=lambda part: (-float(f"{abs(part['change']):.9g}"), part["input"]))
    return found | {"change": change if parts or differs else 0.0, "parts": parts, "exact": outcome.exact}


def _part(label: str, terms: frozenset[str], change: float) -> dict[str, Any]:
    return {"input": label, "change": change, "terms": sorted(terms)}


def _changed_files(old: dict[str, Any], new: dict[str, Any]) -> list[str]:
    """The tables whose bytes are new. That is no change in itself: a table may only have been sorted or saved again."""
    known = {own["sha256"] for own in old["inputs"].values()}
    tables = (name for name in new["inputs"] if name.lower().removesuffix(".gz").endswith(_TABLES))
    return [name for name in tables if new["inputs"][name]["sha256"] not in known]
