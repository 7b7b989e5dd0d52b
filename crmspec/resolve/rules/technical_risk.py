"""The technical and total vertical risks.

The technical risk is the source's whole equation, in the form in which the scenario states its traffic. Where a
factor of that equation (K, X) is given or comes from another rule, the factor takes priority and the risk is Pz X.
All three rules give the same number from the same factors, so each records Pz and X as its inputs.
"""

import numpy as np

from crmspec.model import operational, reich
from crmspec.model.number import Number
from crmspec.resolve.graph import Terms
from crmspec.resolve.registry import rule
from crmspec.resolve.rules import crossing, flows, vertical
from crmspec.resolve.rules.factors import derived_by, unrecorded
from crmspec.resolve.rules.references import AFI, EUR_SAM, unpublished
from crmspec.resolve.rules.vertical import LEVEL_FLIGHT, crossing_encounter, encounter, flows_of, py_of
from crmspec.resolve.term import Name

_EQUATION = r"N_{az} = P_z(S_z) X"
_WITH_OCCUPANCIES = (
    r"N_{az} = P_z(S_z) \sum P_y(0) \frac{\lambda_x}{S_x} E " + vertical.OVERLAP_END_RATE,
    r"+ P_z(S_z) \sum P_h(\theta) E(\theta) "
    r"\left(\frac{V_{rel}}{\pi \lambda_h / 2} + \frac{\dot{z}}{2 \lambda_z}\right)",
)
_WITH_FREQUENCIES = (
    r"N_{az} = 2 P_z(S_z) \sum P_y(0) n " + vertical.BOX_BRACKET,
    r"+ 2 P_z(S_z) n_c \left(1 + \frac{\pi}{4} \frac{\lambda_h}{\lambda_z} \frac{\dot{z}}{V_c}\right)",
)
_TOTAL = r"N_{total} = N_{az} + N_{op}"
_CROSSING = Name("vertical.crossing")


def _factors(t: Terms) -> list[Number]:
    return t.all("height_keeping.pz_adjacent", "vertical.exposure")


def _same_track(t: Terms, at: Name, traffic: str) -> list[tuple[Number, Number, reich.Encounter]]:
    """Py(0), the term `traffic` and the encounter, for each direction that has traffic."""
    directions = [flow for flow in flows_of(t, at) if flow != _CROSSING]
    return [(t[py_of(flow.last)], t[flow / traffic], encounter(t, flow, LEVEL_FLIGHT)) for flow in directions]


def _has_standard_factors(t: Terms, at: Name) -> bool:
    return derived_by(t, at / "exposure", vertical.total_exposure) and all(
        derived_by(t, flow / "exposure", vertical.passing_exposure, vertical.crossing_exposure)
        and derived_by(t, flow / "kinematic_factor", vertical.kinematic_factor, vertical.crossing_kinematic_factor)
        for flow in flows_of(unrecorded(t), at)
    )


def _crossings_are_occupancies(t: Terms) -> bool:
    return (
        derived_by(t, _CROSSING / "frequency", crossing.total_frequency)
        and derived_by(t, _CROSSING / "relative_speed", crossing.overall_relative_speed)
        and all(derived_by(t, f / "frequency", crossing.frequency_from_occupancy) for f in t.names(_CROSSING / "flows"))
    )


def _is_stated_in_occupancies(t: Terms, at: Name) -> bool:
    return _has_standard_factors(t, at) and all(
        _crossings_are_occupancies(t)
        if flow == _CROSSING
        else derived_by(t, flow / "frequency", flows.frequency_from_occupancy)
        for flow in flows_of(unrecorded(t), at)
    )


@rule(
    "vertical.technical_risk",
    when=_is_stated_in_occupancies,
    equation=_EQUATION,
    reference=f"{EUR_SAM}, equation 27",
    source_form=_WITH_OCCUPANCIES,
)
def risk_from_occupancies(t: Terms, at: Name) -> Number:
    (pz, _), inputs = _factors(t), unrecorded(t)
    same_track = _same_track(inputs, at, "occupancy")
    crossings = [
        (inputs[flow / "ph"], inputs[flow / "occupancy"], crossing_encounter(inputs, flow, LEVEL_FLIGHT))
        for flow in t.names(_CROSSING / "flows")
        if _CROSSING in flows_of(inputs, at)
    ]
    return reich.vertical_risk_from_occupancies(pz, inputs["airspace.occupancy_window"], same_track, crossings)


@rule(
    "vertical.technical_risk",
    when=_has_standard_factors,
    equation=_EQUATION,
    reference=f"{AFI}, equation 3.5",
    source_form=_WITH_FREQUENCIES,
)
def risk_from_frequencies(t: Terms, at: Name) -> Number:
    (pz, _), inputs = _factors(t), unrecorded(t)
    same_track = _same_track(inputs, at, "frequency")
    crossings = [
        (inputs[flow / "frequency"], crossing_encounter(inputs, flow, LEVEL_FLIGHT))
        for flow in flows_of(inputs, at)
        if flow == _CROSSING
    ]
    return reich.vertical_risk_from_frequencies(pz, same_track, crossings)


@rule("vertical.technical_risk", equation=_EQUATION, reference=f"{EUR_SAM}, equation 27")
def risk_from_exposure(t: Terms, at: Name) -> Number:
    return reich.vertical_risk(*_factors(t))


@rule("vertical.total_risk", equation=_TOTAL, reference=f"{EUR_SAM}, equation 57", source_form=(_TOTAL,))
def total_risk(t: Terms, at: Name) -> Number:
    return reich.total_vertical_risk(*t.all(at / "technical_risk", "operational.risk"))


@rule(
    "vertical.operational_allowance",
    equation=r"N_{allow} = TLS_{total} - N_{az}",
    reference=unpublished("the total risk set equal to its target"),
)
def operational_allowance(t: Terms, at: Name) -> Number:
    target, technical = t.all("tls.vertical_total", at / "technical_risk")
    if t.has(at / "total_risk") and np.any(t[at / "total_risk"] < technical):
        t.warn("vertical.total_risk is given as less than the technical risk, which is a part of it. Check the two.")
    return operational.operational_allowance(target, technical)
