"""The traffic on each flight's own path and level, and how much the speeds on one path differ."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from crmspec.data.traffic.legs import Legs, legs_of
from crmspec.data.traffic.reports import DAY
from crmspec.data.traffic.sample import TrafficSample
from crmspec.model.pairing import Floats, Ints, Mask, equal_pairs, factorise

POINTS_MEASURED = 200_000
_LEAST_DAYS = 12
# An hour shows the peaks of traffic. But controllers keep flights at one level apart, which hides a part of the
# traffic that an aircraft at a wrong level would meet, and a longer span shows that part.
_SPANS = (3600, 4 * 3600, DAY)
_SPEED_STEPS = 256  # to a knot
_SPEED_BITS = 20


@dataclass(frozen=True)
class Density:
    """`by_path` is what each path adds to the aircraft per NM. `speed_difference` (kt) is None where none is known."""

    by_path: Floats
    speed_difference: float | None

    @property
    def per_mile(self) -> float:
        return float(self.by_path.sum())


def measure_density(
    sample: TrafficSample, is_counted: Mask, seconds_by_day: Counter[int], shift: Ints | None, within: float
) -> Density:
    """Other aircraft per NM, as a mean over the flight time of the counted flights. There must be some.

    Flights on other segments count where those coincide with a flight's own: within 5° and `within` NM.

    A large sample is measured on days spread from its busiest to its quietest. Pairs of flights go as the square of a
    day's traffic, which scales the result to all days.
    """
    points = len(sample.points["time"])
    days, seconds = map(np.array, zip(*sorted(seconds_by_day.items(), key=lambda day: (-day[1], day[0])), strict=True))
    stride = max(min(-(-points // POINTS_MEASURED), len(days) // _LEAST_DAYS), 1)
    chosen, squares = np.sort(days[::stride]), seconds.astype(float) ** 2
    start = sample.flights["start"] if shift is None else sample.flights["start"] + shift
    first_day = start // DAY
    longest = int(sample.flights["seconds"].max())
    together, speeds = np.zeros((len(_SPANS), sample.network.links.paths)), np.zeros(2)
    course = sample.network.links.course
    for batch in np.array_split(chosen, min(points // stride // (2 * POINTS_MEASURED) + 1, len(chosen))):
        nearby = np.unique(batch[:, None] - np.arange(longest // DAY + 2))
        legs = legs_of(sample, np.flatnonzero(np.isin(first_day, nearby, kind="table")))
        entry, leave = (sample.points["time"][legs.point + end].astype(np.int64) for end in (0, 1))
        moved = 0 if shift is None else shift[legs.flight]
        on_day = np.flatnonzero(np.isin((entry + moved) // DAY, batch, kind="table"))
        legs, flown = Legs(*(column[on_day] for column in legs)), (leave - entry)[on_day].astype(float)
        together += _time_together(sample, legs, (entry + moved)[on_day], flown, is_counted[legs.flight], within)
        timed = is_counted[legs.flight] & ~sample.flights["single"][legs.flight]
        speeds += _speed_differences(
            course[legs.link[timed]], sample.flights["speed"][legs.flight[timed]], flown[timed]
        )
    scale = squares.sum() / squares[::stride].sum() / seconds.sum()
    return Density(together[together.sum(axis=1).argmax()] * scale, speeds[0] / speeds[1] if speeds[1] else None)


def _time_together(
    sample: TrafficSample, legs: Legs, entry: Ints, seconds: Floats, counted: Mask, within: float
) -> Floats:
    """For each span and path: the seconds flown, each times the others per NM on its path and level in that span."""
    links = sample.network.links
    before, after = sample.points["before"][legs.point], sample.points["after"][legs.point + 1]
    before, after = np.where(before > 0, before, after), np.where(after > 0, after, before)
    # A flight that changes level has half of the leg at each.
    changing = np.flatnonzero(before != after)
    leg = np.concatenate([np.arange(len(seconds)), changing])
    seconds, link = np.where(before != after, seconds / 2, seconds)[leg], legs.link[leg]
    level, segment = np.concatenate([before, after[changing]]), links.segment[link]
    # The days are numbered without gaps, which keeps the table of cells small.
    day, clock = np.divmod(entry[leg], DAY)
    day = factorise(day - day.min(initial=2**31))[1]
    streams, stream = factorise(segment * 256 + level)
    one, other, common = links.coinciding(link, day, level, within)
    one, other, share = links.segment[one], links.segment[other], common / links.length[other]
    mine, pair = equal_pairs(segment, one)
    beside = _find(streams, other[pair] * 256 + level[mine])
    mine, share, beside = mine[beside >= 0], share[pair[beside >= 0]], beside[beside >= 0]
    weight = seconds * counted[leg] / np.maximum(links.length[link], 1e-3)
    sums = []
    for span in _SPANS:
        period = (day * DAY + clock) // span * len(streams)
        cells, cell = factorise(period + stream)
        flown = np.append(np.bincount(cell, seconds), 0)
        others = flown[cell] - seconds + np.bincount(mine, share * flown[_find(cells, period[mine] + beside)], len(leg))
        sums.append(np.bincount(legs.path[leg], weight * others / span, links.paths))
    return np.array(sums)


def _find(keys: Ints, wanted: Ints) -> Ints:
    """The place of each among sorted keys, or -1."""
    at = np.searchsorted(keys, wanted)
    return np.where(np.append(keys, -1)[at] == wanted, at, -1)


def _speed_differences(path: Ints, speed: Floats, seconds: Floats) -> tuple[float, float]:
    """The mean difference between any two flights on a path, summed over paths by their seconds; and those seconds."""
    keys = np.sort((path.astype(np.int64) << _SPEED_BITS) + np.rint(speed * _SPEED_STEPS).astype(np.int64))
    flights, flown = np.bincount(path), np.bincount(path, seconds)
    path, speed = keys >> _SPEED_BITS, (keys & ((1 << _SPEED_BITS) - 1)) / _SPEED_STEPS
    rank = np.arange(len(keys)) - (np.cumsum(flights) - flights)[path]
    differences, several = np.bincount(path, speed * (2 * rank - flights[path] + 1)), flights > 1
    mean = 2 * differences[several] / (flights * (flights - 1))[several]
    return float(mean @ flown[several]), float(flown[several].sum())
