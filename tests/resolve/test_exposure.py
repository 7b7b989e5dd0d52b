"""Every form of exposure, against sums done by hand."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from crmspec.model.crossing import horizontal_overlap
from tests.support import SIMPLE, assess, close, refusal, values, write

NM = 1852 / 0.3048
K_OPPOSITE = 1 + (200 / 160) * (16 / 960) + (200 / 50) * (1.5 / 960)
K_SAME = 1 + (200 / 160) * (16 / 20) + (200 / 50) * (1.5 / 20)


@pytest.fixture
def terms(tmp_path):
    return lambda *changes, more="": values(assess(write(tmp_path, SIMPLE + more), *changes))


@pytest.mark.parametrize(
    "changes",
    [
        ["vertical.opposite.frequency=0.3 /h"],
        ["vertical.opposite.occupancy=10 %"],
        ["vertical.opposite.pairs=50", "vertical.flights=1000"],
        ["vertical.opposite.passings=150", "vertical.flight_time=500 h"],
        ["vertical.opposite.occupancy=0.15", "airspace.occupancy_window=120 NM"],
        ["vertical.equivalent_frequency=0.3 /h"],
    ],
)
def test_every_form_gives_one_risk(terms, changes):
    assert terms(*changes)["vertical.technical_risk"] == close(1e-8 * 2 * 0.1 * 0.3 * K_OPPOSITE)


def test_same_direction_and_the_equivalent_frequency(terms):
    found = terms("vertical.same.occupancy=0.32")
    assert found["vertical.same.frequency"] == close(0.02)
    assert found["vertical.equivalent_frequency"] == close(0.5 + 0.02 * K_SAME / K_OPPOSITE)


def test_a_cylinder_takes_the_larger_of_length_and_span(terms):
    found = terms("vertical.body=cylinder", "aircraft.wingspan=250 ft")
    assert found["vertical.opposite.kinematic_factor"] == close(1 + 16 / 960 + 5 * 1.5 / 960)


def test_crossing_flows_add_each_with_its_own_speed(terms):
    flows = "{A: {angle: 90 deg, speed: 360 kt, proximities: 40}, B: {angle: 60 deg, occupancy: 0.02, ph: 1e-6}}"
    found = terms(f"vertical.crossing.flows={flows}", "vertical.flight_time=1000 h")
    first, second = 40 / 1000 * 200 / NM / 5, 1e-6 * 0.02 * 480 / (math.pi * 200 / NM)
    by_hand = 2 * first * (1 + math.pi * 1.5 / 600) + 2 * second * (1 + math.pi * 1.5 / 480)
    assert found["vertical.crossing.exposure"] == close(by_hand)


@pytest.mark.parametrize(("near", "factor"), [("15 min", 0.25), ("3 h", 1)])
def test_crossing_occupancy_for_part_of_a_flight(terms, near, factor):
    crossing = (
        f"{{flights: 100, mean_flight_time: 1 h, flows: {{A: {{angle: 90 deg, pairs: 5, proximate_time: {near}}}}}}}"
    )
    assert terms(f"vertical.crossing={crossing}")["vertical.crossing.flows.A.occupancy"] == close(0.1 * factor)


@pytest.mark.parametrize("angle", [0.5, 10, 47, 90, 133, 179])
def test_horizontal_overlap_against_the_integral_as_written(angle):
    a, b, c, s = 80**2 / 6, 0.3**2 / 2, math.cos(math.radians(angle)), math.sin(math.radians(angle))
    covariance = np.array(
        [[a * (1 + c * c) + b * s * s, (a - b) * s * c], [(a - b) * s * c, a * s * s + b * (1 + c * c)]]
    )
    inverse, peak = np.linalg.inv(covariance), 1 / (2 * math.pi * math.sqrt(np.linalg.det(covariance)))

    def ray(phi):
        q = (u := np.array([math.cos(phi), math.sin(phi)])) @ inverse @ u
        return peak * (1 - math.exp(-q * 80**2 / 2)) / q

    axis = math.radians(angle / 2 if angle <= 90 else angle / 2 + 90)
    disc = 2 * integrate.quad(ray, axis - math.pi / 2, axis + math.pi / 2, points=[axis], epsrel=1e-11, limit=500)[0]
    assert horizontal_overlap(angle, 0.03 * NM, 80, 0.3) == close(math.pi * 0.03**2 * peak / disc, 1e-7)


STEADY = """\
airspace: {routes: {A: {offset: 0 NM}, B: {offset: 30 NM}}}
lateral:
  deviation: {family: gaussian, sd: 5 NM}
  relative_speed: {along: 20 kt, across: 16 kt, vertical: 1.5 kt}
