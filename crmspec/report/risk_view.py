"""A risk as its chapter shows it: by location and by contribution."""

from collections.abc import Iterable
from dataclasses import dataclass

from crmspec.assessments import ASSESSMENTS
from crmspec.formatting import against
from crmspec.local_risk import REGION, LocalRisk, worst
from crmspec.report.risk_charts import MOST_LOCATIONS, by_contribution
from crmspec.report.summary.headlines import verdict_row
from crmspec.report.theme import Theme
from crmspec.report.wording import wording_of
from crmspec.results.contract import Verdict
from crmspec.results.results import Results
from crmspec.results.verdicts import recorded_risks
from crmspec.scenario.scenario import ONLY_LOCATION


def risk_view(results: Results, name: str, theme: Theme) -> dict[str, object]:
    verdict = results.data["assessments"][name]
    rows, say = [], wording_of(results.resolution.scenario)
    for location, local in [
        *verdict["by_location"].items(),
        *([(REGION, verdict["region"])] if "follows" in verdict else []),
    ]:
        _, _, risk, tls, margin, _, first_year = verdict_row(name, local, location, say=say)
        rows.append({"location": location, "status": local["status"], "cells": (risk, tls, margin, first_year)})
    return {
        "title": f"{ASSESSMENTS[name].title} risk",
        "rows": rows,
        "terms": (ASSESSMENTS[name].risk, ASSESSMENTS[name].tls),
        "missing": say("inputs", verdict["missing"], 20),
        "chart": by_contribution(theme, name, results.data),
        "only_worst": MOST_LOCATIONS if len(rows) > MOST_LOCATIONS else 0,
    }


def worst_location(results: Results, name: str) -> str:
    """The location that a chapter works through: the worst, or else the first where none is assessed."""
    verdict = results.data["assessments"][name]
    risks = recorded_risks(verdict)
    return worst(risks).location if risks else next(iter(verdict["by_location"]))


def targets_differ(verdicts: Iterable[Verdict]) -> bool:
    """Whether the risks of these verdicts answer to more than one TLS, so that each must be shown with its own."""
    return len({risk.tls for verdict in verdicts for risk in recorded_risks(verdict)}) > 1


@dataclass(frozen=True)
class PrintedRisk:
    """`tls` and `location` are empty where there is no need to name them."""

    value: str
    is_over: bool
    tls: str
    location: str


def printed_risk(risk: LocalRisk, name_tls: bool) -> PrintedRisk:
    value, tls = against(risk.risk, risk.tls)
    named = name_tls and risk.location != ONLY_LOCATION
    return PrintedRisk(value, risk.is_over, tls if name_tls else "", risk.location if named else "")
