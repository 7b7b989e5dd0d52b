"""`verify`."""

import datetime
from pathlib import Path
from typing import Annotated

import typer

from crmspec.cli.signing import ReportPath
from crmspec.cli.terminal import CHECK_FAILED, bad_input_exits, say
from crmspec.errors import InputError


def verify(
    report: ReportPath,
    trust: Annotated[
        list[Path], typer.Option(metavar="ROOT.pem", help="A root certificate that you trust. May be repeated.")
    ],
    data: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A folder with the data that is attached only by its hashes.")
    ] = None,
    crl: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="A revocation list, in PEM or DER. May be repeated.")
    ] = None,
    as_of: Annotated[
        datetime.datetime | None,
        typer.Option(metavar="YYYY-MM-DD", formats=["%Y-%m-%d"], help="Judge certificates as of the day you got it."),
    ] = None,
) -> None:
    """Check a report's signatures, and recompute its results from the inputs inside it. Uses no network."""
    from crmspec.signing.certificates import read_roots
    from crmspec.signing.revocation import read_lists
    from crmspec.signing.trust import Trust
    from crmspec.signing.verify import verify_report

    with bad_input_exits():
        verification = verify_report(report, Trust(read_roots(trust), _moment(as_of), read_lists(crl or ())), data)
    for finding in verification.findings:
        say(f"{finding.level.value:<10}{_one_line(finding.message)}")
        for detail in finding.details:
            say(f"{'':<12}{_one_line(detail)}")
    say(f"\n{verification.conclusion}")
    if not verification.passed:
        raise typer.Exit(CHECK_FAILED)


def _moment(day: datetime.datetime | None) -> datetime.datetime:
    now = datetime.datetime.now(datetime.UTC)
    if day is None:
        return now
    if day.date() > now.date() + datetime.timedelta(days=1):
        raise InputError("--as-of is in the future. Give the day on which you got the report.")
    return min(now, day.replace(hour=23, minute=59, tzinfo=datetime.UTC))


def _one_line(text: str) -> str:
    """A name in a certificate or a scenario must not be able to pass for a finding of ours."""
    return " ".join(text.splitlines())
