"""Which certificate a key signs with, and which others go with it, wherever the key is kept."""

import datetime
from collections.abc import Sequence

from asn1crypto import x509
from pyhanko_certvalidator.registry import CertificateStore, SimpleCertificateStore

from crmspec.signing.certificates import may_sign, out_of_date

_LEAST_BITS = {"rsa": 2048, "ec": 256}


def unfitness(certificate: x509.Certificate) -> str | None:
    """Why the certificate's key cannot sign today, in words that follow the key's name."""
    key = certificate.public_key
    kind = key["algorithm"]["algorithm"].native
    if kind == "rsassa_pss":
        return "holds a key for RSA-PSS alone, which crmspec does not sign with. Use plain RSA, or ECDSA."
    if kind not in _LEAST_BITS or key.bit_size < _LEAST_BITS[kind]:
        return (
            f"holds a kind of key that crmspec does not sign with. Use RSA of {_LEAST_BITS['rsa']} bits or more, "
            f"or ECDSA of {_LEAST_BITS['ec']} bits or more."
        )
    if fault := out_of_date(certificate, datetime.datetime.now(datetime.UTC)):
        return f"its certificate {fault}. Sign with a current one."
    if not may_sign(certificate):
        return "its certificate is not meant for signing. Ask its issuer for one for digital signatures."
    return None


def best_of(certificates: Sequence[x509.Certificate]) -> x509.Certificate | None:
    """Of one key's certificates, the fit one that lasts longest. An old one is often kept beside its renewal."""
    return max(certificates, key=lambda each: (unfitness(each) is None, each.not_valid_after), default=None)


def issuers_of(certificate: x509.Certificate, known: Sequence[x509.Certificate]) -> CertificateStore:
    """Only these go into the report: a card or a file may also hold certificates that are no one else's business."""
    chain = [certificate]
    for link in chain:
        taken = {each.sha256 for each in chain}
        chain += [each for each in known if each.subject == link.issuer and each.sha256 not in taken]
    store: CertificateStore = SimpleCertificateStore.from_certs(chain[1:])  # type: ignore[no-untyped-call]
    return store
