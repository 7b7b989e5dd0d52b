"""An invented airspace for the traffic tests, and short ways to write samples for it."""

import datetime
import tempfile
from pathlib import Path

from crmspec.data.aircraft_types import aircraft_types
from crmspec.data.airways import Stop
from crmspec.data.tables import TableOptions
from crmspec.data.traffic.exposure import count_exposure
from crmspec.data.traffic.routes import ListedRoute, build_network
from crmspec.data.traffic.sample import read_sample
from crmspec.data.traffic.settings import CleaningSettings, CountingSettings, SampleSource
from crmspec.data.waypoints import read_waypoints
from crmspec.inputs import InputFile

# A1 and A2 run south, a degree apart, with about 179 NM between waypoints. X9 crosses A1 at CARGO.
PLACES = {
    **{name: (10 - 3 * k, -30) for k, name in enumerate(["ALPHA", "BRAVO", "CARGO", "DELTA"])},
    **{name: (10 - 3 * k, -29) for k, name in enumerate(["ECHOS", "FOXES", "GOLFS", "HOTEL"])},
    "WESTY": (3, -33),
    "EASTY": (5, -27),
    "GVAC": (16.7, -22.9),
}
ROUTES = {
    "A1": ("ALPHA", "BRAVO", "CARGO", "DELTA"),
    "A2": ("ECHOS", "FOXES", "GOLFS", "HOTEL"),
    "X9": ("WESTY", "CARGO", "EASTY"),
}
LONG = "callsign,type,route,waypoint,time,level"
WIDE = "date,callsign,type,route,entry fix,entry time,entry level,exit fix,exit time,exit level"
MIDNIGHT = datetime.datetime(2024, 12, 31)


def network(routes=ROUTES, places=PLACES, **allocations):
    listed = [
        ListedRoute(name, tuple(Stop(stop, None) for stop in stops), None, *allocations.get(name, ()))
        for name, stops in routes.items()
    ]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "waypoints.csv")
        path.write_text("\n".join(["name,lat,lon", *(f"{name},{a},{b}" for name, (a, b) in places.items())]))
        return build_network(listed, read_waypoints([InputFile(path.name, path)], TableOptions()))


def at(minutes):
    return (MIDNIGHT + datetime.timedelta(minutes=minutes)).isoformat()


def flight(callsign, level=350, route="A1", kind="B738", **minutes):
    """Rows of the long layout, from waypoint=minutes or waypoint=(minutes, level)."""
    stops = {name: value if isinstance(value, tuple) else (value, level) for name, value in minutes.items()}
    return [f"{callsign},{kind},{route},{name},{at(time)},{stop_level}" for name, (time, stop_level) in stops.items()]


def southbound(callsign, start=0, level=350, **more):
    return flight(callsign, level, ALPHA=start, BRAVO=start + 23, CARGO=start + 46, DELTA=start + 69, **more)


def read(folder, *files, net=None, **rules):
    """A sample with one source for each list of lines."""
    sources = []
    for number, lines in enumerate(files):
        path = folder / f"state{number}.csv"
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        sources.append(SampleSource(path.stem, (InputFile(path.name, path),), TableOptions()))
    return read_sample(sources, net or network(), CleaningSettings(**rules), aircraft_types())


def passings(sample, **rules):
    exposure = count_exposure(sample, CountingSettings(**rules))
    return exposure.total("same by link"), exposure.total("opposite by link")


def found(sample):
    return sample.findings.table().select("row", "rule", "status").rows()


def paths(sample):
    """Each flight as (waypoint, minutes from MIDNIGHT) in the order flown, earliest flight first."""
    origin = (MIDNIGHT - datetime.datetime(2020, 1, 1)).total_seconds()
    links, names, flights = sample.network.links, sample.network.names, []
    for first, count in zip(sample.flights["first"], sample.flights["count"], strict=True):
        link, time = (sample.points[column][first : first + count] for column in ("link", "time"))
        stops = [
            names[links.start[link_index] if link_index >= 0 else links.end[link[k - 1]]]
            for k, link_index in enumerate(link)
        ]
        flights.append([(name, round((when - origin) / 60)) for name, when in zip(stops, time.tolist(), strict=True)])
    return sorted(flights, key=lambda stops: (stops[0][1], stops))
