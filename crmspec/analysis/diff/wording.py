"""A comparison term by term, as headed tables and sentences, for the terminal or a pull request."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Final

from crmspec.analysis.diff.causes import METHOD
from crmspec.analysis.diff.locations import entry_of
from crmspec.analysis.diff.records import AssessmentDiff, CaseDiff, ChangedInput, ComparedVerdict, Diff, InputValue
from crmspec.analysis.figures import FIGURES
from crmspec.analysis.terms import is_number
from crmspec.formatting import against, digits_apart, listing, number
from crmspec.resolve.term import Name
from crmspec.results.contract import SpreadRecord
from crmspec.results.verdicts import STATUS_WORDS
from crmspec.scenario.scenario import ONLY_LOCATION
from crmspec.scenario.spread import Spread

_VERDICT_HEADER = ["Assessment", "Old", "New", "Change in the base year"]
_LONGEST = 80
_SIDES: Final = ("old", "new")


@dataclass(frozen=True)
class Block:
    """A table under a title, or with no rows a sentence. Columns from `numbers_from` on hold figures."""

    title: str
    header: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    numbers_from: int = 1


NO_CHANGE = Block("No change: the inputs and the verdicts are the same.")


@dataclass(frozen=True)
class Wording:
    """`small` writes powers of ten. A table is cut to about `most_inputs` or `most_effects` rows."""

    small: Callable[..., str]
    most_inputs: int
    most_effects: int

    def blocks(self, diff: Diff) -> Iterator[Block]:
        yield from self._case(diff, "", []) if diff["changed"] else [NO_CHANGE]
        apart = self.cases_with_own_changes(diff)
        for name in apart:
            yield from self._case(diff["cases"][name], f" in the case {name}", diff["inputs"])
        yield from self.turned_cases({name: case for name, case in diff["cases"].items() if name not in apart})
        yield from map(Block, notes(diff))

    def cases_with_own_changes(self, diff: Diff) -> list[str]:
        return [
            name
            for name, case in diff["cases"].items()
            if self._further_inputs(case, diff["inputs"]) or case["locations"] != diff["locations"]
        ]

    def turned_cases(self, cases: dict[str, CaseDiff]) -> Iterator[Block]:
        if turned := [
            [name, *self._verdict(*item)]
            for name, case in cases.items()
            for item in case["assessments"].items()
            if _turned(item[1])
        ]:
            yield Block("Changed verdicts of the cases", ["Case", *_VERDICT_HEADER], turned, 4)

    def verdicts(self, diff: CaseDiff, scope: str = "") -> Iterator[Block]:
        """With the caveats and the locations that came or went."""
        if verdicts := [self._verdict(*item) for item in diff["assessments"].items()]:
            yield Block(f"Verdicts{scope}", _VERDICT_HEADER, verdicts, 3)
        if caveats := [
            [each["id"], each["reason"], each["old"] or "-", each["new"] or "-"] for each in diff["caveats"]
        ]:
            yield Block(f"Changed caveats{scope}", ["Caveat", "Why", "Old", "New"], caveats, 4)
        for what, names in (("added", diff["locations"]["added"]), ("removed", diff["locations"]["removed"])):
            if names:
                yield Block(f"Locations {what}{scope}: {listing(names)}.")
        if paired := [f'"{old}" with "{new}"' for old, new in diff["compared_with"].items()]:
            yield Block(f"Locations compared under another name{scope}: {listing(paired)}.")

    def input_table(self, inputs: list[ChangedInput], scope: str = "") -> Iterator[Block]:
        if inputs:
            rows = list(self._inputs(inputs))
            if (more := len(rows) - self.most_inputs) > 1:
                rows[self.most_inputs :] = [[f"and {more:,} more", "", "", ""]]
            yield Block(f"Changed inputs{scope}", ["Input", "Where", "Old", "New"], rows, 4)

    def _case(self, diff: CaseDiff, scope: str, told: list[ChangedInput]) -> Iterator[Block]:
        yield from self.verdicts(diff, scope)
        yield from self.input_table(self._further_inputs(diff, told), scope)
        for name, assessment in diff["assessments"].items():
            if assessment["parts"]:
                title = f"{FIGURES[name].title}{scope}: what each change did"
                yield Block(title, ["Input", "Change", "Of the old value"], self._effects(assessment))

    @staticmethod
    def _further_inputs(diff: CaseDiff, told: list[ChangedInput]) -> list[ChangedInput]:
        known = set(map(repr, told))
        return [entry for entry in diff["inputs"] if repr(entry) not in known]

    def _verdict(self, name: str, assessment: AssessmentDiff) -> list[str]:
        return [
            FIGURES[name].title,
            *self._standings(assessment["old"], assessment["new"]),
            _relative(assessment["change"], assessment["old"]),
        ]

    def _standings(self, old: ComparedVerdict | None, new: ComparedVerdict | None) -> list[str]:
        """The target and the worst location are named where they differ."""
        both = [verdict for verdict in (old, new) if verdict and verdict["risk"] is not None]
        new_target, moved = (
            len({verdict["tls"] for verdict in both}) > 1,
            len({verdict["location"] for verdict in both}) > 1,
        )

        def words(verdict: ComparedVerdict | None) -> str:
            if verdict is None or verdict["risk"] is None:
                return "not assessed"
            if verdict["tls"] is None or verdict["status"] is None:
                return self.small(verdict["risk"])
            risk, tls = against(verdict["risk"], verdict["tls"], self.small)
            where = f" at {verdict['location']}" if moved and verdict["location"] != ONLY_LOCATION else ""
            text = f"{STATUS_WORDS[verdict['status']]}, {risk}" + f" against {tls}" * new_target + where
            if verdict["status"] == "not shown" and verdict["upper"] is not None:
                text += f", up to {self.small(verdict['upper'])}"
            return text + (
                f", over from {verdict['first_year_over']}"
                if verdict["met"] is not False and verdict["first_year_over"]
                else ""
            )

        return [words(old), words(new)]

    def _inputs(self, entries: list[ChangedInput]) -> Iterator[list[str]]:
        """An event or a flow that comes or goes is one row, with its numbers."""
        wholes: dict[object, list[ChangedInput]] = defaultdict(list)
        for index, entry in enumerate(entries):
            is_whole = entry_of(entry["term"]) and None in (entry["old"], entry["new"])
            key = entry_of(entry["term"]), entry["old"] is None, tuple(entry["locations"])
            wholes[key if is_whole else index].append(entry)
        for group in wholes.values():
            if len(group) == 1:
                yield self._input(group[0])
                continue
            records = {
                Name(entry["term"]).last: (side, entry["unit"])
                for entry in group
                if (side := entry["old"] or entry["new"])
            }
            shown = [key for key, (side, _) in records.items() if is_number(side["value"]) or side["origin"] == "given"]
            text = ", ".join(f"{key} {self._quantity(*records[key], 4)}" for key in shown or records)
            sides = ["none", text] if group[0]["old"] is None else [text, "none"]
            yield [str(Name(group[0]["term"]).parent), self._input(group[0])[1], *sides]

    def _input(self, entry: ChangedInput) -> list[str]:
        sides = [entry["old"], entry["new"]]
        values = [side["value"] for side in sides if side and is_number(side["value"])]
        digits = digits_apart(values[0], values[1], 6) if len(values) == 2 else 6
        where = "all" if entry["everywhere"] else listing(entry["locations"], most=4)
        return [entry["term"], where, *(self._value(side, entry["unit"], digits) for side in sides)]

    def _value(self, record: InputValue | None, unit: str, digits: int) -> str:
        if record is None:
            return "none"
        remarks: list[str] = [] if record["origin"] == "given" else [record["origin"]]
        remarks += [_spread(record["spread"], unit)] if record.get("spread") else []
        return self._quantity(record, unit, digits) + (f" ({'; '.join(remarks)})" if remarks else "")

    def _quantity(self, record: InputValue, unit: str, digits: int) -> str:
        items = record["value"] if isinstance(record["value"], list) else [record["value"]]
        text = listing(number(item, digits, self.small) if is_number(item) else str(item) for item in items)
        return f"{text if len(text) <= _LONGEST else text[:_LONGEST] + '...'} {unit}".strip()

    def _effects(self, assessment: AssessmentDiff) -> list[list[str]]:
        effects = [(effect["input"], effect["change"]) for effect in assessment["parts"]]
        if len(rest := effects[self.most_effects :]) > 1:
            effects[self.most_effects :] = [(f"{len(rest)} smaller changes", sum(change for _, change in rest))]
        return [
            [label, "+" * (change > 0) + self.small(change), _relative(change, assessment["old"])]
            for label, change in (*effects, ("In all", assessment["change"] or 0.0))
        ]


def _turned(assessment: AssessmentDiff) -> bool:
    old, new = (verdict["status"] if verdict else None for verdict in (assessment["old"], assessment["new"]))
    return old != new


def _spread(recorded: SpreadRecord, unit: str) -> str:
    """A later release may state an uncertainty by other numbers than these."""
    spread = Spread(recorded["family"], recorded["low"], recorded["high"], recorded["sd"])
    return "uncertain" if spread.sd is None and None in (spread.low, spread.high) else spread.words(unit)


def _relative(change: float | None, old: ComparedVerdict | None) -> str:
    return "-" if change is None or old is None else relative_change(change, old["risk"])


def relative_change(change: float, old: float | None) -> str:
    if not change:
        return "none"
    if not old:
        return "-"
    share = change / old * 100
    return f"{share:+,.0f} %" if abs(share) >= 1000 else f"{share:+.3g} %" if abs(share) >= 0.01 else "under 0.01 %"


def notes(diff: Diff) -> Iterator[str]:
    for what, names in (("added", diff["cases_added"]), ("removed", diff["cases_removed"])):
        if names:
            yield f"Cases {what}: {listing(names)}."
    if diff["files"]:
        yield f"Tables that are new or were saved again: {listing(diff['files'])}."
    assessments = [
        assessment for case in (diff, *diff["cases"].values()) for assessment in case["assessments"].values()
    ]
    if not all(assessment["exact"] for assessment in assessments):
        yield "With so many changes, the parts are averaged over a fixed sample of orders. They still add up."
    causes = [each["causes"] or [] for changes in diff["summary"]["risks"].values() for each in changes]
    named = [effect["input"] for assessment in assessments for effect in assessment["parts"]]
    old, new = (f"{diff['version'][side]} (method revision {diff['method_revision'][side]})" for side in _SIDES)
    if METHOD in (*named, *(effect["cause"] for effects in causes for effect in effects)):
        yield f'What the inputs do not account for is attributed to "{METHOD}": crmspec {old}, then {new}.'
    if diff["changed"] and diff["method_revision"]["old"] != diff["method_revision"]["new"]:
        yield (
            f"The method changed between crmspec {old} and {new}. "
            "Caveats, and inputs that are counted from data, may differ for that reason alone."
        )
