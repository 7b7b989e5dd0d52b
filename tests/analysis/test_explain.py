import pytest

from crmspec.cli.explain_text import plain_equation
from crmspec.resolve.rulebook import RULES
from tests.analysis.cases import EVENTS, EXPOSURE, REPORTS, TWO_PLACES, answer, refused, reports
from tests.support import SIMPLE, cli, close, write


def test_the_tree_has_equations_values_units_and_lines(tmp_path):
    path = write(tmp_path, SIMPLE)
    text = cli("explain", path, "vertical.technical_risk").stdout
    assert "N_az = P_z(S_z) X" in text
    assert f"vertical.exposure = {EXPOSURE:.6g} /h" in text
    lines = text.splitlines()
    frequency = next(n for n, line in enumerate(lines) if "vertical.opposite.frequency = 0.5 /h" in line)
    assert lines[frequency + 1].endswith(f"given at {path}:7")


def test_a_converted_value_shows_how_it_was_written(tmp_path):
    text = cli("explain", write(tmp_path, EVENTS), "operational.wrong_level.late.duration").stdout
    assert "= 0.1 h" in text
    assert "as 6 min" in text


def test_depth_limits_the_tree(tmp_path):
    tree = answer("explain", write(tmp_path, SIMPLE), "vertical.technical_risk", "--depth", 1)
    assert [node["term"] for node in tree["inputs"]] == ["height_keeping.pz_adjacent", "vertical.exposure"]
    assert "inputs" not in tree["inputs"][1]
    assert tree["inputs"][1]["inputs_left_out"] == 1


def test_it_takes_the_worst_location_unless_told(tmp_path):
    path = write(tmp_path, TWO_PLACES + "cases: {rough: {height_keeping: {pz_adjacent: 3e-8}}}\n")
    assert answer("explain", path, "vertical.technical_risk")["location"] == "North"
    tree = answer("explain", path, "vertical.technical_risk", "--location", "South", "--case", "rough")
    assert tree["value"] == close(3e-8 * EXPOSURE / 2)


def test_data_names_its_file(tmp_path):
    write(tmp_path, reports(6), "lhd.csv")
    assert "counted by deviations, from lhd.csv" in cli("explain", write(tmp_path, REPORTS), "operational.risk").stdout


def test_a_risk_that_is_not_assessed_names_what_is_missing(tmp_path):
    result = cli("explain", write(tmp_path, SIMPLE), "vertical.technical_risk", "--set", "vertical.py_same=null")
    assert "not assessed. Missing: vertical.py_same" in result.stdout


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        (["vertical.tecnical_risk"], '"vertical.technical_risk"'),
        (["py_same"], "vertical.py_same"),
        (["operational.wrong_level.lat.count"], '"operational.wrong_level.late.count"'),
        (["operational"], "operational.risk"),
        (["uncertainty.seed"], "unknown term"),
        (["vertical.py_same", "--location", "North"], "The scenario has all"),
        (["vertical.py_same", "--case", "x"], "unknown case"),
    ],
)
def test_an_unknown_name_gets_the_nearest(tmp_path, arguments, hint):
    assert hint in refused("explain", write(tmp_path, EVENTS), *arguments)


def test_every_equation_becomes_plain_text():
    assert plain_equation(r"K = \frac{\lambda_x}{2 V} \sqrt{\dot{z}^{2}}") == "K = (lambda_x / (2 V)) sqrt(zdot^2)"
    for rule in RULES:
        text = plain_equation(rule.equation)
        assert not any(left in text for left in ("{", "}", "frac", "mathrm")), text
