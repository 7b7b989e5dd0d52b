"""`run`, `check` and `init`, and what they leave in the output folder."""

import json
import os
from pathlib import Path

import pytest

import crmspec
from tests.support import EXAMPLES, SIMPLE, assess, cli, cli_process, write


@pytest.fixture
def run(tmp_path):
    path = write(tmp_path, SIMPLE)
    return lambda *more: cli("run", path, "--out", tmp_path / "out", *more)


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_the_verdict_table(run):
    growth = "growth={base_year: 2020, rate: 10 %, until: 2030}"
    lines = run("--no-pdf", "--set", growth, "--set", "vertical.technical_risk=2e-9").stdout.splitlines()
    row = next(" ".join(line.split()) for line in lines if line.startswith("Technical"))
    assert row == "Technical vertical met 2.00e-9 2.5e-9 20 % under all 2023"


def test_json_is_all_that_is_printed_and_all_that_is_written(run, tmp_path):
    result = run("--no-pdf", "--json")
    assert contents(tmp_path / "out") == {"results.json": result.stdout.encode()}
    assert json.loads(result.stdout)["format"] == 1


@pytest.mark.parametrize(
    ("change", "status"),
    [("vertical.technical_risk=2e-9", 0), ("vertical.technical_risk=3e-9", 1), ("lateral.flights=100", 1)],
)
def test_fail_over_tls_also_fails_for_what_was_asked_and_not_assessed(run, change, status):
    assert run("--no-pdf", "--set", change).exit_code == 0
    assert run("--no-pdf", "--set", change, "--fail-over-tls").exit_code == status


def test_an_outdated_report_is_moved_aside_and_a_signed_one_is_kept(run, tmp_path):
    out = tmp_path / "out"
    run("--no-pdf")
    for turn, (pdf, kept_as) in enumerate(
        [
            (b"plain", "report.outdated.pdf"),
            (b"/ByteRange 1", "report.signed-1.pdf"),
            (b"/ByteRange 2", "report.signed-2.pdf"),
        ]
    ):
        (out / "report.pdf").write_bytes(pdf)
        run("--no-pdf", "--set", f"vertical.py_same=0.2{turn}")
        assert "report.pdf" not in contents(out)
        assert contents(out)[kept_as] == pdf


def test_a_write_that_fails_midway_leaves_the_earlier_outputs(run, tmp_path, monkeypatch):
    run("--no-pdf")
    (tmp_path / "out" / "report.pdf").write_bytes(b"earlier")
    before, replace = contents(tmp_path / "out"), Path.replace

    def full_disk(source, target):
        if source.name.startswith("new-"):
            raise OSError(28, "No space left on device")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", full_disk)
    result = run("--no-pdf", "--set", "vertical.py_same=0.2")
    assert (result.exit_code, contents(tmp_path / "out")) == (2, before)
    assert "No space left" in result.stderr


def test_a_report_that_fails_leaves_the_earlier_outputs(run, tmp_path):
    run("--no-pdf")
    before = contents(tmp_path / "out")
    write(tmp_path, "not a picture", "logo.png")
    result = run("--set", "report.logo=logo.png")
    assert (result.exit_code, contents(tmp_path / "out")) == (2, before)


def test_without_pango_the_rest_is_still_written(tmp_path):
    write(tmp_path, "raise OSError('cannot load library libpango-1.0-0')", "broken/weasyprint.py")
    write(tmp_path, "earlier", "out/report.pdf")
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(tmp_path / "broken"), os.environ.get("PYTHONPATH", "")])
    }
    result = cli_process("run", write(tmp_path, SIMPLE), cwd=tmp_path, env=environment)
    written = {name.partition("/")[0] for name in contents(tmp_path / "out")}
    assert written == {"results.json", "results.xlsx", "report.html", "report.outdated.pdf", "figures"}
    assert all(system in result.stderr for system in ("Linux", "macOS", "Windows"))
    assert result.returncode == 2


def test_text_cannot_steer_the_terminal(run):
    result = run("--no-pdf", "--set", 'title="[red]\\e[2J[/bold]"')
    assert "[red]\\x1b[2J[/bold]" in result.stdout


def test_check_gives_no_verdict_and_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = cli("check", write(tmp_path, SIMPLE).name)
    assert (result.exit_code, list(contents(tmp_path))) == (0, ["scenario.yaml"])
    assert "scenario.yaml is valid" in result.stdout


@pytest.mark.parametrize("example", sorted(path.parent.name for path in EXAMPLES.glob("*/scenario.yaml")))
def test_every_example_is_valid_where_init_puts_it(tmp_path, example):
    assert cli("init", tmp_path, "--example", example).exit_code == 0
    assert assess(tmp_path / "scenario.yaml")["unused"] == []


def test_init_overwrites_nothing_and_suggests_an_example(tmp_path):
    write(tmp_path, "mine")
    assert cli("init", tmp_path).exit_code == 2
    assert contents(tmp_path) == {"scenario.yaml": b"mine"}
    assert 'Did you mean "kabul-2011"?' in cli("init", tmp_path, "--example", "kabol-2011").stderr


def test_the_python_interface(tmp_path):
    results = crmspec.assess(crmspec.load(str(write(tmp_path, SIMPLE))))
    (written,) = crmspec.render(results, str(tmp_path / "out"), pdf=False)
    assert json.loads(written.read_bytes()) == results.data
    assert crmspec.__all__ == ["InputError", "__version__", "assess", "load", "render"]


def test_a_new_report_takes_the_place_of_a_signed_one_which_is_kept(run, tmp_path):
    write(tmp_path, "/ByteRange", "out/report.pdf")
    assert run().exit_code == 0
    found = contents(tmp_path / "out")
    assert (found["report.signed-1.pdf"], found["report.pdf"][:5]) == (b"/ByteRange", b"%PDF-")
