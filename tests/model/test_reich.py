"""The product runs the whole equations of `model/reich.py`, and a given factor takes priority over them."""

import numpy as np
import pytest

from crmspec.model import reich
from crmspec.resolve.graph import Graph
from tests.model.cases import source_equations as source
from tests.support import close

BY_NAME = {case.name: case for case in source.CASES}
TECHNICAL = "vertical.technical_risk"


@pytest.mark.parametrize(
    ("case", "function", "term"),
    [
        ("EUR/SAM 1 and 22", "lateral_risk", "lateral.risk"),
        ("EUR/SAM 27", "vertical_risk_from_occupancies", TECHNICAL),
        ("AFI 3.5 and 3.28", "vertical_risk_from_frequencies", TECHNICAL),
    ],
)
def test_the_risk_comes_from_the_function_of_its_equation(monkeypatch, case, function, term):
    graph, original = BY_NAME[case].graph, getattr(reich, function)
    monkeypatch.setattr(reich, function, lambda *arguments: 3 * original(*arguments))
    assert Graph(graph.leaves, graph.sections).value(term) == close(3 * BY_NAME[case].expected[term])


@pytest.mark.parametrize(
    ("factor", "share_of_risk"),
    [
        ("vertical.exposure", source.TECHNICAL),
        *(
            (f"vertical.same.{key}", source.eur_sam_23(source.PZ, 0))
            for key in ("exposure", "kinematic_factor", "frequency")
        ),
        *(
            (f"vertical.crossing.{key}", source.eur_sam_26(source.PZ))
            for key in ("exposure", "kinematic_factor", "frequency")
        ),
    ],
)
def test_a_given_vertical_factor_takes_priority(factor, share_of_risk):
    graph = BY_NAME["EUR/SAM 27"].graph
    fixed = {"vertical.crossing.relative_speed": graph.value("vertical.crossing.relative_speed")}
    doubled = {factor: 2 * graph.value(factor)} | (fixed if factor == "vertical.crossing.frequency" else {})
    assert graph.with_values(doubled).value(TECHNICAL) == close(source.TECHNICAL + share_of_risk)


@pytest.mark.parametrize("factor", ["lateral.same.kinematic_factor", "lateral.route_pairs.A/B.same.frequency"])
def test_a_given_lateral_factor_takes_priority(factor):
    graph = BY_NAME["EUR/SAM 1 and 22"].graph
    risk = graph.with_values({factor: 2 * graph.value(factor)}).value("lateral.route_pairs.A/B.same.risk")
    assert risk == close(2 * source.eur_sam_1(7e-8, 0.05, 0))


def test_the_whole_equation_follows_samples_of_an_input_and_records_its_factors():
    graph = BY_NAME["EUR/SAM 27"].graph
    assert graph.resolve(TECHNICAL).inputs == ("height_keeping.pz_adjacent", "vertical.exposure")
    speeds = np.random.default_rng(11).uniform(0.5, 30, 20)
    expected = [source.eur_sam_27(source.PZ, source.PZ, source.PZ, zdot) for zdot in speeds]
    assert graph.with_values({"vertical.relative_speed.vertical": speeds}).value(TECHNICAL) == close(expected, 1e-12)
