"""Where two sets of results differ in a figure or a verdict. Wording may change between releases, and is left aside."""

import json
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Final

from crmspec.analysis.terms import is_number
from crmspec.local_risk import worst
from crmspec.results.contract import CaveatRecord, Quantiles, ResultsRecord, every_case
from crmspec.results.regional_rows import FROM_REPORTS
from crmspec.results.verdicts import judged_risks, upper_risk
from crmspec.scenario.scenario import ONLY_LOCATION
from crmspec.signing.corrections import FIRST_WITH_CAVEATS

# Far above what another processor or library changes, and far below what a page shows.
TOLERANCE = 1e-6
# The samples follow from the seed, but each passes through a quantile function and an interpolated overlap. Release 0.1
# had its quantiles from tables, good to 1e-4, and the tail of an overlap can magnify that some times.
SAMPLED_TOLERANCE = 1e-3
# A sampled risk, or its multiple of the TLS, promises no digits below this.
_NEGLIGIBLE = 1e-20

Keys = tuple[str, ...]

_WORDING_AT_TOP = {"format", "version", "method_revision", "inputs", "defaults", "unused", "assumptions", "warnings"}
# Strings under these keys are findings. Others describe.
_TELLING = {
    "title",
    "value",
    "unit",
    "term",
    "location",
    "upper_location",
    "status",
    "accepted",
    "assessment",
    "assessments",
    "locations",
    *("follows", "basis", "sent_nothing", "name", "kind", "month", "category", "report_names"),
}
_CAVEAT_TEXTS: Final = ("message", "reason", "remedy")
# A mean error of 1e-17 ft is zero, whereas a risk of 1e-17 is not.
_LEAST_BY_UNIT = {"ft": 1e-9, "NM": 1e-9, "deg": 1e-9, "kt": 1e-9}
# Relative changes, which are differences of nearly equal figures when they are small.
_RATIOS = {"difference", "elasticity"}


class _Nothing:
    def __repr__(self) -> str:
        return "nothing"


NOTHING = _Nothing()


@dataclass(frozen=True)
class Difference:
    """`keys` lead from the case, None being the base case, to the figure."""

    case: str | None
    keys: Keys
    recorded: Any
    recomputed: Any

    @property
    def name(self) -> str:
        match self.keys:
            case ("locations", location, "terms", term, key):
                name = term if key == "value" else f"{term} ({key})"
                name += "" if location == ONLY_LOCATION else f" at {location}"
            case _:
                name = ".".join(self.keys)
        return f"{name} in the case {self.case}" if self.case else name

    def __str__(self) -> str:
        return f"{self.name}: the report has {_shown(self.recorded)}; recomputed, {_shown(self.recomputed)}"


def _shown(value: Any) -> str:
    if isinstance(value, dict | list):
        return "an entry"
    if isinstance(value, bool) or value is None:
        return json.dumps(value)
    return f"{value:.8g}" if isinstance(value, float) else str(value)[:80]


@dataclass
class Comparison:
    agreeing: int = 0
    differences: list[Difference] = field(default_factory=list)
    # Figures of the report's that this release does not give. Those that only this release gives are no matter.
    unconfirmed: list[Difference] = field(default_factory=list)


def compare(recorded: ResultsRecord, recomputed: ResultsRecord) -> Comparison:
    found = Comparison()
    ours, theirs = (
        {key: value for key, value in each.items() if key not in _WORDING_AT_TOP} for each in (recomputed, recorded)
    )
    if "tables" in recorded:
        theirs["tables"] = _recomputable_tables(recorded, recomputed)
    has_caveats = recorded.get("method_revision", 0) >= FIRST_WITH_CAVEATS
    for keys, old, new, least in _pairs((), theirs, ours, 0.0):
        case, within = (keys[1], keys[2:]) if keys[0] == "cases" and len(keys) > 2 else (None, keys)
        difference = Difference(case, within, old, new)
        if old is NOTHING or new is NOTHING:
            if _must_be_in_both(within) or (has_caveats and _is_of_caveats(within)):
                found.differences.append(difference)
            elif new is NOTHING:
                found.unconfirmed.append(difference)
        elif _agree(old, new, least) or _is_tie(difference, recomputed) or _is_sampling_noise(difference, recomputed):
            found.agreeing += is_number(old)
        else:
            found.differences.append(difference)
    found.differences.sort(key=_telling_first)
    return found


def _recomputable_tables(recorded: ResultsRecord, recomputed: ResultsRecord) -> dict[str, object]:
    """What is tabulated from withheld reports is taken on trust, like the terms that were counted from them."""
    has_reports = any("deviations" in location.get("data", {}) for location in recomputed["locations"].values())
    on_trust = FROM_REPORTS if has_reports and "deviations" not in recomputed.get("tables", {}) else ()
    return {name: rows for name, rows in recorded["tables"].items() if name not in on_trust}


def _telling_first(difference: Difference) -> tuple[bool, bool, bool]:
    """Only the first few are shown: the verdicts and their risks, then terms, and last what repeats them."""
    keys = difference.keys
    return difference.case is not None, keys[0] != "assessments" or len(keys) > 3, keys[0] != "locations"


