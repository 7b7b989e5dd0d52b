"""Vertical exposure: the factors of the Reich model that multiply the probability of vertical overlap."""

from collections.abc import Iterator

from crmspec.model import aircraft_overlap, reich
from crmspec.model.distributions import is_centred
from crmspec.model.number import Number
from crmspec.resolve.graph import Terms
from crmspec.resolve.meanings import describe
from crmspec.resolve.projection import asks_for
from crmspec.resolve.registry import goal, rule
from crmspec.resolve.rules.flows import DIRECTIONS, SAMPLES, closing_speed, each, has_flow
from crmspec.resolve.rules.references import AFI, EUR_SAM, PASSED_ON, unpublished
from crmspec.resolve.term import Missing, Name

VERTICAL = Name("vertical")
FLOWS = (*DIRECTIONS, "crossing")
LEVEL_FLIGHT = "vertical.relative_speed.vertical"
BOX_FACTOR = r"K = 1 + \frac{\lambda_x}{\lambda_y} \frac{\dot{y}}{u} + \frac{\lambda_x}{\lambda_z} \frac{\dot{z}}{u}"
BOX_BRACKET = rf"\left({BOX_FACTOR.removeprefix('K = ')}\right)"
OVERLAP_END_RATE = r"\left(\frac{u}{2 \lambda_x} + \frac{\dot{y}}{2 \lambda_y} + \frac{\dot{z}}{2 \lambda_z}\right)"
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
    if asks_for("vertical", t.graph):
        yield from ("vertical.equivalent_frequency", "vertical.operational_allowance")
        yield from ("vertical.crossing.pairs", "vertical.crossing.proximities")


def py_of(direction: str) -> str:
    return "vertical.py_same" if direction == "same" else "vertical.opposite.py"


@rule(
    "vertical.py_same",
    when="track_keeping",
    equation=r"P_y(0) = P(|Y_1 - Y_2| \leq \lambda_y)",
    reference=f"{EUR_SAM}, equation 31",
)
def py_same(t: Terms, at: Name) -> Number:
    deviation, wingspan = t.all(at / "track_keeping", "aircraft.wingspan")
    return aircraft_overlap.lateral_overlap(deviation, 0.0, wingspan)


def _flies_offsets(t: Terms, at: Name) -> bool:
    return (
        not t.has("vertical.py_same")
        and t.has("vertical.track_keeping")
        and not is_centred(t["vertical.track_keeping"])
    )


@rule(
    "vertical.opposite.py",
    when=_flies_offsets,
    equation=r"P_{y,opp}(0) = P(|Y_1 + Y_2| \leq \lambda_y)",
    reference=unpublished("each offset is to the right of the aircraft's track"),
)
def py_with_offsets(t: Terms, at: Name) -> Number:
    deviation, wingspan = t.all("vertical.track_keeping", "aircraft.wingspan")
    # On one track the two sides are the same.
    return aircraft_overlap.opposite_lateral_overlap(deviation, 0.0, wingspan, "left")


@rule("vertical.opposite.py", equation="the same as for same-direction traffic", reference=PASSED_ON)
def py_without_offsets(t: Terms, at: Name) -> Number:
    return t["vertical.py_same"]


def encounter(t: Terms, flow: Name, vertical_speed: str, closing: str | None = None) -> reich.Encounter:
    """The sizes and speeds of a same- or opposite-direction flow. `vertical_speed` names the term to use for ż."""
    plan = ["aircraft.diameter"] * 2 if t["vertical.body"] == "cylinder" else ["aircraft.length", "aircraft.wingspan"]
    speeds = (closing or closing_speed(flow), "vertical.relative_speed.across", vertical_speed)
    return reich.Encounter(*t.all(*plan, "aircraft.height", *speeds))


def crossing_encounter(t: Terms, flow: Name, vertical_speed: str) -> reich.CrossingEncounter:
    """The same for crossing traffic."""
    return reich.CrossingEncounter(
        *t.all("aircraft.diameter", "aircraft.height", flow / "relative_speed", vertical_speed)
    )


