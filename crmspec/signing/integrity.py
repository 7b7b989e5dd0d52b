"""Which signatures a report holds, and whether anything changed since each was made.

pyHanko's own verdict passes a changed title, trailing bytes and a cut-off last signature, so we ask for more.
"""

import functools
import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from asn1crypto import cms, parser, x509
from pyhanko.sign.fields import MDPPerm
from pyhanko.sign.validation import EmbeddedPdfSignature
from pyhanko.sign.validation.generic_cms import validate_sig_integrity

from crmspec.report.reader import ReportPdf
from crmspec.signing.findings import Finding, Level, failed, first_few, unclear
from crmspec.signing.layout import end_of_first_save, end_of_update
from crmspec.signing.revisions import PdfRevision, Refused, count_references, read_revisions
from crmspec.signing.updates import History, Update
from crmspec.signing.validation_data import ValidationData

MAX_UPDATES = 500
_HEX_STRING = re.compile(rb"<(?:[0-9A-F]*|[0-9a-f]*)>")
_LINE_ENDS = (b"", b"\n", b"\r", b"\r\n")


@dataclass(frozen=True)
class Signature:
    # None for a signature in a field that belongs to no role.
    role: str | None
    embedded: EmbeddedPdfSignature

    @property
    def is_document_timestamp(self) -> bool:
        return self.role is None and self.embedded.sig_object.get("/SubFilter") == "/ETSI.RFC3161"

    @property
    def label(self) -> str:
        if self.is_document_timestamp:
            return "a timestamp authority"
        return f"the {self.role}" if self.role else f'the signer of the field "{self.embedded.field_name}"'

    @property
    def certificate(self) -> x509.Certificate:
        return self.embedded.signer_cert

    @property
    def end(self) -> int:
        """The length of the file that was signed."""
        return int(self.embedded.byte_range[-2] + self.embedded.byte_range[-1])


@dataclass
class Inspection:
    """What going through every revision of a report finds."""

    # With the document timestamps, in the order in which they were made.
    signatures: list[Signature]
    data: ValidationData = field(default_factory=ValidationData)
    # Changes since the first signature, and what cannot be told from a change.
    findings: list[Finding] = field(default_factory=list)
    edits_before_signing: list[str] = field(default_factory=list)

    @property
    def signers(self) -> list[Signature]:
        return [signature for signature in self.signatures if not signature.is_document_timestamp]


def read_signatures(report: ReportPdf) -> list[Signature]:
    """In the order in which they were made, and without the document timestamps."""
    return inspect(report).signers


def changes_since_signing(report: ReportPdf, signatures: list[Signature]) -> list[str]:
    """A sentence for each thing that keeps a signed report from verifying, whoever signs it next."""
    return [" ".join((each.message, *each.details)) for each in inspect(report).findings] if signatures else []


@functools.lru_cache(maxsize=1)
def inspect(report: ReportPdf) -> Inspection:
    manifest = report.manifest
    roles = {manifest.field_of(role): role for role in manifest.roles}
    with report.reading():
        revisions = read_revisions(report.content)
        if len(revisions) - 1 > MAX_UPDATES:
            raise report.damaged(f"it has more than the limit of {MAX_UPDATES} updates")
        found = revisions[0].reader.embedded_signatures
        inspection = Inspection([Signature(roles.get(embedded.field_name), embedded) for embedded in found])
        if broken := next((each for each in inspection.signatures if not _is_intact(report, each)), None):
            message = f"The signature of {broken.label} is broken: the file's bytes changed after signing."
            inspection.findings.append(failed(message))
            return inspection
        findings = [*_check_revisions(report, revisions, list(roles), inspection), *_check_locks(inspection.signers)]
        inspection.findings = [*(_differences(report, inspection.signers) if findings else ()), *findings]
        if any(finding.level is Level.FAILED for finding in inspection.findings):
            inspection.findings = [finding for finding in inspection.findings if finding.level is Level.FAILED]
        for signature in inspection.signatures:
            inspection.data.add_signature(signature.embedded.signed_data)
    return inspection


def _is_intact(report: ReportPdf, signature: Signature) -> bool:
    embedded = signature.embedded
    if len(embedded.byte_range) != 4 or embedded.byte_range[0] != 0 or not _gap_is_clean(report, signature):
        return False
    content = embedded.signed_data["encap_content_info"]
    kind, digest = content["content_type"].native, embedded.compute_digest()
    if kind != ("tst_info" if signature.is_document_timestamp else "data"):
        return False
    if signature.is_document_timestamp:
        if content["content"].parsed["message_imprint"]["hashed_message"].native != digest:
            return False
        digest = hashlib.new(embedded.md_algorithm, bytes(content["content"])).digest()
    checks = validate_sig_integrity(embedded.signer_info, signature.certificate, kind, digest)
    return all(checks) and (signature.is_document_timestamp or _envelope_is_sound(embedded))


def _gap_is_clean(report: ReportPdf, signature: Signature) -> bool:
    """A signature cannot cover the gap that holds it, so the gap must hold the signature and zeros alone."""
    _, start, end, _ = signature.embedded.byte_range
    gap, held = report.content[start:end], signature.embedded.pkcs7_content
    return (
        0 < start < end < signature.end <= len(report.content)
        and bool(_HEX_STRING.fullmatch(gap))
        and gap[1:-1].lower() == held.hex().encode()
        and not any(held[parser.peek(held) :])
    )


