"""Recorded results against recomputed ones, without the PDF around them."""

import json

import pytest

from crmspec.signing.findings import Level
from crmspec.signing.judgement import judge
from tests.stored.release import RELEASE, stored_results
from tests.support import SIMPLE, assess, write

NO_TRAFFIC = (
    SIMPLE.replace("0.5 /h", "0 /h")
    + """\
growth: {rate: 5 %, base_year: 2025, until: 2026}
locations:
  A: {accept: {zero-technical-vertical-risk: Closed at night.}}
  B: {accept: {zero-technical-vertical-risk: One way only.}}
  C: {}
"""
)
WITH_REPORTS = (
    SIMPLE.replace("pz_adjacent: 1e-8", "ase: {family: gaussian, sd: 55 ft}, aad: {family: laplace, sd: 40 ft}")
    + "operational: {flight_time: 1e9 h, reports: {lhd: {table: lhd.csv}}}\n"
)


def copied(results):
    return json.loads(json.dumps(results))


def said(level, recorded, recomputed):
    findings = judge(recorded, recomputed, on_trust=False)
    return "\n".join(line for each in findings if each.level is level for line in (each.message, *each.details))


def technical(results):
    return results["assessments"]["vertical_technical"]


def as_of_revision_1(results):
    return {key: value for key, value in copied(results).items() if key != "caveats"} | {"method_revision": 1}


@pytest.fixture(scope="module")
def doubted(tmp_path_factory):
    return copied(assess(write(tmp_path_factory.mktemp("doubted"), NO_TRAFFIC)).data)


@pytest.mark.parametrize(
    "edit",
    [
        lambda results: results["caveats"][1].update(accepted="Another reason."),
        lambda results: results["caveats"][2].update(accepted="Another reason."),
        lambda results: results["caveats"].pop(1),
        lambda results: results["caveats"].insert(0, results["caveats"][0] | {"factor": 1.01}),
        lambda results: results["caveats"][0]["effects"].pop(),
        lambda results: technical(results).pop("first_year_not_shown"),
        lambda results: technical(results)["worst_by_year"].pop("2026"),
        lambda results: technical(results)["by_location"]["A"]["by_year"].pop("2026"),
        lambda results: results.update(method_revision=1),
    ],
)
def test_an_edit_of_a_caveat_or_of_what_follows_from_it_fails(doubted, edit):
    edit(edited := copied(doubted))
    assert said(Level.FAILED, edited, doubted)


def test_caveats_may_come_in_any_order(doubted):
    turned = doubted | {"caveats": doubted["caveats"][::-1]}
    assert [finding.level for finding in judge(turned, doubted, on_trust=False)] == [Level.OK]


def test_a_caveat_in_other_words_is_given_in_todays(doubted):
    edited = copied(doubted)
    edited["caveats"][0]["reason"] = "Nothing of note."
    assert doubted["caveats"][0]["reason"] in said(Level.CAUTION, edited, doubted)
    assert not said(Level.FAILED, edited, doubted)


@pytest.mark.parametrize(("location", "passes"), [("B", True), ("C", False), ("nowhere", False)])
def test_the_location_of_the_upper_risk_may_differ_only_in_a_tie(tmp_path, location, passes):
    results = copied(assess(write(tmp_path, SIMPLE + "locations: {A: {}, B: {}, C: {vertical: {py_same: 0.01}}}")).data)
    technical(edited := copied(results))["upper_location"] = location
    assert (not said(Level.FAILED, edited, results)) == passes


def test_a_correction_reaches_what_followed_from_a_term_that_it_took_away(tmp_path):
    """Release 0.1 read metric levels as feet, so that a flight at a wrong level was a deviation of 300 ft."""

    def counted(cleared, observed):
        write(
            tmp_path, f"date,cleared level,observed level,duration (s)\n2024-08-14,{cleared},{observed},90\n", "lhd.csv"
        )
        return copied(assess(write(tmp_path, WITH_REPORTS)).data)

    recorded, recomputed = as_of_revision_1(counted("FL370", "FL373")), counted("FL370", "FL380")
    assert not said(Level.FAILED, recorded, recomputed)
    assert "assessments.vertical_total.risk" in said(Level.CORRECTED, recorded, recomputed)
    assert "A later correction may have removed them" in said(Level.CAUTION, recorded, recomputed)


def test_a_verdict_that_can_no_longer_be_given_must_be_issued_again(tmp_path):
    write(tmp_path, "date,cleared level,observed level,duration (s)\n2024-08-14,FL370,FL380,90\n", "lhd.csv")
    path = write(tmp_path, WITH_REPORTS)
    recorded, recomputed = as_of_revision_1(assess(path).data), copied(assess(path, "operational=null").data)
    recomputed["set"] = []
    failure = said(Level.FAILED, recorded, recomputed)
    assert 'Total vertical risk was "met", and is "not assessed"' in failure
    assert "edited" not in failure


def test_data_that_counts_as_it_did_excuses_no_edit():
    recorded = stored_results("few-measurements")
    recomputed = copied(assess(RELEASE / "few-measurements/inputs/scenario.yaml").data)
    # As when the measurements are withheld, and the fit is taken on trust.
    recorded["locations"] = recomputed["locations"]
    assert not said(Level.FAILED, recorded, recomputed)
    technical(recorded)["risk"] /= 2
    assert "edited before signing" in said(Level.FAILED, recorded, recomputed)
