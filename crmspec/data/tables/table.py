"""A table's columns, as text or read as numbers, levels, dates and so on."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import polars as pl

from crmspec import units
from crmspec.data.names import fold
from crmspec.data.tables import clock, flight_levels, instants, numbers, split_columns
from crmspec.data.tables.cells import MOST_PROBLEMS, Parsed, by_distinct, fill_rest, is_unknown
from crmspec.data.tables.columns import ColumnHeading, Decimal, named, piece_of
from crmspec.data.tables.numbers import Settle
from crmspec.data.tables.source import RowSource
from crmspec.data.tables.wording import STRANGE_UNITS
from crmspec.errors import InputError, Position, Problem
from crmspec.inputs import InputFile

Key = str | ColumnHeading
_CLOCK_FORMATS = ("mmss", "minsec", "hhmm", "hmm")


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

    def note(self, topic: str, message: str, fix: str, row: int | None = None, *, may_hide_risk: bool = True) -> None:
        """A caveat, or a warning if it cannot hide risk. A table read in batches gives it once."""
        if self.source.is_new(topic, message):
            self.source.note(topic, message, fix, row=row, may_hide_risk=may_hide_risk)

    def doubt(
        self, topic: str, parsed: Parsed, rows: pl.Series, why: str, fix: str, *, may_hide_risk: bool = True
    ) -> None:
        """A note on the first of the cells that `rows` marks, with the number of the others."""
        if len(marked := rows.fill_null(False).arg_true()) and self.source.is_new(topic, parsed.heading):
            more = f" The same holds for {len(marked) - 1:,} more in the column." if len(marked) > 1 else ""
            cell = str(parsed.cells[marked[0]])
            # A note goes into the results, which must not name a flight.
            shown = f'"{cell}"' if re.fullmatch(r"(FL?|[SM])?[0-9 .,:/-]{1,20}[a-z/]{0,6}", cell) else "the cell"
            message = f"{parsed.heading}: {shown} {why}.{more}"
            self.note(topic, message, fix, parsed.rows[marked[0]], may_hide_risk=may_hide_risk)

    def sample(self, key: Key, size: int) -> pl.Series:
        """The first cells of a column that have a value."""
        cells = self._cells(key).drop_nulls().head(size).cast(pl.String)
        return cells.filter(~is_unknown(cells))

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
        if not (pieces := self._pieces(key)):
            return self._quantities(key, target, assume)
        read = {piece: self._quantities(replace(h, note=piece), target, None) for piece, h in pieces.items()}
        total, doubtful = split_columns.total_duration({piece: each.values for piece, each in read.items()}, target)
        shown = next((each for each in read.values() if each.failed.any()), list(read.values())[-1])
        why = "is added to the column beside it, but the two may each be the whole duration"
        self.doubt("split-duration", shown, doubtful, why, "Give the duration in one column.")
        failed = pl.DataFrame({piece: each.failed for piece, each in read.items()}).max_horizontal()
        return replace(shown, values=total.set(failed, None).alias(str(key)), failed=failed)

    def _quantities(self, key: Key, target: str, assume: str | None) -> Parsed:
        heading, settle = self.heading(key), self._settler(key)
        heading_unit = heading.unit if heading else None
        # Minutes in French, but nautical miles in Spanish, so only the quantity can tell.
        if heading and fold(heading.note) == "mn":
            heading_unit = {"time": "min", "length": "NM"}.get(units.dimension(target))
        if heading_unit and units.dimension(heading_unit) != units.dimension(target):
            raise self._refusal(key, f'is not a {units.dimension(target)}. Give it a unit such as "({target})".')
        # A bracket that is not understood may hold a unit, so nothing is assumed over it.
        bare = heading_unit or (None if heading and heading.note else assume)
        clock_format = fold(heading.note) if heading and fold(heading.note) in _CLOCK_FORMATS else None
        if heading and bare and (strange := heading.words & STRANGE_UNITS):
            message = (
                f'The heading "{heading.text}" has "{min(strange)}", which is no known unit. It is read in {bare}.'
            )
            self.note("unknown-unit", message, f'Give the values in {target}, with "({target})" in the heading.')

        def bare_unit(text: str) -> str:
            if bare is None:
                raise self._refusal(
                    key, f'gives no known unit for "{text}". Put one in brackets, such as "({target})".'
                )
            return bare

        def minutes_first(text: str) -> bool:
            if not clock_format and bare != "h":
                raise self._refusal(key, f'does not say what "{text}" means. Add "(hh:mm)" or "(mm:ss)" to it.')
            return clock_format in ("mmss", "minsec")

        def read(text: str) -> float:
            if clock_format:
                text = re.sub(r"^([0-9]+)[.,]([0-9]{1,2})$", lambda found: f"{found[1]}:{found[2]:0<2}", text)
            if units.dimension(target) == "time" and (hours := clock.span(text, minutes_first)) is not None:
                return hours * units.factor("h", target)
            return numbers.quantity(text, settle, target, bare_unit)

        values = self._numeric(key, read, units.factor(bare, target) if bare else None)
        return self._parsed(key, values, f'a {units.dimension(target)}. Write one such as "12.5 {target}"')

    def levels(self, key: Key) -> Parsed:
        """Feet, from FL350, F350, 350 or 35000, or from metres: 11300 m, S1130, or 11300 where the table shows it."""
        heading, scale = self.heading(key), self._level_scale(key)
        metric = heading and re.search(r"(?i)m[eé]tri|\b(x ?)?10 ?m\b|\bdam\b", heading.text)
        unit = heading.unit if heading else None
        read = partial(flight_levels.level, heading_unit=unit, scale="metres" if metric else scale)
        parsed = self.parse(key, read, "a flight level. Write one such as FL350")
        if heading and not unit and not metric and re.search(r"(?i)(?<![a-z])(c?m|y(ar)?ds?|hpa)\b", heading.note):
            message = f'The heading "{heading.text}" has no known unit, so its levels are read as if it had none.'
            self.note("unknown-unit", message, "Give flight levels, or put (m) or (ft) in the heading.")
        if scale in ("mixed", "unclear") and not unit and not metric:
            bare = flight_levels.bare_numbers(self.known(key).unique().drop_nulls())
            doubted = [text for number, text in bare.items() if flight_levels.is_rvsm_number(number)]
            taken = "metres, though other levels are in feet" if scale == "mixed" else "feet, but may be in metres"
            fix = "Put (m) or (ft) in the heading, or the unit in each cell."
            self.doubt("metric-levels", parsed, self.text(key).is_in(doubted), f"is read as {taken}", fix)
        return parsed

    def is_metric(self, key: Key) -> bool:
        """Whether a column of levels has any in metres."""
        heading = self.heading(key)
        written = any(map(flight_levels.is_written_metric, self.known(key).unique().drop_nulls()))
        return written or bool(heading and heading.unit == "m") or self._level_scale(key) in ("metres", "mixed")

    def _level_scale(self, key: Key) -> flight_levels.Scale:
        """All the columns of levels are judged together."""
        keys = {key, *(name for name in self.source.header.found if re.search(r"level( [0-9]+)?$", name))}
        return self.source.level_scale(text for each in keys for text in self.known(each).unique().drop_nulls())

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
            if instants.dates_are_utc(self.source) and instants.utc_offset(self.source, self.heading(key)):
                seconds = seconds.zip_with(dated, seconds % clock.DAY)
            on_date = seconds + midnights if midnights is not None else seconds.clear(len(seconds))
            seconds = seconds.zip_with(dated, on_date)
        return self._parsed(key, seconds, "a time with a date. Write one such as 2024-12-31 08:15"), dated

    def _kind(self, key: Key) -> str:
        return next((column.kind for column in self.source.columns if column.name == key and column.kind), "")

    def _pieces(self, key: Key) -> dict[str, ColumnHeading]:
        """The columns over which a value is spread, if there are several."""
        found = self.source.header.found
        further = {name.partition(": ")[2]: h for name, h in found.items() if name.startswith(f"{key}: ")}
        return {piece_of(self._kind(key), found[str(key)]) or "deg": found[str(key)], **further} if further else {}

    def _next_column(self, key: Key) -> ColumnHeading | None:
        """The one after the last piece of a value, if nothing reads it and it is not the direction of a flight."""
        header, pieces = self.source.header, (self.heading(key), *self._pieces(key).values())
        after = header.headings[max(piece.index for piece in pieces if piece) + 1 :][:1] if pieces[0] else ()
        return next((h for h in after if h not in header.found.values() and not h.stem.startswith("dir")), None)

    def _cells(self, key: Key) -> pl.Series:
        if (pieces := self._pieces(key)) and self._kind(key) != "duration":
            return split_columns.joined(self._kind(key), {piece: self._cells(h) for piece, h in pieces.items()})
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
            # A refusal leaves no account, so it must name this cause itself.
            garbled = (note for note in self.source.account.notes if note.topic == "encoding")
            expected += "".join(f". {note.message} {note.fix.rstrip('.')}" for note in garbled)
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
        if (
            heading
            and not self._pieces(key)
            and fold(heading.note) in ("s", "w", "o", "south", "west", "sur", "sul", "sud", "oeste", "ouest")
        ):
            raise self._refusal(key, "counts south or west. Write those with a minus sign or a letter in each cell.")
        if (beside := self._next_column(key)) and split_columns.holds_sides(self.sample(beside, 1000), limit):
            self.source.account.use_column(beside.text)
            cells = split_columns.joined("angle", {"deg": cells, "side": self._cells(beside)})
        values = cells.cast(pl.Float64, strict=False)
        if (outside := ~(values.abs() <= limit)).any():
            values = values.set(outside.fill_null(False), None)
        read = partial(numbers.coordinate, limit=limit)
        values = fill_rest(values, cells, lambda rest: by_distinct(rest.cast(pl.String), read, pl.Float64))
        return self._parsed(key, values, expected)

    def _instants(self, key: Key, alone: str) -> tuple[pl.Series, pl.Series]:
        """Seconds from 1970 where a cell has a date and from midnight where it has none, and which it is."""
        cells = self._cells(key)
        seconds = instants.read_instants(self.source, self.heading(key), cells, alone)
        if alone == "time":
            seconds = instants.in_utc(seconds, cells, instants.utc_offset(self.source, self.heading(key)))
        return seconds, (seconds.abs() > 2 * clock.DAY).fill_null(False)
