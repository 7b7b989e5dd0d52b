"""A sample and its counts as tables, for the report, for `check` and for the side tables."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
import polars as pl

from crmspec.data.traffic import crossings
from crmspec.data.traffic.exposure import MOST_LISTED, Exposure
from crmspec.data.traffic.findings import CORRECTED, REJECTED
from crmspec.data.traffic.reports import DAY, EPOCH
from crmspec.data.traffic.sample import TrafficSample
from crmspec.formatting import listing
from crmspec.model.counting import crossing_window
from crmspec.model.pairing import Ints

UNKNOWN_TYPE = "not given"
ELSEWHERE = "elsewhere"


class Rows(NamedTuple):
    """What became of a file's rows."""

    file: str
    layout: str
    rows: int
    used: int
    corrected: int
    rejected: int


class Counts(NamedTuple):
    """The traffic of one route or month. `same` and `opposite` are passings, or pairs at a gate."""

    name: str
    flights: int
    hours: float
    same: int
    opposite: int
    crossing_pairs: int
    proximities: int


def date_of(day: int) -> datetime.date:
    return datetime.date(1970, 1, 1) + datetime.timedelta(days=day + EPOCH // DAY)


def rows_by_file(sample: TrafficSample) -> list[Rows]:
    by_status, accounts = sample.findings.rows_by_status(), []
    for number, file in enumerate(sample.files):
        corrected, rejected = (by_status.get((number, status), 0) for status in (CORRECTED, REJECTED))
        single = sample.by_source[file.source].one_report_a_flight
        layout = "a row a flight" if file.row_a_flight else "one waypoint a flight" if single else "a row a report"
        accounts.append(Rows(file.name, layout, file.rows, file.rows - corrected - rejected, corrected, rejected))
    return accounts


def counted_flights(sample: TrafficSample, exposure: Exposure) -> Ints:
    return np.flatnonzero(exposure.among(sample))


def by_type(sample: TrafficSample, flights: Ints) -> dict[str, tuple[int, float]]:
    """Flights and hours."""
    kind, names = sample.flights["type"][flights] + 1, [UNKNOWN_TYPE, *sample.types]
    counts, seconds = np.bincount(kind), np.bincount(kind, sample.flights["seconds"][flights])
    return dict(sorted((names[k], (int(counts[k]), float(seconds[k]) / 3600)) for k in np.flatnonzero(counts)))


def regrouped(sums: Counter[int], name_of: Callable[[int], str]) -> dict[str, float]:
    grouped: dict[str, float] = defaultdict(float)
    for key, value in sums.items():
        grouped[name_of(key)] += value
    return grouped


def _counts(names: list[str], flights: dict[str, float], rest: list[dict[str, float]]) -> list[Counts]:
    seconds, *events = rest
    return [
        Counts(name, int(flights[name]), seconds[name] / 3600, *(int(by_name[name]) for by_name in events))
        for name in names
    ]


def by_route(sample: TrafficSample, exposure: Exposure) -> list[Counts]:
    """A pair of flights on two routes goes to the route of the one that started first."""
    names, route = sample.network.route_names, sample.network.links.route
    sums = [f"{what} by link" for what in ("seconds", "same", "opposite", "pairs", "proximities")]
    rest = [regrouped(exposure[name], lambda link: names[route[link]]) for name in sums]
    counts = _counts(list(dict.fromkeys(names)), regrouped(exposure["flights by route"], names.__getitem__), rest)
    return [route_counts for route_counts in counts if any(route_counts[1:])]


@cache
def _month_of(day: int) -> str:
    return date_of(day).isoformat()[:7]


def by_month(exposure: Exposure) -> list[Counts]:
    rest = [
        regrouped(exposure[f"{what} by day"], _month_of)
        for what in ("seconds", "same", "opposite", "pairs", "proximities")
    ]
    flights = regrouped(exposure["flights by hour"], lambda hour: _month_of(hour // 24))
    return _counts(sorted({name for by_name in (flights, *rest) for name in by_name}), flights, rest)


def miles_by_route(sample: TrafficSample, exposure: Exposure) -> dict[str, float]:
    network = sample.network
    return regrouped(exposure["miles by link"], lambda link: network.route_names[network.links.route[link]])


def miles_by_month(exposure: Exposure) -> dict[str, float]:
    return regrouped(exposure["miles by day"], _month_of)


def counts_table(sample: TrafficSample, exposure: Exposure) -> pl.DataFrame:
    word = "pairs" if exposure.gate else "passings"
    rows = [("route", *row) for row in by_route(sample, exposure)] + [("month", *row) for row in by_month(exposure)]
    titles = ["by", "name", "flights", "flight time (h)", f"same-direction {word}", f"opposite-direction {word}"]
    return pl.DataFrame(rows, schema=[*titles, "crossing pairs", "crossing proximities"], orient="row")


def crossings_table(
    sample: TrafficSample, exposure: Exposure, most: int = MOST_LISTED, *, by_routes: bool = True
) -> pl.DataFrame:
    """The busiest crossings by place, routes and angle. If there are more than `most`, a last row sums the rest.

    Unless `by_routes`, the routes at one place and angle are summed, and the table names none.
    """
    counted, routes = exposure.rules.crossing_count, pl.Series(sample.network.route_names)
    whole = crossings.summed(exposure.places)
    if not by_routes:
        whole = crossings.summed([whole.with_columns(route=None, other=None).cast(whole.schema)])
    whole = whole.sort(counted, "pairs", *crossings.KEYS, descending=[True, True, False, False, False, False])
    shown, counts = whole.head(most), {"crossing pairs": "pairs", "proximities": "proximities", "same level": "same"}
    speed = shown["speeds"] / 100 / (shown["pairs"] + shown["proximities"])
    window = crossing_window(exposure.rules.radius, speed.to_numpy(), speed.to_numpy(), shown["angle"].to_numpy())
    table = pl.DataFrame(
        {
            "place": crossings.place_names(sample.network, shown["place"].to_numpy()),
            "route": routes.gather(shown["route"]),
            "other route": routes.gather(shown["other"]),
            "angle (deg)": shown["angle"],
            "speed (kt)": speed.round(1),
            "window (min)": np.round(np.asarray(window) * 60, 1),
            **{title: shown[name] for title, name in counts.items()},
        }
    )
    rest = whole[most:].select(pl.lit(ELSEWHERE).alias("place"), **{t: pl.sum(name) for t, name in counts.items()})
    return pl.concat([table, rest], how="diagonal_relaxed") if whole.height > most else table


def same_level_table(sample: TrafficSample, exposure: Exposure) -> pl.DataFrame:
    """The crossing pairs that may have been at one level, earliest first."""
    waypoint, angle, level, *both = np.concatenate([np.empty((0, 7), np.int64), *exposure.same_level]).T
    columns = {
        "waypoint": crossings.place_names(sample.network, waypoint),
        "level": pl.Series(level * sample.level_step),
    }
    for prefix, (flight, time) in (("", both[:2]), ("other ", both[2:])):
        columns[f"{prefix}callsign"] = sample.labels.decode(sample.flights["callsign"][flight])
        columns[f"{prefix}time"] = pl.from_epoch(pl.Series(time + EPOCH))
    return (
        pl.DataFrame(columns | {"angle (deg)": pl.Series(angle)})
        .sort("time", "other time", "callsign")
        .head(MOST_LISTED)
    )


def series_name(sample: TrafficSample, sources: list[str], files: list[int]) -> str:
    """The samples whose files these are, if they are all of them; or else the first file."""
    names = dict.fromkeys(sources[sample.files[file].source] for file in sorted(files))
    if len(files) == sum(sources[file.source] in names for file in sample.files):
        return f"the sample {listing(names, 3)}"
    return sample.files[min(files)].name + f" with {len(files) - 1} more" * (len(files) > 1)
