"""What each revision of the method corrected, so that `verify` excuses those figures and no others."""

from dataclasses import dataclass
from fnmatch import fnmatchcase

from crmspec import version
from crmspec.results.contract import TermRecord


@dataclass(frozen=True)
class Correction:
    summary: str
    # The terms whose own values it changed, where `*` stands for anything. Those derived from them follow.
    terms: tuple[str, ...]


# By the revision that made each. A test holds that every revision after the first is here.
CORRECTIONS: dict[int, Correction] = {}

_UNDESCRIBED = Correction("its changes are not described", ("*",))


def corrections_since(revision: int) -> dict[int, Correction]:
    """None for a revision that never was."""
    later = range(revision + 1, version.METHOD_REVISION + 1) if revision >= 1 else ()
    return {number: CORRECTIONS.get(number, _UNDESCRIBED) for number in later}


def corrected_terms(terms: dict[str, TermRecord], corrections: dict[int, Correction]) -> set[str]:
    """Which of one location's terms, as results.json records them, the corrections can have changed."""
    patterns = [pattern for correction in corrections.values() for pattern in correction.terms]
    found = {
        name
        for name, term in terms.items()
        # A value that the scenario gives is the analyst's, unless a correction names it.
        if name in patterns or (term["origin"] != "given" and any(fnmatchcase(name, each) for each in patterns))
    }
    while more := {name for name, term in terms.items() if name not in found and found.intersection(term["inputs"])}:
        found |= more
    return found
