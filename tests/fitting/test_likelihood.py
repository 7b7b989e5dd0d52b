"""Known parameters are recovered from seeded samples, and each maximum is as high as scipy finds."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from crmspec.model.distributions import Gaussian
from crmspec.model.fitting import search as fitting_search
from crmspec.model.fitting.measurements import fit_cross_track, fit_errors, tail_excess
from crmspec.model.fitting.search import NoConvergence
from tests.support import close


@pytest.fixture
def random():
    return np.random.default_rng(11)


def mixed(random, count, share, gaussian_sd, laplace_sd):
    laplace = random.laplace(0, laplace_sd / math.sqrt(2), count)
    return np.where(random.random(count) < share, laplace, random.normal(0, gaussian_sd, count))


def test_gaussian_and_laplace_are_the_closed_forms(random):
    x = random.normal(20, 45, 2000)
    fits = {fit.family: fit for fit in fit_errors(x).fits}
    gaussian, laplace = fits["gaussian"], fits["laplace"]
    assert [gaussian.mean, gaussian.curve.gaussian_sd] == close(stats.norm.fit(x), 1e-5)
    assert gaussian.aic == close(4 - 2 * stats.norm.logpdf(x, *stats.norm.fit(x)).sum())
    assert [laplace.mean, laplace.curve.laplace_sd / math.sqrt(2)] == close(stats.laplace.fit(x), 1e-5)
    assert laplace.aic == close(4 - 2 * stats.laplace.logpdf(x, *stats.laplace.fit(x)).sum())


@pytest.mark.parametrize(("family", "draw"), [("gaussian", "normal"), ("laplace", "laplace")])
def test_aic_mostly_prefers_the_simple_truth(random, family, draw):
    chosen = [fit_errors(getattr(random, draw)(-30, 40, 1500)).best.family for _ in range(20)]
    assert chosen.count(family) >= 13


@pytest.mark.parametrize("truth", [(0.3, 35, 70), (0.02, 40, 200), (0.4, 90, 25)])
def test_a_mixture_is_recovered(random, truth):
    best = fit_errors(mixed(random, 200_000, *truth) - 55).best
    assert best.family == "mixture"
    assert [best.curve.laplace_weight, best.curve.gaussian_sd, best.curve.laplace_sd] == close(truth, 0.08)
    assert best.mean == pytest.approx(-55, abs=0.5)


@pytest.mark.parametrize("shape", [0.5, 1.4, 3])
def test_a_generalised_laplace_is_recovered(random, shape):
    truth = stats.gennorm(shape, 12, 40)
    best = fit_errors(truth.rvs(100_000, random_state=random)).best
    assert [best.curve.sd, best.curve.shape] == close([truth.std(), shape], 0.03)
    assert best.mean == pytest.approx(12, abs=0.7)


@pytest.mark.parametrize("seed", range(4))
def test_the_maxima_are_as_high_as_scipys(seed):
    x = mixed(np.random.default_rng(seed), 1000, 0.3, 35, 80) + 10

    def cost(p):
        share, sd, scale = 1 / (1 + math.exp(-p[1])), *np.exp(p[2:])
        return -np.log((1 - share) * stats.norm.pdf(x, p[0], sd) + share * stats.laplace.pdf(x, p[0], scale)).sum()

    mixture = optimize.minimize(cost, [10, -1, 3.5, 4], method="Nelder-Mead").fun
    generalised = -stats.gennorm.logpdf(x, *stats.gennorm.fit(x, 1.2, loc=10, scale=45)).sum()
    aic = {fit.family: fit.aic for fit in fit_errors(x).fits}
    assert aic["mixture"] == pytest.approx(8 + 2 * mixture, abs=0.02)
    assert aic["generalised_laplace"] == pytest.approx(6 + 2 * generalised, abs=0.02)


def test_the_order_of_the_rows_changes_nothing(random):
    x = np.round(mixed(random, 3000, 0.3, 35, 80))
    assert fit_errors(x) == fit_errors(random.permutation(x))


def test_rounded_measurements_make_no_spike(random):
    choice = fit_errors(25 * np.round(random.normal(0, 60, 50_000) / 25), ["mixture"])
    assert choice.step == 25
    assert choice.best.curve.gaussian_sd == close(60, 0.03)


@pytest.mark.parametrize("seed", range(40))
def test_any_sound_sample_converges(seed):
    random = np.random.default_rng(seed)
    x = mixed(random, random.choice([10, 100, 5000]), random.random() ** 3, *random.uniform(20, 200, 2))
    choice = fit_errors(np.round(x, random.choice([0, 6])))
    assert choice.best.aic == min(fit.aic for fit in choice.fits)


def test_what_has_no_maximum_is_an_error(random):
    with pytest.raises(NoConvergence, match="different values"):
        fit_errors(np.full(500, 12.0))
    with pytest.raises(NoConvergence, match="one value"):
        fit_errors(np.append(random.normal(0, 50, 500), np.zeros(200)))
    with pytest.raises(NoConvergence, match="no tails"):
        fit_errors(random.uniform(-50, 50, 5000), ["generalised_laplace"])


def test_a_search_that_runs_out_of_steps_is_an_error(random, monkeypatch):
    monkeypatch.setattr(fitting_search, "MOST_STEPS", 2)
    with pytest.raises(NoConvergence, match="does not converge"):
        fit_errors(mixed(random, 5000, 0.3, 35, 80))


@pytest.mark.parametrize("shares", [(0.6, 0.3, 0.1), (0.95, 0, 0.05), (0, 1, 0)])
def test_offset_shares_are_recovered(random, shares):
    best = fit_cross_track(mixed(random, 50_000, 0.25, 0.06, 0.4) + random.choice(3, 50_000, p=shares)).best
    assert best.shares == pytest.approx(shares, abs=0.007)
    assert [best.curve.laplace_weight, best.curve.gaussian_sd, best.curve.laplace_sd] == close([0.25, 0.06, 0.4], 0.05)


def test_offsets_that_overlap_are_told_apart(random):
    best = fit_cross_track(random.normal(0, 0.5, 50_000) + random.choice(3, 50_000, p=(0.7, 0.2, 0.1))).best
    assert best.shares == pytest.approx((0.7, 0.2, 0.1), abs=0.015)


def test_a_route_without_offsets_gets_none(random):
    assert fit_cross_track(random.normal(0, 0.1, 5000)).best.shares == (1.0,)


def test_a_tail_that_is_too_light_is_noticed(random):
    x = random.normal(0, 50, 2000)
    assert tail_excess(Gaussian(50), x) is None
    excess = tail_excess(Gaussian(50), np.append(x, -400))
    assert (excess.distance, excess.found, excess.expected) == (400, 1, close(2001 * 2 * stats.norm.sf(8)))
    assert tail_excess(Gaussian(50), np.append(x, np.full(10, 190))).found == 10
