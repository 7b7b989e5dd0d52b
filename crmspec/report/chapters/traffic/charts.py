"""When and where the sampled traffic flies, and where it passes."""

import math
from collections import Counter

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import FuncFormatter, MaxNLocator

from crmspec.data.traffic import summary
from crmspec.data.traffic.crossings import place_positions, summed
from crmspec.data.traffic.exposure import Exposure
from crmspec.data.traffic.network import Network
from crmspec.data.traffic.periods import SamplePeriod
from crmspec.data.traffic.sample import TrafficSample
from crmspec.model.pairing import Floats, Mask
from crmspec.report import charts
from crmspec.report.theme import INK, MUTED, RULE, Theme

_MOST_BARS = 14
_MOST_NAMES = 40
_MOST_PLACES = 150
_MOST_MARKS = 3000


def traffic_panels(theme: Theme, sample: TrafficSample, exposure: Exposure) -> str:
    by_day, by_hour = Counter[int](), Counter[int]()
    for hour, flights in exposure["flights by hour"].items():
        by_day[hour // 24] += flights
        by_hour[hour % 24] += flights
    routes = sorted(summary.by_route(sample, exposure), key=lambda row: row.hours)[-_MOST_BARS:]
    levels = sorted(exposure["seconds by level"].items())

    def paint(axes: list[Axes]) -> None:
        day, hour, route, level = axes
        day.bar(list(by_day), list(by_day.values()), width=0.8 if len(by_day) < 70 else 1)
        day.xaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
        day.xaxis.set_major_formatter(FuncFormatter(lambda value, _: summary.date_of(round(value)).isoformat()))
        day.set(title="Flights by day of entry")
        hour.bar(list(by_hour), list(by_hour.values()))
        hour.set(title="Flights by hour of entry (UTC)", xticks=range(0, 24, 3), xlim=(-0.7, 23.7))
        route.barh(range(len(routes)), [row.hours for row in routes])
        route.set_yticks(range(len(routes)), [charts.label(row.name, 16) for row in routes])
        route.set(title="Flight hours by route")
        level.barh(
            [step * sample.level_step for step, _ in levels], [s / 3600 for _, s in levels], 0.8 * sample.level_step
        )
        level.yaxis.set_major_locator(MaxNLocator(14, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
        level.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"FL{value:.0f}"))
        level.set(title="Flight hours by level")

    return charts.draw_panels(theme, paint, 2, 2, height=4.0)


def coverage_bars(theme: Theme, period: SamplePeriod, covered: dict[str, Mask]) -> str:
    """A bar for each part of a sample, over the hours that it covers. A night without flights is covered."""
    shown = list(covered.items())[:_MOST_BARS]

    def spans(hours: Mask) -> list[tuple[float, float]]:
        edges = np.flatnonzero(np.diff(hours.ravel(), prepend=False, append=False)).reshape(-1, 2) / 24
        return [(period.first_day + start, end - start) for start, end in edges.tolist()]

    def paint(axes: Axes) -> None:
        for row, (_, hours) in enumerate(shown):
            nights = period.night & period.covered & hours.any(axis=1, keepdims=True)
            axes.broken_barh(spans(period.within), (row - 0.3, 0.6), color=RULE, label=None if row else "Missing")
            axes.broken_barh(
                spans(hours | nights), (row - 0.3, 0.6), color=theme.primary, label=None if row else "Covered"
            )
        axes.set_yticks(range(len(shown)), [charts.label(name) for name, _ in shown])
        axes.invert_yaxis()
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: summary.date_of(round(value)).isoformat()))
        charts.legend_beside(axes)

    return charts.draw(theme, paint, height=0.7 + 0.3 * len(shown))


