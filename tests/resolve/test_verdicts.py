"""Verdicts over locations and years, and what results.json says of each term."""

import hashlib
import json

import numpy as np
import pytest

from tests.support import EXAMPLES, SIMPLE, assess, close, refusal, values, write

PLACES = "locations: {calm: {vertical: {technical_risk: 1e-9}}, busy: {vertical: {technical_risk: 2e-9}}}\n"
GROWTH = "growth: {base_year: 2020, rate: 10 %, until: 2025}\n"


def technical(tmp_path, text, *changes):
    return assess(write(tmp_path, SIMPLE + text), *changes)["assessments"]["vertical_technical"]


def test_the_worst_location_and_the_first_year_over(tmp_path):
    verdict = technical(tmp_path, PLACES + GROWTH)
    assert (verdict["risk"], verdict["met"], verdict["location"], verdict["first_year_over"]) == (
        2e-9,
        True,
        "busy",
        2023,
    )
    assert verdict["by_year"] == close({str(2020 + n): 2e-9 * 1.1**n for n in range(6)})


def test_a_location_may_have_its_own_target_and_growth(tmp_path):
    stricter = technical(tmp_path, PLACES, "locations.calm.tls.vertical_technical=9e-10")
    assert (stricter["met"], stricter["location"], stricter["tls"]) == (False, "calm", 9e-10)
    faster = technical(tmp_path, PLACES + GROWTH, "locations.calm.growth.rate=60 %")
    assert (faster["first_year_over"], faster["by_year"]["2025"]) == (2022, close(1e-9 * 1.6**5))


def test_locations_share_their_years(tmp_path):
    assert "same years" in refusal(write(tmp_path, SIMPLE + PLACES + GROWTH), "locations.calm.growth.until=2030")


@pytest.mark.parametrize(("risk", "met"), [("2.5e-9", True), ("2.5000001e-9", False)])
def test_a_risk_equal_to_its_target_meets_it(tmp_path, risk, met):
    assert technical(tmp_path, "", f"vertical.technical_risk={risk}")["met"] is met


@pytest.mark.parametrize(("known", "met"), [("1e-9", None), ("3e-9", False)])
def test_a_location_that_lacks_an_input_never_lets_a_target_be_met(tmp_path, known, met):
    text = (
        f"locations: {{a: {{vertical: {{technical_risk: {known}}}}}, b: {{aircraft: {{height: null, speed: null}}}}}}\n"
    )
    verdict = technical(tmp_path, text)
    assert verdict["met"] is met
    assert sorted(verdict["missing"]) == ["aircraft.height", "aircraft.speed"]


@pytest.mark.parametrize(
    ("change", "missing"),
    [
        ("vertical.opposite=null", "vertical.opposite"),
        ("vertical.same={}", "vertical.same.frequency"),
        ("vertical.same.pairs=3", "vertical.flights"),
        ("vertical.crossing.flows.X.angle=30 deg", "vertical.crossing.flows.X.occupancy"),
    ],
)
def test_a_missing_input_is_never_zero(tmp_path, change, missing):
    message = refusal(write(tmp_path, SIMPLE), change)
    assert "cannot be assessed" in message
    assert missing in message


def test_a_scenario_with_no_section_to_assess(tmp_path):
    assert "nothing to assess" in refusal(write(tmp_path, "format: 1\ntitle: Empty\n"))


def test_each_term_knows_its_origin(tmp_path):
    path = write(tmp_path, SIMPLE.replace("py_same: 0.1", "py_same: {value: 0.1, source: A study}"))
    results = assess(path)
    terms = results["locations"]["all"]["terms"]
    given = {"value": 0.1, "unit": "", "origin": "given", "file": "scenario.yaml", "line": 5, "source": "A study"}
    assert given.items() <= terms["vertical.py_same"].items()
    assert terms["tls.vertical_technical"] == {"value": 2.5e-9, "unit": "/h", "origin": "default", "inputs": []}
    assert terms["vertical.technical_risk"]["inputs"] == ["height_keeping.pz_adjacent", "vertical.exposure"]
    assert all(name in terms for term in terms.values() for name in term["inputs"])
    assert results["inputs"] == {"scenario.yaml": {"sha256": hashlib.sha256(path.read_bytes()).hexdigest()}}
    assert json.loads(results.to_json()) == results.data
    assert str(tmp_path) not in results.to_json()


