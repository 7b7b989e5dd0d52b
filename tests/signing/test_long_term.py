"""Validation data, document timestamps and revocation."""

import base64
import io
import socket

import pytest
from cryptography import x509
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign import fields, signers
from pyhanko_certvalidator import ValidationContext

from crmspec.report.reader import ReportPdf
from crmspec.signing.findings import Level
from crmspec.signing.integrity import inspect
from crmspec.signing.trust import Trust, check_signers
from tests.signing.authority import Holder, authority, day
from tests.signing.long_term import (
    identity,
    responder,
    response,
    revocation_list,
    signed_elsewhere,
    stamper,
    timestamped,
    with_data,
)
from tests.signing.reports import findings, updated

NOT_CHECKED = "Revocation was not checked"


@pytest.fixture(scope="module")
def branch(root):
    return authority("Invented Branch", root)


@pytest.fixture(scope="module")
def signer(branch):
    return Holder("Invented Signer", branch, usage="content_commitment")


@pytest.fixture(scope="module")
def bare(unsigned, signer):
    """Signed, with no timestamp."""
    return signed_elsewhere(unsigned, signer, 0)


@pytest.fixture(scope="module")
def complete(stages, signer):
    return signed_elsewhere(stages["reviewer"], signer, 2)


def judged(content, root, offset=0):
    """Whether the signers pass on a day so far from now, and what is said of them."""
    inspection = inspect(ReportPdf(content, "report.pdf"))
    assert inspection.findings == []
    found = check_signers(inspection, Trust([root.asn1], day(offset)))
    text = " ".join(" ".join((finding.message, *finding.details)) for finding in found)
    return all(finding.level is not Level.FAILED for finding in found), text


@pytest.mark.parametrize("archival", [False, True], ids=["B-LT", "B-LTA"])
def test_long_term_data_verifies_and_the_next_role_signs(desk, scenario, stages, root, branch, signer, archival):
    lists = [revocation_list(each, days=(-1, 7)) for each in (root, branch)]
    context = ValidationContext([root.asn1], crls=lists, allow_fetching=False)
    long_term = {"embed_validation_info": True, "validation_context": context, "use_pades_lta": archival}
    content = signed_elsewhere(stages["author"], signer, 1, timestamper=stamper(root), **long_term)
    done = desk.verify(desk.sign(content, "approver"), "--data", scenario.parent)
    assert done.stdout.splitlines()[-1] == "VERIFIED."
    assert ("Document timestamp" in done.stdout) == archival
    assert "Invented Signer" not in findings(done, "note")


def test_an_archive_keeps_a_report_valid_after_its_certificates_expire(bare, root, branch):
    assert not judged(bare, root, 2000)[0]
    content = timestamped(with_data(bare, CRLs=[revocation_list(root), revocation_list(branch)]), stamper(root, 1))
    for at in (300, 1000):
        content = with_data(content, CRLs=[revocation_list(root, days=(at, at + 7))])
        content = timestamped(content, stamper(root, at, days=(at - 1, at + 800)))
    passed, said = judged(content, root, 2000)
    assert passed
    assert f"Signed no later than {day(1):%Y-%m-%d}" in said
    assert NOT_CHECKED not in said


def test_a_document_timestamp_that_is_late_untrusted_or_earlier_proves_nothing(unsigned, bare, signer, root):
    late = timestamped(bare, stamper(root, 400, days=(0, 900)))
    untrusted = timestamped(bare, stamper(authority("Another Root")))
    earlier = signed_elsewhere(timestamped(unsigned, stamper(root)), signer, 0)
    for content in (late, untrusted, earlier):
        passed, said = judged(content, root, 500)
        assert (passed, "expired on" in said) == (False, True)
    assert judged(untrusted, root)[0]


