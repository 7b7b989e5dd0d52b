"""What somebody can change to lower a risk, and the terms that each such change moves."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from crmspec.analysis.terms import is_number, with_weights_balanced
from crmspec.resolve.graph import Graph
from crmspec.resolve.meanings import matches
from crmspec.resolve.rules.events import EVENTS
from crmspec.resolve.term import Name

# Traffic moves no term. Every risk is taken to be in proportion to it, as in the projections.
TRAFFIC = "traffic"
_ALMOST_NONE = 1e-6
# A part of a mixture with less weight than this stands for gross errors.
_RARE = 0.01
_STATED_AAD = "operational.large_deviations.aad"
_WIDTHS = ("sd", "scale", "rnp")

_Finder = Callable[[Graph, Collection[str]], list[str]]


@dataclass(frozen=True)
class Lever:
    """An amount multiplies its terms, or is added to them if it `adds`. No amount beyond `utmost` is tried.

    `find` picks its terms from those behind a risk. `measure` gives the figure by which people know it.
    """

    name: str
    find: _Finder
    utmost: float = _ALMOST_NONE
    measure: Callable[[Graph, list[str]], float] | None = None
    adds: bool = False

    @property
    def unchanged(self) -> float:
        return 0.0 if self.adds else 1.0

    @property
    def is_proportional(self) -> bool:
        """Whether the part of the risk that it moves is about in proportion to it."""
        return self.utmost == _ALMOST_NONE

    def terms(self, graph: Graph, behind_risk: Collection[str]) -> list[str]:
        found = self.find(graph, behind_risk)
        return [name for name in found if is_number(graph.value(name)) and (self.adds or graph.value(name))]

    def moved(self, value: float, amount: float) -> float:
        return value + amount if self.adds else value * amount

    def applied(self, graph: Graph, terms: list[str], amount: float) -> Graph:
        return with_weights_balanced(graph, {name: self.moved(graph.value(name), amount) for name in terms})


def _matching(*patterns: str) -> _Finder:
    endings = tuple(pattern.rpartition(".")[2] for pattern in patterns)
    return lambda graph, names: [
        name for name in names if name.endswith(endings) and any(matches(pattern, name) for pattern in patterns)
    ]


def _rare_weights(graph: Graph, names: Collection[str], *mixtures: str) -> list[str]:
    weights = _matching(*(f"{mixture}.parts.*.weight" for mixture in mixtures))(graph, names)
    return [name for name in weights if graph.value(name) < _RARE]


def _deviations(graph: Graph, names: Collection[str]) -> list[str]:
    """Nothing where the scenario states what some of them come to, because that would not fall with their number."""
    stated = (name for name in names if name in graph.leaves and name.startswith("operational."))
    if "operational.risk" not in names or any(name.endswith(("risk", ".pz")) and graph.value(name) for name in stated):
        return []
    atypical = _rare_weights(graph, names, _STATED_AAD)
    if _STATED_AAD in names and not atypical:
        return []
    # A caveat may read a fitted tail, though the risk does not.
    tails = [str(source / "atypical_time") for source in graph.names("operational.reports")]
    return _matching(f"{EVENTS}.count")(graph, names) + atypical + tails


def _gross_errors(graph: Graph, names: Collection[str]) -> list[str]:
    return _rare_weights(graph, names, "lateral.deviation", "longitudinal.loss")


def _usual_widths(graph: Graph, names: Collection[str]) -> list[str]:
    rare = {Name(weight).parent for weight in _gross_errors(graph, names)}
    widths = (Name(name) for name in names if name.startswith("lateral.deviation.") and name in graph.leaves)
    return [str(name) for name in widths if name.last in _WIDTHS and name.parent not in rare]


def _same_track(graph: Graph, names: Collection[str]) -> list[str]:
    """An overlap that is passed on from another moves with that one."""
    found = _matching("vertical|longitudinal.py_same", "vertical.opposite.py")(graph, names)
    return [name for name in found if set(found).isdisjoint(graph.resolve(name).inputs)]


def _minutes(graph: Graph, durations: list[str]) -> float:
    return float(60 * sum(graph.value(name) * graph.value(Name(name).parent / "count") for name in durations))


def _over(combine: Callable[[list[float]], float]) -> Callable[[Graph, list[str]], float]:
    return lambda graph, terms: float(combine([graph.value(name) for name in terms]))


LEVERS = (
    Lever("wrong_level_time", _matching("operational.wrong_level.*.duration"), measure=_minutes),
    Lever("deviations", _deviations),
    Lever("gross_errors", _gross_errors, measure=_over(sum)),
    Lever("track_keeping", _usual_widths, utmost=0.01),
    Lever("route_spacing", _matching("lateral.route_pairs.*.spacing"), utmost=10, measure=_over(min)),
    Lever("separation", _matching("longitudinal.shift"), utmost=200, adds=True),
    Lever("height_keeping", _matching("height_keeping.pz_adjacent"), measure=_over(max)),
    Lever("offsets", _same_track, measure=_over(max)),
)


def follows_traffic(graph: Graph, behind_risk: Collection[str]) -> bool:
    """False where the risk, or a part of it, is stated outright, so that nothing says how traffic moves it."""
    return not any(name.endswith("risk") and name in graph.leaves and graph.value(name) for name in behind_risk)
