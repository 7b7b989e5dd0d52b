"""Output that is redirected on Windows, and so is in a code page."""

import json
import os
import re

import pytest
from typer.testing import CliRunner

from crmspec.cli.app import build_app
from crmspec.cli.code_pages import readable_in
from crmspec.formatting import scientific
from tests.stored.release import RELEASE
from tests.support import EXAMPLES, SIMPLE, cli_process, close, write

UNREADABLE = re.compile(r"\\[uUx][0-9a-f]{2}|[¹²³]")
STARTER = EXAMPLES / "starter/scenario.yaml"


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("2.5\u00a0×\u00a010⁻⁹ ≤ 10⁻⁸", "2.5e-9 <= 1e-8"),
        ("−1.2 × 10¹² at 5\u00a0%", "-1.2e12 at 5 %"),
        ("110² NM², h⁻¹", "110^2 NM^2, h^-1"),
        ("ΔV, λz and ż", "DeltaV, lambdaz and z"),
        ("Révisor Dvořák, 30°", "Révisor Dvorák, 30°"),
        ("發", "\\u767c"),
    ],
)
def test_what_windows_1252_lacks_is_spelled_out(text, shown):
    assert (readable_in("cp1252", text), readable_in("UTF-8", text)) == (shown, text)


@pytest.mark.parametrize("encoding", ["cp1252", "cp1251", "cp850", "cp932", "ascii"])
def test_every_figure_reads_back_as_itself(encoding):
    for exponent in range(-30, 31):
        value = -4.25 * 10.0**exponent
        assert float(readable_in(encoding, scientific(value))) == close(value)


@pytest.mark.parametrize(
    "command",
    [
        ["run", EXAMPLES / "ecac-tls-2015/scenario.yaml", "--no-pdf"],
        ["run", STARTER, "--no-pdf", "--set", "title=Under 5 × 10⁻⁹"],
        ["check", EXAMPLES / "afi-2005/scenario.yaml"],
        ["explain", STARTER, "lateral.risk"],
        ["diff", STARTER, EXAMPLES / "kabul-2011/scenario.yaml"],
        ["solve", STARTER, "--for", "airspace.routes.EAST.offset", "--target", "lateral"],
        ["sensitivity", STARTER],
        ["verify", RELEASE / "own-targets/report.pdf", "--trust", RELEASE / "trial-roots.pem"],
    ],
    ids=lambda command: command[0],
)
def test_commands_print_readable_figures(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = CliRunner(charset="cp1252").invoke(build_app(), list(map(str, command)), catch_exceptions=False)
    assert (done.exit_code, bool(done.stdout)) == (0, True), done.stderr
    assert not UNREADABLE.findall(done.stdout + done.stderr)


def test_help_needs_nothing_that_a_code_page_lacks():
    app = build_app()
    for command in ([], *([each.name] for each in app.registered_commands)):
        assert CliRunner().invoke(app, [*command, "--help"]).stdout.isascii()


def test_a_real_pipe_is_in_the_code_page_and_json_is_not(tmp_path):
    scenario = write(tmp_path, SIMPLE + "title: Été, 5 × 10⁻⁹")
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONIOENCODING": "cp1252"}}
    assert "Été, 5e-9" in cli_process("run", scenario, "--no-pdf", encoding="cp1252", **options).stdout
    as_json = cli_process("run", scenario, "--no-pdf", "--json", encoding="utf-8", **options)
    assert json.loads(as_json.stdout)["title"] == "Été, 5 × 10⁻⁹"
