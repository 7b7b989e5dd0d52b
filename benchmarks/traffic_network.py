"""A whole `run --no-pdf` on a month of invented flights over 400 airways, against a process that only reads the CSV.

python benchmarks/traffic_network.py [--large]      # --large adds ten times the flights, in ten times the days
"""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl
from measure import best_of, judge, run
from pyproj import Geod
from traffic import SETTINGS, TYPES, commands

SIDE, AIRWAYS, FLIGHTS, FLIGHTS_A_DAY = 33, 400, 100_000, 3333
EARTH = Geod(ellps="WGS84")
# Diagonals cross each other between waypoints.
STEPS = np.array([(0, 1), (1, 1), (1, 0), (1, -1)])


def invent_network(rng: np.random.Generator) -> tuple[np.ndarray, list[np.ndarray]]:
    """1,089 waypoints about 70 NM apart, and airways of 4 to 14 of them."""
    cells = np.indices((SIDE, SIDE)).reshape(2, -1).T
    points = (cells + rng.uniform(-0.3, 0.3, cells.shape)) * 1.2 + (-10, 90)
    airways: list[np.ndarray] = []
    while len(airways) < AIRWAYS:
        turns = rng.choice([-1, 0, 1], rng.integers(4, 15), p=[0.15, 0.7, 0.15])
        places = rng.integers(SIDE, size=2) + STEPS[np.clip(rng.integers(4) + turns, 0, 3)].cumsum(axis=0)
        if places.min() >= 0 and places.max() < SIDE:
            airways.append(places @ (SIDE, 1))
    return points, airways


def miles(points: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    return EARTH.inv(*points[start].T[::-1], *points[end].T[::-1])[2] / 1852


def write_scenario(folder: Path, flights: int, *, direct: bool) -> Path:
    """On airways, a row for each report. Direct, a row for each flight, between any two waypoints."""
    folder.mkdir()
    rng = np.random.default_rng(15)
    points, airways = invent_network(rng)
    names = pl.Series([f"P{number:04}" for number in range(len(points))])
    pl.DataFrame({"name": names, "latitude": points[:, 0], "longitude": points[:, 1]}).write_csv(folder / "points.csv")
    stops, sizes = np.concatenate(airways), np.array([len(airway) for airway in airways])
    routes = pl.Series([f"UL{number}" for number in range(AIRWAYS)])
    table = {"route": routes.gather(np.arange(AIRWAYS).repeat(sizes)), "waypoint": names.gather(stops)}
    pl.DataFrame(table).write_csv(folder / "airways.csv")
    number, back = np.arange(flights), rng.integers(2, size=flights)
    entry = 1_735_689_600 + number * 86_400 // FLIGHTS_A_DAY + rng.integers(3600, size=flights)
    pace, level = 3600 / rng.normal(470, 25, flights), 290 + 20 * rng.integers(6, size=flights) + 10 * back
    rows = pl.DataFrame({"callsign": "TST" + pl.Series(number % FLIGHTS_A_DAY).cast(pl.String)})
    rows = rows.with_columns(type=pl.Series(TYPES).gather(rng.integers(len(TYPES), size=flights)))
    if direct:
        start = rng.integers(len(points), size=flights)
        end = (start + rng.integers(1, len(points), size=flights)) % len(points)
        rows = rows.with_columns(
            route=pl.lit("DCT"),
            entry_fix=names.gather(start),
            entry_time=clock(entry),
            entry_level=level,
            exit_fix=names.gather(end),
            exit_time=clock(entry + miles(points, start, end) * pace),
        )
    else:
        popularity = rng.pareto(2, AIRWAYS) + 0.1
        airway = rng.choice(AIRWAYS, flights, p=popularity / popularity.sum())
        flight, first = number.repeat(sizes[airway]), (np.cumsum(sizes) - sizes)[airway]
        step = np.arange(len(flight)) - (np.cumsum(sizes[airway]) - sizes[airway])[flight]
        at = first[flight] + np.where(back[flight], sizes[airway][flight] - 1 - step, step)
        along = np.append(0, miles(points, stops[:-1], stops[1:]).cumsum())[at]
        flown = np.abs(along - along[step == 0][flight])
        rows = rows[flight].with_columns(
            route=routes.gather(airway[flight]),
            waypoint=names.gather(stops[at]),
            time=clock(entry[flight] + flown * pace[flight]),
            level=level[flight],
        )
    rows.write_csv(folder / "reports.csv", datetime_format="%Y-%m-%dT%H:%M:%SZ")
    scenario = folder / "scenario.yaml"
    scenario.write_text(f"format: 1\nairspace: {{waypoints: points.csv, airways: airways.csv}}{SETTINGS}")
    return scenario


def clock(seconds: np.ndarray) -> pl.Series:
    return pl.from_epoch(pl.Series(seconds.astype(np.int64)))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_true")
    large, held = parser.parse_args().large, []
    with tempfile.TemporaryDirectory() as scratch:
        for kind, most in (("on airways", 10), ("direct", 20)):
            ours, read = best_of(3, *commands(write_scenario(Path(scratch, kind), FLIGHTS, direct=kind == "direct")))
            print(f"Flights {kind}: {ours.seconds:.2f} s, {ours.megabytes:.0f} MB; reading {read.seconds:.2f} s")
            held.append(judge(f"flights {kind}, times the reading", ours.seconds / read.seconds, at_most=most))
            if large:
                scenario = write_scenario(Path(scratch, f"more {kind}"), 10 * FLIGHTS, direct=kind == "direct")
                more = run(commands(scenario)[0])
                held.append(
                    judge(f"ten times the flights {kind}, times the time", more.seconds / ours.seconds, at_most=12)
                )
                held.append(judge(f"ten times the flights {kind}, GB", more.megabytes * 2**20 / 1e9, at_most=4))
    return 0 if all(held) else 1


if __name__ == "__main__":
    sys.exit(main())
