"""Named positions, from a table that may be a whole navigation database, and positions that are their own names."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import polars as pl

from crmspec.data.names import identifier
from crmspec.data.tables import Column, Table, TableOptions, raise_problems, read_batches
from crmspec.data.tables.numbers import FOOTNOTE, coordinate
from crmspec.data.tables.unread import note_bare_degrees, note_sides
from crmspec.errors import InputError, Problem, suggestion
from crmspec.inputs import InputFile

Coordinates = tuple[float, float]  # degrees north and east

MOST_ROWS = 1_000_000
MOST_OF_ONE_NAME = 200
# Two seconds of arc, so that one position written in two ways is still one.
_SAME_PLACE = 2 / 3600

_OF_A_POSITION = "fix, coordinate, decimal, degree, dms, dd, wgs, wgs84, 84, geographic"
POSITION_COLUMNS = (
    Column("latitude", "lat, latitud, laty, latitude deg", about=_OF_A_POSITION),
    Column("longitude", "lon, long, lng, longitud, lonx, longitude deg", about=_OF_A_POSITION),
    Column(
        "coordinates",
        "coordinate, coords, geographical coordinates, lat long, lat lon, latitude longitude, latitude and longitude, "
        "coordenadas, coordenadas geograficas, coordonnees, coordonnees geographiques",
        vague="position, location, posicion, posicao",
        about="fix, wgs, wgs84, 84, geographic, geographical",
    ),
)
WAYPOINT_HEADINGS = (
    "waypoint name, fix, fix name, point, ident, identifier, designator, name code designator, significant point, "
    "punto, fijo, ponto, fixo, repere"
)
_NAME = Column(
    "name",
    f"waypoint, {WAYPOINT_HEADINGS}",
    required=True,
    vague="name, id, code, nombre, nome, nom, codigo",
    about="name, code, identification, designator, reporting, significant",
)

_FLIGHT_PLAN = re.compile(r"(\d\d(?:\d\d){0,2}[NS])(\d{2,3}|\d{5}|\d{7})([EW])")
_ARINC = re.compile(r"(\d\d)(?:(\d\d)([NESW])|([NESW])(\d\d))")
_ARINC_SIGNS = {"N": (1, -1), "E": (1, 1), "S": (-1, 1), "W": (-1, -1)}
_TWO_IN_A_CELL = [
    re.compile(pattern, re.DOTALL)
    for pattern in (
        r"([-+]?\d.*?[NS])[\s,;/-]*(\d.*)",
        r"([NS].*?)[\s,;/-]*([EWOL].*)",
        r"([^;/]+)[;/]([^;/]+)",
        r"(\S+?),?\s+(\S+)",
        r"([^,]+),([^,]+)",
    )
]
# Only where the cell itself shows that order: by its letters, or as a point of a GIS.
_LONGITUDE_FIRST = [
    re.compile(pattern, re.DOTALL)
    for pattern in (r"(\d.*?[EWOL])[\s,;/-]*(\d.*[NS])", r"([EW].*?)[\s,;/-]*([NS].*)", r"POINT\s*\(\s*(\S+)\s+(\S+)")
]


def written_position(name: str) -> Coordinates | None:
    """The position of 10N020W, 1030N02015W or N10W020, or of ARINC 424's 1020N, 10N20 and H1020."""
    if found := _FLIGHT_PLAN.fullmatch(re.sub(r"^([NS])(\d+)([EW])(\d+)$", r"\2\1\4\3", name)):
        try:
            return coordinate(found[1], 90), coordinate(found[2] + found[3], 180)
        except ValueError:
            return None
    if re.fullmatch(r"H\d{4}", name):
        north, east = int(name[1:3]) + 0.5, -int(name[3:])
    elif found := _ARINC.fullmatch(name):
        signs = _ARINC_SIGNS[found[3] or found[4]]
        north, east = signs[0] * int(found[1]), signs[1] * int(found[2] or f"1{found[5]}")
    else:
        return None
    return (float(north), float(east)) if abs(north) <= 90 and abs(east) <= 180 else None


def _cell_position(text: str) -> Coordinates | None:
    text = FOOTNOTE.sub("", text.upper()).strip("()[] ")
    for pattern in (*_TWO_IN_A_CELL, *_LONGITUDE_FIRST):
        if found := pattern.fullmatch(text):
            north, east = found.groups()[:: -1 if pattern in _LONGITUDE_FIRST else 1]
            try:
                return coordinate(north.strip(), 90), coordinate(east.strip(), 180)
            except ValueError:
                continue
    return None


def has_positions(table: Table) -> bool:
    return table.has("coordinates") or (table.has("latitude") and table.has("longitude"))


def with_whole_positions(table: Table, name: str) -> Table:
    """An AIP pasted into a sheet has each longitude under its latitude, with no other waypoint in the column `name`."""
    if not (heading := table.heading("coordinates")):
        return table
    cells, names = table.text("coordinates"), table.known(name)
    north, east = (cells.str.contains(f"(?i)^[^A-Z]*[{sides}][^A-Z]*$") for sides in ("NS", "EWOL"))
    below = (north.shift() & east & (names.is_null() | (names == names.shift()))).fill_null(False)
    whole = (cells + " " + cells.shift(-1)).zip_with(below.shift(-1, fill_value=False), cells)
    return Table(table.source, table.frame.with_columns(whole.alias(str(heading.index))).filter(~below))


