"""Distributions, from their families and parameters."""

import numpy as np

from crmspec.model import distributions as model
from crmspec.model.distributions import Distribution
from crmspec.model.number import Number
from crmspec.resolve.graph import Terms
from crmspec.resolve.registry import Condition, rule
from crmspec.resolve.term import Missing, Name

ROOTS = ("height_keeping.ase|aad", "lateral.deviation", "vertical.track_keeping", "operational.large_deviations.aad")
ANYWHERE = (*ROOTS, "**.parts.*")


def of_family(family: str, *keys: str) -> Condition:
    def holds(t: Terms, at: Name) -> bool:
        return t.has(t.name) and t[t.name / "family"] == family and all(t.has(t.name / key) for key in keys)

    return holds


def _with_mean(t: Terms, *keys: str) -> list[Number]:
    return [*t.all(*(t.name / key for key in keys)), t.get(t.name / "mean", 0.0)]


@rule(*ANYWHERE, when=of_family("gaussian", "rnp"), equation=r"f = \mathrm{N}(\mu, \sigma^2), \quad \sigma = r / 1.96")
def gaussian_from_rnp(t: Terms, at: Name) -> Distribution:
    return model.Gaussian.from_rnp(*_with_mean(t, "rnp"))


@rule(*ANYWHERE, when=of_family("gaussian"), equation=r"f = \mathrm{N}(\mu, \sigma^2)")
def gaussian(t: Terms, at: Name) -> Distribution:
    return model.Gaussian(*_with_mean(t, "sd"))


_LAPLACE = r"f(x) = \frac{1}{2 b} e^{-|x - \mu| / b}"


@rule(*ANYWHERE, when=of_family("laplace", "rnp"), equation=_LAPLACE + r", \quad b = r / \ln 20")
def laplace_from_rnp(t: Terms, at: Name) -> Distribution:
    return model.Laplace.from_rnp(*_with_mean(t, "rnp"))


@rule(*ANYWHERE, when=of_family("laplace", "sd"), equation=_LAPLACE + r", \quad b = \sigma / \sqrt{2}")
def laplace_from_sd(t: Terms, at: Name) -> Distribution:
    return model.Laplace.from_sd(*_with_mean(t, "sd"))


@rule(*ANYWHERE, when=of_family("laplace"), equation=_LAPLACE)
def laplace(t: Terms, at: Name) -> Distribution:
    return model.Laplace(*_with_mean(t, "scale"))


@rule(
    *ANYWHERE,
    when=of_family("generalised_laplace"),
    equation=r"f(x) = \frac{\beta}{2 a \Gamma(1/\beta)} e^{-(|x - \mu| / a)^\beta}, \quad "
    r"a^2 = \sigma^2 \frac{\Gamma(1/\beta)}{\Gamma(3/\beta)}",
)
def generalised_laplace(t: Terms, at: Name) -> Distribution:
    return model.GeneralisedLaplace(*_with_mean(t, "sd", "shape"))


@rule(*ANYWHERE, when=of_family("mixture"), equation=r"f(x) = \sum_i w_i f_i(x)")
def mixture(t: Terms, at: Name) -> Distribution:
    parts = t.names(t.name / "parts")
    if not parts:
        raise Missing(t.name / "parts")
    values = t.all(*(part / "weight" for part in parts), *parts)
    weights, members = values[: len(parts)], values[len(parts) :]
    # The scenario's weights are checked to sum to 1, but a sample of an uncertain one need not.
    total = sum(weights)
    whole = model.Mixture(tuple((weight / total, member) for weight, member in zip(weights, members, strict=True)))
    return model.shifted(whole, t[t.name / "mean"]) if t.has(t.name / "mean") else whole


@rule(
    "**.parts.*.weight",
    when="weight",
    equation=r"w = \mathrm{Beta}^{-1}(c; k + 1, n - k)",
    reference="the one-sided Clopper–Pearson upper bound",
)
def estimated_weight(t: Terms, at: Name) -> Number:
    return model.upper_bound(*t.all(t.name / "events", t.name / "out_of", t.name / "confidence"))


@rule("**.parts.*.weight", equation=r"w = 1 - \sum_{j \neq i} w_j")
def remaining_weight(t: Terms, at: Name) -> Number:
    others = [part / "weight" for part in t.names(at.parent) if part != at]
    if not all(map(t.has, others)):
        raise Missing(t.name)
    rest = 1 - t.sum(others)
    if np.any(rest < -1e-9):
        raise t.error(at.parent, f"the other weights sum to {np.max(1 - rest):.6g}, more than 1. Lower them.")
    return np.maximum(rest, 0.0)
