"""Whatever numbers a user gives, the model returns a probability or raises OutOfRange."""

import math
import random
from contextlib import suppress

import numpy as np
import pytest

from crmspec.errors import OutOfRange
from crmspec.model.distributions import Gaussian, GeneralisedLaplace, Laplace, Mixture, Sum
from crmspec.model.fitting.aad import bin_deviations
from crmspec.model.overlap import overlap, probability_between

EXTREMES = [-1.0, 0.0, 5e-324, 1e-200, 1e-30, 1e30, 1e200, math.inf, math.nan]


@pytest.mark.parametrize("seed", range(3))
def test_extreme_values_give_a_probability_or_a_message(seed):
    choose = random.Random(seed).choice

    def number():
        return choose(EXTREMES + [0.5, 40.0] * 20)

    def error():
        return choose([Gaussian(number(), number()), Laplace(number(), number())])

    probabilities = []
    for _ in range(60):
        mixture = Mixture(((weight := number(), error()), (1 - weight, error())))
        d = choose([error(), Sum(error(), error()), mixture, GeneralisedLaplace(number(), number(), number())])
        with suppress(OutOfRange):
            probabilities.append(overlap(d, number(), number()))
        with suppress(OutOfRange):
            probabilities.append(probability_between(d, number(), number()))
    assert 20 < len(probabilities) < 120
    assert np.clip(probabilities, 0, 1).tolist() == probabilities


def test_a_core_whose_variance_overflows_gets_a_message():
    with pytest.raises(OutOfRange, match="standard deviation"):
        bin_deviations(Gaussian(1e200), [300.0], [0.1], 1000.0)
