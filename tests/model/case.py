"""A small invented scenario with values worked out by hand.

To test a new rule, add a Case to `CASES` in any module of `tests/model/cases/`, or add a module there.
"""

import pkgutil
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import crmspec
from crmspec.resolve.graph import Graph
from crmspec.resolve.resolution import resolve_scenario
from crmspec.resolve.term import Term
from tests.support import SIMPLE, write

NM = 1852 / 0.3048


@dataclass(eq=False)
class Case:
    """`changes` are made to `scenario` as with --set. `counted` are terms that stand in for those of a data table."""

    name: str
    changes: list
    expected: dict
    scenario: str = SIMPLE
    files: dict = field(default_factory=dict)
    counted: dict = field(default_factory=dict)
    rel: float = 1e-12
    # Like `counted`, for rules that tell data from given values.
    data: dict = field(default_factory=dict)

    @cached_property
    def graph(self):
        with TemporaryDirectory() as folder:
            for name, text in self.files.items():
                write(Path(folder), text, name)
            scenario = crmspec.load(write(Path(folder), self.scenario), changes=self.changes)
            if self.data:
                stated = Graph.of(scenario.variants[None]["all"])
                leaves = {name: Term(name, value, "data") for name, value in self.data.items()}
                return Graph({**stated.leaves, **leaves}, stated.sections)
            graph = resolve_scenario(scenario).base["all"].graph
        return graph.with_values(self.counted) if self.counted else graph

    def rules(self):
        """The rules on which the expected values rest."""
        return {rule for term in self.graph.closure(self.expected).values() if (rule := getattr(term, "rule", None))}


def all_cases():
    modules = pkgutil.iter_modules([str(Path(__file__).parent / "cases")])
    return [case for module in modules for case in import_module(f"tests.model.cases.{module.name}").CASES]
