"""Routes from a table of airways, with a row for each waypoint or a row for each segment."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import NamedTuple

import polars as pl

from crmspec.data.names import identifier
from crmspec.data.tables import Column, Table, TableOptions, read_batches
from crmspec.data.waypoints import (
    POSITION_COLUMNS,
    WAYPOINT_HEADINGS,
    Coordinates,
    has_positions,
    identifiers,
    positions,
    with_whole_positions,
)
from crmspec.errors import InputError, Position, Problem
from crmspec.inputs import InputFile

MOST_ROWS = 200_000
_OF_AN_END = "fix, waypoint, point, name, ident, identifier, designator, significant"
_COLUMNS = (
    Column(
        "route",
        "airway, awy, ats route, route designator, airway name, route name, ruta, rota, aerovia, voie aerienne",
        required=True,
        about="ats, name, designator, identifier, ident, id",
    ),
    Column("waypoint", WAYPOINT_HEADINGS, vague="name, nombre, nome, nom", about="name, code, reporting, significant"),
    Column(
        "sequence", "seq, seqno, sequence number, order, secuencia, sequencia, orden, ordem, ordre", vague="no, number"
    ),
    Column("from", "start, begin, desde, origen, inicio, debut", vague="de", about=_OF_AN_END),
    Column("to", "end, hasta, ate, para, destino, fin, fim, vers", vague="a", about=_OF_AN_END),
    *POSITION_COLUMNS,
)


class Stop(NamedTuple):
    """A waypoint of a route, with the row that names it and the position that the row gives."""

    name: str
    written_at: Position | None
    point: Coordinates | None = None


@dataclass
class Airway:
    """Its `problems` matter only if the scenario does not list the route's waypoints itself."""

    name: str
    stops: list[Stop] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    def fault(self, stop: Stop, message: str) -> None:
        self.problems.append(Problem(f"{self.name} {message}", stop.written_at))


def read_airways(files: Sequence[InputFile], options: TableOptions) -> dict[str, Airway]:
    """By identifier. A row without a route belongs to the one above it."""
    airways: dict[str, Airway] = {}
    listed: dict[str, list[tuple[float | None, Stop]]] = defaultdict(list)
    segments: dict[str, list[tuple[Stop, Stop]]] = defaultdict(list)
    for table, routes in _tables(files, options):
        by_segment = table.has("from") and table.has("to")
        names = [identifiers(table.known(name)) for name in (("from", "to") if by_segment else ("waypoint",))]
        points = positions(table)[0] if has_positions(table) and not by_segment else [None] * len(table)
        filled = [table.known(column.name).is_not_null() for column in POSITION_COLUMNS]
        order = table.numbers("sequence").values if table.has("sequence") else [None] * len(table)
        rows = zip(table.rows, routes, points, filled[0] | filled[1] | filled[2], order, *names, strict=True)
        for row, route, point, has_position, sequence, *ends in rows:
            if not route and not any(ends):
                continue  # such as a row of units under the headings
            if not route:
                raise InputError(table.problem("has no route. Give the name of the airway.", row))
            # A dot would split the name of a term.
            airway = airways.setdefault(identifier(route), Airway(route.replace(".", "-")))
            stops = [Stop(name, Position(table.name, row), point) for name in ends]
            if not all(ends):
                if any(ends) or has_position or sequence is not None:
                    airway.fault(stops[0], "lacks a waypoint in this row. Fill it in, or remove the row.")
            elif by_segment:
                segments[identifier(route)].append((stops[0], stops[1]))
            else:
                listed[identifier(route)].append((sequence, stops[0]))
                if has_position and not point:
                    airway.fault(stops[0], "has a position that cannot be read. Write one such as 225500N 0301500W.")
    for key, airway in airways.items():
        airway.stops = _in_sequence(airway, listed[key])
        if segments[key]:
            airway.stops = _end_to_end(airway, [*pairwise(airway.stops), *segments[key]])
    return {key: airway for key, airway in airways.items() if airway.stops or airway.problems}


def _tables(files: Sequence[InputFile], options: TableOptions) -> list[tuple[Table, pl.Series]]:
    tables: list[tuple[Table, pl.Series]] = []
    for table in read_batches(files, _COLUMNS, options):
        if not table.has("waypoint") and not (table.has("from") and table.has("to")):
            message = "has no column for waypoint, and none for from and to. Rename a heading, or name it in `columns`."
            raise InputError(table.problem(message, table.source.header_row or None))
        if len(table) + sum(len(routes) for _, routes in tables) > MOST_ROWS:
            raise InputError(table.problem(f"has over {MOST_ROWS:,} rows of airways. Keep those of your region."))
        table = with_whole_positions(table, "waypoint")
        routes = table.text("route").fill_null(strategy="forward")
        if tables and tables[-1][0].source is table.source and tables[-1][1].count():
            routes = routes.fill_null(tables[-1][1][-1])
        tables.append((table, routes))
    if not any(len(routes) for _, routes in tables):
        raise files[0].error("has no airways. Add a row for each waypoint of each, or remove airspace.airways.")
    return tables


def _in_sequence(airway: Airway, rows: list[tuple[float | None, Stop]]) -> list[Stop]:
    if any(sequence is not None for sequence, _ in rows):
        for stop in (stop for sequence, stop in rows if sequence is None):
            airway.fault(stop, f"has no number in its sequence for {stop.name}. Give it one.")
        rows = sorted(rows, key=lambda row: row[0] or 0)
        for (sequence, stop), (following, other) in pairwise(rows):
            if sequence == following is not None and stop.name != other.name:
                airway.fault(other, f"has both {stop.name} and {other.name} as number {sequence:g}. Renumber one.")
    # Neighbouring States both list the waypoint on their border.
    return [next(repeated) for _, repeated in groupby((stop for _, stop in rows), lambda stop: stop.name)]


def _end_to_end(airway: Airway, segments: list[tuple[Stop, Stop]]) -> list[Stop]:
    """The line that the segments make, in any order and either way round. It runs the way of the first."""
    beside: dict[str, dict[str, Stop]] = defaultdict(dict)
    for start, end in segments:
        for here, there in ((start, end), (end, start)):
            beside[here.name].setdefault(there.name, there)
            if len(beside[here.name]) > 2 or here.name == there.name:
                airway.fault(
                    here, f"branches or loops at {here.name}. Correct the row, or give the branch its own name."
                )
                return []
    stops, reached = list(segments[0]), {stop.name for stop in segments[0]}
    for _ in range(2):
        while onward := [stop for name, stop in beside[stops[-1].name].items() if name not in reached]:
            stops.append(onward[0])
            reached.add(onward[0].name)
        stops.reverse()
    if len(stops) > 2 and stops[0].name in beside[stops[-1].name]:
        airway.fault(stops[-1], "runs in a circle. Remove a segment, or give a part its own name.")
    elif apart := next((ends for ends in segments if ends[0].name not in reached), None):
        airway.fault(
            apart[0],
            f"is broken: {apart[0].name} to {apart[1].name} does not join its part from {stops[0].name} to "
            f"{stops[-1].name}. Add the missing segment, or give each part its own name.",
        )
    return stops
