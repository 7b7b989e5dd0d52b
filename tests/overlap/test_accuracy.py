"""Overlap probabilities against independent computations. Comparisons are relative, however small the value."""

import math

import numpy as np
import pytest

from crmspec.errors import OutOfRange
from crmspec.model.distributions import Gaussian, GeneralisedLaplace, Laplace, Mixture, Sum
from crmspec.model.overlap import FLOOR, density, overlap, probability_between
from tests.overlap.reference import exact_between, exact_overlap, integrated_pair, nested_overlap


def close(expected):
    return pytest.approx(expected, rel=1e-6, abs=0)


def random_distribution(random):
    """Gaussian and Laplace errors whose scales are alike, nearly alike, or far apart."""
    base = 10 ** random.uniform(-2, 3)
    spread = random.choice([0, 1e-12, 1e-7, 1e-4, 1e-2, 0.5, 0.5, 3, 8])
    means = random.choice([0, 1, 5])

    def simple():
        family = Laplace if random.random() < 0.65 else Gaussian
        return family(base * math.exp(spread * random.uniform(-1, 0.3)), base * means * random.uniform(-1, 1))

    def part():
        weight = 10 ** random.uniform(-9, 0)
        return simple() if random.random() < 0.6 else Mixture(((weight, simple()), (1 - weight, simple())))

    return (Sum(part(), part()) if random.random() < 0.7 else part()), base


def random_case(seed):
    """A distribution, a separation and a size whose overlap is at least 1e-32, with that overlap."""
    random = np.random.default_rng(seed)
    d, base = random_distribution(random)
    size = base * 10 ** random.choice([random.uniform(-11, -2), random.uniform(-2, 1), random.uniform(1, 5)])
    separation = random.choice([-1, 1, 1, 0]) * (size + base * random.uniform(0, 80))
    opposite = bool(random.integers(2))
    while (expected := exact_overlap(d, separation, size, opposite)) < 1e-32:
        if abs(separation) < size + 1e-3 * base:
            return random_case(seed + 10**6)
        separation = math.copysign(size + (abs(separation) - size) * 0.6, separation)
    return d, separation, size, opposite, expected


def disguised(d):
    """The same distribution to 1e-9, in a form that has no closed form and so takes the general route."""
    if isinstance(d, Mixture):
        return Mixture(tuple((weight, disguised(part)) for weight, part in d.parts))
    if isinstance(d, Sum):
        return Sum(disguised(d.first), disguised(d.second))
    if isinstance(d, Laplace):
        return GeneralisedLaplace(d.scale * math.sqrt(2), 1 + 1e-12, d.mean)
    return GeneralisedLaplace(d.sd, 2 - 1e-12, d.mean)


@pytest.mark.parametrize("seed", range(120))
def test_gaussian_and_laplace_errors_match_high_precision(seed):
    d, separation, size, opposite, expected = random_case(seed)
    assert overlap(d, separation, size, opposite=opposite) == close(expected)


@pytest.mark.parametrize("seed", range(1000, 1040))
def test_the_general_route_matches_high_precision(seed):
    d, separation, size, opposite, expected = random_case(seed)
    assert overlap(disguised(d), separation, size, opposite=opposite) == close(expected)


@pytest.mark.parametrize("gap", [0, 1e-15, 1e-10, 1e-6, 1e-4, 1e-3, 3e-3, 1e-2, 0.1])
@pytest.mark.parametrize("separation", [0, 300, 2300])
def test_four_nearly_equal_scales(gap, separation):
    d = Sum(Laplace(30.0, 4.0), Laplace(30 * (1 + gap)))
    assert overlap(d, separation, 50) == close(exact_overlap(d, separation, 50))


@pytest.mark.parametrize(
    ("shape", "separation", "size"),
    [(0.2, 0, 0.01), (0.2, 3e6, 50), (0.45, 3e5, 50), (1.3, 1500, 50), (3.5, 480, 50), (10, 320, 10)],
)
def test_generalised_laplace_matches_mpmath(shape, separation, size):
    d = GeneralisedLaplace(60.0, shape, 7.0)
    assert overlap(d, separation, size) == close(integrated_pair(d, d, separation, size))


def test_a_mixture_of_shapes_with_means_matches_mpmath():
    parts = ((0.999, Laplace(30.0, -20.0)), (0.001, GeneralisedLaplace(45.0, 0.5, 45.0)))
    expected = sum(v * w * integrated_pair(one, other, 900, 50) for v, one in parts for w, other in parts)
    assert overlap(Mixture(parts), 900, 50) == close(expected)


def test_four_convolved_errors_match_nested_quadrature():
    d = Sum(GeneralisedLaplace(70.0, 1.4), Laplace(28.0))
    assert overlap(d, 2200, 50) == close(nested_overlap(d, 2200, 50))


