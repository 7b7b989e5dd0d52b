"""The report, the trend and the workbook of a region."""

import io
import zipfile

import fastexcel
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crmspec import formatting
from crmspec.report import workbook
from crmspec.report.document import report_html
from crmspec.report.history import trend_of
from crmspec.report.html_tables import printed_tables, read_back, with_numbers
from crmspec.report.reader import ReportPdf
from crmspec.signing.findings import Level
from crmspec.signing.recompute import check_results
from tests.region.invented import FOLLOW, GIVEN, reported
from tests.support import assess, cli, close, write


def sheets(content):
    book = fastexcel.read_excel(content)
    return {name: book.load_sheet(name, header_row=None).to_polars().rows() for name in book.sheet_names}


def earlier(folder, year, *changes):
    results = assess(write(folder, GIVEN, "earlier.yaml"), f"growth.base_year={year}", *changes)
    write(folder, results.to_json(), f"earlier/{year}/results.json")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("year")
    earlier(folder, 2023)
    path = reported(folder, "history: earlier/*/results.json\nairspace: {verdict: region}\n")
    assert cli("run", path, "--out", folder / "out").exit_code == 0
    return folder


def test_the_report_says_what_the_verdict_follows(folder):
    html = (folder / "out/report.html").read_text()
    for words in ("over the region, as the mean", "Too little data was received from West", "Hot spots", "Trend over"):
        assert words in html


def test_the_report_is_verified_without_its_history_or_data(folder):
    report = ReportPdf.open(folder / "out/report.pdf")
    for data in (None, folder):
        findings = check_results(report, data)
        assert any(each.level is Level.OK and "results follow" in each.message for each in findings)
        assert not any(each.level is Level.FAILED or "could not be recomputed" in each.message for each in findings)


def test_the_workbook_has_every_table_and_term_and_no_formula(folder):
    content, html = (folder / "out/results.xlsx").read_bytes(), (folder / "out/report.html").read_text()
    found, results = sheets(content), assess(folder / "scenario.yaml")
    numbers = {name.partition(".")[0] for name in found}
    assert {f"Table {n + 1}" for n in range(html.count("<caption><b>Table"))} < numbers
    assert "Table 1. The verdicts. Risks" in found
    terms = {(at, name) for at, location in results["locations"].items() for name in location["terms"]}
    assert terms < {row[1:3] for row in found["Terms"]}
    assert "=CHARLIE()" in [row[1] for row in found["Hot spots"]]
    verdicts = fastexcel.read_excel(content).load_sheet("Verdicts", header_row=2).to_polars()
    assert verdicts["Risk"][1] == close(results["assessments"]["vertical_total"]["risk"], 1e-15)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())
    assert workbook.results_workbook(results.data, html) == content


def test_a_sheet_that_is_cut_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 7)
    found = sheets(workbook.results_workbook(assess(write(tmp_path, GIVEN)).data, ""))
    assert found["Terms"][1][0].startswith("CUT to fit a sheet: 7 of")


def test_an_outdated_workbook_is_moved_aside(tmp_path):
    run = ("run", write(tmp_path, GIVEN), "--no-pdf", "--out", tmp_path / "out")
    cli(*run)
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["results.json"]
    write(tmp_path, "an earlier workbook", "out/results.xlsx")
    cli(*run)
    assert (tmp_path / "out/results.xlsx").exists()
    cli(*run, "--set", FOLLOW)
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["results.json", "results.outdated.xlsx"]


@settings(max_examples=100, derandomize=True)
@given(st.floats(1e-30, 1e30), st.sampled_from([1, -1]))
def test_every_format_of_a_number_is_read_back(size, sign):
    for text in (formatting.number(sign * size), formatting.scientific(sign * size, 4)):
        assert read_back(" ".join(text.split())) == (close(sign * size, 1e-3), "")


@pytest.mark.parametrize("text", ["007", "2024-01", "1e5", "3 levels crossed", "1,23", "12345678901234567", "=1+1"])
def test_text_is_not_read_as_a_number(text):
    assert read_back(text) == (text, "")


def test_units_and_marks_leave_the_number_a_number():
    [table] = printed_tables(
        "<table><thead><tr><th>Share</th><th>Risk</th></tr></thead><tr><td>12\u00a0%</td><td>✗ 6 × 10⁻⁹</td></tr>"
        "<tr><td>–</td><td>1,200</td></tr></table>"
    )
    assert with_numbers(table) == (["Share (%)", "Risk", ""], [(12, 6e-9, "✗"), ("–", 1200, "")])


def test_the_trend_is_in_order_of_year_and_changes_no_figure(tmp_path):
    earlier(tmp_path, 2022, FOLLOW)
    earlier(tmp_path, 2019, "locations.North.operational.risk=2e-8")
    write(tmp_path, (tmp_path / "earlier/2019/results.json").read_text(), "copy.json")
    path = write(tmp_path, GIVEN)
    results = assess(path, "history=[copy.json, earlier/*/results.json]")
    assert {**results.data, "inputs": 0, "set": 0} == {**assess(path).data, "inputs": 0, "set": 0}
    trend = [p for p in trend_of(results.resolution.scenario, results.data) if p.assessment == "vertical_total"]
    assert [(p.year, p.deciding.risk, p.status) for p in trend] == [
        (2019, close(21e-9), "not met"),
        (2022, close(3.75e-9), "met"),
        (2024, close(9e-9), "not met"),
    ]
    assert "Trend over the years" in report_html(results)


def test_faults_of_history_are_named(tmp_path):
    path = write(tmp_path, GIVEN)
    first_year = cli("check", path, "--set", "history=earlier/*.json")
    assert (first_year.exit_code, "matches no file" in first_year.stderr) == (0, True)
    assert "not found" in cli("check", path, "--set", "history=2023.json").stderr
    write(tmp_path, "{", "2023.json")
    broken = cli("check", path, "--set", "history=2023.json")
    assert (broken.exit_code, "is not JSON" in broken.stderr) == (2, True)
