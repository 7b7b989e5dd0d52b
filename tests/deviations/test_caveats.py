"""What reports and returns show of their own gaps. All are invented."""

import pytest

from tests.deviations.conftest import caveats
from tests.support import SIMPLE, assess, close, values, write

YEAR = "period: {from: 2024-01, to: 2024-12}"
DATED = "date,duration (s)\n2024-01-25,0.1\n"
LOCATED = "fir,duration (s)\nA,0.1\nB,0.1\n"
SHARED = "locations-share-flight-time"


def total(results):
    return results["assessments"]["vertical_total"]


@pytest.mark.parametrize(
    ("table", "keys", "locations", "doubted"),
    [
        (LOCATED, [], "{A: {}, B: {}}", ["A", "B"]),
        (LOCATED, ["flight_time: 900 h"], "{A: {}, B: {}}", ["A", "B"]),
        (LOCATED, [], "{A: {operational: {flight_time: 1000 h}}, B: {}}", None),
        (LOCATED, ["areas: {A: [A, B], B: [A, B]}"], "{A: {}, B: {}}", None),
        (DATED, [], "{A: {}, B: {}}", None),
        (DATED, [], "{A: {}, B: {operational: {reports: {lhd: {table: other.csv}}}}}", ["A", "B"]),
    ],
)
def test_locations_that_divide_their_own_reports_by_shared_hours(scenario, tmp_path, table, keys, locations, doubted):
    write(tmp_path, DATED, "other.csv")
    results = assess(scenario(table, *keys, rest=f"locations: {locations}\n"), "height_keeping.pz_adjacent=1e-10")
    assert caveats(results).get(SHARED, {}).get("locations") == doubted
    assert total(results)["status"] == ("not shown" if doubted else "met")


def test_the_same_for_events_that_the_scenario_lists(tmp_path):
    event = "{operational: {wrong_level: {E: {duration: %s s}}}}"
    path = write(
        tmp_path, f"{SIMPLE}operational: {{flight_time: 1e6 h}}\nlocations: {{A: {event % 1}, B: {event % 2}}}"
    )
    assert caveats(assess(path))[SHARED]["locations"] == ["A", "B"]
    own_hours = path.read_text().replace("{wrong_level", "{flight_time: 1e6 h, wrong_level")
    assert total(assess(write(tmp_path, own_hours)))["status"] == "met"


def test_a_period_that_is_met_while_its_last_12_months_are_not(scenario):
    def run(date, period):
        return assess(scenario(f"date,duration (s)\n{date},60\n", period), "operational.flight_time=500000 h")

    two_years = YEAR.replace("2024-01", "2023-01")
    results = run("2024-06-01", two_years)
    found = values(results)
    assert total(results)["status"] == "not shown"
    assert total(results)["upper"] == close(found["vertical.technical_risk"] + 2 * found["operational.risk"])
    assert not caveats(run("2023-06-01", two_years))
    assert not caveats(run("2024-06-01", YEAR))


def test_returns_may_name_a_centre_and_reports_a_fix(scenario):
    returns = "month,centre,return\n2024-01,North,received\n2024-02,North,missing\n"
    table, period = "date,location,duration (s)\n2024-01-25,ABCDE,1\n", "period: {from: 2024-01, to: 2024-02}"
    results = assess(scenario(table, period, returns=returns))
    assert not any("reports fall in" in warning for warning in results["warnings"])
    assert not caveats(results)
    results = assess(scenario(table + "2024-02-02,ABCDE,1\n", period, returns=returns))
    assert any("whose return is missing: row-3." in warning for warning in results["warnings"])


def test_a_stray_date_is_a_caveat_and_a_longer_log_is_not(scenario):
    stray = DATED + "2014-01-25,600\n"
    assert caveats(assess(scenario(stray, YEAR)))["outside-period-lhd"]["factor"] is None
    assert not caveats(assess(scenario(stray, YEAR, "decisions: {row 3: {reason: The date is right.}}")))
    assert not caveats(assess(scenario(stray + "2014-02-25,6\n2014-07-25,6\n", YEAR)))


def test_a_duration_of_zero_may_be_the_default_duration(scenario):
    results = assess(scenario("duration (s)\n0\n", "default_duration: 5 min"))
    assert total(results)["upper"] == close(total(assess(scenario("duration (s)\n300\n")))["risk"])


def test_returns_with_no_period_may_cover_part_of_a_year(scenario):
    returns = "month,return\n2024-01,received\n2024-02,nil\n"
    results = assess(scenario(DATED, returns=returns))
    assert total(results)["upper"] == close(total(assess(scenario(DATED, YEAR, returns=returns)))["risk"])


def test_a_location_with_no_report_and_no_return(scenario):
    locations = "locations: {A: {operational: {flight_time: 1e6 h}}, B: {}}\n"
    results = assess(scenario("fir,duration (s)\nA,1\n", rest=locations))
    assert total(results)["status"] == "met"
    assert any("No deviation report counts here" in warning for warning in results["warnings"])
    results = assess(scenario("fir,duration (s)\nC,1\n", "areas: {C: []}", rest=locations))
    assert caveats(results)["no-reports-at-location"]["locations"] == ["A", "B"]


@pytest.mark.parametrize("date", ["2023-12-30", "2025-01-04", "2025-03-31"])
def test_a_table_that_runs_a_little_past_its_period_has_only_a_warning(scenario, date):
    results = assess(scenario(f"{DATED}{date},600\n", YEAR))
    assert not caveats(results)
    assert "outside the period are left out: row-3" in results["warnings"][0]


def test_events_that_are_alike_but_written_in_each_location_are_its_own(tmp_path):
    event, hours = "wrong_level: {E: {duration: 1 s}}", "flight_time: 1e6 h"
    section = f"{{operational: {{{event}}}}}"
    apart = f"operational: {{{hours}}}\nlocations: {{A: {section}, B: {section}}}"
    assert total(assess(write(tmp_path, SIMPLE + apart)))["status"] == "not shown"
    pooled = f"operational: {{{hours}, {event}}}\nlocations: {{A: {{}}, B: {{}}}}"
    assert total(assess(write(tmp_path, SIMPLE + pooled)))["status"] == "met"


def test_small_reports_that_narrow_a_fitted_tail_do_not_give_met(scenario):
    path = scenario("deviation (ft),duration (s),events\n900,110,1\n300,300,20\n")
    errors = "height_keeping={ase: {family: gaussian, sd: 60 ft}, aad: {family: laplace, sd: 39.8 ft}}"
    changes = (errors, "height_keeping.pz_adjacent=null", "operational.flight_time=100000 h")
    each, fitted = (
        total(assess(path, *changes, f"operational.partial_deviations={way}")) for way in ("each", "fitted")
    )
    assert (each["status"], fitted["status"]) == ("not met", "not shown")
    assert fitted["upper"] == close(each["risk"])


@pytest.mark.parametrize("stated", [[], ["vertical.technical_risk=1e-10"]])
def test_events_that_meet_no_traffic_have_a_caveat_and_no_warning_of_it(scenario, stated):
    results = assess(scenario(DATED), "vertical.same.frequency=0 /h", "vertical.opposite.frequency=0 /h", *stated)
    assert total(results)["status"] == "not shown"
    assert all("is unused" in warning for warning in results["warnings"])
