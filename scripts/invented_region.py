"""Fill in the blank forms for two years of an invented region. Nothing in it is real.

python scripts/invented_region.py [DIR]      # by default scenarios/invented-region
"""

import calendar
import datetime
import itertools
import math
import random
import sys
from pathlib import Path

from crmspec.forms.annual import annual_files
from crmspec.forms.catalogue import AIRWAYS, FOR_STATES, MONTHLY_MOVEMENTS, WAYPOINTS

# Two routes run south through three FIRs, and a third crosses both in the middle one. Degrees north and east.
WEST = ["ALBAN", "ALDEK", "BIRAN", "BIKOS", "CEDAN", "CELIM", "CESUD"]
EAST = ["ALNOR", "ALTUK", "BIREB", "BIMAX", "CEDEB", "CENUR", "CETOP"]
POSITIONS = {
    **{name: (12 - 4 * stop, -30) for stop, name in enumerate(WEST)},
    **{name: (12 - 4 * stop, -26) for stop, name in enumerate(EAST)},
    "BIWES": (0, -34),
    "BIEST": (0, -22),
}
ROUTES = {"UZ901": WEST, "UZ902": EAST, "UZ950": ["BIWES", "BIKOS", "BIMAX", "BIEST"]}
FIRS = {
    "Alder": {"UZ901": WEST[:3], "UZ902": EAST[:3]},
    "Birch": {"UZ901": WEST[2:5], "UZ902": EAST[2:5], "UZ950": ROUTES["UZ950"]},
    "Cedar": {"UZ901": WEST[4:], "UZ902": EAST[4:]},
}
FLIGHTS_A_DAY = {"UZ901": 22, "UZ902": 14, "UZ950": 8}
SPEEDS = {"A332": 470, "A359": 485, "B738": 450, "B77W": 490, "B789": 488, "A21N": 450}
GROWTH = {2024: 1.0, 2025: 1.08}
# Cedar had no deviation in the first year, and sends nothing in the second.
DEVIATIONS = {2024: {"Alder": 7, "Birch": 11, "Cedar": 0}, 2025: {"Alder": 5, "Birch": 8}}
SAMPLE_DAYS = 7


def distance(one: str, other: str) -> float:
    (north, east), (other_north, other_east) = POSITIONS[one], POSITIONS[other]
    return 60 * math.hypot(north - other_north, east - other_east)


def traffic(fir: str, year: int, rng: random.Random) -> tuple[list[dict], float]:
    """The rows of Form 4, and the mean minutes of a flight."""
    rows, minutes = [], []
    for day, (route, stops) in itertools.product(range(SAMPLE_DAYS), FIRS[fir].items()):
        for _ in range(round(FLIGHTS_A_DAY[route] * GROWTH[year])):
            back, kind = rng.random() < 0.5, rng.choice(list(SPEEDS))
            way, speed = stops[::-1] if back else stops, rng.gauss(SPEEDS[kind], 12)
            level = 320 + 20 * rng.randrange(4) + 10 * (back != (route == "UZ950"))
            start = datetime.datetime(year, 12, 1 + day) + datetime.timedelta(minutes=rng.randrange(1440))
            flown = [60 * distance(way[0], stop) / speed for stop in way]
            minutes.append(flown[-1])
            flight = {"Route": route, "Callsign": f"ZZZ{len(minutes)}", "Aircraft type": kind, "Flight level": level}
            for stop, after in zip(way, flown, strict=True):
                when = start + datetime.timedelta(minutes=round(after))
                time = (when.hour * 60 + when.minute) / 1440
                rows.append(flight | {"Date": when.date(), "Waypoint": stop, "Time at waypoint passing (UTC)": time})
    if fir == "Birch":
        # Typing errors, so that there is something to send back.
        for row in rng.sample([row for row in rows if row["Waypoint"] == "BIKOS"], 3):
            row["Waypoint"] = "BIKSO"
    return rows, sum(minutes) / len(minutes)


def movements(fir: str, year: int, minutes: float, rng: random.Random) -> list[dict]:
    month, total, in_band, level, climbing, _ = (field.heading for field in MONTHLY_MOVEMENTS.fields)
    daily, rows = sum(FLIGHTS_A_DAY[route] for route in FIRS[fir]) * GROWTH[year], []
    for number in range(1, 13):
        count = round(daily * calendar.monthrange(year, number)[1] * rng.uniform(0.93, 1.07))
        figures = {total: round(count * 1.2), in_band: count, level: round(minutes) - 2, climbing: 2}
        rows.append({month: datetime.date(year, number, 1)} | figures)
    return rows


def deviations(fir: str, year: int, rng: random.Random) -> list[dict]:
    """Most are coordination errors, where flights come in from the next FIR."""
    rows = []
    for number, day in enumerate(sorted(rng.sample(range(365), DEVIATIONS[year][fir])), 1):
        route, category = rng.choice(["UZ901", "UZ901", "UZ902"]), rng.choice("EEEEEBDJ")
        level, units = 330 + 10 * rng.randrange(6), {}
        if category == "E":
            units = {"Transferring unit": "Alder" if fir == "Birch" else "Birch", "Accepting unit": fir}
        rows.append(
            {
                "Reference": f"{fir[0]}{year % 100}-{number:02}",
                "Date": datetime.date(year, 1, 1) + datetime.timedelta(days=day),
                "Time (UTC)": rng.randrange(1440) / 1440,
                "Flight identification": f"ZZZ{rng.randrange(1000, 9999)}",
                "Aircraft type and series": rng.choice(list(SPEEDS)),
                "Air route": route,
                "Geographical location": FIRS[fir][route][(0 if fir == "Birch" else -1) if units else 1],
                "Assigned flight level": level,
                "Observed flight level": level + rng.choice([-10, 10]),
                "Total time of deviation (s)": rng.choice([30, 60, 90, 120, 240] if units else [20, 40]),
                "Category": category,
                "Description of incident": "Invented.",
                **units,
            }
        )
    return rows or [{"Reference": "NIL"}]


def aip(degrees: int, digits: int, signs: str) -> str:
    return f"{abs(degrees):0{digits}}0000{signs[degrees < 0]}"


def year_files(year: int) -> dict[str, bytes]:
    files = annual_files(list(FIRS), year, f"An invented region in {year}")
    files = {name: content for name, content in files.items() if not name.startswith("blank-forms/")}
    files[f"network/{WAYPOINTS.file}"] = WAYPOINTS.workbook(
        {"Waypoint": name, "Latitude": aip(north, 2, "NS"), "Longitude": aip(east, 3, "EW")}
        for name, (north, east) in POSITIONS.items()
    )
    files[f"network/{AIRWAYS.file}"] = AIRWAYS.workbook(
        {"Route": route, "Sequence": number, "Waypoint": stop}
        for route, stops in ROUTES.items()
        for number, stop in enumerate(stops, 1)
    )
    for fir in DEVIATIONS[year]:
        rng = random.Random(f"{fir} {year}")
        sample, minutes = traffic(fir, year, rng)
        sent = {"traffic": sample, "movements": movements(fir, year, minutes, rng)}
        for folder, rows in (sent | {"deviations": deviations(fir, year, rng)}).items():
            del files[f"firs/{fir}/{folder}/.gitkeep"]
            files[f"firs/{fir}/{folder}/{FOR_STATES[folder].file}"] = FOR_STATES[folder].workbook(rows)
    return files


def main(folder: Path) -> None:
    for year in GROWTH:
        for name, content in year_files(year).items():
            path = folder / str(year) / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent.parent / "scenarios" / "invented-region")
