"""Vertical exposure, and the technical and total vertical risks."""

from collections.abc import Iterator

import numpy as np

from crmspec.model import crossing, exposure
from crmspec.model.distributions import is_centred
from crmspec.model.number import Number
from crmspec.model.overlap import overlap
from crmspec.resolve.graph import Terms
from crmspec.resolve.registry import describe, goal, rule
from crmspec.resolve.rules.flows import DIRECTIONS, SAMPLES, closing_speed, each, has_flow
from crmspec.resolve.rules.references import AFI, DOC_9574, EUR_SAM
from crmspec.resolve.term import Missing, Name
from crmspec.units import FEET_PER_NM

VERTICAL = Name("vertical")
FLOWS = (*DIRECTIONS, "crossing")
ZERO_PROVES_LITTLE = "That does not show that there is none: use a larger sample, or a steady flow."
LEVEL_FLIGHT = "vertical.relative_speed.vertical"
_TRAFFIC = {"same": "same-direction", "opposite": "opposite-direction", "crossing": "crossing"}

describe("vertical.opposite.py", title="Probability of lateral overlap, opposite directions", symbol="P_{y,opp}(0)")
describe("vertical.same|opposite|crossing.kinematic_factor", title="Kinematic factor", symbol="K")
for _flow, _symbol in zip(FLOWS, ("X_{same}", "X_{opp}", "X_{cross}"), strict=True):
    describe(
        *each(SAMPLES, f"{_flow}.exposure"), title=f"Exposure to {_TRAFFIC[_flow]} traffic", symbol=_symbol, unit="/h"
    )
describe(
    *each(SAMPLES, "exposure"),
    title="Exposure: the risk if aircraft always overlapped vertically",
    symbol="X",
    unit="/h",
)
describe(
    "vertical.operational_allowance",
    title="What the total target leaves for operational risk",
    symbol="N_{allow}",
    unit="/h",
)


@goal
def vertical_figures(t: Terms) -> Iterator[str]:
    if t.states("vertical"):
        yield from ("vertical.equivalent_frequency", "vertical.operational_allowance")
        yield from ("vertical.crossing.pairs", "vertical.crossing.proximities")


def py_of(direction: str) -> str:
    return "vertical.py_same" if direction == "same" else "vertical.opposite.py"


@rule("vertical.py_same", when="track_keeping", equation=r"P_y(0) = P(|Y_1 - Y_2| \leq \lambda_y)", reference=AFI)
def py_same(t: Terms, at: Name) -> Number:
    deviation, wingspan = t.all(at / "track_keeping", "aircraft.wingspan")
    return overlap(deviation, 0.0, wingspan / FEET_PER_NM)


def _flies_offsets(t: Terms, at: Name) -> bool:
    return (
        not t.has("vertical.py_same")
        and t.has("vertical.track_keeping")
        and not is_centred(t["vertical.track_keeping"])
    )


@rule("vertical.opposite.py", when=_flies_offsets, equation=r"P_{y,opp}(0) = P(|Y_1 + Y_2| \leq \lambda_y)")
def py_with_offsets(t: Terms, at: Name) -> Number:
    deviation, wingspan = t.all("vertical.track_keeping", "aircraft.wingspan")
    return overlap(deviation, 0.0, wingspan / FEET_PER_NM, opposite=True)


@rule("vertical.opposite.py", equation="the same as for same-direction traffic")
def py_without_offsets(t: Terms, at: Name) -> Number:
    return t["vertical.py_same"]


def kinematic_factor_at(t: Terms, flow: Name, vertical_speed: str) -> Number:
    """K of a vertical flow, where the relative vertical speed is the term `vertical_speed`."""
    if flow.last == "crossing":
        sizes = t.all("aircraft.diameter", "aircraft.height", flow / "relative_speed", vertical_speed)
        return crossing.kinematic_factor(*sizes)
    plan = ["aircraft.diameter"] * 2 if t["vertical.body"] == "cylinder" else ["aircraft.length", "aircraft.wingspan"]
    speeds = (closing_speed(flow), "vertical.relative_speed.across", vertical_speed)
    return exposure.kinematic_factor(*t.all(*plan, "aircraft.height", *speeds))


def exposure_at(t: Terms, flow: Name, vertical_speed: str) -> Number:
    """X of a vertical flow that is there, at any relative vertical speed."""
    frequency, *py = t.all(flow / "frequency", *([] if flow.last == "crossing" else [py_of(flow.last)]))
    return exposure.exposure(py[0] if py else 1.0, frequency, kinematic_factor_at(t, flow, vertical_speed))


