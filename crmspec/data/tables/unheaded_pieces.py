"""Coordinates in several cells, of which only the first has a heading."""

from dataclasses import replace
from itertools import takewhile

import polars as pl

from crmspec.data.names import fold
from crmspec.data.tables.columns import ColumnHeading, Header
from crmspec.data.tables.grid import Grid
from crmspec.data.tables.headers import Start
from crmspec.data.tables.split_columns import holds_sides

_LIMITS = {"latitude": 90, "longitude": 180}


def with_unheaded_pieces(header: Header, start: Start, grid: Grid) -> Header:
    """Only if both coordinates have such cells: after one alone, they are another column with no heading."""
    if not _LIMITS.keys() <= header.found.keys():
        return header

    def cells(heading: ColumnHeading) -> pl.Series:
        rows = (row for row in grid.head[start.row :] if heading.index < len(row))
        return pl.Series([cell for row in rows if (cell := row[heading.index])], dtype=pl.String)

    after = (header.headings[header.found[name].index + 1 : len(start.cells)][:3] for name in _LIMITS)
    runs = [list(takewhile(lambda heading: not fold(start.cells[heading.index] or ""), run)) for run in after]
    width, found = min(map(len, runs)), dict(header.found)
    if not all(any(len(cells(heading)) for heading in run[:width]) for run in runs):
        return header
    for (name, limit), run in zip(_LIMITS.items(), runs, strict=True):
        for piece, heading in zip(("min", "s", "side"), run[:width], strict=False):
            found[f"{name}: {'side' if holds_sides(cells(heading), limit) else piece}"] = heading
    return replace(header, found=found)
