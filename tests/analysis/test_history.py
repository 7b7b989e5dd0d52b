"""Git revisions, provenance, and the previous assessment."""

import hashlib
import json
import re

import pytest

import crmspec
from crmspec.analysis.provenance import Provenance, provenance
from crmspec.report.document import report_html
from tests.analysis.cases import EVENTS, EXPOSURE, REPORTS, answer, commit, git, refused, reports
from tests.support import SIMPLE, assess, cli, close, pdf_text, write

# The total risk of one hour at a wrong level.
PER_HOUR = 0.5 / 1e6 * EXPOSURE


@pytest.fixture
def repository(tmp_path, monkeypatch):
    """A committed scenario, whose data is in a sister folder and has since gained an hour."""
    top = tmp_path / "a repo"
    write(top, reports(6), "data/2016 é.csv")
    write(top, REPORTS.replace("lhd.csv", "../data/*.csv"), "work/scenario.yaml")
    commit(top)
    write(top, reports(66), "data/2016 é.csv")
    monkeypatch.chdir(top)
    return top


def change(*sides):
    return answer("diff", *sides)["assessments"]["vertical_total"]["change"]


def test_a_revision_brings_its_own_data(repository, monkeypatch):
    assert change("HEAD:work/scenario.yaml", "work/scenario.yaml") == close(PER_HOUR)
    write(repository, reports(120), "data/2017.csv")
    commit(repository)
    monkeypatch.chdir(repository / "work")
    for path in ("work/scenario.yaml", "./scenario.yaml", "scenario.yaml", repository / "work/scenario.yaml"):
        assert change(f"HEAD~1:{path}", f"HEAD:{path}") == close(3 * PER_HOUR)
    assert not git(repository, "status", "--porcelain")


def test_data_that_a_revision_lacks_is_not_taken_from_today(repository):
    git(repository, "rm", "-qf", "--cached", "data/2016 é.csv")
    git(repository, "commit", "-qm", "Drop the data")
    message = refused("diff", "HEAD:work/scenario.yaml", "work/scenario.yaml")
    assert re.match(r"HEAD:work/scenario.yaml:\d+.*is not found", message)


def test_links_within_the_repository_are_followed(repository):
    (repository / "latest").symlink_to("data")
    write(repository, REPORTS.replace("lhd.csv", "latest/*.csv"))
    commit(repository)
    assert change("HEAD~1:work/scenario.yaml", "HEAD:scenario.yaml") == close(PER_HOUR)


def test_a_file_outside_the_repository_is_read_with_a_warning(repository):
    write(repository.parent, reports(6), "private.csv")
    write(repository, REPORTS.replace("lhd.csv", "../private.csv"))
    commit(repository)
    assert "read as they are now: ../private.csv" in cli("diff", "HEAD:scenario.yaml", "scenario.yaml").stderr


def test_a_file_in_git_lfs_comes_from_the_local_store(repository):
    sha = hashlib.sha256(reports(6).encode()).hexdigest()
    write(repository, f"version https://git-lfs.github.com/spec/v1\noid sha256:{sha}\nsize 37\n", "data/2016 é.csv")
    commit(repository)
    assert "git lfs fetch" in refused("diff", "HEAD~1:work/scenario.yaml", "HEAD:work/scenario.yaml")
    write(repository, reports(6), f".git/lfs/objects/{sha[:2]}/{sha[2:4]}/{sha}")
    assert change("HEAD~1:work/scenario.yaml", "HEAD:work/scenario.yaml") == 0


@pytest.mark.parametrize("revision", ["nowhere", "--output=made", "-h", "$(touch made)", "HEAD; touch made", "^HEAD"])
def test_a_bad_revision_is_only_ever_a_name(repository, revision):
    assert "is not a revision" in refused("diff", "--", f"{revision}:work/scenario.yaml", "work/scenario.yaml")
    assert not list(repository.rglob("made*"))


