import csv
import math
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crmspec.analysis.search import Search
from crmspec.scenario.kinds import Numeric
from tests.analysis.cases import EVENTS, EXPOSURE, KINEMATIC, REPORTS, TOTAL, TWO_PLACES, answer, refused, reports
from tests.support import EXAMPLES, ROOT, SIMPLE, assess, cli, close, write

AFI = EXAMPLES / "afi-2005/scenario.yaml"
EUR_SAM = EXAMPLES / "eur-sam-2016/scenario.yaml"
TECHNICAL = ("--target", "vertical_technical")
TOTAL_RISK = ("--target", "vertical_total")


def test_the_flight_hours_that_afi_publishes(tmp_path):
    path = write(
        tmp_path,
        """\
        format: 1
        aircraft: {length: 168.72 ft, wingspan: 158.71 ft, height: 49.25 ft, speed: 466 kt}
        height_keeping: {pz_adjacent: 1.61e-8, pz_same: 0.10}
        vertical:
          body: cylinder
          py_same: 0.106
          relative_speed: {along: 20 kt, across: 20 kt, vertical: 1.5 kt}
          opposite: {frequency: 0.3840 /h}
        operational:
          flight_time: 240708 h
          crossing_model: level_flight
          exposure: pooled
          large_deviations: {pz: 3.2056e-8}
          levels_crossed: {all: {count: 17, rate: 15 kt}}
          wrong_level: {all: {count: 5, duration: 0.25 h}}
        """,
    )
    found = answer("solve", path, "--for", "operational.flight_time", *TOTAL_RISK)
    assert (found["term"], found["unit"], found["limit"]) == ("operational.flight_time", "h", "at least")
    assert found["value"] == close(5_166_615, rel=1e-4)


def test_no_flight_hours_meet_the_tls_with_afis_printed_pz_star():
    printed = ("--set", "operational.large_deviations.pz=42.3e-8")
    found = answer("solve", AFI, "--for", "operational.flight_time", *TOTAL_RISK, *printed)
    assert found["value"] is None
    # The published total, less the published risks of the events, is what no flight time can lower.
    assert found["nearest"]["risk"] == close(65.2e-9 - 3.75e-9 - 26.05e-9, rel=0.01)


def test_it_says_plainly_when_every_value_or_none_meets_the_tls(tmp_path):
    path = write(tmp_path, EVENTS)
    never = cli("solve", path, "--for", "height_keeping.pz_adjacent", *TOTAL_RISK)
    assert (never.exit_code, never.stdout.partition(" of ")[0]) == (0, "No solution: the TLS is not met at any value")
    few = ("--set", "height_keeping.pz_adjacent=1e-10")
    assert "met at every value" in cli("solve", path, "--for", "vertical.py_same", *TECHNICAL, *few).stdout


@pytest.mark.parametrize(
    ("term", "expected", "limit"),
    [
        ("height_keeping.pz_adjacent", 2.5e-9 / EXPOSURE, "at most"),
        ("vertical.opposite.frequency", 2.5e-9 / (1e-8 * 2 * 0.1 * KINEMATIC), "at most"),
        ("vertical.equivalent_frequency", 2.5e-9 / (1e-8 * 2 * 0.1 * KINEMATIC), "at most"),
        ("aircraft.speed", (200 / 160 * 16 + 200 / 50 * 1.5) / (2.5 - 1) / 2, "at least"),
        ("tls.vertical_technical", 1e-8 * EXPOSURE, "at least"),
    ],
)
def test_closed_forms(tmp_path, term, expected, limit):
    found = answer("solve", write(tmp_path, SIMPLE), "--for", term, *TECHNICAL)
    assert (found["value"], found["limit"]) == (close(expected), limit)
    assert found["risk"] <= found["tls"]


def test_the_most_traffic_keeps_the_mix_of_directions():
    arguments = ("--for", "vertical.equivalent_frequency", *TOTAL_RISK, "--location", "Dakar2")
    found = answer("solve", EUR_SAM, *arguments)
    assert found["value"] == close(found["now"]["Dakar2"] * 5e-9 / 1.9907e-6, rel=0.01)


def test_a_start_at_zero(tmp_path):
    found = answer(
        "solve",
        write(tmp_path, EVENTS.replace("count: 2", "count: 0")),
        *("--for", "operational.wrong_level.late.count", *TOTAL_RISK),
    )
    assert found["value"] == close((5e-9 / EXPOSURE - 1e-8) * 1e6 / 0.5 / 0.1)


def test_the_time_at_a_wrong_level_in_all(tmp_path):
    write(tmp_path, reports(6, 12, 30), "lhd.csv")
    arguments = ("solve", write(tmp_path, REPORTS), "--for", "operational.wrong_level_time", *TOTAL_RISK)
    hours = (5e-9 / EXPOSURE - 1e-8) * 1e6 / 0.5
    assert answer(*arguments)["value"] == close(hours)
    assert f"about {hours * 60:.4g} min" in cli(*arguments).stdout


