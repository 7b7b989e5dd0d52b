"""Reported errors of navigation, which are counted for the weight of the gross errors."""

from collections.abc import Sequence
from dataclasses import dataclass

from crmspec.data.lhd.headings import LOCATION
from crmspec.data.tables import Column, TableOptions, raise_problems, ranges, read_tables
from crmspec.data.tables.checks import implausible
from crmspec.data.tables.unread import note_counts
from crmspec.errors import Position, Problem
from crmspec.inputs import InputFile

MOST_REPORTS = 100_000

_DATE = Column("date", "event date, occurrence date, fecha, data")


@dataclass(frozen=True)
class ErrorReport:
    """`date` is as written, and `size` in `unit`. The date, location and size may be unknown."""

    position: Position
    date: str | None
    location: str | None
    size: float | None
    unit: str


def read_error_reports(
    files: Sequence[InputFile], options: TableOptions, size: Column, plausible: ranges.Range
) -> tuple[ErrorReport, ...]:
    reports: list[ErrorReport] = []
    problems: list[Problem] = []
    for table in read_tables(files, (_DATE, LOCATION, size), options):
        if len(reports) + len(table) > MOST_REPORTS:
            raise table.file.error(
                f"takes the number of reports over the limit of {MOST_REPORTS:,}. Give `events` instead."
            )
        sizes = table.quantities(size.name)
        problems += sizes.problems() + implausible(table, sizes, plausible)
        note_counts(table)
        cells = zip(table.rows, table.known("date"), table.known("location"), sizes.values.abs(), strict=True)
        reports += [
            ErrorReport(Position(table.name, row), date, location, value, plausible.unit)
            for row, date, location, value in cells
        ]
    raise_problems(problems)
    return tuple(reports)
