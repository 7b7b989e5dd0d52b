"""The certificates, revocation lists and OCSP responses that a report carries for verifying it years later."""

import contextlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from asn1crypto import cms, core, crl, ocsp, x509
from cryptography.x509 import CertificateRevocationList, load_der_x509_crl

from crmspec.signing.revisions import Entries, PdfRevision, Refused, Stream, Value

# The keys of the document security store (DSS), and those of its entry for one signature (VRI).
_LISTS = {"/Certs": "/Cert", "/CRLs": "/CRL", "/OCSPs": "/OCSP"}
_IN_STORE = {"/Type", "/VRI", *_LISTS}
_IN_ENTRY = {"/Type", "/TU", "/TS", *_LISTS.values()}
_IN_STREAM = {"/Length", "/Filter", "/DecodeParms", "/DL"}
_SMUGGLED = "has something other than certificates and revocation data in its validation data"
_ADOBE_REVOCATION, _CADES_REVOCATION = "1.2.840.113583.1.1.8", "1.2.840.113549.1.9.16.2.24"


class _Lists(core.SequenceOf):  # type: ignore[misc]
    _child_spec = crl.CertificateList


class _Responses(core.SequenceOf):  # type: ignore[misc]
    _child_spec = core.Any


class _RevocationValues(core.Sequence):  # type: ignore[misc]
    """Adobe's attribute and that of CAdES differ only in how much of a response they hold."""

    _fields = (
        ("lists", _Lists, {"explicit": 0, "optional": True}),
        ("responses", _Responses, {"explicit": 1, "optional": True}),
        ("other", core.Any, {"explicit": 2, "optional": True}),
    )


@dataclass
class ValidationData:
    """Each by its encoding, so that one that is stored many times is read once."""

    certificates: dict[bytes, x509.Certificate] = field(default_factory=dict)
    lists: dict[bytes, CertificateRevocationList] = field(default_factory=dict)
    responses: dict[bytes, ocsp.BasicOCSPResponse] = field(default_factory=dict)

    def add(self, kind: str, encoded: bytes) -> None:
        """Raises ValueError for bytes that are not of that kind."""
        try:
            if kind == "/Cert" and encoded not in self.certificates:
                certificate = x509.Certificate.load(encoded, strict=True)
                if certificate.subject.native is not None and certificate.public_key.algorithm:
                    self.certificates[encoded] = certificate
            elif kind == "/CRL" and encoded not in self.lists:
                self.lists[encoded] = load_der_x509_crl(encoded)
            elif kind == "/OCSP" and encoded not in self.responses:
                self._add_response(encoded)
            elif kind == "/TS" and cms.ContentInfo.load(encoded, strict=True)["content_type"].native != "signed_data":
                raise ValueError("not a timestamp")
        except (TypeError, KeyError) as error:
            raise ValueError(error) from None

    def _add_response(self, encoded: bytes) -> None:
        if isinstance(core.load(encoded, strict=True)[0], core.Enumerated):
            body = ocsp.OCSPResponse.load(encoded)["response_bytes"]
            if isinstance(body, core.Void):  # The responder declined to answer.
                return
            response = ocsp.BasicOCSPResponse.load(bytes(body["response"]))
        else:
            response = ocsp.BasicOCSPResponse.load(encoded)
        if response["tbs_response_data"].native:
            self.responses[encoded] = response

    def add_store(self, revision: PdfRevision, *, strict: bool) -> None:
        """Strictly, anything else in the store is refused. Otherwise it is passed over."""
        for kind, value in _stored(revision, strict):
            stream = revision.resolve(value)
            try:
                if not isinstance(stream, Stream) or stream.entries.keys() - _IN_STREAM:
                    raise ValueError("not a plain stream")
                self.add(kind, stream.data)
            except ValueError:
                if strict:
                    raise Refused(_SMUGGLED) from None

    def add_signature(self, signed_data: cms.SignedData) -> None:
        for kind, encoded in _carried(signed_data):
            # What cannot be read proves nothing, and the certificate is then reported as not checked.
            with contextlib.suppress(ValueError):
                self.add(kind, encoded)


def store_parts(revision: PdfRevision) -> dict[str, Value]:
    """The containers of the store, which grow as data is added."""
    store = revision.catalogue.get("/DSS")
    return {"/DSS": store} | {key: revision.dictionary(store).get(key) for key in ("/VRI", *_LISTS)}


def _stored(revision: PdfRevision, strict: bool) -> Iterator[tuple[str, Value]]:
    def checked(holder: Value, allowed: Iterable[str]) -> Entries:
        entries = revision.dictionary(holder)
        labels = (entries.get("/Type", ""), entries.get("/TU", ""))
        if strict and (entries.keys() - allowed or not all(isinstance(each, str | bytes) for each in labels)):
            raise Refused(_SMUGGLED)
        return entries

    store = checked(revision.catalogue.get("/DSS"), _IN_STORE)
    for key, kind in _LISTS.items():
        yield from ((kind, each) for each in revision.array(store.get(key)))
    for value in revision.dictionary(store.get("/VRI")).values():
        entry = checked(value, _IN_ENTRY)
        for kind in _LISTS.values():
            yield from ((kind, each) for each in revision.array(entry.get(kind)))
        if "/TS" in entry:
            yield "/TS", entry["/TS"]


def _carried(signed_data: cms.SignedData) -> Iterator[tuple[str, bytes]]:
    for choice in signed_data["crls"] or ():
        is_list = choice.name == "crl"
        yield ("/CRL", choice.chosen.dump()) if is_list else ("/OCSP", choice.chosen["other_rev_info"].dump())
    signer = signed_data["signer_infos"][0]
    for attribute in (*(signer["signed_attrs"] or ()), *(signer["unsigned_attrs"] or ())):
        if attribute["type"].dotted in (_ADOBE_REVOCATION, _CADES_REVOCATION):
            for value in attribute["values"]:
                values = _RevocationValues.load(value.dump())
                yield from (("/CRL", each.dump()) for each in values["lists"] or ())
                yield from (("/OCSP", each.dump()) for each in values["responses"] or ())
        elif attribute["type"].native == "signature_time_stamp_token":
            for token in attribute["values"]:
                yield from _carried(token["content"])
