"""Longitudinal risk from stated separations and losses."""

import json
import math

import numpy as np
import pytest
from scipy import stats

from crmspec.model.distributions import Gaussian, GeneralisedLaplace, Laplace, Mixture
from crmspec.model.longitudinal import chance_of_losing
from tests.model.cases.longitudinal import WORKED, worked_risk
from tests.support import SIMPLE, assess, cli, close, refusal, values, write

SPEED = "aircraft.speed=480 kt"


@pytest.fixture
def worked(tmp_path):
    return write(tmp_path, WORKED)


def risk(path, *changes):
    return assess(path, *changes).data["assessments"]["longitudinal"]["risk"]


def test_it_stands_alone_and_changes_no_other_result(worked, tmp_path):
    data = assess(worked).data
    assert {name: (each["status"], each["tls"]) for name, each in data["assessments"].items()} == {
        "longitudinal": ("met", 5e-9)
    }
    assert data["warnings"] == data["caveats"] == []
    assert "longitudinal" not in assess(write(tmp_path, SIMPLE, "other.yaml")).to_json()


def test_streams_of_boxes_collide_as_often_as_the_formula_says(tmp_path):
    """Each pair moves in a straight line, and collides if its boxes overlap in all three dimensions at one moment."""
    random, flights, period, size = np.random.default_rng(18), 1_500_000, 0.5, np.array([[0.04], [0.035], [0.01]])
    start = random.choice([10.0, 14.0, np.inf], flights, p=[0.3, 0.4, 0.3])
    loss = random.laplace(0, 4, flights)
    near = loss > start - 1
    start, closing, count = start[near], loss[near] / period, near.sum()
    # Offsets are even over 4 and 2 times the size, either way, at the moment of passing: Py = 1/4 and Pz = 1/2.
    drift = np.array([[15.0], [4.0]]) * random.choice([-1, 1], (2, count))
    abreast = random.uniform(-1, 1, (2, count)) * size[1:] * [[4], [2]]
    position, velocity = np.vstack([start, abreast - drift * start / closing]), np.vstack([-closing, drift])
    enters, leaves = np.sort([(-size - position) / velocity, (size - position) / velocity], axis=0)
    collisions = np.count_nonzero((enters.max(axis=0) < leaves.min(axis=0)) & (enters.max(axis=0) < period))
    # u is the harmonic mean of the overtaking speeds, since K is linear in 1 / u.
    u = 1 / np.mean(1 / closing[closing * period > start])
    scenario = f"""
        format: 1
        aircraft: {{length: 0.04 NM, wingspan: 0.035 NM, height: 0.01 NM}}
        height_keeping: {{pz_same: 0.5}}
        longitudinal:
          separations: {{a: {{distance: 10 NM, share: 0.3}}, b: {{distance: 14 NM, share: 0.4}}}}
          loss: {{family: laplace, scale: 4 NM}}
          period: 30 min
          py_same: 0.25
          relative_speed: {{along: {u} kt, across: 15 kt, vertical: 4 kt}}
    """
    expected = risk(write(tmp_path, scenario)) * flights * period / 2
    assert collisions > 5000
    assert abs(collisions - expected) < 3 * math.sqrt(expected), (collisions, expected)


@pytest.mark.parametrize(
    ("loss", "reference"),
    [
        (Gaussian(3, 1), stats.norm(1, 3)),
        (Laplace(0.3, -2), stats.laplace(-2, 0.3)),
        (GeneralisedLaplace(2, 1.5, 1), stats.gennorm(1.5, 1, 2 / stats.gennorm(1.5).std())),
    ],
)
def test_the_chance_of_a_loss_keeps_its_digits_far_into_the_tail(loss, reference):
    separations = np.array([0.5, 5, 20, 60])
    assert reference.sf(60) < 1e-50
    assert chance_of_losing(loss, separations) == close(reference.sf(separations), 1e-10)
    mixed = Mixture(((1 - 1e-12, Gaussian(1e-3)), (1e-12, loss)))
    assert chance_of_losing(mixed, 20.0) == close(1e-12 * reference.sf(20), 1e-10)


def test_a_narrow_loss_never_gives_a_risk_of_zero(worked):
    assert 0 < risk(worked, "longitudinal.loss={family: gaussian, sd: 0.1 NM}") < 1e-99


