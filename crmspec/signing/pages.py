"""Whether a report is as crmspec wrote it, and its summary page says what its results do."""

import unicodedata
from typing import Any

from crmspec.formatting import listing
from crmspec.report.headlines import VERDICTS, headline_sentences, verdict_rows
from crmspec.report.reader import Report, changed_pages
from crmspec.signing.findings import Finding, failed, first_few, ok
from crmspec.text import printable

_SUMMARY = "summary"
_END_OF_CYRILLIC = 0x52F
# What WeasyPrint adds where it breaks a word.
_HYPHEN = "\u2010"


def check_as_written(report: Report) -> list[Finding]:
    findings = []
    if faults := report.attachment_faults():
        findings.append(failed("The attachments were edited before signing.", *first_few(faults)))
    edits = changed_pages(report.recorded_page_checksums, report.page_checksums)
    if edits := edits + [f"a comment, stamp or field on page {number}" for number in report.marked_pages]:
        findings.append(failed(f"The pages were edited before signing: {listing(edits)}."))
    with report.reading():
        return [*findings, _check_headlines(report)]


def _check_headlines(report: Report) -> Finding:
    """Against the attached results. Recomputed ones within the tolerance of these might still round another way."""
    number = report.page_of(_SUMMARY)
    if number is None:
        return failed(f'The printed verdicts cannot be found. A template must keep the summary\'s id, "{_SUMMARY}".')
    page = _bare(report.text(number))
    faults = _row_faults(report.results, page)
    if sentences := [sentence for sentence in headline_sentences(report.results) if _bare(sentence) not in page]:
        following = _bare(report.text(number + 1)) if number < len(report.page_checksums) else ""
        faults += [f"It should say: {each}" for each in sentences if not _runs_over(_bare(each), page, following)]
    if faults:
        message = f"The verdicts and figures printed on page {number} are not those of the results."
        return failed(message, *first_few(faults))
    rows = (f"{row[0]}: {row[1][2:].lower()}{_figures(row)}" for row in verdict_rows(report.results))
    return ok(f"The verdicts and figures printed on page {number} are those of the results.", *rows)


def _figures(row: tuple[str, ...]) -> str:
    return "" if row[1] == VERDICTS[None] else f", {row[2]} against a TLS of {row[3]}"


def _row_faults(results: dict[str, Any], page: str) -> list[str]:
    faults = []
    for row in verdict_rows(results):
        title, verdict, *_ = row
        if _bare("".join(row)) not in page:
            faults.append(f"It should have the row: {' | '.join(row)}")
        wrong = (other for other in VERDICTS.values() if other != verdict and _bare(title + other) in page)
        faults += [f"It should not say: {title} | {other}" for other in wrong]
    return faults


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
