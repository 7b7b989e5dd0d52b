"""Altitudes in metres or flight levels among feet. They lie far below the band, at speeds that no one flies there."""

import numpy as np
import polars as pl

from crmspec.data.tracks.cleaning import FASTEST
from crmspec.data.tracks.settings import LEVEL_TOLERANCE, LONGEST_ABSENCE, TrackSettings, nearest_level
from crmspec.data.tracks.sightings import Sighting
from crmspec.model.trajectories import HOUR, MINUTE, SECOND, Flags, Floats, norm

METRES_PER_FOOT = 0.3048
# The times, in seconds, in which an aircraft's altitudes are in metres.
IN_METRES = pl.Schema({"icao24": pl.String, "since": pl.Float64, "until": pl.Float64})
# In kt: fast enough for cruise in the band; unusual in level flight near 10,000 ft; and too fast for that.
_CRUISING, _FAST, _TOO_FAST = 280, 350, 400
_AT_THE_LEVEL = 60  # ft
_CERTAIN_MINUTES = 3


def judge_units(sightings: pl.DataFrame, points: Floats, rules: TrackSettings) -> tuple[Flags, Flags]:
    """For sightings in order: which seem to be in another unit, and which of those can only be in metres."""
    low = np.flatnonzero(sightings["kind"] == Sighting.LOW)
    rows = sightings[low]
    altitude, interval = rows["altitude"].to_numpy(), np.diff(rows["time"].to_numpy())
    speed = norm(np.diff(points[:, low])) / np.maximum(interval, 1) * HOUR
    steady = (np.diff(rows["icao24"].rle_id().to_numpy()) == 0) & (interval <= LONGEST_ABSENCE) & (speed < FASTEST)
    steady &= np.abs(np.diff(altitude)) <= LEVEL_TOLERANCE * METRES_PER_FOOT
    from_metres = altitude[1:] / METRES_PER_FOOT
    off_level = np.where(rules.in_band(from_metres), np.abs(from_metres - nearest_level(from_metres)), np.inf)
    # Feet are reported in steps of 25.
    unlike_feet = altitude[1:] % 25 != 0
    metres = (off_level <= LEVEL_TOLERANCE) & (speed > np.where(unlike_feet, _CRUISING, _TOO_FAST))
    levels = rules.in_band(altitude[1:] * 100) & (speed > _CRUISING)

    def both_ends(legs: Flags) -> Flags:
        found = np.zeros(sightings.height, bool)
        found[low[:-1][legs]] = found[low[1:][legs]] = True
        return found

    certain = unlike_feet & (off_level <= _AT_THE_LEVEL) & (speed > _FAST)
    return both_ends(steady & (metres | levels)), both_ends(steady & certain)


def flights_in_metres(sightings: pl.DataFrame) -> pl.DataFrame:
    """Each `contact` with an aircraft that is `in_metres` for some minutes, and has no track in feet."""
    certain = (pl.col("in_metres").sum() >= _CERTAIN_MINUTES) & (pl.col("kind") > Sighting.END).all()
    time = pl.col("time")
    contacts = sightings.filter(certain.over("contact")).group_by("icao24", "contact")
    return contacts.agg(since=(time.min() - 1) / SECOND, until=(time.max() + MINUTE) / SECOND).drop("contact")


def in_feet(rows: pl.DataFrame, in_metres: pl.DataFrame) -> pl.DataFrame:
    """The rows, with the altitudes of those flights converted."""
    found = (
        rows.select("icao24", pl.col("time").cast(pl.Float64))
        .with_row_index()
        .join(in_metres, on="icao24")
        .filter(pl.col("time").is_between("since", "until"))
    )
    converts = pl.int_range(pl.len(), dtype=pl.UInt32).is_in(found["index"].implode())
    return rows.with_columns(pl.col("altitude") / pl.when(converts).then(METRES_PER_FOOT).otherwise(1))