@pytest.mark.parametrize(
    ("in_time", "in_distance"),
    [
        ("{family: gaussian, sd: 1 min, mean: -15 s}", "{family: gaussian, sd: 8 NM, mean: -2 NM}"),
        ("{rnp: {value: 1.5 min, source: invented}}", "{rnp: 12 NM}"),
        (
            "{family: mixture, mean: 30 s, parts: {a: {family: generalised_laplace, sd: 45 s, shape: 0.8}}}",
            "{family: mixture, mean: 4 NM, parts: {a: {family: generalised_laplace, sd: 6 NM, shape: 0.8}}}",
        ),
    ],
)
def test_a_loss_in_time_is_a_distance_at_the_mean_speed(worked, in_time, in_distance):
    assert risk(worked, SPEED, f"longitudinal.loss={in_time}") == close(
        risk(worked, f"longitudinal.loss={in_distance}")
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("longitudinal.separations.a.share=0.9", "the shares sum to 1.13, more than 1"),
        ("longitudinal={flights: 10, separations: {a: {pairs: 9}}}", "the shares sum to 1.13, more than 1"),
        ("longitudinal.period=null", "Add longitudinal.period"),
        ("longitudinal.separations=null", "Add longitudinal.separations"),
        ("longitudinal.loss=null", "Add longitudinal.loss"),
        ("longitudinal.py_same=null", "Add longitudinal.py_same"),
        ("longitudinal.loss.mean=10 s", "Add aircraft.speed"),
        ("longitudinal.separations.e.share=0.1", 'lacks "distance" or "time"'),
        ("longitudinal.separations.e={distance: 9 NM, time: 1 min, share: 0.1}", "two forms of one input"),
        ("longitudinal.separations={a: {share: 0}, b: null, c: null, d: null}", "does not show a risk of 0"),
        ("longitudinal.shift=-50 NM", "closes this separation to 0 or less"),
        ("longitudinal.loss.family=groups", "height only"),
    ],
)
def test_bad_input_is_refused(worked, change, message):
    assert message in refusal(worked, change)


def test_a_borrowed_overlap_starts_no_vertical_assessment(worked):
    borrowed = ["longitudinal.py_same=null", "vertical.track_keeping={family: gaussian, sd: 0.1 NM}"]
    results = assess(worked, *borrowed)
    assert list(results.data["assessments"]) == ["longitudinal"]
    assert results.data["locations"]["all"]["not_assessed"] == {}
    assert values(results)["longitudinal.py_same"] == close(math.erf(0.0329 / 0.2), 1e-6)
    assert "vertical_technical" in assess(worked, *borrowed, "vertical.opposite.frequency=0.1 /h").data["assessments"]


@pytest.mark.parametrize(("tls", "u"), [(5e-9, None), (1e-12, None), (5e-9, 100), (0.1, None)])
def test_solving_for_the_shift(worked, tls, u):
    changes = [f"--set=tls.longitudinal={tls}", *[f"--set=longitudinal.relative_speed.along={u} kt"] * bool(u)]
    done = cli("solve", worked, "--for", "longitudinal.shift", "--target", "longitudinal", "--json", *changes)
    solution = json.loads(done.stdout)
    assert (solution["unit"], solution["limit"], solution["other_limit"]) == ("NM", "at least", None)
    assert worked_risk(solution["value"], u) == close(tls, 1e-7)
    assert (solution["value"] < 0) == (tls > worked_risk())


@pytest.mark.parametrize(
    "table", ["Error (min)\n4\n2\n-3\n", "Error\n4 min\n120 s\n3 min\n", "Loss (NM)\n32\n16\n24\n"]
)
@pytest.mark.parametrize("threshold", ["3 min", "24 NM"])
def test_the_weight_of_the_tail_comes_from_large_errors(worked, table, threshold):
    write(worked.parent, table, "errors.csv")
    weight = f"{{fit: {{table: errors.csv, threshold: {threshold}}}, out_of: 5000, confidence: 95 %}}"
    parts = f"{{core: {{family: gaussian, sd: 2 NM}}, tail: {{family: laplace, scale: 1 min, weight: {weight}}}}}"
    found = values(assess(worked, SPEED, f"longitudinal.loss={{family: mixture, parts: {parts}}}"))
    expected = stats.beta.ppf(0.95, 3, 4998) * math.exp(-50 / 8) / 2
    assert found["longitudinal.separations.a.probability"] == close(expected)


@pytest.mark.parametrize(
    ("table", "message"),
    [("Error (min)\n4\nabout 3\n", "errors.csv:3"), ("Error\n4 min\n30 NM\n", "or every one as a time")],
)
def test_a_bad_error_is_named_and_its_column_is_not_called_missing(worked, table, message):
    write(worked.parent, table, "errors.csv")
    tail = "{family: laplace, scale: 1 min, weight: {fit: {table: errors.csv}, out_of: 5000, confidence: 95 %}}"
    parts = f"{{core: {{family: gaussian, sd: 2 NM}}, tail: {tail}}}"
    said = refusal(worked, SPEED, f"longitudinal.loss={{family: mixture, parts: {parts}}}")
    assert (message in said, "has no column" in said) == (True, False)


def test_counted_pairs_have_a_sampling_error(worked):
    only = "longitudinal={flights: 200, separations: {a: {pairs: 4}, b: null, c: null, d: null}}"
    data = assess(worked, only, "uncertainty.samples=4096").data
    verdict = data["assessments"]["longitudinal"]
    assert verdict["upper"] == close(verdict["risk"] * stats.gamma.ppf(0.95, 5) / 4)
    assert data["uncertainty"]["assessments"]["longitudinal"]["p50"] == close(
        verdict["risk"] * stats.gamma.median(5) / 4, 0.01
    )
