"""One case of a scenario, ready to be asked again with another value for a term."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any, TypedDict

from crmspec.analysis.terms import (
    WINDOWS,
    behind,
    bounds_of,
    counted_with,
    is_number,
    require_term,
    with_weights_balanced,
)
from crmspec.errors import InputError, suggestion
from crmspec.resolve.counting import Options, Run, with_data
from crmspec.resolve.graph import Graph
from crmspec.resolve.meanings import matches, meaning
from crmspec.resolve.projection import years
from crmspec.resolve.rules.vertical import FLOWS
from crmspec.resolve.sources import SOURCES
from crmspec.resolve.term import Term
from crmspec.scenario.scenario import Scenario
from crmspec.scenario.sections.targets import MAX_YEARS

_CROSSINGS = "vertical.crossing.flows"
# Unless one of these totals is given, the risks read its parts. It is then varied by scaling those.
_TOTALS: dict[str, Callable[[Graph], list[str]]] = {
    "operational.wrong_level_time": lambda graph: [at / "duration" for at in graph.names("operational.wrong_level")],
    "operational.flight_time": lambda graph: [
        "operational.flight_time",
        *(at / "covered_time" for at in graph.names("operational.reports")),
    ],
    "vertical.equivalent_frequency": lambda graph: [
        *(f"vertical.{flow}.frequency" for flow in FLOWS),
        *(["vertical.density"] if graph.has("vertical.density") else []),
    ],
    "vertical.crossing.pairs": lambda graph: [at / "pairs" for at in graph.names(_CROSSINGS)],
    "vertical.crossing.proximities": lambda graph: [at / "proximities" for at in graph.names(_CROSSINGS)],
}
# Reports are counted with these, though the events do not list them among their inputs.
_DECISION = "operational.reports.*.decisions.*.*"


@dataclass(frozen=True)
class ResolvedCase:
    """By location: its graph, and the run in which its data was counted. The base case has no `name`."""

    scenario: Scenario
    name: str | None
    graphs: dict[str, Graph]
    runs: dict[str, Run]

    @classmethod
    def of(
        cls, scenario: Scenario, case: str | None = None, location: str | None = None, options: Options | None = None
    ) -> "ResolvedCase":
        require_name("case", case, scenario.cases)
        trees = scenario.variants[case]
        require_name("location", location, trees)
        kept: dict[Hashable, Any] = {}
        chosen = list(trees) if location is None else [location]
        runs = {at: Run(case, at, tuple(trees), options or Options(), {}, kept, trees) for at in chosen}
        return cls(scenario, case, {at: with_data(Graph.of(trees[at]), SOURCES, run) for at, run in runs.items()}, runs)

    def checked_year(self, year: int | None) -> int | None:
        """The year asked for, or else the base year, if there is one."""
        span = years(self.graphs)
        if year is not None and not span:
            raise InputError("--year needs a growth section, and the scenario has none. Add one, or leave it out.")
        if year is not None and not span[0] <= year <= span[0] + MAX_YEARS:
            raise InputError(f"--year must be from the base year, {span[0]}, to {span[0] + MAX_YEARS}.")
        return span[0] if span and year is None else year


def require_name(what: str, name: str | None, known: Iterable[str]) -> None:
    if name is not None and name not in known:
        has = f" The scenario has {', '.join(known) or 'none'}."
        raise InputError(f'"{name}" is an unknown {what}.{suggestion(name, known)}{has}')


class Variation(TypedDict):
    """What `solve` and `sweep` both say of the input that they vary. `now` is its present value, by location."""

    term: str
    unit: str
    year: int | None
    case: str | None
    now: dict[str, float]
    recounted: bool
    parts_scaled: bool


class VariedInput:
    """A term that can be set to any value, at every location where the `results` rest on it."""

    def __init__(self, case: ResolvedCase, name: str, results: list[str], purpose: str) -> None:
        """`purpose` goes into messages: "solved for" or "swept"."""
        require_term(case.graphs.values(), name)
        self.case, self.name = case, name
        values = {at: graph.value(name) for at, graph in case.graphs.items() if graph.value(name) is not None}
        if not values:
            raise InputError(f"{name} cannot be {purpose}: it has no value in this scenario. Give it one with --set.")
        if not all(map(is_number, values.values())):
            raise InputError(f"{name} cannot be {purpose}: it is not a number. Name a number, such as a parameter.")
        if name in ("growth.base_year", "growth.until"):
            raise InputError(f"{name} cannot be {purpose}. `crmspec run` gives the first year over each TLS.")
        if name == "growth.rate" and name not in results:
            raise InputError("growth.rate has no effect in the base year. Name a later one with --year.")
        self.bounds = bounds_of(name)
        pinned = {at: self._pinned(at) for at in values}
        self._graphs = {at: graph for at, graph in pinned.items() if self._matters(graph, results)}
        if not self._graphs:
            raise InputError(
                f"{name} cannot be {purpose}: the risk does not depend on it. `crmspec explain` shows its inputs."
            )
        # The present value, at the locations where it is varied.
        self.now: dict[str, float] = {at: values[at] for at in self._graphs}
        self._recounted = {
            at for at, graph in self._graphs.items() if matches(_DECISION, name) or name in counted_with(graph, results)
        }

    @property
    def recounts(self) -> bool:
        return bool(self._recounted)

    @property
    def scales_addends(self) -> bool:
        return any(self._addends(graph) for graph in self._graphs.values())

    def record(self, year: int | None) -> Variation:
        return {
            "term": self.name,
            "unit": meaning(self.name).unit,
            "year": year,
            "case": self.case.name,
            "now": self.now,
            "recounted": self.recounts,
            "parts_scaled": self.scales_addends,
        }

    @property
    def warnings(self) -> list[str]:
        if self.name not in WINDOWS or self._recounted == self._graphs.keys():
            return []
        return [
            f"{self.name} says what was counted, but counts given in the scenario stay as they are. "
            "The effect shown is therefore not a real one: count again for each value."
        ]

    def moves(self, results: list[str]) -> bool:
        return any(self._matters(graph, results) for graph in self._graphs.values())

    def at(self, value: float) -> dict[str, Graph]:
        """The graph of each location. Raises InputError where the models or the data refuse the value."""
        value = int(value) if self.bounds.whole else float(value)
        # What is counted for one value is dropped with it.
        kept = dict(next(iter(self.case.runs.values())).kept)
        graphs = dict(self.case.graphs)
        for at, graph in self._graphs.items():
            graphs[at] = with_weights_balanced(graph, self._values(graph, value))
            if at in self._recounted:
                run = self.case.runs[at]
                graphs[at] = self._recount(
                    graphs[at], replace(run, kept=kept, options=replace(run.options, cache=None))
                )
        return graphs

    def _addends(self, graph: Graph) -> list[str]:
        total = graph.resolve(self.name)
        if self.name not in _TOTALS or not isinstance(total, Term) or total.origin == "given" or not total.value:
            return []
        return [addend for addend in _TOTALS[self.name](graph) if graph.value(addend) is not None]

    def _values(self, graph: Graph, value: float) -> dict[str, float]:
        scaled = {addend: graph.value(addend) * value / graph.value(self.name) for addend in self._addends(graph)}
        return scaled or {self.name: value}

    def _pinned(self, location: str) -> Graph:
        """A derived term is given its present value, so that each new one recomputes only what rests on it."""
        graph = self.case.graphs[location]
        if self.name in _TOTALS or self.name in graph.leaves:
            return graph
        return graph.with_values({self.name: graph.value(self.name)})

    def _matters(self, graph: Graph, results: list[str]) -> bool:
        if matches(_DECISION, self.name):
            return "operational.risk" in graph.closure(results)
        return not graph.closure(results).keys().isdisjoint(self._addends(graph) or [self.name])

    def _recount(self, graph: Graph, run: Run) -> Graph:
        """Count again from the first source that rests on the term. Later ones may read what that one yields."""
        names = list(run.counted)
        if origin := getattr(graph.leaves.get(self.name), "counted_by", None):
            names = names[names.index(origin) + 1 :]
        stale = [self.name in graph.closure(run.counted[name].inputs) for name in names]
        redone = names[stale.index(True) if any(stale) else 0 :]
        counted = {name for source in redone for name in (*run.counted[source].terms, *run.counted[source].unknown)}
        leaves = {
            name: leaf
            for name, leaf in graph.leaves.items()
            if (getattr(leaf, "counted_by", None) not in redone if isinstance(leaf, Term) else name not in counted)
        }
        again = replace(run, counted={name: count for name, count in run.counted.items() if name not in redone})
        return with_data(
            Graph(leaves, graph.sections, graph.caveats, graph.preset),
            [source for source in SOURCES if source.name in redone],
            again,
        )


def warnings_of(graphs: Iterable[Graph], names: list[str]) -> list[str]:
    """What the rules behind `names` warn of."""
    return list(
        dict.fromkeys(text for graph in graphs for term in behind(graph, names).values() for text in term.warnings)
    )
