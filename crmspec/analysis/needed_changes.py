"""By how much each lever alone must move for a TLS to be met, with the open caveats at their worst.

The same change is made at every location that is over the TLS. It is solved at the worst and tried at the others.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from functools import cache, partial

from crmspec.analysis.figures import RISKS
from crmspec.analysis.levers import LEVERS, TRAFFIC, Lever, follows_traffic
from crmspec.analysis.terms import behind
from crmspec.errors import InputError
from crmspec.local_risk import LocalRisk, worst, worst_first
from crmspec.resolve.projection import projected
from crmspec.resolve.resolution import ResolvedLocation
from crmspec.resolve.weighing import weigh

# A root that is a round number is moved by this share, so that the risk is not left exactly at its TLS.
_SAFE = 1e-6
# The precision of a root. The rounded amount is always tried, so this need not be finer than the rounding.
_CLOSE = 1e-3


@dataclass(frozen=True)
class NeededChange:
    """`amount` is the lever's, rounded to the safe side. If even its utmost is not enough, `left` is what remains.

    `before` and `after` are the lever's measure at `location`, which needs the change most.
    """

    lever: str
    amount: float
    left: LocalRisk | None = None
    location: str | None = None
    before: float | None = None
    after: float | None = None


class _NoLimit(Exception):
    """The change leaves the risk unknown, or brings a caveat that has no factor."""


def rounded(value: float, digits: int, *, up: bool) -> float:
    return float(Context(digits, ROUND_CEILING if up else ROUND_FLOOR).create_decimal(f"{value:.12g}"))


class Shortfall:
    """One assessment where it is assessed. A ceiling is a location's risk with its open caveats at their worst.

    Where one of those has no factor, the ceiling is the risk itself: no change can then show that the TLS is met.
    """

    def __init__(self, name: str, locations: Mapping[str, ResolvedLocation]) -> None:
        graphs = {at: resolved.graph for at, resolved in locations.items()}
        self._figure = RISKS[name]
        self._region = self._figure.region(graphs)
        self._graphs = {at: graphs[at] for at in self._region.hours} if self._region else self._figure.known_at(graphs)
        self._weighings = {at: locations[at].weighing for at in self._graphs}
        self._uppers = {at: weighing.uppers[name] for at, weighing in self._weighings.items()}
        self._ceilings = {at: self._uppers[at] or graph.value(self._figure.term) for at, graph in self._graphs.items()}
        self._region_tls = self._region.risk().tls if self._region else None
        self._ceiling_after = cache(self._weigh_change)
        self._behind = cache(lambda at: behind(self._graphs[at], [self._figure.term]).keys())
        self._terms = cache(self._find_terms)

    @property
    def is_bounded(self) -> bool:
        """Whether every open caveat has a factor."""
        return None not in self._uppers.values() and not (self._region and self._region.open_caveats())

    def highest(self, year: int | None) -> LocalRisk:
        """The ceiling that decides the verdict."""
        return self._deciding(self._ceilings, year)

    def locations_over(self, year: int | None) -> list[str]:
        """The worst first. For the region's verdict, they are held against the region's TLS."""
        risks = worst_first(self._local(at, ceiling, year) for at, ceiling in self._ceilings.items())
        return [risk.location for risk in risks if risk.is_over]

    def needed_changes(self, year: int | None) -> Iterator[NeededChange]:
        if not (highest := self.highest(year)).is_over:
            return
        over = self.locations_over(year)
        for lever in LEVERS:
            if any(self._terms(lever, at) for at in over):
                # A lever that the models cannot follow is left out, which claims nothing about it.
                with suppress(InputError, _NoLimit):
                    yield self._solve(lever, over, year)
        if all(follows_traffic(self._graphs[at], self._behind(at)) for at in over):
            others = self._deciding(self._ceilings | dict.fromkeys(over, 0.0), year).risk if self._region else 0.0
            share = (highest.tls - others) / (highest.risk - others)
            yield NeededChange(TRAFFIC, rounded(share * (1 - _SAFE), 2, up=False))

    def _local(self, location: str, ceiling: float, year: int | None) -> LocalRisk:
        graph = self._graphs[location]
        tls = self._region_tls or graph.value(str(self._figure.tls))
        return LocalRisk(projected(graph, ceiling, year), tls, location, year)

    def _deciding(self, ceilings: Mapping[str, float], year: int | None) -> LocalRisk:
        if self._region:
            return self._region.mean({at: projected(self._graphs[at], ceilings[at], year) for at in ceilings}, year)
        return worst(self._local(at, ceiling, year) for at, ceiling in ceilings.items())

    def _find_terms(self, lever: Lever, location: str) -> list[str]:
        return lever.terms(self._graphs[location], self._behind(location))

    def _weigh_change(self, lever: Lever, location: str, amount: float) -> float:
        graph, terms = self._graphs[location], self._terms(lever, location)
        if not terms or amount == lever.unchanged:
            return float(self._ceilings[location])
        if self._hides_a_caveat(location, terms):
            raise _NoLimit
        changed = lever.applied(graph, terms, amount)
        name, is_bounded = self._figure.name, self._uppers[location] is not None
        ceiling = weigh(changed, name).uppers[name] if is_bounded else changed.value(self._figure.term)
        if ceiling is None:
            raise _NoLimit
        return float(ceiling)

    def _hides_a_caveat(self, location: str, terms: list[str]) -> bool:
        """A derived term that is given a value no longer feels a caveat on its inputs."""
        graph = self._graphs[location]
        derived = [name for name in terms if name not in graph.leaves]
        beneath = graph.closure(derived).keys() - derived
        return any(
            change.term in beneath
            for weighed in self._weighings[location].caveats
            if weighed.accepted is None and self._figure.name in weighed.uppers
            for change in weighed.caveat.worst
        )

    def _solve(self, lever: Lever, over: list[str], year: int | None) -> NeededChange:
        def risk_after(amount: float, changed: Sequence[str]) -> LocalRisk:
            ceilings = {at: self._ceiling_after(lever, at, amount) for at in changed}
            return self._deciding(self._ceilings | ceilings if self._region else ceilings, year)

        groups = [over] if self._region else [[at] for at in over]
        amount, location = lever.unchanged, over[0]
        while group := next((group for group in groups if risk_after(amount, group).is_over), None):
            if (left := risk_after(lever.utmost, group)).is_over:
                return NeededChange(lever.name, lever.utmost, left)
            amount, location = _root(lever, amount, partial(risk_after, changed=group)), group[0]
        if not lever.measure or not (terms := self._terms(lever, location)):
            return NeededChange(lever.name, amount)
        before = lever.measure(self._graphs[location], terms)
        after = rounded(lever.moved(before, amount), 3, up=lever.utmost > lever.unchanged)
        return NeededChange(lever.name, amount, None, location, before, after)


def _root(lever: Lever, start: float, risk_after: Callable[[float], LocalRisk]) -> float:
    """The amount beyond `start` at which the risk equals its TLS, rounded away from `start`."""

    def times_tls(amount: float) -> float:
        return risk_after(amount).times_tls

    if lever.is_proportional:
        # Most risks are a straight line in such a lever. One trial then confirms the root of that line.
        least = times_tls(lever.utmost)
        slope = (times_tls(start) - least) / (start - lever.utmost)
        amount = _safe(lever, lever.utmost + (1 - least) / slope)
        if math.isclose(times_tls(amount), least + slope * (amount - lever.utmost), rel_tol=_CLOSE):
            return amount
    from scipy.optimize import brentq

    def excess(tried: float) -> float:
        return math.log(max(times_tls(tried), 1e-300))

    return _safe(lever, brentq(excess, start, lever.utmost, rtol=_CLOSE))


def _safe(lever: Lever, root: float) -> float:
    if lever.utmost < lever.unchanged:
        return max(rounded(root * (1 - _SAFE), 2, up=False), lever.utmost)
    return min(rounded(root * (1 + _SAFE) + _SAFE, 2 if lever.adds else 3, up=True), lever.utmost)
