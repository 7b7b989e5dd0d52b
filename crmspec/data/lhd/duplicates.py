"""Reports that seem to be of one event, as when both centres send it."""

import datetime
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

from crmspec.data.lhd.reports import LhdReport
from crmspec.data.names import fold
from crmspec.errors import Position

_NEAR_SECONDS = 3 * 3600
_LOOK_BACK = 50


def likely_duplicates(reports: Sequence[LhdReport]) -> dict[int, int]:
    """For each report that repeats an earlier one, by index, that one's."""
    seen: dict[Hashable, list[int]] = defaultdict(list)
    repeats = {}
    for index, report in enumerate(reports):
        keys = list(_keys(report))
        earlier = [other for key in keys for other in seen[key][-_LOOK_BACK:] if _compatible(report, reports[other])]
        if earlier:
            repeats[index] = min(earlier)
        for key in keys:
            seen[key].append(index)
    return repeats


def _keys(report: LhdReport) -> Iterator[Hashable]:
    if report.date is None:
        yield tuple(vars(replace(report, name="", position=Position(""))).values())[:-1]
        return
    if report.callsign:
        yield report.date, report.callsign
        if report.time is not None:
            # An event just before midnight can be just after it for the next centre.
            yield report.date + datetime.timedelta(days=1), report.callsign
    size = None if report.deviation is None or report.observed_level else abs(report.deviation)
    if any(value is not None for value in (report.cleared_level, report.observed_level, size)):
        yield report.date, report.cleared_level, report.observed_level, size
    else:
        yield report.date, report.duration, report.category, report.levels_crossed


def _compatible(one: LhdReport, other: LhdReport) -> bool:
    if one.callsign and other.callsign:
        if one.callsign != other.callsign:
            return False
    elif one.route and other.route and fold(one.route) != fold(other.route):
        return False
    if one.date is None or other.date is None or one.time is None or other.time is None:
        return one.date == other.date
    return abs((one.date - other.date).total_seconds() + one.time - other.time) <= _NEAR_SECONDS