def test_unused_inputs_and_used_defaults_are_listed(tmp_path):
    results = assess(write(tmp_path, SIMPLE + "locations: {a: {aircraft: {speed: 400 kt}}}\n"))
    unused = {entry["term"] for entry in results["unused"]}
    assert unused == {"aircraft.speed", "height_keeping.pz_same", "vertical.relative_speed.along"}
    assert len(results["warnings"]) == 3
    assert "vertical.body" in {entry["term"] for entry in results["defaults"]}
    assert "airspace.occupancy_window" not in {entry["term"] for entry in results["defaults"]}


def test_a_fault_in_a_listed_comparison_has_no_internal_name(tmp_path):
    message = refusal(write(tmp_path, SIMPLE + "compare: [{term: vertical.py_same, value: 0.2, sorce: Far}]\n"))
    assert 'compare: lacks "tolerance"' in message and "compare.sorce: unknown key" in message


def test_a_comparison_can_disagree(tmp_path):
    compare = """\
compare:
  - {term: aircraft.length, value: 61 m, tolerance: 0.1 %, source: Near}
  - {term: vertical.py_same, value: 0.2, tolerance: 1 %, source: Far}
  - {term: vertical.technical_risk, value: 1.21e-9, year: 2022, tolerance: 1e-9, source: Later,
     set: vertical.technical_risk=1e-9}
  - {term: lateral.risk, value: 1e-9, tolerance: 1 %, source: Absent}
"""
    results = assess(write(tmp_path, SIMPLE + GROWTH + compare))
    assert [row["agrees"] for row in results["compare"]] == [True, False, True, None]
    assert results["compare"][1]["difference"] == close(-0.5)
    assert sum("the figure from" in warning for warning in results["warnings"]) == 2


def test_asking_again_with_samples_equals_asking_one_by_one(tmp_path):
    path = write(tmp_path, SIMPLE + "  crossing: {flows: {X: {angle: 40 deg, occupancy: 0.1}}}\n")
    graph = assess(path).resolution.base["all"].graph
    spans = np.array([120.0, 200.0, 260.0])
    sampled = graph.with_values({"aircraft.wingspan": spans}).value("vertical.technical_risk")
    singly = [values(assess(path, f"aircraft.wingspan={span} ft"))["vertical.technical_risk"] for span in spans]
    assert list(sampled) == close(singly)


@pytest.mark.parametrize(
    ("more", "change", "warning"),
    [
        ("", "airspace.vertical_separation=500 ft", "airspace.vertical_separation: changes no risk"),
        ("", "vertical.total_risk=1e-20", "less than the technical risk"),
        ("  flights: 9000\n", "vertical.opposite.pairs=1.450", "If the dot marks thousands, write 1450"),
        (
            "operational: {flight_time: 1 h, wrong_level: {late: {duration: 1 s}}}",
            "operational.wrong_level.lat=null",
            "removes nothing",
        ),
        (
            "operational: {wrong_level: {late: {duration: 1 s}}}",
            "operational.wrong_level_risk=1e-9",
            "late.duration: is unused",
        ),
    ],
)
def test_a_likely_slip_gets_a_warning(tmp_path, more, change, warning):
    path = write(tmp_path, SIMPLE + more)
    assert warning in " ".join(assess(path, change)["warnings"])
    assert warning not in " ".join(assess(path, "vertical.py_same=0.2")["warnings"])


def test_a_value_that_an_extended_file_overrides_gets_a_warning(tmp_path):
    write(tmp_path, SIMPLE + "locations: {a: {vertical: {py_same: 0.01}}, b: {}}\n", "base.yaml")
    results = assess(write(tmp_path, "extends: base.yaml\nvertical: {py_same: 0.3}\naircraft: {speed: 400 kt}\n"))
    assert [warning.partition("  ")[2] for warning in results["warnings"] if "does not hold" in warning] == [
        "vertical.py_same: does not hold at a, where an extended file has its own. Set it there too."
    ]


def test_a_derived_target_has_the_unit_of_its_row():
    terms = assess(EXAMPLES / "ecac-tls-2015" / "scenario.yaml")["locations"]["all"]["terms"]
    rows = ("en_route", "tma", "departure", "total")
    assert [terms[f"tls_derivation.categories.mid_air.{row}.target"]["unit"] for row in rows] == [
        "/h",
        "/h",
        "/departure",
        "/flight",
    ]
