"""Traffic on crossing routes, flow by flow and in sum."""

from collections.abc import Iterator

from crmspec.model import crossing, exposure
from crmspec.model.number import Number
from crmspec.resolve.caveat import Caveat, caveat_id
from crmspec.resolve.graph import Terms
from crmspec.resolve.meanings import describe
from crmspec.resolve.registry import caveats, rule
from crmspec.resolve.rules.flows import SAMPLES, each, from_clusters
from crmspec.resolve.rules.references import AFI, EUR_SAM, PASSED_ON, unpublished
from crmspec.resolve.term import Name

_CROSSINGS = each(SAMPLES, "crossing")
_FLOWS = each(_CROSSINGS, "flows.*")
_SAME_TRACK_DEGREES = 5

describe("aircraft.diameter", title="Diameter of the cylinder that holds an aircraft", symbol=r"\lambda_h", unit="ft")
describe(*each(_FLOWS, "relative_speed"), title="Relative speed", symbol="V_{rel}", unit="kt")
describe(*each(_CROSSINGS, "frequency"), title="Frequency of horizontal overlap at crossings", symbol="n_c", unit="/h")
describe(*each(_CROSSINGS, "relative_speed"), title="Mean relative speed at crossings", symbol="V_c", unit="kt")
describe(*each(_CROSSINGS, "pairs"), title="Crossing pairs in all", symbol="N_{pairs}")
describe(*each(_CROSSINGS, "proximities"), title="Crossing proximities in all", symbol="N_{prox}")


@rule("aircraft.diameter", equation=r"\lambda_h = \max(\lambda_x, \lambda_y)", reference=f"{EUR_SAM}, section 4.2.1")
def diameter(t: Terms, at: Name) -> Number:
    return crossing.cylinder_diameter(*t.all(at / "length", at / "wingspan"))


@rule(*each(_FLOWS, "speed"), equation="the mean ground speed, because the flow states none", reference=PASSED_ON)
def mean_ground_speed(t: Terms, at: Name) -> Number:
    speed: Number = t["aircraft.speed"]
    t.assume("A crossing flow with no speed of its own flies at the mean ground speed.")
    return speed


@rule(*each(_CROSSINGS, "flights"), equation="the flights of the sample", reference=PASSED_ON)
def flights_of_the_sample(t: Terms, at: Name) -> Number:
    return t[at.parent / "flights"]


@rule(
    *each(_FLOWS, "relative_speed"),
    equation=r"V_{rel} = \sqrt{V^2 + V_2^2 - 2 V V_2 \cos \theta}",
    reference=f"{EUR_SAM}, equation 25",
)
def relative_speed(t: Terms, at: Name) -> Number:
    speed, other, angle = t.all("aircraft.speed", at / "speed", at / "angle")
    return crossing.relative_speed(speed, other, angle)


@caveats
def nearly_the_same_track(t: Terms) -> Iterator[Caveat]:
    """Aircraft on one track overlap laterally far more often than the crossing model allows."""
    for sample in (Name("vertical"), *t.names("vertical.centres")):
        for flow in t.names(sample / "crossing.flows"):
            angle = t.graph.value(flow / "angle")
            if angle is not None and abs(angle - 90) > 90 - _SAME_TRACK_DEGREES and t.graph.value(flow / "frequency"):
                reason = f"{flow} lies within 5° of the same track, where the crossing model can give too little risk."
                name = caveat_id("same-track", flow.removeprefix("vertical."))
                yield Caveat(name, reason, "Count it as passings.", touches=(flow / "frequency",))


@rule(
    *each(_FLOWS, "ph"),
    equation=r"P_h(\theta) = \frac{\pi \lambda_h^2 h(0)}{\iint_{r \leq S_h} h}",
    reference=f"{EUR_SAM}, equation 37; h is the normal density of relative position",
)
def horizontal_overlap(t: Terms, at: Name) -> Number:
    angle, size, radius, track_sd = t.all(
        at / "angle", "aircraft.diameter", "vertical.crossing.radius", "vertical.crossing.track_sd"
    )
    return crossing.horizontal_overlap(angle, size, radius, track_sd)


