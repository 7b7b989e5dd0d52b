"""The arithmetic of one derived term. It is shown only where its printed numbers give the term's value."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from operator import add

from crmspec.report.worked.arithmetic import Expression, rounded, substituted
from crmspec.resolve.graph import Graph
from crmspec.resolve.meanings import matches, meaning
from crmspec.resolve.rules.density import DENSITY, SPEED_DIFFERENCE
from crmspec.resolve.rules.events import EVENTS
from crmspec.resolve.rules.vertical import FLOWS, py_of
from crmspec.resolve.term import Name, Term
from crmspec.units import FEET_PER_NM

DIGITS = 4
_EXACT, _MOST_SUMMANDS = 17, 6
# Four digits in each of several factors leave an error of up to this much.
_ROUNDING = 1e-3
_PLAIN_SUM = re.compile(r"\S+ = (?:\\sum(?:_k)? \S+|[NX]_\S+(?: \+ [NX]_\S+)+)")
_BY_DENSITY = r"X = 2 P_y(0) \rho_e u K"

Values = dict[str, Expression]


@dataclass(frozen=True)
class Arithmetic:
    """`others` is how many small parts of a sum its last number stands for."""

    text: str = ""
    others: int = 0


def arithmetic_of(term: Term, graph: Graph) -> Arithmetic:
    exact = (math.isclose(found.value, term.value, rel_tol=1e-9) for found in _readings(term, graph, _EXACT))
    if (chosen := next((index for index, agrees in enumerate(exact) if agrees), None)) is None:
        return Arithmetic()
    # A difference of nearly equal numbers needs more digits.
    for digits in range(DIGITS, _EXACT + 1):
        found = list(_readings(term, graph, digits))[chosen]
        if math.isclose(found.value, term.value, rel_tol=_ROUNDING):
            break
    summands = len(_summands(term, graph))
    is_the_value = found.text == rounded(term.value, DIGITS).text
    return Arithmetic(
        "" if is_the_value else found.text, summands - _MOST_SUMMANDS + 1 if summands > _MOST_SUMMANDS else 0
    )


def _readings(term: Term, graph: Graph, digits: int) -> Iterator[Expression]:
    """The ways to read the term's equation: one that ends in words, or mixes units, has several."""
    assert term.rule
    if summands := _summands(term, graph):
        if r"\sum" in term.rule.equation:
            summands.sort(reverse=True)
        if len(summands) > _MOST_SUMMANDS:
            summands[_MOST_SUMMANDS - 1 :] = [sum(summands[_MOST_SUMMANDS - 1 :])]
        yield reduce(add, (rounded(value, digits) for value in summands))
    elif matches(f"{EVENTS}.exposure", term.name):
        yield from _event_exposures(term, graph, digits)
    else:
        # Of two inputs with one symbol, such as the closing speed of each direction, either may be the one used.
        for inputs in (term.inputs, term.inputs[::-1]):
            for in_miles in (False, True):
                if found := substituted(term.rule.equation, _values(inputs, graph, digits, in_miles)):
                    yield found


def _summands(term: Term, graph: Graph) -> list[float]:
    if not (term.rule and _PLAIN_SUM.fullmatch(term.rule.equation)):
        return []
    unit = meaning(term.name).unit
    return [value for name in term.inputs if meaning(name).unit == unit and _is_number(value := graph.value(name))]


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _values(names: tuple[str, ...], graph: Graph, digits: int, in_miles: bool = False) -> Values:
    values = {}
    for name in names:
        means = meaning(name)
        if means.symbol and _is_number(graph.value(name)):
            value = rounded(graph.value(name), digits)
            if in_miles and means.unit == "ft":
                value /= rounded(FEET_PER_NM, digits)
            values[means.symbol] = value
            # An equation may name the opposite direction where the term's symbol does not, or the other way round.
            if ".opposite." in name:
                values[means.symbol.replace("_{y,opp}", "_y")] = value
                values[f"{means.symbol}_{{opp}}"] = value
    return values


def _again(name: str, graph: Graph, digits: int, changed: Values) -> Expression | None:
    """A term's own equation, with other values for some of its symbols."""
    term = graph.resolve(name)
    if not (isinstance(term, Term) and term.rule):
        return None
    return substituted(term.rule.equation, _values(term.inputs, graph, digits) | changed)


def _flow_exposure(flow: str, graph: Graph, digits: int, speeds: Values) -> Expression | None:
    if not _is_number(exposure := graph.value(f"vertical.{flow}.exposure")):
        return None
    if not speeds:
        return rounded(exposure, digits)
    kinematic = _again(f"vertical.{flow}.kinematic_factor", graph, digits, speeds)
    return kinematic and _again(f"vertical.{flow}.exposure", graph, digits, {"K": kinematic})


def _event_exposures(term: Term, graph: Graph, digits: int) -> Iterator[Expression]:
    """An event meets one direction and the crossings, or all traffic. A climbing one has its own ż in each K."""

    def in_place_of(symbol: str, name: str) -> Values:
        return {symbol: rounded(graph.value(name), digits)} if name in term.inputs else {}

    def total(*flows: Expression | None) -> list[Expression]:
        return [reduce(add, present)] if (present := [flow for flow in flows if flow]) else []

    climb, difference = in_place_of(r"\dot{z}", Name(term.name).parent / "rate"), in_place_of("u", SPEED_DIFFERENCE)
    same, opposite, crossing = (_flow_exposure(flow, graph, digits, climb) for flow in FLOWS)
    for direction, speeds in (("same", climb | difference), ("opposite", climb)) if DENSITY in term.inputs else ():
        if kinematic := _again(f"vertical.{direction}.kinematic_factor", graph, digits, speeds):
            factors = _values((DENSITY, f"vertical.{direction}.closing_speed"), graph, digits) | speeds
            factors |= in_place_of("P_y(0)", py_of(direction)) | {"K": kinematic}
            yield from total(substituted(_BY_DENSITY, factors), crossing)
    yield from total(same, opposite, crossing)
    yield from total(same, crossing)
    yield from total(opposite, crossing)
    if difference:
        yield from total(_flow_exposure("same", graph, digits, climb | difference), opposite, crossing)
