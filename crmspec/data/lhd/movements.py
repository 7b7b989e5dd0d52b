"""Flight time from monthly movements, with the rule of the AFI report for a month that lacks them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from crmspec.data.names import fold
from crmspec.errors import Position

ReturnState = Literal["received", "nil", "missing"]


@dataclass(frozen=True)
class Return:
    """`month` is YYYY-MM, `state` received, nil or missing, and `hours` the month's flight time.

    `movements` and their `average_time` are there only where the row gives no hours of its own. The movements are the
    area's mean where `estimated`. The state is `inferred` where the table does not give it.
    """

    position: Position
    location: str | None
    month: str
    state: ReturnState
    hours: float | None
    movements: float | None = None
    average_time: float | None = None
    estimated: bool = False
    inferred: bool = False


@dataclass(frozen=True)
class Movements:
    """One area's, over the months whose return came. `lacking` are those that take the `monthly_mean`."""

    reported: float
    lacking: Sequence[str]
    monthly_mean: float
    average_time: float
    monthly_hours: Mapping[str, float]


def by_area(returns: Iterable[Return]) -> list[list[Return]]:
    areas: dict[str, list[Return]] = defaultdict(list)
    for entry in returns:
        areas[fold(entry.location or "")].append(entry)
    return list(areas.values())


def _counts(area: Sequence[Return]) -> list[float]:
    return [entry.movements for entry in area if entry.movements is not None and not entry.estimated]


def _average_time(area: Sequence[Return]) -> float | None:
    """Weighted by movements, where the rows that give it have any."""
    timed = [(entry.movements or 0.0, entry.average_time) for entry in area if entry.average_time is not None]
    if not timed:
        return None
    total = sum(count for count, _ in timed)
    return sum(count * time for count, time in timed) / total if total else min(time for _, time in timed)


def with_hours(area: Sequence[Return]) -> list[Return]:
    """Each row that has no hours gets them from its movements, or else from the mean of the area's."""
    counts, usual_time = _counts(area), _average_time(area)
    if not counts or usual_time is None:
        return list(area)

    def filled(entry: Return) -> Return:
        count = sum(counts) / len(counts) if entry.movements is None else entry.movements
        time = usual_time if entry.average_time is None else entry.average_time
        return replace(entry, hours=count * time, movements=count, average_time=time, estimated=entry.movements is None)

    return [filled(entry) if entry.hours is None else entry for entry in area]


def without_movements(entry: Return) -> Return:
    hours = entry.hours if entry.movements is None else None
    return replace(entry, hours=hours, movements=None, average_time=None, estimated=False)


def with_reported_months(returns: Sequence[Return], reported: Iterable[tuple[str | None, str]]) -> list[Return]:
    """Where no column says which returns came, one came for each (location, month) that has a report.

    That holds only between an area's first row and its last, so that a mistyped date adds no flight time.
    """
    areas, found = by_area(returns), list[Return]()
    reported = {(fold(location or ""), month) for location, month in reported}
    for area in areas:
        rows = {entry.month: entry for entry in area}
        if _counts(area) and all(entry.inferred and entry.hours is not None for entry in area):
            name, first, last = fold(area[0].location or ""), min(rows), max(rows)
            for month in sorted({month for where, month in reported if where == name or len(areas) == 1}):
                if first <= month <= last:
                    blank = Return(area[0].position, area[0].location, month, "received", None, inferred=True)
                    rows[month] = replace(rows.get(month, blank), state="received")
        found += with_hours(list(rows.values()))
    return found


def movements_of(area: Sequence[Return], months: Sequence[str]) -> Movements | None:
    came = [entry for entry in area if entry.month in months and entry.state != "missing"]
    if not (counted := [entry for entry in came if entry.movements is not None]):
        return None
    lacking, counts = [entry.month for entry in counted if entry.estimated], _counts(area)
    hours = {entry.month: entry.hours for entry in counted if entry.hours}
    return Movements(sum(_counts(counted)), lacking, sum(counts) / len(counts), _average_time(counted) or 0.0, hours)