def test_an_edited_document_timestamp_fails(desk, signed, root):
    clock = stamper(root)
    content = timestamped(signed, clock)
    old, new = (f"{each:%Y%m%d%H%M%S}Z".encode().hex().upper().encode() for each in (clock.fixed_dt, day(-2)))
    assert "a timestamp authority is broken" in desk.failures(content.replace(old, new))


def test_bytes_after_validation_data(desk, signed, root):
    assert "trailing bytes" in desk.failures(with_data(signed, CRLs=[revocation_list(root)]) + b"% more\n")


def test_the_store_may_complete_a_chain_and_is_not_trusted_itself(unsigned, signer, branch, root):
    content = signed_elsewhere(unsigned, identity(signer, with_chain=False), 0)
    assert not judged(content, root)[0]
    content = with_data(content, Certs=[branch.asn1.dump(), root.asn1.dump()])
    assert judged(content, root)[0]
    assert not judged(content, authority("Another Root"))[0]


def test_revocation_that_was_not_checked_is_a_note(desk, scenario, signed):
    done = desk.verify(signed, "--data", scenario.parent)
    assert all(words in findings(done, "note") for words in (NOT_CHECKED, "Invented Analyst", "Invented Branch"))
    assert done.stdout.splitlines()[-1] == "VERIFIED."


def test_a_revoked_signer_or_intermediate(bare, root, branch, signer):
    for issuer, holder, name in ((branch, signer, "Signer"), (root, branch, "Branch")):
        old = revocation_list(issuer, holder, on=-20, days=(-20, -13))
        for data in ({"CRLs": [revocation_list(issuer), old]}, {"OCSPs": [response(holder, "REVOKED")]}):
            passed, said = judged(with_data(bare, **data), root)
            assert (passed, f'"Invented {name}" was revoked' in said) == (False, True)


def test_a_list_counts_even_if_a_later_update_drops_it(bare, root, branch, signer):
    def drop(writer):
        writer.root["/DSS"]["/CRLs"].clear()
        writer.mark_update(writer.root.raw_get("/DSS"))

    assert not judged(updated(with_data(bare, CRLs=[revocation_list(branch, signer)]), drop), root)[0]


def test_data_in_a_signatures_own_attributes(bare, root, branch, signer):
    """The second signer's program stores the list that also names the first."""
    context = ValidationContext([root.asn1], crls=[revocation_list(branch, signer)], allow_fetching=False)
    adobe = {"subfilter": fields.SigSeedSubFilter.ADOBE_PKCS7_DETACHED, "embed_validation_info": True}
    second = Holder("Invented Second", branch, usage="content_commitment")
    content = signed_elsewhere(bare, second, 1, validation_context=context, **adobe)
    assert b"/DSS" not in content
    assert '"Invented Signer" was revoked' in judged(content, root)[1]


@pytest.mark.parametrize(("on", "passes"), [(-11, False), (-9, True)])
def test_revocation_is_judged_at_the_proven_time(unsigned, bare, root, branch, signer, on, passes):
    lists = [revocation_list(branch, signer, on=on)]
    clock = stamper(root, -10)
    for content in (signed_elsewhere(unsigned, signer, 0, timestamper=clock), timestamped(bare, clock)):
        passed, said = judged(with_data(content, CRLs=lists), root)
        assert (passed, "was revoked" in said) == (passes, True)
    assert not judged(with_data(bare, CRLs=lists), root)[0]


@pytest.mark.parametrize(("reason", "passes"), [("key_compromise", False), (None, False), ("superseded", True)])
def test_a_revoked_timestamp_authority(bare, root, reason, passes):
    clock = stamper(root, 1)
    content = timestamped(bare, clock)
    lists = [revocation_list(root, clock.holder, on=500, reason=reason, days=(500, 507))]
    assert judged(with_data(content, CRLs=lists), root, 600)[0] == passes
    renewed = timestamped(content, stamper(root, 450, days=(0, 900)))
    assert judged(with_data(renewed, CRLs=lists), root, 600)[0]


