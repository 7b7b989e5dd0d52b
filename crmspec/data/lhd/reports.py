"""The rows of a table of reports."""

import datetime
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import Any, TypeVar

import polars as pl

from crmspec.data.lhd.categories import SCHEMES, category_codes
from crmspec.data.lhd.headings import COLUMNS, RISK_FIELDS
from crmspec.data.lhd.levels import read_heights
from crmspec.data.names import fold, identifier, term_segment
from crmspec.data.tables import Parsed, Table, TableOptions, instants, raise_problems, ranges, read_tables
from crmspec.data.tables.checks import implausible, leniently, set_aside
from crmspec.data.tables.notes import DATED_NIL, NIL
from crmspec.data.tables.unread import note_unread
from crmspec.errors import Position, Problem
from crmspec.inputs import InputFile

_Meaning = TypeVar("_Meaning")

MOST_REPORTS = 20_000
HOT_SPOT_FIELDS = ("geographical_position", "transferring_unit", "accepting_unit")
_LONGEST_PLACE = 40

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
    geographical_position: str | None = None
    transferring_unit: str | None = None
    accepting_unit: str | None = None
    faults: Mapping[str, Problem] = field(default_factory=dict)

    @property
    def month(self) -> str | None:
        return self.date.isoformat()[:7] if self.date else None

    def amended(self, values: Mapping[str, Any]) -> "LhdReport":
        """An amended value also stands in for a cell that could not be read."""
        return replace(
            self, **values, faults={name: fault for name, fault in self.faults.items() if name not in values}
        )

    def without_callsign(self, text: str | None) -> str:
        """A cell that names a place, made fit for the results, which name no flight."""
        signs = re.findall(r"[^\W_]", self.callsign or "")
        if len(signs) > 3 and identifier("".join(signs)) in identifier(text or ""):
            text = re.sub(r"(?i)" + r"[\W_]?".join(signs), " ", text or "")
        name = " ".join((text or "").split())[:_LONGEST_PLACE]
        return name if fold(name) else ""

    def problem(self, message: str) -> Problem:
        return Problem(message, self.position)


@dataclass(frozen=True)
class LhdReports:
    reports: Sequence[LhdReport]
    assumptions: Sequence[str]
    says_nil: bool = False
    # How many rows say NIL, where each of them has a date and so may stand for one month only.
    dated_nils: int = 0


def read_reports(files: Sequence[InputFile], options: TableOptions) -> LhdReports:
    """A cell that cannot be read is kept as a fault of its report, since a decision may amend or exclude it."""
    tables = read_tables(files, COLUMNS, options)
    raise_problems(problem for table in tables for problem in _not_reports(table))
    if sum(map(len, tables)) > MOST_REPORTS:
        raise files[0].error(f"holds more than the limit of {MOST_REPORTS:,} reports. Assess a shorter period.")
    reports, assumptions = [], []
    for table in tables:
        if table.others:
            assumptions.append(
                f"These columns of {table.name} are not read: {', '.join(h.text for h in table.others)}."
            )
        heights, assumed = read_heights(table)
        reports += _rows(table, heights)
        assumptions += assumed
        _note_unread(table)
    plain, dated = (sum(len(t.source.account.rows_left.get(why, ())) for t in tables) for why in (NIL, DATED_NIL))
    named = _named(reports, several_files=len(tables) > 1)
    return LhdReports(named, assumptions, plain + dated > 0, 0 if plain else dated)


def _not_reports(table: Table) -> list[Problem]:
    if any(map(table.has, ("duration", "deviation", "observed_level", "levels_crossed", "category"))):
        return []
    message = (
        "has no column for duration, deviation, observed_level, levels_crossed or category, so it says nothing of any "
        'event. Rename a heading, or say which it is with `columns: {duration: "its heading"}`.'
    )
    return [table.problem(message, table.source.header_row or None)]


def _note_unread(table: Table) -> None:
    """Most columns are optional, so a default would stand in for one that is not recognised."""
    levels = {"cleared_level", "observed_level"}
    # The two levels and the deviation each say what the other does.
    settled = {"deviation"} if all(map(table.has, levels)) else levels if table.has("deviation") else set()
    note_unread(table, [risk_field for risk_field in RISK_FIELDS if risk_field.name not in settled])
    if (heading := table.heading("time")) and not table.has("duration"):
        spans = table.text("time").str.contains(r"(?i)^[0-9]{1,2}$|[0-9] ?(s|se[cg]\w*|min\w*|['\"])\.?$|^00:")
        if spans.sum() > spans.count() / 2:
            table.note(
                "unread-duration",
                f'The column "{heading.text}" is read as the time of day, and looks like duration.',
                f'If it is, add `columns: {{duration: "{heading.text}"}}`. If not, write its times as 08:15.',
            )


def words(meanings: Mapping[_Meaning, str]) -> dict[str, _Meaning]:
    return {fold(word): meaning for meaning, spellings in meanings.items() for word in spellings.split(",")}


def _rows(table: Table, heights: Mapping[str, Parsed]) -> list[LhdReport]:
    directions, answers = words(_DIRECTIONS), words(_ANSWERS)
    readers: dict[str, Callable[[str], Parsed]] = {
        "date": table.dates,
        "duration": table.quantities,
        "direction": lambda key: table.parse(key, lambda c: directions.get(fold(c)), "same or opposite", pl.String),
        "levels_crossed": table.counts,
        "rate": table.quantities,
        "found_on_entry": lambda key: table.parse(key, lambda c: answers.get(fold(c)), "yes or no", pl.Boolean),
        "events": table.counts,
    }
    limits = {"duration": ranges.DURATION, "levels_crossed": ranges.LEVELS_CROSSED}
    parsed = {name: leniently(table, name, read, limits.get(name)) for name, read in readers.items()} | dict(heights)
    if "rate" in table.source.header.by_words:
        lacks = {name: column.values.is_null() for name, column in parsed.items()}
        no_size = lacks["deviation"] & lacks["levels_crossed"] & (lacks["cleared_level"] | lacks["observed_level"])
        why = "has no deviation or count of levels crossed beside it"
        parsed["rate"] = set_aside(table, parsed["rate"], no_size & (parsed["rate"].values != 0), why)
    implausible(table, parsed["rate"], ranges.VERTICAL_RATE)
    implausible(table, parsed["events"], ranges.EVENTS_IN_A_REPORT)
    columns = {name: column.values.to_list() for name, column in parsed.items()}
    columns |= {name: table.known(name).to_list() for name in ("reference", "location", "route", "category", "cause")}
    columns |= {name: table.known(name).to_list() for name in HOT_SPOT_FIELDS}
    if "category" in table.source.header.by_words:
        lettered = leniently(table, "category", lambda key: table.parse(key, _lettered, "a category", pl.String))
        columns["category"] = lettered.values.to_list()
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


def _lettered(cell: str) -> str | None:
    return cell if any(category_codes(cell, scheme) for scheme in SCHEMES.values()) else None


def _times(table: Table) -> list[float | None]:
    heading = table.heading("time")
    zone = instants.column_zone(table.source, heading) if heading else None
    unsettled = zone is not None and zone.offset is None
    return [None] * len(table) if unsettled else leniently(table, "time", table.times).values.to_list()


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
