"""The sampled figures, in words that claim no more than the samples show."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from crmspec.analysis.figures import FIGURES
from crmspec.formatting import listing


def spread(name: str, summary: dict[str, Any], small: Callable[[float], str]) -> list[str]:
    """A title, and the 5 %, 50 % and 95 % points. `small` writes a risk."""
    keys = ("p05", "p50", "p95")
    if multiples := summary.get("times_tls"):
        return [f"{FIGURES[name].title}, times its TLS", *(f"{multiples[key]:.3g}" for key in keys)]
    return [FIGURES[name].title, *(small(summary[key]) for key in keys)]


def gaps(summaries: Mapping[str, dict[str, Any]]) -> list[str]:
    return [
        f"The figures for {FIGURES[name].title.lower()} leave out {listing(unknown)}, "
        "where it is not assessed, and may be too low."
        for name, own in summaries.items()
        if (unknown := own.get("not_assessed_at"))
    ]


def chance(summary: dict[str, Any], samples: int, sign: str = "±") -> str:
    """With its standard error. None in n samples shows, at 95 % confidence, only that a chance is below 3/n."""
    if "chance_over" not in summary:
        return "-"
    share, error = summary["chance_over"] * 100, summary["chance_error"] * 100
    if share in (0, 100):
        # Only here: equal quantiles can also hide a rare excess at another location, or an uncertain target.
        if summary["p05"] == summary["p95"]:
            return "no spread"
        decimals = max(0, -math.floor(math.log10(300 / samples)))
        bound = math.ceil(300 / samples * 10**decimals) / 10**decimals
        return f"under {bound:.{decimals}f} %" if share == 0 else f"over {100 - bound:.{decimals}f} %"
    decimals = max(0, -math.floor(math.log10(error)))
    return f"{share:.{decimals}f} {sign} {error:.{decimals}f} %"
