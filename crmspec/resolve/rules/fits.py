"""A lateral distribution from the core and the offset shares that were fitted to cross-track errors."""

import numpy as np

from crmspec.model import mixtures
from crmspec.model.distributions import Distribution
from crmspec.model.fitting.families import Curve
from crmspec.resolve.graph import Terms
from crmspec.resolve.meanings import describe
from crmspec.resolve.registry import rule
from crmspec.resolve.rules.distributions import ANYWHERE, of_family
from crmspec.resolve.rules.references import unpublished
from crmspec.resolve.term import Missing, Name
from crmspec.scenario.sections.root import slot_at

OFFSET_KEYS = ("one_nm", "two_nm")

describe("**.curve.laplace_weight", title="Weight of the fitted Laplace part", symbol="a")
describe("**.curve.gaussian_sd", title="Sd of the fitted Gaussian part", symbol=r"\sigma_1", unit="NM")
describe("**.curve.laplace_sd", title="Sd of the fitted Laplace part", symbol=r"\sigma_2", unit="NM")
describe("**.curve.sd", title="Sd of the fitted generalised Laplace curve", symbol=r"\sigma", unit="NM")
describe("**.curve.shape", title="Shape of the fitted generalised Laplace curve", symbol=r"\beta")


@rule(
    *ANYWHERE,
    when=lambda t, at: of_family("fitted")(t, at) and slot_at(t.name / "offsets") is not None,
    equation=r"f(y) = (1 - s_1 - s_2) g(y) + s_1 g(y - 1) + s_2 g(y - 2)",
    reference=unpublished("g is the fitted curve; y and the offsets are in NM"),
)
def curve_about_each_offset(t: Terms, at: Name) -> Distribution:
    if not t.has(t.name / "curve"):
        raise Missing(t.name / "fit")
    curve = Curve(**{name.last: t[name] for name in t.names(t.name / "curve")})
    shares = t.all(*(t.name / "offsets" / name for name in OFFSET_KEYS))
    if np.any((total := sum(shares)) > 1 + 1e-9):
        raise t.error(t.name / "offsets", f"the shares sum to {np.max(total):.6g}, more than 1. Lower them.")
    return mixtures.with_offsets(curve, shares)
