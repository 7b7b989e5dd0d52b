"""Dates and times. A date is days from 1970, a time is seconds from midnight UTC. A bad cell raises ValueError."""

import datetime
import re
from collections.abc import Callable, Iterable
from functools import partial
from typing import Literal

import polars as pl

from crmspec import units
from crmspec.data.names import fold
from crmspec.data.tables.calendars import common_year, in_western_form
from crmspec.data.tables.cells import by_distinct, fill_rest
from crmspec.data.tables.columns import DateOrder
from crmspec.data.tables.zones import OFFSETS

# What 8.15 is in a column of times: 08:15, or 8.15 hours.
PointStyle = Literal["minutes", "hours"]

DAY = 86_400
ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
FIRST_YEAR, LAST_YEAR = 1950, 2100
_EPOCH = datetime.date(1970, 1, 1).toordinal()
_SERIAL_WITH_TIME = r"^[2-6][0-9]{4}[.,][0-9]*[1-9]"
_EXCEL_EPOCH = -25_569
_EXCEL_DAYS = {"1899-12-30": 0, "1899-12-31": 0, "1900-01-01": 1, "1904-01-01": 0}
_MONTH_NAMES = (
    "january enero janeiro janvier",
    "february febrero fevereiro fevrier",
    "march marzo marco mars",
    "april abril avril",
    "may mayo maio mai",
    "june junio junho juin",
    "july julio julho juillet",
    "august agosto aout",
    "september septiembre setiembre setembro septembre",
    "october octubre outubro octobre",
    "november noviembre novembro novembre",
    "december diciembre dezembro decembre",
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.IGNORECASE)
_ZONE = r"(?:\s*(?:Z|UTC|GMT))?(?:\s*([-+])([0-9]{1,2}):?([0-9]{2})?)?"
_CLOCK = re.compile(
    rf"([0-9]{{1,2}})\s?[:;H]\s?([0-9]{{2}})(?:[:;M]([0-9]{{2}}(?:[.,][0-9]+)?)S?)?"
    rf"\s*(?:([AP])\.?\s?M\.?|H|HS|HRS|น\.)?{_ZONE}"
)
_DIGITS = re.compile(r"([0-9]{1,6})(?:\.0)?\s*(?:Z|UTC|GMT|H|HS|HRS)?")
# Alone, 0.25 could as well be a quarter of a day.
_DOTTED = re.compile(r"(?!0\.[0-9]+$)([0-9]{1,2})\.([0-9]{2})(?:\.([0-9]{2}))?(\s*[^0-9.].*)?")
_POINTED = r"^([0-9]{1,2})(?:[.,]([0-9]+))?$"
_CHINESE_TIME = re.compile(r"([0-9]{1,2})\s*[时時点點시]\s*(?:([0-9]{1,2})\s*[分분]?\s*(?:([0-9]{1,2})\s*[秒초])?)?")
_ISO_SPAN = re.compile(r"PT([0-9]+)H([0-9]+)M([0-9.]+)S")
_DATE_AND_TIME = (
    r"^(?<date>.*?[0-9].*?[0-9]),?(?:T|\s+|_)(?<time>[0-9]{1,2}[:hH][0-9]{2}.*)$"
    r"|^(?<date2>[0-9]{8}|\S+[-/.]\S+[-/.][0-9]+|[0-9]{1,2}[A-Za-z]{3}[0-9]{2,4})(?:T|\s+)(?<time2>[0-9]{3,6}\s?[A-Za-z]*)$"
    r"|^(?<date4>.*[0-9]\s*[日号일](?:\s*\(\w+\))?|\S+[-/.]\S+[-/.][0-9]+\s)\s*(?<time4>[0-9]{1,2}[:：;.时時点시].*)$"
    r"|^(?<date3>(?:19|20)[0-9]{6})(?<time3>[0-9]{4}(?:[0-9]{2})?)Z?$"
)
_ISO_SHAPE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}([T ])[0-9]{2}:[0-9]{2}(:[0-9]{2})?(\.[0-9]+)?(Z|\+00:00|)")
_FIRST_SECOND, _LAST_SECOND = (
    (datetime.date(year, 1, 1).toordinal() - _EPOCH) * DAY for year in (FIRST_YEAR, LAST_YEAR + 1)
)


def in_range(seconds: pl.Series) -> pl.Series:
    """Null in place of an instant outside the years that a table can mean."""
    outside = (seconds < _FIRST_SECOND) | (seconds >= _LAST_SECOND)
    return seconds.set(outside.fill_null(False), None) if outside.any() else seconds


