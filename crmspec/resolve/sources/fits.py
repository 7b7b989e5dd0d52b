"""Distributions fitted to measurements, wherever a scenario has the key `fit`."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import asdict, dataclass

from crmspec.data.measurements import MeasuredErrors, read_ase, read_cross_track
from crmspec.errors import InputError, Position, Problem
from crmspec.formatting import listing, number
from crmspec.model.convolution.components import Array
from crmspec.model.distributions import Distribution, Gaussian, sd_of
from crmspec.model.fitting.families import FAMILIES, Curve
from crmspec.model.fitting.measurements import Choice, Excess, fit_cross_track, fit_errors, tail_excess
from crmspec.model.fitting.search import NoConvergence
from crmspec.progress import Progress
from crmspec.resolve.caveat import Caveat, caveat_id
from crmspec.resolve.counting import Counted, Evidence, Run
from crmspec.resolve.graph import Terms
from crmspec.resolve.rules.fits import OFFSET_KEYS
from crmspec.resolve.rules.groups import DEFAULT_SD
from crmspec.resolve.sources.gross_errors import count_gross_errors
from crmspec.resolve.sources.table_settings import table_at
from crmspec.resolve.term import Name
from crmspec.scenario.sections.root import slot_at

_SIGNS_EXPECTED = 30
# Chance passes this less than once in 5,000 samples.
_STANDARD_ERRORS = 3.75
# A few empty rows only make the sample smaller, which its limit allows for.
_MOST_UNMEASURED = 0.1


@dataclass(frozen=True)
class GroupFit:
    """One group's measurements. With too few of them there is no `choice`, and `distribution` is the default."""

    name: str
    values: Array
    choice: Choice | None
    distribution: Distribution
    excess: Excess | None


@dataclass(frozen=True, eq=False)
class Fitted:
    """What the report shows of one table of measurements, in "ft" or "NM"."""

    unit: str
    files: tuple[str, ...]
    samples: tuple[GroupFit, ...]
    unmeasured: int
    least: int
    families: tuple[str, ...]

    @property
    def count(self) -> int:
        return sum(len(sample.values) for sample in self.samples)


def count(t: Terms, run: Run) -> Counted:
    """`details` holds a Fitted or a GrossErrors under the name of each term that was fitted."""
    counted = Counted(details={})
    problems: list[Problem] = []
    # Under `columns`, a user's name may end in the same way. It is then no key of the language.
    fits = [Name(name) for name in (*t.graph.sections, *t.graph.leaves) if name.endswith(".fit") and slot_at(name)]
    for at in (fit.parent for fit in fits):
        family = t.graph.value(at / "family") if at / "family" in t.graph.leaves else None
        try:
            if family == "groups":
                counted.details[at] = _count_groups(t, run, at, counted)
            elif family == "fitted":
                counted.details[at] = _count_cross_track(t, run, at, counted)
            elif at.last == "weight" and at.parent.parent.last == "parts":
                counted.details[at] = count_gross_errors(t, run, at, counted)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return counted


def _fitted(t: Terms, run: Run, at: Name, unit: str) -> Fitted:
    table, least = table_at(t, at / "fit"), t[at / "fit" / "min_measurements"]
    families = tuple(name for name in FAMILIES if name in t.get(at / "fit" / "families", FAMILIES))
    read, fit = (read_ase, fit_errors) if unit == "ft" else (read_cross_track, fit_cross_track)

    def work() -> Fitted:
        measurements = run.once(("measurements", unit, table), lambda: read(*table))
        files = tuple(file.name for file in table[0])
        samples = fit_samples(measurements, least, lambda values: fit(values, families), Position(files[0]))
        return Fitted(unit, files, samples, measurements.unmeasured, least, families)

    key: Hashable = ("fits", unit, table, least, families)
    return run.once(key, work)


def fit_samples(
    measurements: MeasuredErrors, least: int, fit: Callable[[Array], Choice], where: Position
) -> tuple[GroupFit, ...]:
    samples: list[GroupFit] = []
    problems, progress = [], Progress("Fitting")
    for name, values in measurements.groups.items():
        progress.update(f"{len(samples)} of {len(measurements.groups)} groups")
        try:
            choice = fit(values) if len(values) >= least else None
        except NoConvergence as error:
            what = f"the fit of group {name}" if name else "the fit"
            fix = "Check for a value that stands for no measurement, such as 0, or choose other `families`."
            problems.append(Problem(f"{what} does not converge: {error}. {fix}", where))
            continue
        d = choice.best.distribution if choice else Gaussian(DEFAULT_SD)
        samples.append(GroupFit(name, values, choice, d, tail_excess(d, values)))
    if problems:
        raise InputError(*problems)
    return tuple(samples)


def _curve_terms(at: Name, curve: Curve) -> dict[str, str | float]:
    return {at / name: value for name, value in asdict(curve).items() if value is not None}


