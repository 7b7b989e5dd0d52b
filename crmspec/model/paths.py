"""The great circles that aircraft are taken to fly where no position shows them. Points are those of `to_space`."""

import numpy as np

from crmspec.model.polygon import Polygons
from crmspec.model.trajectories import Floats, Integers, dot, norm, to_degrees

_MEAN_RADIUS = 3440.07  # NM
# The border is sought at these distances in NM, each 15 % beyond the last, and then between the two beside it.
_REACHES = np.append(0, np.geomspace(5, 5400, 51))
_FINE_STEPS = np.arange(1, 17) / 16
_PATHS_A_BLOCK = 20_000


def great_circle_distance(one: Floats, other: Floats) -> Floats:
    """In NM."""
    return _MEAN_RADIUS * np.arctan2(norm(np.cross(one, other, axis=0)), dot(one, other))


def points_between(one: Floats, other: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """The latitudes and longitudes at these shares of each chord, path by path."""
    return to_degrees((one[..., None] + shares * (other - one)[..., None]).reshape(3, -1))


def distance_to_border(region: Polygons, points: Floats, directions: Floats) -> Floats:
    """How far each point of the region lies from its border in the given direction, in NM, to 1 %; at most 5,400."""
    distances = np.zeros(points.shape[1])
    for start in range(0, len(distances), _PATHS_A_BLOCK):
        block = slice(start, start + _PATHS_A_BLOCK)
        here, ahead = points[:, block], directions[:, block] / norm(directions[:, block])
        beyond = _first_outside(region, here, ahead, _REACHES[None, 1:])
        fine = _REACHES[beyond, None] + np.diff(_REACHES)[beyond, None] * _FINE_STEPS
        distances[block] = fine[np.arange(len(fine)), _first_outside(region, here, ahead, fine)]
    return distances


def _first_outside(region: Polygons, points: Floats, ahead: Floats, distances: Floats) -> Integers:
    """The index of the first of each path's distances that lies outside the region, or else of its last."""
    angles = distances / _MEAN_RADIUS
    reached = points[..., None] * np.cos(angles) + ahead[..., None] * _MEAN_RADIUS * np.sin(angles)
    outside = ~region.contains(*to_degrees(reached.reshape(3, -1))).reshape(reached.shape[1:])
    outside[:, -1] = True
    first: Integers = outside.argmax(axis=1)
    return first
