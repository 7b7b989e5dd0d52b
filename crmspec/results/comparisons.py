"""Figures from elsewhere, beside the computed ones."""

from dataclasses import dataclass
from typing import Any

from crmspec import units
from crmspec.errors import InputError, Problem, suggestion
from crmspec.resolve.place import Place, Resolution
from crmspec.resolve.registry import Meaning, meaning
from crmspec.resolve.term import Absent, Term
from crmspec.resolve.verdicts import in_year
from crmspec.scenario.tree import Branch


@dataclass(frozen=True)
class Comparisons:
    """`rows` are as in results.json. `used` are the terms that they rest on."""

    rows: list[dict[str, Any]]
    used: list[Term | Absent]


def compare(resolution: Resolution) -> Comparisons:
    found, problems = Comparisons([], []), list[Problem]()
    for name, entry in resolution.scenario.settings.children("compare").items():
        by_location = resolution.compared.get(name) or resolution.cases[entry.value("case")]
        places = [place for location, place in by_location.items() if entry.value("location") in (None, location)]
        try:
            # The entries of a list have no name but their position.
            found.rows.append({"name": None if "#" in name else name} | _row(entry, places))
        except InputError as error:
            problems += error.problems
        else:
            found.used.extend(t for place in places for t in place.graph.closure([entry.value("term")]).values())
    if problems:
        raise InputError(*problems)
    return found


def _fault(entry: Branch, key: str, message: str) -> InputError:
    return InputError(Problem(message, (entry.at(key) or entry).position, f"compare.{key}"))


def _row(entry: Branch, places: list[Place]) -> dict[str, Any]:
    term, year = entry.value("term"), entry.value("year")
    try:
        means = meaning(term)
    except LookupError:
        hint = suggestion(term, places[0].used, most=3) or " The names are those of results.json."
        raise _fault(entry, "term", f'"{term}" is an unknown term.{hint}') from None
    values = [place.graph.value(term) for place in places]
    if not all(value is None or isinstance(value, int | float) for value in values):
        raise _fault(entry, "term", f"{term} is not a number. Name one of its parameters.")
    if year is not None:
        if not term.endswith("risk") or not all(place.graph.has("growth") for place in places):
            raise _fault(entry, "year", "only a risk, in a scenario with growth, can be projected. Remove the year.")
        values = [in_year(place.graph, term, year) for place in places]
    computed = max((value for value in values if value is not None), default=None)
    expected, tolerance = _expected(entry, means), entry.value("tolerance")
    return {
        "term": term,
        **{key: entry.value(key) for key in ("location", "case", "year", "source")},
        "set": list(entry.value("set", ())),
        "unit": means.unit,
        "value": expected,
        "computed": computed,
        "difference": computed / expected - 1 if computed is not None and expected else None,
        "tolerance": tolerance,
        "agrees": None if computed is None else bool(abs(computed - expected) <= tolerance * abs(expected)),
    }


def _expected(entry: Branch, means: Meaning) -> float:
    text = entry.value("value")
    try:
        if not units.find_unit(means.unit):
            return units.parse_share(text)
        number, unit = units.split_quantity(text)
        return number if means.unit == "/h" and not unit else units.parse_quantity(text, means.unit)
    except ValueError as error:
        raise _fault(entry, "value", str(error)) from None
