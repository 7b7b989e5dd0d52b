"""An airspace's outline. Edges are straight in latitude and longitude, as in GeoJSON, and go the shorter way round."""

from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from crmspec.model.trajectories import Flags, Floats

# Corners as (latitude, longitude), in degrees.
Ring: TypeAlias = tuple[tuple[float, float], ...]
_METRES_A_DEGREE = 111_320


@dataclass(frozen=True)
class Polygons:
    """One or more polygons, each an outer ring and then its holes."""

    polygons: tuple[tuple[Ring, ...], ...]

    def contains(self, latitude: Floats, longitude: Floats) -> Flags:
        """A point on a border that two regions share lies in one of them only."""
        order = np.argsort(latitude)
        latitude, longitude = latitude[order], longitude[order]
        inside = np.zeros(len(order), bool)
        for outer, *holes in self.polygons:
            in_polygon = _encloses(outer, latitude, longitude)
            for hole in holes:
                in_polygon &= ~_encloses(hole, latitude, longitude)
            inside[order] |= in_polygon
        return inside


def unwrapped(ring: Ring) -> Floats:
    """The closed ring, with longitudes that run on past 180°. A ring around a pole is closed through that pole."""
    corners = np.array([*ring, ring[0]], float)
    step = np.diff(corners[:, 1])
    # An edge from -180° to 180° is GeoJSON's way to go right round.
    turns = np.where(np.abs(step) == 360, 0, np.rint(step / 360))
    if turns.sum():
        turns = np.rint(step / 360)
    corners[1:, 1] -= 360 * np.cumsum(turns)
    if not turns.sum():
        return corners
    pole = np.copysign(90, corners[:, 0].mean())
    return np.vstack([corners, [pole, corners[-1, 1]], [pole, corners[0, 1]], corners[0]])


def the_long_way(ring: Ring) -> Ring:
    """With more corners on each edge of over 180°, so that it keeps to its longitudes as they are written."""
    corners = []
    for start, end in pairwise((*ring, ring[0])):
        corners.append(start)
        if abs(end[1] - start[1]) > 180:
            corners += [
                (start[0] + (end[0] - start[0]) * k / 3, start[1] + (end[1] - start[1]) * k / 3) for k in (1, 2)
            ]
    return tuple(corners)


def signed_area(ring: Ring) -> float:
    """In square degrees, and negative for a clockwise ring."""
    latitude, longitude = unwrapped(ring).T
    return float(-np.sum(np.diff(longitude) * (latitude[1:] + latitude[:-1])) / 2)


@dataclass(frozen=True)
class Overlap:
    """Where a ring crosses itself, and the width in metres of what it then encloses twice or backwards."""

    latitude: float
    longitude: float
    width: float


def widest_overlap(ring: Ring) -> Overlap | None:
    import shapely

    corners = unwrapped(ring)[:, ::-1]
    edges = shapely.node(shapely.LineString(corners))
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(edges)))
    sense, points = np.sign(signed_area(ring)) or 1, corners @ np.array([1, 1j])
    for face in sorted(faces, key=lambda face: -face.area / face.length):
        seen = points - complex(*face.representative_point().coords[0])
        if round(np.angle(seen[1:] * seen[:-1].conjugate()).sum() / (2 * np.pi)) not in (0, sense):
            outline = face.exterior.coords
            given = set(map(tuple, corners.tolist()))
            east, north = next((corner for corner in outline if corner not in given), outline[0])
            # A thin triangle is twice as wide at its base as on average.
            return Overlap(north, (east + 180) % 360 - 180, 4 * face.area / face.length * _METRES_A_DEGREE)
    return None


def crosses_itself(ring: Ring) -> bool:
    """Whether two edges cross, as they do when corners are listed out of order."""
    corners = unwrapped(ring) @ np.array([1j, 1])
    start, step = corners[:-1], np.diff(corners)
    south, north = np.minimum(start.imag, corners[1:].imag), np.maximum(start.imag, corners[1:].imag)
    order = np.argsort(south)
    start, step, reach = start[order], step[order], np.searchsorted(south[order], north[order], side="right")
    for edge, until in enumerate(reach):
        others, offset = step[edge + 1 : until], start[edge + 1 : until] - start[edge]
        direction = step[edge].conjugate()
        straddle = (direction * offset).imag * (direction * (offset + others)).imag < -1e-12
        straddled = (others.conjugate() * -offset).imag * (others.conjugate() * (step[edge] - offset)).imag < -1e-12
        if np.any(straddle & straddled):
            return True
    return False


def _encloses(ring: Ring, latitude: Floats, longitude: Floats) -> Flags:
    """By counting the edges east of each point. Latitudes are sorted, so an edge meets only the points beside it."""
    corners = unwrapped(ring)
    west = corners[:, 1].min()
    longitude = longitude - 360 * np.floor((longitude - west) / 360)
    inside = np.zeros(len(latitude), bool)
    for edge in pairwise(corners.tolist()):
        (south, from_longitude), (north, to_longitude) = sorted(edge)
        if south < north:
            rows = slice(*np.searchsorted(latitude, [south, north]))
            slope = (to_longitude - from_longitude) / (north - south)
            inside[rows] ^= longitude[rows] < from_longitude + (latitude[rows] - south) * slope
    return inside