traffic:
  steady_flow:
    day:
      flight_time: 300 h
      paths:
        a350: {route: A, level: FL350, direction: eastbound, rate: 3 /h}
        a360: {route: A, level: FL360, direction: westbound, rate: 2 /h}
        a380: {route: A, level: FL380, direction: westbound, rate: 1 /h}
        b350: {route: B, level: FL350, direction: eastbound, rate: 4 /h}
    night:
      flight_time: 100 h
      paths:
        a350: {route: A, level: FL350, direction: eastbound, rate: 1 /h}
        a360: {route: A, level: FL360, direction: eastbound, rate: 1 /h}
"""


def test_steady_flow_weights_its_periods_by_flight_hours(terms):
    found = terms("vertical.opposite=null", more=STEADY)
    unit = 4 * 80 / 480
    assert found["vertical.opposite.occupancy"] == close(0.75 * unit * 6 / 10)
    assert found["vertical.same.occupancy"] == close(0.25 * unit * 1 / 2)
    assert found["lateral.route_pairs.A/B.same.occupancy"] == close(0.75 * unit * 12 / 10)
    assert "lateral.route_pairs.A/B.opposite.risk" not in found


def test_a_steady_flow_needs_known_routes(tmp_path):
    message = refusal(write(tmp_path, SIMPLE + STEADY), "traffic.steady_flow.day.paths.b350.route=C")
    assert '"C" is an unknown route' in message


CENTRES = """{
  centres: {
    N: {flight_time: 100 h, opposite: {frequency: 0.9 /h}},
    M: {flight_time: 300 h, opposite: {passings: 60}, same: {frequency: 0.1 /h}},
    S: {flight_time: 100 h, equivalent_frequency: 0.1 /h}},
  clusters: {south: {centres: [M, S]}, north: {centres: [N, M]}}}"""


def test_the_busiest_cluster_stands_for_the_airspace(terms):
    found = terms(f"vertical={CENTRES}")
    middle = 0.2 + 0.1 * K_SAME / K_OPPOSITE
    assert found["vertical.clusters.south.equivalent_frequency"] == close((3 * middle + 0.1) / 4)
    assert found["vertical.equivalent_frequency"] == close((3 * middle + 0.9) / 4)
    assert found["vertical.technical_risk"] == close(1e-8 * 2 * 0.1 * (3 * middle + 0.9) / 4 * K_OPPOSITE)


def test_a_centre_with_no_traffic_is_missing_and_not_empty(tmp_path):
    assert "vertical.centres.N.opposite" in refusal(
        write(tmp_path, SIMPLE), f"vertical={CENTRES}", "vertical.centres.N.opposite=null"
    )


def gaussian_overlap(distance, sd):
    return stats.norm.sf(abs(distance) - 160 / NM, scale=sd * 2**0.5) - stats.norm.sf(
        abs(distance) + 160 / NM, scale=sd * 2**0.5
    )


OFFSETS = """{family: mixture, parts: {
  centre: {family: gaussian, sd: 1 NM}, right: {family: gaussian, sd: 1 NM, mean: 2 NM, weight: 30 %}}}"""
PARALLEL = f"""\
lateral:
  deviation: {OFFSETS}
  relative_speed: {{along: 20 kt, across: 16 kt, vertical: 1.5 kt}}
  route_pairs: {{A/B: {{spacing: 10 NM, same: {{frequency: 0.02 /h}}, opposite: {{frequency: 0.5 /h}}}}}}
