"""An opened table, and what only the whole of it can settle: its decimal mark and its order of day and month."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import polars as pl

from crmspec.data.table_account import TableAccount
from crmspec.data.tables import calendars, clock, flight_levels, numbers
from crmspec.data.tables.cells import by_distinct
from crmspec.data.tables.columns import Column, ColumnHeading, DateOrder, Decimal, Header, named
from crmspec.data.tables.options import TableOptions
from crmspec.errors import InputError, Position, Problem
from crmspec.inputs import InputFile

_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_SAMPLE = 2000


@dataclass(frozen=True)
class RowSource:
    """`frames` reads the rows anew each time. `native_point` says that the format itself writes decimal points."""

    file: InputFile
    name: str
    sheet: str | None
    header: Header
    header_row: int
    columns: Sequence[Column]
    options: TableOptions
    native_point: bool
    frames: Callable[[], Iterator[pl.DataFrame]]
    account: TableAccount
    # The text of titles and notes, by row. They may say something of all the rows.
    asides: dict[int, str] = field(default_factory=dict)
    _marks: dict[ColumnHeading | None, set[Decimal]] = field(default_factory=dict)
    _dates: dict[ColumnHeading, set[str]] = field(default_factory=dict)
    _scanned: set[ColumnHeading] = field(default_factory=set)
    _times: dict[ColumnHeading, set[str]] = field(default_factory=dict)
    _levels: set[str] = field(default_factory=set)
    _noted: set[tuple[str, ColumnHeading | str]] = field(default_factory=set)

    def note(self, topic: str, message: str, fix: str, *, row: int | None = None, may_hide_risk: bool) -> None:
        """A caveat if it `may_hide_risk`, else a warning. Equal notes on many rows are gathered.

        `message` and `fix` are whole sentences, and go into results.json after the table's name and the rows.
        """
        self.account.note(topic, message, fix, () if row is None else (row,), may_hide_risk=may_hide_risk)

    def is_mapped(self, name: str) -> bool:
        return self.header.found[name] in named(self.options.columns[name], self.header.headings)

    def unit_of(self, name: str) -> str:
        return next(column.unit for column in self.columns if column.name == name and column.unit)

    def surely_point(self, frame: pl.DataFrame, heading: ColumnHeading | None, plain: pl.Series) -> bool:
        """Whether 1.234 in this column needs no second look. `plain` is the column read with decimal points."""
        if heading is None or self.options.decimal:
            return self.options.decimal != "comma"
        all_plain = plain.null_count() == frame[str(heading.index)].null_count()
        return self.native_point and all_plain

    def decimal_mark(self, frame: pl.DataFrame, heading: ColumnHeading | None, text: str) -> Decimal:
        """The decimal mark of a cell such as 1,234: as its column shows it, or else as the other columns do."""
        if self.options.decimal:
            return self.options.decimal
        if heading and heading not in self._marks:
            self._marks[heading] = self._column_marks(frame, heading)
            if not self._marks[heading]:
                self._marks[heading] = self._table_marks(frame) or self._file_marks(heading)
        marks = self._marks[heading]
        # A workbook's true numbers all show a point, which says little of a cell that was typed as text.
        doubtful = self.sheet is not None and marks == {"point"} and ("," in text or text.endswith("000"))
        if len(marks) == 1 and not doubtful:
            return next(iter(marks))
        if self.native_point and "." in text and not marks:
            return "point"
        raise self._error(
            heading,
            f'"{text}" could have a decimal mark or a thousands separator, and the table does not show which. '
            "Add `decimal: point` or `decimal: comma` beside `table`.",
            self._row_of(heading, text),
        )

    def _column_marks(self, frame: pl.DataFrame, heading: ColumnHeading) -> set[Decimal]:
        return numbers.decimal_marks(frame[str(heading.index)].cast(pl.String).unique())

    def _table_marks(self, frame: pl.DataFrame) -> set[Decimal]:
        """Times, dates and names such as 08.15 say nothing about numbers, so only columns with a unit are asked."""
        measured = {column.name for column in self.columns if column.unit}
        found = {heading for name, heading in self.header.found.items() if name in measured}
        headings = [heading for heading in self.header.headings if heading.unit or heading in found]
        return {mark for heading in headings for mark in self._column_marks(frame.head(_SAMPLE), heading)}

    def _file_marks(self, heading: ColumnHeading) -> set[Decimal]:
        return next((marks for frame in self.frames() if (marks := self._column_marks(frame, heading))), set())

    def days(self, heading: ColumnHeading, dates: pl.Series, alone: str) -> pl.Series:
        """Days from 1970 for dates of this column."""
        order = self.options.date_order or self._date_order(heading, dates, alone)
        buddhist = self._is_buddhist(heading, dates, order)

        def read(text: str) -> float | None:
            meant = clock.readings(text, buddhist)
            return meant.get(None, meant.get(order))

        return by_distinct(dates, read, pl.Float64)

    def _is_buddhist(self, heading: ColumnHeading, dates: pl.Series, order: DateOrder) -> bool:
        seen = self._dates.setdefault(heading, set())
        seen.update(dates.unique().drop_nulls())
        written = ((text, clock.date_fields(text[:200])) for text in sorted(seen))
        years = {text: fields.get(None, fields.get(order, ("",)))[0] for text, fields in written}
        short = {text: int(year) for text, year in years.items() if len(year) == 2 and year.isdecimal()}
        buddhist = calendars.are_buddhist(short.values())
        telling = next((text for text, year in short.items() if calendars.is_surely_buddhist(year)), None)
        if telling and self.is_new("buddhist-year", heading):
            taken, other = (calendars.common_year(years[telling], era) for era in (buddhist, not buddhist))
            self.note(
                "buddhist-year",
                f'{heading.text}: "{telling}" is read as a date in {taken}, not {other}, because '
                f"{'the' if buddhist else 'not all the'} years of the column look like years of the Buddhist era.",
                "Write the years with four digits.",
                row=self._row_of(heading, telling),
                may_hide_risk=not buddhist,
            )
        return buddhist

    def point_style(self, heading: ColumnHeading, times: pl.Series) -> clock.PointStyle | None:
        """What a time such as 8.15 is, as the column has shown so far."""
        seen = self._times.setdefault(heading, set())
        if len(seen) < _SAMPLE:
            seen.update(times.unique(maintain_order=True).drop_nulls().head(_SAMPLE))
        style = clock.point_style(seen)
        if style == "hours" and self.is_new("decimal-hours", heading):
            self.note(
                "decimal-hours",
                f"{heading.text}: the times are read as decimal hours, so that 8.25 is 08:15, because many of them "
                "cannot be hours and minutes.",
                "Write the times as 08:15.",
                may_hide_risk=True,
            )
        return style

    def level_scale(self, cells: Iterable[str]) -> flight_levels.Scale:
        """Whether bare levels such as 11300 are metres, as these cells and the table's earlier ones show."""
        self._levels.update(cells)
        bare = flight_levels.bare_numbers(sorted(self._levels))
        return flight_levels.scale_of(bare.keys(), any(map(flight_levels.is_written_metric, self._levels)))

    def is_new(self, topic: str, about: ColumnHeading | str) -> bool:
        """True only the first time, so that a table read in batches says each thing once."""
        new = (topic, about) not in self._noted
        self._noted.add((topic, about))
        return new

    def check_not_swapped(self, heading: ColumnHeading, cells: pl.Series, alone: str) -> None:
        dates = clock.split(cells.unique(), alone)[0].unique().drop_nulls()
        if swapped := clock.swapped_by_spreadsheet(dates):
            raise self._error(
                heading,
                f"some dates are text and the others, such as {swapped}, seem to have had day and month exchanged by "
                "the spreadsheet. Use the file as it was before the spreadsheet opened it, or correct the dates.",
                self._row_of(heading, swapped),
            )

    def _date_order(self, heading: ColumnHeading, dates: pl.Series, alone: str) -> DateOrder:
        seen = self._dates.setdefault(heading, set())
        seen.update(dates.unique().drop_nulls())
        orders, doubt = _settle(seen)
        if doubt and heading not in self._scanned:
            self._scanned.add(heading)
            for frame in self.frames():
                seen.update(clock.split(frame[str(heading.index)].cast(pl.String).unique(), alone)[0].drop_nulls())
            orders, doubt = _settle(seen)
        if doubt:
            raise self._error(
                heading,
                f'"{doubt}" could be {" or ".join(_ORDER_NAMES[order] for order in orders)}, and no date in the column '
                f"settles it. Add {' or '.join(f'`date_order: {order}`' for order in orders)} beside `table`.",
                self._row_of(heading, doubt),
            )
        if not orders:
            only = {tuple(clock.possible_orders([text])): text for text in sorted(seen, reverse=True)}
            shown = [
                f'"{text}" is {_ORDER_NAMES[orders_possible[0]]}'
                for orders_possible, text in sorted(only.items())
                if len(orders_possible) == 1
            ]
            raise self._error(
                heading,
                f"the dates do not keep to one order{': ' if shown else ''}{' and '.join(shown)}. Correct them, or add "
                "`date_order: dmy` or `date_order: mdy` beside `table` to have the others listed.",
                None,
            )
        return orders[0]

    def _row_of(self, heading: ColumnHeading | None, text: str) -> int | None:
        for frame in self.frames() if heading else ():
            holds = frame[str(heading.index if heading else 0)].cast(pl.String).str.starts_with(text)
            if holds.any():
                return int(frame["row"].filter(holds)[0])
        return None

    def _error(self, heading: ColumnHeading | None, message: str, row: int | None) -> InputError:
        return InputError(Problem(f"{heading.text}: {message}" if heading else message, Position(self.name, row)))


def _settle(dates: set[str]) -> tuple[list[DateOrder], str | None]:
    """The orders that fit all the dates, and a date on which they disagree."""
    orders = clock.possible_orders(dates)
    meanings = ((text, clock.readings(text)) for text in sorted(dates) if len(orders) > 1)
    return orders, next((text for text, meant in meanings if len({meant.get(order) for order in orders}) > 1), None)