def test_a_hold_that_was_lifted(bare, root, branch, signer):
    held = revocation_list(branch, signer, on=-9, reason="certificate_hold", days=(-9, -2))
    assert not judged(with_data(bare, CRLs=[held]), root)[0]
    assert judged(with_data(bare, CRLs=[held, revocation_list(branch)]), root)[0]


def test_only_current_complete_and_genuine_data_clears_a_certificate(bare, root, branch, signer):
    def verdict(**data):
        passed, said = judged(with_data(with_data(bare, CRLs=[revocation_list(root)]), **data), root)
        assert passed
        return NOT_CHECKED not in said

    forger = authority("Invented Branch")
    authorities_only = x509.IssuingDistributionPoint(None, None, False, True, None, False, False)
    assert verdict(CRLs=[revocation_list(branch)])
    assert verdict(OCSPs=[response(signer, "GOOD")])
    assert verdict(OCSPs=[response(signer, "GOOD", signer=responder(branch))])
    assert not verdict(CRLs=[revocation_list(branch, days=(-20, -10))])
    assert not verdict(CRLs=[revocation_list(branch, days=(400, 407))])
    assert not verdict(CRLs=[revocation_list(branch, extension=x509.DeltaCRLIndicator(1))])
    assert not verdict(CRLs=[revocation_list(branch, extension=authorities_only)])
    assert not verdict(CRLs=[revocation_list(branch, signer, signer=forger)])
    assert not verdict(OCSPs=[response(signer, "UNKNOWN")])
    assert not verdict(OCSPs=[response(signer, "GOOD", signer=signer)])
    assert not verdict(OCSPs=[response(signer, "REVOKED", signer=responder(forger))])
    assert not verdict(OCSPs=[response(Holder("Invented Other", branch), "GOOD")])


def as_pem(*lists):
    return b"".join(
        b"-----BEGIN X509 CRL-----\n%b-----END X509 CRL-----\n" % base64.encodebytes(each) for each in lists
    )


@pytest.mark.parametrize("form", ["der", "pem", "utf-16"])
def test_lists_given_by_the_user(desk, complete, root, branch, signer, form, monkeypatch):
    asked = []
    monkeypatch.setattr(socket.socket, "connect", lambda *arguments: asked.append(arguments))
    revoking = revocation_list(branch, signer)
    both = as_pem(revocation_list(root), revoking)
    (desk.folder / "a").write_bytes({"der": revoking, "pem": both, "utf-16": both.decode().encode("utf-16")}[form])
    (desk.folder / "b").write_bytes(revocation_list(root))
    said = desk.failures(complete, "--crl", desk.folder / "a", "--crl", desk.folder / "b")
    assert ('"Invented Signer" was revoked' in said, asked) == (True, [])


def test_a_list_that_cannot_be_used_is_named(desk, signed, root, keys):
    (desk.folder / "other").write_bytes(revocation_list(authority("Another Root")))
    (desk.folder / "forged").write_bytes(revocation_list(root, signer=authority()))
    done = desk.verify(signed, "--crl", desk.folder / "other", "--crl", desk.folder / "forged")
    assert "other was not used" in findings(done, "note")
    assert "forged was not used" in findings(done, "CAUTION")
    done = desk.verify(signed, "--crl", keys / "root.pem")
    assert (done.exit_code, "holds no revocation list" in done.stderr) == (2, True)


def test_renewing_a_timestamp_as_pyhanko_does(bare, root):
    """It gives the last timestamp a new entry in the store."""
    context = ValidationContext([root.asn1], crls=[revocation_list(root, days=(-1, 7))], allow_fetching=False)
    renewer = signers.PdfTimeStamper(stamper(root))
    first = renewer.timestamp_pdf(IncrementalPdfFileWriter(io.BytesIO(bare)), "sha256", context)
    renewed = renewer.update_archival_timestamp_chain(PdfFileReader(first), context).getvalue()
    passed, said = judged(renewed, root, 2000)
    assert (passed, said.count("Document timestamp")) == (True, 2)
