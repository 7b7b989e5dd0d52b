"""A date that a table has only in the name of its sheet or file."""

import datetime
import posixpath
import re
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from crmspec.data.tables import clock
from crmspec.data.tables.columns import Column
from crmspec.data.tables.grid import HAND_MADE_ROWS, Grid, lists_events
from crmspec.data.tables.headers import Start
from crmspec.data.tables.options import TableOptions

_YEAR, _MARK, _WORD = r"(?:19|20)\d\d", r"[-_. ]", r"[^\W\d_]{3,10}"
_DAYS = re.compile(
    rf"(?<!\d)(?:{_YEAR}{_MARK}\d\d?{_MARK}\d\d?|\d\d?{_MARK}\d\d?{_MARK}{_YEAR}|{_YEAR}[01]\d[0-3]\d"
    rf"|\d\d?{_MARK}?{_WORD}{_MARK}?(?:19|20)?\d\d)(?!\d)"
)
_MONTHS = re.compile(rf"(?<!\d)(?:({_YEAR}){_MARK}?([01]\d)|([01]?\d){_MARK}({_YEAR}))(?!\d)")


@dataclass(frozen=True)
class NamedDate:
    """`text` is a whole column of its own, or the month of the days in the column `of_days`."""

    column: str
    text: str
    origin: str
    of_days: int | None = None

    def other_days(self, frame: pl.DataFrame) -> list[int]:
        """The rows that hold one cell, with a date in it: people write that above each day's rows."""
        if self.column != "date" or self.of_days is not None:
            return []
        cells = pl.exclude("row")
        alone = frame.filter(pl.sum_horizontal(cells.is_not_null()) == 1).select("row", text=pl.coalesce(cells))
        return [
            row
            for row, text in alone.head(HAND_MADE_ROWS).rows()
            if _DAYS.search(text.replace("/", "-")) and self.text not in text
        ]

    def supplied(self, frame: pl.DataFrame, width: int) -> pl.DataFrame:
        """`width` is the number of headings that the table itself has."""
        if self.of_days is None:
            return frame.with_columns(pl.lit(self.text).alias(str(width)))
        day = pl.col(str(self.of_days))
        dated = pl.when(day.str.contains(r"^[0-9]{1,2}$")).then(f"{self.text}-" + day.str.zfill(2)).otherwise(day)
        return frame.with_columns(dated.alias(str(self.of_days)))


def named_date(grid: Grid, start: Start, columns: Sequence[Column], options: TableOptions) -> NamedDate | None:
    wanted, found = {column.name for column in columns}, start.header.found
    file = posixpath.basename(grid.file.name)
    # A file of events may be named for the day on which it was sent, which would put its events outside the period.
    names = {"sheet": grid.sheet or "", "file": "" if lists_events(columns) else file}

    def first_cells(name: str) -> list[str]:
        index = found[name].index
        return [cell for row in grid.head[start.row :] if index < len(row) and (cell := (row[index] or "").strip())]

    month = next(
        ((month, origin) for origin, name in (*names.items(), ("file", file)) if (month := _month(name))), None
    )
    if not month and (of_both := _month(f"{grid.sheet or ''} {''.join(re.findall(_YEAR, file))}")):
        month = of_both, "sheet"
    if "month" in wanted:
        return NamedDate("month", *month) if month and "month" not in found else None
    if "date" in found:
        days = [cell for cell in first_cells("date") if re.search(r"\d", cell)]
        only_days = days and all(re.fullmatch(r"[0-9]{1,2}", cell) for cell in days)
        return NamedDate("date", *month, of_days=found["date"].index) if month and only_days else None
    times = [cell for name in ("time", "entry_time", "time 1") if name in found for cell in first_cells(name)]
    has_dates = any(re.search(rf"{_YEAR}\D|\d[-/]\d+[-/]\d|\d{{8}}", cell) for cell in times)
    if "date" not in wanted or found.keys() & {"entry_date", "year"} or has_dates or not (times or grid.sheet):
        return None
    for origin, name in names.items():
        if day := day_in_name(name, options, may_ask=not lists_events(columns)):
            return NamedDate("date", day, origin)
    return None


def day_in_name(name: str, options: TableOptions, *, may_ask: bool) -> str | None:
    """Where day and month cannot be told apart, the date is handed on as written, so that `date_order` is asked for."""
    # Two dates are a period.
    if len(written := _DAYS.findall(name)) != 1:
        return None
    text = re.sub(_MARK, "-", written[0])
    try:
        meant = clock.readings(text)
    except ValueError:
        return None
    days = {meant[options.date_order]} if options.date_order in meant else set(meant.values())
    if len(days) == 1:
        return str(datetime.date(1970, 1, 1) + datetime.timedelta(days.pop()))
    return text if days and may_ask else None


def _month(name: str) -> str | None:
    if _DAYS.search(name):
        return None
    months = {(year or later, int(month or earlier)) for year, month, earlier, later in _MONTHS.findall(name)}
    if not months and len(years := re.findall(rf"(?<!\d){_YEAR}(?!\d)", name)) == 1:
        months = {(years[0], month) for word in re.findall(_WORD, name) if (month := clock.month_number(word))}
    year, month = months.pop() if len(months) == 1 else ("", 0)
    return f"{year}-{month:02}" if 1 <= month <= 12 else None
