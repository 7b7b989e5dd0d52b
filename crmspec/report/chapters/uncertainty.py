"""How sure each risk is, where the scenario asks."""

from crmspec.analysis.figures import FIGURES
from crmspec.analysis.uncertainty.wording import chance, gaps, spread
from crmspec.formatting import against, listing, scientific
from crmspec.report import analysis_charts
from crmspec.report.theme import Theme
from crmspec.results.contract import SampledAssessment, Verdict
from crmspec.results.results import Results
from crmspec.results.verdicts import deciding_risk

_MOST_STATED = 12


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    found = results.data.get("uncertainty")
    if not found or not found["assessments"]:
        return None
    samples, verdicts = found["samples"], results.data["assessments"]
    projected = {
        name: sampled
        for name, sampled in found["assessments"].items()
        if name in verdicts and len(verdicts[name]["by_year"]) > 1
    }
    years = list(next(iter(projected.values()))["by_year"]) if projected else []
    draws = {entry["draw"]: entry["kind"] for entry in found["inputs"]}
    stated = [entry for entry in found["inputs"] if entry["kind"] == "stated"]
    everywhere = len(results.data["locations"])
    return {
        "samples": samples,
        "seed": found["seed"],
        "counts": list(draws.values()).count("count"),
        "weights": list(draws.values()).count("weight"),
        "with_counts": found["counts"],
        "several_locations": everywhere > 1,
        "rows": [_row(name, sampled, verdicts.get(name), samples) for name, sampled in found["assessments"].items()],
        "gaps": gaps(found["assessments"]),
        "targets_differ": any("times_tls" in sampled for sampled in found["assessments"].values()),
        "figure": analysis_charts.bands(theme, projected, verdicts) if projected else None,
        "titles": [FIGURES[name].title for name in projected],
        "years": [
            (year, *(chance(sampled["by_year"][year], samples) for sampled in projected.values())) for year in years
        ],
        "stated": [
            (
                entry["term"],
                "all" if len(entry["locations"]) == everywhere else listing(entry["locations"]),
                entry["distribution"],
            )
            for entry in stated[:_MOST_STATED]
        ],
        "more_stated": max(len(stated) - _MOST_STATED, 0),
    }


def _row(name: str, sampled: SampledAssessment, verdict: Verdict | None, samples: int) -> list[str]:
    title, *quantiles = spread(name, sampled, lambda risk: scientific(risk, 2))
    if not verdict or (worst := deciding_risk(verdict)) is None:
        point, tls = "-", "-"
    elif "times_tls" in sampled:
        point, tls = f"{worst.times_tls:.3g}", "1"
    else:
        point, tls = against(worst.risk, worst.tls)
    return [title, point, *quantiles, tls, chance(sampled, samples)]
