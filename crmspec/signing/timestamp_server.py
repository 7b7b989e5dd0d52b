"""Asking the RFC 3161 server that the user named, through their proxy and under their system's roots."""

import http.client
import ssl
import time
import urllib.request
from urllib.error import HTTPError, URLError
from urllib.parse import SplitResult, urlsplit

import truststore
from asn1crypto import cms, tsp
from pyhanko.sign.timestamps import TimeStamper

from crmspec.errors import InputError

_SECONDS = 20
_MAX_ANSWER_BYTES = 2**20
# RFC 3161 itself uses both names.
_CONTENT_TYPES = ("application/timestamp-reply", "application/timestamp-response")


class TimestampServer(TimeStamper):
    """It is sent hashes, and nothing of the report. pyHanko's own client knows no proxy and one content type."""

    def __init__(self, url: str) -> None:
        parts = _split(url)
        if parts.scheme not in ("http", "https") or not parts.hostname or "@" in parts.netloc:
            raise InputError(
                "--timestamp needs an address that starts with http:// or https://, with no password in it."
            )
        super().__init__()  # type: ignore[no-untyped-call]
        self.url, self._scheme, self._proxy = url, parts.scheme, _proxy_for(parts)

    async def async_timestamp(self, message_digest: bytes, md_algorithm: str) -> cms.ContentInfo:
        try:
            return await super().async_timestamp(message_digest, md_algorithm)
        except (OSError, http.client.HTTPException, ValueError, TypeError, KeyError, AttributeError) as error:
            raise self.error(_reason(error)) from None

    async def async_request_tsa_response(self, req: tsp.TimeStampReq) -> tsp.TimeStampResp:
        headers = {
            "Content-Type": "application/timestamp-query",
            "Accept": ", ".join(_CONTENT_TYPES),
            "User-Agent": "crmspec",
        }
        deadline, answer = time.monotonic() + _SECONDS, b""
        with self._opener().open(urllib.request.Request(self.url, req.dump(), headers), timeout=_SECONDS) as response:
            if (kind := response.headers.get_content_type()) not in _CONTENT_TYPES:
                raise self.error(f"it answered with {kind[:80]}")
            while block := response.read1():
                answer += block
                if len(answer) > _MAX_ANSWER_BYTES:
                    raise self.error(f"its answer exceeds the limit of {_MAX_ANSWER_BYTES // 2**20} MiB")
                if time.monotonic() > deadline:
                    raise TimeoutError
        return tsp.TimeStampResp.load(answer)

    def _opener(self) -> urllib.request.OpenerDirector:
        """It follows no redirect, since that would lead to a server that the user did not name."""
        roots = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        # SSL_CERT_FILE and SSL_CERT_DIR, on Windows and macOS too.
        roots.set_default_verify_paths()
        opener = urllib.request.OpenerDirector()
        for handler in (
            urllib.request.ProxyHandler({self._scheme: self._proxy.geturl()} if self._proxy else {}),
            urllib.request.HTTPHandler(),
            urllib.request.HTTPSHandler(context=roots),
            urllib.request.HTTPDefaultErrorHandler(),
            urllib.request.HTTPErrorProcessor(),
        ):
            opener.add_handler(handler)
        return opener

    def error(self, why: str) -> InputError:
        # Without the proxy's password.
        way = f", through the proxy {self._proxy.netloc.rpartition('@')[2]}," if self._proxy else ""
        return InputError(
            f"The timestamp server {self.url}{way} gave no usable timestamp ({why}), so nothing was signed. "
            f"Check the address and {self._scheme}_proxy, or sign without --timestamp."
        )


def _split(url: str) -> SplitResult:
    """Empty for an address that cannot be read."""
    try:
        parts = urlsplit(url)
        return parts if parts.port != 0 else urlsplit("")
    except ValueError:
        return urlsplit("")


def _proxy_for(server: SplitResult) -> SplitResult | None:
    """From the environment or else, on Windows and macOS, from the system's settings."""
    proxies = urllib.request.getproxies()
    address = proxies.get(server.scheme) or proxies.get("all")
    if not address or urllib.request.proxy_bypass(server.netloc):
        return None
    proxy = _split(address if "://" in address else f"http://{address}")
    if proxy.scheme != "http" or not proxy.hostname or "@" in proxy.path + proxy.query + proxy.fragment:
        raise InputError(
            f"The proxy for --timestamp cannot be used. Set {server.scheme}_proxy to http://HOST:PORT or "
            f"http://USER:PASSWORD@HOST:PORT, with signs in the password written as codes such as %2F, "
            f"or add {server.hostname} to no_proxy."
        )
    return proxy


def _reason(error: Exception) -> str:
    if isinstance(error, HTTPError):
        moved = f", and points to {location[:200]}" if (location := error.headers.get("Location")) else ""
        return f"the answer is HTTP {error.code} {error.reason[:80]}{moved}"
    cause = error.reason if isinstance(error, URLError) else error
    if isinstance(cause, ssl.SSLCertVerificationError):
        return (
            f"this system does not trust its HTTPS certificate: {getattr(cause, 'verify_message', cause)}. "
            "Add its root to the system's, or name the root in SSL_CERT_FILE"
        )
    return f"no answer in {_SECONDS} s" if isinstance(cause, TimeoutError) else str(cause)[:200]
