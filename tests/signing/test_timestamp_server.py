"""Reaching a timestamp server. Every address here is that of a server on loopback which the test itself starts."""

import asyncio
import base64
import contextlib
import http.client
import ipaddress
import select
import socket
import ssl
import threading
import urllib.request
from urllib.parse import urlsplit

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from crmspec.errors import InputError
from crmspec.signing.timestamp_server import TimestampServer
from tests.proxies import forget_proxies
from tests.signing.authority import Holder, QuietHandler, day, serving, timestamp_server
from tests.signing.reports import findings

DIGEST = bytes(range(32))


def stamps(url):
    token = asyncio.run(TimestampServer(url).async_timestamp(DIGEST, "sha256"))
    return token["content"]["encap_content_info"]["content"].native["message_imprint"]["hashed_message"] == DIGEST


def refusal(url):
    with pytest.raises(InputError) as caught:
        stamps(url)
    return str(caught.value)


@contextlib.contextmanager
def proxy_to(url, login=None):
    """Yields its address and the requests that it got. Whatever it is asked for, it connects to `url` alone."""
    target, seen = ("127.0.0.1", urlsplit(url).port), []

    class Handler(QuietHandler):
        def admitted(self):
            seen.append(f"{self.command} {self.path}")
            if login and self.headers["Proxy-Authorization"] != f"Basic {base64.b64encode(login).decode()}":
                self.send_error(407)
                return False
            return True

        def do_POST(self):
            request = self.rfile.read(int(self.headers["Content-Length"]))
            if self.admitted():
                with contextlib.closing(http.client.HTTPConnection(*target)) as server:
                    server.request("POST", "/", request)
                    answer = server.getresponse()
                    self.send_response(answer.status)
                    self.send_header("Content-Type", answer.headers["Content-Type"])
                    self.end_headers()
                    self.wfile.write(answer.read())

        def do_CONNECT(self):
            if self.admitted():
                self.send_response(200)
                self.end_headers()
                with socket.create_connection(target) as server, contextlib.suppress(ConnectionError):
                    other = {server: self.connection, self.connection: server}
                    while (ready := select.select(list(other), [], [], 20)[0]) and (block := ready[0].recv(2**16)):
                        other[ready[0]].sendall(block)

    with serving(Handler) as address:
        yield address, seen


@pytest.fixture
def https(tmp_path):
    """The settings of a server whose certificate is in tls.pem, and in no system's roots."""
    holder = Holder("Invented server")
    certificate = (
        x509.CertificateBuilder(holder.name, holder.name, holder.key.public_key(), 1, day(-1), day(1))
        .add_extension(x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))]), False)
        .sign(holder.key, hashes.SHA256())
    )
    (tmp_path / "tls.pem").write_bytes(certificate.public_bytes(Encoding.PEM))
    (tmp_path / "tls.key").write_bytes(holder.key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()))
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "tls.pem", tmp_path / "tls.key")
    return context


@pytest.fixture
def set_proxy(monkeypatch):
    def set_to(variable, address):
        monkeypatch.delenv("no_proxy")
        monkeypatch.setenv(variable, address)

    return set_to


def test_no_test_inherits_a_proxy(root, monkeypatch, set_proxy):
    assert urllib.request.getproxies() == {"no": "*"}
    with timestamp_server(root) as url, proxy_to(url) as (proxy, seen):
        set_proxy("HTTP_PROXY", proxy)
        monkeypatch.setenv("all_proxy", proxy)
        forget_proxies(monkeypatch)
        assert (stamps(url), seen, urllib.request.getproxies()) == (True, [], {"no": "*"})


@pytest.mark.parametrize(
    "kind", ["application/timestamp-reply", "application/timestamp-response", "Application/Timestamp-Reply; a=b"]
)
def test_both_content_types_are_taken(root, kind):
    with timestamp_server(root, kind=kind) as url:
        assert stamps(url)


def test_a_web_page_is_not_taken(root):
    with timestamp_server(root, kind="text/html") as url:
        assert "answered with text/html" in refusal(url)


