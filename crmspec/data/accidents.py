"""Tables of fatal accident involvements, and the yearly series that trends are fitted to."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from crmspec.data.names import fold, value_key
from crmspec.data.tables import Column, Parsed, Table, TableOptions, raise_problems, read_tables
from crmspec.data.tables.calendars import common_year
from crmspec.errors import InputError, Problem, suggestion
from crmspec.formatting import listing
from crmspec.inputs import InputFile

MAX_YEARS = 200

_YEAR = Column("year", "año, ano, année, calendar year, accident year")
_ACCIDENT_COLUMNS = [
    Column(
        "category",
        "accident category, accident type, occurrence category, categoría, catégorie",
        required=True,
        about="accident, event, main, primary",
    ),
    Column(
        "phase",
        "flight phase, phase of flight, fase, fase de vuelo, fase de voo, phase de vol",
        required=True,
        about="accident, event, operation",
    ),
    Column("date", "accident date, date of accident, occurrence date, event date, fecha, data"),
    _YEAR,
    Column(
        "count",
        "involvements, number of involvements, no of involvements, fatal involvements, fatal accident involvements",
        vague="accidents, fatal accidents, number of accidents, no of accidents, accident count, accidentes, acidentes",
    ),
]
_SERIES_COLUMNS = [
    replace(_YEAR, required=True),
    Column("exposure", "flights, departures, movements, flight hours, hours, vuelos, voos, vols", required=True),
    Column("events", "count, incidents, accidents, fatal accidents, involvements, airprox, airproxes, precursors"),
]
# Any of these may as well number the rows, so none is taken for the count.
_PERHAPS_COUNTS = frozenset({"n", "nb", "number", "total", "events", "quantity", "qty", "frequency", "cases", "counts"})
_PERHAPS_DATES = re.compile(r"(?i)(\b|_)(date|year|yr|when|day|fecha|datum)(\b|_)|date$")
_FATAL_COUNTS = frozenset({"fatal", "fatalaccidents"})
_OF_DEATHS = re.compile(r"(total|number|no|onboard)?(fatal(ity|ities|accidents?)?|deaths|killed)(total|onboard)?")
_NO_DEATH = r"(?i)^(0(\.0+)?|no?|none|nil|false|non[ -]?fatal)$"
_BARE_YEAR = r"^[0-9]{4}(\.0+)?$"

# Pairs of a column and the values to look for in it.
Conditions = tuple[tuple[str, tuple[str, ...]], ...]


@dataclass(frozen=True)
class Selection:
    """Which rows count, and the names that they may use. `regions` are the conditions of a category's region."""

    categories: tuple[str, ...]
    phases: tuple[str, ...]
    first_year: int
    last_year: int
    where: Conditions = ()
    where_not: Conditions = ()
    leave_out_other_years: bool = False
    regions: tuple[tuple[str, Conditions], ...] = ()
    phase_groups: tuple[str, ...] = ()


@dataclass
class Accidents:
    """Involvements by category and phase, by category and year (None where undated), and in each region."""

    by_cell: Counter[tuple[str, str]] = field(default_factory=Counter)
    by_year: Counter[tuple[str, int | None]] = field(default_factory=Counter)
    in_region: Counter[str] = field(default_factory=Counter)
    rows: int = 0
    filtered_out: int = 0
    outside_period: int = 0
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Year:
    exposure: float
    events: float | None


def read_accidents(files: Sequence[InputFile], options: TableOptions, selection: Selection) -> Accidents:
    """A row is one involvement, or as many as its count says."""
    found, problems = Accidents(), list[Problem]()
    tables = read_tables(files, _ACCIDENT_COLUMNS, options)
    for table in tables:
        problems += _add(found, table, selection)
    raise_problems(problems)
    in_regions = [condition for _, conditions in selection.regions for condition in conditions]
    for column, wanted in dict.fromkeys([*selection.where, *selection.where_not, *in_regions]):
        found.warnings += _idle_values(tables, column, wanted)
    return found


