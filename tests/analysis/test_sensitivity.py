import math

import pytest

from tests.analysis.cases import EVENTS, EXPOSURE, KINEMATIC, TOTAL, TWO_PLACES, answer
from tests.support import EXAMPLES, ROOT, SIMPLE, close, write


def elasticities(path, assessment, *more):
    inputs = answer("sensitivity", path, *more)["assessments"][assessment]["inputs"]
    return {entry["term"]: entry["elasticity"] for entry in inputs}


def test_every_elasticity_of_the_technical_risk_has_its_closed_form(tmp_path):
    across, up = 200 / 160 * 16 / 960 / KINEMATIC, 200 / 50 * 1.5 / 960 / KINEMATIC
    found = elasticities(write(tmp_path, SIMPLE), "vertical_technical")
    assert found == close(
        {
            "height_keeping.pz_adjacent": 1,
            "vertical.py_same": 1,
            "vertical.opposite.frequency": 1,
            "aircraft.length": across + up,
            "aircraft.speed": -across - up,
            "aircraft.wingspan": -across,
            "aircraft.height": -up,
            "vertical.relative_speed.across": across,
            "vertical.relative_speed.vertical": up,
        },
        rel=1e-6,
    )
    sizes = [round(abs(value), 6) for value in found.values()]
    assert sizes == sorted(sizes, reverse=True)


def test_in_a_sum_an_elasticity_is_a_share(tmp_path):
    found, technical = elasticities(write(tmp_path, EVENTS), "vertical_total"), 1e-8 * EXPOSURE / TOTAL
    assert found["height_keeping.pz_adjacent"] == close(technical, rel=1e-6)
    assert found["operational.flight_time"] == close(technical - 1, rel=1e-6)


def test_through_an_overlap(tmp_path):
    """Py(0) is erf(w / 2σ) for Gaussian track keeping."""
    path = write(tmp_path, SIMPLE.replace("py_same: 0.1", "track_keeping: {family: gaussian, sd: 100 ft}"))
    z = 160 / 200
    expected = -2 / math.sqrt(math.pi) * z * math.exp(-z * z) / math.erf(z)
    assert elasticities(path, "vertical_technical")["vertical.track_keeping.sd"] == close(expected, rel=1e-6)


def test_routes_enter_by_their_spacing(tmp_path):
    """For Laplace deviations of scale b and a small aircraft, Py(S) goes as (1 + S/b) exp(−S/b)."""
    lateral = """\
airspace: {routes: {A: {offset: 500 NM}, B: {offset: 530 NM}}}
lateral:
  deviation: {family: laplace, scale: 3 NM}
  relative_speed: {along: 20 kt, across: 40 kt, vertical: 1.5 kt}
  route_pairs: {A/B: {same: {occupancy: 0.1}}}
"""
    found = elasticities(write(tmp_path, SIMPLE + lateral), "lateral")
    assert found["lateral.route_pairs.A/B.spacing"] == close(-(10**2) / 11, rel=1e-4)
    assert not any("offset" in term for term in found)


def test_a_probability_of_one_is_stepped_down_only(tmp_path):
    found = elasticities(write(tmp_path, SIMPLE), "vertical_technical", "--set", "vertical.py_same=1")
    assert found["vertical.py_same"] == close(1, rel=1e-6)


@pytest.mark.parametrize(("more", "location"), [((), "North"), (("--location", "South"), "South")])
def test_the_location(tmp_path, more, location):
    found = answer("sensitivity", write(tmp_path, TWO_PLACES), *more)["assessments"]
    assert found["vertical_technical"]["location"] == location


def test_monitoring_groups_move_together():
    path = EXAMPLES / "afi-2005/scenario.yaml"
    found = elasticities(path, "vertical_technical")
    # Scaling every height alike leaves Pz as it is, and only the kinematic factor feels the aircraft's.
    heights = [f"height_keeping.ase.groups.*.{key}" for key in ("mean", "gaussian_sd", "laplace_sd")]
    heights += ["height_keeping.aad.sd", "airspace.vertical_separation", "aircraft.height"]
    assert sum(found[name] for name in heights) == close(-found["vertical.relative_speed.vertical"], rel=1e-3)


def test_the_window_that_pairs_were_counted_in_has_no_elasticity():
    found = elasticities(ROOT / "tests/traffic/invented/long.yaml", "vertical_technical")
    assert any(term.endswith("pairs") for term in found)
    assert not {"airspace.occupancy_window", "vertical.crossing.radius"} & found.keys()


def test_operational_risk_stands_in_for_a_total_that_is_not_assessed():
    found = elasticities(EXAMPLES / "nam-levels-crossed/scenario.yaml", "operational")
    assert found["operational.flight_time"] == close(-1, rel=1e-6)
