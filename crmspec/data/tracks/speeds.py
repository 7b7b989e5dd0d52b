"""How much the speeds differ between flights on one path and direction, whether or not they meet.

Each flight's speed is taken every ten minutes. Two are compared if they lie in one square of a degree, on one track to
10°, and in the same six hours, in which the wind changes little.
"""

import numpy as np
import polars as pl

from crmspec.model.encounters import VELOCITY_REACH
from crmspec.model.trajectories import HOUR, MINUTE, Integers, Trajectories, norm, to_degrees

WINDOW = 6 * HOUR
STEPS_A_KNOT = 10
_EVERY = 10 * MINUTE
_TRACK_STEP = 10  # degrees
_PATH = ("window", "path")


def sampled_speeds(tracks: Trajectories, legs: Integers, enters: Integers, leaves: Integers) -> pl.DataFrame:
    time = leaves // _EVERY * _EVERY
    legs, time = legs[time > enters], time[time > enters]
    point, velocity = tracks.point_at(legs, time), tracks.mean_velocity(legs, time, VELOCITY_REACH)
    latitude, longitude = to_degrees(point)
    eastward = (point[0] * velocity[1] - point[1] * velocity[0]) / norm(point)
    track = np.rint(np.degrees(np.arctan2(eastward, velocity[2])) / _TRACK_STEP) % (360 // _TRACK_STEP)
    path = ((np.rint(latitude) * 1000 + np.rint(longitude)) * 100 + track).astype(np.int64)
    speed = np.rint(norm(velocity) * STEPS_A_KNOT).astype(np.int64)
    return pl.DataFrame({"window": tracks.time[legs] // WINDOW, "path": path, "speed": speed})


def differences(speeds: pl.DataFrame) -> tuple[int, int]:
    """The number of pairs that are compared, and the sum of their absolute differences."""
    ordered = speeds.sort(*_PATH, "speed")
    path = ordered.select(pl.struct(_PATH).rle_id()).to_series().to_numpy()
    sizes = np.bincount(path)
    slower = np.arange(len(path)) - (sizes.cumsum() - sizes)[path]
    faster = sizes[path] - 1 - slower
    return int(slower.sum()), int((ordered["speed"].to_numpy() * (slower - faster)).sum())
