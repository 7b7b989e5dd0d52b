"""Monthly returns: for which months, and so for how much flight time, the reports are complete."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import polars as pl

from crmspec.data.lhd.headings import LOCATION
from crmspec.data.lhd.reports import words
from crmspec.data.names import fold
from crmspec.data.tables import Column, Parsed, Table, TableOptions, raise_problems, ranges, read_tables, unread
from crmspec.data.tables.calendars import common_year, in_western_form, is_surely_buddhist
from crmspec.data.tables.checks import implausible, leniently, with_caveats
from crmspec.data.tables.clock import FIRST_YEAR, LAST_YEAR, month_number
from crmspec.errors import Position, Problem
from crmspec.inputs import InputFile

_BAND = "rvsm, airspace, band, level, fl290, fl410, 290, 410"
_PER_MOVEMENT = f"{_BAND}, movement, flight, duration"
_COLUMNS = (
    Column(
        "month",
        "mes, mois",
        required=True,
        vague="period, periodo, periode, date, fecha, data",
        about="reporting, report, calendar, year",
    ),
    Column("year", "ano, annee"),
    LOCATION,
    Column(
        "return",
        "status, returns, estado, situacao, statut, etat",
        required=True,
        vague="received, report",
        about="lhd, monthly, form, received, report",
    ),
    Column(
        "flight_time",
        "flight, flying, flying time, flight hours, hours, horas, horas vuelo, horas voo, heures, heures vol",
        unit="h",
        about="rvsm, airspace, monthly, month, estimated, number, ifr, band, level, fl290, fl410",
    ),
    # "Total IFR movements" are not these: many of them never reach RVSM airspace.
    Column(
        "movements",
        vague="movements",
        worded="movements band, movements fl290, rvsm movements, rvsm flights",
        about=f"{_BAND}, number, monthly, month, ifr",
    ),
    Column("average_time", unit="h", about=_PER_MOVEMENT),
    Column("climb_time", worded="average time climb descent", unit="h", about=_PER_MOVEMENT),
)
_RISK_FIELDS = (
    unread.RiskField(
        "flight_time",
        "every month counts as equally busy",
        "time, hour, hr, horas, duration",
        unread.NUMBER,
        by_cells=False,
    ),
)
ReturnState = Literal["received", "nil", "missing"]
_STATES: dict[ReturnState, str] = {
    "received": "received, yes, available, recibido, recebido, recu, si, sim, oui",
    "nil": "nil, nil return, nil report, no lhd, no deviation, no deviations, sin desviaciones, sem desvios, neant",
    "missing": "missing, no, not received, not available, falta, no recibido, nao recebido, manquant, nao, non",
}


@dataclass(frozen=True)
class Return:
    """`month` is YYYY-MM, `state` received, nil or missing, and `hours` the month's flight time."""

    position: Position
    location: str | None
    month: str
    state: ReturnState
    hours: float | None


@dataclass(frozen=True)
class ReturnsCoverage:
    """`grid` is by location, then month. `shares` divides the covered time among the months of the period.

    `hours` is the covered time where the returns give it. Otherwise `share` of the period's flight time is covered.
    """

    grid: Mapping[str, Mapping[str, str]]
    shares: Mapping[str, float]
    share: float
    hours: float | None

    def state(self, location: str | None, month: str) -> ReturnState:
        """A report from a place that the returns do not name, such as a fix, may be from any that made a return."""
        rows = [row for name, row in self.grid.items() if fold(name) == fold(location or "")] or self.grid.values()
        states = {row.get(month) for row in rows}
        return "received" if "received" in states else "nil" if "nil" in states else "missing"


def months_from(first: str, last: str) -> list[str]:
    start, end = (int(month[:4]) * 12 + int(month[5:7]) - 1 for month in (first, last))
    return [f"{index // 12}-{index % 12 + 1:02}" for index in range(start, end + 1)]


def coverage(returns: Sequence[Return], months: Sequence[str]) -> ReturnsCoverage:
    """A month of the period that has no row is missing."""
    grid: dict[str, dict[str, str]] = {}
    names: dict[str, str] = {}
    covered = dict.fromkeys(months, 0.0)
    timed = any(entry.hours is not None for entry in returns)
    for entry in returns:
        name = names.setdefault(fold(entry.location or ""), entry.location or "")
        row = grid.setdefault(name, dict.fromkeys(months, "missing"))
        if entry.month in row and entry.state != "missing":
            row[entry.month] = entry.state
            covered[entry.month] += (entry.hours or 0.0) if timed else 1.0
    total, cells = sum(covered.values()), [state for row in grid.values() for state in row.values()]
    share = sum(state != "missing" for state in cells) / len(cells) if cells else 0.0
    shares = {month: time / total if total else 0.0 for month, time in covered.items()}
    return ReturnsCoverage(grid, shares, share, total if timed else None)


