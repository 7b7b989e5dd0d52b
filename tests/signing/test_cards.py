"""Signing through PKCS#11, against SoftHSM."""

import contextlib
import subprocess
import sys
from types import SimpleNamespace

import pkcs11
import pytest
from cryptography.hazmat.primitives.asymmetric import ec
from pkcs11 import TokenFlag

from crmspec.signing import cards, sign
from tests.signing import softhsm
from tests.signing.authority import Holder, authority, rsa_key
from tests.signing.reports import findings, run_short
from tests.signing.softhsm import PIN, certificate, key
from tests.support import ROOT, SIMPLE, cli, write


@pytest.fixture
def reader(tmp_path, monkeypatch):
    reader = softhsm.Reader(tmp_path, monkeypatch)
    yield reader
    reader.stop()


@pytest.fixture(scope="module")
def holder(root):
    return Holder("Invented Official", root)


@pytest.fixture
def card(reader, holder):
    reader.insert("Official", key(holder), certificate(holder))


@pytest.fixture
def attempt(desk, stages, reader):
    """Signs as the last role, and holds that a refusal leaves the report untouched and that the PIN is not shown."""

    def run(*options, pin=PIN, module=reader.module, **more):
        desk.path.write_bytes(stages["reviewer"])
        env = {"CRMSPEC_KEY_PIN": pin, "CRMSPEC_KEY_PASSWORD": "not for cards"}
        done = cli("sign", desk.path, "--role", "approver", "--pkcs11", module, *options, env=env, **more)
        assert done.exit_code == (2 if desk.path.read_bytes() == stages["reviewer"] else 0)
        assert (pin or PIN) not in done.output
        return done.stderr

    return run


@pytest.fixture
def logins(monkeypatch):
    """The PINs that reach a token, and flags to add to its own: SoftHSM never locks, and has no PIN pad."""
    record, token_in = SimpleNamespace(pins=[], flags=0), cards._token_in

    def watched(slot):
        if (token := token_in(slot)) is None:
            return None

        def log_in(user_pin):
            record.pins.append(user_pin)
            return token.open(user_pin=PIN if user_pin is pkcs11.PROTECTED_AUTH else user_pin)

        return SimpleNamespace(label=token.label, serial=token.serial, flags=token.flags | record.flags, open=log_in)

    monkeypatch.setattr(cards, "_token_in", watched)
    return record


def signers(desk):
    done = desk.verify(desk.path.read_bytes())
    assert done.exit_code == 0, done.stdout
    return findings(done, "ok")


@pytest.mark.parametrize(
    ("private", "pin_each_time"),
    [
        (lambda: rsa_key("reviewer"), True),
        (lambda: None, False),
        (lambda: ec.generate_private_key(ec.SECP384R1()), True),
    ],
    ids=["RSA", "P-256", "P-384"],
)
def test_a_card_signs_with_its_chain(desk, reader, attempt, root, private, pin_each_time):
    holder = Holder("Invented Official", authority("Invented Branch", root), key=private())
    stranger = Holder("Invented Stranger", root)
    others = certificate(holder.issuer, b"\x02"), certificate(stranger, b"\x03")
    reader.insert("Official", key(holder, pin_each_time=pin_each_time), certificate(holder), *others)
    assert "Every role has signed" in attempt()
    assert "Invented Official" in signers(desk)
    assert stranger.asn1.dump().hex().encode() not in desk.path.read_bytes().lower()
    said = subprocess.run(["pdfsig", desk.path], capture_output=True, text=True, check=False).stdout
    assert said.count("Signature is Valid") == 3


def test_run_signs_with_a_card_and_tries_the_pin_before_any_work(desk, reader, card, monkeypatch):
    options = write(desk.folder, SIMPLE), desk.folder / "out", "--sign", "--pkcs11", reader.module
    monkeypatch.setenv("CRMSPEC_KEY_PIN", "0000")
    with monkeypatch.context() as patch:
        patch.setattr("crmspec.cli.run.assess_scenario", None)
        assert ("PIN is wrong" in run_short(*options).stderr, (desk.folder / "out").exists()) == (True, False)
    monkeypatch.setenv("CRMSPEC_KEY_PIN", PIN)
    assert run_short(*options).exit_code == 0
    (desk.folder / "out" / "report.pdf").rename(desk.path)
    assert "Invented Official" in signers(desk)


def test_a_wrong_pin_is_tried_once_and_the_next_run_is_warned(card, attempt, logins):
    assert 'PIN is wrong for the token "Official"' in attempt(pin=None, input=f"0000\n{PIN}\n")
    assert logins.pins == ["0000"]
    said = attempt(pin=None, input=f"{PIN}\n")
    assert ("has been given a wrong PIN" in said, "Signed as approver" in said) == (True, True)


