"""Finding a smart card, or another PKCS#11 token, and logging in to it. Needs the extra `pkcs11`."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import pkcs11
from asn1crypto import x509
from pkcs11 import TokenFlag
from pyhanko.sign.signers import Signer

from crmspec.errors import InputError
from crmspec.signing.card_keys import card_errors, signer_on


class Card:
    def __init__(self, token: pkcs11.Token) -> None:
        self._token = token
        self.name = f'the token "{token.label}"'
        self.has_pin_pad = bool(token.flags & TokenFlag.PROTECTED_AUTHENTICATION_PATH)
        self.needs_pin = bool(token.flags & TokenFlag.LOGIN_REQUIRED) and not self.has_pin_pad
        self.is_on_last_try = bool(token.flags & TokenFlag.USER_PIN_FINAL_TRY)

    @property
    def warning(self) -> str | None:
        if self.is_on_last_try:
            return f"one more wrong PIN will lock {self.name}."
        if self._token.flags & TokenFlag.USER_PIN_COUNT_LOW:
            return f"{self.name} has been given a wrong PIN since the last right one. A few more will lock it."
        return None

    @contextmanager
    def identity(
        self, pin: str | None, key_label: str | None, certificates: Sequence[x509.Certificate]
    ) -> Iterator[Signer]:
        """Logs in once. A PIN that the card refuses is never tried again, because cards lock."""
        with card_errors(self.name):
            session = self._token.open(user_pin=pkcs11.PROTECTED_AUTH if self.has_pin_pad else pin)
        try:
            with card_errors(self.name):
                signer = signer_on(session, self.name, pin, key_label, certificates)
            yield signer
        finally:
            # The card may have been taken out by now.
            with suppress(pkcs11.PKCS11Error):
                session.close()


def find_card(module: str, wanted: str | None) -> Card:
    """The token of that label or serial number, or the only one."""
    library = _load(module)
    with card_errors(f"the module {module}"):
        tokens = [token for slot in library.get_slots(token_present=True) if (token := _token_in(slot))]
    if not tokens:
        raise InputError(f"The module {module} finds no token. Put the card in its reader, and check the module.")
    chosen = [token for token in tokens if wanted in (None, token.label, _serial(token))]
    if len(chosen) != 1:
        fault = "There are several tokens" if chosen else f'There is no token "{wanted}"'
        choices = "".join(sorted(f'\n  "{token.label}", serial number {_serial(token)}' for token in chosen or tokens))
        raise InputError(f"{fault}. Give --token the label or the serial number of one of these:{choices}")
    card = Card(chosen[0])
    if chosen[0].flags & TokenFlag.USER_PIN_LOCKED:
        with card_errors(card.name):
            raise pkcs11.PinLocked
    return card


def _load(module: str) -> "pkcs11._pkcs11.lib":
    """A bare name that is no file here is left to the system to find."""
    path = Path(module).expanduser()
    fix = "Give --pkcs11 the path of the .dll, .so or .dylib file that came with the card's software."
    if not module or (path.name != module and not path.is_file()):
        raise InputError(f'There is no PKCS#11 module "{module}". {fix}')
    try:
        return pkcs11.lib(str(path.absolute()) if path.is_file() else module)
    except (RuntimeError, OSError, ValueError) as error:
        why = str(error) or type(error).__name__
        raise InputError(
            f'"{module}" cannot be loaded as a PKCS#11 module ({why}). {fix} A 64-bit Python needs the 64-bit one.'
        ) from None


def _token_in(slot: pkcs11.Slot) -> pkcs11.Token | None:
    """Another reader may hold a blank card, or one of another make."""
    try:
        token = slot.get_token()
    except (pkcs11.TokenNotPresent, pkcs11.TokenNotRecognised):
        return None
    return token if token.flags & TokenFlag.TOKEN_INITIALIZED else None


def _serial(token: pkcs11.Token) -> str:
    return token.serial.decode(errors="replace").strip("\0 ")
