"""The time that a sample covers: as a whole, in each series of files, and on each path."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crmspec.data.traffic import silences
from crmspec.data.traffic.legs import legs_of
from crmspec.data.traffic.sample import TrafficSample
from crmspec.model.pairing import Floats, Ints, Mask, factorise, run_starts, sort_keys

_POINTS_MEASURED = 250_000
_STRAY_SHARE, _STRAY_FLIGHTS = 0.005, 3  # at each end, flights that do not lengthen the period
_EMPTY_DAY, _THIN_DAY = 0.02, 0.25  # of the usual traffic: for the whole sample, and for a part of it
_MOST_OVERLAP = 0.25
_LEAST_LIKENESS = 0.3


@dataclass(frozen=True)
class SamplePeriod:
    """The whole sample. Arrays have a row a day from `first_day`, and a column an hour."""

    first_day: int
    flights: Ints
    within: Mask
    missing: Mask
    night: Mask
    lacks_daytime: bool  # most hours of the local day are missing on every day

    @cached_property
    def covered(self) -> Mask:
        return self.within & ~self.missing

    @property
    def missing_share(self) -> float:
        return float(self.missing.sum() / self.within.sum())

    @property
    def days(self) -> float:
        """Whole days that are not missing. Flights astray of them count as that much more of a day."""
        daily, covered = self.flights.sum(axis=1), self.covered.any(axis=1)
        kept = covered | (daily >= np.median(daily[self.within.any(axis=1)]) / 2) & (daily > 0)
        return float(kept.sum() * daily.sum() / daily[kept].sum())

    def factor(self, flight_hours: float) -> float:
        """How much higher the frequencies are if the missing time was as busy as the busiest day.

        Frequencies go as the traffic. Also, flights beside a gap or astray in it have lost some of those they met.
        `flight_hours` is the mean length of a flight.
        """
        flights, rates = self.flights * self.covered, silences.hourly_rates(self.flights, self.covered)
        if not self.missing.any() or not flights.any():
            return 1.0
        day_scale = flights.sum(axis=1) / np.maximum(self.covered @ rates, rates.sum() / 2)
        seen = np.outer(day_scale, rates)[self.covered]
        unseen = (day_scale.max() * np.where(self.covered.any(axis=0), rates, rates.max()) * self.missing)[self.missing]
        whole = np.concatenate([seen, unseen])
        busier = max((whole @ whole / whole.sum()) / (seen @ seen / seen.sum()), 1)
        gaps = np.count_nonzero(run_starts(self.missing.ravel()) & self.missing.ravel())
        edges = 1 + min(gaps * flight_hours, self.missing.sum()) / 2 / self.covered.sum()
        return float(busier * edges * self.flights[self.within].sum() / flights.sum())


@dataclass(frozen=True)
class SampleCoverage:
    """A series is files that carry on from one another in time, on like routes, such as a State's daily files.

    The shares of time here are of the hours in which the sample as a whole has data.
    """

    period: SamplePeriod
    series: list[list[int]]  # the files of each
    series_hours: Mask  # by series, day of the period and hour: whether it is covered
    series_together: Floats  # by series and series: the share of time that both cover
    by_series: Floats  # flights, by path and series
    by_source: Floats  # flights, by path and source
    day_share: Floats  # of each day that has flights
    path_days: Mask  # by path and such day: whether it is covered
    path_shortfall: Floats  # by path: its flights if all days were like the covered ones, over those seen

    @cached_property
    def flights(self) -> Floats:
        """By path."""
        return np.asarray(self.by_series.sum(axis=1))

    @property
    def is_even(self) -> bool:
        return bool(self.path_days.all() and (self.series_together > 1 - 1e-9).all())

    def share_of_days(self, path: Ints, other: Ints) -> Floats:
        return np.asarray((self.path_days[path] & self.path_days[other]) @ self.day_share / self.day_share.sum())


def find_coverage(sample: TrafficSample) -> SampleCoverage:
    """The sample must have a flight."""
    hour = sample.flights["start"] // 3600
    east = np.radians(sample.network.longitude)
    longitude = float(np.degrees(np.arctan2(np.sin(east).mean(), np.cos(east).mean())))
    period = _period(hour, longitude)
    # From here on, only the days with flights have a row, so that a mistyped year costs nothing.
    flown = period.flights.any(axis=1)
    row = (np.cumsum(flown) - 1)[:, None] * 24 + np.arange(24)
    slot, open_hours = row.ravel()[hour - period.first_day * 24], (period.covered & ~period.night)[flown]
    # The flows on the paths of a large sample are measured on every so many flights.
    stride = len(sample.points["time"]) // _POINTS_MEASURED + 1
    legs, paths = legs_of(sample, np.arange(0, len(hour), stride)), sample.network.links.paths
    files = len(sample.files)
    cells = np.bincount(legs.path * files + sample.flights["file"][legs.flight], minlength=paths * files)
    by_file = cells.reshape(paths, files) * float(stride)
    series, covered = _series(sample, slot, by_file, open_hours, longitude)
    reported = np.unpackbits(sample.flights["sources"][legs.flight], axis=1, count=len(sample.by_source))
    day_share = open_hours.sum(axis=1) / max((~period.night).sum(axis=1).max(), 1)
    inside = open_hours.ravel()[slot[legs.flight]]
    series_hours = np.zeros((len(series), *period.flights.shape), bool)
    series_hours[:, flown] = covered.reshape(len(series), -1, 24)
    return SampleCoverage(
        period,
        series,
        series_hours,
        covered @ covered.T / max(open_hours.sum(), 1),
        np.stack([by_file[:, members].sum(axis=1) for members in series], axis=1),
        np.stack([np.bincount(legs.path, column, paths) * stride for column in reported.T], axis=1),
        day_share,
        *_path_days(legs.path[inside], slot[legs.flight[inside]] // 24, day_share, paths),
    )


def _period(hour: Ints, longitude: float) -> SamplePeriod:
    first_day = int(hour.min()) // 24
    days = int(hour.max()) // 24 - first_day + 1
    flights = np.bincount(hour - first_day * 24, minlength=days * 24).reshape(days, 24)
    strays = min(max(_STRAY_SHARE * len(hour), _STRAY_FLIGHTS), len(hour) // 4)
    so_far = np.cumsum(flights).reshape(days, 24)
    within = (so_far > strays) & (so_far - flights < len(hour) - strays)
    covered = _covered(flights, within, longitude, _EMPTY_DAY, longest_night=24)
    night = np.zeros_like(within)
    for hours in silences.daily_silences(flights, covered):
        night[:, hours] = True
    never = within.any(axis=0) & ~covered.any(axis=0)
    lacks_daytime = bool(np.mean(never, where=silences.daytime(longitude)) > 0.5)
    return SamplePeriod(first_day, flights, within, within & ~covered, night, lacks_daytime)


def _covered(flights: Ints, open_hours: Mask, longitude: float, thin_day: float, longest_night: int) -> Mask:
    daily = (flights * open_hours).sum(axis=1)
    covered = open_hours & ~silences.missing_days(daily[None], open_hours.mean(axis=1), thin_day).T
    covered &= ~silences.missing_hours(flights, covered)
    for hours in silences.daily_silences(flights, covered):
        if len(hours) > longest_night or silences.daytime(longitude)[hours].mean() > 0.5:
            covered[:, hours] = False
    return np.asarray(covered)


def _series(
    sample: TrafficSample, slot: Ints, by_file: Floats, open_hours: Mask, longitude: float
) -> tuple[list[list[int]], Floats]:
    """The files of each series, and a row for each with 1 in the hours that it covers."""
    if len(sample.files) == 1:
        return [[0]], open_hours.reshape(1, -1).astype(float)
    file, order = sort_keys(sample.flights["file"])
    slots = np.split(slot[order], np.searchsorted(file, np.arange(1, len(sample.files))))

    def covered_by(files: list[int]) -> Mask:
        flights = np.bincount(np.concatenate([slots[number] for number in files]), minlength=open_hours.size)
        return _covered(flights.reshape(-1, 24), open_hours, longitude, _THIN_DAY, silences.LONGEST_NIGHT).ravel()

    # Likeness runs from 0 for files with no path in common to 1 for those with flows in the same proportions.
    roots = np.sqrt(by_file / np.maximum(by_file.sum(axis=0), 1))
    likeness, series_of = roots.T @ roots, np.full(len(slots), -1)
    hours = np.zeros((len(slots), open_hours.size), bool)
    for number in sorted(np.unique(file).tolist(), key=lambda number: -len(slots[number])):
        span = slice(slots[number].min(), slots[number].max() + 1)
        if len(slots[number]) >= silences.LEAST_FLIGHTS:
            hours[number, span] = covered_by([number])[span]
        alike, mine = np.flatnonzero((likeness[number] >= _LEAST_LIKENESS) & (series_of >= 0)), hours[number, span]
        free = (
            series
            for series in dict.fromkeys(series_of[alike[np.argsort(-likeness[number, alike])]].tolist())
            if (hours[alike[series_of[alike] == series], span].any(axis=0) & mine).sum() <= _MOST_OVERLAP * mine.sum()
        )
        series_of[number] = next(free, series_of.max() + 1)
    members = [np.flatnonzero(series_of == series).tolist() for series in range(series_of.max() + 1)]
    return members, np.array([covered_by(files) for files in members], float)


def _path_days(path: Ints, day: Ints, day_share: Floats, paths: int) -> tuple[Mask, Floats]:
    days = len(day_share)
    covered, shortfall = np.ones((paths, days), bool), np.ones(paths)
    if len(path):
        flown, row = factorise(path)
        flights = np.bincount(row * days + day, minlength=len(flown) * days).reshape(-1, days)
        seen = covered[flown] = ~silences.missing_days(flights, day_share, _THIN_DAY) | (day_share == 0)
        rate = (flights * seen).sum(axis=1) / np.maximum(seen @ day_share, 1e-9)
        shortfall[flown] = np.maximum(rate * day_share.sum() / flights.sum(axis=1), 1)
    return covered, shortfall
