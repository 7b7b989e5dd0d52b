"""A map's sheet: sea, land, graticule and FIR outlines, and the marks that go on them."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from crmspec.model.arcs import directions
from crmspec.model.polygon import Polygons, unwrapped
from crmspec.model.trajectories import Floats
from crmspec.report import charts
from crmspec.report.maps.labels import MOST_LABELS, Label, write_labels
from crmspec.report.maps.view import View
from crmspec.report.theme import ALARM, MUTED, Theme

_SEA, _LAND, _COAST, _GRATICULE, _OUTLINE = "#f1f6fa", "#f4f0e4", "#a9b4ba", "#d3dbe2", "#6b5b95"
# In inches: the room for latitudes, for longitudes, and for the legend.
_LEFT, _BELOW, _LEGEND = 0.5, 0.22, 0.32
_FRAME = charts.WIDTH - _LEFT - 0.05
_STEPS = (0.25, 0.5, 1, 2, 5, 10, 15, 30, 60)
# A map with more corners than this is one image under its names, which is quicker to put in a PDF.
_MOST_CORNERS = 30_000
_CROWDED = 400  # positions, from which a map may be taller
_OVER_THE_IMAGE = 5
_LARGEST_SPOT = 17  # points across
_SPOTTED = 0.03  # the share of a map that hot spots may cover
_SPOT_WEIGHT = 20  # how much worse it is for a name to cover a hot spot than a piece of line
_BREAK = np.full((1, 2), np.nan)


def latitude_label(degrees: float) -> str:
    degrees = round(degrees, 2)
    return f"{abs(degrees):g}°{'' if degrees == 0 else 'S' if degrees < 0 else 'N'}"


def longitude_label(degrees: float) -> str:
    degrees = round((degrees + 180) % 360 - 180, 2)
    return f"{abs(degrees):g}°{'' if degrees in (0, -180) else 'W' if degrees < 0 else 'E'}"


class Sheet:
    """Positions are rows of latitude and longitude. `labels` are written last, in their order, where they fit."""

    def __init__(self, axes: Axes, view: View) -> None:
        self.axes, self.view = axes, view
        self.labels: list[Label] = []
        self.most_labels = MOST_LABELS
        self._taken, self._spots = np.empty((0, 4)), np.empty((0, 2))

    def project(self, positions: Floats) -> Floats:
        return self.view.project(positions[..., 0], positions[..., 1])

    def in_points(self, positions: Floats) -> Floats:
        return self.axes.transData.transform(self.project(positions))

    @property
    def area(self) -> float:
        """In square points."""
        return self.axes.bbox.width * self.axes.bbox.height

    def middle_of(self, start: tuple[float, float], end: tuple[float, float]) -> Floats:
        north, east = _along(np.array([start]), np.array([end]), np.array([0.5]))
        return self.view.project(north[0, 0], east[0, 0])

    def legs(self, starts: Floats, ends: Floats, **style: Any) -> None:
        """Great circles, all as one line."""
        cosines = (directions(*starts.T) * directions(*ends.T)).sum(axis=0)
        longest = math.degrees(math.acos(np.clip(cosines.min(initial=1), -1, 1)))
        north, east = _along(starts, ends, np.linspace(0, 1, 2 + min(int(longest / 4), 24)))
        gap = np.full((len(starts), 1), np.nan)
        line = self.view.line(np.hstack([north, gap]).ravel(), np.hstack([east, gap]).ravel())
        self.axes.plot(*line.T, solid_capstyle="round", **style)

    def spots(self, positions: Floats, values: Floats, names: Sequence[str], words: Callable[[float], str]) -> None:
        """Hot spots, the largest first, with areas as their values. `words` gives a value's entry in the legend."""
        if not len(values) or values[0] <= 0:
            return
        largest = min(_LARGEST_SPOT, math.sqrt(_SPOTTED * self.area * values[0] / values.sum()))
        at, across = self.project(positions), np.maximum(largest * np.sqrt(values / values[0]), 2)
        style: dict[str, Any] = {"color": ALARM, "alpha": 0.75, "edgecolors": "white", "linewidths": 0.5}
        self.axes.scatter(at[:, 0], at[:, 1], across**2, zorder=_OVER_THE_IMAGE + 1, **style)
        for index in dict.fromkeys((0, int(np.abs(values - values[0] / 5).argmin()))):
            self.axes.scatter([], [], across[index] ** 2, label=words(float(values[index])), **style)
        self._spots = at
        named = [
            Label(name, point, size / 2, ALARM, bold=True) for name, point, size in zip(names, at, across, strict=False)
        ]
        self.labels[:0] = [label for label in named if label.text]
        middles, radii = self.axes.transData.transform(at[: len(names)]), across[: len(names), None] / 2
        self._taken = np.vstack([self._taken, np.hstack([middles - radii, middles + radii])])

    def draw_background(self) -> None:
        axes, view = self.axes, self.view
        axes.set(xlim=view.box[::2], ylim=view.box[1::2], facecolor=_SEA)
        axes.spines[:].set_visible(True)
        if rings := view.land(view.width / 900):
            land = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
            axes.add_artist(PathPatch(land, facecolor=_LAND, edgecolor=_COAST, linewidth=0.4, zorder=0.2))
        west, south, east, north = view.window
        along, across = np.linspace(west, east, 91), np.linspace(south, north, 31)
        parallels = {latitude_label(y): view.line(np.full(91, y), along) for y in _round_values(south, north, 7)}
        meridians = {longitude_label(x): view.line(across, np.full(31, x)) for x in _round_values(west, east, 12)}
        grid = np.vstack([piece for line in (*parallels.values(), *meridians.values()) for piece in (line, _BREAK)])
        axes.plot(*grid.T, color=_GRATICULE, linewidth=0.4, zorder=0.3)
        axes.set_xticks(*_ticks(meridians, 0, view))
        axes.set_yticks(*_ticks(parallels, 1, view))
        axes.tick_params(length=0, labelsize=6.5, labelcolor=MUTED)
        if not len(axes.get_yticks()):  # Round a pole, no parallel reaches the edge.
            self.labels += [Label(name, line[len(line) // 2], 0, MUTED) for name, line in parallels.items()]

    def draw_outlines(self, outlines: Mapping[str, Polygons], words: str) -> None:
        for index, (name, region) in enumerate(outlines.items()):
            lines = [piece for ring in _rings(region) for piece in (self.view.line(*ring.T), _BREAK)]
            style: dict[str, Any] = {"color": _OUTLINE, "linewidth": 0.8, "linestyle": (0, (5, 1.5)), "zorder": 1.5}
            self.axes.plot(*np.vstack(lines).T, label=None if index else words, **style)
            if name:
                middle = shapely.Polygon(max(_rings(region), key=len)).point_on_surface()
                at = self.project(np.array([middle.x, middle.y]))
                self.labels.append(Label(charts.label(name, 20), at, 0, _OUTLINE, bold=True))

    def finish(self, credit: str) -> None:
        axes = self.axes
        note = axes.text(0.995, 0.008, credit, transform=axes.transAxes, ha="right", va="bottom", size=5, color=MUTED)
        note.set_zorder(_OVER_THE_IMAGE)
        lines = [np.asarray(line.get_xydata()) for line in axes.lines[1:]]
        corners = np.vstack([_BREAK, *lines])
        if len(corners) + sum(len(np.asarray(land.get_path().vertices)) for land in axes.patches) > _MOST_CORNERS:
            axes.set_rasterization_zorder(2.4)
        shares = np.linspace(0, 1, 1 + min(40, 8000 // len(corners)))[:, None, None]
        ink = axes.transData.transform((corners[:-1] * shares + corners[1:] * (1 - shares)).reshape(-1, 2))
        ink = np.vstack([ink, axes.transData.transform(self._spots).repeat(_SPOT_WEIGHT, axis=0)])
        taken = np.vstack([self._taken, note.get_window_extent().extents])
        write_labels(axes, self.labels, taken, ink, self.most_labels)


def draw_map(
    theme: Theme,
    name: str,
    positions: Floats,
    outlines: Mapping[str, Polygons],
    paint: Callable[[Sheet], object],
) -> str:
    """A map that holds `positions` and `outlines`. An outline under an empty name has no label."""
    shown = np.vstack([positions, *(ring for region in outlines.values() for ring in _rings(region))])
    view = View.around(shown[:, 0], shown[:, 1], flattest=0.4, tallest=0.62 if len(positions) < _CROWDED else 0.9)
    below, frame = _BELOW + _LEGEND, _FRAME * view.height / view.width
    height = below + frame + 0.05

    def paint_sheet(axes: Axes) -> None:
        axes.set_position((_LEFT / charts.WIDTH, below / height, _FRAME / charts.WIDTH, frame / height))
        axes.get_figure(root=True).set_layout_engine(None)  # type: ignore[union-attr]
        sheet = Sheet(axes, view)
        sheet.draw_background()
        sheet.draw_outlines(outlines, theme.words("outline"))
        paint(sheet)
        sheet.finish(theme.words("coastline_credit"))
        if entries := len(axes.get_legend_handles_labels()[0]):
            axes.figure.legend(
                loc="center",
                bbox_to_anchor=(0.5, _LEGEND / 2 / height),
                ncols=entries,
                fontsize=7 if entries < 6 else 6,
                columnspacing=1.2,
            )

    return charts.draw(theme, paint_sheet, height, name=name)


def _along(starts: Floats, ends: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """The latitudes and longitudes of points on each great circle: a row for each, and a column for each share."""
    x, y, z = directions(*starts.T)[..., None] * (1 - shares) + directions(*ends.T)[..., None] * shares
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def _rings(region: Polygons) -> list[Floats]:
    """With a corner every half degree, because an edge that is straight in latitude and longitude bends on the map."""
    rings = (shapely.LineString(unwrapped(ring)) for polygon in region.polygons for ring in polygon)
    return [shapely.get_coordinates(shapely.segmentize(ring, 0.5)) for ring in rings]


def _round_values(low: float, high: float, most: int) -> list[float]:
    step = next(step for step in _STEPS if (high - low) / step <= most)
    return [step * n for n in range(math.floor(low / step) + 1, math.ceil(high / step))]


def _ticks(lines: Mapping[str, Floats], axis: int, view: View) -> tuple[list[float], list[str]]:
    """Where each line of the graticule meets the bottom edge (axis 0) or the left (1), if its name has room there."""
    edge, low, high = view.box[1 - axis] + view.width * 1e-4, view.box[axis], view.box[axis + 2]
    room, found = view.width / (14, 40)[axis], dict[float, str]()
    for name, line in lines.items():
        beyond = line[:, 1 - axis] - edge
        for k in np.flatnonzero(beyond[:-1] * beyond[1:] < 0)[:1]:
            at = float(line[k, axis] + (line[k + 1, axis] - line[k, axis]) * beyond[k] / (beyond[k] - beyond[k + 1]))
            if low + room / 3 < at < high - room / 3 and all(abs(at - other) > room for other in found):
                found[at] = name
    return list(found), list(found.values())
