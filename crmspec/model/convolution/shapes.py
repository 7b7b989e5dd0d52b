"""Errors that are symmetric about zero, each computed without cancellation however far out or close in."""

import math
from abc import ABC, abstractmethod
from functools import cached_property, lru_cache, reduce

import numpy as np

from crmspec.model.convolution.chebyshev import PiecewiseSeries, integrate, tabulate
from crmspec.model.convolution.closed_form import smoothed_exponentials
from crmspec.model.convolution.components import Array, Component, Window
from crmspec.model.distributions import generalised_scale

# A density is followed until it has fallen by e to this power.
_DEPTH = 300.0
_NEGLIGIBLE = 1e-125
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(4)


class Shape(ABC):
    """`width` is that of the peak, and nothing that counts lies beyond `reach`. Methods take x ≥ 0."""

    width: float
    reach: float
    pointed = False

    @abstractmethod
    def density(self, x: Array) -> Array: ...

    @abstractmethod
    def tail(self, x: Array) -> Array:
        """P(X > x)."""

    @abstractmethod
    def core(self, x: Array) -> Array:
        """P(0 < X < x)."""

    def between(self, window: Window) -> Array:
        """The probability of a window, by whichever of three forms keeps its digits."""
        near, far = (np.clip(end, -self.reach, self.reach) for end in window.folded())
        inner = self.tail(np.abs(near))
        result = np.where(near < 0, 1 - inner, inner) - self.tail(far)
        cancelled = result < 1e-3 * inner
        if cancelled.any():
            clear_of_peak = near > 16 * window.half
            if (narrow := cancelled & clear_of_peak).any():
                result[narrow] = self._narrow(near[narrow] + window.half, window.half)
            if (central := cancelled & ~clear_of_peak).any():
                result[central] = self.core(far[central]) - np.sign(near[central]) * self.core(np.abs(near[central]))
        return np.asarray(np.maximum(result, 0))

    def _narrow(self, middle: Array, half: Array | float) -> Array:
        """The probability of a window across which the density hardly changes."""
        area: Array = self.density(middle[:, None] + np.multiply.outer(half, _POINTS)) @ _WEIGHTS * half
        return area


class _GaussianShape(Shape):
    def __init__(self, sd: float) -> None:
        self.width, self.reach = sd, sd * math.sqrt(2 * _DEPTH)

    def density(self, x: Array) -> Array:
        return np.asarray(np.exp(-((x / self.width) ** 2) / 2) / (self.width * math.sqrt(2 * math.pi)))

    def tail(self, x: Array) -> Array:
        from scipy.special import ndtr

        return np.asarray(ndtr(-x / self.width))

    def core(self, x: Array) -> Array:
        from scipy.special import erf

        return np.asarray(erf(x / (self.width * math.sqrt(2))) / 2)


class _LaplaceShape(Shape):
    pointed = True

    def __init__(self, scale: float) -> None:
        self.width, self.reach = scale, scale * _DEPTH

    def density(self, x: Array) -> Array:
        return self.tail(x) / self.width

    def tail(self, x: Array) -> Array:
        return np.asarray(np.exp(-x / self.width) / 2)

    def core(self, x: Array) -> Array:
        return np.asarray(-np.expm1(-x / self.width) / 2)


class _GeneralisedShape(Shape):
    pointed = True

    def __init__(self, sd: float, shape: float) -> None:
        self._scale, self._shape = generalised_scale(sd, shape), shape
        self.width, self.reach = min(sd, self._scale), self._scale * _DEPTH ** (1 / shape)
        self._peak = 1 / (2 * self._scale * math.gamma(1 + 1 / shape))

    def _power(self, x: Array) -> Array:
        return np.asarray(np.minimum(x / self._scale, 1e30) ** self._shape)

    def density(self, x: Array) -> Array:
        return np.asarray(self._peak * np.exp(-self._power(x)))

    def tail(self, x: Array) -> Array:
        from scipy.special import gammaincc

        # Below 2 the upper incomplete gamma function is many times slower than the lower, and gains nothing.
        power = self._power(x)
        close = power < 2
        result = np.empty_like(power)
        result[close] = 0.5 - self.core(x[close])
        result[~close] = gammaincc(1 / self._shape, power[~close]) / 2
        return result

    def core(self, x: Array) -> Array:
        from scipy.special import gammainc

        power = self._power(x)
        return np.where(power < 1e-17, self._peak * x, gammainc(1 / self._shape, power) / 2)


class _TwoLaplaces(Shape):
    def __init__(self, wide: float, narrow: float) -> None:
        self.width, self.reach = wide, (wide + narrow) * _DEPTH
        self._narrow_scale = narrow

    def _extra(self, x: Array) -> Array:
        """What the narrower error adds, in a form that holds as the two scales meet."""
        gap = (self.width - self._narrow_scale) / self._narrow_scale
        return np.asarray(-np.expm1(-gap * x / self.width) / gap if gap else x / self.width)

    def density(self, x: Array) -> Array:
        return np.asarray(np.exp(-x / self.width) * (1 + self._extra(x)) / (2 * (self.width + self._narrow_scale)))

    def _moved_out(self, x: Array) -> Array:
        return self._extra(x) * self._narrow_scale / (self.width + self._narrow_scale)

    def tail(self, x: Array) -> Array:
        return np.asarray(np.exp(-x / self.width) * (1 + self._moved_out(x)) / 2)

    def core(self, x: Array) -> Array:
        return np.asarray(-(np.expm1(-x / self.width) + np.exp(-x / self.width) * self._moved_out(x)) / 2)


