"""An airspace's outline, from GeoJSON or from a list of corners."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from crmspec.errors import suggestion
from crmspec.inputs import InputFile
from crmspec.model.polygon import Polygons, Ring, area, crosses_itself

LARGEST_FILE = 32 * 2**20
MOST_CORNERS = 20_000
_LONGITUDE_LATITUDE = ("CRS84", "4326", "4258", "4269")


def ring_of(corners: Sequence[tuple[float, float]]) -> Ring:
    """From (latitude, longitude) pairs. Raises ValueError, with the fix."""
    for latitude, longitude in corners:
        if not (abs(latitude) <= 90 and abs(longitude) <= 360):
            raise ValueError(
                f"has a corner at latitude {latitude:g}, longitude {longitude:g}, which is not on Earth. "
                "Give degrees, and check their order."
            )
    ring = tuple(corners)
    if len(set(ring)) >= 3 and crosses_itself(ring):
        raise ValueError("has an outline that crosses itself. List the corners in their order round the edge.")
    if len(set(ring)) < 3 or area(ring) < 1e-9:
        raise ValueError("has an outline that encloses nothing. Give three or more corners that are not in line.")
    return ring


def read_region(file: InputFile, feature: str | None = None) -> Polygons:
    """All the polygons of the file, or those of the features that have `feature` as their id or as a property."""
    text = file.read_text(LARGEST_FILE)
    try:
        document = json.loads(text)
        _check_system(document)
        polygons = [rings for chosen in _chosen(document, feature) for rings in _polygons(chosen)]
        if sum(len(ring) for rings in polygons for ring in rings) > MOST_CORNERS:
            raise ValueError(f"has more than the limit of {MOST_CORNERS:,} corners. Simplify the outline.")
        region = Polygons(tuple(tuple(ring_of([_corner(c) for c in ring]) for ring in rings) for rings in polygons))
    except json.JSONDecodeError as error:
        raise file.error(f"is not JSON: {error.msg}. Export it again as GeoJSON.", error.lineno, error.colno) from None
    except ValueError as error:
        raise file.error(str(error)) from None
    except (KeyError, TypeError, IndexError, AttributeError, RecursionError, OverflowError):
        raise file.error("is not GeoJSON. Export the airspace as a GeoJSON Polygon or MultiPolygon.") from None
    if not region.polygons:
        raise file.error("holds no polygon. Export the airspace as a GeoJSON Polygon or MultiPolygon.")
    return region


def _check_system(document: Any) -> None:
    name = str((document.get("crs") or {}).get("properties", {}).get("name", "CRS84"))
    if not name.endswith(_LONGITUDE_LATITUDE):
        raise ValueError(f"is in the coordinate system {name[:60]}. Export it in WGS 84 (EPSG:4326).")


def _chosen(document: Any, feature: str | None) -> list[Any]:
    features = document["features"] if document["type"] == "FeatureCollection" else [document]
    if feature is None:
        return list(features)
    names = [
        {str(name) for name in (candidate.get("id", ""), *(candidate.get("properties") or {}).values())}
        for candidate in features
    ]
    if chosen := [candidate for candidate, known in zip(features, names, strict=True) if feature in known]:
        return chosen
    near = suggestion(feature, sorted(set().union(*names)))
    raise ValueError(f'has no feature whose id or property is "{feature}".{near or " Check `feature`."}')


def _polygons(shape: Any) -> Iterator[Any]:
    match shape and shape["type"]:
        case "Feature":
            yield from _polygons(shape["geometry"])
        case "GeometryCollection":
            for geometry in shape["geometries"]:
                yield from _polygons(geometry)
        case "Polygon":
            yield from filter(None, [shape["coordinates"]])
        case "MultiPolygon":
            yield from filter(None, shape["coordinates"])


def _corner(position: Any) -> tuple[float, float]:
    """GeoJSON puts the longitude first."""
    return 0.0 + position[1], 0.0 + position[0]
