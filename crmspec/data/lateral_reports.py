"""Reported lateral deviations, which are counted for the weight of the gross errors."""

from collections.abc import Sequence
from dataclasses import dataclass

from crmspec.data.lhd.headings import LOCATION
from crmspec.data.tables import Column, Table, TableOptions, raise_problems, ranges, read_tables
from crmspec.data.tables.checks import implausible
from crmspec.data.tables.totals import without_totals
from crmspec.errors import Position, Problem
from crmspec.inputs import InputFile

MOST_REPORTS = 100_000

_COLUMNS = (
    Column("date", "event date, occurrence date, fecha, data"),
    LOCATION,
    Column(
        "deviation",
        "lateral deviation, cross track deviation, cross track error, desviacion, desviacion lateral, desvio, "
        "desvio lateral, ecart, ecart lateral",
        required=True,
        unit="NM",
        vague="magnitude, distance",
        about="lateral, large, event, size, magnitude, maximum, max, observed, from, track, route, centreline",
    ),
)


@dataclass(frozen=True)
class LateralReport:
    """`date` is as written, and `size` in NM. Any of the three may be unknown."""

    position: Position
    date: str | None
    location: str | None
    size: float | None


def read_lateral_reports(files: Sequence[InputFile], options: TableOptions) -> tuple[LateralReport, ...]:
    reports: list[LateralReport] = []
    problems: list[Problem] = []
    for table in map(without_totals, read_tables(files, _COLUMNS, options)):
        if len(reports) + len(table) > MOST_REPORTS:
            raise table.file.error(f"takes the reports past the limit of {MOST_REPORTS:,}. Give `events` instead.")
        sizes = table.quantities("deviation")
        problems += sizes.problems() + implausible(table, sizes, ranges.CROSS_TRACK)
        _note_counts(table)
        cells = zip(table.rows, table.known("date"), table.known("location"), sizes.values.abs(), strict=True)
        reports += [LateralReport(Position(table.name, row), *rest) for row, *rest in cells]
    raise_problems(problems)
    return tuple(reports)


def _note_counts(table: Table) -> None:
    for heading in table.others:
        counts = (
            heading.words & {"count", "frequency"} or heading.words >= {"number", "event"} or heading.stem == "events"
        )
        if (
            counts
            and heading.stem not in ("eventno", "eventnumber")
            and (table.sample(heading, MOST_REPORTS) != "1").any()
        ):
            message = f'The column "{heading.text}" is not read, and may count events. Each row is taken as one.'
            table.note("unread-events", message, "Give each event a row, or list the column under `ignore_columns`.")
