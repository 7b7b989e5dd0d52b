"""The rows of a table of reports."""

import datetime
import difflib
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import Any, TypeVar

import polars as pl

from crmspec import units
from crmspec.data.names import fold, term_segment
from crmspec.data.tables import Column, Parsed, Table, TableOptions, raise_problems, read_tables
from crmspec.data.tables.totals import without_totals
from crmspec.errors import Position, Problem
from crmspec.inputs import InputFile

_Meaning = TypeVar("_Meaning")

MOST_REPORTS = 20_000

LOCATION = Column(
    "location",
    "fir, uir, fir uir, acc, centre, center, airspace, area, localizacion, ubicacion, localizacao, lieu",
    vague="reporting unit, unit, region, state, dependencia, orgao, local, lugar",
)
COLUMNS = (
    Column(
        "reference",
        "ref, report id, report no, report number, lhd no, event id, referencia",
        vague="id, no, n, nr, number, numero, report",
    ),
    Column("date", "event date, occurrence date, date of occurrence, date of event, date time, fecha, data"),
    Column("time", "event time, time of occurrence, hora, heure", unitless=True),
    Column("callsign", "call sign, acid, aircraft id, flight id, indicativo, chamada, indicatif", vague="flight"),
    LOCATION,
    Column("route", "airway, ats route, ruta, aerovia, rota"),
    Column(
        "duration",
        "time at wrong level, time at incorrect level, time at incorrect fl, event duration, duracion, duracao, duree",
        unit="h",
        vague="time, tiempo, tempo, temps",
    ),
    Column(
        "cleared_level",
        "cleared fl, cleared flight level, cfl, coordinated level, coordinated fl, coordinated flight level, assigned "
        "level, assigned fl, expected level, expected fl, nivel autorizado, fl autorizado, nivel coordinado, "
        "fl coordinado, nivel coordenado, fl coordenado, niveau autorise, niveau coordonne",
        vague="cleared, coordinated, assigned",
    ),
    Column(
        "observed_level",
        "observed fl, observed flight level, actual level, actual fl, event level, event fl, event flight level, "
        "nivel observado, fl observado, niveau observe",
        vague="observed, actual",
    ),
    Column("deviation", "height deviation, total deviation, desviacion, desvio, ecart", unit="ft", vague="magnitude"),
    Column("direction", "traffic direction, same opposite, sentido, direccion, direcao, sens"),
    Column(
        "levels_crossed",
        "flight levels crossed, fl crossed, fls crossed, number of levels crossed, no of levels crossed, crossed "
        "levels, niveles cruzados, niveis cruzados, niveaux traverses",
        vague="crossed",
    ),
    Column(
        "rate",
        "climb rate, descent rate, rate of climb, rate of descent, rate of climb descent, climb descent rate, vertical "
        "rate, vertical speed, regimen, razao, taux",
        unit="kt",
    ),
    Column("category", "cat, lhd category, lhd type, lhd code, categoria, categorie", vague="code, codigo"),
    Column("cause", "causa", vague="description, descripcion, descricao"),
    Column("found_on_entry", "detected on entry, on entry, detectado entrada, detecte entree"),
    Column("events", "number of events, no of events, numero eventos, nombre evenements", vague="count"),
)
_DIRECTIONS = {
    "same": "same, same direction, mismo, misma, mismo sentido, mesmo, mesma, mesmo sentido, meme, meme sens",
    "opposite": "opposite, opposite direction, opp, reciprocal, head on, opuesto, opuesta, sentido opuesto, oposto, "
    "oposta, sentido oposto, contrario, sentido contrario, oppose, sens oppose",
    "any": "both, any, crossing, ambos, cruce, cruzamento, croisement",
}
_ANSWERS = {True: "yes, y, true, 1, x, si, sim, s, oui", False: "no, n, false, 0, nao, non"}


@dataclass(frozen=True)
class LhdReport:
    """Heights are in ft, the duration in h and the rate in kt or a name. `faults` are by field."""

    name: str
    position: Position
    reference: str | None = None
    date: datetime.date | None = None
    time: float | None = None
    callsign: str | None = None
    location: str | None = None
    route: str | None = None
    duration: float | None = None
    cleared_level: float | None = None
    observed_level: float | None = None
    deviation: float | None = None
    direction: str | None = None
    levels_crossed: float | None = None
    rate: float | str | None = None
    category: str | None = None
    cause: str | None = None
    found_on_entry: bool | None = None
    events: float | None = None
    faults: Mapping[str, Problem] = field(default_factory=dict)

    @property
    def month(self) -> str | None:
        return self.date.isoformat()[:7] if self.date else None

    def amended(self, values: Mapping[str, Any]) -> "LhdReport":
        """An amended value also stands in for a cell that could not be read."""
        return replace(
            self, **values, faults={name: fault for name, fault in self.faults.items() if name not in values}
        )

    def problem(self, message: str) -> Problem:
        return Problem(message, self.position)


@dataclass(frozen=True)
class LhdReports:
    reports: Sequence[LhdReport]
    assumptions: Sequence[str]
    warnings: Sequence[str]


