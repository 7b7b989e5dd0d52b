"""From a file's rows to positions, with the rules that need only one row."""

from dataclasses import dataclass

import polars as pl

from crmspec.data.tables import ranges
from crmspec.data.tracks.altitude_units import IN_METRES, in_feet
from crmspec.data.tracks.reasons import MOST_LISTED, Reason
from crmspec.data.tracks.settings import TrackFile
from crmspec.data.tracks.sightings import HEARD, Sighting, once_a_minute
from crmspec.model.trajectories import SECOND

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


@dataclass(frozen=True)
class CheckedRows:
    """`heard` has the rows that are left out and still show an aircraft at a time. `unplaced` counts those that may be
    of traffic in the band, by what they lack of those two."""

    positions: pl.DataFrame
    heard: pl.DataFrame
    unplaced: dict[str, int]
    left_out: dict[str, int]
    findings: pl.DataFrame


def check_rows(frame: pl.DataFrame, source: TrackFile, floor: float) -> CheckedRows:
    """From `formats.rows.ROWS`. Rows under `floor` ft are left out."""
    if source.clock_offset:
        frame = frame.with_columns(pl.col("time", "fixed") - source.clock_offset)
    if source.in_metres:
        frame = in_feet(frame, pl.DataFrame(source.in_metres, IN_METRES, orient="row"))
    reason = frame.select(_reason(floor)).to_series()
    positions = frame.select(
        "icao24",
        "callsign",
        "latitude",
        "longitude",
        time=(pl.coalesce("fixed", "time") * SECOND).round().cast(pl.Int64),
        altitude=pl.col("altitude").round().cast(pl.Int32, strict=False),
    ).filter(reason.is_null())
    others = frame.with_columns(reason=reason).filter(reason.is_not_null())
    left_out = dict(others["reason"].value_counts().rows())
    return CheckedRows(positions, _heard(others), _unplaced(others), left_out, _findings(others))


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
        NO_ADDRESS: aloft.filter(~named, pl.col("latitude").is_not_null() | pl.col("failed")).height,
        NO_TIME: aloft.filter(named, pl.col("time").is_null()).height,
    }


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


def _findings(left_out: pl.DataFrame) -> pl.DataFrame:
    unreadable = left_out.filter(pl.col("row").is_not_null(), reason=Reason.UNREADABLE.value)
    listed = unreadable.unique(["file", "row"], keep="first", maintain_order=True).head(MOST_LISTED)
    findings = [
        (file, row, None, None, Reason.UNREADABLE.value, fault or _too_high(altitude))
        for file, row, fault, altitude in listed.select("file", "row", "fault", "altitude").rows()
    ]
    return pl.DataFrame(findings, FINDINGS, orient="row")


def _too_high(altitude: float | None) -> str:
    if altitude is None or altitude <= _HIGHEST:
        return "The address cannot be read. Write one such as 4ca1e5."
    return f"The altitude of {altitude:,.0f} ft is above {_HIGHEST:,} ft. Check `altitude_unit`."
