"""What users stored with release 0.1 opens and verifies in this one."""

import gzip
import json
from pathlib import Path

import pytest

from tests.support import cli

RELEASE = Path(__file__).parent / "0.1"
NAMES = sorted(path.parent.name for path in RELEASE.glob("*/report.pdf"))


def stored_results(name):
    return json.loads(gzip.decompress((RELEASE / name / "results.json.gz").read_bytes()))


def verify(name, *options):
    return cli("verify", RELEASE / name / "report.pdf", "--trust", RELEASE / "trial-roots.pem", *options)


def test_the_stored_files_cover_what_the_release_could_write():
    every = [stored_results(name) for name in NAMES]
    verdicts = [(name, verdict["met"]) for results in every for name, verdict in results["assessments"].items()]
    assert {met for _, met in verdicts} == {True, False, None}
    assert ("lateral", True) in verdicts
    locations = [location for results in every for location in results["locations"].values()]
    assert {"traffic", "tracks", "fits", "deviations", "accidents"} <= {
        s for at in locations for s in at.get("data", ())
    }
    assert any("uncertainty" in results for results in every)
    assert any(results["warnings"] for results in every)
    assert {(results["version"], results["method_revision"]) for results in every} == {("0.1.0", 1)}


@pytest.mark.parametrize("name", NAMES)
def test_a_report_verifies_by_itself(name):
    done = verify(name)
    assert done.exit_code == 0, done.stdout


@pytest.mark.parametrize("name", NAMES)
def test_a_report_verifies_with_its_data(name):
    done = verify(name, "--data", RELEASE / name / "inputs")
    assert done.exit_code == 0, done.stdout
    assert "taken on trust" not in done.stdout
