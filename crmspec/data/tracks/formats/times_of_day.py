"""Times that have no date of their own: seconds since midnight, and times of day that run past midnight."""

import datetime
import posixpath
import re
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from crmspec.data.names import fold
from crmspec.data.tables import Parsed, Table
from crmspec.data.tables.named_dates import day_in_name
from crmspec.data.tracks.cleaning import FASTEST
from crmspec.data.tracks.formats.rows import DAY, steps
from crmspec.errors import InputError

_SAMPLE = 50_000
_LONGEST = 7 * DAY
# Seconds by which the rows of a file in order of time may still run backwards.
_DISORDER = 600
_DATES = "Give each row its own date, or let the seconds run on past 86400."


@dataclass
class Clock:
    """Reads the times of one table, batch after batch. `date` is the scenario's."""

    date: str | None
    _per_second: int | None = None
    _in_order: bool = True
    _last: pl.DataFrame | None = None

    def times(self, table: Table, places: pl.DataFrame) -> tuple[Parsed, pl.Series]:
        """Seconds from 1970 of each row, and of its position. `places` has icao24, latitude and longitude."""
        if self._per_second is None:
            self._per_second = _ticks_per_second(table, places)
        if self._per_second:
            return self._from_seconds(table, places, self._per_second)
        parsed, dated = table.timestamps("timestamp", table.dates("date").values if table.has("date") else None)
        if not dated.any() and (dates := self._dates(table)) is not None:
            parsed = table.timestamps("timestamp", dates)[0]
            parsed = replace(parsed, values=self._carried(table, places, parsed.values, dates))
        return parsed, table.timestamps("position_time")[0].values if table.has("position_time") else parsed.values

    def _from_seconds(self, table: Table, places: pl.DataFrame, per_second: int) -> tuple[Parsed, pl.Series]:
        if (dates := self._dates(table)) is None:
            message = (
                "has times in seconds since midnight, and no day. Add a `date` column, put the date in the file's "
                "name, or add `date: 2024-12-31` beside `table`."
            )
            raise InputError(table.problem(message, table.rows[0]))
        parsed = table.numbers("timestamp")
        seconds = parsed.values / per_second
        seconds = seconds.set(~seconds.is_between(0, _LONGEST).fill_null(True), None)
        time = self._carried(table, places, dates.cast(pl.Int64) * DAY + seconds, dates)
        age = (seconds - table.numbers("position_time").values / per_second + DAY / 2) % DAY - DAY / 2
        failed = parsed.failed | (time.is_null() & parsed.values.is_not_null())
        expected = "seconds since midnight, with a date. Write a number such as 29700.5"
        return replace(parsed, values=time, failed=failed, expected=expected), time - age

    def _dates(self, table: Table) -> pl.Series | None:
        if table.has("date"):
            return table.dates("date").values
        if not (day := self.date):
            names = (table.source.sheet or "", posixpath.basename(table.file.name))
            days = (day_in_name(name, table.source.options, may_ask=False) for name in names)
            if not (day := next(filter(None, days), None)):
                return None
            fix = "If that is wrong, add `date` beside `table`."
            table.note("date-from-name", f"The date {day} is taken from the name.", fix, may_hide_risk=False)
        return pl.repeat(datetime.date.fromisoformat(day), len(table), eager=True)

    def _carried(self, table: Table, places: pl.DataFrame, time: pl.Series, dates: pl.Series) -> pl.Series:
        """A day is added where the clock starts again under one date: to all later rows of a file that is in order
        of time, and otherwise to those of that aircraft."""
        rows = places.with_columns(time=time.cast(pl.Float64), date=dates, days=pl.lit(0, pl.Int64))
        rows = pl.concat([rows.clear() if self._last is None else self._last, rows])
        known, date = pl.col("time").forward_fill(), pl.col("date")
        step = known.diff().fill_null(0)
        wraps, orderly = step < _DISORDER * 6 - DAY, step >= -_DISORDER
        if self._last is None or self._in_order:
            latest = rows.tail(len(table) + 1).select((wraps | orderly).all() & (date.n_unique() == 1))
            self._in_order = latest.item()
        group = ["date"] if self._in_order else ["icao24", "date"]
        days = pl.col("days").max() + (wraps & (pl.int_range(pl.len()) >= pl.col("is_old").sum())).cum_sum()
        rows = rows.with_columns(is_old=pl.int_range(pl.len()) < rows.height - len(table))
        in_order = (wraps | orderly | pl.col("is_old")).all()
        rows = rows.with_columns(days=pl.when(in_order).then(days).otherwise(0).over(group))
        self._last = rows.drop("is_old").unique(["icao24", "date"], keep="last", maintain_order=True)
        rows = rows.tail(len(table))
        if not self._in_order and _day_is_unsure(rows):
            message = "The times start again at midnight under one date, and the order of the rows does not show "
            table.note("past-midnight", f"{message}which of them are of the next day.", _DATES)
        return rows["time"] + rows["days"] * DAY


