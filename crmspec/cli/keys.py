"""The options that name a signer's key, and asking for its password or PIN. Neither is ever an argument."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from crmspec.cli.terminal import tell
from crmspec.errors import InputError
from crmspec.text import printable

if TYPE_CHECKING:
    from pyhanko.sign.signers import Signer

PASSWORD_VARIABLE = "CRMSPEC_KEY_PASSWORD"
# Not the password's variable: a password left there must not use up one of a card's few tries.
PIN_VARIABLE = "CRMSPEC_KEY_PIN"

Key = Annotated[
    Path | None, typer.Option(metavar="FILE", help="The signer's key: a PKCS#12 (.p12) or PEM file.", readable=False)
]
Certificates = Annotated[
    list[Path] | None,
    typer.Option(
        "--cert", metavar="FILE", help="Certificates that are not with the key. May be repeated.", readable=False
    ),
]
Module = Annotated[
    str | None, typer.Option("--pkcs11", metavar="MODULE", help="Sign with a smart card, through this PKCS#11 module.")
]
Token = Annotated[
    str | None, typer.Option("--token", metavar="LABEL", help="The card's label or serial number, among several.")
]
KeyLabel = Annotated[
    str | None, typer.Option(metavar="LABEL", help="The label or ID of the card's key, among several.")
]


@dataclass(frozen=True)
class KeyOptions:
    file: Path | None = None
    certificates: tuple[Path, ...] = ()
    module: str | None = None
    token: str | None = None
    key_label: str | None = None

    def check(self) -> None:
        if self.module is None and (self.token, self.key_label) != (None, None):
            raise InputError("--token and --key-label are for a smart card. Add --pkcs11 MODULE, or leave them out.")
        if self.file is None and self.module is None:
            raise InputError("Signing needs a key. Add --key FILE, or --pkcs11 MODULE for a smart card.")
        if self.file is not None and self.module is not None:
            raise InputError("Give --key or --pkcs11, not both. To choose among a card's keys, use --key-label.")
        if self.module is not None and not find_spec("pkcs11"):
            raise InputError(
                "--pkcs11 needs an optional part of crmspec. In the folder that you installed crmspec from, run: "
                'pip install ".[pkcs11]"'
            )

    @contextmanager
    def opened(self) -> Iterator["Signer"]:
        """For options that have passed `check`."""
        from crmspec.signing.key_files import load_identity, read_certificates

        certificates = read_certificates(self.certificates)
        if self.file is not None:
            yield load_identity(self.file, certificates, lambda: ask_password(f"Password for {self.file}"))
            return
        from crmspec.signing.cards import find_card

        assert self.module is not None
        card = find_card(self.module, self.token)
        if card.warning:
            tell(f"Warning: {card.warning}")
        if card.has_pin_pad:
            tell(f"Enter the PIN for {card.name} on the reader, or in the window of the card's program.")
        pin = _ask_pin(card.name, last_try=card.is_on_last_try) if card.needs_pin else None
        with card.identity(pin, self.key_label, certificates) as identity:
            yield identity


def ask_password(prompt: str, *, confirm: bool = False) -> str:
    return _secret("password", PASSWORD_VARIABLE, prompt, confirm=confirm)


def _ask_pin(card: str, *, last_try: bool) -> str:
    if last_try and PIN_VARIABLE in os.environ:
        raise InputError(
            f"The PIN in {PIN_VARIABLE} was not tried. Remove that variable, and type the PIN at the prompt."
        )
    if not (pin := _secret("PIN", PIN_VARIABLE, f"PIN for {card}")) or not pin.isprintable():
        raise InputError(f"The PIN is empty or has a character that cannot be typed. Check {PIN_VARIABLE}.")
    return pin


def _secret(kind: str, variable: str, prompt: str, *, confirm: bool = False) -> str:
    if (secret := os.environ.get(variable)) is not None:
        return secret
    try:
        # Where there is no terminal, Python warns that it reads standard input.
        with warnings.catch_warnings(action="ignore"):
            return str(typer.prompt(printable(prompt), hide_input=True, confirmation_prompt=confirm, err=True))
    except typer.Abort:
        raise InputError(f"\nNo {kind} was given. Type it at the prompt, or set {variable}.") from None
