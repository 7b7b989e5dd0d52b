"""The one-sided 95 % profile-likelihood limit of a probability that follows from fitted distributions.

The limit is the greatest probability among Gaussian–Laplace mixtures whose log-likelihood, summed over all samples,
is within `ALLOWED_LOSS` of the best. Means and offsets stay as fitted. It is crmspec's own method.

The search maximises multiplier · log(probability) less a penalty on the loss of log-likelihood, one sample at a time,
and adjusts the multiplier until the loss is the allowed one. The penalty is convex: with a linear one, the loss can
jump from far below the allowed one to far above it.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.polynomial import chebyshev

from crmspec.model.convolution.components import Array
from crmspec.model.distributions import Distribution, Gaussian, Laplace, Mixture
from crmspec.model.fitting.profile import Profile, curve_at, laplace_weight
from crmspec.model.number import Number

# Half the 90 % point of χ² with one degree of freedom.
ALLOWED_LOSS = 2.705543 / 2
# The share of a trial error that is mixed in, to see how much it adds to the probability.
_TRIAL_SHARE = 1e-3
_NODES = chebyshev.chebpts2(12)
_ORDERS = np.arange(len(_NODES))
_TO_POLYNOMIAL = np.linalg.inv(np.vander(_NODES, increasing=True)).T
_MOST_ROUNDS, _MOST_SWEEPS = 5, 8
# How near the loss must come to the allowed one. The rest is made up to first order.
_NEAR = 0.06
# These two are changes in the logarithm of the probability.
_MOST_MADE_UP, _SETTLED = 0.2, 0.15
_NEGLIGIBLE = 1e-3

# Of one error or of two independent ones. It must take a distribution whose parameters are arrays.
Probability = Callable[[Distribution], Number]
Fixed = Sequence[tuple[Number, Distribution]]


@dataclass(frozen=True)
class Member:
    """A sample's place in the whole distribution: its curve lies about each of `means`, with that one's weight."""

    profile: Profile
    weights: tuple[float, ...] = (1.0,)
    means: tuple[float, ...] = (0.0,)


@dataclass(frozen=True)
class OverlapLimit:
    """The upper limit of a probability, and the distribution that comes nearest to it."""

    probability: float
    distribution: Distribution


def upper_limit(probability: Probability, members: Sequence[Member], fixed: Fixed = ()) -> OverlapLimit:
    """One joint limit for all members. `fixed` is the rest of the distribution; all the weights sum to 1."""
    points, multiplier = [member.profile.best for member in members], 2.0
    whole = _whole(members, points, fixed)
    value = float(probability(whole))
    found = [OverlapLimit(value, whole)]
    for done in range(_MOST_ROUNDS):
        effects = _effects(probability, members, whole, value)
        if sum(effect.span for effect in effects) <= _NEGLIGIBLE * value:
            break
        points, multiplier, loss = _spend_the_loss(members, effects, points, multiplier, value, afresh=done < 2)
        whole = _whole(members, points, fixed)
        before, value = value, float(probability(whole))
        # The sum of the effects goes as the square root of the probability, hence the 2.
        rest = np.clip(2 * (ALLOWED_LOSS - loss) / multiplier, -_MOST_MADE_UP, _MOST_MADE_UP)
        found.append(OverlapLimit(min(value * math.exp(rest), 1.0), whole))
        if abs(math.log(value / before)) < _SETTLED and loss > (1 - _NEAR) * ALLOWED_LOSS:
            break
    return max(found, key=lambda limit: limit.probability)


def _whole(members: Sequence[Member], points: Sequence[Array], fixed: Fixed) -> Mixture:
    fitted = (
        (weight, curve_at(point).about(mean))
        for member, point in zip(members, points, strict=True)
        for weight, mean in zip(member.weights, member.means, strict=True)
    )
    return Mixture((*fixed, *fitted))


class _Effect:
    """What one member adds to the probability, to first order, as a smooth function of its parameters.

    `at_nodes` has a row for a Gaussian curve and one for a Laplace curve, at each of `_sds`.
    """

    def __init__(self, profile: Profile, at_nodes: Array) -> None:
        self.low, self.high = np.exp(profile.low[:2]), np.exp(profile.high[:2])
        self.coefficients = np.log(at_nodes) @ _TO_POLYNOMIAL
        self.span = float(np.ptp(at_nodes))
        self.worst_log_sds = np.log(_sds(profile)[(0, 1), at_nodes.argmax(axis=1)])

    def __call__(self, trials: Array) -> Array:
        scaled = 2 * (np.exp(trials[:, :2]) - self.low) / (self.high - self.low) - 1
        gaussian, laplace = np.exp((scaled[:, :, None] ** _ORDERS * self.coefficients).sum(axis=2)).T
        return np.asarray(gaussian + laplace_weight(trials[:, 2]) * (laplace - gaussian))


def _sds(profile: Profile) -> Array:
    return np.asarray(np.exp(profile.low[:2, None]) * (1 - _NODES) + np.exp(profile.high[:2, None]) * (1 + _NODES)) / 2


def _effects(probability: Probability, members: Sequence[Member], whole: Mixture, value: float) -> list[_Effect]:
    """All members are tried in one call for each family, since the probability takes arrays."""
    counts = [len(member.means) for member in members]
    sds = np.repeat([_sds(member.profile) for member in members], counts, axis=0)
    means = np.repeat([mean for member in members for mean in member.means], len(_NODES))
    trials = (Gaussian(sds[:, 0].ravel(), means), Laplace.from_sd(sds[:, 1].ravel(), means))
    mixed = (probability(Mixture(((1 - _TRIAL_SHARE, whole), (_TRIAL_SHARE, trial)))) for trial in trials)
    gains = np.array([np.broadcast_to((each - value) / _TRIAL_SHARE, means.shape) for each in mixed])
    # Two aircraft each lose their share of `value`. The small addend keeps the logarithm smooth.
    added = (np.maximum(gains + 2 * value, 0) + value / 100).reshape(2, -1, len(_NODES))
    return [
        _Effect(member.profile, np.array(member.weights) @ by_mean)
        for member, by_mean in zip(members, np.split(added, np.cumsum(counts)[:-1], axis=1), strict=True)
    ]


def _spend_the_loss(
    members: Sequence[Member],
    effects: Sequence[_Effect],
    points: Sequence[Array],
    multiplier: float,
    value: float,
    *,
    afresh: bool,
) -> tuple[list[Array], float, float]:
    """The members' parameters, the multiplier and the loss. `afresh` also searches far from `points`."""
    points, first_multiplier = list(points), multiplier
    added = [float(effect(point[None])[0]) for effect, point in zip(effects, points, strict=True)]
    losses = [member.profile.loss(point) for member, point in zip(members, points, strict=True)]
    from_fixed, spent = max(2 * value - sum(added), 0.0), math.inf
    for sweep in range(1, _MOST_SWEEPS + 1):
        for index, (member, effect) in enumerate(zip(members, effects, strict=True)):
            added[index] = losses[index] = 0.0
            objective = partial(_objective, member.profile, effect, multiplier, from_fixed + sum(added), sum(losses))
            starts = member.profile.far_starts(*effect.worst_log_sds) if afresh and sweep == 1 else []
            points[index] = point = member.profile.greatest(objective, [points[index], *starts])
            added[index], losses[index] = float(effect(point[None])[0]), member.profile.loss(point)
        before, spent = spent, max(sum(losses) / ALLOWED_LOSS, 1e-3)
        # A second peak of the likelihood can hold the search beyond the allowed loss, whatever the multiplier.
        if spent > 1 + _NEAR and (sweep == _MOST_SWEEPS or 0.85 * before < spent <= before):
            return _pulled_back(members, points), max(multiplier, first_multiplier / 4), ALLOWED_LOSS
        if abs(spent - 1) < _NEAR or sweep == _MOST_SWEEPS:
            break
        # Without the penalty's slope, the loss would grow as about the square of the multiplier.
        multiplier /= spent**0.4 * (1 + 3 * spent**2) / 4
    return points, multiplier, sum(losses)


def _pulled_back(members: Sequence[Member], points: Sequence[Array]) -> list[Array]:
    """The farthest points within the allowed loss, on the line from the best ones to `points`."""
    steps = np.linspace(0, 1, 101)[:, None]
    lines = [each.profile.best * (1 - steps) + point * steps for each, point in zip(members, points, strict=True)]
    losses = np.sum([each.profile.losses(line) for each, line in zip(members, lines, strict=True)], axis=0)
    return [line[np.flatnonzero(losses <= ALLOWED_LOSS)[-1]] for line in lines]


def _objective(
    profile: Profile, effect: _Effect, multiplier: float, others_add: float, others_lose: float, trials: Array
) -> Array:
    """The penalty has a slope of 1 at the allowed loss."""
    loss = others_lose + profile.losses(trials)
    return np.asarray(multiplier * np.log(others_add + effect(trials)) - loss * (1 + (loss / ALLOWED_LOSS) ** 2) / 4)
