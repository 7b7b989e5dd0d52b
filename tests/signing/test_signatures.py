import io
import random
import re
import socket

import pytest
from cryptography.hazmat.primitives.serialization import Encoding
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import signers

from crmspec.report.reader import ReportPdf
from crmspec.signing.key_files import load_identity
from crmspec.signing.sign import sign
from tests.signing.authority import PASSWORD, Holder, authority
from tests.signing.reports import findings, updated


def test_verify_says_who_signed_and_opens_no_connection(desk, signed, monkeypatch):
    asked = []
    monkeypatch.setattr(socket.socket, "connect", lambda *arguments: asked.append(arguments))
    monkeypatch.setattr(socket, "getaddrinfo", lambda *arguments, **_: asked.append(arguments))
    done = desk.verify(signed)
    assert (done.exit_code, done.stderr, asked) == (0, "", [])
    said = findings(done, "ok")
    assert "author: signed by Invented Analyst, Invented Agency" in said
    assert "approver: signed by Invented Director" in said
    assert "Every role has signed" in said
    assert "Nothing has changed" in said


def test_no_signature(desk, unsigned):
    assert "no signature" in desk.failures(unsigned)


def test_an_untrusted_root_even_of_the_same_name(desk, signed):
    for name in ("Another Root", "Invented Root"):
        other = authority(name).write_pem(desk.folder / "other.pem")
        assert desk.failures(signed, root=other).count("the certificate is untrusted") == 3


def test_one_untrusted_signer_among_trusted_ones(desk, stages):
    other = authority("Another Root")
    content = desk.sign(stages["reviewer"], "approver", key=Holder("Invented", other).write_p12(desk.folder / "k.p12"))
    assert "approver: signed by Invented, Invented Agency, but the certificate is untrusted" in desk.failures(content)
    assert desk.verify(content, "--trust", other.write_pem(desk.folder / "other.pem")).exit_code == 0


def test_a_signer_cannot_vouch_for_another(desk, stages, root):
    key = Holder("Invented", Holder("No Authority", root)).write_p12(desk.folder / "k.p12")
    assert "untrusted" in desk.failures(desk.sign(stages["reviewer"], "approver", key=key))


@pytest.mark.parametrize("form", ["der", "utf-16", "in a bundle, with text and CRLF"])
def test_the_root_however_it_was_saved(desk, signed, root, form):
    text, other = (each.certificate.public_bytes(Encoding.PEM).decode() for each in (root, authority("Another")))
    saved = {"der": root.certificate.public_bytes(Encoding.DER), "utf-16": text.encode("utf-16")}
    (desk.folder / "root").write_bytes(saved.get(form, f"\ufeffRoots\n{other}\n{text}".replace("\n", "\r\n").encode()))
    assert desk.verify(signed, root=desk.folder / "root").exit_code == 0


def test_a_root_that_is_no_certificate_is_bad_input(desk, signed, keys):
    done = desk.verify(signed, root=keys / "author.p12")
    assert (done.exit_code, "holds no certificate" in done.stderr) == (2, True)


def test_a_flipped_byte_anywhere(desk, signed):
    chance = random.Random(3)
    start, end = map(int, re.findall(rb"/ByteRange \[ ?0 (\d+) (\d+)", signed)[-1])
    # The last signature's own gap is covered by no signature: its length, version, digest, key and padding.
    in_gap = [start, start + 6, start + 52, start + 70, start + 400, end - 2]
    for position in [0, 5, len(signed) - 1, len(signed) - 3, *in_gap, *chance.sample(range(len(signed)), 20)]:
        flipped = bytearray(signed)
        flipped[position] ^= 1
        assert re.search("broken|damaged|untrusted|missing", desk.failures(bytes(flipped))), position


def change_page(writer):
    writer.add_stream_to_page(3, writer.add_object(generic.StreamObject(stream_data=b"1 g 0 0 900 900 re f")))


def change_title(writer):
    writer.trailer["/Info"][generic.pdf_name("/Title")] = generic.TextStringObject("Another")
    writer.update_container(writer.trailer["/Info"])


def change_xmp_title(writer):
    writer.document_meta.title = "Another"
    writer.update_root()


def change_attachment(writer):
    names = writer.root["/Names"]["/EmbeddedFiles"]["/Names"]
    entry = names[names.index("results.json") + 1]
    entry["/EF"]["/F"] = entry["/EF"]["/UF"] = writer.add_object(generic.StreamObject(stream_data=b"{}"))
    writer.update_container(entry)


def change_page_size(writer):
    page = writer.find_page_for_modification(3)[0].get_object()
    page["/CropBox"] = generic.ArrayObject(map(generic.NumberObject, (0, 0, 200, 200)))
    writer.update_container(page)


