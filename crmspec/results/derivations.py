"""The TLS derivations in results.json, as matrices to print."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from crmspec.formatting import listing
from crmspec.model.tls import FEW_EVENTS
from crmspec.scenario.sections.tls_derivation import TOTAL, is_hourly

_ROOT = "tls_derivation."


@dataclass
class Derivation:
    """One derivation, and the locations that share it. Names are those of terms, less `tls_derivation.`."""

    terms: dict[str, dict[str, Any]]
    missing: list[str]
    case: str | None
    locations: list[str] = field(default_factory=list)
    # Empty where it holds for the whole base case.
    label: str = ""

    def value(self, name: str) -> Any:
        return self.terms.get(name, {}).get("value")

    def below(self, name: str) -> dict[str, Any]:
        """The values of the terms below `name`."""
        prefix = f"{name}."
        return {key.removeprefix(prefix): term["value"] for key, term in self.terms.items() if key.startswith(prefix)}

    @property
    def rows(self) -> list[str]:
        return list(self.value("rows"))

    @property
    def categories(self) -> list[str]:
        return list(self.value("columns"))

    def metric(self, row: str, name: str) -> Any:
        return self.value(f"phases.{row}.{name}") or self.value(f"phase_groups.{row}.{name}")

    def per(self, row: str) -> str:
        per: str = "flight" if row == TOTAL else self.metric(row, "per")
        return "flight hour" if is_hourly(per) else per

    def cell(self, category: str, row: str, stage: str) -> Any:
        return self.value(f"categories.{category}.{row}.{stage}")

    def has_evidence(self, category: str, row: str) -> bool:
        return bool(self.cell(category, row, "count"))

    def reaches(self, stage: str) -> bool:
        return any(self.cell(category, TOTAL, stage) is not None for category in self.categories)

    def reference(self, style: Callable[..., str]) -> str:
        source = self.terms["reference"].get("source")
        return f"the reference of {style(self.value('reference'), trim=True)}" + (f" ({source})" if source else "")

    def are_few(self, cell: str) -> bool:
        """Whether five involvements or fewer were observed in the cell with this name."""
        return bool(self.value(f"{cell}.involvements") <= FEW_EVENTS)

    def is_thin(self, category: str, row: str) -> bool:
        """Whether the cell rests on five events or fewer. One from a spread rests on all that were spread."""
        names = self._beneath(f"categories.{category}.{row}.count")
        return bool(sum(self.value(name) for name in names if name.split(".")[2:3] == ["observed"]) <= FEW_EVENTS)

    def is_estimated(self, category: str, row: str) -> bool:
        names = self._beneath(f"categories.{category}.{row}.count")
        return any(name.split(".")[2:3] == ["estimated"] for name in names)

    def _beneath(self, count: str) -> set[str]:
        """What a count is made from, through the counts of its phases."""
        inputs = [name.removeprefix(_ROOT) for name in self.terms[count]["inputs"]]
        inputs = [name for name in inputs if name.startswith("categories.")]
        return set(inputs).union(*(self._beneath(name) for name in inputs if self.terms[name]["origin"] == "derived"))


def derivations(data: dict[str, Any]) -> list[Derivation]:
    """Those of the base case, then those of the cases that change one."""
    found: list[Derivation] = []
    base = {location: _figures(place) for location, place in data["locations"].items()}
    for case, own in ((None, data), *data["cases"].items()):
        shared: dict[str, Derivation] = {}
        for location, place in own["locations"].items():
            if (figures := _figures(place)) and (case is None or figures != base.get(location)):
                shared.setdefault(figures, _derivation(place, case)).locations.append(location)
        for derivation in shared.values():
            where = [listing(derivation.locations)] if len(derivation.locations) < len(own["locations"]) else []
            derivation.label = ", ".join([*where, *([] if case is None else [f"case {case}"])])
        found += shared.values()
    return found


def _figures(place: dict[str, Any]) -> str:
    """Equal for two places whose derivations are."""
    return "".join(repr((name, term["value"])) for name, term in place["terms"].items() if name.startswith(_ROOT))


def _derivation(place: dict[str, Any], case: str | None) -> Derivation:
    terms = {name.removeprefix(_ROOT): term for name, term in place["terms"].items() if name.startswith(_ROOT)}
    missing = [lack for name, lacks in place["not_assessed"].items() if name.startswith(_ROOT) for lack in lacks]
    return Derivation(terms, list(dict.fromkeys(missing)), case)
