"""Operational risk by the conditional model: the chance of a collision, given an incident."""

from collections.abc import Callable
from functools import reduce

import numpy as np

from crmspec.model import crossing, operational
from crmspec.model.number import Number
from crmspec.resolve.graph import Terms
from crmspec.resolve.registry import describe, rule
from crmspec.resolve.rules.flows import DIRECTIONS
from crmspec.resolve.rules.operational import EVENTS, climb_rate, conventional
from crmspec.resolve.rules.references import AFI
from crmspec.resolve.rules.vertical import LEVEL_FLIGHT, py_of
from crmspec.resolve.term import Name
from crmspec.units import FEET_PER_NM

_RECONSTRUCTED = f"{AFI}; the form is reconstructed from its printed probabilities"

describe(f"{EVENTS}.collision_probability", title="Probability of a collision, given the event", symbol="P_e")


def _for_its_direction(t: Terms, event: Name, probability: Callable[[str, str], Number]) -> Number:
    direction = t.get(event / "direction")
    if direction is None:
        t.assume("In the conditional model, an event with no direction takes the worse of the two.")
    directions = [direction] if direction else DIRECTIONS
    return reduce(np.maximum, [probability(py_of(d), f"vertical.{d}.closing_speed") for d in directions])


@rule(
    "operational.levels_crossed.*.collision_probability",
    equation=r"P_e = P_y(0) \frac{\frac{\pi}{4} \lambda_h \dot{z}_c + \lambda_z u}{R \dot{z}_c + H u}",
    reference=_RECONSTRUCTED,
)
def collision_given_level_crossed(t: Terms, at: Name) -> Number:
    def probability(py_name: str, closing_name: str) -> Number:
        loss = Name("operational.separation_loss")
        py, size, height, closing, horizontal, vertical = t.all(
            py_name, "aircraft.diameter", "aircraft.height", closing_name, loss / "horizontal", loss / "vertical"
        )
        return operational.collision_given_level_crossed(
            py, size / FEET_PER_NM, height / FEET_PER_NM, closing, climb_rate(t, at), horizontal, vertical / FEET_PER_NM
        )

    return _for_its_direction(t, at, probability)


@rule(
    "operational.wrong_level.*.collision_probability",
    equation=r"P_e = P_y(0) P_z(0) \left(1 + \frac{\pi}{4} \frac{\lambda_h}{\lambda_z} \frac{\dot{z}}{u}\right)",
    reference=_RECONSTRUCTED,
)
def collision_given_wrong_level(t: Terms, at: Name) -> Number:
    def probability(py_name: str, closing_name: str) -> Number:
        py, pz, *shape = t.all(
            py_name, "height_keeping.pz_same", "aircraft.diameter", "aircraft.height", closing_name, LEVEL_FLIGHT
        )
        return py * pz * crossing.kinematic_factor(*shape)

    return _for_its_direction(t, at, probability)


@rule(
    f"{EVENTS}.risk", when=lambda t, at: not conventional(t, at), equation=r"N_e = 2 \frac{k}{T} P_e A", reference=AFI
)
def conditional_risk(t: Terms, at: Name) -> Number:
    parts = ("count", "flight_time", "collision_probability", "no_intervention")
    return operational.conditional_risk(*t.all(*(at / part for part in parts)))
