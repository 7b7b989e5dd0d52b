"""Distributions fitted to measurements by maximum likelihood, and chosen by Akaike's information criterion (AIC)."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from crmspec.model.convolution.components import SHAPES, Array
from crmspec.model.distributions import Distribution, Mixture, mean_of
from crmspec.model.fitting.families import FAMILIES, LONGEST_ODDS, NARROWEST, OFFSETS, Curve, Family, log_sum, rounded
from crmspec.model.fitting.search import Likelihood, NoConvergence, best_on_line, maximise
from crmspec.model.overlap import probability_between

_LEAST_DISTINCT = 5
# The search pools measurements whose distances from the centre agree to this share.
_POOL = 0.02
_MOST_ROUNDS = 50
# A spike on a chance cluster adds less than this to the log-likelihood, and is passed over.
_CHANCE_GAIN = 15.0
# Rare enough that a hundred sound fits seldom raise a false alarm.
_IMPLAUSIBLE = 2e-4


@dataclass(frozen=True)
class Fit:
    """`curve` about `mean`; or, where `shares` has three entries, about each of the `OFFSETS`."""

    family: str
    curve: Curve
    aic: float
    mean: float = 0.0
    shares: tuple[float, ...] = (1.0,)
    # The likelihood was still rising at the narrowest or the most pointed curve allowed.
    spiked: bool = False

    @property
    def distribution(self) -> Distribution:
        offsets = zip(self.shares, OFFSETS, strict=False)
        return Mixture(tuple((share, self.curve.about(self.mean + offset)) for share, offset in offsets))


@dataclass(frozen=True)
class Choice:
    """The fits that have a maximum, best first. `step` is what the measurements were rounded to, or 0."""

    fits: tuple[Fit, ...]
    step: float

    @property
    def best(self) -> Fit:
        return self.fits[0]


@dataclass(frozen=True)
class _ScaledMeasurements:
    """Measurements in units of their median absolute deviation: singly, and pooled for the search."""

    unit: float
    values: Array
    pools: Array
    counts: Array
    log_sd: float

    @classmethod
    def of(cls, values: Array, centres: Array | float) -> "_ScaledMeasurements":
        """`values` are sorted, and each lies about its own one of `centres`."""
        unit = float(np.median(np.abs(values - centres)))
        if not unit > 0:
            raise NoConvergence("most of the measurements are one value")
        residuals, values = (values - centres) / unit, values / unit
        firsts = np.flatnonzero(np.diff(np.rint(np.arcsinh(16 * residuals) / _POOL), prepend=np.inf))
        counts = np.diff(firsts, append=len(values)).astype(float)
        return cls(unit, values, np.add.reduceat(values, firsts) / counts, counts, math.log(np.mean(residuals**2)) / 2)

    def aic(self, log_densities: Array, parameters: int) -> float:
        return 2 * parameters - 2 * (float(log_densities.sum()) - len(self.values) * math.log(self.unit))


def fit_errors(measurements: Array, families: Iterable[str] = FAMILIES) -> Choice:
    """Each family about a mean of its own. Raises NoConvergence."""
    values, step = unrounded(measurements)
    median = float(np.median(values))
    sample = _ScaledMeasurements.of(values - median, 0.0)
    return _choice([_about_a_mean(FAMILIES[name], sample, median) for name in families], step)


def fit_cross_track(measurements: Array, families: Iterable[str] = FAMILIES) -> Choice:
    """Each family about the route alone, and about the route and its offsets. In NM. Raises NoConvergence."""
    values, step = unrounded(measurements)
    nearest = np.clip(np.rint(values), OFFSETS[0], OFFSETS[-1])
    counts = np.bincount(nearest.astype(int), minlength=len(OFFSETS)) + 0.5
    ways = (
        (_ScaledMeasurements.of(values, 0.0), np.empty(0)),
        (_ScaledMeasurements.of(values, nearest), np.log(counts[1:] / counts[0])),
    )
    return _choice([_about_the_route(FAMILIES[name], *way) for name in families for way in ways], step)


@dataclass(frozen=True)
class Excess:
    """`found` measurements lie `distance` or more from the mean, where a distribution expects far fewer."""

    distance: float
    found: int
    expected: float


def tail_excess(d: Distribution, measurements: Array) -> Excess | None:
    """Where the farthest measurements are too many for `d`, whose risk would then be too low."""
    from scipy.special import pdtrc

    mean = float(mean_of(d))
    distances = np.sort(np.abs(measurements - mean))[::-1]
    for found in (count for count in (1, 10) if count <= len(distances)):
        distance = float(distances[found - 1])
        share = probability_between(d, mean + distance, math.inf) + probability_between(d, -math.inf, mean - distance)
        expected = len(distances) * float(share)
        # The Poisson chance of `found` or more.
        if pdtrc(found - 1, expected) < _IMPLAUSIBLE:
            return Excess(distance, found, expected)
    return None


def unrounded(measurements: Array) -> tuple[Array, float]:
    """Sorted, with equal values spread evenly over the step that they were rounded to.

    Otherwise a spike on one repeated value would be likelier than any real distribution.
    """
    values, counts = np.unique(measurements, return_counts=True)
    gaps = np.diff(values)
    gaps = gaps[gaps > 1e-9 * np.abs(values).max()]
    if len(gaps) + 1 < _LEAST_DISTINCT:
        raise NoConvergence(f"the measurements have fewer than {_LEAST_DISTINCT} different values")
    if len(values) == len(measurements):
        return values, 0.0
    step, firsts = float(gaps.min()), np.cumsum(counts) - counts
    fractions_of_step = (np.arange(len(measurements)) - np.repeat(firsts, counts) + 0.5) / np.repeat(
        counts, counts
    ) - 0.5
    return np.sort(np.repeat(values, counts) + step * fractions_of_step, kind="stable"), step


def _choice(fits: list[Fit], step: float) -> Choice:
    # A shape that runs to its upper bound is nearly uniform, and has no tail to estimate a risk from.
    fits = sorted((fit for fit in fits if fit.curve.shape != SHAPES[1]), key=lambda fit: fit.aic)
    if not fits:
        raise NoConvergence("the measurements are spread evenly, with no tails")
    proper = tuple(fit for fit in fits if not fit.spiked)
    if not proper or fits[0].aic < proper[0].aic - 2 * _CHANCE_GAIN:
        raise NoConvergence("the likelihood has no maximum, since too many measurements lie at one value")
    return Choice(proper, step)


def _search(
    family: Family, likelihood: Likelihood, starts: Iterable[Iterable[float]], bounds: Array
) -> tuple[Array, float]:
    found = (maximise(likelihood, np.array(start), *bounds.T) for start in starts)
    return max(found, key=lambda maximum: maximum[1] - _CHANCE_GAIN * _is_spiked(family, maximum[0]))


def _is_spiked(family: Family, parameters: Array) -> bool:
    bounded = zip(parameters, family.bounds, strict=False)
    return any(value <= low for value, (low, _) in bounded if low in (NARROWEST, math.log(SHAPES[0])))


def _about_a_mean(family: Family, sample: _ScaledMeasurements, median: float) -> Fit:
    def log_densities(values: Array, mean: Array | float, trials: Array) -> Array:
        return family.log_density(np.abs(values - mean), *trials.T[:, :, None])

    def likelihood(mean: Array | float, trials: Array) -> Array:
        return np.asarray(log_densities(sample.pools, mean, trials) @ sample.counts)

    if family.name == "gaussian":
        mean, parameters = float(sample.values.mean()), np.log([sample.values.std()])
    elif family.name == "laplace":
        mean, parameters = 0.0, np.log([math.sqrt(2) * np.abs(sample.values).mean()])
    else:
        mean, parameters = _fit_mean_and_curve(likelihood, family, sample)
    aic = sample.aic(log_densities(sample.values, mean, parameters[None]), len(parameters) + 1)
    curve = family.curve(sample.unit, *parameters)
    return Fit(family.name, curve, aic, rounded(median + mean * sample.unit), spiked=_is_spiked(family, parameters))


def _fit_mean_and_curve(
    likelihood: Callable[[Array | float, Array], Array], family: Family, sample: _ScaledMeasurements
) -> tuple[float, Array]:
    """The mean and the rest in turn. The likelihood has a kink wherever the mean meets a measurement."""

    def of_means(rest: Array, means: Array) -> Array:
        return likelihood(means, rest[None])

    mean, reach, bounds = 0.0, 4 / math.sqrt(len(sample.values)), np.array(family.bounds)
    parameters, value = _search(family, partial(likelihood, mean), family.starts(sample.log_sd), bounds)
    for _ in range(_MOST_ROUNDS):
        before = mean
        mean, better = best_on_line(partial(of_means, parameters), mean, reach)
        if better - value < 1e-3:
            return mean, parameters
        parameters, value = _search(family, partial(likelihood, mean), [parameters], bounds)
        reach = max(3 * abs(mean - before), reach / 9)
    raise NoConvergence("the mean does not converge")


def _about_the_route(family: Family, sample: _ScaledMeasurements, log_odds: Array) -> Fit:
    """`log_odds` are first guesses at each offset's share against the route's own, or none for the route alone."""
    curve_parameters = len(family.bounds)

    def shares(trials: Array) -> Array:
        odds = np.hstack((np.ones((len(trials), 1)), np.exp(trials[:, curve_parameters:])))
        return np.asarray(odds / odds.sum(axis=1, keepdims=True))

    def log_densities(values: Array, trials: Array) -> Array:
        total, *others = (
            family.log_density(np.abs(values - offset / sample.unit), *trials.T[:curve_parameters, :, None])
            + np.log(share[:, None])
            for offset, share in zip(OFFSETS, shares(trials).T, strict=False)
        )
        for other in others:
            total = log_sum(total, other)
        return np.asarray(total)

    starts = [(*start, *log_odds) for start in family.starts(sample.log_sd)]
    bounds = np.array([*family.bounds, *[(-LONGEST_ODDS, LONGEST_ODDS)] * len(log_odds)])
    parameters, _ = _search(family, lambda trials: log_densities(sample.pools, trials) @ sample.counts, starts, bounds)
    aic = sample.aic(log_densities(sample.values, parameters[None]), len(parameters))
    # Rounded down, so that the offsets never leave the route itself a negative share.
    offset_shares = [math.floor(share * 1e6) / 1e6 for share in shares(parameters[None])[0, 1:]]
    found = (max(1 - sum(offset_shares), 0.0), *offset_shares)
    curve = family.curve(sample.unit, *parameters[:curve_parameters])
    return Fit(family.name, curve, aic, shares=found, spiked=_is_spiked(family, parameters))
