"""Counting a sample's exposure, a block of time at once."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from crmspec.data.traffic import crossings
from crmspec.data.traffic.density import Density, measure_density
from crmspec.data.traffic.gate import Gate
from crmspec.data.traffic.parallel import in_threads
from crmspec.data.traffic.reports import DAY
from crmspec.data.traffic.sample import TrafficSample
from crmspec.data.traffic.settings import CountingSettings
from crmspec.model import counting
from crmspec.model.counting import Found, Points, angle_between
from crmspec.model.junctions import Junctions
from crmspec.model.meetings import Passed
from crmspec.model.pairing import Floats, Ints, Mask, Pairs, ranges, sort_keys
from crmspec.progress import Progress

POINTS_AT_ONCE = 100_000
MOST_LISTED = 100_000
_MOST_FRAMES = 32
_SUMS = (
    *(f"{what} by {key}" for what in ("same", "opposite", "seconds", "miles") for key in ("link", "day")),
    *(f"{what} by {key}" for what in ("pairs", "proximities") for key in ("degree", "link", "day")),
    *(f"{what}: {total}" for what in ("pairs", "proximities") for total in ("angles", "speeds")),
    *("seconds by level", "flights by route", "flights by hour", "crossing flights", "same level", crossings.CUT_OFF),
    *("lateral same", "lateral opposite", "lateral speeds", "vertical speeds", "following: seconds over speed"),
)


@dataclass
class Exposure:
    """Sums by name and key. `sums["opposite by link"][7]` is the passings on link 7.

    A name that is not in `_SUMS` raises KeyError, so that a typing error never reads as no traffic.
    """

    gate: Gate | None
    rules: CountingSettings = field(default_factory=CountingSettings)
    sums: dict[str, Counter[int]] = field(default_factory=lambda: {name: Counter() for name in _SUMS})
    same_level: list[Ints] = field(default_factory=list)  # crossing pairs to review: see `_TimeBlock._add_crossings`
    places: list[pl.DataFrame] = field(default_factory=list)  # see `crossings.by_place`
    counted: list[Ints] = field(default_factory=list)  # the flights that count at this location
    density: Density | None = None

    def __getitem__(self, name: str) -> Counter[int]:
        return self.sums[name]

    def total(self, name: str) -> float:
        return sum(self[name].values())

    def add(self, name: str, keys: Ints, weights: NDArray[Any] | None = None) -> None:
        counter = self[name]
        if len(keys):
            least = int(keys.min())
            sums = np.bincount(keys - least, weights)
            found = np.flatnonzero(sums)
            counter.update(dict(zip((found + least).tolist(), sums[found].tolist(), strict=True)))

    def add_mean(self, name: str, values: Floats) -> None:
        """Under key 0 go the number of values, and under key 1 their sum."""
        self[name].update({0: len(values), 1: float(values.sum())})

    def mean(self, name: str) -> float | None:
        return self[name][1] / self[name][0] if self[name][0] else None

    def among(self, sample: TrafficSample) -> Mask:
        """Whether each of the sample's flights counts at this location. Without a gate, all do."""
        counted = np.full(len(sample.flights["first"]), self.gate is None)
        for flights in self.counted if self.gate else ():
            counted[flights] = True
        return counted

    def absorb(self, other: "Exposure") -> None:
        for name, sums in other.sums.items():
            self[name].update(sums)
        if sum(map(len, self.same_level)) < MOST_LISTED:
            self.same_level += other.same_level
        self.counted += other.counted
        self.places += other.places
        if len(self.places) > _MOST_FRAMES:
            self.places = [crossings.summed(self.places)]


def count_exposure(sample: TrafficSample, rules: CountingSettings, shift: Ints | None = None) -> Exposure:
    """`shift` moves each flight in time, for a what-if."""
    network = sample.network
    gate = Gate.of(network, rules.gate) if rules.gate else None
    exposure, progress, done = Exposure(gate, rules), Progress("Counting traffic"), 0
    if not len(sample.flights["start"]):
        return exposure
    search = crossings.Search(network, rules, sample.flights["speed"])
    start = sample.flights["start"] if shift is None else sample.flights["start"] + shift

    def count(block: tuple[Ints, int]) -> tuple[Exposure, int]:
        return _TimeBlock(sample, rules, shift, *block).count(gate, search), block[1]

    for counted, flights in in_threads(count, _blocks(sample, start, max(search.longest_window, rules.window))):
        exposure.absorb(counted)
        done += flights
        progress.update(f"{done / len(start):.0%}")
    if exposure["seconds by day"]:
        exposure.density = measure_density(
            sample, exposure.among(sample), exposure["seconds by day"], shift, rules.proximity
        )
    return exposure


