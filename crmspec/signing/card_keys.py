"""Choosing a key on a PKCS#11 token, and signing with it. The key never leaves the token."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import pkcs11
from asn1crypto import x509
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from cryptography.hazmat.primitives.serialization import load_der_public_key
from pkcs11 import Attribute, KeyType, Mechanism, ObjectClass
from pyhanko.sign.pkcs11 import select_pkcs11_signing_params
from pyhanko.sign.signers import Signer
from pyhanko_certvalidator.util import get_pyca_cryptography_hash

from crmspec.errors import InputError
from crmspec.signing.certificates import common_name
from crmspec.signing.identity import best_of, issuers_of, unfitness

_REMEDIES: dict[tuple[type[Exception], ...], str] = {
    (pkcs11.PinIncorrect, pkcs11.PinInvalid, pkcs11.PinLenRange): (
        "The PIN is wrong for {card}. It was tried once only. Check it before you try again: "
        "a few wrong PINs lock a card."
    ),
    (pkcs11.PinLocked,): "The PIN of {card} is locked. Unlock it with the card's own program, or ask its issuer.",
    (pkcs11.PinExpired, pkcs11.UserPinNotInitialized): (
        "The PIN of {card} has expired or was never set. Set it with the card's own program."
    ),
    (pkcs11.DeviceRemoved, pkcs11.TokenNotPresent, pkcs11.SessionClosed, pkcs11.SessionHandleInvalid): (
        "The connection to {card} was lost. Leave the card in its reader until the report is signed."
    ),
    (pkcs11.FunctionCancelled, pkcs11.FunctionRejected): "Signing was cancelled at {card}.",
}


@contextmanager
def card_errors(card: str) -> Iterator[None]:
    try:
        yield
    except pkcs11.PKCS11Error as error:
        known = next((remedy.format(card=card) for kinds, remedy in _REMEDIES.items() if isinstance(error, kinds)), "")
        why = f"{type(error).__name__} {error}".strip()
        other = f"There is a fault in {card} ({why}). Check that the card works in its own program."
        raise InputError(f"{known or other} Nothing was signed.") from None


@dataclass(frozen=True)
class _Key:
    handle: pkcs11.Object
    label: str
    id: bytes
    certificate: x509.Certificate | None

    def __str__(self) -> str:
        holder = f"for {common_name(self.certificate.subject)}" if self.certificate else "with no certificate"
        return f'"{self.label}", ID {self.id.hex() or "none"}, {holder}'

    def is_named(self, name: str) -> bool:
        return name == self.label or (bool(self.id) and name.lower().replace(":", "") == self.id.hex())


class _CardSigner(Signer):
    def __init__(
        self, key: _Key, certificate: x509.Certificate, known: Sequence[x509.Certificate], card: str, pin: str | None
    ) -> None:
        super().__init__(signing_cert=certificate, cert_registry=issuers_of(certificate, known), embed_roots=False)
        self._key, self._certificate, self._card = key, certificate, card
        is_rsa = certificate.public_key.algorithm == "rsa"
        if _attribute(key.handle, Attribute.KEY_TYPE) != (KeyType.RSA if is_rsa else KeyType.EC):
            raise self._wrong_certificate()
        # A key for qualified signatures wants the PIN again with each signature.
        self._options = {"pin": pin} if pin and _attribute(key.handle, Attribute.ALWAYS_AUTHENTICATE) else {}
        # Most cards sign a hash that they are given. Some insist on hashing for themselves.
        plain = Mechanism.RSA_PKCS if is_rsa else Mechanism.ECDSA
        self._signs_hashes = plain in key.handle.session.token.slot.get_mechanisms()

    async def async_sign_raw(self, data: bytes, digest_algorithm: str, dry_run: bool = False) -> bytes:
        if dry_run:
            # Only the room is wanted. An ECDSA signature is two numbers and their wrapping.
            return bytes(2 * self._certificate.public_key.byte_size + 16)
        mechanism = self.get_signature_mechanism_for_digest(digest_algorithm)
        how = select_pkcs11_signing_params(mechanism, digest_algorithm, self._signs_hashes, self._options)
        assert isinstance(self._key.handle, pkcs11.SignMixin)
        with card_errors(self._card):
            signature = self._key.handle.sign((how.pre_sign_transform or bytes)(data), **how.sign_kwargs)
        signature = (how.post_sign_transform or bytes)(signature)
        # A token pairs keys and certificates by name alone, and a wrong pair would fail the report for good.
        if not _verifies(self._certificate, signature, data, digest_algorithm):
            raise self._wrong_certificate()
        return signature

    def _wrong_certificate(self) -> InputError:
        return InputError(
            f"The certificate of {common_name(self._certificate.subject)} is not for the key "
            f'"{self._key.label}" on {self._card}, so nothing was signed. Check --cert and --key-label.'
        )


def _verifies(certificate: x509.Certificate, signature: bytes, data: bytes, digest_algorithm: str) -> bool:
    key, digest = load_der_public_key(certificate.public_key.dump()), get_pyca_cryptography_hash(digest_algorithm)
    try:
        if isinstance(key, rsa.RSAPublicKey):
            key.verify(signature, data, padding.PKCS1v15(), digest)
        else:
            assert isinstance(key, ec.EllipticCurvePublicKey)
            key.verify(signature, data, ec.ECDSA(digest))
    except InvalidSignature:
        return False
    return True


def signer_on(
    session: pkcs11.Session, card: str, pin: str | None, wanted: str | None, given: Sequence[x509.Certificate]
) -> Signer:
    """A signer's certificate among those `given` takes priority over the token's."""
    stored = _certificates(session)
    keys = []
    for handle in list(session.get_objects({Attribute.CLASS: ObjectClass.PRIVATE_KEY, Attribute.SIGN: True})):
        label, key_id = _names(handle)
        same_id = [certificate for names, certificate in stored if key_id and names[1] == key_id]
        same_label = [certificate for names, certificate in stored if names[0] == label and not certificate.ca]
        keys.append(_Key(handle, label, key_id, best_of(same_id or same_label)))
    signers = [each for each in given if not each.ca]
    key = _choose(keys, wanted, card, has_certificate=bool(signers))
    certificate = best_of(signers) or key.certificate
    if certificate is None:
        raise InputError(f'The key "{key.label}" has no certificate on {card}. Give it with --cert FILE.')
    if fault := unfitness(certificate):
        raise InputError(f'The key "{key.label}" on {card}: {fault}')
    return _CardSigner(key, certificate, [*given, *(each for _, each in stored)], card, pin)


def _choose(keys: list[_Key], wanted: str | None, card: str, *, has_certificate: bool) -> _Key:
    if not keys:
        raise InputError(f"There is no key for signing on {card}. Check the card, and --token.")
    chosen = [key for key in keys if wanted is None or key.is_named(wanted)]
    if len(chosen) > 1 and not has_certificate:
        # Keys for encryption, and those of expired certificates, stay on a card.
        chosen = [key for key in chosen if not (key.certificate and unfitness(key.certificate))] or chosen
    if len(chosen) != 1:
        fault = "There are several keys" if chosen else f'There is no key "{wanted}"'
        choices = "".join(sorted(f"\n  {key}" for key in chosen or keys))
        raise InputError(f"{fault} on {card}. Give --key-label the label or the ID of one of these:{choices}")
    return chosen[0]


def _certificates(session: pkcs11.Session) -> list[tuple[tuple[str, bytes], x509.Certificate]]:
    """Those that can be read, each after its label and ID."""
    found = []
    for handle in list(session.get_objects({Attribute.CLASS: ObjectClass.CERTIFICATE})):
        with suppress(ValueError, TypeError, KeyError):
            if (certificate := x509.Certificate.load(_attribute(handle, Attribute.VALUE))).native:
                found.append((_names(handle), certificate))
    return found


def _names(handle: pkcs11.Object) -> tuple[str, bytes]:
    label, object_id = _attribute(handle, Attribute.LABEL), _attribute(handle, Attribute.ID)
    return label if isinstance(label, str) else "", object_id if isinstance(object_id, bytes) else b""


def _attribute(handle: pkcs11.Object, name: Attribute) -> object:
    """None where the token does not keep it, or keeps a label that is not UTF-8."""
    try:
        return handle[name]
    except (pkcs11.AttributeTypeInvalid, pkcs11.AttributeSensitive, UnicodeDecodeError):
        return None
