"""The invented longitudinal example, from its report to `verify`."""

from tests.signing.reports import with_json
from tests.signing.test_recompute import unsigned_failures
from tests.support import EXAMPLES, cli, pdf_text


def test_the_example_is_reported_and_verifies_with_and_without_its_data(desk):
    folder = EXAMPLES / "invented-longitudinal"
    assert (
        cli("run", folder / "scenario.yaml", "--out", desk.folder / "out", "--set=uncertainty.samples=512").exit_code
        == 0
    )
    content = (desk.folder / "out/report.pdf").read_bytes()
    text = " ".join(pdf_text(desk.folder / "out/report.pdf").split())
    for words in ("derived and checked by simulation", "Shares are per flight", "The pairs below the minimum"):
        assert words in text
    assert "SKY" not in text
    assert unsigned_failures(desk, content) == unsigned_failures(desk, content, "--data", folder) == ""
    edited = with_json(content, lambda results: results["assessments"]["longitudinal"].update(risk=1e-12))
    assert "assessments.longitudinal.risk" in unsigned_failures(desk, edited)
