"""A sample's traffic by level, direction and weekday, as terms."""

from collections.abc import Iterator

import numpy as np

from crmspec.data.traffic.legs import Legs, legs_of
from crmspec.data.traffic.parallel import in_threads
from crmspec.data.traffic.reports import DAY, EPOCH
from crmspec.data.traffic.sample import TrafficSample
from crmspec.model.pairing import Floats, Ints, Mask

# Numbered as in ISO 8601, so that they sort.
WEEKDAYS = ("1-monday", "2-tuesday", "3-wednesday", "4-thursday", "5-friday", "6-saturday", "7-sunday")
_DIRECTIONS = ("eastbound", "westbound")
_FLIGHTS_AT_ONCE = 100_000
_THURSDAY = 3  # the weekday of 1 January 1970


def profile_terms(sample: TrafficSample, flights: Ints) -> dict[str, float]:
    """A flight's weekday is that of its start, in UTC."""
    terms: dict[str, float] = {}

    def profile(chosen: Ints) -> tuple[list[tuple[str, float]], Mask]:
        legs, seconds = _timed_legs(sample, chosen)
        return list(_by_level(sample, legs.flight, legs.point, seconds)), _is_east(sample, chosen, legs, seconds)

    profiles = list(in_threads(profile, _batches(flights)))
    for name, value in (term for levels, _ in profiles for term in levels):
        terms[name] = terms.get(name, 0) + value
    hours, speed = sample.flights["seconds"][flights] / 3600, sample.flights["speed"][flights].astype(float)
    east = np.concatenate([east for _, east in profiles])
    for name, among in zip(_DIRECTIONS, (east, ~east), strict=True):
        if time := float(hours[among].sum()):
            at, mean = f"traffic.directions.{name}", float(speed[among] @ hours[among]) / time
            terms |= {f"{at}.flights": int(among.sum()), f"{at}.flight_time": time, f"{at}.speed": mean}
            terms[f"{at}.speed_sd"] = float(speed[among].std())
    day = sample.flights["start"][flights].astype(np.int64) // DAY + EPOCH // DAY
    weekday = (day + _THURSDAY) % 7
    for number, name in enumerate(WEEKDAYS):
        if (among := weekday == number).any():
            at = f"traffic.weekdays.{name}"
            terms |= {f"{at}.flights": int(among.sum()), f"{at}.flight_time": float(hours[among].sum())}
            terms[f"{at}.days"] = len(np.unique(day[among]))
    return terms


def flies_east(sample: TrafficSample, flights: Ints) -> Mask:
    return np.concatenate([_is_east(sample, chosen, *_timed_legs(sample, chosen)) for chosen in _batches(flights)])


def _batches(flights: Ints) -> list[Ints]:
    return np.split(flights, range(_FLIGHTS_AT_ONCE, len(flights), _FLIGHTS_AT_ONCE))


def _timed_legs(sample: TrafficSample, flights: Ints) -> tuple[Legs, Floats]:
    legs = legs_of(sample, flights)
    return legs, (sample.points["time"][legs.point + 1] - sample.points["time"][legs.point]).astype(float)


def _is_east(sample: TrafficSample, flights: Ints, legs: Legs, seconds: Floats) -> Mask:
    """A flight's direction is the one in which it flies longer."""
    eastward = np.where(sample.network.links.heading_out < 180, 1, -1)[legs.link] * seconds
    return np.bincount(legs.flight, eastward, len(sample.flights["first"]))[flights] >= 0


def _by_level(sample: TrafficSample, flight: Ints, point: Ints, seconds: Floats) -> Iterator[tuple[str, float]]:
    """Where the level differs between two reports, half of the leg goes to each."""
    before, after = sample.points["before"][point], sample.points["after"][point + 1]
    ends = np.where(before == 0, after, before), np.where(after == 0, before, after)
    by_level = np.bincount(np.concatenate(ends), np.tile(seconds / 2, 2))
    for level in np.flatnonzero(by_level).tolist():
        at, flown = f"traffic.levels.FL{level * sample.level_step:03}", flight[(ends[0] == level) | (ends[1] == level)]
        yield f"{at}.flights", int(np.count_nonzero(np.diff(flown))) + 1
        yield f"{at}.flight_time", float(by_level[level]) / 3600
