"""Each risk, over a range of one input."""

from typing import Any

import numpy as np

from crmspec.analysis.figures import RISKS, Figure
from crmspec.analysis.solve import assessed, results_of, standing
from crmspec.analysis.what_if import Dial, Study, warnings_of
from crmspec.assessments import ASSESSMENTS
from crmspec.errors import InputError
from crmspec.progress import Progress
from crmspec.resolve.projection import applies
from crmspec.resolve.registry import meaning
from crmspec.scenario.kinds import Numeric

MAX_STEPS = 1000


def sweep(
    study: Study,
    term: str,
    ends: tuple[str | None, str | None] = (None, None),
    *,
    steps: int = 11,
    log: bool = False,
    target: str | None = None,
    year: int | None = None,
) -> dict[str, Any]:
    """`ends` are written as in a scenario. Without them the range is from half the present value to twice it."""
    year = study.checked_year(year)
    figures = [assessed(study, target)] if target else _all_assessed(study)
    dial = Dial(study, term, results_of(figures, study, year), "swept")
    values = _values(dial, ends, steps, log)
    figures = [figure for figure in figures if dial.moves(results_of([figure], study, year))]
    rows: list[dict[str, Any]] = []
    warnings, progress = dial.warnings, Progress(f"Sweeping {term}")
    for value in values:
        progress.update(f"{len(rows)} of {len(values)} values done")
        try:
            graphs = dial.at(value)
            rows.append({"value": value, "assessments": {own.name: standing(own, graphs, year) for own in figures}})
        except InputError as error:
            raise InputError(f"With {term} at {value:g} {dial.bounds.unit}".strip() + ":", *error.problems) from None
        warnings += warnings_of(graphs.values(), [figure.term for figure in figures])
    answer = {"term": term, "unit": meaning(term).unit, "year": year, "case": study.case, "now": dial.now, "log": log}
    answer |= {"recounted": dial.recounts, "parts_scaled": dial.scales_parts}
    return answer | {"rows": rows, "warnings": list(dict.fromkeys(warnings))}


def _all_assessed(study: Study) -> list[Figure]:
    applying = {name: [g for g in study.graphs.values() if applies(ASSESSMENTS[name], g)] for name in RISKS}
    whole = [RISKS[name] for name, graphs in applying.items() if graphs and all(map(RISKS[name].is_known, graphs))]
    if not whole:
        raise InputError("No risk can be held against a TLS at every location. `crmspec check` says what is missing.")
    return whole


def _values(dial: Dial, ends: tuple[str | None, str | None], steps: int, log: bool) -> list[float]:
    if not 2 <= steps <= MAX_STEPS:
        raise InputError(f"--steps must be from 2 to {MAX_STEPS:,}.")
    around = [_inside(dial.bounds, now, now * factor) for now in dial.now.values() for factor in (0.5, 2)]
    first, last = _end(dial, "--from", ends[0], min(around)), _end(dial, "--to", ends[1], max(around))
    if first == last:
        raise InputError("The range has no width. Give two different values with --from and --to.")
    if log and min(first, last) <= 0:
        raise InputError("With --log, both ends of the range must be above 0. Raise the lower one.")
    spaced = (np.geomspace if log else np.linspace)(first, last, steps)
    return list(dict.fromkeys(round(value) if dial.bounds.whole else float(f"{value:.13g}") for value in spaced))


def _inside(bounds: Numeric, now: float, wanted: float) -> float:
    if bounds.allows(wanted):
        return wanted
    bound = bounds.high if wanted > now else bounds.low
    return bound if bounds.allows(bound) else (now + bound) / 2


def _end(dial: Dial, flag: str, written: str | None, fallback: float) -> float:
    try:
        return fallback if written is None else dial.bounds.parse(written)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None
