"""Makes the land of the report's maps from Natural Earth 4.1.0 at 1:50 million, which is in the public domain.

    npm pack world-atlas@2.0.2 && tar xzf world-atlas-2.0.2.tgz
    python scripts/coastlines.py package/land-50m.json crmspec/report/maps/land.npz

The result has polygons of longitude and latitude in hundredths of a degree, cut at the 180° meridian, laid out as
`shapely.to_ragged_array` does. It has no borders.
"""

import json
import sys
from pathlib import Path

import numpy as np
import shapely
from shapely.affinity import translate

TOLERANCE = 0.02  # degrees, or about 1 NM


def polygons(topology: dict) -> list[shapely.Geometry]:
    """TopoJSON has arcs of whole steps, and rings that list their arcs. A negative number is an arc reversed."""
    scale, origin = (topology["transform"][key] for key in ("scale", "translate"))
    arcs = [np.cumsum(arc, axis=0) * scale + origin for arc in topology["arcs"]]

    def area(ring: list[int]) -> shapely.Geometry:
        points = np.concatenate([arcs[arc] if arc >= 0 else arcs[~arc][::-1] for arc in ring])
        points[:, 0] = np.unwrap(points[:, 0], period=360)
        if abs(points[-1, 0] - points[0, 0]) > 180:  # It goes round the South Pole.
            points = np.vstack([points, [points[-1, 0], -90], [points[0, 0], -90]])
        whole = shapely.make_valid(shapely.Polygon(points), method="structure", keep_collapsed=False)
        turns = [translate(whole, shift) & shapely.box(-180, -90, 180, 90) for shift in (-360, 0, 360)]
        return shapely.union_all(turns, grid_size=0.01)

    (land,) = topology["objects"]["land"]["geometries"]
    # Antarctica is given as the ring between its coast and a small circle round the pole, in either order.
    rings = [sorted(map(area, polygon), key=shapely.area, reverse=True) for polygon in land["arcs"]]
    return [outer - shapely.union_all([hole for hole in holes if hole.bounds[1] > -90]) for outer, *holes in rings]


def main(source: str, target: str) -> None:
    simple = shapely.simplify(polygons(json.loads(Path(source).read_bytes())), TOLERANCE)
    parts = shapely.get_parts(shapely.get_parts(simple))
    _, points, (rings, outlines) = shapely.to_ragged_array(parts[shapely.area(parts) > 0])
    np.savez_compressed(target, points=np.rint(points * 100).astype("<i2"), rings=rings, polygons=outlines)


if __name__ == "__main__":
    main(*sys.argv[1:])
