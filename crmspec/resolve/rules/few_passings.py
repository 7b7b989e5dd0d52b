"""The caveats on an exposure that rests on very few passings, or on none."""

from collections.abc import Iterator, Sequence

from crmspec.assessments import ASSESSMENTS
from crmspec.formatting import number
from crmspec.model import density
from crmspec.model.poisson import upper_count
from crmspec.resolve.caveat import Caveat, Worst, caveat_id
from crmspec.resolve.graph import Graph, Terms
from crmspec.resolve.projection import applies
from crmspec.resolve.registry import caveats
from crmspec.resolve.rules.density import passing_speed
from crmspec.resolve.rules.flows import DIRECTIONS, from_clusters
from crmspec.resolve.rules.vertical import VERTICAL
from crmspec.resolve.term import Name, Term

FEW = 10
_COUNTS = ("passings", "pairs", "proximities")
_DENSITY = "vertical.density"
_TECHNICAL = "vertical.technical_risk"
_REMEDY = f"Count a longer sample, with at least {FEW}, or describe the traffic as a steady flow."


@caveats
def few_vertical_passings(t: Terms) -> Iterator[Caveat]:
    graph = t.graph
    if not (risks := _assessed(graph, "vertical.")):
        return
    found = []
    if from_clusters(t, VERTICAL):
        # Any cluster may be the busiest once its count is at its limit.
        for cluster in t.names("vertical.clusters"):
            frequency = cluster / "equivalent_frequency"
            if counts := _few_counts(graph, frequency):
                reason = _reason(f"The exposure of the cluster {cluster.last}", "passings and crossings", counts)
                worst = _at_the_limit(graph, counts, [frequency])
                found.append(Caveat(caveat_id("few-passings", cluster.last), reason, _REMEDY, worst))
    elif counts := _few_counts(graph, "vertical.exposure"):
        worst = _at_the_limit(graph, counts, risks)
        reason = _reason("The vertical exposure", "passings and crossings", counts)
        found.append(Caveat("few-passings-vertical", reason, _REMEDY, (*worst, *_density_at(t, worst))))
    yield from found
    yield from _unproven_zero(graph, _TECHNICAL, "technical vertical", found)
    if t.states(_TECHNICAL) and graph.value("vertical.exposure") == 0:
        yield from _unproven_zero(graph, "operational.risk", "operational", found)


@caveats
def few_lateral_passings(t: Terms) -> Iterator[Caveat]:
    graph, found = t.graph, []
    if not _assessed(graph, "lateral."):
        return
    if counts := _few_counts(graph, "lateral.risk"):
        worst = _at_the_limit(graph, counts, ["lateral.risk"])
        reason = _reason("The lateral exposure", "passings", counts)
        found.append(Caveat("few-passings-lateral", reason, _REMEDY, worst))
    yield from found
    yield from _unproven_zero(graph, "lateral.risk", "lateral", found)


def _assessed(graph: Graph, section: str) -> list[str]:
    risks = (each.risk for each in ASSESSMENTS.values() if each.risk.startswith(section) and applies(each, graph))
    return [risk for risk in risks if graph.value(risk) is not None]


def _few_counts(graph: Graph, name: str) -> dict[str, float]:
    """The counts that a term rests on, if they are few in all."""
    counts = {
        term.name: term.value
        for term in graph.closure([name]).values()
        if isinstance(term, Term) and Name(term.name).last in _COUNTS and isinstance(term.value, int | float)
    }
    return counts if sum(counts.values()) < FEW else {}


def _reason(subject: str, counted: str, counts: dict[str, float]) -> str:
    total = sum(counts.values())
    return (
        f"{subject} is based on fewer than {FEW} {counted}: {number(total)} in all. The upper 95 % limit of that count "
        f"is {number(upper_count(total), 3)}."
    )


def _at_the_limit(graph: Graph, counts: dict[str, float], harmed: Sequence[str]) -> tuple[Worst, ...]:
    """Counts rise in proportion. With none, the whole limit goes to the flow that raises each of `harmed` most."""
    total = sum(counts.values())
    limit = upper_count(total)
    if total:
        return tuple(Worst(name, at_least=count * limit / total) for name, count in counts.items() if count)
    trials = {name: graph.at_worst([Worst(name, at_least=limit)]) for name in counts}
    most_harmful = (max(trials, key=lambda name: trials[name].value(term) or 0.0) for term in harmed)
    return tuple(Worst(name, at_least=limit) for name in dict.fromkeys(most_harmful))


def _density_at(t: Terms, worst: Sequence[Worst]) -> Iterator[Worst]:
    """Tracks give the density from their passings. A traffic sample measures it, and a derived one follows anyway."""
    if getattr(t.graph.leaves.get(_DENSITY), "counted_by", None) == "tracks":
        value = t.graph.at_worst(worst).value
        flows = [(value(VERTICAL / each / "frequency"), value(passing_speed(t, each))) for each in DIRECTIONS]
        yield Worst(_DENSITY, at_least=float(density.from_frequencies((n, u) for n, u in flows if n and u)))


def _unproven_zero(graph: Graph, risk: str, title: str, limits: Sequence[Caveat]) -> Iterator[Caveat]:
    """A stated 0 has no sample size, and so no limit."""
    term = graph.resolve(risk)
    if not isinstance(term, Term) or term.origin != "derived" or term.value != 0:
        return
    if graph.at_worst(change for caveat in limits for change in caveat.worst).value(risk) == 0:
        yield Caveat(
            caveat_id("zero", title, "risk"),
            f"The {title} risk is 0 only because its traffic or an overlap is stated as 0, with no sample to show "
            "how sure that is.",
            "State the passings or pairs with the size of their sample, or a value above 0.",
            touches=(risk,),
        )
