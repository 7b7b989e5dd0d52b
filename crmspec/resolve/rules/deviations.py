"""What follows from reports of large height deviations, beside each event's own risk."""

from collections.abc import Iterator

import numpy as np

from crmspec.model import mixtures, operational
from crmspec.model.distributions import Distribution
from crmspec.model.number import Number
from crmspec.resolve.caveat import Caveat, Worst
from crmspec.resolve.graph import Terms
from crmspec.resolve.meanings import describe
from crmspec.resolve.registry import caveats, goal, rule
from crmspec.resolve.rules.events import EVENTS, TAIL, each_has_a_risk, events_in_the_risk
from crmspec.resolve.rules.flight_hours import time_in_returns
from crmspec.resolve.rules.references import AFI, EUR_SAM, PASSED_ON, unpublished
from crmspec.resolve.term import Missing, Name

REPORTS = Name("operational.reports")
UNCLASSED = "none"

describe(f"{EVENTS}.reports", title="The source that reported it")
describe(f"{EVENTS}.month", title="Month")
describe(f"{EVENTS}.category", title="Category")
describe(f"{EVENTS}.duration_from", title="The setting that is used in place of its duration")
describe("operational.levels_crossed.*.events", title="Events in which these levels were crossed")
describe(f"{REPORTS}.*.returned_share", title="Share of the monthly returns that were received", symbol="r")
describe(f"{REPORTS}.*.covered_time", title="Flight time for which a return was received", symbol="T", unit="h")
describe(f"{REPORTS}.*.atypical_time", title="Time spent in deviations of part of a level", symbol="t_a", unit="h")
describe(f"{REPORTS}.*.months.*", title="The month's share of the covered flight time", symbol="s_m")
describe(f"{TAIL}.sd", title="Sd of the fitted tail of AAD", symbol=r"\sigma_2", unit="ft")
describe(f"{TAIL}.ratio", title="Fitted weight over the reported share of time", symbol="c")
describe(f"{TAIL}.weight", title="Weight of the fitted tail of AAD", symbol=r"\alpha")
describe(f"{TAIL}.aad", title="AAD with the fitted tail", symbol="f_{AAD}^{*}")
describe(f"{TAIL}.pz", title="Probability of vertical overlap with the fitted tail", symbol="P_z^{*}")
describe("operational.categories.*.risk", title="Risk from the category's events", symbol="N_c", unit="/h")
describe("operational.months.*.risk", title="Risk from the month's events", symbol="N_m", unit="/h")
describe("operational.months.*.rolling_risk", title="Total risk of the last 12 months", symbol="N_{12}", unit="/h")
describe("operational.under_reporting_factor", title="Under-reporting at which the TLS is just met", symbol="u")


def reported_events(t: Terms) -> list[Name]:
    return [event for event in events_in_the_risk(t) if t.has(event / "reports")]


def _months(t: Terms) -> list[str]:
    return sorted({month.last for source in t.names(REPORTS) for month in t.names(source / "months")})


def _window(t: Terms, source: Name, last: str) -> list[Name]:
    """The source's months among the twelve that end with `last`."""
    year_before = f"{int(last[:4]) - 1}{last[4:]}"
    return [month for month in t.names(source / "months") if year_before < month.last <= last]


def _is_covered(t: Terms, last: str) -> bool:
    """Whether every source with monthly returns has one in the twelve months that end with `last`."""
    dated = [source for source in t.names(REPORTS) if t.has(source / "months")]
    return all(any(t.graph.value(month) for month in _window(t, source, last)) for source in dated)


def _is_made_of_events(t: Terms) -> bool:
    return not any(t.states(f"operational.{name}") for name in ("risk", "wrong_level_risk", "levels_crossed_risk"))


@goal
def settings_in_force(t: Terms) -> Iterator[str]:
    """Decisions and route levels. They apply to every report, but are too many to list among each one's inputs."""
    for source in t.names(REPORTS):
        yield from (key for decision in t.names(source / "decisions") for key in t.names(decision))
        yield from (way for route in t.names("airspace.routes") for way in t.names(route / "levels"))


@goal
def figures_from_reports(t: Terms) -> Iterator[str]:
    events = reported_events(t)
    if t.has(TAIL):
        # Beside the deviations' own risks the tail is only a comparison, and nothing is missing without it.
        tail = (TAIL / "weight", TAIL / "pz")
        yield from (name for name in tail if not each_has_a_risk(t) or t.graph.value(name) is not None)
    if events or t.has(TAIL):
        yield "operational.under_reporting_factor"
    if _is_made_of_events(t):
        yield from (f"operational.categories.{t.graph.value(event / 'category')}.risk" for event in events)
        yield from (f"operational.months.{t.graph.value(e / 'month')}.risk" for e in events if t.has(e / "month"))
        yield from (f"operational.months.{month}.rolling_risk" for month in _months(t) if _is_covered(t, month))


@rule(f"{REPORTS}.*.flight_time", equation="that of the operational section", reference=PASSED_ON)
def flight_time_of_the_section(t: Terms, at: Name) -> Number:
    return t["operational.flight_time"]


@rule(
    f"{REPORTS}.*.covered_time",
    when="movements",
    equation=r"T = \sum T_M + T_0",
    reference=f"{AFI}, section 4.3.2.1",
)
def time_from_its_returns(t: Terms, at: Name) -> Number:
    return time_in_returns(t, at)


@rule(
    f"{REPORTS}.*.covered_time",
    when="returned_share",
    equation=r"T = r T_{period}",
    reference=f"{EUR_SAM}, section 4.3.3",
)
def time_with_a_return(t: Terms, at: Name) -> Number:
    return operational.covered_time(*t.all(at / "returned_share", at / "flight_time"))


