"""The tables that agencies publish."""

import datetime
import json

import pytest

from crmspec.results import regional_rows
from tests.region.invented import REPORTS, reported, wrong_level_risk
from tests.support import EXAMPLES, SIMPLE, assess, close, write


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return assess(reported(tmp_path_factory.mktemp("region")))


def test_reports_are_counted_by_location_month_and_category(results):
    keys = ("location", "month", "category", "reports", "minutes", "opposite_direction_minutes", "levels_crossed")
    assert [tuple(row[key] for key in keys) for row in results["tables"]["deviations"]] == [
        ("North", "2024-01", "E", 2, close(6), close(2), 0),
        ("North", "2024-02", None, 0, 0, 0, 0),
        ("North", "2024-03", "J", 1, 0, 0, 0),
        ("South", "2024-01", None, 0, 0, 0, 0),
        ("South", "2024-02", "B", 1, 0, 0, 2),
        ("South", "2024-02", "E", 1, close(10), close(10), 0),
    ]
    assert [row["location"] for row in results["tables"]["deviations_by_location"]] == ["North", "South"]


def test_the_months_add_up_to_the_regions_operational_risk(results):
    total, technical = (results["assessments"][name]["region"] for name in ("vertical_total", "vertical_technical"))
    assert total["sent_nothing"] == technical["sent_nothing"] == ["West"]
    assert sum(row["risk"] for row in results["tables"]["deviations_by_month"]) == close(
        total["risk"] - technical["risk"]
    )


def test_hot_spots_are_ranked_by_what_they_add_to_the_region(results):
    spots = results["tables"]["hot_spots"]
    assert [(row["kind"], row["name"], row["report_names"]) for row in spots] == [
        ("position", "=CHARLIE()", ["S1"]),
        ("position", "ALPHA", ["N2", "N1"]),
        ("position", "DELTA", ["S2"]),
        ("boundary", "South / West", ["S1"]),
        ("boundary", "North ACC / South ACC", ["N2", "N1"]),
        ("route", "UB2", ["S1", "N3"]),
        ("route", "UA1", ["N2", "N1"]),
        ("route", "UC3", ["S2"]),
    ]
    assert [row["risk"] for row in spots[:2]] == [close(wrong_level_risk(minutes, 12_000)) for minutes in (10, 6)]
    assert "ZZB" not in json.dumps(results.data)


def test_a_report_that_serves_two_locations_counts_once_in_the_region(tmp_path):
    path = reported(tmp_path)
    write(tmp_path, REPORTS.replace("S1,2024-02-11,South", "S1,2024-02-11,"), "lhd.csv")
    tables = assess(path, "locations.West=null")["tables"]
    assert sum(row["reports"] for row in tables["deviations_by_location"]) == 6
    assert sum(row["reports"] for row in tables["deviations_by_month"]) == 5


def test_two_columns_that_could_be_the_position_do_not_stop_the_run(tmp_path):
    path = reported(tmp_path)
    write(tmp_path, REPORTS.replace("Route,Geographical location", "Position,Waypoint"), "lhd.csv")
    assert {row["kind"] for row in assess(path)["tables"]["hot_spots"]} == {"boundary"}


def test_a_table_that_is_cut_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(regional_rows, "MOST_ROWS", 6)
    tables = assess(reported(tmp_path))["tables"]
    assert (len(tables["hot_spots"]), tables["left_out"]) == (6, {"hot_spots": 2})


def test_occupancy_and_risk_by_year_are_those_of_eur_sam():
    rows = assess(EXAMPLES / "eur-sam-2016" / "scenario.yaml")["tables"]["by_year"]
    dakar = {row["year"]: row for row in rows if (row["assessment"], row["location"]) == ("lateral", "Dakar1")}
    assert dakar[2026]["risk"] == close(4.8102e-9, 0.01)
    assert dakar[2026]["same_occupancy"] == close(dakar[2016]["same_occupancy"] * 1.051**10)


def sampled(folder, south_days):
    """Each day, one flight goes east at FL350 in 30 minutes, and passes one that goes west at FL360 in 36."""
    write(folder, "name,latitude,longitude\nWESTA,0,0\nEASTA,0,4\n", "waypoints.csv")
    for name, days in (("north", 8), ("south", south_days)):
        rows = ["date,callsign,type,route,fix,time,level"]
        for day in (datetime.date(2024, 1, 29) + datetime.timedelta(n) for n in range(days)):
            rows += [f"{day},ZZA1,B738,UA1,WESTA,10:00,350", f"{day},ZZA1,B738,UA1,EASTA,10:30,350"]
            rows += [f"{day},ZZB2,B738,UA1,EASTA,10:00,360", f"{day},ZZB2,B738,UA1,WESTA,10:36,360"]
        write(folder, "\n".join(rows), f"{name}.csv")
    more = """\
airspace: {waypoints: waypoints.csv, routes: {UA1: {waypoints: [WESTA, EASTA]}}}
locations:
  North: {traffic: {reports: {sample: {table: north.csv}}}}
  South: {traffic: {reports: {sample: {table: south.csv}}}}
"""
    return write(folder, SIMPLE.replace("  opposite: {frequency: 0.5 /h}\n", "") + more)


def test_traffic_and_passing_frequency(tmp_path):
    tables = assess(sampled(tmp_path, 8))["tables"]
    north = {row["name"]: row for row in tables["traffic"] if row["location"] == "North"}
    hours = {name: (north[name]["flights"], north[name]["flight_time"]) for name in north}
    assert hours["FL350"] == hours["eastbound"] == (8, close(4))
    assert hours["FL360"] == hours["westbound"] == (8, close(4.8))
    assert (hours["UA1"], hours["1-monday"], hours["7-sunday"]) == ((16, close(8.8)), (4, close(2.2)), (2, close(1.1)))
    # Four degrees of the equator are 240.43 NM.
    assert [north[way]["speed"] for way in ("eastbound", "westbound")] == [close(480.86, 1e-3), close(400.72, 1e-3)]
    months = [row for row in tables["passing_frequency"] if row["location"] == "North"]
    assert [(row["month"], row["flights"], row["opposite_frequency"]) for row in months] == [
        (month, flights, close(1 / 1.1)) for month, flights in ((None, 16), ("2024-01", 6), ("2024-02", 10))
    ]


def test_samples_of_unequal_length_are_a_caveat_on_the_region(tmp_path):
    def short(path):
        return [each["locations"] for each in assess(path)["caveats"] if each["id"] == "region-unequal-samples"]

    assert short(sampled(tmp_path, 8)) == []
    assert short(sampled(tmp_path, 4)) == [["South"]]


def test_one_sample_for_two_locations_gives_no_region(tmp_path):
    results = assess(sampled(tmp_path, 8), "locations.South.traffic.reports.sample.table=north.csv")
    assert "region" not in results["assessments"]["vertical_technical"]


def test_a_clusters_frequency_is_the_mean_of_its_centres(tmp_path):
    more = """\
  centres:
    A: {flight_time: 100 h, opposite: {passings: 10}}
    B: {flight_time: 300 h, opposite: {passings: 90}}
  clusters: {AB: {centres: [A, B]}}
"""
    path = write(tmp_path, SIMPLE.replace("  opposite: {frequency: 0.5 /h}\n", more))
    rows = {row["name"]: row for row in assess(path)["tables"]["passing_frequency"]}
    assert (rows["B"]["opposite_frequency"], rows["AB"]["equivalent_frequency"]) == (close(0.3), close(0.25))
    assert rows["AB"]["flight_time"] == 400