def _blocks(sample: TrafficSample, start: Ints, window: int) -> Iterator[tuple[Ints, int]]:
    """Flights in order of their start, and how many of them the block owns. The rest may pair with those."""
    time, first, count = sample.points["time"], sample.flights["first"], sample.flights["count"]
    since, order = sort_keys(start.astype(np.int64) - int(start.min()))
    step = max(POINTS_AT_ONCE * len(order) // len(time), 1)

    def reach(low: int, high: int) -> int:
        in_block = order[low:high]
        end = since[low:high] + (time[first[in_block] + count[in_block] - 1] - time[first[in_block]])
        return int(np.searchsorted(since, end.max() + window, side="right"))

    low = 0
    while low < len(order):
        high = min(low + step, len(order))
        # In dense traffic, a longer block keeps the overlap with the next a small share of the work.
        if (overlap := (end := reach(low, high)) - high) > step // 3:
            high = min(low + max(step, min(3 * overlap, 16 * step)), len(order))
            end = reach(low, high)
        yield order[low:end], high - low
        low = high


class _TimeBlock:
    """A pair is counted in the block that owns the flight that started first."""

    def __init__(
        self, sample: TrafficSample, rules: CountingSettings, shift: Ints | None, flights: Ints, owned_flights: int
    ) -> None:
        self.sample, self.rules, self.flights, self.owned_flights = sample, rules, flights, owned_flights
        self.links = sample.network.links
        count = sample.flights["count"][flights]
        at = ranges(sample.flights["first"][flights], count)
        self.flight = np.repeat(np.arange(len(flights)), count)
        self.owned = int(count[:owned_flights].sum())
        time, link = (sample.points[name][at].astype(np.int64) for name in ("time", "link"))
        if shift is not None:
            time += shift[flights][self.flight]
        self.speed = sample.flights["speed"][flights][self.flight]
        levels = sample.points["before"][at], sample.points["after"][at]
        self.points = Points(time, link, *levels, self.flight, self.speed, self._phases())
        self.exposure = Exposure(None, rules)

    def _phases(self) -> Floats | None:
        """They come from each flight's own times and level, so that the order of the rows does not matter."""
        columns = {
            name: self.sample.flights[name][self.flights] for name in ("whole_minutes", "start", "seconds", "first")
        }
        if not columns["whole_minutes"].any():
            return None
        mixed = np.zeros(len(self.flights), np.uint64)
        for column in (columns["start"], columns["seconds"], self.sample.points["before"][columns["first"]]):
            mixed = (mixed + column.astype(np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
            mixed ^= mixed >> np.uint64(29)
        return np.where(columns["whole_minutes"], mixed * (60 / 2**64), np.nan)[self.flight]

    def count(self, gate: Gate | None, search: crossings.Search) -> Exposure:
        counted, passed = np.ones(self.owned_flights, bool), []
        if gate:
            counted, arrivals = self._pairs(gate), search.junctions.arrivals(self.points)
            self.exposure.add("crossing flights", np.zeros(np.count_nonzero(counted | self._through(arrivals[0])), int))
            self._same_track_pairs(gate, search.junctions, arrivals)
        else:
            passed = list(self._passings())
        passings, crossed = search.find(self.points, self._ours, Passed(self.points, passed))
        self._vertical(passings, self.points.link[passings.i])
        if cut_off := crossed.pop(crossings.CUT_OFF, None):
            self.exposure[crossings.CUT_OFF].update(cut_off.place.tolist())
        for name, found in crossed.items():
            self._add_crossings(name, found)
        self._traffic(counted)
        return self.exposure

    def _through(self, at: Ints) -> Mask:
        through = np.zeros(len(self.flights), bool)
        through[self.flight[at]] = True
        return through[: self.owned_flights]

    def _ours(self, i: Ints, j: Ints) -> Ints:
        return np.flatnonzero((i < self.owned) & (self.flight[i] != self.flight[j]))

    def _relative_speeds(self, name: str, i: Ints, j: Ints) -> None:
        self.exposure.add_mean(name, np.abs(self.speed[i] - self.speed[j]))

    def _vertical(self, found: Found, link: Ints) -> None:
        day = np.maximum(self.points.time[found.i], self.points.time[found.j]) // DAY
        for name, which in (("same", np.flatnonzero(found.same)), ("opposite", np.flatnonzero(~found.same))):
            self.exposure.add(f"{name} by link", self.links.summed_as[link[which]])
            self.exposure.add(f"{name} by day", day[which])

    def _passings(self) -> Iterator[Found]:
        for found, (i, j) in counting.passings(self.points, self.links, self.rules.reach, self.rules.window):
            found = found.where(self._ours(found.i, found.j))
            self._vertical(found, self.points.link[found.i])
            yield found
            ours = self._ours(i, j)
            i, j, time = i[ours], j[ours], self.points.time
            self._relative_speeds("vertical speeds", i, j)
            self.exposure["following: seconds over speed"][0] += ((time[i + 1] - time[i]) / self.speed[i]).sum()

    def _within(self, at: Ints, site: Ints, apart: range) -> Iterator[Pairs]:
        for a, b in counting.pairs_within(self.points, at, site, self.rules.window, apart):
            ours = self._ours(at[a], at[b])
            yield a[ours], b[ours]

    def _vertical_pairs(self, at: Ints, approach: Ints, pairs: Pairs, heading: Floats) -> None:
        a, b = pairs
        found = Found(at[a], at[b], angle_between(heading[approach[a]], heading[approach[b]]) < 90)
        self._vertical(found, approach[a] % len(self.links.route))
        self._relative_speeds("vertical speeds", found.i[found.same], found.j[found.same])

    def _pairs(self, gate: Gate) -> Mask:
        at, approach = gate.arrivals(self.points)
        lane = gate.lane[approach]
        for pairs in self._within(at, lane, range(1, self.rules.reach + 1)):
            self._vertical_pairs(at, approach, pairs, gate.heading)
        for a, b in self._within(at, np.zeros_like(lane), range(1)):
            a, b = a[lane[a] != lane[b]], b[lane[a] != lane[b]]
            lanes = np.minimum(lane[a], lane[b]) * len(gate.routes) + np.maximum(lane[a], lane[b])
            same = angle_between(gate.heading[approach[a]], gate.heading[approach[b]]) < 90
            self.exposure.add("lateral same", lanes[same])
            self.exposure.add("lateral opposite", lanes[~same])
            self._relative_speeds("lateral speeds", at[a[same]], at[b[same]])
        return self._through(at)

    def _same_track_pairs(self, gate: Gate, junctions: Junctions, arrivals: Pairs) -> None:
        """Routes that meet within 5° at a listed crossing are one track there, so their flights make vertical pairs."""
        at, approach = arrivals
        lane = np.full(len(self.flights), -1)
        at_gate, by = gate.arrivals(self.points)
        lane[self.flight[at_gate]] = gate.lane[by]
        lane = lane[self.flight[at]]
        for a, b in self._within(at, junctions.waypoint[approach], range(1, self.rules.reach + 1)):
            keep = ~counting.is_crossing(angle_between(junctions.heading[approach[a]], junctions.heading[approach[b]]))
            keep &= junctions.route[approach[a]] != junctions.route[approach[b]]
            keep &= (lane[a] != lane[b]) | (lane[a] < 0)
            self._vertical_pairs(at, approach, (a[keep], b[keep]), junctions.heading)

    def _add_crossings(self, name: str, found: crossings.Crossed) -> None:
        add, degree = self.exposure.add, np.rint(found.angle).astype(np.intp)
        speed = (self.speed[found.i] + self.speed[found.j]) / 2
        add(f"{name} by degree", degree)
        add(f"{name}: angles", degree, found.angle)
        add(f"{name}: speeds", degree, speed)
        add(f"{name} by link", self.links.summed_as[found.link])
        add(f"{name} by day", found.time // DAY)
        # Only those that enter the risk are worth a review.
        level = found.level * (name == self.rules.crossing_count)
        self.exposure.places.append(crossings.by_place(name, found._replace(level=level), self.links, speed))
        which = np.flatnonzero(level)
        add("same level", level[which])
        flights = self.flights[self.flight[found.i[which]]], self.flights[self.flight[found.j[which]]]
        both = flights[0], found.time[which], flights[1], found.other_time[which]
        self.exposure.same_level.append(np.stack([found.place[which], degree[which], level[which], *both], axis=1))

    def _traffic(self, counted: Mask) -> None:
        points, add = self.points, self.exposure.add
        self.exposure.counted.append(self.flights[: self.owned_flights][counted].astype(np.int32))
        legs = np.flatnonzero((points.link[: self.owned] >= 0) & counted[self.flight[: self.owned]])
        link, start, flight = self.links.summed_as[points.link[legs]], points.time[legs], self.flight[legs]
        seconds = (points.time[legs + 1] - start).astype(float)
        add("seconds by link", link, seconds)
        day, miles = start // DAY, seconds * self.speed[legs] / 3600
        add("seconds by day", day, seconds)
        add("miles by link", link, miles)
        add("miles by day", day, miles)
        before, after = points.before[legs], points.after[legs + 1]
        half = seconds / 2
        add("seconds by level", before + after * (before == 0), half)
        add("seconds by level", after + before * (after == 0), half)
        route = self.links.route[link]
        entering = np.diff(flight, prepend=-1) != 0
        add("flights by route", route[entering | (np.diff(route, prepend=-1) != 0)])
        add("flights by hour", start[entering] // 3600)