@rule(
    "vertical.same|opposite.kinematic_factor",
    when=lambda t, at: t["vertical.body"] == "cylinder",
    equation=r"K = 1 + \frac{\dot{y}}{u} + \frac{\lambda_h}{\lambda_z} \frac{\dot{z}}{u}",
    reference=AFI,
)
@rule(
    "vertical.crossing.kinematic_factor",
    equation=r"K = 1 + \frac{\pi}{4} \frac{\lambda_h}{\lambda_z} \frac{\dot{z}}{V_c}",
    reference=EUR_SAM,
)
def kinematic_factor(t: Terms, at: Name) -> Number:
    return kinematic_factor_at(t, at, LEVEL_FLIGHT)


BOX_FACTOR = r"K = 1 + \frac{\lambda_x}{\lambda_y} \frac{\dot{y}}{u} + \frac{\lambda_x}{\lambda_z} \frac{\dot{z}}{u}"
rule("vertical.same|opposite.kinematic_factor", equation=BOX_FACTOR, reference=EUR_SAM)(kinematic_factor)


@rule(
    *each(SAMPLES, "same|opposite.exposure"), when=has_flow, equation=r"X_{same}, X_{opp} = 2 P_y(0) n K", reference=AFI
)
def passing_exposure(t: Terms, at: Name) -> Number:
    return exposure.exposure(*t.all(py_of(at.last), at / "frequency", VERTICAL / at.last / "kinematic_factor"))


@rule("vertical.crossing.exposure", when=has_flow, equation=r"X_{cross} = 2 n_c K", reference=EUR_SAM)
def crossing_exposure(t: Terms, at: Name) -> Number:
    return exposure.exposure(1.0, *t.all(at / "frequency", at / "kinematic_factor"))


@rule("vertical.centres.*.crossing.exposure", when=has_flow, equation=r"X_{cross} = 2 n_c K", reference=EUR_SAM)
def crossing_exposure_of_a_centre(t: Terms, at: Name) -> Number:
    return exposure_at(t, at, LEVEL_FLIGHT)


def flows_of(t: Terms, sample: Name) -> list[Name]:
    """The flows that a sample has. With none at all, it cannot be assessed."""
    if flows := [sample / flow for flow in FLOWS if has_flow(t, sample / flow)]:
        return flows
    raise Missing(*(sample / flow for flow in DIRECTIONS))


@rule(*each(SAMPLES, "exposure"), equation=r"X = X_{same} + X_{opp} + X_{cross}")
def total_exposure(t: Terms, at: Name) -> Number:
    flows = flows_of(t, at)
    total: Number = t.sum(flow / "exposure" for flow in flows)
    if at == VERTICAL and np.all(total == 0):
        t.warn(f"No vertical passing is counted, so every vertical risk comes out as 0. {ZERO_PROVES_LITTLE}")
    for flow in FLOWS:
        if at / flow not in flows and not t.has(at / "equivalent_frequency"):
            t.assume(f"{at / flow} holds no traffic, so there is taken to be no {_TRAFFIC[flow]} traffic.")
    return total


@rule(*each(SAMPLES, "equivalent_frequency"), equation=r"n_{eq} = \frac{X}{2 P_y(0) K_{opp}}", reference=DOC_9574)
def equivalent_frequency(t: Terms, at: Name) -> Number:
    total, py, factor = t.all(at / "exposure", "vertical.py_same", "vertical.opposite.kinematic_factor")
    return total / exposure.exposure(py, 1.0, factor)


@rule("vertical.technical_risk", equation=r"N_{az} = P_z(S_z) X", reference=DOC_9574)
def technical_risk(t: Terms, at: Name) -> Number:
    pz, total = t.all("height_keeping.pz_adjacent", at / "exposure")
    return pz * total


@rule("vertical.total_risk", equation=r"N_{total} = N_{az} + N_{op}", reference=DOC_9574)
def total_risk(t: Terms, at: Name) -> Number:
    return t.sum([at / "technical_risk", "operational.risk"])


@rule("vertical.operational_allowance", equation=r"N_{allow} = TLS_{total} - N_{az}")
def operational_allowance(t: Terms, at: Name) -> Number:
    target, technical = t.all("tls.vertical_total", at / "technical_risk")
    if t.has(at / "total_risk") and np.any(t[at / "total_risk"] < technical):
        t.warn("vertical.total_risk is given as less than the technical risk, which is a part of it. Check the two.")
    return target - technical
