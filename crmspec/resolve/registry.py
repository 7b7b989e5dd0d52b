"""How a rule module declares its rules, goals and caveats. `meanings.py` says how a pattern is written."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from crmspec.resolve.caveat import Caveat
from crmspec.resolve.graph import Terms
from crmspec.resolve.rulebook import CAVEATS, GOALS, add_rule
from crmspec.resolve.term import Name, Rule

Compute = Callable[[Terms, Name], Any]
Condition = Callable[[Terms, Name], bool]
Listing = Callable[[Terms], Iterable[str]]
_Compute = TypeVar("_Compute", bound=Compute)


def rule(
    *patterns: str,
    equation: str,
    reference: str = "",
    when: str | Condition | None = None,
    source_form: tuple[str, ...] = (),
) -> Callable[[_Compute], _Compute]:
    """Declare `compute(terms, at)`, where `at` is the name of the term's parent.

    The first rule of a term whose `when` holds is used. A `when` in words is a name below `at` that must be there.
    """
    condition = (lambda t, at: t.has(at / when)) if isinstance(when, str) else when

    def register(compute: _Compute) -> _Compute:
        add_rule(Rule(patterns, compute, equation, reference, condition, source_form))
        return compute

    return register


def goal(listing: Listing) -> Listing:
    """Declare terms that every run resolves. A given value that leads to none of them is unused."""
    GOALS.append(listing)
    return listing


def caveats(listing: Callable[[Terms], Iterable[Caveat]]) -> Callable[[Terms], Iterable[Caveat]]:
    """Declare caveats that follow from the terms. They are listed for plain numbers, never for samples."""
    CAVEATS.append(listing)
    return listing
