"""An invented sky over a whole network: shared and overlaid airways, unmarked intersections and direct flights."""

from itertools import pairwise

import numpy as np
import polars as pl

from tests.sky import truth
from tests.sky.sky import EARTH, Flight, Sky

_SIDE = 8
# Diagonals cross each other between waypoints.
_STEPS = ((0, 1), (1, 1), (1, 0), (1, -1))


def airway_sky(seed, flights, hours, *, routes=260, overlaid=40, direct=0.15):
    """Odd levels mostly fly a route in its order, and even ones against it. No two flights conflict at one level."""
    random = np.random.default_rng(seed)
    waypoints = {
        f"W{row}X{column}": (float(44 + 1.3 * row + north), float(5 + 1.9 * column + east))
        for row in range(_SIDE)
        for column in range(_SIDE)
        for north, east in [random.uniform(-0.3, 0.3, 2)]
    }
    corners, lines = list(waypoints), {}
    while len(lines) < routes:
        place, way, fixes = random.integers(_SIDE, size=2), random.integers(4), []
        while 0 <= min(place) <= max(place) < _SIDE and len(fixes) < 7:
            fixes.append(f"W{place[0]}X{place[1]}")
            place = place + _STEPS[np.clip(way + random.choice([-1, 0, 1], p=[0.15, 0.7, 0.15]), 0, 3)]
        if len(fixes) > 4:
            lines[f"UL{len(lines)}"] = tuple(fixes)
    for number in range(overlaid):
        points = _laid_over([waypoints[fix] for fix in lines[f"UL{number}"]], random)
        names = lines[f"UM{number}"] = tuple(f"M{number}X{k}" for k in range(len(points)))
        waypoints |= dict(zip(names, points, strict=True))
    weights = random.pareto(1.5, len(lines)) + 0.05

    def flight(number, entry):
        route = list(lines)[random.choice(len(lines), p=weights / weights.sum())]
        fixes, level = lines[route], int(random.choice([340, 350, 360, 370]))
        if random.random() < direct:
            route, fixes = "DCT", tuple(sorted(map(str, random.choice(corners, 2, replace=False))))
        fixes = fixes if bool(level % 20) == (random.random() < 0.85) else fixes[::-1]
        speed = float(np.clip(random.normal(470, 20), 400, 540))
        return Flight(number, route, fixes, tuple(map(waypoints.get, fixes)), float(entry), speed, level)

    entries = np.sort(random.uniform(0, hours * 3600, flights))
    sky = Sky(waypoints, lines, tuple(flight(number, entry) for number, entry in enumerate(entries)))
    in_conflict = {encounter.second for encounter in truth.encounters(sky, levels_apart=0)}
    return sky.only(lambda flight: flight.number not in in_conflict)


def _laid_over(points, random):
    """The same line through other waypoints, each a little off it, and with one more on every leg."""
    line = [points[0]]
    for start, end in pairwise(points):
        line += [EARTH.npts(start[1], start[0], end[1], end[0], 1)[0][::-1], end]
    return [tuple(map(float, point + random.uniform(-0.005, 0.005, 2))) for point in line]


def write_airways(sky, folder):
    """Writes airways.csv with the positions in it, and returns the scenario's `airspace` section."""
    rows = [(route, fix, *sky.waypoints[fix]) for route, fixes in sky.routes.items() for fix in fixes]
    pl.DataFrame(rows, ["route", "waypoint", "latitude", "longitude"], orient="row").write_csv(folder / "airways.csv")
    sky.write_airspace(folder)
    return "airspace: {waypoints: waypoints.csv, airways: airways.csv}\n"
