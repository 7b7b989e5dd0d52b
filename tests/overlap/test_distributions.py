import math

import numpy as np
import pytest
from scipy import stats

from crmspec.errors import OutOfRange
from crmspec.model.distributions import (
    Gaussian,
    GeneralisedLaplace,
    Laplace,
    Mixture,
    Sum,
    is_centred,
    mean_of,
    sd_of,
    shifted,
    upper_bound,
)
from crmspec.model.overlap import density, probability_between


@pytest.mark.parametrize("family", [Gaussian, Laplace])
def test_rnp_contains_95_percent(family):
    assert probability_between(family.from_rnp(10, 2), -8, 12) == pytest.approx(0.95, rel=1e-12)


@pytest.mark.parametrize("shape", [0.2, 0.7, 1, 2, 10])
def test_generalised_laplace_is_scipys_with_the_same_sd(shape):
    reference = stats.gennorm(shape, 5, 40 / stats.gennorm(shape).std())
    x = np.array([-70.0, 5.0, 30.0])
    assert density(GeneralisedLaplace(40, shape, 5), x) == pytest.approx(reference.pdf(x), rel=1e-10, abs=0)


def test_moments():
    d = Sum(Mixture(((0.25, Gaussian(3, 4)), (0.75, Laplace.from_sd(2, 0)))), GeneralisedLaplace(5, 0.5, -3))
    assert mean_of(d) == -2
    assert sd_of(d) == pytest.approx(math.sqrt(0.25 * (9 + 16) + 0.75 * 4 - 1 + 25))
    assert mean_of(shifted(d, 7)) == 5
    assert sd_of(shifted(d, 7)) == pytest.approx(sd_of(d))


def test_centred_means_every_component():
    assert is_centred(Sum(Gaussian(1), Laplace(1, np.zeros(2))))
    assert not is_centred(Mixture(((0.5, Gaussian(1, -1)), (0.5, Gaussian(1, 1)))))


@pytest.mark.parametrize("events", [0, 1, 2, 2.5, 49, 50, 400])
@pytest.mark.parametrize("out_of", [400.5, 23001, 1e9])
@pytest.mark.parametrize("confidence", [0.1, 0.5, 0.95, 0.999999])
def test_upper_bound_is_the_beta_quantile(events, out_of, confidence):
    expected = stats.beta.ppf(confidence, events + 1, out_of - events)
    assert upper_bound(events, out_of, confidence) == pytest.approx(expected, rel=1e-7, abs=0)


def test_upper_bound_of_samples_and_of_all_events():
    assert upper_bound(3, 3, 0.95) == 1
    assert upper_bound(np.array([0.0, 3.0]), 3, 0.95) == pytest.approx([1 - 0.05 ** (1 / 3), 1])


@pytest.mark.parametrize("arguments", [(4, 3, 0.95), (-1, 3, 0.95), (0, 0, 0.95), (1, 3, 1.0), (math.nan, 3, 0.9)])
def test_upper_bound_refuses_nonsense(arguments):
    with pytest.raises(OutOfRange, match="must lie between"):
        upper_bound(*arguments)
