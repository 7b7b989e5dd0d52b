"""Figures from elsewhere, beside the computed ones."""

from dataclasses import dataclass

from crmspec import units
from crmspec.errors import InputError, Problem, UnknownTerm, suggestion
from crmspec.resolve.meanings import Meaning, meaning
from crmspec.resolve.projection import in_year
from crmspec.resolve.resolution import Resolution, ResolvedLocation
from crmspec.resolve.term import Absent, Term
from crmspec.results.contract import ComparisonRecord
from crmspec.scenario.tree import Branch


@dataclass(frozen=True)
class Comparisons:
    """`rows` are as in results.json. `used` are the terms that they rest on."""

    rows: list[ComparisonRecord]
    used: list[Term | Absent]


def compare(resolution: Resolution) -> Comparisons:
    found, problems = Comparisons([], []), list[Problem]()
    for name, entry in resolution.scenario.settings.children("compare").items():
        by_location = resolution.compared.get(name) or resolution.cases[entry.value("case")]
        locations = [
            resolved for location, resolved in by_location.items() if entry.value("location") in (None, location)
        ]
        try:
            # The entries of a list have no name but their position.
            found.rows.append(_row(None if "#" in name else name, entry, locations))
        except InputError as error:
            problems += error.problems
        else:
            found.used.extend(
                t for resolved in locations for t in resolved.graph.closure([entry.value("term")]).values()
            )
    if problems:
        raise InputError(*problems)
    return found


def _fault(entry: Branch, key: str, message: str) -> InputError:
    return InputError(Problem(message, (entry.at(key) or entry).position, f"compare.{key}"))


def _row(name: str | None, entry: Branch, locations: list[ResolvedLocation]) -> ComparisonRecord:
    term, year = entry.value("term"), entry.value("year")
    try:
        means, values = meaning(term), [resolved.graph.value(term) for resolved in locations]
    except (UnknownTerm, ValueError):
        # A name can fit a rule's pattern and still be no term, such as a pair of routes that is not a pair.
        if any(term in resolved.used for resolved in locations):
            raise
        hint = suggestion(term, locations[0].used, most=3) or " The names are those of results.json."
        raise _fault(entry, "term", f'"{term}" is an unknown term.{hint}') from None
    if not all(value is None or isinstance(value, int | float) for value in values):
        raise _fault(entry, "term", f"{term} is not a number. Name one of its parameters.")
    if year is not None:
        if not term.endswith("risk") or not all(resolved.graph.has("growth") for resolved in locations):
            raise _fault(entry, "year", "only a risk, in a scenario with growth, can be projected. Remove the year.")
        values = [in_year(resolved.graph, term, year) for resolved in locations]
    computed = max((value for value in values if value is not None), default=None)
    expected, tolerance = _expected(entry, means), entry.value("tolerance")
    return {
        "name": name,
        "term": term,
        "location": entry.value("location"),
        "case": entry.value("case"),
        "year": year,
        "source": entry.value("source"),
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
