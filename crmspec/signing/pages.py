"""Whether a report is as crmspec wrote it, and its summary page says what its results do."""

import unicodedata

from crmspec.assessments import ASSESSMENTS
from crmspec.formatting import listing
from crmspec.report.reader import ReportPdf, changed_pages
from crmspec.report.summary.headlines import MARKS, headline_sentences, verdict_rows, verdict_words, wording_digest
from crmspec.results.contract import ResultsRecord
from crmspec.signing.findings import Finding, caution, failed, first_few, ok
from crmspec.signing.integrity import inspect
from crmspec.signing.printed_rows import PrintedRow, printed_rows, row_faults
from crmspec.text import printable

_SUMMARY = "summary"
_END_OF_CYRILLIC = 0x52F
# What WeasyPrint adds where it breaks a word.
_HYPHEN = "\u2010"


def check_as_written(report: ReportPdf) -> list[Finding]:
    findings = []
    if faults := report.attachment_faults():
        findings.append(failed("The attachments were edited before signing.", *first_few(faults)))
    edits = changed_pages(report.recorded_page_checksums, report.page_checksums)
    if edits := edits + [f"a comment, stamp or field on page {number}" for number in report.marked_pages]:
        findings.append(failed(f"The pages were edited before signing: {listing(edits)}."))
    elif updates := inspect(report).edits_before_signing:
        findings.append(failed(f"The file was edited before signing: {listing(updates)}."))
    if (number := report.page_of(_SUMMARY)) in report.pages_with_signature_boxes:
        message = f"A signature's box lies on page {number}, with the summary. Check that it hides no verdict."
        findings.append(caution(message))
    return [*findings, *_check_summary(report)]


def _check_summary(report: ReportPdf) -> list[Finding]:
    """Against the attached results. Recomputed ones within the tolerance of these might still round another way."""
    number = report.page_of(_SUMMARY)
    if number is None:
        return [failed(f'The printed verdicts cannot be found. A template must keep the summary\'s id, "{_SUMMARY}".')]
    results, page = report.results, report.text(number)
    following = report.text(number + 1) if number < len(report.page_checksums) else ""
    with report.reading():
        rows, printed = verdict_rows(results), printed_rows(page)
        faults, unlike = _table_faults(results, printed), _unlike_todays_wording(results, page, following)
        is_todays_wording = report.manifest.wording == wording_digest(results)
    if faults or (unlike and is_todays_wording):
        message = f"The verdicts and figures printed on page {number} are not those of the results."
        return [failed(message, *first_few([*faults, *(unlike if is_todays_wording else ())]))]
    listed = (f"{row[0]}: {row[1][2:].lower()}{_figures(row)}" for row in rows)
    findings = [ok(f"The verdicts and figures printed on page {number} are those of the results.", *listed)]
    if unlike:
        findings.append(_not_checked(results, printed, number))
    return findings


def _figures(row: tuple[str, ...]) -> str:
    return "" if row[1] == verdict_words("not assessed") else f", {row[2]} against a TLS of {row[3]}"


def _table_faults(results: ResultsRecord, printed: list[PrintedRow]) -> list[str]:
    verdicts = results["assessments"]
    if len(printed) != len(verdicts):
        return [f"It has {len(printed)} rows of verdicts, and should have {len(verdicts)}."]
    return [
        f"The row for {ASSESSMENTS[name].title.lower()} risk should not have {fault}."
        for (name, verdict), row in zip(verdicts.items(), printed, strict=True)
        for fault in row_faults(name, verdict, row)
    ]


def _unlike_todays_wording(results: ResultsRecord, page: str, following: str) -> list[str]:
    """What this release would print of these results, and the page does not."""
    page, following = _bare(page), _bare(following)
    faults = []
    for row in verdict_rows(results):
        title, verdict, *_ = row
        if _bare("".join(row)) not in page:
            faults.append(f"It should have the row: {' | '.join(row)}")
        wrong = (other for other in map(verdict_words, MARKS) if other != verdict and _bare(title + other) in page)
        faults += [f"It should not say: {title} | {other}" for other in wrong]
    absent = (sentence for sentence in headline_sentences(results) if _bare(sentence) not in page)
    return faults + [f"It should say: {each}" for each in absent if not _runs_over(_bare(each), page, following)]


def _not_checked(results: ResultsRecord, printed: list[PrintedRow], number: int) -> Finding:
    message = (
        f"The sentences on page {number} were not checked, because this release of crmspec words them differently. "
        "Read them against the verdicts above."
    )
    rows = zip(results["assessments"], printed, verdict_rows(results), strict=True)
    if all(row.is_in_known_words(name, *today[:2]) for name, row, today in rows):
        return caution(message)
    return caution(message, "The words of the table were not checked either: only its marks, risks and targets.")


def _runs_over(text: str, page: str, following: str) -> bool:
    """A long summary goes on to a second page, with the running header and footer in between."""
    return any(text[:split] in page and following.startswith(text[split:]) for split in range(1, len(text))) or (
        text in following
    )


def _bare(text: str) -> str:
    """Without what setting a page may change: spaces, line breaks, case, and scripts that join or reorder letters."""

    def survives(character: str) -> bool:
        kind = unicodedata.category(character)[0]
        return kind not in "ZCM" and character != _HYPHEN and not (kind == "L" and ord(character) > _END_OF_CYRILLIC)

    return "".join(filter(survives, unicodedata.normalize("NFKD", printable(text)).casefold()))
