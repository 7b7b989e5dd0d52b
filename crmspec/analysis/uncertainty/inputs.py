"""Which inputs are uncertain, how each is drawn, and which of them are one and the same."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Literal

from crmspec.analysis.terms import behind, bounds_of
from crmspec.analysis.uncertainty import quantiles
from crmspec.analysis.uncertainty.quantiles import Samples
from crmspec.resolve.graph import Graph
from crmspec.resolve.meanings import matches, meaning
from crmspec.resolve.rules.event_exposure import EXPOSURE_FOR
from crmspec.resolve.rules.events import EVENTS
from crmspec.resolve.term import Name, Term
from crmspec.results.terms import plain_value
from crmspec.scenario.files import FileRef
from crmspec.scenario.tree import Given

UNSEEN = "(none reported)"

# From this many counts of one size, it pays to prepare their quantile function.
_MANY = 200
_EVENT_COUNT = f"{EVENTS}.count"
_CROSSING_COUNT = "**.crossing.flows.*.pairs|proximities"


@dataclass(frozen=True)
class UncertainInput:
    """`draw` turns uniform numbers into samples of `term`. Inputs with one `identity` get the same numbers."""

    term: str
    kind: Literal["stated", "count", "weight"]
    identity: Hashable
    description: str
    draw: Callable[[Samples], Samples]
    # The value whose stated range this follows, if it does.
    given: Given | None = None


def uncertain_inputs(graph: Graph, results: list[str], *, counts: bool) -> list[UncertainInput]:
    """Those that `results` rest on, in the order of their names."""
    terms = behind(graph, results)
    found = {name: _stated(graph, term) for name, term in terms.items() if term.given and term.given.spread}
    if counts:
        tallies = [term for name, term in terms.items() if name not in found and _is_tally(term)]
        found |= {
            uncertain.term: uncertain for uncertain in (*_counts(graph, tallies), *_weights(graph, terms, set(found)))
        }
    # A weight that is drawn no longer rests on its confidence level.
    return [found[name] for name in sorted(found) if Name(name).parent not in found]


def _stated(graph: Graph, term: Term) -> UncertainInput:
    assert term.given
    assert term.given.spread
    spread = term.given.spread
    draw = partial(quantiles.stated, spread=spread, value=term.value, bounds=bounds_of(term.name))
    return UncertainInput(
        term.name, "stated", _identity(graph, term), spread.words(meaning(term.name).unit), draw, term.given
    )


def _is_tally(term: Term) -> bool:
    numeric = meaning(term.name).numeric
    return term.origin != "derived" and numeric is not None and numeric.tally


def _counts(graph: Graph, tallies: list[Term]) -> Iterator[UncertainInput]:
    """Gamma(k + 1) for a count. Where one count is split into entries, they share the 1, so that it is their sum's."""
    pools: dict[Hashable, list[Term]] = defaultdict(list)
    for term in tallies:
        pools[_pool(graph, term)].append(term)
    for pool in pools.values():
        # The levels that one flight crossed come and go together.
        sizes = [_events(graph, term) for term in pool]
        total, alike = sum(sizes), Counter(sizes)
        for term, size in zip(pool, sizes, strict=True):
            shape, scale = (size + size / total, term.value / size) if term.value else (1, 1)
            words = f"{f'{scale:g} × ' if scale != 1 else ''}Gamma({shape:.6g})"
            draw = partial(_gamma, shape=shape, scale=scale, many=shape >= 1 and alike[size] >= _MANY)
            yield UncertainInput(term.name, "count", _identity(graph, term), words, draw)


def _events(graph: Graph, term: Term) -> float:
    crossed = matches("operational.levels_crossed.*.count", term.name)
    return float((crossed and graph.value(Name(term.name).parent / "events")) or term.value)


def _pool(graph: Graph, term: Term) -> Hashable:
    """Events of one kind and source are one count, and so are the crossings that data sorts into flows by angle."""
    entry = Name(term.name).parent
    is_entry = matches(_EVENT_COUNT, term.name) or matches(_CROSSING_COUNT, term.name)
    if is_entry and term.origin != "given" and term.value:
        return entry.parent, matches(_EVENT_COUNT, term.name) and graph.value(entry / "reports")
    return term.name


def with_unseen_events(graph: Graph) -> Graph:
    """Reports that hold no event of a kind are a count of zero, which has a sampling error like any other.

    An event with that count stands for it. It belongs to the source that covers least, and lasts its stand-in duration.
    """
    if graph.value("operational.risk") is None or not (sources := graph.names("operational.reports")):
        return graph
    source = min(sources, key=lambda at: (graph.value(at / "covered_time") or math.inf, at))
    duration = "default_duration" if graph.has(source / "default_duration") else "entry_duration"
    for kind, more in (("wrong_level", {"duration_from": duration}), ("levels_crossed", {})):
        if not graph.names(f"operational.{kind}"):
            event = f"operational.{kind}.{UNSEEN}"
            values = {"count": 0, "reports": source.last, **more}
            leaves = {f"{event}.{key}": Term(f"{event}.{key}", value, "data") for key, value in values.items()}
            widened = graph.with_entry(leaves, summed_in=f"operational.{kind}_risk")
            graph = graph if widened.value("operational.risk") is None else widened
    return graph


def with_exposure_kept(graph: Graph) -> Graph:
    """A direction with no passings stays exposed by density. A sample of its zero count would take that away."""
    terms = behind(graph, ["operational.risk"])
    kept = {name: t.value for name, t in terms.items() if Name(name).parent == EXPOSURE_FOR and t.value == "by_density"}
    return graph.with_values(kept) if kept else graph


def _gamma(u: Samples, shape: float, scale: float, many: bool) -> Samples:
    return scale * (quantiles.gamma_for_many(shape)(u) if many else quantiles.gamma(u, shape))


def _weights(graph: Graph, terms: dict[str, Term], stated: set[str]) -> Iterator[UncertainInput]:
    for name, term in terms.items():
        if term.origin == "derived" and f"{name}.events" in term.inputs:
            events, out_of = terms[f"{name}.events"], terms[f"{name}.out_of"]
            a, b = events.value + 1, out_of.value - events.value
            identity, words = _identity(graph, events), f"Beta({a:.10g}, {b:.10g})"
            if out_of.name in stated:
                # The weight's own rule is the quantile of this distribution, for any number of flights.
                yield UncertainInput(f"{name}.confidence", "weight", identity, words, lambda u: u)
            else:
                yield UncertainInput(name, "weight", identity, words, partial(quantiles.beta, a=a, b=b))


def _identity(graph: Graph, term: Term) -> Hashable:
    """A value is one input wherever it is inherited or aliased, and a count wherever the same data gives it."""
    if term.given:
        return (term.name, term.given.position if term.given.position.line else term.given)
    if term.origin != "data":
        entry = Name(term.name).parent
        beside = [graph.resolve(name) for name in graph.names(entry) if name in graph.leaves]
        return (term.name, *(_identity(graph, leaf) for leaf in beside if isinstance(leaf, Term)))
    if (entry := Name(term.name).parent).last == UNSEEN:
        return term.name, graph.value(entry / "reports"), graph.value(entry / "flight_time")
    # An event is a row of a file. A count of traffic also depends on where and how it is taken.
    settings = () if matches(_EVENT_COUNT, term.name) else ("traffic.", "airspace.", f"{entry}.fit.")
    read = [(name, graph.value(name)) for name in term.inputs]
    telling = [
        (name, str(plain_value(value)))
        for name, value in read
        if isinstance(value, FileRef) or name.startswith(settings)
    ]
    return (term.name, term.value, *sorted(telling))
