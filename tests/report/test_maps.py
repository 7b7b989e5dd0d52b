"""Maps of invented networks."""

import math

import numpy as np
import pytest
from matplotlib.path import Path

from crmspec.report.chapters.traffic.charts import level_ticks
from crmspec.report.maps.view import View
from tests.report.drawn import collisions, figures  # noqa: F401
from tests.support import cli, write

# ruff: noqa: F811

RISK = "format: 1\ntitle: T\nlateral: {risk: 1e-9}\n"


def network(folder, routes, more=""):
    """`routes` are lists of positions. Each has its own waypoints, named W0, W1 and so on."""
    stops = [(index, *point) for index, route in enumerate(routes) for point in route]
    rows = [f"R{route},W{n},{north:.4f},{east:.4f}" for n, (route, north, east) in enumerate(stops)]
    write(folder, "\n".join(["route,waypoint,latitude,longitude", *rows]), "airways.csv")
    return write(folder, f"{RISK}airspace:\n  airways: airways.csv\n{more}")


def many_routes(count):
    random = np.random.default_rng(1)
    starts = random.uniform((36, -8), (58, 28), (count, 1, 2))
    return (starts + np.cumsum(random.normal(0, 1, (count, 1, 2)) + random.normal(0, 0.1, (count, 4, 2)), 1)).tolist()


NETWORKS = {
    "three close routes": [[(north, -20 + east / 20) for north in (10, 10.2, 14, 20)] for east in range(3)],
    "400 routes": many_routes(400),
    "across 180°": [[(-17, 172), (-16, 179), (-14, -172)], [(-30, 175), (-21, -175)]],
    "over the pole": [[(70, -100), (85, -110), (86, 80), (70, 90)], [(72, 10), (80, -170)]],
    "round the world": [[(51, 0), (25, 55), (1, 104), (-34, 151), (21, -158), (34, -118), (41, -74), (50, -5)]],
}


@pytest.mark.parametrize("name", NETWORKS)
def test_check_draws_a_map_whose_names_do_not_collide(tmp_path, figures, name):
    assert cli("check", network(tmp_path, NETWORKS[name]), "--out", tmp_path / "out").exit_code == 0
    assert (tmp_path / "out/figures/map-of-routes.png").is_file()
    (figure,) = figures
    names = [text.get_text() for text in figure.axes[0].texts]
    assert 5 <= len(names) <= 46 and "Coastlines: Natural Earth" in names
    assert collisions(figure) == []
    assert (tmp_path / "out/figures/map-of-routes.svg").read_text().count("<") < 700


def test_a_wrong_coordinate_is_named_among_hundreds(tmp_path, figures):
    routes = many_routes(400)
    routes[200][1][1] -= 30
    cli("check", network(tmp_path, routes), "--out", tmp_path / "out")
    assert "W801" in [text.get_text() for text in figures[0].axes[0].texts]
    assert any(line.get_label().startswith("Route turns back") for line in figures[0].axes[0].lines)


def test_check_without_a_folder_says_how_to_get_the_map(tmp_path, figures):
    assert "drawn on a map, add --out DIR" in cli("check", network(tmp_path, NETWORKS["across 180°"])).stderr
    assert not figures


def test_an_outline_is_drawn_without_tracks_and_is_not_called_unused(tmp_path, figures):
    outline = (
        "locations:\n  Nadi: {airspace: {boundary: {corners: [[-5, 170], [-5, -170], [-25, -170], [-25, 170]]}}}\n"
    )
    path = network(tmp_path, NETWORKS["across 180°"], outline + "  Other: {}\n")
    assert "boundary" not in cli("check", path, "--out", tmp_path / "out").stderr
    (axes,) = figures[0].axes
    assert "Nadi" in [text.get_text() for text in axes.texts]
    (drawn,) = (line for line in axes.lines if line.get_label() == "Boundary")
    # 20° of longitude at 5°S, and not the 340° of the other way round.
    assert np.nanmax(drawn.get_xdata()) - np.nanmin(drawn.get_xdata()) == pytest.approx(20, rel=0.05)


def view_of(*points):
    return View.around(*np.array(points, float).T, 0.4, 0.62)


def is_land(view, north, east):
    point = view.project(np.array(float(north)), np.array(float(east)))
    return sum(Path(ring).contains_point(point) for ring in view.land(view.width / 900)) % 2 == 1


@pytest.mark.parametrize(
    ("corners", "land", "sea"),
    [
        ([(60, 170), (72, -160)], [(67, 178), (67, -178), (66, -158)], [(62, -175), (72, -170)]),  # Bering Strait
        ([(70, 0), (70, 120), (70, -120)], [(75, -40), (70, 100)], [(89.9, 0), (75, 180)]),
        ([(-65, 0), (-65, 120), (-65, -120)], [(-89, 10), (-80, 90), (-87, 179.5)], [(-66, -150), (-65, 0)]),
        ([(50, 100), (-40, 170), (40, -80), (-30, -60)], [(-25, 135), (40, -100)], [(0, 180), (30, -150)]),
        ([(30, 60), (38, 72)], [(34.5, 69.2)], []),  # Kabul
        ([(-50, -130), (-48, -125)], [], [(-49, -127)]),
    ],
)
def test_land_is_where_an_atlas_has_it(corners, land, sea):
    view = view_of(*corners)
    assert [is_land(view, *point) for point in land + sea] == [True] * len(land) + [False] * len(sea)


def test_every_point_is_on_its_map_and_short_distances_are_true():
    random = np.random.default_rng(2)
    for spread in random.choice([0.01, 3, 20, 90], 40):
        north = np.clip(random.uniform(-90, 90) + random.normal(0, spread, 6), -90, 90)
        east = (random.uniform(-180, 180) + random.normal(0, spread, 6) + 180) % 360 - 180
        view = View.around(north, east, 0.4, 0.62)
        points = view.project(north, east)
        assert (points >= np.array(view.box[:2]) - 1e-6).all() and (points <= np.array(view.box[2:]) + 1e-6).all()
    # Two points at 89°N, on opposite meridians, are 2° apart.
    ends = view_of((89, 90), (89, -90)).project(np.array([89, 89.0]), np.array([90, -90.0]))
    assert math.dist(*ends) == pytest.approx(2, rel=1e-3)


@pytest.mark.parametrize(("lowest", "highest"), [(330, 340), (350, 350), (335, 345), (290, 410), (60, 510)])
def test_the_axis_of_levels_has_only_real_levels(lowest, highest):
    ticks = level_ticks(lowest, highest)
    assert 0 < len(ticks) <= 15 and all(tick % 10 == 0 for tick in ticks)
