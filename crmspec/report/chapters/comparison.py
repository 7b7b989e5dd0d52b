"""Figures from elsewhere, beside the computed ones."""

from typing import Any

from crmspec.assessments import ASSESSMENTS
from crmspec.formatting import digits_apart, number, percent
from crmspec.report.theme import Theme
from crmspec.results.results import Results


def context(results: Results, theme: Theme) -> dict[str, Any] | None:
    rows = [_row(row, results) for row in results["compare"]]
    return {"rows": rows, "agreeing": sum(bool(row["agrees"]) for row in rows)} if rows else None


def _row(row: dict[str, Any], results: Results) -> dict[str, Any]:
    scope = [str(row[key]) for key in ("location", "case", "year") if row[key]]
    computed, difference = row["computed"], row["difference"]
    targets = [own["tls"] for name, own in results["assessments"].items() if ASSESSMENTS[name].risk == row["term"]]
    digits = digits_apart(computed, targets[0], 5) if computed and targets and targets[0] else 5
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
