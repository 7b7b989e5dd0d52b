"""`init --annual`, its blank forms, and the workbooks that go back to the States."""

import datetime
import io
import runpy
import shutil
import zipfile

import fastexcel
import pytest

from crmspec.data.lhd.reports import read_reports
from crmspec.data.lhd.returns import read_returns
from crmspec.data.table_account import Ledger
from crmspec.data.tables import TableOptions
from crmspec.forms.catalogue import FOR_STATES, HEIGHT_DEVIATIONS, MONTHLY_MOVEMENTS, NETWORK, TRAFFIC_SAMPLE
from crmspec.inputs import InputFile
from tests.annual.region import local
from tests.support import EXAMPLES, ROOT, assess, cli, close, values

YEAR = EXAMPLES / "invented-region/2024"
DAY = datetime.date(2024, 12, 2)
REPORT = {
    "Reference": "=1+1",
    "Date": DAY,
    "Time (UTC)": 0.5,
    "Flight identification": "ZZZ12",
    "Operator": "ZZZ",
    "State of operator": "Alder",
    "Aircraft type and series": "B738",
    "Registration": "ZZ-ABC",
    "State of registry": "Alder",
    "Serial number": "350",
    "Mode S address": "400100",
    "Air route": "UZ901",
    "Geographical location": "ALDEK",
    "Transferring unit": "Birch ACC",
    "Accepting unit": "Alder ACC",
    "Assigned flight level": 350,
    "Observed flight level": 370,
    "Total height deviation (ft)": 2000,
    "Total time of deviation (s)": 90,
    "Levels crossed": 1,
    "Category": "B",
    "Cause of deviation": "Level bust",
    "Description of incident": "Climbed to FL370 for 90 s.",
}


