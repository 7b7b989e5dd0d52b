"""The rows and sentences of the summary that follow from results.json alone, and that `verify` checks.

Their words are in `templates/summary_sentences.html`. They may be changed freely: each report records its own wording.
"""

import hashlib
import json
from dataclasses import dataclass

from crmspec.assessments import ASSESSMENTS
from crmspec.formatting import against, scientific
from crmspec.report.summary.caveats import caveat_sentences
from crmspec.report.summary.derivation import TargetTable, derivation_sentences, target_table
from crmspec.report.summary.drivers import drivers
from crmspec.report.summary.page import DETAILS, ROOM, TIGHT, Setting, table_height
from crmspec.report.summary.standing import standing
from crmspec.report.wording import Wording, bundled_wording
from crmspec.results.contract import LocalVerdict, ResultsRecord, Status, status_of
from crmspec.results.partial_totals import operational_risk_alone
from crmspec.results.verdicts import deciding_risk, projected_risks

# In the order in which the summary tells them. `verify` reads the verdict from its mark, so the marks never change.
MARKS: dict[Status, str] = {"not met": "✗", "not shown": "△", "met": "✓", "not assessed": "○"}
COLUMNS = 7
# Millimetres that are kept for the changes since the previous assessment, and for what is also to be weighed.
_KEPT_FREE = 34


@dataclass(frozen=True)
class Headlines:
    """The first of the `sentences` is the lead."""

    rows: list[tuple[str, ...]]
    sentences: list[str]
    targets: TargetTable | None

    def height(self, setting: Setting) -> float:
        tables = table_height(self.rows) + table_height(self.targets.rows if self.targets else [])
        return tables + setting.lead("".join(self.sentences[:1])) + setting.text(self.sentences[1:])


def verdict_words(status: Status, say: Wording | None = None) -> str:
    return f"{MARKS[status]} {(say or bundled_wording())('verdict', status)}"


def verdict_row(
    name: str, verdict: LocalVerdict, location: str | None, over: str = "", say: Wording | None = None
) -> tuple[str, ...]:
    say, risk, tls = say or bundled_wording(), verdict["risk"], verdict["tls"]
    head = (say("assessment", ASSESSMENTS[name].title), verdict_words(status_of(verdict), say))
    if risk is None or tls is None:
        return (*head, "–", scientific(tls, trim=True) if tls else "–", "–", "–", "–")
    never = say("never_over", max(verdict["by_year"])) if verdict["by_year"] else "–"
    first_over = over or str(verdict["first_year_over"] or never)
    return (*head, *against(risk, tls), say("margin", risk, tls), location or "–", first_over)


def verdict_rows(results: ResultsRecord, say: Wording | None = None) -> list[tuple[str, ...]]:
    say, rows = say or bundled_wording(), []
    for name, verdict in results["assessments"].items():
        first = next((risk for risk in projected_risks(verdict) if risk.is_over), None)
        over = say("first_over", first.year, first.location * (first.location != verdict["location"])) if first else ""
        rows.append(verdict_row(name, verdict, verdict["location"], over, say))
    return rows


def headlines(results: ResultsRecord, say: Wording) -> Headlines:
    """The conclusion; a paragraph on each verdict; the caveats; any derived targets. As fully as one page allows."""
    rows, targets = verdict_rows(results, say), target_table(results, say)
    lead, paragraphs = [_conclusion(results, say)] if rows else [], []
    for name, verdict in results["assessments"].items():
        if deciding := deciding_risk(verdict):
            paragraphs.append(("assessed", standing(name, results) | {"drivers": drivers(name, deciding, results)}))
        else:
            paragraphs.append(("not_assessed", standing(name, results)))
    for detail in DETAILS:
        sentences = [
            *lead,
            *(say(macro, values, detail.names) for macro, values in paragraphs),
            *caveat_sentences(results, say, detail),
            *derivation_sentences(results, say, detail.names),
        ]
        if (found := Headlines(rows, sentences, targets)).height(TIGHT) <= ROOM - _KEPT_FREE:
            break
    return found


def headline_sentences(results: ResultsRecord, say: Wording | None = None) -> list[str]:
    """With each row of a table of derived targets as one more."""
    found = headlines(results, say or bundled_wording())
    return found.sentences + [" ".join(row) for row in (found.targets.rows if found.targets else ())]


def wording_digest(results: ResultsRecord, say: Wording | None = None) -> str:
    """Equal for two releases, or two translations, only if they put these results into the very same words."""
    words = [verdict_rows(results, say), headline_sentences(results, say)]
    return hashlib.sha256(json.dumps(words).encode()).hexdigest()


def _conclusion(results: ResultsRecord, say: Wording) -> str:
    verdicts = {ASSESSMENTS[name].title: verdict for name, verdict in results["assessments"].items()}
    groups = {status: [title for title in verdicts if status_of(verdicts[title]) == status] for status in MARKS}
    operational = operational_risk_alone(results)
    return say(
        "conclusion",
        groups=[(status, titles) for status, titles in groups.items() if titles],
        year=next((min(verdict["by_year"]) for verdict in verdicts.values() if verdict["by_year"]), None),
        operational_is_over=bool(operational and operational.is_over),
        later=[
            (title, verdict["first_year_over"])
            for title, verdict in verdicts.items()
            if verdict["met"] is not False and verdict["first_year_over"]
        ],
    )
