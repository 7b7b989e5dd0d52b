"""The rows of `tables` in results.json. Times are in hours unless a key says minutes, and frequencies per hour."""

from typing import Literal

from typing_extensions import TypedDict

MOST_ROWS = 50_000
# These rest on the rows of the reports, and not on terms alone.
FROM_REPORTS = ("deviations", "deviations_by_location", "deviations_by_month", "deviations_by_category", "hot_spots")
HotSpotKind = Literal["position", "boundary", "route"]


class ReportTotals(TypedDict):
    """`risk` is the sum over the reports that have a risk of their own. `without_figure` counts those that bear risk
    and have none, as in a fitted tail or where an input is missing. `risk` is null where that is all of them.
    """

    reports: int
    events: float
    minutes: float
    same_direction_minutes: float
    opposite_direction_minutes: float
    partial_minutes: float
    levels_crossed: float
    risk: float | None
    without_figure: int


class DeviationGroup(TypedDict):
    location: str | None
    month: str | None
    category: str | None


class DeviationRow(DeviationGroup, ReportTotals):
    """`minutes` are at a wrong level. With no `location`, `risk` is what the reports add to the region's."""


class HotSpot(TypedDict):
    kind: HotSpotKind
    name: str
    locations: list[str]


class HotSpotRow(HotSpot, ReportTotals):
    """`share` is of the risk of all reports. `report_names` has the highest risk first."""

    share: float | None
    report_names: list[str]


class FrequencyRow(TypedDict):
    """Passings at adjacent levels, each counted once. With no `month`, it is for the whole sample."""

    location: str
    kind: Literal["location", "centre", "cluster"]
    name: str | None
    month: str | None
    flights: float | None
    flight_time: float | None
    same_frequency: float | None
    opposite_frequency: float | None
    crossing_frequency: float | None
    proximity_frequency: float | None
    equivalent_frequency: float | None


class YearRow(TypedDict):
    """The lateral occupancies are sums over the pairs of routes."""

    assessment: str
    location: str
    year: int | None
    same_occupancy: float | None
    opposite_occupancy: float | None
    risk: float
    tls: float


class TrafficRow(TypedDict):
    """A flight counts on each route and at each level that it flies. `days` are those of a weekday with traffic."""

    location: str
    kind: Literal["routes", "levels", "directions", "weekdays"]
    name: str
    flights: float
    flight_time: float
    days: float | None
    speed: float | None
    speed_sd: float | None


class Tables(TypedDict, total=False):
    """For the base case. `left_out` gives the rows cut from each table that passed the limit of 50,000."""

    deviations: list[DeviationRow]
    deviations_by_location: list[DeviationRow]
    deviations_by_month: list[DeviationRow]
    deviations_by_category: list[DeviationRow]
    hot_spots: list[HotSpotRow]
    passing_frequency: list[FrequencyRow]
    by_year: list[YearRow]
    traffic: list[TrafficRow]
    left_out: dict[str, int]
