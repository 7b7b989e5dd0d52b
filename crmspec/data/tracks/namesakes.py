"""Files of one flight each, with no address: which are of one aircraft, and which only share a callsign."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import polars as pl

from crmspec.data.tracks.settings import LEVEL_STEP
from crmspec.model.trajectories import Floats, norm, to_space

_SAME_PLACE = 2  # NM


class Outline(NamedTuple):
    """A flight's first position in each minute, and its last. `callsign` is empty if it has none."""

    callsign: str
    time: list[float]
    latitude: list[float]
    longitude: list[float]
    altitude: list[float]

    @classmethod
    def of(cls, callsign: str, rows: pl.DataFrame) -> "Outline":
        """`rows` are in order of time."""
        kept = rows.filter((pl.col("time") // 60).is_first_distinct() | (pl.int_range(pl.len()) == pl.len() - 1))
        kept = kept.with_columns(pl.col("altitude").interpolate().forward_fill().backward_fill().fill_null(0))
        return cls(callsign, *(kept[name].to_list() for name in cls._fields[1:]))

    @property
    def name(self) -> str:
        """One that no other aircraft has."""
        start = f"{self.time[0]:.0f} {self.latitude[0]} {self.longitude[0]} {self.altitude[0]:.0f}"
        return f"{self.callsign} {start}".strip()

    def at(self, times: Floats) -> Floats:
        """Rows of x, y, z and altitude."""
        points = to_space(np.array(self.latitude), np.array(self.longitude))
        return np.array([np.interp(times, self.time, values) for values in (*points, self.altitude)])

    def coincides(self, earlier: "Outline") -> bool:
        """Whether they are at one place and level for most of the time that they share."""
        times = np.array([time for time in self.time if time <= earlier.time[-1]])
        apart = self.at(times) - earlier.at(times)
        return bool(np.mean((norm(apart[:3]) < _SAME_PLACE) & (np.abs(apart[3]) < LEVEL_STEP / 2)) > 0.5)


def aircraft_names(outlines: Iterable[Outline]) -> dict[str, str]:
    """By `Outline.name`, for the flights that their callsign does not identify. Copies of a flight get one name."""
    by_callsign: dict[str, list[Outline]] = defaultdict(list)
    for outline in sorted(outlines, key=lambda outline: (outline.time[0], outline)):
        by_callsign[outline.callsign].append(outline)
    names: dict[str, str] = {}
    for callsign, flights in by_callsign.items():
        found, aloft, is_shared = dict[str, str](), list[Outline](), not callsign
        for flight in flights:
            aloft = [other for other in aloft if other.time[-1] >= flight.time[0]]
            twin = next(filter(flight.coincides, aloft), None)
            found[flight.name] = found[twin.name] if twin else flight.name
            is_shared |= bool(aloft) and not twin
            aloft.append(flight)
        if is_shared:
            names |= {old: new for old, new in found.items() if callsign or old != new}
    return names
