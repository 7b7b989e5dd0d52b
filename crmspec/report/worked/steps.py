"""The steps of a model in the order of computing. A step is one rule, or one factor that needs none."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from crmspec.formatting import against
from crmspec.model.distributions import Distribution
from crmspec.report.subject_tables import entry_of, size_of
from crmspec.report.term_tables import Source, source_of, target_of
from crmspec.report.worked.arithmetic import rounded
from crmspec.report.worked.lines import DIGITS, Arithmetic, arithmetic_of
from crmspec.resolve.graph import Graph
from crmspec.resolve.meanings import meaning, pattern_of
from crmspec.resolve.term import Name, Rule, Term

# These are steps even where the scenario or its data gives them. Other inputs are only in the tables.
_FACTORS = frozenset({
    "pz_adjacent", "pz_same", "pz", "py_same", "py", "ph", "density", "occupancy", "frequency", "equivalent_frequency",
    "risk", "technical_risk", "total_risk", "wrong_level_risk", "levels_crossed_risk", "large_deviations_risk",
})  # fmt: skip
# Rules that are one step, because they are one idea.
_TOGETHER = {
    "flows.head_on": "flows.overtaking",
    "lateral.risk_from_frequency": "lateral.risk_from_occupancy",
    "distributions.gaussian_from_rnp": "distributions.gaussian",
    "distributions.laplace_from_rnp": "distributions.laplace",
    "distributions.laplace_from_sd": "distributions.laplace",
}
_DIRECTIONS = ("same", "opposite")


@dataclass(frozen=True)
class Equation:
    latex: str
    reference: str


@dataclass(frozen=True)
class WorkedValue:
    """One term of a step. `entry` is the route pair, flow or event that it belongs to, if any."""

    name: str
    entry: str
    direction: str
    symbol: str
    arithmetic: Arithmetic
    value: str
    unit: str
    origin: str
    source: Source | None


@dataclass(frozen=True)
class Step:
    """`rule` is as `rule_key` gives it, and empty for a factor that is not derived."""

    rule: str
    symbol: str
    title: str
    equations: list[Equation]
    values: list[WorkedValue]
    for_centres: bool = False


def rule_key(rule: Rule) -> str:
    """The module and name of the rule's function, by which a template finds its sentence."""
    key = f"{rule.compute.__module__.rpartition('.')[2]}.{rule.compute.__name__}"
    return _TOGETHER.get(key, key)


def _step_key(term: Term) -> tuple[str, bool] | None:
    # A centre's exposure leads to the airspace's frequency, so the same rule is used before it and after it.
    for_centres = term.name.startswith("vertical.centres.")
    if term.rule:
        return (rule_key(term.rule), for_centres) if term.rule.is_formula else None
    return (meaning(term.name).symbol, for_centres) if Name(term.name).last in _FACTORS else None


def _in_order(terms: Mapping[str, Term], graph: Graph) -> list[list[Term]]:
    """The terms of each step, each step after those that it rests on. `terms` has each term before its inputs."""
    keys = {name: _step_key(term) for name, term in terms.items()}
    members = defaultdict(list)
    for name, key in keys.items():
        members[key or name].append(terms[name])
    ordered, seen = [], set()

    def visit(name: str) -> None:
        if name in terms and (key := keys[name] or name) not in seen:
            seen.add(key)
            for term in members[key]:
                for below in () if term.name in graph.leaves else term.inputs:
                    visit(below)
            if keys[name]:
                ordered.append(members[key])

    for name in terms:
        visit(name)
    return ordered


def _examples(terms: list[Term], graph: Graph) -> Iterator[Term]:
    """Of a collection, only the largest entry is worked through. Its table has the others."""
    entries = {term.name: entry_of(term.name) for term in terms}
    largest = max(filter(None, entries.values()), key=lambda entry: size_of(entry, graph), default=None)
    return (
        term for term in terms if entries[term.name] in (None, largest) and not isinstance(term.value, Distribution)
    )


def _worked(term: Term, graph: Graph) -> WorkedValue:
    means, segments = meaning(term.name), term.name.split(".")
    shapes = pattern_of(term.name).split(".")
    value = rounded(term.value, DIGITS).text
    if (tls := target_of(term.name, graph)) and value == rounded(tls, DIGITS).text:
        value = against(term.value, tls)[0]
    return WorkedValue(
        term.name,
        ", ".join(segment for segment, shape in zip(segments, shapes, strict=True) if shape == "*"),
        next((shape for shape in shapes if shape in _DIRECTIONS), ""),
        means.symbol,
        arithmetic_of(term, graph) if term.rule else Arithmetic(),
        value,
        means.unit,
        term.origin,
        source_of(term),
    )


def _new_equations(terms: Sequence[Term], printed: set[str]) -> list[Equation]:
    rules = {term.rule.equation: term.rule for term in terms if term.rule and term.rule.equation not in printed}
    printed.update(rules)
    # A density alone would repeat the same density with the equation of its scale.
    whole = [latex for latex in rules if not any(other.startswith(f"{latex},") for other in printed)]
    return [Equation(latex, rules[latex].reference) for latex in whole]


def worked_steps(terms: Mapping[str, Term], graph: Graph, printed: set[str]) -> list[Step]:
    """`printed` holds the equations that the chapter has shown, and gains those of these steps."""
    steps = []
    for members in _in_order(terms, graph):
        members.sort(key=lambda term: ".opposite." in term.name)
        first, means = members[0], meaning(members[0].name)
        steps.append(
            Step(
                rule_key(first.rule) if first.rule else "",
                means.symbol,
                means.title,
                _new_equations(members, printed),
                [_worked(term, graph) for term in _examples(members, graph)],
                first.name.startswith("vertical.centres."),
            )
        )
    return steps


def unworked_steps(terms: Mapping[str, Term], printed: set[str]) -> Iterator[Step]:
    """The equations of another location or case that the chapter has not yet shown."""
    for term in reversed(list(terms.values())):
        if term.rule and term.rule.is_formula and (equations := _new_equations([term], printed)):
            means = meaning(term.name)
            yield Step(rule_key(term.rule), means.symbol, means.title, equations, [])
