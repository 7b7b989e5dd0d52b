"""What `run` prints of the uncertainty."""

from typing import Any

from crmspec.analysis.figures import FIGURES
from crmspec.analysis.uncertainty.wording import chance, gaps, spread
from crmspec.cli.terminal import table
from crmspec.formatting import e_notation


def uncertainty_table(data: dict[str, Any]) -> str:
    """Nothing where the scenario does not ask for it."""
    found = data.get("uncertainty")
    if not found or not found["assessments"]:
        return ""
    samples, results = found["samples"], found["assessments"]
    rows = [[*spread(name, own, e_notation), chance(own, samples, "+/-")] for name, own in results.items()]
    tables = [table([f"Uncertainty ({samples} samples)", "5 %", "50 %", "95 %", "Chance over TLS"], rows)]
    projected = {
        name: own["by_year"] for name, own in results.items() if len(own["by_year"]) > 1 and "chance_over" in own
    }
    if projected:
        years = [
            [year, *(chance(own[year], samples, "+/-") for own in projected.values())]
            for year in next(iter(projected.values()))
        ]
        tables.append(table(["Chance over TLS in", *(FIGURES[name].title for name in projected)], years))
    return "\n".join(["\n\n".join(tables), *gaps(results)])
