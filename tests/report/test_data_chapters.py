"""The chapters on data say what is true under each verdict, and do not grow with the number of locations."""

import re
import shutil
from html import unescape

import pytest

from crmspec.report import document
from crmspec.report.html_tables import printed_tables
from crmspec.results.contract import status_of
from tests.support import EXAMPLES, SIMPLE, assess, write

REPORTED = SIMPLE + "operational: {exposure: pooled, reports: {lhd: {table: lhd.csv, returns: returns.csv}}}\n"
HEADINGS = "Reference,Date,FIR,Duration (min),Deviation (ft),Direction\n"


def page_of(monkeypatch, results, *chapters):
    monkeypatch.setattr(document, "PARTS", {"data": list(chapters)})
    return document.report_html(results).split("</style>")[-1]


def words(page):
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", page)).split())


def table(page, caption):
    return next(table for table in printed_tables(page) if caption in table.caption)


@pytest.mark.parametrize(
    ("status", "minutes", "hours", "state"),
    [
        ("met", 3, 4e6, "received"),
        ("not met", 3, 1e4, "received"),
        ("not shown", 0, 4e6, "received"),
        ("not assessed", 3, 4e6, "missing"),
    ],
)
def test_deviations_under_each_verdict(tmp_path, monkeypatch, status, minutes, hours, state):
    write(tmp_path, f"{HEADINGS}A,2024-01-05,,{minutes},1000,opposite\nB,2024-01-09,,1,1000,opposite\n", "lhd.csv")
    write(tmp_path, f"Month,Flight time (h),Status\n2024-01,{hours:.0f},{state}\n", "returns.csv")
    results = assess(write(tmp_path, REPORTED))
    assert status_of(results["assessments"]["vertical_total"]) == status, results["caveats"]

    page = page_of(monkeypatch, results, "deviations")

    factor, text = table(page, "Reports and their risk").rows[0][-1], words(page)
    assert f"Returns due: 1. Marked as nil: 0. Missing: {int(state == 'missing')}." in text
    if status == "not assessed":
        assert factor == "–"
        assert "The largest part" not in text
    else:
        assert (float(factor) < 1) == (status == "not met")
        largest = "75 %, comes from report A (wrong level, opposite direction, 3 min)" if minutes else "100 %"
        assert f"The largest part of the operational risk, {largest}" in text


def test_of_many_reports_the_riskiest_are_listed_and_of_many_returns_the_missing(tmp_path, monkeypatch):
    firs = [f"F{number}" for number in range(14)]
    reports = (f"R{n},2024-01-{n % 28 + 1:02},{firs[n % 14]},{n + 1},1000,opposite\n" for n in range(98))
    returns = (
        f"2024-0{m},{fir},1000,{'missing' if (fir, m) == ('F3', 2) else 'received'}\n" for fir in firs for m in (1, 2)
    )
    write(tmp_path, HEADINGS + "".join(reports), "lhd.csv")
    write(tmp_path, "Month,FIR,Flight time (h),Status\n" + "".join(returns), "returns.csv")
    results = assess(write(tmp_path, REPORTED + f"locations: { {fir: {} for fir in firs} }\n"))

    page = page_of(monkeypatch, results, "deviations")

    # F3 has half the flight time of the others, and R87 is its longest report.
    assert table(page, "Reports and their risk").rows[0][0] == "F3"
    listed = [row[0] for row in table(page, "What each report counts as").rows]
    assert (listed[0], len(listed)) == ("R87", 25)
    assert "R97" in listed
    assert "All 98 reports are in deviation-reports.csv" in words(page)
    assert [row[:4] for row in table(page, "Monthly returns").rows] == [["F3", "2024", "●", "✗"]]


def test_of_many_locations_all_are_in_one_table_and_the_worst_has_the_figures(tmp_path, monkeypatch):
    # The same flights, counted apart in four bands. The overlap makes the third the worst.
    bands = {
        f"L{n}": {
            "airspace": {"band": {"lowest": "FL290", "highest": f"FL{370 + 10 * n}"}},
            "height_keeping": {"pz_adjacent": 1e-6 if n == 2 else 1e-9},
        }
        for n in range(4)
    }
    folder = shutil.copytree(EXAMPLES / "invented-traffic", tmp_path / "traffic")
    text = f"format: 1\nextends: scenario.yaml\nlocations: {bands}\n"
    results = assess(write(folder, text, "bands.yaml"), "locations.Gate=null")

    page = page_of(monkeypatch, results, "traffic")

    names = [row[0] for row in table(page, "Counts at adjacent levels, by location").rows]
    assert names[0] == "L2"
    assert all(name in " ".join(names) for name in ("L0", "L1", "L3", "Network"))
    assert words(page).count("Traffic by day, hour, route and level.") == 1
    assert "Only L2 is shown in detail" in words(page)
