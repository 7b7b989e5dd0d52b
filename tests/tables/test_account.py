"""The account of an assessment's tables: in results.json, `check`, the report and the verdict. The data is invented."""

import json

import pytest

from crmspec.report.document import report_html
from crmspec.signing.withheld import OnTrust
from tests.support import assess, cli, refusal, write
from tests.tables.layouts import HEADER, ROWS, delimited, workbook

SCENARIO = """
format: 1
title: Invented
aircraft: {length: 58 m, wingspan: 54 m, height: 16 m, speed: 470 kt}
height_keeping: {ase: {family: gaussian, sd: 55 ft}, aad: {family: laplace, sd: 39.8 ft}}
vertical:
  py_same: 0.058
  relative_speed: {along: 20 kt, across: 20 kt, vertical: 1.5 kt}
  same: {frequency: 0.02 /h}
  opposite: {frequency: 0.3 /h}
operational:
  flight_time: 1e8 h
  reports: {lhd: {table: in.xlsx}}
"""
LHD = "operational.reports.lhd"
REPORTS = [[cell for cell in row if cell not in ("FIR", "North", "South")] for row in (HEADER, *ROWS)]


@pytest.fixture
def scenario(tmp_path):
    other = [["type", "flights", "remark"], ["A320", 120, "TST123"]]
    (tmp_path / "in.xlsx").write_bytes(workbook({"a": [*REPORTS, ["Prepared by TST123"]], "b": other}))
    return write(tmp_path, SCENARIO)


def test_an_unread_sheet_keeps_the_verdict_open_and_is_in_every_account(scenario):
    results = assess(scenario)
    assert results["assessments"]["vertical_total"]["status"] == "not shown"
    first, second = results["locations"]["all"]["data"]["deviations"]["tables"]
    assert (first["name"], first["rows"], first["not_read"]) == ("in.xlsx[a]", 4, ["row 6: a note"])
    assert (second["name"], second["columns"]) == ("in.xlsx[b]", [])
    assert "TST123" not in results.to_json()
    assert "row 6: a note" in report_html(results)
    assert "Not read, row 6: a note." in cli("check", scenario).stdout
    trusted = OnTrust(json.loads(results.to_json()))(None, "all", "deviations")
    assert trusted.account == results.resolution.base["all"].counted["deviations"].account


@pytest.mark.parametrize("change", [f"{LHD}.ignore_sheets=b", "aircraft.fleet=in.xlsx"])
def test_a_sheet_that_is_ignored_or_is_another_table_is_no_caveat(scenario, change):
    caveats = assess(scenario, change)["caveats"]
    assert not [caveat for caveat in caveats if caveat["id"].startswith("unread-sheet")]


def test_a_glob_takes_any_case_and_names_what_it_just_misses(scenario, tmp_path):
    for name, rows in {"lhd-1.csv": REPORTS[1:3], "LHD-2.CSV": REPORTS[3:], "lhd_3.csv": [], "lhd-1.xlsx": []}.items():
        write(tmp_path, delimited([REPORTS[0], *rows]), name)
    results = assess(scenario, f"{LHD}.table=lhd-*.csv")
    assert [table["rows"] for table in results["locations"]["all"]["data"]["deviations"]["tables"]] == [2, 2, 0, 0]
    assert [each["id"] for each in results["caveats"] if "missed" in each["id"]] == ["file-missed-lhd-3-csv"]
    settled = assess(scenario, f"{LHD}.table=lhd-*.csv", f"{LHD}.ignore_files=lhd_3.csv")
    assert not [each for each in settled["caveats"] if "missed" in each["id"]]


def test_the_faults_of_all_tables_come_at_once(scenario, tmp_path):
    faulty = {"fleet.csv": "type,flights\nA320,many\n", "lhd.csv": "a,b\n1,2\n", "returns.csv": "month,return\nx,nil\n"}
    for name, text in faulty.items():
        write(tmp_path, text, name)
    said = refusal(scenario, "aircraft.fleet=fleet.csv", f"{LHD}.table=lhd.csv", f"{LHD}.returns=returns.csv")
    assert [name for name in faulty if f"{name}:" not in said] == []


def test_the_cache_of_tracks_keeps_the_account(scenario, tmp_path):
    positions = [[1_700_000_000 + 10 * n, "a00b00", "TST1", 1 + n / 50, 2, 35000, "x"] for n in range(30)]
    header = ["timestamp", "icao24", "callsign", "latitude", "longitude", "altitude", "colour"]
    write(tmp_path, delimited([header, *positions, ["End of the export"]]), "tracks.csv")
    command = ["check", str(scenario), "--set", "traffic.tracks.adsb.table=tracks.csv", "--cache", str(tmp_path / "c")]
    for _ in ("read", "from the cache"):
        said = cli(*command).stdout
        assert "tracks.csv: read 30 rows" in said
        assert "Not read, row 32: a note." in said


def test_messages_name_their_cause(scenario, tmp_path):
    assert "is not a code page" in refusal(scenario, f"{LHD}.encoding=klingon")
    assert "starts with * or &" in refusal(write(tmp_path, SCENARIO.replace("Invented", "**Draft**")))
