"""What a scenario can say about its traffic samples. Times are in seconds, speeds in kt and levels in 100 ft."""

from dataclasses import dataclass
from typing import Literal

from crmspec.data.tables import TableOptions
from crmspec.inputs import InputFile
from crmspec.model.band import HIGHEST_FLIGHT_LEVEL, LOWEST_FLIGHT_LEVEL

Corrections = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class SampleSource:
    name: str
    files: tuple[InputFile, ...]
    options: TableOptions
    # Where its airspace is only a part of the routes, the waypoints in it.
    waypoints: tuple[str, ...] = ()


@dataclass(frozen=True)
class CleaningSettings:
    lowest: float = LOWEST_FLIGHT_LEVEL
    highest: float = HIGHEST_FLIGHT_LEVEL
    level_step: int = 10
    duplicates_within: int = 600
    new_flight_after: int = 3600
    min_speed: float = 150
    max_speed: float = 750
    speed_cap: float = 575
    default_speed: float = 480
    impossible_speed: Literal["correct", "reject", "keep"] = "correct"
    unknown_fix: Literal["skip", "reject"] = "skip"
    against_allocation: Literal["keep", "correct", "reject"] = "keep"
    type_corrections: Corrections = ()
    fix_corrections: Corrections = ()


@dataclass(frozen=True)
class CountingSettings:
    """`reach` is how many level steps apart adjacent levels are. Without a `gate`, passings are counted."""

    reach: int = 1
    window: int = 600
    radius: float = 80
    proximity: float = 5
    gate: tuple[tuple[str, str], ...] = ()
    crossings: tuple[str, ...] = ()
    crossing_count: Literal["pairs", "proximities"] = "proximities"


@dataclass(frozen=True)
class SpacingChange:
    """With no `routes`, it holds for all flights, direct ones too."""

    routes: tuple[str, ...]
    current: int
    proposed: int
    queue_gap: int
