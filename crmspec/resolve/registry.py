"""Where terms are declared: the rules that derive them, what they mean, and which are ends in themselves.

In a pattern, `*` is one part of a name, `**` one or more, and `a|b` either part.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, TypeVar

from crmspec.errors import UnknownTerm
from crmspec.resolve.term import Name
from crmspec.scenario.kinds import Numeric
from crmspec.scenario.sections.root import slot_at

if TYPE_CHECKING:
    from crmspec.resolve.graph import Terms

Compute = Callable[["Terms", Name], Any]
Condition = Callable[["Terms", Name], bool]
Listing = Callable[["Terms"], Iterable[str]]
_Compute = TypeVar("_Compute", bound=Compute)


@dataclass(frozen=True)
class Meaning:
    """`symbol` is LaTeX. `numeric` holds the bounds of a number that a scenario can give."""

    title: str
    symbol: str = ""
    unit: str = ""
    numeric: Numeric | None = None


@dataclass(frozen=True, eq=False)
class Rule:
    """One way to derive a term. `equation` is LaTeX, or words where the rule only passes a value on.

    `reference` is a publication with its equation or section number, or else says why there is none (see
    `rules/references.py`).
    """

    patterns: tuple[str, ...]
    compute: Compute
    equation: str
    reference: str
    when: Condition | None

    @property
    def is_formula(self) -> bool:
        return "=" in self.equation


RULES: list[Rule] = []
MEANINGS: dict[str, Meaning] = {}
GOALS: list[Listing] = []

_rules_by_last_part: dict[str, list[tuple[str, Rule]]] = defaultdict(list)


def rule(
    *patterns: str, equation: str, reference: str = "", when: str | Condition | None = None
) -> Callable[[_Compute], _Compute]:
    """Declare `compute(terms, at)`, where `at` is the name of the term's parent.

    The first rule of a term whose `when` holds is used. A `when` in words is a name below `at` that must be there.
    """
    condition = (lambda t, at: t.has(at / when)) if isinstance(when, str) else when

    def register(compute: _Compute) -> _Compute:
        RULES.append(declared := Rule(patterns, compute, equation, reference, condition))
        for pattern in patterns:
            for last in pattern.rpartition(".")[2].split("|"):
                _rules_by_last_part[last].append((pattern, declared))
        rules_for.cache_clear()
        return compute

    return register


def describe(*patterns: str, title: str, symbol: str = "", unit: str = "") -> None:
    """Say what a term means, where no key of the scenario language does."""
    MEANINGS.update(dict.fromkeys(patterns, Meaning(title, symbol, unit)))
    meaning.cache_clear()
    _declared_patterns.cache_clear()


def goal(listing: Listing) -> Listing:
    """Declare terms that every run resolves. A given value that leads to none of them is unused."""
    GOALS.append(listing)
    return listing


@cache
def _regex(pattern: str) -> re.Pattern[str]:
    wildcards = {"*": r"[^.]+", "**": r".+"}
    parts = (wildcards.get(part) or f"(?:{'|'.join(map(re.escape, part.split('|')))})" for part in pattern.split("."))
    return re.compile(r"\.".join(parts), re.DOTALL)


def matches(pattern: str, name: str) -> bool:
    return _regex(pattern).fullmatch(name) is not None


@cache
def rules_for(name: str) -> tuple[Rule, ...]:
    candidates = (*_rules_by_last_part.get(name.rpartition(".")[2], ()), *_rules_by_last_part.get("*", ()))
    return tuple(dict.fromkeys(found for pattern, found in candidates if matches(pattern, name)))


@cache
def meaning(name: str) -> Meaning:
    if slot := slot_at(name):
        return Meaning(slot.title, slot.symbol, slot.numeric.unit if slot.numeric else "", slot.numeric)
    last = name.rpartition(".")[2]
    for pattern, found in MEANINGS.items():
        if (last in pattern or pattern.endswith("*")) and matches(pattern, name):
            return found
    raise UnknownTerm(f"the term {name} is not declared")


@cache
def require_declared(name: str) -> None:
    """Raises UnknownTerm unless `name` can be a term, or a section above one. A typing error is then never absent."""
    if name and not slot_at(name) and not any(matches(pattern, name) for pattern in _declared_patterns()):
        raise UnknownTerm(f"the term {name} is not declared")


@cache
def _declared_patterns() -> set[str]:
    split = (pattern.split(".") for pattern in MEANINGS)
    return {".".join(parts[:end]) for parts in split for end in range(1, len(parts) + 1)} - {"**"}


@cache
def pattern_of(name: str) -> str:
    """The name with `*` for each part that a user or a table chose."""
    parts = name.split(".")
    declared = [] if slot_at(name) else next(p for p in MEANINGS if matches(p, name)).split(".")
    # A pattern may start with `**`, so its parts are counted from the end.
    wild = {len(parts) - back for back, part in enumerate(reversed(declared), 1) if part == "*"}
    wild |= {n for n in range(1, len(parts)) if (above := slot_at(".".join(parts[:n]))) and above.item}
    return ".".join("*" if index in wild else part for index, part in enumerate(parts))
