"""Data sources: what a source returns, and how its terms join a graph beneath the given ones."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

from crmspec.errors import InputError, Problem
from crmspec.resolve.caveat import Caveat
from crmspec.resolve.graph import Graph, Terms
from crmspec.resolve.parameters import missing_help
from crmspec.resolve.term import Absent, Missing, Term
from crmspec.scenario.files import Withheld
from crmspec.scenario.sections.root import slot_at
from crmspec.scenario.tree import Branch

_Kept = TypeVar("_Kept")

# Writes one side table to the path that it is given.
TableWriter = Callable[[Path], object]


@dataclass(frozen=True)
class Evidence:
    """A sentence on the adequacy of some data. `adequate` is None where there is no criterion to hold it against."""

    text: str
    adequate: bool | None = None


@dataclass
class Counted:
    """What one source yields for one location and case."""

    terms: dict[str, Any] = field(default_factory=dict)
    # Terms that the data should give and cannot. What needs them is not assessed.
    unknown: list[str] = field(default_factory=list)
    # These four go into results.json, so they name no flight or operator.
    caveats: list[Caveat] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    evidence: list[Evidence] = field(default_factory=list)
    # Lines for `crmspec check` to print.
    findings: list[str] = field(default_factory=list)
    # Side tables by file name. Locations that share a name must share the table.
    tables: dict[str, TableWriter] = field(default_factory=dict)
    # For the source's chapter of the report.
    details: Any = None
    # Filled in by the core: the terms that the source read, and whether its result was taken on trust.
    inputs: tuple[str, ...] = ()
    trusted: bool = False


class DataError(InputError):
    """Data that cannot be used, with the side tables that say why. They are written all the same."""

    def __init__(self, *problems: Problem | str, tables: Mapping[str, TableWriter] | None = None) -> None:
        super().__init__(*problems)
        self.tables = dict(tables or {})


@dataclass(frozen=True)
class Options:
    """How to do the work. None of it changes a result."""

    scheduler: str | None = None
    cache: Path | None = None
    # What to take for a source whose files are withheld, by case, location and source.
    trust: Callable[[str | None, str, str], Counted] | None = None


@dataclass(frozen=True)
class Run:
    """The place that a source is counting for, and what the places of one assessment share."""

    case: str | None
    location: str
    locations: tuple[str, ...]
    options: Options
    # What earlier sources yielded for this place.
    counted: dict[str, Counted]
    kept: dict[Hashable, Any]
    # The merged inputs of every location in this case.
    trees: Mapping[str, Branch] = field(default_factory=dict)

    def once(self, key: Hashable, work: Callable[[], _Kept]) -> _Kept:
        """The result of `work`, done once for each `key` in the whole assessment."""
        if key not in self.kept:
            self.kept[key] = work()
        result: _Kept = self.kept[key]
        return result


@dataclass(frozen=True)
class Source:
    """`count(terms, run)` in a module of crmspec.resolve.sources, which is imported only where it `applies`."""

    name: str
    applies: Callable[[Graph], bool]
    # Where the module's name is not the one that results.json records.
    module: str | None = None
    # Terms that rest on its data even where it counts nothing, as when every report was in a sheet that was not read.
    feeds: tuple[str, ...] = ()


def with_data(graph: Graph, sources: list[Source], run: Run) -> Graph:
    """The graph with the terms of each source that applies. A source sees those of the sources before it."""
    for source in sources:
        if source.applies(graph):
            counted = run.counted[source.name] = _count(source, graph, run)
            graph = _joined(graph, source, counted)
    return graph


def _count(source: Source, graph: Graph, run: Run) -> Counted:
    terms = Terms(graph)
    try:
        counted: Counted = import_module(f"crmspec.resolve.sources.{source.module or source.name}").count(terms, run)
    except Withheld:
        if run.options.trust is None:
            raise
        return run.options.trust(run.case, run.location, source.name)
    except Missing as missing:
        message = "is needed to read the data, and is missing. Add it."
        problems = (Problem(message, graph.position(name), name) for name in missing.names)
        raise InputError(*problems, *missing_help(missing.names)) from None
    warnings, assumptions = counted.warnings + terms.warnings, counted.assumptions + terms.assumptions
    return replace(counted, warnings=warnings, assumptions=assumptions, inputs=tuple(terms.read))


def _joined(graph: Graph, origin: Source, counted: Counted) -> Graph:
    leaves, source = dict(graph.leaves), origin.name
    for name, value in counted.terms.items():
        earlier = leaves.get(name)
        if isinstance(earlier, Term) and earlier.counted_by:
            message = f"comes from both {earlier.counted_by} and {source}. Give it, or use a location for each source."
            raise InputError(Problem(message, graph.position(name), name))
        if not _overruled(graph, name):
            leaves[str(name)] = Term(str(name), value, "data", counted.inputs, counted_by=source)
    for name in counted.unknown:
        if name not in leaves and name not in graph.preset and not _overruled(graph, name):
            leaves[str(name)] = Absent(str(name), (str(name),), counted.inputs)
    caveats = list(_in_force(graph, counted.caveats, (*counted.terms, *counted.unknown, *origin.feeds)))
    return Graph(leaves, graph.sections, {**graph.caveats, source: caveats}, graph.preset)


def _in_force(graph: Graph, caveats: list[Caveat], counted: tuple[str, ...]) -> Iterator[Caveat]:
    """A caveat on data says nothing of a term that the scenario gives in place of the data's."""
    for caveat in caveats:
        if not caveat.worst:
            touched = (name for name in caveat.touches or counted if not _overruled(graph, name))
            yield replace(caveat, touches=tuple(touched))
        elif worst := tuple(change for change in caveat.worst if not _overruled(graph, change.term)):
            yield replace(caveat, worst=worst)


def _overruled(graph: Graph, name: str) -> bool:
    """Whether the scenario gives this term, or another form of it or of a section above it."""
    stated = Terms(graph).states
    if name in graph.leaves and stated(name):
        return True
    parent = name
    while "." in parent:
        parent, _, last = parent.rpartition(".")
        slot = slot_at(parent)
        if slot and slot.section and any(stated(f"{parent}.{rival}") for rival in slot.section.rivals(last)):
            return True
    return False
