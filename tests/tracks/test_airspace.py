"""Outlines, and what they cut from the counts."""

import json

import numpy as np
import pytest
from matplotlib.path import Path

from crmspec.data.tracks import measures
from crmspec.data.tracks.airspace import read_outline, ring_of
from crmspec.data.tracks.reasons import Reason
from crmspec.errors import InputError
from crmspec.inputs import InputFile
from crmspec.model.polygon import Polygons
from tests.tracks.invented import GEOD, count, counted, crowd, flight


def box(west, east, south=-10, north=10):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def region(tmp_path, document, feature=None):
    path = tmp_path / "fir.geojson"
    path.write_text(document if isinstance(document, str) else json.dumps(document))
    return read_outline(InputFile(path.name, path), feature).region


def polygon(*rings):
    return {"type": "Polygon", "coordinates": rings}


def holds(boundary, *longitudes, latitude=0.0):
    return boundary.contains(np.full(len(longitudes), latitude), np.array(longitudes, float)).tolist()


@pytest.mark.parametrize(
    "shape",
    [
        polygon(box(170, -170)),
        polygon(box(170, 190)),
        polygon(box(-190, -170)[::-1]),
        {"type": "MultiPolygon", "coordinates": [[box(170, 180)], [box(-180, -170)]]},
    ],
)
def test_an_airspace_may_span_the_antimeridian(tmp_path, shape):
    assert holds(region(tmp_path, shape), 175, 180, -180, -175, 165, -165, 0) == [True] * 4 + [False] * 3


def test_holes_belts_and_caps(tmp_path):
    assert holds(region(tmp_path, polygon(box(0, 30), box(10, 20, -5, 5))), 5, 15, 25) == [True, False, True]
    assert holds(region(tmp_path, polygon(box(-180, 180))), -179, 0, 179) == [True] * 3
    cap = region(tmp_path, polygon([[0, 80], [120, 80], [-120, 80]]))
    assert holds(cap, -179, 0, 60, latitude=85) + holds(cap, 60, latitude=75) == [True] * 3 + [False]


@pytest.mark.parametrize("seed", range(5))
def test_random_outlines_agree_with_matplotlib(seed):
    random = np.random.default_rng(seed)
    turn, reach = np.sort(random.uniform(0, 2 * np.pi, 40)), random.uniform(2, 20, 40)
    corners = np.column_stack([reach * np.sin(turn), 175 + reach * np.cos(turn)])
    points = random.uniform([-20, 155], [20, 195], (2000, 2))
    boundary = Polygons(((ring_of([(north, (east + 180) % 360 - 180) for north, east in corners]),),))
    assert (
        boundary.contains(points[:, 0], (points[:, 1] + 180) % 360 - 180) == Path(corners).contains_points(points)
    ).all()


