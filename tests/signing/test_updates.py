"""Each revision of a signed report may do what signing needs, and nothing else."""

import contextlib
import io
import random
import re

import pikepdf
import pytest
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.misc import PdfError
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign import fields
from pyhanko.sign.diff_analysis import DiffResult, ModificationLevel

from crmspec.report.reader import Damaged, ReportPdf
from crmspec.signing import integrity
from crmspec.signing.findings import Level
from tests.signing.authority import Holder
from tests.signing.dishonest_updates import COVER, DISHONEST, RAW, add_widget, dictionary, in_catalogue, numbers
from tests.signing.long_term import revocation_list, signed_elsewhere, stamper, timestamped, with_data
from tests.signing.raw_updates import RawUpdate, stream
from tests.signing.reports import findings, rewritten, updated
from tests.signing.test_signatures import EDITS, UNSEEN_EDITS, change_field


def inspected(content):
    return integrity.inspect(ReportPdf(content, "report.pdf"))


def said(content, level=Level.FAILED):
    found = inspected(content).findings
    assert {finding.level for finding in found} == {level}
    return " ".join(" ".join((finding.message, *finding.details)) for finding in found)


@pytest.fixture(scope="module")
def approver(root):
    return Holder("Invented Director", root)


@pytest.mark.parametrize("case", DISHONEST)
def test_an_update_that_signing_does_not_need(stages, approver, case):
    edit, words = DISHONEST[case]
    edited = updated(stages["reviewer"], edit)
    assert words in said(edited)
    if case != "a field dropped" and "second field" not in case and "page as" not in case:
        assert words in said(signed_elsewhere(edited, approver, 2))


@pytest.mark.parametrize("case", RAW)
def test_an_update_that_misuses_the_structure_of_the_file(signed, case):
    build, words = RAW[case]
    try:
        message = said(build(RawUpdate(signed)))
    except Damaged as error:
        message = error.problems[0].message
    assert re.search(words, message)


@pytest.mark.parametrize("form", ["with_table", "with_stream", "packed"])
def test_validation_data_however_it_is_laid_out(signed, root, form):
    update = RawUpdate(signed)
    update.content += b"% Saved by an invented program\r\n"
    data = b"<< /CRLs [%d 0 R] >>" % update.put(stream(revocation_list(root)))
    catalogue = update.written(update.reader.root).removesuffix(b">>") + b"/DSS %b >>" % data
    if form == "packed":
        update.pack({update.roots["/Root"]: catalogue})
    else:
        update.put(catalogue, update.roots["/Root"])
    inspection = inspected(update.with_table() if form == "with_table" else update.with_stream())
    assert (inspection.findings, len(inspection.data.lists)) == ([], 1)


def test_two_kinds_of_table_at_once_never_verify(signed):
    assert "two kinds of cross-reference table" in said(RawUpdate(signed).with_both(), Level.UNCLEAR)
    update = RawUpdate(signed)
    update.put(stream(COVER), update.drawing)
    assert inspected(update.with_both()).findings


def test_one_signature_over_its_own_revision_and_a_change(desk, stages, approver, monkeypatch):
    """The signer's program adds a second update before it reckons the range of bytes."""
    write = IncrementalPdfFileWriter.write

    def write_both(writer, out):
        write(writer, out)
        update = RawUpdate(out.getvalue())
        update.put(stream(COVER), update.drawing)
        out.seek(0)
        out.write(update.with_stream())

    monkeypatch.setattr(IncrementalPdfFileWriter, "write", write_both)
    content = signed_elsewhere(stages["reviewer"], approver, 2)
    assert inspected(content).signers[-1].end == len(content)
    assert "by more than a further signature: an update replaces object" in desk.failures(content)


def test_an_object_that_was_referred_to_and_not_held(unsigned, approver, root):
    """Validation data could otherwise become a part of a page."""

    def refer_ahead(pdf):
        pdf.pages[3].Ahead = pikepdf.Name("/Placeholder")

    plain = rewritten(unsigned, refer_ahead)
    with pikepdf.open(io.BytesIO(plain)) as pdf:
        pdf.save(out := io.BytesIO(), object_stream_mode=pikepdf.ObjectStreamMode.disable, fix_metadata_version=False)
    signed = signed_elsewhere(out.getvalue().replace(b"/Placeholder", b"     900 0 R"), approver, 0)
    assert inspected(signed).findings == []
    update = RawUpdate(signed)
    update.size = 901
    update.put(stream(revocation_list(root)), 900)
    update.put(update.written(update.reader.root)[:-2] + b"/DSS << /CRLs [900 0 R] >> >>", update.roots["/Root"])
    assert "defines object 900" in said(update.with_table())


def test_an_update_may_not_refer_ahead_either(signed):
    edit = in_catalogue("/Extensions", lambda writer: dictionary(X=generic.IndirectObject(900, 0, writer)))
    assert "does not hold" in said(updated(signed, edit))


def test_a_new_object_cannot_serve_two_purposes(signed):
    """As an extension it could be replaced later, and as a field it would then show."""

    def edit(writer):
        add_widget("Another", (0, 0, 0, 0))(writer)
        writer.root["/Extensions"] = writer.root["/AcroForm"]["/Fields"].raw_get(3)
        del writer.root["/Extensions"]["/AP"]
        writer.update_root()

    assert "second use" in said(updated(signed, edit))


