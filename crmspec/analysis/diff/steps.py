"""Sorting changed terms into steps: sets of changes that make sense only together."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from crmspec.analysis.diff.locations import Change, LocationPair, entry_of, prefixes
from crmspec.formatting import listing
from crmspec.resolve.term import Name
from crmspec.scenario.sections.root import slot_at

# With more changed entries than this, a collection changes as a whole. Counted ones add up over the locations.
_MOST_COUNTED, _MOST_GIVEN = 6, 24


@dataclass(frozen=True)
class Step:
    """`heads` are the terms or whole sections that change, at every location. A location's head is `locations.NAME`."""

    heads: frozenset[str]
    terms: frozenset[str]

    @property
    def label(self) -> str:
        heads = [head for head in sorted(self.heads) if self.heads.isdisjoint(prefixes(head)[:-1])]
        return listing(heads, most=4)


def joined(steps: Iterable[Step]) -> Step:
    steps = list(steps)
    return Step(frozenset().union(*(s.heads for s in steps)), frozenset().union(*(s.terms for s in steps)))


def steps_of(pairs: Mapping[str, LocationPair]) -> list[Step]:
    """A term is in one step, however many locations it changes at."""
    step_of: dict[str, Step] = {}
    crowded = _crowded(change for pair in pairs.values() for change in pair.changes.values() if change.is_data)
    for step in (
        step for pair in pairs.values() for step in _steps_at(pair, crowded | _crowded(pair.changes.values()))
    ):
        whole = joined({step, *(step_of[term] for term in step.terms | (step.heads & crowded) if term in step_of)})
        step_of |= dict.fromkeys(whole.terms | (whole.heads & crowded), whole)
    return sorted(set(step_of.values()), key=lambda step: sorted(step.terms))


def _steps_at(pair: LocationPair, crowded: set[str]) -> Iterator[Step]:
    families = {
        Name(name).parent
        for name, change in pair.changes.items()
        if name.endswith(".family") and change.old and change.new
    }
    # The parameters of a term that only data gives, such as a fitted curve, make sense only together.
    families |= {
        Name(above)
        for name, change in pair.changes.items()
        for above in (prefixes(name)[:-1] if change.is_data else ())
        if not slot_at(above) and isinstance(pair.new.value(above), str)
    }
    under = defaultdict(set)
    for name, change in pair.changes.items():
        wholes = [above for above in prefixes(name) if above in crowded or above in families]
        under[Name(wholes[0] if wholes else _head(change, pair))].add(name)
    steps = {head: Step(frozenset({head}), frozenset(terms)) for head, terms in under.items()}
    for head, step in steps.items():
        yield joined([step, *(steps[other] for other in _partners(head, steps))])


def _crowded(changes: Iterable[Change]) -> set[str]:
    entries = {(entry, change.is_data) for change in changes if (entry := entry_of(change.term))}
    counts = Counter((collection, is_data) for (collection, _), is_data in entries)
    return {name for (name, is_data), count in counts.items() if count > (_MOST_COUNTED if is_data else _MOST_GIVEN)}


def _head(change: Change, pair: LocationPair) -> str:
    """An event, a flow or a distribution comes or goes whole."""
    if change.old and change.new:
        return change.term
    lacking = pair.new if change.old else pair.old
    above = prefixes(change.term)[1:]
    entry = entry_of(change.term)
    return next((n for n in above if n not in lacking.names and not (entry and entry[0].startswith(n))), change.term)


def _partners(head: Name, heads: Mapping[Name, Step]) -> list[Name]:
    """Another form of the same input, or the weights that must add up with this one."""
    slot = slot_at(head.parent)
    rivals = [head.parent / rival for rival in slot.section.rivals(head.last)] if slot and slot.section else []
    mixture = _mixture_of(head)
    return [other for other in (*rivals, head.parent) if other in heads] + [
        other for other in heads if mixture and _mixture_of(other) == mixture
    ]


def _mixture_of(head: Name) -> str | None:
    mixture = head.parent.parent if head.last == "weight" else head.parent
    return mixture if mixture.last == "parts" else None
