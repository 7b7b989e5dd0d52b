"""Time a plain pandas self-join on time, on the Swiss day that the `traffic` wheel holds.

This runs in the same environment as `tracks_traffic_baseline.py`, and writes the same JSON. It adds the encounters
that the samples show: the closest sample of a pair, with samples either side, at adjacent levels.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd


def close_moments(positions: pd.DataFrame) -> pd.DataFrame:
    """At any height: the levels are judged only at a pair's closest approach."""
    pairs = positions.merge(positions, on="timestamp")
    pairs = pairs[pairs.icao24_x < pairs.icao24_y]
    north, east = pairs.latitude_x - pairs.latitude_y, pairs.longitude_x - pairs.longitude_y
    pairs = pairs.assign(lateral=60 * np.hypot(north, east * np.cos(np.radians(pairs.latitude_x))))
    return pairs[pairs.lateral <= 5]


def encounters(close: pd.DataFrame) -> pd.DataFrame:
    pair = close.groupby(["icao24_x", "icao24_y"])
    inner = (close.timestamp > pair.timestamp.transform("min")) & (close.timestamp < pair.timestamp.transform("max"))
    closest = close[inner & (close.lateral == pair.lateral.transform("min"))]
    altitudes = closest[["altitude_x", "altitude_y"]]
    levels = altitudes.round(-3)
    at_levels = (((altitudes - levels).abs() <= 200) & (levels <= 41_000)).all(axis=1)
    return closest[at_levels & ((levels.altitude_x - levels.altitude_y).abs() == 1000)]


def main(out: Path, day: Path) -> None:
    times, with_reading = [], []
    for _ in range(5):
        opened = time.perf_counter()
        positions = pd.read_parquet(day, columns=["timestamp", "icao24", "latitude", "longitude", "altitude"])
        start = time.perf_counter()
        found = encounters(close := close_moments(positions))
        times.append(time.perf_counter() - start)
        with_reading.append(time.perf_counter() - opened)
    lists = {
        name: [[row.icao24_x, row.icao24_y, row.timestamp / 1000, row.lateral] for row in frame.itertuples()]
        for name, frame in (("moments", close), ("encounters", found))
    }
    out.write_text(json.dumps({"seconds": min(times), "from_file": min(with_reading), **lists}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
