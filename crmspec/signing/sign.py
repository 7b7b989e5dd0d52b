"""Adding one role's PAdES signature to a report, leaving the earlier ones whole."""

import datetime
import io
from collections.abc import Sequence

from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.writer import BasePdfFileWriter
from pyhanko.sign import fields, signers
from pyhanko.sign.signers.constants import ESIC_EXTENSION_1
from pyhanko.sign.signers.pdf_byterange import BuildProps

from crmspec.errors import InputError, Position, Problem, suggestion
from crmspec.formatting import listing
from crmspec.report.reader import ReportPdf
from crmspec.signing.certificates import common_name, is_trial, organisation, out_of_date, utc
from crmspec.signing.findings import Level
from crmspec.signing.integrity import changes_since_signing, read_signatures
from crmspec.signing.pages import check_as_written
from crmspec.signing.stamp import StampStyle
from crmspec.signing.timestamp_server import TimestampServer
from crmspec.signing.trust import Trust, read_timestamp

# In points. Where a template has no box for a role, they go in rows of three along the foot of the first page.
_SPARE_WIDTH, _SPARE_HEIGHT, _SPARE_MARGIN = 180, 44, 24


class _Writer(IncrementalPdfFileWriter):
    def _update_meta(self) -> None:
        """Signing leaves the title, the dates and the PDF/A declaration as they are."""


class _Signer(signers.PdfSigner):
    def register_extensions(self, pdf_out: BasePdfFileWriter, *, md_algorithm: str) -> None:
        """PAdES alone. For an ECDSA key pyHanko would also declare PDF 2.0, which PDF/A-3 forbids."""
        pdf_out.register_extension(ESIC_EXTENSION_1)


def choose_role(role: str | None, roles: Sequence[str]) -> str:
    """The role as the report spells it. It may be left unsaid where there is only one."""
    if role is None:
        if len(roles) > 1:
            raise InputError(f"Say which role signs, with --role: {', '.join(roles)}.")
        return roles[0]
    alike = [each for each in roles if each.casefold() == role.casefold()]
    if role not in roles and len(alike) != 1:
        raise InputError(
            f'--role: this report has no role "{role}". Its roles, from document.signatories, are: '
            f"{', '.join(roles)}.{suggestion(role, roles)}"
        )
    return role if role in roles else alike[0]


def unsigned_roles(report: ReportPdf, role: str) -> list[str]:
    """The roles that have yet to sign. Refuses a report that this role cannot sign."""
    signatures = read_signatures(report)
    where = Position(report.name)
    if changes := changes_since_signing(report, signatures):
        raise InputError(*(Problem(f"{change} Get the report again as it was signed.", where) for change in changes))
    for signature in signatures:
        if signature.role == role:
            holder = common_name(signature.certificate.subject)
            raise InputError(Problem(f"is already signed by the {role} ({holder}). Choose another --role.", where))
    return [each for each in report.manifest.roles if each not in {signature.role for signature in signatures}]


def sign(report: ReportPdf, identity: signers.Signer, role: str, server: TimestampServer | None = None) -> bytes:
    """The report with this role's signature added. The first signature certifies it, and allows only signing."""
    with report.reading():
        writer = _Writer(io.BytesIO(report.content))
        is_first = not writer.prev.embedded_signatures
        if is_first:
            _add_missing_fields(writer, [report.manifest.field_of(each) for each in report.manifest.roles])
        details = signers.PdfSignatureMetadata(
            field_name=report.manifest.field_of(role),
            reason=f"Signed as {role}",
            subfilter=fields.SigSeedSubFilter.PADES,
            certify=is_first,
            docmdp_permissions=fields.MDPPerm.FILL_FORMS,
            app_build_props=BuildProps(name="crmspec"),
        )
        signer = _Signer(details, identity, timestamper=server, stamp_style=StampStyle(lines=_lines(identity, role)))
        content: bytes = signer.sign_pdf(writer, existing_fields_only=True).getvalue()
    if server:
        _check_timestamp(ReportPdf(content, report.name), server)
    return content


def _add_missing_fields(writer: _Writer, names: Sequence[str]) -> None:
    """No field can be added once the first signature has certified the report."""
    present = {name for name, _, _ in fields.enumerate_sig_fields(writer)}
    for index, name in enumerate(name for name in names if name not in present):
        row, column = divmod(index, 3)
        left, bottom = _SPARE_MARGIN + column * _SPARE_WIDTH, _SPARE_MARGIN + row * _SPARE_HEIGHT
        box = (left, bottom, left + _SPARE_WIDTH, bottom + _SPARE_HEIGHT)
        fields.append_signature_field(writer, fields.SigFieldSpec(name, on_page=0, box=box))


def _lines(identity: signers.Signer, role: str) -> tuple[str, ...]:
    certificate = identity.signing_cert
    assert certificate is not None
    employer = "TRIAL identity: not for real reports" if is_trial(certificate) else organisation(certificate.subject)
    now = utc(datetime.datetime.now(datetime.UTC))
    return tuple(filter(None, (f"Digitally signed as {role}", common_name(certificate.subject), employer, now)))


def _check_timestamp(signed: ReportPdf, server: TimestampServer) -> None:
    """A bad timestamp would fail the report for good, so it must not be written."""
    signature = read_signatures(signed)[-1]
    timestamp = read_timestamp(signature, Trust((), datetime.datetime.now(datetime.UTC)))
    if not (timestamp and timestamp.intact and timestamp.valid):
        raise server.error("it is not for this signature, or is not properly signed")
    if lapse := out_of_date(signature.certificate, timestamp.timestamp):
        raise server.error(f"it says {utc(timestamp.timestamp)}, and your certificate {lapse}")


def warnings_for(report: ReportPdf, identity: signers.Signer, role: str, *, timestamped: bool) -> list[str]:
    """What a signer would want to know, short of recomputing. None of it stops the signature."""
    warnings = [
        f"{' '.join((finding.message, *finding.details))} `crmspec verify` will fail this report."
        for finding in check_as_written(report)
        if finding.level is Level.FAILED
    ]
    roles, signed = report.manifest.roles, {signature.role for signature in read_signatures(report)}
    if skipped := [each for each in roles[: roles.index(role)] if each not in signed]:
        warnings.append(f"the {role} signs in the wrong order, before the {listing(skipped)}.")
    certificate = identity.signing_cert
    assert certificate is not None
    if is_trial(certificate):
        warnings.append("this is a TRIAL identity, which proves no one's name.")
    elif not timestamped:
        lapse = f"{certificate.not_valid_after:%Y-%m-%d}"
        warnings.append(f"without --timestamp, nothing will show after {lapse} that your certificate was still valid.")
    return warnings