class _GaussianAndLaplace(Shape):
    def __init__(self, sd: float, scale: float) -> None:
        self._gaussian, self._scale = _GaussianShape(sd), scale
        self.width, self.reach = max(sd, scale), self._gaussian.reach + scale * _DEPTH

    def _sides(self, x: Array) -> tuple[Array, Array]:
        z = x / self._gaussian.width
        return smoothed_exponentials(z, self._gaussian.width / self._scale, np.exp(-z * z / 2))

    def density(self, x: Array) -> Array:
        right, left = self._sides(x)
        return np.asarray((right + left) / (2 * self._scale))

    def tail(self, x: Array) -> Array:
        right, left = self._sides(x)
        return np.asarray(self._gaussian.tail(x) + (right - left) / 2)

    def core(self, x: Array) -> Array:
        return np.where(x < 1e-5 * self.width, self._narrow(x / 2, x / 2), 0.5 - self.tail(x))


class _Convolved(Shape):
    """The sum of any two shapes, from tables of logarithms against a logarithmic distance."""

    def __init__(self, one: Shape, other: Shape) -> None:
        self._one, self._other = one, other
        self.width, self.reach = max(one.width, other.width), one.reach + other.reach
        self._unit = self.width / 16
        last = math.log1p(self.reach / self._unit)
        self._edges = np.linspace(0, last, math.ceil(last / 1.5) + 1)
        self._log_density = tabulate(self._exact_log_density, self._edges, _tolerance)

    def _exact_log_density(self, u: Array) -> Array:
        """Each shape in turn is the one near its own peak, so that no peak lies at a rounded position."""
        x = self._unit * np.expm1(u)
        total = _half_convolution(self._one, self._other, x) + _half_convolution(self._other, self._one, x)
        return np.asarray(np.log(total * self.width + _NEGLIGIBLE))

    def density(self, x: Array) -> Array:
        return np.where(x < self.reach, self._inside(x), 0)

    def _inside(self, x: Array) -> Array:
        return np.asarray(np.exp(self._log_density(np.log1p(x / self._unit))) / self.width)

    @cached_property
    def _log_odds(self) -> PiecewiseSeries:
        """log(tail / core · x / width), which is smooth at zero and gives both parts to full relative accuracy."""
        return tabulate(self._exact_log_odds, self._log_density.edges, _tolerance)

    def _exact_log_odds(self, u: Array) -> Array:
        x = self._unit * np.expm1(np.maximum(u, 1e-30))
        stops = np.union1d(x, self._unit * np.expm1(self._log_density.edges))
        steps = np.stack((stops[:-1], stops[1:]), axis=1)
        areas = integrate(lambda y, _: self._inside(y), steps, 1e-11, _NEGLIGIBLE)
        at = np.searchsorted(stops, x)
        core, tail = np.append(0, np.cumsum(areas))[at], np.append(np.cumsum(areas[::-1])[::-1], 0)[at]
        return np.asarray(np.log((tail + 1e-110) / core * x / self.width))

    def _odds(self, x: Array) -> Array:
        return np.asarray(np.exp(self._log_odds(np.log1p(x / self._unit))) * self.width)

    def tail(self, x: Array) -> Array:
        odds = self._odds(x)
        return np.asarray(odds / (odds + x) / 2)

    def core(self, x: Array) -> Array:
        return np.asarray(x / (self._odds(x) + x) / 2)


def _tolerance(logarithms: Array) -> Array:
    """Tight wherever a result of 1e-30 can depend on it, and looser far below."""
    return np.where(logarithms.max(axis=1) > -140, 2e-9, 1e-3)


def _half_convolution(near: Shape, far: Shape, x: Array) -> Array:
    """∫ near(y) far(x − y) dy over y < x/2, in a variable that stretches the peak at y = 0."""
    unit = min(near.width, far.width) * (1e-4 if isinstance(near, _GeneralisedShape) else 1)

    def integrand(u: Array, rows: Array) -> Array:
        y = unit * np.sinh(u)
        return np.asarray(near.density(np.abs(y)) * far.density(x[rows] - y) * np.hypot(y, unit))

    first, last = -math.asinh(min(near.reach, far.reach) / unit), np.arcsinh(np.minimum(x / 2, near.reach) / unit)
    steps = 2.0 * np.arange(math.floor(first / 2), math.ceil(last.max() / 2) + 1)
    return integrate(integrand, np.clip(steps, first, last[:, None]), 1e-9, _NEGLIGIBLE / max(near.width, far.width))


def shape_of(component: Component) -> Shape:
    """The shape of a component whose parameters are plain numbers."""
    scales = tuple(sorted(map(float, component.laplace_scales), reverse=True))
    generalised = tuple(
        zip(map(float, component.generalised_sds), map(float, component.generalised_shapes), strict=True)
    )
    return _shape(math.sqrt(component.variance_of_gaussians), scales, generalised)


@lru_cache(maxsize=2048)
def _shape(sd: float, scales: tuple[float, ...], generalised: tuple[tuple[float, float], ...]) -> Shape:
    parts: list[Shape] = [_GeneralisedShape(*parameters) for parameters in generalised]
    if sd:
        parts.append(_GaussianAndLaplace(sd, scales[0]) if scales else _GaussianShape(sd))
        scales = scales[1:]
    parts += [_TwoLaplaces(*pair) for pair in zip(scales[::2], scales[1::2], strict=False)]
    if len(scales) % 2:
        parts.append(_LaplaceShape(scales[-1]))
    return reduce(_Convolved, parts)
