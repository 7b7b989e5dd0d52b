"""The families that measurements are fitted to, in parameters that suit the search.

Lengths are in units of the sample's median absolute deviation, and are searched by their logarithms.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from crmspec.model.convolution.components import SHAPES, Array
from crmspec.model.distributions import Distribution, Gaussian, GeneralisedLaplace, Laplace, Mixture, generalised_scale

# Strategic lateral offsets, in NM to the right.
OFFSETS = (0.0, 1.0, 2.0)
# A part much narrower than the sample is a spike on repeated values, where the likelihood has no bound.
NARROWEST = math.log(1 / 200)
_WIDEST = math.log(1e7)
LONGEST_ODDS = 20.0


@dataclass(frozen=True)
class Curve:
    """A fitted shape about zero: (1 − a)·Gaussian + a·Laplace, or else a generalised Laplace of `sd` and `shape`."""

    laplace_weight: float | None = None
    gaussian_sd: float | None = None
    laplace_sd: float | None = None
    sd: float | None = None
    shape: float | None = None

    def about(self, mean: float) -> Distribution:
        if self.sd is not None and self.shape is not None:
            return GeneralisedLaplace(self.sd, self.shape, mean)
        share = 0.0 if self.laplace_weight is None else self.laplace_weight
        gaussian = [(1 - share, Gaussian(self.gaussian_sd, mean))] if self.gaussian_sd is not None else []
        laplace = [(share, Laplace.from_sd(self.laplace_sd, mean))] if self.laplace_sd is not None else []
        return Mixture((*gaussian, *laplace))


@dataclass(frozen=True)
class Family:
    """`log_density(distances, *parameters)` takes a column of trials for each parameter.

    `starts(log_sd)` gives points to search from, and `curve(unit, *parameters)` the result in the sample's own unit.
    """

    name: str
    log_density: Callable[..., Array]
    bounds: tuple[tuple[float, float], ...]
    starts: Callable[[float], list[tuple[float, ...]]]
    curve: Callable[..., Curve]


def rounded(value: float) -> float:
    """Six figures are more than any sample supports, and the same on every machine."""
    return float(f"{value:.6g}")


def _gaussian(x: Array, log_sd: Array) -> Array:
    return np.asarray(x * x * (np.exp(-2 * log_sd) / -2) - (log_sd + math.log(2 * math.pi) / 2))


def _laplace(x: Array, log_sd: Array) -> Array:
    return np.asarray(x * (-math.sqrt(2) * np.exp(-log_sd)) - (log_sd + math.log(2) / 2))


def log_sum(one: Array, other: Array) -> Array:
    """numpy's logaddexp, several times faster."""
    return np.asarray(np.maximum(one, other) + np.log(1 + np.exp(-np.minimum(np.abs(one - other), 40))))


def _mixture(x: Array, gaussian: Array, laplace: Array, log_odds: Array) -> Array:
    return np.asarray(log_sum(_gaussian(x, gaussian), _laplace(x, laplace) + log_odds) - np.log1p(np.exp(log_odds)))


def _generalised(x: Array, log_sd: Array, log_shape: Array) -> Array:
    shape = np.exp(log_shape)
    ratios, gammas = np.array([(generalised_scale(1, b), math.gamma(1 + 1 / b)) for b in shape.flat]).T[:, :, None]
    log_scale = log_sd + np.log(ratios)
    return np.asarray(-np.exp(shape * (np.log(x + 1e-300) - log_scale)) - (log_scale + np.log(2 * gammas)))


def _size(unit: float, logarithm: float) -> float:
    return rounded(unit * math.exp(logarithm))


def _mixture_curve(unit: float, gaussian: float, laplace: float, log_odds: float) -> Curve:
    return Curve(rounded(1 / (1 + math.exp(-log_odds))), _size(unit, gaussian), _size(unit, laplace))


_SD = (NARROWEST, _WIDEST)

FAMILIES = {
    family.name: family
    for family in (
        Family("gaussian", _gaussian, (_SD,), lambda sd: [(sd,)], lambda unit, sd: Curve(0.0, _size(unit, sd))),
        Family("laplace", _laplace, (_SD,), lambda sd: [(sd,)], lambda unit, sd: Curve(1.0, None, _size(unit, sd))),
        Family(
            "mixture",
            _mixture,
            (_SD, _SD, (-LONGEST_ODDS, LONGEST_ODDS)),
            # Either part may be the wide one, and a wide part may be common or rare.
            lambda sd: [(0.3, sd + 0.1, -0.5), (0.4, sd + 1.2, -4.0), (sd + 0.4, 0.2, 1.0)],
            _mixture_curve,
        ),
        Family(
            "generalised_laplace",
            _generalised,
            (_SD, (math.log(SHAPES[0]), math.log(SHAPES[1]))),
            lambda sd: [(sd, 0.3)],
            lambda unit, sd, shape: Curve(sd=_size(unit, sd), shape=_size(1, shape)),
        ),
    )
}
