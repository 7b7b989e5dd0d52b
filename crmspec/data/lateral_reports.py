"""Reported lateral deviations."""

from collections.abc import Sequence

from crmspec.data.error_reports import ErrorReport, read_error_reports
from crmspec.data.tables import Column, TableOptions, ranges
from crmspec.inputs import InputFile

_SIZE = Column(
    "deviation",
    "lateral deviation, cross track deviation, cross track error, desviacion, desviacion lateral, desvio, "
    "desvio lateral, ecart, ecart lateral",
    required=True,
    unit="NM",
    vague="magnitude, distance",
    about="lateral, large, event, size, magnitude, maximum, max, observed, from, track, route, centreline",
)


def read_lateral_reports(files: Sequence[InputFile], options: TableOptions) -> tuple[ErrorReport, ...]:
    return read_error_reports(files, options, _SIZE, ranges.CROSS_TRACK)
