"""JSON: the traces of readsb, and the tables that pandas and the `traffic` library write."""

import io
import json
import re
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import IO, Any

import polars as pl

from crmspec.data.table_account import TableAccount
from crmspec.data.tables import delimited
from crmspec.data.tracks.formats.rows import ROWS, address
from crmspec.inputs import InputFile

LARGEST = 256 * 2**20
_NEW_LEG, _GEOMETRIC = 2, 8
# Feet by which a geometric altitude may lie under the pressure altitude.
_GEOMETRIC_ERROR = 3000
_BAD_ENTRY = "This entry of the trace is not [seconds, latitude, longitude, altitude, …]. Correct or delete it."
_UNKNOWN = (
    "is JSON of no known format. Give a trace of readsb, with `icao`, `timestamp` and `trace`; or a list of "
    "positions, each with timestamp, icao24, latitude, longitude and altitude; or export it as CSV."
)


@dataclass(frozen=True)
class ConvertedFile(InputFile):
    """A table from JSON, as Parquet, for the reader of tables."""

    content: bytes = field(repr=False)

    def open(self) -> AbstractContextManager[IO[bytes]]:
        return io.BytesIO(self.content)


def is_json(head: bytes) -> bool:
    return bool(re.match(rb'\s*(\{\s*["}]|\[\s*[]{["])', head))


def is_trace(head: bytes) -> bool:
    return is_json(head) and bool(re.search(rb'"trace"\s*:\s*\[', head))


def _document(file: InputFile) -> Any:
    content = delimited.unpacked(file, LARGEST + 1)
    if len(content) > LARGEST:
        raise file.error(f"is larger than the limit of {LARGEST // 2**20} MiB for JSON. Save it as Parquet or CSV.")
    try:
        try:
            return json.loads(content)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return json.loads(b"[" + b",\n".join(line for line in content.splitlines() if line.strip()) + b"]")
    except json.JSONDecodeError as error:
        message = f"is damaged or incomplete JSON: {error.msg}. Copy or export it again."
        raise file.error(message, error.lineno, error.colno) from None
    except (ValueError, RecursionError):
        raise file.error("is not JSON in UTF-8, or is nested too deeply. Export it again.") from None


def as_table(file: InputFile) -> ConvertedFile:
    """From a list of records, a record on each line, or a mapping of columns."""
    match document := _document(file):
        case {"columns": [*names], "data": [*rows]} if all(isinstance(row, list) for row in rows):
            records = [dict(zip(map(str, names), row, strict=False)) for row in rows]
        case list() if all(isinstance(record, dict) for record in document):
            records = document
        case dict() if len(document) > 3 and all(isinstance(column, dict) for column in document.values()):
            labels = dict.fromkeys(label for column in document.values() for label in column)
            records = [{name: column.get(label) for name, column in document.items()} for label in labels]
        case _:
            raise file.error(_UNKNOWN, 1)
    if not 0 < len(names := list(dict.fromkeys(name for record in records for name in record))) <= 200:
        raise file.error(_UNKNOWN, 1)
    stream = io.BytesIO()
    pl.DataFrame([_column(name, [record.get(name) for record in records]) for name in names]).write_parquet(stream)
    return ConvertedFile(file.name, file.path, stream.getvalue())


def _column(name: str, cells: list[object]) -> pl.Series:
    """Mixed cells become text, so that the reader names those that it cannot read."""
    if set(map(type, cells)) <= {float, type(None)}:
        return pl.Series(name, cells, pl.Float64)
    return pl.Series(name, [None if cell is None else str(cell) for cell in cells], pl.String)


def read_trace(file: InputFile, floor: float, account: TableAccount) -> pl.DataFrame:
    """An entry's number is its row. The flag "stale" only says that a silence came before, so the position is used."""
    match trace := _document(file):
        case {"icao": str(icao), "timestamp": int(start) | float(start), "trace": [*entries]} if 0 < start < 4e9:
            kind = trace["t"] if isinstance(trace.get("t"), str) else None
        case _:
            raise file.error(_UNKNOWN, 1)
    account.rows, account.columns = len(entries), ["timestamp", "icao24", "callsign", "type", *ROWS.names()[4:7]]
    aircraft, callsign, rows = address(icao), None, []
    for number, entry in enumerate(entries, 1):
        cells = [*(entry if isinstance(entry, list) else ()), *[None] * 11]
        seconds, north, east = _number(cells[0], 1e7), _number(cells[1], 90), _number(cells[2], 180)
        altitude, flags, grounded = _number(cells[3], 1e6), int(_number(cells[6], 2**31) or 0), cells[3] == "ground"
        read = (north, east, altitude if not grounded else 0)
        failed = seconds is None or any(v is None and c is not None for v, c in zip(read, cells[1:4], strict=True))
        if flags & _GEOMETRIC or altitude is None:
            # It gives no level, but can show that the aircraft is far below the band.
            geometric = _number(cells[10], 1e6) if altitude is None else altitude
            altitude = geometric if geometric is not None and geometric + _GEOMETRIC_ERROR < floor else None
        if flags & _NEW_LEG:
            callsign = None
        if isinstance(cells[8], dict) and isinstance(flight := cells[8].get("flight"), str):
            callsign = flight.strip().upper() or callsign
        time, fault = None if seconds is None else start + seconds, _BAD_ENTRY if failed else None
        rows.append((aircraft, callsign, time, None, north, east, altitude, grounded, failed, number, file.name, fault))
    return pl.DataFrame(rows, ROWS, orient="row").with_columns(type=pl.lit(kind, pl.String))


def _number(cell: object, limit: float) -> float | None:
    return float(cell) if isinstance(cell, int | float) and abs(cell) <= limit else None
