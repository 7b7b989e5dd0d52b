"""The map of where the risk in tracks lies, over the traffic."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.ticker import FuncFormatter, MaxNLocator

from crmspec.data.tracks.merge import Totals
from crmspec.data.tracks.time_slice import CELLS_A_DEGREE
from crmspec.formatting import percent
from crmspec.model.polygon import Polygons, unwrapped
from crmspec.model.trajectories import Floats
from crmspec.report import charts
from crmspec.report.theme import ALARM, INK, Theme

_SQUARES_ACROSS = 32
_LARGEST_CIRCLE = 130  # square points


@dataclass(frozen=True)
class RiskMap:
    """`squares` has the middle of each square of `size` degrees, with its encounters and its share, largest first."""

    cells: pl.DataFrame
    squares: pl.DataFrame
    size: float
    west: float


def risk_map(totals: Totals, weights: Mapping[str, float]) -> RiskMap:
    """`weights` is what one encounter of each kind adds."""
    east = np.unique(totals.cells["east"].to_numpy()) / CELLS_A_DEGREE
    # The map is cut in the middle of the widest band of longitude without traffic.
    gaps = np.diff(east, prepend=east[-1] - 360)
    west = math.floor(east[gaps.argmax()] - gaps.max() / 2)
    cells = totals.cells.with_columns((pl.col("east") - west * CELLS_A_DEGREE) % (360 * CELLS_A_DEGREE))
    extent = max(np.ptp(cells[name].to_numpy()) for name in ("north", "east")) + 1
    size = 2 ** math.ceil(math.log2(max(extent / _SQUARES_ACROSS, 1))) / CELLS_A_DEGREE
    squares = (
        totals.encounter_cells.group_by(
            latitude=((pl.col("north") / CELLS_A_DEGREE / size).floor() + 0.5) * size,
            longitude=(((pl.col("east") / CELLS_A_DEGREE - west) % 360 / size).floor() + 0.5) * size + west,
        )
        .agg(pl.col("weight").filter(kind=kind).sum().alias(kind) for kind in weights)
        .with_columns(share=pl.sum_horizontal(pl.col(kind) * weight for kind, weight in weights.items()))
        .sort("share", "latitude", "longitude", descending=True)
    )
    return RiskMap(cells, squares.with_columns(pl.col("share") / (math.fsum(squares["share"]) or 1)), size, west)


def latitude_label(degrees: float, _: object = None) -> str:
    return f"{abs(round(degrees, 2)):g}°{'S' if degrees < 0 else 'N'}"


def longitude_label(degrees: float, _: object = None) -> str:
    degrees = round((degrees + 180) % 360 - 180, 2)
    return f"{abs(degrees):g}°{'' if degrees in (0, -180) else 'W' if degrees < 0 else 'E'}"


def draw_map(shown: RiskMap, region: Polygons | None, theme: Theme) -> str:
    grid, (left, right, bottom, top) = _traffic(shown)
    stretch = 1 / math.cos(math.radians(min(abs(bottom + top) / 2, 80)))

    def paint(axes: Axes) -> None:
        shades = LinearSegmentedColormap.from_list("traffic", ["#ffffff", "#9fb0c0"])
        axes.imshow(
            np.sqrt(grid), cmap=shades, vmin=0, origin="lower", extent=(left, right, bottom, top), interpolation="none"
        )
        for ring in (ring for polygon in region.polygons for ring in polygon) if region else ():
            latitude, longitude = unwrapped(ring).T
            shift = 360 * round(((left + right) / 2 - longitude.mean()) / 360)
            axes.plot(longitude + shift, latitude, color=INK, linewidth=0.7)
        _circles(axes, shown.squares)
        margin = max(0.05 * max(right - left, top - bottom), shown.size)
        axes.set(xlim=(left - margin, right + margin), ylim=(bottom - margin, top + margin), aspect=stretch)
        for axis, words in ((axes.xaxis, longitude_label), (axes.yaxis, latitude_label)):
            axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
            axis.set_major_formatter(FuncFormatter(words))

    return charts.draw(theme, paint, height=min(max(5.6 * stretch * (top - bottom) / (right - left), 2), 4.6))


def _traffic(shown: RiskMap) -> tuple[Floats, tuple[float, ...]]:
    north, east = (shown.cells[name].to_numpy() for name in ("north", "east"))
    grid = np.zeros((np.ptp(north) + 1, np.ptp(east) + 1))
    np.add.at(grid, (north - north.min(), east - east.min()), shown.cells["weight"].to_numpy())
    left, bottom = shown.west + east.min() / CELLS_A_DEGREE, north.min() / CELLS_A_DEGREE
    return grid, (left, left + grid.shape[1] / CELLS_A_DEGREE, bottom, bottom + grid.shape[0] / CELLS_A_DEGREE)


def _circles(axes: Axes, squares: pl.DataFrame) -> None:
    if squares.is_empty() or not (most := squares["share"][0]):
        return
    sizes = squares["share"].to_numpy() / most * _LARGEST_CIRCLE
    axes.scatter(squares["longitude"], squares["latitude"], sizes, color=ALARM, alpha=0.65, linewidths=0)
    for fraction in (1, 0.2):
        axes.scatter(
            [], [], fraction * _LARGEST_CIRCLE, color=ALARM, alpha=0.65, linewidths=0, label=percent(most * fraction, 2)
        )
    axes.legend(title="Share", loc="upper left", bbox_to_anchor=(1.01, 1), borderaxespad=0, labelspacing=1)
