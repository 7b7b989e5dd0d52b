"""Joining the slices' counts, in order of time. Only what an edge leaves open is carried to the next slice."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import polars as pl

from crmspec.data.tracks import encounters, speeds
from crmspec.data.tracks.cache import unpack
from crmspec.data.tracks.reasons import MOST_LISTED
from crmspec.data.tracks.recording import Recording, recording_of
from crmspec.data.tracks.settings import LONGEST_ABSENCE, TrackSettings
from crmspec.data.tracks.spool import ByAircraft, FrameList
from crmspec.data.tracks.unseen import Cause, unseen_time
from crmspec.model.encounters import join
from crmspec.model.trajectories import HOUR

_SUMMED = ("rows", "cells", "deviations", "between_levels", "scatter", "clock_offsets")
_BYTES_A_STEP = 2**20
_NEVER = 2**62


@dataclass(frozen=True)
class Totals:
    """Times are in ms. From `rows` on, each is a histogram with its counts in `weight`.

    `unseen` and `in_metres` are from `unseen_time`, and `speed_differences` from `speeds.differences`.
    """

    encounters: FrameList
    findings: pl.DataFrame
    recording: Recording
    unseen: dict[Cause, int]
    in_metres: pl.DataFrame
    speed_differences: tuple[int, int]
    aircraft: pl.DataFrame
    span: pl.DataFrame
    rows: pl.DataFrame
    cells: pl.DataFrame
    deviations: pl.DataFrame
    between_levels: pl.DataFrame
    scatter: pl.DataFrame
    tallies: pl.DataFrame
    misses: pl.DataFrame
    encounter_cells: pl.DataFrame
    crossing_places: pl.DataFrame
    encounter_hours: pl.DataFrame
    clock_offsets: pl.DataFrame
    minutes: pl.DataFrame


def merge(slices: Iterable[tuple[int, bytes]], rules: TrackSettings) -> Totals:
    """From each slice's number and packed counts, in order. Small slices are taken several at a time."""
    merger, held = _Merger(rules), bytearray()
    for number, counts in slices:
        if len(held) > _BYTES_A_STEP:
            merger.add(unpack(bytes(held)), number * rules.slice_length)
            held.clear()
        held += counts
    merger.add(unpack(bytes(held)), _NEVER)
    return merger.totals()


