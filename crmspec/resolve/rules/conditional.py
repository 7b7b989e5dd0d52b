"""Operational risk by the conditional model: the chance of a collision, given an incident."""

from collections.abc import Callable

from crmspec.model import operational, reich
from crmspec.model.number import Number
from crmspec.resolve.graph import Terms
from crmspec.resolve.meanings import describe
from crmspec.resolve.registry import rule
from crmspec.resolve.rules.flows import DIRECTIONS
from crmspec.resolve.rules.operational import INCIDENTS, climb_rate, conventional
from crmspec.resolve.rules.references import AFI
from crmspec.resolve.rules.vertical import LEVEL_FLIGHT, py_of
from crmspec.resolve.term import Name

_RECONSTRUCTED = f"{AFI}, section 4.4.3; the form is reconstructed from the probabilities in section 4.5.3"
_WORSE_DIRECTION = r", \text{ in its direction or else the worse}"

describe(f"{INCIDENTS}.collision_probability", title="Probability of a collision, given the event", symbol="P_e")


def _for_its_direction(t: Terms, event: Name, probability: Callable[[str, str], Number]) -> Number:
    direction = t.get(event / "direction")
    if direction is None:
        t.assume("In the conditional model, an event with no direction takes the worse of the two.")
    directions = [direction] if direction else DIRECTIONS
    return operational.worst([probability(py_of(d), f"vertical.{d}.closing_speed") for d in directions])


@rule(
    "operational.levels_crossed.*.collision_probability",
    equation=r"P_e = P_y(0) \frac{\frac{\pi}{4} \lambda_h \dot{z}_c + \lambda_z u}{R \dot{z}_c + H u}"
    + _WORSE_DIRECTION,
    reference=_RECONSTRUCTED,
)
def collision_given_level_crossed(t: Terms, at: Name) -> Number:
    def probability(py_name: str, closing_name: str) -> Number:
        loss = Name("operational.separation_loss")
        py, size, height, closing, horizontal, vertical = t.all(
            py_name, "aircraft.diameter", "aircraft.height", closing_name, loss / "horizontal", loss / "vertical"
        )
        return operational.collision_given_level_crossed(
            py, size, height, closing, climb_rate(t, at), horizontal, vertical
        )

    return _for_its_direction(t, at, probability)


@rule(
    "operational.wrong_level.*.collision_probability",
    equation=r"P_e = P_y(0) P_z(0) \left(1 + \frac{\pi}{4} \frac{\lambda_h}{\lambda_z} \frac{\dot{z}}{u}\right)"
    + _WORSE_DIRECTION,
    reference=_RECONSTRUCTED,
)
def collision_given_wrong_level(t: Terms, at: Name) -> Number:
    def probability(py_name: str, closing_name: str) -> Number:
        py, pz, *encounter = t.all(
            py_name, "height_keeping.pz_same", "aircraft.diameter", "aircraft.height", closing_name, LEVEL_FLIGHT
        )
        return operational.collision_given_wrong_level(py, pz, reich.CrossingEncounter(*encounter))

    return _for_its_direction(t, at, probability)


@rule(
    f"{INCIDENTS}.risk",
    when=lambda t, at: not conventional(t, at),
    equation=r"N_e = 2 \frac{k}{T} P_e A",
    reference=f"{AFI}, equations 4.7 and 4.9",
)
def conditional_risk(t: Terms, at: Name) -> Number:
    keys = ("count", "flight_time", "collision_probability", "no_intervention")
    return operational.conditional_risk(*t.all(*(at / key for key in keys)))
