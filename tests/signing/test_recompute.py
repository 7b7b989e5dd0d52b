"""Edits made before signing, which leave every signature valid."""

import hashlib
import json
import shutil

import jinja2
import pikepdf
import pytest

from crmspec import version
from crmspec.report.manifest import MANIFEST
from crmspec.report.wording import bundled_wording
from crmspec.signing import corrections
from crmspec.signing.comparison import compare
from tests.signing.reports import (
    DEVIATIONS,
    attached,
    build,
    findings,
    rewritten,
    with_attachment,
    with_json,
    write_project,
)
from tests.support import EXAMPLES, SIMPLE, write


def terms(results):
    return results["locations"]["all"]["terms"]


def unsigned_failures(desk, content, *options):
    """An unsigned report gets every other check, which spares these tests three signatures each."""
    first, *others = desk.failures(content, *options).split("\n")
    assert "no signature" in first
    return "\n".join(others)


def test_withheld_data_is_named_with_the_terms_taken_on_trust(desk, signed):
    assert not any(b"INV123" in content for content in attached(signed).values())
    done = desk.verify(signed)
    assert "The results follow from the attached inputs" in findings(done, "ok")
    assert all(word in findings(done, "CAUTION") for word in ("data/deviations.csv", "wrong_level.lhd-A1.duration"))
    assert done.stdout.endswith("VERIFIED, with the limits marked CAUTION.\n")


def test_data_is_found_at_any_depth_and_leaves_nothing_on_trust(desk, signed):
    write(desk.folder, DEVIATIONS, "received/2025/Deviations.csv")
    done = desk.verify(signed, "--data", desk.folder / "received")
    assert (done.exit_code, done.stdout.splitlines()[-1]) == (0, "VERIFIED.")


def test_other_data_fails_and_no_data_is_bad_input(desk, signed):
    folder = write(desk.folder, DEVIATIONS.replace(",12,", ",11,"), "received/deviations.csv").parent
    assert "is not the data that was assessed" in desk.failures(signed, "--data", folder)
    (folder / "deviations.csv").unlink()
    assert desk.verify(signed, "--data", folder).exit_code == 2


def test_a_namesake_is_not_taken_for_changed_data(desk, unsigned):
    scenario = write_project(desk.folder / "project")
    scenario.with_name("report.pdf").write_bytes(unsigned)
    write(scenario.parent, DEVIATIONS.replace("A", "B"), "south/deviations.csv")
    changes = ["--set", "operational.reports.lhd.table='*/deviations.csv'", "--set", "previous=report.pdf"]
    content = build(scenario, desk.folder / "out", *changes)
    received = write(desk.folder, DEVIATIONS, "received/deviations.csv").parent
    (received / "report.pdf").write_bytes(content)
    assert unsigned_failures(desk, content, "--data", received) == ""
    assert "hash alone: south/deviations.csv." in findings(desk.verify(content, "--data", received), "CAUTION")


def test_data_exposes_terms_that_were_counted_from_something_else(desk, scenario):
    other = write_project(desk.folder / "project")
    write(other.parent, DEVIATIONS.replace(",12,", ",1,"), "data/deviations.csv")
    claimed = {"data/deviations.csv": {"sha256": hashlib.sha256(DEVIATIONS.encode()).hexdigest()}}
    edited = with_json(build(other, desk.folder / "out"), lambda results: results["inputs"].update(claimed))
    assert unsigned_failures(desk, edited) == ""
    assert "assessments.vertical_total.risk" in unsigned_failures(desk, edited, "--data", scenario.parent)


def test_a_value_that_is_a_list_of_names_is_compared():
    def results(*names):
        return {"locations": {"all": {"terms": {"route.waypoints": {"value": list(names), "inputs": list(names)}}}}}

    assert list(map(str, compare(results("A", "B"), results("A", "C")).differences)) == [
        "route.waypoints: the report has A, B; recomputed, A, C"
    ]


def test_data_attached_whole_needs_no_trust(desk):
    content = build(write_project(desk.folder / "project"), desk.folder / "out", "--set", "report.attach_data=true")
    shutil.rmtree(desk.folder / "project")
    assert DEVIATIONS.encode() in attached(content).values()
    assert desk.verify(desk.sign(content)).stdout.endswith("\nVERIFIED.\n")


