"""A signer's key and certificates, from a PKCS#12 file."""

import datetime
from collections.abc import Callable
from pathlib import Path

from asn1crypto import keys, x509
from asn1crypto.pkcs12 import Pfx
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat, pkcs12
from pyhanko.sign.signers import SimpleSigner
from pyhanko_certvalidator.registry import SimpleCertificateStore

from crmspec.inputs import InputFile
from crmspec.signing.certificates import MAX_KEY_FILE_BYTES, may_sign, out_of_date

_LEAST_RSA_BITS = 2048
_LEAST_CURVE_BITS = 256


def load_identity(path: Path, ask_password: Callable[[], str]) -> SimpleSigner:
    """A key that can sign today. The password is asked for only if the file has one."""
    file = InputFile(str(path), path)
    opened = _unlock(file, ask_password)
    if opened.key is None or opened.cert is None:
        raise file.error("does not hold both a private key and its certificate. Export it again with both.")
    if not _is_strong(opened.key):
        raise file.error(
            f"holds a kind of key that crmspec does not sign with. Use RSA of {_LEAST_RSA_BITS} bits or more, "
            f"or ECDSA of {_LEAST_CURVE_BITS} bits or more."
        )
    certificate, *others = (
        x509.Certificate.load(each.certificate.public_bytes(Encoding.DER))
        for each in (opened.cert, *opened.additional_certs)
    )
    if certificate.public_key.algorithm == "rsassa_pss":
        raise file.error("holds a key for RSA-PSS alone, which crmspec does not sign with. Use plain RSA, or ECDSA.")
    if fault := out_of_date(certificate, datetime.datetime.now(datetime.UTC)):
        raise file.error(f"its certificate {fault}. Sign with a current one.")
    if not may_sign(certificate):
        raise file.error("its certificate is not meant for signing. Ask its issuer for one for digital signatures.")
    key = keys.PrivateKeyInfo.load(opened.key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption()))
    issuers = SimpleCertificateStore.from_certs(others)  # type: ignore[no-untyped-call]
    # The root stays out: a verifier must get it from elsewhere, so a copy here would be bytes that nothing checks.
    return SimpleSigner(certificate, key, issuers, embed_roots=False)


def _unlock(file: InputFile, ask_password: Callable[[], str]) -> pkcs12.PKCS12KeyAndCertificates:
    content = file.read_bytes(MAX_KEY_FILE_BYTES)
    try:
        Pfx.load(content)["auth_safe"]["content_type"].native  # noqa: B018 (parsing is lazy)
    except (ValueError, TypeError, KeyError):
        raise file.error(
            'is not a PKCS#12 file. Give a .p12 or .pfx file, or make a trial one with "crmspec keygen".'
        ) from None
    try:
        return pkcs12.load_pkcs12(content, None)
    except ValueError:
        password = ask_password().encode(errors="surrogateescape")
    try:
        return pkcs12.load_pkcs12(content, password)
    except ValueError:
        raise file.error("the password is wrong, or the file is damaged. Check the password.") from None


def _is_strong(key: object) -> bool:
    if isinstance(key, rsa.RSAPrivateKey):
        return key.key_size >= _LEAST_RSA_BITS
    return isinstance(key, ec.EllipticCurvePrivateKey) and key.key_size >= _LEAST_CURVE_BITS
