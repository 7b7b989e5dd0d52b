"""The region's risk, and all that reads a verdict which follows it."""

import copy
import json
import random

import pytest

from crmspec.results.partial_totals import operational_risk_alone
from crmspec.signing.comparison import compare
from tests.region.invented import FOLLOW, GIVEN, reported
from tests.support import SIMPLE, assess, cli, close, refusal, write

SILENT = GIVEN + "  West: {operational: {}}\n"


def total(path, *changes):
    return assess(path, *changes)["assessments"]["vertical_total"]


def as_json(*arguments):
    return json.loads(cli(*arguments, "--json").stdout)


def test_the_mean_stands_beside_the_worst_location(tmp_path):
    results = assess(write(tmp_path, GIVEN))
    verdict = results["assessments"]["vertical_total"]
    assert (verdict["location"], verdict["status"], verdict["risk"]) == ("North", "not met", close(9e-9))
    region = verdict["region"]
    assert (region["risk"], region["upper"], region["status"]) == (close(3.75e-9), close(3.75e-9), "met")
    assert (region["by_year"]["2026"], region["first_year_over"]) == (close(3.75e-9 * 1.21), 2028)
    assert (region["basis"], region["weights"]["South"]["share"]) == ("period", 0.75)
    assert results["warnings"] == []


def test_the_verdict_follows_the_region_when_asked(tmp_path):
    path = write(tmp_path, GIVEN)
    results = assess(path, FOLLOW)
    verdict = results["assessments"]["vertical_total"]
    assert (verdict["risk"], verdict["met"], verdict["first_year_over"]) == (close(3.75e-9), True, 2028)
    assert results["warnings"] == []
    run = ("run", path, "--no-pdf", "--out", tmp_path / "out", "--fail-over-tls")
    assert cli(*run).exit_code == 1
    done = cli(*run, "--set", FOLLOW)
    assert done.exit_code == 0
    assert "3.75e-9" in done.stdout and "at North" in done.stdout


def test_the_strictest_target_holds_and_each_location_grows_at_its_own_rate(tmp_path):
    changes = ("locations.South.tls.vertical_total=3e-9", "locations.South.growth.rate=0 %")
    verdict = total(write(tmp_path, GIVEN), FOLLOW, *changes)
    assert (verdict["tls"], verdict["status"]) == (3e-9, "not met")
    assert verdict["worst_by_year"]["2025"] == {"risk": close(15.9e-9 / 4), "tls": 3e-9, "location": "the region"}


@pytest.mark.parametrize("seed", range(5))
def test_the_mean_is_all_accidents_over_all_hours(tmp_path, seed):
    draw = random.Random(seed)
    firs = [(draw.uniform(0, 1e-8), draw.randint(10, 10**6)) for _ in range(draw.randint(2, 8))]
    lines = [f"  F{n}: {{operational: {{risk: {r:.6e}, flight_time: {h} h}}}}\n" for n, (r, h) in enumerate(firs)]
    region = total(write(tmp_path, GIVEN.partition("  North")[0] + "".join(lines)))["region"]
    assert region["risk"] == close(1e-9 + sum(r * h for r, h in firs) / sum(h for _, h in firs), 1e-6)


def test_a_location_with_no_row_in_a_shared_table_and_no_returns_sent_nothing(tmp_path):
    write(tmp_path, "FIR,duration (s)\nNorth,1\n", "lhd.csv")
    firs = "locations: {North: {operational: {flight_time: 1e6 h}}, West: {operational: {flight_time: 9e6 h}}}\n"
    path = write(tmp_path, SIMPLE + "operational: {reports: {lhd: {table: lhd.csv}}}\n" + firs)
    results = assess(path, FOLLOW)
    verdict = results["assessments"]["vertical_total"]
    assert (verdict["status"], verdict["region"]["sent_nothing"]) == ("not shown", ["West"])
    assert verdict["risk"] == close(verdict["by_location"]["North"]["risk"])
    assert results["assessments"]["vertical_technical"]["region"]["sent_nothing"] == []
    write(tmp_path, "month,return\n2024-01,nil\n", "nil.csv")
    with_nil = total(path, FOLLOW, "locations.West.operational.reports.lhd.returns=nil.csv")
    assert (with_nil["status"], with_nil["region"]["sent_nothing"]) == ("met", [])


@pytest.mark.parametrize(("north", "said"), [("0", False), ("8e-9", True)])
def test_the_operational_risk_of_some_locations_is_not_given_as_that_of_all(tmp_path, north, said):
    path = write(tmp_path, SILENT.replace("8e-9", north).replace("{technical_risk: 1e-9}", "{}"))
    assert bool(operational_risk_alone(assess(path).data)) == said


def test_diff_gives_the_mean_in_words_and_names_what_it_leaves_out(tmp_path):
    old = write(tmp_path / "a", GIVEN)
    new = write(tmp_path / "b", GIVEN.replace("{risk: 8e-9, flight_time: 1000 h}", "{}"))
    text = " ".join(cli("diff", old, new).stdout.split())
    assert "Total vertical risk met, 3.75e-9 NOT SHOWN, 2.00e-9 -46.7 %" in text
    assert "The new mean leaves out North" in text and "The old mean" not in text


def test_a_location_that_sent_nothing_is_a_caveat_and_no_zero(tmp_path):
    path = write(tmp_path, SILENT)
    assert total(path, "locations.North.operational.risk=1e-9")["status"] == "not assessed"
    results = assess(path, FOLLOW)
    verdict = results["assessments"]["vertical_total"]
    assert (verdict["risk"], verdict["upper"], verdict["status"]) == (close(3.75e-9), None, "not shown")
    assert verdict["region"]["sent_nothing"] == ["West"]
    [caveat] = results["caveats"]
    assert (caveat["id"], caveat["locations"], caveat["factor"]) == ("location-sent-nothing", ["West"], None)
    assert "West" in caveat["message"]
    accepted = assess(path, FOLLOW, "accept.location-sent-nothing=West has no traffic above FL280.")
    assert (accepted["assessments"]["vertical_total"]["status"], accepted["warnings"]) == ("met", [])


