"""Monthly returns: for which months, and so for how much flight time, the reports are complete."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, replace

import polars as pl

from crmspec.data.lhd.headings import LOCATION
from crmspec.data.lhd.movements import (
    Movements,
    Return,
    ReturnState,
    by_area,
    movements_of,
    with_hours,
    without_movements,
)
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
_STATES: dict[ReturnState, str] = {
    "received": "received, yes, available, recibido, recebido, recu, si, sim, oui",
    "nil": "nil, nil return, nil report, no lhd, no deviation, no deviations, sin desviaciones, sem desvios, neant",
    "missing": "missing, no, not received, not available, falta, no recibido, nao recebido, manquant, nao, non",
}


@dataclass(frozen=True)
class ReturnsCoverage:
    """`grid` is by location, then month. `shares` divides the covered time among the months of the period.

    `hours` is the covered time where the returns give it. Otherwise `share` of the period's flight time is covered.
    They come from `movements`, by location, but for the `stated_hours`. `inferred` has each location and month whose
    return is taken to have come because it has figures or a report.
    """

    grid: Mapping[str, Mapping[str, str]]
    shares: Mapping[str, float]
    share: float
    hours: float | None
    movements: Mapping[str, Movements]
    stated_hours: float
    inferred: Set[tuple[str, str]]

    @property
    def expects_reports(self) -> bool:
        """Whether any month that has flight time is not said to be nil."""
        inferred = (self.grid[area][month] for area, month in self.inferred)
        return "missing" in inferred or any("received" in row.values() for row in self.grid.values())

    def without_reports(self) -> "ReturnsCoverage":
        """Figures alone do not show that a return came, where no report did. Their hours still weigh the location."""
        grid = {area: dict(row) for area, row in self.grid.items()}
        for area, month in self.inferred:
            grid[area][month] = grid[area][month].replace("received", "missing")
        return replace(self, grid=grid)

    def state(self, location: str | None, month: str) -> ReturnState:
        """A report from a place that the returns do not name, such as a fix, may be from any that made a return."""
        rows = [row for name, row in self.grid.items() if fold(name) == fold(location or "")] or self.grid.values()
        states = {row.get(month) for row in rows}
        return "received" if "received" in states else "nil" if "nil" in states else "missing"


def months_from(first: str, last: str) -> list[str]:
    start, end = (int(month[:4]) * 12 + int(month[5:7]) - 1 for month in (first, last))
    return [f"{index // 12}-{index % 12 + 1:02}" for index in range(start, end + 1)]


def only_year(months: Iterable[str]) -> str | None:
    years = {month[:4] for month in months}
    return years.pop() if len(years) == 1 else None


def coverage(returns: Sequence[Return], months: Sequence[str]) -> ReturnsCoverage:
    """A month of the period that has no row is missing."""
    grid: dict[str, dict[str, str]] = {}
    names: dict[str, str] = {}
    covered = dict.fromkeys(months, 0.0)
    timed = any(entry.hours is not None for entry in returns)
    stated_hours, inferred = 0.0, set()
    for entry in returns:
        name = names.setdefault(fold(entry.location or ""), entry.location or "")
        row = grid.setdefault(name, dict.fromkeys(months, "missing"))
        if entry.month in row and entry.state != "missing":
            row[entry.month] = entry.state
            covered[entry.month] += (entry.hours or 0.0) if timed else 1.0
            stated_hours += (entry.hours or 0.0) if entry.movements is None else 0.0
            inferred |= {(name, entry.month)} if entry.inferred else set()
    total, cells = sum(covered.values()), [state for row in grid.values() for state in row.values()]
    share = sum(state != "missing" for state in cells) / len(cells) if cells else 0.0
    shares = {month: time / total if total else 0.0 for month, time in covered.items()}
    movements = {area[0].location or "": found for area in by_area(returns) if (found := movements_of(area, months))}
    return ReturnsCoverage(grid, shares, share, total if timed else None, movements, stated_hours, inferred)


def read_returns(files: Sequence[InputFile], options: TableOptions, year: str | None = None) -> list[Return]:
    """`year` is that of months which are named without one."""
    returns: list[Return] = []
    problems: list[Problem] = []
    tables = read_tables(files, _COLUMNS, options)
    for table in tables:
        returns += _rows(table, year, problems)
    returns = _timed_by_movements(returns, {table.name: table for table in tables})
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


def _timed_by_movements(returns: list[Return], tables: Mapping[str, Table]) -> list[Return]:
    """Movements give the flight time only if they give it for every return that came."""
    timed = [entry for area in by_area(returns) for entry in with_hours(area)]
    lacking = [entry for entry in timed if entry.hours is None and entry.state != "missing"]
    for entry in lacking:
        if (table := tables[entry.position.file]).has("movements") and table.has("average_time"):
            message = "A return gives no flight time, so the movements of all are set aside."
            fix = "Fill in the movements in the band and their average time."
            table.note("unread-flight-time", message, fix, entry.position.line)
    return list(map(without_movements, returns)) if lacking else timed


def _rows(table: Table, year: str | None, problems: list[Problem]) -> list[Return]:
    states = words(_STATES)
    state = table.parse("return", lambda cell: states.get(fold(cell)), "received, nil or missing", pl.String)
    heading = table.heading("flight_time")
    in_hours = heading is not None and re.search("hour|hora|heure", heading.text.lower())
    hours = leniently(table, "flight_time", lambda key: table.quantities(key, assume="h" if in_hours else None))
    inferred = not table.has("return") or (table.has("movements") and not state.cells.count())
    if not any(map(table.has, ("return", "flight_time", "movements"))):
        message = (
            "has no column for the return, the flight time or the movements in the band. Rename a heading, or say "
            'which it is with `columns: {return: "its heading"}`.'
        )
        problems.append(table.problem(message, table.source.header_row or None))
    movements, average = _movements(table, hours.values.is_null(), strictly=inferred, problems=problems)
    implausible(table, hours, ranges.MONTHLY_FLIGHT_TIME)
    implausible(table, replace(movements, values=movements.values * average), ranges.MONTHLY_FLIGHT_TIME)
    unread.note_unread(table, () if average.count() else _RISK_FIELDS)
    problems += state.problems() + hours.problems() + hours.refuse(hours.values < 0, "is negative. Correct it")
    found = []
    columns = (table.known("location"), _months(table, year), table.text("month"), state.values)
    rows = zip(table.rows, *columns, hours.values, movements.values, average, strict=True)
    for row, location, month, written, row_state, row_hours, count, time in rows:
        if month is None:
            problems.append(table.problem(f'"{(written or "")[:40]}" is not a month. Write one such as 2024-12.', row))
            continue
        if inferred and (row_hours is not None or count is not None):
            row_state = "received"
        position = Position(table.name, row)
        found.append(Return(position, location, month, row_state or "missing", row_hours, count, time, False, inferred))
    return found


def _movements(table: Table, wanted: pl.Series, strictly: bool, problems: list[Problem]) -> tuple[Parsed, pl.Series]:
    """The movements of the `wanted` rows, and their average time in level flight and in climb or descent together.

    Beside a column of returns these are optional, so there a bad cell gets a caveat and stops no run.
    """

    def read(name: str, parse: Callable[[str], Parsed], limits: ranges.Range | None = None) -> Parsed:
        if not wanted.any():
            return table.parse(name, lambda _: None, "").without_failures()
        parsed = parse(name) if strictly else with_caveats(table, name, parse, limits)
        problems.extend(parsed.problems() + (implausible(table, parsed, limits) if limits else []))
        return replace(parsed, values=parsed.values.cast(pl.Float64).set(~wanted, None))

    level, climbing = (read(name, table.quantities, ranges.DURATION).values for name in ("average_time", "climb_time"))
    return read("movements", table.counts), level + climbing.fill_null(0)


def _months(table: Table, usual_year: str | None) -> list[str | None]:
    """A month by itself, with a year beside it, or as any date within it."""
    cells = zip(table.text("month"), table.text("year"), strict=True)
    months = [
        _month(month) or _month(f"{month} {year or (usual_year if month.isalpha() else None)}") if month else None
        for month, year in cells
    ]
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