def whole_instants(cells: pl.Series) -> pl.Series:
    """Seconds from 1970 for the cells that are ISO timestamps or Unix times of the same form as the first."""
    first = cells[cells.is_not_null().arg_max() or 0] if len(cells) else None
    if first and (shape := _ISO_SHAPE.fullmatch(first)):
        pattern = f"%Y-%m-%d{shape[1]}%H:%M{':%S' if shape[2] else ''}{'%.f' if shape[3] else ''}{shape[4]}"
        return in_range(cells.str.to_datetime(pattern, time_unit="us", strict=False, cache=False).to_physical() / 1e6)
    if first and re.fullmatch(r"[0-9]{9,}(\.[0-9]*)?", first):
        return numeric_instants(cells.cast(pl.Float64, strict=False))
    return pl.Series(dtype=pl.Float64).extend_constant(None, len(cells))


def numeric_instants(numbers: pl.Series) -> pl.Series:
    """Unix time from 2001 to 2096, in seconds or in a thousandth, millionth or billionth of one."""
    value = pl.col("value")
    instant = pl.when(value.is_between(1e9, 4e9)).then(value)
    instants = [pl.when(value.is_between(1e9 * scale, 4e9 * scale)).then(value / scale) for scale in (1e3, 1e6, 1e9)]
    return numbers.to_frame("value").select(pl.coalesce(instant, *instants)).to_series()


def split(cells: pl.Series, alone: str) -> tuple[pl.Series, pl.Series]:
    """The date and the time in each cell. A cell that has only one of them is taken for the one that `alone` names."""
    if regular := split_regular(cells):
        return regular
    parts = cells.str.extract_groups(_DATE_AND_TIME).struct.unnest().with_columns(cell=cells)
    date, time = (pl.coalesce(name, f"{name}2", f"{name}3", f"{name}4") for name in ("date", "time"))
    both = parts.select(
        date=pl.coalesce(date, "cell") if alone == "date" else date,
        time=pl.coalesce(time, "cell") if alone == "time" else time,
    )
    return both["date"], both["time"]


def split_regular(cells: pl.Series) -> tuple[pl.Series, pl.Series] | None:
    """`split`, much faster, where all cells end in a time of one width, as a system writes them."""
    for tail in (" 00:00:00", " 00:00"):
        pattern = f"[0-9]{tail.replace('0', '[0-9]')}$"
        if cells.head(100).str.contains(pattern).all() and cells.str.contains(pattern).all():
            return cells.str.head(-len(tail)), cells.str.tail(len(tail) - 1)
    return None


def is_excel_origin(dates: pl.Series) -> pl.Series:
    """A cell that holds only a time comes from a workbook with the date from which the workbook counts."""
    return dates.is_in(list(_EXCEL_DAYS)).fill_null(False)


def point_style(times: Iterable[str]) -> PointStyle | None:
    """How a column writes its times, if most of them are numbers with a point or a comma."""
    times = list(times)
    pointed = [(int(found[1]), found[2] or "") for text in times if (found := re.fullmatch(_POINTED, text))]
    decimals = [digits.ljust(2, "0") for _, digits in pointed if digits.strip("0")]
    if len(pointed) <= len(times) / 2 or len(decimals) < len(pointed) / 4:
        return None
    past_one = any(hours and digits.strip("0") for hours, digits in pointed)
    if sum(len(digits) > 2 or digits >= "60" for digits in decimals) > len(decimals) / 10:
        return "hours" if past_one else None
    # Only 0.25 and 0.5, or 8.5 and 9.5, settle nothing.
    return "minutes" if set(decimals) - {"25", "50"} else None


def time_of_day(text: str, six_digits: bool = False, style: PointStyle | None = None) -> float:
    """`six_digits` says that the column is HHMMSS without its leading zeros. A zone can lead outside 0 to 24 h."""
    text = text.upper().removeprefix("'")
    if style and (found := re.fullmatch(_POINTED, text)):
        if style == "hours":
            return _within_a_day(round(float(text.replace(",", ".")) * 3600))
        # A spreadsheet shows 8.10 as 8.1, and 8.00 as 8.
        return _seconds(found[1], (found[2] or "").ljust(2, "0"), None)
    if (found := re.fullmatch(r"(.*[0-9M])\s*\(?([A-Z]{3,4})\)?", text)) and OFFSETS.get(found[2].lower()):
        return time_of_day(found[1], six_digits) - OFFSETS[found[2].lower()]
    if found := _DOTTED.fullmatch(text):
        text = ":".join(filter(None, found.groups()[:3])) + (found[4] or "")
    if found := _CLOCK.fullmatch(text):
        hours = int(found[1])
        if found[4]:
            if not 1 <= hours <= 12:
                raise ValueError(text)
            hours = hours % 12 + 12 * (found[4] == "P")
        offset = _seconds(found[6], found[7], None) * (-1 if found[5] == "-" else 1) if found[5] else 0
        if abs(offset) > 14 * 3600:
            raise ValueError(text)
        return _seconds(hours, found[2], found[3]) - offset
    if found := _DIGITS.fullmatch(text):
        digits = found[1].zfill(6 if six_digits or len(found[1]) > 4 else 4)
        return _seconds(digits[:2], digits[2:4], digits[4:])
    if found := _CHINESE_TIME.fullmatch(text) or _ISO_SPAN.fullmatch(text):
        return _seconds(found[1], found[2], found[3])
    # A spreadsheet's fraction of a day. With two decimals, 0.25 could as well be 00:25.
    if re.fullmatch(r"0[.,]([0-9]{3,}|[6-9][0-9])", text):
        return float(round(float(text.replace(",", ".")) * DAY))
    raise ValueError(text)


