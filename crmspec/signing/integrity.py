"""Which signatures a report holds, and whether anything changed since each was made.

pyHanko's own verdict passes a changed title, trailing bytes and a cut-off last signature, so we ask for more.
"""

import io
import re
from dataclasses import dataclass
from itertools import pairwise

from asn1crypto import cms, core, x509
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import EmbeddedPdfSignature, SignatureCoverageLevel
from pyhanko.sign.validation.generic_cms import validate_sig_integrity

from crmspec.report.reader import ReportPdf
from crmspec.signing.updates import only_signs

_HEX_STRING = re.compile(rb"<(?:[0-9A-F]*|[0-9a-f]*)>")


@dataclass(frozen=True)
class Signature:
    # None for a signature in a field that belongs to no role.
    role: str | None
    embedded: EmbeddedPdfSignature

    @property
    def label(self) -> str:
        return f"the {self.role}" if self.role else f'the signer of the field "{self.embedded.field_name}"'

    @property
    def certificate(self) -> x509.Certificate:
        return self.embedded.signer_cert

    @property
    def end(self) -> int:
        """The length of the file that was signed."""
        return int(self.embedded.byte_range[-2] + self.embedded.byte_range[-1])


def read_signatures(report: ReportPdf) -> list[Signature]:
    """In the order in which they were made."""
    manifest = report.manifest
    roles = {manifest.field_of(role): role for role in manifest.roles}
    with report.reading():
        found = PdfFileReader(io.BytesIO(report.content)).embedded_signatures
        return [Signature(roles.get(embedded.field_name), embedded) for embedded in found]


def changes_since_signing(report: ReportPdf, signatures: list[Signature]) -> list[str]:
    """A sentence for each change other than a later signature."""
    if not signatures:
        return []
    with report.reading():
        for signature in signatures:
            if not _is_intact(report, signature):
                return [f"The signature of {signature.label} is broken: the file's bytes changed after signing."]
        changes = [_change_after(report, signatures[0]), _unsigned_end(report, signatures[-1])]
        return [change for change in changes if change] or _other_updates(signatures)


def _is_intact(report: ReportPdf, signature: Signature) -> bool:
    embedded = signature.embedded
    if embedded.evaluate_signature_coverage() < SignatureCoverageLevel.ENTIRE_REVISION:
        return False
    content_type = embedded.signed_data["encap_content_info"]["content_type"].native
    if content_type != "data":
        return signature.role is None and content_type == "tst_info"
    checks = validate_sig_integrity(embedded.signer_info, signature.certificate, "data", embedded.compute_digest())
    return all(checks) and _gap_is_clean(report, embedded) and _envelope_is_sound(embedded)


def _gap_is_clean(report: ReportPdf, embedded: EmbeddedPdfSignature) -> bool:
    """A signature cannot cover the gap that holds it, so the gap must hold the signature and zeros alone."""
    _, start, end, _ = embedded.byte_range
    used = len(core.load(embedded.pkcs7_content).dump())
    return bool(_HEX_STRING.fullmatch(report.content[start:end])) and not any(embedded.pkcs7_content[used:])


def _envelope_is_sound(embedded: EmbeddedPdfSignature) -> bool:
    """The parts of a signature that its key does not cover agree with those that it does."""
    envelope, signer = cms.ContentInfo.load(embedded.pkcs7_content), embedded.signer_info
    version = "v1" if signer["sid"].name == "issuer_and_serial_number" else "v3"
    return (
        len(envelope) == 2
        and signer["version"].native == embedded.signed_data["version"].native == version
        and [each.dump() for each in embedded.signed_data["digest_algorithms"]] == [signer["digest_algorithm"].dump()]
    )


def _change_after(report: ReportPdf, first: Signature) -> str | None:
    if first.end == len(report.content):
        return None
    differences = report.differences_from(ReportPdf(report.content[: first.end], report.name))
    return f"Changed after {first.label} signed: {'; '.join(differences)}." if differences else None


def _unsigned_end(report: ReportPdf, last: Signature) -> str | None:
    extra = len(report.content) - last.end
    if not extra:
        return None
    return f"The file has trailing bytes that no signature covers: {extra} added after {last.label} signed."


def _other_updates(signatures: list[Signature]) -> list[str]:
    """Changes that a later signature covers, and that are not to the title, the pages or the attachments."""
    for signature, following in pairwise(signatures):
        revisions = range(signature.embedded.signed_revision + 1, following.embedded.signed_revision + 1)
        if not all(only_signs(signature.embedded.reader, revision) for revision in revisions):
            return [f"The file was changed after {signature.label} signed, by more than a further signature."]
    return []