@dataclass
class _Merger:
    """Each private list holds one frame, or none before the first step."""

    rules: TrackSettings
    listed: FrameList = field(default_factory=FrameList)
    sums: dict[str, pl.DataFrame] = field(default_factory=dict)
    sightings: ByAircraft = field(default_factory=ByAircraft)
    minutes: list[pl.DataFrame] = field(default_factory=list)
    speed_differences: tuple[int, int] = (0, 0)
    _open_speeds: list[pl.DataFrame] = field(default_factory=list)
    _findings: list[pl.DataFrame] = field(default_factory=list)
    _open_spells: list[pl.DataFrame] = field(default_factory=list)
    _unlisted: list[pl.DataFrame] = field(default_factory=list)
    _last_seen: list[pl.DataFrame] = field(default_factory=list)

    def add(self, counts: Mapping[str, pl.DataFrame], end: int) -> None:
        """The counts of all the time before `end` that has not yet been added."""
        for name in _SUMMED:
            self._count(name, counts[name])
        findings = pl.concat([*self._findings, counts["findings"]])
        self._findings = [findings.filter(pl.int_range(pl.len()).over("rule") < MOST_LISTED)]
        self._add_encounters(self._closed_spells(counts["spells"], end))
        self._add_presences(counts["presences"], end)
        self._add_speeds(counts["speeds"], end)
        self.sightings.append(counts["sightings"])
        self.minutes.append(counts["minutes"])

    def totals(self) -> Totals:
        sums = {name: frame.sort(frame.columns) for name, frame in self.sums.items()}
        minutes = pl.concat(self.minutes)
        recording = recording_of(minutes, int(sums["aircraft"]["flights"].sum()))
        unseen, in_metres = unseen_time(self.sightings, recording, self.rules)
        findings = self._findings[0].sort("time", "icao24", "rule", "detail")
        return Totals(
            self.listed, findings, recording, unseen, in_metres, self.speed_differences, minutes=minutes, **sums
        )

    def _sum(self, name: str, frame: pl.DataFrame, keys: list[str]) -> None:
        both = pl.concat([self.sums[name], frame], how="diagonal") if name in self.sums else frame
        self.sums[name] = both.group_by(keys).sum()

    def _count(self, name: str, frame: pl.DataFrame) -> None:
        self._sum(name, frame, [column for column in frame.columns if column != "weight"])

    def _closed_spells(self, in_slice: pl.DataFrame, end: int) -> pl.DataFrame:
        pieces = pl.concat([*self._open_spells, in_slice]).sort("icao24_a", "icao24_b", "start", "end")
        pair = pieces.select(pl.struct("icao24_a", "icao24_b").rle_id()).to_series().to_numpy()
        first, best, last = join(pair, *(pieces[name].to_numpy() for name in ("start", "end", "distance")))
        spells = pieces[best].with_columns(
            *pieces.select(pl.selectors.starts_with("start"))[first],
            *pieces.select(pl.selectors.starts_with("end"))[last],
        )
        self._open_spells = [spells.filter(pl.col("end") == end)]
        return spells.filter(pl.col("end") < end)

    def _add_encounters(self, spells: pl.DataFrame) -> None:
        found = encounters.encounters_of(spells, self.rules)
        self._sum("tallies", encounters.tallies(found), ["kind", "status", "low"])
        found = found.filter(pl.col("status") != encounters.TWO_LEVELS)
        by_hour = found.filter(status=encounters.COUNTED).group_by("kind", hour=pl.col("time") // HOUR)
        self._count("encounter_hours", by_hour.agg(weight=pl.len().cast(pl.Int64)))
        self._count("misses", encounters.misses(found))
        self._count("encounter_cells", encounters.by_cell(found))
        self._count("crossing_places", encounters.by_place(found))
        # The list is in order of time, so an encounter waits while an open spell may yet come before it.
        ready = pl.col("time") < self._open_spells[0]["time"].to_numpy().min(initial=_NEVER)
        waiting = pl.concat([*self._unlisted, found])
        self.listed.append(waiting.filter(ready).sort("time", "icao24_a", "icao24_b"))
        self._unlisted = [waiting.filter(~ready)]

    def _add_speeds(self, in_slice: pl.DataFrame, end: int) -> None:
        sampled, complete = pl.concat([*self._open_speeds, in_slice]), pl.col("window") < end // speeds.WINDOW
        pairs, total = speeds.differences(sampled.filter(complete))
        self.speed_differences = (self.speed_differences[0] + pairs, self.speed_differences[1] + total)
        self._open_speeds = [sampled.filter(~complete)]

    def _add_presences(self, in_slice: pl.DataFrame, end: int) -> None:
        """Sums each aircraft's flights, time and distance."""
        away = (pl.col("start") - pl.col("end").shift()).over("icao24")
        renamed = (pl.col("first_callsign") != pl.col("last_callsign").shift()).fill_null(False)
        new = ((away > LONGEST_ABSENCE) | ((away > 0) & renamed)).fill_null(True)
        presences = pl.concat([*self._last_seen, in_slice.with_columns(is_new=True)]).sort("icao24", "start", "end")
        totals = presences.select(
            "icao24",
            "is_new",
            "feet",
            flights=new.cast(pl.Int64),
            time=pl.col("end") - pl.col("start"),
        )
        self._sum("aircraft", totals.filter("is_new").drop("is_new"), ["icao24"])
        latest = presences.filter(pl.col("icao24").is_last_distinct(), pl.col("end") >= end - LONGEST_ABSENCE)
        self._last_seen = [latest.with_columns(is_new=False)]
        span = pl.concat([self.sums.get("span", in_slice.select("start", "end")), in_slice.select("start", "end")])
        self.sums["span"] = span.select(pl.col("start").min(), pl.col("end").max())
