"""A distribution as a flat list of weighted components, and the window that their sum may fall in."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from crmspec.errors import OutOfRange
from crmspec.model.distributions import Distribution, Gaussian, GeneralisedLaplace, Laplace, Mixture, Sum
from crmspec.model.number import Number

Array: TypeAlias = NDArray[Any]

# Smaller probabilities are reported as this, which bounds them from above.
FLOOR = 1e-100
SHAPES = (0.2, 10.0)
MOST_COMPONENTS = 5000
LENGTHS = (1e-30, 1e30)


class AccuracyError(OutOfRange):
    def __init__(self) -> None:
        super().__init__(
            "The probability cannot be computed to one part in a million, because the distribution's scales, means "
            "and the aircraft's size differ too widely. Check their values and units."
        )


class Window(NamedTuple):
    """An interval. Its half-width is kept apart, because high − low loses a narrow window far from zero."""

    low: Any
    high: Any
    half: Any

    def less(self, shift: Number) -> "Window":
        return Window(self.low - shift, self.high - shift, self.half)

    def folded(self) -> tuple[Array, Array]:
        """The near and far ends, mirrored so that the middle is not negative. The near end may be."""
        return np.maximum(self.low, -self.high), np.maximum(self.high, -self.low)


class Component(NamedTuple):
    """A sum of independent errors, each symmetric about zero, and of their means.

    Its share of the mixture is `weight` times each array in `sampled_weights`. With no errors it is a point at zero.
    """

    weight: Any = 1.0
    sampled_weights: tuple[Array, ...] = ()
    means: tuple[Number, ...] = ()
    gaussian_sds: tuple[Number, ...] = ()
    laplace_scales: tuple[Number, ...] = ()
    generalised_sds: tuple[Number, ...] = ()
    generalised_shapes: tuple[Number, ...] = ()

    @property
    def mean(self) -> Any:
        return sum(self.means, 0.0)

    @property
    def variance_of_gaussians(self) -> Any:
        return sum((sd * sd for sd in self.gaussian_sds), 0.0)

    @property
    def least_width(self) -> float:
        """Roughly the spread of the sum, in the sample where it is least."""
        spreads = self.gaussian_sds + self.laplace_scales + self.generalised_sds
        return max((float(np.min(spread)) for spread in spreads), default=0.0)

    def arrays(self) -> Iterator[Array]:
        """The parameters, weights aside, that differ from sample to sample."""
        return (value for field in self[2:] for value in field if isinstance(value, np.ndarray))

    def mapped(self, change: Callable[[Array], Number]) -> "Component":
        """This component with each of its `arrays` changed."""
        fields = (tuple(change(v) if isinstance(v, np.ndarray) else v for v in field) for field in self[2:])
        return Component(self.weight, (), *fields)

    def plus(self, other: "Component") -> "Component":
        fields: Iterator[Any] = (mine + theirs for mine, theirs in zip(self[1:], other[1:], strict=True))
        return Component(self.weight * other.weight, *fields)

    def mirrored(self) -> "Component":
        return self._replace(means=tuple(-mean for mean in self.means))


def checked(value: Number, what: str, least: float = -LENGTHS[1], most: float = LENGTHS[1]) -> Number:
    """A float, or an array of floats that are not all alike, from `least` to `most`."""
    if isinstance(value, np.ndarray) and value.ndim:
        low, high = float(value.min()), float(value.max())
    else:
        low = high = float(value)
    if not least <= low <= high <= most:
        wrong = high if low >= least else low
        raise OutOfRange(f"{what} is {wrong:g}, but must be from {least:g} to {most:g}. Check its value and its unit.")
    return low if low == high else np.asarray(value, dtype=float)


def components(d: Distribution) -> list[Component]:
    if isinstance(d, Mixture):
        return _of_mixture(d)
    if isinstance(d, Sum):
        first, second = components(d.first), components(d.second)
        _check_count(len(first) * len(second))
        return [one.plus(other) for one in first for other in second]
    means = (checked(d.mean, "A mean"),)
    if isinstance(d, Laplace):
        return [Component(means=means, laplace_scales=(checked(d.scale, "A Laplace scale", *LENGTHS),))]
    sd = checked(d.sd, "A standard deviation", *LENGTHS)
    if isinstance(d, Gaussian):
        return [Component(means=means, gaussian_sds=(sd,))]
    shape = checked(d.shape, "The shape of a generalised Laplace distribution", *SHAPES)
    if isinstance(shape, float) and shape in (1, 2):
        return components(Laplace(sd / math.sqrt(2), d.mean) if shape == 1 else Gaussian(sd, d.mean))
    return [Component(means=means, generalised_sds=(sd,), generalised_shapes=(shape,))]


def _of_mixture(d: Mixture) -> list[Component]:
    checked(sum((weight for weight, _ in d.parts), 0.0), "The sum of a mixture's weights", 0.998, 1.002)
    found: list[Component] = []
    for given, part in d.parts:
        # A weight that takes the rest may come out a rounding error below zero.
        weight = checked(given, "A mixture's weight", -1e-12, 1.002)
        if isinstance(weight, np.ndarray):
            share = Component(sampled_weights=(np.maximum(weight, 0),))
            found += [share.plus(component) for component in components(part)]
        elif weight > 0:
            found += [Component(weight * component.weight, *component[1:]) for component in components(part)]
    _check_count(len(found))
    return found


def _check_count(count: int) -> None:
    if count > MOST_COMPONENTS:
        raise OutOfRange(f"The distribution has over {MOST_COMPONENTS:,} components. Merge some groups or parts.")


def sample_count(d: Distribution) -> int:
    """The length of the arrays among the parameters, or 0 where there are none."""
    if isinstance(d, Mixture):
        return max((max(length(weight), sample_count(part)) for weight, part in d.parts), default=0)
    if isinstance(d, Sum):
        return max(sample_count(d.first), sample_count(d.second))
    spread = d.scale if isinstance(d, Laplace) else d.sd
    return max(length(spread), length(d.mean), length(d.shape) if isinstance(d, GeneralisedLaplace) else 0)


def length(value: Number) -> int:
    return value.size if isinstance(value, np.ndarray) and value.ndim else 0
