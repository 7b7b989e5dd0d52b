"""Paths that hold {location}."""

import json
import shutil

import pytest

from tests.analysis.cases import answer, commit
from tests.annual.region import HOURS, SCENARIO, caveat_ids, local, sample, send
from tests.signing.authority import Holder, authority
from tests.signing.reports import Desk, build
from tests.support import SIMPLE, assess, cli, close, refusal, values, write


def test_each_fir_has_its_own_files_and_one_that_sent_nothing_is_named(region):
    results = assess(region)
    north, south = values(results, "North"), values(results, "South")
    assert south["operational.risk"] == close(2 * north["operational.risk"])
    assert north["operational.flight_time"] == close(HOURS)
    assert results["unused"] == []
    for assessment in ("vertical_technical", "vertical_total"):
        west = local(results, assessment)["West"]
        assert (west["status"], west["risk"]) == ("not assessed", None)
        assert "traffic.reports.form-4.table" in west["missing"]
    assert "Awaited: height deviations (Form 1), in firs/West/deviations. (at West)" in results["warnings"]


@pytest.mark.parametrize(
    ("folder", "key", "has_technical"),
    [
        ("traffic", "traffic.reports.form-4.table", False),
        ("deviations", "operational.reports.lhd.table", True),
        ("movements", "operational.reports.lhd.returns", True),
    ],
)
def test_one_awaited_form_is_never_a_zero(region, folder, key, has_technical):
    shutil.rmtree(region.parent / "firs/North" / folder)
    results = assess(region)
    assert (local(results)["North"]["risk"], local(results)["North"]["missing"]) == (None, [key])
    assert bool(local(results, "vertical_technical")["North"]["risk"]) == has_technical
    assert local(results)["South"]["risk"] > 0


def test_returns_that_all_say_nil_need_no_table_of_reports(region):
    shutil.rmtree(region.parent / "firs/North/deviations")
    write(region.parent, "month,return,hours\n2024-01,nil,700\n2024-02,nil,700\n", "firs/North/movements/form 2.csv")
    assert values(assess(region), "North")["operational.risk"] == 0


def test_awaited_tracks_stop_no_run(tmp_path):
    tracks = "locations:\n  North: {}\n  South:\n    traffic:\n      tracks:\n        radar:\n          table: {}\n"
    results = assess(write(tmp_path, SIMPLE + tracks.replace("table: {}", "table: firs/{location}/*")))
    assert local(results, "vertical_technical")["South"]["missing"] == ["traffic.tracks.radar.table"]


def test_other_assessments_wait_for_the_sample_too(region):
    longitudinal = "longitudinal={loss: {family: laplace, scale: 3.2 NM}, period: 30 min, relative_speed: %s}"
    speeds = "{along: 100 kt, across: 1 kt, vertical: 1.5 kt}"
    results = assess(region, longitudinal % speeds, "lateral.deviation={family: laplace, rnp: 10 NM}")
    assert [local(results, name)["West"]["status"] for name in ("longitudinal", "lateral")] == ["not assessed"] * 2


def test_a_folder_is_a_location_however_its_name_was_saved(region):
    send(region.parent, "Re\u0301union [b]", minutes=6)
    (region.parent / "firs/North").rename(region.parent / "firs/west")
    write(region.parent, "litter", "firs/west/traffic/Thumbs.db")
    risks = {name: verdict["risk"] for name, verdict in local(assess(region)).items()}
    assert sorted(risks) == ["Réunion [b]", "South", "West"]
    assert risks["West"] == risks["Réunion [b]"] > 0
    assert "South" not in assess(region, "locations.South=null")["locations"]


def test_an_empty_folder_is_a_location_that_should_be_listed(region):
    (region.parent / "firs/East").mkdir()
    results = assess(region)
    assert local(results)["East"]["status"] == "not assessed"
    assert sum("git and zip drop an empty folder" in warning for warning in results["warnings"]) == 1


@pytest.mark.parametrize("name", ["firs/North/late.csv", "firs/late.csv"])
def test_a_table_dropped_a_level_too_high_is_a_caveat(region, name):
    before = caveat_ids(assess(region))
    write(region.parent, "date,duration (min)\n2024-02-01,90\n", name)
    (added,) = [caveat for caveat in assess(region)["caveats"] if caveat["id"] not in before]
    assert (name in added["message"], added["factor"], "North" in added["locations"]) == (True, None, True)


def test_a_form_in_the_folder_of_another_fir_is_refused(region):
    write(region.parent, "FIR,duration (min)\nSouth,5\nsector 3,5\n", "firs/North/deviations/more.csv")
    assert [line for line in refusal(region).splitlines() if "more.csv" in line] == [
        'firs/North/deviations/more.csv:2  is for "South", which does not read this table. '
        "Move the row, or the table, there."
    ]


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ("traffic.reports.form-4.table=firs/{location}*.csv", "in one name with it"),
        ("aircraft.fleet=firs/{location}/fleet.csv", '"firs/North/fleet.csv" is not found'),
        ("traffic.reports.form-4.table=[waypoints.csv, 'firs/{location}/x.csv']", "is not found"),
        ("operational.reports.lhd.decisions.North-1.reason=Checked", "under the location that sent"),
    ],
)
def test_what_cannot_be_meant_is_refused(region, change, said):
    assert said in refusal(region, change)


def test_with_no_location_at_all_it_says_how_to_make_one(tmp_path):
    assert "Make a folder for each FIR" in refusal(write(tmp_path, SCENARIO.replace("locations: {West: {}}\n", "")))


def test_a_revision_has_its_own_firs(region, monkeypatch):
    write(region.parent, "", "firs/East/traffic/.gitkeep")
    before = assess(region)
    commit(region.parent)
    send(region.parent, "Later", minutes=60)
    monkeypatch.chdir(region.parent)
    write(region.parent, before.to_json(), "before.json")
    changes = [answer("diff", old, "scenario.yaml")["assessments"] for old in ("HEAD:scenario.yaml", "before.json")]
    assert changes[0] == changes[1]
    assert changes[0]["vertical_total"]["change"] > 0


def test_a_report_verifies_with_and_without_its_data_and_is_extracted_whole(region, tmp_path_factory):
    top, desk = region.parent, tmp_path_factory.mktemp("desk")
    (top / "firs/East").mkdir()
    write(top, sample(), "firs/Half/traffic/sample.csv")
    write(top, "duration (min)\n5\n", "firs/Half/deviations/lhd.csv")
    root = authority()
    root.write_pem(desk / "root.pem")
    Holder("Invented Analyst", root).write_p12(desk / "author.p12")
    signer = Desk(desk, desk)
    signed = signer.sign(build(region, desk / "out"), "author")
    withheld, given = signer.verify(signed), signer.verify(signed, "--data", top)
    assert (withheld.exit_code, "taken on trust" in withheld.stdout) == (0, True), withheld.stdout
    assert (given.exit_code, "taken on trust" in given.stdout) == (0, False), given.stdout
    assert cli("extract", signer.path, "--out", desk / "files").exit_code == 0
    for path in top.glob("firs/*/[td]*/*"):
        shutil.copy(path, desk / "files" / path.relative_to(top))
    assert assess(desk / "files/scenario.yaml").data == json.loads((desk / "files/results.json").read_bytes())
