import pytest

from tests.support import SIMPLE, assess, close, refusal, values, write
from tests.tls.invented import changes, derivation, with_risk

CRUISE = "category: collision, phase: cruise"


def test_a_share_of_the_unrounded_target_decides_the_verdict(tmp_path):
    path = with_risk(tmp_path, f"{{vertical_technical: {{{CRUISE}, share: 0.1 %}}}}")
    verdict = assess(path, *changes("traffic_growth=3 %"))["assessments"]["vertical_technical"]
    assert (verdict["tls"], verdict["met"]) == (close(1e-9 / 1.03**10), False)
    assert assess(path, "tls.vertical_technical.share=0.4 %")["assessments"]["vertical_technical"]["met"] is True
    assert assess(path, "tls.vertical_technical=3e-9")["assessments"]["vertical_technical"]["tls"] == 3e-9


def test_atm_causes_count_fatal_accidents_alone(tmp_path):
    path = with_risk(tmp_path, f"{{vertical_total: {{{CRUISE}, causes: atm}}}}")
    results = assess(path, *changes("categories.collision={accidents_per_fatal: 10, atm_share: 25 %}"))
    assert values(results)["tls.vertical_total"] == close(0.25e-6)
    assert "would the target be" in refusal(path, *changes("categories.collision.atm_share=0"))


def test_an_unfinished_derivation_does_not_fall_back_on_the_icao_target(tmp_path):
    path = with_risk(tmp_path, f"{{vertical_technical: {{{CRUISE}}}}}")
    verdict = assess(path, *changes("horizon_year=null"))["assessments"]["vertical_technical"]
    assert (verdict["met"], verdict["missing"]) == (None, ["tls_derivation.horizon_year"])


@pytest.mark.parametrize("per", ["flight hour", "Hours", "h", "flight_hour", "Flight hrs.", "/h"])
def test_an_hour_by_any_usual_name(tmp_path, per):
    path = with_risk(tmp_path, "{vertical_total: {category: collision, phase: climb}}")
    results = assess(path, *changes(f"phases.climb={{per: {per}, per_flight: 15 min}}"))
    assert values(results)["tls.vertical_total"] == close(4e-6)


@pytest.mark.parametrize(
    ("targets", "message"),
    [
        ("category: collision, phase: climb", "is per departure, and collision risk is per flight hour"),
        ("category: collision, phase: total", "is per flight, and collision risk is per flight hour"),
        ("category: terrain, phase: cruise", "no evidence for a target"),
        ("category: colision, phase: cruise", 'Did you mean "collision"?'),
        ("category: collision, phase: cruse", 'Did you mean "cruise"?'),
        ("category: collision", 'lacks "phase"'),
        (f"{CRUISE}, share: 0", "out of range"),
        (f"{CRUISE}, share: 60 %}}, lateral: {{{CRUISE}, share: 50 %", "take 110 % of one target"),
    ],
)
def test_an_unfit_target_is_refused_with_the_reason(tmp_path, targets, message):
    refused = refusal(with_risk(tmp_path, f"{{vertical_total: {{{targets}}}}}"))
    assert refused.startswith("risk.yaml:9:")
    assert message in refused


def test_there_must_be_a_derivation(tmp_path):
    assert "no derivation to take it from" in refusal(write(tmp_path, f"{SIMPLE}tls: {{lateral: {{{CRUISE}}}}}\n"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("growth={base_year: 2020, rate: 1 %}", "are for 2025, but risk is held against them up to 2030"),
        (f"tls.lateral={{{CRUISE}}}", "together exceed the derived one"),
        ("tls.vertical_total.share=0.1 %", "tls.vertical_technical is above tls.vertical_total"),
    ],
)
def test_a_doubtful_use_is_reported(tmp_path, change, message):
    path = with_risk(tmp_path, f"{{vertical_total: {{{CRUISE}}}}}")
    assert not any(message in warning for warning in assess(path)["warnings"])
    assert any(message in warning for warning in assess(path, change)["warnings"])


@pytest.mark.parametrize(
    ("row", "right", "wrong", "message"),
    [
        ("phases.cruise.per_flight={}", "72 min", "72", 'For minutes, write "72 min"'),
        ("phase_groups.air={{of: [climb, cruise], per: hour, per_flight: {}}}", "2.3", "0.3", "phases sum to 2"),
        ("phase_groups.air={{of: [cruise], per: hour, per_flight: {}}}", "2", "3", "phases sum to 2"),
    ],
)
def test_doubtful_hours_are_reported(tmp_path, row, right, wrong, message):
    path = derivation(tmp_path)
    assert assess(path, *changes(row.format(right)))["warnings"] == []
    assert any(message in warning for warning in assess(path, *changes(row.format(wrong)))["warnings"])


def test_a_target_too_small_for_a_float_is_refused_with_the_reason(tmp_path):
    extreme = changes("horizon_year=2200", "reduction=subtract", "traffic_growth=99.9 %")
    assert "too small to compute with" in refusal(derivation(tmp_path), *extreme)
