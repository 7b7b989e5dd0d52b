"""Each risk by year, against its target."""

from crmspec.assessments import ASSESSMENTS
from crmspec.formatting import percent
from crmspec.report.risk_charts import by_year
from crmspec.report.risk_view import PrintedRisk, printed_risk, targets_differ
from crmspec.report.theme import Theme
from crmspec.results.contract import Verdict
from crmspec.results.results import Results
from crmspec.results.verdicts import projected_risks


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    verdicts = {
        ASSESSMENTS[name].title: verdict
        for name, verdict in results.data["assessments"].items()
        if len(verdict["by_year"]) > 1
    }
    if not verdicts:
        return None
    years = list(next(iter(verdicts.values()))["by_year"])
    return {
        "years": years,
        "rates": list(
            dict.fromkeys(percent(resolved.graph.value("growth.rate")) for resolved in results.resolution.base.values())
        ),
        "names_tls": any(targets_differ([verdict]) for verdict in verdicts.values()),
        "titles": list(verdicts),
        "rows": list(zip(years, *map(_cells, verdicts.values()), strict=True)),
        "figures": [(uri, title) for title, verdict in verdicts.items() if (uri := by_year(theme, verdict, title))],
    }


def _cells(verdict: Verdict) -> list[PrintedRisk]:
    """The worst location may change over the years, and its TLS with it."""
    name_tls = targets_differ([verdict])
    return [printed_risk(risk, name_tls) for risk in projected_risks(verdict)]
