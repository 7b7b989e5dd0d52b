"""An invented region of many FIRs, as a monitoring year's folder. Several benchmarks use it."""

import datetime
from pathlib import Path

import numpy as np
import polars as pl

from crmspec.forms.annual import annual_files
from crmspec.forms.catalogue import AIRWAYS, HEIGHT_DEVIATIONS, MONTHLY_MOVEMENTS, WAYPOINTS

YEAR, DAYS, STOPS = 2025, 31, 6
TYPES = ["A20N", "A321", "A332", "A359", "B38M", "B738", "B77W", "B789"]
_FIRST_DAY = int(datetime.datetime(YEAR, 12, 1, tzinfo=datetime.UTC).timestamp())


def network(fir: int) -> tuple[dict[str, tuple[float, float]], dict[str, list[str]]]:
    """Four parallel routes of six waypoints, a degree apart, and two routes that cross them all."""
    grid = [[f"P{fir:02}{'ABCDEF'[line]}{stop}" for stop in range(STOPS)] for line in range(STOPS)]
    north, east = -20 + 7 * (fir // 6), 7 * (fir % 6)
    positions = {
        name: (north + stop, east + line) for line, names in enumerate(grid) for stop, name in enumerate(names)
    }
    routes = {f"UN{fir}{line}": grid[line] for line in (0, 2, 3, 5)}
    routes |= {f"UX{fir}{stop}": [names[stop] for names in grid] for stop in (1, 4)}
    return {name: positions[name] for stops in routes.values() for name in stops}, routes


def traffic(fir: int, flights: int, rng: np.random.Generator) -> pl.DataFrame:
    """Form 4 for December, with a row for each waypoint. One row in a thousand has a mistyped one."""
    routes, stop, flight = network(fir)[1], np.arange(STOPS), np.arange(flights)
    route, back = rng.integers(len(routes), size=flights), rng.integers(2, size=flights)
    start = _FIRST_DAY + flight * (DAYS * 86_400 - 7200) // flights + rng.integers(3600, size=flights)
    leg = 59 / rng.normal(470, 25, flights) * 3600
    names = pl.Series([name for stops in routes.values() for name in stops] + ["OOPS"])
    fix = (route[:, None] * STOPS + np.where(back[:, None], STOPS - 1 - stop, stop)).ravel()
    when = pl.from_epoch(pl.Series((start[:, None] + leg[:, None] * stop).ravel().astype(np.int64)))
    return pl.DataFrame(
        {
            "Date": when.dt.date(),
            "Route": pl.Series(list(routes)).gather(route.repeat(STOPS)),
            "Callsign": f"Z{fir:02}" + pl.Series((flight % max(flights // DAYS, 1)).repeat(STOPS)).cast(pl.String),
            "Aircraft type": pl.Series(TYPES).gather(rng.integers(len(TYPES), size=flights).repeat(STOPS)),
            "Waypoint": names.gather(np.where(rng.random(len(fix)) < 1e-3, len(names) - 1, fix)),
            "Time at waypoint passing (UTC)": when.dt.strftime("%H:%M"),
            "Flight level": (300 + 20 * rng.integers(5, size=flights) + 10 * back).repeat(STOPS),
        }
    )


def deviations(fir: int, count: int, rng: np.random.Generator) -> list[dict]:
    routes = list(network(fir)[1].items())
    return [
        {
            "Reference": f"R{fir}-{number}",
            "Date": datetime.date(YEAR, 1, 1) + datetime.timedelta(days=int(rng.integers(365))),
            "Flight identification": f"ZZ{fir}X{number}",
            "Air route": (route := routes[rng.integers(len(routes))])[0],
            "Geographical location": route[1][rng.integers(STOPS)],
            "Assigned flight level": (level := 310 + 10 * int(rng.integers(8))),
            "Observed flight level": level + int(rng.choice([-20, -10, 10, 20, 5])),
            "Total time of deviation (s)": int(rng.integers(10, 600)),
            "Category": str(rng.choice(list("EEEEABDIJM"))),
        }
        for number in range(count)
    ]


def movements(flights: int) -> list[dict]:
    month, _, in_band, minutes, *_ = (field.heading for field in MONTHLY_MOVEMENTS.fields)
    return [{month: datetime.date(YEAR, number, 1), in_band: flights, minutes: 38} for number in range(1, 13)]


def write_region(
    folder: Path, firs: int = 30, flights: int = 1_000_000, reports: int = 2000, *, as_one: bool = False
) -> Path:
    """Returns the scenario. With `as_one`, the same files are those of a single location.

    The samples are CSV, because reading workbooks of this size would hide every other cost.
    """
    names = ["Region"] if as_one else [f"FIR {number + 1:02}" for number in range(firs)]
    files, networks = annual_files(names, YEAR, "An invented region"), [network(fir) for fir in range(firs)]
    files[f"network/{WAYPOINTS.file}"] = WAYPOINTS.workbook(
        {"Waypoint": name, "Latitude": str(north), "Longitude": str(east)}
        for positions, _ in networks
        for name, (north, east) in positions.items()
    )
    files[f"network/{AIRWAYS.file}"] = AIRWAYS.workbook(
        {"Route": route, "Sequence": number, "Waypoint": stop}
        for _, routes in networks
        for route, stops in routes.items()
        for number, stop in enumerate(stops, 1)
    )
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    for fir in range(firs):
        rng, sent = np.random.default_rng(fir), folder / "firs" / names[0 if as_one else fir]
        flown, reported = (total // firs + (fir < total % firs) for total in (flights, reports))
        traffic(fir, flown, rng).write_csv(sent / "traffic" / f"{fir}.csv")
        (sent / "deviations" / f"{fir}.xlsx").write_bytes(HEIGHT_DEVIATIONS.workbook(deviations(fir, reported, rng)))
        form = MONTHLY_MOVEMENTS.workbook(movements(flights if as_one else flown))
        (sent / "movements" / MONTHLY_MOVEMENTS.file).write_bytes(form)
    return folder / "scenario.yaml"
