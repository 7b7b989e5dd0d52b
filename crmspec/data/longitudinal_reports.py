"""Reported large longitudinal errors, as distances or as times."""

from collections.abc import Sequence
from dataclasses import replace

from crmspec.data.error_reports import ErrorReport, read_error_reports
from crmspec.data.tables import Column, TableOptions
from crmspec.data.tables.ranges import Range
from crmspec.errors import InputError
from crmspec.inputs import InputFile

_SIZE = Column(
    "deviation",
    "error, longitudinal error, longitudinal deviation, along track error, along track deviation, loss, "
    "separation lost, time error, lle, error longitudinal, erro longitudinal, desviacion, desvio, ecart",
    required=True,
    vague="magnitude, distance",
    about="longitudinal, large, event, size, magnitude, maximum, max, observed",
)
_PLAUSIBLE = (Range(0, 1500, "NM", either_sign=True), Range(0, 3, "h", either_sign=True))


def read_longitudinal_reports(files: Sequence[InputFile], options: TableOptions) -> tuple[ErrorReport, ...]:
    failures = []
    for plausible in _PLAUSIBLE:
        try:
            return read_error_reports(files, options, replace(_SIZE, unit=plausible.unit), plausible)
        except InputError as error:
            failures.append(error.problems)
    # A heading in minutes is no column of distances, which is no fault if it is one of times.
    found = [problems for problems in failures if not any("has no column" in each.message for each in problems)]
    if len(found) == 1 or failures[0] == failures[1]:
        raise InputError(*(found or failures)[0])
    as_distances, as_times = failures
    problems = [*as_distances, *(problem for problem in as_times if problem not in as_distances)]
    raise InputError(*problems, "Give every longitudinal error as a distance, or every one as a time, with its unit.")
