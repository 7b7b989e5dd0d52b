"""The uncertainty that a scenario may state beside a value."""

from dataclasses import dataclass
from typing import Any

from crmspec.errors import suggestion
from crmspec.scenario.kinds import Numeric

KEYS = ("range", "distribution", "sd")
FAMILIES = ("uniform", "log_uniform", "triangular", "normal", "lognormal")


@dataclass(frozen=True)
class Spread:
    """`low` and `high` bound the first three families, and are the 5 % and 95 % points of the other two."""

    family: str
    low: float | None = None
    high: float | None = None
    sd: float | None = None

    def words(self, unit: str) -> str:
        size = f"sd {self.sd:.6g}" if self.sd is not None else f"{self.low:.6g} to {self.high:.6g}"
        share = "90 % from " if self.sd is None and self.family.endswith("normal") else ""
        return f"{self.family.replace('_', '-')}, {share}{size} {unit}".strip()


def read_spread(written: dict[str, Any], value: float, numeric: Numeric | None) -> Spread:
    """Raises ValueError with the fix."""
    if numeric is None or numeric.whole:
        raise ValueError("cannot be uncertain: only a measured number can. Keep only its value and source.")
    family = _family(str(written.get("distribution", "normal" if "sd" in written else "uniform")))
    if family not in FAMILIES:
        raise ValueError(f"the distribution is one of {', '.join(FAMILIES)}.{suggestion(family, FAMILIES)}")
    if ("sd" in written) == ("range" in written):
        raise ValueError('state its uncertainty by one of "range: [low, high]" and "sd".')
    if "sd" in written:
        sd = numeric.read(written["sd"])
        if family not in ("normal", "lognormal") or sd <= 0 or (family == "lognormal" and value <= 0):
            raise ValueError('"sd" must be above 0, and goes with a normal, or a lognormal about a value above 0.')
        return Spread(family, sd=sd)
    if not isinstance(written["range"], list) or len(written["range"]) != 2:
        raise ValueError('a range has two ends. Write "range: [low, high]".')
    low, high = map(numeric.parse, written["range"])
    if not low <= value <= high or low == high:
        raise ValueError("its range must run from low to high and hold the value. Correct one of them.")
    if family.startswith("log") and low <= 0:
        raise ValueError(f"a {family} range must start above 0. Raise its low end, or choose another distribution.")
    return Spread(family, low, high)


def _family(written: str) -> str:
    """Log-normal, log normal and lognormal are one, and Gaussian is the name that the other distributions use."""
    letters = "".join(filter(str.isalpha, written.lower())).replace("gaussian", "normal")
    return next((family for family in FAMILIES if family.replace("_", "") == letters), written[:60])
