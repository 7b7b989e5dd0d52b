"""The folder `figures/`, the words of charts, and scripts that run from right to left."""

import io
import json
import re

import numpy as np
import pytest
from PIL import Image
from pypdf import PdfReader

from crmspec.errors import InputError
from crmspec.report import charts, outputs, pdf
from crmspec.report.figure_files import Figures
from crmspec.report.theme import Theme
from crmspec.scenario.scenario import load_scenario
from tests.support import ROOT, assess, write

RISK = "format: 1\ntitle: T\nlateral: {risk: 1e-9}\n"
CAIRO = "القاهرة"


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs with a report that is only a chart of each name."""

    def run(*names, risk="1e-9", more=""):
        def report_files(results, written, sign):
            figures = Figures()
            for name in names:
                figures.add(name, (1, 1), lambda: f"svg {risk}".encode(), lambda: f"png {risk}".encode())
            return {}, figures.take_files()

        monkeypatch.setattr(outputs, "_report_files", report_files)
        results = assess(write(tmp_path, RISK.replace("1e-9", risk) + more))
        written = outputs.write_outputs(results, tmp_path / "out", report=bool(names))
        return {path.name: path.read_text() for path in (tmp_path / "out/figures").glob("[!.]*")}, written.notes

    return run


def test_names_are_safe_and_never_clash(run):
    files, _ = run("Risk at ../A:B", "risk at a b", CAIRO)
    assert set(files) == {
        f"{stem}.{kind}" for stem in ("risk-at-a-b", "risk-at-a-b-2", CAIRO) for kind in ("png", "svg")
    }


def test_stale_charts_go_and_users_files_stay(run, tmp_path):
    run("kept", "stale", "edited", "edited and stale")
    for name in ("edited.svg", "edited-and-stale.svg", "new.png", "notes.txt"):
        (tmp_path / "out/figures" / name).write_text("mine")
    files, notes = run("kept", "edited", "new", risk="2e-9")
    mine = {"edited.yours-1.svg", "edited-and-stale.svg", "new.yours-1.png", "notes.txt"}
    ours = {f"{stem}.{kind}": f"{kind} 2e-9" for stem in ("kept", "edited", "new") for kind in ("png", "svg")}
    assert files == ours | dict.fromkeys(mine, "mine")
    assert [note.split()[0] for note in notes] == ["Your", "Your", "Charts", "The"]
    # Without a report, the charts stay only as long as the results do.
    assert run(risk="2e-9") == (files, [])
    assert set(run(risk="3e-9")[0]) == mine


@pytest.mark.parametrize("record", ["", "[1]", "null", json.dumps({"../results.json": "0"})])
def test_with_a_damaged_record_nothing_is_lost(run, tmp_path, record):
    run("old")
    (tmp_path / "out/figures/.crmspec.json").write_text(record)
    assert set(run("new")[0]) == {"old.png", "old.svg", "new.png", "new.svg"}


def theme_with(folder, words=None):
    if words is not None:
        (folder / "house").mkdir()
        write(folder / "house", words, "charts.html")
    return Theme.of(load_scenario(write(folder, RISK + "report: {templates: house}\n" * (words is not None))))


def files_of(theme, text):
    charts.draw(theme, lambda axes: (axes.text(0.1, 0.4, text, size=30), axes.set_axis_off()), 1, 3, name="x")
    return theme.figures.take_files()


def test_the_same_chart_has_the_same_bytes_and_prints_at_its_size(tmp_path):
    files = files_of(theme_with(tmp_path), "FL350")
    assert files == files_of(theme_with(tmp_path), "FL350")
    image = Image.open(io.BytesIO(files["x.png"]))
    assert image.width / image.info["dpi"][0] == pytest.approx(3, rel=1e-3)


def test_an_organisation_translates_some_words_and_keeps_the_rest(tmp_path):
    words = theme_with(
        tmp_path,
        '{% set risk = "Risque & d\'autres" %}{% macro default_group(name) %}{{ name }} (défaut){% endmacro %}',
    ).words
    assert (words("risk"), words("tls")) == ("Risque & d'autres", "TLS")
    assert words("default_group", "<A&B>") == "<A&B> (défaut)"


@pytest.mark.parametrize(
    ("template", "message"), [('{% set risk_axes = "R" %}', "risk_axis"), ("{% set risk = %}", "template fails")]
)
def test_a_fault_in_the_words_names_the_file(tmp_path, template, message):
    with pytest.raises(InputError, match=rf"(?s)charts\.html.*{message}"):
        theme_with(tmp_path, template).words("risk")


def test_every_word_that_a_chart_asks_for_is_in_the_template():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "crmspec/report").rglob("*.py"))
    given = re.findall(r"{% (?:set|macro) (\w+)", (ROOT / "templates/charts.html").read_text("utf-8"))
    assert set(re.findall(r'theme\.words\(\s*"(\w+)"', source)) <= set(given)
    assert len(given) == len(set(given))


def test_arabic_is_joined_and_runs_from_the_right_in_the_png(tmp_path):
    """The word starts with alef, a bare upright stroke, and its seven letters join into four pieces."""
    ink = np.asarray(Image.open(io.BytesIO(files_of(theme_with(tmp_path), CAIRO)["x.png"])).convert("L")) < 128
    edges = np.flatnonzero(np.diff(ink.any(axis=0))).reshape(-1, 2)
    widths = edges[:, 1] - edges[:, 0]
    assert len(widths) == 4 and widths.argmin() == 3


def test_arabic_in_a_chart_has_the_same_glyphs_as_in_the_pdfs_text(tmp_path):
    uri = charts.draw(theme_with(tmp_path), lambda axes: (axes.text(0, 0, CAIRO), axes.set_axis_off()), 1, 3)
    document = pdf.html_to_pdf(f'<p style="break-after: page">{CAIRO}</p><img src="{uri}">', [], None)
    in_text, in_chart = (
        page.extract_text().strip(" \n\u200b\u202b\u202c") for page in PdfReader(io.BytesIO(document.content)).pages
    )
    assert len(in_text) >= 7 and in_chart == in_text
    assert not document.warnings
