"""An airspace's outline, from GeoJSON or from a list of corners."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from crmspec.errors import suggestion
from crmspec.inputs import InputFile
from crmspec.model.polygon import Polygons, Ring, crosses_itself, signed_area, the_long_way, widest_overlap

LARGEST_FILE = 32 * 2**20
MOST_CORNERS = 20_000
WIDEST_SLIVER = 100  # m
_NEARLY_ROUND = 270  # degrees
_LONGITUDE_LATITUDE = ("CRS84", "4326", "4258", "4269")


@dataclass(frozen=True)
class Outline:
    """`remarks` say what was mended or had to be decided."""

    region: Polygons
    remarks: tuple[str, ...]


def ring_of(corners: Sequence[tuple[float, float]], remark: Callable[[str], None] = lambda _: None) -> Ring:
    """From (latitude, longitude) pairs. Raises ValueError, with the fix."""
    _check_on_earth(corners)
    ring = tuple(corners)
    if len(set(ring)) >= 3 and crosses_itself(ring) and (overlap := widest_overlap(ring)):
        where = f"near latitude {overlap.latitude:.4f}, longitude {overlap.longitude:.4f}"
        if overlap.width > WIDEST_SLIVER:
            raise ValueError(
                f"has an outline that crosses itself {where}. List the corners in their order around the edge."
            )
        remark(
            f"has an outline that overlaps itself {where}, by under {WIDEST_SLIVER} m. This small area is taken "
            "to be a rounding error, and the outline is used."
        )
    if _is_empty(ring):
        raise ValueError("has an outline that encloses nothing. Give three or more corners that are not in line.")
    return ring


def _check_on_earth(corners: Sequence[tuple[float, float]]) -> None:
    for latitude, longitude in corners:
        if not (abs(latitude) <= 90 and abs(longitude) <= 360):
            raise ValueError(
                f"has a corner at latitude {latitude:g}, longitude {longitude:g}, which is not on Earth. "
                "Give degrees, and check their order."
            )


def _is_empty(ring: Ring) -> bool:
    return len(set(ring)) < 3 or abs(signed_area(ring)) < 1e-9


def read_outline(file: InputFile, feature: str | None = None) -> Outline:
    """All the polygons of the file, or those of the features that have `feature` as their id or as a property."""
    text, remarks, polygons = file.read_text(LARGEST_FILE), list[str](), list[tuple[Ring, ...]]()
    try:
        document = json.loads(text)
        _check_system(document)
        shapes = {title: list(_polygons(chosen)) for title, chosen in _chosen(document, feature).items()}
        if sum(len(ring) for shape in shapes.values() for rings in shape for ring in rings) > MOST_CORNERS:
            raise ValueError(f"has more than the limit of {MOST_CORNERS:,} corners. Simplify the outline.")
        for title, shape in shapes.items():
            said: list[str] = []
            try:
                polygons += _checked([[tuple(map(_corner, ring)) for ring in rings] for rings in shape], said.append)
            except ValueError as error:
                raise ValueError(f"{title}{error}") from None
            remarks += [f"{file.name}: {title}{remark}" for remark in dict.fromkeys(said)]
    except json.JSONDecodeError as error:
        raise file.error(f"is not JSON: {error.msg}. Export it again as GeoJSON.", error.lineno, error.colno) from None
    except ValueError as error:
        raise file.error(str(error)) from None
    except (KeyError, TypeError, IndexError, AttributeError, RecursionError, OverflowError):
        raise file.error("is not GeoJSON. Export the airspace as a GeoJSON Polygon or MultiPolygon.") from None
    if not polygons:
        raise file.error("holds no polygon. Export the airspace as a GeoJSON Polygon or MultiPolygon.")
    return Outline(Polygons(tuple(polygons)), tuple(remarks))


def _checked(shape: list[list[Ring]], remark: Callable[[str], None]) -> Iterator[tuple[Ring, ...]]:
    """The polygons of one feature, without the rings that rounding has closed up."""

    def is_closed_up(ring: Ring) -> bool:
        return len(set(ring)) < 3 or (_is_empty(ring) and not crosses_itself(ring))

    _check_on_earth([corner for rings in shape for ring in rings for corner in ring])
    shape = [list(map(the_long_way, rings)) if _goes_the_long_way(rings[0], remark) else rings for rings in shape]
    kept = [[ring for ring in rings if not is_closed_up(ring)] for rings in shape if not is_closed_up(rings[0])]
    if kept and kept != shape:
        remark("has a ring that encloses nothing. This small area is taken to be a rounding error, and is left out.")
    return (tuple(ring_of(ring, remark) for ring in rings) for rings in kept or shape)


def _goes_the_long_way(ring: Ring, remark: Callable[[str], None]) -> bool:
    """In RFC 7946 no edge crosses the antimeridian. Many files ignore that, and show it by an outline that the RFC
    would find crossed, or clockwise with edges nearly round the Earth."""
    spans = [span for a, b in pairwise((*ring, *ring[:1])) if 180 < (span := abs(b[1] - a[1])) < 360]
    if not spans or len(set(ring)) < 3:
        return False
    as_written = the_long_way(ring)
    overlap = crosses_itself(as_written) and widest_overlap(as_written)
    leaps = min(spans) > _NEARLY_ROUND and (len(spans) % 2 or signed_area(as_written) < 0)
    if leaps or _is_empty(as_written) or (overlap and overlap.width > WIDEST_SLIVER):
        remark(
            "has an edge that is taken to cross the antimeridian, though RFC 7946 does not allow that. If it is meant "
            "to go the long way round, add a corner in its middle."
        )
        return False
    remark(
        f"has an edge that spans {max(spans):g}° of longitude, and goes the long way round, as RFC 7946 says. If it is "
        "meant to cross the antimeridian, cut the outline there, or write longitudes beyond 180."
    )
    return True


def _check_system(document: Any) -> None:
    name = str((document.get("crs") or {}).get("properties", {}).get("name", "CRS84"))
    if not name.endswith(_LONGITUDE_LATITUDE):
        raise ValueError(f"is in the coordinate system {name[:60]}. Export it in WGS 84 (EPSG:4326).")


def _chosen(document: Any, feature: str | None) -> dict[str, Any]:
    """By the words that name each in a message."""
    features = document["features"] if document["type"] == "FeatureCollection" else [document]
    labels = [(candidate.get("id", ""), *(candidate.get("properties") or {}).values()) for candidate in features]
    names = [set(map(str, label)) for label in labels]
    chosen = {}
    for number, (candidate, label, known) in enumerate(zip(features, labels, names, strict=True), 1):
        if feature is None or feature in known:
            name = feature or next((text for text in label if text and isinstance(text, str)), None)
            title = f'feature {number} ("{name[:40]}") ' if name else f"feature {number} "
            chosen[title if len(features) > 1 or name else ""] = candidate
    if chosen or feature is None:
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
