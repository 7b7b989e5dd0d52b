"""The TLS derivations in results.json, as matrices to print."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from crmspec.assessments import ASSESSMENTS, Assessment
from crmspec.formatting import listing
from crmspec.model.tls import FEW_EVENTS
from crmspec.resolve.meanings import require_declared
from crmspec.results.contract import LocationRecord, ResultsRecord, TermRecord, every_case, number_in
from crmspec.scenario.sections.tls_derivation import TOTAL, is_hourly

_ROOT = "tls_derivation."


@dataclass
class Derivation:
    """One derivation, and the locations that share it. Names are those of terms, less `tls_derivation.`."""

    terms: dict[str, TermRecord]
    missing: list[str]
    case: str | None
    locations: list[str] = field(default_factory=list)
    # Empty where it holds for the whole base case.
    label: str = ""

    def value(self, name: str) -> Any:
        require_declared(_ROOT + name)
        return self.terms[name]["value"] if name in self.terms else None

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
        is_group = self.value(f"phase_groups.{row}.of") is not None
        return self.value(f"phase_groups.{row}.{name}") if is_group else self.below(f"phases.{row}").get(name)

    def is_hourly(self, row: str) -> bool:
        return row != TOTAL and is_hourly(self.metric(row, "per"))

    def per(self, row: str) -> str:
        return "flight" if row == TOTAL else "flight hour" if self.is_hourly(row) else str(self.metric(row, "per"))

    def cell(self, category: str, row: str, stage: str) -> Any:
        return self.value(f"categories.{category}.{row}.{stage}")

    def has_evidence(self, category: str, row: str) -> bool:
        return bool(self.cell(category, row, "count"))

    def reaches(self, stage: str) -> bool:
        return any(self.cell(category, TOTAL, stage) is not None for category in self.categories)

    @property
    def last_stage(self) -> str:
        """Without a horizon or growth, a derivation stops at its baseline risks."""
        return "target" if self.reaches("target") else "baseline"

    @property
    def last_year(self) -> int:
        return int(self.value("horizon_year" if self.last_stage == "target" else "baseline_year"))

    def allowances(self) -> set[float]:
        """For uncertainty, of the categories that have a target."""
        return {self.value(f"categories.{name}.uncertainty_allowance") for name in self.categories} - {None}

    def reference(self, style: Callable[..., str]) -> str:
        source = self.terms["reference"].get("source")
        return f"the reference of {style(self.value('reference'), trim=True)}" + (f" ({source})" if source else "")

    def are_few(self, cell: str) -> bool:
        """Whether five involvements or fewer were observed in the cell with this name."""
        return bool(self.value(f"{cell}.involvements") <= FEW_EVENTS)

    def is_thin(self, category: str, row: str) -> bool:
        """Whether the cell's rates rest on five events or fewer: in its count, or in a counted regional factor."""
        in_region = self.value(f"categories.{category}.region.inside")
        return self.has_thin_count(category, row) or (in_region is not None and in_region <= FEW_EVENTS)

    def has_thin_count(self, category: str, row: str) -> bool:
        """A count from a spread rests on all that were spread."""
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


@dataclass(frozen=True)
class TakenTarget:
    """The TLS that a collision risk of the base case takes from a derivation, at one location."""

    assessment: Assessment
    location: str
    # Whether every location with this assessment takes a derived TLS.
    everywhere: bool
    category: str
    phase: str
    atm_only: bool
    share: float
    value: float
    is_thin: bool

    @property
    def icao(self) -> float:
        return float(self.assessment.default_tls)


def taken_targets(data: ResultsRecord) -> list[TakenTarget]:
    found = []
    for name, verdict in data["assessments"].items():
        tls = ASSESSMENTS[name].tls
        names = [tls, *(f"{tls}.{key}" for key in ("category", "phase", "causes", "share"))]
        places = {location: data["locations"][location] for location in verdict["by_location"]}
        takers = {location: place for location, place in places.items() if place["terms"].keys() >= set(names)}
        for location, place in takers.items():
            value, share = (number_in(place["terms"], term) for term in (tls, f"{tls}.share"))
            category, phase, causes = (str(place["terms"][term]["value"]) for term in names[1:4])
            cell = category, phase, causes == "atm"
            thin = _derivation(place, None).is_thin(category, phase)
            found.append(
                TakenTarget(ASSESSMENTS[name], location, len(takers) == len(places), *cell, share, value, thin)
            )
    return found


def derivations(data: ResultsRecord) -> list[Derivation]:
    """Those of the base case, then those of the cases that change one."""
    found: list[Derivation] = []
    base = {location: _figures(place) for location, place in data["locations"].items()}
    for case, record in every_case(data).items():
        shared: dict[str, Derivation] = {}
        for location, place in record["locations"].items():
            if (figures := _figures(place)) and (case is None or figures != base.get(location)):
                shared.setdefault(figures, _derivation(place, case)).locations.append(location)
        for derivation in shared.values():
            where = [listing(derivation.locations)] if len(derivation.locations) < len(record["locations"]) else []
            derivation.label = ", ".join([*where, *([] if case is None else [f"case {case}"])])
        found += shared.values()
    return found


def _figures(place: LocationRecord) -> str:
    """Equal for two places whose derivations are."""
    return "".join(repr((name, term["value"])) for name, term in place["terms"].items() if name.startswith(_ROOT))


def _derivation(place: LocationRecord, case: str | None) -> Derivation:
    terms = {name.removeprefix(_ROOT): term for name, term in place["terms"].items() if name.startswith(_ROOT)}
    missing = [lack for name, lacks in place["not_assessed"].items() if name.startswith(_ROOT) for lack in lacks]
    return Derivation(terms, list(dict.fromkeys(missing)), case)
