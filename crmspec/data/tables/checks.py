"""When a cell that cannot be meant is refused, and when it gets a caveat."""

from collections.abc import Callable
from dataclasses import replace

import polars as pl

from crmspec.data.tables.cells import Parsed
from crmspec.data.tables.ranges import Range
from crmspec.data.tables.table import Table
from crmspec.errors import InputError, Problem

_CHECK = "Check the number and the unit"


def implausible(table: Table, parsed: Parsed, limits: Range) -> list[Problem]:
    """Problems for the values outside their range, or a caveat where the range does not refuse them."""
    outside = limits.excludes(parsed.values)
    if limits.refuses:
        return parsed.refuse(outside, f"{limits.fault}. {_CHECK}")
    table.doubt("implausible", parsed, outside, limits.fault, f"{_CHECK}.")
    return []


def leniently(table: Table, name: str, read: Callable[[str], Parsed], limits: Range | None = None) -> Parsed:
    """`read(name)` for an optional column. One that only its words matched may be something else, and stops no run."""
    return with_caveats(table, name, read, limits) if name in table.source.header.by_words else read(name)


def set_aside(table: Table, parsed: Parsed, rows: pl.Series, why: str) -> Parsed:
    """The cells that `rows` marks get a caveat and count as empty."""
    fix = "Correct it, or list the column under `ignore_columns`."
    table.doubt("unread-cells", parsed, rows, f"{why}, so it is not read", fix)
    return replace(parsed, values=parsed.values.set(rows.fill_null(False), None))


def with_caveats(table: Table, name: str, read: Callable[[str], Parsed], limits: Range | None = None) -> Parsed:
    """`read(name)`, where a bad cell gets a caveat and counts as empty."""
    try:
        parsed = read(name)
    except InputError as error:
        cause, _, fix = error.problems[0].message.rpartition(". ")
        table.note("unread-cells", f"The column for {name} is not read: {cause or fix}.", fix)
        return table.parse(name, lambda _: None, "").without_failures()
    parsed = set_aside(table, parsed, parsed.failed, f"is not {parsed.expected.partition('. ')[0]}")
    if limits:
        outside = limits.excludes(parsed.values)
        table.doubt("implausible", parsed, outside, f"{limits.fault}, so it is not read", f"{_CHECK}.")
        parsed = replace(parsed, values=parsed.values.set(outside, None))
    return parsed.without_failures()
