"""Who made each signature, whether a trusted root vouches for them, and whether every role has signed."""

import asyncio
import datetime
from collections.abc import Sequence
from dataclasses import dataclass

from asn1crypto import x509
from pyhanko.sign.ades.report import AdESIndeterminate
from pyhanko.sign.validation.generic_cms import cms_basic_validation, collect_timing_info
from pyhanko.sign.validation.settings import KeyUsageConstraints
from pyhanko.sign.validation.status import SignatureStatus, TimestampSignatureStatus
from pyhanko_certvalidator import ValidationContext

from crmspec.formatting import listing
from crmspec.signing.certificates import common_name, is_trial, may_sign, organisation, out_of_date, utc
from crmspec.signing.findings import Finding, caution, failed, note, ok
from crmspec.signing.integrity import Signature

_NO_PROOF_OF_TIME = (
    "No trusted timestamp shows that the signature is older. If you have held this very file since a day when the "
    "certificate was valid, give that day with --as-of."
)


@dataclass(frozen=True)
class Trust:
    """The roots, and the moment at which a signature without a trusted timestamp is judged."""

    roots: Sequence[x509.Certificate]
    moment: datetime.datetime

    def context(self, moment: datetime.datetime) -> ValidationContext:
        return ValidationContext(trust_roots=list(self.roots), moment=moment, allow_fetching=False)


def check_signer(signature: Signature, trust: Trust) -> Finding:
    if signature.role is None:
        return failed(f'The field "{signature.embedded.field_name}" is signed, and belongs to no role of this report.')
    timestamp = read_timestamp(signature, trust)
    if timestamp and not (timestamp.intact and timestamp.valid):
        return failed(f"The timestamp on the signature of {signature.label} is broken.")
    proven = timestamp.timestamp if timestamp and timestamp.trusted else None
    status = _validate(signature, trust.context(proven or trust.moment))
    who = f"{signature.role}: signed by {_holder(signature.certificate)}"
    if fault := _fault(status, proven or trust.moment, proven is not None):
        return failed(f"{who}, but {fault}")
    assert status.validation_path
    root = common_name(status.validation_path.trust_anchor.authority.name)
    details = (f"Trusted root: {root}", _when(signature, timestamp))
    if is_trial(signature.certificate):
        return caution(f"{who}. The signature is valid, but a TRIAL identity proves no one's name.", *details)
    return ok(who, *details)


def read_timestamp(signature: Signature, trust: Trust) -> TimestampSignatureStatus | None:
    """The timestamp, judged at the time that it states, so that it outlasts its authority's certificate."""

    def judge(moment: datetime.datetime) -> TimestampSignatureStatus | None:
        embedded = signature.embedded
        timing = asyncio.run(collect_timing_info(embedded.signer_info, trust.context(moment), embedded.compute_digest))
        status: TimestampSignatureStatus | None = timing.get("timestamp_validity")
        return status

    first = judge(trust.moment)
    return judge(first.timestamp) if first else None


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
            f"the certificate is untrusted: its chain to the root does not hold at {utc(moment)}. "
            "A certificate in the chain is out of date, was changed, or may not issue others."
        )
    return None


def _holder(certificate: x509.Certificate) -> str:
    employer = "" if is_trial(certificate) else organisation(certificate.subject)
    return ", ".join(filter(None, (common_name(certificate.subject), employer)))


def _when(signature: Signature, timestamp: TimestampSignatureStatus | None) -> str:
    if timestamp:
        authority = common_name(timestamp.signing_cert.subject)
        doubt = "" if timestamp.trusted else ", which is not relied on, since no root given with --trust vouches for it"
        return f"Time: {utc(timestamp.timestamp)}, by a timestamp from {authority}{doubt}"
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
        findings.append(note(f"They signed out of turn: {', '.join(signed)}."))
    holders: dict[bytes, list[str]] = {}
    for signature in signatures:
        holders.setdefault(signature.certificate.public_key.sha256, []).append(signature.label)
    findings += [caution(f"One key signed as {listing(same)}.") for same in holders.values() if len(same) > 1]
    return findings