def test_a_signer_cannot_move_their_box(stages, approver):
    edit = change_field(2, "/Rect", lambda _: numbers(0, 0, 595, 842))
    assert 'changes /Rect in the field "signature-2"' in said(
        signed_elsewhere(stages["reviewer"], approver, 2, edit=edit)
    )


def test_what_cannot_be_told_is_neither_a_change_nor_verified(desk, stages, approver):
    content = signed_elsewhere(stages["author"], approver, 1, edit=change_field(1, "/MK", lambda _: dictionary()))
    done = desk.verify(content)
    assert 'sets /MK in the field "signature-1"' in findings(done, "UNCLEAR")
    assert "change" not in done.stdout.lower()
    refused = desk.try_sign(content, "approver")
    assert (refused.exit_code, "cannot tell" in refused.stderr, desk.path.read_bytes()) == (2, True, content)
    done = desk.verify(signed_elsewhere(content, Holder("Invented", approver.issuer), 2))
    assert (done.exit_code, findings(done, "FAILED")) == (1, "")
    assert done.stdout.splitlines()[-1].startswith("NOT VERIFIED: crmspec cannot tell")


def test_a_blank_appearance_under_a_new_generation_is_no_change(stages):
    """As poppler saves a signature."""
    update = RawUpdate(stages["author"])
    blank = update.reader.root["/AcroForm"]["/Fields"][1]["/AP"].raw_get("/N").idnum
    update.put(stream(b"", b"/Subtype /Form"), blank, generation=1)
    assert "breaks the rules of PDF" in said(update.with_stream(), Level.UNCLEAR)


def test_a_signature_after_one_that_locks_the_report(unsigned, approver, monkeypatch):
    locked = signed_elsewhere(unsigned, approver, 0, certify=True, docmdp_permissions=fields.MDPPerm.NO_CHANGES)
    monkeypatch.setattr("pyhanko.sign.signers.PdfSigner._enforce_certification_constraints", lambda *_: None)
    assert "locks the report" in said(signed_elsewhere(locked, approver, 1))


@pytest.mark.parametrize("name", ["signature-9", "signature-1"])
@pytest.mark.parametrize("box", [(0, 0, 595, 842), (300, 600, 400, 620)])
def test_a_widget_that_is_added_before_the_first_signature(desk, unsigned, approver, name, box):
    content = rewritten(updated(unsigned, add_widget(name, box, in_form=False)), lambda _: None)
    assert re.search("a comment, stamp or field on page 4", desk.failures(signed_elsewhere(content, approver, 0)))


def test_the_first_signer_cannot_slip_in_an_update(desk, unsigned, approver):
    content = signed_elsewhere(unsigned, approver, 0, edit=UNSEEN_EDITS[0])
    assert "edited before signing: an update changes /CropBox in a page" in desk.failures(content)


def test_a_box_on_the_summary_page_is_pointed_out(desk, unsigned, approver):
    def move(pdf):
        pdf.pages[3].Annots = pikepdf.Array([pdf.Root.AcroForm.Fields[0]])
        del pdf.pages[1].Annots[0]

    done = desk.verify(signed_elsewhere(rewritten(unsigned, move), approver, 0))
    assert "box lies on page 4" in findings(done, "CAUTION")


def test_a_file_saved_for_fast_web_view_before_signing(desk, unsigned):
    with pikepdf.open(io.BytesIO(unsigned)) as pdf:
        pdf.save(out := io.BytesIO(), linearize=True, fix_metadata_version=False)
    assert desk.verify(desk.sign(out.getvalue())).exit_code == 0


def test_too_many_updates(signed, monkeypatch):
    monkeypatch.setattr(integrity, "MAX_UPDATES", 2)
    with pytest.raises(Damaged, match="limit of 2 updates"):
        inspected(signed)


def pyhanko_accepts(content):
    try:
        first = PdfFileReader(io.BytesIO(content)).embedded_signatures[0]
        first.compute_integrity_info()
    except PdfError:
        return False
    result = first.diff_result
    return isinstance(result, DiffResult) and result.modification_level <= ModificationLevel.FORM_FILLING


def test_pyhanko_does_reject_a_change(stages):
    assert not pyhanko_accepts(updated(stages["author"], UNSEEN_EDITS[0]))


@pytest.mark.parametrize("seed", range(24))
def test_we_never_accept_what_pyhanko_rejects(stages, root, approver, seed):
    chance, waiting = random.Random(seed), [1, 2]
    honest = [
        lambda content: signed_elsewhere(content, approver, waiting.pop(0)) if waiting else content,
        lambda content: with_data(content, CRLs=[revocation_list(root)], Certs=[root.asn1.dump()]),
        lambda content: timestamped(content, stamper(root)),
    ]
    edits = [*(edit for edit, _ in (*DISHONEST.values(), *EDITS)), *UNSEEN_EDITS]
    dishonest = [
        *(lambda content, edit=edit: updated(content, edit) for edit in edits),
        *(lambda content, build=build: build(RawUpdate(content)) for build, _ in RAW.values()),
    ]
    content, is_honest = stages["author"], seed % 6 == 0
    for step in chance.choices(honest, k=chance.randint(is_honest, 2)):
        content = step(content)
    if not is_honest:
        content = chance.choice(dishonest)(content)
        # A later update must not make it good. Some files are past saving.
        with contextlib.suppress(Exception):
            content = chance.choice(honest)(content)
    try:
        accepted = not inspected(content).findings
    except Damaged:
        accepted = False
    assert not accepted or pyhanko_accepts(content)
    assert accepted == is_honest
