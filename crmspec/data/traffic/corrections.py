"""A table of names as they were mistyped, and as they were meant."""

from collections.abc import Sequence

from crmspec.data.names import identifier
from crmspec.data.tables import Column, TableOptions, raise_problems, read_tables
from crmspec.data.traffic.settings import Corrections
from crmspec.inputs import InputFile

_OF_A_NAME = "name, nombre, nome, nom, spelling, fix, route, code, designator"
_COLUMNS = (
    Column(
        "wrong",
        "mistyped, reported, as reported, typed, from, error, incorrecto, errado, errone",
        required=True,
        about=_OF_A_NAME,
    ),
    Column(
        "right",
        "correct, corrected, correction, meant, to, correcto, correto, corrige",
        required=True,
        about=_OF_A_NAME,
    ),
)


def read_corrections(files: Sequence[InputFile], options: TableOptions) -> Corrections:
    meant: dict[str, str] = {}
    problems = []
    for table in read_tables(files, _COLUMNS, options):
        problems += table.gaps("wrong") + table.gaps("right")
        for row, wrong, right in zip(table.rows, table.known("wrong"), table.known("right"), strict=True):
            if wrong and right and meant.setdefault(identifier(wrong), identifier(right)) != identifier(right):
                problems.append(
                    table.problem(f"{wrong} is already corrected to {meant[identifier(wrong)]}. Keep one row.", row)
                )
    raise_problems(problems)
    return tuple(meant.items())
