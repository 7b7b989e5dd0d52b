import mpmath
import numpy as np
import pytest

from crmspec.model import tls
from crmspec.model.trend import fit_trend
from tests.support import close


@pytest.mark.parametrize("count", [1, 2, 5, 34, 400])
def test_the_range_of_a_count_leaves_five_per_cent_in_each_poisson_tail(count):
    def at_most(k, mean):
        return float(sum(mpmath.exp(-mean) * mpmath.mpf(mean) ** n / mpmath.factorial(n) for n in range(k + 1)))

    assert at_most(count, float(tls.highest_count(count))) == close(0.05)
    assert at_most(count - 1, float(tls.lowest_count(count))) == close(0.95)


@pytest.mark.parametrize("probability", [0.05, 0.5, 0.95])
@pytest.mark.parametrize("degrees", [1, 2.5, 30, 1000])
def test_a_chi_square_quantile_has_its_probability_below_it(probability, degrees):
    quantile = float(tls.chi_square_quantile(probability, degrees))
    assert float(mpmath.gammainc(degrees / 2, 0, quantile / 2, regularized=True)) == close(probability)


def test_the_ranges_that_the_source_quotes():
    counts = np.array([1.0, 5.0])
    assert [tls.rounded(end) for end in tls.lowest_count(counts) / counts] == [0.05, 0.4]
    assert [tls.rounded(end) for end in tls.highest_count(counts) / counts] == [5, 2]
    assert (tls.lowest_count(0.0), tls.highest_count(0.0)) == (0, close(-np.log(0.05)))


def reweighted_least_squares(years, events, exposure):
    """The textbook fit of a Poisson model, with the covariance of its two coefficients."""
    design, beta = np.column_stack([np.ones(len(years)), years - 2000]), [np.log(events.sum() / exposure.sum()), 0]
    for _ in range(40):
        mean = exposure * np.exp(design @ beta)
        covariance = np.linalg.inv(design.T @ (mean[:, None] * design))
        beta = beta + covariance @ design.T @ (events - mean)
    return beta, covariance, mean


@pytest.mark.parametrize("seed", range(8))
def test_the_fit_agrees_with_reweighted_least_squares(seed):
    random = np.random.default_rng(seed)
    years = random.choice(np.arange(1990, 2020), size=random.integers(4, 20), replace=False)
    exposure = random.uniform(1e6, 9e6, len(years))
    events = random.poisson(exposure * 2e-6 * np.exp(random.uniform(-0.1, 0.1) * (years - 2000)))
    beta, covariance, mean = reweighted_least_squares(years, events, exposure)
    trend = fit_trend(list(years), list(events), list(exposure))
    z, at = 1.6448536269514722, np.array([1, 25])
    for side in (-1, 0, 1):
        assert trend.reduction(side) == close(1 - np.exp(beta[1] - side * z * covariance[1, 1] ** 0.5), 1e-8)
        assert trend.rate(2025, side) == close(np.exp(at @ beta + side * z * (at @ covariance @ at) ** 0.5), 1e-8)
    assert trend.dispersion == close(((events - mean) ** 2 / mean).sum() / (len(years) - 2), 1e-8)


def test_the_limits_hold_the_true_trend_nine_times_in_ten():
    years, random = np.arange(1990, 2003), np.random.default_rng(1)
    events = random.poisson(12 * 0.955 ** (years - 1990.0), size=(4000, len(years)))
    trend = fit_trend(list(years), list(events.T), [1e7] * len(years))
    assert np.mean((trend.reduction(-1) < 0.045) & (trend.reduction(1) > 0.045)) == close(0.9, 0.02)
    assert trend.reduction()[7] == close(fit_trend(list(years), list(events[7]), [1e7] * len(years)).reduction())


@pytest.mark.parametrize(
    ("events", "message"),
    [([0, 0, 0], "no event"), ([4, 0, 0], "one end"), ([0, 0, 1], "one end"), ([1, 2], "at least 3 years")],
)
def test_a_series_with_no_best_trend_is_refused(events, message):
    with pytest.raises(ValueError, match=message):
        fit_trend(range(2000, 2000 + len(events)), events, [1.0] * len(events))
