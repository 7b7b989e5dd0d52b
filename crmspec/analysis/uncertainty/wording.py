"""A chance in words that claim no more than the samples show."""

import math
from typing import Any


def chance(summary: dict[str, Any], samples: int, sign: str = "±") -> str:
    """With its standard error. None in n samples shows, at 95 % confidence, only that a chance is below 3/n."""
    if "chance_over" not in summary:
        return "-"
    if summary["p05"] == summary["p95"]:
        return "no uncertain input"
    share, error = summary["chance_over"] * 100, summary["chance_error"] * 100
    if share in (0, 100):
        decimals = max(0, -math.floor(math.log10(300 / samples)))
        bound = math.ceil(300 / samples * 10**decimals) / 10**decimals
        return f"under {bound:.{decimals}f} %" if share == 0 else f"over {100 - bound:.{decimals}f} %"
    decimals = max(0, -math.floor(math.log10(error)))
    return f"{share:.{decimals}f} {sign} {error:.{decimals}f} %"