def read_returns(files: Sequence[InputFile], options: TableOptions) -> list[Return]:
    returns: list[Return] = []
    problems: list[Problem] = []
    for table in read_tables(files, _COLUMNS, options):
        returns += _rows(table, problems)
    timed = any(entry.hours is not None for entry in returns)
    located = any(entry.location for entry in returns)
    seen: dict[tuple[str, str], Return] = {}
    for entry in returns:
        earlier = seen.setdefault((fold(entry.location or ""), entry.month), entry)
        faults = {
            f"{entry.month} is also at {earlier.position}. Keep one row.": earlier is not entry,
            "has no flight time, as other rows do. Fill it in.": timed
            and entry.hours is None
            and entry.state != "missing",
            "has no location, as other rows do. Fill it in.": located and not entry.location,
        }
        problems += [Problem(message, entry.position) for message, holds in faults.items() if holds]
    raise_problems(problems)
    return returns


def _rows(table: Table, problems: list[Problem]) -> list[Return]:
    states = words(_STATES)
    state = table.parse("return", lambda cell: states.get(fold(cell)), "received, nil or missing", pl.String)
    heading = table.heading("flight_time")
    in_hours = heading is not None and re.search("hour|hora|heure", heading.text.lower())
    hours = leniently(table, "flight_time", lambda key: table.quantities(key, assume="h" if in_hours else None))
    if not table.has("flight_time") and table.has("movements") and table.has("average_time"):
        hours = _from_movements(table, hours, state.values.fill_null("missing") != "missing")
    implausible(table, hours, ranges.MONTHLY_FLIGHT_TIME)
    unread.note_unread(table, _RISK_FIELDS)
    problems += state.problems() + hours.problems() + hours.refuse(hours.values < 0, "is negative. Correct it")
    found = []
    columns = (table.known("location"), _months(table), table.text("month"), state.values, hours.values)
    for row, location, month, written, row_state, row_hours in zip(table.rows, *columns, strict=True):
        if month is None:
            problems.append(table.problem(f'"{(written or "")[:40]}" is not a month. Write one such as 2024-12.', row))
        else:
            found.append(Return(Position(table.name, row), location, month, row_state or "missing", row_hours))
    return found


def _from_movements(table: Table, no_hours: Parsed, returned: pl.Series) -> Parsed:
    """Movements times their average time, in level flight and in climb or descent. It needs both for every return."""
    movements = with_caveats(table, "movements", table.counts)
    level, climbing = (
        with_caveats(table, name, table.quantities, ranges.DURATION) for name in ("average_time", "climb_time")
    )
    hours = movements.values * (level.values + climbing.values.fill_null(0))
    lacking = hours.is_null() & returned
    why = "gives no flight time, so every month counts as equally busy"
    table.doubt("unread-flight-time", movements, lacking, why, "Fill in the movements and their average time.")
    return no_hours if lacking.any() else replace(movements, values=hours)


def _months(table: Table) -> list[str | None]:
    """A month by itself, with a year beside it, or as any date within it."""
    cells = zip(table.text("month"), table.text("year"), strict=True)
    months = [_month(month or "") or _month(f"{month} {year}") for month, year in cells]
    rest = pl.Series([month is None for month in months], dtype=pl.Boolean)
    dates = iter(table.filter(rest).dates("month").values.cast(pl.String).str.head(7))
    return [month or next(dates) for month in months]


def _month(text: str) -> str | None:
    text = re.sub(r"^((?:19|20|25)[0-9]{2})([0-9]{2})$", r"\1-\2", in_western_form(text))
    parts = [part for part in re.findall(r"[0-9]+|[^\W\d_]+", text) if part.lower() != "de"]
    if len(parts) != 2 or re.fullmatch(r"[0-9]{4}[.,][0-9]", text):
        return None
    year, month = parts if len(parts[0]) == 4 and parts[0].isdigit() else parts[::-1]
    if not year.isdigit() or (len(year) != 4 and (month.isdigit() or len(year) != 2)):
        return None
    number = int(month) if month.isdigit() else month_number(month)
    full_year = common_year(year, buddhist=is_surely_buddhist(int(year)))
    return f"{full_year}-{number:02}" if number and number <= 12 and FIRST_YEAR <= full_year <= LAST_YEAR else None
