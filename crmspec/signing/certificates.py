"""Reading certificates, and naming them for people."""

import base64
import datetime
import re
from collections.abc import Sequence
from pathlib import Path

from asn1crypto import x509

from crmspec.inputs import InputFile
from crmspec.text import decode

MAX_KEY_FILE_BYTES = 4 * 2**20
# The organisation of every certificate that `keygen` makes.
TRIAL = "crmspec TRIAL identity, not for real reports"
SIGNING_USAGES = {"digital_signature", "non_repudiation"}

_PEM_CERTIFICATE = re.compile(r"-----BEGIN CERTIFICATE-----(.*?)-----END CERTIFICATE-----", re.DOTALL)


def read_roots(paths: Sequence[Path]) -> list[x509.Certificate]:
    return [certificate for path in paths for certificate in _read_certificates(InputFile(str(path), path))]


def _read_certificates(file: InputFile) -> list[x509.Certificate]:
    """Every certificate of a PEM file, however an editor or an e-mail saved it, or the one of a DER file."""
    content = file.read_bytes(MAX_KEY_FILE_BYTES)
    try:
        if content.startswith((b"\x30\x81", b"\x30\x82")):
            encoded = [content]
        else:
            encoded = [base64.b64decode(block) for block in _PEM_CERTIFICATE.findall(decode(content))]
        certificates = [x509.Certificate.load(each, strict=True) for each in encoded]
        if certificates and all(certificate.native for certificate in certificates):
            return certificates
    except (ValueError, TypeError, KeyError):
        pass
    raise file.error("holds no certificate that can be read. Give the root certificate as a .pem, .crt or .cer file.")


def common_name(name: x509.Name) -> str:
    return _part(name, "common_name") or str(name.human_friendly)


def organisation(name: x509.Name) -> str:
    return _part(name, "organization_name")


def _part(name: x509.Name, key: str) -> str:
    value = name.native.get(key, "")
    return value if isinstance(value, str) else ", ".join(value)


def is_trial(certificate: x509.Certificate) -> bool:
    return TRIAL in (organisation(certificate.subject), organisation(certificate.issuer))


def may_sign(certificate: x509.Certificate) -> bool:
    """A certificate that states no usage may be put to any."""
    return certificate.key_usage_value is None or bool(SIGNING_USAGES & certificate.key_usage_value.native)


def out_of_date(certificate: x509.Certificate, moment: datetime.datetime) -> str | None:
    """Such as "expired on 2020-01-31", or None for a certificate that is valid at the moment."""
    if moment > certificate.not_valid_after:
        return f"expired on {certificate.not_valid_after:%Y-%m-%d}"
    if moment < certificate.not_valid_before:
        return f"is not valid before {utc(certificate.not_valid_before)}"
    return None


def utc(moment: datetime.datetime) -> str:
    return f"{moment.astimezone(datetime.UTC):%Y-%m-%d %H:%M} UTC"