def _envelope_is_sound(embedded: EmbeddedPdfSignature) -> bool:
    """The parts of a signature that its key does not cover agree with those that it does."""
    envelope, signer = cms.ContentInfo.load(embedded.pkcs7_content), embedded.signer_info
    version = "v1" if signer["sid"].name == "issuer_and_serial_number" else "v3"
    has_responses = any(each.name == "other" for each in embedded.signed_data["crls"] or ())
    return (
        len(envelope) == 2
        and signer["version"].native == version
        and embedded.signed_data["version"].native == ("v5" if has_responses else version)
        and [each.dump() for each in embedded.signed_data["digest_algorithms"]] == [signer["digest_algorithm"].dump()]
    )


def _check_revisions(
    report: ReportPdf, revisions: list[PdfRevision], role_fields: list[str], inspection: Inspection
) -> Iterator[Finding]:
    content, signatures = report.content, inspection.signatures
    first, *updates = revisions
    try:
        ends = {first.index: end_of_first_save(first, content)}
        inspection.data.add_store(first, strict=False)
    except Refused as refusal:
        raise report.damaged(f"it {refusal}") from None
    history = History(role_fields, count_references(first, content[: ends[first.index]]), inspection.data)
    known = {each.embedded.sig_field.raw_get("/V").idnum for each in signatures}
    doubts = ["has two kinds of cross-reference table at once"] if first.reader.xrefs.hybrid_xrefs_present else []
    if not first.reader.strict:
        doubts.append("breaks the rules of PDF for its cross-reference table")
    for revision in updates:
        earlier = [each for each in inspection.signers if each.embedded.signed_revision < revision.index]
        update = Update(revision, history, follows_signature=bool(earlier))
        try:
            if revision.table.hybrid:
                # Readers differ on which of its two tables counts, so nothing from here on can be told.
                yield _cannot_tell(doubts)
                return
            ends[revision.index] = end_of_update(revision, content, ends[revision.index - 1])
            update.check()
        except Refused as refusal:
            if earlier:
                yield _changed(earlier[-1], str(refusal), signatures[-1].end <= revision.section.start_location)
                return
            inspection.edits_before_signing.append(f"an update {refusal}")
            if revision.index not in ends:
                yield failed(f"The file cannot be checked, because an update {refusal}.")
                return
        # The first signer signed whatever their own program did.
        doubts += update.doubts if earlier else ()
        if any(each.number not in known for each in update.signatures):
            doubts.append("holds a signature of a kind that crmspec cannot check")
    yield from _check_ends(content, signatures, ends)
    if doubts:
        yield _cannot_tell(doubts)


def _changed(signature: Signature, refusal: str, is_unsigned: bool) -> Finding:
    update = "an update that no signature covers" if is_unsigned else "an update"
    return failed(
        f"The file was changed after {signature.label} signed, by more than a further signature: {update} {refusal}."
    )


def _cannot_tell(doubts: list[str]) -> Finding:
    return unclear(
        "crmspec cannot tell whether the report still shows what was signed, because another program saved it in a way "
        "that crmspec cannot follow. Go back to the copy from before that, and sign it with `crmspec sign`.",
        *first_few(f"An update {doubt}." for doubt in dict.fromkeys(doubts)),
    )


def _check_ends(content: bytes, signatures: list[Signature], ends: dict[int, int]) -> Iterator[Finding]:
    """Each signature covers the revision that holds it, no more and no less, and the file ends with a revision."""
    end, last = max(ends.values()), max(ends)
    signed_end = None
    for signature in signatures:
        index = max(signature.embedded.signed_revision, min(ends))
        if signature.end < ends[index] or content[ends[index] : signature.end].strip():
            yield failed(f"The signature of {signature.label} does not end where the revision that holds it ends.")
        signed_end = signature.end if index == last else None
    if signatures and (len(content) != signed_end if signed_end else content[end:] not in _LINE_ENDS):
        extra, who = len(content) - (signed_end or end), signatures[-1].label
        yield failed(f"The file has trailing bytes that no signature covers: {extra} added after {who} signed.")


def _check_locks(signers: list[Signature]) -> Iterator[Finding]:
    """Another program can sign in a way that forbids further signatures, and PDF readers then reject those."""
    for position, signature in enumerate(signers):
        lock, is_final = signature.embedded.fieldmdp, signature.embedded.docmdp_level is MDPPerm.NO_CHANGES
        for later in signers[position + 1 :]:
            if is_final or (lock and lock.is_locked(later.embedded.field_name)):
                yield failed(f"The signature of {signature.label} locks the report, and {later.label} signed after it.")


def _differences(report: ReportPdf, signers: list[Signature]) -> list[Finding]:
    """What a reader would see of a change."""
    if not signers:
        return []
    differences = report.differences_from(ReportPdf(report.content[: signers[0].end], report.name))
    return [failed(f"Changed after {signers[0].label} signed: {'; '.join(differences)}.")] if differences else []