def passing_map(theme: Theme, network: Network, exposure: Exposure) -> str:
    links = network.links
    # Longitudes about the network's middle, so that one across the 180th meridian stays in one piece.
    middle = math.degrees(np.angle(np.exp(1j * np.radians(network.longitude)).sum()))
    waypoints = np.stack([(network.longitude - middle + 180) % 360 - 180 + middle, network.latitude], axis=1)
    # Direct legs that are rarely flown are too many to draw, and their passings are in one sum.
    apart = np.flatnonzero(~links.pooled)
    drawn = apart[np.unique(links.segment[apart], return_index=True)[1]]
    lines = np.stack([waypoints[links.start[drawn]], waypoints[links.end[drawn]]], axis=1)
    by_link = exposure["same by link"] + exposure["opposite by link"]
    by_segment = np.bincount(links.segment[list(by_link)], list(by_link.values()), len(links.segment))
    passings, counted = by_segment[links.segment[drawn]].astype(float), exposure.rules.crossing_count
    busiest = summed(exposure.places).group_by("place").agg(pl.sum(counted)).filter(pl.col(counted) > 0)
    place, crossings = busiest.sort(counted, "place", descending=True).head(_MOST_PLACES).to_numpy().T
    north, east = place_positions(network, place)
    places, named = np.stack([(east - middle + 180) % 360 - 180 + middle, north], axis=1), place < len(waypoints)

    def paint(axes: Axes) -> None:
        axes.add_collection(LineCollection(list(lines), colors=MUTED, linewidths=0.5))
        if exposure.gate:
            at_gate = np.unique(np.concatenate([links.end, links.start])[exposure.gate.lane >= 0])
            axes.plot(*waypoints[at_gate].T, "s", color=theme.primary, markersize=7, label="Gate")
        elif passings.any():
            _segments(axes, lines, passings, theme.primary)
        _crossings(axes, places, crossings, theme.accent, counted)
        axes.plot(*waypoints[:_MOST_MARKS].T, "^", color=INK, markersize=2.5 if len(waypoints) < 200 else 1)
        ends = np.concatenate([links.start[drawn], links.end[drawn], place[named]])
        traffic = np.bincount(ends, np.concatenate([passings, passings, crossings[named]]), len(waypoints))
        for k in np.argsort(-traffic, kind="stable")[: _MOST_NAMES if len(waypoints) <= _MOST_NAMES else 12]:
            _name(axes, network.names[k], waypoints, k)
        _frame(axes, float(network.latitude.mean()))

    return charts.draw(theme, paint, height=3.6)


def _name(axes: Axes, name: str, waypoints: Floats, index: int) -> None:
    """A waypoint's name, on the side away from its nearest neighbour."""
    offsets = np.delete(waypoints - waypoints[index], index, axis=0)
    left = offsets[np.hypot(offsets[:, 0], offsets[:, 1]).argmin(), 0] > 0
    shift, side = ((-8, 4), "right") if left else ((8, 4), "left")
    axes.annotate(
        charts.label(name, 10), tuple(waypoints[index]), shift, textcoords="offset points", ha=side, fontsize=6
    )


def _key_values(counts: Floats) -> list[int]:
    return sorted({max(round(float(counts.max()) * share), 1) for share in (1, 0.5, 0.2)}, reverse=True)


def _segments(axes: Axes, lines: Floats, counts: Floats, colour: str) -> None:
    scale, busy = 7 / counts.max(), counts > 0
    axes.add_collection(
        LineCollection(list(lines[busy]), colors=colour, linewidths=0.5 + scale * counts[busy], alpha=0.7)
    )
    for count in _key_values(counts):
        axes.plot([], [], color=colour, alpha=0.7, linewidth=0.5 + scale * count, label=f"Passings: {count:,}")


def _crossings(axes: Axes, waypoints: Floats, counts: Floats, colour: str, counted: str) -> None:
    if counts.any():
        scale = 260 / counts.max()
        axes.scatter(
            waypoints[counts > 0, 0],
            waypoints[counts > 0, 1],
            s=scale * counts[counts > 0],
            facecolors="none",
            edgecolors=colour,
            zorder=3,
        )
        for count in _key_values(counts):
            axes.scatter(
                [], [], s=scale * count, facecolors="none", edgecolors=colour, label=f"Crossing {counted}: {count:,}"
            )


def _frame(axes: Axes, latitude: float) -> None:
    def degrees(value: float, signs: str) -> str:
        value = (value + 180) % 360 - 180
        return f"{abs(value):g}°{signs[int(value < 0)] if value else ''}"

    axes.margins(0.08)
    axes.set_aspect(1 / max(math.cos(math.radians(latitude)), 0.1), adjustable="datalim")
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: degrees(value, "EW")))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: degrees(value, "NS")))
    axes.grid(color=RULE)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), borderaxespad=0, labelspacing=1.4)
