"""Exposure from the geometry of paths, against the truth of invented skies and cases worked by hand."""

import csv
import math
from collections import Counter
from dataclasses import replace

import polars as pl
import pytest

from crmspec.data.traffic import exposure
from crmspec.model import links, meetings
from tests.sky import truth
from tests.sky.airways import airway_sky, write_airways
from tests.sky.sky import ROUTES, WAYPOINTS, Flight, Sky, invented_sky
from tests.support import assess, cli, close, values, write
from tests.tracks.owners_files import so6_lines, so6_text
from tests.traffic.samples import GATE, SETTINGS, factors, run

KINDS = ("same.passings", "opposite.passings", "crossing.proximities")


def counted(results):
    return tuple(values(results)[f"vertical.{kind}"] for kind in KINDS)


@pytest.fixture(scope="module")
def network():
    sky = airway_sky(1, flights=1500, hours=20)
    return sky, truth.encounters(sky)


def scenario(folder, sky, table, source="reports"):
    (folder / "sky.csv").write_text(table if isinstance(table, str) else table.write_csv())
    airspace = write_airways(sky, folder) if source == "reports" else ""
    return write(folder, f"{SETTINGS}{airspace}traffic: {{{source}: {{sky: {{table: sky.csv}}}}}}")


FORMS = {
    "reports": ("reports", Sky.reports),
    "reports in minutes": ("reports", lambda sky: sky.reports(60)),
    "entries and exits": ("reports", Sky.entries_and_exits),
    "entries and exits in minutes": ("reports", lambda sky: sky.entries_and_exits(60)),
    "positions": ("tracks", Sky.tracks),
    "so6": ("tracks", lambda sky: so6_text(so6_lines(sky))),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_a_whole_network_gives_the_true_exposure(tmp_path, network, form):
    (sky, encounters), (source, written) = network, FORMS[form]
    true = Counter(encounter.kind for encounter in encounters)
    assert len(sky.routes) == 300
    assert min(true["opposite"], 3 * true["crossing"]) > 500
    results = assess(scenario(tmp_path, sky, written(sky), source))
    same, opposite, proximities = counted(results)
    found = values(results)
    assert same + opposite == close(true["same"] + true["opposite"], 0.03)
    assert proximities == close(true["crossing"], 0.15)
    # Σ 2 n Kc, for 180 ft by 50 ft, a proximity of 5 NM and 1.5 kt vertically.
    factors_summed = sum(1 + math.pi / 4 * 3.6 * 1.5 / e.relative_speed for e in encounters if e.kind == "crossing")
    assert found["vertical.crossing.exposure"] == close(2 * factors_summed / sky.hours * 180 / 6076.115 / 5, 0.15)
    assert found["vertical.flight_time"] == close(sky.hours, 0.015)
    places = [value for name, value in found.items() if name.startswith("traffic.places.") and "proximities" in name]
    assert (sum(places), len(places)) == (proximities, 51)
    assert len(found) < 2000


def test_counts_do_not_depend_on_the_order_of_rows_or_on_how_the_work_is_split(tmp_path, network, monkeypatch):
    sky = network[0]
    table, names = sky.reports(60), [f"vertical.{name}" for name in (*KINDS, "crossing.pairs", "density")]
    whole = values(assess(scenario(tmp_path, sky, table), "traffic.crossing_count=pairs"))
    monkeypatch.setattr(exposure, "POINTS_AT_ONCE", 1500)
    monkeypatch.setattr(meetings, "_MOST_PIECES", 0)
    monkeypatch.setattr(links, "_FEW_SEGMENTS", 0)
    shuffled = table.sample(fraction=1, shuffle=True, seed=1)
    split = values(assess(scenario(tmp_path, sky, shuffled), "traffic.crossing_count=pairs"))
    assert [split[name] for name in names] == [close(whole[name], 1e-9) for name in names]


def rerouted(sky, routes, more=(), keep=lambda flight: False):
    """The same flights, each between the same ends, on routes that are named or listed in another way."""
    waypoints = sky.waypoints | dict(more)

    def moved(flight):
        route = next((name for name in routes if name.startswith(flight.route)), None)
        if route is None or keep(flight):
            return flight
        fixes = routes[route][:: 1 if flight.fixes == sky.routes[flight.route] else -1]
        return replace(flight, route=route, fixes=fixes, points=tuple(map(waypoints.get, fixes)))

    return Sky(waypoints, sky.routes | routes, tuple(map(moved, sky.flights)))


SKY = invented_sky(3, 900, 1, semicircular=False, levels=(350, 360, 370))


@pytest.mark.parametrize("count", ["pairs", "proximities"])
def test_an_intersection_counts_the_same_without_its_waypoint(tmp_path, count):
    unmarked = rerouted(SKY, {"C3": ("CCCSS", "CCCNN")})
    marked, found = (values(run(tmp_path, sky, f"traffic.crossing_count={count}")) for sky in (SKY, unmarked))
    for name in (f"vertical.crossing.{count}", "vertical.technical_risk"):
        assert found[name] == close(marked[name], 0.02)
    assert found[f"traffic.places.AAAMM.90deg.{count}"] > 0.3 * found[f"vertical.crossing.{count}"] > 10


def test_overlaid_routes_count_as_one(tmp_path):
    twins = {f"{name}X": (WAYPOINTS[name][0] + 0.004, WAYPOINTS[name][1]) for name in ROUTES["A1"]}
    overlaid = rerouted(SKY, {"A1X": tuple(twins)}, twins, keep=lambda flight: flight.number % 2)
    one, two = (values(run(tmp_path, sky)) for sky in (SKY, overlaid))
    for name in (*KINDS, "density"):
        assert two[f"vertical.{name}"] == close(one[f"vertical.{name}"], 0.02)
    at_gate = factors(run(tmp_path, overlaid, *GATE, "traffic.crossings=[AAAMM, BBBMM]"))
    assert at_gate["gate-bypassed"] == close(4 / 3, 0.06)


@pytest.mark.parametrize("count", ["pairs", "proximities"])
def test_whole_minutes_do_not_bias_the_crossings(tmp_path, count):
    """Undithered, a window of ±54 s would catch 60 s of the traffic."""
    sky = invented_sky(4, 2400, 1, levels=(350, 360))
    exact, rounded = (values(run(tmp_path, sky, sample=sky.reports(seconds))) for seconds in (1, 60))
    name = f"vertical.crossing.{count}"
    assert rounded[name] == close(exact[name], 0.005 if count == "pairs" else 0.05)


Y = {
    "NW": (12.0, 18.0),
    "SW": (8.0, 18.0),
    "JOIN": (10.0, 20.0),
    "EAST": (10.0, 23.0),
    "NE": (12.0, 25.0),
    "SE": (8.0, 25.0),
}
UPPER, LOWER = ("NW", "JOIN", "EAST", "NE"), ("SW", "JOIN", "EAST", "SE")


def over(number, route, fixes, fix, seconds, speed=470.0):
    flight = Flight(number, route, fixes, tuple(map(Y.get, fixes)), 0.0, speed, 350 + 10 * number)
    return replace(flight, entry=7207 + seconds - flight.times[fixes.index(fix)])


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        (over(1, "L", LOWER, "JOIN", 20), (0, 0, 1)),  # merges, follows 2.6 NM behind and parts
        (over(1, "L", LOWER, "JOIN", 20, 485), (1, 0, 0)),  # merges and overtakes
        (over(1, "L", LOWER, "JOIN", 90), (0, 0, 0)),
        (over(1, "L", LOWER[::-1], "JOIN", 10), (0, 1, 0)),  # passes just before it turns off
        (over(1, "L", LOWER[::-1], "JOIN", 0), (0, 1, 0)),
        (over(1, "L", LOWER[::-1], "JOIN", -10), (0, 0, 1)),  # has turned off when the other arrives
        (over(1, "TWIN", UPPER[::-1], "JOIN", 0), (0, 1, 0)),  # passes at a bend, under another name
        (over(1, "TWIN", UPPER, "JOIN", 20), (0, 0, 0)),  # follows through the bends
    ],
)
def test_flights_that_merge_part_or_pass_at_a_bend_count_once(tmp_path, other, expected):
    sky = Sky(Y, {"U": UPPER, "L": LOWER, "TWIN": UPPER}, (over(0, "U", UPPER, "JOIN", 0), other))
    results = run(tmp_path, sky)
    assert counted(results) == expected
    assert not (sum(expected[:2]) and values(results)["vertical.crossing.pairs"])


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        (over(1, "L", LOWER[::-1], "JOIN", 10), (1, 0)),
        (over(1, "L", LOWER[::-1], "JOIN", -30), (0, 1)),
        *((over(1, "TWIN", UPPER[::-1], "JOIN", seconds), (1, 0)) for seconds in (-25, 0, 12)),
    ],
)
def test_tracks_that_pass_at_a_bend_are_a_passing(tmp_path, other, expected):
    sky = Sky(Y, {}, (over(0, "U", UPPER, "JOIN", 0), other))
    found = values(assess(scenario(tmp_path, sky, sky.tracks(10), "tracks")))
    assert (found["vertical.opposite.passings"], found["vertical.crossing.proximities"]) == expected


