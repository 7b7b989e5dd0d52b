"""How a term came about: its equation, its inputs, and theirs."""

from typing import Literal, NotRequired, TypedDict

from crmspec.analysis.figures import FIGURES
from crmspec.analysis.terms import is_number, require_term
from crmspec.analysis.what_if import ResolvedCase
from crmspec.resolve.graph import Graph
from crmspec.resolve.meanings import meaning
from crmspec.resolve.term import Absent, Term
from crmspec.results.contract import Origin, Value
from crmspec.results.terms import plain_value
from crmspec.scenario.files import FileRef


class TermNode(TypedDict):
    """A term in a derivation. The keys that it has beyond the first six depend on its origin."""

    term: str
    title: str
    symbol: str
    unit: str
    value: Value | None
    origin: Origin | Literal["missing"]
    missing: NotRequired[list[str]]
    file: NotRequired[str]
    line: NotRequired[int | None]
    written: NotRequired[str | None]
    source: NotRequired[str | None]
    basis: NotRequired[str | None]
    preset: NotRequired[str | None]
    equation: NotRequired[str]
    reference: NotRequired[str]
    notes: NotRequired[list[str]]
    counted_by: NotRequired[str]
    files: NotRequired[list[str]]
    repeated: NotRequired[bool]
    inputs_left_out: NotRequired[int]
    inputs: NotRequired[list["TermNode"]]


class Explanation(TermNode):
    location: str
    case: str | None


def explain(case: ResolvedCase, name: str, depth: int | None = None) -> Explanation:
    """The derivation at one location: for a risk the worst, and otherwise where the term is largest."""
    require_term(case.graphs.values(), name)
    location = _location(case.graphs, name)
    tree = _Tree(case.graphs[location], depth).node(name, 0)
    return {"location": location, "case": case.name, **tree}


def _location(graphs: dict[str, Graph], name: str) -> str:
    for figure in FIGURES.values():
        if figure.term == name and figure.known_at(graphs):
            return figure.worst_location(graphs)

    def size(location: str) -> tuple[bool, float]:
        value = graphs[location].value(name)
        return value is not None, value if is_number(value) else 0

    return max(graphs, key=size)


class _Tree:
    """A term's inputs are given once. Later mentions are marked `repeated`."""

    def __init__(self, graph: Graph, depth: int | None) -> None:
        self._graph, self._depth = graph, depth
        self._opened: set[str] = set()

    def node(self, name: str, level: int) -> TermNode:
        term = self._graph.resolve(name)
        node = _described(term)
        if isinstance(term, Term) and term.counted_by:
            settings = self._graph.closure(term.inputs).values()
            files = [
                setting.value.name
                for setting in settings
                if isinstance(setting, Term) and isinstance(setting.value, FileRef)
            ]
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


def _described(term: Term | Absent) -> TermNode:
    means = meaning(term.name)
    node: TermNode = {
        "term": term.name,
        "title": means.title,
        "symbol": means.symbol,
        "unit": means.unit,
        "value": None,
        "origin": "missing",
    }
    if isinstance(term, Absent):
        return node | {"missing": list(term.missing)}
    node |= {"value": plain_value(term.value), "origin": term.origin}
    if given := term.given:
        node |= {"file": given.position.file, "line": given.position.line}
        node |= {"written": given.written, "source": given.source, "basis": given.basis, "preset": given.preset}
    if term.rule:
        node |= {"equation": term.rule.equation, "reference": term.rule.reference}
        node["notes"] = [*term.assumptions, *term.warnings]
    return node
