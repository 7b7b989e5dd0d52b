"""Every rule says where it comes from, and is behind a value that a test works out independently."""

import re

import pytest

from crmspec.resolve.rulebook import RULES
from crmspec.resolve.rules.references import PASSED_ON, UNPUBLISHED
from tests.model.case import all_cases
from tests.support import close

CASES = all_cases()
LOCATED = re.compile(r"\w, .*\b(equation|table|section|paragraph|page|step|annex|appendix)s? [A-Z]?\d", re.IGNORECASE)


def named(rules):
    return [f"{rule.compute.__module__}.{rule.compute.__name__}: {rule.equation}" for rule in rules]


def is_complete(reference, is_formula):
    if reference == PASSED_ON:
        return not is_formula
    return bool(LOCATED.search(reference) or re.fullmatch(f"{UNPUBLISHED}: .+", reference))


def test_every_rule_has_a_reference():
    lacking = [rule for rule in RULES if not is_complete(rule.reference, rule.is_formula)]
    assert named(lacking) == [], "Give an equation or section number, PASSED_ON or unpublished(reason)."


@pytest.mark.parametrize("reference", ["", "ICAO Doc 9574", "equation 3", "A report, section", PASSED_ON, UNPUBLISHED])
def test_a_vague_reference_is_not_enough_for_a_formula(reference):
    assert not is_complete(reference, is_formula=True)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_a_case_gives_its_expected_values(case):
    for name, expected in case.expected.items():
        exact = type(expected) not in (int, float)
        assert case.graph.value(name) == (expected if exact else close(expected, case.rel)), name


def unreached(cases):
    reached = set().union(*(case.rules() for case in cases))
    return [rule for rule in RULES if rule not in reached]


def test_every_rule_is_reached_by_a_case():
    assert named(unreached(CASES)) == [], "Add a Case in tests/model/cases/ whose expected values rest on these rules."


def test_a_rule_is_unreached_without_its_case():
    missed = unreached([case for case in CASES if case.name != "levels crossed, per_level"])
    assert "levels_crossed_doubled" in [rule.compute.__name__ for rule in missed]


def test_the_whole_equation_agrees_with_the_factors_that_are_recorded():
    graphs = [case.graph for case in CASES if case.graph.value("vertical.technical_risk") is not None]
    factors = [graph.value("height_keeping.pz_adjacent") * graph.value("vertical.exposure") for graph in graphs]
    assert graphs
    assert [graph.value("vertical.technical_risk") for graph in graphs] == close(factors, 1e-13)
