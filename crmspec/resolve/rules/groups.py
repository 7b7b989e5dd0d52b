"""A distribution of altimetry system error from monitoring groups."""

import numpy as np

from crmspec.model import mixtures
from crmspec.model.distributions import Distribution, GeneralisedLaplace
from crmspec.resolve.graph import Terms
from crmspec.resolve.meanings import describe
from crmspec.resolve.registry import rule
from crmspec.resolve.rules.distributions import ANYWHERE, of_family
from crmspec.resolve.rules.references import AFI
from crmspec.resolve.term import Missing, Name

# The data sources and the report take it from here.
DEFAULT_SD = mixtures.DEFAULT_SD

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


_GROUP = r", \quad f_i = (1 - a_i) \mathrm{N}(\mu_i, \sigma_{1i}^2) + a_i \mathrm{L}(\mu_i, \sigma_{2i}^2)"
_REFERENCE = f"{AFI}, equation 3.10; a group with a shape is a generalised Laplace instead"


@rule(
    *ANYWHERE,
    when=lambda t, at: of_family("groups")(t, at) and t[t.name / "weighting"] == "traffic",
    equation=rf"f = \frac{{w_0 \mathrm{{N}}(0, {DEFAULT_SD}^2) + \sum w_i f_i}}{{w_0 + \sum w_i}}" + _GROUP,
    reference=_REFERENCE,
)
def groups_weighted_by_traffic(t: Terms, at: Name) -> Distribution:
    groups, ungrouped_share = _groups(t), t[t.name / "ungrouped_share"]
    return mixtures.ase_of_groups(
        [(t[group / "traffic_share"], _components(t, group)) for group in groups], ungrouped_share
    )


@rule(*ANYWHERE, when=of_family("groups"), equation=r"f = \frac{\sum w_i f_i}{\sum w_i}" + _GROUP, reference=_REFERENCE)
def groups_weighted_by_table_or_equally(t: Terms, at: Name) -> Distribution:
    equal = t[t.name / "weighting"] == "equal"
    return mixtures.ase_of_groups(
        [(1.0 if equal else t[group / "weight"], _components(t, group)) for group in _groups(t)]
    )


def _groups(t: Terms) -> list[Name]:
    if groups := t.names(t.name / "groups"):
        return groups
    raise Missing(t.name / "table")


def _components(t: Terms, group: Name) -> list[mixtures.Weighted]:
    mean = t[group / "mean"]
    if t.has(group / "shape"):
        return [(1.0, GeneralisedLaplace(t[group / "sd"], t[group / "shape"], mean))]
    laplace_weight = t[group / "laplace_weight"]
    gaussian_sd = t[group / "gaussian_sd"] if np.any(laplace_weight < 1) else None
    laplace_sd = t[group / "laplace_sd"] if np.any(laplace_weight > 0) else None
    return mixtures.gaussian_and_laplace(laplace_weight, gaussian_sd, laplace_sd, mean)
