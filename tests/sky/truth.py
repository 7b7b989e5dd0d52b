"""What really happens in an invented sky, found by following every two flights through time."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np
from pyproj import Transformer

from tests.sky.sky import METRES_PER_NM

_STEP = 5  # seconds
_TO_SPACE = Transformer.from_crs("EPSG:4979", "EPSG:4978")


@dataclass(frozen=True)
class Encounter:
    """A closest approach: the angle between the tracks in degrees, the miss in NM, the relative speed in kt."""

    first: int
    second: int
    angle: float
    miss: float
    relative_speed: float

    @property
    def kind(self):
        return "same" if self.angle <= 5 else "opposite" if self.angle >= 175 else "crossing"


def encounters(sky, levels_apart=1, within=5.0):
    """One for each spell of two flights within `within` NM, unless they are closest where one enters or leaves."""
    flights = sorted(sky.flights, key=lambda flight: flight.entry)
    paths = [_path(flight) for flight in flights]
    found = []
    for index, (first, (start, path)) in enumerate(zip(flights, paths, strict=True)):
        for other in range(index + 1, len(flights)):
            second, (other_start, other_path) = flights[other], paths[other]
            if second.entry > first.times[-1]:
                break
            if abs(first.level - second.level) == 10 * levels_apart:
                mine = path[other_start - start :][: len(other_path)]
                approaches = _approaches(mine, other_path[: len(mine)], within)
                found += [Encounter(first.number, second.number, *approach) for approach in approaches]
    return found


def counts(sky, levels_apart=1):
    found = Counter(encounter.kind for encounter in encounters(sky, levels_apart))
    return {kind: found[kind] for kind in ("same", "opposite", "crossing")}


def density(sky):
    """Other aircraft per NM on a flight's own route and level, as a mean by flight time. Routes must not overlie."""
    streams = defaultdict(list)
    for flight in sky.flights:
        streams[flight.route, flight.level].append(flight)
    total = 0.0
    for stream in streams.values():
        entries, exits = (np.array([flight.times[end] for flight in stream]) for end in (0, -1))
        together = np.clip(np.minimum.outer(exits, exits) - np.maximum.outer(entries, entries), 0, None)
        total += (together.sum() - together.trace()) / 3600 / stream[0].legs[1].sum()
    return total / sky.hours


def _path(flight):
    """The number of its first tick, and its position at each tick, in NM from the centre of the Earth."""
    seconds = flight.ticks(_STEP)
    latitude, longitude = flight.at(seconds)
    space = np.column_stack(_TO_SPACE.transform(latitude, longitude, np.zeros_like(latitude)))
    return round(seconds[0] / _STEP), space / METRES_PER_NM


def _approaches(first, second, within):
    if len(first) < 2:
        return
    apart = first - second
    step = np.diff(apart, axis=0)
    share = np.clip(-(apart[:-1] * step).sum(axis=1) / np.maximum((step**2).sum(axis=1), 1e-18), 0, 1)
    miss = np.linalg.norm(apart[:-1] + share[:, None] * step, axis=1)
    close = np.flatnonzero(miss <= within)
    for spell in np.split(close, np.flatnonzero(np.diff(close) > 1) + 1) if len(close) else ():
        at = spell[np.argmin(miss[spell])]
        if (at, share[at]) not in ((0, 0), (len(step) - 1, 1)):
            one, other = first[at + 1] - first[at], second[at + 1] - second[at]
            cosine = one @ other / np.linalg.norm(one) / np.linalg.norm(other)
            angle = np.degrees(np.arccos(np.clip(cosine, -1, 1)))
            yield float(angle), float(miss[at]), float(np.linalg.norm(step[at]) / _STEP * 3600)
