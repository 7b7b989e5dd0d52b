"""A risk as its chapter shows it: by location and by contribution."""

from typing import Any

from crmspec.assessments import ASSESSMENTS
from crmspec.formatting import listing
from crmspec.report.risk_charts import MOST_LOCATIONS, by_contribution
from crmspec.report.summary.headlines import verdict_row
from crmspec.report.theme import Theme
from crmspec.resolve.graph import Graph
from crmspec.results.results import Results


def risk_view(results: Results, name: str, theme: Theme) -> dict[str, Any]:
    verdict = results["assessments"][name]
    rows = []
    for location, own in verdict["by_location"].items():
        _, _, risk, tls, margin, _, first_year = verdict_row(name, own, location)
        rows.append({"location": location, "met": own["met"], "cells": (risk, tls, margin, first_year)})
    return {
        "title": f"{ASSESSMENTS[name].title} risk",
        "rows": rows,
        "missing": listing(verdict["missing"], 20),
        "chart": by_contribution(theme, name, results.data),
        "only_worst": MOST_LOCATIONS if len(rows) > MOST_LOCATIONS else 0,
    }


def worst_graph(results: Results, name: str) -> tuple[str, Graph]:
    """The graph that a chapter draws its distributions from, and words that say where that is."""
    verdict = results["assessments"][name]
    location = verdict["location"] or next(iter(verdict["by_location"]))
    return f" at {location}" if len(results.resolution.base) > 1 else "", results.resolution.base[location].graph
