"""A whole `run --no-pdf` on invented traffic, against a process that only reads the same CSV as text.

python benchmarks/traffic.py [--large]      # --large adds 50 million reports, and needs 2.5 GB of disk
"""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl
from measure import CRMSPEC, best_of, judge, run

# Six parallel routes and two that cross them all, with six waypoints each.
GRID = np.array([[f"P{route}{stop}XY" for stop in range(6)] for route in range(6)])
ROUTES = {f"UN{k}": stops for k, stops in enumerate(GRID)} | {"UX1": GRID[:, 1], "UX4": GRID[:, 4]}
FLIGHTS_A_DAY = 2000
TYPES = ["A20N", "A321", "A332", "A359", "B38M", "B738", "B77W", "B789"]
READ_AS_TEXT = "import sys, polars; polars.read_csv(sys.argv[1], infer_schema=False)"
SETTINGS = """
traffic:
  reports:
    sample: {table: reports.csv}
height_keeping: {pz_adjacent: 1.7e-8}
vertical:
  py_same: 0.106
  relative_speed: {across: 20 kt, vertical: 1.5 kt}
"""


def invent(flights: np.ndarray, rng: np.random.Generator) -> pl.DataFrame:
    """Callsigns return daily, a tenth of flights change level, and one report in a thousand has a mistyped fix."""
    size, stop = len(flights), np.arange(6)
    route, back = rng.integers(len(ROUTES), size=size), rng.integers(2, size=size)
    start = flights * 86_400 // FLIGHTS_A_DAY + rng.integers(3600, size=size)
    leg = np.where(route < 6, 119.4, 60) / rng.normal(470, 25, size) * 3600
    level = (300 + 20 * rng.integers(5, size=size) + 10 * back)[:, None] + 20 * (rng.random((size, 1)) < 0.1) * (
        stop > 2
    )
    names = pl.Series([name for stops in ROUTES.values() for name in stops] + ["OOPS"])
    fix = (route[:, None] * 6 + np.where(back[:, None], 5 - stop, stop)).ravel()
    return pl.DataFrame(
        {
            "callsign": "TST" + pl.Series((flights % FLIGHTS_A_DAY).repeat(6)).cast(pl.String),
            "type": pl.Series(TYPES).gather(rng.integers(len(TYPES), size=size).repeat(6)),
            "route": pl.Series(list(ROUTES)).gather(route.repeat(6)),
            "waypoint": names.gather(np.where(rng.random(len(fix)) < 1e-3, len(names) - 1, fix)),
            "time": (1_577_836_800 + start[:, None] + leg[:, None] * stop)
            .ravel()
            .astype("datetime64[s]")
            .astype("datetime64[ms]"),
            "level": level.ravel(),
        }
    )


def write_scenario(folder: Path, reports: int) -> Path:
    folder.mkdir()
    rng = np.random.default_rng(4)
    with (folder / "reports.csv").open("wb") as stream:
        for low in range(0, reports // 6, 100_000):
            table = invent(np.arange(low, min(low + 100_000, reports // 6)), rng)
            table.write_csv(stream, include_header=not low, datetime_format="%Y-%m-%dT%H:%M:%SZ")
    places = [f"{name},{10 - 2 * stop},{route - 30}" for (route, stop), name in np.ndenumerate(GRID)]
    (folder / "waypoints.csv").write_text("\n".join(["name,latitude,longitude", *places]))
    routes = "".join(f"\n    {name}: {{waypoints: [{', '.join(stops)}]}}" for name, stops in ROUTES.items())
    scenario = folder / "scenario.yaml"
    scenario.write_text(
        f"format: 1\ntitle: Invented traffic\nairspace:\n  waypoints: waypoints.csv\n  routes:{routes}{SETTINGS}"
    )
    return scenario


def commands(scenario: Path) -> list[list[object]]:
    assess = [*CRMSPEC, "run", scenario, "--no-pdf", "--out", scenario.parent / "out"]
    return [assess, [sys.executable, "-c", READ_AS_TEXT, scenario.with_name("reports.csv")]]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_true")
    large = parser.parse_args().large
    with tempfile.TemporaryDirectory() as scratch:
        costs = {}
        for reports in (500_000, 1_000_000, 5_000_000):
            ours, read = costs[reports] = best_of(3, *commands(write_scenario(Path(scratch, str(reports)), reports)))
            print(
                f"{reports:>10,} reports: {ours.seconds:.2f} s, {ours.megabytes:.0f} MB; reading {read.seconds:.2f} s"
            )
        held = [
            judge(
                f"{reports:,} reports, times the reading",
                costs[reports][0].seconds / costs[reports][1].seconds,
                at_most=most,
            )
            for reports, most in ((1_000_000, 8), (5_000_000, 6))
        ]
        five = costs[5_000_000][0].seconds
        held.append(judge("ten times the rows, times the time", five / costs[500_000][0].seconds, at_most=12))
        if large:
            fifty = run(commands(write_scenario(Path(scratch, "large"), 50_000_000))[0])
            print(f"50,000,000 reports: {fifty.seconds:.1f} s")
            held.append(judge("50 million reports, times 5 million", fifty.seconds / five, at_most=12))
            held.append(judge("50 million reports, GB", fifty.megabytes * 2**20 / 1e9, at_most=4))
    return 0 if all(held) else 1


if __name__ == "__main__":
    sys.exit(main())