def test_a_crossing_cut_off_by_the_end_of_a_flight_is_a_caveat(tmp_path):
    routes = {"U": UPPER[:2], "L": LOWER[:2]}
    flights = over(0, "U", routes["U"], "JOIN", 0), over(1, "L", routes["L"], "JOIN", 20)
    results = run(tmp_path, Sky(Y, routes, flights))
    assert counted(results) == (0, 0, 0)
    (caveat,) = (c for c in results["locations"]["all"]["data"]["traffic"]["caveats"] if "crossings" in c["id"])
    assert caveat["worst"][0]["at_least"] == 1


def test_long_direct_flights_meet_across_the_date_line_with_no_airspace_at_all(tmp_path):
    points = {
        "50N160E": (50.0, 160.0),
        "50N40": (50.0, -140.0),
        "4030N17000W": (40.5, -170.0),
        "65N170W": (65.0, -170.0),
    }
    names = list(points)
    sky = invented_sky(5, 90, 0.1, waypoints=points, routes={"E": names[:2], "N": names[2:]}, levels=(350, 360))
    sky.entries_and_exits().drop("route").write_csv(tmp_path / "sky.csv")
    results = assess(write(tmp_path, SETTINGS + "traffic: {reports: {sky: {table: sky.csv}}}"))
    true, (_, opposite, proximities) = truth.counts(sky), counted(results)
    assert opposite == close(true["opposite"], 0.005)
    assert abs(proximities - true["crossing"] - truth.counts(sky, 0)["crossing"]) <= 1 < proximities
    assert "sample-guessed-paths" not in factors(results)


def test_routes_and_the_side_table_of_crossings_add_up(tmp_path, network):
    path = scenario(tmp_path, network[0], network[0].reports())
    found = values(assess(path))
    by_route = [value for name, value in found.items() if name.startswith("traffic.routes.") and "flight_time" in name]
    assert (sum(by_route), len(by_route)) == (close(found["vertical.flight_time"]), 51)
    assert cli("check", path, "--out", tmp_path / "out").exit_code == 0
    rows = list(csv.DictReader((tmp_path / "out/traffic-crossings.csv").read_text("utf-8-sig").splitlines()))
    for column, name in (("proximities", "proximities"), ("crossing pairs", "pairs")):
        assert pl.Series([int(row[column]) for row in rows]).sum() == found[f"vertical.crossing.{name}"]
