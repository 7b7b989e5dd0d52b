"""Exposure by density, against aircraft that leave their level in a simulation that uses nothing of the model."""

import numpy as np
import pytest

from crmspec.report.document import report_html
from tests.model.case import Case
from tests.support import SIMPLE, assess, close, values, write

RING_NM, PER_LEVEL, ERRING = 4000.0, 400, 4000
SPEED, SPEED_SD, SPAN, HEIGHT, LATERAL_SD, VERTICAL_SD = 470.0, 25.0, 160.0, 50.0, 300.0, 60.0


@pytest.mark.parametrize(("direction", "hours"), [("same", 10.0), ("opposite", 0.25)])
@pytest.mark.parametrize("size", [1000, 920])
def test_simulated_collisions_at_or_near_a_wrong_level(tmp_path, direction, hours, size):
    """Each aircraft holds its errors, so a passing is a collision if the two overlap across and vertically."""
    random, shape = np.random.default_rng(size), (ERRING, PER_LEVEL)
    erring_speed, others = random.normal(SPEED, SPEED_SD, (ERRING, 1)), random.normal(SPEED, SPEED_SD, shape)
    gained = (erring_speed - others if direction == "same" else erring_speed + others) * hours
    passings = int(np.abs(np.floor((random.uniform(0, RING_NM, shape) + gained) / RING_NM)).sum())
    across, up = (np.subtract(*random.normal(0, sd, (2, passings))) for sd in (LATERAL_SD, VERTICAL_SD))
    collisions = int(((np.abs(across) <= SPAN) & (np.abs(size - 1000 + up) <= HEIGHT)).sum())

    kind, more = ("wrong_level", "") if size == 1000 else ("part_level", f", size: {size} ft")
    scenario = f"""\
        format: 1
        aircraft: {{length: 200 ft, wingspan: {SPAN} ft, height: {HEIGHT} ft, speed: {SPEED} kt}}
        height_keeping:
          ase: {{family: gaussian, sd: {VERTICAL_SD * 0.6} ft}}
          aad: {{family: gaussian, sd: {VERTICAL_SD * 0.8} ft}}
        vertical:
          track_keeping: {{family: gaussian, sd: {LATERAL_SD} ft}}
          relative_speed: {{across: 0 kt, vertical: 0 kt}}
          opposite: {{frequency: 1 /h}}
          density: {PER_LEVEL / RING_NM} /NM
          speed_difference: {2 * SPEED_SD / np.sqrt(np.pi)} kt
        operational:
          flight_time: 1e9 h
          exposure: by_density
          {kind}: {{E: {{count: {ERRING}, duration: {hours} h, direction: {direction}{more}}}}}
        """
    assert collisions > 7000
    assert values(assess(write(tmp_path, scenario)))["operational.risk"] == close(2 * collisions / 1e9, 0.04)


@pytest.mark.parametrize("event", ["wrong_level.E.duration=1 h", "levels_crossed.E.count=1"])
@pytest.mark.parametrize("direction", ["same", "opposite", "null"])
def test_the_first_overtaking_makes_no_jump_however_slow_it_is(event, direction):
    changes = ["vertical={opposite: null, relative_speed: {along: null}, flight_time: 800 h}"]
    changes += ["operational.flight_time=1000 h", f"operational.{event}"]
    changes += [f"operational.{event.partition('.')[0]}.E.direction={direction}"]

    def risk(overtakings, along):
        counted = {"same.passings": overtakings, "relative_speed.along": along, "opposite.passings": 400}
        counted |= {"density": 0.0006, "speed_difference": 25.0}
        data = {f"vertical.{name}": value for name, value in counted.items()}
        return Case("", changes, {}, data=data).graph.value("operational.risk")

    assert risk(1, 1.0) == close(risk(0, 25.0), 0.02)


def test_by_direction_has_the_risk_by_density_as_its_caveat(tmp_path):
    event = "operational={flight_time: 2e5 h, wrong_level: {E: {duration: 1 h, direction: same}}}"
    path, same = write(tmp_path, SIMPLE), "vertical.same.frequency=0.001 /h"
    stated, dense = assess(path, same, event), assess(path, same, event, "operational.exposure=by_density")
    assert [caveat["id"] for caveat in stated["caveats"]] == ["exposure-by-direction"]
    assert stated["assessments"]["vertical_total"]["status"] == "not shown"
    assert stated["assessments"]["vertical_total"]["upper"] == close(dense["assessments"]["vertical_total"]["risk"])
    assert not dense["caveats"]
    assert "This method is crmspec’s own" in report_html(dense)


def test_sampling_a_count_of_no_passings_does_not_take_the_density_away(tmp_path):
    event = "operational={flight_time: 2e5 h, wrong_level: {E: {duration: 1 h, direction: same}}}"
    changes = ("vertical={flight_time: 1e5 h, same: {passings: 0}}", event, "uncertainty.samples=256")
    results = assess(write(tmp_path, SIMPLE), *changes)
    assert results["uncertainty"]["assessments"]["vertical_total"]["p50"] > values(results)["vertical.total_risk"]
