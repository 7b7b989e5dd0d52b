"""From one file of the scenario, which may be an archive of many, to its rows."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import polars as pl

from crmspec.data.table_account import FileAccount, TableAccount
from crmspec.data.tables import Table, delimited, read_batches
from crmspec.data.tables.reader import BATCH_BYTES
from crmspec.data.tracks.formats import json_files, so6, turning_points
from crmspec.data.tracks.formats.rows import ROWS
from crmspec.data.tracks.formats.tabular import COLUMNS, holds_turning_points, table_rows
from crmspec.data.tracks.formats.times_of_day import Clock
from crmspec.data.tracks.namesakes import Outline
from crmspec.data.tracks.settings import UNDER_THE_BAND, TrackFile, TrackSettings
from crmspec.data.tracks.spool import ByAircraft
from crmspec.errors import InputError, Problem
from crmspec.inputs import InputFile
from crmspec.model.trajectories import SECOND
from crmspec.text import marked_encoding

_HEAD_BYTES = 2**14
_ROWS_A_BATCH = 200_000
_OTHER_ARCHIVES = {b"7z\xbc\xaf": "7z", b"Rar!": "RAR", b"\xfd7zX": "xz", b"BZh9": "bzip2", b"(\xb5/\xfd": "zstd"}
_FORMATS = (
    "Tracks can also be SO6, the flight points of EUROCONTROL's R&D archive, traces of readsb, JSON of the traffic "
    "library, or Flightradar24's CSV."
)


@dataclass
class TrackReader:
    """Once `batches` has ended, `types` has the aircraft types that the file itself gives, by address, and
    `turning_points` the number of its points between which positions were filled in. `outlines` are of its
    tables that hold one flight and no address."""

    source: TrackFile
    rules: TrackSettings
    types: dict[str, str] = field(default_factory=dict)
    turning_points: int = 0
    outlines: list[Outline] = field(default_factory=list)
    _traces: list[tuple[InputFile, str]] = field(default_factory=list)
    _segments: list[tuple[InputFile, str]] = field(default_factory=list)

    @property
    def account(self) -> FileAccount:
        return self.source.options.account(self.source.file, COLUMNS)

    def batches(self) -> Iterator[pl.DataFrame]:
        """Of `rows.ROWS`. Small files of an archive are joined."""
        held, count = list[pl.DataFrame](), 0
        for rows in self._rows():
            held.append(rows)
            if (count := count + rows.height) >= _ROWS_A_BATCH:
                yield pl.concat(held, rechunk=len(held) > 1)
                held, count = [], 0
        if held:
            yield pl.concat(held, rechunk=len(held) > 1)

    def tables(self, batch_bytes: int = BATCH_BYTES) -> Iterator[Table]:
        """Files in the formats that are no tables are set aside."""
        try:
            yield from read_batches([self.source.file], COLUMNS, self.source.options, batch_bytes, self._divert)
        except InputError as error:
            raise InputError(*map(_with_formats, error.problems)) from None

    def _rows(self) -> Iterator[pl.DataFrame]:
        points: dict[str, tuple[ByAircraft, TableAccount]] = {}
        clocks: dict[tuple[str, int], Clock] = {}
        for table in self.tables():
            clock = clocks.setdefault((table.name, table.source.header_row), Clock(self.source.date))
            rows = table_rows(table, self.source.altitude_unit, clock, self._name_flight)
            if holds_turning_points(table):
                points.setdefault(table.name, (ByAircraft(), table.source.account))[0].append(rows)
            else:
                yield rows
        for flights, account in points.values():
            yield from self._between(flights, account)
        for file, within in self._traces:
            floor = self.rules.lowest - UNDER_THE_BAND
            yield self._without_types(json_files.read_trace(file, floor, self.account.table(within)))
        for file, within in self._segments:
            flights, account = ByAircraft(), self.account.table(within)
            for rows in so6.read_so6(file, self.source.options.encoding, account):
                flights.append(self._without_types(rows))
            yield from self._between(flights, account)

    def _name_flight(self, flight: Outline) -> str:
        self.outlines.append(flight)
        return dict(self.source.aircraft_names).get(flight.name, flight.callsign or flight.name)

    def _divert(self, file: InputFile, within: str) -> InputFile | None:
        head = delimited.unpacked(file, _HEAD_BYTES)
        if kind := _OTHER_ARCHIVES.get(head[:4]) or ("tar" if head[257:262] == b"ustar" else None):
            raise file.error(f"is packed as {kind}, which is not read. Unpack it, or pack it as zip or gzip.")
        if head.startswith((b"PAR1", b"PK\x03\x04")):
            return file
        head = head.decode(marked_encoding(head[:400]) or "utf-8", errors="ignore").encode()
        if json_files.is_trace(head):
            self._traces.append((file, within))
        elif so6.is_so6(head):
            self._segments.append((file, within))
        else:
            return json_files.as_table(file) if json_files.is_json(head) else file
        return None

    def _without_types(self, rows: pl.DataFrame) -> pl.DataFrame:
        types = rows.select("icao24", pl.col("type").str.to_uppercase()).drop_nulls().unique(maintain_order=True)
        self.types.update(types.rows())
        return rows.drop("type")

    def _between(self, flights: ByAircraft, account: TableAccount) -> Iterator[pl.DataFrame]:
        step = min(turning_points.STEP, self.rules.max_gap / SECOND / 2)
        for unordered in flights:
            points = turning_points.in_order(unordered)
            self.turning_points += points.height
            if len(redated := points.filter("redated")["row"]):
                message = (
                    "A date is one day away from the rest of its flight, as happens at midnight, and is corrected."
                )
                account.note("date-at-midnight", message, "Check these rows.", redated, may_hide_risk=False)
            lost = pl.col("time").is_null() | pl.col("icao24").is_null()
            yield from turning_points.filled_in(points, step)
            # A point that cannot be placed takes a leg with it, so it counts for the positions of a mean one.
            duration = points.select((-pl.col("time").diff(-1)).filter("leads_on").mean()).item() or 0
            unplaced = (
                points.filter(lost)
                .unique("row", keep="first")
                .select(ROWS.names())
                .with_columns(row=pl.lit(None, pl.Int64))
            )
            yield from [unplaced] * (round(duration / step) if unplaced.height else 0)


def _with_formats(problem: Problem) -> Problem:
    if problem.message.startswith("has no column for") and "latitude" in problem.message.partition(".")[0]:
        return replace(problem, message=f"is in no known format: it {problem.message} {_FORMATS}")
    return problem
