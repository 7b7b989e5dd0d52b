"""Operational risk: the conventional model, and the sums that both models share."""

from collections.abc import Iterator

import numpy as np

from crmspec.model import operational
from crmspec.model.number import Number
from crmspec.resolve.graph import Terms
from crmspec.resolve.meanings import describe
from crmspec.resolve.registry import Condition, goal, rule
from crmspec.resolve.rules.events import EVENTS, PART_LEVEL
from crmspec.resolve.rules.references import AFI, EUR_SAM, NAM, PASSED_ON
from crmspec.resolve.term import Missing, Name

INCIDENTS = "operational.wrong_level|levels_crossed.*"
KINDS = {
    "wrong_level": "time at a wrong level",
    "levels_crossed": "levels crossed",
    "large_deviations": "other large deviations",
}

describe(f"{EVENTS}.risk", title="Risk from these events", symbol="N_e", unit="/h")
describe("operational.levels_crossed.*.collisions_per_level", title="Collisions per level crossed", symbol="C_t")
describe("operational.wrong_level_time", title="Time at a wrong level in all", symbol="t_{wl}", unit="h")


@goal
def operational_figures(t: Terms) -> Iterator[str]:
    if t.states("operational") and not t.has("vertical.total_risk"):
        yield "operational.risk"
        given = t.has("operational.risk") or t.has("operational.wrong_level_risk")
        if t.names("operational.wrong_level") and conventional(t, Name("")) and not given:
            yield "operational.wrong_level_time"


def conventional(t: Terms, at: Name) -> bool:
    return bool(t["operational.model"] == "conventional")


def _crossing_model(*models: str) -> Condition:
    return lambda t, at: conventional(t, at) and t["operational.crossing_model"] in models


@rule(f"{INCIDENTS}.no_intervention", equation="that of the operational section", reference=PASSED_ON)
@rule(
    f"{EVENTS}.flight_time",
    when=lambda t, at: not t.has(at / "reports"),
    equation="that of the operational section",
    reference=PASSED_ON,
)
def that_of_the_section(t: Terms, at: Name) -> Number:
    return t[f"operational.{t.name.last}"]


def climb_rate(t: Terms, event: Name) -> Number:
    rate: Number = t[event / "rate"]
    if np.any(rate > operational.MAX_CLIMB_RATE * (1 + 1e-9)):
        t.warn(f"{event} is faster than 4,000 ft/min, beyond which the model of a level crossed is not known to hold.")
    return rate


@rule(
    "operational.wrong_level.*.risk",
    when=conventional,
    equation=r"N_e = P_z(0) \frac{k t}{T} X_e",
    reference=f"{EUR_SAM}, equations 51 and 52",
)
def wrong_level(t: Terms, at: Name) -> Number:
    pz, count, duration, flight_time, exposure = t.all(
        "height_keeping.pz_same", at / "count", at / "duration", at / "flight_time", at / "exposure"
    )
    too_long = operational.wrong_level_time([(count, duration)]) > flight_time
    if np.ndim(too_long) == 0 and too_long:
        raise t.error(at, "lasts longer than the whole flight time. Check its count, its duration and the flight time.")
    return operational.wrong_level_risk(pz, count, duration, flight_time, exposure)


@rule("operational.wrong_level_time", equation=r"t_{wl} = \sum k t", reference=f"{EUR_SAM}, section 4.3.1.a")
def wrong_level_time(t: Terms, at: Name) -> Number:
    values = t.all(*(event / key for event in t.names(at / "wrong_level") for key in ("count", "duration")))
    return operational.wrong_level_time(zip(values[::2], values[1::2], strict=True))


@rule(
    "operational.levels_crossed.*.collisions_per_level",
    equation=r"C_t = \frac{2 \lambda_z}{\dot{z}_c} X_e",
    reference=f"{EUR_SAM}, equation 54; {NAM}, section 3.13",
)
def collisions_per_level(t: Terms, at: Name) -> Number:
    height, exposure = t.all("aircraft.height", at / "exposure")
    return operational.collisions_per_level(height, climb_rate(t, at), exposure)


@rule(
    "operational.levels_crossed.*.risk",
    when=_crossing_model("climb_rate", "level_flight"),
    equation=r"N_e = k C_t / T",
    reference=f"{EUR_SAM}, equations 53 and 55; {AFI}, equation 4.3",
)
def levels_crossed(t: Terms, at: Name) -> Number:
    return operational.levels_crossed_risk(*t.all(at / "count", at / "collisions_per_level", at / "flight_time"))


@rule(
    "operational.levels_crossed.*.risk",
    when=_crossing_model("per_level"),
    equation=r"N_e = 2 k C_t / T",
    reference=f"{NAM}, equation 10",
)
def levels_crossed_doubled(t: Terms, at: Name) -> Number:
    return operational.levels_crossed_risk_doubled(
        *t.all(at / "count", at / "collisions_per_level", at / "flight_time")
    )


def _has_kind(t: Terms, kind: str) -> bool:
    return bool(t.names(f"operational.{kind}")) or t.has(f"operational.{kind}_risk")


@rule(
    "operational.wrong_level_risk",
    when=lambda t, at: _has_kind(t, "wrong_level"),
    equation=r"N_{wl} = \sum N_e",
    reference=f"{EUR_SAM}, section 4.3.1",
)
@rule(
    "operational.levels_crossed_risk",
    when=lambda t, at: _has_kind(t, "levels_crossed"),
    equation=r"N_{lc} = \sum N_e",
    reference=f"{EUR_SAM}, section 4.3.1",
)
def sum_over_events(t: Terms, at: Name) -> Number:
    return t.sum(event / "risk" for event in t.names(t.name.removesuffix("_risk")))


def _require_coverage(t: Terms) -> None:
    """Raises Missing if a source of reports covers no flight time, because it then does not show zero events."""
    t.all(*(source / "covered_time" for source in t.names("operational.reports")))


def _has_partial_deviations(t: Terms) -> bool:
    """Whether the term is their risk, and `partial_deviations.py` derives it."""
    stated = t.has("operational.large_deviations") or t.names(PART_LEVEL)
    return t.name.last == "large_deviations_risk" and bool(stated)


def _has_evidence(t: Terms, at: Name) -> bool:
    """Whether the scenario names a source of reports, an event or a risk. An empty source shows zero events."""
    return bool(t.names("operational.reports") or t.names(PART_LEVEL)) or any(_has_kind(t, kind) for kind in KINDS)


@rule(
    f"operational.{'|'.join(f'{kind}_risk' for kind in KINDS)}",
    when=lambda t, at: _has_evidence(t, at) and not _has_partial_deviations(t),
    equation="none, since there is no such event",
    reference=f"{EUR_SAM}, section 4.3.3",
)
def no_such_event(t: Terms, at: Name) -> Number:
    kind = t.name.last.removesuffix("_risk")
    _require_coverage(t)
    t.assume(f"operational.{kind} holds no event, so the assessment assumes no risk from {KINDS[kind]}.")
    return 0.0


@rule("operational.risk", equation=r"N_{op} = N_{wl} + N_{lc} + N_{ld}", reference=f"{EUR_SAM}, equation 57")
def operational_risk(t: Terms, at: Name) -> Number:
    if not _has_evidence(t, at):
        raise Missing(*([at / kind for kind in KINDS] if t.states(at) else [at]))
    risk = t.sum(at / f"{kind}_risk" for kind in KINDS)
    _require_coverage(t)
    return risk
