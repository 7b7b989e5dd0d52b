"""Noticing feeds whose clocks disagree: their positions lie on one line, and do not keep step with their times."""

import numpy as np
import polars as pl

from crmspec.model.trajectories import HOUR, SECOND, Flags, Floats, Integers, dot, norm

# Whole seconds alone put a position up to one second out of step.
LEAST_OFFSET = 2  # s
_ONE_IN = 17
_REACH = 2  # positions either side
_ON_THE_LINE = 0.95  # the cosine of 18°
_SLOWEST = 100  # kt


def offsets(aircraft: Integers, time: Integers, points: Floats, owned: Flags, gap: int) -> pl.DataFrame:
    """For some legs, by how many `seconds` their length falls short of their time, and whether that `disorders` the
    positions. Samples are in order of aircraft and time, and not yet cleaned."""
    # Chosen by their last digits, so that the choice does not depend on the split.
    at = np.flatnonzero(((points[0] * 1e4).astype(np.int64) + time) % _ONE_IN == 0)
    at = at[owned[at] & (at >= _REACH) & (at < len(time) - _REACH)]
    before, after = at - _REACH, at + _REACH
    near = (aircraft[before] == aircraft[after]) & (time[after] - time[before] <= 2 * _REACH * gap)
    at, before, after = at[near], before[near], after[near]
    velocity = (points[:, after] - points[:, before]) / np.maximum(time[after] - time[before], 1)
    step, interval = points[:, at + 1] - points[:, at], time[at + 1] - time[at]
    along, speed = dot(step, velocity), norm(velocity)
    judged = (speed * HOUR > _SLOWEST) & (np.abs(along) > _ON_THE_LINE * speed * norm(step))
    needed, interval = along[judged] / speed[judged] ** 2, interval[judged]
    short = np.rint(np.where(interval, interval - needed, np.abs(needed)) / SECOND).astype(np.int64)
    seconds = np.where(short >= LEAST_OFFSET, np.minimum(short, 3600), 0)
    legs = pl.DataFrame({"seconds": seconds, "disorders": (seconds > 0) & ((needed < 0) | (interval == 0))})
    return legs.group_by("seconds", "disorders").agg(weight=pl.len().cast(pl.Int64))
