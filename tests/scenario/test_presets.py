"""Presets, and values that are borrowed or invented."""

import shutil
import subprocess

import pytest

from crmspec.analysis.provenance import provenance
from crmspec.bundle import PRESETS
from crmspec.report.chapters import argument
from crmspec.scenario import presets
from tests.report.reading import chapter
from tests.support import EXAMPLES, SIMPLE, assess, cli, close, refusal, values, write

BARE = "format: 1\nvertical: {opposite: {frequency: 0.384 /h}}\n"
ASE = "height_keeping.ase={family: gaussian, sd: 50 ft}"
EVENTS = (
    "operational={flight_time: 1e5 h, wrong_level: {a: {duration: 5 min}}, levels_crossed: {b: {count: 2}},"
    " part_level: {c: {size: 400 ft, duration: 1 min}}}"
)


def extending(folder, name="cautious", text=BARE):
    return write(folder, f"{text}extends: preset:{name}\n")


def terms(results):
    return results["locations"]["all"]["terms"]


def height_claim(results):
    return next(claim for claim in argument.context(results, None)["claims"] if claim["kind"] == "limits")


def test_afi_gives_its_published_technical_risk(tmp_path):
    results = assess(extending(tmp_path, "afi-2005"), "vertical.body=cylinder")
    assert results["assessments"]["vertical_technical"]["risk"] == close(1.35e-9, 0.005)
    assert results["warnings"] == results["unused"] == []
    assert "lateral" not in results["assessments"]
    py = terms(results)["vertical.py_same"]
    assert (py["basis"], py["preset"]) == ("borrowed", "afi-2005")
    assert "Table 3.16" in py["source"]


@pytest.mark.parametrize("flow", ["{frequency: 0.1 /h}", "{occupancy: 0.1}"])
def test_cautious_is_never_below_the_others(tmp_path, flow):
    changes = (f"vertical.same={flow}", f"vertical.opposite={flow}", EVENTS)
    found = {name: values(assess(extending(tmp_path, name), *changes)) for name in presets.bundled_presets()}
    for risk in ("vertical.technical_risk", "operational.risk"):
        assert found["cautious"][risk] == max(each[risk] for each in found.values())
    for name in ("aircraft.speed", "vertical.relative_speed.along"):
        for other in found.values():
            swapped = values(assess(extending(tmp_path), *changes, f"{name}={other[name]} kt"))
            assert swapped["vertical.technical_risk"] <= found["cautious"]["vertical.technical_risk"]


def test_a_preset_starts_no_assessment(tmp_path):
    assert "there is nothing to assess" in refusal(extending(tmp_path, text="format: 1\n"))


def test_what_a_parameter_is_derived_from_comes_first(tmp_path):
    write(tmp_path, "type,flights\nA320,10\n", "fleet.csv")
    changes = (ASE, "aircraft.fleet=fleet.csv", "vertical.track_keeping={family: gaussian, sd: 0.06 NM}")
    found = terms(assess(extending(tmp_path), *changes))
    assert found["height_keeping.pz_adjacent"]["origin"] == found["vertical.py_same"]["origin"] == "derived"
    assert found["aircraft.length"]["origin"] == "data"
    assert found["height_keeping.aad.sd"]["preset"] == "cautious"
    assert "height_keeping.aad" in refusal(extending(tmp_path, "eur-sam-2016"), ASE)


def test_counted_values_come_first(tmp_path):
    shutil.copytree(EXAMPLES / "invented-traffic", tmp_path, dirs_exist_ok=True)
    plain = assess(tmp_path / "scenario.yaml")
    extended = assess(write(tmp_path, "format: 1\nextends: [scenario.yaml, preset:cautious]\n", "more.yaml"))
    for name, location in plain["locations"].items():
        assert location["terms"]["aircraft.speed"]["origin"] == "data"
        assert extended["locations"][name]["terms"] == location["terms"]
    assert extended["warnings"] == plain["warnings"]


@pytest.mark.parametrize("change", ["height_keeping.pz_adjacent=null", "airspace.vertical_separation=500 ft"])
def test_pz_is_not_borrowed_where_it_is_removed_or_does_not_hold(tmp_path, change):
    assert "Add height_keeping.pz_adjacent" in refusal(extending(tmp_path), change)


