"""The tables of encounters and of findings, for a spreadsheet."""

from collections.abc import Iterable
from pathlib import Path

import polars as pl

from crmspec.data.tables import csv_bytes
from crmspec.model.trajectories import SECOND

_TIME = pl.col("time").cast(pl.Datetime("ms")).dt.strftime("%Y-%m-%dT%H:%M:%S%.3fZ")


def write_encounters(encounters: Iterable[pl.DataFrame], path: Path) -> None:
    shown = {
        "time": _TIME,
        **{name: pl.col(name) for name in ("kind", "status", "icao24_a", "callsign_a", "icao24_b", "callsign_b")},
        **{name: pl.col(name).round(5) for name in ("latitude", "longitude")},
        **{f"{name} (ft)": pl.col(name).round().cast(pl.Int64) for name in ("altitude_a", "altitude_b")},
        **{f"{name} (kt)": pl.col(name).round(1) for name in ("speed_a", "speed_b")},
        "angle (deg)": pl.col("angle").round(2),
        "miss_distance (NM)": pl.col("miss_distance").round(5),
        "duration (s)": (pl.col("duration") / SECOND).round(1),
    }
    with path.open("wb") as stream:
        for number, frame in enumerate(encounters):
            content = csv_bytes(frame.select(**shown))
            stream.write(content.partition(b"\n")[2] if number else content)


def write_findings(findings: pl.DataFrame, path: Path) -> None:
    path.write_bytes(csv_bytes(findings.with_columns(_TIME)))