def test_absolute_paths_and_a_previous_report_verify_once_the_files_are_gone(desk, unsigned):
    scenario = write_project(desk.folder / "project")
    scenario.with_name("earlier.pdf").write_bytes(unsigned)
    prose = write(desk.folder, "Invented.", "project/elsewhere/words.md")
    changes = ["--set", f"report.sections.scope.file={prose}", "--set", "previous=earlier.pdf"]
    content = build(scenario, desk.folder / "out", *changes)
    shutil.rmtree(desk.folder / "project")
    assert unsigned_failures(desk, content) == ""


def test_a_traffic_sample_with_uncertainty_verifies_with_and_without_its_data(desk):
    folder = EXAMPLES / "invented-traffic"
    content = build(folder / "scenario.yaml", desk.folder / "out", "--set", "uncertainty.samples=2000")
    assert unsigned_failures(desk, content) == unsigned_failures(desk, content, "--data", folder) == ""
    edited = with_json(
        content, lambda results: results["uncertainty"]["assessments"]["lateral"].update(chance_over=0.5)
    )
    assert "uncertainty.assessments.lateral.chance_over" in unsigned_failures(desk, edited)
    without = with_json(content, lambda results: results.pop("uncertainty"))
    assert "uncertainty: the report has nothing" in unsigned_failures(desk, without)


def make_met(results):
    results["assessments"]["vertical_total"].update(met=True, risk=1e-9)


def test_results_edited_before_signing(desk, unsigned):
    edited = with_json(unsigned, make_met, mend_manifest=False)
    assert "will fail this report" in desk.try_sign(edited, "author").stderr
    said = desk.failures(desk.sign(edited))
    assert "results.json was edited" in said
    assert "assessments.vertical_total.met: the report has true; recomputed, false" in said


def scaled(name, factor):
    return lambda results: terms(results)[name].update(value=terms(results)[name]["value"] * factor)


@pytest.mark.parametrize(
    ("edit", "reason"),
    [
        (scaled("vertical.technical_risk", 1 - 1e-5), "vertical.technical_risk"),
        (scaled("vertical.technical_risk", float("nan")), "damaged"),
        (scaled("operational.wrong_level.lhd-A1.duration", 0.5), "assessments.vertical_total.risk"),
        (lambda results: results["assessments"].pop("vertical_total"), "assessments.vertical_total"),
        (
            lambda results: results["assessments"]["vertical_total"].update(met=0),
            "vertical_total.met is missing or malformed",
        ),
        (lambda results: results["assessments"]["vertical_total"]["by_year"].pop("2030"), "by_year.2030"),
        (lambda results: make_met(results["cases"]["busier"]), "in the case busier"),
        (lambda results: results["cases"].clear(), "cases.busier"),
        (lambda results: results["set"].clear(), "assessments.vertical_technical.risk"),
        (lambda results: terms(results)["aircraft.length"].update(unit="m"), "aircraft.length (unit)"),
        (lambda results: terms(results)["operational.risk"].update(counted_by="deviations"), "which it never is"),
        (lambda results: terms(results)["operational.wrong_level.lhd-A1.duration"].update(value="x"), "damaged"),
        (lambda results: results.update(method_revision=0), "which does not exist"),
        (lambda results: results.pop("inputs"), "damaged"),
    ],
)
def test_results_edited_with_the_manifest_mended(desk, unsigned, edit, reason):
    assert reason in unsigned_failures(desk, with_json(unsigned, edit))


def test_another_machines_rounding_passes(desk, unsigned):
    def nudged(value):
        if isinstance(value, dict):
            return {key: entry if key == "tls" else nudged(entry) for key, entry in value.items()}
        return value * (1 + 1e-9) if isinstance(value, float) else value

    assert unsigned_failures(desk, with_json(unsigned, lambda results: results.update(nudged(results)))) == ""


def test_an_input_edited_before_signing(desk, unsigned):
    base = attached(unsigned)["common/base.yaml"].replace(b"0.5 /h", b"5 /h")
    edited = with_attachment(unsigned, "common/base.yaml", base)
    assert "base.yaml is not the file that results.json was computed from" in unsigned_failures(desk, edited)
    hashed = {"sha256": hashlib.sha256(base).hexdigest()}
    edited = with_json(edited, lambda results: results["inputs"].update({"../common/base.yaml": hashed}))
    assert "do not follow from the attached inputs" in unsigned_failures(desk, edited)


