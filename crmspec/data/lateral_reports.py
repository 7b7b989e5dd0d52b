"""Reported lateral deviations, which are counted for the weight of the gross errors."""

from collections.abc import Sequence
from dataclasses import dataclass

from crmspec.data.lhd.reports import LOCATION
from crmspec.data.measurements import LARGEST_CROSS_TRACK
from crmspec.data.tables import Column, TableOptions, raise_problems, read_tables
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
        too_large = f"is over {LARGEST_CROSS_TRACK} NM. Check the number and the unit"
        problems += sizes.problems() + sizes.refuse(sizes.values.abs() > LARGEST_CROSS_TRACK, too_large)
        cells = zip(table.rows, table.known("date"), table.known("location"), sizes.values.abs(), strict=True)
        reports += [LateralReport(Position(table.name, row), *rest) for row, *rest in cells]
    raise_problems(problems)
    return tuple(reports)