def test_a_missing_file_or_repository(repository, tmp_path, monkeypatch):
    assert 'Did you mean "work/scenario.yaml"' in refused("diff", "HEAD:work/senario.yaml", "work/scenario.yaml")
    assert "is not a file" in refused("diff", "none.yaml", "work/scenario.yaml")
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "git cannot be run" in refused("diff", "HEAD:work/scenario.yaml", "work/scenario.yaml")


def test_provenance(repository):
    def found(*changes):
        return provenance(crmspec.load(repository / "work/scenario.yaml", changes=changes))

    assert found() == Provenance(git(repository, "rev-parse", "HEAD"), modified=True)
    extra = write(repository, reports(1), "data/2017.csv")
    commit(repository)
    write(repository, "no input", "notes.txt")
    assert found() == Provenance(git(repository, "rev-parse", "HEAD"), modified=False)
    assert found("vertical.py_same=0.2").modified
    untracked = write(repository, reports(2), "data/2018.csv")
    assert found().modified
    untracked.unlink()
    extra.unlink()
    assert found().modified


def test_the_commit_is_in_the_report_and_not_in_the_results(tmp_path):
    path = write(tmp_path, SIMPLE)
    before = assess(path).to_json()
    head = commit(tmp_path)
    assert assess(path).to_json() == before
    assert head[:12] in report_html(assess(path))


@pytest.mark.parametrize("previous", ["old/scenario.yaml", "old/results.json", "HEAD:old/scenario.yaml"])
def test_the_chapter_on_what_changed(tmp_path, previous):
    crmspec.render(assess(write(tmp_path, SIMPLE, "old/scenario.yaml")), tmp_path / "old", pdf=False)
    commit(tmp_path)
    html = report_html(assess(write(tmp_path, f"{SIMPLE}previous: {previous}\n"), "vertical.py_same=0.3"))
    chapter = html.rpartition("Changes since the previous assessment")[2]
    assert "NOT MET" in chapter
    assert "+200 %" in chapter


def test_a_previous_assessment_that_cannot_be_read(tmp_path):
    write(tmp_path, "{}", "results.json")
    message = refused("run", write(tmp_path, SIMPLE + "previous: results.json\n"), "--out", tmp_path / "out")
    assert "scenario.yaml:8" in message
    assert "does not hold crmspec's results" in message


def test_a_signed_report_with_every_analysis_verifies_and_can_be_compared(tmp_path):
    password = {"env": {"CRMSPEC_KEY_PASSWORD": "a trial password"}}
    old, work, key = tmp_path / "old", tmp_path / "work", tmp_path / "trial.p12"
    assert cli("run", write(old, EVENTS), "--out", old).exit_code == 0
    write(work, reports(6, 12), "lhd.csv")
    more = "growth: {base_year: 2020, rate: 5 %}\nuncertainty: {seed: 7}\nprevious: ../old/report.pdf\n"
    path = write(work, REPORTS + more)
    assert cli("keygen", key, **password).exit_code == 0
    assert cli("run", path, "--out", work / "out").exit_code == 0
    report = work / "signed.pdf"
    signed = cli("sign", work / "out/report.pdf", "--key", key, "--role", "author", "--out", report, **password)
    assert signed.exit_code == 0
    text = pdf_text(report)
    assert all(words in text for words in ("Each bar is an elasticity", "with seed 7", "Changed inputs"))
    assert json.loads((work / "out/results.json").read_text())["uncertainty"]["seed"] == 7
    assert change(old / "report.pdf", report) == close(0.1 * PER_HOUR)
    for file in (old / "report.pdf", work / "lhd.csv", path):
        file.unlink()
    verified = cli("verify", report, "--trust", next(tmp_path.glob("*.pem")))
    assert verified.exit_code == 0, verified.stdout + verified.stderr


@pytest.mark.parametrize("previous", ["results.json", "v9:scenario.yaml", "HEAD:scenaro.yaml"])
def test_check_reads_the_previous_assessment(tmp_path, previous):
    write(tmp_path, "{}", "results.json")
    path = write(tmp_path, f"{SIMPLE}previous: {previous}\n")
    commit(tmp_path)
    assert "previous: cannot be read" in refused("check", path)
    assert cli("check", path, "--set", "previous=HEAD:./scenario.yaml").exit_code == 0
