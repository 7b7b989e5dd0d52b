"""The caveat on a distribution that is fitted to measurements: its overlaps at their upper 95 % limits.

It is a source of its own, and the last, because a limit needs both the measurements and every other term.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from crmspec.assessments import ASSESSMENTS
from crmspec.errors import InputError
from crmspec.model.distributions import Distribution
from crmspec.model.fitting.limit import Member, OverlapLimit, upper_limit
from crmspec.model.fitting.profile import Profile
from crmspec.model.mixtures import Weighted
from crmspec.resolve.caveat import Caveat, Worst, caveat_id
from crmspec.resolve.counting import Counted, Run
from crmspec.resolve.graph import Graph, Terms
from crmspec.resolve.projection import applies
from crmspec.resolve.sources.fit_members import members_of
from crmspec.resolve.sources.fits import Fitted
from crmspec.resolve.term import Name, Term
from crmspec.scenario.files import Withheld

# Each of these has a search of its own. Other terms are taken at the distributions that those searches find.
_SEARCHED = ("height_keeping.pz_adjacent", "height_keeping.pz_same", "vertical.py_same")
_TIMES_AS_MANY = (2, 3, 5, 10, 30, 100, 1000)
_NEGLIGIBLE = 1.001


@dataclass(frozen=True)
class Limits:
    """For the report: each overlap as fitted and at its limit, and what would settle the caveat."""

    overlaps: dict[str, tuple[float, float]]
    remedy: str


def count(t: Terms, run: Run) -> Counted:
    """`details` holds the Limits under the name of each distribution that has some."""
    fits = run.counted["fits"]
    if fits.trusted:
        # With no measurements, the recorded caveats are taken on trust as the fits were.
        raise Withheld("the measurements")
    counted = Counted(details={})
    for at, fitted in fits.details.items():
        if not isinstance(fitted, Fitted):
            continue
        try:
            _add_limit(t.graph, run, at, fitted, counted)
        except InputError:
            # Where the risks themselves cannot be computed, they raise this again, and the run stops there.
            reason = f"{at} is fitted to measurements, and the upper limit of its overlap cannot be computed."
            remedy = "Check the units of the measurements, or state a distribution from other evidence."
            counted.caveats.append(Caveat(caveat_id("fit", at), reason, remedy, touches=(at,)))
    return counted


def _add_limit(graph: Graph, run: Run, at: Name, fitted: Fitted, counted: Counted) -> None:
    overlaps = _overlaps(graph, at)
    if not overlaps:
        return
    members, fixed = members_of(graph, at, fitted, run.once(("profiles", fitted), partial(_profiles, fitted)))
    if not members:
        return
    search = _Search(graph, run, at, fitted, overlaps, members, fixed)
    limits = search.limits()
    if worst := search.worst(limits):
        size = sum(len(sample.values) for sample in fitted.samples if sample.choice)
        reason = (
            f"{at} is fitted to {size:,} measurements, which also allow other distributions. Their worst is the "
            "upper 95 % limit of the overlap."
        )
        remedy = remedy_for(graph, worst, size, lambda times: search.worst(search.limits(times)))
        counted.caveats.append(Caveat(caveat_id("fit", at), reason, remedy, worst))
        shown = {name: (graph.value(name), limits[name]) for name in overlaps if ".py" in name or ".pz" in name}
        counted.details[at] = Limits(shown, remedy)


def _profiles(fitted: Fitted) -> dict[str, Profile]:
    return {each.name: Profile.of(each.values, each.choice.best) for each in fitted.samples if each.choice}


def _risks(graph: Graph) -> dict[str, str]:
    """The term of each risk that is assessed, with that of its TLS."""
    assessed = (each for each in ASSESSMENTS.values() if applies(each, graph))
    return {each.risk: each.tls for each in assessed if graph.value(each.risk) is not None}


def _overlaps(graph: Graph, at: Name) -> list[str]:
    """The numbers behind any risk that are computed straight from `at`, or from a distribution that holds it."""
    terms = [term for term in graph.closure(_risks(graph)).values() if isinstance(term, Term)]
    holders = {str(at)}
    distributions = [term for term in terms if isinstance(term.value, Distribution)]
    while more := {term.name for term in distributions if holders.intersection(term.inputs)} - holders:
        holders |= more
    numbers = (term for term in terms if term.origin == "derived" and isinstance(term.value, float))
    return [term.name for term in numbers if term.value > 0 and holders.intersection(term.inputs)]


@dataclass(frozen=True)
class _Search:
    graph: Graph
    run: Run
    at: Name
    fitted: Fitted
    overlaps: list[str]
    members: Sequence[Member]
    fixed: Sequence[Weighted]

    def limits(self, times_as_many: int = 1) -> dict[str, float]:
        """Each overlap at its limit: from the measurements, or from so many more that bear out the fit."""
        searched = {name: self._limit(name, times_as_many) for name in self._searched()}
        extremes = [self.graph.with_values({self.at: limit.distribution}) for limit in searched.values()]
        limits = {name: limit.probability for name, limit in searched.items()}
        return {
            name: max(self.graph.value(name), limits.get(name) or max(graph.value(name) for graph in extremes))
            for name in self.overlaps
        }

    def worst(self, limits: dict[str, float]) -> tuple[Worst, ...]:
        """An overlap that also rests on another gets a floor, since a factor would count that one's twice."""
        return tuple(
            Worst(name, times=_rounded_up(limit / value))
            if self._is_direct(name)
            else Worst(name, at_least=_rounded_up(limit))
            for name, limit in limits.items()
            if limit > (value := self.graph.value(name)) * _NEGLIGIBLE
        )

    def _is_direct(self, name: str) -> bool:
        return self.graph.closure(self.graph.resolve(name).inputs).keys().isdisjoint(self.overlaps)

    def _searched(self) -> list[str]:
        if named := [name for name in _SEARCHED if name in self.overlaps]:
            return named
        by_size = sorted(filter(self._is_direct, self.overlaps), key=self.graph.value)
        least, most = by_size[0], by_size[-1]
        # Overlaps of much the same size have much the same worst distribution.
        return [most] if self.graph.value(most) < 2 * self.graph.value(least) else [least, most]

    def _limit(self, name: str, times_as_many: int) -> OverlapLimit:
        def probability(distribution: Distribution) -> float:
            value: float = self.graph.with_values({self.at: distribution}).value(name)
            return value

        def work() -> OverlapLimit:
            members = [replace(each, profile=self._profile(each.profile, times_as_many)) for each in self.members]
            return upper_limit(probability, members, self.fixed)

        # Locations and cases with the same overlap from the same fit have the same limit.
        placed = tuple((member.weights, member.means) for member in self.members)
        key: Hashable = ("fit limit", self.fitted, placed, name, self.graph.value(name), times_as_many)
        return self.run.once(key, work)

    def _profile(self, profile: Profile, times_as_many: int) -> Profile:
        if times_as_many == 1:
            return profile
        return self.run.once(("profile", profile, times_as_many), partial(profile.as_fitted, times_as_many))


