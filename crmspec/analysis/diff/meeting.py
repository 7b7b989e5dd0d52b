"""A comparison in words for a meeting, for the terminal, a pull request and the report alike."""

from collections import defaultdict
from collections.abc import Iterator

from crmspec.analysis.diff.facts import COUNTS, changed, figures, words
from crmspec.analysis.diff.locations import same
from crmspec.analysis.diff.records import Diff, Fact, LocalChange, Summary
from crmspec.analysis.diff.wording import NO_CHANGE, Block, Wording, notes, relative_change
from crmspec.analysis.figures import FIGURES
from crmspec.formatting import digits_apart, listing
from crmspec.results.verdicts import STATUS_WORDS

_MOST_CAUSES, _MOST_NAMED = 4, 40
# A cause matters if it has this share of all the effects, upward and downward.
_MATTERS = 0.05
# The risks that reports bear on come first.
_FIRST = ("vertical_total", "operational")


def meeting_blocks(diff: Diff, wording: Wording) -> Iterator[Block]:
    if diff["changed"]:
        summary = diff["summary"]
        several = len(summary["facts_by_location"]) > 1 or any(diff["locations"].values())
        yield from _opening(diff, wording, several)
        yield from wording.verdicts(diff)
        yield from _region(diff, wording)
        if several:
            yield from _turned_locations(summary)
            yield from _counts_by_location(summary, wording)
        yield from _causes(summary, wording, several)
        yield from wording.turned_cases(diff["cases"])
        if cases := wording.cases_with_own_changes(diff):
            yield Block(f"Cases with changes of their own: {listing(cases)}.")
    else:
        yield NO_CHANGE
    yield from map(Block, notes(diff))


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def _opening(diff: Diff, wording: Wording, several: bool) -> Iterator[Block]:
    summary = diff["summary"]
    facts = changed(summary["facts"])
    if not facts:
        return
    lead, rest = facts[:2], [fact for fact in facts[2:] if fact["name"] in COUNTS]
    text = ", and ".join(words(fact, wording.small) for fact in lead)
    covered, left_out = summary["facts_cover"], diff["locations"]["removed"] + diff["locations"]["added"]
    left_out += list(summary["facts_by_location"])
    if several and not diff["compared_with"] and (others := [at for at in left_out if at not in covered]):
        text += f". That leaves out {listing(others)}, whose events are not known in both assessments"
    also = f" Also, {'; '.join(words(fact, wording.small) for fact in rest)}." if rest else ""
    counted = " Only reports that bear risk are counted." if "reports" in lead[0]["name"] else ""
    yield Block(f"{_capital(text)}.{also}{counted}")


def _region(diff: Diff, wording: Wording) -> Iterator[Block]:
    """A mean that falls because a location is left out is no improvement, so those are named."""
    left_out: dict[str, dict[str, None]] = {"old": {}, "new": {}}
    rows = []
    for name, assessment in diff["assessments"].items():
        old, new = (side.get("region") if side else None for side in (assessment["old"], assessment["new"]))
        if not (old or new):
            continue
        digits = digits_apart(old["risk"], new["risk"]) if old and new else 3
        row = [FIGURES[name].title]
        for side, region in (("old", old), ("new", new)):
            row.append(f"{STATUS_WORDS[region['status']]}, {wording.small(region['risk'], digits)}" if region else "-")
            left_out[side] |= dict.fromkeys(region["sent_nothing"] if region else ())
        change = "-"
        if old and new:
            change = relative_change(0.0 if same(old["risk"], new["risk"]) else new["risk"] - old["risk"], old["risk"])
        rows.append([*row, change])
    if rows:
        yield Block("The region's risk, as the mean by flight time", ["Assessment", "Old", "New", "Change"], rows, 3)
    for side, names in left_out.items():
        if names:
            yield Block(f"The {side} mean leaves out {listing(names, _MOST_NAMED)}, from where too little data came.")


def _turned_locations(summary: Summary) -> Iterator[Block]:
    turns = defaultdict(list)
    for name, changes in summary["risks"].items():
        for change in changes:
            old, new = (
                STATUS_WORDS[status or "not assessed"] for status in (change["old_status"], change["new_status"])
            )
            if old != new:
                turns[FIGURES[name].title, old, new].append(change["location"])
    for (title, old, new), locations in turns.items():
        yield Block(f'{title} went from "{old}" to "{new}" at {listing(sorted(locations), _MOST_NAMED)}.')


def _counts_by_location(summary: Summary, wording: Wording) -> Iterator[Block]:
    counts = {
        at: {fact["name"]: fact for fact in facts if fact["name"] in COUNTS}
        for at, facts in summary["facts_by_location"].items()
    }
    moved = {at: facts for at, facts in counts.items() if changed(list(facts.values()))}
    columns = [name for name in COUNTS if any(name in facts and changed([facts[name]]) for facts in moved.values())]

    def cell(fact: Fact | None) -> str:
        return " to ".join(dict.fromkeys(figures(fact, wording.small))) if fact else "-"

    if rows := [[at, *(cell(facts.get(name)) for name in columns)] for at, facts in moved.items()]:
        yield Block("Counts by location, old to new", ["Location", *(_capital(COUNTS[n][1]) for n in columns)], rows)


def _causes(summary: Summary, wording: Wording, several: bool) -> Iterator[Block]:
    told: list[str] = []
    for name in sorted(summary["risks"], key=lambda name: name not in _FIRST):
        changes = summary["risks"][name]
        explained = [change for change in changes if change["causes"]]
        # After the first risk, only the first location and those whose verdict changed.
        shown = [c for n, c in enumerate(explained) if not told or not n or c["old_status"] != c["new_status"]]
        rows = []
        for change in shown:
            for index, row in enumerate(_cause_rows(change, wording)):
                rows.append(["" if index else change["location"]] * several + row)
        if rows:
            header = ["Location"] * several + ["Cause", "What changed", "Effect"]
            more = sum(not same(change["old"], change["new"]) for change in changes) - len(shown)
            scope = f", at {len(shown)} of the {len(shown) + more} locations where it changed" if more > 0 else ""
            yield Block(f"{FIGURES[name].title}: the main causes{scope}", header, rows, len(header) - 1)
            told += [cell.lower() for row in rows for cell in row[-3:-2]]
    if others := [cause for cause in summary["changed"] if not any(cause in each for each in told)]:
        yield Block(f"{'Also changed' if told else 'Changed'}: {listing(others, _MOST_NAMED)}.")


def _cause_rows(change: LocalChange, wording: Wording) -> Iterator[list[str]]:
    old, new, causes = change["old"] or 0.0, change["new"] or 0.0, change["causes"] or []
    size = sum(abs(cause["change"]) for cause in causes)
    main = [cause for cause in causes[:_MOST_CAUSES] if abs(cause["change"]) >= _MATTERS * size]
    main = causes if len(causes) - len(main) == 1 else main

    def effect(amount: float) -> str:
        return relative_change(amount, old) if old else "+" * (amount > 0) + wording.small(amount)

    for cause in main:
        what = "; ".join(words(fact, wording.small) for fact in cause["facts"][:2])
        yield [_capital(cause["cause"]), what, effect(cause["change"])]
    if rest := causes[len(main) :]:
        yield [f"{len(rest)} smaller causes", "", effect(sum(cause["change"] for cause in rest))]
    digits = digits_apart(old, new)
    yield ["In all", f"{wording.small(old, digits)} became {wording.small(new, digits)}", effect(new - old)]