def _add(found: Accidents, whole: Table, selection: Selection) -> list[Problem]:
    keep = _matching(whole, selection.where, found)
    for condition in selection.where_not:
        keep &= ~_matching(whole, (condition,))
    table = whole.filter(keep)
    found.rows += len(whole)
    found.filtered_out += len(whole) - len(table)
    years, problems = _years(table, selection)
    other_years = ~years.is_between(selection.first_year, selection.last_year).fill_null(True)
    if selection.leave_out_other_years:
        found.outside_period += int(other_years.sum())
        table, years = table.filter(~other_years), years.filter(~other_years)
    categories = _names(table, "category", selection.categories, problems)
    phases = _names(table, "phase", selection.phases, problems, selection.phase_groups)
    counts = _counts(table, found, problems)
    _note_unread(table, counts)
    if problems:
        return problems
    frame = pl.DataFrame({"category": categories, "phase": phases, "year": years, "count": counts})
    for category, phase, year, count in frame.group_by("category", "phase", "year").sum().iter_rows():
        found.by_cell[category, phase] += int(count)
        found.by_year[category, year] += int(count)
    for category, conditions in selection.regions:
        in_category = categories == category
        found.in_region[category] += int(
            counts.filter(in_category).filter(_matching(table.filter(in_category), conditions, found)).sum()
        )
    return []


def _years(table: Table, selection: Selection) -> tuple[pl.Series, list[Problem]]:
    """All null where the table has neither dates nor years."""
    column = "date" if table.has("date") else "year"
    if not table.has(column):
        message = (
            "has no column of dates or years, so it cannot be filtered by period. Add one, or name it in `columns`."
        )
        return table.text(column).cast(pl.Int32), [table.problem(message)] if selection.leave_out_other_years else []
    # Read as a date, a bare 1995 would be a spreadsheet's day number.
    bare = table.text(column).str.contains(_BARE_YEAR).fill_null(False)
    parsed, problems = _bare_years(table, column), table.gaps(column)
    years = parsed.values
    if column == "date" and not bare.all():
        dates = table.filter(~bare).dates(column)
        years = years.clone().scatter((~bare).arg_true(), dates.values.dt.year())
        problems += dates.problems()
    else:
        problems += parsed.problems()
    if not selection.leave_out_other_years:
        first, last = selection.first_year, selection.last_year
        problems += parsed.refuse(
            ~years.is_between(first, last).fill_null(True),
            f"is outside the period {first} to {last}. Correct it, widen the period, or leave it out with "
            "`accidents: {table: ..., outside_period: leave_out}`",
        )
    return years, problems


def _bare_years(table: Table, column: str) -> Parsed:
    def read(text: str) -> int | None:
        return common_year(text[:4]) if re.match(_BARE_YEAR, text) else None

    return table.parse(column, read, "a year. Write one such as 2002", pl.Int32)


def _names(
    table: Table, column: str, known: Sequence[str], problems: list[Problem], groups: Sequence[str] = ()
) -> pl.Series:
    """The scenario's name for each cell: "Take-off" is `take_off`, unless two names are that much alike."""
    alike = Counter(map(fold, known))
    by_fold = {fold(name): name for name in known if fold(name) and alike[fold(name)] == 1}
    parsed = table.parse(column, lambda text: text if text in known else by_fold.get(fold(text)), "", pl.String)
    problems += table.gaps(column)
    cells = table.text(column)
    for text in cells.filter(parsed.failed).unique(maintain_order=True).head(20):
        hint = suggestion(text, known) or f" The scenario has {listing(known, most=20)}."
        why = f"is an unknown {column}.{hint} Correct it, add it to the scenario, or leave it out with `where_not`"
        if fold(text) in map(fold, groups):
            why = "is a phase group. Write one of its phases; a `spread` can then divide the accidents among them"
        problems += parsed.refuse((cells == text).fill_null(False), why)
    return parsed.values


def _counts(table: Table, found: Accidents, problems: list[Problem]) -> pl.Series:
    if table.has("count"):
        parsed = table.counts("count")
        problems += parsed.problems() + table.gaps("count")
        return parsed.values
    found.warnings += [
        f'Each row of {table.name} is taken as one involvement. If "{heading.text}" counts them, name it in `columns`.'
        for heading in table.others
        if heading.stem in _PERHAPS_COUNTS
    ]
    return pl.repeat(1.0, len(table), eager=True)


