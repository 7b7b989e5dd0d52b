"""The sampled figures, in words that claim no more than the samples show."""

import math
from collections.abc import Callable, Mapping

from crmspec.analysis.figures import FIGURES
from crmspec.formatting import listing, percent
from crmspec.results.contract import Quantiles, SampledAssessment, SampledRisk


def points(quantiles: Quantiles) -> tuple[float, float, float]:
    return quantiles["p05"], quantiles["p50"], quantiles["p95"]


def spread(name: str, summary: SampledRisk, small: Callable[[float], str]) -> list[str]:
    """A title, and the 5 %, 50 % and 95 % points. `small` writes a risk."""
    if multiples := summary.get("times_tls"):
        return [f"{FIGURES[name].title}, times its TLS", *(f"{point:.3g}" for point in points(multiples))]
    return [FIGURES[name].title, *map(small, points(summary))]


def gaps(summaries: Mapping[str, SampledAssessment]) -> list[str]:
    return [
        f"The figures for {FIGURES[name].title.lower()} leave out {listing(unknown)}, "
        "where it is not assessed, and may be too low."
        for name, summary in summaries.items()
        if (unknown := summary.get("not_assessed_at"))
    ] + [held_fixed(name, summary) for name, summary in summaries.items() if hides_a_fixed_share(summary)]


def hides_a_fixed_share(summary: SampledAssessment) -> bool:
    """Where nothing at all is drawn, the chance already reads "no spread"."""
    return "held_fixed" in summary and summary["p05"] != summary["p95"]


def held_fixed(name: str, summary: SampledAssessment) -> str:
    named = [
        f"{each['title']} ({percent(each['share'], 2)} of it{'' if each['wholly'] else '; only its traffic is drawn'})"
        for each in summary["held_fixed"]
    ]
    title = FIGURES[name].title.lower()
    return f"For the {title}, the probability includes no uncertainty from {listing(named)}, so it may mislead."


def chance(summary: SampledRisk, samples: int, sign: str = "±") -> str:
    kind, *figures = chance_figures(summary, samples)
    forms = {"no TLS": "-", "under": "under {} %", "over": "over {} %", "about": f"{{}} {sign} {{}} %"}
    return forms.get(kind, kind).format(*figures)


def chance_figures(summary: SampledRisk, samples: int) -> tuple[str, ...]:
    """What can be said of the chance, then its figures in per cent: a bound, or the chance and its standard error.

    None in n samples shows, at 95 % confidence, only that a chance is below 3/n.
    """
    if "chance_over" not in summary:
        return ("no TLS",)
    share, error = summary["chance_over"] * 100, summary["chance_error"] * 100
    if share in (0, 100):
        # Only here: equal quantiles can also hide a rare excess at another location, or an uncertain target.
        if summary["p05"] == summary["p95"]:
            return ("no spread",)
        decimals = max(0, -math.floor(math.log10(300 / samples)))
        bound = math.ceil(300 / samples * 10**decimals) / 10**decimals
        return ("under", f"{bound:.{decimals}f}") if share == 0 else ("over", f"{100 - bound:.{decimals}f}")
    decimals = max(0, -math.floor(math.log10(error)))
    return "about", f"{share:.{decimals}f}", f"{error:.{decimals}f}"
