"""The density of the traffic at a wrong level."""

from collections.abc import Iterable, Iterator

from crmspec.model import density, exposure
from crmspec.model.number import Number
from crmspec.resolve.caveat import Caveat, Worst
from crmspec.resolve.graph import Terms
from crmspec.resolve.meanings import describe
from crmspec.resolve.registry import caveats, rule
from crmspec.resolve.rules.flows import DIRECTIONS, closing_speed, clustered_centres, from_clusters, is_equivalent
from crmspec.resolve.rules.references import PASSED_ON, unpublished
from crmspec.resolve.rules.vertical import VERTICAL, flows_of
from crmspec.resolve.term import Name

DENSITY = "operational.density"
SPEED_DIFFERENCE = "vertical.speed_difference"
_MEASURED = "vertical.density"

describe(DENSITY, title="Density of the traffic that an event is exposed to", symbol=r"\rho_e", unit="/NM")


def is_data(t: Terms, name: str) -> bool:
    return getattr(t.graph.leaves.get(name), "origin", None) == "data"


def samples_in_use(t: Terms) -> list[Name]:
    return clustered_centres(t) if from_clusters(t, VERTICAL) else [VERTICAL]


def is_counted(t: Terms, direction: str, forms: Iterable[str] = ("passings", "pairs")) -> bool:
    """Whether crmspec counted that direction's traffic, and the scenario does not state it."""
    samples = (sample for sample in samples_in_use(t) if not is_equivalent(t, sample))
    return any(is_data(t, sample / direction / form) for sample in samples for form in forms)


def passing_speed(t: Terms, direction: str) -> str:
    """The term for the speed at which the passings took place. That of a few counted overtakings is too unsure."""
    of_few = direction == "same" and is_data(t, "vertical.relative_speed.along") and is_counted(t, "same", ["passings"])
    return SPEED_DIFFERENCE if of_few and t.has(SPEED_DIFFERENCE) else closing_speed(VERTICAL / direction)


def _from_frequencies(t: Terms, directions: Iterable[str]) -> Number:
    flows = [flow for flow in flows_of(t, VERTICAL) if flow.last in directions]
    values = t.all(*(name for flow in flows for name in (flow / "frequency", passing_speed(t, flow.last))))
    return density.from_frequencies(zip(values[::2], values[1::2], strict=True))


@rule(
    _MEASURED,
    equation=r"\rho = n_{same} / \Delta V + n_{opp} / (2 V)",
    reference=unpublished("an aircraft passes ρ u others in an hour"),
)
def density_from_frequencies(t: Terms, at: Name) -> Number:
    t.assume(
        "The density of the traffic follows from the passing frequencies. Where M levels are in use, that gives only "
        f"(M − 1) / M of it, as the published forms do. State {_MEASURED} if you know it."
    )
    return _from_frequencies(t, DIRECTIONS)


@rule(SPEED_DIFFERENCE, equation="that of same-direction pairs", reference=PASSED_ON)
def speed_difference_of_pairs(t: Terms, at: Name) -> Number:
    return t[closing_speed(at / "same")]


def _concentration(t: Terms) -> Number:
    if not from_clusters(t, VERTICAL):
        return 1.0
    keys = ("equivalent_frequency", "flight_time")
    centres = [at for at in t.names("vertical.centres") if all(t.get(at / key) is not None for key in keys)]
    busiest = t["vertical.equivalent_frequency"]
    frequencies, hours = (t.all(*(centre / key for centre in centres)) for key in keys)
    return density.concentration(busiest, exposure.weighted_mean(frequencies, hours))


@rule(
    DENSITY,
    when=lambda t, at: is_data(t, _MEASURED),
    equation=r"\rho_e = \max(c \rho, \sum n / u), \text{ over opposite and stated flows; c is for the busiest cluster}",
    reference=unpublished("the measured density, and no less than the passing frequencies show"),
)
def measured_density(t: Terms, at: Name) -> Number:
    # One overtaking stands for as much traffic as some fifty head-on passings, so a count of them would make a jump.
    steady = [direction for direction in DIRECTIONS if direction == "opposite" or not is_counted(t, direction)]
    return density.at_least(t[_MEASURED], _concentration(t), _from_frequencies(t, steady))


@rule(DENSITY, equation="that of the vertical section", reference=PASSED_ON)
def stated_density(t: Terms, at: Name) -> Number:
    return t[_MEASURED]


@caveats
def sparse_sample(t: Terms) -> Iterator[Caveat]:
    if t.states("operational") and is_data(t, _MEASURED):
        implied = float(_from_frequencies(t, DIRECTIONS))
        if t[DENSITY] < implied / 2:
            yield Caveat(
                "density-below-passings",
                "The measured density of the traffic is under half of what the sample's overtakings imply.",
                f"Use a longer sample, or state {_MEASURED}.",
                (Worst(DENSITY, at_least=implied),),
            )
