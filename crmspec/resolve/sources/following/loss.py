"""The loss fitted to what the following pairs lost, and the caveat on that fit."""

from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING

from crmspec.formatting import number
from crmspec.model.distributions import Distribution, Gaussian, Laplace, Mixture, sd_of
from crmspec.model.fitting.families import Curve
from crmspec.model.fitting.limit import Member, upper_limit
from crmspec.model.fitting.measurements import Choice, fit_errors, tail_excess
from crmspec.model.fitting.profile import Profile
from crmspec.model.fitting.search import NoConvergence
from crmspec.model.longitudinal import loss_as_distance
from crmspec.model.number import Number
from crmspec.resolve.caveat import Caveat, Worst, caveat_id
from crmspec.resolve.counting import Counted, Evidence, Run
from crmspec.resolve.graph import Graph, Terms
from crmspec.resolve.rules.longitudinal import FREQUENCY, LONGITUDINAL, LOSS, MEASURED
from crmspec.resolve.sources.fit_limits import remedy_for
from crmspec.resolve.term import Name, Term

if TYPE_CHECKING:
    from crmspec.data.following import Following

LEAST_MEASURED = 100
_UNFITTED = f"{LOSS} cannot be fitted to the traffic sample"


def fit_loss(t: Terms, run: Run, following: "Following", counted: Counted) -> Choice | None:
    """None where there is no fit. A warning then says why, and the risk is not assessed."""
    losses = following.losses
    if len(losses) < LEAST_MEASURED:
        counted.warnings.append(
            f"{_UNFITTED}: it has {len(losses)} following pairs with two times for each flight, and needs "
            f"{LEAST_MEASURED}. Use a longer sample, or state the loss."
        )
        return None
    try:
        choice = run.once(("fitted loss", following), partial(fit_errors, losses))
    except NoConvergence as error:
        counted.warnings.append(f"{_UNFITTED}: {error}. Give the times in seconds, or state the loss.")
        return None
    counted.terms |= {MEASURED / "in_use": "best", MEASURED / "mean": choice.best.mean}
    counted.terms |= _curve_terms(MEASURED / "best", choice.best.curve)
    data = {name: Term(name, value, "data") for name, value in counted.terms.items()}
    graph = Graph({**data, **t.graph.leaves}, t.graph.sections, preset=t.graph.preset)
    _note_quality(graph, following, choice, counted)
    profile = run.once(("profile of the loss", following), partial(Profile.of, losses, choice.best))
    _add_limit(graph, profile, counted)
    return choice


def _curve_terms(at: Name, curve: Curve) -> dict[str, float]:
    return {at / name: value for name, value in asdict(curve).items() if value is not None}


def _note_quality(graph: Graph, following: "Following", choice: Choice, counted: Counted) -> None:
    text = f"{LOSS} is fitted to what {len(following.losses):,} following pairs gained or lost."
    if following.step > 1:
        wide = following.step / 3600 > sd_of(choice.best.distribution) / 2
        (counted.warnings if wide else counted.assumptions).append(
            "The traffic sample's times are whole minutes. That makes the fitted loss wider than the true one, and so "
            "raises the longitudinal risk."
        )
    whole, speed = graph.value(LOSS), graph.value("aircraft.speed")
    if excess := tail_excess(whole, following.losses * speed) if whole else None:
        reason = (
            f"{LOSS}: the tails are too light for the data. Pairs that gained or lost {number(excess.distance, 3)} "
            f"NM or more beyond the mean: {excess.found}, against {number(excess.expected, 2)} expected."
        )
        remedy = "Check those flights' times. If they are real, put the fit in a mixture with a heavier tail."
        counted.caveats.append(Caveat(caveat_id("light-tails", LOSS), reason, remedy, touches=(MEASURED,)))
    counted.evidence.append(Evidence(text, False if excess else None))
    counted.findings.append(text)


def _add_limit(graph: Graph, profile: Profile, counted: Counted) -> None:
    """The caveat puts the curve at the limit in place of the best one, so its factor follows any shift."""
    if (fitted := graph.value(FREQUENCY)) is None:
        return
    speed, period, mean = graph.value("aircraft.speed"), graph.value(LONGITUDINAL / "period"), profile.fit.mean

    def frequency_with(name: str, loss: Distribution) -> Number:
        found: Number = graph.with_values({name: loss_as_distance(loss, speed)}).value(FREQUENCY)
        return found

    def limit_from(times_as_many: int) -> tuple[Curve, float, float]:
        """The curve, the frequency with it, and the factor by which the search makes up for ending short of it."""
        sample = profile.as_fitted(times_as_many) if times_as_many > 1 else profile
        # The fit is searched by itself, since a heavier part of a mixture would hide what it does after a shift.
        limit = upper_limit(lambda loss: frequency_with(LOSS, loss) * period, [Member(sample, means=(mean,))])
        curve = _curve_of(limit.distribution)
        at_limit = float(frequency_with(MEASURED, curve.about(mean)))
        short_by = limit.probability / period / float(frequency_with(LOSS, curve.about(mean))) - 1
        return curve, at_limit, _to_four_figures(1 + max(short_by, 0) * max(1 - fitted / at_limit, 0))

    def worst_with(times_as_many: int) -> tuple[Worst, ...]:
        _, at_limit, rest = limit_from(times_as_many)
        return (Worst(FREQUENCY, rest * at_limit / fitted),)

    curve, at_limit, rest = limit_from(1)
    counted.terms |= _curve_terms(MEASURED / "limit", curve)
    worst = (Worst(MEASURED / "in_use", choice="limit"), Worst(FREQUENCY, rest))
    size = int(profile.counts.sum())
    reason = (
        f"{LOSS} is fitted to {size:,} following pairs, which also allow other distributions. Their worst is the "
        "upper 95 % limit of the overtaking frequency."
    )
    remedy = remedy_for(graph, (Worst(FREQUENCY, rest * at_limit / fitted),), size, worst_with)
    counted.caveats.append(Caveat(caveat_id("fit", LOSS), reason, remedy, worst))


def _curve_of(limit: Distribution) -> Curve:
    match limit:
        case Mixture([(_, Mixture([(_, Gaussian() as gaussian), (weight, Laplace() as laplace)]))]):
            return Curve(*(_to_four_figures(float(value)) for value in (weight, gaussian.sd, sd_of(laplace))))
    raise TypeError("the limit of one sample is one Gaussian–Laplace mixture")


def _to_four_figures(value: float) -> float:
    """So that the last digits of a search do not differ from machine to machine."""
    return float(f"{value:.4g}")
