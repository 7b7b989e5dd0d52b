"""The profile-likelihood limit, against a fine grid of mixtures. All measurements are invented."""

import math

import numpy as np
import pytest

from crmspec.model.distributions import Gaussian, Sum
from crmspec.model.fitting.families import FAMILIES
from crmspec.model.fitting.limit import Member, upper_limit
from crmspec.model.fitting.measurements import fit_errors
from crmspec.model.fitting.profile import Profile
from crmspec.model.overlap import overlap, probability_between
from tests.fitting import brute_force

X = np.arange(-1400, 1401, 7.0)


def sample(seed, size, laplace_weight=0.0):
    random = np.random.default_rng(seed)
    heavy = random.random(size) < laplace_weight
    return np.where(heavy, random.laplace(0, 90 / math.sqrt(2), size), random.normal(0, 55, size))


def member_and_grid(errors, weight=1.0, families=FAMILIES):
    fit = fit_errors(errors, families).best
    grid = brute_force.within_the_allowed_loss(errors, fit.mean)
    return Member(Profile.of(errors, fit), (weight,), (0.0,)), grid


def pz(separation):
    return lambda ase: overlap(Sum(ase, Gaussian(40)), separation, 50)


# With seed 1 and 400 measurements, the fit has a spike on a chance cluster, which must not hide a heavy tail.
@pytest.mark.parametrize(("seed", "size", "weight"), [(0, 100, 0.2), (1, 400, 0), (2, 400, 0.2), (1, 100, 1)])
def test_the_limit_is_the_greatest_overlap_that_the_likelihood_allows(seed, size, weight):
    member, grid = member_and_grid(sample(seed, size, weight))
    # A grid falls a little short of the edge, and a far tail is steep there.
    for separation, most in ((1000, 1.2), (0, 1.005)):
        on_the_grid = brute_force.overlaps(grid, X, separation, 50, 40 * math.sqrt(2)).max()
        assert 0.995 < upper_limit(pz(separation), [member]).probability / on_the_grid < most


def test_a_second_peak_beyond_the_allowed_loss_does_not_trap_the_search():
    member, grid = member_and_grid(sample(3, 100))
    on_the_grid = brute_force.overlaps(grid, X, 1000, 50, 40 * math.sqrt(2)).max()
    assert 0.8 < upper_limit(pz(1000), [member]).probability / on_the_grid < 2


def test_the_tail_of_one_error_has_a_limit_too():
    member, grid = member_and_grid(sample(0, 200, 0.2), families=["gaussian"])
    on_the_grid = tail(grid).max()
    limit = upper_limit(lambda loss: probability_between(loss, 400, math.inf), [member])
    # One step of the grid's Laplace weight is a tenth of that weight.
    assert 0.995 < limit.probability / on_the_grid < 1.15


def tail(grid):
    """The share beyond 400 ft."""
    return 4 * brute_force.densities(grid, np.arange(402.0, 1400, 4)).sum(axis=1)


def test_groups_share_one_allowed_loss():
    (first, one), (second, other) = (member_and_grid(sample(seed, 200, 0.2), 0.5, ["gaussian"]) for seed in (0, 4))
    tails = [tail(grid) / 2 for grid in (one, other)]
    jointly = max(
        tails[0][one[:, 0] <= loss].max() + tails[1][other[:, 0] <= brute_force.ALLOWED - loss].max()
        for loss in np.linspace(0, brute_force.ALLOWED, 60)
    )
    limit = upper_limit(lambda loss: probability_between(loss, 400, math.inf), [first, second]).probability
    assert 0.995 < limit / jointly < 1.12
    assert limit < tails[0].max() + tails[1].max()


def test_a_real_narrow_core_may_be_narrower_still():
    random = np.random.default_rng(1)
    errors = np.where(random.random(3000) < 0.3, random.normal(0, 4, 3000), random.laplace(0, 50, 3000))
    fit = fit_errors(errors).best
    limit = upper_limit(lambda error: overlap(error, 0, 2), [Member(Profile.of(errors, fit))])
    assert 1.02 < limit.probability / overlap(fit.distribution, 0, 2) < 1.2
