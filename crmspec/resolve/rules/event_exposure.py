"""Which traffic an aircraft meets when it leaves its level."""

from collections.abc import Iterator

import numpy as np

from crmspec.model import density, operational
from crmspec.model.number import Number
from crmspec.resolve.caveat import Caveat, Worst
from crmspec.resolve.graph import Terms
from crmspec.resolve.meanings import describe
from crmspec.resolve.registry import caveats, rule
from crmspec.resolve.rules.density import DENSITY, SPEED_DIFFERENCE, is_counted, passing_speed, samples_in_use
from crmspec.resolve.rules.events import EVENTS, all_events
from crmspec.resolve.rules.flows import DIRECTIONS, has_flow, is_equivalent
from crmspec.resolve.rules.references import AFI, EUR_SAM, PASSED_ON, unpublished
from crmspec.resolve.rules.vertical import LEVEL_FLIGHT, VERTICAL, encounter, exposure_at, flows_of, py_of
from crmspec.resolve.term import Name

EXPOSURE = "operational.exposure"
EXPOSURE_FOR = Name("operational.exposure_for")
# A term of its own, so that `verify` can tell the results that this default moves from those that it does not.
_DEFAULT = "operational.default_exposure"

describe(_DEFAULT, title="Which traffic an event is exposed to, where the traffic is counted")
describe(f"{EVENTS}.exposure", title="Exposure of these events", symbol="X_e", unit="/h")
describe(f"{EXPOSURE_FOR}.same|opposite", title="Which traffic an event of this direction is exposed to")


def _traffic_is_counted(t: Terms, at: Name) -> bool:
    return any(is_counted(t, direction) for direction in DIRECTIONS)


@rule(
    _DEFAULT,
    when=_traffic_is_counted,
    equation="by density, since the traffic is counted",
    reference=unpublished("passings between levels do not show the traffic at a level"),
)
def default_for_counted_traffic(t: Terms, at: Name) -> str:
    t.assume(f"The traffic is counted from data, so {EXPOSURE} is by_density, which is crmspec's own method.")
    return "by_density"


@rule(EXPOSURE, when=_traffic_is_counted, equation="the default for counted traffic", reference=PASSED_ON)
def exposure_to_counted_traffic(t: Terms, at: Name) -> str:
    return str(t[_DEFAULT])


def _has_equivalent_frequency(t: Terms) -> bool:
    return any(is_equivalent(t, sample) for sample in samples_in_use(t))


@rule(
    f"{EXPOSURE_FOR}.same|opposite",
    equation="by direction, or by density if that direction has no passings",
    reference=unpublished("a direction with no passings may still have traffic"),
)
def exposure_for_a_direction(t: Terms, at: Name) -> str:
    flow = VERTICAL / t.name.last
    if _has_equivalent_frequency(t) or (has_flow(t, flow) and np.any(t[flow / "exposure"] > 0)):
        return "by_direction"
    t.assume(f"{flow} has no passings, so {flow.last}-direction events are exposed by_density, crmspec's own method.")
    return "by_density"


def _is_by_density(t: Terms, event: Name) -> bool:
    chosen, direction = t[EXPOSURE], t.get(event / "direction")
    return bool((t[EXPOSURE_FOR / direction] if chosen == "by_direction" and direction else chosen) == "by_density")


def _vertical_speed(t: Terms, event: Name) -> str:
    climbs = event.parent.last == "levels_crossed" and t["operational.crossing_model"] != "level_flight"
    return event / "rate" if climbs else LEVEL_FLIGHT


def _by_flow(t: Terms, flows: list[Name], vertical_speed: str) -> dict[str, Number]:
    if vertical_speed == LEVEL_FLIGHT:
        values = t.all(*(flow / "exposure" for flow in flows))
    else:
        values = [exposure_at(t, flow, vertical_speed) for flow in flows]
    return {flow.last: value for flow, value in zip(flows, values, strict=True)}


def _all_traffic(t: Terms, vertical_speed: str) -> Number:
    """X, in which no single overtaking decides ΔV."""
    flows, same = flows_of(t, VERTICAL), VERTICAL / "same"
    by_flow = _by_flow(t, flows, vertical_speed)
    if same in flows and passing_speed(t, "same") == SPEED_DIFFERENCE:
        pair = encounter(t, same, vertical_speed, SPEED_DIFFERENCE)
        by_flow["same"] = density.exposure_to_passings(t[py_of("same")], t[same / "frequency"], pair)
    return sum(by_flow.values(), 0.0)


@rule(
    f"{EVENTS}.exposure",
    when=_is_by_density,
    equation=r"X_e = 2 P_y(0) \rho_e u K + X_{cross}, \text{ and with no direction at least } X",
    reference=unpublished("an aircraft at a wrong level passes ρ u others in an hour"),
)
def exposure_by_density(t: Terms, at: Name) -> Number:
    stated, vertical_speed = t.get(at / "direction"), _vertical_speed(t, at)
    direction = stated or "same"
    if direction == "same" and t.get(SPEED_DIFFERENCE) is None:
        if stated:
            t.warn(f"{at} is same-direction, and {SPEED_DIFFERENCE} is not known, so it is exposed to all traffic.")
        return _all_traffic(t, vertical_speed)
    crossings = [flow for flow in flows_of(t, VERTICAL) if flow.last == "crossing"]
    pair = encounter(t, VERTICAL / direction, vertical_speed, SPEED_DIFFERENCE if direction == "same" else None)
    py, aircraft_per_mile = t.all(py_of(direction), DENSITY)
    met = density.exposure(py, aircraft_per_mile, pair, _by_flow(t, crossings, vertical_speed).get("crossing", 0.0))
    if stated and not _has_equivalent_frequency(t):
        return met
    return operational.worst([met, _all_traffic(t, vertical_speed)])


_BY_DIRECTION = r" \text{ of its direction and crossings, or else of all traffic}"


@rule(
    "operational.levels_crossed.*.exposure",
    when=lambda t, at: _vertical_speed(t, at) != LEVEL_FLIGHT,
    equation=r"X_e = X(\dot{z}_c)" + _BY_DIRECTION,
    reference=f"{EUR_SAM}, equation 53",
)
@rule(
    f"{EVENTS}.exposure",
    when=lambda t, at: _vertical_speed(t, at) == LEVEL_FLIGHT,
    equation=r"X_e = X(\dot{z})" + _BY_DIRECTION,
    reference=f"{EUR_SAM}, equation 51; {AFI}, equation 4.3",
)
def exposure_by_passings(t: Terms, at: Name) -> Number:
    by_flow, direction = _by_flow(t, flows_of(t, VERTICAL), _vertical_speed(t, at)), t.get(at / "direction")
    if direction is not None and t[EXPOSURE] != "pooled":
        if not _has_equivalent_frequency(t):
            return operational.exposure_in_direction(by_flow[direction], by_flow.get("crossing", 0.0))
        t.assume("An equivalent frequency does not separate the directions, so every event is exposed to all of it.")
    return sum(by_flow.values(), 0.0)


@caveats
def exposure_by_direction(t: Terms) -> Iterator[Caveat]:
    if all_events(t) and t[EXPOSURE] == "by_direction":
        yield Caveat(
            "exposure-by-direction",
            "Each event is exposed only to the passings of its direction between adjacent levels, though the traffic "
            "at the wrong level itself may be denser.",
            f"Set {EXPOSURE} to by_density, or count the traffic from a sample.",
            (Worst(EXPOSURE, choice="by_density"),),
        )
