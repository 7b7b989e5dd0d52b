"""`sign`, `extract` and `keygen`, and the signing step of `run --sign`."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from crmspec.atomic import check_writable, replace_files
from crmspec.cli.keys import Certificates, Key, KeyLabel, KeyOptions, Module, Token, ask_password
from crmspec.cli.terminal import bad_input_exits, say, tell
from crmspec.errors import InputError
from crmspec.formatting import listing
from crmspec.inputs import InputFile
from crmspec.report.outputs import PDF, is_signed
from crmspec.scenario.scenario import Scenario

if TYPE_CHECKING:
    from crmspec.report.reader import ReportPdf

ReportPath = Annotated[Path, typer.Argument(metavar="REPORT", help="The report's PDF file.", readable=False)]
Role = Annotated[
    str | None,
    typer.Option("--role", metavar="ROLE", help="One of document.signatories. Needed if there are several."),
]
Timestamp = Annotated[str | None, typer.Option(metavar="URL", help="An RFC 3161 server to timestamp the signature.")]


@contextmanager
def _signer(key: KeyOptions, role: str, timestamp: str | None) -> Iterator[Callable[["ReportPdf"], bytes]]:
    """Opens the key at once, so that a wrong password or PIN costs no work."""
    from crmspec.signing import sign as signing
    from crmspec.signing.timestamp_server import TimestampServer

    server = TimestampServer(timestamp) if timestamp is not None else None
    with key.opened() as identity:

        def add_signature(report: "ReportPdf") -> bytes:
            signed = signing.sign(report, identity, role, server)
            for warning in signing.warnings_for(report, identity, role, timestamped=server is not None):
                tell(f"Warning: {warning}")
            return signed

        yield add_signature


def _say_who_is_next(role: str, unsigned: Sequence[str]) -> None:
    waiting = [each for each in unsigned if each != role]
    tell(f"Signed as {role}. " + (f"Still to sign: {listing(waiting)}." if waiting else "Every role has signed."))


@contextmanager
def signing_step(
    scenario: Scenario, *, sign: bool, pdf: bool, key: KeyOptions, role: str | None, timestamp: str | None
) -> Iterator[Callable[[bytes], bytes] | None]:
    """What `run` passes its PDF through, given its options."""
    if not sign:
        if (key, role, timestamp) != (KeyOptions(), None, None):
            raise InputError(
                "--key, --cert, --pkcs11, --token, --key-label, --role and --timestamp are for signing. "
                "Add --sign, or leave them out."
            )
        yield None
        return
    if not pdf:
        raise InputError("--sign needs a PDF, so leave out --no-pdf.")
    key.check()
    from crmspec.report.attachments import roles_of
    from crmspec.report.reader import ReportPdf
    from crmspec.signing.sign import choose_role

    roles = roles_of(scenario)
    chosen = choose_role(role, roles)
    with _signer(key, chosen, timestamp) as add_signature:

        def step(content: bytes) -> bytes:
            signed = add_signature(ReportPdf(content, PDF))
            _say_who_is_next(chosen, roles)
            return signed

        yield step


def sign(
    report: ReportPath,
    key: Key = None,
    certificates: Certificates = None,
    module: Module = None,
    token: Token = None,
    key_label: KeyLabel = None,
    role: Role = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write here, and leave REPORT as it is.")] = None,
    timestamp: Timestamp = None,
) -> None:
    """Add one role's signature to a report.

    The password comes from CRMSPEC_KEY_PASSWORD and a card's PIN from CRMSPEC_KEY_PIN, or else from a prompt.
    """
    from crmspec.report.reader import ReportPdf
    from crmspec.signing.sign import choose_role, unsigned_roles

    with bad_input_exits():
        options = KeyOptions(key, tuple(certificates or ()), module, token, key_label)
        options.check()
        opened = ReportPdf.open(report)
        chosen = choose_role(role, opened.manifest.roles)
        unsigned = unsigned_roles(opened, chosen)
        # Through a link, it is the report that is signed, and the link stays.
        target = (out or report).resolve()
        check_writable(target.parent)
        _check_target(target, opened, report)
        with _signer(options, chosen, timestamp) as add_signature:
            signed = add_signature(opened)
        # Again, since someone else may have signed while we waited for the password.
        _check_target(target, opened, report)
        replace_files(target.parent, {target.name: signed})
    _say_who_is_next(chosen, unsigned)
    tell(f"Wrote {out or report}.")


def _check_target(target: Path, opened: "ReportPdf", report: Path) -> None:
    if target.is_dir():
        raise InputError(f"{target} is a folder. Give --out the name of a file.")
    if not target.exists():
        return
    file = InputFile(str(target), target)
    if target == report.resolve():
        if not file.has_sha256(hashlib.sha256(opened.content).hexdigest()):
            raise file.error("changed while it was being signed. Sign it again.")
    elif is_signed(target):
        raise file.error("is a signed report, which is never overwritten. Give --out another name.")
    elif target.suffix.lower() != ".pdf":
        raise file.error("already exists, and is not a PDF. Give --out another name.")


def extract(
    report: ReportPath,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write. By default REPORT-files, beside the report.")
    ] = None,
) -> None:
    """Unpack a report's attachments: its scenario, the files that it names, and results.json."""
    from crmspec.report.reader import ReportPdf
    from crmspec.signing.extract import extract as unpack
    from crmspec.signing.locator import folder_markers

    with bad_input_exits():
        opened = ReportPdf.open(report)
        manifest, folder = opened.manifest, out or report.with_name(f"{report.stem}-files")
        unpack({**folder_markers(manifest), **opened.attachments}, folder)
    for name in opened.attachments:
        say(str(folder / name))
    for fault in opened.attachment_faults():
        tell(f"Warning: the attachment {fault} after crmspec wrote the report.")
    if withheld := [name for name, attachment in manifest.inputs.items() if attachment is None]:
        tell(f"Attached only by hash, so not written: {listing(withheld)}.")
    tell(f"The scenario is {folder / (manifest.inputs.get(manifest.scenario) or manifest.scenario)}.")


def keygen(
    key: Annotated[Path, typer.Argument(metavar="[FILE.p12]", help="The key file to write.")] = Path("trial.p12"),
    name: Annotated[str, typer.Option("--name", metavar="NAME", help="The name to sign with.")] = "Trial signer",
) -> None:
    """Make a trial identity, to try signing with. The password comes from CRMSPEC_KEY_PASSWORD, or a prompt."""
    from crmspec.signing.trial import write_trial_identity

    with bad_input_exits():
        root = write_trial_identity(key, name, lambda: ask_password("Choose a password", confirm=True))
    say(f"Wrote {key}, a TRIAL key for `crmspec sign --key`, and {root}, its root for `crmspec verify --trust`.")
    say("A trial identity proves no one's name. For a real report, use a certificate from your organisation.")