def test_a_report_is_timestamped_through_a_proxy(desk, stages, root, set_proxy):
    with timestamp_server(root, kind="application/timestamp-response") as url, proxy_to(url) as (proxy, seen):
        set_proxy("http_proxy", proxy)
        content = desk.sign(stages["reviewer"], "approver", options=["--timestamp", url])
    assert set(seen) == {f"POST {url}"}
    assert "by a timestamp from Invented Timestamps" in findings(desk.verify(content), "ok")


@pytest.mark.parametrize(
    ("variable", "used"), [("http_proxy", True), ("HTTP_PROXY", True), ("ALL_PROXY", True), ("https_proxy", False)]
)
def test_the_proxy_is_that_of_the_servers_scheme(root, set_proxy, variable, used):
    with timestamp_server(root) as url, proxy_to(url) as (proxy, seen):
        set_proxy(variable, urlsplit(proxy).netloc)
        assert (stamps(url), bool(seen)) == (True, used)


@pytest.mark.parametrize(("hosts", "used"), [("a.invalid, 127.0.0.1", False), ("*", False), ("a.invalid", True)])
def test_no_proxy_is_honoured(root, monkeypatch, set_proxy, hosts, used):
    with timestamp_server(root) as url, proxy_to(url) as (proxy, seen):
        set_proxy("http_proxy", proxy)
        monkeypatch.setenv("NO_PROXY", hosts)
        assert (stamps(url), bool(seen)) == (True, used)


def test_a_proxys_password_is_sent_to_it_and_never_shown(root, monkeypatch, set_proxy):
    with timestamp_server(root) as url, proxy_to(url, b"me:a/secret") as (proxy, _):
        set_proxy("http_proxy", proxy.replace("//", "//me:a%2Fsecret@"))
        assert stamps(url)
        monkeypatch.setenv("http_proxy", proxy.replace("//", "//me:other-secret@"))
        said = refusal(url)
        assert ("HTTP 407" in said, urlsplit(proxy).netloc in said, "secret" in said) == (True, True, False)


@pytest.mark.parametrize("start", ["socks5://me:secret@", "http://me:a/secret@"])
def test_a_proxy_that_cannot_be_used_is_not_bypassed(root, set_proxy, start):
    with timestamp_server(root) as url, proxy_to(url) as (proxy, seen):
        set_proxy("http_proxy", proxy.replace("http://", start))
        said = refusal(url)
    assert ("Set http_proxy to" in said, "secret" in said, seen) == (True, False, [])


def test_https_is_checked_against_the_systems_roots_also_through_a_proxy(root, https, tmp_path, monkeypatch, set_proxy):
    with timestamp_server(root, tls=https) as url, proxy_to(url, b"me:secret") as (proxy, seen):
        assert "does not trust its HTTPS certificate" in refusal(url)
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "tls.pem"))
        assert (stamps(url), seen) == (True, [])
        set_proxy("HTTPS_PROXY", proxy.replace("//", "//me:secret@"))
        assert (stamps(url), seen) == (True, [f"CONNECT {urlsplit(url).netloc}"])


def answering(status, headers, body=b"", wait=None):
    class Handler(QuietHandler):
        def do_POST(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            if wait:
                wait.wait(20)
                return
            self.send_response(status)
            for name, value in headers.items():
                self.send_header(name, value)
            self.end_headers()
            with contextlib.suppress(ConnectionError):
                self.wfile.write(body)

    return serving(Handler)


def test_a_redirect_is_told_and_not_followed(root):
    with timestamp_server(root) as moved, answering(302, {"Location": moved}) as url:
        assert f"HTTP 302 Found, and points to {moved}" in refusal(url)


def test_an_answer_has_limits_of_size_and_time(monkeypatch):
    with answering(200, {"Content-Type": "application/timestamp-reply"}, bytes(2**21)) as url:
        assert "limit of 1 MiB" in refusal(url)
    monkeypatch.setattr("crmspec.signing.timestamp_server._SECONDS", 0.05)
    with answering(200, {}, wait=(over := threading.Event())) as url:
        said = refusal(url)
        over.set()
    assert "no answer in 0.05 s" in said
