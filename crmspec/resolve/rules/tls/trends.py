"""Trends fitted to yearly accidents or precursor incidents (step 6 of a TLS derivation)."""

from collections.abc import Iterator

import numpy as np

from crmspec.formatting import number, percent
from crmspec.model.number import Number
from crmspec.model.trend import Trend, fit_trend, highest_dispersion, is_significant
from crmspec.resolve.graph import Terms
from crmspec.resolve.meanings import describe
from crmspec.resolve.registry import goal, rule
from crmspec.resolve.rules.references import ECAC, PASSED_ON, unpublished
from crmspec.resolve.rules.tls.counts import CATEGORY, ROOT, entries
from crmspec.resolve.term import Name

TREND = "tls_derivation.trends.*"

_STEP = f"{ECAC}, step 6"

describe(f"{TREND}.events.*", title="Events in this year", symbol="k_y")
describe(f"{TREND}.exposure.*", title="Exposure in this year", symbol="E_y")
describe(f"{TREND}.yearly_reduction", title="Fitted yearly fall in the frequency", symbol="r")
describe(f"{TREND}.reduction_low", title="Lower 90 % limit of the yearly fall", symbol="r_{low}")
describe(f"{TREND}.reduction_high", title="Upper 90 % limit of the yearly fall", symbol="r_{high}")
describe(f"{TREND}.significant", title="Whether the trend is significant at 90 % confidence")
describe(f"{TREND}.dispersion", title="Scatter about the trend, over that of Poisson counts", symbol=r"\phi")


@goal
def fitted_trends(t: Terms) -> Iterator[str]:
    for trend in t.names(ROOT / "trends"):
        yield from (trend / name for name in ("yearly_reduction", "significant", "dispersion"))


def fitted(t: Terms, at: Name) -> Trend:
    years = sorted(map(int, entries(t, at / "exposure")))
    events, exposure = (t.all(*(f"{at}.{series}.{year}" for year in years)) for series in ("events", "exposure"))
    return fit_trend(years, events, exposure)


@rule(
    f"{TREND}.yearly_reduction",
    equation=r"r = 1 - e^{b}, \quad k_y \sim \text{Poisson}(E_y e^{a + b y})",
    reference=_STEP,
)
def fitted_reduction(t: Terms, at: Name) -> Number:
    return fitted(t, at).reduction()


@rule(f"{TREND}.reduction_low", equation=r"r_{low} = 1 - e^{b + 1.644854 \sigma_b}", reference=_STEP)
def least_reduction(t: Terms, at: Name) -> Number:
    return fitted(t, at).reduction(-1)


@rule(f"{TREND}.reduction_high", equation=r"r_{high} = 1 - e^{b - 1.644854 \sigma_b}", reference=_STEP)
def greatest_reduction(t: Terms, at: Name) -> Number:
    return fitted(t, at).reduction(1)


@rule(f"{TREND}.significant", equation="true where both limits lie on one side of zero", reference=_STEP)
def significant(t: Terms, at: Name) -> bool:
    return is_significant(*t.all(at / "reduction_low", at / "reduction_high"))


@rule(
    f"{TREND}.dispersion",
    equation=r"\phi = \frac{1}{n - 2} \sum (k_y - \mu_y)^2 / \mu_y",
    reference=unpublished("Pearson's test of the fit"),
)
def dispersion(t: Terms, at: Name) -> Number:
    found = fitted(t, at).dispersion
    if np.ndim(found) == 0 and found > highest_dispersion(len(t.names(at / "exposure"))):
        t.warn(
            f"{at} scatters {number(float(found), 2)} times as much as Poisson counts, so its limits are too narrow."
        )
    return found


@rule(f"{CATEGORY}.yearly_reduction", when="trend", equation="that of the fitted trend", reference=PASSED_ON)
def reduction_from_trend(t: Terms, at: Name) -> Number:
    trend = ROOT / "trends" / t[at / "trend"]
    reduction = t[trend / "yearly_reduction"]
    if np.ndim(reduction) == 0 and not t.graph.value(trend / "significant"):
        t.warn(
            f"{at} follows the trend {trend.last}, whose yearly reduction of {percent(reduction, 2)} is not "
            "significant at 90 % confidence."
        )
    return reduction
