"""The derivation of target levels of safety: the matrix at each stage, its trends and its assumptions."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from crmspec.formatting import against, number, percent, scientific
from crmspec.model.tls import rounded
from crmspec.report.chapters.tls_derivation.trends import trends
from crmspec.report.summary.derivation import atm_total, origin_of
from crmspec.report.theme import Theme
from crmspec.resolve.counting import Counted
from crmspec.resolve.meanings import meaning
from crmspec.resolve.resolution import ResolvedLocation
from crmspec.resolve.term import Term
from crmspec.results.contract import ResultsRecord
from crmspec.results.derivations import Derivation, TakenTarget, derivations, taken_targets
from crmspec.results.results import Results
from crmspec.scenario.sections.tls_derivation import TOTAL

# As many categories as fit across a page.
_MOST_COLUMNS = 7
_NO_VALUE = "–"
# Steps 1 to 6, which are printed once for the locations that share them.
_RECORD = ("period", "evidence", "filters", "observed", "frequency", "trends")

Cell = dict[str, object]


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    found = derivations(results.data)
    if not found:
        return None
    cases = results.resolution.cases
    in_full = [derivation for derivation in found if derivation.case is None] or found[:1]
    chapters = [_in_full(d, cases[d.case][d.locations[0]], theme) for d in in_full]
    for chapter in chapters:
        first = next(other for other in chapters if all(other[step] == chapter[step] for step in _RECORD))
        chapter["record_as"] = "" if first is chapter else first["label"]
    return {
        "derivations": chapters,
        "variations": [_outcome(derivation) for derivation in found[len(in_full) :]],
        "taken": _taken(results.data),
    }


def _outcome(derivation: Derivation) -> dict[str, object]:
    return {
        "label": derivation.label,
        "baseline_year": derivation.value("baseline_year"),
        "horizon_year": derivation.value("horizon_year"),
        "baseline": _stage(derivation, "baseline", _two_figures),
        "target": _stage(derivation, "target", _two_figures),
        "atm": atm_total(derivation),
    }


def _in_full(derivation: Derivation, resolved: ResolvedLocation, theme: Theme) -> dict[str, object]:
    terms = [
        term for name, term in resolved.used.items() if name.startswith("tls_derivation.") and isinstance(term, Term)
    ]
    counted = resolved.counted["accidents"]
    holders: list[Counted | Term] = [counted, *terms]
    settings = ("traffic_growth", "growth_factor", "flight_duration", "unseen_frequency_high")
    return _outcome(derivation) | {
        **{name: derivation.value(name) for name in settings},
        "period": derivation.below("period"),
        "evidence": [evidence.text for evidence in counted.evidence],
        "filters": _filters(derivation),
        "metrics": [_metric(derivation, row) for row in derivation.rows if row != TOTAL],
        "observed": _history(derivation, _involvements),
        "frequency": _history(derivation, _frequency),
        "trends": trends(derivation, theme),
        "count": _stage(derivation, "count", lambda count: number(count, 3), per=False),
        "adjustments": [_adjustments(derivation, category) for category in derivation.categories],
        "rounded": _stage(derivation, "target", _one_figure),
        "atm_factors": [_atm_factors(derivation, category) for category in derivation.categories],
        "accident_target": _stage(derivation, "accident_target", _one_figure),
        "atm_target": _stage(derivation, "atm_target", _one_figure),
        "equations": _equations(terms),
        "assumptions": list(dict.fromkeys(text for holder in holders for text in holder.assumptions)),
        "judgements": _judgements(derivation),
        "allows_for_uncertainty": derivation.allowances() != {1},
        "warnings": list(dict.fromkeys(text for holder in holders for text in holder.warnings)),
    }


def _two_figures(value: float) -> str:
    return scientific(value, 2)


def _one_figure(value: float) -> str:
    return scientific(rounded(value), 1)


def _shown(value: float | None, style: Callable[[float], str] = number) -> str:
    return _NO_VALUE if value is None else style(value)


def _blocks(
    derivation: Derivation, columns: Mapping[str, str | None], cell: Callable[[str, str], Cell], per: bool
) -> list[dict[str, object]]:
    """One table for each few columns. `columns` holds the category of each, or None for all together."""
    names = list(columns)
    return [
        {
            "categories": [columns[name] for name in block],
            "rows": [
                {
                    "name": row,
                    "per": derivation.per(row) if per else "",
                    "is_total": row == TOTAL,
                    "is_group": bool(derivation.metric(row, "of")),
                    "cells": [{"text": "", "marks": "", "note": "", "range": ()} | cell(name, row) for name in block],
                }
                for row in derivation.rows
            ],
        }
        for start in range(0, len(names), _MOST_COLUMNS)
        if (block := names[start : start + _MOST_COLUMNS])
    ]


def _stage(
    derivation: Derivation, stage: str, style: Callable[[float], str], per: bool = True
) -> list[dict[str, object]]:
    def cell(category: str, row: str) -> Cell:
        if not derivation.has_evidence(category, row):
            return {"note": "no_evidence"}
        if (value := derivation.cell(category, row, stage)) is None:
            return {"note": "not_assessed"}
        is_thin = derivation.has_thin_count if stage == "count" else derivation.is_thin
        marks = "†" * is_thin(category, row) + "e" * derivation.is_estimated(category, row)
        return {"text": style(value), "marks": marks}

    columns = {category: category for category in derivation.categories}
    return _blocks(derivation, columns, cell, per) if derivation.reaches(stage) else []


def _history(derivation: Derivation, cell: Callable[[Derivation, str], Cell]) -> list[dict[str, object]]:
    if not derivation.value(f"all_categories.{TOTAL}.involvements"):
        return []
    columns = {f"categories.{category}": category for category in derivation.categories} | {"all_categories": None}
    return _blocks(derivation, columns, lambda column, row: cell(derivation, f"{column}.{row}"), per=False)


def _involvements(derivation: Derivation, at: str) -> Cell:
    seen = derivation.value(f"{at}.involvements")
    return {"text": number(seen)} if seen else {"note": "zero"}


def _frequency(derivation: Derivation, at: str) -> Cell:
    if not (value := derivation.value(f"{at}.frequency")):
        return {"note": "no_accident"}
    power = 10.0 ** int(f"{value:.1e}".partition("e")[2])
    low, high = (number(derivation.value(f"{at}.frequency_{end}") / power, 2) for end in ("low", "high"))
    return {"text": _two_figures(value), "marks": "†" * derivation.are_few(at), "range": (low, high)}


def _filters(derivation: Derivation) -> list[dict[str, object]]:
    return [
        {"column": column, "kept": key == "where", "entries": values}
        for key in ("where", "where_not")
        for column, values in derivation.below(f"accidents.{key}").items()
    ]


def _metric(derivation: Derivation, row: str) -> tuple[str, list[str], str, str]:
    members = derivation.metric(row, "of") or []
    return row, members, derivation.per(row), number(derivation.metric(row, "per_flight"))


def _adjustments(derivation: Derivation, category: str) -> dict[str, object]:
    terms = derivation.below(f"categories.{category}")
    shares = [terms[name] for name in ("region.accident_share", "region.exposure_share") if name in terms]
    return {
        "category": category,
        "reduction": _shown(terms.get("yearly_reduction"), percent),
        "trend": terms.get("trend"),
        "trend_factor": _shown(terms.get("trend_factor"), lambda factor: number(factor, 3)),
        "regional_factor": _shown(terms.get("regional_factor"), lambda factor: number(factor, 3)),
        "shares": shares if len(shares) == 2 else None,
        "allowance": _shown(terms.get("uncertainty_allowance")),
    }


def _atm_factors(derivation: Derivation, category: str) -> list[str]:
    terms = derivation.below(f"categories.{category}")
    return [category, _shown(terms.get("accidents_per_fatal")), _shown(terms.get("atm_share"), percent)]


def _judgements(derivation: Derivation) -> list[dict[str, object]]:
    """The inputs that stand in for accidents, with the sources that the scenario names."""
    found: list[dict[str, object]] = []
    for category in derivation.categories:
        for key, style in (("estimated", number), ("spread", percent)):
            at = f"categories.{category}.{key}"
            if by_row := derivation.below(at):
                rows = [row for row in derivation.rows if row in by_row]
                sources = dict.fromkeys(filter(None, (derivation.terms[f"{at}.{row}"].get("source") for row in rows)))
                figures = [(row, style(by_row[row])) for row in rows]
                found.append({"category": category, "kind": key, "figures": figures, "sources": list(sources)})
    return found


def _equations(terms: list[Term]) -> dict[str, dict[str, str]]:
    """The formula behind each kind of term, by the last part of its name."""
    return {
        term.name.rpartition(".")[2]: {
            "latex": term.rule.equation,
            "title": meaning(term.name).title.partition(", per")[0],
            "reference": term.rule.reference.rpartition(", ")[2],
        }
        for term in terms
        if term.rule and term.rule.is_formula
    }


def _taken(data: ResultsRecord) -> list[dict[str, object]]:
    """The targets that the collision risks take from a derivation, each beside ICAO's."""
    locations: dict[TakenTarget, list[str]] = {}
    for target in taken_targets(data):
        locations.setdefault(replace(target, location=""), []).append(target.location)
    return [
        {
            **origin_of(target),
            "locations": None if len(at) == len(data["locations"]) else at,
            "title": target.assessment.title,
            "is_thin": target.is_thin,
            "figures": against(target.value, target.icao),
        }
        for target, at in locations.items()
    ]
