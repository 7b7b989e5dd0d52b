"""A signer's key and certificates, from PKCS#12 or PEM files."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from asn1crypto import keys, x509
from asn1crypto.pkcs12 import Pfx
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.types import PrivateKeyTypes
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat, pkcs12
from cryptography.x509 import Certificate, InvalidVersion, load_der_x509_certificate, load_pem_x509_certificates
from pyhanko.sign.signers import SimpleSigner

from crmspec.inputs import InputFile
from crmspec.signing.certificates import MAX_KEY_FILE_BYTES
from crmspec.signing.identity import best_of, issuers_of, unfitness
from crmspec.text import marked_encoding

_PEM_KEY = re.compile(rb"-----BEGIN ((?:RSA |EC |DSA |ENCRYPTED )?PRIVATE KEY)-----.*?-----END \1-----", re.DOTALL)
_WRONG_PASSWORD = "the password is wrong, or the file is damaged. Check the password."


def load_identity(path: Path, more: Sequence[x509.Certificate], ask_password: Callable[[], str]) -> SimpleSigner:
    """A key that can sign today. The password is asked for only if the file has one."""
    file = InputFile(str(path), path)
    content = file.read_bytes(MAX_KEY_FILE_BYTES)
    unlock = _from_pkcs12 if _is_pkcs12(content) else _from_pem
    try:
        key, in_file = unlock(file, content, lambda: ask_password().encode(errors="surrogateescape"))
    except UnsupportedAlgorithm:
        raise file.error("holds a kind of key or encryption that crmspec cannot read. Export it again.") from None
    known = [*more, *map(_as_asn1, in_file)]
    if not known:
        raise file.error("holds a private key and no certificate. Give the key's certificate with --cert FILE.")
    certificate = best_of([each for each in known if _certifies(each, key)])
    if certificate is None:
        raise file.error("none of the certificates is for this key. Give the key's certificate with --cert FILE.")
    if fault := unfitness(certificate):
        raise file.error(fault)
    encoded = keys.PrivateKeyInfo.load(key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption()))
    # The root stays out: a verifier must get it from elsewhere, so a copy here would be bytes that nothing checks.
    return SimpleSigner(certificate, encoded, issuers_of(certificate, known), embed_roots=False)


def read_certificates(paths: Sequence[Path]) -> list[x509.Certificate]:
    """All those of PEM files, or the one of a DER file."""
    certificates = []
    for file in (InputFile(str(path), path) for path in paths):
        content = file.read_bytes(MAX_KEY_FILE_BYTES)
        try:
            certificates += _pem_certificates(_as_pem(content)) or [load_der_x509_certificate(content)]
        except (ValueError, InvalidVersion):
            raise file.error("holds no certificate that can be read. Give --cert a .pem, .crt or .cer file.") from None
    return list(map(_as_asn1, certificates))


def _is_pkcs12(content: bytes) -> bool:
    try:
        return bool(Pfx.load(content)["auth_safe"]["content_type"].native)
    except (ValueError, TypeError, KeyError):
        return False


def _from_pkcs12(
    file: InputFile, content: bytes, ask_password: Callable[[], bytes]
) -> tuple[PrivateKeyTypes, list[Certificate]]:
    try:
        key, certificate, others = pkcs12.load_key_and_certificates(content, None)
    except ValueError:
        password = ask_password()
        try:
            key, certificate, others = pkcs12.load_key_and_certificates(content, password)
        except ValueError:
            raise file.error(_WRONG_PASSWORD) from None
    if key is None:
        raise file.error("holds no private key. Export it again, with both the key and its certificate.")
    return key, [certificate, *others] if certificate else others


def _from_pem(
    file: InputFile, content: bytes, ask_password: Callable[[], bytes]
) -> tuple[PrivateKeyTypes, list[Certificate]]:
    text = _as_pem(content)
    blocks = list(dict.fromkeys(found[0] for found in _PEM_KEY.finditer(text)))
    if not blocks:
        raise file.error(
            "is not a PKCS#12 file, and holds no private key in PEM. Give --key a .p12, .pfx or PEM key file, "
            'or make a trial one with "crmspec keygen". A certificate alone goes with --cert.'
        )
    if len(blocks) > 1:
        raise file.error(f"holds {len(blocks)} private keys. Put the one that signs in a file of its own.")
    try:
        certificates = _pem_certificates(text)
        if not re.search(rb"ENCRYPTED\s", blocks[0]):
            return serialization.load_pem_private_key(blocks[0], None), certificates
    except (ValueError, InvalidVersion):
        raise file.error("has a key or a certificate that is damaged. Export it again.") from None
    password = ask_password()
    try:
        return serialization.load_pem_private_key(blocks[0], password), certificates
    except (ValueError, TypeError):
        raise file.error(_WRONG_PASSWORD) from None


def _as_pem(content: bytes) -> bytes:
    """However an editor or an e-mail saved it: in UTF-16, indented, or with other line ends."""
    text = content.decode(marked_encoding(content) or "latin-1", errors="replace")
    return "\n".join(line.strip() for line in text.splitlines()).encode("ascii", errors="replace")


def _pem_certificates(text: bytes) -> list[Certificate]:
    return load_pem_x509_certificates(text) if b"-----BEGIN CERTIFICATE-----" in text else []


def _as_asn1(certificate: Certificate) -> x509.Certificate:
    return x509.Certificate.load(certificate.public_bytes(Encoding.DER))


def _certifies(certificate: x509.Certificate, key: PrivateKeyTypes) -> bool:
    try:
        return load_der_x509_certificate(certificate.dump()).public_key() == key.public_key()
    except (ValueError, UnsupportedAlgorithm):
        return False