def exposure_at(t: Terms, flow: Name, vertical_speed: str) -> Number:
    """The exposure X of a vertical flow that has traffic. `vertical_speed` names the term to use for ż."""
    if flow.last == "crossing":
        frequency = t[flow / "frequency"]
        return reich.crossing_exposure(
            frequency, reich.crossing_kinematic_factor(crossing_encounter(t, flow, vertical_speed))
        )
    frequency, py = t.all(flow / "frequency", py_of(flow.last))
    return reich.passing_exposure(py, frequency, reich.kinematic_factor(encounter(t, flow, vertical_speed)))


@rule(
    "vertical.same|opposite.kinematic_factor",
    when=lambda t, at: t["vertical.body"] != "cylinder",
    equation=BOX_FACTOR,
    reference=f"{AFI}, equation 3.1",
)
@rule(
    "vertical.same|opposite.kinematic_factor",
    when=lambda t, at: t["vertical.body"] == "cylinder",
    equation=r"K = 1 + \frac{\dot{y}}{u} + \frac{\lambda_h}{\lambda_z} \frac{\dot{z}}{u}",
    reference=f"{AFI}, equation 3.5",
)
def kinematic_factor(t: Terms, at: Name) -> Number:
    return reich.kinematic_factor(encounter(t, at, LEVEL_FLIGHT))


@rule(
    "vertical.crossing.kinematic_factor",
    equation=r"K = 1 + \frac{\pi}{4} \frac{\lambda_h}{\lambda_z} \frac{\dot{z}}{V_c}",
    reference=f"{EUR_SAM}, equation 24",
)
def crossing_kinematic_factor(t: Terms, at: Name) -> Number:
    return reich.crossing_kinematic_factor(crossing_encounter(t, at, LEVEL_FLIGHT))


@rule(
    *each(SAMPLES, "opposite.exposure"),
    when=has_flow,
    equation=r"X_{opp} = 2 P_{y,opp}(0) n K",
    reference=f"{AFI}, equation 3.1",
)
@rule(
    *each(SAMPLES, "same.exposure"),
    when=has_flow,
    equation=r"X_{same} = 2 P_y(0) n K",
    reference=f"{AFI}, equation 3.1",
)
def passing_exposure(t: Terms, at: Name) -> Number:
    return reich.passing_exposure(*t.all(py_of(at.last), at / "frequency", VERTICAL / at.last / "kinematic_factor"))


@rule("vertical.crossing.exposure", when=has_flow, equation=r"X_{cross} = 2 n_c K", reference=f"{AFI}, equation 3.4")
def crossing_exposure(t: Terms, at: Name) -> Number:
    return reich.crossing_exposure(*t.all(at / "frequency", at / "kinematic_factor"))


@rule(
    "vertical.centres.*.crossing.exposure",
    when=has_flow,
    equation=r"X_{cross} = 2 n_c K",
    reference=f"{AFI}, equation 3.4",
)
def crossing_exposure_of_a_centre(t: Terms, at: Name) -> Number:
    return exposure_at(t, at, LEVEL_FLIGHT)


def flows_of(t: Terms, sample: Name) -> list[Name]:
    """The flows that a sample has. With none at all, it cannot be assessed."""
    if flows := [sample / flow for flow in FLOWS if has_flow(t, sample / flow)]:
        return flows
    raise Missing(*(sample / flow for flow in DIRECTIONS))


@rule(*each(SAMPLES, "exposure"), equation=r"X = X_{same} + X_{opp} + X_{cross}", reference=f"{AFI}, equation 3.5")
def total_exposure(t: Terms, at: Name) -> Number:
    flows = flows_of(t, at)
    total: Number = t.sum(flow / "exposure" for flow in flows)
    for flow in FLOWS:
        if at / flow not in flows and not t.has(at / "equivalent_frequency"):
            t.assume(f"{at / flow} holds no traffic, so the assessment assumes no {_TRAFFIC[flow]} traffic.")
    return total


@rule(
    *each(SAMPLES, "equivalent_frequency"),
    equation=r"n_{eq} = \frac{X}{2 P_y(0) K_{opp}}",
    reference=f"{AFI}, section 3.4.2.4, equation 3.28",
)
def equivalent_frequency(t: Terms, at: Name) -> Number:
    return reich.equivalent_frequency(*t.all(at / "exposure", "vertical.py_same", "vertical.opposite.kinematic_factor"))
