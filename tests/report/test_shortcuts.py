"""What makes a report quicker must not change it."""

import base64
import contextlib
import os
import subprocess
from xml.etree import ElementTree

import pytest
import ziamath
from PIL import Image, ImageChops

import crmspec
from crmspec.report import equations, pdf, second_process
from crmspec.report.attachments import attachments_for
from crmspec.report.document import for_print, report_html
from crmspec.report.images import svg_uri
from crmspec.report.second_process import meanwhile
from tests.support import EXAMPLES, SIMPLE, assess, write

WORDS = "Risk at the worst location, 1.25 × 10⁻⁹ per flight hour"
STYLES = ("", "font-weight: bold", "font-size: 7pt", "letter-spacing: 2px", "white-space: nowrap", "direction: rtl")
PAGE = (
    "<style>@page { size: A5 } td { border-bottom: 2px solid red } p::first-line { font-size: 20px }</style>"
    + "".join(
        f'<div style="{style}"><p>{WORDS} {WORDS}</p><table style="width: {width}%"><tr><td>{WORDS}'
        '<td>Risk<td><u>Risk</u><td style="overflow-wrap: anywhere">location</table></div>'
        for style in STYLES
        for width in (30, 100)
    )
)
# A quadratic and a cubic curve, and a path that is not simple.
CURVES = svg_uri(
    '<svg xmlns="http://www.w3.org/2000/svg" width="400" height="200"><path d="M 0 0 Q 400 0 200 150.5 L -0 90 Z'
    ' M 210 190 C 250 20 390 20 390 190 z"/><path d="m0 160h90v30z"/></svg>'
)


def test_the_pages_are_the_same_without_the_shortcuts(tmp_path, monkeypatch):
    def printed(name):
        (path := tmp_path / f"{name}.pdf").write_bytes(pdf.html_to_pdf(f'<img src="{CURVES}">{PAGE}', [], None).content)
        subprocess.run(["pdftoppm", "-singlefile", "-r", "96", path, tmp_path / name], check=True)
        words = subprocess.run(["pdftotext", "-bbox", path, "-"], check=True, capture_output=True).stdout
        # The green of a pixel that is mostly covered by a rule or a letter.
        return words, Image.open(tmp_path / f"{name}.ppm").getchannel("G").point(lambda level: 255 * (level < 128))

    quick_words, quick = printed("quick")
    monkeypatch.setattr(pdf, "shortcuts", contextlib.nullcontext)
    plain_words, plain = printed("plain")
    assert quick_words == plain_words
    assert ImageChops.difference(quick, plain).histogram()[255] < 0.03 * plain.histogram()[0]


def test_equations_are_the_same_without_the_shortcut(monkeypatch):
    terms = assess(EXAMPLES / "eur-sam-2016" / "scenario.yaml", "uncertainty=null")["locations"]["SAL2"]["terms"]
    every = sorted({term["equation"] for term in terms.values() if term.get("equation")})
    quick = list(map(equations.typeset, every))
    monkeypatch.setattr(equations, "replaced", lambda *_: contextlib.nullcontext())
    assert len(every) > 20
    assert quick == list(map(equations.typeset, every))


def test_joining_letters_loses_no_letter_and_no_fraction_bar():
    def drawn(svg):
        elements = list(ElementTree.fromstring(svg))
        outlines = " ".join(each.get("d", "") for each in elements).split()
        return outlines, [each.attrib for each in elements if "d" not in each.attrib]

    latex = r"K=1+\frac{a}{b}\frac{c}{d}+\sqrt{e}f"
    joined = base64.b64decode(equations.typeset(latex).partition(",")[2]).decode()
    plain = ziamath.Latex(latex, size=14).svg()
    assert drawn(joined) == drawn(plain)
    assert joined.count("<path") < plain.count("<path")


def test_the_files_are_the_same_with_charts_drawn_at_once_later_or_in_a_second_process(tmp_path, monkeypatch):
    results = assess(write(tmp_path, SIMPLE))

    def files(folder):
        crmspec.render(results, folder)
        return {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()}

    together = files(tmp_path / "together")
    monkeypatch.setattr(second_process, "_can_fork", lambda: False)
    assert files(tmp_path / "in turn") == together
    html = report_html(results)
    assert together["report.html"].decode() == html
    assert together["report.pdf"] == pdf.html_to_pdf(for_print(html), attachments_for(results), None).content


def test_what_the_second_process_does_not_deliver_is_done_in_the_first():
    first = os.getpid()

    def dies_elsewhere():
        return "done" if os.getpid() == first else os._exit(1)

    with meanwhile([lambda: b"x" * 10**6, dies_elsewhere, os.getpid, lambda: 1 / 0]) as results:
        assert [next(results) for _ in range(3)] == [b"x" * 10**6, "done", first]
        with pytest.raises(ZeroDivisionError):
            next(results)


def test_a_result_that_cannot_be_sent_is_not_mixed_up_with_the_next():
    with meanwhile([lambda: lambda: 1, lambda: 2]) as results:
        assert next(results)() == 1
        assert next(results) == 2