def test_a_feature_is_chosen_by_name(tmp_path):
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": polygon(box(west, west + 10))}
        for name, west in [("WEST", 0), ("EAST", 10)]
    ]
    collection = {"type": "FeatureCollection", "features": features}
    assert holds(region(tmp_path, collection), 5, 15) == [True, True]
    assert holds(region(tmp_path, collection, "EAST"), 5, 15) == [False, True]
    with pytest.raises(InputError, match='Did you mean "EAST"'):
        region(tmp_path, collection, "east")


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ('{"type":\n oops', r"fir\.geojson:2:2 .*not JSON"),
        ("[" * 100_000, "not GeoJSON"),
        ([1, 2], "not GeoJSON"),
        (polygon([["a", "b"]]), "not GeoJSON"),
        ({"type": "Point", "coordinates": [1, 2]}, "no polygon"),
        (polygon(box(0, 10, 100, 120)), "not on Earth"),
        (polygon(box(0, float("nan"))), "not on Earth"),
        (polygon([[0, 0], [1, 1], [2, 2]]), "encloses nothing"),
        (polygon([[0, 0], [5, 5], [5, 0], [0, 5]]), "crosses itself"),
        (polygon(box(0, 1) * 5000), "limit of 20,000 corners"),
        (polygon(box(0, 1)) | {"crs": {"properties": {"name": "EPSG:2056"}}}, "WGS 84"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_outline_is_refused(tmp_path, document, message):
    with pytest.raises(InputError, match=message):
        region(tmp_path, document)


def remarks(tmp_path, document):
    region(tmp_path, document)
    return " ".join(read_outline(InputFile("fir.geojson", tmp_path / "fir.geojson")).remarks)


def with_spike(width):
    """Its northern edge has a spike whose sides cross, `width` degrees apart."""
    return [[0, 0], [4, 0], [4, 3], [2, 3], [2, 4], [2 + width, 3.5], [2 - width, 3.25], [1.5, 3], [0, 3], [0, 0]]


@pytest.mark.parametrize(
    "rings",
    [
        [with_spike(4e-6)],
        [with_spike(1e-4)[::-1]],
        # Two parts of the edge overlap at a narrow neck.
        [[[0, 0], [4, 0], [4, 3], [3, 3], [2.5, -1e-5], [2, 3], [0, 3]]],
        [box(0, 4, 0, 3), [[1, 1], [2, 2], [1, 1], [1, 1]]],
    ],
)
def test_a_sliver_from_rounding_is_accepted_and_said(tmp_path, rings):
    assert holds(region(tmp_path, polygon(*rings)), -1, 1, 3.5, 5, latitude=2) == [False, True, True, False]
    assert "rounding error" in remarks(tmp_path, polygon(*rings))


def test_a_true_fault_is_named_with_its_feature_and_place(tmp_path):
    shapes = {"SOUND": box(10, 20), "TWISTED": [[0, 0], [4, 2], [4, 0], [0, 2]]}
    features = [{"type": "Feature", "id": name, "geometry": polygon(ring)} for name, ring in shapes.items()]
    with pytest.raises(InputError, match=r'feature 2 \("TWISTED"\) .* latitude 1\.0000, longitude 2\.0000'):
        region(tmp_path, {"type": "FeatureCollection", "features": features})
    with pytest.raises(InputError, match="crosses itself"):
        region(tmp_path, polygon(with_spike(0.01)))


@pytest.mark.parametrize(
    "ring", [box(-100, 100), box(-100, 100)[::-1], box(-170, 170), [[-100, -5], [100, -5], [0, 50]]]
)
def test_an_edge_of_over_180_degrees_goes_the_long_way(tmp_path, ring):
    assert holds(region(tmp_path, polygon(ring)), -80, 0, 80, 175, -175) == [True] * 3 + [False] * 2
    assert "as RFC 7946 says" in remarks(tmp_path, polygon(ring))


def test_only_a_doubtful_outline_has_a_remark(tmp_path):
    assert "taken to cross the antimeridian" in remarks(tmp_path, polygon(box(170, -170)))
    assert not remarks(tmp_path, polygon(box(170, 190)))


def test_flight_time_is_cut_at_the_border_between_samples(tmp_path):
    boundary = region(tmp_path, polygon(box(179.8, -179.7)))
    found = count(tmp_path, flight("a", at=(0, 180), step=60), region=boundary)
    assert measures.flight_time(found.totals) == pytest.approx(GEOD.inv(0, 0, 0.5, 0)[2] / 1852 / 480, rel=2e-4)
    assert measures.mean_speed(found.totals) == pytest.approx(480, rel=1e-5)
    assert (found.rows[Reason.USED], found.rows[Reason.OUTSIDE]) == (4, 7)


def test_neighbouring_airspaces_share_out_the_traffic_exactly(tmp_path):
    positions = crowd(11)
    halves = [region(tmp_path, polygon(box(west, west + 20, 30, 60))) for west in (-12, 8)]
    whole, *parts = (count(tmp_path, positions, region=boundary) for boundary in (None, *halves))
    assert all(counted(part).height for part in parts)
    assert sorted(row for part in parts for row in counted(part).rows()) == sorted(counted(whole).rows())
    assert sum(part.totals.aircraft["time"].sum() for part in parts) == whole.totals.aircraft["time"].sum()
