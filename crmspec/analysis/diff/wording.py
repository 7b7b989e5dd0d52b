"""A comparison as headed tables and sentences, for the terminal, a pull request and the report alike."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from crmspec.analysis.diff.compare import METHOD
from crmspec.analysis.diff.locations import entry_of
from crmspec.analysis.figures import FIGURES
from crmspec.analysis.terms import is_number
from crmspec.formatting import against, digits_apart, listing, number
from crmspec.resolve.term import Name
from crmspec.scenario.scenario import ONLY_LOCATION
from crmspec.scenario.spread import Spread

_VERDICTS = {True: "met", False: "NOT MET", None: "not assessed"}
_VERDICT_HEADER = ["Assessment", "Old", "New", "Change in the base year"]
_LONGEST = 80


@dataclass(frozen=True)
class Block:
    """A table under a title, or with no rows a sentence. Columns from `numbers_from` on hold figures."""

    title: str
    header: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    numbers_from: int = 1


@dataclass(frozen=True)
class Wording:
    """`small` writes powers of ten. A table is cut to about `most_inputs` or `most_parts` rows."""

    small: Callable[..., str]
    most_inputs: int
    most_parts: int

    def blocks(self, diff: dict[str, Any], *, cases: bool = True) -> Iterator[Block]:
        if not diff["changed"]:
            yield Block("No change: the inputs and the verdicts are the same.")
        if diff["changed"]:
            yield from self._case(diff, "", [])
        turned = []
        for name, own in diff["cases"].items():
            if cases and (self._own_inputs(own, diff["inputs"]) or own["locations"] != diff["locations"]):
                yield from self._case(own, f" in the case {name}", diff["inputs"])
            else:
                turned += [[name, *self._verdict(*item)] for item in own["assessments"].items() if _turned(item[1])]
        if turned:
            yield Block("Changed verdicts of the cases", ["Case", *_VERDICT_HEADER], turned, 4)
        yield from map(Block, _notes(diff))

    def _case(self, diff: dict[str, Any], scope: str, told: list[dict[str, Any]]) -> Iterator[Block]:
        if verdicts := [self._verdict(*item) for item in diff["assessments"].items()]:
            yield Block(f"Verdicts{scope}", _VERDICT_HEADER, verdicts, 3)
        for what, names in diff["locations"].items():
            if names:
                yield Block(f"Locations {what}{scope}: {listing(names)}.")
        if paired := [f'"{old}" with "{new}"' for old, new in diff["compared_with"].items()]:
            yield Block(f"Locations compared under another name{scope}: {listing(paired)}.")
        if inputs := self._own_inputs(diff, told):
            rows = list(self._inputs(inputs))
            if (more := len(rows) - self.most_inputs) > 1:
                rows[self.most_inputs :] = [[f"and {more:,} more", "", "", ""]]
            yield Block(f"Changed inputs{scope}", ["Input", "Where", "Old", "New"], rows, 4)
        for name, own in diff["assessments"].items():
            if own["parts"]:
                title = f"{FIGURES[name].title}{scope}: what each change did"
                yield Block(title, ["Input", "Change", "Of the old value"], self._parts(own))

    @staticmethod
    def _own_inputs(diff: dict[str, Any], told: list[dict[str, Any]]) -> list[dict[str, Any]]:
        known = set(map(repr, told))
        return [entry for entry in diff["inputs"] if repr(entry) not in known]

    def _verdict(self, name: str, own: dict[str, Any]) -> list[str]:
        return [FIGURES[name].title, *self._standings(own["old"], own["new"]), _relative(own["change"], own["old"])]

    def _standings(self, old: dict[str, Any] | None, new: dict[str, Any] | None) -> list[str]:
        """The target and the worst location are named where they differ."""
        both = [own for own in (old, new) if own and own["risk"] is not None]
        new_target, moved = (len({own[key] for own in both}) > 1 for key in ("tls", "location"))

        def words(own: dict[str, Any] | None) -> str:
            if own is None or own["risk"] is None:
                return _VERDICTS[None]
            if own["tls"] is None:
                return self.small(own["risk"])
            risk, tls = against(own["risk"], own["tls"], self.small)
            where = f" at {own['location']}" if moved and own["location"] != ONLY_LOCATION else ""
            text = f"{_VERDICTS[own['met']]}, {risk}" + f" against {tls}" * new_target + where
            return text + (f", over from {own['first_year_over']}" if own["met"] and own["first_year_over"] else "")

        return [words(old), words(new)]

    def _inputs(self, entries: list[dict[str, Any]]) -> Iterator[list[str]]:
        """An event or a flow that comes or goes is one row, with its numbers."""
        wholes = defaultdict(list)
        for index, entry in enumerate(entries):
            is_whole = entry_of(entry["term"]) and None in (entry["old"], entry["new"])
            key = entry_of(entry["term"]), entry["old"] is None, tuple(entry["locations"])
            wholes[key if is_whole else index].append(entry)
        for group in wholes.values():
            if len(group) == 1:
                yield self._input(group[0])
                continue
            records = {Name(own["term"]).last: (own["old"] or own["new"], own["unit"]) for own in group}
            shown = [key for key, (own, _) in records.items() if is_number(own["value"]) or own["origin"] == "given"]
            text = ", ".join(f"{key} {self._quantity(*records[key], 4)}" for key in shown or records)
            sides = ["none", text] if group[0]["old"] is None else [text, "none"]
            yield [str(Name(group[0]["term"]).parent), self._input(group[0])[1], *sides]

    def _input(self, entry: dict[str, Any]) -> list[str]:
        sides = [entry["old"], entry["new"]]
        values = [own["value"] for own in sides if own and is_number(own["value"])]
        digits = digits_apart(values[0], values[1], 6) if len(values) == 2 else 6
        where = "all" if entry["everywhere"] else listing(entry["locations"], most=4)
        return [entry["term"], where, *(self._value(own, entry["unit"], digits) for own in sides)]

    def _value(self, record: dict[str, Any] | None, unit: str, digits: int) -> str:
        if record is None:
            return "none"
        notes = [] if record["origin"] == "given" else [record["origin"]]
        notes += [_spread(record["spread"], unit)] if record.get("spread") else []
        return self._quantity(record, unit, digits) + (f" ({'; '.join(notes)})" if notes else "")

    def _quantity(self, record: dict[str, Any], unit: str, digits: int) -> str:
        items = record["value"] if isinstance(record["value"], list) else [record["value"]]
        text = listing(number(item, digits, self.small) if is_number(item) else str(item) for item in items)
        return f"{text if len(text) <= _LONGEST else text[:_LONGEST] + '...'} {unit}".strip()

    def _parts(self, own: dict[str, Any]) -> list[list[str]]:
        parts = [(part["input"], part["change"]) for part in own["parts"]]
        if len(rest := parts[self.most_parts :]) > 1:
            parts[self.most_parts :] = [(f"{len(rest)} smaller changes", sum(change for _, change in rest))]
        return [
            [label, "+" * (change > 0) + self.small(change), _relative(change, own["old"])]
            for label, change in (*parts, ("In all", own["change"]))
        ]


def _turned(assessment: dict[str, Any]) -> bool:
    return (assessment["old"] or {}).get("met") is not (assessment["new"] or {}).get("met")


def _spread(recorded: dict[str, Any], unit: str) -> str:
    try:
        return Spread(**recorded).words(unit)
    except (TypeError, ValueError, AttributeError):
        return "uncertain"


def _relative(change: float | None, old: dict[str, Any] | None) -> str:
    if change is None or old is None or (change and not old["risk"]):
        return "-"
    if not change:
        return "none"
    share = change / old["risk"] * 100
    return f"{share:+,.0f} %" if abs(share) >= 1000 else f"{share:+.3g} %" if abs(share) >= 0.01 else "under 0.01 %"


def _notes(diff: dict[str, Any]) -> Iterator[str]:
    for what in ("added", "removed"):
        if names := diff[f"cases_{what}"]:
            yield f"Cases {what}: {listing(names)}."
    if diff["files"]:
        yield f"Tables that are new or were saved anew: {listing(diff['files'])}."
    assessments = [own for case in (diff, *diff["cases"].values()) for own in case["assessments"].values()]
    if not all(own["exact"] for own in assessments):
        yield "With so many changes, the parts are averaged over a fixed sample of orders. They still add up."
    if any(part["input"] == METHOD for own in assessments for part in own["parts"]):
        old, new = (f"{diff['version'][s]} (method revision {diff['method_revision'][s]})" for s in ("old", "new"))
        yield f'What the inputs do not account for is put down to "{METHOD}": crmspec {old}, then {new}.'
