import textwrap

import pytest
from cryptography.hazmat.primitives.serialization import BestAvailableEncryption, Encoding, NoEncryption, PrivateFormat

from crmspec.signing.key_files import load_identity
from tests.signing.authority import PASSWORD, Holder, authority, rsa_key
from tests.signing.reports import findings


def key_pem(holder, form=PrivateFormat.PKCS8, password=None):
    lock = BestAvailableEncryption(password.encode()) if password else NoEncryption()
    return holder.key.private_bytes(Encoding.PEM, form, lock)


def pem(*holders):
    return b"".join(holder.certificate.public_bytes(Encoding.PEM) for holder in holders)


def saved(path, content):
    path.write_bytes(content)
    return path


@pytest.fixture(scope="module")
def holder(root):
    return Holder("Invented Official", authority("Invented Branch", root))


@pytest.mark.parametrize("files", ["one", "several"])
def test_a_pem_key_signs_with_its_chain(desk, stages, holder, files):
    key, options = key_pem(holder, password=PASSWORD), []
    if files == "one":
        key = pem(holder.issuer) + key + pem(holder)
    else:
        options += ["--cert", saved(desk.folder / "own.crt", pem(holder))]
        options += ["--cert", saved(desk.folder / "branch.cer", holder.issuer.asn1.dump())]
    content = desk.sign(stages["reviewer"], "approver", key=saved(desk.folder / "key.pem", key), options=options)
    done = desk.verify(content)
    assert (done.exit_code, "Invented Official" in findings(done, "ok")) == (0, True)


@pytest.mark.parametrize("password", [None, PASSWORD])
@pytest.mark.parametrize("form", [PrivateFormat.PKCS8, PrivateFormat.TraditionalOpenSSL])
@pytest.mark.parametrize("kind", ["rsa", "ec"])
def test_every_form_of_key_is_read_however_it_was_saved(tmp_path, root, kind, form, password):
    holder = Holder("Invented", root, key=rsa_key("reviewer") if kind == "rsa" else None)
    text = "Bag Attributes: Révisor\n" + (key_pem(holder, form, password) + pem(holder)).decode()
    for content in (text.encode(), text.replace("\n", "\r\n").encode("utf-16"), textwrap.indent(text, "  ").encode()):
        asked = []
        identity = load_identity(saved(tmp_path / "key", content), [], lambda at=asked: at.append(1) or PASSWORD)
        assert (identity.signing_cert.dump(), len(asked)) == (holder.asn1.dump(), bool(password))


def test_a_renewal_is_used_and_other_peoples_certificates_stay_out(tmp_path, root, holder):
    old, stranger = Holder("Old", root, key=holder.key, days=(-30, -1)), Holder("Stranger", root)
    path = saved(tmp_path / "key.pem", key_pem(holder) + pem(old, stranger, holder, holder.issuer))
    identity = load_identity(path, [], str)
    assert identity.signing_cert.dump() == holder.asn1.dump()
    assert {each.dump() for each in identity.cert_registry} - {holder.asn1.dump()} == {holder.issuer.asn1.dump()}


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (key_pem, "no certificate. Give the key's certificate with --cert"),
        (pem, "holds no private key"),
        (lambda holder: key_pem(holder) + pem(holder.issuer), "none of the certificates is for this key"),
        (lambda holder: key_pem(holder) + key_pem(holder.issuer) + pem(holder), "holds 2 private keys"),
        (lambda holder: key_pem(holder, password="another") + pem(holder), "password is wrong"),
        (lambda holder: key_pem(holder).replace(b"\nMI", b"\n") + pem(holder), "damaged. Export it again"),
        (lambda holder: key_pem(holder) + pem(Holder("Old", key=holder.key, days=(-9, -1))), "expired on"),
    ],
)
def test_a_refusal_says_why_and_leaves_the_report(desk, unsigned, holder, content, reason):
    done = desk.try_sign(unsigned, "author", key=saved(desk.folder / "key.pem", content(holder)))
    assert (done.exit_code, reason in done.stderr, desk.path.read_bytes()) == (2, True, unsigned)


def test_cert_must_hold_a_certificate(desk, unsigned, holder):
    done = desk.try_sign(unsigned, "author", "--cert", saved(desk.folder / "cert.pem", key_pem(holder)))
    assert (done.exit_code, "cert.pem  holds no certificate" in done.stderr) == (2, True)