def _rounded_up(value: float) -> float:
    """To four figures, so that the last digits of a search do not differ from machine to machine."""
    step = 10.0 ** (math.floor(math.log10(value)) - 3)
    return float(f"{math.ceil(value / step) * step:.4g}")


def remedy_for(graph: Graph, worst: tuple[Worst, ...], size: int, with_more: Callable[[int], tuple[Worst, ...]]) -> str:
    """What would settle the caveat on a fit. `with_more` gives its worst from so many times the `size` measurements."""
    holds_back = _holding_back(graph)
    if not holds_back(worst):
        return "More measurements would lower the limit. By itself it changes no verdict."
    enough = bisect_left(_TIMES_AS_MANY, True, key=lambda times: not holds_back(with_more(times)))
    if enough == len(_TIMES_AS_MANY):
        return (
            f"Even {_TIMES_AS_MANY[-1]:,} times as many measurements would not settle it, because the risk is too "
            "near its TLS. Lower the risk, or state a distribution from other evidence."
        )
    needed = int(float(f"{size * _TIMES_AS_MANY[enough]:.2g}"))
    return f"About {needed:,} measurements in all would settle it, if they agree with the fit."


def _holding_back(graph: Graph) -> Callable[[tuple[Worst, ...]], bool]:
    """Tells whether terms at their worst take a risk over a TLS that it meets."""
    targets = {risk: graph.value(tls) for risk, tls in _risks(graph).items()}
    met = {risk: tls for risk, tls in targets.items() if tls is not None and graph.value(risk) <= tls}

    def holds_back(worst: tuple[Worst, ...]) -> bool:
        at_worst = graph.at_worst(worst)
        return any(at_worst.value(risk) > tls for risk, tls in met.items())

    return holds_back