def _seconds(hours: int | str, minutes: str | None, seconds: str | None) -> float:
    minute, second = int(minutes or 0), float((seconds or "0").replace(",", "."))
    if minute >= 60 or second >= 60:
        raise ValueError(minutes, seconds)
    return _within_a_day(int(hours) * 3600 + minute * 60 + second)


def _within_a_day(seconds: float) -> float:
    if seconds > DAY:
        raise ValueError(seconds)
    return float(seconds)


def span(text: str, minutes_first: Callable[[str], bool]) -> float | None:
    """The hours in a duration written like a time (0:05:00, 1h30), or None for a cell of another form."""
    if found := re.fullmatch(r"(1899-12-3[01]|19[0-9-]{8})[ T]([0-9]{2}):([0-9]{2}):([0-9.]+)", text):
        if found[1] not in _EXCEL_DAYS:
            raise ValueError(text)
        return _EXCEL_DAYS[found[1]] * 24 + _seconds(found[2], found[3], found[4]) / 3600
    if found := re.fullmatch(r"([0-9]+)[:;]([0-5][0-9])", text):
        return (int(found[1]) + int(found[2]) / 60) / (60 if minutes_first(text) else 1)
    found = (
        re.fullmatch(r"([0-9]+):([0-5][0-9]):([0-5][0-9](?:\.[0-9]+)?)", text)
        or _ISO_SPAN.fullmatch(text)
        or re.fullmatch(r"(?i)([0-9]+) ?h ?([0-5]?[0-9]) ?(?:min|m)?()", text)
        or re.fullmatch(r"(?i)()([0-9]+) ?(?:min|m|') ?([0-5]?[0-9]) ?(?:s|sec|\"|'')", text)
    )
    return (
        sum(float(part or 0) / 60.0**power for power, part in enumerate(found.groups()))
        if found
        else _spelled_span(text)
    )


def _spelled_span(text: str) -> float | None:
    """Such as "2 minutes and 30 seconds"."""
    pieces = re.fullmatch(r"([0-9]+) ?([^\W\d]+)[.,]? ?(?:(?:and|y|e|et) )?" * 2 + r"(?:([0-9]+) ?([^\W\d]+))?", text)
    if not pieces:
        return None
    amounts = {
        units.find_unit(word): int(n) for n, word in zip(pieces.groups()[::2], pieces.groups()[1::2], strict=True) if n
    }
    if len(amounts) < 2 or not amounts.keys() <= {"h", "min", "s"}:
        return None
    return sum(amount * units.factor(str(unit), "h") for unit, amount in amounts.items())


def month_number(word: str) -> int | None:
    word = fold(word)
    months = [n for n, names in enumerate(_MONTH_NAMES, 1) if any(name.startswith(word) for name in names.split())]
    return months[0] if len(months) == 1 and len(word) >= 3 else None


def readings(text: str, buddhist: bool = False) -> dict[DateOrder | None, float]:
    """The days that a date can mean: under None where its form settles that, else under each order that works."""
    if re.fullmatch(r"'?[2-6][0-9]{4}([.,][0-9]+)?", text):
        return {None: float(text.removeprefix("'").replace(",", ".")) + _EXCEL_EPOCH}
    meant = ((order, _day(*fields, buddhist)) for order, fields in date_fields(text).items())
    return {order: day for order, day in meant if day is not None}


