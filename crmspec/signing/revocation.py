"""Whether a certificate was revoked, by the lists and OCSP responses at hand. Nothing is fetched.

pyHanko's validator sets aside a list that is not current at the moment of judging. But a list of any age that names a
certificate shows that it was revoked, and one issued after the signature is the best proof that it was not.
"""

import base64
import datetime
import hashlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from asn1crypto import algos, core, crl, ocsp
from asn1crypto.keys import PublicKeyInfo
from asn1crypto.x509 import Certificate
from cryptography import x509
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from pyhanko_certvalidator.errors import ValidationError
from pyhanko_certvalidator.path import ValidationPath
from pyhanko_certvalidator.sig_validate import DefaultSignatureValidator

from crmspec.inputs import InputFile
from crmspec.signing.certificates import common_name, is_trial, out_of_date, utc
from crmspec.signing.findings import Finding, caution, first_few, note, ok
from crmspec.signing.validation_data import ValidationData
from crmspec.text import decode

MAX_LIST_BYTES = 100 * 2**20
_PEM_LIST = re.compile(r"-----BEGIN X509 CRL-----([^-]*)-----END X509 CRL-----")
_HOLD, _RELEASE = "certificate_hold", "remove_from_crl"
# RFC 3161, section 4: after any other reason, or none, nothing that the key signed can be trusted.
_KEY_IS_SAFE = {"unspecified", "affiliation_changed", "superseded", "cessation_of_operation"}


@dataclass(frozen=True)
class GivenList:
    name: str
    encoded: bytes


def read_lists(paths: Sequence[Path]) -> list[GivenList]:
    return [each for path in paths for each in _read_lists(InputFile(str(path), path))]


def _read_lists(file: InputFile) -> list[GivenList]:
    content = file.read_bytes(MAX_LIST_BYTES)
    try:
        is_der = content[:1] == b"\x30" and content[1:2] >= b"\x80"
        encoded = [content] if is_der else [base64.b64decode(block) for block in _PEM_LIST.findall(decode(content))]
        if encoded and all(x509.load_der_x509_crl(each).issuer for each in encoded):
            return [GivenList(file.name, each) for each in encoded]
    except (ValueError, x509.InvalidVersion):
        pass
    raise file.error("holds no revocation list that can be read. Give --crl the issuer's list, as a .crl or .pem file.")


@dataclass(frozen=True)
class Revoked:
    certificate: Certificate
    time: datetime.datetime
    reason: str | None

    @property
    def key_is_safe(self) -> bool:
        return self.reason in _KEY_IS_SAFE

    def __str__(self) -> str:
        reason = f" ({self.reason.replace('_', ' ')})" if self.reason else ""
        return f'the certificate of "{common_name(self.certificate.subject)}" was revoked at {utc(self.time)}{reason}'


@dataclass(frozen=True)
class _Statement:
    """What an issuer said of one certificate."""

    issued: datetime.datetime
    next_due: datetime.datetime | None
    revoked: Revoked | None

    def speaks_for(self, moment: datetime.datetime, certificate: Certificate) -> bool:
        # An issuer drops a certificate from its lists once it has expired.
        return moment <= (self.next_due or self.issued) and self.issued <= certificate.not_valid_after


