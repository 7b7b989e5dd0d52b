"""The risk formula against boxes that fly and collide. The simulation uses nothing of the model."""

import numpy as np

from tests.support import assess, close, values, write

FEET_PER_NM = 1852 / 0.3048
LENGTH, SPAN, HEIGHT = 200.0, 160.0, 50.0
# The levels are close, so that there are collisions to count.
SEPARATION, LATERAL_SD, VERTICAL_SD = 120.0, 300.0, 60.0
OVERTAKING, ACROSS, VERTICAL = 20.0, 12.0, 2.5
PER_LEVEL, RING_NM = 300, 1000.0


def gap(random, sd, mean_speed, seconds):
    """The difference between two aircraft that each wander about their line, as a Gaussian process."""
    feet_per_second = mean_speed * FEET_PER_NM / 3600
    rate = feet_per_second / (sd * np.sqrt(2) * np.sqrt(2 / np.pi))
    first, second = random.normal(0, sd, (2, PER_LEVEL**2, 2)).astype(np.float32)
    return (first - second) @ np.array([np.cos(rate * seconds), np.sin(rate * seconds)], dtype=np.float32)


def test_simulated_collisions_match_the_technical_risk(tmp_path):
    random = np.random.default_rng(1966)
    # Two streams circle a ring until each aircraft of the faster has passed each of the slower once.
    flight_hours = 2 * PER_LEVEL * RING_NM / OVERTAKING
    lower, upper = random.uniform(0, RING_NM, (2, PER_LEVEL))
    apart = np.abs(lower[:, None] - upper)
    pairs = int((np.minimum(apart, RING_NM - apart) <= 80).sum())

    along = np.linspace(-1.01, 1.01, 203) * LENGTH
    seconds = along / (OVERTAKING * FEET_PER_NM / 3600)
    touching = (
        (np.abs(along) <= LENGTH)
        & (np.abs(gap(random, LATERAL_SD, ACROSS, seconds)) <= SPAN)
        & (np.abs(SEPARATION + gap(random, VERTICAL_SD, VERTICAL, seconds)) <= HEIGHT)
    )
    collisions = int((touching[:, 1:] & ~touching[:, :-1]).sum())

    scenario = f"""\
        format: 1
        airspace: {{vertical_separation: {SEPARATION} ft}}
        aircraft: {{length: {LENGTH} ft, wingspan: {SPAN} ft, height: {HEIGHT} ft, speed: 480 kt}}
        height_keeping:
          ase: {{family: gaussian, sd: {VERTICAL_SD * 0.6} ft}}
          aad: {{family: gaussian, sd: {VERTICAL_SD * 0.8} ft}}
        vertical:
          track_keeping: {{family: gaussian, sd: {LATERAL_SD} ft}}
          relative_speed: {{along: {OVERTAKING} kt, across: {ACROSS} kt, vertical: {VERTICAL} kt}}
          flights: {2 * PER_LEVEL}
          same: {{pairs: {pairs}}}
        """
    terms = values(assess(write(tmp_path, scenario)))
    assert collisions > 9000
    assert terms["vertical.same.kinematic_factor"] > 2
    assert terms["vertical.technical_risk"] == close(2 * collisions / flight_hours, 0.035)
