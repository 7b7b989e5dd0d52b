"""Deviations of part of a level: a risk for each, or one from a distribution of AAD."""

from collections.abc import Iterator

import numpy as np

from crmspec.model import aircraft_overlap, operational, partial_deviations
from crmspec.model.distributions import Distribution
from crmspec.model.number import Number
from crmspec.resolve.caveat import Caveat, Worst
from crmspec.resolve.graph import Terms
from crmspec.resolve.meanings import describe
from crmspec.resolve.registry import caveats, goal, rule
from crmspec.resolve.rules.events import PART_LEVEL, TAIL, each_has_a_risk, states_large_deviations
from crmspec.resolve.rules.references import AFI, unpublished
from crmspec.resolve.term import Name

_RISK, _PZ = "operational.large_deviations_risk", "operational.large_deviations.pz"
_ERROR = "operational.height_error"
_GEOMETRY = ("airspace.vertical_separation", "aircraft.height")
_OVERLAP = r"P_e = \max(\sum_L P(|d - L + \Delta| \leq \lambda_z), P(|250 + Y - S_z + \Delta| \leq \lambda_z))"

describe(f"{PART_LEVEL}.*.overlap", title="Probability of vertical overlap during the deviation", symbol="P_e")
describe(_ERROR, title="The Gaussian height error that gives Pz(0)", symbol="f_{TVE}")


@goal
def equivalent_overlap(t: Terms) -> Iterator[str]:
    if each_has_a_risk(t) and not t.has("operational.risk") and t.graph.value(_PZ) is not None:
        yield _PZ


@rule(
    _ERROR,
    equation=r"P_z(0) = P(|TVE_1 - TVE_2| \leq \lambda_z), \text{ solved for a Gaussian TVE}",
    reference=unpublished("the simplest error that agrees with Pz(0)"),
)
def error_from_pz(t: Terms, at: Name) -> Distribution:
    t.assume("ASE and AAD are not both stated, so partial deviations take the Gaussian errors that give Pz(0).")
    return partial_deviations.error_from_pz(*t.all("height_keeping.pz_same", "aircraft.height"))


@rule(
    f"{PART_LEVEL}.*.overlap",
    equation=_OVERLAP,
    reference=unpublished("what happened, or an exponential tail Y fitted to the one report, whichever is more"),
)
def overlap_of_a_deviation(t: Terms, at: Name) -> Number:
    errors = ("height_keeping.ase", "height_keeping.aad")
    if all(map(t.has, errors)) or not (t.has("height_keeping.pz_same") or "height_keeping.pz_same" in t.graph.preset):
        size, ase, aad, separation, height = t.all(at / "size", *errors, *_GEOMETRY)
    else:
        aad, (size, ase, separation, height) = None, t.all(at / "size", _ERROR, *_GEOMETRY)
    return partial_deviations.overlap_of_deviation(
        size, partial_deviations.VerticalEncounter(ase, aad, separation, height)
    )


@rule(
    f"{PART_LEVEL}.*.risk",
    equation=r"N_e = P_e \frac{k t}{T} X_e",
    reference=unpublished("the risk of a wrong level, with the deviation's own overlap"),
)
def risk_of_a_deviation(t: Terms, at: Name) -> Number:
    keys = ("overlap", "count", "duration", "flight_time", "exposure")
    return operational.wrong_level_risk(*t.all(*(at / key for key in keys)))


def _sum_of_each(t: Terms) -> Number:
    total: Number = t.sum(event / "risk" for event in t.names(PART_LEVEL))
    return total


@rule(
    _RISK,
    when=lambda t, at: each_has_a_risk(t),
    equation=r"N_{ld} = \sum N_e",
    reference=unpublished("each partial deviation has a risk of its own"),
)
def sum_of_deviations(t: Terms, at: Name) -> Number:
    return _sum_of_each(t)


@rule(
    _PZ,
    when=lambda t, at: each_has_a_risk(t),
    equation=r"P_z^{*} = P_z(S_z) + N_{ld} / X",
    reference=unpublished("the overlap that gives the deviations' risk"),
)
def overlap_of_all_deviations(t: Terms, at: Name) -> Number:
    return partial_deviations.equivalent_pz(*t.all("height_keeping.pz_adjacent", _RISK, "vertical.exposure"))


@rule(
    _PZ,
    TAIL / "pz",
    equation=r"P_z^{*} = P(|S_z + TVE_1^{*} - TVE_2^{*}| \leq \lambda_z), \quad TVE^{*} = ASE + AAD^{*}",
    reference=f"{AFI}, section 4.4.2",
)
def overlap_with_large_deviations(t: Terms, at: Name) -> Number:
    ase, aad, separation, height = t.all("height_keeping.ase", at / "aad", *_GEOMETRY)
    return aircraft_overlap.vertical_overlap(aircraft_overlap.total_vertical_error(ase, aad), separation, height)


@rule(
    _RISK,
    when="large_deviations",
    equation=r"N_{ld} = \max(0, P_z^{*} - P_z(S_z)) X",
    reference=f"{AFI}, equation 4.2, less the technical risk",
)
def large_deviations_risk(t: Terms, at: Name) -> Number:
    risk = operational.large_deviations_risk(*t.all(_PZ, "height_keeping.pz_adjacent", "vertical.exposure"))
    # The tail is fitted to reports alone, so deviations that the scenario lists keep their own risks.
    listed = [] if states_large_deviations(t) else [e for e in t.names(PART_LEVEL) if not t.has(e / "reports")]
    total: Number = risk + t.sum(event / "risk" for event in listed)
    return total


@caveats
def fitted_tail(t: Terms) -> Iterator[Caveat]:
    if each_has_a_risk(t) and t.has(TAIL) and None not in map(t.get, (TAIL / "pz", "height_keeping.pz_adjacent")):
        yield Caveat(
            "partial-deviations-each",
            "Each partial deviation has its own risk, and one tail fitted to them all gives more.",
            "Set operational.partial_deviations to fitted, or accept this if the reports have different causes.",
            (Worst("operational.partial_deviations", choice="fitted"),),
        )


@caveats
def tail_below_the_reports(t: Terms) -> Iterator[Caveat]:
    if t.names(PART_LEVEL) and not each_has_a_risk(t) and not states_large_deviations(t):
        yield Caveat(
            "partial-deviations-fitted",
            "One tail is fitted to all partial deviations, and gives less than their own risks. Small deviations "
            "narrow it, and it gives too little for one that is near another level.",
            "Set operational.partial_deviations to each.",
            (Worst("operational.partial_deviations", choice="each"),),
        )


@caveats
def stated_below_the_reports(t: Terms) -> Iterator[Caveat]:
    if t.names(PART_LEVEL) and states_large_deviations(t):
        yield Caveat(
            "partial-deviations-stated",
            "The scenario states its own large deviations, and the reported partial deviations give more risk.",
            "Remove what is stated, so that the reports are used.",
            (Worst(_RISK, at_least=float(_sum_of_each(t))),),
        )


@caveats
def overlap_below_the_technical(t: Terms) -> Iterator[Caveat]:
    if t.has("operational.large_deviations") and not t.has(_RISK) and not each_has_a_risk(t):
        atypical, typical = t.all(_PZ, "height_keeping.pz_adjacent")
        if np.any(atypical < typical * (1 - 1e-6)):
            yield Caveat(
                "large-deviations-below-technical",
                f"{_PZ} is below height_keeping.pz_adjacent, which it should include, so it adds no risk.",
                "Derive both from the same ASE, or correct one.",
                (Worst(_PZ, at_least=atypical + typical),),
            )
