"""Where each aircraft's track starts and ends in a slice, and when it was heard without a track.

`unseen` joins these over all slices. A sighting that is no end of a track is kept once a minute.
"""

from enum import IntEnum

import numpy as np
import polars as pl

from crmspec.model.trajectories import MINUTE, Flags, Trajectories, to_degrees


class Sighting(IntEnum):
    START = 0
    ISOLATED = 1
    END = 2
    # Rows that are no part of a track.
    ON_GROUND = 3
    LOW = 4
    NO_POSITION = 5
    STALE = 6
    REJECTED = 7


HEARD = pl.Schema(
    {"icao24": pl.String, "time": pl.Int64, "kind": pl.Int8}
    | {"latitude": pl.Float64, "longitude": pl.Float64, "altitude": pl.Float64}
)
# At an end of a track: its velocity in kt along the Earth's axes, and the feet gained in the minute beside that end.
VELOCITY = ("velocity_x", "velocity_y", "velocity_z")
SIGHTINGS = pl.Schema([*HEARD.items(), ("callsign", pl.String), *((name, pl.Float64) for name in (*VELOCITY, "climb"))])


def once_a_minute(heard: pl.DataFrame) -> pl.DataFrame:
    """The first row of each aircraft, kind and minute, whatever the order of the rows and however they are split."""
    minute = ("icao24", "kind", pl.col("time") // MINUTE)
    first = heard.filter(pl.col("time") == pl.col("time").min().over(minute))
    return first.sort(first.columns, nulls_last=True).unique(["icao24", "kind", "time"], keep="first")


def track_ends(tracks: Trajectories, names: pl.DataFrame, wanted: Flags) -> pl.DataFrame:
    """`names` has the address and callsign at each stretch's start and then at each one's end, as `wanted` has."""
    samples = np.concatenate([tracks.first, tracks.last])[wanted]
    is_end = np.repeat([False, True], len(tracks.last))[wanted]
    time, stretch, legs = tracks.time[samples], tracks.stretch[samples], samples - is_end
    inward = np.where(is_end, time - MINUTE, time + MINUTE)
    inward = np.clip(inward, tracks.time[tracks.first[stretch]], tracks.time[tracks.last[stretch]])
    gained = tracks.altitude_at(tracks.leg_at(stretch, inward), inward) - tracks.altitude[samples]
    latitude, longitude = to_degrees(tracks.points.take(samples, axis=1))
    return names.filter(wanted).with_columns(
        time=time,
        kind=np.where(is_end, Sighting.END, Sighting.START).astype(np.int8),
        latitude=latitude,
        longitude=longitude,
        altitude=tracks.altitude[samples],
        climb=np.where(is_end, -gained, gained),
        **dict(zip(VELOCITY, tracks.mean_velocity(legs, time, MINUTE), strict=True)),
    )


def away_from_tracks(heard: pl.DataFrame, stretches: pl.DataFrame) -> pl.DataFrame:
    """The rows at times when their aircraft has no track. `stretches` has icao24, `since` and `until`."""
    near = heard.sort("time").join_asof(
        stretches.sort("since"), left_on="time", right_on="since", by="icao24", check_sortedness=False
    )
    return near.filter((pl.col("time") > pl.col("until")).fill_null(True)).select(heard.columns)