def _day_is_unsure(rows: pl.DataFrame) -> bool:
    """Whether aircraft that were not carried past midnight fly at the times of those that were, or one aircraft ends
    the day where it began it."""
    rows = rows.with_columns(clock=pl.col("time") - pl.col("date").cast(pl.Int64) * DAY).drop_nulls()
    clock, carried = pl.col("clock"), pl.col("days") > 0
    if (
        rows["date"].n_unique() == 1
        and rows.select((clock.filter(~carried) < clock.filter(carried).max()).any()).item()
    ):
        return True
    ends = rows.filter(~carried, (clock < 60) | clock.is_between(DAY - 60, DAY)).sort("icao24", "date", "clock")
    same = (pl.col("icao24") == pl.col("icao24").shift()) & (pl.col("date") == pl.col("date").shift())
    across = ends.select(same & (clock.diff() > DAY / 2)).to_series().to_numpy()[1:].astype(bool)
    distance = steps(ends)[across]
    # A parked aircraft does not move at all.
    return bool(np.any((distance > 0.05) & (distance < FASTEST / 30)))


def _numbers(cells: pl.Series) -> pl.Series:
    return cells.str.replace_all(r"\s", "").str.replace(",", ".").cast(pl.Float64, strict=False)


def _ticks_per_second(table: Table, places: pl.DataFrame) -> int | None:
    """36000.5 may also be a spreadsheet's day number, and 101500 a time of day. The aircraft's speeds tell which.

    1 for seconds since midnight, 1000 for milliseconds, 0 for neither, and None where these rows cannot tell.
    """
    heading, cells = table.heading("timestamp"), table.sample("timestamp", 200)
    if heading is None or cells.is_empty():
        return None
    if 2 * _numbers(cells).is_between(0, _LONGEST * 1000).sum() <= len(cells):
        return 0
    if re.search(r"(?i)milli|(?<![a-z])ms(ecs?)?(?![a-z])", heading.text):
        return 1000
    value = _numbers(table.text("timestamp").head(_SAMPLE))
    # Milliseconds are small too in the first minutes of a day.
    are_large = 10 * (value > _LONGEST).sum() > value.count()
    if not are_large and (heading.unit == "s" or "second" in fold(heading.text)):
        return 1
    since_midnight = "midnight" in fold(heading.text)
    # HHMMSS, or HHMMSS with three more digits.
    clock = value // 1000 if are_large else value
    if not since_midnight and ((clock % 100 < 60) & (clock % 10_000 < 6000)).sum() > 0.99 * value.count():
        return 0
    rows = places.head(_SAMPLE).with_columns(value=value).drop_nulls().sort("icao24", "value")
    interval, distance = np.diff(rows["value"].to_numpy()), steps(rows)
    moves = (np.diff(rows["icao24"].rle_id().to_numpy()) == 0) & (interval > 0) & (distance > 0)
    if not moves.any():
        return 1 if since_midnight and not are_large else None
    speed = np.median(distance[moves] / interval[moves]) * 3600
    # Ticks ten times longer or shorter would give no speed of flight.
    if FASTEST / 10 < speed * 1000 < FASTEST and (are_large or (value % 1 == 0).all()):
        return 1000
    return int(not are_large and (since_midnight or speed < FASTEST))
