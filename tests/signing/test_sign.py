import io
import shutil
import stat
import subprocess

import pikepdf
import pikepdf.pdfa
import pytest
from cryptography.hazmat.primitives.asymmetric import ed25519

from tests.signing.authority import PASSWORD, Holder, rsa_key
from tests.signing.reports import ROLES, WITH_PASSWORD, build, findings, run_short
from tests.support import EXAMPLES, SIMPLE, cli, pdf_text, write

NO_PASSWORD = {"CRMSPEC_KEY_PASSWORD": None}


def poppler(*command):
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout


def test_each_signature_only_adds_to_the_file(unsigned, stages):
    assert stages["author"].startswith(unsigned)
    assert stages["reviewer"].startswith(stages["author"])
    assert stages["approver"].startswith(stages["reviewer"])


def test_poppler_finds_three_valid_pades_signatures_and_shows_them(desk, signed):
    desk.path.write_bytes(signed)
    said = poppler("pdfsig", desk.path)
    assert said.count("Signature is Valid") == said.count("ETSI.CAdES.detached") == 3
    assert said.count("- Total document signed") == 1
    page = pdf_text(desk.path).split("\f")[1]
    assert all(f"Digitally signed as {role}" in page for role in ROLES)
    assert "Invented Révisor" in page


def test_signing_keeps_what_pdfa_asks_for(desk, signed):
    desk.path.write_bytes(signed)
    found = pikepdf.pdfa.validate_written(desk.path, "3b").findings
    assert [finding for finding in found if finding.kind != "unsupported"] == []
    with pikepdf.open(desk.path) as pdf:
        assert (pdf.pdf_version, pdf.open_metadata().pdfa_status, "/Version" in pdf.Root) == ("1.7", "3B", False)


def test_a_newcomer_makes_a_key_and_signs_and_verifies_a_whole_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("keygen", env=WITH_PASSWORD).exit_code == 0
    assert stat.S_IMODE((tmp_path / "trial.p12").stat().st_mode) == 0o600
    assert b"PRIVATE" not in (tmp_path / "trial-root.pem").read_bytes()
    done = cli("run", EXAMPLES / "kabul-2011/scenario.yaml", "--sign", "--key", "trial.p12", env=WITH_PASSWORD)
    assert done.exit_code == 0, done.stderr
    verified = cli("verify", "out/report.pdf", "--trust", "trial-root.pem")
    assert verified.exit_code == 0
    assert "TRIAL" in findings(verified, "CAUTION")
    assert "TRIAL identity" in pdf_text("out/report.pdf")
    assert "Signature is Valid" in poppler("pdfsig", "out/report.pdf")
    fonts = poppler("pdffonts", "out/report.pdf").splitlines()[2:]
    assert {font.split()[-5] for font in fonts} == {"yes"}


@pytest.mark.parametrize(
    ("arguments", "password", "reason"),
    [
        (["taken.p12"], "x", "already exists"),
        (["key.txt"], "x", ".p12"),
        (["key.p12"], "", "password is empty"),
        (["key.p12", "--name", "n" * 51], "x", "--name"),
    ],
)
def test_keygen_refuses(tmp_path, monkeypatch, arguments, password, reason):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "taken.p12").write_bytes(b"mine")
    done = cli("keygen", *arguments, env={"CRMSPEC_KEY_PASSWORD": password})
    assert (done.exit_code, reason in done.stderr) == (2, True)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"taken.p12": b"mine"}


def refusal(desk, content, role, *options, **more):
    done = desk.try_sign(content, role, *options, **more)
    assert done.exit_code == 2
    assert desk.path.read_bytes() == content
    return done.stdout + done.stderr


def test_a_wrong_password_is_refused_and_not_shown(desk, unsigned):
    said = refusal(desk, unsigned, "author", env={"CRMSPEC_KEY_PASSWORD": "not-the-one"})
    assert "password is wrong" in said
    assert "not-the-one" not in said


def test_the_password_may_come_from_a_prompt(desk, unsigned):
    done = desk.try_sign(unsigned, "author", env=NO_PASSWORD, input=PASSWORD + "\n")
    assert done.exit_code == 0
    assert PASSWORD not in done.output


def test_a_key_without_a_password_asks_for_none(desk, unsigned, root):
    key = Holder("Invented", root).write_p12(desk.folder / "open.p12", password=None)
    done = desk.try_sign(unsigned, "author", key=key, env=NO_PASSWORD)
    assert (done.exit_code, "Password" in done.stderr) == (0, False)


