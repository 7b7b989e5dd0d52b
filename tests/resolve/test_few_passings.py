"""The caveats on exposure: few passings, a stated zero, a crossing on nearly one track, and unknown dimensions."""

import math

import pytest
from scipy import stats

from crmspec.resolve.graph import Graph, Terms
from crmspec.resolve.rules.few_passings import few_vertical_passings
from crmspec.resolve.term import Term
from tests.support import SIMPLE, assess, close, write

BARE = SIMPLE.replace("  opposite: {frequency: 0.5 /h}\n", "")
LATERAL = """\
lateral:
  relative_speed: {along: 20 kt, across: 40 kt, vertical: 1.5 kt}
  flight_time: 100 h
  route_pairs:
    A/B: {py: 1e-8, same: {passings: 0}}
    B/C: {py: 1e-7, same: {passings: 0}, opposite: {passings: 0}}
"""


def limit(count):
    return stats.chi2.ppf(0.95, 2 * count + 2) / 2


def risk_of_one(closing_speed, hours):
    return 1e-8 * 2 * 0.1 / hours * (1 + 200 / 160 * 16 / closing_speed + 200 / 50 * 1.5 / closing_speed)


@pytest.fixture
def run(tmp_path):
    return lambda more, *changes: assess(write(tmp_path, BARE + more), *changes)


def technical(results):
    return results["assessments"]["vertical_technical"]


@pytest.mark.parametrize(
    ("flows", "count"),
    [
        ("flight_time: 5 h\n  opposite: {passings: 2}\n  same: {passings: 1}", 3),
        ("flights: 100\n  opposite: {pairs: 9}", 9),
        ("flight_time: 5 h\n  opposite: {passings: 1}\n  crossing: {flows: {a: {angle: 90 deg, proximities: 4}}}", 5),
    ],
)
def test_few_counts_rise_to_the_limit_of_their_sum(run, flows, count):
    (caveat,) = run(f"  {flows}\n")["caveats"]
    assert (caveat["id"], caveat["factor"]) == ("few-passings-vertical", close(limit(count) / count, 1e-6))


def test_ten_in_all_are_enough(run):
    assert not run("  flight_time: 50 h\n  opposite: {passings: 9}\n  same: {passings: 1}\n")["caveats"]


@pytest.mark.parametrize(("hours", "status"), [(2, "not shown"), (200, "met")])
def test_with_no_passing_the_limit_goes_to_the_most_harmful_flow(run, hours, status):
    results = run(f"  flight_time: {hours} h\n  opposite: {{passings: 0}}\n  same: {{passings: 0}}\n")
    verdict = technical(results)
    assert (verdict["risk"], verdict["status"], results["caveats"][0]["factor"]) == (0, status, None)
    assert verdict["upper"] == close(math.log(20) * risk_of_one(20, hours))


def test_with_no_lateral_passing_it_goes_to_the_nearest_routes(run):
    results = run("  opposite: {frequency: 0.5 /h}\n" + LATERAL)
    factor = 1 + 200 / 160 * 40 / 20 + 200 / 50 * 1.5 / 20
    assert results["assessments"]["lateral"]["upper"] == close(2 * 0.5 * 1e-7 * math.log(20) / 100 * factor)
    assert [caveat["assessments"] for caveat in results["caveats"]] == [["lateral"]]


def test_a_quiet_cluster_with_a_short_sample_may_be_the_busiest(run):
    results = run(
        "  centres:\n"
        "    A: {flight_time: 100 h, opposite: {passings: 50}}\n"
        "    B: {flight_time: 1 h, opposite: {passings: 0}}\n"
        "    C: {flight_time: 100 h, opposite: {passings: 1}}\n"
        "  clusters: {busy: {centres: [A]}, short: {centres: [B]}, quiet: {centres: [C]}}\n"
    )
    assert [caveat["id"] for caveat in results["caveats"]] == ["few-passings-short"]
    assert technical(results)["upper"] == close(math.log(20) * risk_of_one(960, 1))


@pytest.mark.parametrize("zero", ["opposite: {frequency: 0 /h}", "same: {occupancy: 0}", "equivalent_frequency: 0 /h"])
def test_a_stated_zero_does_not_show_that_the_target_is_met(run, zero):
    verdict = technical(run(f"  {zero}\n"))
    assert (verdict["risk"], verdict["status"], verdict["upper"]) == (0, "not shown", None)
    assert technical(run(f"  {zero}\n", "accept.zero-technical-vertical-risk=One level is in use."))["status"] == "met"


def test_a_stated_zero_beside_other_traffic_is_no_caveat(run):
    assert not run("  opposite: {frequency: 0.5 /h}\n  same: {frequency: 0 /h}\n")["caveats"]


@pytest.mark.parametrize(("source", "expected"), [("tracks", [close(limit(2) / 5 / 960)]), ("traffic", [])])
def test_only_a_density_from_the_passings_rises_with_them(run, source, expected):
    graph = run("  flight_time: 5 h\n  opposite: {passings: 2}\n").resolution.base["all"].graph
    density = Term("vertical.density", 2 / 5 / 960, "data", counted_by=source)
    (caveat,) = few_vertical_passings(Terms(Graph({**graph.leaves, density.name: density}, graph.sections)))
    assert [each.at_least for each in caveat.worst if each.term == density.name] == expected


@pytest.mark.parametrize(("angle", "status"), [(3, "not shown"), (177, "not shown"), (5, "met"), (90, "met")])
def test_a_crossing_on_nearly_one_track_has_no_factor(run, angle, status):
    results = run(f"  crossing: {{flows: {{a: {{angle: {angle} deg, occupancy: 0.001}}}}}}\n")
    assert technical(results)["status"] == status


def test_types_of_unknown_size_may_be_the_largest(tmp_path):
    sizes = "length (ft),wingspan (ft),height (ft)"
    write(tmp_path, f"type,flights,{sizes}\nSMAL,60,100,100,30\nHUGE,20,300,400,100\nWHAT,20,,,\n", "fleet.csv")
    errors = "height_keeping: {ase: {family: gaussian, sd: 80 ft}, aad: {family: gaussian, sd: 40 ft}}"
    text = SIMPLE.replace("height_keeping: {pz_adjacent: 1e-8, pz_same: 0.5}", errors)
    stated = "length: 200 ft, wingspan: 160 ft, height: 50 ft"
    results = assess(write(tmp_path, text.replace(stated, "fleet: fleet.csv")))
    largest = assess(write(tmp_path, text.replace(stated, "length: 180 ft, wingspan: 220 ft, height: 58 ft")))
    assert [caveat["id"] for caveat in results["caveats"]] == ["unknown-dimensions"]
    assert technical(results)["upper"] == close(technical(largest)["risk"], 1e-6)