def test_an_attachment_added_before_signing(desk, unsigned):
    assert "note.txt was added" in unsigned_failures(
        desk, with_attachment(unsigned, "note.txt", b"", mend_manifest=False)
    )


def test_a_role_dropped_from_the_manifest(desk, unsigned):
    edited = with_json(unsigned, lambda manifest: manifest.update(roles=["author"]), MANIFEST)
    assert "the scenario's signatories are author, reviewer and approver" in desk.failures(desk.sign(edited, "author"))


def test_a_file_that_is_not_attached_is_never_read_from_disk(desk, unsigned, scenario, monkeypatch):
    monkeypatch.chdir(scenario.parent)
    edited = with_json(unsigned, lambda manifest: manifest["inputs"].pop("scope.md"), MANIFEST)
    assert '"scope.md" is not found' in unsigned_failures(desk, edited)


def test_a_manifest_of_a_later_format_asks_for_an_upgrade(desk, unsigned):
    done = desk.verify(with_json(unsigned, lambda manifest: manifest.update(format=99), MANIFEST))
    assert (done.exit_code, "Upgrade crmspec" in done.stderr) == (2, True)


def paint_over(pdf):
    pdf.pages[3].contents_add(pdf.make_stream(b"1 g 0 0 900 900 re f"))


def comment(pdf):
    note = pikepdf.Dictionary(Subtype=pikepdf.Name.FreeText, Rect=[100, 600, 200, 620], Contents="Met")
    pdf.pages[3].Annots = [pdf.make_indirect(note)]


@pytest.mark.parametrize(
    ("edit", "what"),
    [(paint_over, "page 4"), (comment, "comment"), (lambda pdf: pdf.pages.remove(p=3), "number of pages")],
)
def test_pages_edited_before_signing(desk, unsigned, edit, what):
    said = unsigned_failures(desk, rewritten(unsigned, edit))
    assert "The pages were edited before signing" in said
    assert what in said


def with_summary(desk, scenario, filters):
    template = '{% set page %}{% include "crmspec/chapters/summary.html" %}{% endset %}{{ page | FILTERS | safe }}'
    write(desk.folder, template.replace("FILTERS", filters), "house/chapters/summary.html")
    return build(write(desk.folder, scenario + "report: {templates: house}\n"), desk.folder / "out")


OVER = SIMPLE.replace("pz_adjacent: 1e-8", "pz_adjacent: 1e-6")


@pytest.mark.parametrize(
    ("filters", "reason"),
    [
        ('replace("✗ Not met", "✓ Met")', "should not say: Technical vertical | ✓ Met"),
        ('replace("10⁻⁷", "10⁻⁹")', "should have the row: Technical vertical | ✗ Not met"),
        ('replace("exceeds its", "meets its")', "should say: The technical vertical risk exceeds"),
    ],
)
def test_a_template_that_prints_another_verdict(desk, filters, reason):
    assert reason in desk.failures(desk.sign(with_summary(desk, OVER, filters), "author"))


@pytest.fixture
def reworded(monkeypatch):
    """Call it to play a later release, whose summary has other words."""
    return lambda: monkeypatch.setitem(bundled_wording().macros, "margin", lambda risk, tls: "some way off")


def test_a_report_of_this_release_verifies_after_a_rewording(desk, signed, reworded):
    assert "were not checked" not in findings(desk.verify(signed), "CAUTION")
    reworded()
    done = desk.verify(signed)
    assert done.exit_code == 0, done.stdout
    assert "The sentences on page 4 were not checked" in findings(done, "CAUTION")


@pytest.mark.parametrize(
    ("filters", "reason"),
    [
        ('replace("✗ Not met", "✓ Met")', "should not have the verdict ✓ Met"),
        ('replace("✗ Not met", "✗ Met")', "should not have the verdict ✗ Met"),
        ('replace("10⁻⁷", "10⁻⁹")', "should not have the risk 1.03×10⁻⁹"),
        ('replace("1.03", "1")', "should not have the risk 1×10⁻⁷"),
        ('replace("2.5", "9.5")', "should not have the TLS 9.5×10⁻⁹"),
        ('replace("<td>Technical vertical" | safe, "<td>Lateral" | safe)', "should not have the title Lateral"),
        ('replace("✗ Not met", "")', "has 1 rows of verdicts, and should have 2"),
    ],
)
def test_the_rows_are_checked_whatever_the_wording(desk, reworded, filters, reason):
    content = with_summary(desk, OVER, filters)
    reworded()
    assert reason in unsigned_failures(desk, content)


