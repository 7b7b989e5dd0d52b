"""What a difference between attached and recomputed results means: an edit, or a later correction of the method."""

from collections.abc import Iterator

from crmspec import version
from crmspec.assessments import ASSESSMENTS
from crmspec.formatting import e_notation
from crmspec.results.caveats import open_caveats
from crmspec.results.contract import ResultsRecord, TermRecord, every_case, status_of
from crmspec.signing.comparison import SAMPLED_TOLERANCE, TOLERANCE, Comparison, Difference, compare, reworded_caveats
from crmspec.signing.corrections import FIRST_WITH_CAVEATS, corrected_terms, corrections_since
from crmspec.signing.findings import Finding, Level, caution, failed, first_few, ok


def _needs_the_data(difference: Difference, recomputed: ResultsRecord) -> bool:
    """A comparison that changes a setting may count the data anew, which cannot be done on trust."""
    match difference.keys:
        case ("compare", row, "computed" | "difference" | "agrees"):
            return bool(recomputed["compare"][int(row) - 1]["set"])
    return False


def judge(recorded: ResultsRecord, recomputed: ResultsRecord, *, on_trust: bool) -> list[Finding]:
    comparison = compare(recorded, recomputed)
    for difference in [each for each in comparison.differences if on_trust and _needs_the_data(each, recomputed)]:
        comparison.differences.remove(difference)
        comparison.unconfirmed.append(difference)
    revision = recorded["method_revision"]
    corrections = corrections_since(revision)
    excused = _excused(comparison.differences, recorded, recomputed)
    findings = []
    if revision < 1:
        findings.append(failed(f"results.json names method revision {revision}, which does not exist."))
    elif revision < FIRST_WITH_CAVEATS and any("caveats" in case for case in every_case(recorded).values()):
        findings.append(failed(f"results.json has caveats, and names method revision {revision}, which had none."))
    if unexplained := [each for each in comparison.differences if each not in excused]:
        why = upgrade_hint(recorded) or " They were edited before signing, or come from other inputs."
        findings.append(failed(f"The results do not follow from the attached inputs.{why}", *first_few(unexplained)))
    # A report from before the caveats says "met" where the same figures are now not shown. No figure is superseded.
    if figures := [each for each in excused if not _is_now_in_doubt(each)]:
        findings.append(_superseded(revision, figures))
    if corrections and not unexplained:
        findings += _changed_verdicts(recorded, recomputed)
    if corrections and on_trust:
        message = "Later corrections change how data is counted and which caveats it gets."
        findings.append(caution(f"{message} They cannot be applied to the terms taken on trust: add --data DIR."))
    if not unexplained and not figures:
        sampled = f" (sampled ones, {e_notation(SAMPLED_TOLERANCE, trim=True)})" if "uncertainty" in recorded else ""
        findings.append(
            ok(
                f"The results follow from the attached inputs: {comparison.agreeing:,} figures were recomputed, "
                f"and agree within a relative tolerance of {e_notation(TOLERANCE, trim=True)}{sampled}."
            )
        )
    return findings + _remarks(comparison, recorded, recomputed)


def _excused(differences: list[Difference], recorded: ResultsRecord, recomputed: ResultsRecord) -> list[Difference]:
    """The differences that lie downstream of a correction."""
    revision = recorded["method_revision"]
    if not (corrections := [correction for _, correction in corrections_since(revision)]):
        return []
    before, after = _terms_by_location(recorded), _terms_by_location(recomputed)
    reach = {where: corrected_terms(before.get(where, {}), terms, corrections) for where, terms in after.items()}

    def is_excused(difference: Difference) -> bool:
        match difference.keys:
            case ("locations", location, "terms", term, "value"):
                return term in reach[difference.case, location]
            case ("assessments", *_, "met") if revision < FIRST_WITH_CAVEATS and _is_now_in_doubt(difference):
                return True
            case ("assessments", name, *_, key) if name in ASSESSMENTS:
                term = ASSESSMENTS[name].tls if key == "tls" else ASSESSMENTS[name].risk
                return any(term in terms for (case, _), terms in reach.items() if case == difference.case)
            case ("assessments" | "locations" | "cases" | "title" | "scenario", *_):
                return False
        return any(reach.values())

    return list(filter(is_excused, differences))


def _terms_by_location(results: ResultsRecord) -> dict[tuple[str | None, str], dict[str, TermRecord]]:
    return {
        (case, location): location_record["terms"]
        for case, case_record in every_case(results).items()
        for location, location_record in case_record["locations"].items()
    }


def _is_now_in_doubt(difference: Difference) -> bool:
    """A risk that is no longer known at all differs too, and that is judged by itself."""
    return difference.keys[-1] == "met" and difference.recorded is True and difference.recomputed is None


def _superseded(revision: int, changed: list[Difference]) -> Finding:
    message = (
        f"The report was made under method revision {revision}. A later correction changes these figures, so they "
        "cannot be confirmed, and the recomputed ones replace them:"
    )
    summaries = [f"Revision {number}: {correction.summary}" for number, correction in corrections_since(revision)]
    return Finding(Level.CORRECTED, message, (*first_few(changed), *summaries))


def _changed_verdicts(recorded: ResultsRecord, recomputed: ResultsRecord) -> Iterator[Finding]:
    """A verdict that is overturned or lost fails the report. One that is now in doubt, or is new, is a caution."""
    for name, verdict in recomputed["assessments"].items():
        was, now = status_of(recorded["assessments"][name]), status_of(verdict)
        change = f'{ASSESSMENTS[name].title} risk was "{was}", and is "{now}" by today\'s method.'
        if was != now and (now in ("not met", "not assessed") or (was, now) == ("not met", "met")):
            yield failed(
                "The correction changes a verdict, so the report no longer holds. Have it issued again.", change
            )
        elif was != now:
            caveats = (f"{caveat['id']}: {caveat['message']}" for caveat in open_caveats(recomputed, name))
            yield caution(f"{change} Consider issuing the report again.", *first_few(caveats))


def _remarks(comparison: Comparison, recorded: ResultsRecord, recomputed: ResultsRecord) -> list[Finding]:
    findings = []
    if comparison.unconfirmed:
        message = f"These figures of results.json could not be recomputed here.{upgrade_hint(recorded)}"
        message += " A later correction may have removed them." * bool(corrections_since(recorded["method_revision"]))
        findings.append(caution(message, *first_few(each.name for each in comparison.unconfirmed)))
    if reworded := {f"{each['id']}: {each['message']}": None for each in reworded_caveats(recorded, recomputed)}:
        message = "The report has these caveats in other words. Recomputed, they say:"
        findings.append(caution(message, *first_few(reworded)))
    if unsaid := [warning for warning in recomputed["warnings"] if warning not in recorded["warnings"]]:
        findings.append(caution("Recomputing gives warnings that the report lacks.", *first_few(unsaid)))
    return findings


def upgrade_hint(recorded: ResultsRecord) -> str:
    if recorded["method_revision"] <= version.METHOD_REVISION:
        return ""
    return f" The report names method revision {recorded['method_revision']}, later than this one's. Upgrade crmspec."
