"""From the counts of a TLS derivation to baseline risks, targets and ATM's contribution (steps 8 to 15)."""

from collections.abc import Iterator

import numpy as np

from crmspec.errors import OutOfRange
from crmspec.formatting import number
from crmspec.model import tls
from crmspec.model.number import Number
from crmspec.resolve.graph import Terms
from crmspec.resolve.meanings import describe
from crmspec.resolve.registry import goal, rule
from crmspec.resolve.rules.references import ECAC, PASSED_ON, unpublished
from crmspec.resolve.rules.tls.counts import (
    CATEGORY,
    CELL,
    FLIGHTS,
    ROOT,
    cells_with_evidence,
    has_evidence,
    metric,
    phases_of,
)
from crmspec.resolve.term import Missing, Name
from crmspec.scenario.sections.tls_derivation import TOTAL, is_hourly

_LONGEST_FLIGHT = 12.0  # h, as a mean over all flights
# For figures that were rounded one by one.
_SLACK = 0.05
_STAGES = {
    "baseline": ("Fatal involvements in the baseline year", "B"),
    "target": ("Target for fatal involvements", "TLS"),
    "accident_target": ("Target for all accidents, fatal or not", "TLS_{all}"),
    "atm_target": ("Target for ATM's contribution to all accidents", "TLS_{ATM}"),
}

for _stage, (_title, _symbol) in _STAGES.items():
    describe(f"{CATEGORY}.{TOTAL}.{_stage}", title=_title, symbol=_symbol, unit="/flight")
    describe(f"{CELL}.{_stage}", title=f"{_title}, per unit of the phase's exposure", symbol=_symbol)
describe(f"{CATEGORY}.trend_factor", title="Change in frequency from mid-period to the baseline year", symbol="D")
describe(f"{CATEGORY}.region.inside", title="The category's involvements in the region", symbol="k_{in}")
describe(f"{CATEGORY}.region.outside", title="The category's involvements elsewhere", symbol="k_{out}")
describe("tls_derivation.growth_factor", title="Change in the targets from baseline to horizon", symbol="G")
describe("tls_derivation.atm_total", title="Target for ATM's contribution in all", symbol="TLS_{sum}", unit="/flight")
describe("tls_derivation.atm_total_per_hour", title="The same per flight hour", symbol="TLS_{hour}", unit="/h")
describe("tls_derivation.reference_ratio", title="ATM's total target over the reference", symbol=r"\rho")


@goal
def derived_figures(t: Terms) -> Iterator[str]:
    """Steps 14 and 15 are optional: they are sought once the scenario states anything that they need."""
    if not t.has(ROOT):
        return

    def any_category_has(name: str) -> bool:
        return any(t.has(category / name) for category in t.names(ROOT / "categories"))

    atm = any_category_has("atm_share") or t.has(ROOT / "reference")
    wanted = {"accident_target": atm or any_category_has("accidents_per_fatal"), "atm_target": atm}
    yield from (cell / stage for cell in cells_with_evidence(t) for stage in _STAGES if wanted.get(stage, True))
    if atm:
        yield ROOT / "atm_total"
    if atm and t.has(ROOT / "flight_duration"):
        yield ROOT / "atm_total_per_hour"
    if t.has(ROOT / "reference"):
        yield ROOT / "reference_ratio"


@rule(f"{CATEGORY}.trend_factor", equation=r"D = (1 - r)^{y_b - (y_1 + y_2) / 2}", reference=f"{ECAC}, step 8")
def trend_factor(t: Terms, at: Name) -> Number:
    reduction, baseline, first, last = t.all(
        at / "yearly_reduction", ROOT / "baseline_year", ROOT / "period.from", ROOT / "period.to"
    )
    factor = tls.trend_to_baseline(reduction, baseline, first, last)
    if np.any(reduction != 0):
        t.assume("A category's trend holds in all its phases, and goes on unchanged up to the baseline year.")
    if np.ndim(factor) == 0 and factor > 1:
        t.warn(f"The trend of {at} puts its baseline above the historical frequency, which loosens its targets.")
    return factor


@rule(f"{CATEGORY}.region.accident_share", equation=r"s_A = k_{in} / (k_{in} + k_{out})", reference=f"{ECAC}, step 9")
def counted_accident_share(t: Terms, at: Name) -> Number:
    inside, outside = t.all(at / "inside", at / "outside")
    if np.all(inside <= tls.FEW_EVENTS):
        t.warn(f"{at} holds five accidents or fewer, which may be too few to justify a regional factor.")
    return tls.accident_share(inside, outside)


@rule(f"{CATEGORY}.regional_factor", when="region", equation="R = s_A / s_F", reference=f"{ECAC}, step 9")
def regional_factor(t: Terms, at: Name) -> Number:
    return tls.regional_factor(*t.all(at / "region.accident_share", at / "region.exposure_share"))


