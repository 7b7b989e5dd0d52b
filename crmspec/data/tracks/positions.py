"""From a table's rows to positions, with the rules that need only one row."""

import re
from dataclasses import dataclass

import polars as pl

from crmspec.data.names import fold
from crmspec.data.tables import Column, Parsed, Table, ranges
from crmspec.data.tracks.altitude_units import IN_METRES, in_feet
from crmspec.data.tracks.reasons import MOST_LISTED, Reason
from crmspec.data.tracks.settings import TrackFile
from crmspec.data.tracks.sightings import HEARD, Sighting, once_a_minute
from crmspec.model.trajectories import SECOND

ADDRESS = Column(
    "icao24",
    "icao address, icao24 address, aircraft address, target address, mode s, mode s address, mode s code, hex",
    required=True,
    vague="address, icao, track number, track id, flight id",
)
COLUMNS = [
    Column("timestamp", "time, datetime, date time, utc, epoch, unix time, hora, heure", required=True),
    Column("date", "fecha, data"),
    Column("position_time", "lastposupdate, time position"),
    ADDRESS,
    Column("callsign", "acid, aircraft id, target identification, indicativo, indicatif", vague="flight"),
    Column("latitude", "lat, latitud", required=True),
    Column("longitude", "lon, long, lng, longitud", required=True),
    Column(
        "altitude",
        "baroaltitude, barometric altitude, pressure altitude, alt baro, altitud",
        required=True,
        unit="ft",
        vague="alt, flight level, fl, level, nivel, niveau",
    ),
    Column("onground", "is on ground"),
]
POSITIONS = pl.Schema(
    {"icao24": pl.String, "callsign": pl.String, "latitude": pl.Float64, "longitude": pl.Float64}
    | {"time": pl.Int64, "altitude": pl.Int32}
)
FINDINGS = pl.Schema(
    {"file": pl.String, "row": pl.Int64, "icao24": pl.String, "time": pl.Int64, "rule": pl.String, "detail": pl.String}
)

NO_ADDRESS, NO_TIME = "address", "time"

_SIGHTINGS = {
    Reason.ON_GROUND.value: Sighting.ON_GROUND.value,
    Reason.LOW.value: Sighting.LOW.value,
    Reason.NO_POSITION.value: Sighting.NO_POSITION.value,
    Reason.UNREADABLE.value: Sighting.REJECTED.value,
    Reason.STALE.value: Sighting.STALE.value,
}
_HIGHEST = ranges.LEVEL.high
# Seconds. OpenSky repeats the last known position for minutes after it has lost an aircraft.
_OLDEST_POSITION = 15
_LEVEL_HEADINGS = {fold(name) for name in ("flight level", "fl", "level", "nivel", "niveau")}


@dataclass(frozen=True)
class CheckedRows:
    """`heard` has the rows that are left out and still show an aircraft at a time. `unplaced` counts those that may be
    of traffic in the band, by what they lack of those two."""

    positions: pl.DataFrame
    heard: pl.DataFrame
    unplaced: dict[str, int]
    left_out: dict[str, int]
    findings: pl.DataFrame


def address(text: str) -> str | None:
    """One spelling for an address. A spreadsheet drops leading zeros, which can be put back, and reads 4ca1e5 as text
    but 4001e5 as 4.00E+08, which cannot."""
    text = text.lower().strip("'").removeprefix("0x").removesuffix(".0")
    if re.fullmatch(r"[0-9a-f]{1,6}", text):
        return text.zfill(6)
    return None if re.fullmatch(r"[0-9]([.,][0-9]+)?e[-+][0-9]+|[0-9][.,][0-9]+e[0-9]+|inf|", text) else text


