"""A model as its chapter shows it: the equations that were used, and their parameters."""

from collections.abc import Iterator, Sequence
from typing import Any

from crmspec.model.distributions import Distribution
from crmspec.report.term_tables import arrange, matrices
from crmspec.resolve.registry import matches, meaning
from crmspec.resolve.resolution import ResolvedLocation
from crmspec.resolve.term import Term
from crmspec.results.results import Results
from crmspec.results.terms import plain_value

# Longer tables stand in the appendix alone.
_MOST_RECORDS = 45


def _reached(place: ResolvedLocation, goals: Sequence[str], beside: Sequence[str]) -> dict[str, Term]:
    """The terms under `goals`, each before its inputs, less those under `beside`. It stops at data and at targets."""
    shown_elsewhere = _reached(place, beside, ()) if beside else {}
    found: dict[str, Term] = {}
    seen, waiting = set(shown_elsewhere), [goal for goal in reversed(goals) if goal in place.used]
    while waiting:
        if (name := waiting.pop()) not in seen:
            seen.add(name)
            term = place.used[name]
            if isinstance(term, Term):
                found[name] = term
            if name not in place.graph.leaves and not name.startswith("tls."):
                waiting += reversed(term.inputs)
    return found


def _equations(results: Results, goals: Sequence[str], beside: Sequence[str]) -> Iterator[dict[str, str]]:
    seen = set()
    for place in results.resolution.everywhere():
        for term in _reached(place, goals, beside).values():
            if term.rule and term.rule.is_formula and term.rule.equation not in seen:
                seen.add(term.rule.equation)
                title = _title(term) + (f", in the case {place.case}" if place.case else "")
                yield {"latex": term.rule.equation, "title": title, "reference": term.rule.reference}


def _title(term: Term) -> str:
    if isinstance(term.value, Distribution) and ".parts." in term.name:
        return f"A part of a mixture: {plain_value(term.value).replace('_', ' ').title()}"
    return meaning(term.name).title


def _without_reports(terms: dict[str, Term], place: ResolvedLocation) -> dict[str, Term]:
    """Events that come from reports have a chapter of their own."""
    reported = {name.rpartition(".")[0] for name in place.graph.leaves if matches("operational.*.*.reports", name)}
    return {name: term for name, term in terms.items() if name.rpartition(".")[0] not in reported}


def model_view(results: Results, goals: Sequence[str], beside: Sequence[str] = ()) -> dict[str, Any]:
    places = results.resolution.base
    found = {
        location: {
            n: term for n, term in _reached(place, goals, beside).items() if not isinstance(term.value, Distribution)
        }
        for location, place in places.items()
    }
    found = {location: _without_reports(terms, places[location]) for location, terms in found.items()}
    every = {name: term for terms in found.values() for name, term in terms.items()}
    plain, records = arrange(found, every)
    inputs = sorted(
        name for name in plain if any(terms[name].origin != "derived" for terms in found.values() if name in terms)
    )
    # A rule that only passes a value on would repeat a line.
    derived = [
        name for name in reversed(plain) if name not in inputs and ((rule := every[name].rule) and rule.is_formula)
    ]
    return {
        "equations": list(_equations(results, goals, beside)),
        "inputs": matrices(inputs, found, places),
        "derived": matrices(derived, found, places),
        "records": [table for table in records if len(table.entries) <= _MOST_RECORDS],
        "long_collections": list(dict.fromkeys(t.collection for t in records if len(t.entries) > _MOST_RECORDS)),
    }
