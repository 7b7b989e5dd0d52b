"""What a scenario decides about its tracks."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from crmspec.data.tables import TableOptions
from crmspec.inputs import InputFile
from crmspec.model.band import FEET_PER_FLIGHT_LEVEL, HIGHEST_FLIGHT_LEVEL, LOWEST_FLIGHT_LEVEL
from crmspec.model.polygon import Polygons
from crmspec.model.trajectories import HOUR, MINUTE, Flags, Floats

# Feet. An aircraft is at a level when within the tolerance of it.
LEVEL_STEP = 1000
LEVEL_TOLERANCE = 200
# Positions are kept this far under the band, so that a spell is followed through a climb into it.
UNDER_THE_BAND = 3000
# An aircraft is in level flight once it has held its level this long, and will for as long again.
SETTLING = MINUTE
# An aircraft that is away for longer comes back as another flight.
LONGEST_ABSENCE = 30 * MINUTE
_SMALL_SAMPLE = 4 * 2**20  # bytes


def nearest_level(altitude: Floats) -> Floats:
    return np.rint(altitude / LEVEL_STEP) * LEVEL_STEP


@dataclass(frozen=True)
class TrackFile:
    """`clock_offset` is how many seconds its times are late. `in_metres` has rows of `altitude_units.IN_METRES`.

    `date` is the day of times that have none. `aircraft_names` has its items of `namesakes.aircraft_names`.
    """

    file: InputFile
    options: TableOptions = field(default_factory=TableOptions)
    altitude_unit: str | None = None
    clock_offset: float = 0.0
    in_metres: tuple[tuple[str, float, float], ...] = ()
    date: str | None = None
    aircraft_names: tuple[tuple[str, str], ...] = ()


def usual_slice_length(files: Iterable[TrackFile]) -> int:
    """Each slice costs some time whatever it holds, so a small sample has long ones."""
    return 12 * HOUR if sum(each.file.path.stat().st_size for each in files) < _SMALL_SAMPLE else HOUR


@dataclass(frozen=True)
class TrackSettings:
    """All that a slice's counts depend on beside its positions. Heights are in ft, distances in NM and times in ms."""

    region: Polygons | None = None
    lowest: float = LOWEST_FLIGHT_LEVEL * FEET_PER_FLIGHT_LEVEL
    highest: float = HIGHEST_FLIGHT_LEVEL * FEET_PER_FLIGHT_LEVEL
    # Levels up to this many steps apart are adjacent.
    reach: int = 1
    proximity: float = 5.0
    max_gap: int = MINUTE
    slice_length: int = HOUR

    def in_band(self, altitude: Floats) -> Flags:
        return (altitude >= self.lowest - LEVEL_TOLERANCE) & (altitude <= self.highest + LEVEL_TOLERANCE)

    def in_region(self, latitude: Floats, longitude: Floats) -> Flags:
        return self.region.contains(latitude, longitude) if self.region else np.ones(len(latitude), bool)

    @property
    def overlap(self) -> int:
        """How far a slice must see beyond its edges to treat every position as the whole data would.

        Stale positions, position jumps and altitude jumps each look one gap further than the rule before. Beyond
        those come the leg that crosses the edge, the test for level flight, and the leg which that test ends on.
        """
        return 5 * self.max_gap + SETTLING
