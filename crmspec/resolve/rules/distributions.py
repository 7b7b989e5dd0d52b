"""Distributions, from their families and parameters."""

from collections.abc import Iterator

import numpy as np

from crmspec.model import distributions as model
from crmspec.model import mixtures
from crmspec.model.distributions import Distribution
from crmspec.model.number import Number
from crmspec.resolve.graph import Terms
from crmspec.resolve.registry import Condition, rule
from crmspec.resolve.rules.references import AFI, EUR_SAM, unpublished
from crmspec.resolve.term import Missing, Name
from crmspec.scenario.section import Section, slots
from crmspec.scenario.sections import distributions as declared
from crmspec.scenario.sections.root import Inputs


def _distributions_in(section: type[Section], above: str = "") -> Iterator[str]:
    """The pattern of each key that is declared as a distribution, apart from the parts of mixtures."""
    for name, slot in slots(section).items():
        pattern, held = (f"{above}{name}.*", slot.item.section) if slot.item else (above + name, slot.section)
        if held and issubclass(held, declared.Distribution):
            yield pattern
        elif held:
            yield from _distributions_in(held, f"{pattern}.")


ANYWHERE = (*_distributions_in(Inputs), "**.parts.*")


def of_family(family: str, *keys: str) -> Condition:
    def holds(t: Terms, at: Name) -> bool:
        return t.has(t.name) and t[t.name / "family"] == family and all(t.has(t.name / key) for key in keys)

    return holds


def _with_mean(t: Terms, *keys: str) -> list[Number]:
    return [*t.all(*(t.name / key for key in keys)), t[t.name / "mean"] if t.has(t.name / "mean") else 0.0]


@rule(
    *ANYWHERE,
    when=of_family("gaussian", "rnp"),
    equation=r"f = \mathrm{N}(\mu, \sigma^2), \quad \sigma = r / 1.959964",
    reference=f"{EUR_SAM}, equation 16, for a Gaussian",
)
def gaussian_from_rnp(t: Terms, at: Name) -> Distribution:
    return model.Gaussian.from_rnp(*_with_mean(t, "rnp"))


@rule(
    *ANYWHERE, when=of_family("gaussian"), equation=r"f = \mathrm{N}(\mu, \sigma^2)", reference=f"{AFI}, section 3.3.2"
)
def gaussian(t: Terms, at: Name) -> Distribution:
    return model.Gaussian(*_with_mean(t, "sd"))


_LAPLACE = r"f(x) = \frac{1}{2 b} e^{-|x - \mu| / b}"


@rule(
    *ANYWHERE,
    when=of_family("laplace", "rnp"),
    equation=_LAPLACE + r", \quad b = r / \ln 20",
    reference=f"{EUR_SAM}, equations 13 and 17",
)
def laplace_from_rnp(t: Terms, at: Name) -> Distribution:
    return model.Laplace.from_rnp(*_with_mean(t, "rnp"))


@rule(
    *ANYWHERE,
    when=of_family("laplace", "sd"),
    equation=_LAPLACE + r", \quad b = \sigma / \sqrt{2}",
    reference=f"{AFI}, equation 4.1",
)
def laplace_from_sd(t: Terms, at: Name) -> Distribution:
    return model.Laplace.from_sd(*_with_mean(t, "sd"))


@rule(*ANYWHERE, when=of_family("laplace"), equation=_LAPLACE, reference=f"{EUR_SAM}, equation 13")
def laplace(t: Terms, at: Name) -> Distribution:
    return model.Laplace(*_with_mean(t, "scale"))


@rule(
    *ANYWHERE,
    when=of_family("generalised_laplace"),
    equation=r"f(x) = \frac{\beta}{2 a \Gamma(1/\beta)} e^{-(|x - \mu| / a)^\beta}, \quad "
    r"a^2 = \sigma^2 \frac{\Gamma(1/\beta)}{\Gamma(3/\beta)}",
    reference=unpublished("the standard family that holds the Laplace and the Gaussian"),
)
def generalised_laplace(t: Terms, at: Name) -> Distribution:
    return model.GeneralisedLaplace(*_with_mean(t, "sd", "shape"))


@rule(
    *ANYWHERE,
    when=of_family("mixture"),
    equation=r"f(x) = \sum_i w_i f_i(x - \mu) / \sum_i w_i",
    reference=f"{EUR_SAM}, equation 12",
)
def mixture(t: Terms, at: Name) -> Distribution:
    components = t.names(t.name / "parts")
    if not components:
        raise Missing(t.name / "parts")
    t.all(*(component / "weight" for component in components), *components)
    mixed = mixtures.normalised_mixture([(t[component / "weight"], t[component]) for component in components])
    return model.shifted(mixed, t[t.name / "mean"]) if t.has(t.name / "mean") else mixed


@rule(
    "**.parts.*.weight",
    when="weight",
    equation=r"w = \mathrm{Beta}^{-1}(c; k + 1, n - k)",
    reference=f"{EUR_SAM}, Annex 1, and equation 19 for k = 0: the one-sided Clopper–Pearson bound",
)
def estimated_weight(t: Terms, at: Name) -> Number:
    return model.upper_bound(*t.all(t.name / "events", t.name / "out_of", t.name / "confidence"))


@rule("**.parts.*.weight", equation=r"w = 1 - \sum_{j \neq i} w_j", reference=f"{EUR_SAM}, equation 12")
def remaining_weight(t: Terms, at: Name) -> Number:
    others = [component / "weight" for component in t.names(at.parent) if component != at]
    if not all(map(t.has, others)):
        raise Missing(t.name)
    if np.any((total := t.sum(others)) > 1 + 1e-9):
        raise t.error(at.parent, f"the other weights sum to {np.max(total):.6g}, more than 1. Lower them.")
    return mixtures.remaining_weight(total)
