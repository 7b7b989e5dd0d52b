"""EUROCONTROL's SO6: a line for each straight segment of a flight, with no header."""

import re
from collections.abc import Iterator

import polars as pl

from crmspec.data.table_account import TableAccount
from crmspec.data.tables import delimited
from crmspec.data.tables.cells import by_distinct
from crmspec.data.tracks.formats.rows import DAY, address, as_rows
from crmspec.inputs import InputFile

# Some tools add fields after these.
_FIELDS = (
    *("segment", "origin", "destination", "type", "time 1", "time 2", "level 1", "level 2", "status", "callsign"),
    *("date 1", "date 2", "latitude 1", "longitude 1", "latitude 2", "longitude 2", "flight", "sequence"),
    *("length", "parity"),
)
_UNUSED = ("segment", "origin", "destination", "status", "length", "parity")
_LINE = re.compile(rb"(?m)^ *(\S+\s+){4}(\d{1,6}\s+){2}(-?[\d.]+\s+){3}\S+\s+(\d{5,6}\s+){2}(-?[\d.]+\s+){4}\S+\s+\d")
_BLOCK_BYTES = 8 * 2**20


def is_so6(head: bytes) -> bool:
    return any(_LINE.match(line[:400].replace(b";", b" ").replace(b",", b".")) for line in head.splitlines()[:50])


def read_so6(file: InputFile, encoding: str | None, account: TableAccount) -> Iterator[pl.DataFrame]:
    """Two turning points for each segment, of which the second `is_end`."""
    account.rows, account.columns = 0, [name for name in _FIELDS if name not in _UNUSED]
    for name in _UNUSED:
        account.leave_column("not needed from SO6", f'"{name}"')
    first = 1
    for block in delimited.blocks(file, _BLOCK_BYTES, encoding, lambda _: None):
        lines = pl.DataFrame({"line": block.decode().removesuffix("\n").split("\n")}).with_row_index("row", first)
        first += lines.height
        cells = lines.select("row", cells=pl.col("line").str.extract_all(r"[^\s;]+")).filter(
            pl.col("cells").list.len() > 0
        )
        segments = cells.select(
            "row",
            # A cell too few or too many would move the others into the wrong fields.
            whole=pl.col("cells").list.len().pipe(lambda count: (count >= 18) & (count == count.mode().max())),
            **{name: pl.col("cells").list.get(index, null_on_oob=True) for index, name in enumerate(_FIELDS)},
        )
        account.rows += segments.height
        segments = segments.with_columns(icao24=by_distinct(segments["flight"], address, pl.String))
        yield pl.concat(_points(segments, end, file.name) for end in (1, 2))


def _points(segments: pl.DataFrame, end: int, name: str) -> pl.DataFrame:
    def number(field: str, scale: float, limit: float) -> pl.Expr:
        value = pl.col(f"{field} {end}").str.replace(",", ".").cast(pl.Float64, strict=False) * scale
        return pl.when("whole", value.abs() <= limit).then(value)

    day = pl.col(f"date {end}").str.zfill(6).str.to_date("%y%m%d", strict=False).cast(pl.Int64)
    clock = pl.col(f"time {end}").cast(pl.UInt32, strict=False)
    hours, minutes, seconds = clock // 10_000, clock // 100 % 100, clock % 100
    is_time = (hours < 48) & (minutes < 60) & (seconds <= 60)
    points = segments.select(
        "row",
        "whole",
        "type",
        pl.col("callsign").str.to_uppercase(),
        pl.col("sequence").cast(pl.Int64, strict=False),
        icao24=pl.when("whole").then("icao24"),
        time=pl.when("whole", is_time).then(day * DAY + hours * 3600 + minutes * 60 + seconds),
        latitude=number("latitude", 1 / 60, 90),
        longitude=number("longitude", 1 / 60, 180),
        altitude=number("level", 100, 1e6),
        is_end=pl.lit(end == 2),
        file=pl.lit(name),
    )
    faults = {
        "time": "A date or time is not as SO6 writes it. Write YYMMDD and HHMMSS.",
        "latitude": "A latitude is not in minutes of arc. Write one such as 2850.5.",
        "longitude": "A longitude is not in minutes of arc. Write one such as -510.25.",
        "altitude": "A level is not a flight level. Write one such as 350.",
    }
    fault = pl.coalesce(
        pl.when(~pl.col("whole")).then(pl.lit("The line is not a segment of SO6. Give it 20 fields, or delete it.")),
        *(pl.when(pl.col(field).is_null()).then(pl.lit(text)) for field, text in faults.items()),
    )
    return as_rows(points.with_columns(fault=fault, failed=fault.is_not_null()).drop("whole"))
