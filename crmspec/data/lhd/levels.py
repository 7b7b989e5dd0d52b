"""The heights of a report, which its level and deviation columns settle together."""

from dataclasses import replace

import polars as pl

from crmspec import units
from crmspec.data.tables import Parsed, Table, ranges
from crmspec.data.tables.checks import leniently, set_aside
from crmspec.data.tables.flight_levels import HIGHEST_METRES, METRIC_LEVELS

# An emergency descent ends at about 10,000 ft.
_LOWEST_OBSERVED = 8000
_FIX = "Write a flight level such as FL350, or a height with its unit, such as 11300 m."


def read_heights(table: Table) -> tuple[dict[str, Parsed], list[str]]:
    """The cleared level, the observed level and the deviation, in ft, and what was assumed."""
    cleared, observed = (leniently(table, name, table.levels) for name in ("cleared_level", "observed_level"))
    deviation = leniently(table, "deviation", lambda name: table.quantities(name, assume="ft"), ranges.HEIGHT_DEVIATION)
    heading = table.heading("deviation")
    bare = table.text("deviation").str.contains(r"[0-9]$").fill_null(False) & (heading is not None and not heading.unit)
    _doubt_levels(table, cleared, observed)
    in_metres = bare & False
    if table.is_metric("cleared_level") or table.is_metric("observed_level"):
        deviation, in_metres = _beside_metric_levels(table, deviation, bare, observed.values - cleared.values)
    assumptions = [
        f"A deviation with no unit in {table.name} is taken to be in {unit}."
        for unit, rows in (("feet", bare & ~in_metres), ("metres where the levels are", in_metres))
        if (rows & deviation.values.is_not_null()).any()
    ]
    heights = {"cleared_level": cleared, "observed_level": observed, "deviation": deviation}
    return _without_contradictions(table, heights), assumptions


def _without_contradictions(table: Table, heights: dict[str, Parsed]) -> dict[str, Parsed]:
    """A column that only its words matched may be something else, so it gives way to the others."""
    name = next((name for name in reversed(heights) if name in table.source.header.by_words), None)
    if name is None:
        return heights
    stated, apart = (
        heights["deviation"].values.abs(),
        heights["observed_level"].values - heights["cleared_level"].values,
    )
    # Of two numbers of whole levels, the larger is taken later.
    whole = (stated.round() % 1000 == 0) & (apart.round() % 1000 == 0)
    differ = ((stated - apart.abs()).abs() >= ranges.HEIGHT_DEVIATION.low) & ~whole
    return heights | {name: set_aside(table, heights[name], differ, "contradicts the other heights of its row")}


def _doubt_levels(table: Table, cleared: Parsed, observed: Parsed) -> None:
    """A level that has lost a digit, or is in metres, makes a deviation too small, or a part of a level."""
    low = "is far below RVSM airspace. It may lack a digit, or be in metres"
    table.doubt("impossible-level", cleared, cleared.values <= HIGHEST_METRES, low, _FIX)
    odd = (observed.values <= HIGHEST_METRES) & (observed.values % 500 != 0) & (cleared.values > HIGHEST_METRES)
    table.doubt("impossible-level", observed, (observed.values < _LOWEST_OBSERVED) | odd, low, _FIX)
    between = (cleared.values % 100 == 0) & (cleared.values % 500 != 0) & (cleared.values > HIGHEST_METRES)
    between &= ~cleared.values.is_in([float(feet) for feet in METRIC_LEVELS.values()])
    table.doubt("impossible-level", cleared, between, "is not a level that a flight can be cleared to", _FIX)


def _beside_metric_levels(
    table: Table, deviation: Parsed, bare: pl.Series, apart: pl.Series
) -> tuple[Parsed, pl.Series]:
    """The deviations, and which bare ones are metres. 300 m between metric levels is flown as 1000 ft."""

    def agrees(feet: pl.Series) -> pl.Series:
        return ((feet.abs() - apart.abs()).abs() <= 0.02 * apart.abs()).fill_null(False)

    as_metres = deviation.values * units.factor("m", "ft")
    in_metres = bare & agrees(as_metres)
    if in_metres.any() and not (bare & agrees(deviation.values) & (apart != 0)).any():
        in_metres = bare
    unsettled = bare & ~in_metres & ~agrees(deviation.values) & (deviation.values != 0)
    why = "is read as feet, but the levels are in metres"
    table.doubt("metric-levels", deviation, unsettled, why, "Put (m) or (ft) in the heading.")
    feet = as_metres.zip_with(in_metres, deviation.values)
    feet = (apart.abs() * feet.sign()).zip_with(agrees(feet), feet)
    return replace(deviation, values=feet), in_metres
