"""The table reader against a bare polars read of the same CSV as text, each as a whole process."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl
from measure import best_of, judge

ROWS = 1_000_000
BARE = "import sys, polars; polars.read_csv(sys.argv[1], infer_schema=False)"
READER = """
import pathlib, sys
from crmspec.data.tables import Column, read_batches
from crmspec.inputs import InputFile
columns = [Column(name) for name in ("callsign", "waypoint", "date", "time", "level")]
for table in read_batches([InputFile("sample", pathlib.Path(sys.argv[1]))], columns):
    table.timestamps("time", table.dates("date").checked())[0].checked()
    table.levels("level").checked()
    table.codes("waypoint")
"""


def invented_reports(rows):
    random = np.random.default_rng(1)
    return pl.DataFrame(
        {
            "callsign": random.integers(0, 9000, rows),
            "waypoint": random.integers(0, 200, rows),
            "time": random.integers(0, 31 * 86_400, rows) + 1_733_011_200,
            "level": random.integers(29, 42, rows) * 10,
        }
    ).with_columns(
        callsign=pl.format("TST{}", "callsign"), waypoint=pl.format("FIX{}", "waypoint"), time=pl.from_epoch("time")
    )


def main():
    reports, time = invented_reports(ROWS), pl.col("time").dt
    forms = {
        "ISO timestamps": reports.with_columns(time.strftime("%Y-%m-%dT%H:%M:%SZ")),
        "day-first timestamps": reports.with_columns(time.strftime("%d/%m/%Y %H:%M:%S")),
        "a date and a time": reports.with_columns(time.strftime("%H:%M:%S"), date=time.strftime("%d/%m/%Y")),
    }
    verdicts = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "reports.csv")
        for name, frame in forms.items():
            frame.write_csv(path)
            bare, reader = best_of(3, [sys.executable, "-c", BARE, path], [sys.executable, "-c", READER, path])
            verdicts.append(
                judge(f"{ROWS:,} rows with {name}, over a bare read", reader.seconds / bare.seconds, at_most=4)
            )
    return all(verdicts)


if __name__ == "__main__":
    sys.exit(not main())
