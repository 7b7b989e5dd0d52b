"""The longitudinal risk of aircraft that follow each other on one route and level."""

from collections.abc import Iterator

from crmspec.formatting import number
from crmspec.model import longitudinal as model
from crmspec.model import reich
from crmspec.model.distributions import Distribution
from crmspec.model.fitting.families import Curve
from crmspec.model.number import Number
from crmspec.model.poisson import upper_count
from crmspec.resolve.caveat import Caveat, Worst
from crmspec.resolve.graph import Terms
from crmspec.resolve.meanings import describe
from crmspec.resolve.registry import caveats, goal, rule
from crmspec.resolve.rules.distributions import of_family
from crmspec.resolve.rules.few_passings import FEW
from crmspec.resolve.rules.references import AFI, PASSED_ON, unpublished
from crmspec.resolve.rules.vertical import BOX_FACTOR
from crmspec.resolve.term import Missing, Name

LONGITUDINAL = Name("longitudinal")
SEPARATIONS, LOSS, FREQUENCY = (LONGITUDINAL / name for name in ("separations", "loss", "frequency"))
MEASURED = LONGITUDINAL / "measured_loss"
_EACH = f"{SEPARATIONS}.*"
_DERIVED = unpublished("derived, and checked by simulation")
_AT_MEAN_SPEED = unpublished("a time is a distance at the mean speed")

describe(f"{_EACH}.shifted", title="Separation with the shift", symbol="k", unit="NM")
describe(f"{_EACH}.probability", title="Chance of losing the whole separation", symbol="P_k")
describe(f"{_EACH}.frequency", title="Overtakings from one separation", symbol="n_k", unit="/h")
describe("longitudinal.kinematic_factor", title="Kinematic factor", symbol="K")
describe("longitudinal.pairs_below_minimum", title="Following pairs that fell below the minimum")
describe(MEASURED, title="Loss fitted to the traffic sample", symbol="f_L")
describe(f"{MEASURED}.mean", title="Mean of the fitted loss", symbol=r"\mu", unit="h")
describe(f"{MEASURED}.in_use", title="Curve in use: the best fit, or its upper limit")
_CURVES = f"{MEASURED}.best|limit"
describe(f"{_CURVES}.laplace_weight", title="Weight of the loss's Laplace part", symbol="a")
describe(f"{_CURVES}.gaussian_sd", title="Sd of the loss's Gaussian part", symbol=r"\sigma_1", unit="h")
describe(f"{_CURVES}.laplace_sd", title="Sd of the loss's Laplace part", symbol=r"\sigma_2", unit="h")
describe(f"{_CURVES}.sd", title="Sd of the generalised Laplace loss", symbol=r"\sigma", unit="h")
describe(f"{_CURVES}.shape", title="Shape of the generalised Laplace loss", symbol=r"\beta")


@goal
def longitudinal_figures(t: Terms) -> Iterator[str]:
    if t.states(LONGITUDINAL) and not t.states(LONGITUDINAL / "risk"):
        yield FREQUENCY


@rule(
    "longitudinal.shift|minimum",
    "longitudinal.**.sd|scale|rnp|mean|threshold",
    when=lambda t, at: t.name in t.graph.sections,
    equation="d = V t",
    reference=_AT_MEAN_SPEED,
)
def distance_from_time(t: Terms, at: Name) -> Number:
    return model.distance_flown(*t.all(t.name / "time", "aircraft.speed"))


@rule(f"{_EACH}.distance", when="time", equation="d = V t", reference=_AT_MEAN_SPEED)
def separation_from_time(t: Terms, at: Name) -> Number:
    return model.distance_flown(*t.all(at / "time", "aircraft.speed"))


@rule(f"{_EACH}.share", when="pairs", equation="s_k = N_k / N", reference=unpublished("shares are per flight"))
def share_from_pairs(t: Terms, at: Name) -> Number:
    return model.share_of_flights(*t.all(at / "pairs", LONGITUDINAL / "flights"))


@rule(f"{_EACH}.shifted", equation=r"k = d + \Delta k", reference=unpublished("the shift is added to every separation"))
def shifted_separation(t: Terms, at: Name) -> Number:
    return model.shifted_separation(*t.all(at / "distance", LONGITUDINAL / "shift"))


@rule(
    MEASURED,
    equation=r"f_L(x) = g(x / V - \mu) / V",
    reference=unpublished("g is the curve fitted to the times that the pairs lost"),
)
def measured_loss(t: Terms, at: Name) -> Distribution:
    if not t.has(MEASURED / "in_use"):
        raise Missing(LOSS)
    curve = Curve(**{name.last: t[name] for name in t.names(MEASURED / t[MEASURED / "in_use"])})
    mean, speed = t.all(MEASURED / "mean", "aircraft.speed")
    return model.loss_as_distance(curve.about(mean), speed)


