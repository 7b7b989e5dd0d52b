"""Monthly returns, the flight time that they cover, and the rolling risk."""

import random

import pytest

import crmspec
from crmspec.report.document import report_html
from tests.deviations.conftest import caveats
from tests.support import assess, close, refusal, values

ONE = "date,duration (min)\n2024-01-25,6\n"
NONE = "date,duration (min)\n"
QUARTER = "period: {from: 2024-01, to: 2024-04}"


def risk(results):
    return values(results)["operational.risk"]


def test_missing_months_take_their_flight_time_with_them(scenario):
    whole = risk(assess(scenario(ONE)))
    results = assess(scenario(ONE, QUARTER, returns="month,return\nJan-24,received\n02/2024,NIL\n2024-03-01,missing\n"))
    assert risk(results) == close(2 * whole)
    assert "returns are missing for 2024-03 and 2024-04" in results["warnings"][0]
    assert results["locations"]["all"]["data"]["deviations"]["evidence"][0]["adequate"] is False
    page = report_html(results)
    assert '<td>●</td><td>○</td><td class="status bad">✗</td><td class="status bad">✗</td><td></td>' in page


def test_returns_may_give_the_hours(scenario):
    whole = risk(assess(scenario(ONE)))
    returns = "Año,Mes,FIR,Estado,Horas de vuelo (h)\n2024,enero,A,recibido,100\n2024,1,B,nil,150\n2024,feb,A,,900\n"
    results = assess(scenario(ONE, returns=returns), "operational.flight_time=null")
    assert risk(results) == close(4 * whole)
    assert values(results)["operational.flight_time"] == 250
    assert "also in the table" in refusal(scenario(ONE, "flight_time: 5 h", returns=returns))


def test_no_data_is_never_no_risk(scenario):
    for returns in (None, "month,return\n2024-01,missing\n", "month,return\n2024-01,received\n"):
        results = assess(scenario(NONE, returns=returns))
        assert results["assessments"]["vertical_total"]["met"] is None
        assert values(results)["vertical.operational_allowance"] > 0
        assert "Reports of large height deviations" in report_html(results)
    assert assess(scenario(ONE), "operational.reports.lhd=null")["assessments"]["vertical_total"]["met"] is None
    nil = assess(scenario(NONE, returns="month,return\n2024-01,nil\n"))
    assert (risk(nil), nil["assessments"]["vertical_total"]["met"]) == (0, True)


def test_returns_that_contradict_the_reports(scenario):
    results = assess(scenario(ONE, returns="month,return\n2024-01,nil\n2024-02,received\n"))
    assert risk(results) > 0
    assert "whose return is nil: row-2" in results["warnings"][0]
    assert "received for 2024-02" in caveats(results)["return-without-report-lhd"]["message"]


def test_a_report_outside_the_period_is_left_out_aloud(scenario):
    results = assess(scenario(ONE + "2023-01-25,60\n", QUARTER))
    assert values(results)["operational.wrong_level_time"] == close(0.1)
    assert "outside the period, and are left out: row-3" in caveats(results)["outside-period-lhd"]["message"]
    assert not results["warnings"]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("2024-13,nil,1", "is not a month"),
        ("2024-01,perhaps,1", "is not received, nil or missing"),
        ("2024-01,nil,1\n2024-01,nil,1", "is also at returns.csv:2"),
        ("2024-01,nil,1\n2024-02,nil,", "has no flight time"),
    ],
)
def test_faults_in_the_returns(scenario, rows, message):
    assert message in refusal(scenario(ONE, returns=f"month,return,hours (h)\n{rows}\n"))


def test_the_rolling_risk_is_that_of_an_assessment_of_its_twelve_months(scenario):
    draw = random.Random(1)
    months = [f"{year}-{month:02}" for year in (2023, 2024) for month in range(1, 13)]
    table = NONE + "".join(f"{draw.choice(months)}-{day},{draw.randint(1, 30)}\n" for day in range(10, 28))
    rows = [f"{month},{draw.choice(['received', 'received', 'missing'])},{draw.randint(50, 150)}" for month in months]
    path = scenario(table, returns="\n".join(["month,return,hours (h)", *rows]))
    whole = values(assess(path))
    for last in (5, 11, 17, 23):
        window = f"operational.reports.lhd.period={{from: {months[max(last - 11, 0)]}, to: {months[last]}}}"
        alone = crmspec.assess(crmspec.load(path, changes=[window]))["assessments"]["vertical_total"]["risk"]
        assert whole[f"operational.months.{months[last]}.rolling_risk"] == close(alone)