"""


@pytest.mark.parametrize(("changes", "sign"), [([], -1), (["right"], -1), (["left"], 1)])
def test_offsets_add_for_opposite_traffic_and_the_worse_side_is_the_default(terms, changes, sign):
    found = terms(*(f"lateral.route_pairs.A/B.side={side}" for side in changes), more=PARALLEL)
    same = 0.58 * gaussian_overlap(10, 1) + 0.21 * (gaussian_overlap(8, 1) + gaussian_overlap(12, 1))
    opposite = sum(w * gaussian_overlap(10 + sign * shift, 1) for w, shift in ((0.49, 0), (0.42, 2), (0.09, 4)))
    assert found["lateral.route_pairs.A/B.py"] == close(same, 1e-6)
    assert found["lateral.risk"] == close(2 * 0.5 * (same * 0.02 * K_SAME + opposite * 0.5 * K_OPPOSITE), 1e-6)


def test_offsets_part_opposite_traffic_on_one_track(terms):
    found = terms("vertical.py_same=null", f"vertical.track_keeping={OFFSETS}")
    opposite = sum(w * gaussian_overlap(shift, 1) for w, shift in ((0.49, 0), (0.42, 2), (0.09, 4)))
    assert found["vertical.py_same"] == close(0.58 * gaussian_overlap(0, 1) + 0.42 * gaussian_overlap(2, 1), 1e-6)
    assert found["vertical.technical_risk"] == close(1e-8 * 2 * opposite * 0.5 * K_OPPOSITE, 1e-6)


@pytest.mark.parametrize(
    ("distribution", "share"),
    [
        ("{family: gaussian, rnp: 160 ft}", 2 * stats.norm.cdf(1.959963985 / 2**0.5) - 1),
        ("{family: laplace, scale: 160 ft}", 1 - 1.5 / math.e),
        ("{family: laplace, sd: 226.27417 ft}", 1 - 1.5 / math.e),
        ("{family: laplace, rnp: 479.31716 ft}", 1 - 1.5 / math.e),
        ("{family: Generalized Laplace, sd: 226.27417 ft, shape: 1}", 1 - 1.5 / math.e),
        ("{family: generalised_laplace, sd: 80 ft, shape: 2, mean: 1 NM}", math.erf(1)),
    ],
)
def test_each_family_and_parameter_reaches_the_model(terms, distribution, share):
    assert terms("vertical.py_same=null", f"vertical.track_keeping={distribution}")["vertical.py_same"] == close(
        share, 1e-6
    )


def test_risk_is_linear_in_traffic_and_blind_to_units(tmp_path):
    random = np.random.default_rng(7)
    path = write(tmp_path, SIMPLE)
    for length, frequency, factor in random.uniform((100, 0.01, 1), (250, 2, 9), (15, 3)):
        in_feet = assess(path, f"aircraft.length={length} ft", f"vertical.opposite.frequency={frequency} /h")
        in_metres = assess(
            path, f"aircraft.length={length * 0.3048} m", f"vertical.opposite.frequency={frequency * factor} /h"
        )
        assert values(in_metres)["vertical.technical_risk"] == close(
            factor * values(in_feet)["vertical.technical_risk"]
        )


def test_a_metric_level_counts_with_the_flight_level_beside_it(terms):
    metric = terms("traffic.steady_flow.day.paths.b350.level=10700 m", more=STEADY)
    assert metric["lateral.route_pairs.A/B.same.occupancy"] == close(0.75 * (4 * 80 / 480) * 12 / 10)
