"""An invented sky, whose true exposure is known by brute force. It shares no code with the product.

Each flight keeps one level and one ground speed along geodesics. The same flights can be written as a report at each
waypoint, as a row with entry and exit, or as tracks.
"""

import datetime
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
import polars as pl
from pyproj import Geod

EARTH = Geod(ellps="WGS84")
METRES_PER_NM = 1852
START = int(datetime.datetime(2025, 3, 1, tzinfo=datetime.UTC).timestamp())
DAY = 86_400


@dataclass(frozen=True)
class Flight:
    """`fixes` are the names of its waypoints in the order flown, `points` their latitudes and longitudes."""

    number: int
    route: str
    fixes: tuple[str, ...]
    points: tuple[tuple[float, float], ...]
    entry: float  # seconds from START
    speed: float  # kt
    level: int

    @property
    def callsign(self):
        return f"SKY{self.number}"

    @property
    def day(self):
        return int(self.entry // DAY)

    @cached_property
    def legs(self):
        """The first course of each leg in degrees, and its length in NM."""
        found = np.array([EARTH.inv(a[1], a[0], b[1], b[0])[::2] for a, b in pairwise(self.points)])
        return found[:, 0], found[:, 1] / METRES_PER_NM

    @cached_property
    def times(self):
        """At each waypoint."""
        return self.entry + np.concatenate(([0], np.cumsum(self.legs[1]))) / self.speed * 3600

    @property
    def hours(self):
        return (self.times[-1] - self.entry) / 3600

    def ticks(self, step):
        return np.arange(np.ceil(self.entry / step), np.floor(self.times[-1] / step) + 1) * step

    def at(self, seconds):
        """Latitudes and longitudes."""
        leg = np.clip(np.searchsorted(self.times, seconds, side="right") - 1, 0, len(self.points) - 2)
        starts, flown = np.array(self.points)[leg], (seconds - self.times[leg]) / 3600 * self.speed
        longitude, latitude, _ = EARTH.fwd(starts[:, 1], starts[:, 0], self.legs[0][leg], flown * METRES_PER_NM)
        return latitude, longitude


@dataclass(frozen=True)
class Sky:
    waypoints: dict[str, tuple[float, float]]
    routes: dict[str, tuple[str, ...]]
    flights: tuple[Flight, ...]

    @property
    def hours(self):
        return sum(flight.hours for flight in self.flights)

    def only(self, keep):
        return replace(self, flights=tuple(filter(keep, self.flights)))

    def write_airspace(self, folder):
        """Writes waypoints.csv, and returns the scenario's `airspace` section."""
        rows = [(name, *point) for name, point in self.waypoints.items()]
        pl.DataFrame(rows, ["name", "latitude", "longitude"], orient="row").write_csv(folder / "waypoints.csv")
        routes = ", ".join(f"{name}: {{waypoints: [{', '.join(fixes)}]}}" for name, fixes in self.routes.items())
        return f"airspace: {{waypoints: waypoints.csv, routes: {{{routes}}}}}\n"

    def reports(self, rounding=1):
        """A row at each waypoint. Times are to the nearest `rounding` seconds."""
        rows = [
            (flight.callsign, "B738", flight.route, fix, _clock(time, rounding), flight.level)
            for flight in self.flights
            for fix, time in zip(flight.fixes, flight.times, strict=True)
        ]
        return pl.DataFrame(rows, ["callsign", "type", "route", "waypoint", "time", "level"], orient="row")

    def entries_and_exits(self, rounding=1):
        def end(flight, index):
            return flight.fixes[index], _clock(flight.times[index], rounding), flight.level

        rows = [(flight.callsign, "B738", flight.route, *end(flight, 0), *end(flight, -1)) for flight in self.flights]
        ends = [f"{side}_{what}" for side in ("entry", "exit") for what in ("fix", "time", "level")]
        return pl.DataFrame(rows, ["callsign", "type", "route", *ends], orient="row")

    def tracks(self, step=30):
        def track(flight):
            seconds = flight.ticks(step)
            latitude, longitude = flight.at(seconds)
            columns = {"timestamp": START + seconds.astype(int), "icao24": f"{0xA00000 + flight.number:06x}"}
            columns |= {"callsign": flight.callsign, "latitude": latitude.round(6), "longitude": longitude.round(6)}
            return pl.DataFrame(columns | {"altitude": flight.level * 100})

        return pl.concat(map(track, self.flights))


def _clock(seconds, rounding):
    moment = datetime.datetime.fromtimestamp(START + round(seconds / rounding) * rounding, datetime.UTC)
    return moment.strftime("%Y-%m-%d %H:%M:%S")


# Two parallel routes from west to east, and one from south to north that crosses both at their middle waypoints.
WAYPOINTS = {
    **{name: (10.0, 16.0 + 4 * n) for n, name in enumerate(("AAAWW", "AAAMM", "AAAEE"))},
    **{name: (11.0, 16.0 + 4 * n) for n, name in enumerate(("BBBWW", "BBBMM", "BBBEE"))},
    "CCCSS": (7.0, 20.0),
    "CCCNN": (14.0, 20.0),
}
ROUTES = {
    "A1": ("AAAWW", "AAAMM", "AAAEE"),
    "B2": ("BBBWW", "BBBMM", "BBBEE"),
    "C3": ("CCCSS", "AAAMM", "BBBMM", "CCCNN"),
}


def invented_sky(seed, flights=600, days=2, *, waypoints=WAYPOINTS, routes=ROUTES, levels=range(330, 390, 10), **rules):
    """Flights at random times, each along a whole route.

    `semicircular` (the default) gives odd levels to one direction and even ones to the other. `speed` and `speed_sd`
    are in kt.
    """
    random, names = np.random.default_rng(seed), list(routes)

    def flight(number, entry):
        route, level = names[random.integers(len(names))], int(random.choice(levels))
        forward = level % 20 == 10 if rules.get("semicircular", True) else random.random() < 0.5
        fixes = routes[route] if forward else routes[route][::-1]
        speed = float(np.clip(random.normal(rules.get("speed", 470), rules.get("speed_sd", 20)), 250, 570))
        return Flight(number, route, fixes, tuple(waypoints[fix] for fix in fixes), entry, speed, level)

    entries = np.sort(random.uniform(0, days * DAY, flights))
    return Sky(waypoints, routes, tuple(flight(number, float(entry)) for number, entry in enumerate(entries)))