def test_no_try_is_spent_on_a_missing_pin_a_password_or_a_bad_option(card, attempt, logins):
    assert "The PIN is empty" in attempt(pin="")
    assert "No PIN was given" in attempt(pin=None, input="")
    assert "--timestamp needs" in attempt("--timestamp", "nonsense")
    assert "cannot be read" in attempt("--cert", "missing.pem")
    assert "not both" in attempt("--key", "key.p12")
    assert logins.pins == []


def test_the_last_try_is_kept_for_a_typed_pin_and_a_locked_card_gets_none(card, attempt, logins):
    logins.flags = TokenFlag.USER_PIN_LOCKED
    assert "is locked" in attempt()
    logins.flags = TokenFlag.USER_PIN_FINAL_TRY
    assert ("was not tried" in attempt(), logins.pins) == (True, [])
    said = attempt(pin=None, input=f"{PIN}\n")
    assert ("one more wrong PIN will lock" in said, "Signed as approver" in said) == (True, True)


def test_a_reader_with_a_pin_pad_is_sent_no_pin(card, attempt, logins):
    logins.flags = TokenFlag.PROTECTED_AUTHENTICATION_PATH
    assert ("on the reader" in attempt(), logins.pins) == (True, [pkcs11.PROTECTED_AUTH])


def test_a_missing_extra_module_or_token_is_named(attempt, desk, monkeypatch):
    assert "There is no PKCS#11 module" in attempt(module=desk.folder / "missing.so")
    assert "cannot be loaded as a PKCS#11 module" in attempt(module=write(desk.folder, "text", "text.so"))
    assert "finds no token" in attempt()
    monkeypatch.setitem(sys.modules, "pkcs11", None)
    assert 'pip install ".[pkcs11]"' in attempt()


def test_one_of_several_tokens_is_chosen_before_any_pin(reader, card, attempt, logins):
    serial = reader.insert("Blank")
    said = attempt()
    assert all(words in said for words in ("several tokens", '"Official"', f'"Blank", serial number {serial}'))
    assert 'no token "Offical"' in attempt("--token", "Offical")
    assert logins.pins == []
    assert 'no key for signing on the token "Blank"' in attempt("--token", serial)
    assert "Signed as approver" in attempt("--token", "Official")


def test_one_of_several_keys_is_chosen_by_label_or_id(desk, reader, attempt, holder, root):
    other = Holder("Invented Login", root)
    reader.insert(
        "Official", key(holder), certificate(holder), key(other, "login", b"\xab"), certificate(other, b"\xab")
    )
    said = attempt()
    assert all(words in said for words in ("several keys", '"login", ID ab, for Invented Login', '"signature", ID 01'))
    assert 'no key "other"' in attempt("--key-label", "other")
    for name, signer in (("signature", "Invented Official"), ("AB", "Invented Login")):
        attempt("--key-label", name)
        assert signer in signers(desk)


def test_keys_and_certificates_that_cannot_sign_are_passed_over(desk, reader, attempt, holder, root):
    mail, old = Holder("Mail", root, usage="key_agreement"), Holder("Old", root, key=holder.key, days=(-9, -1))
    reader.insert(
        "Official", key(holder), certificate(old), certificate(holder), key(mail, "mail", b"2"), certificate(mail, b"2")
    )
    assert "not meant for signing" in attempt("--key-label", "mail")
    attempt()
    assert "Invented Official" in signers(desk)


def test_a_certificate_may_come_from_a_file_and_must_be_the_keys(desk, reader, attempt, holder, root):
    reader.insert("Official", key(holder))
    assert "has no certificate" in attempt()
    for private in (None, rsa_key("reviewer")):
        other = Holder("Another", root, key=private).write_pem(desk.folder / "other.pem")
        assert "is not for the key" in attempt("--cert", other)
    attempt("--cert", holder.write_pem(desk.folder / "own.pem"))
    assert "Invented Official" in signers(desk)


def test_a_card_that_is_taken_out_leaves_the_report(card, attempt, monkeypatch):
    signing = sign.sign

    def after_removal(report, identity, *others):
        identity._key.handle.session.close()
        return signing(report, identity, *others)

    monkeypatch.setattr(sign, "sign", after_removal)
    assert "Leave the card in its reader" in attempt()


def test_ci_installs_softhsm_and_fails_without_it(monkeypatch):
    assert f"export {softhsm.REQUIRED}=1" in (ROOT / ".ci/run").read_text()
    assert "softhsm2" in (ROOT / "scripts/system-packages.sh").read_text()
    monkeypatch.setenv(softhsm.REQUIRED, "1")
    monkeypatch.setattr(softhsm, "_FOLDERS", ())
    with pytest.raises(pytest.fail.Exception), contextlib.suppress(pytest.skip.Exception):
        softhsm.find_module()
