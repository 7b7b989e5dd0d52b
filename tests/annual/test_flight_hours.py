"""Flight hours from movements, and from the traffic sample."""

import random

import pytest

from crmspec.report.document import report_html
from tests.annual.region import HOURS, MOVEMENTS, caveat_ids, local, sample
from tests.support import SIMPLE, assess, close, refusal, values, write

HEAD = "month,RVSM movements,average time (h)"
SOURCE = "operational: {reports: {lhd: {table: lhd.csv, returns: returns.csv}}}\n"


@pytest.fixture
def year(tmp_path):
    def make(returns, reports="date,duration (min)\n2024-01-25,6\n"):
        write(tmp_path, returns, "returns.csv")
        write(tmp_path, reports, "lhd.csv")
        return write(tmp_path, SIMPLE + SOURCE)

    return make


def hours(results):
    return values(results)["operational.reports.lhd.covered_time"]


@pytest.mark.parametrize("seed", range(4))
def test_the_hours_are_those_of_the_rule_applied_month_by_month(year, seed):
    rng, rows, expected = random.Random(seed), [], 0.0
    for fir in "AB":
        counts = [rng.randrange(100, 900), *(rng.choice([None, rng.randrange(900)]) for _ in range(5))]
        known, time = [count for count in counts if count is not None], rng.choice([0.5, 1.25])
        for month, count in enumerate(counts, 1):
            state = rng.choice(["nil", "missing"]) if month > 1 else "received"
            rows.append(f"2024-{month:02},{'' if count is None else count},{time},{fir},{state}\n")
            expected += (state != "missing") * (sum(known) / len(known) if count is None else count) * time
    assert hours(assess(year(f"{HEAD},FIR,return\n" + "".join(rows)))) == close(expected)


def test_an_estimated_month_is_a_caveat_and_is_shown(year):
    results = assess(year(f"{HEAD},return\n2024-01,100,2,received\n2024-02,,,nil\n2024-03,300,1,nil\n"))
    assert hours(results) == close(200 + 200 * 1.25 + 300)
    (caveat,) = [each for each in results["caveats"] if each["id"] == "estimated-movements-lhd"]
    total, operational = values(results)["vertical.total_risk"], values(results)["operational.risk"]
    assert caveat["factor"] == close((total + operational * (750 / 500 - 1)) / total)
    cells = "".join(f'<td class="n">{cell}</td>' for cell in (400, 1, 200, 75, 750))
    assert cells in report_html(results)


def test_without_a_column_of_returns_a_month_counts_if_it_has_figures_or_a_report(year):
    returns = f"{HEAD}\n2024-01,100,1\n2024-02,,1\n2024-04,300,1\n"
    plain = assess(year(returns))
    assert hours(plain) == 400
    assert not any(name.startswith("return-without") for name in caveat_ids(plain))
    reports = "date,duration (min)\n2024-02-25,6\n2024-03-25,6\n2023-03-25,6\n"
    assert hours(assess(year(returns, reports))) == 800


def test_an_empty_table_is_no_risk_only_if_it_says_nil(year):
    returns, head = f"{HEAD}\n2024-01,100,1\n", "reference,date,duration (min),category\n"
    blank = assess(year(returns, head))
    assert blank["assessments"]["vertical_total"]["status"] == "not assessed"
    assert blank["locations"]["all"]["data"]["deviations"]["evidence"][0]["adequate"] is False
    assert any("write NIL" in warning for warning in blank["warnings"])
    assert values(assess(year(returns, f"{head}NIL,,,\n")))["operational.risk"] == 0


@pytest.mark.parametrize(
    ("dates", "doubted"), [(["2024-01-31"], True), (["2024-01-31", "2024-02-29"], False), ([""], False)]
)
def test_nil_for_one_date_is_not_nil_for_every_month(year, dates, doubted):
    reports = "reference,date,duration (min),category\n" + "".join(f"NIL,{date},,\n" for date in dates)
    results = assess(year(f"{HEAD}\n2024-01,100,1\n2024-02,100,1\n", reports))
    assert caveat_ids(results) == ["dated-nil-lhd"] * doubted
    assert results["assessments"]["vertical_total"]["status"] == ("not shown" if doubted else "met")


def test_a_table_that_gives_neither_returns_nor_figures_is_refused(year):
    assert "has no column for the return" in refusal(year("month,FIR\n2024-01,A\n"))
    assert 'returns.csv:2  RVSM movements: "many"' in refusal(year(f"{HEAD}\n2024-01,many,1\n"))