class Revocations:
    def __init__(self, data: ValidationData, given: Sequence[GivenList]) -> None:
        for each in given:
            data.add("/CRL", each.encoded)
        self._data, self._given = data, given
        self._checked: dict[str, None] = {}
        self._unchecked: dict[str, None] = {}
        # The lists that bear the name of an issuer in a chain, and whether that issuer signed them.
        self._genuine: dict[bytes, bool] = {}

    def check(self, path: ValidationPath, moment: datetime.datetime) -> list[Revoked]:
        """Every revocation in the chain below the root, before or after the moment."""
        found = []
        for issuer, certificate in pairwise(path.iter_certs(include_root=True)):
            statements = [*self._from_lists(certificate, issuer), *self._from_responses(certificate, issuer)]
            cleared = [
                each.issued for each in statements if not each.revoked and each.speaks_for(each.issued, certificate)
            ]
            revoked = [
                each.revoked
                for each in statements
                if each.revoked and not (each.revoked.reason == _HOLD and any(day > each.issued for day in cleared))
            ]
            found += sorted(revoked, key=lambda each: (each.time, each.key_is_safe))[:1]
            name = f'"{common_name(certificate.subject)}", issued by "{common_name(certificate.issuer)}"'
            if revoked or any(each.speaks_for(moment, certificate) for each in statements):
                self._checked[name] = None
            elif statements:
                self._unchecked[f"{name}: no list or response covers {utc(moment)}"] = None
            else:
                self._unchecked[name + " (a trial root issues no lists)" * is_trial(certificate)] = None
        return found

    def findings(self) -> Iterator[Finding]:
        """What was and was not checked, once every chain has been."""
        if self._unchecked:
            yield note(
                "Revocation was not checked for these certificates. To check it, give each issuer's list with --crl.",
                *first_few(self._unchecked),
            )
        elif self._checked:
            yield ok("Revocation was checked for every certificate below the trusted roots.")
        for each in self._given:
            if each.encoded not in self._genuine:
                yield note(f"A list in {each.name} was not used, because it is from no issuer in a trusted chain.")
            elif not self._genuine[each.encoded]:
                yield caution(f"A list in {each.name} was not used, because the issuer that it names did not sign it.")

    def _from_lists(self, certificate: Certificate, issuer: Certificate) -> Iterator[_Statement]:
        for encoded, parsed in self._data.lists.items():
            outline = crl.CertificateList.load(encoded)
            if outline.issuer != certificate.issuer:
                continue
            genuine = _is_signed(outline["tbs_cert_list"], outline["signature_algorithm"], outline.signature, issuer)
            self._genuine[encoded] = genuine or self._genuine.get(encoded, False)
            if not genuine:
                continue
            entry = parsed.get_revoked_certificate_by_serial_number(certificate.serial_number)
            revoked = _listed(certificate, entry) if entry is not None else None
            if revoked or _is_complete(outline, certificate):
                yield _Statement(parsed.last_update_utc, parsed.next_update_utc, revoked)

    def _from_responses(self, certificate: Certificate, issuer: Certificate) -> Iterator[_Statement]:
        for response in self._data.responses.values():
            for answer in response["tbs_response_data"]["responses"]:
                status = answer["cert_status"]
                if status.name == "unknown" or not _is_about(answer["cert_id"], certificate, issuer):
                    continue
                if self._is_authorised(response, issuer):
                    revoked = None
                    if status.name == "revoked":
                        time = status.chosen["revocation_time"].native
                        time = min(time, answer.invalidity_date_value.native) if answer.invalidity_date_value else time
                        revoked = Revoked(certificate, time, status.chosen["revocation_reason"].native)
                    yield _Statement(answer["this_update"].native, answer["next_update"].native, revoked)

    def _is_authorised(self, response: ocsp.BasicOCSPResponse, issuer: Certificate) -> bool:
        """Signed by the issuer, or by a responder that the issuer appointed and has not revoked."""
        body = response["tbs_response_data"]
        produced = body["produced_at"].native
        responders = [
            each
            for each in (*(response["certs"] or ()), *self._data.certificates.values())
            if each.extended_key_usage_value
            and "ocsp_signing" in each.extended_key_usage_value.native
            and not out_of_date(each, produced)
            and _is_signed(each["tbs_certificate"], each["signature_algorithm"], each.signature, issuer)
            and not any(said.revoked and said.revoked.time <= produced for said in self._from_lists(each, issuer))
        ]
        signature = response["signature"].native
        return any(_is_signed(body, response["signature_algorithm"], signature, each) for each in (issuer, *responders))


def _is_signed(body: core.Sequence, algorithm: algos.SignedDigestAlgorithm, signature: bytes, by: Certificate) -> bool:
    try:
        DefaultSignatureValidator().validate_signature(signature, body.dump(), by.public_key, algorithm)
    except (InvalidSignature, UnsupportedAlgorithm, ValidationError, ValueError, NotImplementedError):
        return False
    return True


def _listed(certificate: Certificate, entry: x509.RevokedCertificate) -> Revoked | None:
    time, reason = entry.revocation_date_utc, None
    for extension in entry.extensions:
        if isinstance(extension.value, x509.CRLReason):
            reason = extension.value.reason.name
        elif isinstance(extension.value, x509.InvalidityDate):
            time = min(time, extension.value.invalidity_date_utc)
    return None if reason == _RELEASE else Revoked(certificate, time, reason)


def _is_complete(outline: crl.CertificateList, certificate: Certificate) -> bool:
    """Whether the list would name the certificate if it were revoked."""
    if outline.delta_crl_indicator_value is not None or outline.critical_extensions - {"issuing_distribution_point"}:
        return False
    if (scope := outline.issuing_distribution_point_value) is None:
        return True
    other_kind = "only_contains_user_certs" if certificate.ca else "only_contains_ca_certs"
    if any(scope[key].native for key in (other_kind, "only_contains_attribute_certs", "only_some_reasons")):
        return False
    if not (names := scope["distribution_point"].native):
        return True
    points = (point["distribution_point"].native or () for point in certificate.crl_distribution_points_value or ())
    return isinstance(names, list) and any(name in names for point in points for name in point)


def _is_about(identifier: ocsp.CertId, certificate: Certificate, issuer: Certificate) -> bool:
    key: PublicKeyInfo = issuer.public_key
    algorithm = identifier["hash_algorithm"]["algorithm"].native
    return bool(
        identifier["serial_number"].native == certificate.serial_number
        and identifier["issuer_key_hash"].native == hashlib.new(algorithm, bytes(key["public_key"])).digest()
    )
