"""The two operational models, against sums done by hand and the probabilities that NLR-CR-2005-443 prints."""

import pytest

from tests.support import SIMPLE, assess, close, refusal, values, write

NM = 1852 / 0.3048
BASE = SIMPLE + "  same: {frequency: 0.02 /h}\noperational: {flight_time: 10000 h}\n"


def exposure(direction, vertical=1.5):
    frequency, closing = {"same": (0.02, 20), "opposite": (0.5, 960)}[direction]
    return 2 * 0.1 * frequency * (1 + 1.25 * 16 / closing + 4 * vertical / closing)


@pytest.fixture
def run(tmp_path):
    return lambda *changes: assess(write(tmp_path, BASE), *changes)


@pytest.mark.parametrize(
    ("direction", "pooling", "flows"),
    [
        ("same", "by_direction", ["same"]),
        ("opposite", "by_direction", ["opposite"]),
        ("null", "by_direction", ["same", "opposite"]),
        ("same", "pooled", ["same", "opposite"]),
    ],
)
def test_the_traffic_to_which_an_event_is_exposed(run, direction, pooling, flows):
    event = f"operational.wrong_level.E={{count: 3, duration: 10 min, direction: {direction}}}"
    risk = values(run(event, f"operational.exposure={pooling}"))["operational.risk"]
    assert risk == close(0.5 * 0.5 / 10000 * sum(map(exposure, flows)))


@pytest.mark.parametrize("no_traffic", ["vertical.same=null", "vertical.same.frequency=0 /h"])
def test_an_event_whose_direction_has_no_traffic_is_exposed_by_density_or_else_to_all(run, no_traffic):
    event = "operational.wrong_level.E={duration: 1 h, direction: same}"
    results = run(event, no_traffic)
    assert values(results)["operational.risk"] == close(0.5 / 10000 * 2 * 0.1 * 0.5 / 960 * (20 + 1.25 * 16 + 4 * 1.5))
    assert any("(M − 1) / M" in assumption for assumption in results["assumptions"])
    results = run(event, "vertical.same=null", "vertical.relative_speed.along=null")
    assert values(results)["operational.risk"] == close(0.5 / 10000 * exposure("opposite"))
    assert any("exposed to all traffic" in warning for warning in results["warnings"])


@pytest.mark.parametrize(
    ("model", "speed", "factor"), [("climb_rate", 25, 1), ("level_flight", 1.5, 1), ("per_level", 25, 2)]
)
def test_the_three_models_of_a_level_crossed(run, model, speed, factor):
    event = "operational.levels_crossed.E={count: 4, rate: rapid, direction: same, flight_time: 5000 h}"
    risk = values(run(event, f"operational.crossing_model={model}"))["operational.levels_crossed_risk"]
    assert risk == close(4 * (2 * 50 / NM / 25) / 5000 * exposure("same", speed) * factor)


@pytest.mark.parametrize(("rate", "warned"), [("4000 ft/min", False), ("4100 ft/min", True)])
def test_a_rate_beyond_the_model_is_computed_with_a_warning(run, rate, warned):
    results = run(f"operational.levels_crossed.E.rate={rate}")
    assert values(results)["operational.risk"] > 0
    assert any("4,000 ft/min" in warning for warning in results["warnings"]) is warned


@pytest.mark.parametrize(("pz", "extra"), [(5e-8, 4e-8), (1e-9, 0)])
def test_large_deviations_add_only_what_the_technical_risk_lacks(run, pz, extra):
    risk = values(run(f"operational.large_deviations.pz={pz}"))["operational.large_deviations_risk"]
    assert risk == close(extra * (exposure("same") + exposure("opposite")))


def test_a_section_that_names_no_event_is_not_assessed_but_a_count_of_zero_is(run):
    assert run()["assessments"]["vertical_total"]["met"] is None
    assert run("operational.levels_crossed.none.count=0")["assessments"]["vertical_total"]["met"] is True


def test_an_event_cannot_outlast_the_flight_time(tmp_path):
    assert "longer than the whole flight time" in refusal(
        write(tmp_path, BASE), "operational.wrong_level.E.duration=20000 h"
    )


CONDITIONAL = """\
format: 1
aircraft: {length: 168.72 ft, wingspan: 158.71 ft, height: 49.25 ft, speed: 466 kt}
height_keeping: {pz_same: 0.10}
vertical: {py_same: 0.106, relative_speed: {along: 20 kt, vertical: 1.5 kt}}
operational:
  model: conditional
  flight_time: 1000 h
  no_intervention: 10 %
  separation_loss: {horizontal: 80 NM, vertical: 2000 ft}
  levels_crossed: {CO: {direction: opposite}, CS: {direction: same}}
  wrong_level: {WO: {direction: opposite, count: 3}, WS: {direction: same}, W: {}}
"""


def test_the_four_conditional_probabilities_as_printed(tmp_path):
    terms = values(assess(write(tmp_path, CONDITIONAL)))
    printed = {"levels_crossed.CO": 5.54e-4, "levels_crossed.CS": 4.30e-5, "wrong_level.WO": 1.0646e-2}
    printed |= {"wrong_level.WS": 1.2739e-2, "wrong_level.W": 1.2739e-2}
    for event, probability in printed.items():
        assert terms[f"operational.{event}.collision_probability"] == close(probability, 0.002)
    assert terms["operational.wrong_level.WO.risk"] == close(2 * 3 / 1000 * 1.0646e-2 * 0.1, 0.002)


def test_an_event_is_exposed_to_a_whole_cluster_if_a_centre_has_only_an_equivalent_frequency(run):
    centres = (
        "{N: {flight_time: 1 h, same: {frequency: 0.001 /h}}, M: {flight_time: 9 h, equivalent_frequency: 0.4 /h}}"
    )
    event = "operational.wrong_level.E={duration: 1 h, direction: same}"
    terms = values(run(f"vertical={{centres: {centres}, clusters: {{c: {{centres: [N, M]}}}}}}", event))
    assert terms["operational.risk"] == close(0.5 / 10000 * (0.005 * exposure("same") + 0.72 * exposure("opposite")))
