"""From whole spells to encounters and their sums."""

import numpy as np
import polars as pl

from crmspec.data.tracks.settings import LEVEL_STEP, LEVEL_TOLERANCE, TrackSettings, nearest_level
from crmspec.data.tracks.time_slice import CELLS_A_DEGREE, SAME_TRACK
from crmspec.units import FEET_PER_NM

ANGLE_STEP = 10  # degrees
KINDS = ("same", "opposite", "crossing")
COUNTED, SAME_LEVEL, CUT_OFF = "counted", "same level", "at an end of the data"
# Passings that are summed for the density of the traffic, and not listed.
TWO_LEVELS = "two levels apart"
# Sums are kept in whole millionths, which add up the same in any order.
MILLION = 1_000_000

# NM. Two aircraft in trail whose distance changes by less than this have no closest approach to speak of.
_STATION_KEEPING = 0.01
_ANGLE = pl.col("angle").round(6)
_LOW = ((_ANGLE - SAME_TRACK) / ANGLE_STEP).ceil().cast(pl.Int64) * ANGLE_STEP + SAME_TRACK - ANGLE_STEP


def encounters_of(spells: pl.DataFrame, rules: TrackSettings) -> pl.DataFrame:
    """The spells in the airspace with both aircraft at levels, up to two apart."""
    altitudes = spells.select("altitude_a", "altitude_b").to_numpy()
    levels = nearest_level(altitudes)
    at_level = (np.abs(altitudes - levels) <= LEVEL_TOLERANCE) & (levels >= rules.lowest) & (levels <= rules.highest)
    apart = pl.Series(np.abs(levels[:, 0] - levels[:, 1]) / LEVEL_STEP)
    near = spells.with_columns(apart=apart).filter(
        at_level.all(axis=1) & (apart <= 2 * rules.reach).to_numpy(), "inside"
    )
    same, opposite = _ANGLE.le(SAME_TRACK), _ANGLE.ge(180 - SAME_TRACK)
    overtakes = pl.col("start_ahead") * pl.col("end_ahead") < 0
    moves = pl.max_horizontal("start_distance", "end_distance") > pl.col("distance") + _STATION_KEEPING
    whole = pl.col("time").is_between("start", "end", closed="none") & (~same | overtakes | moves)
    kind = pl.when(same).then(pl.lit("same")).when(opposite).then(pl.lit("opposite")).otherwise(pl.lit("crossing"))
    adjacent = pl.col("apart") <= rules.reach
    status = pl.when(apart=0).then(pl.lit(SAME_LEVEL)).when(~adjacent).then(pl.lit(TWO_LEVELS))
    return near.filter(adjacent | (whole & (same | opposite))).select(
        "time",
        kind.alias("kind"),
        status.when(whole).then(pl.lit(COUNTED)).otherwise(pl.lit(CUT_OFF)).alias("status"),
        *("icao24_a", "callsign_a", "icao24_b", "callsign_b", "latitude", "longitude"),
        *("altitude_a", "altitude_b", "speed_a", "speed_b", "angle", "miss_distance"),
        duration=pl.col("end") - pl.col("start"),
        gained=(pl.col("end_ahead") - pl.col("start_ahead")).abs(),
    )


def tallies(encounters: pl.DataFrame) -> pl.DataFrame:
    """What each encounter adds to the sums of its kind, status and step of angle. `low` is where that step starts."""
    crossing = pl.col("kind") == "crossing"
    sums = {
        "gained": pl.col("gained"),
        "speed": (pl.col("speed_a") + pl.col("speed_b")) / 2,
        "inverse_sine": pl.when(crossing).then(1 / (pl.col("angle").radians() / 2).sin()).otherwise(0),
    }
    return encounters.select(
        "kind",
        "status",
        "duration",
        low=pl.when(crossing).then(_LOW).otherwise(0),
        weight=_ones(),
        **{name: (value * MILLION).round().cast(pl.Int64) for name, value in sums.items()},
    )


def misses(encounters: pl.DataFrame) -> pl.DataFrame:
    """The miss distances of the passings, rounded down to whole feet so that no overlap is lost."""
    passings = encounters.filter(pl.col("kind") != "crossing", status=COUNTED)
    return passings.select("kind", feet=(pl.col("miss_distance") * FEET_PER_NM).floor().cast(pl.Int64), weight=_ones())


def by_cell(encounters: pl.DataFrame) -> pl.DataFrame:
    north, east = ((pl.col(name) * CELLS_A_DEGREE).floor().cast(pl.Int32) for name in ("latitude", "longitude"))
    return encounters.filter(status=COUNTED).select("kind", north=north, east=east, weight=_ones())


def by_place(encounters: pl.DataFrame) -> pl.DataFrame:
    """The crossings, at the nearest whole degrees and the middle of their step of angle."""
    north, east = (pl.col(name).round().cast(pl.Int32) for name in ("latitude", "longitude"))
    crossings = encounters.filter(status=COUNTED, kind="crossing")
    return crossings.select(north=north, east=east, angle=_LOW + ANGLE_STEP // 2, weight=_ones())


def _ones() -> pl.Expr:
    return pl.ones(pl.len(), pl.Int64)
