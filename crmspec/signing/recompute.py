"""Assessing a report's attached scenario again, and holding its attached results against the outcome."""

import tempfile
from pathlib import Path

from crmspec import version
from crmspec.assessments import ASSESSMENTS
from crmspec.errors import InputError
from crmspec.formatting import e_notation, listing
from crmspec.inputs import InputFile
from crmspec.pipeline import assess_scenario
from crmspec.report.attachments import roles_of
from crmspec.report.manifest import Manifest
from crmspec.report.reader import ReportPdf
from crmspec.resolve.counting import Options
from crmspec.results.contract import ResultsRecord, every_case
from crmspec.scenario.scenario import Scenario, load_scenario
from crmspec.signing.comparison import SAMPLED_TOLERANCE, TOLERANCE, Comparison, Difference, compare
from crmspec.signing.corrections import Correction, corrected_terms, corrections_since
from crmspec.signing.extract import extract
from crmspec.signing.findings import Finding, Level, caution, failed, first_few, note, ok
from crmspec.signing.locator import AttachmentLocator, FoundData, find_data
from crmspec.signing.withheld import OnTrust


def check_results(report: ReportPdf, data_folder: Path | None) -> list[Finding]:
    manifest, recorded = report.manifest, report.results
    withheld = [name for name, attachment in manifest.inputs.items() if attachment is None]
    # A previous report is withheld too, but nothing is counted from it, and it often has this report's name.
    earlier = [name for name in withheld if name.lower().endswith(".pdf")]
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
            why = f"The results cannot be recomputed from the attached inputs.{_upgrade_hint(recorded)}"
            return [*findings, failed(why, *first_few(error.problems))]
        except (LookupError, TypeError, ValueError, AttributeError):
            if not on_trust.asked:
                raise
            raise report.damaged("the terms that results.json says were counted cannot be used") from None
    with report.reading():
        findings += _judge(recorded, recomputed, on_trust=on_trust.asked)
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
        if name not in recorded["inputs"] or recorded["inputs"][name]["sha256"] != file.sha256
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


def _needs_the_data(difference: Difference, recomputed: ResultsRecord) -> bool:
    """A comparison that changes a setting may count the data anew, which cannot be done on trust."""
    match difference.keys:
        case ("compare", row, "computed" | "difference" | "agrees"):
            return bool(recomputed["compare"][int(row) - 1]["set"])
    return False


def _judge(recorded: ResultsRecord, recomputed: ResultsRecord, *, on_trust: bool) -> list[Finding]:
    comparison = compare(recorded, recomputed)
    for difference in [each for each in comparison.differences if on_trust and _needs_the_data(each, recomputed)]:
        comparison.differences.remove(difference)
        comparison.unconfirmed.append(difference)
    revision = recorded["method_revision"]
    corrections = corrections_since(revision)
    excused = _excused(comparison.differences, recomputed, corrections)
    findings = []
    if revision < 1:
        findings.append(failed(f"results.json names method revision {revision}, which there never was."))
    if unexplained := [each for each in comparison.differences if each not in excused]:
        why = _upgrade_hint(recorded) or " They were edited before signing, or come from other inputs."
        findings.append(failed(f"The results do not follow from the attached inputs.{why}", *first_few(unexplained)))
    if excused:
        findings += _correction_findings(revision, corrections, excused)
    if not comparison.differences:
        sampled = f" (sampled ones, {e_notation(SAMPLED_TOLERANCE, trim=True)})" if "uncertainty" in recorded else ""
        findings.append(
            ok(
                f"The results follow from the attached inputs: {comparison.agreeing:,} figures were recomputed, "
                f"and agree within a relative tolerance of {e_notation(TOLERANCE, trim=True)}{sampled}."
            )
        )
    return findings + _remarks(comparison, recorded, recomputed)


def _excused(
    differences: list[Difference], recomputed: ResultsRecord, corrections: dict[int, Correction]
) -> list[Difference]:
    """The differences that lie downstream of a correction."""
    if not corrections:
        return []
    reach = {
        (case, location): corrected_terms(location_record["terms"], corrections)
        for case, case_record in every_case(recomputed).items()
        for location, location_record in case_record["locations"].items()
    }

    def is_excused(difference: Difference) -> bool:
        match difference.keys:
            case ("locations", location, "terms", term, "value"):
                return term in reach[difference.case, location]
            case ("assessments", name, *_, key) if name in ASSESSMENTS:
                term = ASSESSMENTS[name].tls if key == "tls" else ASSESSMENTS[name].risk
                return any(term in terms for (case, _), terms in reach.items() if case == difference.case)
            case ("assessments" | "locations" | "cases" | "title" | "scenario", *_):
                return False
        return any(reach.values())

    return list(filter(is_excused, differences))


def _correction_findings(revision: int, corrections: dict[int, Correction], changed: list[Difference]) -> list[Finding]:
    message = (
        f"The report was made under method revision {revision}. A later correction changes these figures, so they "
        "cannot be confirmed, and the recomputed ones stand:"
    )
    summaries = [f"Revision {number}: {correction.summary}" for number, correction in corrections.items()]
    findings = [Finding(Level.CORRECTED, message, (*first_few(changed), *summaries))]
    if verdicts := [difference for difference in changed if difference.is_verdict]:
        message = "The correction changes a verdict, so the report no longer holds. Have it issued again."
        findings.append(failed(message, *first_few(verdicts)))
    return findings


def _remarks(comparison: Comparison, recorded: ResultsRecord, recomputed: ResultsRecord) -> list[Finding]:
    findings = []
    if comparison.unconfirmed:
        message = f"These figures of results.json could not be recomputed here.{_upgrade_hint(recorded)}"
        findings.append(caution(message, *first_few(each.name for each in comparison.unconfirmed)))
    if unsaid := [warning for warning in recomputed["warnings"] if warning not in recorded["warnings"]]:
        findings.append(caution("Recomputing gives warnings that the report lacks.", *first_few(unsaid)))
    return findings


def _upgrade_hint(recorded: ResultsRecord) -> str:
    if recorded["method_revision"] <= version.METHOD_REVISION:
        return ""
    return f" The report names method revision {recorded['method_revision']}, later than this one's. Upgrade crmspec."
