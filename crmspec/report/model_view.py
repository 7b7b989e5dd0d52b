"""A model as its chapter shows it: the equations that were used, and their parameters."""

from collections.abc import Iterator, Sequence

from crmspec.model.distributions import Distribution
from crmspec.report.term_tables import arrange, matrices
from crmspec.resolve.meanings import matches, meaning
from crmspec.resolve.resolution import ResolvedLocation
from crmspec.resolve.term import Term
from crmspec.results.results import Results
from crmspec.results.terms import plain_value

# Longer tables stand in the appendix alone.
_MOST_RECORDS = 45


def _reached(resolved: ResolvedLocation, goals: Sequence[str], beside: Sequence[str]) -> dict[str, Term]:
    """The terms under `goals`, each before its inputs, less those under `beside`. It stops at data and at targets."""
    shown_elsewhere = _reached(resolved, beside, ()) if beside else {}
    found: dict[str, Term] = {}
    seen, waiting = set(shown_elsewhere), [goal for goal in reversed(goals) if goal in resolved.used]
    while waiting:
        if (name := waiting.pop()) not in seen:
            seen.add(name)
            term = resolved.used[name]
            if isinstance(term, Term):
                found[name] = term
            if name not in resolved.graph.leaves and not name.startswith("tls."):
                waiting += reversed(term.inputs)
    return found


def _equations(results: Results, goals: Sequence[str], beside: Sequence[str]) -> Iterator[dict[str, str]]:
    seen = set()
    for resolved in results.resolution.everywhere():
        for term in _reached(resolved, goals, beside).values():
            if term.rule and term.rule.is_formula and term.rule.equation not in seen:
                seen.add(term.rule.equation)
                title = _title(term) + (f", in the case {resolved.case}" if resolved.case else "")
                yield {"latex": term.rule.equation, "title": title, "reference": term.rule.reference}


def _title(term: Term) -> str:
    if isinstance(term.value, Distribution) and ".parts." in term.name:
        return f"A part of a mixture: {plain_value(term.value).replace('_', ' ').title()}"
    return meaning(term.name).title


def _without_reports(terms: dict[str, Term], resolved: ResolvedLocation) -> dict[str, Term]:
    """Events that come from reports have a chapter of their own."""
    reported = {name.rpartition(".")[0] for name in resolved.graph.leaves if matches("operational.*.*.reports", name)}
    return {name: term for name, term in terms.items() if name.rpartition(".")[0] not in reported}


def model_view(results: Results, goals: Sequence[str], beside: Sequence[str] = ()) -> dict[str, object]:
    locations = results.resolution.base
    found = {
        location: {
            n: term for n, term in _reached(resolved, goals, beside).items() if not isinstance(term.value, Distribution)
        }
        for location, resolved in locations.items()
    }
    found = {location: _without_reports(terms, locations[location]) for location, terms in found.items()}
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
        "inputs": matrices(inputs, found, locations),
        "derived": matrices(derived, found, locations),
        "records": [table for table in records if len(table.entries) <= _MOST_RECORDS],
        "long_collections": list(dict.fromkeys(t.collection for t in records if len(t.entries) > _MOST_RECORDS)),
    }
