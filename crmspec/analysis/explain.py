"""How a term came about: its equation, its inputs, and theirs."""

from typing import Any

from crmspec.analysis.figures import FIGURES
from crmspec.analysis.terms import is_number, require_term
from crmspec.analysis.what_if import Study
from crmspec.resolve.graph import Graph
from crmspec.resolve.registry import meaning
from crmspec.resolve.term import Absent, Term
from crmspec.results.terms import plain_value
from crmspec.scenario.files import FileRef


def explain(study: Study, name: str, depth: int | None = None) -> dict[str, Any]:
    """The derivation at one location: for a risk the worst, and otherwise where the term is largest."""
    require_term(study.graphs.values(), name)
    location = _location(study.graphs, name)
    tree = _Tree(study.graphs[location], depth).node(name, 0)
    return {"location": location, "case": study.case, **tree}


def _location(graphs: dict[str, Graph], name: str) -> str:
    for figure in FIGURES.values():
        if figure.term == name and figure.places(graphs):
            return figure.worst(graphs)

    def size(location: str) -> tuple[bool, float]:
        value = graphs[location].value(name)
        return value is not None, value if is_number(value) else 0

    return max(graphs, key=size)


class _Tree:
    """A term's inputs are given once. Later mentions are marked `repeated`."""

    def __init__(self, graph: Graph, depth: int | None) -> None:
        self._graph, self._depth = graph, depth
        self._opened: set[str] = set()

    def node(self, name: str, level: int) -> dict[str, Any]:
        term = self._graph.resolve(name)
        node = _described(term)
        if isinstance(term, Term) and term.counted_by:
            settings = self._graph.closure(term.inputs).values()
            files = [own.value.name for own in settings if isinstance(own, Term) and isinstance(own.value, FileRef)]
            node |= {"counted_by": term.counted_by, "files": sorted(set(files))}
        # All that a source counts has the same inputs, so they are given once for the source.
        key = node.get("counted_by", name)
        if not term.inputs:
            return node
        if key in self._opened:
            return node | {"repeated": True}
        if self._depth is not None and level >= self._depth:
            return node | {"inputs_left_out": len(term.inputs)}
        self._opened.add(key)
        return node | {"inputs": [self.node(below, level + 1) for below in term.inputs]}


def _described(term: Term | Absent) -> dict[str, Any]:
    means = meaning(term.name)
    node: dict[str, Any] = {"term": term.name, "title": means.title, "symbol": means.symbol, "unit": means.unit}
    if isinstance(term, Absent):
        return node | {"value": None, "origin": "missing", "missing": list(term.missing)}
    node |= {"value": plain_value(term.value), "origin": term.origin}
    if given := term.given:
        node |= {"file": given.position.file, "line": given.position.line}
        node |= {"written": given.written, "source": given.source}
    if term.rule:
        node |= {"equation": term.rule.equation, "reference": term.rule.reference}
        node["notes"] = [*term.assumptions, *term.warnings]
    return node