@pytest.mark.parametrize(
    ("key", "change", "agrees"),
    [("p95", 2e-4, True), ("p95", -0.02, False), ("chance_over", 0.003, True), ("chance_over", -0.005, False)],
)
def test_sampled_figures_are_held_to_what_their_method_promises(key, change, agrees):
    sampled = {"p95": 1.0, "chance_over": 0.1, "chance_error": 0.004}
    old, new = ({"uncertainty": {"assessments": {"lateral": dict(sampled)}}} for _ in range(2))
    old["uncertainty"]["assessments"]["lateral"][key] += change
    assert (not compare(old, new).differences) == agrees


def test_a_house_style_and_any_script_pass_and_no_template_is_run(desk, monkeypatch):
    places = "locations:\n  الرياض 1: {}\n  Zürich–Ωfi office: {vertical: {py_same: 0.01}, operational: {flight_time: 9 h, wrong_level: {a: {duration: 1 min}}}}\n"  # noqa: E501
    style = "<style>td { text-transform: uppercase; letter-spacing: 1pt } .summary p { font-size: 26pt }</style>"
    content = desk.sign(
        with_summary(desk, OVER + places, f'replace("</section>" | safe, "</section>{style}" | safe)'), "author"
    )
    monkeypatch.setattr(jinja2.Environment, "compile", None)
    done = desk.verify(content)
    assert done.exit_code == 0, done.stdout


class TestMethodRevisions:
    """A later release is played by raising the revision, and by the report holding what the earlier one computed."""

    @pytest.fixture
    def corrected(self, monkeypatch):
        later = version.METHOD_REVISION + 1
        monkeypatch.setattr(version, "METHOD_REVISION", later)
        monkeypatch.setitem(corrections.CORRECTIONS, later, [corrections.Correction("invented", ("operational.risk",))])

    def test_every_revision_says_what_it_corrected(self):
        assert list(corrections.CORRECTIONS) == list(range(2, version.METHOD_REVISION + 1))

    def test_unchanged_figures_verify_as_ever(self, desk, signed, corrected):
        assert desk.verify(signed).stdout.splitlines()[-1].startswith("VERIFIED")

    def test_a_corrected_figure_is_neither_tampering_nor_a_clean_pass(self, desk, unsigned, corrected):
        def earlier(results):
            scaled("operational.risk", 0.9999)(results)
            scaled("vertical.total_risk", 0.9999)(results)
            results["assessments"]["vertical_total"]["by_year"]["2030"] *= 0.9999

        done = desk.verify(desk.sign(with_json(unsigned, earlier)))
        assert done.exit_code == 0, done.stdout
        assert all(word in findings(done, "CORRECTED") for word in ("vertical.total_risk", "by_year.2030", "invented"))
        assert done.stdout.splitlines()[-1].startswith("SIGNATURES VALID, FIGURES SUPERSEDED")
        assert "VERIFIED" not in done.stdout
        assert "edited" not in done.stdout

    @pytest.mark.parametrize("name", ["vertical.technical_risk", "aircraft.length"])
    def test_a_correction_excuses_nothing_that_it_does_not_reach(self, desk, unsigned, corrected, name):
        assert "edited before signing" in unsigned_failures(desk, with_json(unsigned, scaled(name, 0.9)))

    def test_a_verdict_that_a_correction_overturns_fails(self, desk, unsigned, corrected):
        assert "The correction changes a verdict" in unsigned_failures(desk, with_json(unsigned, make_met))

    def test_a_later_revision_excuses_nothing(self, desk, unsigned):
        def later(results):
            scaled("operational.risk", 0.9)(results)
            results["method_revision"] += 1

        assert "Upgrade crmspec" in unsigned_failures(desk, with_json(unsigned, later))


def test_the_attached_results_are_those_that_run_wrote(tmp_path, scenario, unsigned):
    again = build(scenario, tmp_path, "--set", "vertical.py_same=0.2")
    assert again == unsigned
    assert attached(again)["results.json"] == (tmp_path / "results.json").read_bytes()
    digest = hashlib.sha256(DEVIATIONS.encode()).hexdigest()
    assert json.loads(attached(again)["results.json"])["inputs"]["data/deviations.csv"] == {"sha256": digest}
