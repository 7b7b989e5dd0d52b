"""Each risk by year, against its target."""

from typing import Any

from crmspec.assessments import ASSESSMENTS
from crmspec.formatting import against, percent
from crmspec.report.risk_charts import by_year
from crmspec.report.theme import Theme
from crmspec.results.results import Results


def context(results: Results, theme: Theme) -> dict[str, Any] | None:
    verdicts = {ASSESSMENTS[name].title: own for name, own in results["assessments"].items() if len(own["by_year"]) > 1}
    if not verdicts:
        return None
    years = list(next(iter(verdicts.values()))["by_year"])
    return {
        "years": years,
        "rates": list(dict.fromkeys(percent(p.graph.value("growth.rate")) for p in results.resolution.base.values())),
        "titles": list(verdicts),
        "rows": [(year, *(_cell(verdict, year) for verdict in verdicts.values())) for year in years],
        "figures": [(uri, title) for title, verdict in verdicts.items() if (uri := by_year(theme, verdict))],
    }


def _cell(verdict: dict[str, Any], year: str) -> str:
    known = [own for own in verdict["by_location"].values() if own["by_year"]]
    worst = max(known, key=lambda own: own["by_year"][year] / own["tls"])
    risk, tls = worst["by_year"][year], worst["tls"]
    return f"{'✗ ' if risk > tls else ''}{against(risk, tls)[0]}"
