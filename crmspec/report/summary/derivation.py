"""What the summary page says of a TLS derivation."""

from collections.abc import Iterator
from dataclasses import dataclass

from crmspec.assessments import ASSESSMENTS
from crmspec.formatting import against, digits_apart, number, scientific
from crmspec.report.wording import Wording
from crmspec.results.contract import ResultsRecord
from crmspec.results.derivations import Derivation, TakenTarget, derivations, taken_targets
from crmspec.scenario.sections.tls_derivation import TOTAL

_MOST_CATEGORIES, _MOST_HOURLY_PHASES = 12, 3


@dataclass(frozen=True)
class TargetTable:
    caption: str
    header: list[str]
    rows: list[list[str]]


def derivation_sentences(data: ResultsRecord, say: Wording, most: int) -> list[str]:
    """Paragraphs; none where the scenario derives no target. Beside verdicts, they keep to what bears on those."""
    found = derivations(data)
    if not found:
        return []
    first, others = _basis(found[0]), [derivation.label for derivation in found[1:]]
    if data["assessments"]:
        paragraphs = [*_taken(data, say, most), f"{say('basis', first)} {say('evidence', first)}"]
    else:
        paragraphs = [say(macro, first) for macro in ("basis", "projection", "evidence")]
    paragraphs += [say("atm_total", atm_total(found[0])), say("other_derivations", others, most) if others else ""]
    return list(filter(None, paragraphs))


def target_table(data: ResultsRecord, say: Wording) -> TargetTable | None:
    """Where the targets are the result: each category per flight, and per hour in the phases that are flown so."""
    if data["assessments"] or not (found := derivations(data)):
        return None
    derivation = found[0]
    hourly, categories = [row for row in derivation.rows if derivation.is_hourly(row)], derivation.categories
    phases = hourly[:_MOST_HOURLY_PHASES]

    def cell(category: str, row: str) -> str:
        value, has_evidence = derivation.cell(category, row, derivation.last_stage), derivation.has_evidence
        if value is None or not has_evidence(category, row):
            return say("no_target", has_evidence(category, row))
        return "† " * derivation.is_thin(category, row) + scientific(value, 2)

    return TargetTable(
        say("targets_caption", _basis(derivation), phases != hourly or len(categories) > _MOST_CATEGORIES),
        [say("category_heading"), *(say("target_heading", row) for row in (None, *phases))],
        [
            [say("category", category), *(cell(category, row) for row in (TOTAL, *phases))]
            for category in categories[:_MOST_CATEGORIES]
        ],
    )


def origin_of(target: TakenTarget) -> dict[str, object]:
    return {"category": target.category, "phase": target.phase, "atm_only": target.atm_only, "share": target.share}


def _taken(data: ResultsRecord, say: Wording, most: int) -> Iterator[str]:
    """A verdict of "met" must not pass for one against ICAO's target."""
    targets = taken_targets(data)
    for assessment in ASSESSMENTS.values():
        if taken := [target for target in targets if target.assessment == assessment]:
            icao, values = taken[0].icao, [target.value for target in taken]
            origins = {tuple(origin.values()): origin for origin in map(origin_of, taken)}
            shown = {
                "title": assessment.title,
                "locations": [] if taken[0].everywhere else [target.location for target in taken],
                "origins": list(origins.values()),
                "lowest": against(min(values), icao)[0],
                "highest": against(max(values), icao)[0],
                "icao": against(max(values), icao)[1],
                "side": max(values) - icao,
                "is_thin": any(target.is_thin for target in taken),
            }
            yield say("taken_target", shown, most)


def _basis(derivation: Derivation) -> dict[str, object]:
    phases = [row for row in derivation.rows if derivation.value(f"phases.{row}.per")]
    cells = [(category, phase) for category in derivation.categories for phase in phases]
    known, allowances = [cell for cell in cells if derivation.has_evidence(*cell)], derivation.allowances()
    return {
        **{name: derivation.value(name) for name in ("traffic_growth", "growth_factor", "baseline_year")},
        "label": derivation.label,
        "has_targets": derivation.last_stage == "target",
        "year": derivation.last_year,
        "involvements": derivation.value(f"all_categories.{TOTAL}.involvements"),
        "is_estimated": any(derivation.is_estimated(category, TOTAL) for category in derivation.categories),
        "period": derivation.below("period"),
        "allowances": sorted({min(allowances, default=1), max(allowances, default=1)}),
        "cells": len(cells),
        "known": len(known),
        "thin": sum(derivation.is_thin(*cell) for cell in known),
    }


def atm_total(derivation: Derivation) -> dict[str, object]:
    ratio = derivation.value("reference_ratio")
    return {
        "total": derivation.value("atm_total"),
        "hourly": derivation.value("atm_total_per_hour"),
        "times_reference": None if ratio is None else number(ratio, digits_apart(ratio, 1)),
        "reference": derivation.value("reference"),
        "source": None if ratio is None else derivation.terms["reference"].get("source"),
        "left_out": [name for name in derivation.categories if not derivation.has_evidence(name, TOTAL)],
        "missing": derivation.missing,
    }
