"""What `run` prints of a TLS derivation."""

from collections.abc import Iterator

from crmspec.cli.terminal import table
from crmspec.formatting import digits_apart, e_notation, listing, number
from crmspec.results.contract import ResultsRecord
from crmspec.results.derivations import Derivation, derivations

_MOST_LETTERS = 40


def derived_targets(data: ResultsRecord) -> str:
    """Empty where the scenario derives no target. The base case comes last, where it stays in sight."""
    found = sorted(derivations(data), key=lambda derivation: derivation.case is None)
    return "\n\n".join("\n".join(_lines(derivation)) for derivation in found)


def _lines(derivation: Derivation) -> Iterator[str]:
    stage = derivation.last_stage
    title = "Targets" if stage == "target" else "Baseline risks"
    where = f" ({derivation.label})" if derivation.label else ""
    yield f"{title} for {derivation.last_year}, in fatal accident involvements{where}"
    rows = [
        [row, _shortened(derivation.per(row)), *(_cell(derivation, name, row, stage) for name in derivation.categories)]
        for row in derivation.rows
    ]
    yield table(["Phase", "Per", *derivation.categories], rows)
    yield "* is based on five events or fewer.  - no evidence, so no target."
    if (total := derivation.value("atm_total")) is not None:
        figures = [f"{e_notation(total)} per flight", *_hourly(derivation)]
        yield f"ATM's contribution to all accidents: {', '.join(figures)}."
    if derivation.missing:
        yield f"Part of the derivation is not assessed. Missing: {listing(derivation.missing)}."


def _shortened(text: str) -> str:
    return text if len(text) <= _MOST_LETTERS else f"{text[: _MOST_LETTERS - 3]}..."


def _cell(derivation: Derivation, category: str, row: str, stage: str) -> str:
    if not derivation.has_evidence(category, row):
        return "-"
    return e_notation(derivation.cell(category, row, stage), 2) + "*" * derivation.is_thin(category, row)


def _hourly(derivation: Derivation) -> Iterator[str]:
    if (hourly := derivation.value("atm_total_per_hour")) is not None:
        yield f"{e_notation(hourly)} per flight hour"
    if (ratio := derivation.value("reference_ratio")) is not None:
        yield f"{number(ratio, digits_apart(ratio, 1))} times {derivation.reference(e_notation)}"
