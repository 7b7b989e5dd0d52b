"""From the points at which a flight turns or changes level to positions along the geodesics between them."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from crmspec.data.tracks.formats.rows import DAY, ROWS
from crmspec.model.trajectories import expand

# Seconds between the positions that are filled in, unless `max_gap` needs less.
STEP = 30
_POSITIONS_A_BATCH = 500_000
_PLACE = ("latitude", "longitude")


def in_order(points: pl.DataFrame) -> pl.DataFrame:
    """All the points of some flights, in the order flown. Adds `leads_on`: whether a leg runs to the next point, and
    `redated`: whether its date was a day out.

    `is_end` is null where the points are no ends of segments. A missing `sequence` number leaves a gap.
    """
    # A flight that is listed twice, or a number that is used again on another day.
    repeat = pl.int_range(pl.len()).over("icao24", "sequence", "is_end", order_by="row")
    numbered, is_end = pl.col("sequence").is_not_null(), pl.col("is_end")
    points = points.with_columns(repeat=pl.when(numbered).then(repeat)).sort(
        "icao24", "repeat", "sequence", pl.when(is_end.is_null()).then("time"), "row", "is_end"
    )

    def stays(*names: str) -> pl.Expr:
        return pl.all_horizontal(pl.col(name).eq_missing(pl.col(name).shift(-1)) for name in names)

    follows = (pl.col("sequence").shift(-1) == pl.col("sequence") + 1) | (~numbered & stays("sequence"))
    one_flight = stays("icao24", "repeat") & pl.col("icao24").is_not_null()
    leads_on = (one_flight & pl.coalesce(~is_end, follows)).fill_null(False)
    points = points.with_columns(leads_on=leads_on, linked=leads_on | (one_flight & stays(*_PLACE)))
    points = _redated(points)
    duration = pl.col("time").shift(-1) - pl.col("time")
    # Where one segment starts as the last ends, one point serves both.
    shared = is_end.fill_null(False) & stays("icao24", "time", *_PLACE, "altitude") & ~pl.col("failed")
    legs = (pl.col("leads_on") & duration.is_between(0, DAY / 2)).fill_null(False)
    return points.with_columns(leads_on=legs).filter(~shared)


def _redated(points: pl.DataFrame) -> pl.DataFrame:
    """A flight's time cannot jump by a day. Its dates are set by most of its points before its first midnight."""
    continues = pl.col("linked").shift().fill_null(False)
    jump = (pl.col("time").forward_fill().diff() / DAY).round()
    points = points.with_columns(
        run=(~continues).cum_sum(), jumps=pl.when(continues, jump.abs() == 1).then(jump).otherwise(0).cum_sum()
    )
    day, jumps = (pl.col("time") // DAY - pl.col("jumps")), pl.col("jumps")
    usual = jumps.filter(day == day.min()).mode().min().over("run")
    points, shift = points.with_columns(shift=(usual - jumps).fill_null(0)), pl.col("shift")
    # A flight under one date whose first segment spans midnight fits either day. The others show the usual fault.
    either_day = (((shift == 0).sum() == 1) & (shift.first() == 0) & (shift.max() == 1)).over("run")
    points = points.with_columns(either_day=either_day)
    dated_by_end = shift.filter(~pl.col("either_day")).sum() < 0
    moved = shift - (pl.col("either_day") & dated_by_end).cast(pl.Int8)
    return points.with_columns(time=pl.col("time") + moved * DAY, redated=moved != 0)


def filled_in(points: pl.DataFrame, step: float) -> Iterator[pl.DataFrame]:
    """The points from `in_order`, and a position at each multiple of `step` seconds on each leg.

    A leg with an end that has no position or altitude gives rows that have none, so that its time counts as unseen.
    """
    from pyproj import Geod

    earth = Geod(ellps="WGS84")
    yield points.select(ROWS.names())
    legs = np.flatnonzero(points["leads_on"])
    time, latitude, longitude, altitude = (points[name].to_numpy() for name in ("time", *_PLACE, "altitude"))
    first, last = (np.floor(time[legs] / step) + 1).astype(int), (np.ceil(time[legs + 1] / step) - 1).astype(int)
    batches = np.cumsum(np.maximum(last - first + 1, 0)) // _POSITIONS_A_BATCH
    for batch in np.split(np.arange(len(legs)), np.flatnonzero(np.diff(batches)) + 1):
        leg, tick = expand(first[batch], last[batch])
        start = legs[batch]
        course, _, length = earth.inv(longitude[start], latitude[start], longitude[start + 1], latitude[start + 1])
        at = start[leg]
        share = (tick * step - time[at]) / (time[at + 1] - time[at])
        east, north, _ = earth.fwd(longitude[at], latitude[at], course[leg], share * length[leg])
        values = {"time": tick * float(step), "latitude": north, "longitude": east}
        values["altitude"] = altitude[at] + share * (altitude[at + 1] - altitude[at])
        yield points.select(ROWS.names())[at].with_columns(
            *(pl.Series(name, column, pl.Float64, nan_to_null=True) for name, column in values.items()),
            failed=points["failed"].gather(at) | points["failed"].gather(at + 1),
            fixed=pl.lit(None, pl.Float64),
            row=pl.lit(None, pl.Int64),
        )
