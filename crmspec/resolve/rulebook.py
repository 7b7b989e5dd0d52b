"""All that the rule modules have declared through `registry.py`, for the graph to look up."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache

from crmspec.resolve.caveat import Caveat
from crmspec.resolve.meanings import matches
from crmspec.resolve.term import Rule

RULES: list[Rule] = []
GOALS: list[Callable[..., Iterable[str]]] = []
CAVEATS: list[Callable[..., Iterable[Caveat]]] = []
_by_last_segment: dict[str, list[tuple[str, Rule]]] = defaultdict(list)


def add_rule(rule: Rule) -> None:
    RULES.append(rule)
    for pattern in rule.patterns:
        for last in pattern.rpartition(".")[2].split("|"):
            _by_last_segment[last].append((pattern, rule))
    rules_for.cache_clear()


@cache
def rules_for(name: str) -> tuple[Rule, ...]:
    candidates = (*_by_last_segment.get(name.rpartition(".")[2], ()), *_by_last_segment.get("*", ()))
    return tuple(dict.fromkeys(rule for pattern, rule in candidates if matches(pattern, name)))
