"""Plain text on the terminal: results on standard output, everything else on standard error."""

import io
import logging
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TextIO

import typer

from crmspec import progress
from crmspec.cli.code_pages import SPELL_OUT, readable_in
from crmspec.errors import InputError, Problem
from crmspec.text import printable

CHECK_FAILED, BAD_INPUT = 1, 2
_MOST_PROBLEMS = 200


class _ToStandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


def prepare_terminal() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELL_OUT)
    progress.logger.handlers = [_ToStandardError()]
    progress.logger.setLevel(logging.INFO)
    progress.logger.propagate = False


def _shown(text: str, stream: TextIO) -> str:
    return readable_in(stream.encoding or "utf-8", printable(text))


def say(text: str = "") -> None:
    print(_shown(text, sys.stdout))


def tell(text: str) -> None:
    sys.stdout.flush()
    print(_shown(text, sys.stderr), file=sys.stderr)


def say_exactly(text: str) -> None:
    """For JSON, which is UTF-8 whatever the terminal is."""
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode())
    sys.stdout.buffer.flush()


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    cells = [[" ".join(_shown(cell, sys.stdout).split()) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


@contextmanager
def bad_input_exits(scenario: Path | None = None) -> Iterator[None]:
    """Print the problems of an InputError and exit with 2. Files are named as from the working folder."""
    try:
        yield
    except InputError as error:
        for problem in error.problems[:_MOST_PROBLEMS]:
            tell(str(_from_working_folder(problem, scenario) if scenario else problem))
        if len(error.problems) > _MOST_PROBLEMS:
            tell(f"... and {len(error.problems) - _MOST_PROBLEMS:,} more problems.")
        raise typer.Exit(BAD_INPUT) from None


def _from_working_folder(problem: Problem, scenario: Path) -> Problem:
    position = problem.position
    if position is None or not (position.file == scenario.name or os.path.lexists(scenario.parent / position.file)):
        return problem
    return replace(problem, position=replace(position, file=os.path.normpath(scenario.parent / position.file)))
