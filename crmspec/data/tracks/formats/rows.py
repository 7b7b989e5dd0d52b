"""What every format is read into, before any rule judges it."""

import re

import polars as pl

from crmspec.model.paths import great_circle_distance
from crmspec.model.trajectories import Floats, to_space

DAY = 86_400  # seconds
# Times are in seconds from 1970, and `fixed` is when the position was measured. `failed` marks a position or altitude
# that cannot be read.
ROWS = pl.Schema(
    {"icao24": pl.String, "callsign": pl.String}
    | dict.fromkeys(("time", "fixed", "latitude", "longitude", "altitude"), pl.Float64)
    | {"grounded": pl.Boolean, "failed": pl.Boolean, "row": pl.Int64, "file": pl.String, "fault": pl.String}
)


def as_rows(frame: pl.DataFrame) -> pl.DataFrame:
    """With nulls in the columns that the format does not have. Other columns stay."""
    missing = (pl.lit(None, kind).alias(name) for name, kind in ROWS.items() if name not in frame.columns)
    return frame.with_columns(missing).cast(ROWS).select(*ROWS, pl.exclude(ROWS.names()))


def address(text: str) -> str | None:
    """One spelling for an address. A spreadsheet drops leading zeros, which can be put back, and reads 4ca1e5 as text
    but 4001e5 as 4.00E+08, which cannot."""
    text = text.lower().strip("'").removeprefix("0x").removesuffix(".0")
    if re.fullmatch(r"[0-9a-f]{1,6}", text):
        return text.zfill(6)
    return None if re.fullmatch(r"[0-9]([.,][0-9]+)?e[-+][0-9]+|[0-9][.,][0-9]+e[0-9]+|inf|", text) else text


def steps(rows: pl.DataFrame) -> Floats:
    """The distance from each row to the next, in NM."""
    points = to_space(rows["latitude"].to_numpy(), rows["longitude"].to_numpy())
    return great_circle_distance(points[:, :-1], points[:, 1:])
