"""Where a function of one bounded number crosses zero, in few steps."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

from crmspec.scenario.kinds import Numeric

_PRECISION = 1e-11
_GOLDEN = (3 - math.sqrt(5)) / 2


@dataclass(frozen=True)
class SignChange:
    """The function is at most zero at `inside`, and above it at `outside`, just beside."""

    inside: float
    outside: float


class _NotComputable(Exception):
    """Stops the root finder at a value for which the function has no result."""


class Search:
    """`excess` gives None for a value that cannot be computed. A `coarse` search is for one that is slow."""

    def __init__(self, excess: Callable[[float], float | None], bounds: Numeric, start: float, *, coarse: bool) -> None:
        self._excess, self._bounds, self._coarse = excess, bounds, coarse
        self._start, self._scale = start, max(abs(start), 1.0)
        self.tried: dict[float, float] = {}

    def crossings(self) -> list[SignChange]:
        """The nearest on each side of the start, the nearer first."""
        if self._try(self._start) is None:
            return []
        for direction in (1, -1):
            self._walk(direction)
        if not self._brackets():
            self._refine_extreme()
        found = [self._narrow(*ends) for ends in self._brackets()]
        origin = self._position(self._start)
        return sorted(found, key=lambda crossing: abs(self._position(crossing.inside) - origin))

    def _position(self, x: float) -> float:
        """A scale without ends, on which equal steps are equal factors near a bound."""
        low, high = self._bounds.low, self._bounds.high
        if math.isinf(low):
            return math.asinh(x / self._scale)
        above = math.log(max(x - low, 1e-300))
        return above if math.isinf(high) else above - math.log(max(high - x, 1e-16 * (high - low)))

    def _value(self, position: float) -> float:
        low, high = self._bounds.low, self._bounds.high
        size = math.exp(min(position, 700))
        if math.isinf(low):
            x = self._scale * math.sinh(position)
        else:
            x = low + (size if math.isinf(high) else (high - low) * size / (1 + size))
        return round(x) if self._bounds.whole else x

    def _try(self, x: float) -> float | None:
        if x not in self.tried and self._bounds.allows(x) and (excess := self._excess(x)) is not None:
            self.tried[x] = excess
        return self.tried.get(x)

    def _steps(self, direction: int) -> Iterator[float]:
        low, high = self._bounds.low, self._bounds.high
        # From a bound there are no factors to take, so start from just inside it.
        start = {low: low + 1e-12, high: high - 1e-9}.get(self._start, self._start)
        is_size = self._bounds.unit not in ("", "/h") and self._start != low
        farthest = 7 if self._coarse else 21 if is_size or math.isinf(low) else 70 if direction < 0 else 250
        step, factor = (0.25, 2.0) if self._coarse else (0.05, 1.5)
        farthest += 28 * (self._coarse and self._start == low)
        while step < farthest * factor:
            yield self._value(self._position(start) + direction * min(step, farthest))
            step *= factor
        yield high if direction > 0 else low

    def _walk(self, direction: int) -> None:
        last, side = self._start, self.tried[self._start] > 0
        for x in self._steps(direction):
            if not self._bounds.allows(x) or (x - last) * direction <= 0:
                continue
            excess = self._try(x)
            if excess is None:
                self._approach(last, x, side)
            if excess is None or (excess > 0) != side:
                return
            last = x

    def _approach(self, good: float, bad: float, side: bool) -> None:
        """A crossing may lie between the last value that could be computed and the first that could not."""
        for _ in range(4 if self._coarse else 10):
            middle = self._between(good, bad, 0.5)
            excess = self._try(middle)
            if excess is not None and (excess > 0) != side:
                return
            good, bad = (good, middle) if excess is None else (middle, bad)

    def _between(self, first: float, second: float, share: float) -> float:
        if self._bounds.low in (first, second) or self._bounds.high in (first, second):
            x = first + (second - first) * share
            return round(x) if self._bounds.whole else x
        return self._value(self._position(first) * (1 - share) + self._position(second) * share)

    def _sign_changes(self) -> list[tuple[float, float]]:
        return [(a, b) for a, b in pairwise(sorted(self.tried)) if (self.tried[a] > 0) != (self.tried[b] > 0)]

    def _brackets(self) -> list[tuple[float, float]]:
        pairs = self._sign_changes()
        return [
            *[pair for pair in pairs if pair[1] <= self._start][-1:],
            *[p for p in pairs if p[0] >= self._start][:1],
        ]

    def _refine_extreme(self) -> None:
        """The steps may have jumped over a dip below zero, or a peak above it."""
        sign = 1 if self.tried[self._start] > 0 else -1
        for _ in range(4 if self._coarse else 30):
            xs = sorted(self.tried)
            at = min(range(len(xs)), key=lambda index: sign * self.tried[xs[index]])
            best = self.tried[xs[at]]
            if at in (0, len(xs) - 1) or min(abs(self.tried[xs[at + side]] - best) for side in (-1, 1)) < 1e-9:
                return
            wider = max(xs[at - 1], xs[at + 1], key=lambda x: abs(self._position(x) - self._position(xs[at])))
            if self._try(self._between(xs[at], wider, _GOLDEN)) is None or self._brackets():
                return

    def _narrow(self, first: float, second: float) -> SignChange:
        """Brent's method, on the share of the way from `first` to `second`."""
        from scipy.optimize import brentq

        def excess_at(share: float) -> float:
            excess = self._try({0.0: first, 1.0: second}.get(share, self._between(first, second, share)))
            if excess is None:
                raise _NotComputable
            return excess

        precision = (1e-4 if self._coarse else _PRECISION) / max(self._position(second) - self._position(first), 1)
        with suppress(_NotComputable):
            brentq(excess_at, 0.0, 1.0, xtol=_PRECISION if self._bounds.whole else precision, maxiter=200, disp=False)
        ends = next(pair for pair in self._sign_changes() if pair[0] >= first)
        return SignChange(*sorted(ends, key=self.tried.__getitem__))
