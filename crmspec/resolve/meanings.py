"""Which names are terms, and what each means.

In a pattern, `*` is one part of a name, `**` one or more, and `a|b` either part.
"""

import re
from dataclasses import dataclass
from functools import cache

from crmspec.errors import UnknownTerm
from crmspec.scenario.kinds import Numeric
from crmspec.scenario.sections.root import slot_at


@dataclass(frozen=True)
class Meaning:
    """`symbol` is LaTeX. `numeric` holds the bounds of a number that a scenario can give."""

    title: str
    symbol: str = ""
    unit: str = ""
    numeric: Numeric | None = None


MEANINGS: dict[str, Meaning] = {}


def describe(*patterns: str, title: str, symbol: str = "", unit: str = "") -> None:
    """Say what a term means, where no key of the scenario language does."""
    MEANINGS.update(dict.fromkeys(patterns, Meaning(title, symbol, unit)))
    meaning.cache_clear()
    _declared_patterns.cache_clear()


@cache
def _regex(pattern: str) -> re.Pattern[str]:
    wildcards = {"*": r"[^.]+", "**": r".+"}
    parts = (wildcards.get(part) or f"(?:{'|'.join(map(re.escape, part.split('|')))})" for part in pattern.split("."))
    return re.compile(r"\.".join(parts), re.DOTALL)


def matches(pattern: str, name: str) -> bool:
    return _regex(pattern).fullmatch(name) is not None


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
    last = name.rpartition(".")[2]
    likely = (pattern for pattern in _declared_patterns() if last in pattern or pattern[-1] == "*")
    if name and not slot_at(name) and not any(matches(pattern, name) for pattern in likely):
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
