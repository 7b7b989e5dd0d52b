"""What users stored with release 0.1 opens and verifies in this one."""

import pytest

from crmspec import formatting
from crmspec.analysis.uncertainty import quantiles
from crmspec.report.wording import bundled_wording
from tests.stored.release import NAMES, RELEASE, stored_results
from tests.support import cli


def verify(name, *options):
    return cli("verify", RELEASE / name / "report.pdf", "--trust", RELEASE / "trial-roots.pem", *options)


def assert_outcome(done, *, overturned):
    """Where a correction turns "met" into "not met", that alone fails the report."""
    failures = [line.removeprefix("FAILED").strip() for line in done.stdout.splitlines() if line.startswith("FAILED")]
    reason = "The correction changes a verdict, so the report no longer holds. Have it issued again."
    assert (done.exit_code, failures) == ((1, [reason]) if overturned else (0, [])), done.stdout
    assert ('Total vertical risk was "met", and is "not met"' in done.stdout) == overturned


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
def test_a_report_verifies_by_itself_after_the_summary_is_reworded_and_the_quantiles_change(name, monkeypatch):
    gamma = quantiles.gamma
    monkeypatch.setattr(quantiles, "gamma", lambda *arguments: gamma(*arguments) * (1 + 2e-4))
    macros = bundled_wording().macros
    monkeypatch.setitem(macros, "margin", lambda *both: formatting.margin(*both).replace("under", "below"))
    monkeypatch.setitem(macros, "conclusion", lambda **values: "Other words.")
    monkeypatch.setitem(macros, "basis", lambda found: "Other words.")
    monkeypatch.setitem(macros, "verdict", lambda status: "Achieved" if status == "met" else status.capitalize())
    done = verify(name)
    assert_outcome(done, overturned=name == "one-passing")
    assert "were not checked, because this release of crmspec words them differently" in done.stdout
    assert "words of the table" not in done.stdout


@pytest.mark.parametrize("name", NAMES)
def test_a_report_verifies_with_its_data(name):
    done = verify(name, "--data", RELEASE / name / "inputs")
    assert_outcome(done, overturned=name in ("one-passing", "partial-deviations"))
    assert "taken on trust" not in done.stdout
