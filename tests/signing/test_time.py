"""Timestamps, and certificates that expire."""

import pytest

from crmspec.signing.trust import Trust
from crmspec.signing.verify import verify_report
from tests.signing.authority import Holder, authority, day, timestamp_server
from tests.signing.reports import ROLES, findings


def verify_on(desk, content, root, offset):
    desk.path.write_bytes(content)
    return verify_report(desk.path, Trust([root.asn1], day(offset)))


def test_timestamped_signatures_outlast_every_certificate(desk, unsigned, root):
    with timestamp_server(root) as url:
        content = desk.sign(unsigned, options=["--timestamp", url])
    assert findings(desk.verify(content), "ok").count("by a timestamp from Invented Timestamps") == len(ROLES)
    assert verify_on(desk, content, root, 5000).passed


def test_without_a_timestamp_an_expired_certificate_fails_and_says_why(desk, signed, root):
    assert verify_on(desk, signed, root, 360).passed
    late = verify_on(desk, signed, root, 370)
    assert not late.passed
    assert all(words in late.findings[0].message for words in ("expired on", "--as-of"))


def test_as_of_judges_certificates_on_that_day(desk, signed):
    assert desk.verify(signed, "--as-of", f"{day(0):%Y-%m-%d}").exit_code == 0
    assert "is not valid before" in desk.failures(signed, "--as-of", f"{day(-40):%Y-%m-%d}")
    assert desk.verify(signed, "--as-of", f"{day(40):%Y-%m-%d}").exit_code == 2


def test_a_timestamp_under_an_untrusted_root_proves_nothing(desk, stages, root):
    key = Holder("Invented", root, days=(-1, 10)).write_p12(desk.folder / "brief.p12")
    with timestamp_server(authority("Another Root")) as url:
        content = desk.sign(stages["reviewer"], "approver", key=key, options=["--timestamp", url])
    done = desk.verify(content)
    assert (done.exit_code, "not relied on" in done.stdout) == (0, True)
    assert not verify_on(desk, content, root, 20).passed


def test_an_edited_timestamp_fails(desk, stages, root):
    moment = day(0)
    with timestamp_server(root, at=moment.replace(microsecond=0)) as url:
        content = desk.sign(stages["reviewer"], "approver", options=["--timestamp", url])
    old, new = (f"{each:%Y%m%d%H%M%S}Z".encode().hex().upper().encode() for each in (moment, day(-2)))
    assert "timestamp on the signature of the approver is broken" in desk.failures(content.replace(old, new))


@pytest.mark.parametrize(
    "server", [{"fault": "error"}, {"fault": "nonsense"}, {"fault": "other hash"}, {"at": day(999)}]
)
def test_a_faulty_server_leaves_the_report_unsigned(desk, unsigned, root, server):
    with timestamp_server(root, **server) as url:
        done = desk.try_sign(unsigned, "author", "--timestamp", url)
    assert (done.exit_code, desk.path.read_bytes()) == (2, unsigned)
    assert "no usable timestamp" in done.stderr


def test_an_address_must_be_http_and_hold_no_password(desk, unsigned, root):
    with timestamp_server(root) as url:
        for address in (url.removeprefix("http://"), url.replace("//", "//user:secret@"), ""):
            done = desk.try_sign(unsigned, "author", "--timestamp", address)
            assert (done.exit_code, "--timestamp needs" in done.stderr, "secret" in done.stderr) == (2, True, False)