# `nested_overlap` takes many seconds for each of these, so its values are kept.
@pytest.mark.parametrize(
    ("first", "second", "separation", "nested"),
    [
        ((60.0, 0.5), (40.0, 10.0), 1000, 1.520559013e-05),
        ((60.0, 10.0), (40.0, 4.0), 640, 1.859499571e-40),
        ((60.0, 0.2), (40.0, 3.0), 1000, 1.118854881e-04),
    ],
)
def test_four_generalised_errors_match_nested_overlap(first, second, separation, nested):
    assert overlap(Sum(GeneralisedLaplace(*first), GeneralisedLaplace(*second)), separation, 50) == close(nested)


def test_sums_may_nest():
    d = Sum(Sum(Laplace(20.0), Gaussian(30.0, 5.0)), Sum(Laplace(20.0, -8.0), Laplace(35.0)))
    expected = exact_overlap(d, 2000, 50)
    assert overlap(d, 2000, 50) == close(expected)
    assert overlap(disguised(d), 2000, 50) == close(expected)


def test_means_cancel_in_one_direction_and_add_in_the_other():
    d = Gaussian(0.1, 1.0)
    centred = math.erf(0.03 / 0.2)
    assert overlap(d, 0, 0.03) == close(centred)
    assert overlap(d, -2, 0.03, opposite=True) == close(centred)
    assert overlap(d, 0, 0.03, opposite=True) == close((math.erfc(1.97 / 0.2) - math.erfc(2.03 / 0.2)) / 2)


@pytest.mark.parametrize("seed", range(30))
def test_probability_between_matches_high_precision(seed):
    random = np.random.default_rng(seed)
    d, base = random_distribution(random)
    low = base * random.uniform(-8, 8)
    for bounds in ((low, math.inf), (-math.inf, low), (low, low + base * 10 ** random.uniform(-9, 1))):
        expected = max(exact_between(d, *bounds), 1e-30)
        assert max(probability_between(d, *bounds), 1e-30) == close(expected)
        assert max(probability_between(disguised(d), *bounds), 1e-30) == close(expected)


@pytest.mark.parametrize("form", [lambda d: d, disguised])
def test_density_is_the_probability_of_a_narrow_window(form):
    d = Sum(Mixture(((0.7, Gaussian(40.0, 10.0)), (0.3, Laplace(35.0, -20.0)))), Laplace(28.0))
    x = np.array([-2000.0, -20.0, 0.0, 130.0, 900.0])
    expected = [exact_between(d, at - 2**-10, at + 2**-10) * 2**9 for at in x]
    assert density(form(d), x) == close(expected)


def test_the_whole_line_and_an_empty_window():
    for d in (Laplace(3.0), Sum(GeneralisedLaplace(3.0, 0.2), Gaussian(1.0))):
        assert probability_between(d, -math.inf, math.inf) == close(1)
        assert probability_between(d, 2, 2) == 0
        assert overlap(d, 5, 0) == 0
        assert overlap(d, 5, 1e25) == close(1)


@pytest.mark.parametrize("d", [Gaussian(0.3), Sum(GeneralisedLaplace(0.3, 4.0), Gaussian(0.1))])
def test_a_vanishing_probability_is_bounded_from_above_and_never_zero(d):
    assert overlap(d, 250, 0.03) == FLOOR


def test_plain_numbers_give_a_float():
    assert type(overlap(Laplace(np.float64(3)), 50, np.float64(0.03))) is float
    assert type(overlap(Laplace(np.array(3.0)), np.array(50), 0.03)) is float
    assert type(probability_between(GeneralisedLaplace(3, 1.5), 0, 1)) is float


def test_a_part_without_weight_is_left_out():
    assert overlap(Mixture(((1.0, Laplace(3.0)), (0.0, Gaussian(0.0)))), 9, 1) == overlap(Laplace(3.0), 9, 1)


@pytest.mark.parametrize(
    ("d", "separation", "size", "message"),
    [
        (Gaussian(0.0), 1, 1, "standard deviation is 0"),
        (Laplace(np.array([1.0, -2.0])), 1, 1, "scale is -2"),
        (Laplace(1.0, math.nan), 1, 1, "mean is nan"),
        (GeneralisedLaplace(1.0, 40.0), 1, 1, "from 0.2 to 10"),
        (Mixture(((0.5, Laplace(1.0)), (0.3, Laplace(2.0)))), 1, 1, "weights is 0.8"),
        (Mixture(((-0.5, Laplace(1.0)), (1.5, Laplace(2.0)))), 1, 1, "weight is -0.5"),
        (Laplace(1.0), math.inf, 1, "separation is inf"),
        (Laplace(1.0), 1, -1, "size is -1"),
    ],
)
def test_bad_parameters_are_refused(d, separation, size, message):
    with pytest.raises(OutOfRange, match=message):
        overlap(d, separation, size)