def open_elsewhere(writer):
    writer.root["/PageMode"] = generic.pdf_name("/FullScreen")
    writer.update_root()


def change_field(number, key, value):
    def edit(writer):
        field = writer.root["/AcroForm"]["/Fields"][number]
        field[key] = value(writer)
        writer.update_container(field)

    return edit


def change_font(writer):
    font = next(iter(writer.root["/Pages"]["/Kids"][3]["/Resources"]["/Font"].values())).get_object()
    reference = font.raw_get("/ToUnicode")
    writer.objects[0, reference.idnum] = generic.StreamObject(stream_data=b"")


UNSEEN_EDITS = [
    change_page_size,
    open_elsewhere,
    change_font,
    change_field(0, "/AP", lambda writer: generic.DictionaryObject()),
    change_field(2, "/Rect", lambda writer: generic.ArrayObject(map(generic.NumberObject, (0, 0, 500, 800)))),
]
EDITS = [
    (change_page, "page 4"),
    (change_title, "the title"),
    (change_xmp_title, "the title"),
    (change_attachment, "the attachment results.json"),
]


@pytest.mark.parametrize(("edit", "what"), EDITS)
def test_an_incremental_update_after_the_last_signature(desk, signed, edit, what):
    said = desk.failures(updated(signed, edit))
    assert what in said
    assert "no signature covers" in said


@pytest.mark.parametrize(
    ("edit", "what"), [*EDITS, *((edit, "more than a further signature") for edit in UNSEEN_EDITS)]
)
def test_an_incremental_update_that_a_later_signature_covers(desk, stages, keys, edit, what):
    edited = ReportPdf(updated(stages["reviewer"], edit), "report.pdf")
    assert what in desk.failures(sign(edited, load_identity(keys / "approver.p12", [], lambda: PASSWORD), "approver"))


@pytest.mark.parametrize("key", ["/Metadata", "/Info"])
def test_a_font_cannot_be_replaced_by_first_calling_it_metadata(desk, stages, keys, key):
    original = IncrementalPdfFileWriter(io.BytesIO(stages["reviewer"]))
    page = original.root["/Pages"]["/Kids"][3]
    font = next(iter(page["/Resources"]["/Font"].values())).idnum
    proper = (original.trailer if key == "/Info" else original.root).raw_get(key).idnum

    def point_at(number, writer):
        writer._update_meta = lambda: None
        reference = generic.IndirectObject(number, 0, writer)
        if key == "/Info":
            writer._info = writer.trailer[key] = reference
        else:
            writer.root[key] = reference
        writer.update_root()

    def replace_and_point_back(writer):
        point_at(proper, writer)
        writer.objects[0, font] = generic.DictionaryObject(generic.Reference(font, 0, writer).get_object())
        writer.objects[0, font]["/Encoding"] = generic.pdf_name("/Identity-V")

    edited = updated(updated(stages["reviewer"], lambda writer: point_at(font, writer)), replace_and_point_back)
    content = signed_by_another_program(edited, keys / "approver.p12", "signature-2")
    assert "more than a further signature" in desk.failures(content)


@pytest.mark.parametrize("extra", [b"\n", b"% a comment\n", bytes(5000)], ids=["newline", "comment", "zeros"])
def test_trailing_bytes(desk, signed, extra):
    assert re.search("trailing bytes|damaged", desk.failures(signed + extra))


def test_a_missing_signatory(desk, stages):
    assert "Not signed by: reviewer." in desk.failures(desk.sign(stages["author"], "approver"))


def test_a_cut_off_signatory(desk, signed, stages):
    assert "Not signed by: approver." in desk.failures(signed[: len(stages["reviewer"])])
    assert "Not signed by: reviewer, approver." in desk.failures(signed[: len(stages["author"])])


@pytest.mark.parametrize("lost", [3, 200, 5000, 20_000])
def test_a_file_that_is_cut_short(desk, signed, lost):
    assert re.search("damaged|broken|trailing", desk.failures(signed[:-lost]))


def signed_by_another_program(content, key, field):
    identity = signers.SimpleSigner.load_pkcs12(key, passphrase=PASSWORD.encode())
    writer = IncrementalPdfFileWriter(io.BytesIO(content))
    return signers.sign_pdf(writer, signers.PdfSignatureMetadata(field_name=field), identity).getvalue()


def test_another_program_may_sign_in_a_roles_field(desk, stages, keys):
    done = desk.verify(signed_by_another_program(stages["reviewer"], keys / "approver.p12", "signature-2"))
    assert done.exit_code == 0, done.stdout


def test_a_signature_in_a_field_of_no_role(desk, unsigned, keys):
    assert "belongs to no role" in desk.failures(signed_by_another_program(unsigned, keys / "author.p12", "Other"))