def _pairs(keys: Keys, old: Any, new: Any, least: float) -> Iterator[tuple[Keys, Any, Any, float]]:
    """The figures side by side, with the size below which a difference is rounding."""
    if keys[-1:] == ("caveats",) and isinstance(old, list) and isinstance(new, list):
        old, new = (_by_id(caveats) for caveats in (old, new))
    if isinstance(old, list) and isinstance(new, list):
        if all(isinstance(item, str) for item in (*old, *new)):
            yield from _pairs(keys, ", ".join(old), ", ".join(new), least)
            return
        old, new = ({str(number): item for number, item in enumerate(each, 1)} for each in (old, new))
    if isinstance(old, dict) and isinstance(new, dict):
        least = _LEAST_BY_UNIT.get(str(new.get("unit")), 0.0) if "unit" in new else least
        for key in old | new:
            if not _is_wording(keys, key):
                rounding = TOLERANCE if key in _RATIOS else least
                yield from _pairs((*keys, key), old.get(key, NOTHING), new.get(key, NOTHING), rounding)
    elif not (isinstance(old, str) and isinstance(new, str | _Nothing)) or keys[-1] in _TELLING:
        yield keys, old, new, least


def _by_id(caveats: list[CaveatRecord]) -> dict[str, CaveatRecord]:
    """Their order follows their factors, in which rounding may break a tie. An id comes once for each acceptance."""
    found, seen = {}, Counter[str]()
    for caveat in sorted(caveats, key=lambda caveat: caveat["locations"]):
        name = caveat["id"] + " (accepted)" * (caveat["accepted"] is not None)
        seen[name] += 1
        found[name + f" ({seen[name]})" * (seen[name] > 1)] = caveat
    return found


def _is_of_caveats(keys: Keys) -> bool:
    """What every release with caveats writes."""
    match keys:
        case ("caveats",) | ("caveats", _) | ("caveats", _, "effects", _) | ("assessments", _, "region"):
            return True
        case ("assessments", *_, "status" | "upper" | "upper_location" | "first_year_not_shown" | "worst_by_year"):
            return True
    return False


def reworded_caveats(recorded: ResultsRecord, recomputed: ResultsRecord) -> Iterator[CaveatRecord]:
    """The recomputed caveats that the report has in other words."""
    for name, case in every_case(recomputed).items():
        stated = _by_id(every_case(recorded).get(name, case).get("caveats", []))
        for key, caveat in _by_id(case.get("caveats", [])).items():
            if any(stated.get(key, caveat)[text] != caveat[text] for text in _CAVEAT_TEXTS):
                yield caveat


def _is_wording(parents: Keys, key: str) -> bool:
    """What a location says about its data and its gaps, and what a term says about where it came from."""
    if len(parents) > 1 and parents[-2] == "locations":
        return key in ("data", "not_assessed")
    return len(parents) > 1 and parents[-2] == "terms" and key not in ("value", "unit", "spread")


def _must_be_in_both(keys: Keys) -> bool:
    """Cases, locations, verdicts, comparisons and uncertainty follow from the scenario, in every release."""
    match keys:
        case ("assessments" | "locations" | "cases" | "compare", *rest) if len(rest) < 2:
            return True
        case ("uncertainty",) | ("uncertainty", "assessments") | ("uncertainty", "assessments", _):
            return True
        case ("assessments", *_, "by_year" | "worst_by_year" | "by_location", _) | ("locations", _, "terms"):
            return True
        case ("assessments", _, "follows") | ("assessments", _, "region", "weights" | "by_year", _) | ("tables", _, _):
            return True
        case ("assessments", *_, "risk" | "tls" | "met" | "by_year" | "first_year_over" | "location"):
            return True
    return keys[0] == "locations" and keys[-1] == "value"


def _agree(old: Any, new: Any, least: float) -> bool:
    if is_number(old) and is_number(new):
        return math.isclose(old, new, rel_tol=TOLERANCE, abs_tol=least)
    return type(old) is type(new) and bool(old == new)


def _is_tie(difference: Difference, recomputed: ResultsRecord) -> bool:
    """Of two locations with the same risk, either is the worst."""
    match difference.keys:
        case ("assessments", name, "location"):
            year = None
        case ("assessments", name, "worst_by_year", written_year, "location"):
            year = int(written_year)
        case ("assessments", name, "upper_location"):
            verdict = every_case(recomputed)[difference.case]["assessments"][name]
            local, upper = verdict["by_location"].get(difference.recorded), upper_risk(verdict)
            return bool(local and upper and _agree(local["upper"], upper.risk, 0.0) and local["tls"] == upper.tls)
        case _:
            return False
    risks = judged_risks(every_case(recomputed)[difference.case]["assessments"][name], year)
    named = next((risk for risk in risks if risk.location == difference.recorded), None)
    return named is not None and _agree(named.risk, worst(risks).risk, 0.0) and _agree(named.tls, worst(risks).tls, 0.0)


def _is_sampling_noise(difference: Difference, recomputed: ResultsRecord) -> bool:
    """A sampled risk may move a little. A chance may move by its standard error, as samples at the TLS change sides."""
    old, new, (*path, key) = difference.recorded, difference.recomputed, difference.keys
    if path[:1] != ["uncertainty"] or not (is_number(old) and is_number(new)):
        return False
    if key in ("chance_over", "chance_error"):
        sampled: Any = recomputed
        for step in path:
            sampled = sampled[step]
        return bool(abs(old - new) <= sampled["chance_error"] * (1 + TOLERANCE))
    return key in Quantiles.__required_keys__ and math.isclose(old, new, rel_tol=SAMPLED_TOLERANCE, abs_tol=_NEGLIGIBLE)
