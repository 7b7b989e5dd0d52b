"""Joining the parts' counts, in order of time. Only what an edge leaves open is carried to the next part."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from crmspec.data.tracks.cache import unpack
from crmspec.data.tracks.part import nearest_level
from crmspec.data.tracks.reasons import MOST_LISTED
from crmspec.data.tracks.settings import LEVEL_STEP, LEVEL_TOLERANCE, Rules
from crmspec.model.encounters import join
from crmspec.model.trajectories import MINUTE

SAME_TRACK = 5  # degrees
# An aircraft that is away for longer comes back as another flight.
LONGEST_ABSENCE = 30 * MINUTE
# NM. Two aircraft in trail whose distance changes by less than this have no closest approach to speak of.
_STATION_KEEPING = 0.01

KINDS = pl.Enum(["same", "opposite", "crossing"])
COUNTED, SAME_LEVEL, CUT_OFF = "counted", "same level", "at an end of the data"
_SUMMED = ("rows", "cells", "deviations", "scatter")
_BYTES_A_STEP = 2**20
_NEVER = 2**62


@dataclass(frozen=True)
class Totals:
    """Times are in ms. The histograms `rows`, `cells`, `deviations` and `scatter` hold their counts in `weight`."""

    encounters: pl.DataFrame
    findings: pl.DataFrame
    aircraft: pl.DataFrame
    rows: pl.DataFrame
    cells: pl.DataFrame
    deviations: pl.DataFrame
    scatter: pl.DataFrame
    span: pl.DataFrame


def merge(parts: Iterable[tuple[int, bytes]], rules: Rules) -> Totals:
    """From each part's number and packed counts, in order. Small parts are taken several at a time."""
    merger, held = _Merger(rules), bytearray()
    for number, counts in parts:
        if len(held) > _BYTES_A_STEP:
            merger.add(unpack(bytes(held)), number * rules.part)
            held.clear()
        held += counts
    merger.add(unpack(bytes(held)), _NEVER)
    return merger.totals()


@dataclass
class _Merger:
    rules: Rules
    sums: dict[str, pl.DataFrame] = field(default_factory=dict)
    _findings: list[pl.DataFrame] = field(default_factory=list)
    _encounters: list[pl.DataFrame] = field(default_factory=list)
    _open_spells: list[pl.DataFrame] = field(default_factory=list)
    _last_seen: list[pl.DataFrame] = field(default_factory=list)

    def add(self, counts: Mapping[str, pl.DataFrame], end: int) -> None:
        """The counts of all the time before `end` that has not yet been added."""
        for name in _SUMMED:
            self._sum(name, counts[name], [column for column in counts[name].columns if column != "weight"])
        findings = pl.concat([*self._findings, counts["findings"]])
        self._findings = [findings.filter(pl.int_range(pl.len()).over("rule") < MOST_LISTED)]
        self._add_spells(counts["spells"], end)
        self._add_presences(counts["presences"], end)

    def totals(self) -> Totals:
        return Totals(
            encounters=pl.concat(self._encounters).sort("time", "icao24_a", "icao24_b"),
            findings=self._findings[0].sort("time", "icao24", "rule", "detail"),
            **{name: frame.sort(frame.columns) for name, frame in self.sums.items()},
        )

    def _sum(self, name: str, frame: pl.DataFrame, keys: list[str]) -> None:
        both = pl.concat([self.sums[name], frame]) if name in self.sums else frame
        self.sums[name] = both.group_by(keys).sum()

    def _add_spells(self, own: pl.DataFrame, end: int) -> None:
        pieces = pl.concat([*self._open_spells, own]).sort("icao24_a", "icao24_b", "start", "end")
        pair = pieces.select(pl.struct("icao24_a", "icao24_b").rle_id()).to_series().to_numpy()
        first, best, last = join(pair, *(pieces[name].to_numpy() for name in ("start", "end", "distance")))
        spells = pieces[best].with_columns(
            *pieces.select(pl.selectors.starts_with("start"))[first],
            *pieces.select(pl.selectors.starts_with("end"))[last],
        )
        self._open_spells = [spells.filter(pl.col("end") == end)]
        self._encounters.append(_encounters(spells.filter(pl.col("end") < end), self.rules))

    def _add_presences(self, own: pl.DataFrame, end: int) -> None:
        """Sums each aircraft's flights, time and distance, and the time for which it was lost in mid-flight."""
        away = (pl.col("start") - pl.col("end").shift()).over("icao24")
        renamed = (pl.col("first_callsign") != pl.col("last_callsign").shift()).fill_null(False)
        new = ((away > LONGEST_ABSENCE) | ((away > 0) & renamed)).fill_null(True)
        lost = ~new & pl.col("appears") & pl.col("vanishes").shift()
        presences = pl.concat([*self._last_seen, own.with_columns(own=True)]).sort("icao24", "start", "end")
        totals = presences.select(
            "icao24",
            "own",
            "feet",
            flights=new.cast(pl.Int64),
            time=pl.col("end") - pl.col("start"),
            lost=pl.when(lost).then(away).otherwise(0),
        )
        self._sum("aircraft", totals.filter("own").drop("own"), ["icao24"])
        latest = presences.filter(pl.col("icao24").is_last_distinct(), pl.col("end") >= end - LONGEST_ABSENCE)
        self._last_seen = [latest.with_columns(own=False)]
        span = pl.concat([self.sums.get("span", own.select("start", "end")), own.select("start", "end")])
        self.sums["span"] = span.select(pl.col("start").min(), pl.col("end").max())


def _encounters(spells: pl.DataFrame, rules: Rules) -> pl.DataFrame:
    """Of whole spells, those in the airspace with both aircraft at one level or at adjacent ones."""
    altitudes = spells.select("altitude_a", "altitude_b").to_numpy()
    levels = nearest_level(altitudes)
    at_level = (np.abs(altitudes - levels) <= LEVEL_TOLERANCE) & (levels >= rules.lowest) & (levels <= rules.highest)
    levels_apart = pl.Series(np.rint(np.abs(levels[:, 0] - levels[:, 1]) / LEVEL_STEP))
    angle, time = pl.col("angle").round(6), pl.col("time")
    same = angle <= SAME_TRACK
    kind = pl.when(same).then(pl.lit("same")).when(angle >= 180 - SAME_TRACK).then(pl.lit("opposite"))
    overtakes = pl.col("start_ahead") * pl.col("end_ahead") < 0
    parts = pl.max_horizontal("start_distance", "end_distance") > pl.col("distance") + _STATION_KEEPING
    whole = (time > pl.col("start")) & (time < pl.col("end")) & (~same | overtakes | parts)
    status = pl.when(pl.col("apart") == 0).then(pl.lit(SAME_LEVEL)).when(whole).then(pl.lit(COUNTED))
    near = spells.with_columns(apart=levels_apart).filter(
        pl.Series(at_level.all(axis=1)), "inside", pl.col("apart") <= rules.reach
    )
    return near.select(
        "time",
        kind.otherwise(pl.lit("crossing")).cast(KINDS).alias("kind"),
        status.otherwise(pl.lit(CUT_OFF)).cast(pl.Enum([COUNTED, SAME_LEVEL, CUT_OFF])).alias("status"),
        *("icao24_a", "callsign_a", "icao24_b", "callsign_b", "latitude", "longitude"),
        *("altitude_a", "altitude_b", "speed_a", "speed_b", "angle", "miss_distance"),
        duration=pl.col("end") - pl.col("start"),
        gained=(pl.col("end_ahead") - pl.col("start_ahead")).abs(),
    )