@rule(f"{CELL}.baseline", equation=r"B = \frac{c}{F} \frac{D R}{m}", reference=f"{ECAC}, steps 8 to 10")
def baseline(t: Terms, at: Name) -> Number:
    category = at.parent
    if not has_evidence(t, at):
        raise Missing(category / "estimated" / at.last)
    per_flight = 1.0 if at.last == TOTAL else _exposure(t, at.last)
    count, flights, trend, region = t.all(
        at / "count", FLIGHTS, category / "trend_factor", category / "regional_factor"
    )
    return tls.baseline(count, flights, trend, region, per_flight)


def _exposure(t: Terms, row: str) -> Number:
    """The row's exposure in one flight, with a warning if its hours are unlikely. The checks add no input."""
    name, peek = metric(t, row) / "per_flight", Terms(t.graph)
    per_flight = t[name]
    if np.ndim(per_flight) or not is_hourly(peek[name.parent / "per"]):
        return per_flight
    if per_flight > _LONGEST_FLIGHT:
        t.warn(f'{name} is {number(per_flight)} hours in one flight. For minutes, write "{number(per_flight)} min".')
    # Hours add up, which other measures need not: one approach may pass through several phases.
    members = [metric(peek, phase) for phase in phases_of(peek, row)]
    hours = sum(peek[member / "per_flight"] for member in members if is_hourly(peek[member / "per"]))
    every = all(is_hourly(peek[member / "per"]) for member in members)
    if np.ndim(hours) == 0 and (per_flight < hours * (1 - _SLACK) or (every and per_flight > hours * (1 + _SLACK))):
        t.warn(f"{name} is {number(per_flight)} h, but the hours of its phases sum to {number(hours)}. Check them.")
    return per_flight


def _growth(t: Terms) -> tuple[Number, int, int]:
    growth, horizon, baseline_year = t.all(ROOT / "traffic_growth", ROOT / "horizon_year", ROOT / "baseline_year")
    t.assume("The number of accidents must not rise as traffic grows, so every target falls at one rate.")
    if np.all(growth < 0):
        t.warn("tls_derivation.traffic_growth is negative, so the targets allow more risk than the baseline has.")
    return growth, baseline_year, horizon


@rule(
    "tls_derivation.growth_factor",
    when=lambda t, at: t[at / "reduction"] == "subtract",
    equation=r"G = (1 - g)^{y_h - y_b}",
    reference=f"{ECAC}, step 11",
)
def growth_subtracted(t: Terms, at: Name) -> Number:
    return tls.growth_subtracted(*_growth(t))


@rule(
    "tls_derivation.growth_factor",
    equation=r"G = (1 + g)^{-(y_h - y_b)}",
    reference=unpublished("step 11 with the growth divided out exactly"),
)
def growth_divided_out(t: Terms, at: Name) -> Number:
    return tls.growth_divided_out(*_growth(t))


@rule(f"{CATEGORY}.uncertainty_allowance", equation="that of the derivation", reference=PASSED_ON)
def common_allowance(t: Terms, at: Name) -> Number:
    return t[ROOT / "uncertainty_allowance"]


@rule(f"{CELL}.target", equation="TLS = B G U", reference=f"{ECAC}, steps 11 and 12")
def target(t: Terms, at: Name) -> Number:
    value = tls.target(*t.all(at / "baseline", ROOT / "growth_factor", at.parent / "uncertainty_allowance"))
    if not np.any(value > 0):
        raise OutOfRange("it is too small to compute with. Check the years, the trend and the growth.")
    return value


@rule(f"{CELL}.accident_target", equation=r"TLS_{all} = A \cdot TLS", reference=f"{ECAC}, step 14")
def accident_target(t: Terms, at: Name) -> Number:
    return tls.all_accidents(*t.all(at / "target", at.parent / "accidents_per_fatal"))


@rule(f"{CELL}.atm_target", equation=r"TLS_{ATM} = s_{ATM} \cdot TLS_{all}", reference=f"{ECAC}, step 15")
def atm_target(t: Terms, at: Name) -> Number:
    return tls.atm_contribution(*t.all(at / "accident_target", at.parent / "atm_share"))


@rule(
    "tls_derivation.atm_total",
    equation=r"TLS_{sum} = \sum TLS_{ATM} \text{ of each category's total}",
    reference=f"{ECAC}, section 6.4",
)
def atm_total(t: Terms, at: Name) -> Number:
    totals = [category / TOTAL for category in t.names(at / "categories")]
    # With no evidence anywhere, reading them all makes the sum absent and not zero.
    return t.sum(total / "atm_target" for total in [total for total in totals if has_evidence(t, total)] or totals)


@rule("tls_derivation.atm_total_per_hour", equation=r"TLS_{hour} = TLS_{sum} / T_f", reference=f"{ECAC}, section 6.4")
def atm_total_per_hour(t: Terms, at: Name) -> Number:
    return tls.per_hour(*t.all(at / "atm_total", at / "flight_duration"))


@rule("tls_derivation.reference_ratio", equation=r"\rho = TLS_{hour} / TLS_{ref}", reference=f"{ECAC}, section 6.4")
def reference_ratio(t: Terms, at: Name) -> Number:
    return tls.reference_ratio(*t.all(at / "atm_total_per_hour", at / "reference"))