def files_in(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def sheets(path):
    book = fastexcel.read_excel(path)
    return {
        name: book.load_sheet(name, header_row=None, dtypes="string").to_polars().rows() for name in book.sheet_names
    }


@pytest.fixture
def one_fir(tmp_path):
    """What `init --annual` writes with no other option, with Alder's forms dropped in."""
    assert cli("init", tmp_path, "--annual").exit_code == 0
    shutil.copytree(YEAR / "network", tmp_path / "network", dirs_exist_ok=True)
    shutil.copytree(YEAR / "firs/Alder", tmp_path / "firs/my-fir", dirs_exist_ok=True)
    return tmp_path / "scenario.yaml"


def fill(scenario, folder, rows):
    (scenario.parent / "firs/my-fir" / folder / FOR_STATES[folder].file).write_bytes(FOR_STATES[folder].workbook(rows))


def test_init_writes_the_same_bytes_and_a_run_says_what_is_awaited(tmp_path):
    for name in "ab":
        assert cli("init", tmp_path / name, "--annual", "--fir", "NO, N'Djamena", "--fir", "Réunion").exit_code == 0
    assert files_in(tmp_path / "a") == files_in(tmp_path / "b")
    done = cli("run", tmp_path / "a/scenario.yaml", "--out", tmp_path / "out")
    assert done.exit_code == 2
    assert "traffic sample (Form 4), in firs/NO/traffic. Likewise for N'Djamena and Réunion." in done.stderr
    assert all(words in done.stderr for words in ("(Form 1)", "(Form 2)", "has no waypoints", "has no airways"))


@pytest.mark.parametrize(
    "options",
    [["--annual", "--fir", "../up"], ["--annual", "--fir", "A,a"], ["--fir", "A"], ["--annual", "--example", "afi"]],
)
def test_init_writes_nothing_for_options_that_cannot_be_meant(tmp_path, options):
    assert (cli("init", tmp_path, *options).exit_code, files_in(tmp_path)) == (2, {})


@pytest.mark.parametrize("form", [*FOR_STATES.values(), *NETWORK], ids=lambda form: form.file)
def test_every_column_has_its_help_in_the_cell_and_in_the_instructions(form):
    content = form.workbook()
    xml = zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml").decode()
    assert xml.count(" prompt=") == len(form.fields)
    table, instructions = sheets(content).values()
    assert table == [tuple(field.heading for field in form.fields)]
    assert all(field.help in " ".join(filter(None, (row[0] for row in instructions))) for field in form.fields)


def test_the_forms_are_read_without_a_doubt_blank_or_with_every_cell_filled(tmp_path):
    def read(reader, form, rows):
        (tmp_path / form.file).write_bytes(form.workbook(rows))
        file, options = InputFile(form.file, tmp_path / form.file), TableOptions(ledger=(ledger := Ledger()))
        found = reader([file], options)
        assert [table.notes for table in ledger.tables(file, options)] == [[], []]
        return found

    assert not read(read_reports, HEIGHT_DEVIATIONS, []).reports
    assert not read(read_returns, MONTHLY_MOVEMENTS, [])
    assert list(REPORT) == [field.heading for field in HEIGHT_DEVIATIONS.fields]
    (report,) = read(read_reports, HEIGHT_DEVIATIONS, [REPORT]).reports
    assert (report.date, report.time, report.duration * 3600, report.deviation) == (DAY, 12 * 3600, close(90), 2000)
    assert (report.cleared_level, report.observed_level, report.levels_crossed) == (35000, 37000, 1)
    cells = zip((field.heading for field in MONTHLY_MOVEMENTS.fields), (DAY, 900, 600, 25, 5, "nil"), strict=True)
    (month,) = read(read_returns, MONTHLY_MOVEMENTS, [dict(cells)])
    assert (month.month, month.state, month.hours) == ("2024-12", "nil", close(300))


def test_one_fir_has_a_complete_verdict_with_no_edit_and_no_warning(one_fir):
    results = assess(one_fir)
    assert [verdict["status"] for verdict in results["assessments"].values()] == ["met", "not met"]
    assert results["warnings"] == []
    rows = sheets(YEAR / "firs/Alder/movements" / MONTHLY_MOVEMENTS.file)["Form 2"][1:]
    hours = sum(float(row[2]) * (float(row[3]) + float(row[4])) / 60 for row in rows)
    assert values(results, "my-fir")["operational.flight_time"] == close(hours)


def test_blank_forms_beside_the_filled_ones_change_nothing(one_fir):
    before = assess(one_fir)
    for folder, form in FOR_STATES.items():
        shutil.copy(one_fir.parent / "blank-forms" / form.file, one_fir.parent / "firs/my-fir" / folder / "blank.xlsx")
    after = assess(one_fir)
    assert (local(after), after["caveats"], after["warnings"]) == (local(before), before["caveats"], [])


def test_a_wrong_cell_gets_its_sheet_row_and_fix_and_the_state_a_workbook(one_fir):
    fill(one_fir, "deviations", [REPORT, REPORT | {"Total time of deviation (s)": None, "Levels crossed": None}])
    done = cli("run", one_fir, "--out", one_fir.parent / "out")
    assert done.exit_code == 2
    assert 'sheet "Form 1", row 3: the report has no duration. Fill it in' in done.stderr
    (_, row) = sheets(one_fir.parent / "out/failed-findings-my-fir.xlsx")["To correct"]
    assert (row[0], row[1], row[-1]) == (HEIGHT_DEVIATIONS.file, "3", "Fill it in.")


@pytest.mark.parametrize(("form", "folder"), [("traffic", "deviations"), ("deviations", "movements")])
def test_a_form_in_the_wrong_folder_is_refused(one_fir, form, folder):
    shutil.copy(YEAR / "firs/Alder" / form / FOR_STATES[form].file, one_fir.parent / "firs/my-fir" / folder)
    done = cli("check", one_fir)
    assert (done.exit_code, f"{folder}/{FOR_STATES[form].file}" in done.stderr) == (2, True)


def test_each_state_gets_its_own_findings_and_no_text_is_a_formula(region):
    with (region.parent / "firs/North/traffic/any name.csv").open("a") as stream:
        stream.write("=CMD(1),A332,NOWHERE,2024-01-01 10:00,350\n")
    out = region.parent / "out"
    assert cli("check", region, "--out", out).exit_code == 0
    north, south, west = (sheets(out / f"findings-{name}.xlsx") for name in ("North", "South", "West"))
    assert [row[:2] for row in north["To correct"][1:2]] == [("any name.csv", "98")]
    assert "To correct" not in south
    assert "North" not in str(south)
    assert [row[1] for row in west["Forms"][-3:]] == ["Awaited"] * 3
    archive = zipfile.ZipFile(out / "findings-North.xlsx")
    assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


def test_a_sample_with_too_many_faults_goes_back_with_every_row(region):
    path = region.parent / "firs/North/traffic/any name.csv"
    path.write_text(path.read_text().replace("BBBBB", "BBBXX"))
    assert cli("run", region, "--out", region.parent / "out").exit_code == 2
    rows = sheets(region.parent / "out/failed-findings-North.xlsx")["To correct"]
    assert sum("BBBXX" in row[2] and "Check the spelling" in row[-1] for row in rows) == 48


def test_the_example_is_what_its_script_makes_from_the_forms(tmp_path):
    def content(name, packed):
        """Another version of XlsxWriter may pack the same cells differently."""
        return sheets(packed) if name.endswith(".xlsx") else packed

    runpy.run_path(str(ROOT / "scripts/invented_region.py"))["main"](tmp_path)
    for name, made in files_in(tmp_path).items():
        assert content(name, made) == content(name, (YEAR.parent / name).read_bytes()), name
    assert len(list(tmp_path.rglob(TRAFFIC_SAMPLE.file))) == 5
