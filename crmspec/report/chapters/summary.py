"""The one page that a director reads."""

from collections.abc import Iterator

from crmspec.analysis.figures import FIGURES
from crmspec.assessments import ASSESSMENTS
from crmspec.report.chapters.argument import data_findings, limit_rows
from crmspec.report.risk_charts import against_targets
from crmspec.report.summary.changes import comparison, leading_changes
from crmspec.report.summary.headlines import COLUMNS, headlines
from crmspec.report.summary.page import ROOM, ROOMY, TIGHT
from crmspec.report.theme import Theme
from crmspec.report.wording import Wording, wording_of
from crmspec.results.contract import ResultsRecord, Verdict
from crmspec.results.results import Results

_MOST_CASES = 3
_WORTH_TELLING = 0.05
# In millimetres: the chart with its caption, each of its rows, and the heading of the cautions.
_CHART, _CHART_ROW, _HEADING = 33, 9.2, 10


def context(results: Results, theme: Theme) -> dict[str, object]:
    data, say, compared = results.data, wording_of(results.resolution.scenario), comparison(results)
    found, cautions = headlines(data, say), list(_cautions(data, say))
    changes = [say("changes", leading_changes(compared, data))] if compared else []
    height = found.height(ROOMY) + ROOMY.text(changes + cautions) + _HEADING * bool(cautions)
    # The chart repeats the table, so it is the first to give way.
    has_room = height + _CHART + _CHART_ROW * len(found.rows) <= ROOM
    cautions = _fitted(cautions, ROOM - found.height(TIGHT) - TIGHT.text(changes) - _HEADING, say)
    after_verdicts = 1 + len(found.rows)
    return {
        "sentences": [*found.sentences[:after_verdicts], *changes, *found.sentences[after_verdicts:]],
        "header": [say("verdict_heading", column) for column in range(COLUMNS)],
        "rows": list(zip(found.rows, (verdict["met"] for verdict in data["assessments"].values()), strict=True)),
        "targets": found.targets,
        "chart": against_targets(theme, data["assessments"]) if has_room else None,
        "cautions": cautions,
        "setting": (ROOMY if height <= ROOM else TIGHT).css_class,
        "deciding": [
            (ASSESSMENTS[name].risk, ASSESSMENTS[name].tls, verdict["location"])
            for name, verdict in data["assessments"].items()
        ],
    }


def _fitted(cautions: list[str], room: float, say: Wording) -> list[str]:
    """As many as there is `room` for, and a count of the others."""
    shown, kept = cautions, len(cautions)
    while kept and TIGHT.text(shown) > room:
        kept -= 1
        shown = [*cautions[:kept], say("more_cautions", len(cautions) - kept)]
    return shown


def _cautions(data: ResultsRecord, say: Wording) -> Iterator[str]:
    if broken := sum(row["holds"] is False for row in limit_rows(data)):
        yield say("limits_exceeded", broken)
    if data["assessments"] and (failed := sum(finding["holds"] is False for finding in data_findings(data))):
        yield say("checks_failed", failed)
    if data["warnings"]:
        yield say("warnings", len(data["warnings"]))
    in_cases = [(case, *each) for case, record in data["cases"].items() for each in record["assessments"].items()]
    worse = [
        say("worse_case", case, ASSESSMENTS[name].title, verdict["first_year_over"])
        for case, name, verdict in in_cases
        if _first_over(verdict) < _first_over(data["assessments"].get(name))
    ]
    yield from worse[:_MOST_CASES]
    if len(worse) > _MOST_CASES:
        yield say("more_worse_cases")
    doubted = [
        case
        for case, name, verdict in in_cases
        if verdict["status"] == "not shown" and name in data["assessments"] and data["assessments"][name]["met"]
    ]
    if doubted:
        yield say("doubted_cases", list(dict.fromkeys(doubted)))
    yield from _doubts(data, say)


def _doubts(data: ResultsRecord, say: Wording) -> Iterator[str]:
    """Where a target is met on the point estimate, and the uncertainty leaves a real chance that it is not."""
    for name, spread in data["uncertainty"]["assessments"].items() if "uncertainty" in data else ():
        verdict = data["assessments"].get(name)
        if not verdict or verdict["status"] not in ("met", "not shown") or verdict["first_year_over"]:
            continue
        year, worst = max(spread["by_year"].items() or [("", spread)], key=lambda entry: entry[1]["chance_over"])
        if worst["chance_over"] >= _WORTH_TELLING:
            yield say("chance_over", ASSESSMENTS[name].title, worst["chance_over"], year)
            if "held_fixed" in spread:
                yield say("held_fixed", FIGURES[name].title, spread["held_fixed"])


def _first_over(verdict: Verdict | None) -> float:
    if verdict is None:
        return float("inf")
    return 0 if verdict["met"] is False else verdict["first_year_over"] or float("inf")
