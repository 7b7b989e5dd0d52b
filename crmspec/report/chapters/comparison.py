"""Figures from elsewhere, beside the computed ones."""

from crmspec.assessments import ASSESSMENTS
from crmspec.formatting import digits_apart, number, percent
from crmspec.report.theme import Theme
from crmspec.results.contract import ComparisonRecord, every_case
from crmspec.results.results import Results
from crmspec.results.verdicts import recorded_risks


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    rows = [_row(row, results) for row in results.data["compare"]]
    return {"rows": rows, "agreeing": sum(bool(row["agrees"]) for row in rows)} if rows else None


def _row(row: ComparisonRecord, results: Results) -> dict[str, object]:
    scope = [str(name) for name in (row["location"], row["case"], row["year"]) if name]
    computed, difference = row["computed"], row["difference"]
    targets = [
        risk.tls
        for name, verdict in every_case(results.data)[row["case"]]["assessments"].items()
        if ASSESSMENTS[name].risk == row["term"]
        for risk in recorded_risks(verdict)
        if row["location"] in (None, risk.location)
    ]
    digits = max((digits_apart(computed, tls, 5) for tls in targets if computed), default=5)
    return {
        "label": row["name"] or ", ".join([row["term"], *scope]),
        "changes": "; ".join(row["set"]),
        "source": row["source"],
        "theirs": number(row["value"], 6),
        "ours": "–" if computed is None else number(computed, digits),
        "unit": row["unit"],
        "difference": "–" if difference is None else f"{round(difference * 100, 2) + 0:+.2f}\u00a0%".replace("-", "−"),
        "tolerance": percent(row["tolerance"]),
        "agrees": row["agrees"],
    }
