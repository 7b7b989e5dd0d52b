"""Every check of a report, and what they come to."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from crmspec.report.reader import Damaged, ReportPdf
from crmspec.signing.findings import Finding, Level, failed, note, ok
from crmspec.signing.integrity import inspect
from crmspec.signing.pages import check_as_written
from crmspec.signing.recompute import check_results
from crmspec.signing.trust import Trust, check_roles, check_signers

_CONCLUSIONS = {
    Level.FAILED: "NOT VERIFIED: see the lines marked FAILED.",
    Level.UNCLEAR: "NOT VERIFIED: crmspec cannot tell whether this is what was signed. See the lines marked UNCLEAR.",
    Level.CORRECTED: "SIGNATURES VALID, FIGURES SUPERSEDED: rely on the recomputed figures under CORRECTED.",
    Level.CAUTION: "VERIFIED, with the limits marked CAUTION.",
}


@dataclass(frozen=True)
class Verification:
    findings: list[Finding]

    @property
    def passed(self) -> bool:
        return all(finding.level not in (Level.FAILED, Level.UNCLEAR) for finding in self.findings)

    @property
    def conclusion(self) -> str:
        levels = {finding.level for finding in self.findings}
        return next((text for level, text in _CONCLUSIONS.items() if level in levels), "VERIFIED.")


def verify_report(path: Path, trust: Trust, data_folder: Path | None = None) -> Verification:
    """Raises InputError for a file that is not a crmspec report. One that was, and is now damaged, fails."""
    findings = []
    try:
        for finding in _checks(ReportPdf.open(path), trust, data_folder):
            findings.append(finding)
    except Damaged as error:
        findings.append(failed(f"The file {error.problems[0].message}"))
    return Verification(findings)


def _checks(report: ReportPdf, trust: Trust, data_folder: Path | None) -> Iterator[Finding]:
    inspection = inspect(report)
    yield from inspection.findings
    if any(finding.level is Level.FAILED for finding in inspection.findings):
        yield note("Nothing else was checked, since this is not the file that was signed.")
        return
    with report.reading():
        signers = check_signers(inspection, trust)
    yield from signers
    yield from check_roles(report.manifest.roles, inspection.signers)
    if inspection.signers and not inspection.findings:
        yield ok("Nothing has changed since the first signature, other than by signing.")
    yield from check_as_written(report)
    yield from check_results(report, data_folder)
