"""Tables of measured errors: altimetry system error (ASE) by monitoring group, and cross-track errors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from crmspec.data.aircraft_types import GROUP_HEADINGS
from crmspec.data.names import fold, group_key
from crmspec.data.tables import Column, Table, TableOptions, raise_problems, ranges, read_tables, unread
from crmspec.data.tables.checks import implausible
from crmspec.errors import Problem
from crmspec.inputs import InputFile

MOST_GROUPS = 500

_ASE_COLUMNS = (
    Column(
        "group",
        f"{GROUP_HEADINGS}, groupe surveillance",
        required=True,
        vague="type, aircraft type, icao type, tipo, tipo aeronave, type aeronef",
        about="aircraft, name, rvsm",
    ),
    Column(
        "ase",
        "altimetry system error, measured ase, ase value, error sistema altimetrico, erro sistema altimetrico, "
        "erreur systeme altimetrique",
        required=True,
        unit="ft",
        about="estimated, aircraft, measurement, result",
    ),
)
_CROSS_TRACK_COLUMNS = (
    Column(
        "cross_track",
        "cross track error, cross track deviation, cross track distance, xte, xtk, lateral error, lateral deviation, "
        "error lateral, erro lateral, desviacion lateral, desvio lateral, ecart lateral",
        required=True,
        unit="NM",
        vague="deviation, error, desviacion, desvio, ecart",
        about="observed, signed, radar, from, centreline",
    ),
    Column("side", "left right, l r, side of track, lado, cote"),
)
_SIDE = unread.RiskField("side", "errors have only their own signs", "side", r"(?i)^(l|r|left|right|port|starboard)$")
_SIDES = dict.fromkeys(("r", "right", "d", "derecha", "direita", "droite"), 1.0) | dict.fromkeys(
    ("l", "left", "i", "izquierda", "e", "esquerda", "g", "gauche"), -1.0
)


@dataclass(frozen=True)
class MeasuredErrors:
    """Values by group, in the order of the groups' names. `unmeasured` rows had no value."""

    groups: Mapping[str, NDArray[Any]]
    unmeasured: int


def read_ase(files: Sequence[InputFile], options: TableOptions) -> MeasuredErrors:
    """In feet. A group that is named but never measured has no values."""
    frames, problems = [], []
    for table in read_tables(files, _ASE_COLUMNS, options):
        names = table.parse("group", group_key, "a group", pl.String).values
        ase = table.quantities("ase")
        unread.note_counts(table)
        problems += ase.problems() + implausible(table, ase, ranges.ALTIMETRY_ERROR)
        if (nameless := names.is_null() & ase.values.is_not_null()).any():
            problems += table.filter(nameless).gaps("group")
        frames.append(pl.DataFrame({"group": names, "ase": ase.values}))
    raise_problems(problems)
    frame = pl.concat(frames)
    groups = frame.drop_nulls("group").group_by("group").agg(pl.col("ase").drop_nulls()).sort("group")
    if not groups["ase"].list.len().sum():
        raise files[0].error("has no measurements. Add a row for each, with its group and its ASE.")
    if groups.height > MOST_GROUPS:
        raise files[0].error(
            f"has {groups.height:,} groups, over the limit of {MOST_GROUPS}. Check that the column holds monitoring "
            "groups and not airframes, and name the right one in `columns`."
        )
    values = {name: errors.to_numpy() for name, errors in zip(groups["group"], groups["ase"], strict=True)}
    return MeasuredErrors(values, frame["ase"].null_count())


def read_cross_track(files: Sequence[InputFile], options: TableOptions) -> MeasuredErrors:
    """In NM to the right of each aircraft's own track, as one group with no name."""
    problems: list[Problem] = []
    tables = read_tables(files, _CROSS_TRACK_COLUMNS, options)
    errors = [_signed(table, problems) for table in tables]
    raise_problems(problems)
    raise_problems(
        table.problem(fault)
        for table, table_errors in zip(tables, errors, strict=True)
        if (fault := _sign_fault(table_errors.drop_nulls().to_numpy()))
    )
    every = pl.concat(errors)
    return MeasuredErrors({"": every.drop_nulls().to_numpy()}, every.null_count())


def _signed(table: Table, problems: list[Problem]) -> pl.Series:
    errors = table.quantities("cross_track")
    problems += errors.problems() + implausible(table, errors, ranges.CROSS_TRACK)
    unread.note_unread(table, [_SIDE])
    unread.note_counts(table)
    if not table.has("side"):
        return errors.values
    sides = table.parse("side", lambda text: _SIDES.get(fold(text)), "a side. Write left or right")
    problems += sides.problems()
    problems += errors.refuse((errors.values < 0) & (sides.values > 0), "is negative, but to the right. Correct one")
    problems += table.filter((errors.values > 0).fill_null(False)).gaps("side")
    return errors.values.abs() * sides.values.fill_null(-1.0)


def _sign_fault(errors: NDArray[Any]) -> str | None:
    """Errors without a sign, or with the opposite one, would fit well enough and give a wrong risk."""
    near = errors[(errors != 0) & (np.abs(errors) < 0.25)]
    if len(near) >= 30 and not (errors < 0).any():
        return 'has no error to the left. Write those with a minus sign, or add a column "side" with left or right.'
    for offset in (1, 2):
        left, right, nearer = (
            np.count_nonzero(np.abs(errors - middle) < 0.25) for middle in (-offset, offset, 0.5 - offset)
        )
        if left - (most := max(right, nearer)) > 5 * np.sqrt(left + most):
            return (
                f"has a cluster of errors {offset} NM to the left, but offsets are flown to the right. Make errors "
                "to the right of each aircraft's own track positive."
            )
    return None
