"""The gain-and-loss model of longitudinal risk. It is derived, and checked by simulation (docs/longitudinal.md).

Separations and losses are in NM, times in hours and speeds in kt.
"""

import math
from collections.abc import Iterable
from functools import reduce

import numpy as np

from crmspec.errors import OutOfRange
from crmspec.model.convolution.components import FLOOR
from crmspec.model.distributions import Distribution, Gaussian, GeneralisedLaplace, Laplace, Mixture, Sum
from crmspec.model.number import Number


def distance_flown(time: Number, speed: Number) -> Number:
    return time * speed


def loss_as_distance(loss: Distribution, speed: Number) -> Distribution:
    """The distribution of a loss that is measured as a time."""
    match loss:
        case Mixture(parts):
            return Mixture(tuple((weight, loss_as_distance(part, speed)) for weight, part in parts))
        case Gaussian(sd, mean):
            return Gaussian(sd * speed, mean * speed)
        case Laplace(scale, mean):
            return Laplace(scale * speed, mean * speed)
        case GeneralisedLaplace(sd, shape, mean):
            return GeneralisedLaplace(sd * speed, shape, mean * speed)
    raise TypeError("a loss is never a sum of errors")


def share_of_flights(pairs: Number, flights: Number) -> Number:
    return pairs / flights


def shifted_separation(distance: Number, shift: Number) -> Number:
    if np.any(distance + shift <= 0):
        raise OutOfRange("the shift closes this separation to 0 or less. Make longitudinal.shift less negative.")
    return distance + shift


def chance_of_losing(loss: Distribution, separation: Number) -> Number:
    """P(loss > separation), never below `FLOOR`. Each tail is a closed form, so small ones keep all their digits."""
    return np.maximum(_beyond(loss, separation), FLOOR)


def _beyond(loss: Distribution, separation: Number) -> Number:
    if isinstance(loss, Mixture):
        return sum((weight * _beyond(part, separation) for weight, part in loss.parts), 0.0)
    assert not isinstance(loss, Sum)
    distance = np.abs(separation - loss.mean)
    if isinstance(loss, Laplace):
        tail = np.exp(-distance / loss.scale) / 2
    else:
        from scipy.special import gammaincc, gammaln, ndtr

        if isinstance(loss, Gaussian):
            tail = ndtr(-distance / loss.sd)
        else:
            scale = loss.sd * np.exp((gammaln(1 / loss.shape) - gammaln(3 / loss.shape)) / 2)
            tail = gammaincc(1 / loss.shape, (distance / scale) ** loss.shape) / 2
    return np.where(separation >= loss.mean, tail, 1 - tail)


def overtaking_frequency(share: Number, chance: Number, period: Number) -> Number:
    """s P(loss > k) / T: the overtakings per flight hour among the pairs that start k apart, each counted once."""
    return share * chance / period


def least_overtaking_speed(separations: Iterable[tuple[Number, Number]], period: Number) -> Number:
    """u = min k / T, from each separation and its share. A slower pair could not lose its separation in the period."""
    flown: Iterable[Number] = (np.where(share > 0, separation, math.inf) for separation, share in separations)
    return reduce(np.minimum, flown) / period


def longitudinal_risk(py_same: Number, pz_same: Number, frequency: Number, kinematic: Number) -> Number:
    """N = 2 Py(0) Pz(0) n K, in fatal accidents per flight hour. One collision is two accidents."""
    return 2 * py_same * pz_same * frequency * kinematic
