"""Locations, cases, `extends` and `--set`."""

import pytest

from tests.support import SIMPLE, assess, refusal, values, write

LAYERED = (
    SIMPLE
    + """\
locations:
  north: {vertical: {py_same: 0.2}}
  south: {}
cases:
  wide: {vertical: {py_same: 0.3}}
  local: {locations: {south: {vertical: {py_same: 0.4}}}}
  alone: {locations: {north: null}}
"""
)


def py_same(results, case=None):
    data = results["cases"][case] if case else results.data
    return {location: values(results, location, case)["vertical.py_same"] for location in data["locations"]}


def test_later_layers_win(tmp_path):
    path = write(tmp_path, LAYERED)
    results = assess(path)
    assert py_same(results) == {"north": 0.2, "south": 0.1}
    assert py_same(results, "wide") == {"north": 0.3, "south": 0.3}
    assert py_same(results, "local") == {"north": 0.2, "south": 0.4}
    assert py_same(results, "alone") == {"south": 0.1}
    changed = assess(path, "vertical.py_same=0.5", "locations.north.vertical.py_same=0.6")
    assert py_same(changed) == py_same(changed, "wide") == py_same(changed, "local") == {"north": 0.6, "south": 0.5}


def test_a_later_form_replaces_an_earlier_one(tmp_path):
    terms = assess(write(tmp_path, SIMPLE), "vertical.opposite.occupancy=0.1")["locations"]["all"]["terms"]
    assert (terms["vertical.opposite.frequency"]["origin"], terms["vertical.opposite.frequency"]["value"]) == (
        "derived",
        0.3,
    )


def test_a_later_family_drops_the_parameters_of_the_earlier(tmp_path):
    text = SIMPLE.replace("py_same: 0.1", "track_keeping: {family: generalised_laplace, sd: 0.3 NM, shape: 1.5}")
    terms = values(assess(write(tmp_path, text), "vertical.track_keeping.family=gaussian"))
    assert terms["vertical.track_keeping.sd"] == 0.3
    assert "vertical.track_keeping.shape" not in terms


def test_a_sourced_value_is_one_value(tmp_path):
    path = write(tmp_path, SIMPLE.replace("py_same: 0.1", "py_same: {value: 0.1, source: Old}"))
    assert (
        "source" not in assess(path, "vertical.py_same={value: 0.2}")["locations"]["all"]["terms"]["vertical.py_same"]
    )


def test_a_case_that_only_removes_is_still_a_case_and_creates_nothing(tmp_path):
    results = assess(write(tmp_path, SIMPLE + "cases: {less: {lateral: {flights: null}, vertical: {py_same: null}}}\n"))
    verdicts = results["cases"]["less"]["assessments"]
    assert "lateral" not in verdicts
    assert verdicts["vertical_technical"]["missing"] == ["vertical.py_same"]


def test_extends_comes_first_and_paths_start_from_the_file_that_names_them(tmp_path):
    write(tmp_path, "type,flights,length (ft),wingspan (ft),height (ft)\nZZZZ,1,150,140,40\n", "common/fleet.csv")
    write(tmp_path, LAYERED.replace("length: 200 ft", "fleet: fleet.csv"), "common/base.yaml")
    child = (
        "format: 1\nextends: ../common/base.yaml\nlocations: {north: {vertical: {py_same: 0.7}}}\ncases: {wide: null}\n"
    )
    results = assess(write(tmp_path, child, "2026/scenario.yaml"))
    assert py_same(results) == {"north": 0.7, "south": 0.1}
    assert values(results, "north")["aircraft.length"] == 150
    assert list(results["cases"]) == ["local", "alone"]
    assert list(results["inputs"]) == ["scenario.yaml", "../common/base.yaml", "../common/fleet.csv"]


def test_an_absolute_path_stays_out_of_the_results(tmp_path):
    base = write(tmp_path, SIMPLE, "elsewhere/base.yaml")
    assert str(tmp_path) not in assess(write(tmp_path, f"format: 1\nextends: {base}\n")).to_json()


def test_anchors_aliases_and_merge_keys(tmp_path):
    text = """\
locations:
  a: {aircraft: &small {length: 100 ft, speed: 400 kt}}
  b: {aircraft: *small}
  c: {aircraft: {speed: 450 kt, <<: *small}}
"""
    results = assess(write(tmp_path, SIMPLE + text))
    found = [(values(results, at)["aircraft.length"], values(results, at)["aircraft.speed"]) for at in "abc"]
    assert found == [(100, 400), (100, 400), (100, 450)]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("locations.nort.vertical.py_same=0.2", 'Did you mean "north"?'),
        ("cases.wid.vertical.py_same=0.2", 'Did you mean "wide"?'),
        ("vertical.py_sam=0.2", 'Did you mean "py_same"?'),
        ("vertical.py_same", "is not TERM=VALUE"),
        ("aircraft.length=60", "has no unit"),
    ],
)
def test_a_mistyped_change_is_refused(tmp_path, change, message):
    assert message in refusal(write(tmp_path, LAYERED), change)