@rule(
    LOSS,
    f"{LOSS}.parts.*",
    f"{LOSS}.**.parts.*",
    when=lambda t, at: not t.has(t.name) or of_family("fitted")(t, at),
    equation="the loss fitted to the traffic sample",
    reference=PASSED_ON,
)
def loss_from_the_sample(t: Terms, at: Name) -> Distribution:
    loss: Distribution = t[MEASURED]
    return loss


@rule(f"{_EACH}.probability", equation=r"P_k = P(L > k) = \int_k^\infty f_L(x) dx", reference=_DERIVED)
def chance_of_losing(t: Terms, at: Name) -> Number:
    return model.chance_of_losing(*t.all(LOSS, at / "shifted"))


@rule(f"{_EACH}.frequency", equation="n_k = s_k P_k / T", reference=_DERIVED)
def frequency_of_one_separation(t: Terms, at: Name) -> Number:
    return model.overtaking_frequency(*t.all(at / "share", at / "probability", LONGITUDINAL / "period"))


def _separations(t: Terms, *also_needed: str) -> list[Name]:
    """No traffic is not a risk of 0: it leaves the risk not assessed."""
    if not (separations := t.names(SEPARATIONS)):
        raise Missing(SEPARATIONS, *(name for name in also_needed if t.graph.value(name) is None))
    shares = [t.graph.value(each / "share") for each in separations]
    if all(isinstance(share, float) for share in shares):
        if not any(shares):
            raise t.error(
                SEPARATIONS, "no separation has any pairs, which does not show a risk of 0. Give their shares."
            )
        # A flight of a sample may follow several others in turn.
        if sum(shares) > 1 + 1e-3 and t.states(SEPARATIONS):
            raise t.error(SEPARATIONS, f"the shares sum to {sum(shares):.6g}, more than 1. Lower them.")
    return separations


@rule(FREQUENCY, equation=r"n_x = \sum_k n_k", reference=_DERIVED)
def frequency(t: Terms, at: Name) -> Number:
    total: Number = t.sum(each / "frequency" for each in _separations(t, LOSS, at / "period"))
    return total


@rule(
    "longitudinal.relative_speed.along",
    when=lambda t, at: bool(t.names(SEPARATIONS)) or not t.has(FREQUENCY),
    equation=r"u = \min k / T",
    reference=unpublished("the least mean speed at which a separation can be lost"),
)
def least_overtaking_speed(t: Terms, at: Name) -> Number:
    separations = _separations(t)
    period, *_ = t.all(LONGITUDINAL / "period", *(each / key for each in separations for key in ("shifted", "share")))
    speed = model.least_overtaking_speed([(t[each / "shifted"], t[each / "share"]) for each in separations], period)
    t.assume(f"{t.name} is not given, so it is the least separation over the period.")
    return speed


@rule(
    "longitudinal.py_same",
    when=lambda t, at: t.has("vertical.py_same") or t.has("vertical.track_keeping"),
    equation="that of the vertical section",
    reference=PASSED_ON,
)
def py_of_the_vertical_section(t: Terms, at: Name) -> Number:
    py: Number = t["vertical.py_same"]
    return py


@rule("longitudinal.kinematic_factor", equation=BOX_FACTOR, reference=f"{AFI}, equation 3.1")
def kinematic_factor(t: Terms, at: Name) -> Number:
    speeds = (at / "relative_speed" / axis for axis in ("along", "across", "vertical"))
    sizes = ("aircraft.length", "aircraft.wingspan", "aircraft.height")
    return reich.kinematic_factor(reich.Encounter(*t.all(*sizes, *speeds)))


@rule(
    "longitudinal.risk",
    equation="N_{ax} = 2 P_y(0) P_z(0) n_x K",
    reference=_DERIVED,
    source_form=(r"N_{ax} = 2 P_y(0) P_z(0) K \, \frac{1}{T} \sum_k s_k P(L > k)",),
)
def longitudinal_risk(t: Terms, at: Name) -> Number:
    return model.longitudinal_risk(*t.all(at / "py_same", "height_keeping.pz_same", FREQUENCY, at / "kinematic_factor"))


@caveats
def few_following_pairs(t: Terms) -> Iterator[Caveat]:
    separations = t.names(SEPARATIONS)
    if separations and all(t.has(each / "pairs") for each in separations):
        total = sum(t.graph.value(each / "pairs") for each in separations)
        if 0 < total < FEW:
            limit = upper_count(total)
            reason = (
                f"The separations come from fewer than {FEW} following pairs: {number(total)} in all. The upper 95 % "
                f"limit of that count is {number(limit, 3)}."
            )
            worst = tuple(Worst(each / "pairs", limit / total) for each in separations)
            yield Caveat("few-following-pairs", reason, f"Count a longer sample, with at least {FEW}.", worst)