def test_months_that_are_only_named_are_of_the_period_if_that_has_one_year(year):
    path, period = year(f"{HEAD}\nJanuary,100,1\nfeb,300,1\n"), "operational.reports.lhd.period="
    assert hours(assess(path, period + "{from: 2024-01, to: 2024-12}")) == 400
    path = year(f"{HEAD}\nJanuary,100,1\n", "date,duration (min)\n2024-01-25,long\n")
    assert "January" not in refusal(path, period + "{from: 2024-01, to: 2024-12}")
    path = year(f"{HEAD}\nJanuary,100,1\n")
    assert '"January" is not a month' in refusal(path, period + "{from: 2023-07, to: 2024-06}")


def test_hours_far_above_those_of_the_sample_are_a_caveat(region):
    assert "hours-above-sample-lhd" not in caveat_ids(assess(region))
    write(region.parent, MOVEMENTS.replace(",60", ",180"), "firs/North/movements/form 2.csv")
    results = assess(region)
    (caveat,) = [each for each in results["caveats"] if each["id"] == "hours-above-sample-lhd"]
    technical = local(results, "vertical_technical")["North"]
    assert caveat["locations"] == ["North"]
    assert technical["upper"] >= 3 * technical["risk"] * (1 - 1e-9)


@pytest.mark.parametrize(
    ("counts", "doubted"),
    [
        ([100 * month for month in range(1, 13)], True),
        ([100] * 7 + [1000] + [100] * 4, True),
        ([100, 100, 120, 150, 200, 250, 280, 280, 230, 170, 110, 100], False),
        ([10] + [100] * 11, False),
    ],
)
def test_a_running_total_or_a_digit_too_many_is_a_caveat_and_a_season_is_not(year, counts, doubted):
    def total(counts):
        rows = "".join(f"2024-{month:02},{count},1\n" for month, count in enumerate(counts, 1))
        results = assess(year(f"{HEAD}\n{rows}"))
        return results["assessments"]["vertical_total"], caveat_ids(results)

    verdict, ids = total(counts)
    assert ("uneven-movements-lhd" in ids) == doubted
    if doubted:
        assert verdict["upper"] == close(total([100] * 12)[0]["risk"])


@pytest.mark.parametrize(("right", "typed"), [(",60", ",600"), (",60", ",1"), ("696", "6960")])
def test_wrong_hours_are_a_caveat_on_the_weights_of_the_region(region, right, typed):
    assert "region-doubtful-hours" not in caveat_ids(assess(region))
    write(region.parent, MOVEMENTS.replace(right, typed), "firs/North/movements/form 2.csv")
    results = assess(region)
    (caveat,) = [each for each in results["caveats"] if each["id"] == "region-doubtful-hours"]
    assert caveat["locations"] == ["North"]
    assert "hours-below-sample-lhd" not in caveat_ids(results)
    assert any("give only 0.4 flight hours" in warning for warning in results["warnings"]) == (typed == ",1")


@pytest.mark.parametrize("days", [(1, 2), range(1, 8), (1, 2, 3, 20, 21, 22)])
def test_the_sample_is_scaled_by_the_days_that_it_covers(region, days):
    write(region.parent, sample(days), "firs/North/traffic/any name.csv")
    results = assess(region, "operational.flight_time=sample", "operational.reports.lhd.returns=null")
    assert values(results, "North")["operational.flight_time"] == close(HOURS)
    assert results["unused"] == []


def test_the_sample_goes_before_the_returns_and_assumes_no_period(region):
    write(region.parent, "month,return,hours\n2024-01,received,9000\n", "firs/North/movements/form 2.csv")
    results = assess(region, "operational.flight_time={value: sample, source: Form 4}")
    assert values(results, "North")["operational.reports.lhd.covered_time"] == close(HOURS / 2)
    assert "Flight hours from the traffic sample" in report_html(results)
    open_ended = assess(region, "operational.flight_time=sample", "operational.reports.lhd.period=null")
    assert "operational.reports.lhd.period.from" in local(open_ended)["South"]["missing"]


def test_locations_that_scale_one_sample_share_their_hours(region):
    shared = "traffic.reports.form-4.table=firs/North/traffic/*"
    assert "locations-share-flight-time" in caveat_ids(assess(region, "operational.flight_time=sample", shared))
    assert "locations-share-flight-time" not in caveat_ids(assess(region, "operational.flight_time=sample"))
