"""How sure each risk is, where the scenario asks."""

from crmspec.analysis.figures import FIGURES
from crmspec.analysis.uncertainty.wording import chance_figures, hides_a_fixed_share, points
from crmspec.formatting import against, scientific
from crmspec.report import analysis_charts
from crmspec.report.theme import Theme
from crmspec.report.wording import wording_of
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
    everywhere, say = len(results.data["locations"]), wording_of(results.resolution.scenario)
    return {
        "samples": samples,
        "seed": found["seed"],
        "counts": list(draws.values()).count("count"),
        "weights": list(draws.values()).count("weight"),
        "with_counts": found["counts"],
        "several_locations": everywhere > 1,
        "rows": [_row(name, sampled, verdicts.get(name), samples) for name, sampled in found["assessments"].items()],
        "targets_differ": any("times_tls" in sampled for sampled in found["assessments"].values()),
        "figure": analysis_charts.bands(theme, projected, verdicts, say) if projected else None,
        "titles": [FIGURES[name].title for name in projected],
        "years": [
            (year, [chance_figures(sampled["by_year"][year], samples) for sampled in projected.values()])
            for year in years
        ],
        "stated": [
            (
                entry["term"],
                None if len(entry["locations"]) == everywhere else entry["locations"],
                entry["distribution"],
            )
            for entry in stated[:_MOST_STATED]
        ],
        "more_stated": max(len(stated) - _MOST_STATED, 0),
    }


def _row(name: str, sampled: SampledAssessment, verdict: Verdict | None, samples: int) -> dict[str, object]:
    multiples = sampled.get("times_tls")
    quantiles = [f"{point:.3g}" if multiples else scientific(point, 2) for point in points(multiples or sampled)]
    if not verdict or (worst := deciding_risk(verdict)) is None:
        point, tls = "-", "-"
    elif multiples:
        point, tls = f"{worst.times_tls:.3g}", "1"
    else:
        point, tls = against(worst.risk, worst.tls)
    return {
        "title": FIGURES[name].title,
        "is_multiple": bool(multiples),
        "figures": [point, *quantiles, tls],
        "chance": chance_figures(sampled, samples),
        "not_assessed_at": sampled.get("not_assessed_at"),
        "held_fixed": sampled["held_fixed"] if hides_a_fixed_share(sampled) else None,
    }
