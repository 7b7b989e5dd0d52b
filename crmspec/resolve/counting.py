"""Data sources: what a source returns, and how its terms join a graph beneath the given ones."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

from crmspec.data.table_account import Ledger
from crmspec.errors import InputError, Problem
from crmspec.resolve.accounts import Requests, TableRead
from crmspec.resolve.awaited import awaited_tables, awaited_warning
from crmspec.resolve.caveat import Caveat
from crmspec.resolve.graph import Graph, Terms
from crmspec.resolve.parameters import missing_help
from crmspec.resolve.term import Absent, Missing, Term
from crmspec.scenario.files import FileRef, Withheld
from crmspec.scenario.sections.root import slot_at
from crmspec.scenario.tree import Branch, Given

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
    # Filled in by the core: the terms and the tables that the source read, and whether its result was taken on trust.
    inputs: tuple[str, ...] = ()
    account: list[TableRead] = field(default_factory=list)
    trusted: bool = False


class DataError(InputError):
    """Data that cannot be used, with the side tables that say why. They are written all the same.

    `sample` is the traffic sample that had too many faults, for the findings that go back to its State.
    """

    def __init__(
        self, *problems: Problem | str, tables: Mapping[str, TableWriter] | None = None, sample: Any = None
    ) -> None:
        self.sample = sample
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
    # The section that names the tables which a location sends. While one is awaited, it is what unknown terms lack.
    sent: str = ""
    # What is unknown while one is awaited. A source that names these is then not asked.
    unknown_meanwhile: tuple[str, ...] = ()


def with_data(graph: Graph, sources: list[Source], run: Run) -> Graph:
    """The graph with the terms of each source that applies. A source sees those of the sources before it."""
    ledger, inputs = run.once("ledger", Ledger), run.once(("input files", run.case), lambda: _file_names(run.trees))
    asked: dict[Source, Requests] = {}
    failures: list[InputError] = []
    for source in sources:
        if source.applies(graph):
            try:
                with asked.setdefault(source, Requests(ledger, inputs)).noting():
                    counted = run.counted[source.name] = _count(source, graph, run, inputs)
                graph = _joined(graph, source, counted)
            except InputError as error:
                failures.append(error)
            except Exception:
                # A source may count on the checks of those before it, and must not hide the fault that they found.
                if not failures:
                    raise
    if failures:
        # Garbled names are a likely cause of the faults.
        caveats = (caveat for requests in asked.values() for caveat in requests.account().caveats)
        causes = [f"{caveat.reason} {caveat.remedy}" for caveat in caveats if caveat.id.startswith("encoding-")]
        first = failures[0] if isinstance(failures[0], DataError) else DataError()
        raise DataError(*_all_faults(failures, graph, run, inputs), *causes, tables=first.tables, sample=first.sample)
    # Last, because a sheet that one source passed over may be the table of a later one.
    for source, requests in asked.items():
        graph = _with_account(graph, source, run.counted[source.name], requests)
    return graph


def _file_names(trees: Mapping[str, Branch]) -> frozenset[str]:
    values = (entry.value for tree in trees.values() for _, entry in tree.walk() if isinstance(entry, Given))
    return frozenset(name for value in values if isinstance(value, FileRef) for name in value.names)


def _all_faults(failures: list[InputError], graph: Graph, run: Run, inputs: frozenset[str]) -> list[Problem]:
    """The first failure, and the faults in every table. What else later sources lack may only follow from the first."""
    table_faults = import_module("crmspec.resolve.sources.table_faults").table_faults
    files = tuple(inputs)
    later = [problem for error in failures[1:] for problem in error.problems]
    references = (getattr(leaf, "value", None) for leaf in graph.leaves.values())
    named = tuple(reference.name for reference in references if isinstance(reference, FileRef))
    later += run.once(("table faults", named), lambda: table_faults(graph))
    in_tables = [problem for problem in later if problem.position and problem.position.file.startswith(files)]
    return [*failures[0].problems, *in_tables]


def _with_account(graph: Graph, source: Source, counted: Counted, requests: Requests) -> Graph:
    if counted.trusted or not requests.made:
        return graph
    account = requests.account()
    counted.account = account.read
    counted.warnings, counted.caveats = counted.warnings + account.warnings, counted.caveats + account.caveats
    added = _in_force(graph, account.caveats, _resting_on(source, counted))
    caveats = {**graph.caveats, source.name: [*graph.caveats[source.name], *added]}
    return Graph(graph.leaves, graph.sections, caveats, graph.preset) if account.caveats else graph


def _resting_on(source: Source, counted: Counted) -> tuple[str, ...]:
    return (*counted.terms, *counted.unknown, *source.feeds)


def _count(source: Source, graph: Graph, run: Run, inputs: frozenset[str]) -> Counted:
    terms, awaited = Terms(graph), awaited_tables(graph, source.sent)
    said = [warning for earlier in run.counted.values() for warning in earlier.warnings]
    terms.warnings += [text for key in awaited if (text := awaited_warning(key, terms[key], inputs)) not in said]
    if awaited and source.unknown_meanwhile:
        return Counted(unknown=list(source.unknown_meanwhile), warnings=terms.warnings, inputs=awaited)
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
    awaited = awaited_tables(graph, origin.sent)
    for name in counted.unknown:
        if name not in leaves and (awaited or name not in graph.preset) and not _overruled(graph, name):
            leaves[str(name)] = Absent(str(name), awaited or (str(name),), counted.inputs)
    caveats = list(_in_force(graph, counted.caveats, _resting_on(origin, counted)))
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
