"""Invented traffic for the benchmark: 3,000 aircraft aloft at all times, on 400 two-way routes over Europe."""

from pathlib import Path

import numpy as np
import polars as pl

ALOFT = 3000
STEP = 10  # seconds between positions
POSITIONS_AN_HOUR = ALOFT * 3600 // STEP
_FLIGHT = 5400  # seconds
_START = 1_717_200_000
_ROUTES = 400


def write_hour(hour: int, path: Path) -> None:
    """Each aircraft reports on its own clock, and climbs to its level and leaves it. The rows are shuffled."""
    fleet = np.random.default_rng(0)
    random = np.random.default_rng([1, hour])
    slot = np.tile(np.arange(ALOFT), 3600 // STEP)
    seconds = hour * 3600 + np.repeat(np.arange(0, 3600, STEP), ALOFT) + fleet.uniform(0, STEP, ALOFT)[slot]
    turn, aloft = np.divmod(seconds + fleet.uniform(0, _FLIGHT, ALOFT)[slot], _FLIGHT)
    flight = turn.astype(int) * ALOFT + slot

    def of_flight(values: np.ndarray) -> np.ndarray:
        return values[flight % len(values)]

    many = 100_003
    route, way = of_flight(fleet.integers(0, _ROUTES, many)), of_flight(fleet.choice([-1, 1], many))
    bearing = fleet.uniform(0, np.pi, _ROUTES)[route]
    along = way * (aloft - _FLIGHT / 2) / 3600 * of_flight(fleet.normal(460, 25, many))
    beside = of_flight(fleet.laplace(0, 0.1, many))
    latitude = fleet.normal(48, 3, _ROUTES)[route] + (along * np.cos(bearing) - beside * np.sin(bearing)) / 60
    east = (along * np.sin(bearing) + beside * np.cos(bearing)) / 60 / np.cos(np.radians(latitude))
    # On one route in five, each level is flown both ways, so that there are overtakings at adjacent levels too.
    odd = np.where(route % 5, way > 0, flight % 2)
    level = 30_000 + 1000 * (2 * of_flight(fleet.integers(0, 6, many)) + odd)
    below = np.maximum(2500 - np.minimum(aloft, _FLIGHT - aloft) * 15, 0)
    frame = pl.DataFrame(
        {
            "timestamp": (_START + seconds).round(2),
            "icao24": pl.Series([f"{0x300000 + n:06x}" for n in range(4 * ALOFT)]).gather(flight % (4 * ALOFT)),
            "callsign": pl.Series([f"INV{n}" for n in range(7001)]).gather(flight % 7001),
            "latitude": latitude.round(5),
            "longitude": (fleet.normal(8, 6, _ROUTES)[route] + east).round(5),
            "altitude": 25 * np.rint((level - below + random.normal(0, 15, len(slot))) / 25),
        }
    )
    frame[random.permutation(len(slot))].write_parquet(path, compression="lz4")
