"""The flight time of the operational risk: from movements and their average time, or from the traffic sample."""

import calendar
import datetime
from collections.abc import Iterator

from crmspec.model import flight_hours
from crmspec.model.number import Number
from crmspec.resolve.graph import Terms
from crmspec.resolve.meanings import describe
from crmspec.resolve.registry import goal, rule
from crmspec.resolve.rules.references import AFI, EUR_SAM, PASSED_ON, unpublished
from crmspec.resolve.term import Missing, Name

FROM_SAMPLE = "operational.flight_time_from"
_SOURCES = "operational.reports"
_AREA = f"{_SOURCES}.*.movements.*"

describe(f"{_AREA}.reported", title="Movements reported in the band", symbol="M")
describe(f"{_AREA}.monthly_mean", title="Mean movements in a month", symbol=r"\bar{M}")
describe(f"{_AREA}.months_lacking", title="Months with a return and no count of movements", symbol="m")
describe(f"{_AREA}.average_time", title="Average time of a movement in the band", symbol=r"\bar{t}", unit="h")
describe(f"{_AREA}.flight_time", title="Flight time from movements", symbol="T_M", unit="h")
describe(f"{_SOURCES}.*.stated_time", title="Flight time that returns state as such", symbol="T_0", unit="h")
describe("traffic.days", title="Days that the traffic sample covers", symbol="D_s")


def days_in(month: str) -> int:
    return calendar.monthrange(int(month[:4]), int(month[5:7]))[1]


def _only_source_has_movements(t: Terms, at: Name) -> bool:
    sources = t.names(_SOURCES)
    return len(sources) == 1 and t.has(sources[0] / "movements")


@goal
def derived_flight_time(t: Terms) -> Iterator[str]:
    """It weighs the location in its region, even where no operational risk is assessed."""
    if t.has(FROM_SAMPLE) or (_only_source_has_movements(t, Name("")) and not t.has("operational.flight_time")):
        yield "operational.flight_time"


@rule(f"{_AREA}.flight_time", equation=r"T_M = (M + m \bar{M}) \bar{t}", reference=f"{AFI}, section 4.3.2.1")
def time_from_movements(t: Terms, at: Name) -> Number:
    keys = ("reported", "months_lacking", "monthly_mean", "average_time")
    return flight_hours.from_movements(*t.all(*(at / key for key in keys)))


def time_in_returns(t: Terms, source: Name) -> Number:
    stated = [source / "stated_time"] * t.has(source / "stated_time")
    return t.sum([*(area / "flight_time" for area in t.names(source / "movements")), *stated])


@rule(
    "operational.flight_time",
    when=lambda t, at: t.has(FROM_SAMPLE),
    equation=r"T = T_s D / D_s",
    reference=f"{EUR_SAM}, sections 3.8 and 4.3.3, scaled by days",
)
def time_from_the_sample(t: Terms, at: Name) -> Number:
    _, *values = t.all(FROM_SAMPLE, "vertical.flight_time", at / "sample_days", at / "period_days")
    t.assume("Every day of the period is taken to be as busy as the mean day of the traffic sample.")
    return flight_hours.from_sample(*values)


@rule(
    "operational.flight_time",
    when=_only_source_has_movements,
    equation=r"T = \sum T_M + T_0",
    reference=f"{AFI}, section 4.3.2.1",
)
def time_of_the_only_source(t: Terms, at: Name) -> Number:
    return time_in_returns(t, t.names(_SOURCES)[0])


@rule(
    "operational.sample_days",
    when=lambda t, at: t.has("traffic.reports"),
    equation="those of the traffic sample",
    reference=PASSED_ON,
)
def days_of_the_sample(t: Terms, at: Name) -> Number:
    return t["traffic.days"]


@rule(
    "operational.period_days",
    when="reports",
    equation="those of the shortest period of reports",
    reference=unpublished("the calendar"),
)
def days_of_the_period(t: Terms, at: Name) -> Number:
    """No period is assumed, because a year's hours would dilute a quarter's reports."""
    sources = [source for source in t.names(_SOURCES) if not t.has(source / "flight_time")]
    if not sources:
        raise Missing(t.name)
    ends = t.all(*(source / f"period.{end}" for source in sources for end in ("from", "to")))
    return float(
        min(
            _day_number(last) + days_in(last) - _day_number(first)
            for first, last in zip(ends[::2], ends[1::2], strict=True)
        )
    )


def _day_number(month: str) -> int:
    return datetime.date.fromisoformat(f"{month}-01").toordinal()
