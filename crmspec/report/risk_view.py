"""A risk as its chapter shows it: by location and by contribution."""

from collections.abc import Iterable

from crmspec.assessments import ASSESSMENTS
from crmspec.formatting import against, listing
from crmspec.local_risk import REGION, LocalRisk, worst
from crmspec.report.risk_charts import MOST_LOCATIONS, by_contribution
from crmspec.report.summary.headlines import verdict_row
from crmspec.report.theme import Theme
from crmspec.resolve.graph import Graph
from crmspec.results.contract import Verdict
from crmspec.results.results import Results
from crmspec.results.verdicts import recorded_risks
from crmspec.scenario.scenario import ONLY_LOCATION


def risk_view(results: Results, name: str, theme: Theme) -> dict[str, object]:
    verdict = results.data["assessments"][name]
    rows = []
    for location, local in [
        *verdict["by_location"].items(),
        *([(REGION, verdict["region"])] if "follows" in verdict else []),
    ]:
        _, _, risk, tls, margin, _, first_year = verdict_row(name, local, location)
        rows.append({"location": location, "status": local["status"], "cells": (risk, tls, margin, first_year)})
    return {
        "title": f"{ASSESSMENTS[name].title} risk",
        "rows": rows,
        "missing": listing(verdict["missing"], 20),
        "chart": by_contribution(theme, name, results.data),
        "only_worst": MOST_LOCATIONS if len(rows) > MOST_LOCATIONS else 0,
    }


def worst_graph(results: Results, name: str) -> tuple[str, Graph]:
    """The graph that a chapter draws its distributions from, and words that say where that is."""
    verdict = results.data["assessments"][name]
    location = worst(recorded_risks(verdict)).location if verdict["location"] else next(iter(verdict["by_location"]))
    return f" at {location}" if len(results.resolution.base) > 1 else "", results.resolution.base[location].graph


def targets_differ(verdicts: Iterable[Verdict]) -> bool:
    """Whether the risks of these verdicts answer to more than one TLS, so that each must be shown with its own."""
    return len({risk.tls for verdict in verdicts for risk in recorded_risks(verdict)}) > 1


def location_and_tls(risk: LocalRisk) -> str:
    where = "" if risk.location == ONLY_LOCATION else f"{risk.location}, "
    return f"{where}TLS {against(risk.risk, risk.tls)[1]}"
