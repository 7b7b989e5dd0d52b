"""Each figure is as its report prints it, and each tolerance is the gap that docs/published.md states."""

from functools import cache

import pytest

from tests.support import EXAMPLES, assess, close, values


@cache
def example(name, *changes):
    return assess(EXAMPLES / name / "scenario.yaml", *changes)


EUR_SAM = {
    # Lateral, technical, total, total with Py(0) = 0.059, Py(50).
    "Canaries": (1.0451e-9, 1.8148e-13, 1.0468e-7, 21.502e-9, 7.2190e-8),
    "SAL1": (2.6422e-9, 3.1830e-14, 2.7494e-8, 13.685e-9, 12.777e-8),
    "SAL2": (2.5015e-9, 0.7633e-13, 1.7021e-8, 4.4734e-9, 12.262e-8),
    "Dakar1": (2.9251e-9, 0.8563e-13, 1.4628e-6, 311.73e-9, 11.768e-8),
    "Dakar2": (2.8721e-9, 1.1793e-13, 1.9907e-6, 410.26e-9, 11.689e-8),
    "Recife": (1.3982e-9, 0.9089e-13, 8.1989e-8, 16.918e-9, 10.636e-8),
}


@pytest.mark.parametrize("location", EUR_SAM)
def test_eur_sam_risks(location):
    lateral, technical, total, lower_total, py = EUR_SAM[location]
    terms = values(example("eur-sam-2016"), location)
    assert terms["lateral.risk"] == close(lateral, 0.01)
    assert terms["vertical.technical_risk"] == close(technical, 0.01)
    assert terms["vertical.total_risk"] == close(total, 0.025 if location == "SAL1" else 0.01)
    assert terms["lateral.route_pairs.UN873/UN857.py"] == close(py, 0.0005)
    in_case = values(example("eur-sam-2016"), location, "rgcsp-py0")
    assert in_case["vertical.total_risk"] == close(lower_total, 0.07 if location == "SAL1" else 0.01)


def test_eur_sam_verdicts_and_projection():
    verdicts = example("eur-sam-2016")["assessments"]
    summary = {
        name: (verdict["met"], verdict["location"], verdict["first_year_over"]) for name, verdict in verdicts.items()
    }
    assert summary == {
        "lateral": (True, "Dakar1", None),
        "vertical_technical": (True, "Canaries", None),
        "vertical_total": (False, "Dakar2", 2016),
    }
    assert verdicts["lateral"]["by_year"]["2026"] == close(4.8102e-9, 0.0001)


def test_eur_sam_with_the_one_gross_error_that_its_text_speaks_of():
    lateral = example("eur-sam-2016")["cases"]["one-gross-error"]["assessments"]["lateral"]
    assert lateral["risk"] == close(4.43e-9, 0.002)
    assert lateral["first_year_over"] == 2019


@pytest.mark.parametrize(
    ("name", "comparison", "printed", "gap"),
    [
        ("eur-sam-2016", "Ph(78°), Canaries", 0.4491e-6, 0.03),
        ("eur-sam-2016", "Ph(10°) at 0.0214 NM", 1.344e-6, 0.03),
        ("eur-sam-2016", "Mean length of the Canaries fleet", 181.16, 0.3),
        ("eur-sam-2016", "Mean wingspan of the Canaries fleet", 164.15, 0.3),
        ("eur-sam-2016", "Mean height of the Canaries fleet", 50.34, 0.3),
        ("afi-2005", "Py(0) at 0 % GNSS", 0.0491, 0.5),
        ("afi-2005", "Py(0) at 25 % GNSS", 0.0679, 0.5),
        ("afi-2005", "Py(0) at 50 % GNSS", 0.106, 0.5),
        ("afi-2005", "Py(0) at 100 % GNSS", 0.237, 0.5),
        ("afi-2005", "Pz* with a tail of 1200 ft", 38.1e-8, 2),
        ("afi-2005", "Pz* with a tail of 2400 ft", 18.0e-8, 2),
        ("afi-2005", "Pz* with a tail of 600 ft", 36.1e-8, 2),
        ("afi-2005", "Pz* with a tail of 480 ft", 42.3e-8, 2),
        ("nam-levels-crossed", "Ct at 10 kt", 3.506e-5, 0.2),
        ("nam-levels-crossed", "Ct at 15 kt", 2.495e-5, 0.2),
        ("nam-levels-crossed", "Ct at 25 kt", 1.686e-5, 0.2),
        ("nam-levels-crossed", "Ct at 5 kt", 6.540e-5, 0.2),
        ("nam-levels-crossed", "Ct at 7.5 kt", 4.517e-5, 0.2),
        ("nam-levels-crossed", "Ct at 12.5 kt", 2.899e-5, 0.2),
    ],
)
def test_figures_that_need_changed_inputs(name, comparison, printed, gap):
    (row,) = (row for row in example(name)["compare"] if row["name"] == comparison)
    assert row["computed"] == close(printed, gap / 100)


@pytest.mark.parametrize(
    ("name", "case", "term", "printed", "gap"),
    [
        ("afi-2005", None, "height_keeping.pz_adjacent", 1.61e-8, 2),
        ("afi-2005", None, "vertical.technical_risk", 1.35e-9, 3),
        ("afi-2005", None, "operational.levels_crossed_risk", 3.75e-9, 0.5),
        ("afi-2005", None, "operational.wrong_level_risk", 26.05e-9, 0.5),
        ("afi-2005", None, "vertical.total_risk", 65.2e-9, 1.5),
        ("afi-2005", None, "height_keeping.limits.beyond_300ft", 1.14e-3, 2),
        ("afi-2005", None, "height_keeping.limits.beyond_500ft", 12.8e-6, 2),
        ("afi-2005", None, "height_keeping.limits.beyond_650ft", 9.38e-7, 2),
        ("afi-2005", None, "height_keeping.limits.950_to_1050ft", 0.83e-8, 8),
        ("afi-2005", "conditional", "operational.levels_crossed_risk", 41.8e-9, 0.7),
        ("afi-2005", "conditional", "operational.wrong_level_risk", 265.4e-9, 0.7),
        ("afi-2005", "conditional", "vertical.total_risk", 342.6e-9, 0.7),
        ("kabul-2011", None, "vertical.technical_risk", 5.72e-12, 0.1),
        ("kabul-2011", "doc-9574-pz", "vertical.technical_risk", 2.07e-9, 0.1),
        ("nam-levels-crossed", None, "operational.risk", 4.62e-12, 0.2),
    ],
)
def test_printed_figures(name, case, term, printed, gap):
    assert values(example(name), case=case)[term] == close(printed, gap / 100)


@pytest.mark.parametrize("name", ["eur-sam-2016", "afi-2005", "kabul-2011", "nam-levels-crossed"])
def test_every_comparison_of_an_example_agrees(name):
    assert {row["agrees"] for row in example(name)["compare"]} == {True}
    assert example(name)["unused"] == []


def test_what_an_example_lacks_is_not_assessed():
    nam, kabul = example("nam-levels-crossed")["assessments"], example("kabul-2011")
    assert [(verdict["met"], verdict["risk"], verdict["missing"]) for verdict in nam.values()] == [
        (None, None, ["height_keeping.pz_adjacent"])
    ] * 2
    assert kabul["assessments"]["vertical_total"]["met"] is None
    assert values(kabul)["vertical.operational_allowance"] == close(5e-9 - 5.72e-12, 1e-5)
    assert any("no same-direction traffic" in assumption for assumption in kabul["assumptions"])