def test_locations_and_years(tmp_path):
    path = write(tmp_path, TWO_PLACES + "growth: {base_year: 2020, rate: 10 %}\n")
    pz, most = ("solve", path, "--for", "height_keeping.pz_adjacent", *TECHNICAL), 2.5e-9 / EXPOSURE
    assert answer(*pz, "--year", 2025)["value"] == close(most / 1.1**5)
    assert answer(*pz, "--location", "South")["value"] == close(2 * most)
    growth = answer("solve", path, "--for", "growth.rate", *TECHNICAL, "--year", 2030)
    assert (growth["value"], growth["location"]) == (close((most / 1e-8) ** 0.1 - 1), "North")


def test_the_printed_spacing_just_meets_the_tls_everywhere():
    term = "lateral.route_pairs.UN873/UN857.spacing"
    line = cli("solve", EUR_SAM, "--for", term, "--target", "lateral", "--year", 2026).stdout.splitlines()[0]
    spacing = float(line.removeprefix(f"{term}: at least ").removesuffix(" NM"))
    verdict = assess(EUR_SAM, f"{term}={spacing} NM", "uncertainty=null")["assessments"]["lateral"]
    assert verdict["first_year_over"] is None
    assert verdict["by_year"]["2026"] == close(5e-9, rel=1e-4)


def test_a_route_between_two_others_has_two_limits():
    found = answer("solve", EUR_SAM, "--for", "airspace.routes.UN873.offset", "--target", "lateral")
    assert 110 < found["other_limit"]["value"] < 200 < found["value"] < 250


def test_a_whole_number_stays_whole():
    found = answer("solve", EUR_SAM, "--for", "lateral.deviation.parts.tail.weight.events", "--target", "lateral")
    assert (found["value"], found["risk"]) == (1, close(4.43e-9, rel=0.005))


def test_the_other_weights_of_a_mixture_make_up_the_rest(tmp_path):
    parts = "{a: {family: gaussian, sd: 0.3 NM, weight: 0.5}, b: {family: gaussian, sd: 0.02 NM, weight: 0.5}}"
    path = write(tmp_path, SIMPLE.replace("py_same: 0.1", f"track_keeping: {{family: mixture, parts: {parts}}}"))
    at = "vertical.track_keeping.parts"
    weight = answer("solve", path, "--for", f"{at}.b.weight", *TECHNICAL)["value"]
    again = assess(path, f"{at}.b.weight={weight}", f"{at}.a.weight={1 - weight}")
    assert again["assessments"]["vertical_technical"]["risk"] == close(2.5e-9)


def test_a_setting_that_data_is_counted_with_counts_it_again(tmp_path):
    path = ROOT / "tests/traffic/invented/long.yaml"
    term = "airspace.occupancy_window"
    found = answer("sweep", path, "--for", term, "--from", "40 NM", "--to", "160 NM", "--steps", 2, "--out", tmp_path)
    assert found["recounted"]
    for row in found["rows"]:
        verdict = assess(path, f"{term}={row['value']} NM")["assessments"]["vertical_technical"]
        assert row["assessments"]["vertical_technical"]["risk"] == close(verdict["risk"])


def test_one_monitoring_group_moves_and_the_others_stay(tmp_path):
    def table(mean):
        return f"group,mean (ft),gaussian sd (ft),laplace weight\nA,{mean},90,0\nB,-20,100,0\n"

    write(tmp_path, table(10), "groups.csv")
    fitted = "ase: {family: groups, table: groups.csv, weighting: equal}, aad: {family: gaussian, sd: 40 ft}"
    path = write(tmp_path, SIMPLE.replace("pz_adjacent: 1e-8", fitted))
    mean = answer("solve", path, "--for", "height_keeping.ase.groups.A.mean", *TECHNICAL)["value"]
    write(tmp_path, table(mean), "groups.csv")
    assert assess(path)["assessments"]["vertical_technical"]["risk"] == close(2.5e-9, rel=1e-6)


def test_flight_hours_that_come_from_the_monthly_returns(tmp_path):
    write(tmp_path, "date,deviation (ft),duration (min)\n2020-01-15,1000,6\n", "lhd.csv")
    write(tmp_path, "month,return,flight time (h)\n2020-01,yes,1000\n2020-02,nil,2000\n", "returns.csv")
    path = write(
        tmp_path, REPORTS.replace("  flight_time: 1e6 h\n", "").replace("lhd.csv", "lhd.csv, returns: returns.csv")
    )
    found = answer("solve", path, "--for", "operational.flight_time", *TOTAL_RISK)
    assert (found["now"], found["value"]) == ({"all": 3000}, close(0.5 * 0.1 / (5e-9 / EXPOSURE - 1e-8)))


