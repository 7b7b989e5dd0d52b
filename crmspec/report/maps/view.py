"""The piece of the Earth that a map shows, and its projection."""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import numpy as np
import shapely
from pyproj import Proj

from crmspec.model.trajectories import Floats

# Distances on a map are in degrees of arc at its middle.
_RADIUS = 180 / math.pi
_MARGIN = 1.16
_LEAST_SPAN = 1.0
_WIDEST_AZIMUTHAL = 65


@dataclass(frozen=True)
class View:
    """`meridian` is the middle longitude. `box` is left, bottom, right and top."""

    projection: Proj
    meridian: float
    box: tuple[float, float, float, float]

    @classmethod
    def around(cls, latitude: Floats, longitude: Floats, flattest: float, tallest: float) -> "View":
        """Stereographic about the points' middle, so that neither the 180° meridian nor a pole is special.

        Points that spread over much of the globe get a rectangular map. The bounds are on height over width.
        """
        north, east = np.radians(latitude), np.radians(longitude)
        points = np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=1)
        middle = points.min(axis=0) + points.max(axis=0)
        parallel = round(math.degrees(math.atan2(middle[2], math.hypot(*middle[:2]))), 1)
        meridian = round(math.degrees(math.atan2(middle[1], middle[0])), 1)
        if (points @ middle).min() > math.cos(math.radians(_WIDEST_AZIMUTHAL)) * np.linalg.norm(middle):
            projection = Proj(proj="stere", lat_0=parallel, lon_0=meridian, R=_RADIUS)
            view = cls(projection, meridian, _box(*projection(longitude, latitude), flattest, tallest))
            # Land on the far side of the Earth would be drawn inside out.
            if not shapely.dwithin(shapely.box(*view.window), shapely.points(meridian + 180, -parallel), 2):
                return view
        ordered = np.sort(longitude % 360)
        gaps = np.diff(ordered, prepend=ordered[-1] - 360)
        meridian = round(float(ordered[gaps.argmax()] - gaps.max() / 2) % 360 - 180, 1)
        left, bottom, right, top = _box(near(longitude, meridian) - meridian, latitude, flattest, tallest)
        box = max(left, -180), max(bottom, -90), min(right, 180), min(top, 90)
        return cls(Proj(proj="eqc", lon_0=meridian, R=_RADIUS), meridian, box)

    @property
    def width(self) -> float:
        return self.box[2] - self.box[0]

    @property
    def height(self) -> float:
        return self.box[3] - self.box[1]

    def project(self, latitude: Floats, longitude: Floats) -> Floats:
        """A row of x and y for each point."""
        return np.stack(self.projection(longitude, latitude), axis=-1)

    def line(self, latitude: Floats, longitude: Floats) -> Floats:
        """As `project`, with a break where the line leaves one edge of a world map and comes in at the other."""
        points = self.project(latitude, longitude)
        return np.insert(points, np.flatnonzero(np.abs(np.diff(points[:, 0])) > 180) + 1, np.nan, axis=0)

    def grid(self, columns: int, rows: int) -> tuple[Floats, Floats]:
        """The latitude and longitude of the middle of each cell of a grid over the map, from the bottom left."""
        x = self.box[0] + (np.arange(columns) + 0.5) * self.width / columns
        y = self.box[1] + (np.arange(rows) + 0.5) * self.height / rows
        longitude, latitude = self.projection(*np.meshgrid(x, y), inverse=True)
        return latitude, near(longitude, self.meridian)

    @cached_property
    def window(self) -> tuple[float, float, float, float]:
        """West, south, east and north of all that is in view. Longitudes run on past 180°."""
        latitude, longitude = self.grid(60, 60)
        spare = max(self.width, self.height) / 30
        south, north = max(float(latitude.min()) - spare, -90), min(float(latitude.max()) + spare, 90)
        spare /= max(math.cos(math.radians(max(-south, north))), 1e-6)
        west, east = float(longitude.min()) - spare, float(longitude.max()) + spare
        return max(west, self.meridian - 179.999), south, min(east, self.meridian + 179.999), north

    def land(self, detail: float) -> list[Floats]:
        """Closed rings, with lakes running the other way round. What is smaller than `detail` is left out."""
        west, south, east, north = self.window
        pieces = []
        for turn in (-360, 0, 360):
            frame = shapely.box(west - turn, south, east - turn, north)
            pieces += list(shapely.intersection(_land()[shapely.intersects(_land(), frame)], frame))
        polygons = shapely.get_parts(shapely.segmentize(pieces, 1)) if pieces else []
        drawn = shapely.transform(polygons, lambda points: self.project(points[:, 1], points[:, 0]))
        drawn = shapely.simplify(drawn[shapely.area(drawn) > detail**2], detail)
        return [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.orient_polygons(drawn))]


def near(longitude: Floats, meridian: float) -> Floats:
    """Each longitude as the number that is within 180° of `meridian`."""
    return (longitude - meridian + 180) % 360 - 180 + meridian


def _box(x: Floats, y: Floats, flattest: float, tallest: float) -> tuple[float, float, float, float]:
    width, height = (_MARGIN * max(float(np.ptp(each)), _LEAST_SPAN) for each in (x, y))
    width, height = max(width, height / tallest), max(height, width * flattest)
    across, up = float(x.min() + x.max()) / 2, float(y.min() + y.max()) / 2
    return across - width / 2, up - height / 2, across + width / 2, up + height / 2


@cache
def _land() -> Floats:
    """Made by scripts/coastlines.py."""
    with np.load(Path(__file__).with_name("land.npz")) as file:
        offsets = file["rings"], file["polygons"]
        return np.asarray(shapely.from_ragged_array(shapely.GeometryType.POLYGON, file["points"] / 100, offsets))
