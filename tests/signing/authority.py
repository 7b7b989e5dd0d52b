"""An invented certificate authority, and its timestamp server on loopback."""

import contextlib
import datetime
import functools
import http.server
import inspect
import threading

from asn1crypto import keys, tsp
from asn1crypto import x509 as asn1_x509
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import Encoding, pkcs12
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID
from pyhanko.sign.timestamps import DummyTimeStamper

PASSWORD = "pässword of the tests"
USAGES = inspect.signature(x509.KeyUsage).parameters


def day(offset):
    return datetime.datetime.now(datetime.UTC) + datetime.timedelta(days=offset)


@functools.cache
def rsa_key(label, bits=2048):
    return rsa.generate_private_key(65537, bits)


class Holder:
    """A key and its certificate. Without an issuer, it signs its own."""

    def __init__(self, name, issuer=None, *, key=None, days=(-30, 365), usage="digital_signature", timestamps=False):
        self.key, self.issuer = key or ec.generate_private_key(ec.SECP256R1()), issuer
        parts = {NameOID.ORGANIZATION_NAME: "Invented Agency", NameOID.COMMON_NAME: name}
        self.name = x509.Name([x509.NameAttribute(oid, value) for oid, value in parts.items()])
        builder = x509.CertificateBuilder(
            (issuer or self).name, self.name, self.key.public_key(), x509.random_serial_number()
        )
        builder = builder.not_valid_before(day(days[0])).not_valid_after(day(days[1]))
        builder = builder.add_extension(x509.BasicConstraints(usage == "key_cert_sign", None), critical=True)
        if usage:
            builder = builder.add_extension(x509.KeyUsage(**{each: each == usage for each in USAGES}), critical=True)
        if timestamps:
            builder = builder.add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.TIME_STAMPING]), critical=True)
        self.certificate = builder.sign((issuer or self).key, hashes.SHA256())

    @property
    def chain(self):
        return [self.issuer.certificate, *self.issuer.chain] if self.issuer else []

    @property
    def asn1(self):
        return asn1_x509.Certificate.load(self.certificate.public_bytes(Encoding.DER))

    def write_pem(self, path):
        path.write_bytes(self.certificate.public_bytes(Encoding.PEM))
        return path

    def write_p12(self, path, password=PASSWORD):
        lock = serialization.BestAvailableEncryption(password.encode()) if password else serialization.NoEncryption()
        path.write_bytes(pkcs12.serialize_key_and_certificates(b"key", self.key, self.certificate, self.chain, lock))
        return path


def authority(name="Invented Root", issuer=None, days=(-3000, 3000)):
    return Holder(name, issuer, days=days, usage="key_cert_sign")


class QuietHandler(http.server.BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass


@contextlib.contextmanager
def serving(handler, tls=None):
    """Yields the address of a server on loopback."""
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()
            thread.join()


def timestamp_server(root, *, at=None, days=(-30, 365), fault=None, kind="application/timestamp-reply", tls=None):
    """A context that yields the server's address. `fault` is "error", "nonsense" or "other hash"."""
    holder = Holder("Invented Timestamps", root, key=rsa_key("timestamps"), days=days, timestamps=True)
    key = holder.key.private_bytes(Encoding.DER, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    stamper = DummyTimeStamper(holder.asn1, keys.PrivateKeyInfo.load(key), fixed_dt=at)

    class Handler(QuietHandler):
        def do_POST(self):
            request = tsp.TimeStampReq.load(self.rfile.read(int(self.headers["Content-Length"])))
            if fault == "other hash":
                request["message_imprint"] = {"hash_algorithm": {"algorithm": "sha256"}, "hashed_message": bytes(32)}
            answer = b"nonsense" if fault == "nonsense" else stamper.request_tsa_response(request).dump()
            self.send_response(503 if fault == "error" else 200)
            self.send_header("Content-Type", kind)
            self.end_headers()
            self.wfile.write(answer)

    return serving(Handler, tls)
