"""For a rule that runs a source's whole equation, of which the graph also holds factors as terms."""

from crmspec.resolve.graph import Terms
from crmspec.resolve.registry import Compute
from crmspec.resolve.term import Term


def derived_by(t: Terms, name: str, *rules: Compute) -> bool:
    """Whether one of these rules gave the term its value. It is false for a given term, which takes priority."""
    term = t.graph.resolve(name)
    return isinstance(term, Term) and term.rule is not None and term.rule.compute in rules


def unrecorded(t: Terms) -> Terms:
    """A view of the graph whose reads are not recorded. Compute only with terms that the recorded inputs rest on."""
    return Terms(t.graph)
