"""Arrays of uncertainty samples give what each sample gives alone, which test_accuracy holds to the references."""

from dataclasses import fields, is_dataclass
from unittest.mock import Mock

import numpy as np
import pytest

from crmspec.model.convolution import sampled
from crmspec.model.convolution.interpolation import interpolated
from crmspec.model.distributions import Gaussian, GeneralisedLaplace, Laplace, Mixture, Sum
from crmspec.model.overlap import overlap, probability_between
from tests.overlap.reference import exact_overlap

COUNT = 3000


@pytest.fixture
def draw():
    random = np.random.default_rng(7)
    return lambda low, high: random.uniform(low, high, COUNT)


def one_sample(value, index):
    if isinstance(value, np.ndarray):
        return float(value[index])
    if isinstance(value, tuple):
        return tuple(one_sample(item, index) for item in value)
    if is_dataclass(value):
        return type(value)(*(one_sample(getattr(value, field.name), index) for field in fields(value)))
    return value


def assert_as_singly(function, *arguments, reference=None, **options):
    found = function(*arguments, **options)
    assert found.shape == (COUNT,)
    for index in (found.argmin(), found.argmax(), *range(5, COUNT, 400)):
        expected = (reference or function)(*one_sample(arguments, index), **options)
        assert max(found[index], 1e-30) == pytest.approx(max(expected, 1e-30), rel=1e-6, abs=0)


def groups(factor=1.0, weights=(1 / 6,) * 6):
    def group(k):
        mean = 17.0 * k - 40
        return Mixture(((0.7, Gaussian((35 + 4 * k) * factor, mean)), (0.3, Laplace((30 + 3 * k) * factor, mean))))

    return Mixture(tuple((weight, group(k)) for k, weight in enumerate(weights)))


def test_every_parameter_sampled_with_scales_that_cross(draw):
    weight = draw(0, 1)
    ase = Mixture(((weight, Gaussian(draw(30, 60), draw(-9, 9))), (1 - weight, Laplace(draw(25, 35), draw(-9, 9)))))
    d = Sum(ase, Laplace(draw(25, 35)))
    assert_as_singly(overlap, d, draw(900, 1100), draw(40, 60), reference=exact_overlap, opposite=True)


def test_sampled_weights_of_many_groups(draw):
    weights = np.array([draw(0, 1) for _ in range(6)])
    assert_as_singly(overlap, Sum(groups(weights=weights / weights.sum(axis=0)), Laplace(30.0)), 1000, 50)


def test_many_groups_with_a_sampled_tail_and_size(draw):
    weight = draw(0, 1e-4)
    aad = Mixture(((1 - weight, Laplace(28.0)), (weight, Laplace(draw(200, 1500)))))
    assert_as_singly(overlap, Sum(groups(), aad), 1000, draw(30, 70))


def test_scales_with_a_common_factor(draw):
    assert_as_singly(overlap, Sum(groups(draw(0.7, 1.4)), Laplace(28.0)), 1000, draw(40, 60))


def test_a_sampled_shape(draw):
    assert_as_singly(overlap, GeneralisedLaplace(draw(60, 90), draw(0.8, 1.6)), 1000, 50)


def test_samples_that_run_far_below_any_risk(draw):
    assert_as_singly(overlap, GeneralisedLaplace(draw(10, 300), 3.0), 1000, 50)


def test_a_narrow_peak_among_the_separations_is_found(draw):
    parts = tuple((0.25, Gaussian(0.002 * k)) for k in range(1, 5))
    separations = draw(-30, 50)
    separations[405] = 0.001
    assert_as_singly(overlap, Mixture(parts), separations, 0.001, reference=exact_overlap)


def test_sampled_bounds_may_be_infinite(draw):
    d = Sum(groups(), Laplace(draw(20, 40)))
    assert_as_singly(probability_between, d, 500, np.inf)
    assert_as_singly(probability_between, d, -np.inf, draw(-700, 100))
    assert_as_singly(probability_between, groups(), np.where(draw(0, 1) < 0.5, -np.inf, 100), draw(100, 400))


def test_samples_that_are_all_alike_still_give_an_array():
    assert overlap(Laplace(np.full(3, 2.0)), 9, 1).tolist() == [overlap(Laplace(2.0), 9, 1)] * 3


def test_interpolation_is_not_fooled_by_a_kink(draw):
    def f(points):
        return np.exp(-np.abs(points[0] - 0.3) - points[1] ** 2)

    points = np.stack((draw(0, 1), draw(0, 1)))
    assert interpolated(f, points, np.full(2, np.inf)) == pytest.approx(f(points), rel=1e-6, abs=0)


def test_a_smooth_function_of_three_axes_takes_few_evaluations(draw):
    evaluated = []

    def f(points):
        evaluated.append(points.shape[1])
        return np.exp(-30 * points[0] ** 2 - points[0] * points[1] - np.sqrt(4 + points[2]))

    points = np.stack((draw(0, 1), draw(0, 1), draw(0, 1)))
    found = interpolated(f, points, np.full(3, np.inf))
    assert sum(evaluated) < COUNT / 5
    assert found == pytest.approx(f(points), rel=1e-6, abs=0)


def test_too_many_axes_for_a_grid_are_computed_sample_by_sample(draw):
    def f(points):
        return np.exp(-np.sqrt(1 + points.sum(axis=0)))

    points = np.stack([draw(0, 1) for _ in range(10)])
    assert interpolated(f, points, np.full(10, np.inf)).tolist() == f(points).tolist()


def test_a_function_that_is_rough_only_away_from_the_middle_lines(draw):
    def f(points):
        return np.exp(np.sin(30 * (points[0] - 0.5) * (points[1] - 0.5)))

    points = np.stack((draw(0, 1), draw(0, 1)))
    assert interpolated(f, points, np.full(2, np.inf)) == pytest.approx(f(points), rel=1e-6, abs=0)


def test_weights_divided_by_a_sampled_total_cost_no_more_than_two_groups(draw, monkeypatch):
    interpolations = Mock(wraps=interpolated)
    monkeypatch.setattr(sampled, "interpolated", interpolations)
    first = draw(0.5, 2)
    weights = [weight / (first + 5) for weight in (first, 1, 1, 1, 1, 1)]
    assert_as_singly(overlap, Sum(groups(weights=weights), Laplace(30.0)), 1000, draw(40, 60))
    assert 0 < interpolations.call_count <= 2 * 2


def test_a_kept_answer_serves_only_the_same_samples():
    scales = np.array([2.0, 3.0])
    overlap(Laplace(scales), 9, 1)[:] = 0
    assert overlap(Laplace(scales), 9, 1)[1] == pytest.approx(exact_overlap(Laplace(3.0), 9, 1))
    scales[1] = 4
    assert overlap(Laplace(scales), 9, 1)[1] == pytest.approx(exact_overlap(Laplace(4.0), 9, 1))
