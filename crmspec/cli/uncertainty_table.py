"""What `run` prints of the uncertainty."""

from crmspec.analysis.figures import FIGURES
from crmspec.analysis.uncertainty.wording import chance, gaps, spread
from crmspec.cli.terminal import table
from crmspec.formatting import e_notation
from crmspec.results.contract import ResultsRecord


def uncertainty_table(data: ResultsRecord) -> str:
    """Nothing where the scenario does not ask for it."""
    found = data.get("uncertainty")
    if not found or not found["assessments"]:
        return ""
    samples, results = found["samples"], found["assessments"]
    rows = [[*spread(name, sampled, e_notation), chance(sampled, samples, "+/-")] for name, sampled in results.items()]
    tables = [table([f"Uncertainty ({samples} samples)", "5 %", "50 %", "95 %", "Chance over TLS"], rows)]
    projected = {
        name: sampled["by_year"]
        for name, sampled in results.items()
        if len(sampled["by_year"]) > 1 and "chance_over" in sampled
    }
    if projected:
        years = [
            [year, *(chance(by_year[year], samples, "+/-") for by_year in projected.values())]
            for year in next(iter(projected.values()))
        ]
        tables.append(table(["Chance over TLS in", *(FIGURES[name].title for name in projected)], years))
    return "\n".join(["\n\n".join(tables), *gaps(results)])
