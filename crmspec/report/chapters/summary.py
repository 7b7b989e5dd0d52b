"""The one page that a director reads."""

from collections.abc import Iterator

from crmspec.analysis.uncertainty.wording import held_fixed
from crmspec.assessments import ASSESSMENTS
from crmspec.formatting import listing, percent
from crmspec.report.chapters.argument import data_findings, limit_rows
from crmspec.report.risk_charts import against_targets
from crmspec.report.summary.headlines import VERDICT_HEADER, headline_sentences, verdict_rows
from crmspec.report.theme import Theme
from crmspec.results.contract import ResultsRecord, Verdict
from crmspec.results.results import Results

_MOST_CASES = 3
_WORTH_TELLING = 0.05


def context(results: Results, theme: Theme) -> dict[str, object]:
    data = results.data
    return {
        "sentences": headline_sentences(data),
        "header": VERDICT_HEADER,
        "rows": list(
            zip(verdict_rows(data), (verdict["met"] for verdict in data["assessments"].values()), strict=True)
        ),
        "deciding": [
            (ASSESSMENTS[name].risk, ASSESSMENTS[name].tls, verdict["location"])
            for name, verdict in data["assessments"].items()
        ],
        "chart": against_targets(theme, data["assessments"]),
        "cautions": list(_cautions(data)),
    }


def _cautions(data: ResultsRecord) -> Iterator[str]:
    if broken := sum(row["holds"] is False for row in limit_rows(data)):
        yield f"Height keeping exceeds {broken} of its limits (chapter on the safety argument)."
    if data["assessments"] and (failed := sum(finding["holds"] is False for finding in data_findings(data))):
        yield f"The data fails {failed} of the checks on its adequacy (chapter on the safety argument)."
    worse = [
        f"In the case {case}, the {ASSESSMENTS[name].title.lower()} risk exceeds its TLS"
        + (f" from {verdict['first_year_over']}." if verdict["first_year_over"] else ".")
        for case, record in data["cases"].items()
        for name, verdict in record["assessments"].items()
        if _is_worse(verdict, data["assessments"].get(name))
    ]
    yield from worse[:_MOST_CASES]
    if len(worse) > _MOST_CASES:
        yield "Further cases exceed a TLS sooner than the base case does (chapter on cases)."
    doubted = [
        case
        for case, record in data["cases"].items()
        for name, verdict in record["assessments"].items()
        if verdict["status"] == "not shown" and name in data["assessments"] and data["assessments"][name]["met"]
    ]
    if doubted:
        yield f"Open caveats could take a risk over its TLS in the case {listing(dict.fromkeys(doubted), _MOST_CASES)}."
    yield from _doubts(data)
    if count := len(data["warnings"]):
        warnings = "is 1 warning" if count == 1 else f"are {count} warnings"
        yield f"There {warnings} to read before signing (appendix on assumptions and warnings)."


def _doubts(data: ResultsRecord) -> Iterator[str]:
    """Where a target is met on the point estimate, and the uncertainty leaves a real chance that it is not."""
    for name, spread in data["uncertainty"]["assessments"].items() if "uncertainty" in data else ():
        verdict = data["assessments"].get(name)
        if not verdict or verdict["status"] not in ("met", "not shown") or verdict["first_year_over"]:
            continue
        years = [(f" in {year}", sampled) for year, sampled in spread["by_year"].items()] or [("", spread)]
        when, worst = max(years, key=lambda entry: entry[1]["chance_over"])
        if worst["chance_over"] >= _WORTH_TELLING:
            risk, chance = ASSESSMENTS[name].title.lower(), percent(worst["chance_over"], 2)
            yield f"The {risk} risk has a chance of about {chance} of exceeding its TLS{when} (chapter on uncertainty)."
            if "held_fixed" in spread:
                yield held_fixed(name, spread)


def _is_worse(verdict: Verdict, base: Verdict | None) -> bool:
    def first_over(compared: Verdict | None) -> float:
        return (
            0
            if compared and compared["met"] is False
            else (compared["first_year_over"] if compared else None) or float("inf")
        )

    return first_over(verdict) < first_over(base)