def test_a_decision_on_a_report_can_be_solved_for(tmp_path):
    write(tmp_path, "reference,deviation (ft),duration (min)\nA,1000,6\n", "lhd.csv")
    path = write(tmp_path, REPORTS.replace("lhd.csv", "lhd.csv, decisions: {A: {duration: 9 min, reason: radar}}"))
    found = answer("solve", path, "--for", "operational.reports.lhd.decisions.A.duration", *TOTAL_RISK)
    assert found["value"] == close((5e-9 / EXPOSURE - 1e-8) * 1e6 / 0.5, rel=1e-4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--for", "vertical.body", *TECHNICAL), "not a number"),
        (("--for", "operational.flight_time", *TECHNICAL), "does not depend on it"),
        (("--for", "vertical.same.pairs", *TECHNICAL), "has no value"),
        (("--for", "vertical.py", *TECHNICAL), '"vertical.py_same"'),
        (("--for", "vertical.py_same", "--target", "vertical"), "is not an assessment"),
        (("--for", "vertical.py_same", "--target", "lateral"), "no lateral section"),
        (("--for", "vertical.py_same", *TECHNICAL, "--year", 2030), "needs a growth section"),
        (("--for", "vertical.py_same", *TOTAL_RISK, "--set", "height_keeping.pz_same=null"), "Add height_keeping.pz_"),
        (("--for", "growth.rate", *TECHNICAL, "--set", "growth={base_year: 2020, rate: 1 %}"), "with --year"),
    ],
)
def test_what_cannot_be_solved_for(tmp_path, arguments, message):
    assert message in refused("solve", write(tmp_path, EVENTS), *arguments)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.floats(-6, 6), st.floats(-6, 6), st.floats(0.2, 5), st.booleans(), st.floats(0, 0.9))
def test_the_search_finds_the_root_of_a_power_law_over_a_floor(start, root, power, falls, floor):
    def excess(x):
        exponent = math.log(x / 10**root) * (-power if falls else power)
        return math.log(floor + (1 - floor) * math.exp(min(max(exponent, -600), 600)))

    search = Search(excess, Numeric(low=0, open_low=True), 10**start, coarse=False)
    (crossing,) = search.crossings()
    assert crossing.inside == close(10**root, rel=1e-8)
    assert excess(crossing.inside) <= 0 < excess(crossing.outside)


def test_the_search_finds_a_dip_between_its_steps_and_the_edge_of_a_jump():
    dip = Search(lambda x: math.log(x / 5000) ** 2 - 1e-4, Numeric("NM", low=0, open_low=True), 1, coarse=False)
    assert dip.crossings()[0].inside == close(5000 * math.exp(-0.01), rel=1e-6)
    jump = Search(lambda x: 3.0 if x > 7.3 else -0.001, Numeric("NM", low=0), 1, coarse=False)
    assert jump.crossings()[0].inside == close(7.3)


def test_sweep_tabulates_and_plots(tmp_path):
    path, out = write(tmp_path, EVENTS), tmp_path / "out"
    ends = ("--from", "6 min", "--to", "10 h", "--steps", 3, "--log")
    result = cli("sweep", path, "--for", "operational.wrong_level.late.duration", *ends, "--out", out)
    assert "NOT MET" in result.stdout
    assert "Technical" not in result.stdout
    rows = list(csv.DictReader((out / "sweep.csv").read_text("utf-8-sig").splitlines()))
    assert [float(row["operational.wrong_level.late.duration (h)"]) for row in rows] == close([0.1, 1, 10])
    technical = 1e-8 * EXPOSURE
    expected = [technical + (TOTAL - technical) * factor for factor in (1, 10, 100)]
    assert [float(row["vertical_total risk"]) for row in rows] == close(expected)
    assert "TLS" in "".join(ElementTree.parse(out / "sweep.svg").getroot().itertext())


def test_sweep_stays_within_bounds_by_default(tmp_path):
    path = write(tmp_path, SIMPLE.replace("py_same: 0.1", "py_same: 0.8"))
    rows = answer("sweep", path, "--for", "vertical.py_same", "--out", tmp_path)["rows"]
    assert (rows[0]["value"], rows[-1]["value"], len(rows)) == (0.4, 1, 11)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--from", "100"), "has no unit"),
        (("--to", "-5 kt"), "out of range"),
        (("--steps", 10**6), "from 2 to 1,000"),
        (("--from", "5 kt", "--to", "5 kt"), "no width"),
    ],
)
def test_a_bad_range_is_refused(tmp_path, arguments, message):
    assert message in refused(
        "sweep", write(tmp_path, SIMPLE), "--for", "aircraft.speed", "--out", tmp_path, *arguments
    )


def test_a_window_is_no_lever_on_a_count_that_is_given(tmp_path):
    path = write(tmp_path, SIMPLE.replace("frequency: 0.5 /h}", "pairs: 100}\n  flights: 1000"))
    window = ("--for", "airspace.occupancy_window", "--target", "vertical_technical")
    for command in (("solve", path), ("sweep", path, "--out", tmp_path)):
        assert "not a real one" in answer(*command, *window)["warnings"][0]
    inputs = answer("sensitivity", path)["assessments"]["vertical_technical"]["inputs"]
    assert [entry["term"] for entry in inputs if entry["data_held"]] == ["airspace.occupancy_window"]


def test_a_total_says_that_its_parts_were_scaled(tmp_path):
    def text(term):
        return cli("solve", write(tmp_path, SIMPLE), "--for", term, "--target", "vertical_technical").stdout

    assert "scaled alike" in text("vertical.equivalent_frequency")
    assert "scaled alike" not in text("vertical.opposite.frequency")
