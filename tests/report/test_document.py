"""The report as a reader gets it."""

import re
import shutil
import subprocess

import pikepdf
import pytest
from PIL import Image

import crmspec
from crmspec.report.document import for_print, report_html
from tests.support import EXAMPLES, SIMPLE, assess, cli_process, pdf_text, refusal, write

HOSTILE = '</title><script>alert(1)</script> {{ 7*7 }} $x^$ <img src="file:///etc/passwd">'
OWN = f"""\
title: '{HOSTILE}'
document: {{reference: REF-7, revision: B, date: 2026-03-31,
  organisation: An agency, signatories: {{author: The analyst}}}}
growth: {{base_year: 2020, rate: 5 %}}
locations: {{'<b>$a^$</b>': {{}}, _under: {{}}}}
report:
  paper: letter
  logo: logo.png
  colours: {{primary: "#123456"}}
  sections:
    method: {{file: words/method.md, after: projections}}
    purpose: {{title: Purpose, text: "Some *words* <script>alert(2)</script> [a link](javascript:alert(3))"}}
  hazards:
    H1: {{description: An invented hazard, mitigations: [One, Two]}}
"""


@pytest.fixture(scope="module")
def customised(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    write(
        folder,
        "# Our method\n\n## Steps\n\n![A sketch](<a sketch.png>)\n\n| a | b |\n|---|---|\n| 1 | 2 |\n",
        "words/method.md",
    )
    for name in ("logo.png", "words/a sketch.png"):
        Image.new("RGB", (40, 20), "teal").save(folder / name)
    assert cli_process("run", write(folder, SIMPLE + OWN), cwd=folder).returncode == 0
    return folder


def test_two_runs_give_the_same_bytes(customised, tmp_path):
    copy = shutil.copytree(customised, tmp_path / "elsewhere", ignore=shutil.ignore_patterns("out"))
    for path in crmspec.render(assess(copy / "scenario.yaml"), tmp_path / "again"):
        assert path.read_bytes() == (customised / "out" / path.name).read_bytes()
    first, again = (
        {p.name: p.read_bytes() for p in out.glob("figures/*")} for out in (customised / "out", tmp_path / "again")
    )
    assert first == again and "risks-against-their-tls.png" in first


def test_users_text_stays_text_and_the_page_is_self_contained(customised):
    html = (customised / "out" / "report.html").read_text(encoding="utf-8")
    assert "<script>alert" not in html
    assert "<script" not in for_print(html)
    assert "<em>words</em>" in html
    assert {address[:5] for address in re.findall(r'(?:src|href)="([^#"][^"]*)"', html)} == {"data:"}
    assert "".join(HOSTILE.split()) in "".join(pdf_text(customised / "out" / "report.pdf").split())


def test_document_control_paper_and_own_sections(customised):
    text = " ".join(pdf_text(customised / "out" / "report.pdf").split())
    for expected in ("REF-7 · Revision B · 2026-03-31", "An agency", "The analyst", "An invented hazard", "A sketch"):
        assert expected in text
    with pikepdf.open(customised / "out" / "report.pdf") as pdf, pdf.open_outline() as outline:
        assert [float(side) for side in pdf.pages[0].mediabox[2:]] == [612, 792]
        titles = [item.title.split(" ", 1)[-1] for item in outline.root]
    assert (
        titles.index("Summary") + 1
        == titles.index("Purpose")
        < titles.index("Projections")
        < titles.index("Our method")
    )
    assert "words/a sketch.png" in (customised / "out" / "results.json").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def eur_sam(tmp_path_factory):
    folder = tmp_path_factory.mktemp("eur-sam")
    crmspec.render(assess(EXAMPLES / "eur-sam-2016" / "scenario.yaml"), folder)
    return folder / "report.pdf"


def test_eur_sam_is_short_with_a_one_page_summary_and_true_contents(eur_sam):
    pages = pdf_text(eur_sam).split("\f")[:-1]
    assert len(pages) < 40
    contents = re.findall(r"^ *([0-9]+|[A-Z]) +(\w.*?) ?\.{3,} ?(\d+)$", pages[2], re.MULTILINE)
    assert [int(page) for _, _, page in contents[:2]] == [4, 5]
    assert len(contents) > 12
    for number, title, page in contents:
        assert f"{number} {title}" in " ".join(pages[int(page) - 1].split())
    summary = " ".join(pages[3].split())
    assert all(words in summary for words in ("2.93 × 10⁻⁹", "✗ Not met", "time spent at a wrong level"))
    assert "of exceeding its TLS in 2026" in summary


def test_tables_and_figures_are_numbered_in_order_and_fonts_are_embedded(eur_sam):
    for kind in ("Table", "Figure"):
        numbers = [int(number) for number in re.findall(rf"^ *{kind} (\d+)\. ", pdf_text(eur_sam), re.MULTILINE)]
        assert numbers == list(range(1, max(numbers) + 1))
    fonts = subprocess.check_output(["pdffonts", eur_sam], text=True).splitlines()[2:]
    assert {(line.split()[-5], "DejaVu" in line) for line in fonts} == {("yes", True)}


def html_with(tmp_path, name, template):
    write(tmp_path, template, f"house/{name}")
    return report_html(assess(write(tmp_path, SIMPLE + "report: {templates: house}\n")))


def test_a_template_can_be_overridden_and_build_on_ours(tmp_path):
    html = html_with(tmp_path, "cover.html", '<p>Our own {{ document.title }}</p>{% include "crmspec/cover.html" %}')
    assert "<p>Our own Collision risk assessment</p>" in html
    assert "Safety case" in html


@pytest.mark.parametrize(
    ("name", "template", "message"),
    [
        ("cover.html", "\n{{ document.titel }}", "house/cover.html:2  the template fails: UndefinedError"),
        ("cover.html", "{% if %}", "house/cover.html:1  the template fails: TemplateSyntaxError"),
        ("cover.html", "{{ document.__class__.__mro__ }}", "SecurityError"),
        ("cover.html", "{{ against.__globals__ }}", "SecurityError"),
        ("cover.html", '{% include "../pyproject.toml" %}', "TemplateNotFound"),
        ("cover.html", "{{ 'a' * 10**9 }}", "the template fails"),
        ("covr.html", "", 'overrides no template. Did you mean "cover.html"?'),
    ],
)
def test_a_faulty_template_is_bad_input(tmp_path, name, template, message):
    with pytest.raises(crmspec.InputError, match=re.escape(message)):
        html_with(tmp_path, name, template)


@pytest.mark.parametrize(
    ("address", "message"),
    [("https://example.org/a.png", "is not local"), ("/etc/passwd", "is not local"), ("gone.png", "is not found")],
)
def test_an_image_must_be_local_and_there(tmp_path, address, message):
    assert message in refusal(write(tmp_path, SIMPLE + f"report: {{sections: {{a: {{text: '![x]({address})'}}}}}}\n"))


def test_a_report_whose_derived_target_is_unknown_or_differs_by_location(tmp_path):
    bases = ", ".join(str(EXAMPLES / name / "scenario.yaml") for name in ("ecac-tls-2015", "eur-sam-2016"))
    path = write(
        tmp_path,
        f"extends: [{bases}]\ncompare: null\ntls: {{vertical_total: {{category: mid_air, phase: en_route}}}}\n",
    )
    assert "tls_derivation.horizon_year" in report_html(assess(path, "tls_derivation.horizon_year=null"))
    assert "Total vertical risk by year" in report_html(assess(path, "locations.SAL1.tls.vertical_total=2e-8"))