@rule(
    *each(_FLOWS, "occupancy"),
    when=lambda t, at: t.has(at / "pairs") and t.has(at / "proximate_time"),
    equation=r"E(\theta) = \frac{2 N_{pairs}}{N_c} \min(1, t_{prox} / t_{flight})",
    reference=f"{EUR_SAM}, equation 50",
)
def occupancy_while_proximate(t: Terms, at: Name) -> Number:
    crossings = at.parent.parent
    return crossing.occupancy_while_proximate(
        *t.all(at / "pairs", crossings / "flights", at / "proximate_time", crossings / "mean_flight_time")
    )


@rule(
    *each(_FLOWS, "occupancy"),
    when="pairs",
    equation=r"E(\theta) = 2 N_{pairs} / N_c",
    reference=f"{EUR_SAM}, equation 50",
)
def occupancy(t: Terms, at: Name) -> Number:
    return exposure.occupancy_from_pairs(*t.all(at / "pairs", at.parent.parent / "flights"))


@rule(
    *each(_FLOWS, "frequency"),
    when="proximities",
    equation=r"n(\theta) = \frac{N_{prox}}{T_s} \frac{\lambda_h}{r_p}",
    reference=f"{AFI}, section 3.4.2.3",
)
def frequency_from_proximities(t: Terms, at: Name) -> Number:
    count, flight_time, size, proximity = t.all(
        at / "proximities", at.parent.parent.parent / "flight_time", "aircraft.diameter", "vertical.crossing.proximity"
    )
    return crossing.frequency_from_proximities(count, flight_time, size, proximity)


@rule(
    *each(_FLOWS, "frequency"),
    equation=r"n(\theta) = \frac{P_h(\theta) E(\theta) V_{rel}}{\pi \lambda_h}",
    reference=f"{EUR_SAM}, equation 24, as a frequency",
)
def frequency_from_occupancy(t: Terms, at: Name) -> Number:
    ph, occupied, relative, size = t.all(at / "ph", at / "occupancy", at / "relative_speed", "aircraft.diameter")
    return crossing.frequency_from_occupancy(ph, occupied, relative, size)


def _lists_flows(t: Terms, at: Name) -> bool:
    return t.has(at / "flows") and not from_clusters(t, at.parent)


@rule(
    *each(_CROSSINGS, "frequency"),
    when=_lists_flows,
    equation=r"n_c = \sum n(\theta)",
    reference=f"{AFI}, equation 3.4",
)
def total_frequency(t: Terms, at: Name) -> Number:
    return t.sum(flow / "frequency" for flow in t.names(at / "flows"))


@rule(
    *each(_CROSSINGS, "relative_speed"),
    when=_lists_flows,
    equation=r"V_c = n_c / \sum \frac{n(\theta)}{V_{rel}}",
    reference=unpublished("the mean that keeps the sum of the flows' risks"),
)
def overall_relative_speed(t: Terms, at: Name) -> Number:
    values = t.all(*(flow / key for flow in t.names(at / "flows") for key in ("frequency", "relative_speed")))
    return crossing.mean_relative_speed(values[::2], values[1::2])


def _all_flows_counted(t: Terms, at: Name) -> bool:
    flows = t.names(at / "flows")
    return bool(flows) and all(t.has(flow / t.name.last) for flow in flows)


@rule(
    *each(_CROSSINGS, "pairs|proximities"),
    when=_all_flows_counted,
    equation="the sum over the flows",
    reference=unpublished("a total for display"),
)
def total_count(t: Terms, at: Name) -> Number:
    return t.sum(flow / t.name.last for flow in t.names(at / "flows"))
