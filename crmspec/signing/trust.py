"""Who made each signature, whether a trusted root vouches for them, and whether every role has signed."""

import asyncio
import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from asn1crypto import cms, x509
from pyhanko.sign.ades.report import AdESIndeterminate
from pyhanko.sign.validation.generic_cms import (
    cms_basic_validation,
    extract_tst_data_iter,
    message_imprint_checker,
    validate_tst_signed_data,
)
from pyhanko.sign.validation.settings import KeyUsageConstraints
from pyhanko.sign.validation.status import SignatureStatus, TimestampSignatureStatus
from pyhanko_certvalidator import ValidationContext

from crmspec.formatting import listing
from crmspec.signing.certificates import common_name, is_trial, may_sign, organisation, out_of_date, utc
from crmspec.signing.findings import Finding, caution, failed, note, ok
from crmspec.signing.integrity import Inspection, Signature
from crmspec.signing.revocation import GivenList, Revocations

_NO_PROOF_OF_TIME = (
    "No trusted timestamp shows that the signature is older. If you have held this same file since a day when the "
    "certificate was valid, give that day with --as-of."
)


@dataclass(frozen=True)
class Trust:
    """The roots, the moment at which a signature without a trusted timestamp is judged, and the user's lists."""

    roots: Sequence[x509.Certificate]
    moment: datetime.datetime
    lists: Sequence[GivenList] = ()
    # These may complete a chain, and are not trusted themselves.
    intermediates: Sequence[x509.Certificate] = ()

    def context(self, moment: datetime.datetime) -> ValidationContext:
        return ValidationContext(
            trust_roots=list(self.roots), other_certs=list(self.intermediates), moment=moment, allow_fetching=False
        )


@dataclass(frozen=True)
class _Timestamp:
    time: datetime.datetime
    authority: str
    # Why it is not relied on.
    doubt: str | None

    def __str__(self) -> str:
        return f"timestamp from {self.authority}" + (f", which is not relied on, since {self.doubt}" * bool(self.doubt))


def check_signers(inspection: Inspection, trust: Trust) -> list[Finding]:
    """From the newest signature back, since each document timestamp proves the age of all that comes before it."""
    trust = replace(trust, intermediates=list(inspection.data.certificates.values()))
    revocations = Revocations(inspection.data, trust.lists)
    findings: list[Finding] = []
    proof: _Timestamp | None = None
    for signature in reversed(inspection.signatures):
        if signature.is_document_timestamp:
            status = _validate_timestamp(signature.embedded.signed_data, signature, trust)
            stamp = _weigh(status, proof, trust, revocations)
            findings.insert(0, (note if stamp.doubt else ok)(f"Document {stamp}.", f"Time: {utc(stamp.time)}"))
            proof = _earliest(proof, stamp)
        else:
            findings[:0] = _check_signer(signature, proof, trust, revocations)
    return [*findings, *revocations.findings()]


def _earliest(*stamps: _Timestamp | None) -> _Timestamp | None:
    return min((stamp for stamp in stamps if stamp and not stamp.doubt), key=lambda stamp: stamp.time, default=None)


def _weigh(
    status: TimestampSignatureStatus, later: _Timestamp | None, trust: Trust, revocations: Revocations
) -> _Timestamp:
    doubt = None
    if not (status.trusted and status.validation_path):
        doubt = "it leads to no root given with --trust"
    else:
        # Whoever steals an authority's key can state any time, so only a later timestamp can clear this one.
        known_by = later.time if later else trust.moment
        for revoked in revocations.check(status.validation_path, status.timestamp):
            if revoked.time <= (status.timestamp if revoked.key_is_safe else max(known_by, status.timestamp)):
                doubt = str(revoked)
    return _Timestamp(status.timestamp, common_name(status.signing_cert.subject), doubt)


def _check_signer(
    signature: Signature, later: _Timestamp | None, trust: Trust, revocations: Revocations
) -> Iterator[Finding]:
    if signature.role is None:
        yield failed(f'The field "{signature.embedded.field_name}" is signed, and belongs to no role of this report.')
        return
    timestamp = read_timestamp(signature, trust)
    if timestamp and not (timestamp.intact and timestamp.valid):
        yield failed(f"The timestamp on the signature of {signature.label} is broken.")
        return
    stamp = _weigh(timestamp, later, trust, revocations) if timestamp else None
    # With --as-of, the user may vouch for a day before the archive's timestamp.
    proof = _earliest(stamp, later if later and later.time <= trust.moment else None)
    moment = proof.time if proof else trust.moment
    status = _validate(signature, trust.context(moment))
    who = f"{signature.role}: signed by {_holder(signature.certificate)}"
    details = [_when(signature, stamp)]
    if proof and proof is not stamp:
        details.append(f"Signed no later than {utc(proof.time)}, by a document {proof}")
    if fault := _fault(status, moment, proof is not None):
        yield failed(f"{who}, but {fault}", *(details if stamp or proof else ()))
        return
    assert status.validation_path
    revoked = revocations.check(status.validation_path, moment)
    if earlier := next((each for each in revoked if each.time <= moment), None):
        why = f"The signature is judged at {utc(moment)}." if proof else "No trusted timestamp shows that it is older."
        yield failed(f"{who}, but {earlier}. {why}", *details)
        return
    details.insert(0, f"Trusted root: {common_name(status.validation_path.trust_anchor.authority.name)}")
    if is_trial(signature.certificate):
        yield caution(f"{who}. The signature is valid, but a TRIAL identity proves no one's name.", *details)
    else:
        yield ok(who, *details)
    for each in revoked:
        # Without a timestamp, only the user's word for the day keeps the signature valid.
        yield (note if proof else caution)(
            f"{signature.role}: {each}. The signature is judged before, at {utc(moment)}."
        )