def test_only_own_values_support_the_claim_on_height_keeping(tmp_path):
    aad = "height_keeping.aad={family: laplace, sd: 30 ft}"
    own = write(tmp_path, SIMPLE.replace("height_keeping: {pz_adjacent: 1e-8, pz_same: 0.5}\n", ""), "own.yaml")
    assert height_claim(assess(own, ASE, aad))["holds"] is True
    for results, word in (
        (assess(own, aad, "height_keeping.ase={value: {family: gaussian, sd: 50 ft}, basis: borrowed}"), "borrowed"),
        (assess(extending(tmp_path), ASE), "borrowed"),
        (assess(extending(tmp_path)), "borrowed"),
        (assess(EXAMPLES / "starter/scenario.yaml"), "invented"),
    ):
        assert height_claim(results)["holds"] is None
        assert f"The figures rest on {word} values" in chapter(results, "argument")


def test_a_value_may_differ_from_the_basis_of_its_file(tmp_path):
    text = SIMPLE.replace("480 kt", "{value: 480 kt, basis: own}") + "basis: invented\n"
    found = terms(assess(write(tmp_path, text)))
    assert "basis" not in found["aircraft.speed"]
    assert found["aircraft.length"]["basis"] == "invented"
    assert 'Did you mean "invented"' in refusal(
        write(tmp_path, SIMPLE), "aircraft.speed={value: 480 kt, basis: invent}"
    )


def test_messages_say_what_is_missing_and_what_the_presets_hold(tmp_path):
    held = "The presets hold 0.106 in afi-2005; 0.2902 in cautious and eur-sam-2016."
    assert held in refusal(write(tmp_path, BARE))
    partly = write(tmp_path, SIMPLE + "locations: {A: {}, B: {vertical: {py_same: null}}}\n")
    for command in (["check"], ["run", "--no-pdf", "--out", tmp_path]):
        printed = cli(*command, partly).stdout
        assert "vertical.py_same: probability of lateral overlap" in printed
        assert held in printed
    assert 'Did you mean "cautious"' in refusal(extending(tmp_path, "cautius"))
    assert "is not a preset" in refusal(extending(tmp_path, "../scenarios/starter/scenario"))


@pytest.mark.parametrize(
    ("changes", "warned"),
    [
        (["vertical.py_same=0.059"], True),
        (["vertical.py_same=0.2"], False),
        (["vertical.track_keeping={family: gaussian, sd: 0.3 NM}"], True),
        (["vertical.py_same=0.059", "aircraft.wingspan=50 ft"], False),
    ],
)
def test_a_py_far_below_that_of_gnss_is_warned_of(tmp_path, changes, warned):
    results = assess(extending(tmp_path, "afi-2005"), *changes)
    assert any("far below" in warning and "Table 3.16" in warning for warning in results["warnings"]) == warned


def test_solve_and_explain_reach_a_presets_value(tmp_path):
    path = extending(tmp_path, "afi-2005")
    assert "taken from the preset afi-2005. Source: NLR" in cli("explain", path, "vertical.py_same").stdout
    solved = cli("solve", path, "--for", "vertical.py_same", "--target", "vertical_technical").stdout
    assert "at most 0.19" in solved  # 0.106 × 2.5 / 1.35


def test_git_does_not_hold_the_preset(tmp_path, monkeypatch):
    path = extending(tmp_path)
    for command in ("init -q", "add .", "-c user.name=A -c user.email=a@example.org commit -qm A"):
        subprocess.run(["git", *command.split()], cwd=tmp_path, check=True)
    assert not provenance(assess(path).resolution.scenario).modified
    monkeypatch.chdir(tmp_path)
    assert cli("diff", "HEAD:scenario.yaml", "scenario.yaml").stdout.startswith("No change")


def test_a_report_is_recomputed_from_its_own_preset(tmp_path, monkeypatch):
    from crmspec.report.reader import ReportPdf
    from crmspec.signing.recompute import check_results

    path = extending(tmp_path)
    before = values(assess(path))
    assert cli("run", path, "--out", tmp_path / "out").exit_code == 0
    write(tmp_path, (PRESETS / "cautious.yaml").read_text().replace("0.2902", "0.4"), "later/cautious.yaml")
    monkeypatch.setattr(presets, "PRESETS", tmp_path / "later")
    assert values(assess(path))["vertical.py_same"] == 0.4
    findings = check_results(ReportPdf.open(tmp_path / "out/report.pdf"), None)
    assert findings[0].message.startswith("The results follow from the attached inputs")
    assert {finding.level.name for finding in findings} <= {"OK", "CAUTION"}
    assert cli("extract", tmp_path / "out/report.pdf", "--out", tmp_path / "x").exit_code == 0
    again = assess(tmp_path / "x/scenario.yaml")
    assert values(again) == before
    assert "is read from crmspec-presets/cautious.yaml" in again["warnings"][0]
