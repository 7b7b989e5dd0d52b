"""Distributions of navigation and height-keeping errors. Any parameter may be an array of uncertainty samples."""

import math
from dataclasses import dataclass, replace
from typing import Self, TypeAlias

import numpy as np

from crmspec.errors import OutOfRange
from crmspec.model.number import Number


@dataclass(frozen=True)
class Gaussian:
    sd: Number
    mean: Number = 0.0

    @classmethod
    def from_rnp(cls, rnp: Number, mean: Number = 0.0) -> Self:
        """The Gaussian that stays within `rnp` of its mean for 95 % of the time."""
        from scipy.special import ndtri

        return cls(rnp / float(ndtri(0.975)), mean)


@dataclass(frozen=True)
class Laplace:
    """The double exponential, with density ∝ exp(−|x − mean| / scale)."""

    scale: Number
    mean: Number = 0.0

    @classmethod
    def from_rnp(cls, rnp: Number, mean: Number = 0.0) -> Self:
        """The Laplace distribution that stays within `rnp` of its mean for 95 % of the time."""
        return cls(rnp / math.log(20), mean)

    @classmethod
    def from_sd(cls, sd: Number, mean: Number = 0.0) -> Self:
        return cls(sd / math.sqrt(2), mean)


@dataclass(frozen=True)
class GeneralisedLaplace:
    """Density ∝ exp(−(|x − mean| / a)^shape): Laplace at shape 1 and Gaussian at shape 2."""

    sd: Number
    shape: Number
    mean: Number = 0.0


@dataclass(frozen=True)
class Mixture:
    """Each part is a weight and a distribution. The weights sum to 1."""

    parts: tuple[tuple[Number, "Distribution"], ...]


@dataclass(frozen=True)
class Sum:
    """The sum of two independent errors, as total vertical error is ASE + AAD."""

    first: "Distribution"
    second: "Distribution"


Distribution: TypeAlias = Gaussian | Laplace | GeneralisedLaplace | Mixture | Sum


def generalised_scale(sd: float, shape: float) -> float:
    """The length a in the generalised Laplace density."""
    return sd * math.exp((math.lgamma(1 / shape) - math.lgamma(3 / shape)) / 2)


def shifted(d: Distribution, by: Number) -> Distribution:
    """The distribution of X + `by`."""
    if isinstance(d, Mixture):
        return Mixture(tuple((weight, shifted(part, by)) for weight, part in d.parts))
    if isinstance(d, Sum):
        return Sum(shifted(d.first, by), d.second)
    return replace(d, mean=d.mean + by)


def is_centred(d: Distribution) -> bool:
    """Whether every component has mean zero, so that left and right are alike."""
    if isinstance(d, Mixture):
        return all(is_centred(part) for _, part in d.parts)
    if isinstance(d, Sum):
        return is_centred(d.first) and is_centred(d.second)
    return not np.any(d.mean)


def mean_of(d: Distribution) -> Number:
    if isinstance(d, Mixture):
        return sum((weight * mean_of(part) for weight, part in d.parts), 0.0)
    if isinstance(d, Sum):
        return mean_of(d.first) + mean_of(d.second)
    return d.mean


def sd_of(d: Distribution) -> Number:
    return _float_or_array(np.sqrt(_variance(d)))


def _variance(d: Distribution) -> Number:
    """Squares are products, because a power of a huge float raises OverflowError where a product gives infinity."""
    if isinstance(d, Mixture):
        mean = mean_of(d)
        about_mean = ((weight, _variance(part), mean_of(part) - mean) for weight, part in d.parts)
        return sum((weight * (variance + gap * gap) for weight, variance, gap in about_mean), 0.0)
    if isinstance(d, Sum):
        return _variance(d.first) + _variance(d.second)
    return 2 * d.scale * d.scale if isinstance(d, Laplace) else d.sd * d.sd


def _float_or_array(value: Number) -> Number:
    return value if np.ndim(value) else float(value)


def upper_bound(events: Number, out_of: Number, confidence: Number) -> Number:
    """The one-sided Clopper–Pearson upper bound on a proportion: the quantile of Beta(k + 1, n − k)."""
    if not np.all((events >= 0) & (events <= out_of) & (out_of > 0) & np.isfinite(out_of)):
        raise OutOfRange("The number of events must lie between 0 and `out_of`, which must be above 0.")
    if not np.all((confidence > 0) & (confidence < 1)):
        raise OutOfRange('The confidence must lie between 0 and 100 %, both excluded. Write one such as "95 %".')
    from scipy.special import betaincinv

    others = out_of - events
    return _float_or_array(
        np.where(others > 0, betaincinv(events + 1, np.where(others > 0, others, 1), confidence), 1.0)
    )
