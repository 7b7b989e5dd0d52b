"""Caveats on the traffic that a sample does not show: flights, hours and days. Each loss is in one of them only."""

from collections.abc import Iterator, Mapping

import numpy as np

from crmspec.data.traffic import summary
from crmspec.data.traffic.losses import flights_unseen, time_unseen
from crmspec.data.traffic.rebuild import Guess
from crmspec.data.traffic.sample import TrafficSample
from crmspec.formatting import listing, percent
from crmspec.resolve.caveat import Caveat, caveat_id
from crmspec.resolve.sources.traffic.counted_sample import CountedSample
from crmspec.resolve.sources.traffic.quality import rejected

_ROUNDING_OF_DECLARED = 0.01
_GAPS_MATCH = 1.1
_LEAST_SEEN = 1e-3
_GUESSES = {
    Guess.path: (
        "sample-guessed-paths",
        "follow no known route between two reports, so their paths were guessed",
        "Add the routes that they flew, or a `route` column that says DCT where they flew direct.",
    ),
    Guess.direction: (
        "sample-guessed-directions",
        "have no known direction, so it was assumed",
        "Add a `direction` column or the routes' `levels`.",
    ),
}


def empty_samples(sample: TrafficSample, names: list[str]) -> Iterator[Caveat]:
    for name, tally in zip(names, sample.by_source, strict=True):
        if not tally.used:
            reason = f"The sample {name} has no usable flight in the band."
            yield Caveat(caveat_id("sample-empty", name), reason, "Correct its rows, or ask for it again.")


def unseen_traffic(counted: CountedSample, declared_share: Mapping[str, float]) -> Iterator[Caveat]:
    """`declared_share` is, by sample, its hours over the declared ones."""
    yield from _lost_flights(counted, declared_share)
    yield from _guesses(counted)
    yield from _missing_time(counted)
    yield from _unequal_periods(counted)


def _lost_flights(counted: CountedSample, declared_share: Mapping[str, float]) -> Iterator[Caveat]:
    for number, (name, tally) in enumerate(zip(counted.sources, counted.sample.by_source, strict=True)):
        if not tally.used:
            continue
        seen = max(1 - tally.rejected_share, _LEAST_SEEN)
        if seen < 1:
            remedy = "Correct the rows that `crmspec check` lists."
            yield _only_seen(counted, number, seen, "rejected", f"In the sample {name}, {rejected(tally)}.", remedy)
        # A declared time says how much is in the band, and so settles a doubt about the levels.
        if tally.outside_band > tally.used and name not in declared_share:
            reason = f"Most flights of the sample {name} ({tally.outside_band:,}) are outside the band."
            remedy = "Check its levels and their unit. If they are right, give its declared_flight_time."
            in_band = (tally.used + tally.lost) / (tally.used + tally.lost + tally.outside_band)
            yield _only_seen(counted, number, in_band, "outside-band", reason, remedy)
        if name in declared_share:
            rest, in_time = declared_share[name] / seen, _share_of_time(counted, number)
            # Gaps longer than the shortfall are not in the declared time, and so explain none of it.
            if rest <= in_time * _GAPS_MATCH:
                rest /= in_time
            if rest < 1 - _ROUNDING_OF_DECLARED:
                reason = f"The sample {name} has only {percent(declared_share[name])} of its declared flight time."
                if rest > declared_share[name] * (1 + _ROUNDING_OF_DECLARED):
                    reason += f" Apart from the losses that its data shows, it has {percent(rest)}."
                remedy = "Ask the State for the whole sample, or correct declared_flight_time."
                yield _only_seen(counted, number, max(rest, _LEAST_SEEN), "short-of-declared", reason, remedy)


def _only_seen(counted: CountedSample, source: int, share: float, kind: str, reason: str, remedy: str) -> Caveat:
    loss = flights_unseen(counted.coverage, [share if each == source else 1 for each in range(len(counted.sources))])
    worst = counted.with_loss(loss) + counted.with_hours(loss)
    return Caveat(caveat_id("sample", kind, counted.sources[source]), reason, remedy, worst)


