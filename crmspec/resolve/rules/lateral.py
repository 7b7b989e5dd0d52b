"""The lateral risk of parallel routes."""

import numpy as np

from crmspec.model import aircraft_overlap, exposure, reich
from crmspec.model.distributions import is_centred
from crmspec.model.number import Number
from crmspec.resolve.graph import Terms
from crmspec.resolve.meanings import describe
from crmspec.resolve.registry import rule
from crmspec.resolve.rules.factors import derived_by, unrecorded
from crmspec.resolve.rules.flows import DIRECTIONS, closing_speed, frequency_from_occupancy, has_flow
from crmspec.resolve.rules.references import EUR_SAM, PASSED_ON, unpublished
from crmspec.resolve.rules.steady_flow import flowing_route_pairs, routes_of
from crmspec.resolve.rules.vertical import BOX_BRACKET, BOX_FACTOR, OVERLAP_END_RATE
from crmspec.resolve.term import Missing, Name

_PAIRS = Name("lateral.route_pairs")
_FLOW_RISK = "lateral.route_pairs.*.same|opposite.risk"
_FLOW_EQUATION = r"N_{pair} = 2 P_z(0) P_y(S_y) n K"

describe("lateral.same|opposite.kinematic_factor", title="Kinematic factor", symbol="K")
describe(
    _FLOW_RISK,
    title="Risk of one pair of routes and direction",
    symbol="N_{pair}",
    unit="/h",
)


def route_pairs(t: Terms) -> list[Name]:
    """The pairs that are listed or counted, and those that a steady flow adds."""
    listed = t.names(_PAIRS)
    known = [set(routes_of(t, pair)) for pair in listed]
    return listed + [_PAIRS / "/".join(pair) for pair in flowing_route_pairs(t) if set(pair) not in known]


@rule(
    "lateral.route_pairs.*.spacing",
    equation=r"S_y = |y_A - y_B|",
    reference=unpublished("the distance between the routes' offsets"),
)
def spacing(t: Terms, at: Name) -> Number:
    first, second = t.all(*(f"airspace.routes.{route}.offset" for route in routes_of(t, at)))
    if np.any(first == second):
        raise t.error(at, "its two routes have the same offset. Correct one in airspace.routes.")
    return exposure.route_spacing(first, second)


@rule(
    "lateral.route_pairs.*.py",
    equation=r"P_y(S_y) = P(|S_y + Y_1 - Y_2| \leq \lambda_y)",
    reference=f"{EUR_SAM}, equation 10",
)
def lateral_overlap(t: Terms, at: Name) -> Number:
    deviation, apart, wingspan = t.all("lateral.deviation", at / "spacing", "aircraft.wingspan")
    return aircraft_overlap.lateral_overlap(deviation, apart, wingspan)


def _flies_offsets(t: Terms, at: Name) -> bool:
    return not t.has(at.parent / "py") and t.has("lateral.deviation") and not is_centred(t["lateral.deviation"])


@rule(
    "lateral.route_pairs.*.opposite.py",
    when=_flies_offsets,
    equation=r"P_y(S_y) = P(|\pm S_y + Y_1 + Y_2| \leq \lambda_y), \text{ on its side or else the worse}",
    reference=unpublished("each offset is to the right of the aircraft's track"),
)
def overlap_with_offsets(t: Terms, at: Name) -> Number:
    deviation, apart, wingspan = t.all("lateral.deviation", at.parent / "spacing", "aircraft.wingspan")
    side = t.get(at.parent / "side")
    if side is None:
        t.assume(f"{at.parent} does not say on which side opposite traffic passes, so the worse side is taken.")
    return aircraft_overlap.opposite_lateral_overlap(deviation, apart, wingspan, side)


@rule("lateral.route_pairs.*.same|opposite.py", equation="that of the pair of routes", reference=PASSED_ON)
def overlap_of_the_pair(t: Terms, at: Name) -> Number:
    return t[at.parent / "py"]


def _encounter(t: Terms, flow: Name) -> reich.Encounter:
    sizes = ("aircraft.length", "aircraft.wingspan", "aircraft.height")
    speeds = (closing_speed(flow), "lateral.relative_speed.across", "lateral.relative_speed.vertical")
    return reich.Encounter(*t.all(*sizes, *speeds))


@rule("lateral.same|opposite.kinematic_factor", equation=BOX_FACTOR, reference=f"{EUR_SAM}, equation 1")
def kinematic_factor(t: Terms, at: Name) -> Number:
    return reich.kinematic_factor(_encounter(t, at))


def _factors(t: Terms, flow: Name) -> list[Number]:
    return t.all("height_keeping.pz_same", flow / "py", flow / "frequency", f"lateral.{flow.last}.kinematic_factor")


def _is_stated_as_occupancy(t: Terms, at: Name) -> bool:
    """False where n or K is given or comes from another rule, because that value then takes priority."""
    from_occupancy = derived_by(t, at / "frequency", frequency_from_occupancy)
    return from_occupancy and derived_by(t, f"lateral.{at.last}.kinematic_factor", kinematic_factor)


@rule(
    _FLOW_RISK,
    when=_is_stated_as_occupancy,
    equation=_FLOW_EQUATION,
    reference=f"{EUR_SAM}, equation 1",
    source_form=(r"N_{ay} = P_z(0) \sum P_y(S_y) \frac{\lambda_x}{S_x} E " + OVERLAP_END_RATE,),
)
def risk_from_occupancy(t: Terms, at: Name) -> Number:
    (pz, py, _, _), inputs = _factors(t, at), unrecorded(t)
    flow = (py, inputs[at / "occupancy"], _encounter(inputs, at))
    return reich.lateral_risk(pz, inputs["airspace.occupancy_window"], [flow])


@rule(
    _FLOW_RISK,
    equation=_FLOW_EQUATION,
    reference=f"{EUR_SAM}, equation 1, with a frequency",
    source_form=(r"N_{ay} = 2 P_z(0) \sum P_y(S_y) n " + BOX_BRACKET,),
)
def risk_from_frequency(t: Terms, at: Name) -> Number:
    return reich.lateral_risk_from_frequency(*_factors(t, at))


@rule("lateral.risk", equation=r"N_{ay} = \sum N_{pair}", reference=f"{EUR_SAM}, equation 22")
def lateral_risk(t: Terms, at: Name) -> Number:
    possible = [pair / direction for pair in route_pairs(t) for direction in DIRECTIONS]
    flows = [flow for flow in possible if has_flow(t, flow)]
    if not flows:
        raise Missing(_PAIRS)
    risk: Number = t.sum(flow / "risk" for flow in flows)
    if left_out := [flow.removeprefix(f"{_PAIRS}.") for flow in possible if flow not in flows]:
        t.assume(f"These lateral flows are left out, so they are assumed to have no traffic: {', '.join(left_out)}.")
    routes = len(t.names("airspace.routes"))
    if len(possible) < routes * (routes - 1):
        t.assume("A pair of routes that lateral.route_pairs leaves out is taken to add no lateral risk.")
    return risk
