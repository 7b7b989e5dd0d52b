"""The derivation of target levels of safety: the matrix at each stage, its trends and its assumptions."""

from collections.abc import Callable

from crmspec.formatting import against, number, percent, scientific
from crmspec.model.tls import rounded
from crmspec.report.chapters.tls_derivation.trends import trend_figures, trend_rows
from crmspec.report.summary.derivation import atm_sentence
from crmspec.report.theme import Theme
from crmspec.resolve.counting import Counted
from crmspec.resolve.meanings import meaning
from crmspec.resolve.resolution import ResolvedLocation
from crmspec.resolve.term import Term
from crmspec.results.contract import ResultsRecord
from crmspec.results.derivations import Derivation, derivations, taken_targets
from crmspec.results.results import Results
from crmspec.scenario.sections.tls_derivation import TOTAL

# As many categories as fit across a page.
_MOST_COLUMNS = 7
_NO_VALUE = "–"
# Steps 1 to 6, which are printed once for the locations that share them.
_RECORD = ("period", "evidence", "filters", "observed", "frequency", "trends", "trend_figures")

Cell = dict[str, str]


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
        "atm_sentence": atm_sentence(derivation),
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
        "trends": trend_rows(derivation),
        "trend_figures": trend_figures(derivation, theme),
        "count": _stage(derivation, "count", lambda count: number(count, 3), per=False),
        "adjustments": [_adjustments(derivation, category) for category in derivation.categories],
        "rounded": _stage(derivation, "target", _one_figure),
        "atm_factors": [_atm_factors(derivation, category) for category in derivation.categories],
        "accident_target": _stage(derivation, "accident_target", _one_figure),
        "atm_target": _stage(derivation, "atm_target", _one_figure),
        "equations": _equations(terms),
        "assumptions": list(dict.fromkeys(text for holder in holders for text in holder.assumptions))
        + _judgements(derivation),
        "warnings": list(dict.fromkeys(text for holder in holders for text in holder.warnings)),
    }


def _two_figures(value: float) -> str:
    return scientific(value, 2)


def _one_figure(value: float) -> str:
    return scientific(rounded(value), 1)


def _shown(value: float | None, style: Callable[[float], str] = number) -> str:
    return _NO_VALUE if value is None else style(value)


def _blocks(
    derivation: Derivation, columns: dict[str, str], cell: Callable[[str, str], Cell], per: bool
) -> list[dict[str, object]]:
    """One table for each few columns. `columns` holds the heading of each."""
    names = list(columns)
    return [
        {
            "header": [columns[name] for name in block],
            "rows": [
                {
                    "name": row,
                    "per": derivation.per(row) if per else "",
                    "is_total": row == TOTAL,
                    "is_group": bool(derivation.metric(row, "of")),
                    "cells": [{"text": "", "marks": "", "note": ""} | cell(name, row) for name in block],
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
            return {"note": "no evidence"}
        if (value := derivation.cell(category, row, stage)) is None:
            return {"note": "not assessed"}
        is_thin = derivation.has_thin_count if stage == "count" else derivation.is_thin
        marks = "†" * is_thin(category, row) + "e" * derivation.is_estimated(category, row)
        return {"text": style(value), "marks": marks}

    columns = {category: category for category in derivation.categories}
    return _blocks(derivation, columns, cell, per) if derivation.reaches(stage) else []


def _history(derivation: Derivation, cell: Callable[[Derivation, str], Cell]) -> list[dict[str, object]]:
    if not derivation.value(f"all_categories.{TOTAL}.involvements"):
        return []
    columns = {f"categories.{category}": category for category in derivation.categories} | {"all_categories": "All"}
    return _blocks(derivation, columns, lambda column, row: cell(derivation, f"{column}.{row}"), per=False)


def _involvements(derivation: Derivation, at: str) -> Cell:
    seen = derivation.value(f"{at}.involvements")
    return {"text": number(seen)} if seen else {"note": "0"}


def _frequency(derivation: Derivation, at: str) -> Cell:
    if not (value := derivation.value(f"{at}.frequency")):
        return {"note": "no accident"}
    power = 10.0 ** int(f"{value:.1e}".partition("e")[2])
    low, high = (number(derivation.value(f"{at}.frequency_{end}") / power, 2) for end in ("low", "high"))
    return {"text": _two_figures(value), "marks": "†" * derivation.are_few(at), "note": f"({low} to {high})"}


def _filters(derivation: Derivation) -> list[str]:
    return [
        f"{column} is {word}{either.join(values)}"
        for key, word, either in (("where", "", " or "), ("where_not", "not ", " nor "))
        for column, values in derivation.below(f"accidents.{key}").items()
    ]


def _metric(derivation: Derivation, row: str) -> list[str]:
    members = ", ".join(derivation.metric(row, "of") or ())
    return [row, members, derivation.per(row), number(derivation.metric(row, "per_flight"))]


def _adjustments(derivation: Derivation, category: str) -> list[str]:
    terms = derivation.below(f"categories.{category}")
    reduction = _shown(terms.get("yearly_reduction"), percent) + (
        f" (fitted: {terms['trend']})" if "trend" in terms else ""
    )
    region = _shown(terms.get("regional_factor"), lambda factor: number(factor, 3))
    if "region.accident_share" in terms:
        region += f" ({percent(terms['region.accident_share'])} / {percent(terms['region.exposure_share'])})"
    trend = _shown(terms.get("trend_factor"), lambda factor: number(factor, 3))
    return [category, reduction, trend, region, _shown(terms.get("uncertainty_allowance"))]


def _atm_factors(derivation: Derivation, category: str) -> list[str]:
    terms = derivation.below(f"categories.{category}")
    return [category, _shown(terms.get("accidents_per_fatal")), _shown(terms.get("atm_share"), percent)]


def _judgements(derivation: Derivation) -> list[str]:
    """The inputs that stand in for accidents, with the sources that the scenario names."""
    found = []
    for category in derivation.categories:
        for key, words, style in (("estimated", "are estimated", number), ("spread", "are spread", percent)):
            at = f"categories.{category}.{key}"
            if by_row := derivation.below(at):
                rows = [row for row in derivation.rows if row in by_row]
                sources = dict.fromkeys(filter(None, (derivation.terms[f"{at}.{row}"].get("source") for row in rows)))
                figures = ", ".join(f"{row} {style(by_row[row])}" for row in rows)
                found.append(f"The involvements of {category} {words}: {figures}{''.join(f' ({s})' for s in sources)}.")
    if derivation.allowances() == {1}:
        found.append("The targets make no allowance for uncertainty.")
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


def _taken(data: ResultsRecord) -> list[list[str]]:
    """The targets that the collision risks take from a derivation, each beside ICAO's."""
    locations: dict[tuple[str, ...], list[str]] = {}
    for target in taken_targets(data):
        value, icao = against(target.value, target.icao)
        row = (target.assessment.title, target.cell, percent(target.share), "† " * target.is_thin + value, icao)
        locations.setdefault(row, []).append(target.location)
    return [["all" if len(at) == len(data["locations"]) else ", ".join(at), *row] for row, at in locations.items()]
