"""Partial deviations, each with a risk of its own. All reports are invented."""

import random

import numpy as np
import pytest

import crmspec
from crmspec.analysis.what_if import ResolvedCase
from crmspec.cli.uncertainty_table import uncertainty_table
from crmspec.model.distributions import Gaussian, Laplace
from crmspec.model.partial_deviations import VerticalEncounter, overlap_of_deviation
from crmspec.report.document import report_html
from tests.deviations.conftest import caveats
from tests.support import EXAMPLES, assess, close, values

AAD = Laplace.from_sd(39.8)
ERRORS = "height_keeping={pz_adjacent: null, ase: {family: gaussian, sd: 60 ft}, aad: {family: laplace, sd: 39.8 ft}}"
HEADER = "date,deviation (ft),duration (s),category\n"


@pytest.mark.parametrize("size", [400, 600, 800, 900, 950, 1500, 3100])
def test_the_overlap_against_simulated_heights(size):
    draw, count = np.random.default_rng(size), 400_000
    apart = draw.normal(0, 60, count) - draw.normal(0, 60, count) - draw.laplace(0, AAD.scale, count)
    direct = sum(np.abs(size - level + apart + draw.laplace(0, AAD.scale, count)) <= 50 for level in (1000, 2000, 3000))
    tail = np.abs(250 + draw.exponential(size - 250, count) - 1000 + apart) <= 50
    expected = max(direct.mean(), tail.mean())
    found = overlap_of_deviation(size, VerticalEncounter(Gaussian(60.0), AAD, 1000.0, 50.0))
    assert found == close(expected, 3.5 / np.sqrt(expected * count))


@pytest.mark.parametrize("size", [300, 700, 940])
def test_samples_agree_with_their_own_values(size):
    draw = np.random.default_rng(2)
    sds, heights, sizes = draw.uniform(40, 90, 500), draw.uniform(40, 60, 500), size + draw.choice([0, 5, 9], 500)
    found = overlap_of_deviation(sizes, VerticalEncounter(Gaussian(sds), AAD, 1000.0, heights))
    for n in range(5):
        alone = overlap_of_deviation(sizes[n], VerticalEncounter(Gaussian(sds[n]), AAD, 1000.0, heights[n]))
        assert found[n] == close(alone, 0.03)


def test_afis_six_deviations_lie_among_its_four_tails():
    case = ResolvedCase.of(crmspec.load(EXAMPLES / "afi-2005/scenario.yaml"), "fitted-tail")
    value = case.graphs["all"].with_values({"operational.partial_deviations": "each"}).value
    assert value("operational.large_deviations.pz") - value("height_keeping.pz_adjacent") == close(24.4e-8, 0.01)


def test_they_add_up_by_category_month_and_year_and_need_only_pz(scenario):
    rows = ["2023-03-01,900,60,A\n", "2024-05-01,600,90,B\n", "2024-05-09,1000,30,B\n"]
    period = "period: {from: 2023-01, to: 2024-12}"
    alone = [values(assess(scenario(HEADER + row, period)))["operational.risk"] for row in rows]
    results = assess(scenario(HEADER + "".join(rows), period))
    found = values(results)
    assert found["operational.risk"] == close(sum(alone))
    assert found["operational.categories.A.risk"] == close(alone[0])
    assert found["operational.months.2024-05.risk"] == close(sum(alone[1:]))
    recent = found["vertical.technical_risk"] + 2 * sum(alone[1:])
    assert found["operational.months.2024-12.rolling_risk"] == close(recent)
    assert not any(name.startswith("operational.") for name in results["locations"]["all"]["not_assessed"])
    assert "This method is crmspec’s own" in report_html(results)


def test_the_fitted_tail_is_a_caveat_only_where_it_is_higher(scenario):
    assert "partial-deviations-each" not in caveats(assess(scenario(HEADER + ",900,60,"), ERRORS))
    path = scenario(HEADER + ",2500,60,\n,400,400,")
    fitted = values(assess(path, ERRORS, "operational.partial_deviations=fitted"))["vertical.total_risk"]
    assert caveats(assess(path, ERRORS))["partial-deviations-each"]["effects"][0]["upper"] == close(fitted)


def test_what_the_scenario_states_goes_first_with_a_caveat_if_it_is_less(scenario):
    path = scenario(HEADER + ",900,60,")
    reported = values(assess(path))["vertical.total_risk"]
    for stated in ("large_deviations_risk=1e-10", "large_deviations.pz=2e-8"):
        results = assess(path, f"operational.{stated}")
        assert values(results)["operational.risk"] < reported / 100
        assert results["assessments"]["vertical_total"]["upper"] == close(reported)
    assert not caveats(assess(path, "operational.large_deviations_risk=1e-3"))


def test_they_are_a_count_of_their_own_and_a_fitted_tail_is_said_to_have_no_uncertainty(scenario):
    path = scenario(HEADER + ",800,6000,\n,1000,1,", "entry_duration: 1 s", rest="uncertainty: {samples: 1024}\n")
    results = assess(path, ERRORS)
    sampled, risk = results["uncertainty"]["assessments"]["vertical_total"], values(results)["vertical.total_risk"]
    # The median and the 95 % point of Gamma(2).
    assert (sampled["p50"], sampled["p95"]) == close((1.678 * risk, 4.744 * risk), 0.03)
    assert "held_fixed" not in sampled
    for traffic, wholly in (("frequency: 0.5 /h", True), ("passings: 50", False)):
        changes = (f"vertical={{flight_time: 100 h, opposite: {{{traffic}}}}}", "operational.partial_deviations=fitted")
        results = assess(path, ERRORS, *changes)
        (fixed,) = results["uncertainty"]["assessments"]["vertical_total"]["held_fixed"]
        assert (fixed["title"], fixed["wholly"]) == ("other large deviations", wholly)
        assert "no uncertainty from other large deviations" in uncertainty_table(results.data)


def test_many_reports_have_the_sampling_error_of_their_sum(scenario):
    results = assess(
        scenario(HEADER + ",900,60,\n" * 200, "entry_duration: 1 s", rest="uncertainty: {samples: 1024}\n")
    )
    sampled, risk = results["uncertainty"]["assessments"]["vertical_total"], values(results)["vertical.total_risk"]
    # The 5 % and 95 % points of Gamma(201).
    assert (sampled["p05"], sampled["p95"]) == close((178.26 / 200 * risk, 224.87 / 200 * risk), 0.015)


@pytest.mark.parametrize("seed", range(4))
def test_one_more_report_never_lowers_the_risk_or_its_upper_limit(scenario, seed):
    draw, table, before = random.Random(seed), "date,deviation (ft),duration (s),direction,levels crossed\n", (0, 0)
    changes = [f"operational.exposure={('by_direction', 'by_density')[seed % 2]}"]
    # The fitted tail's own risk can fall, which is why it is not the default.
    changes += [ERRORS, "accept.partial-deviations-each=It is tested by itself."] * (seed > 1)
    for _ in range(10):
        size, direction = draw.choice([300, 450, 900, 950, 1000, 1500, 2000]), draw.choice(["same", "opposite", ""])
        date = f"{draw.choice([2023, 2024])}-{draw.randint(1, 12):02}-15"
        table += f"{date},{size},{draw.randint(5, 600)},{direction},{draw.choice(['', '', 1])}\n"
        results = assess(scenario(table, "period: {from: 2023-01, to: 2024-12}"), *changes)
        after = tuple(results["assessments"]["vertical_total"][key] for key in ("risk", "upper"))
        assert after[0] > before[0]
        assert after[1] >= before[1] * (1 - 1e-12)
        before = after