def read_timestamp(signature: Signature, trust: Trust) -> TimestampSignatureStatus | None:
    """The timestamp on a signature. Of several, a broken one, or else the earliest that is trusted."""
    tokens = extract_tst_data_iter(signature.embedded.signer_info, signed=False)
    statuses = (_validate_timestamp(token, signature, trust) for token in tokens)
    return min(statuses, key=lambda each: (each.intact and each.valid, not each.trusted, each.timestamp), default=None)


def _validate_timestamp(token: cms.SignedData, signature: Signature, trust: Trust) -> TimestampSignatureStatus:
    """At the time that it states, so that it outlasts its authority's certificate."""
    embedded = signature.embedded
    imprint = (
        embedded.compute_digest if signature.is_document_timestamp else message_imprint_checker(embedded.signer_info)
    )
    context = trust.context(token["encap_content_info"]["content"].parsed["gen_time"].native)
    return TimestampSignatureStatus(**asyncio.run(validate_tst_signed_data(token, context, imprint)))


def _validate(signature: Signature, context: ValidationContext) -> SignatureStatus:
    embedded = signature.embedded
    # Usage is left to `may_sign`, since pyHanko refuses a certificate that states none.
    checks = cms_basic_validation(
        embedded.signed_data, embedded.compute_digest(), context, key_usage_settings=KeyUsageConstraints()
    )
    return SignatureStatus(**asyncio.run(checks))


def _fault(status: SignatureStatus, moment: datetime.datetime, proven: bool) -> str | None:
    certificate, problem = status.signing_cert, status.trust_problem_indic
    if problem == AdESIndeterminate.NO_CERTIFICATE_CHAIN_FOUND:
        issuer = common_name(certificate.issuer)
        return f'the certificate is untrusted: it was issued by "{issuer}", and leads to no root given with --trust.'
    if lapse := out_of_date(certificate, moment):
        if proven or moment < certificate.not_valid_before:
            return f"the certificate {lapse}, and the signature is judged at {utc(moment)}."
        return f"the certificate {lapse}. {_NO_PROOF_OF_TIME}"
    if not may_sign(certificate):
        return "the certificate is not meant for signing."
    if problem in (AdESIndeterminate.CRYPTO_CONSTRAINTS_FAILURE, AdESIndeterminate.CRYPTO_CONSTRAINTS_FAILURE_NO_POE):
        return "the signature or a certificate behind it uses an algorithm that is too weak to trust."
    if not status.trusted:
        return (
            f"the certificate is untrusted: its chain to the root is not valid at {utc(moment)}. "
            "A certificate in the chain is out of date, was changed, or may not issue others."
        )
    return None


def _holder(certificate: x509.Certificate) -> str:
    employer = "" if is_trial(certificate) else organisation(certificate.subject)
    return ", ".join(filter(None, (common_name(certificate.subject), employer)))


def _when(signature: Signature, stamp: _Timestamp | None) -> str:
    if stamp:
        return f"Time: {utc(stamp.time)}, by a {stamp}"
    claimed = signature.embedded.self_reported_timestamp
    return f"Time: {utc(claimed)}, by the signer's own clock (no timestamp)" if claimed else "Time: not stated"


def check_roles(roles: Sequence[str], signatures: Sequence[Signature]) -> list[Finding]:
    if not signatures:
        return [failed(f"The report has no signature. It must be signed by: {', '.join(roles)}.")]
    signed = [signature.role for signature in signatures if signature.role]
    if missing := [role for role in roles if role not in signed]:
        return [failed(f"A signatory is missing. Not signed by: {', '.join(missing)}.")]
    findings = [ok(f"Every role has signed: {', '.join(roles)}.")]
    if signed != list(roles):
        findings.append(note(f"They signed in the wrong order: {', '.join(signed)}."))
    holders: dict[bytes, list[str]] = {}
    for signature in signatures:
        holders.setdefault(signature.certificate.public_key.sha256, []).append(signature.label)
    findings += [caution(f"One key signed as {listing(same)}.") for same in holders.values() if len(same) > 1]
    return findings
