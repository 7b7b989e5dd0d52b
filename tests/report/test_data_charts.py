"""Charts of a small invented sample and its deviation reports, against figures worked out by hand."""

import pytest

from crmspec.report import traffic_distributions
from crmspec.report.chapters import airspace, region
from crmspec.report.theme import Theme
from tests.report.drawn import collisions, figures  # noqa: F401
from tests.support import assess, cli, write

# ruff: noqa: F811

SCENARIO = """\
format: 1
aircraft: {length: 200 ft, wingspan: 160 ft, height: 50 ft}
height_keeping: {pz_adjacent: 1e-8, pz_same: 0.5}
airspace: {waypoints: points.csv, routes: {A1: {waypoints: [WESTA, MIDDL, EASTA]}}}
traffic: {reports: {sample: {table: sample.csv}}}
vertical: {py_same: 0.3, relative_speed: {along: 20 kt, across: 20 kt, vertical: 1.5 kt}}
operational: {flight_time: 1e5 h, reports: {lhd: {table: lhd.csv, period: {from: 2025-01, to: 2025-03}}}}
"""
# On the equator, 8° are 480.9 NM. Each flight: minute of entry, level, minutes taken, and whether it flies east.
FLIGHTS = [(0, 350, 60, True), (10, 350, 60, True), (17, 350, 60, True), (12, 370, 60, True), (5, 360, 66, False)]
REPORTS = """\
date,position,category,cleared level,actual level,duration (min),direction
2025-01-05,MIDDL,E,350,360,6,opposite
2025-03-05,EASTA,E,350,360,3,opposite
2025-03-06,nowhere,B,350,360,1,opposite
"""


def scenario(folder, points="WESTA,0,176\nMIDDL,0,180\nEASTA,0,-176\n"):
    rows = ["time,callsign,aircraft type,route,waypoint,flight level"]
    for number, (entry, level, taken, east) in enumerate(FLIGHTS):
        for step, name in enumerate(["WESTA", "MIDDL", "EASTA"][:: 1 if east else -1]):
            hour, minute = divmod(entry + step * taken // 2, 60)
            rows.append(f"2025-03-01 {10 + hour}:{minute:02},XAA{number}1,A332,A1,{name},{level}")
    write(folder, "\n".join(rows), "sample.csv")
    write(folder, f"name,latitude,longitude\n{points}", "points.csv")
    write(folder, REPORTS, "lhd.csv")
    return write(folder, SCENARIO)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return assess(scenario(tmp_path_factory.mktemp("sample")))


def legend(figure):
    return [words for axes in figure.axes for words in axes.get_legend_handles_labels()[1]]


def test_spacing_is_between_flights_on_one_leg_and_level(results):
    assert sorted(
        traffic_distributions.entry_gaps(results.resolution.base["all"].counted["traffic"].details.sample)
    ) == [7, 10]


def test_the_airspace_has_traffic_speeds_and_spacing(results, figures):
    shown = airspace.context(results, Theme.of(results.resolution.scenario))
    traffic, _, speeds, _ = figures
    assert legend(traffic) == ["Flights: 5"] and "Natural Earth" in shown["figures"][0][1]
    assert legend(speeds) == ["Eastbound, median 481 kt", "Westbound, median 437 kt"]


def test_hot_spots_are_named_with_their_shares_and_the_caption_gets_what_is_on_the_map(results, figures):
    theme = Theme.of(results.resolution.scenario)
    shown = region.context(results, theme)["charts"]
    theme.figures.take_files()
    assert shown["map"][1] == pytest.approx(0.9)
    months, _, spots, ranked = figures
    assert {"MIDDL: 60\u00a0%", "EASTA: 30\u00a0%"} <= {text.get_text() for text in spots.axes[0].texts}
    assert collisions(spots) == []
    assert [text.get_text().split(":")[0] for text in ranked.axes[0].texts] == ["MIDDL", "EASTA", "nowhere"]
    assert months.axes[1].patches[0].get_path().vertices[1::5, 1].tolist() == pytest.approx([6, 4])


def test_check_draws_the_map_when_a_wrong_coordinate_spoils_the_sample(tmp_path):
    path = scenario(tmp_path, "WESTA,0,176\nMIDDL,50,180\nEASTA,0,-176\n")
    assert "map-of-routes.png" in cli("check", path, "--out", tmp_path / "out").stderr
    assert "Route turns back" in (tmp_path / "out/figures/map-of-routes.svg").read_text("utf-8")
