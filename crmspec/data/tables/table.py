"""A table's columns, as text or read as numbers, levels, dates and so on."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import polars as pl

from crmspec import units
from crmspec.data.names import fold
from crmspec.data.tables import clock, numbers
from crmspec.data.tables.cells import MOST_PROBLEMS, Parsed, by_distinct, fill_rest, is_unknown
from crmspec.data.tables.columns import ColumnHeading, Decimal, named
from crmspec.data.tables.numbers import Settle
from crmspec.data.tables.source import RowSource
from crmspec.errors import InputError, Position, Problem
from crmspec.inputs import InputFile

Key = str | ColumnHeading
_LOCAL = re.compile(r"\b(local(e|time)?|lt)\b|(\b(utc|gmt|z)|^)\s*[-+−–]\s*[0:]*[1-9]", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    """Rows of one file, without the empty ones.

    A column is asked for by its declared name, or by a heading from `others` or `find`. A declared column that the
    file lacks reads as all null.
    """

    source: RowSource
    frame: pl.DataFrame

    def __len__(self) -> int:
        return self.frame.height

    @property
    def file(self) -> InputFile:
        return self.source.file

    @property
    def name(self) -> str:
        """The file's name, with the sheet's where several sheets are read."""
        return self.source.name

    @property
    def rows(self) -> pl.Series:
        """Each row's number as a spreadsheet shows it. In Parquet the first record is row 1."""
        return self.frame["row"]

    @property
    def others(self) -> list[ColumnHeading]:
        """The headings that are no declared column."""
        taken = set(self.source.header.found.values())
        return [heading for heading in self.source.header.headings if heading.text and heading not in taken]

    def has(self, name: str) -> bool:
        return name in self.source.header.found

    def heading(self, key: Key) -> ColumnHeading | None:
        return key if isinstance(key, ColumnHeading) else self.source.header.found.get(key)

    def find(self, text: str) -> ColumnHeading | None:
        """The column that a user means by `text`: a declared name, or any heading however it is spelled."""
        found = self.heading(text) or next(iter(named(text, self.source.header.headings)), None)
        if found and found in self.others:
            self.source.account.use_column(found.text)
        return found

    def numbered(self, name: str) -> dict[int, str]:
        """The names under which a `numbered` column's instances are read, by number: {1: "fix 1", 2: "fix 2"}."""
        split = (found.rpartition(" ") for found in self.source.header.found)
        return dict(sorted((int(n), f"{name} {n}") for stem, _, n in split if stem == name and n.isdigit()))

    def filter(self, keep: pl.Series) -> "Table":
        return Table(self.source, self.frame.filter(keep))

    def problem(self, message: str, row: int | None = None) -> Problem:
        return Problem(message, Position(self.name, row))

    def gaps(self, key: Key) -> list[Problem]:
        """A problem for each row where the column is empty or unknown."""
        rows, title = self.rows.filter(is_unknown(self.text(key))), self._title(key)
        problems = [self.problem(f"{title} has no value. Fill it in.", row) for row in rows.head(MOST_PROBLEMS)]
        if len(rows) > MOST_PROBLEMS:
            problems.append(self.problem(f"{title} has no value in {len(rows) - MOST_PROBLEMS:,} more rows."))
        return problems

    def text(self, key: Key) -> pl.Series:
        """The cells as written, trimmed; null where empty."""
        return self._cells(key).cast(pl.String)

    def known(self, key: Key) -> pl.Series:
        """Like `text`, but also null where a cell says "unknown": N/K, N/A, - and the like."""
        cells = self.text(key)
        markers = (distinct := cells.unique().drop_nulls()).filter(is_unknown(distinct))
        return cells.set(cells.is_in(markers.to_list()).fill_null(False), None) if len(markers) else cells

    def codes(self, key: Key) -> pl.Series:
        """Like `known`, in capitals and without spaces: for types, callsigns, fixes and routes."""
        return self.parse(key, lambda text: "".join(text.upper().split()), "a code", pl.String).values

    def parse(
        self, key: Key, read: Callable[[str], Any], expected: str, kind: type[pl.DataType] = pl.Float64
    ) -> Parsed:
        """A caller's own reading, run once for each distinct cell. It gives None or raises ValueError for a bad one."""
        return self._parsed(key, by_distinct(self.known(key), read, kind), expected)

    def numbers(self, key: Key) -> Parsed:
        read = partial(numbers.number, settle=self._settler(key))
        return self._parsed(key, self._numeric(key, read, 1.0), "a number. Write one such as 12.5")

    def counts(self, key: Key) -> Parsed:
        """Whole numbers from 0. 5,399 and 5.399 can then only be thousands, but 5.000 still has to be settled."""
        settle = self._settler(key)

        def grouping(text: str) -> Decimal:
            return settle(text) if text.endswith("000") or self.source.options.decimal else numbers.grouped(text)

        def read(text: str) -> float | None:
            native = self.source.native_point and "." in text and not self.source.options.decimal
            value = numbers.number(text, settle if native else grouping)
            return value if value >= 0 and value.is_integer() else None

        return self.parse(key, read, "a count. Write a whole number such as 12")

    def shares(self, key: Key) -> Parsed:
        """0.051 or 5.1 %. Under a heading with (%), a bare number is a percentage."""
        in_percent = "%" in self._title(key)
        read = partial(numbers.share, settle=self._settler(key), in_percent=in_percent)
        values = self._numeric(key, read, 0.01 if in_percent else 1.0)
        return self._parsed(key, values, "a share. Write one such as 0.051 or 5.1 %")

    def quantities(self, key: Key, unit: str | None = None, *, assume: str | None = None) -> Parsed:
        """Values in `unit`, by default the declared one. A time may be written 0:05:00.

        A cell's own unit goes first, then the heading's, then `assume`. A number with none raises InputError.
        """
        target = unit or self.source.unit_of(str(key))
        heading, settle = self.heading(key), self._settler(key)
        heading_unit = heading.unit if heading else None
        if heading_unit and units.dimension(heading_unit) != units.dimension(target):
            raise self._refusal(key, f'is not a {units.dimension(target)}. Give it a unit such as "({target})".')
        # A bracket that is not understood may hold a unit, so nothing is assumed over it.
        bare = heading_unit or (None if heading and heading.note else assume)

        def bare_unit(text: str) -> str:
            if bare is None:
                raise self._refusal(
                    key, f'gives no known unit for "{text}". Put one in brackets, such as "({target})".'
                )
            return bare

        def minutes_first(text: str) -> bool:
            note = fold(heading.note) if heading else ""
            if note not in ("mmss", "hhmm", "hmm") and bare != "h":
                raise self._refusal(key, f'does not say what "{text}" means. Add "(hh:mm)" or "(mm:ss)" to it.')
            return note == "mmss"

        def read(text: str) -> float:
            if units.dimension(target) == "time" and (hours := clock.span(text, minutes_first)) is not None:
                return hours * units.factor("h", target)
            return numbers.quantity(text, settle, target, bare_unit)

        values = self._numeric(key, read, units.factor(bare, target) if bare else None)
        return self._parsed(key, values, f'a {units.dimension(target)}. Write one such as "12.5 {target}"')

    def levels(self, key: Key) -> Parsed:
        """Feet, from FL350, F350, 350 or 35000."""
        heading = self.heading(key)
        read = partial(numbers.level, heading_unit=heading.unit if heading else None)
        return self.parse(key, read, "a flight level. Write one such as FL350")

    def latitudes(self, key: Key) -> Parsed:
        return self._coordinates(key, 90, "a latitude. Write one such as 22.9167, 225500N or 22°55'00\"N")

    def longitudes(self, key: Key) -> Parsed:
        return self._coordinates(key, 180, "a longitude. Write one such as -30.25, 0301500W or 30°15'00\"W")

    def dates(self, key: Key) -> Parsed:
        """Dates (pl.Date). A time beside the date is ignored."""
        days = (self._instants(key, "date")[0] / clock.DAY).floor()
        return self._parsed(key, days.cast(pl.Int32).cast(pl.Date), "a date. Write one such as 2024-12-31")

    def times(self, key: Key) -> Parsed:
        """Seconds from midnight UTC. A date beside the time is ignored."""
        return self._parsed(key, self._instants(key, "time")[0] % clock.DAY, "a time. Write one such as 08:15")

    def timestamps(self, key: Key, dates: pl.Series | None = None) -> tuple[Parsed, pl.Series]:
        """Seconds from 1970 UTC, and whether each cell had its own date.

        A cell with only a time takes its date from `dates` (pl.Date), and fails without one. To carry such times past
        midnight is the caller's job.
        """
        seconds, dated = self._instants(key, "time")
        if not dated.all():
            midnights = dates.cast(pl.Int32).cast(pl.Float64) * clock.DAY if dates is not None else None
            on_date = seconds + midnights if midnights is not None else seconds.clear(len(seconds))
            seconds = seconds.zip_with(dated, on_date)
        return self._parsed(key, seconds, "a time with a date. Write one such as 2024-12-31 08:15"), dated

    def _cells(self, key: Key) -> pl.Series:
        heading = self.heading(key)
        if heading is None:
            return pl.Series(dtype=pl.String).extend_constant(None, len(self))
        cells = self.frame[str(heading.index)]
        if isinstance(cells.dtype, pl.Duration):
            return (cells.dt.total_milliseconds() / 1000).cast(pl.String) + " s"
        return cells.fill_nan(None) if cells.dtype.is_float() else cells

    def _title(self, key: Key) -> str:
        heading = self.heading(key)
        return heading.text if heading else str(key)

    def _refusal(self, key: Key, message: str) -> InputError:
        return InputError(self.problem(f'the heading "{self._title(key)}" {message}', self.source.header_row or None))

    def _parsed(self, key: Key, values: pl.Series, expected: str) -> Parsed:
        cells = self._cells(key)
        failed = values.is_null() & cells.is_not_null()
        if failed.any():
            failed &= self.known(key).is_not_null()
        values = values.alias(key if isinstance(key, str) else key.text)
        return Parsed(values, failed, cells, self.rows, self.name, self._title(key), expected)

    def _settler(self, key: Key) -> Settle:
        return lambda text: self.source.decimal_mark(self.frame, self.heading(key), text)

    def _numeric(self, key: Key, read: Callable[[str], float], scale: float | None) -> pl.Series:
        """Plain numbers go through polars at `scale`, and only the rest through `read`."""
        cells, heading = self._cells(key), self.heading(key)
        if scale is None or not (cells.dtype.is_numeric() or cells.dtype == pl.String):
            return by_distinct(self.text(key), read, pl.Float64)
        values = cells.cast(pl.Float64, strict=False)
        doubtful = ~values.is_finite()
        if cells.dtype == pl.String and not self.source.surely_point(self.frame, heading, values):
            doubtful |= cells.str.contains(numbers.EITHER_WAY)
        if doubtful.any():
            values = values.set(doubtful.fill_null(False), None)
        values = values * scale if scale != 1 else values
        return fill_rest(values, cells, lambda rest: by_distinct(rest.cast(pl.String), read, pl.Float64))

    def _coordinates(self, key: Key, limit: int, expected: str) -> Parsed:
        cells, heading = self._cells(key), self.heading(key)
        if heading and fold(heading.note) in ("s", "w", "o", "south", "west", "sur", "sul", "sud", "oeste", "ouest"):
            raise self._refusal(key, "counts south or west. Write those with a minus sign or a letter in each cell.")
        values = cells.cast(pl.Float64, strict=False)
        if (outside := ~(values.abs() <= limit)).any():
            values = values.set(outside.fill_null(False), None)
        read = partial(numbers.coordinate, limit=limit)
        values = fill_rest(values, cells, lambda rest: by_distinct(rest.cast(pl.String), read, pl.Float64))
        return self._parsed(key, values, expected)

    def _instants(self, key: Key, alone: str) -> tuple[pl.Series, pl.Series]:
        """Seconds from 1970 where a cell has a date and from midnight where it has none, and which it is."""
        cells, heading = self._cells(key), self.heading(key)
        if heading and _LOCAL.search(heading.note):
            raise self._refusal(key, "is in local time. Give times in UTC.")
        if heading and self.source.sheet is not None:
            self.source.check_not_swapped(heading, cells, alone)
        if isinstance(cells.dtype, pl.Datetime):
            seconds = clock.in_range(cells.dt.epoch("us") / 1e6)
        elif cells.dtype.is_numeric():
            seconds = clock.numeric_instants(cells.cast(pl.Float64))
        else:
            seconds = clock.whole_instants(cells.cast(pl.String))
        if heading and seconds.null_count() > cells.null_count():
            seconds = fill_rest(seconds, cells.cast(pl.String), partial(self._spelled_instants, heading, alone))
        if self.source.sheet is not None:
            # A workbook's times are fractions of a day, which miss the whole second by a hair.
            seconds = seconds.round()
        return seconds, (seconds.abs() > 2 * clock.DAY).fill_null(False)

    def _spelled_instants(self, heading: ColumnHeading, alone: str, cells: pl.Series) -> pl.Series:
        if regular := clock.split_regular(cells):
            return self._joined(heading, alone, *regular)
        distinct = cells.unique().drop_nulls()
        instants = self._joined(heading, alone, *clock.split(distinct, alone))
        instants = instants.zip_with(instants.is_not_null(), clock.other_instants(distinct))
        return instants.gather(cells.cast(pl.Enum(distinct)).to_physical())

    def _joined(self, heading: ColumnHeading, alone: str, dates: pl.Series, times: pl.Series) -> pl.Series:
        time_only = clock.is_excel_origin(dates)
        days = self.source.days(heading, dates.set(time_only, None), alone)
        seconds = clock.times_of_day(times)
        if alone == "date":
            return days * clock.DAY + seconds.fill_null(0)
        return seconds.zip_with(dates.is_null() | time_only, days * clock.DAY + seconds)
