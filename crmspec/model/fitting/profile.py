"""The likelihood of one sample over the Gaussian–Laplace mixtures among which a limit is sought.

A point is the logarithm of the Gaussian sd, that of the Laplace sd, and an angle whose squared sine is the Laplace
weight. The angle makes a weight of 0 or 1 an ordinary maximum, which the search reaches in a few steps.
"""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from crmspec.model.convolution.components import Array
from crmspec.model.distributions import sd_of
from crmspec.model.fitting.families import OFFSETS, Curve
from crmspec.model.fitting.measurements import Fit, unrounded
from crmspec.model.fitting.search import Likelihood, NoConvergence, maximise
from crmspec.model.overlap import density

# The most that a part's sd may be, over the sample's. It is the largest ratio in AFI's 66 monitoring groups.
WIDEST = 1.6
# The least, over the median distance from the centre. A narrower part fits a chance cluster, and its gain in
# likelihood would rule out every heavy tail. It is allowed only where the fit has one that gains more than chance does.
_NARROWEST = 0.7
_CHANCE_GAIN = 7.0
# Measurements are pooled where their distances from the centre agree to this share.
_POOL = 0.06
# Keeps a start off a weight of exactly 0 or 1, where the slope is zero.
_OFF_THE_END = 0.02


def laplace_weight(angle: Array) -> Array:
    return np.asarray(np.sin(angle) ** 2)


def curve_at(point: Array) -> Curve:
    return Curve(float(laplace_weight(point[2])), math.exp(point[0]), math.exp(point[1]))


@dataclass(frozen=True, eq=False)
class Profile:
    """`counts` measurements lie at `distances` from each centre, a row for each. The centres have `shares`."""

    fit: Fit
    distances: Array
    counts: Array
    shares: Array
    sd: float
    narrowest: float

    @classmethod
    def of(cls, measurements: Array, fit: Fit) -> "Profile":
        values = unrounded(measurements)[0] - fit.mean
        if len(fit.shares) == 1:
            values = residuals = np.sort(np.abs(values))
            sd = math.sqrt(np.mean(values**2))
        else:
            residuals = values - np.clip(np.rint(values), OFFSETS[0], OFFSETS[-1])
            # A wide error lands nearer to another offset, so the residuals are too narrow.
            sd = float(sd_of(fit.curve.about(0.0)))
        median = float(np.median(np.abs(residuals)))
        firsts = np.flatnonzero(np.diff(np.rint(np.arcsinh(2 * residuals / median) / _POOL), prepend=np.inf))
        counts = np.diff(firsts, append=len(values)).astype(float)
        pools = np.add.reduceat(values, firsts) / counts
        distances = np.abs(pools - np.array(OFFSETS[: len(fit.shares)])[:, None])
        profile = cls(fit, distances, counts, np.array(fit.shares), sd, _NARROWEST * median)
        narrowest = min(profile._fitted_sds) / 2
        if 2 * narrowest < profile.narrowest:
            ordinary, narrow = profile._best_log_likelihood, replace(profile, narrowest=narrowest)
            if narrow._best_log_likelihood > ordinary + _CHANCE_GAIN:
                return narrow
        return profile

    def as_fitted(self, times: float) -> "Profile":
        """The profile of `times` as many measurements that follow the fitted curve exactly."""
        steps = np.arange(_POOL, 4.5, 2 * _POOL)
        distances = self.sd * np.sinh(steps) / 3
        shares = density(self.fit.curve.about(0.0), distances) * np.cosh(steps)
        counts = shares * (times * self.counts.sum() / shares.sum())
        return replace(self, distances=distances[None], counts=counts, shares=np.ones(1))

    @cached_property
    def low(self) -> Array:
        return np.array([*np.log([self.narrowest] * 2), 0.0])

    @cached_property
    def high(self) -> Array:
        """A part that the fit itself finds wider than `WIDEST` may stay so."""
        return np.array([*np.log([max(WIDEST * self.sd, sd) for sd in self._fitted_sds]), math.pi / 2])

    @property
    def _fitted_sds(self) -> tuple[float, float]:
        return self.fit.curve.gaussian_sd or self.sd, self.fit.curve.laplace_sd or self.sd

    def log_likelihood(self, trials: Array) -> Array:
        """For each row of `trials`, less a constant."""
        gaussian, laplace = np.exp(-trials[:, :2]).T[:, :, None, None]
        weight = laplace_weight(trials[:, 2, None, None])
        # The Gaussian's exponent is bounded, because exp is slow where it underflows.
        bell = np.exp(np.maximum((self.distances * gaussian) ** 2 / -2, -600)) * ((1 - weight) * gaussian)
        peak = np.exp(self.distances * (-math.sqrt(2) * laplace)) * (weight * laplace * math.sqrt(math.pi))
        return np.asarray(np.log(self.shares @ (bell + peak) + 1e-300) @ self.counts)

    @cached_property
    def best(self) -> Array:
        weight, log_sd = self.fit.curve.laplace_weight, math.log(self.sd)
        fitted = np.array([*np.log(self._fitted_sds), math.asin(math.sqrt(0.5 if weight is None else weight))])
        starts = [np.clip(fitted, self.low, self.high), np.array([log_sd, self.high[1], 0.3])]
        return self.greatest(self.log_likelihood, starts)

    @cached_property
    def _best_log_likelihood(self) -> float:
        return float(self.log_likelihood(self.best[None])[0])

    def losses(self, trials: Array) -> Array:
        return self._best_log_likelihood - self.log_likelihood(trials)

    def loss(self, point: Array) -> float:
        return float(self.losses(point[None])[0])

    def far_starts(self, gaussian_log_sd: float, laplace_log_sd: float) -> list[Array]:
        """A little of one part at the given size. Where a part has no weight, no slope leads to its worst size.

        One that the data already rules out by far is not worth a search.
        """
        log_sd = math.log(self.sd)
        starts = [np.array([log_sd, laplace_log_sd, 0.2]), np.array([gaussian_log_sd, log_sd, math.pi / 2 - 0.2])]
        return [start for start in starts if self.loss(start) < 8 + self.counts.sum() / 200]

    def greatest(self, objective: Likelihood, starts: Iterable[Array]) -> Array:
        """The point where `objective` is greatest."""
        found, margin = [], np.array([0, 0, _OFF_THE_END])
        for start in starts:
            found.append((start, float(objective(start[None])[0])))
            # A search that creeps along a flat ridge leaves its start to stand for it.
            with suppress(NoConvergence):
                inside = np.clip(start, self.low + margin, self.high - margin)
                found.append(maximise(objective, inside, self.low, self.high))
        return max(found, key=lambda each: each[1])[0]
