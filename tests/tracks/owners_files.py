"""The invented sky, written in the formats in which owners supply tracks."""

import datetime
import gzip
import json

import polars as pl

from tests.sky.sky import START


def moment(seconds, pattern):
    return datetime.datetime.fromtimestamp(START + round(seconds), datetime.UTC).strftime(pattern)


def so6_lines(sky):
    """As lists of fields."""
    for flight in sky.flights:
        for leg, length in enumerate(flight.legs[1]):
            ends = flight.times[leg : leg + 2]
            yield [
                *("_".join(flight.fixes[leg : leg + 2]), "AAAA", "BBBB", "B738"),
                *(moment(end, "%H%M%S") for end in ends),
                *(flight.level, flight.level, 2, flight.callsign),
                *(moment(end, "%y%m%d") for end in ends),
                *(f"{degrees * 60:.4f}" for point in flight.points[leg : leg + 2] for degrees in point),
                *(190_000_000 + flight.number, leg + 1, f"{length:.2f}", 0),
            ]


def so6_text(lines):
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


def flight_points(sky):
    rows = [
        (190_000_000 + flight.number, number, moment(time, "%d-%m-%Y %H:%M:%S"), flight.level, *point)
        for flight in sky.flights
        for number, (time, point) in enumerate(zip(flight.times, flight.points, strict=True))
    ]
    headings = ["ECTRL ID", "Sequence Number", "Time Over", "Flight Level", "Latitude", "Longitude"]
    return pl.DataFrame(rows, headings, orient="row")


def trace(track):
    start = track["timestamp"][0] - 0.5
    entries = [
        [time - start, north, east, altitude, 470.0, 90.0, 0, 0, None if number else {"flight": f"{callsign:8}"}]
        for number, (time, _, callsign, north, east, altitude) in enumerate(track.rows())
    ]
    return {"icao": track["icao24"][0], "t": "B738", "timestamp": start, "trace": entries}


def packed(document):
    return gzip.compress(json.dumps(document).encode())


def flightradar(track):
    return track.select(
        Timestamp="timestamp",
        UTC=pl.from_epoch("timestamp").dt.strftime("%Y-%m-%dT%H:%M:%SZ"),
        Callsign="callsign",
        Position=pl.format("{},{}", "latitude", "longitude"),
        Altitude="altitude",
        Speed=470,
        Direction=90,
    )