def date_fields(text: str) -> dict[DateOrder | None, tuple[str, str, str]]:
    """The year, month and day as written, under each order that the form allows."""
    text = in_western_form(_WEEKDAY.sub("", text.removeprefix("'")))
    if re.fullmatch(r"((19|20)[0-9]{2}|25[4-9][0-9])(0[1-9]|1[0-2])[0-9]{2}", text):
        parts = [text[:4], text[4:6], text[6:]]
    elif re.fullmatch(r"[0-9]{6}|[0-9]{8}", text):
        parts = [text[:2], text[2:4], text[4:]]
    else:
        parts = re.findall(r"[0-9]+|[^\W\d_]+", re.sub(r"(?i)(?<=[0-9])(st|nd|rd|th|er|º)\b|\b(de|del|of)\b", "", text))
    if len(parts) != 3:
        return {}
    first, second, third = parts
    orders: dict[DateOrder | None, tuple[str, str, str]]
    if len(first) == 4 and first.isdigit():
        orders = {None: (first, second, third)}
    elif not first.isdigit():
        orders = {None: (third, first, second)}
    elif not second.isdigit():
        orders = {None: (third, second, first)}
    else:
        orders = {"dmy": (third, second, first), "mdy": (third, first, second), "ymd": (first, second, third)}
    return orders


def _day(year: str, month: str, day: str, buddhist: bool = False) -> float | None:
    if len(year) not in (2, 4) or len(day) > 2 or not (year + day).isdigit():
        return None
    full_year = common_year(year, buddhist)
    try:
        date = datetime.date(full_year, int(month) if month.isdigit() else month_number(month) or 0, int(day))
    except (ValueError, OverflowError):
        return None
    return float(date.toordinal() - _EPOCH) if FIRST_YEAR <= full_year <= LAST_YEAR else None


def possible_orders(dates: Iterable[str]) -> list[DateOrder]:
    """The orders under which all these dates can be read, leaving aside any that none can read.

    13/12/24 could be 24 December 2013, but year first with two digits is rare with strokes or dots. So it is kept only
    for dates with hyphens or no separator, or where no other order works.
    """
    orders, rare = list(ORDERS), True
    for text in dates:
        # 31/12/9999 is no date, but shows the order as well as one.
        if (meant := readings(text.replace("9999", "2099"))) and None not in meant:
            orders = [order for order in orders if order in meant]
            rare = rare and bool(re.search("[/.]", text))
    return [order for order in orders if order != "ymd"] if rare and len(orders) > 1 else orders


def times_of_day(times: pl.Series, style_of: Callable[[pl.Series], PointStyle | None]) -> pl.Series:
    """`time_of_day` for a column, with HH:MM:SS read by polars because it can have 86,400 distinct values."""
    regular = times.str.contains(r"^[0-9]{2}:[0-5][0-9]:[0-5][0-9]$").fill_null(False)
    seconds = times.set(~regular, None).str.to_time("%H:%M:%S", strict=False, cache=False).to_physical() / 1e9

    def read_rest(rest: pl.Series) -> pl.Series:
        digits = rest.filter(rest.str.contains(r"^[0-9]+$"))
        six_digits = (digits.str.len_bytes() > 4).sum() > len(digits) / 2 and not digits.str.contains("^0.").any()
        return by_distinct(rest, partial(time_of_day, six_digits=six_digits, style=style_of(times)), pl.Float64)

    return fill_rest(seconds, times, read_rest)


def other_instants(cells: pl.Series) -> pl.Series:
    """Seconds from 1970 for Unix times, and for a spreadsheet's days with a fraction."""
    numbers = cells.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    serial = cells.str.contains(_SERIAL_WITH_TIME).fill_null(False)
    return ((numbers + _EXCEL_EPOCH) * DAY).round().zip_with(serial, numeric_instants(numbers))


def serial_midnights(cells: pl.Series) -> pl.Series:
    """A spreadsheet's day with no fraction is midnight, if the other cells have one. Else 45718 could be 04:57:18."""
    days = cells.str.extract(r"^([2-6][0-9]{4})(?:[.,]0*)?$").cast(pl.Float64)
    are_serials = cells.str.contains(_SERIAL_WITH_TIME).sum() >= days.count()
    return (days + _EXCEL_EPOCH) * DAY if are_serials else days.clear(len(days))


def swapped_by_spreadsheet(dates: Iterable[str]) -> str | None:
    """A date that a spreadsheet set for the other order has misread, if there is one.

    It turns 02/12/2024 into 12 February and leaves 13/12/2024 as text. The sign is that the dates it converted all
    have a day up to 12, and lie closer to the others with day and month exchanged.
    """
    converted: dict[str, float] = {}
    exchanged, left = [], []
    for text in dates:
        meant = readings(text)
        if None in meant and re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", text):
            converted[text] = meant[None]
            exchanged.append(_day(text[:4], text[8:], text[5:7]))
        elif ("dmy" in meant) != ("mdy" in meant):
            left.append(meant.get("dmy") or meant["mdy"])
        elif "dmy" in meant:
            return None
    if not converted or not left or None in exchanged:
        return None
    as_read, other_way = [*left, *converted.values()], [*left, *filter(None, exchanged)]
    if max(other_way) - min(other_way) > max(as_read) - min(as_read):
        return None
    return min((text for text in converted if text[8:] != text[5:7]), default=None)
