"""Assessing a report's attached scenario again, and holding its attached results against the outcome."""

import tempfile
from pathlib import Path

from crmspec.errors import InputError
from crmspec.formatting import listing
from crmspec.inputs import InputFile
from crmspec.pipeline import assess_scenario
from crmspec.report.attachments import roles_of
from crmspec.report.manifest import Manifest
from crmspec.report.reader import ReportPdf
from crmspec.resolve.counting import Options
from crmspec.results.contract import ResultsRecord
from crmspec.scenario.scenario import Scenario, load_scenario
from crmspec.signing.extract import extract
from crmspec.signing.findings import Finding, failed, first_few, note, ok
from crmspec.signing.judgement import judge, upgrade_hint
from crmspec.signing.locator import AttachmentLocator, FoundData, find_data
from crmspec.signing.withheld import OnTrust


def check_results(report: ReportPdf, data_folder: Path | None) -> list[Finding]:
    manifest, recorded = report.manifest, report.results
    withheld = [name for name, attachment in manifest.inputs.items() if attachment is None]
    # Earlier results are withheld too, but nothing is counted from them, and they often have the names of these.
    earlier = [name for name in withheld if name.lower().endswith((".pdf", "results.json"))]
    with report.reading():
        hashes = {name: recorded["inputs"][name]["sha256"] for name in withheld if name not in earlier}
    data = find_data(data_folder, hashes) if data_folder else FoundData()
    if data_folder and hashes and not (data.files or data.different):
        raise InputError(f"{data_folder} holds none of this report's data: {listing(hashes)}. Check --data.")
    findings = _data_findings(data, bool(data_folder and not hashes))
    on_trust = OnTrust(recorded)
    with tempfile.TemporaryDirectory(prefix="crmspec-", ignore_cleanup_errors=True) as folder:
        try:
            scenario = _load(report, Path(folder), data)
            if faults := _input_faults(scenario, manifest, recorded, withheld):
                return [*findings, failed("The attachments do not belong together.", *first_few(faults))]
            recomputed = assess_scenario(scenario, Options(trust=on_trust)).data
        except InputError as error:
            why = f"The results cannot be recomputed from the attached inputs.{upgrade_hint(recorded)}"
            return [*findings, failed(why, *first_few(error.problems))]
        except (LookupError, TypeError, ValueError, AttributeError):
            if not on_trust.asked:
                raise
            raise report.damaged("the terms that results.json says were counted cannot be used") from None
    with report.reading():
        findings += judge(recorded, recomputed, on_trust=on_trust.asked)
    if earlier:
        findings.append(note(f"The changes since {listing(earlier)}, which is not attached, were not recomputed."))
    return findings + on_trust.findings([name for name in hashes if name not in data.files])


def _load(report: ReportPdf, folder: Path, data: FoundData) -> Scenario:
    """No template is opened: loading and assessing only hash them."""
    extract(report.attachments, folder)
    manifest = report.manifest
    files = {
        name: InputFile(name, folder / at) for name, at in manifest.inputs.items() if at in report.attachments and at
    }
    if manifest.scenario not in files or manifest.scenario in manifest.matches:
        raise InputError(f"The scenario {manifest.scenario} is not attached.")
    locator = AttachmentLocator(manifest, files | data.files)
    return load_scenario(Path(manifest.scenario), report.results["set"], locator)


def _data_findings(data: FoundData, needless: bool) -> list[Finding]:
    findings = [note("--data was not needed: no data is withheld.")] if needless else []
    if data.files:
        findings.append(ok(f"The data that --data gave has the recorded hashes: {listing(data.files)}."))
    if data.different:
        paths = (f"{path} is not the {name} of this report" for name, path in data.different.items())
        findings.append(failed("The data that --data gave is not the data that was assessed.", *first_few(paths)))
    return findings


def _input_faults(scenario: Scenario, manifest: Manifest, recorded: ResultsRecord, withheld: list[str]) -> list[str]:
    faults = [
        f"{name} is not the file that results.json was computed from"
        for name, file in scenario.files.items()
        if name not in recorded["inputs"] or not file.has_sha256(recorded["inputs"][name]["sha256"])
    ]
    unread = recorded["inputs"].keys() - scenario.files.keys() - set(withheld)
    if not any(reference.withheld for _, _, reference in scenario.references):
        faults += [f"{name} is an input of results.json, and not of the scenario" for name in sorted(unread)]
    # Else anything could be left out, and its terms passed off as taken on trust.
    may_withhold = not scenario.setting("report.attach_data")
    faults += [
        f"{reference.name} should be attached"
        for _, _, reference in scenario.references
        if reference.withheld and not (reference.confidential and may_withhold)
    ]
    if roles_of(scenario) != manifest.roles:
        faults.append(f"the scenario's signatories are {listing(roles_of(scenario))}, and the manifest's are not")
    return faults
