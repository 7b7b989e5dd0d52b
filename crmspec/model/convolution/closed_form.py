"""Sums of Gaussian and Laplace errors in closed form, each with a bound on its rounding error.

Partial fractions turn a sum of Laplace errors into a signed mixture of single ones, and of twins where two scales are
equal. The signs cancel when scales are nearly equal or the window is narrow. The bound shows when that has happened.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from crmspec.model.convolution.components import FLOOR, Array, Component, Window

_ROUNDING = 1e-15
_TOLERANCE = 3e-8
_CHUNK = 2**14


class _Stack(NamedTuple):
    """Components with the same numbers of Gaussian and Laplace errors, as arrays indexed by component and sample."""

    weight: Array
    mean: Array
    variance: Array | None
    scales: list[Array]


def applies(components: Sequence[Component]) -> bool:
    return not any(component.generalised_sds for component in components)


def probability(first: Sequence[Component], second: Sequence[Component], window: Window, count: int) -> Array:
    """P(X + Y in the window) for each of `count` samples; NaN where rounding may have spoilt it."""
    total, error = np.zeros(count), np.zeros(count)
    with np.errstate(all="ignore"):
        for weight, value, bound in _pairs(_stacks(first), _stacks(second), window, count):
            total += (weight * value).sum(axis=(0, 1))
            error += (weight * bound).sum(axis=(0, 1))
        return np.where(error * _ROUNDING <= _TOLERANCE * (total + FLOOR), np.maximum(total, 0), np.nan)


def _pairs(first: list[_Stack], second: list[_Stack], window: Window, count: int) -> Iterator[tuple[Array, ...]]:
    """The weight, probability and rounding bound of each pair, indexed by both components and by sample."""
    for one in first:
        for other in second:
            step = max(1, _CHUNK // (len(other.weight) * count))
            for start in range(0, len(one.weight), step):
                rows = np.s_[start : start + step, None]
                variance = other.variance
                if one.variance is not None:
                    variance = one.variance[rows] if variance is None else one.variance[rows] + variance
                scales = [scale[rows] for scale in one.scales] + [scale[None] for scale in other.scales]
                sd = None if variance is None else np.sqrt(variance)
                yield one.weight[rows] * other.weight, *_between(window.less(one.mean[rows] + other.mean), sd, scales)


def _stacks(components: Sequence[Component]) -> list[_Stack]:
    alike: dict[tuple[bool, int], list[Component]] = {}
    for component in components:
        alike.setdefault((bool(component.gaussian_sds), len(component.laplace_scales)), []).append(component)
    return [
        _Stack(
            _column([c.weight for c in group]),
            _column([c.mean for c in group]),
            _column([c.variance_of_gaussians for c in group]) if has_gaussian else None,
            [_column([c.laplace_scales[k] for c in group]) for k in range(laplaces)],
        )
        for (has_gaussian, laplaces), group in alike.items()
    ]


def _column(values: list[Any]) -> Array:
    """One row a value, and one column a sample."""
    if any(isinstance(value, np.ndarray) for value in values):
        return np.stack(np.broadcast_arrays(*values))
    return np.array(values)[:, None]


def _between(window: Window, sd: Array | None, scales: list[Array]) -> tuple[Array, Array]:
    near, far = window.folded()
    # No error reaches 1e60, and a finite end keeps 0 · ∞ out of the formulas.
    ends = np.minimum(np.abs(np.stack((near, far))), 1e60)
    (inner, outer), bounds = _tail(ends, sd, scales)
    straddles = near < 0
    return np.where(straddles, 1 - inner, inner) - outer, bounds[0] + bounds[1] + straddles


def _tail(x: Array, sd: Array | None, scales: list[Array]) -> tuple[Array, Array]:
    """P(sum > x) for x ≥ 0, and the size of the terms that were added to get it."""
    value: Any = 0.0
    if sd is not None:
        from scipy.special import ndtr

        z = x / sd
        value, bell = ndtr(-z), np.exp(-z * z / 2)
    # Rounding the argument of an exponential costs in proportion to that argument.
    bound: Any = 0.0 if sd is None else value * (1 + z * z)
    for scale, single, twin, size in _partial_fractions(scales):
        t = x / scale
        if sd is None:
            right = np.exp(-t)
            value = value + right * (single / 2 + twin * t / 4)
            bound = bound + size * right * (1 + t) * (1 + t * (twin != 0))
            continue
        k = sd / scale
        right, left = smoothed_exponentials(z, k, bell)
        value = value + (right - left) * (single / 2 - twin * k * k / 4) + (right + left) * (twin * t / 4)
        exponent = 1 + np.minimum(z * z, 2 * t)
        bound = bound + size * (right + left) * exponent * (1 + (t + k * k) * (twin != 0))
    return value, bound


def _partial_fractions(scales: list[Array]) -> Iterator[tuple[Array, Any, Any, Any]]:
    """For each scale: the factor on its tail, the factor on a twin's extra term, and a bound on both.

    Of two equal scales, the first carries the factors of both. Three equal scales give NaN.
    """
    for k, scale in enumerate(scales):
        if any((scale == earlier).all() for earlier in scales[:k]):
            continue
        product: Any = 1.0
        slope: Any = 0.0
        spread: Any = 1.0
        twins: Any = 0
        for j, other in enumerate(scales):
            if j != k:
                equal = scale == other
                gap = np.where(equal, np.inf, (scale - other) * (scale + other))
                product = product * (~equal if j < k else 1) * (scale * scale / gap + equal)
                term = other * other / gap
                slope, spread, twins = slope - term, spread + np.abs(term), twins + equal
        product = np.where(twins > 1, np.nan, product)
        yield scale, product * (1 + twins * slope), product * twins, np.abs(product) * (1 + twins * spread)


def smoothed_exponentials(z: Array, k: Any, bell: Array) -> tuple[Array, Array]:
    """exp(k²/2 ∓ kz) Φ(±z − k) for z ≥ 0, without overflow: the two sides of a Laplace error plus a Gaussian one.

    z is the distance in Gaussian standard deviations, k that deviation in Laplace scales, and `bell` exp(−z²/2).
    """
    from scipy.special import erfcx

    near = bell * erfcx(np.abs(k - z) / math.sqrt(2)) / 2
    right = np.where(z > k, np.exp(np.minimum(k * (k / 2 - z), 0)) - near, near)
    return right, bell * erfcx((k + z) / math.sqrt(2)) / 2
