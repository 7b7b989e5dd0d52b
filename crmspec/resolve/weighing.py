"""What the caveats of one location could do to its risks: each alone, and the open ones together."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field

from crmspec.assessments import ASSESSMENTS, Assessment
from crmspec.errors import InputError
from crmspec.resolve.caveat import Caveat
from crmspec.resolve.graph import Graph, Terms
from crmspec.resolve.projection import applies
from crmspec.resolve.rulebook import CAVEATS
from crmspec.resolve.term import Missing

_ROUNDING = 1e-9


@dataclass(frozen=True)
class WeighedCaveat:
    """`uppers` has each assessment that it bears on: the risk with it alone at its worst, or None for no limit."""

    caveat: Caveat
    accepted: str | None
    uppers: dict[str, float | None] = field(default_factory=dict)


@dataclass(frozen=True)
class Weighing:
    caveats: list[WeighedCaveat]
    # By assessment: the risk with every open caveat at its worst. None where there is no limit, or no risk.
    uppers: dict[str, float | None] = field(default_factory=dict)
    # The terms that the weighing read, so that none is called unused.
    read: set[str] = field(default_factory=set)


def weigh(graph: Graph, only: str | None = None) -> Weighing:
    """For every assessment, or `only` for the one of that name."""
    terms = Terms(graph)
    weighing = Weighing([WeighedCaveat(caveat, terms.get(f"accept.{caveat.id}")) for caveat in _caveats(terms)])
    weighing.read.update(terms.read)
    alone = [graph.at_worst(each.caveat.worst) if each.caveat.worst else graph for each in weighing.caveats]
    for assessment in ASSESSMENTS.values():
        if only in (None, assessment.name) and applies(assessment, graph):
            weighing.uppers[assessment.name] = _weigh_for(assessment, graph, alone, weighing)
    return weighing


def _caveats(terms: Terms) -> list[Caveat]:
    """Those of the data, then those of the rules. Two with one id are joined, since one reason accepts both."""
    found = [caveat for caveats in terms.graph.caveats.values() for caveat in caveats]
    for listing in CAVEATS:
        # What lacks an input is not assessed, so there is no verdict to doubt.
        with suppress(Missing):
            found.extend(listing(terms))
    by_id: dict[str, Caveat] = {}
    for caveat in dict.fromkeys(found):
        by_id[caveat.id] = _joined(by_id[caveat.id], caveat) if caveat.id in by_id else caveat
    return list(by_id.values())


def _joined(first: Caveat, second: Caveat) -> Caveat:
    reason, remedy = (
        " ".join(dict.fromkeys(texts)) for texts in ((first.reason, second.reason), (first.remedy, second.remedy))
    )
    worst = first.worst + second.worst
    touches = (*first.touches, *second.touches, *(change.term for change in worst))
    return Caveat(first.id, reason, remedy, worst if first.worst and second.worst else (), touches)


def _weigh_for(assessment: Assessment, graph: Graph, alone: list[Graph], weighing: Weighing) -> float | None:
    risk, name = graph.value(assessment.risk), assessment.name
    rests_on = graph.closure([assessment.risk, assessment.tls]).keys() if alone else set[str]()
    raising: list[Caveat] = []
    for weighed, worst in zip(weighing.caveats, alone, strict=True):
        caveat = weighed.caveat
        if not caveat.worst:
            if not rests_on.isdisjoint(caveat.touches):
                weighed.uppers[name] = None
        elif risk is not None and not rests_on.isdisjoint(change.term for change in caveat.worst):
            upper = _risk_at_worst(assessment, worst, weighing)
            # A factor leaves a risk of zero as it is, and still multiplies what another caveat makes of that.
            if upper is None or upper > risk * (1 + _ROUNDING) or risk == 0:
                weighed.uppers[name] = upper
            if weighed.accepted is None and upper is not None and upper >= risk * (1 - _ROUNDING):
                raising.append(caveat)
    uppers = _open_uppers(weighing.caveats, name)
    if risk is None or None in uppers:
        return None
    uppers.append(risk)
    if len(raising) > 1:
        together = graph.at_worst(change for caveat in raising for change in caveat.worst)
        uppers.append(_risk_at_worst(assessment, together, weighing))
    return None if None in uppers else max(filter(None, uppers), default=0.0)


def _open_uppers(caveats: Iterable[WeighedCaveat], name: str) -> list[float | None]:
    return [each.uppers[name] for each in caveats if each.accepted is None and name in each.uppers]


def _risk_at_worst(assessment: Assessment, worst: Graph, weighing: Weighing) -> float | None:
    """None where the worst cannot be computed, which leaves the caveat without a factor."""
    try:
        risk: float | None = worst.value(assessment.risk)
    except InputError:
        return None
    weighing.read.update(name for name in worst.closure([assessment.risk]) if name in worst.leaves)
    return risk
