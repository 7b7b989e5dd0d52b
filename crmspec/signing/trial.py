"""A trial identity: a key, and a root that vouches for it alone. It proves nothing about who holds it."""

import datetime
import functools
import os
from collections.abc import Callable
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import BestAvailableEncryption, Encoding, pkcs12
from cryptography.x509.oid import NameOID

from crmspec.errors import InputError, Position, Problem
from crmspec.signing.certificates import TRIAL

_VALIDITY = datetime.timedelta(days=20 * 365)
# Allows for another machine's clock being behind.
_BACKDATING = datetime.timedelta(days=1)
_KEY_BITS = 3072
# A certificate's name holds 64 bytes, and we add to it.
_MAX_NAME_BYTES = 50


def write_trial_identity(key_path: Path, name: str, ask_password: Callable[[], str]) -> Path:
    """Write the PKCS#12 file, and beside it the root certificate, whose path is returned."""
    if key_path.suffix.lower() not in (".p12", ".pfx"):
        raise InputError(Problem('is not a name for a key file. End it with ".p12".', Position(str(key_path))))
    root_path = key_path.with_name(f"{key_path.stem}-root.pem")
    for path in (key_path, root_path):
        if os.path.lexists(path):
            raise InputError(Problem("already exists. Choose another name for the key.", Position(str(path))))
    if not name.strip() or not name.isprintable() or len(name.encode()) > _MAX_NAME_BYTES:
        raise InputError(f"--name must be one line of 1 to {_MAX_NAME_BYTES} bytes. Shorten or retype it.")
    password = ask_password().encode(errors="surrogateescape")
    if not password:
        raise InputError("The password is empty. Choose one, to protect the key.")
    key_file, root = _make(name.strip(), password)
    try:
        key_path.parent.mkdir(parents=True, exist_ok=True)
        for path, content, mode in ((key_path, key_file, 0o600), (root_path, root, 0o666)):
            with open(path, "xb", opener=functools.partial(os.open, mode=mode)) as stream:
                stream.write(content)
    except OSError as error:
        message = f"cannot be written: {error.strerror}. Choose another folder."
        raise InputError(Problem(message, Position(str(key_path)))) from None
    return root_path


def _make(name: str, password: bytes) -> tuple[bytes, bytes]:
    # The root's key is not kept, so trusting the root trusts this one identity.
    root_key, key = (rsa.generate_private_key(65537, _KEY_BITS) for _ in range(2))
    root_name = _name(f"{name} (TRIAL root)")
    root = _certificate(root_name, root_key, root_name, root_key)
    certificate = _certificate(_name(f"{name} (TRIAL)"), key, root_name, root_key)
    key_file = pkcs12.serialize_key_and_certificates(
        name.encode(), key, certificate, [root], BestAvailableEncryption(password)
    )
    return key_file, root.public_bytes(Encoding.PEM)


def _name(common: str) -> x509.Name:
    parts = {NameOID.ORGANIZATION_NAME: TRIAL, NameOID.COMMON_NAME: common}
    return x509.Name([x509.NameAttribute(oid, value) for oid, value in parts.items()])


def _certificate(
    subject: x509.Name, key: rsa.RSAPrivateKey, issuer: x509.Name, issuer_key: rsa.RSAPrivateKey
) -> x509.Certificate:
    is_root = subject == issuer
    now = datetime.datetime.now(datetime.UTC)
    usage = x509.KeyUsage(
        digital_signature=not is_root,
        content_commitment=not is_root,
        key_cert_sign=is_root,
        crl_sign=is_root,
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        encipher_only=False,
        decipher_only=False,
    )
    return (
        x509.CertificateBuilder()
        .subject_name(subject)
        .issuer_name(issuer)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - _BACKDATING)
        .not_valid_after(now + _VALIDITY)
        .add_extension(x509.BasicConstraints(ca=is_root, path_length=0 if is_root else None), critical=True)
        .add_extension(usage, critical=True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
        .add_extension(x509.AuthorityKeyIdentifier.from_issuer_public_key(issuer_key.public_key()), critical=False)
        .sign(issuer_key, hashes.SHA256())
    )