def _note_unread(table: Table, counts: pl.Series) -> None:
    """Signs that rows are counted which should not be. Each such row loosens the targets."""
    count, undated = table.heading("count"), not (table.has("date") or table.has("year"))
    for heading in table.others:
        if undated and _PERHAPS_DATES.search(heading.text):
            fix = f'If "{heading.text}" dates them, name it in `columns`. If not, list it under `ignore_columns`.'
            table.note("unread-date", "The rows are not checked against the period.", fix)
        if not _OF_DEATHS.fullmatch(heading.stem):
            continue
        if count and heading.stem in _FATAL_COUNTS and "fatal" not in count.stem:
            fix = f'If "{heading.text}" does, name it in `columns`. If not, list it under `ignore_columns`.'
            table.note("unread-count", f'"{count.text}" is taken to count the fatal involvements.', fix)
        elif harmless := (table.text(heading).str.contains(_NO_DEATH) & (counts > 0)).sum():
            message = f'"{heading.text}" shows no death in {harmless:,} of the rows, which count as fatal all the same.'
            table.note("not-fatal", message, "If they are not, leave them out with `where_not`.")


def _column(table: Table, column: str) -> pl.Series:
    heading = table.find(column)
    if heading is None:
        headings = [heading.text for heading in table.source.header.headings if heading.text]
        hint = suggestion(column, headings) or f" Its headings are {listing(headings, most=20)}."
        raise InputError(
            table.problem(f'has no column "{column}" to filter by.{hint}', table.source.header_row or None)
        )
    return table.text(heading)


def _matching(table: Table, conditions: Conditions, found: Accidents | None = None) -> pl.Series:
    """The rows that meet every condition. `found` is warned of those that are blank and so do not."""
    keep = pl.repeat(True, len(table), eager=True)
    for column, values in conditions:
        cells, wanted = _column(table, column), set(map(value_key, values))
        spellings = [text for text in cells.unique().drop_nulls() if value_key(text) in wanted]
        keep &= cells.is_in(spellings).fill_null(False)
        if found and (blank := cells.null_count()):
            found.warnings.append(
                f'"{column}" is empty in {blank:,} of the rows of {table.name}, which so do not match.'
            )
    return keep


def _idle_values(tables: Sequence[Table], column: str, wanted: Sequence[str]) -> list[str]:
    present = {value_key(text) for table in tables for text in _column(table, column).unique().drop_nulls()}
    return [
        f'No row of the accident table has "{value}" under "{column}". Check the spelling in the filter.'
        for value in wanted
        if value_key(value) not in present
    ]


def read_series(files: Sequence[InputFile], options: TableOptions, with_events: bool) -> Mapping[int, Year]:
    """A row for each year, with its exposure and, if asked for, its events."""
    series: dict[int, Year] = {}
    problems: list[Problem] = []
    for table in read_tables(files, _SERIES_COLUMNS, options):
        if with_events and not table.has("events"):
            message = "has no column of events. Add one, or count them from the accident table with `categories`."
            raise InputError(table.problem(message, table.source.header_row or None))
        years, exposure = _bare_years(table, "year"), table.numbers("exposure")
        problems += years.problems() + exposure.problems() + table.gaps("year") + table.gaps("exposure")
        problems += exposure.refuse((exposure.values <= 0).fill_null(False), "is not above 0. Correct it")
        events: Sequence[float | None] = [None] * len(table)
        if with_events:
            counts = table.counts("events")
            problems += counts.problems() + table.gaps("events")
            events = counts.values.to_list()
        if len(series) + len(table) > MAX_YEARS:
            raise InputError(table.problem(f"has more than the limit of {MAX_YEARS} years. Keep one row a year."))
        for row, year, amount, count in zip(table.rows, years.values, exposure.values, events, strict=True):
            if year in series:
                problems.append(table.problem(f"{year} appears twice. Keep one row for each year.", row))
            elif year is not None:
                series[year] = Year(amount, count)
    raise_problems(problems)
    return dict(sorted(series.items()))