def _count_groups(t: Terms, run: Run, at: Name, counted: Counted) -> Fitted:
    fitted = _fitted(t, run, at, "ft")
    by_measurements = t.graph.value(at / "weighting") == "table"
    for sample in fitted.samples:
        group, best = at / "groups" / sample.name, sample.choice.best if sample.choice else None
        counted.terms[group / "mean"] = best.mean if best else 0.0
        counted.terms |= _curve_terms(group, best.curve if best else Curve(0.0, DEFAULT_SD))
        if by_measurements:
            counted.terms[group / "weight"] = len(sample.values) / fitted.count
    if by_measurements:
        counted.assumptions.append(
            f"The groups of {at} are weighted by their numbers of measurements, which stand for their flight time."
        )
    few = [sample.name for sample in fitted.samples if not sample.choice]
    if few:
        counted.warnings.append(
            f"{at}: groups with fewer than {fitted.least:,} measurements take the default Gaussian of sd "
            f"{DEFAULT_SD} ft: {listing(few)}."
        )
    counted.caveats += _doubts_of_the_means(at, fitted)
    text = (
        f"{at} is from {fitted.count:,} height-monitoring measurements. Monitoring groups with enough of them to be "
        f"fitted: {len(fitted.samples) - len(few)} of {len(fitted.samples)}."
    )
    _note_quality(at, fitted, text, counted)
    return fitted


def _doubt(at: Name, about: str, reason: str, remedy: str) -> Caveat:
    """With no factor, it bears on every risk that rests on the distribution."""
    return Caveat(caveat_id(about, at), f"{at}: {reason}", remedy, touches=(at,))


def _doubts_of_the_means(at: Name, fitted: Fitted) -> Iterator[Caveat]:
    """Either would pass the test of the tails, and hide how far apart two aircraft's errors can be."""
    if fitted.count >= _SIGNS_EXPECTED and not any((sample.values < 0).any() for sample in fitted.samples):
        reason = "no measurement is negative. If the table gives only sizes, the fit is too narrow."
        yield _doubt(at, "unsigned", reason, "Add the signs.")
    for sample in (sample for sample in fitted.samples if not sample.choice and len(sample.values)):
        mean, size = float(sample.values.mean()), len(sample.values)
        if abs(mean) > _STANDARD_ERRORS * DEFAULT_SD / size**0.5:
            reason = (
                f"the {size} measurements of {sample.name} have a mean of {number(mean, 3)} ft, which the default "
                "Gaussian about 0 cannot explain."
            )
            yield _doubt(at, "biased-group", reason, "Add measurements, or lower `fit.min_measurements` to fit them.")


def _count_cross_track(t: Terms, run: Run, at: Name, counted: Counted) -> Fitted:
    fitted = _fitted(t, run, at, "NM")
    if not (choice := fitted.samples[0].choice):
        message = f"has {fitted.count} measurements, and needs {fitted.least:,}. Add more, or give the distribution."
        raise t.error(at / "fit", message)
    counted.terms |= _curve_terms(at / "curve", choice.best.curve)
    shares = choice.best.shares[1:] or (0.0, 0.0)
    counted.terms |= {at / "offsets" / name: share for name, share in zip(OFFSET_KEYS, shares, strict=True)}
    if at == "lateral.deviation":
        reason = "measurements alone seldom hold a gross error, and those usually make most of the lateral risk."
        counted.caveats.append(_doubt(at, "no-gross-errors", reason, "Put the fit in a mixture with a tail for them."))
    _note_quality(at, fitted, f"{at} is from {fitted.count:,} measured cross-track errors.", counted)
    return fitted


def _note_quality(at: Name, fitted: Fitted, evidence: str, counted: Counted) -> None:
    def which(samples: list[GroupFit]) -> str:
        return f" for {listing(sample.name for sample in samples)}" if fitted.unit == "ft" else ""

    if fitted.unmeasured > _MOST_UNMEASURED * (rows := fitted.count + fitted.unmeasured):
        reason = f"{fitted.unmeasured:,} of the {rows:,} rows have no measurement, and may be those with large errors."
        counted.caveats.append(_doubt(at, "unmeasured", reason, "Fill them in, or find out why they are empty."))
    elif fitted.unmeasured:
        counted.warnings.append(f"{at}: rows with no measurement are left out: {fitted.unmeasured:,}.")
    bests = [(sample, sample.choice) for sample in fitted.samples if sample.choice]
    if light := [sample for sample, choice in bests if (choice.best.curve.shape or 0) > 2]:
        counted.warnings.append(
            f"{at}: the fitted tails{which(light)} are lighter than a Gaussian's, and are extended far beyond the "
            "data. To be cautious, leave generalised_laplace out of `fit.families`."
        )
    if coarse := [sample for sample, choice in bests if choice.step > sd_of(choice.best.curve.about(0)) / 2]:
        counted.warnings.append(
            f"{at}: the measurements{which(coarse)} are rounded so coarsely that the fit is wider than the errors are."
        )
    excesses = [(sample, sample.excess) for sample in fitted.samples if sample.excess]
    for sample, excess in excesses:
        reason = (
            f"the tails{which([sample])} are too light for the data. Measurements {number(excess.distance, 3)} "
            f"{fitted.unit} or more from the mean: {excess.found}, against {number(excess.expected, 2)} expected."
        )
        # Py(0) comes from the middle of a distribution, and its own limit covers that.
        if at.startswith("vertical.track_keeping"):
            counted.warnings.append(f"{at}: {reason}")
        else:
            remedy = "Check those measurements. If they are real, fit a mixture, or state a heavier tail."
            counted.caveats.append(_doubt(at, "light-tails", reason, remedy))
    verdict = " More measurements lie far from the mean than the distribution predicts." if excesses else ""
    counted.evidence.append(Evidence(evidence + verdict, False if excesses else None))
    counted.findings.append(evidence)
