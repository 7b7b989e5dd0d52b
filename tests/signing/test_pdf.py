import base64
import datetime
import io
import os
import subprocess
import sys

import pikepdf
import pikepdf.pdfa
import pytest
from PIL import Image

from crmspec.report.pdf import Attachment, html_to_pdf

DATE = datetime.date(2026, 3, 1)
ATTACHMENTS = [Attachment("results.json", b"{}", "Results"), Attachment("données/é.csv", b"a,b\r\n", "A table")]


def data_uri(media_type, content):
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def png():
    stream = io.BytesIO()
    Image.new("RGB", (8, 8), "red").save(stream, "png")
    return stream.getvalue()


CHART = b"<svg xmlns='http://www.w3.org/2000/svg' width='99' height='20'><text y='9' font-family='DejaVu Sans'>FL</text></svg>"  # noqa: E501
HTML = f"""<html lang="en"><title>Invented</title>
<style>@page {{ size: 200mm 100mm; margin: 10mm }} body {{ margin: 0 }} div {{ width: 75mm; height: 22mm }}</style>
<p>2.93 × 10⁻⁹ ≤ <b>bold <i>both</i></b> <i>oblique</i> <code>mono</code> <a href="#signature-0">link</a></p>
<img src="{data_uri("image/svg+xml", CHART)}"><img src="{data_uri("image/png", png())}">
<div id="signature-0" style="break-before: page"></div><div id="signature-1"></div>"""


@pytest.fixture(scope="module")
def pdf():
    return html_to_pdf(HTML, ATTACHMENTS, DATE)


def test_another_process_folder_zone_and_set_of_system_fonts_give_the_same_bytes(pdf, tmp_path):
    (tmp_path / "fonts.conf").write_text("<fontconfig/>")
    script = (
        "import datetime, sys; from crmspec.report.pdf import *;"
        f"sys.stdout.buffer.write(html_to_pdf({HTML!a}, {ATTACHMENTS!a}, {DATE!r}).content)"
    )
    changed = {"FONTCONFIG_FILE": str(tmp_path / "fonts.conf"), "TZ": "Pacific/Kiritimati", "PYTHONHASHSEED": "7"}
    other = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=os.environ | changed, capture_output=True)
    assert (other.stdout, other.stderr, pdf.warnings) == (pdf.content, b"", ())


def test_pikepdf_finds_nothing_against_pdfa_3b(pdf, tmp_path):
    (tmp_path / "a.pdf").write_bytes(pdf.content)
    findings = pikepdf.pdfa.validate_written(tmp_path / "a.pdf", "3b").findings
    assert [finding for finding in findings if finding.kind != "unsupported"] == []
    with pikepdf.open(tmp_path / "a.pdf") as document:
        assert document.open_metadata().pdfa_status == "3B"


def test_attachments_are_associated_files_with_the_documents_date(pdf):
    with pikepdf.open(io.BytesIO(pdf.content)) as document:
        files = {str(each.UF): each for each in document.Root.AF}
        assert len(document.Root.AF) == len(document.attachments) == 2
        for attachment in ATTACHMENTS:
            stream = files[attachment.name].EF.F
            assert stream.read_bytes() == attachment.content
            assert str(stream.Params.ModDate) == "D:20260301000000Z"
        assert files["results.json"].AFRelationship == "/Data"


def test_signature_fields_lie_over_their_boxes(pdf):
    with pikepdf.open(io.BytesIO(pdf.content)) as document:
        boxes = {str(each.T): [float(x) * 25.4 / 72 for x in each.Rect] for each in document.pages[1].Annots}
    assert boxes == {
        "signature-0": pytest.approx([10, 68, 85, 90], abs=0.01),
        "signature-1": pytest.approx([10, 46, 85, 68], abs=0.01),
    }


def test_local_files_are_not_fetched(tmp_path):
    (tmp_path / "private.png").write_bytes(png())
    uri = (tmp_path / "private.png").as_uri()
    made = html_to_pdf(
        f'<link rel="attachment" href="{uri}"><img src="{uri}"><a rel="attachment" href="{uri}">a</a>', [], None
    )
    with pikepdf.open(io.BytesIO(made.content)) as document:
        kinds = {str(each.get("/Subtype")) for each in document.objects if isinstance(each, pikepdf.Stream)}
    assert kinds.isdisjoint({"/Image", "/image/png"})
    assert "private.png" in made.warnings[0]


def test_a_character_that_no_font_has_is_named():
    assert "U+10FFFD" in html_to_pdf("<p>a \U0010fffd</p>", [], None).warnings[0]


def test_without_pango_the_message_says_what_to_install():
    script = """
import sys, cffi
from crmspec.report.pdf import PdfUnavailable, html_to_pdf
def missing(*_): raise OSError("cannot load library")
cffi.FFI.dlopen = missing
try: html_to_pdf("", [], None)
except PdfUnavailable as error: sys.exit(str(error))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == ""
    assert all(word in done.stderr for word in ("apt install", "brew install", "Windows", "--no-pdf"))
