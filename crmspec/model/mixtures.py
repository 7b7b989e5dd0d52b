"""Error distributions that are weighted sums of others. `reich.py` names the sources, EUR/SAM and AFI."""

from collections.abc import Iterable, Sequence

import numpy as np

from crmspec.model.distributions import Distribution, Gaussian, Laplace, Mixture
from crmspec.model.fitting.families import OFFSETS, Curve
from crmspec.model.number import Number

# In feet. Three of these make the 245 ft that altimetry system error is certified to keep within (AFI, section 3.3.2).
DEFAULT_SD = 81.7

Weighted = tuple[Number, Distribution]


def normalised_mixture(components: Sequence[Weighted]) -> Mixture:
    """f = Σ wi fi / Σ wi, in the unit of its components. Source: EUR/SAM, equation 12 for two components.

    A scenario's weights sum to 1, but a sample of an uncertain weight need not.
    """
    total = sum(weight for weight, _ in components)
    return Mixture(tuple((weight / total, component) for weight, component in components))


def remaining_weight(other_weights: Number) -> Number:
    """What the sum of the other weights leaves of 1, and never less than 0. Source: 1 − α in EUR/SAM, equation 12."""
    return np.maximum(1 - other_weights, 0.0)


def gaussian_and_laplace(
    laplace_weight: Number, gaussian_sd: Number | None, laplace_sd: Number | None, mean: Number
) -> list[Weighted]:
    """The components of one monitoring group, (1 − a) Gaussian + a Laplace, in feet. Source: AFI, section 3.3.2.

    A component whose weight is zero has no standard deviation (None), and is left out.
    """
    gaussian = [] if gaussian_sd is None else [(1 - laplace_weight, Gaussian(gaussian_sd, mean))]
    laplace = [] if laplace_sd is None else [(laplace_weight, Laplace.from_sd(laplace_sd, mean))]
    return [*gaussian, *laplace]


def ase_of_groups(groups: Iterable[tuple[Number, Sequence[Weighted]]], ungrouped_share: Number = 0.0) -> Mixture:
    """The altimetry system error of a fleet in feet: f = [w0 N(0, 81.7²) + Σ wi fi] / (w0 + Σ wi).

    Each group is its weight wi and the components of its density fi. `ungrouped_share` is w0, the traffic in no
    monitoring group. Source: EUR/SAM, equation 47; AFI, equation 3.10, and section 3.3.2 for the default Gaussian.
    """
    components: list[Weighted] = [(ungrouped_share, Gaussian(DEFAULT_SD))]
    components += [(weight * share, component) for weight, group in groups for share, component in group]
    return normalised_mixture([(weight, component) for weight, component in components if np.any(weight > 0)])


def with_offsets(curve: Curve, offset_shares: Sequence[Number]) -> Mixture:
    """Lateral deviations in NM: the curve about the centre line, and about 1 and 2 NM for those shares of flights."""
    shares = zip((remaining_weight(sum(offset_shares)), *offset_shares), OFFSETS, strict=True)
    return Mixture(tuple((share, curve.about(offset)) for share, offset in shares if np.any(share > 0)))


def tail_weight(ratio: Number, sources: Iterable[tuple[Number, Number]]) -> Number:
    """α = min(1, c Σ ta / T), the weight of the tail in AFI equation 4.1.

    Each source of reports is its hours ta in large deviations and the flight hours T that it covers. The fit is kept
    as the `ratio` c, so that the weight follows the flight time when an analysis varies that.
    """
    return np.minimum(ratio * sum(atypical_time / covered_time for atypical_time, covered_time in sources), 1.0)


def aad_with_tail(core: Distribution, weight: Number, tail_sd: Number) -> Mixture:
    """Assigned altitude deviation in feet: (1 − α) core + α Laplace. Source: AFI, equation 4.1."""
    return Mixture(((1 - weight, core), (weight, Laplace.from_sd(tail_sd))))
