"""Tables of positions: OpenSky's and radar's, Flightradar24's, and the flight points of EUROCONTROL's R&D archive."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import polars as pl

from crmspec.data.names import fold
from crmspec.data.tables import Column, Parsed, Table
from crmspec.data.tables.cells import is_unknown
from crmspec.data.tables.unread import note_bare_degrees, note_sides, note_zone_column
from crmspec.data.tracks.cleaning import DISTANCE_SLACK, FASTEST
from crmspec.data.tracks.formats.rows import address, as_rows, steps
from crmspec.data.tracks.formats.times_of_day import Clock
from crmspec.data.tracks.namesakes import Outline
from crmspec.data.tracks.settings import LONGEST_ABSENCE
from crmspec.model.trajectories import SECOND

ADDRESS = Column(
    "icao24",
    "icao address, icao24 address, aircraft address, target address, mode s, mode s address, mode s code, hex",
    required=True,
    vague="address, icao, track number, track id, flight id, ectrl id",
    unless="position",
)
COLUMNS = [
    Column(
        "timestamp",
        "time, datetime, date time, epoch, unix time, hora, heure, time over",
        required=True,
        vague="utc, time of day, tod, seconds, seconds of day, seconds since midnight, seconds after midnight, "
        "milliseconds, milliseconds since midnight, ms since midnight, time since midnight",
    ),
    Column("date", "fecha, data"),
    Column("position_time", "lastposupdate, time position, last position"),
    ADDRESS,
    Column("callsign", "acid, aircraft id, target identification, indicativo, indicatif", vague="flight"),
    Column("latitude", "lat, latitud", required=True, unless="position"),
    Column("longitude", "lon, long, lng, longitud", required=True, unless="position"),
    Column(
        "altitude",
        "baroaltitude, barometric altitude, pressure altitude, alt baro, altitud",
        required=True,
        unit="ft",
        vague="alt, flight level, fl, level, nivel, niveau",
    ),
    Column("onground", "is on ground"),
    Column("position", vague="position, lat lon"),
    Column("sequence", vague="sequence number"),
]
_LEVEL_HEADINGS = {fold(name) for name in ("flight level", "fl", "level", "nivel", "niveau")}
_TWO_NUMBERS = r"^[(\[]?\s*(-?[0-9]+(?:\.[0-9]*)?)\s*[,; ]\s*(-?[0-9]+(?:\.[0-9]*)?)\s*[)\]]?$"


def holds_turning_points(table: Table) -> bool:
    heading = table.heading("icao24")
    return heading is not None and heading.stem == fold("ectrl id")


def table_rows(
    table: Table, altitude_unit: str | None, clock: Clock, name_flight: Callable[[Outline], str]
) -> pl.DataFrame:
    if holds_turning_points(table):
        table = _day_first(table)
    note_zone_column(table)
    read = {
        "icao24": _addresses(table),
        **_coordinates(table),
        "altitude": _altitudes(table, altitude_unit),
    }
    frame = pl.DataFrame({name: parsed.values for name, parsed in read.items()})
    frame = frame.with_columns(callsign=_callsigns(table))
    if not table.has("icao24"):
        frame = frame.with_columns(icao24="callsign")
    time, fixed = clock.times(table, frame.select("icao24", "latitude", "longitude"))
    frame = frame.with_columns(
        time=time.values,
        fixed=fixed,
        grounded=_grounded(table, read["altitude"]),
        failed=read["latitude"].failed | read["longitude"].failed | read["altitude"].failed,
        row=table.rows,
        file=pl.lit(table.name),
    )
    if not table.has("icao24"):
        flight = _single_flight(frame)
        frame = frame.with_columns(
            icao24=pl.lit(name_flight(flight)) if flight else pl.col("callsign").str.to_lowercase()
        )
    if holds_turning_points(table):
        sequence = table.numbers("sequence").values.cast(pl.Int64, strict=False)
        frame = frame.with_columns(sequence=sequence, fixed=None, is_end=pl.lit(None, pl.Boolean))
    return as_rows(_with_faults(frame, {"time": time} | read))


def _day_first(table: Table) -> Table:
    """As the archive writes its dates, unless a spreadsheet has written them anew."""
    options = table.source.options
    if options.date_order or not table.sample("timestamp", 20).str.contains(r"^\d\d-\d\d-\d{4} ").any():
        return table
    return Table(replace(table.source, options=replace(options, date_order="dmy")), table.frame)


def _is_plain(cells: pl.Series, pattern: str) -> bool:
    """Whether they need no reading, as is usual in a long file."""
    distinct = cells.unique().drop_nulls()
    return (distinct.str.contains(pattern) & ~is_unknown(distinct)).all()


def _addresses(table: Table) -> Parsed:
    if _is_plain(cells := table.text("icao24"), "^[0-9a-f]{6}$"):
        heading = table.heading("icao24")
        title = heading.text if heading else "callsign"
        return Parsed(cells, pl.repeat(False, len(cells), eager=True), cells, table.rows, table.name, title, "")
    return table.parse("icao24", address, "an address. Keep that column as text in a spreadsheet", pl.String)


def _callsigns(table: Table) -> pl.Series:
    return cells if _is_plain(cells := table.text("callsign"), "^[A-Z0-9]{1,20}$") else table.codes("callsign")


def _coordinates(table: Table) -> dict[str, Parsed]:
    if table.has("latitude") and table.has("longitude"):
        note_sides(table)
        read = {"latitude": table.latitudes("latitude"), "longitude": table.longitudes("longitude")}
        for name, parsed in read.items():
            note_bare_degrees(table, name, parsed)
        return read
    cells, heading = table.known("position"), table.heading("position")
    assert heading
    numbers = cells.str.extract_groups(_TWO_NUMBERS).struct.unnest().cast(pl.Float64)
    on_earth = ((numbers["1"].abs() <= 90) & (numbers["2"].abs() <= 180)).fill_null(False)
    failed, expected = cells.is_not_null() & ~on_earth, 'a latitude and a longitude. Write one such as "47.45,8.56"'
    return {
        name: Parsed(values.set(failed, None), failed, cells, table.rows, table.name, heading.text, expected)
        for name, values in zip(("latitude", "longitude"), numbers, strict=True)
    }


def _single_flight(frame: pl.DataFrame) -> Outline | None:
    """None if the rows are of several flights. Those of one get one name, as its callsign may be late or change."""
    rows = frame.drop_nulls(["time", "latitude", "longitude"]).sort("time")
    too_fast = steps(rows) > np.diff(rows["time"].to_numpy()) * FASTEST / 3600 + DISTANCE_SLACK
    ends = rows.drop_nulls("callsign")["callsign"]
    # Two aircraft that fly at one time make every other step impossible. Flights that follow each other lie apart.
    one_flight = too_fast.sum() <= rows.height / 100 and ends.rle().len() <= 3 and not _has_long_break(rows)
    if rows.is_empty() or not (one_flight or ends.n_unique() <= 1):
        return None
    return Outline.of(ends.mode().sort()[0].lower() if len(ends) else "", rows)


def _has_long_break(rows: pl.DataFrame) -> bool:
    return bool((rows["time"].diff() * SECOND > LONGEST_ABSENCE).any())


def _grounded(table: Table, altitudes: Parsed) -> pl.Series:
    grounded = pl.repeat(None, len(table), dtype=pl.Boolean, eager=True)
    if table.has("onground"):
        grounded = table.parse("onground", lambda text: text.lower() in ("true", "1", "yes"), "", pl.Boolean).values
    if altitudes.failed.any():
        # Receivers that run readsb or dump1090 write this word for the altitude.
        return grounded.fill_null(False) | (table.codes("altitude") == "GROUND")
    return grounded


def _altitudes(table: Table, unit: str | None) -> Parsed:
    heading = table.heading("altitude")
    assert heading
    if unit is None and heading.unit is None and (heading.stem in _LEVEL_HEADINGS or fold(heading.note) == "fl"):
        return table.parse("altitude", _flight_level, "a flight level. Write one such as 350 or 349.75")
    return table.quantities("altitude", assume=unit or ("m" if heading.stem == "baroaltitude" else "ft"))


def _flight_level(text: str) -> float:
    """Feet. Radar gives levels in quarters."""
    level = float(re.sub(r"(?i)^FL?\s*", "", text).replace(",", "."))
    return level * 100 if level < 1000 else level


def _with_faults(frame: pl.DataFrame, read: dict[str, Parsed]) -> pl.DataFrame:
    """Says what is wrong with each row that has a cell which cannot be read, or no time or address."""
    faults = []
    for parsed in read.values():
        if parsed.failed.any():
            cell = pl.lit(parsed.cells).cast(pl.String).str.head(60)
            text = pl.concat_str(pl.lit(f'{parsed.heading}: "'), cell, pl.lit(f'" is not {parsed.expected}.'))
            faults.append(pl.when(parsed.failed).then(text))
    for name, parsed in read.items():
        if frame[name].has_nulls():
            faults.append(pl.when(pl.col(name).is_null()).then(pl.lit(f"{parsed.heading} has no value. Fill it in.")))
    return frame.with_columns(fault=pl.coalesce(faults)) if faults else frame