@rule(f"{REPORTS}.*.covered_time", equation="the whole flight time, since no returns are stated", reference=PASSED_ON)
def whole_time(t: Terms, at: Name) -> Number:
    return t[at / "flight_time"]


@rule(f"{EVENTS}.flight_time", when="reports", equation="that which its source covers", reference=PASSED_ON)
def flight_time_of_the_source(t: Terms, at: Name) -> Number:
    return t[REPORTS / t[at / "reports"] / "covered_time"]


@rule(
    "operational.wrong_level|part_level.*.duration",
    when="duration_from",
    equation="the source's stand-in duration",
    reference=PASSED_ON,
)
def stand_in_duration(t: Terms, at: Name) -> Number:
    return t[REPORTS / t[at / "reports"] / t[at / "duration_from"]]


@rule(
    f"{TAIL}.weight",
    equation=r"\alpha = \min(1, c \sum_{sources} t_a / T)",
    reference=f"{AFI}, section 4.3.2.2; c is fitted by maximum likelihood",
)
def tail_weight(t: Terms, at: Name) -> Number:
    sources = [source for source in t.names(REPORTS) if t.has(source / "atypical_time")]
    t.all("height_keeping.aad", *(source / "covered_time" for source in sources))
    times = [(t[source / "atypical_time"], t[source / "covered_time"]) for source in sources]
    return mixtures.tail_weight(t[at / "ratio"], times)


@rule(
    f"{TAIL}.aad",
    equation=r"f_{AAD}^{*} = (1 - \alpha) f_{AAD} + \alpha \mathrm{L}(0, \sigma_2^2)",
    reference=f"{AFI}, equation 4.1",
)
def core_and_tail(t: Terms, at: Name) -> Distribution:
    weight = t[at / "weight"]
    return mixtures.aad_with_tail(t["height_keeping.aad"], weight, t[at / "sd"])


@rule(
    "operational.large_deviations.aad",
    when=lambda t, at: t.has(TAIL) and not t.has(t.name) and not each_has_a_risk(t),
    equation="that fitted to the reports",
    reference=PASSED_ON,
)
def fitted_aad(t: Terms, at: Name) -> Distribution:
    fitted: Distribution = t[TAIL / "aad"]
    return fitted


def _risk_where(t: Terms, field: str, value: str) -> Number:
    events = [event for event in reported_events(t) if t.has(event / field) and t.graph.value(event / field) == value]
    return t.sum(event / "risk" for event in events)


@rule(
    "operational.categories.*.risk",
    equation="the sum over its events",
    reference=unpublished("a subtotal of the operational risk"),
)
def category_risk(t: Terms, at: Name) -> Number:
    return _risk_where(t, "category", at.last)


@rule(
    "operational.months.*.risk",
    equation="the sum over its events",
    reference=unpublished("a subtotal of the operational risk"),
)
def month_risk(t: Terms, at: Name) -> Number:
    return _risk_where(t, "month", at.last)


@rule(
    "operational.months.*.rolling_risk",
    equation=r"N_{12} = N_{az} + N_{ld} + \sum_{undated} N_e + \sum_{sources} (\sum_{12} N_e / \sum_{12} s_m)",
    reference=unpublished("the total risk over twelve months of each source's flight time"),
)
def rolling_risk(t: Terms, at: Name) -> Number:
    """An event with a month counts only if that is one of the twelve months that end with `at`."""
    technical, partial = t.all("vertical.technical_risk", "operational.large_deviations_risk")
    undated, dated = [technical] if each_has_a_risk(t) else [technical, partial], []
    windows = {source.last: _window(t, source, at.last) for source in t.names(REPORTS)}
    shares = {source: t.sum(window) for source, window in windows.items()}
    months = {source: {month.last for month in window} for source, window in windows.items()}
    for event in events_in_the_risk(t):
        if not t.has(event / "month"):
            undated.append(t[event / "risk"])
        elif t.graph.value(event / "month") in months[source := t.graph.value(event / "reports")]:
            dated.append((t[event / "risk"], shares[source]))
    return operational.rolling_risk(undated, dated)


@caveats
def last_twelve_months(t: Terms) -> Iterator[Caveat]:
    """Each dated event is weighed as in the rolling risk, so that the other caveats bear on those months too."""
    months = _months(t)
    last = next((month for month in reversed(months) if _is_covered(t, month)), None)
    if last is None or months.index(last) < 12 or not _is_made_of_events(t):
        return
    windows = {source.last: _window(t, source, last) for source in t.names(REPORTS)}
    shares = {source: t.sum(window) for source, window in windows.items()}
    recent = {(source, month.last) for source, window in windows.items() for month in window}
    dated = {e: (t[e / "reports"], t[e / "month"]) for e in reported_events(t) if t.has(e / "month")}
    if not recent.isdisjoint(dated.values()):
        yield Caveat(
            "last-12-months",
            f"The 12 months to {last} are worse than the whole period.",
            "Assess those months by themselves, with `period`, or accept this if the cause has been removed.",
            tuple(Worst(e / "risk", 1 / shares[when[0]] if when in recent else 0.0) for e, when in dated.items()),
        )


@rule(
    "operational.under_reporting_factor",
    equation=r"u = \max(0, N_{allow}) / N_{op}",
    reference=unpublished("the allowance over the reported risk"),
)
def under_reporting_factor(t: Terms, at: Name) -> Number:
    allowance, risk = t.all("vertical.operational_allowance", at / "risk")
    if np.any(risk <= 0):
        raise Missing(at / "wrong_level")
    return operational.under_reporting_factor(allowance, risk)
