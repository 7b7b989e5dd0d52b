"""What other programs add to a report: signatures, validation data and document timestamps. All invented."""

import io

from asn1crypto import keys
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from cryptography.x509 import ocsp
from cryptography.x509.oid import ExtendedKeyUsageOID
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import fields, signers
from pyhanko.sign.timestamps import DummyTimeStamper
from pyhanko_certvalidator.registry import SimpleCertificateStore

from tests.signing.authority import Holder, day, rsa_key
from tests.signing.reports import updated


def private_key(holder):
    return keys.PrivateKeyInfo.load(holder.key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption()))


def stamper(issuer, at=0, days=(-30, 365)):
    """A timestamp authority whose clock is `at` days from now."""
    holder = Holder("Invented Timestamps", issuer, key=rsa_key("timestamps"), days=days, timestamps=True)
    made = DummyTimeStamper(holder.asn1, private_key(holder), fixed_dt=day(at).replace(microsecond=0))
    made.holder = holder
    return made


def identity(holder, *, with_chain=True):
    chain, issuer = SimpleCertificateStore(), holder.issuer
    while issuer and with_chain:
        chain.register(issuer.asn1)
        issuer = issuer.issuer
    return signers.SimpleSigner(holder.asn1, private_key(holder), chain)


def signed_elsewhere(content, signer, number, *, timestamper=None, edit=None, **details):
    """As pyHanko signs by default. An edit is saved in the same update as the signature."""
    writer = IncrementalPdfFileWriter(io.BytesIO(content))
    if edit:
        edit(writer)
    details.setdefault("subfilter", fields.SigSeedSubFilter.PADES)
    metadata = signers.PdfSignatureMetadata(f"signature-{number}", **details)
    signer = identity(signer) if isinstance(signer, Holder) else signer
    return signers.sign_pdf(writer, metadata, signer, timestamper=timestamper, bytes_reserved=12_000).getvalue()


def timestamped(content, timestamper):
    writer = IncrementalPdfFileWriter(io.BytesIO(content))
    return signers.PdfTimeStamper(timestamper).timestamp_pdf(writer, "sha256", bytes_reserved=6000).getvalue()


def store(writer, **kinds):
    """Add to the document security store: Certs, CRLs or OCSPs."""
    if "/DSS" not in writer.root:
        writer.root["/DSS"] = writer.add_object(generic.DictionaryObject())
        writer.update_root()
    holder = writer.root["/DSS"]
    for kind, items in kinds.items():
        streams = [writer.add_object(generic.StreamObject(stream_data=each)) for each in items]
        holder.setdefault(generic.pdf_name(f"/{kind}"), generic.ArrayObject()).extend(streams)
    writer.mark_update(writer.root.raw_get("/DSS"))
    return holder


def with_data(content, **kinds):
    return updated(content, lambda writer: store(writer, **kinds))


def revocation_list(issuer, *revoked, on=-1, reason=None, days=(0, 7), signer=None, extension=None):
    builder = x509.CertificateRevocationListBuilder().issuer_name(issuer.name)
    builder = builder.last_update(day(days[0])).next_update(day(days[1]))
    for holder in revoked:
        entry = x509.RevokedCertificateBuilder(holder.certificate.serial_number, day(on))
        entry = entry.add_extension(x509.CRLReason(x509.ReasonFlags[reason]), critical=False) if reason else entry
        builder = builder.add_revoked_certificate(entry.build())
    builder = builder.add_extension(extension, critical=True) if extension else builder
    return builder.sign((signer or issuer).key, hashes.SHA256()).public_bytes(Encoding.DER)


def responder(issuer):
    holder = Holder("Invented Responder", issuer)
    builder = x509.CertificateBuilder(issuer.name, holder.name, holder.key.public_key(), 7, day(-30), day(30))
    builder = builder.add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.OCSP_SIGNING]), critical=False)
    holder.certificate = builder.sign(issuer.key, hashes.SHA256())
    return holder


def response(holder, status, *, signer=None):
    signer, revoked = signer or holder.issuer, day(-1) if status == "REVOKED" else None
    about = (holder.certificate, holder.issuer.certificate, hashes.SHA1())
    builder = ocsp.OCSPResponseBuilder().add_response(
        *about, ocsp.OCSPCertStatus[status], day(0), day(7), revoked, None
    )
    builder = builder.responder_id(ocsp.OCSPResponderEncoding.HASH, signer.certificate)
    return builder.certificates([signer.certificate]).sign(signer.key, hashes.SHA256()).public_bytes(Encoding.DER)