def read_reports(files: Sequence[InputFile], options: TableOptions) -> LhdReports:
    """A cell that cannot be read is kept as a fault of its report, since a decision may amend or exclude it."""
    tables = [without_totals(table) for table in read_tables(files, COLUMNS, options)]
    raise_problems(problem for table in tables for problem in _not_reports(table))
    if sum(map(len, tables)) > MOST_REPORTS:
        raise files[0].error(f"holds more than the limit of {MOST_REPORTS:,} reports. Assess a shorter period.")
    reports = _named([report for table in tables for report in _rows(table)], several_files=len(tables) > 1)
    assumptions, warnings = [], []
    for table in tables:
        if table.others:
            assumptions.append(
                f"These columns of {table.name} are not read: {', '.join(h.text for h in table.others)}."
            )
        if (heading := table.heading("deviation")) and not heading.unit and table.numbers("deviation").values.count():
            assumptions.append(f"A deviation with no unit in {table.name} is taken to be in feet.")
        warnings += _near_misses(table)
    return LhdReports(reports, assumptions, warnings)


def _not_reports(table: Table) -> list[Problem]:
    if any(map(table.has, ("duration", "deviation", "observed_level", "levels_crossed", "category"))):
        return []
    message = (
        "has no column for duration, deviation, observed_level, levels_crossed or category, so it says nothing of any "
        'event. Rename a heading, or say which it is with `columns: {duration: "its heading"}`.'
    )
    return [table.problem(message, table.source.header_row or None)]


def _near_misses(table: Table) -> list[str]:
    """Most columns are optional, so a misspelt heading would lose its column without a word."""
    absent = {name: column.name for column in COLUMNS if not table.has(column.name) for name in column.spellings[0]}
    absent_by_dimension = {units.dimension(c.unit): c.name for c in COLUMNS if c.unit and not table.has(c.name)}
    warnings = []
    for heading in table.others:
        spelt = [absent[name] for name in difflib.get_close_matches(heading.stem, absent, n=1, cutoff=0.8)]
        measured = absent_by_dimension.get(units.dimension(heading.unit)) if heading.unit else None
        if name := next(iter(spelt), measured):
            warnings.append(
                f'{table.name}: the column "{heading.text}" is not read, and looks like {name}. If it is, add '
                f'`columns: {{{name}: "{heading.text}"}}`.'
            )
    return warnings


def words(meanings: Mapping[_Meaning, str]) -> dict[str, _Meaning]:
    return {fold(word): meaning for meaning, spellings in meanings.items() for word in spellings.split(",")}


def _rows(table: Table) -> list[LhdReport]:
    directions, answers = words(_DIRECTIONS), words(_ANSWERS)
    parsed: dict[str, Parsed] = {
        "date": table.dates("date"),
        "duration": table.quantities("duration"),
        "cleared_level": table.levels("cleared_level"),
        "observed_level": table.levels("observed_level"),
        "deviation": table.quantities("deviation", assume="ft"),
        "direction": table.parse("direction", lambda c: directions.get(fold(c)), "same or opposite", pl.String),
        "levels_crossed": table.counts("levels_crossed"),
        "rate": table.quantities("rate"),
        "found_on_entry": table.parse("found_on_entry", lambda c: answers.get(fold(c)), "yes or no", pl.Boolean),
        "events": table.counts("events"),
    }
    columns = {name: column.values.to_list() for name, column in parsed.items()}
    columns |= {name: table.known(name).to_list() for name in ("reference", "location", "route", "category", "cause")}
    # The time serves only to tell duplicates apart, so one that cannot be read is no fault.
    columns |= {"callsign": table.codes("callsign").to_list(), "time": _times(table)}
    faults: list[dict[str, Problem]] = [{} for _ in range(len(table))]
    for name, column in parsed.items():
        for index in column.failed.arg_true():
            cell = str(column.cells[index])
            if name == "rate" and not re.search("[0-9]", cell):
                columns[name][index] = cell
            else:
                message = f'{column.heading}: "{cell[:60]}" is not {column.expected}.'
                faults[index][name] = table.problem(message, table.rows[index])
    return [
        LhdReport("", Position(table.name, row), **dict(zip(columns, values, strict=True)), faults=row_faults)
        for row, row_faults, *values in zip(table.rows, faults, *columns.values(), strict=True)
    ]


def _times(table: Table) -> list[float | None]:
    heading = table.heading("time")
    in_utc = heading and heading.note.lower() in ("", "utc", "z", "gmt")
    return table.times("time").values.to_list() if in_utc else [None] * len(table)


def _named(reports: list[LhdReport], several_files: bool) -> list[LhdReport]:
    """A report's name is its reference if no other report has it, and otherwise its place.

    Names go into the results, so a reference that holds the callsign is passed over too.
    """
    references = Counter(term_segment(report.reference or "").casefold() for report in reports)
    taken: Counter[str] = Counter()
    named = []
    for report in reports:
        name = term_segment(report.reference or "")
        if not name or references[name.casefold()] > 1 or _names_the_flight(report):
            file = PurePosixPath(report.position.file).name if several_files else ""
            name = term_segment(f"{file} row {report.position.line}")
        taken[name.casefold()] += 1
        repeat = taken[name.casefold()]
        named.append(replace(report, name=name if repeat == 1 else f"{name}~{repeat}"))
    return named


def _names_the_flight(report: LhdReport) -> bool:
    callsign = fold(report.callsign or "")
    return len(callsign) > 3 and not callsign.isdigit() and callsign in fold(report.reference or "")
