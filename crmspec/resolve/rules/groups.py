"""A distribution of altimetry system error from monitoring groups."""

import numpy as np

from crmspec.model.distributions import Distribution, Gaussian, GeneralisedLaplace, Laplace, Mixture
from crmspec.model.number import Number
from crmspec.resolve.graph import Terms
from crmspec.resolve.registry import describe, rule
from crmspec.resolve.rules.distributions import ANYWHERE, of_family
from crmspec.resolve.rules.references import AFI
from crmspec.resolve.term import Missing, Name

# Three of these make the 245 ft that altimetry system error is certified to keep within.
DEFAULT_SD = 81.7

describe("**.groups.*.weight", title="The group's weight in its table", symbol="w_i")
describe("**.groups.*.traffic_share", title="The group's share of the traffic", symbol="w_i")
describe("**.groups.*.mean", title="Mean of the group", symbol=r"\mu_i", unit="ft")
describe("**.groups.*.laplace_weight", title="Weight of the group's Laplace part", symbol="a_i")
describe("**.groups.*.gaussian_sd", title="Sd of the group's Gaussian part", symbol=r"\sigma_{1i}", unit="ft")
describe("**.groups.*.laplace_sd", title="Sd of the group's Laplace part", symbol=r"\sigma_{2i}", unit="ft")
describe("**.groups.*.sd", title="Sd of a generalised Laplace group", symbol=r"\sigma_i", unit="ft")
describe("**.groups.*.shape", title="Shape of a generalised Laplace group", symbol=r"\beta_i")
describe("**.ungrouped_share", title="Share of the traffic in no monitoring group", symbol="w_0")
describe("traffic.types.*.flights", title="Flights of this type", symbol="N")
describe("traffic.types.*.flight_time", title="Flight time of this type", symbol="T", unit="h")


@rule(
    *ANYWHERE,
    when=of_family("groups"),
    equation=r"f = \sum_i w_i [(1 - a_i) \mathrm{N}(\mu_i, \sigma_{1i}) + a_i \mathrm{L}(\mu_i, \sigma_{2i})]",
    reference=AFI,
)
def mixture_of_groups(t: Terms, at: Name) -> Distribution:
    groups, weighting = t.names(t.name / "groups"), t[t.name / "weighting"]
    if not groups:
        raise Missing(t.name / "table")
    parts: list[tuple[Number, Distribution]] = []
    if weighting == "traffic":
        parts.append((t[t.name / "ungrouped_share"], Gaussian(DEFAULT_SD)))
    for group in groups:
        weight = 1.0 if weighting == "equal" else t[group / ("weight" if weighting == "table" else "traffic_share")]
        parts += [(weight * share, part) for share, part in _parts(t, group)]
    total = sum(weight for weight, _ in parts)
    return Mixture(tuple((weight / total, part) for weight, part in parts if np.any(weight > 0)))


def _parts(t: Terms, group: Name) -> list[tuple[Number, Distribution]]:
    mean = t[group / "mean"]
    if t.has(group / "shape"):
        return [(1.0, GeneralisedLaplace(t[group / "sd"], t[group / "shape"], mean))]
    share = t[group / "laplace_weight"]
    parts: list[tuple[Number, Distribution]] = []
    if np.any(share < 1):
        parts.append((1 - share, Gaussian(t[group / "gaussian_sd"], mean)))
    if np.any(share > 0):
        parts.append((share, Laplace.from_sd(t[group / "laplace_sd"], mean)))
    return parts
