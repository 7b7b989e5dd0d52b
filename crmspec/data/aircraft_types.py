"""Dimensions, cruise speed and monitoring groups by ICAO type designator."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import polars as pl

from crmspec.data.tables import Column, Table, TableOptions, raise_problems, ranges, read_tables, unread
from crmspec.data.tables.checks import implausible, leniently
from crmspec.errors import Problem
from crmspec.inputs import InputFile

DIMENSIONS = ("length", "wingspan", "height")

TYPE_COLUMN = Column(
    "type",
    "aircraft type, ac type, acft type, icao type, icao code, type designator, icao designator, type code, tipo, "
    "tipo aeronave, tipo avion, type aeronef, type avion, codigo oaci, code oaci, designador",
    required=True,
    vague="icao, oaci, designator, aircraft, aeronave, aeronef, avion, model, modelo",
    about="aircraft, code, designator",
)
DIMENSION_COLUMNS = (
    Column(
        "length", "overall length, fuselage length, longitud, largo, comprimento, longueur", unit="ft", about="aircraft"
    ),
    Column(
        "wingspan",
        "span, envergadura, envergure, wingspan ft without winglets sharklets",
        unit="ft",
        worded="wing span",
        about="aircraft",
    ),
    Column("wingspan with winglets", "span with winglets, wingspan ft with winglets sharklets", unit="ft"),
    Column("height", "tail height, tail height at oew, overall height, altura, hauteur", unit="ft", about="aircraft"),
)
_RISK_FIELDS = [
    unread.RiskField(name, f"the shipped {name} is taken", cues, unread.NUMBER, by_cells=False)
    for name, cues in (("length", "length, len"), ("wingspan", "wingspan, span, width"), ("height", "height, hgt"))
]
GROUP_HEADINGS = "monitoring group, grupo, grupo monitoreo, grupo monitorizacion, grupo monitoramento, groupe"
_COLUMNS = (
    TYPE_COLUMN,
    *DIMENSION_COLUMNS,
    Column(
        "speed",
        "cruise speed, tas, velocidad, velocidad crucero, velocidade, vitesse, vitesse croisiere",
        unit="kt",
        worded="cruising speed, true airspeed",
        about="aircraft, typical, average, cruise",
    ),
    Column("group", f"{GROUP_HEADINGS}, groups, monitoring groups, groupe surveillance"),
)


@dataclass(frozen=True)
class AircraftType:
    """Dimensions in ft and cruise speed in kt. Airframes of one type can belong to different monitoring groups."""

    designator: str
    length: float | None = None
    wingspan: float | None = None
    height: float | None = None
    speed: float | None = None
    groups: tuple[str, ...] = ()

    @property
    def dimensions(self) -> tuple[float, float, float] | None:
        if self.length is None or self.wingspan is None or self.height is None:
            return None
        return self.length, self.wingspan, self.height

    def overlaid(self, other: "AircraftType") -> "AircraftType":
        """This type with whatever `other` knows in place of its own."""
        return replace(self, **{name: value for name, value in vars(other).items() if value})


def aircraft_types(files: Sequence[InputFile] = (), options: TableOptions | None = None) -> Mapping[str, AircraftType]:
    """The shipped types, with each value that the user's tables give laid over them."""
    types = dict(_shipped())
    for designator, stated in _read(files, options or TableOptions()).items():
        types[designator] = types.get(designator, stated).overlaid(stated)
    return types


def read_measures(table: Table) -> tuple[dict[str, pl.Series], list[Problem]]:
    """Length, wingspan, height and speed, as far as the table has them."""
    values: dict[str, pl.Series] = {}
    problems: list[Problem] = []
    unread.note_unread(table, _RISK_FIELDS)
    for name in (*ranges.AIRCRAFT, "wingspan with winglets"):
        if table.has(name):
            kind, parsed = name.split()[0], leniently(table, name, table.quantities, ranges.AIRCRAFT[name.split()[0]])
            problems += parsed.problems() + implausible(table, parsed, ranges.AIRCRAFT[kind])
            values[kind] = parsed.values.fill_null(values[kind]) if kind in values else parsed.values
    return values, problems


@cache
def _shipped() -> Mapping[str, AircraftType]:
    path = Path(__file__).with_suffix(".csv")
    return _read([InputFile(path.name, path)], TableOptions())


def _read(files: Sequence[InputFile], options: TableOptions) -> dict[str, AircraftType]:
    types: dict[str, AircraftType] = {}
    problems: list[Problem] = []
    for table in read_tables(files, _COLUMNS, options):
        measures, faults = read_measures(table)
        problems += faults + table.gaps("type")
        if not measures and not table.has("group"):
            problems.append(table.problem("has no length, wingspan, height, speed or group. Add one of these columns."))
        columns = {name: values.to_list() for name, values in measures.items()}
        for index, (row, designator, groups) in enumerate(
            zip(table.rows, table.codes("type"), table.known("group"), strict=True)
        ):
            stated_values = {name: values[index] for name, values in columns.items()}
            found = AircraftType(designator, **stated_values, groups=split_names(groups))
            if designator and types.setdefault(designator, found) != found:
                problems.append(table.problem(f"{designator} is listed before with other values. Keep one row.", row))
    raise_problems(problems)
    return types


def split_names(cell: str | None) -> tuple[str, ...]:
    """The types or groups that one cell lists."""
    return tuple(dict.fromkeys(re.findall(r"[^\s,;]+", (cell or "").upper())))
