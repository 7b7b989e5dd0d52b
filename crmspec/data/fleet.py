"""The types flown, and their mean dimensions."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from crmspec.data.aircraft_types import DIMENSION_COLUMNS, TYPE_COLUMN, AircraftType, read_measures
from crmspec.data.tables import Column, Table, TableOptions, raise_problems, read_tables
from crmspec.errors import InputError, Problem
from crmspec.inputs import InputFile

Basis = Literal["flights", "flight_time"]

_COLUMNS = (
    TYPE_COLUMN,
    Column(
        "flights",
        "number of flights, no of flights, flight count, movements, vuelos, numero vuelos, n vuelos, movimientos, "
        "voos, numero voos, n voos, movimentos, vols, nombre vols, mouvements",
        vague="count, number, operations, cantidad, quantidade, nombre",
        about="number, annual, monthly, ifr, rvsm",
    ),
    Column(
        "flight_time",
        "flying time, flight, flying, flight hours, hours, tiempo vuelo, horas vuelo, tempo voo, horas voo, horas, "
        "temps vol, heures vol, heures",
        unit="h",
        about="annual, monthly, rvsm, airspace, number",
    ),
    *DIMENSION_COLUMNS,
)


@dataclass(frozen=True)
class Fleet:
    """Flights and hours by type, either of which may be empty, and the dimensions that the fleet's own table gives."""

    flights: Mapping[str, float]
    flight_time: Mapping[str, float]
    stated_types: Mapping[str, AircraftType] = field(default_factory=dict)

    def basis(self, preferred: Basis = "flight_time") -> Basis:
        """The preferred weights if the fleet has them, else the others."""
        other: Basis = "flights" if preferred == "flight_time" else "flight_time"
        return preferred if sum(self.weights(preferred).values()) > 0 else other

    def weights(self, basis: Basis) -> Mapping[str, float]:
        return self.flights if basis == "flights" else self.flight_time

    def types(self, known: Mapping[str, AircraftType]) -> Mapping[str, AircraftType]:
        return {
            **known,
            **{name: known.get(name, stated).overlaid(stated) for name, stated in self.stated_types.items()},
        }


@dataclass(frozen=True)
class MeanDimensions:
    """Means in ft over the types that have dimensions. `not_found` has the others' shares, largest first."""

    length: float
    wingspan: float
    height: float
    not_found: Mapping[str, float]


def shares(weights: Mapping[str, float]) -> dict[str, float]:
    """Each type's share of the total, largest first."""
    total = sum(weights.values())
    ordered = sorted(weights.items(), key=lambda item: (-item[1], item[0]))
    return {name: weight / total for name, weight in ordered if weight > 0}


def mean_dimensions(weights: Mapping[str, float], types: Mapping[str, AircraftType]) -> MeanDimensions | None:
    """None where no type flown has dimensions."""
    flown = shares(weights)
    sized = {name: size for name in flown if name in types and (size := types[name].dimensions)}
    if not sized:
        return None
    covered = sum(flown[name] for name in sized)
    length, wingspan, height = (sum(flown[name] * size[i] for name, size in sized.items()) / covered for i in range(3))
    return MeanDimensions(length, wingspan, height, {name: share for name, share in flown.items() if name not in sized})


def read_fleet(files: Sequence[InputFile], options: TableOptions) -> Fleet:
    """A type may be on several rows, as when each State sends a table: its flights and hours add up."""
    tables = read_tables(files, _COLUMNS, options)
    problems = [problem for table in tables for problem in _untyped(table)]
    bases = [basis for basis in ("flights", "flight_time") if all(table.has(basis) for table in tables)]
    # A column that only its words matched must not stop a table that has the other one.
    if len(bases) > 1:
        bases = [basis for basis in bases if not _dispensed_with(tables, basis)] or bases
    if not bases:
        message = (
            'needs a column "flights" or "flight time (h)", the same in every file. Add one, or name it in `columns`.'
        )
        problems += [table.problem(message, table.source.header_row or None) for table in tables]
    totals = {basis: _totals(tables, basis, problems) for basis in bases}
    stated_types: dict[str, AircraftType] = {}
    for table in tables:
        problems += _add_dimensions(table, stated_types)
    raise_problems(problems)
    if not any(weight > 0 for weights in totals.values() for weight in weights.values()):
        raise files[0].error("has no flights. Add a row for each type flown.")
    return Fleet(totals.get("flights", {}), totals.get("flight_time", {}), stated_types)


def _dispensed_with(tables: Sequence[Table], basis: str) -> bool:
    if not all(basis in table.source.header.by_words for table in tables):
        return False
    problems: list[Problem] = []
    try:
        _totals(tables, basis, problems)
    except InputError as error:
        problems += error.problems
    if problems:
        message = f"The column for {basis} is not read, so the other one weighs the types. {problems[0].message}"
        tables[0].note("unread-cells", message, "Correct it, or list the column under `ignore_columns`.")
    return bool(problems)


def _designators(table: Table) -> list[str]:
    """Flights of a type given as unknown still take their share."""
    return table.codes("type").fill_null("UNKNOWN").to_list()


def _untyped(table: Table) -> list[Problem]:
    return table.filter(table.text("type").is_null()).gaps("type")


def _totals(tables: Sequence[Table], basis: str, problems: list[Problem]) -> dict[str, float]:
    totals: dict[str, float] = defaultdict(float)
    if all(table.known(basis).is_null().all() for table in tables):
        return {}
    for table in tables:
        # Only the proportions count, so hours need no unit.
        parsed = table.counts(basis) if basis == "flights" else table.quantities(basis, assume="h")
        problems += parsed.problems() + table.gaps(basis) + parsed.refuse(parsed.values < 0, "is negative. Correct it")
        for designator, weight in zip(_designators(table), parsed.values, strict=True):
            totals[designator] += weight or 0
    return dict(totals)


def _add_dimensions(table: Table, stated_types: dict[str, AircraftType]) -> list[Problem]:
    measures, problems = read_measures(table)
    for row, designator, *values in zip(table.rows, _designators(table), *measures.values(), strict=True):
        found = AircraftType(designator, **dict(zip(measures, values, strict=True)))
        earlier = stated_types.get(designator, found)
        stated_types[designator] = earlier.overlaid(found)
        if stated_types[designator] != found.overlaid(earlier):
            problems.append(
                table.problem(f"{designator} is listed before with other dimensions. Make them agree.", row)
            )
    return problems