@pytest.mark.parametrize(
    ("kind", "reason"),
    [
        (lambda: {"days": (-30, -1)}, "expired on"),
        (lambda: {"days": (2, 30)}, "is not valid before"),
        (lambda: {"usage": "key_agreement"}, "not meant for signing"),
        (lambda: {"key": rsa_key("weak", 1024)}, "2048 bits"),
        (lambda: {"key": ed25519.Ed25519PrivateKey.generate()}, "ECDSA"),
    ],
)
def test_an_unfit_certificate_is_refused(desk, unsigned, root, kind, reason):
    key = Holder("Invented", root, **kind()).write_p12(desk.folder / "unfit.p12")
    assert reason in refusal(desk, unsigned, "author", key=key)


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make the key")
def test_a_key_for_pss_alone_is_not_taken_for_a_damaged_report(desk, unsigned):
    pem, key = desk.folder / "pss.pem", desk.folder / "pss.p12"
    request = ["req", "-x509", "-newkey", "rsa-pss", "-nodes", "-subj", "/CN=Invented", "-keyout", pem, "-out", pem]
    for arguments in (request, ["pkcs12", "-export", "-in", pem, "-out", key, "-passout", "pass:"]):
        subprocess.run(["openssl", *arguments], check=True, capture_output=True)
    assert "RSA-PSS" in refusal(desk, unsigned, "author", key=key)


def test_a_file_that_is_no_key_is_not_taken_for_a_wrong_password(desk, unsigned, keys):
    assert "is not a PKCS#12 file" in refusal(desk, unsigned, "author", key=keys / "root.pem")


def other_pdf():
    pdf = pikepdf.new()
    pdf.add_blank_page()
    pdf.docinfo["/Subject"] = "A review of https://example.org/crmspec"
    pdf.save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize("content", [other_pdf(), b"", b"See docs/crmspec"], ids=["another PDF", "empty", "text"])
def test_every_command_refuses_a_file_that_is_not_a_report(desk, content):
    assert "is not a crmspec report" in refusal(desk, content, "author")
    for done in (desk.verify(content), cli("extract", desk.path)):
        assert (done.exit_code, "is not a crmspec report" in done.stderr) == (2, True)
    assert list(desk.folder.iterdir()) == [desk.path]


def test_roles_are_those_of_the_scenario_and_sign_once(desk, stages, keys):
    assert 'Did you mean "reviewer"' in refusal(desk, stages["author"], "reveiwer", key=keys / "reviewer.p12")
    assert "already signed by the author" in refusal(desk, stages["author"], "author")
    assert "--role" in cli("sign", desk.path, "--key", keys / "reviewer.p12").stderr


def test_no_one_signs_a_report_that_changed_since_the_last_signature(desk, stages):
    assert "trailing bytes" in refusal(desk, stages["author"] + b"\n", "reviewer")


def test_signing_out_of_turn_or_with_one_key_is_told(desk, stages, keys):
    done = desk.try_sign(stages["author"], "approver", key=keys / "author.p12")
    assert "in the wrong order, before the reviewer" in done.stderr
    verified = desk.verify(desk.sign(desk.path.read_bytes(), "reviewer"))
    assert verified.exit_code == 0
    assert "in the wrong order" in findings(verified, "note")
    assert "One key signed as the author and the approver" in findings(verified, "CAUTION")


def test_out_leaves_the_report_and_never_replaces_a_signed_one(desk, unsigned):
    copy = desk.folder / "signed.pdf"
    assert desk.try_sign(unsigned, "author", "--out", copy).exit_code == 0
    first = copy.read_bytes()
    assert (desk.path.read_bytes(), first.startswith(unsigned), first != unsigned) == (unsigned, True, True)
    assert "never overwritten" in refusal(desk, unsigned, "author", "--out", copy)
    assert copy.read_bytes() == first


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (["--sign"], "Add --key"),
        (["--role", "author"], "Add --sign"),
        (["--sign", "--key", "none.p12", "--no-pdf"], "leave out --no-pdf"),
        (["--sign", "--key", "none.p12", "--role", "author"], "none.p12  cannot be read"),
    ],
)
def test_run_checks_its_signing_options_before_it_writes(tmp_path, scenario, options, reason):
    done = run_short(scenario, tmp_path / "out", *options)
    assert (done.exit_code, reason in done.stderr) == (2, True)
    assert not (tmp_path / "out").exists()


def test_a_template_without_boxes_still_gets_a_visible_signature(desk, root):
    write(desk.folder, "<p>Our own control page</p>", "house/control.html")
    content = build(write(desk.folder, SIMPLE + "report: {templates: house}"), desk.folder / "out")
    key = Holder("發明的", root).write_p12(desk.folder / "key.p12")
    assert "發明的" in findings(desk.verify(desk.sign(content, "author", key=key)), "ok")
    assert "Digitally signed as author" in pdf_text(desk.path).split("\f")[0]


def test_a_place_that_cannot_be_written_is_refused_before_the_password(desk, unsigned):
    said = refusal(desk, unsigned, "author", "--out", desk.path / "signed.pdf", env=NO_PASSWORD)
    assert ("Cannot write to" in said, "Password" in said) == (True, False)


def test_a_cards_options_need_a_card(desk, unsigned):
    assert "Add --pkcs11" in refusal(desk, unsigned, "author", "--token", "Official")