def _share_of_time(counted: CountedSample, source: int) -> float:
    """The share of a source's flights that is left by the gaps in time which the data shows."""
    coverage = counted.coverage
    flights = coverage.by_source[:, source]
    uneven = np.average(time_unseen(coverage).flights, weights=flights) if flights.any() else 1
    return float((1 - coverage.period.missing_share) / uneven)


def _guesses(counted: CountedSample) -> Iterator[Caveat]:
    flights = counted.sample.flights
    if not flights["guess"].any():
        return
    sure = len(flights["guess"])
    for guess, (name, finding, remedy) in _GUESSES.items():
        if guessed := int(np.count_nonzero(flights["guess"] == guess)):
            reason = f"In {counted.title}, {guessed:,} of {len(flights['guess']):,} flights {finding}."
            worst = counted.times(sure / (sure - guessed)) if guessed < sure else ()
            yield Caveat(name, reason, remedy, worst, () if worst else tuple(counted.terms))
            sure -= guessed


def _missing_time(counted: CountedSample) -> Iterator[Caveat]:
    period = counted.coverage.period
    if period.missing.any():
        days = [summary.date_of(period.first_day + int(day)) for day in np.flatnonzero(period.missing.any(axis=1))]
        when = f"on {days[0]}" if len(days) == 1 else f"between {days[0]} and {days[-1]}"
        reason = (
            f"In {counted.title}, {period.missing.sum():,} of {period.within.sum():,} hours have almost no flights, "
            f"{when}, which chance does not explain."
        )
        remedy = "Add the missing data, or correct the dates. If there was no traffic then, accept this."
        if period.lacks_daytime:
            reason += " Most of the daytime is missing on every day."
            yield Caveat("sample-missing-time", reason, remedy, touches=tuple(counted.terms))
        else:
            factor = period.factor(counted.sample.hours / len(counted.sample.flights["first"]))
            reason += " They may have been as busy as the busiest day."
            yield Caveat("sample-missing-time", reason, remedy, counted.times(factor))


def _unequal_periods(counted: CountedSample) -> Iterator[Caveat]:
    if counted.coverage.is_even:
        return
    loss = time_unseen(counted.coverage)
    reason = f"The parts of {counted.title} cover different days or hours: {listing(_short_parts(counted), 4)}."
    remedy = "Give every part for the same days and hours. If there was no traffic at the other times, accept this."
    if counted.weights.never_seen_together(loss):
        reason += " Some flows that meet have no time in common, so their meetings are not counted."
        yield Caveat("sample-unequal-periods", reason, remedy, touches=tuple(counted.terms))
    else:
        yield Caveat("sample-unequal-periods", reason, remedy, counted.with_loss(loss))


def unequal_centres(whole: CountedSample, centres: list[CountedSample]) -> Iterator[Caveat]:
    """A centre that sent fewer days has too little weight in its cluster."""
    if centres and not whole.coverage.is_even:
        loss = time_unseen(whole.coverage)
        yield Caveat(
            "centres-unequal-periods",
            f"A cluster weights its centres by their hours, but {listing(_short_parts(whole), 4)}.",
            "Give every centre's sample for the same days and hours.",
            tuple(change for centre in centres for change in centre.with_hours(loss)),
        )


def _short_parts(counted: CountedSample) -> list[str]:
    """The series of files that cover only a part of the period, or else such routes."""
    coverage, sample = counted.coverage, counted.sample
    shares = {}
    for files, share in zip(coverage.series, coverage.series_together.diagonal(), strict=True):
        shares[summary.series_name(sample, counted.sources, files)] = share
    if min(shares.values()) > 1 - 1e-9:
        links = sample.network.links
        by_link = coverage.share_of_days(*[np.arange(links.paths)] * 2)[links.path]
        shares = {
            f"the traffic on {'a part of ' * bool(np.ptp(flown) > 0.1)}{route}": flown.min()
            for number, route in enumerate(sample.network.route_names)
            if len(flown := by_link[(links.route == number) & (coverage.flights[links.path] > 0)])
        }
    short = sorted((share, name) for name, share in shares.items() if share < 1 - 1e-9)
    return [f"{name} covers {percent(share)} of the period" for share, name in short]