def positions(table: Table) -> tuple[list[Coordinates | None], list[Problem]]:
    """Each row's position, or None, and a problem for each cell that cannot be read."""
    if table.has("latitude") and table.has("longitude"):
        note_sides(table)
        north, east = table.latitudes("latitude"), table.longitudes("longitude")
        note_bare_degrees(table, "latitude", north)
        note_bare_degrees(table, "longitude", east)
        problems = north.problems() + east.problems()
    else:
        expected = "a latitude and a longitude. Write them as in 225500N 0301500W or 22.9167, -30.25"
        north = table.parse("coordinates", lambda text: (_cell_position(text) or [None])[0], expected)
        east = table.parse("coordinates", lambda text: (_cell_position(text) or [None])[-1], expected)
        note_bare_degrees(table, "coordinates", north)
        problems = north.problems()
    return [None if None in point else point for point in zip(north.values, east.values, strict=True)], problems


def same_position(one: Coordinates, other: Coordinates) -> bool:
    return max(abs(one[0] - other[0]), abs(math.remainder(one[1] - other[1], 360))) <= _SAME_PLACE


def distance_between(one: Coordinates, other: Coordinates) -> float:
    """Degrees of a great circle."""
    north, other_north, east = map(math.radians, (one[0], other[0], one[1] - other[1]))
    half = math.sin((north - other_north) / 2) ** 2 + math.cos(north) * math.cos(other_north) * math.sin(east / 2) ** 2
    return math.degrees(2 * math.asin(min(math.sqrt(half), 1)))


def shortest_choice(choices: Sequence[Sequence[Coordinates]]) -> list[Coordinates]:
    """One position from each list, so that the way through them is the shortest."""
    best = {point: (0.0, [point]) for point in choices[0]}
    if all(len(points) == 1 for points in choices):
        return [points[0] for points in choices]
    for before, points in pairwise(choices):
        reached = {p: min((best[q][0] + distance_between(q, p), best[q][1]) for q in before) for p in points}
        best = {point: (length, [*way, point]) for point, (length, way) in reached.items()}
    return min(best.values())[1]


@dataclass(frozen=True)
class Waypoints:
    """Tables, each with its rows' names as identifiers. Only the rows of the names that are asked for are read."""

    tables: tuple[tuple[Table, pl.Series], ...] = ()

    def __len__(self) -> int:
        return sum(len(table) for table, _ in self.tables)

    @property
    def names(self) -> list[str]:
        return [name for _, names in self.tables for name in names.drop_nulls()]

    def find(self, wanted: Iterable[str]) -> dict[str, list[Coordinates]]:
        """The distinct positions of each identifier that has any."""
        wanted, problems = sorted(set(wanted)), []
        found: dict[str, list[Coordinates]] = {}
        for whole, names in self.tables:
            asked = names.is_in(wanted).fill_null(False)
            table = whole.filter(asked)
            points, faults = positions(table)
            problems += faults
            for row, name, point in zip(table.rows, names.filter(asked), points, strict=True):
                known = found.setdefault(name, [])
                if not point:
                    problems += [] if faults else [table.problem(f"{name} has no position. Fill it in.", row)]
                elif len(known) >= MOST_OF_ONE_NAME:
                    message = f"{name} has over {MOST_OF_ONE_NAME} positions. Check that this column holds the names."
                    raise InputError(table.problem(message, row))
                elif not any(same_position(point, other) for other in known):
                    known.append(point)
        raise_problems(problems)
        return found | {name: [point] for name in wanted if name not in found and (point := written_position(name))}

    def unknown(self, name: str) -> str:
        # A search of a whole database would take seconds.
        alike = [other for other in self.names if other[:1] == name[:1] or other[1:] == name[1:]][:20_000]
        return f'"{name}" is not in the table of waypoints.{suggestion(name, alike)} Add it, or correct the name.'


def identifiers(cells: pl.Series) -> pl.Series:
    """The names in a column. An AIP marks a waypoint with a triangle, and writes a beacon as "Sal VOR/DME (CVS)"."""
    names = cells.str.extract(r"[('‘]([A-Z]{2,3})[)'’]\s*$").fill_null(cells.str.replace(r"\s*\(.*\)\s*$", ""))
    names = names.str.replace_all("[Δ∆]", "").str.to_uppercase()
    untidy = names.filter(~names.str.contains("^[A-Z0-9]*$")).unique()
    names = names.replace({name: identifier(name) for name in untidy}) if len(untidy) else names
    return names.set(names == "", None)


def read_waypoints(files: Sequence[InputFile], options: TableOptions) -> Waypoints:
    tables, rows = [], 0
    for table in read_batches(files, (_NAME, *POSITION_COLUMNS), options):
        if not has_positions(table):
            lacking = " and ".join(name for name in ("latitude", "longitude") if not table.has(name))
            message = (
                f"has no column for {lacking}, and none for coordinates. Rename a heading, or name it in `columns`."
            )
            raise InputError(table.problem(message, table.source.header_row or None))
        if (rows := rows + len(table)) > MOST_ROWS:
            raise InputError(table.problem(f"has over {MOST_ROWS:,} waypoints. Keep those of your region."))
        table = with_whole_positions(table, "name")
        tables.append((table, identifiers(table.known("name"))))
    if not rows:
        raise files[0].error("has no waypoints. Add a row for each, with its name, latitude and longitude.")
    return Waypoints(tuple(tables))
