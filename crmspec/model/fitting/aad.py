"""The tail of atypical assigned altitude deviation (AAD), from reported deviations that are not whole levels.

The model and the bins are those of NLR-CR-2005-443, section 4.3.2.2. Heights are in feet and times in hours.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from crmspec.errors import OutOfRange
from crmspec.model.convolution.components import Array
from crmspec.model.distributions import Distribution, mean_of, sd_of
from crmspec.model.overlap import probability_between

BIN = 100.0
LARGEST_DEVIATION = 60_000.0
# A tail hardly wider than the core cannot be told from it.
_LEAST_WIDENING = 1.25
_MOST_WEIGHT = 0.5
_LEAST_WEIGHT = 1e-30


@dataclass(frozen=True)
class AadBins:
    """Shares of flight time by size of deviation, up or down: below 50 ft, from 50 to 150 ft, and so on.

    `lows` holds where each bin starts. `typical` is the core alone, and `combined` adds the reported deviations.
    The last bin has no upper end, and lies beyond every report.
    """

    lows: Array
    typical: Array
    reported: Array

    @property
    def combined(self) -> Array:
        return np.asarray((1 - self.reported.sum()) * self.typical + self.reported)

    @property
    def typical_or_beyond(self) -> Array:
        return np.cumsum(self.typical[::-1])[::-1]

    @property
    def combined_or_beyond(self) -> Array:
        return np.cumsum(self.combined[::-1])[::-1]


@dataclass(frozen=True)
class AadTail:
    """A Laplace tail about zero. `weight` is its share of flight time."""

    weight: float
    sd: float


def share_beyond(d: Distribution, sizes: Array) -> Array:
    """P(|X| ≥ size) for each size."""
    return np.asarray(probability_between(d, sizes, math.inf) + probability_between(d, -math.inf, -sizes))


def bin_deviations(
    core: Distribution, deviations: Sequence[float], durations: Sequence[float], flight_time: float | Sequence[float]
) -> AadBins:
    """Each deviation takes the share duration / flight time. There may be one flight time for each deviation."""
    sizes, hours = np.abs(np.asarray(deviations, dtype=float)), np.asarray(flight_time, dtype=float)
    if not np.all(sizes <= LARGEST_DEVIATION):
        raise OutOfRange(f"A height deviation is over {LARGEST_DEVIATION:,.0f} ft. Check its value and its unit.")
    if not np.all(hours > 0):
        raise OutOfRange("The flight time of the reported deviations must be above zero.")
    shares = np.asarray(durations, dtype=float) / hours
    if not (np.all(shares >= 0) and shares.sum() < _MOST_WEIGHT):
        raise OutOfRange("The deviations must last from none to half of the flight time. Check the units of both.")
    core_reach = min(abs(float(mean_of(core))) + 12 * float(sd_of(core)), LARGEST_DEVIATION)
    count = int(max(sizes.max(initial=0), core_reach) / BIN + 0.5) + 2
    lows = np.maximum(BIN * (np.arange(count) - 0.5), 0)
    # The allowance keeps 350 ft in its bin after a conversion from metres or levels.
    reported = np.bincount(np.floor(sizes / BIN + 0.5 + 1e-9).astype(int), shares, count).astype(float)
    return AadBins(lows, _in_bins(np.append(1.0, share_beyond(core, lows[1:]))), reported)


def _in_bins(beyond: Array) -> Array:
    return np.maximum(-np.diff(beyond, append=0), 1e-100)


def fit_aad_tail(core: Distribution, bins: AadBins) -> AadTail:
    """The tail that makes the binned shares most likely, with the core fixed. With nothing atypical its weight is 0."""
    narrowest = _LEAST_WIDENING * float(sd_of(core))
    widest = 20 * max(float(bins.lows[-1]), narrowest)
    if not bins.reported[1:].any():
        return AadTail(0.0, narrowest)
    sds = np.geomspace(narrowest, widest, 97)
    # Any finer, and rounding would choose between neighbours, differently on each machine.
    for _ in range(6):
        weights, gains = _best_weights(bins, sds)
        best = int(np.argmax(gains))
        tail = AadTail(float(weights[best]), float(sds[best]))
        sds = np.geomspace(sds[max(best - 1, 0)], sds[min(best + 1, len(sds) - 1)], 9)
    if tail.weight > 0.999 * _MOST_WEIGHT or tail.sd > 0.999 * widest:
        raise OutOfRange(
            "The fit of the atypical height deviations does not converge: they take too much of the flight time to be "
            "a tail. Check their durations and the flight time, or give the distribution yourself."
        )
    return tail if tail.weight > 2 * _LEAST_WEIGHT else AadTail(0.0, narrowest)


def _best_weights(bins: AadBins, sds: Array) -> tuple[Array, Array]:
    """For each sd, the most likely weight, and what it adds to the log-likelihood of the core alone."""
    excess = _in_bins(np.exp(-math.sqrt(2) * bins.lows / sds[:, None])) / bins.typical - 1
    shares = bins.combined
    low, high = np.full(len(sds), _LEAST_WEIGHT), np.full(len(sds), _MOST_WEIGHT)
    # The log-likelihood is concave in the weight, so its slope changes sign once.
    for _ in range(42):
        weights = np.sqrt(low * high)
        rising = (shares * excess / (1 + weights[:, None] * excess)).sum(axis=1) > 0
        low, high = np.where(rising, weights, low), np.where(rising, high, weights)
    return weights, (shares * np.log1p(weights[:, None] * excess)).sum(axis=1)
