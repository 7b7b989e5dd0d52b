"""The terms of a location, as results.json records them."""

from typing import Any

import numpy as np

from crmspec.model.distributions import Distribution, Gaussian, GeneralisedLaplace, Laplace, Mixture, Sum
from crmspec.resolve.meanings import matches, meaning
from crmspec.resolve.resolution import ResolvedLocation
from crmspec.resolve.term import Absent, Term
from crmspec.results.caveats import counted_caveat
from crmspec.results.contract import LocationRecord, TermRecord
from crmspec.results.tables import table_record
from crmspec.scenario.files import FileRef
from crmspec.scenario.sections.tls_derivation import is_hourly

# Other programs may look for these, so they are recorded wherever they can be had, even if no risk needs them.
_ALWAYS = ("height_keeping.pz_adjacent", "height_keeping.pz_same", "vertical.py_same")
_TARGET_CELLS = "tls_derivation.categories.*.*.baseline|target|accident_target|atm_target"
_FAMILIES = {
    Gaussian: "gaussian",
    Laplace: "laplace",
    GeneralisedLaplace: "generalised_laplace",
    Mixture: "mixture",
    Sum: "sum",
}


def recorded_terms(resolved: ResolvedLocation) -> dict[str, Term]:
    always = (name for name in _ALWAYS if name in resolved.graph.leaves or name not in resolved.graph.preset)
    found = resolved.used | resolved.graph.closure(always) | dict(resolved.graph.leaves)
    return {name: term for name, term in sorted(found.items()) if isinstance(term, Term)}


def location_record(resolved: ResolvedLocation) -> LocationRecord:
    terms, goals = recorded_terms(resolved), (resolved.used[name] for name in resolved.graph.goals())
    data: LocationRecord = {
        "terms": {name: _term_data(term, terms) for name, term in terms.items()},
        "not_assessed": {term.name: list(term.missing) for term in goals if isinstance(term, Absent)},
    }
    if resolved.counted:
        data["data"] = {
            source: {
                "inputs": [name for name in counted.inputs if name in terms],
                "unknown": counted.unknown,
                "warnings": counted.warnings,
                "assumptions": counted.assumptions,
                "evidence": [{"text": found.text, "adequate": found.adequate} for found in counted.evidence],
                "caveats": list(map(counted_caveat, counted.caveats)),
                "tables": list(map(table_record, counted.account)),
            }
            for source, counted in resolved.counted.items()
        }
    return data


def _term_data(term: Term, recorded: dict[str, Term]) -> TermRecord:
    data: TermRecord = {
        "value": plain_value(term.value),
        "unit": meaning(term.name).unit or _unit_of_row(term.name, recorded),
        "origin": term.origin,
        "inputs": [name for name in term.inputs if name in recorded],
    }
    if term.counted_by:
        # A source's settings stand once, under `data`: thousands of terms may rest on thousands of them.
        data["inputs"] = [name for name in data["inputs"] if not _is_setting(recorded[name])]
    if given := term.given:
        data["file"], data["line"] = given.position.file, given.position.line
        if given.source:
            data["source"] = given.source
        if given.basis in ("borrowed", "invented"):
            data["basis"] = given.basis
        if given.preset:
            data["preset"] = given.preset
        if spread := given.spread:
            data["spread"] = {"family": spread.family, "low": spread.low, "high": spread.high, "sd": spread.sd}
    if term.rule:
        data["equation"] = term.rule.equation
    if term.counted_by:
        data["counted_by"] = term.counted_by
    return data


def _unit_of_row(name: str, recorded: dict[str, Term]) -> str:
    """A derived target is per unit of its row's exposure, which the scenario names."""
    if name.startswith("tls_derivation.") and matches(_TARGET_CELLS, name):
        for rows in ("phases", "phase_groups"):
            if per := recorded.get(f"tls_derivation.{rows}.{name.split('.')[3]}.per"):
                return "/h" if is_hourly(per.value) else f"/{per.value}"
    return ""


def _is_setting(term: Term) -> bool:
    return term.origin in ("given", "default") and not isinstance(term.value, FileRef)


def plain_value(value: Any) -> Any:
    """A file is its name, and a distribution its family: its parameters are terms of their own."""
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, FileRef):
        return value.name
    if isinstance(value, tuple | list):
        return [plain_value(item) for item in value]
    return _FAMILIES[type(value)] if isinstance(value, Distribution) else value
