"""Traffic on crossing routes, flow by flow and in sum."""

import numpy as np

from crmspec.model import crossing, exposure
from crmspec.model.number import Number
from crmspec.resolve.graph import Terms
from crmspec.resolve.registry import describe, rule
from crmspec.resolve.rules.flows import SAMPLES, each, from_clusters
from crmspec.resolve.rules.references import AFI, EUR_SAM
from crmspec.resolve.term import Name
from crmspec.units import FEET_PER_NM

_CROSSINGS = each(SAMPLES, "crossing")
_FLOWS = each(_CROSSINGS, "flows.*")
_SAME_TRACK_DEGREES = 5

describe("aircraft.diameter", title="Diameter of the cylinder that holds an aircraft", symbol=r"\lambda_h", unit="ft")
describe(*each(_FLOWS, "relative_speed"), title="Relative speed", symbol="V_{rel}", unit="kt")
describe(*each(_CROSSINGS, "frequency"), title="Frequency of horizontal overlap at crossings", symbol="n_c", unit="/h")
describe(*each(_CROSSINGS, "relative_speed"), title="Mean relative speed at crossings", symbol="V_c", unit="kt")
describe(*each(_CROSSINGS, "pairs"), title="Crossing pairs in all", symbol="N_{pairs}")
describe(*each(_CROSSINGS, "proximities"), title="Crossing proximities in all", symbol="N_{prox}")


@rule("aircraft.diameter", equation=r"\lambda_h = \max(\lambda_x, \lambda_y)")
def diameter(t: Terms, at: Name) -> Number:
    return np.maximum(*t.all(at / "length", at / "wingspan"))


@rule(*each(_FLOWS, "speed"), equation="the mean ground speed, for want of its own")
def speed_of_all(t: Terms, at: Name) -> Number:
    speed: Number = t["aircraft.speed"]
    t.assume("A crossing flow with no speed of its own flies at the mean ground speed.")
    return speed


@rule(*each(_CROSSINGS, "flights"), equation="the flights of the sample")
def flights_of_the_sample(t: Terms, at: Name) -> Number:
    return t[at.parent / "flights"]


@rule(*each(_FLOWS, "relative_speed"), equation=r"V_{rel} = \sqrt{V^2 + V_2^2 - 2 V V_2 \cos \theta}")
def relative_speed(t: Terms, at: Name) -> Number:
    speed, other, angle = t.all("aircraft.speed", at / "speed", at / "angle")
    if np.any(np.abs(angle - 90) > 90 - _SAME_TRACK_DEGREES):
        t.warn(f"{at} lies within 5° of the same track, where the crossing model is weak. Count it as passings.")
    return crossing.relative_speed(speed, other, angle)


@rule(
    *each(_FLOWS, "ph"),
    equation=r"P_h(\theta) = \frac{\pi \lambda_h^2 h(0)}{\iint_{r \leq S_h} h}",
    reference=f"{EUR_SAM}; h is the normal density of the two aircraft's relative position",
)
def horizontal_overlap(t: Terms, at: Name) -> Number:
    angle, size, radius, track_sd = t.all(
        at / "angle", "aircraft.diameter", "vertical.crossing.radius", "vertical.crossing.track_sd"
    )
    return crossing.horizontal_overlap(angle, size / FEET_PER_NM, radius, track_sd)


@rule(
    *each(_FLOWS, "occupancy"),
    when=lambda t, at: t.has(at / "pairs") and t.has(at / "proximate_time"),
    equation=r"E(\theta) = \frac{2 N_{pairs}}{N_c} \min(1, t_{prox} / t_{flight})",
    reference=EUR_SAM,
)
def occupancy_for_part_of_a_flight(t: Terms, at: Name) -> Number:
    whole = at.parent.parent
    pairs, flights, near, flying = t.all(
        at / "pairs", whole / "flights", at / "proximate_time", whole / "mean_flight_time"
    )
    return exposure.occupancy_from_pairs(pairs, flights) * np.minimum(1.0, near / flying)


@rule(*each(_FLOWS, "occupancy"), when="pairs", equation=r"E(\theta) = 2 N_{pairs} / N_c", reference=EUR_SAM)
def occupancy(t: Terms, at: Name) -> Number:
    return exposure.occupancy_from_pairs(*t.all(at / "pairs", at.parent.parent / "flights"))


@rule(
    *each(_FLOWS, "frequency"),
    when="proximities",
    equation=r"n(\theta) = \frac{N_{prox}}{T_s} \frac{\lambda_h}{r_p}",
    reference=AFI,
)
def frequency_from_proximities(t: Terms, at: Name) -> Number:
    count, flight_time, size, proximity = t.all(
        at / "proximities", at.parent.parent.parent / "flight_time", "aircraft.diameter", "vertical.crossing.proximity"
    )
    return crossing.frequency_from_proximities(count, flight_time, size / FEET_PER_NM, proximity)


@rule(
    *each(_FLOWS, "frequency"),
    equation=r"n(\theta) = \frac{P_h(\theta) E(\theta) V_{rel}}{\pi \lambda_h}",
    reference=EUR_SAM,
)
def frequency_from_occupancy(t: Terms, at: Name) -> Number:
    ph, occupied, relative, size = t.all(at / "ph", at / "occupancy", at / "relative_speed", "aircraft.diameter")
    return crossing.frequency_from_occupancy(ph, occupied, relative, size / FEET_PER_NM)


def _has_own_flows(t: Terms, at: Name) -> bool:
    return t.has(at / "flows") and not from_clusters(t, at.parent)


@rule(*each(_CROSSINGS, "frequency"), when=_has_own_flows, equation=r"n_c = \sum n(\theta)")
def total_frequency(t: Terms, at: Name) -> Number:
    return t.sum(flow / "frequency" for flow in t.names(at / "flows"))


def mean_relative_speed(frequencies: list[Number], speeds: list[Number]) -> Number:
    """The harmonic mean, with which one kinematic factor gives exactly the sum over the flows."""
    # The tiny addend gives flows that are all empty equal weights.
    return 1 / exposure.weighted_mean([1 / speed for speed in speeds], [n + 1e-300 for n in frequencies])


@rule(*each(_CROSSINGS, "relative_speed"), when=_has_own_flows, equation=r"V_c = n_c / \sum \frac{n(\theta)}{V_{rel}}")
def overall_relative_speed(t: Terms, at: Name) -> Number:
    values = t.all(*(flow / part for flow in t.names(at / "flows") for part in ("frequency", "relative_speed")))
    return mean_relative_speed(values[::2], values[1::2])


def _all_flows_counted(t: Terms, at: Name) -> bool:
    flows = t.names(at / "flows")
    return bool(flows) and all(t.has(flow / t.name.last) for flow in flows)


@rule(*each(_CROSSINGS, "pairs|proximities"), when=_all_flows_counted, equation="the sum over the flows")
def total_count(t: Terms, at: Name) -> Number:
    return t.sum(flow / t.name.last for flow in t.names(at / "flows"))