def read_positions(table: Table, source: TrackFile, floor: float) -> CheckedRows:
    """Rows under `floor` ft are left out."""
    read = {
        "time": table.timestamps("timestamp", table.dates("date").values if table.has("date") else None)[0],
        "icao24": table.parse("icao24", address, "an address. Keep that column as text in a spreadsheet", pl.String),
        "latitude": table.latitudes("latitude"),
        "longitude": table.longitudes("longitude"),
        "altitude": _altitudes(table, source.altitude_unit),
    }
    grounded = table.parse("onground", lambda text: text.lower() in ("true", "1", "yes"), "", pl.Boolean).values
    if read["altitude"].failed.any():
        # Receivers that run readsb or dump1090 write this word for the altitude.
        grounded = grounded.fill_null(False) | (table.codes("altitude") == "GROUND")
    frame = pl.DataFrame({name: parsed.values for name, parsed in read.items()}).with_columns(
        callsign=table.codes("callsign"),
        fixed=table.timestamps("position_time")[0].values if table.has("position_time") else pl.col("time"),
        grounded=grounded,
        failed=read["latitude"].failed | read["longitude"].failed | read["altitude"].failed,
    )
    if source.clock_offset:
        frame = frame.with_columns(pl.col("time", "fixed") - source.clock_offset)
    if source.in_metres:
        frame = in_feet(frame, pl.DataFrame(source.in_metres, IN_METRES, orient="row"))
    reason = frame.select(_reason(floor)).to_series()
    positions = frame.filter(reason.is_null()).select(
        "icao24",
        "callsign",
        "latitude",
        "longitude",
        time=(pl.coalesce("fixed", "time") * SECOND).round().cast(pl.Int64),
        altitude=pl.col("altitude").round().cast(pl.Int32),
    )
    unreadable = (reason == Reason.UNREADABLE.value).arg_true().head(MOST_LISTED)
    findings = [(None, table.rows[at], None, None, Reason.UNREADABLE.value, _fault(read, at)) for at in unreadable]
    left_out = dict(reason.drop_nulls().value_counts().rows())
    others = frame.with_columns(reason=reason).filter(reason.is_not_null())
    return CheckedRows(
        positions, _heard(others), _unplaced(others), left_out, pl.DataFrame(findings, FINDINGS, orient="row")
    )


def _heard(left_out: pl.DataFrame) -> pl.DataFrame:
    placed = (pl.col("latitude") != 0) | (pl.col("longitude") != 0)
    heard = left_out.drop_nulls(["icao24", "time"]).select(
        "icao24",
        (pl.col("time") * SECOND).round(),
        pl.col("reason").cast(pl.String).replace_strict(_SIGHTINGS).alias("kind"),
        *(pl.when(placed).then(name) for name in ("latitude", "longitude")),
        pl.when(pl.col("altitude") <= _HIGHEST).then(pl.col("altitude").round()),
    )
    return once_a_minute(heard.cast(HEARD))


def _unplaced(left_out: pl.DataFrame) -> dict[str, int]:
    aloft = left_out.filter(~pl.col("reason").is_in([Reason.ON_GROUND.value, Reason.LOW.value]))
    named = pl.col("icao24").is_not_null()
    return {
        NO_ADDRESS: aloft.filter(~named, pl.col("latitude").is_not_null()).height,
        NO_TIME: aloft.filter(named, pl.col("time").is_null()).height,
    }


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


def _reason(floor: float) -> pl.Expr:
    latitude, longitude, altitude = pl.col("latitude"), pl.col("longitude"), pl.col("altitude")
    empty = latitude.is_null() | longitude.is_null() | altitude.is_null() | ((latitude == 0) & (longitude == 0))
    age = pl.col("time") - pl.col("fixed")
    faulty = pl.col("failed") | pl.col("time").is_null() | pl.col("icao24").is_null() | (altitude > _HIGHEST)
    rules = {
        Reason.ON_GROUND: pl.col("grounded"),
        Reason.LOW: altitude < floor,
        Reason.NO_POSITION: empty & ~pl.col("failed"),
        Reason.UNREADABLE: faulty,
        Reason.STALE: age.abs() > _OLDEST_POSITION,
    }
    kind = pl.Enum([reason.value for reason in rules])
    return pl.coalesce(pl.when(fits).then(pl.lit(reason.value, kind)) for reason, fits in rules.items())


def _fault(read: dict[str, Parsed], at: int) -> str:
    for parsed in read.values():
        if parsed.failed[at]:
            return f'{parsed.heading}: "{str(parsed.cells[at])[:60]}" is not {parsed.expected}.'
    for parsed in read.values():
        if parsed.values[at] is None:
            return f"{parsed.heading} has no value. Fill it in."
    altitude = read["altitude"]
    return f"{altitude.heading}: {altitude.values[at]:,.0f} ft is above {_HIGHEST:,} ft. Check `altitude_unit`."
