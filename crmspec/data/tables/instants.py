"""A column of dates or times, as seconds."""

import re
from functools import partial

import polars as pl

from crmspec.data.tables import clock, zones
from crmspec.data.tables.cells import fill_rest
from crmspec.data.tables.columns import ColumnHeading
from crmspec.data.tables.source import RowSource
from crmspec.errors import InputError, Position, Problem

# A Unix time, or a time that ends in its own zone.
_HAS_ZONE = (
    rf"(?i)^[0-9]{{9,10}}(\.[0-9]*)?$|^1[0-9]{{12}}$|[0-9 ]({'|'.join(zones.OFFSETS)})$"
    r"|:[0-9.]+\s*(UTC|GMT)?\s*[-+][0-9:]+$"
)
_OF_TIMES = re.compile(r"(?i)\b(times?|horas?|hor[aá]rios?|heures?|utc|gmt)\b|^\W*(local|lt)\b(?!:)")


def read_instants(source: RowSource, heading: ColumnHeading | None, cells: pl.Series, alone: str) -> pl.Series:
    """Seconds from 1970 where a cell has a date, and from midnight where it has none."""
    if heading and source.sheet is not None:
        source.check_not_swapped(heading, cells, alone)
    if isinstance(cells.dtype, pl.Datetime):
        seconds = clock.in_range(cells.dt.epoch("us") / 1e6)
    elif cells.dtype.is_numeric():
        seconds = clock.numeric_instants(cells.cast(pl.Float64))
    else:
        seconds = clock.whole_instants(cells.cast(pl.String))
    if heading and seconds.null_count() > cells.null_count():
        seconds = fill_rest(seconds, cells.cast(pl.String), partial(_spelled, source, heading, alone))
    # A workbook's times are fractions of a day, which miss the whole second by a hair.
    return seconds.round() if source.sheet is not None else seconds


def utc_offset(source: RowSource, heading: ColumnHeading | None) -> int:
    """The seconds by which a column's times are ahead of UTC. With no zone, it has that of the other times."""
    zone = column_zone(source, heading) if heading else None
    if heading is None or zone is None:
        _note_zone_aside(source)
        return 0
    if zone.offset is None and zones.Zone(heading.note, None).is_local:
        message = f'the heading "{heading.text}" is in local time. Give times in UTC, or the offset, as in "(UTC+8)".'
        raise InputError(Problem(message, Position(source.name, source.header_row or None)))
    if zone.offset is None and source.is_new("time-zone", heading):
        source.note(
            "time-zone",
            f'The times under "{heading.text}" are read as UTC, because "{zone.name}" does not settle their zone.',
            'Put "(UTC)" in the heading, or the offset, as in "(UTC+8)".',
            may_hide_risk=True,
        )
    return zone.offset or 0


def _note_zone_aside(source: RowSource) -> None:
    for row, text in source.asides.items():
        zone = zones.named_zone(text[:200]) if _OF_TIMES.search(text) else None
        if zone and zone.offset != 0 and source.is_new("time-zone", text):
            source.note(
                "time-zone",
                "A title or note names a time zone, but the times are read as UTC, because their heading names none.",
                'Put "(UTC)" in the heading, or the offset, as in "(UTC+8)".',
                row=row,
                may_hide_risk=True,
            )


def column_zone(source: RowSource, heading: ColumnHeading) -> zones.Zone | None:
    timed = (other for name, other in source.header.found.items() if re.search(r"(time|date)( [0-9]+)?$", name))
    others = filter(None, (zones.named_zone(other.text) for other in timed))
    return zones.heading_zone(heading.text, heading.note) or next(others, None)


def dates_are_utc(source: RowSource) -> bool:
    stated = (zones.named_zone(heading.text) for name, heading in source.header.found.items() if name.endswith("date"))
    return any(zone and zone.offset == 0 for zone in stated)


def in_utc(seconds: pl.Series, cells: pl.Series, offset: int) -> pl.Series:
    """A cell's own zone goes before the `offset` of its heading."""
    if not offset or (isinstance(cells.dtype, pl.Datetime) and cells.dtype.time_zone):
        return seconds
    return seconds.zip_with(cells.cast(pl.String).str.contains(_HAS_ZONE).fill_null(False), seconds - offset)


def _spelled(source: RowSource, heading: ColumnHeading, alone: str, cells: pl.Series) -> pl.Series:
    if regular := clock.split_regular(cells):
        return _joined(source, heading, alone, *regular)
    distinct = cells.unique().drop_nulls()
    instants = _joined(source, heading, alone, *clock.split(distinct, alone))
    midnights = clock.serial_midnights(distinct)
    instants = midnights.fill_null(instants).fill_null(clock.other_instants(distinct))
    return instants.gather(cells.cast(pl.Enum(distinct)).to_physical())


def _joined(source: RowSource, heading: ColumnHeading, alone: str, dates: pl.Series, times: pl.Series) -> pl.Series:
    time_only = clock.is_excel_origin(dates)
    days = source.days(heading, dates.set(time_only, None), alone)
    seconds = clock.times_of_day(times, partial(source.point_style, heading))
    if alone == "date":
        return days * clock.DAY + seconds.fill_null(0)
    return seconds.zip_with(dates.is_null() | time_only, days * clock.DAY + seconds)
