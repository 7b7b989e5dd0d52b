"""Counting one slice. This is the function that runs on each core or Dask worker.

A slice owns the rows and legs that start within it, and the time of each spell that falls within it. All its sums are
whole numbers, so that the totals are the same to the last digit however the work is split.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from crmspec.data.tracks import cache, sightings, speeds
from crmspec.data.tracks.cleaning import Cleaned, clean
from crmspec.data.tracks.positions import FINDINGS, POSITIONS
from crmspec.data.tracks.reasons import MOST_LISTED, REJECTED, Reason
from crmspec.data.tracks.settings import LEVEL_STEP, LEVEL_TOLERANCE, SETTLING, TrackSettings, nearest_level
from crmspec.data.tracks.sightings import HEARD, SIGHTINGS, Sighting
from crmspec.model import encounters
from crmspec.model.trajectories import MINUTE, Flags, Floats, Integers, Trajectories, dot, horizontal, norm, to_degrees
from crmspec.units import FEET_PER_NM

CELLS_A_DEGREE = 8
# Feet. From here on a deviation is a large one, and belongs to the reports of them.
LARGE_DEVIATION = 300
SAME_TRACK = 5  # degrees
_SCATTER_ONE_IN = 7
_SIGHTINGS = dict.fromkeys(REJECTED, Sighting.REJECTED) | {
    Reason.STALE: Sighting.STALE,
    Reason.ISOLATED: Sighting.ISOLATED,
}


def count_packed(packed: bytes, number: int, rules: TrackSettings, version: str) -> bytes:
    if version != cache.code_version():
        raise VersionError(cache.code_version())
    rows = cache.unpack(packed)
    return cache.pack(count_slice(rows.get("positions", POSITIONS.to_frame()), number, rules, rows.get("heard")))


class VersionError(Exception):
    """A worker has another crmspec, which the argument names."""


def count_slice(
    positions: pl.DataFrame, number: int, rules: TrackSettings, heard: pl.DataFrame | None = None
) -> dict[str, pl.DataFrame]:
    start, end = number * rules.slice_length, (number + 1) * rules.slice_length
    time_slice = _TimeSlice(positions, clean(positions, rules.max_gap, start, end), rules, start, end)
    return {
        "rows": time_slice.rows(),
        "findings": time_slice.findings(),
        "spells": time_slice.spells(),
        "presences": time_slice.presences(),
        "cells": time_slice.cells(),
        "deviations": time_slice.deviations(),
        "between_levels": time_slice.between_levels(),
        "scatter": time_slice.scatter(),
        "minutes": time_slice.minutes(),
        "sightings": time_slice.sightings(HEARD.to_frame() if heard is None else heard),
        "speeds": speeds.sampled_speeds(time_slice.tracks, *time_slice.flown),
        "clock_offsets": time_slice.cleaned.clock_offsets,
    }


def _histogram(name: str, values: Integers, weights: Integers) -> pl.DataFrame:
    """For values in a short range."""
    lowest = values.min(initial=0)
    sums = np.bincount(values - lowest, weights).astype(np.int64)
    held = np.flatnonzero(sums)
    return pl.DataFrame({name: held + lowest, "weight": sums[held]})


@dataclass(frozen=True)
class _TimeSlice:
    positions: pl.DataFrame
    cleaned: Cleaned
    rules: TrackSettings
    start: int
    end: int

    @property
    def tracks(self) -> Trajectories:
        return self.cleaned.tracks

    def owns(self, time: Integers) -> Flags:
        return (time >= self.start) & (time < self.end)

    def column(self, name: str, samples: Integers) -> pl.Series:
        return self.positions[name].gather(self.cleaned.rows[samples])

    @cached_property
    def degrees(self) -> tuple[Floats, Floats]:
        latitude, longitude = (self.positions[name].to_numpy()[self.cleaned.rows] for name in ("latitude", "longitude"))
        return latitude, longitude

    @cached_property
    def inside(self) -> Flags:
        return self.rules.in_band(self.tracks.altitude) & self.rules.in_region(*self.degrees)

    @cached_property
    def flown(self) -> tuple[Integers, Integers, Integers]:
        """The slice's legs in the airspace, with the times at which they enter and leave it."""
        tracks, inside = self.tracks, self.inside
        legs = np.flatnonzero(tracks.joined & self.owns(tracks.time) & (inside | np.roll(inside, -1)))
        enters, leaves = tracks.time[legs], tracks.time[legs + 1]
        inward, outward = ~inside[legs], ~inside[legs + 1]
        enters[inward] = self._border(legs[inward], leaves[inward], enters[inward])
        leaves[outward] = self._border(legs[outward], enters[outward], leaves[outward])
        return legs, enters, leaves

    def _border(self, legs: Integers, within: Integers, without: Integers) -> Integers:
        """When each leg crosses the border, by halving the time between a moment inside and one outside."""
        while (open_ := np.abs(within - without) > 20).any():
            middle = (within + without) // 2
            inside = self.rules.in_band(self.tracks.altitude_at(legs, middle))
            inside &= self.rules.in_region(*to_degrees(self.tracks.point_at(legs, middle)))
            within, without = np.where(open_ & inside, middle, within), np.where(open_ & ~inside, middle, without)
        return (within + without) // 2

    @cached_property
    def dropped(self) -> dict[Reason, Integers]:
        time = self.positions["time"].to_numpy()
        return {reason: rows[self.owns(time[rows])] for reason, rows in self.cleaned.dropped.items()}

    def rows(self) -> pl.DataFrame:
        inside = self.inside[self.owns(self.tracks.time)]
        counts = {reason: len(rows) for reason, rows in self.dropped.items()}
        counts |= {Reason.OUTSIDE: int((~inside).sum()), Reason.USED: int(inside.sum())}
        return pl.DataFrame({"rule": [reason.value for reason in counts], "weight": list(counts.values())})

    def findings(self) -> pl.DataFrame:
        detail = pl.format("latitude {}, longitude {}, {} ft", "latitude", "longitude", "altitude")
        listed = [
            self.positions[rows]
            .select("icao24", "time", rule=pl.lit(reason.value), detail=detail)
            .sort("time", "icao24", "detail")
            .head(MOST_LISTED)
            for reason, rows in self.dropped.items()
            if reason in REJECTED and len(rows)
        ]
        return pl.concat([FINDINGS.to_frame(), *listed], how="diagonal")

    def presences(self) -> pl.DataFrame:
        """Each unbroken time of an aircraft in the airspace."""
        tracks, (legs, enters, leaves) = self.tracks, self.flown
        opens = np.ones(len(legs), bool)
        opens[1:] = (legs[1:] != legs[:-1] + 1) | (enters[1:] != leaves[:-1])
        first = np.flatnonzero(opens)
        last = np.append(first[1:], len(legs))[: len(first)] - 1
        share = (leaves - enters) / (tracks.time[legs + 1] - tracks.time[legs])
        feet = np.rint(tracks.leg_length[legs] * share * FEET_PER_NM).astype(np.int64)
        return pl.DataFrame(
            {
                "icao24": self.column("icao24", legs[first]),
                "start": enters[first],
                "end": leaves[last],
                "first_callsign": self.column("callsign", legs[first]),
                "last_callsign": self.column("callsign", legs[last] + 1),
                "feet": np.add.reduceat(feet, first),
            }
        )

    def sightings(self, heard: pl.DataFrame) -> pl.DataFrame:
        """The ends of the tracks, and the rows at times when their aircraft has none. `heard` has those not read as
        positions."""
        tracks, gap = self.tracks, self.rules.max_gap
        ends = np.concatenate([tracks.first, tracks.last])
        names = pl.DataFrame([self.column("icao24", ends), self.column("callsign", ends)])
        found = [SIGHTINGS.to_frame(), sightings.track_ends(tracks, names, self.owns(tracks.time[ends]))]
        dropped = (
            self.positions[rows].with_columns(kind=_SIGHTINGS[reason].value).select(HEARD.names()).cast(HEARD)
            for reason, rows in self.dropped.items()
            if reason in _SIGHTINGS and len(rows)
        )
        heard = pl.concat([heard.filter(self.owns(heard["time"].to_numpy())), *dropped])
        if heard.height:
            since, until = tracks.time[tracks.first] - gap, tracks.time[tracks.last] + gap
            stretches = names.head(len(since)).select("icao24", since=since, until=until)
            found.append(sightings.away_from_tracks(sightings.once_a_minute(heard), stretches))
        return pl.concat(found, how="diagonal")

    def minutes(self) -> pl.DataFrame:
        """Flight time by the minute in which each leg starts."""
        legs, enters, leaves = self.flown
        minutes = _histogram("minute", (self.tracks.time[legs] - self.start) // MINUTE, leaves - enters)
        return minutes.with_columns(pl.col("minute") + self.start // MINUTE)

    def cells(self) -> pl.DataFrame:
        """Flight time on a grid, for the map."""
        legs, enters, leaves = self.flown
        north, east = (np.floor(degrees[legs] * CELLS_A_DEGREE).astype(np.int32) for degrees in self.degrees)
        # An aircraft stays in one cell for several legs.
        first = np.flatnonzero(np.diff(north, prepend=north[:1] - 1) | np.diff(east, prepend=east[:1]))
        cells = {"north": north[first], "east": east[first], "weight": np.add.reduceat(leaves - enters, first)}
        return pl.DataFrame(cells).group_by("north", "east").sum()

    @cached_property
    def level(self) -> Floats:
        return nearest_level(self.tracks.altitude)

    @cached_property
    def deviation(self) -> Integers:
        return np.rint(self.tracks.altitude - self.level).astype(np.int64)

    def _settled(self, holds: Flags, height: Floats) -> Flags:
        """Which of the flown legs lie well within a run of samples that all hold one height."""
        tracks, legs = self.tracks, self.flown[0]
        last = np.flatnonzero(~(tracks.joined & holds & np.roll(holds, -1) & (height == np.roll(height, -1))))
        settled = holds[legs]
        run, time = np.searchsorted(last, legs[settled]), tracks.time[legs[settled]]
        since, until = tracks.time[np.append(0, last + 1)[run]], tracks.time[last[run]]
        settled[settled.nonzero()] = (time - since >= SETTLING) & (until - time >= SETTLING)
        return settled

    def deviations(self) -> pl.DataFrame:
        """The time spent in level flight at each distance from the level, in ft."""
        legs, enters, leaves = self.flown
        settled = self._settled(np.abs(self.deviation) < LARGE_DEVIATION, self.level)
        return _histogram("feet", self.deviation[legs[settled]], (leaves - enters)[settled])

    def between_levels(self) -> pl.DataFrame:
        """The time spent cruising too far from any level to meet others, by altitude to the nearest 100 ft."""
        altitude, (legs, enters, leaves) = self.tracks.altitude, self.flown
        off = np.abs(self.deviation)
        # With room to spare, so that an altitude which wavers about the tolerance still makes one run.
        between = self._settled(off > LEVEL_TOLERANCE / 2, np.floor(altitude / LEVEL_STEP))
        between &= off[legs] > LEVEL_TOLERANCE
        return _histogram("feet", altitude[legs[between]].round(-2).astype(np.int64), (leaves - enters)[between])

    def scatter(self) -> pl.DataFrame:
        """How far some of the samples lie beside the line between their neighbours, in ft: the sensor's noise."""
        tracks, legs = self.tracks, self.flown[0]
        # Chosen by their last digits, so that the choice does not depend on the split.
        at = legs[(self.degrees[0][legs] * 1e5).astype(np.int64) % _SCATTER_ONE_IN == 0]
        at = at[tracks.joined[at - 1]]
        before, here, after = (tracks.points.take(at + step, axis=1) for step in (-1, 0, 1))
        chord, offset = after - before, here - before
        beside = offset - chord * (dot(offset, chord) / np.maximum(dot(chord, chord), 1e-12))
        feet = np.minimum(np.rint(norm(horizontal(beside, here)) * FEET_PER_NM), 5000).astype(np.int64)
        return _histogram("feet", feet, np.ones(len(at), np.int64))

    def spells(self) -> pl.DataFrame:
        """The spells that may count: those at near levels, passings twice as far apart, and those that another slice
        may go on with."""
        tracks, rules = self.tracks, self.rules
        height = 2 * (rules.reach * LEVEL_STEP + LEVEL_TOLERANCE) + 1
        spells = encounters.find_spells(tracks, rules.proximity, self.start, self.end, height)
        apart = np.abs(
            tracks.altitude_at(spells.leg_a, spells.closest) - tracks.altitude_at(spells.leg_b, spells.closest)
        )
        at_edge = (spells.start == self.start) | (spells.end == self.end)
        steps = (apart - 2 * LEVEL_TOLERANCE - 1) / (rules.reach * LEVEL_STEP)
        spells, kept = spells.take(at_edge | (steps <= 2)), (at_edge | (steps <= 1))[at_edge | (steps <= 2)]
        closest = encounters.approaches(tracks, spells)
        kept |= np.minimum(closest.angle, 180 - closest.angle) < SAME_TRACK + 1
        spells, closest = spells.take(kept), closest.take(kept)
        latitude, longitude = to_degrees(closest.midpoint)
        start_distance, start_ahead = encounters.separation(tracks, spells, spells.start)
        end_distance, end_ahead = encounters.separation(tracks, spells, spells.end)
        return pl.DataFrame(
            {
                "icao24_a": self.column("icao24", spells.leg_a),
                "icao24_b": self.column("icao24", spells.leg_b),
                "callsign_a": self.column("callsign", spells.leg_a),
                "callsign_b": self.column("callsign", spells.leg_b),
                "time": spells.closest,
                "distance": spells.distance,
                "latitude": latitude,
                "longitude": longitude,
                "inside": rules.in_region(latitude, longitude),
                **{name: values for name, values in vars(closest).items() if name != "midpoint"},
                "start": spells.start,
                "start_distance": start_distance,
                "start_ahead": start_ahead,
                "end": spells.end,
                "end_distance": end_distance,
                "end_ahead": end_ahead,
            }
        )
