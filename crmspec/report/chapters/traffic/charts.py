"""When and where the sampled traffic flies, and where it passes."""

import math
from collections import Counter

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from crmspec.data.traffic import summary
from crmspec.data.traffic.crossings import place_positions, summed
from crmspec.data.traffic.exposure import Exposure
from crmspec.data.traffic.network import Network
from crmspec.data.traffic.periods import SamplePeriod
from crmspec.data.traffic.sample import TrafficSample
from crmspec.data.waypoints import Coordinates
from crmspec.formatting import number
from crmspec.model.pairing import Mask
from crmspec.report import charts
from crmspec.report.maps.network import Segment, name_waypoints, waypoint_names, weighted_legs
from crmspec.report.maps.sheet import Sheet, draw_map
from crmspec.report.theme import RULE, Theme

_MOST_BARS = 14
_MOST_PLACES = 150
_NAMED_PLACES = 6


def traffic_panels(theme: Theme, sample: TrafficSample, exposure: Exposure, location: str = "") -> str:
    by_day, by_hour = Counter[int](), Counter[int]()
    for hour, flights in exposure["flights by hour"].items():
        by_day[hour // 24] += flights
        by_hour[hour % 24] += flights
    routes = sorted(summary.by_route(sample, exposure), key=lambda row: row.hours)[-_MOST_BARS:]
    levels = sorted(exposure["seconds by level"].items())

    def paint(axes: list[Axes]) -> None:
        day, hour, route, level = axes
        charts.bars(day, list(by_day), list(by_day.values()), 0.8 if len(by_day) < 70 else 1, theme.primary)
        day.xaxis.set_major_locator(MaxNLocator(3, integer=True, min_n_ticks=1))
        day.xaxis.set_major_formatter(FuncFormatter(lambda value, _: summary.date_of(round(value)).isoformat()))
        day.set(title=theme.words("flights_by_day"))
        charts.bars(hour, list(by_hour), list(by_hour.values()), 0.8, theme.primary)
        hour.set(title=theme.words("flights_by_hour"), xticks=range(0, 24, 3), xlim=(-0.7, 23.7))
        charts.bars(route, range(len(routes)), [row.hours for row in routes], 0.8, theme.primary, level=True)
        route.set_yticks(range(len(routes)), [charts.label(row.name, 16) for row in routes], fontsize=7)
        route.set(title=theme.words("hours_by_route"))
        flown = [step * sample.level_step for step, _ in levels]
        charts.bars(level, flown, [s / 3600 for _, s in levels], 0.8 * sample.level_step, theme.primary, level=True)
        ticks = level_ticks(flown[0], flown[-1])
        level.set_yticks(ticks, [f"FL{tick:03}" for tick in ticks], fontsize=7)
        level.set(title=theme.words("hours_by_level"))

    return charts.draw_panels(theme, paint, 2, 2, height=4.0, name=f"traffic {location}")


def level_ticks(lowest: int, highest: int) -> range:
    """Flight levels are whole thousands of feet, so there is no FL335."""
    lowest, highest = lowest // 10 * 10, math.ceil(highest / 10) * 10
    return range(lowest, highest + 1, 10 * (1 + (highest - lowest) // (10 * _MOST_BARS)))


def coverage_bars(theme: Theme, period: SamplePeriod, covered: dict[str, Mask]) -> str:
    """A bar for each part of a sample, over the hours that it covers. A night without flights is covered."""
    shown = list(covered.items())[:_MOST_BARS]

    def spans(hours: Mask) -> list[tuple[float, float]]:
        edges = np.flatnonzero(np.diff(hours.ravel(), prepend=False, append=False)).reshape(-1, 2) / 24
        return [(period.first_day + start, end - start) for start, end in edges.tolist()]

    def paint(axes: Axes) -> None:
        for row, (_, hours) in enumerate(shown):
            nights = period.night & period.covered & hours.any(axis=1, keepdims=True)
            axes.broken_barh(
                spans(period.within), (row - 0.3, 0.6), color=RULE, label=None if row else theme.words("missing")
            )
            axes.broken_barh(
                spans(hours | nights),
                (row - 0.3, 0.6),
                color=theme.primary,
                label=None if row else theme.words("covered"),
            )
        axes.set_yticks(range(len(shown)), [charts.label(name) for name, _ in shown])
        axes.invert_yaxis()
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: summary.date_of(round(value)).isoformat()))
        charts.legend_beside(axes)

    return charts.draw(theme, paint, height=0.7 + 0.3 * len(shown), name="coverage")


def passing_map(theme: Theme, network: Network, exposure: Exposure, location: str = "") -> str:
    links, counted = network.links, exposure.rules.crossing_count
    by_link, passings = exposure["same by link"] + exposure["opposite by link"], Counter[Segment]()
    # Direct legs that are rarely flown are too many to draw, and their passings are in one sum.
    for link in np.flatnonzero(~links.pooled).tolist():
        one, other = sorted(network.coordinates_of(ends[link]) for ends in (links.start, links.end))
        passings[one, other] += 0 if exposure.gate else by_link[link]
    busiest = summed(exposure.places).group_by("place").agg(pl.sum(counted)).filter(pl.col(counted) > 0)
    place, crossings = busiest.sort(counted, "place", descending=True).head(_MOST_PLACES).to_numpy().T
    places = np.stack(place_positions(network, place), axis=1).astype(float)
    names = [charts.label(network.names[k], 12) if k < len(network.names) else "" for k in place[:_NAMED_PLACES]]
    rank = Counter[Coordinates]()
    for segment, count in passings.items():
        rank.update(dict.fromkeys(segment, count))
    for k in place[:_NAMED_PLACES][place[:_NAMED_PLACES] < len(network.names)]:
        del rank[network.coordinates_of(k)]
    waypoints = np.stack([network.latitude, network.longitude], axis=1)
    flown = np.flatnonzero(links.legs)
    shown = waypoints[np.unique([links.start[flown], links.end[flown]])] if len(flown) else waypoints

    def paint(sheet: Sheet) -> None:
        weighted_legs(sheet, passings, theme.primary, lambda count: theme.words("passings_key", number(count)))
        if exposure.gate:
            at_gate = sheet.project(waypoints[np.concatenate([links.end, links.start])[exposure.gate.lane >= 0]])
            sheet.axes.plot(*at_gate.T, "s", color=theme.primary, markersize=6, label=theme.words("gate"), zorder=7)
        name_waypoints(sheet, waypoint_names([network]), rank)
        sheet.spots(places, crossings, names, lambda count: theme.words(f"{counted}_key", number(count)))

    return draw_map(theme, f"map of passings {location}", shown, {}, paint)
