"""What the tests share: writing a scenario, assessing it, and running the command line."""

import subprocess
import sys
from pathlib import Path
from textwrap import dedent

import pytest
from typer.testing import CliRunner

import crmspec
from crmspec.cli.app import build_app

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "scenarios"

# An invented airspace with round numbers, for tests to extend or change.
SIMPLE = """\
format: 1
aircraft: {length: 200 ft, wingspan: 160 ft, height: 50 ft, speed: 480 kt}
height_keeping: {pz_adjacent: 1e-8, pz_same: 0.5}
vertical:
  py_same: 0.1
  relative_speed: {along: 20 kt, across: 16 kt, vertical: 1.5 kt}
  opposite: {frequency: 0.5 /h}
"""


def close(expected, rel=1e-9):
    """pytest's default absolute tolerance would take any small risk for any other."""
    return pytest.approx(expected, rel=rel, abs=0)


def write(folder, text, name="scenario.yaml"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(dedent(text), encoding="utf-8")
    return path


def assess(path, *changes):
    return crmspec.assess(crmspec.load(path, changes=changes))


def values(results, location="all", case=None):
    data = results["cases"][case] if case else results.data
    return {name: term["value"] for name, term in data["locations"][location]["terms"].items()}


def refusal(path, *changes):
    """The messages with which a scenario is refused."""
    with pytest.raises(crmspec.InputError) as caught:
        assess(path, *changes)
    return str(caught.value)


def cli(*arguments, **options):
    """Run a command in this process. The result has exit_code, stdout and stderr."""
    return CliRunner().invoke(build_app(), [str(argument) for argument in arguments], catch_exceptions=False, **options)


def cli_process(*arguments, **options):
    command = [sys.executable, "-m", "crmspec", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)


def pdf_text(path):
    return subprocess.run(["pdftotext", "-layout", path, "-"], capture_output=True, text=True, check=True).stdout
