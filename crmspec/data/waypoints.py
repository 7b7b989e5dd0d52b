"""Named positions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from crmspec.data.tables import Column, TableOptions, raise_problems, read_tables
from crmspec.errors import Problem
from crmspec.inputs import InputFile

# A second of arc, so that one position written in two ways is still one.
_SAME_PLACE = 1 / 3600

_OF_A_POSITION = "fix, coordinate, decimal, degree, dms, dd, wgs, wgs84, 84, geographic"
_COLUMNS = (
    Column(
        "name",
        "waypoint, waypoint name, fix, fix name, point, ident, identifier, designator, name code designator, "
        "significant point, punto, fijo, ponto, fixo, repere",
        required=True,
        vague="name, id, code, nombre, nome, nom, codigo",
        about="name, code, identification, designator, reporting, significant",
    ),
    Column("latitude", "lat, latitud", required=True, about=_OF_A_POSITION),
    Column("longitude", "lon, long, lng, longitud", required=True, about=_OF_A_POSITION),
)


@dataclass(frozen=True)
class Waypoint:
    """Degrees north and east."""

    name: str
    latitude: float
    longitude: float


def read_waypoints(files: Sequence[InputFile], options: TableOptions) -> dict[str, Waypoint]:
    """By name, in capitals. A name may be repeated, as neighbouring States do, but only for the same place."""
    waypoints: dict[str, Waypoint] = {}
    first_rows: dict[str, str] = {}
    problems: list[Problem] = []
    for table in read_tables(files, _COLUMNS, options):
        north, east = table.latitudes("latitude"), table.longitudes("longitude")
        problems += north.problems() + east.problems() + [gap for c in _COLUMNS for gap in table.gaps(c.name)]
        for row, *cells in zip(table.rows, table.codes("name"), north.values, east.values, strict=True):
            if None in cells:
                continue
            point = Waypoint(*cells)
            first_row = first_rows.setdefault(point.name, f"{table.name}:{row}")
            if not _same_position(waypoints.setdefault(point.name, point), point):
                message = f"{point.name} is also at {first_row}, in another position. Remove or rename one of them."
                problems.append(table.problem(message, row))
    raise_problems(problems)
    if not waypoints:
        raise files[0].error("has no waypoints. Add a row for each, with its name, latitude and longitude.")
    return waypoints


def _same_position(one: Waypoint, other: Waypoint) -> bool:
    east = math.remainder(one.longitude - other.longitude, 360)
    return max(abs(one.latitude - other.latitude), abs(east)) <= _SAME_PLACE
