"""Resolving a scenario: one graph for each location and case, with its data counted and its goals reached."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

from crmspec.assessments import ASSESSMENTS
from crmspec.data.table_account import Ledger
from crmspec.errors import InputError, Problem
from crmspec.resolve import rules  # noqa: F401 - declares the rules
from crmspec.resolve.awaited import awaited_tables, still_awaited
from crmspec.resolve.counting import Counted, DataError, Options, Run, TableWriter, with_data
from crmspec.resolve.graph import Graph
from crmspec.resolve.sources import SOURCES
from crmspec.resolve.state_findings import findings_workbook, with_sheets, workbook_names
from crmspec.resolve.term import Absent, Term
from crmspec.resolve.weighing import Weighing, weigh
from crmspec.scenario.scenario import Scenario
from crmspec.scenario.tree import Branch


@dataclass(frozen=True, eq=False)
class ResolvedLocation:
    """One location in one case. `used` holds its goals and all that they rest on."""

    case: str | None
    location: str
    graph: Graph
    counted: dict[str, Counted]
    used: dict[str, Term | Absent]
    weighing: Weighing


@dataclass(frozen=True, eq=False)
class Resolution:
    """`cases` is by case, None being the base case, and by location. `compared` is as in Scenario."""

    scenario: Scenario
    cases: dict[str | None, dict[str, ResolvedLocation]]
    compared: dict[str, dict[str, ResolvedLocation]]

    @property
    def base(self) -> dict[str, ResolvedLocation]:
        return self.cases[None]

    def everywhere(self) -> list[ResolvedLocation]:
        return [resolved for by_location in self.cases.values() for resolved in by_location.values()]

    def tables(self) -> dict[str, TableWriter]:
        """The side tables. Where cases differ, the base case's stand."""
        counts = [counted for resolved in reversed(self.everywhere()) for counted in resolved.counted.values()]
        tables = {name: writer for counted in counts for name, writer in counted.tables.items()}
        for location, name in workbook_names(self.scenario.variants[None]).items():
            tables[name] = findings_workbook(location, self.base[location].graph, self.base[location].counted)
        return tables


def resolve_scenario(scenario: Scenario, options: Options | None = None) -> Resolution:
    """Raises InputError with the faults of all locations."""
    resolver = _Resolver(scenario, options or Options())
    cases = {case: resolver.locations(case, inputs, Graph.goals) for case, inputs in scenario.variants.items()}
    comparisons = scenario.settings.children("compare")
    compared = {
        name: resolver.locations(comparisons[name].value("case"), inputs, lambda graph: [])
        for name, inputs in scenario.compared.items()
    }
    if resolver.problems:
        raise DataError(*resolver.problems, tables=resolver.tables)
    _require_some_forms(scenario, cases[None])
    return Resolution(scenario, cases, compared)


def _require_some_forms(scenario: Scenario, base: dict[str, ResolvedLocation]) -> None:
    """Where awaited forms leave nothing to assess, they are named, and not the many terms that would come from them."""
    risks = ["operational.risk", *(assessment.risk for assessment in ASSESSMENTS.values())]
    if any(isinstance(resolved.used.get(risk), Term) for resolved in base.values() for risk in risks):
        return
    if all(awaited_tables(resolved.graph, "traffic") for resolved in base.values()):
        graphs = {location: resolved.graph for location, resolved in base.items()}
        raise InputError(*still_awaited(graphs, frozenset(scenario.files)))


@dataclass
class _Resolver:
    scenario: Scenario
    options: Options
    kept: dict[Hashable, Any] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    tables: dict[str, TableWriter] = field(default_factory=dict)
    data_failed: bool = False

    def locations(
        self, case: str | None, inputs: dict[str, Branch], goals: Callable[[Graph], list[str]]
    ) -> dict[str, ResolvedLocation]:
        locations = {}
        # Data that failed once would be read again for each case, only to fail the same way.
        for location, tree in inputs.items() if case is None or not self.data_failed else ():
            trees = self.scenario.variants[case]
            run = Run(case, location, tuple(trees), self.options, {}, self.kept, trees)
            try:
                graph = with_data(stated := Graph.of(tree), SOURCES, run)
            except InputError as error:
                self.problems += (problems := with_sheets(error.problems, stated, run.once("ledger", Ledger)))
                if case is None and (name := workbook_names(trees).get(location)):
                    sample = error.sample if isinstance(error, DataError) else None
                    self.tables[name] = findings_workbook(
                        location, stated, run.counted, DataError(*problems, sample=sample)
                    )
                self.tables |= error.tables if isinstance(error, DataError) else {}
                self.data_failed = True
            else:
                used, weighing = self._used(graph, goals(graph), run.counted), Weighing([])
                if goals is Graph.goals and not self.problems:
                    weighing = weigh(graph)
                locations[location] = ResolvedLocation(case, location, graph, run.counted, used, weighing)
        return locations

    def _used(self, graph: Graph, goals: list[str], counts: dict[str, Counted]) -> dict[str, Term | Absent]:
        reached = []
        for name in goals:
            try:
                graph.resolve(name)
                reached.append(name)
            except InputError as error:
                self.problems += error.problems
        for counted in counts.values():
            # A source's settings are of use unless the scenario overrules every term that it counted.
            if not counted.terms or any(getattr(graph.leaves.get(n), "counted_by", None) for n in counted.terms):
                reached += counted.inputs
        return graph.closure(reached)