def test_a_locations_caveat_reaches_the_region_by_its_weight(tmp_path):
    changes = ("operational.exposure=by_direction", "vertical.same.frequency=0.001 /h", "locations.West=null")
    verdict = total(reported(tmp_path), *changes)
    north, south = (verdict["by_location"][at] for at in ("North", "South"))
    assert north["upper"] > north["risk"]
    assert verdict["region"]["upper"] == close(north["upper"] / 4 + south["upper"] * 3 / 4)


def test_one_flight_time_for_all_gives_no_region(tmp_path):
    text = GIVEN.replace(", flight_time: 1000 h", "").replace(", flight_time: 3000 h", "")
    results = assess(write(tmp_path, text + "operational: {flight_time: 4000 h}\n"), FOLLOW)
    verdict = results["assessments"]["vertical_total"]
    assert "region" not in verdict
    assert (verdict["location"], verdict["status"]) == ("North", "not met")
    assert any("share one flight time" in warning for warning in results["warnings"])


def test_equal_hours_are_not_shared_hours(tmp_path):
    assert total(write(tmp_path, GIVEN.replace("3000 h", "1000 h")))["region"]["risk"] == close(5.5e-9)


def test_one_return_for_two_locations_gives_no_region(tmp_path):
    path = reported(tmp_path)
    assert "region" in total(path)
    assert "region" not in total(path, "operational.reports.lhd.areas.South=[South, West]")


def test_hours_of_two_kinds_are_never_mixed(tmp_path):
    path = write(tmp_path, GIVEN.replace(", flight_time: 3000 h}", "}, vertical: {flight_time: 10 h}"))
    assert "region" not in total(path)
    region = total(path, "locations.North.vertical.flight_time=30 h")["region"]
    assert (region["basis"], region["risk"]) == ("sample", close((9 * 3 + 2) / 4 * 1e-9))


def test_locations_must_agree_on_what_the_verdict_follows(tmp_path):
    assert "same in every location" in refusal(write(tmp_path, GIVEN), f"locations.North.{FOLLOW}")


def test_solve_and_sweep_follow_the_region(tmp_path):
    path = write(tmp_path, SILENT + "airspace: {verdict: region}\n")
    found = as_json("solve", path, "--for", "vertical.technical_risk", "--target", "vertical_total")
    assert (found["value"], found["location"]) == (close(2.25e-9, 1e-6), "the region")
    assert (found["status"], found["caveats"]) == ("not shown", ["location-sent-nothing"])
    ends = ("--from", "1e-9", "--to", "3e-9", "--steps", 2)
    rows = as_json("sweep", path, "--for", "vertical.technical_risk", *ends)["rows"]
    standings = [row["assessments"]["vertical_total"] for row in rows]
    assert [(each["risk"], each["status"]) for each in standings] == [
        (close(3.75e-9), "not shown"),
        (close(5.75e-9), "not met"),
    ]


def test_uncertainty_is_that_of_the_mean(tmp_path):
    text = GIVEN.replace("risk: 8e-9", "risk: {value: 8e-9, range: [4e-9, 16e-9]}")
    sampled = assess(write(tmp_path, text + "uncertainty: {}\n"), FOLLOW)["uncertainty"]["assessments"]
    # The mean is 1.75e-9 and a quarter of North's operational risk, so it is over 5e-9 from 13e-9.
    assert sampled["vertical_total"]["p50"] == close(1.75e-9 + 10e-9 / 4, 0.01)
    assert sampled["vertical_total"]["chance_over"] == close(0.25, 0.02)


def test_diff_splits_the_change_in_the_mean(tmp_path):
    follow = "airspace: {verdict: region}\n"

    def parts(new, old=GIVEN + follow):
        found = as_json("diff", write(tmp_path, old, "old.yaml"), write(tmp_path, new, "new.yaml"))
        return {part["input"]: part["change"] for part in found["assessments"]["vertical_total"]["parts"]}

    assert parts(GIVEN.replace("risk: 8e-9", "risk: 4e-9") + follow) == {"operational.risk": close(-1e-9)}
    assert parts(GIVEN.replace("3000 h", "1000 h") + follow) == {"operational.flight_time": close(1.75e-9)}
    answered = GIVEN + "  West: {operational: {risk: 0.75e-9, flight_time: 4000 h}}\n" + follow
    assert parts(answered, SILENT + follow) == {"locations.West": close(-1e-9)}
    assert parts(GIVEN) == {"the averaging over the region": close(5.25e-9)}


@pytest.mark.parametrize(
    "edit",
    [
        lambda data: data["assessments"]["vertical_total"]["region"].update(risk=1e-12),
        lambda data: data["assessments"]["vertical_total"]["region"].update(sent_nothing=[]),
        lambda data: data["assessments"]["vertical_total"].update(follows="region"),
        lambda data: data["assessments"]["vertical_total"].pop("region"),
        lambda data: data["tables"]["hot_spots"][0].update(name="Elsewhere"),
        lambda data: data["tables"]["hot_spots"].pop(),
    ],
)
def test_verify_sees_an_edit(tmp_path, edit):
    data = assess(reported(tmp_path)).data
    edited = copy.deepcopy(data)
    assert not compare(edited, data).differences
    edit(edited)
    assert compare(edited, data).differences
