"""Fleets and monitoring groups as terms."""

import math

import pytest

from crmspec.report.document import report_html
from tests.support import EXAMPLES, SIMPLE, assess, close, refusal, values, write

SIZES = ("length", "wingspan", "height")
UNSIZED = [f"aircraft.{name}=null" for name in SIZES]
TYPES = "type,length (ft),wingspan (ft),height (ft),group\nX1,100,80,30,G1\nX2,200,160,50,G2\nX3,150,120,40,\n"


@pytest.fixture
def scenario(tmp_path):
    def make(fleet):
        write(tmp_path, TYPES, "types.csv")
        write(tmp_path, fleet, "fleet.csv")
        write(tmp_path, "group,weight,mean (ft),sd (ft)\nG1,3,0,40\nG2,1,0,60\n", "groups.csv")
        return write(tmp_path, SIMPLE.replace("speed: 480 kt", "speed: 480 kt, fleet: fleet.csv, types: types.csv"))

    return make


def test_the_canaries_fleet_gives_the_published_means():
    changes = [f"aircraft.fleet={EXAMPLES / 'eur-sam-2016/fleet-canaries.csv'}", *UNSIZED]
    found = values(assess(EXAMPLES / "nam-levels-crossed/scenario.yaml", *changes))
    assert [found[f"aircraft.{name}"] for name in SIZES] == close([181.16, 164.15, 50.34], 0.003)


def test_weights_given_values_and_types_not_found(scenario):
    path = scenario("type,flights,flight time (h)\nX1,3,1\nX2,1,3\nN/K,1,1\n")
    results = assess(path, *UNSIZED[:2])
    assert [values(results)[f"aircraft.{name}"] for name in SIZES] == close([175, 140, 50])
    assert "UNKNOWN (20\u00a0%)" in results["warnings"][0]
    assert "UNKNOWN (20\u00a0%)" in report_html(results)
    assert values(assess(path, *UNSIZED, "aircraft.weighting=flights"))["aircraft.length"] == close(125)


def test_no_mean_is_taken_over_a_minority(scenario):
    assert "too much to take a mean" in refusal(scenario("type,flights\nX1,1\nZZZZ,2\n"), *UNSIZED)


@pytest.mark.parametrize(
    ("weighting", "weights"),
    [("table", {40: 0.75, 60: 0.25}), ("equal", {40: 0.5, 60: 0.5}), ("traffic", {40: 0.1, 60: 0.7, 81.7: 0.2})],
)
def test_groups_give_the_closed_form_overlap(scenario, weighting, weights):
    ase = f"{{family: groups, table: groups.csv, weighting: {weighting}}}"
    changes = [f"height_keeping={{ase: {ase}, aad: {{family: gaussian, sd: 30 ft}}, pz_same: null}}"]
    found = values(assess(scenario("type,flights\nX1,1\nX2,7\nX3,2\n"), *changes))
    pairs = [(wa * wb, a * a + b * b + 2 * 30**2) for a, wa in weights.items() for b, wb in weights.items()]
    assert found["height_keeping.pz_same"] == close(sum(w * math.erf(50 / math.sqrt(2 * v)) for w, v in pairs), 1e-6)


def test_weighting_by_traffic_needs_traffic(scenario):
    changes = ("height_keeping.ase={family: groups, table: groups.csv, weighting: traffic}", "aircraft.fleet=null")
    assert "needs the types flown" in refusal(scenario("type,flights\nX1,1\n"), *changes)
