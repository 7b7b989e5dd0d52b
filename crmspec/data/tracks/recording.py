"""When the tracks were recorded: the hours with no data at all, and the hours that only some feeds cover."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import polars as pl

from crmspec.model.trajectories import MINUTE, Integers

_DAY = 24 * 60  # minutes
# In minutes. A shorter silence shows as gaps in the tracks. A longer one may lie between the periods of a sample.
SHORTEST_OUTAGE, LONGEST_OUTAGE = 60, 5 * _DAY
# So many aircraft do not by chance leave just before a silence of an hour, or enter just after it.
_CUT_OFF_TOGETHER = 5
# Nor are so many flights absent by chance.
_ABSENT_FLIGHTS = 15
_HOURS_OF_A_DAY = 6
_LONGEST_LULL = 2  # hours


@dataclass(frozen=True)
class Recording:
    """Times are in ms. `edges` holds the start and end of each period of recording, in order.

    `outage` is the time between them with no data, and `missed` the flight time that is expected in it. `periods`
    counts the parts of the sample that lie too far apart for that.
    """

    edges: Integers
    outage: int = 0
    missed: int = 0
    periods: int = 1

    def clock(self, time: Integers) -> Integers:
        """A time that stands still while nothing is recorded."""
        steps = np.diff(self.edges) * (np.arange(len(self.edges) - 1) % 2 == 0)
        recorded: Integers = np.interp(time, self.edges, np.append(0, steps.cumsum())).round().astype(np.int64)
        return recorded


def recording_of(minutes: pl.DataFrame, flights: int) -> Recording:
    """From the flight time in each minute that has any, in order."""
    if minutes.is_empty():
        return Recording(np.zeros(2, np.int64))
    minute, flown = (minutes[name].to_numpy() for name in ("minute", "weight"))
    silences = np.flatnonzero(np.diff(minute) > SHORTEST_OUTAGE)
    active = int(minute[-1] + 1 - minute[0] - (np.diff(minute)[silences] - 1).sum())
    longest = max(LONGEST_OUTAGE, active)
    # The traffic at each time of day, on the days that have any then.
    usual = np.bincount(minute % _DAY, flown, _DAY) / np.maximum(np.bincount(minute % _DAY, minlength=_DAY), 1)
    usual *= len(minute) / active
    edges, outage, missed, periods = [minute[0]], 0, 0.0, 1
    for before in silences:
        start, end = int(minute[before]) + 1, int(minute[before + 1])
        if end - start > longest:
            periods += 1
        else:
            expected = usual[np.arange(start, end) % _DAY].sum()
            at_edges = flown[max(before - 1, 0) : before + 1].max() + flown[before + 1 : before + 3].max()
            if at_edges >= _CUT_OFF_TOGETHER * MINUTE:
                expected = max(expected, flown.sum() / active * (end - start))
            elif expected < _ABSENT_FLIGHTS * flown.sum() / max(flights, 1):
                continue
            outage, missed = outage + end - start, missed + expected
        edges += [start, end]
    return Recording(np.array([*edges, minute[-1] + 1]) * MINUTE, outage * MINUTE, round(missed), periods)


def hours_shared_by_sources(sources: Iterable[Collection[int]]) -> set[int] | None:
    """From the hours in which each source has positions: those that the most cover. None where no two overlap."""
    covering = Counter(hour for hours in sources if hours for hour in _covered(sorted(hours)))
    shared = _most_covered(covering)
    # Sources that follow each other share the hour or two in which the flights of the first come to an end.
    return shared if shared and len(shared) >= min(_HOURS_OF_A_DAY, len(covering) / 4) else None


def _covered(hours: list[int]) -> set[int]:
    """Its days from its first hour to its last. A source that has positions in most of those covers no long lull."""
    days = {hour // 24 for hour in hours}
    covered = {hour for day in days for hour in range(24 * day, 24 * day + 24) if hours[0] <= hour <= hours[-1]}
    if len(hours) > len(covered) / 2:
        lulls = (range(before + 1, after) for before, after in pairwise(hours))
        covered.difference_update(*(lull for lull in lulls if len(lull) > _LONGEST_LULL))
    return covered


def hours_shared_by_files(files: Collection[Collection[int]]) -> set[int] | None:
    """Likewise, by whole days, since a file may hold only an hour or a flight."""
    recorded = Counter(hour // 24 for hour in set[int]().union(*files))
    covering = Counter(
        day
        for hours in files
        for day, held in Counter(hour // 24 for hour in hours).items()
        if held > max(recorded[day] / 2, _HOURS_OF_A_DAY)
    )
    days = _most_covered(covering)
    return {24 * day + hour for day in days for hour in range(24)} if days else None


def _most_covered(covering: Counter[int]) -> set[int] | None:
    most = max(covering.values(), default=0)
    return {time for time, feeds in covering.items() if feeds == most} if most > 1 else None
