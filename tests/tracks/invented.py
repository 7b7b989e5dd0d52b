"""Invented tracks, flown along geodesics by pyproj, and a brute-force count that shares no code with the product."""

from itertools import combinations

import numpy as np
import polars as pl
from pyproj import Geod

from crmspec.data.tracks.settings import TrackFile, TrackSettings
from crmspec.data.tracks.survey import survey
from crmspec.inputs import InputFile

GEOD = Geod(ellps="WGS84")
NOON = 1_717_243_200  # 1 June 2024, 12:00 UTC: an edge between parts of any usual length


def flight(address, heading=90, level=350, *, speed=480, at=(47, 8), when=0, beside=0, span=(-300, 300), step=10):
    """A flight that passes `beside` NM to the right of `at`, `when` seconds after noon."""
    seconds = np.arange(span[0], span[1] + 1e-9, step, dtype=float)
    longitude, latitude, back = GEOD.fwd(at[1], at[0], heading + 90, beside * 1852)
    ones = np.ones(len(seconds))
    longitudes, latitudes, _ = GEOD.fwd(
        longitude * ones, latitude * ones, (back + 90) * ones, speed * 1852 * (seconds - when) / 3600
    )
    columns = {"timestamp": NOON + seconds, "latitude": latitudes, "longitude": longitudes}
    return pl.DataFrame(columns).with_columns(
        icao24=pl.lit(address), callsign=pl.lit(f"T{address}".upper()), altitude=pl.lit(level * 100.0)
    )


def crowd(seed, count=30, at=(47, 8), seconds=1500):
    """Flights on their own clocks that weave, climb, come and go, and lose coverage."""
    random = np.random.default_rng(seed)
    flights = []
    for number in range(count):
        when = random.uniform(-seconds / 3, seconds / 3)
        track = flight(
            f"{number + 1:06x}",
            random.choice([80, 80, 260, 260, random.uniform(0, 360)]) + random.normal(0, 1),
            random.choice([340, 350, 360]),
            speed=random.uniform(380, 540),
            at=at,
            when=when,
            beside=random.normal(0, 2),
            span=(when - random.uniform(20, seconds), when + random.uniform(20, seconds)),
            step=random.choice([2.3, 5, 12, 25, 55]),
        )
        time = pl.col("timestamp") - NOON - when
        climb = ((time - random.uniform(-200, 200)) * 15).clip(0, 1000) * random.choice([0, 0, 1, -1])
        hole = random.uniform(-300, 300)
        track = track.with_columns(
            (pl.col("altitude") + climb).round(),
            pl.col("latitude") + (time / random.uniform(100, 300)).sin() * random.choice([0, 0.01]),
            pl.col("timestamp").round(3),
        )
        flights.append(track.filter(~time.is_between(hole, hole + random.choice([0, 30, 100]))))
    return pl.concat(flights).sample(fraction=1, shuffle=True, seed=seed)


def save(folder, *flights, name="tracks.parquet"):
    frame = pl.concat(flights, how="diagonal_relaxed")
    frame.write_parquet(folder / name) if name.endswith(".parquet") else frame.write_csv(folder / name)
    return source(folder / name)


def source(path, **settings):
    return TrackFile(InputFile(path.name, path), **settings)


def count(folder, *flights, **rules):
    return survey([save(folder, *flights)], TrackSettings(**rules))


def listed(found):
    return pl.concat(found.totals.encounters)


def counted(found):
    return listed(found).filter(status="counted")


def contents(found):
    """All that a survey found, in a form that compares exactly."""
    frames = {**vars(found.totals), "encounters": listed(found), "findings": found.findings}
    return {"rows by reason": found.rows} | {
        name: frame.rows() if isinstance(frame, pl.DataFrame) else repr(frame) for name, frame in frames.items()
    }


def brute_force(positions, tick=0.1):
    """(address, address, kind, time, miss distance) of each encounter, by looking at every pair ten times a second."""
    clock = np.arange(positions["timestamp"].min(), positions["timestamp"].max(), tick)
    flights = {key[0]: _resampled(track.sort("timestamp"), clock) for key, track in positions.group_by("icao24")}
    found = []
    for (name_a, a), (name_b, b) in combinations(sorted(flights.items()), 2):
        near = np.flatnonzero(np.abs(a[0] - b[0]) < 0.1)
        near = near[np.abs((a[1, near] - b[1, near] + 180) % 360 - 180) * np.cos(np.radians(a[0, near])) < 0.1]
        distance = GEOD.inv(a[1, near], a[0, near], b[1, near], b[0, near])[2] / 1852
        near, distance = near[distance <= 5], distance[distance <= 5]
        for spell in np.split(np.arange(len(near)), np.flatnonzero(np.diff(near) > 1) + 1) if len(near) else []:
            best = spell[np.argmin(distance[spell])]
            at = near[best]
            levels = np.round([a[2, at], b[2, at]], -3)
            at_levels = np.all(np.abs([a[2, at], b[2, at]] - levels) <= 200) and np.ptp(levels) == 1000
            if at_levels and best not in (spell[0], spell[-1]):
                angle = abs((_track(a, at, tick) - _track(b, at, tick) + 180) % 360 - 180)
                kind = "same" if angle <= 5 else "opposite" if angle >= 175 else "crossing"
                found.append((name_a, name_b, kind, clock[at], distance[best]))
    return sorted(found, key=lambda row: (row[0], row[1], row[3]))


def _resampled(track, clock):
    time = track["timestamp"].to_numpy()
    values = track["latitude"], np.unwrap(track["longitude"], period=360), track["altitude"]
    states = np.array([np.interp(clock, time, value, left=np.nan, right=np.nan) for value in values])
    for before in np.flatnonzero(np.diff(time) > 60.0005):
        states[:, (clock > time[before]) & (clock < time[before + 1])] = np.nan
    return states


def _track(states, at, tick):
    ends = []
    for step in (-1, 1):
        end = at
        while abs(end - at) < 30 / tick and 0 <= end + step < states.shape[1] and np.isfinite(states[0, end + step]):
            end += step
        ends += [states[1, end], states[0, end]]
    out, back, _ = GEOD.inv(*ends)
    return out + ((back - out) % 360 - 180) / 2
