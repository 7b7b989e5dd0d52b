"""Ordinary typing errors in a table of reports that would lower the risk, and what the results give away."""

import pytest

from crmspec.data.lhd.categories import SCHEMES, category_codes
from crmspec.report.document import report_html
from tests.deviations.conftest import caveats
from tests.support import EXAMPLES, assess, close, values, write

ONE = "date,duration (min),location\n2024-01-25,6,A\n"
JANUARY = "period: {from: 2024-01, to: 2024-01}"


def warnings(results):
    return "\n".join(results["warnings"])


@pytest.mark.parametrize(
    ("cell", "codes"),
    [
        ("J - TCAS RA / E - coordination", "JE"),
        ("J (TCAS), K", "JK"),
        ("J: TCAS; Cat. B: uncleared", "JB"),
        ("J - TCAS and E", "JE"),
        ("E/M", "EM"),
        ("E M", "EM"),
        ("E - coordination, a late handover", "E"),
        ("J - TCAS / Z", None),
    ],
)
def test_a_title_hides_no_category_after_it(cell, codes):
    assert category_codes(cell, SCHEMES["icao"]) == (codes and tuple(codes))


def test_the_table_of_another_year_is_no_evidence(scenario):
    old = ONE.replace("2024", "2023")
    for returns, status in (
        (None, "not assessed"),
        ("month,return\n2024-01,received\n", "not assessed"),
        ("month,return\n2024-01,nil\n", "not shown"),
        ("month,return\n2023-01,received\n2024-01,nil\n", "met"),
    ):
        results = assess(scenario(old, JANUARY, returns=returns))
        assert results["assessments"]["vertical_total"]["status"] == status
        assert ("no report of the period" in warnings(results)) == (status == "not assessed")


def test_a_duration_of_zero_is_questioned(scenario):
    table = "duration (min),levels crossed\n0,\n0,1\n"
    assert (
        "duration of 0, so they add no risk: row-2." in caveats(assess(scenario(table)))["zero-duration-lhd"]["message"]
    )
    assert "zero-duration-lhd" not in caveats(assess(scenario(table, "decisions: {row 2: {reason: Caught in time.}}")))


def test_a_column_of_times_is_not_replaced_by_the_default(scenario):
    worded, usual = (
        values(assess(scenario(f"{heading} (min),deviation\n60,1000\n", "default_duration: 5 min")))["operational.risk"]
        for heading in ("Time on wrong FL", "duration")
    )
    assert worded == close(usual)


def test_returns_that_may_cover_less_than_the_flight_time(scenario):
    returns = "month,return\n2024-01,received\n"
    assert "State `period`" in warnings(assess(scenario(ONE, returns=returns)))
    assert not warnings(assess(scenario(ONE, JANUARY, returns=returns)))
    timed = "month,return,Flight hours\n2024-01,received,300\n"
    results = assess(scenario(ONE, returns=timed, rest="locations: {A: {}, B: {}}\n"))
    assert values(results, "A")["operational.reports.lhd.covered_time"] == 300
    assert caveats(results)["locations-share-flight-time"]["locations"] == ["A"]


def test_one_centres_report_does_not_stand_for_anothers_return(scenario):
    results = assess(scenario(ONE, JANUARY, returns="month,return,location\n2024-01,received,A\n2024-01,received,B\n"))
    assert "received for B 2024-01, but" in caveats(results)["return-without-report-lhd"]["message"]


def test_one_event_in_two_sources(scenario, tmp_path):
    table = "date,callsign,duration (min)\n2024-01-25,TST12,6\n"
    write(tmp_path, table + "2024-01-25,TST34,6\n", "other.csv")
    path = scenario(table, rest="    other: {table: other.csv}\n")
    assert "counted: row-2 in other of row-2 in lhd. " in warnings(assess(path))
    decided = "    other: {table: other.csv, decisions: {row-2: {exclude: true, reason: Twice.}}}\n"
    assert not warnings(assess(scenario(table, rest=decided)))


def test_no_flight_or_operator_is_named(scenario):
    table = (
        "id,date,callsign,operator,registration,cause,duration (min)\n"
        "QXZ123/25JAN,2024-01-25,QXZ123,Quixotic Air,QX-ZAB,QXZ123 of Quixotic Air was late,6\n"
        "7,2024-01-25,QXZ 123,Quixotic Air,QX-ZAB,,6\n"
    )
    results = assess(scenario(table))
    assert "7 of row-2" in warnings(results)
    for text in (results.to_json(), report_html(results)):
        assert not [name for name in ("QXZ123", "QXZ 123", "Quixotic", "QX-ZAB") if name in str(text)]


def test_the_invented_example_shows_its_returns():
    folder = EXAMPLES / "invented-monitoring"
    results = assess(folder / "scenario.yaml")
    rows = [line.split(",") for line in (folder / "monthly-returns.csv").read_text().splitlines()[1:]]
    assert values(results)["operational.flight_time"] == close(sum(int(row[3]) for row in rows if row[2] != "missing"))
    assert report_html(results).count('<td class="status bad">✗</td>') == 3
