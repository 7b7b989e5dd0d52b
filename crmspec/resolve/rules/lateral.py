"""The lateral risk of parallel routes."""

from functools import reduce

import numpy as np

from crmspec.model import exposure
from crmspec.model.distributions import is_centred
from crmspec.model.number import Number
from crmspec.model.overlap import overlap
from crmspec.resolve.graph import Terms
from crmspec.resolve.registry import describe, rule
from crmspec.resolve.rules.flows import DIRECTIONS, closing_speed, has_flow
from crmspec.resolve.rules.references import EUR_SAM
from crmspec.resolve.rules.steady_flow import flowing_route_pairs, routes_of
from crmspec.resolve.rules.vertical import BOX_FACTOR, ZERO_PROVES_LITTLE
from crmspec.resolve.term import Missing, Name
from crmspec.units import FEET_PER_NM

_PAIRS = Name("lateral.route_pairs")

describe("lateral.same|opposite.kinematic_factor", title="Kinematic factor", symbol="K")
describe(
    "lateral.route_pairs.*.same|opposite.risk",
    title="Risk of one pair of routes and direction",
    symbol="N_{pair}",
    unit="/h",
)


def route_pairs(t: Terms) -> list[Name]:
    """The pairs that are listed or counted, and those that a steady flow adds."""
    listed = t.names(_PAIRS)
    known = [set(routes_of(t, pair)) for pair in listed]
    return listed + [_PAIRS / "/".join(pair) for pair in flowing_route_pairs(t) if set(pair) not in known]


@rule("lateral.route_pairs.*.spacing", equation=r"S_y = |y_A - y_B|")
def spacing(t: Terms, at: Name) -> Number:
    first, second = t.all(*(f"airspace.routes.{route}.offset" for route in routes_of(t, at)))
    if np.any(first == second):
        raise t.error(at, "its two routes have the same offset. Correct one in airspace.routes.")
    return np.abs(first - second)


@rule("lateral.route_pairs.*.py", equation=r"P_y(S_y) = P(|S_y + Y_1 - Y_2| \leq \lambda_y)", reference=EUR_SAM)
def lateral_overlap(t: Terms, at: Name) -> Number:
    deviation, apart, wingspan = t.all("lateral.deviation", at / "spacing", "aircraft.wingspan")
    return overlap(deviation, apart, wingspan / FEET_PER_NM)


def _flies_offsets(t: Terms, at: Name) -> bool:
    return not t.has(at.parent / "py") and t.has("lateral.deviation") and not is_centred(t["lateral.deviation"])


@rule(
    "lateral.route_pairs.*.opposite.py",
    when=_flies_offsets,
    equation=r"P_y(S_y) = P(|\pm S_y + Y_1 + Y_2| \leq \lambda_y)",
    reference="each offset lies to the right of the aircraft's own track",
)
def overlap_with_offsets(t: Terms, at: Name) -> Number:
    deviation, apart, wingspan = t.all("lateral.deviation", at.parent / "spacing", "aircraft.wingspan")
    side = t.get(at.parent / "side")
    if side is None:
        t.assume(f"{at.parent} does not say on which side opposite traffic passes, so the worse side is taken.")
    # Offsets to the right close the gap to traffic that passes on the right.
    signs = {"right": [-1], "left": [1], None: [-1, 1]}[side]
    return reduce(np.maximum, [overlap(deviation, s * apart, wingspan / FEET_PER_NM, opposite=True) for s in signs])


@rule("lateral.route_pairs.*.same|opposite.py", equation="that of the pair of routes")
def overlap_of_the_pair(t: Terms, at: Name) -> Number:
    return t[at.parent / "py"]


@rule("lateral.same|opposite.kinematic_factor", equation=BOX_FACTOR, reference=EUR_SAM)
def kinematic_factor(t: Terms, at: Name) -> Number:
    sizes = ("aircraft.length", "aircraft.wingspan", "aircraft.height")
    speeds = (closing_speed(at), "lateral.relative_speed.across", "lateral.relative_speed.vertical")
    return exposure.kinematic_factor(*t.all(*sizes, *speeds))


@rule("lateral.route_pairs.*.same|opposite.risk", equation=r"N_{pair} = 2 P_z(0) P_y(S_y) n K", reference=EUR_SAM)
def risk_of_a_flow(t: Terms, at: Name) -> Number:
    pz, *rest = t.all("height_keeping.pz_same", at / "py", at / "frequency", f"lateral.{at.last}.kinematic_factor")
    return pz * exposure.exposure(*rest)


@rule("lateral.risk", equation=r"N_{ay} = \sum N_{pair}", reference=EUR_SAM)
def lateral_risk(t: Terms, at: Name) -> Number:
    possible = [pair / direction for pair in route_pairs(t) for direction in DIRECTIONS]
    flows = [flow for flow in possible if has_flow(t, flow)]
    if not flows:
        raise Missing(_PAIRS)
    risk: Number = t.sum(flow / "risk" for flow in flows)
    if np.all(risk == 0):
        t.warn(f"No lateral passing is counted, so the lateral risk comes out as 0. {ZERO_PROVES_LITTLE}")
    if left_out := [flow.removeprefix(f"{_PAIRS}.") for flow in possible if flow not in flows]:
        t.assume(f"These lateral flows are left out, so there is taken to be none: {', '.join(left_out)}.")
    routes = len(t.names("airspace.routes"))
    if len(possible) < routes * (routes - 1):
        t.assume("A pair of routes that lateral.route_pairs leaves out is taken to add no lateral risk.")
    return risk
