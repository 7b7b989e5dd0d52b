"""The rules that compare a position with its neighbours. None looks further than one gap, so slices agree."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from crmspec.data.tracks import clocks
from crmspec.data.tracks.reasons import Reason
from crmspec.model.trajectories import (
    HOUR,
    MINUTE,
    Flags,
    Floats,
    Integers,
    Trajectories,
    expand,
    norm,
    stable_order,
    to_space,
)

# The slack allows for clocks and sensors that disagree between samples that are close in time.
FASTEST, DISTANCE_SLACK = 1000, 0.5  # kt, NM
STEEPEST, HEIGHT_SLACK = 10_000, 200  # ft/min, ft
SLOWEST = 10  # kt
# A jump is at most this many samples long.
LONGEST_JUMP = 3


@dataclass(frozen=True)
class Cleaned:
    """`rows` gives the row of each sample of `tracks`, and `dropped` the other rows by reason."""

    tracks: Trajectories
    rows: Integers
    dropped: dict[Reason, Integers]
    clock_offsets: pl.DataFrame


@dataclass(frozen=True)
class _Samples:
    row: Integers
    aircraft: Integers
    time: Integers
    points: Floats
    altitude: Floats

    def take(self, at: Integers) -> "_Samples":
        return _Samples(self.row[at], self.aircraft[at], self.time[at], self.points.take(at, axis=1), self.altitude[at])

    def near(self, one: Integers, later: Integers, gap: int) -> Flags:
        near: Flags = (self.aircraft[one] == self.aircraft[later]) & (self.time[later] - self.time[one] <= gap)
        return near

    def followed(self, gap: int) -> Flags:
        """For each sample but the last: whether the next is of the same aircraft, within the gap."""
        return self.same_aircraft & (self.intervals <= gap)

    @cached_property
    def same_aircraft(self) -> Flags:
        same: Flags = self.aircraft[:-1] == self.aircraft[1:]
        return same

    @cached_property
    def distances(self) -> Floats:
        return norm(np.diff(self.points))

    @cached_property
    def intervals(self) -> Integers:
        return np.diff(self.time)

    @cached_property
    def too_fast(self) -> Flags:
        return self.distances > self.intervals * (FASTEST / HOUR) + DISTANCE_SLACK

    @cached_property
    def too_steep(self) -> Flags:
        steep: Flags = np.abs(np.diff(self.altitude)) > self.intervals * (STEEPEST / MINUTE) + HEIGHT_SLACK
        return steep

    def joined(self, gap: int) -> Flags:
        return np.append(self.followed(gap) & ~self.too_fast & ~self.too_steep, False)[: len(self.row)]


def clean(positions: pl.DataFrame, gap: int, start: int = 0, end: int = 2**62) -> Cleaned:
    """Clocks are judged from `start` to `end`."""
    samples = _in_order(positions)
    owned = (samples.time >= start) & (samples.time < end)
    offsets = clocks.offsets(samples.aircraft, samples.time, samples.points, owned, gap)
    dropped = {}
    for reason, rule in _RULES.items():
        dropped[reason] = samples.row[faulty := rule(samples, gap)]
        if len(faulty):
            samples = samples.take(np.delete(np.arange(len(samples.row)), faulty))
    tracks = Trajectories(samples.aircraft, samples.time, samples.points, samples.altitude, samples.joined(gap))
    return Cleaned(tracks, samples.row, dropped, offsets)


def _in_order(positions: pl.DataFrame) -> _Samples:
    """By address and time. Rows that tie are ordered by their content, so that the order of a file does not count."""
    addresses = positions["icao24"]
    aircraft = addresses.cast(pl.Enum(addresses.unique().sort())).to_physical().to_numpy().astype(np.int64)
    time = positions["time"].to_numpy()
    earliest = int(time.min(initial=2**62))
    bits = (int(time.max(initial=earliest)) - earliest).bit_length()
    key = aircraft << bits | (time - earliest)
    row = stable_order(key)
    key = key[row]
    ties = np.flatnonzero(np.diff(key) == 0)
    if len(ties):
        tied = np.union1d(ties, ties + 1)
        content = pl.arg_sort_by("icao24", "time", "latitude", "longitude", "altitude", "callsign", nulls_last=True)
        row[tied] = row[tied][positions[row[tied]].select(content).to_series().to_numpy()]
    points = to_space(positions["latitude"].to_numpy()[row], positions["longitude"].to_numpy()[row])
    return _Samples(
        row, key >> bits, (key & (2**bits - 1)) + earliest, points, positions["altitude"].to_numpy()[row].astype(float)
    )


def _duplicates(samples: _Samples, _: int) -> Integers:
    again = np.flatnonzero(samples.followed(0)) + 1
    return again[norm(samples.points[:, again] - samples.points[:, again - 1]) <= DISTANCE_SLACK]


def _conflicts(samples: _Samples, _: int) -> Integers:
    """Nothing says which of two places is right, so both go."""
    first = np.flatnonzero(samples.followed(0))
    return np.union1d(first, first + 1)


def _stale(samples: _Samples, gap: int) -> Integers:
    """A frozen position may still change in its last digit."""
    return np.flatnonzero(samples.followed(gap) & (samples.distances < samples.intervals * (SLOWEST / HOUR))) + 1


def _position_jumps(samples: _Samples, gap: int) -> Integers:
    """A few samples with an impossible leg on each side."""
    legs = np.flatnonzero(samples.followed(gap) & samples.too_fast)
    out, back = legs[:-1], legs[1:]
    brief = (back - out <= LONGEST_JUMP) & samples.near(out, back + 1, gap)
    return expand(out[brief] + 1, back[brief])[1]


def _altitude_jumps(samples: _Samples, gap: int) -> Integers:
    """Samples far from the median of their neighbours. In a steady climb each sample is that median itself."""
    altitude, count = samples.altitude, len(samples.row)
    steps = np.flatnonzero(samples.followed(gap) & (np.abs(np.diff(altitude)) > HEIGHT_SLACK / LONGEST_JUMP))
    suspect = np.zeros(count, bool)
    suspect[np.clip(steps[:, None] + np.arange(1 - LONGEST_JUMP, LONGEST_JUMP + 1), 0, count - 1)] = True
    jumps = []
    # Each sample is judged on the widest window that has as many neighbours before it as after.
    for reach in range(LONGEST_JUMP, 0, -1):
        at = np.flatnonzero(suspect[reach:-reach]) + reach
        at = at[samples.near(at - reach, at, gap) & samples.near(at, at + reach, gap)]
        suspect[at] = False
        window = altitude[at[:, None] + np.arange(-reach, reach + 1)]
        off = np.abs(altitude[at] - np.sort(window)[:, reach])
        far = off > HEIGHT_SLACK
        # Beside a jump, the median of a climb moves by a step for each sample of the jump.
        climb = np.abs(np.median(np.diff(window[far]), axis=1))
        jumps.append(at[far][off[far] > HEIGHT_SLACK + reach * climb])
    return np.sort(np.concatenate(jumps))


def _isolated(samples: _Samples, gap: int) -> Integers:
    joined = samples.joined(gap)
    return np.flatnonzero(~joined & ~np.roll(joined, 1))


_RULES = {
    Reason.DUPLICATE: _duplicates,
    Reason.CONFLICT: _conflicts,
    Reason.STALE: _stale,
    Reason.POSITION_JUMP: _position_jumps,
    Reason.ALTITUDE_JUMP: _altitude_jumps,
    Reason.ISOLATED: _isolated,
}
