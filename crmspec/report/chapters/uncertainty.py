"""How sure each risk is, where the scenario asks."""

from typing import Any

from crmspec.analysis.figures import FIGURES
from crmspec.analysis.uncertainty.wording import chance, gaps, spread
from crmspec.formatting import against, listing, scientific
from crmspec.report import analysis_charts
from crmspec.report.theme import Theme
from crmspec.results.results import Results

_MOST_STATED = 12


def context(results: Results, theme: Theme) -> dict[str, Any] | None:
    found = results.data.get("uncertainty")
    if not found or not found["assessments"]:
        return None
    samples, verdicts = found["samples"], results["assessments"]
    projected = {
        name: own
        for name, own in found["assessments"].items()
        if name in verdicts and len(verdicts[name]["by_year"]) > 1
    }
    years = list(next(iter(projected.values()))["by_year"]) if projected else []
    draws = {entry["draw"]: entry["kind"] for entry in found["inputs"]}
    stated = [entry for entry in found["inputs"] if entry["kind"] == "stated"]
    everywhere = len(results["locations"])
    return {
        "samples": samples,
        "seed": found["seed"],
        "counts": list(draws.values()).count("count"),
        "weights": list(draws.values()).count("weight"),
        "with_counts": found["counts"],
        "several_locations": everywhere > 1,
        "rows": [_row(name, own, verdicts.get(name), samples) for name, own in found["assessments"].items()],
        "gaps": gaps(found["assessments"]),
        "targets_differ": any("times_tls" in own for own in found["assessments"].values()),
        "figure": analysis_charts.bands(theme, projected, verdicts) if projected else None,
        "titles": [FIGURES[name].title for name in projected],
        "years": [(year, *(chance(own["by_year"][year], samples) for own in projected.values())) for year in years],
        "stated": [
            (
                own["term"],
                "all" if len(own["locations"]) == everywhere else listing(own["locations"]),
                own["distribution"],
            )
            for own in stated[:_MOST_STATED]
        ],
        "more_stated": max(len(stated) - _MOST_STATED, 0),
    }


def _row(name: str, own: dict[str, Any], verdict: dict[str, Any] | None, samples: int) -> list[str]:
    title, *quantiles = spread(name, own, lambda risk: scientific(risk, 2))
    if not verdict or verdict["risk"] is None:
        point, tls = "-", "-"
    elif "times_tls" in own:
        point, tls = f"{verdict['risk'] / verdict['tls']:.3g}", "1"
    else:
        point, tls = against(verdict["risk"], verdict["tls"])
    return [title, point, *quantiles, tls, chance(own, samples)]
