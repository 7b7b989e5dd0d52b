"""The summary's sentences and numbers are true whichever way the verdict goes."""

import random
import re

import pytest

from crmspec.formatting import against, e_notation, margin, number, scientific
from crmspec.report.equations import equation_uri, symbol
from crmspec.report.summary.headlines import headline_sentences, verdict_rows
from crmspec.resolve.meanings import MEANINGS
from crmspec.resolve.rulebook import RULES
from tests.support import SIMPLE, assess, write

GROWTH = "growth={base_year: 2020, rate: 10 %, until: 2030}"


def summary(tmp_path, *changes, more=""):
    return " ".join(headline_sentences(assess(write(tmp_path, SIMPLE + more), *changes).data)).replace("\u00a0", " ")


def test_numbers():
    assert scientific(2.925e-9 + 1e-15) == "2.93\u00a0×\u00a010⁻⁹"
    assert scientific(9.996e-10) == "1.00\u00a0×\u00a010⁻⁹"
    assert [number(value) for value in (0, 2016, 0.0521, 240708.4, -1.5)] == ["0", "2016", "0.0521", "240,708", "−1.5"]
    assert [margin(risk, 5e-9) for risk in (4e-9, 5e-9, 5.5e-9, 5e-8, 1e-9)] == [
        "20 % under",
        "at the TLS",
        "10 % over",
        "10 times over",
        "5 times under",
    ]


def test_a_risk_always_prints_on_its_own_side_of_the_target():
    chance = random.Random(5)
    for _ in range(2000):
        tls = round(chance.uniform(1, 10), chance.randint(0, 6)) * 1e-9
        risk = tls * (1 + chance.choice((-1, 1)) * 10 ** chance.uniform(-14, -1))
        shown_risk, shown_tls = map(float, against(risk, tls, e_notation))
        assert shown_risk != shown_tls
        assert (shown_risk > shown_tls) == (risk > tls)


def test_met_now_and_exceeded_later(tmp_path):
    text = summary(tmp_path, GROWTH)
    assert "The technical vertical risk meets its target level of safety (TLS) in 2020." in text
    assert "first exceeds its TLS in 2030" in text
    assert "All of it comes from opposite-direction traffic." in text


def test_not_met(tmp_path):
    text = summary(tmp_path, "operational={flight_time: 1e6 h, wrong_level: {a: {duration: 1 h}}}")
    assert text.startswith("The total vertical risk exceeds its target level of safety (TLS).")
    assert "About 98 % of it comes from time spent at a wrong level." in text
    assert "must fall by about a factor of 10.5" in text


def test_not_assessed_is_never_called_met(tmp_path):
    text = summary(tmp_path, more="locations: {a: {}, b: {vertical: {py_same: null}}}\n")
    assert "Technical vertical risk is not assessed at b, because it lacks vertical.py_same." in text
    assert "meets" not in text
    assert "allowance" not in text


def test_a_risk_just_over_its_target(tmp_path):
    data = assess(write(tmp_path, SIMPLE), "vertical.technical_risk=2.50004e-9").data
    assert [cell.replace("\u00a0", " ") for cell in verdict_rows(data)[0][1:5]] == [
        "✗ Not met",
        "2.50004 × 10⁻⁹",
        "2.5 × 10⁻⁹",
        "0.0016 % over",
    ]


def test_every_equation_typesets_with_no_unknown_command():
    """ziamath prints a mistyped command as it stands."""
    from latex2mathml.converter import convert

    for equation in {rule.equation for rule in RULES if rule.is_formula}:
        assert "\\" not in convert(equation), equation
        assert equation_uri(equation).startswith("data:image/svg+xml")
    with pytest.raises(AssertionError):
        assert "\\" not in convert(r"\lamda = 1")


def test_every_symbol_is_set_without_leftover_latex():
    assert symbol(r"\dot{z}_c \lambda_{x}^{*}") == "ż<sub>c</sub> λ<sub>x</sub><sup>*</sup>"
    assert [means.symbol for means in MEANINGS.values() if re.search(r"[\\{}]", symbol(means.symbol))] == []


def test_bad_news_is_told_even_where_the_verdict_is_open(tmp_path):
    text = summary(tmp_path, "height_keeping.pz_adjacent=null", "operational.risk=1e-7")
    assert "Operational risk alone exceeds the TLS for total vertical risk." in text
    text = summary(tmp_path, GROWTH, more="locations: {a: {}, b: {vertical: {py_same: null}}}\n")
    assert "it reaches 1.03 × 10⁻⁹, at a. As projected, it exceeds the TLS by 2030." in text


def test_a_location_that_an_assessment_leaves_out_is_named(tmp_path):
    text = summary(tmp_path, more="locations: {a: {lateral: {risk: 1e-9}}, b: {}}\n")
    assert "The scenario does not ask for this assessment at b." in text
