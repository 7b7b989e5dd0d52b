"""Altimetry system error by monitoring group: each (1 − a)·Gaussian + a·Laplace about one mean."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from crmspec.data.aircraft_types import GROUP_HEADINGS, AircraftType, split_names
from crmspec.data.fleet import shares
from crmspec.data.names import group_key
from crmspec.data.tables import Column, Table, TableOptions, raise_problems, ranges, read_tables, unread
from crmspec.data.tables.checks import implausible
from crmspec.errors import Problem
from crmspec.inputs import InputFile

# DE, for double exponential, is also a word that headings ignore: "DE weight" would pass for "weight".
_DOUBLE_EXPONENTIAL = re.compile(r"^de[\W_]|[\s_(]de[\s_)]*(\(.*|ft|m)?$", re.IGNORECASE)


def _sd_headings(*families: str) -> str:
    words = ("sd", "sigma", "std", "std dev", "standard deviation", "desviacion tipica", "desvio padrao", "ecart type")
    return ", ".join(f"{family} {word}, {word} {family}" for family in families for word in words)


_COLUMNS = (
    Column(
        "group",
        f"{GROUP_HEADINGS}, groupe surveillance",
        required=True,
        vague="name, nombre, nome, nom",
        about="aircraft, name, rvsm",
    ),
    Column(
        "weight", "share, proportion, flight time proportion, flight time share, peso, proporcion, proporcao, poids"
    ),
    Column("mean", "mean ase, ase mean, average, media, moyenne", required=True, unit="ft"),
    Column("laplace weight", "laplace share, double exponential weight, alpha, peso laplace, poids laplace"),
    Column("gaussian sd", _sd_headings("gaussian", "gauss", "normal", "gaussiana", "gaussien"), unit="ft", vague="sd"),
    Column("laplace sd", _sd_headings("laplace", "double exponential"), unit="ft"),
    Column("types", "aircraft types, icao codes, icao types, designators, tipos"),
)
_RISK_FIELDS = (
    unread.RiskField(
        "laplace sd",
        "the groups are read as Gaussian, though a Laplace tail decides the risk",
        "laplace, exponential, tail, sd, sigma",
        unread.NUMBER,
    ),
)


@dataclass(frozen=True)
class Group:
    """Heights are in ft. A part that has no weight may have no sd."""

    name: str
    weight: float | None
    mean: float
    laplace_weight: float
    gaussian_sd: float | None
    laplace_sd: float | None
    types: tuple[str, ...] = ()


def read_groups(files: Sequence[InputFile], options: TableOptions) -> list[Group]:
    """Either every group has a weight, or none has."""
    tables = read_tables(files, _COLUMNS, options)
    weighted = any(table.known("weight").is_not_null().any() for table in tables)
    groups: dict[str, Group] = {}
    problems: list[Problem] = []
    for table in tables:
        raise_problems(_mistaken(table))
        for row, group in _read(table, weighted, problems):
            if groups.setdefault(group_key(group.name), group) is not group:
                problems.append(table.problem(f"group {group.name} is listed twice. Keep one row.", row))
    raise_problems(problems)
    if not groups:
        raise files[0].error("has no groups. Add a row for each monitoring group.")
    if weighted and not any(group.weight for group in groups.values()):
        raise files[0].error("gives every group a weight of 0. Give each its share of the flight time.")
    return list(groups.values())


def _mistaken(table: Table) -> list[Problem]:
    return [
        table.problem(
            f'the heading "{heading.text}" would be read as the {name}. Write "Laplace" in place of "DE".',
            table.source.header_row or None,
        )
        for name in ("weight", "gaussian sd")
        if (heading := table.heading(name)) and _DOUBLE_EXPONENTIAL.search(heading.text)
    ]


def _read(table: Table, weighted: bool, problems: list[Problem]) -> list[tuple[int, Group]]:
    weight, share = table.shares("weight"), table.shares("laplace weight")
    mean, gaussian, laplace = (table.quantities(name) for name in ("mean", "gaussian sd", "laplace sd"))
    faults = [problem for parsed in (weight, share, mean, gaussian, laplace) for problem in parsed.problems()]
    faults += table.gaps("group") + table.gaps("mean") + (table.gaps("weight") if weighted else [])
    faults += weight.refuse(weight.values < 0, "is negative. Give the group's share of the flight time")
    faults += share.refuse(~share.values.is_between(0, 1), "is not between 0 and 1. Write 0.25 or 25 %")
    for parsed in (mean, gaussian, laplace):
        faults += implausible(table, parsed, ranges.ALTIMETRY_ERROR)
    problems += faults
    faulty = {problem.position.line for problem in faults if problem.position}
    groups = []
    unread.note_unread(table, _RISK_FIELDS)
    values = (parsed.values for parsed in (weight, mean, share, gaussian, laplace))
    for row, name, types, w, m, a, g, e in zip(
        table.rows, table.text("group"), table.known("types"), *values, strict=True
    ):
        if row in faulty or name is None:
            continue
        if fault := _fault(a, g, e):
            problems.append(table.problem(f"group {name} {fault}", row))
        groups.append(
            (row, Group(name, w, m, float(not g) if a is None else a, g or None, e or None, split_names(types)))
        )
    return groups


def _fault(laplace_weight: float | None, gaussian_sd: float | None, laplace_sd: float | None) -> str | None:
    if min(gaussian_sd or 0, laplace_sd or 0) < 0:
        return "has a negative sd. Correct it."
    if laplace_weight is None:
        if gaussian_sd and laplace_sd:
            return 'has two sds and no "laplace weight". Give the Laplace part its weight.'
        return None if gaussian_sd or laplace_sd else 'has no sd. Give it a "gaussian sd (ft)" or a "laplace sd (ft)".'
    if laplace_weight > 0 and not laplace_sd:
        return 'has a Laplace weight above 0, so it needs a "laplace sd (ft)" above 0. Fill it in.'
    if laplace_weight < 1 and not gaussian_sd:
        return 'has a Laplace weight below 1, so it needs a "gaussian sd (ft)" above 0. Fill it in.'
    return None


def traffic_weights(
    groups: Mapping[str, Sequence[str]], flown: Mapping[str, float], types: Mapping[str, AircraftType]
) -> tuple[dict[str, float], dict[str, float]]:
    """The share of the traffic in each group, and that of each type in none. `groups` gives any types that each lists.

    A type belongs to the groups that list it, else to its groups in the table of types, else to the group of its own
    name. A type in several groups is split evenly among them, as NLR-CR-2005-443 splits the B744.
    """
    by_key = {group_key(name): name for name in groups}
    weights: dict[str, float] = defaultdict(float)
    ungrouped = {}
    for designator, share in shares(flown).items():
        usual = types[designator].groups if designator in types else ()
        member_of = (
            [name for name, listed in groups.items() if designator in listed]
            or [by_key[name] for name in usual if name in by_key]
            or [by_key[name] for name in [designator] if name in by_key]
        )
        for name in member_of:
            weights[name] += share / len(member_of)
        if not member_of:
            ungrouped[designator] = share
    return dict(weights), ungrouped
