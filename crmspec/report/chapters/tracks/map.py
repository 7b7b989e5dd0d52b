"""The map of where the risk in tracks lies, over the traffic."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl
from matplotlib.colors import to_rgb

from crmspec.data.tracks.merge import Totals
from crmspec.data.tracks.time_slice import CELLS_A_DEGREE
from crmspec.formatting import percent
from crmspec.model.polygon import Polygons
from crmspec.report.maps import sheet as maps
from crmspec.report.maps.sheet import Sheet
from crmspec.report.theme import Theme

_SQUARES_ACROSS, _PIXELS_ACROSS = 32, 600
_MOST_CIRCLES, _NAMED_CIRCLES = 400, 5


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


def draw_map(shown: RiskMap, region: Polygons | None, theme: Theme, location: str = "") -> str:
    north, east = (shown.cells[name].to_numpy() for name in ("north", "east"))
    traffic = np.zeros((np.ptp(north) + 1, np.ptp(east) + 1))
    np.add.at(traffic, (north - north.min(), east - east.min()), shown.cells["weight"].to_numpy())
    cells = np.stack([north + 0.5, east + 0.5 + shown.west * CELLS_A_DEGREE], axis=1) / CELLS_A_DEGREE
    squares = shown.squares.filter(pl.col("share") > 0).head(_MOST_CIRCLES)
    shares = squares["share"].to_numpy()

    def paint(sheet: Sheet) -> None:
        view = sheet.view
        latitude, longitude = view.grid(_PIXELS_ACROSS, math.ceil(_PIXELS_ACROSS * view.height / view.width))
        row = np.floor(latitude * CELLS_A_DEGREE).astype(int) - north.min()
        column = np.floor((longitude - shown.west) % 360 * CELLS_A_DEGREE).astype(int) - east.min()
        # A border of zeros serves for all that lies outside the grid.
        seen = np.pad(traffic, 1)[row.clip(-1, len(traffic)) + 1, column.clip(-1, traffic.shape[1]) + 1]
        image = np.dstack(
            [np.full((*seen.shape, 3), to_rgb(theme.primary)), 0.6 * np.sqrt(seen / (traffic.max() or 1))]
        )
        extent = view.box[0], view.box[2], view.box[1], view.box[3]
        sheet.axes.imshow(image, origin="lower", extent=extent, interpolation="none", aspect="auto", zorder=1)
        names = [percent(share, 2) for share in shares[:_NAMED_CIRCLES]]
        positions = squares.select("latitude", "longitude").to_numpy()
        sheet.spots(positions, shares, names, lambda share: theme.words("share_key", percent(share, 2)))

    return maps.draw_map(theme, f"map of tracks {location}", cells, {"": region} if region else {}, paint)
