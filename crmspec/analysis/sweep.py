"""Each risk, over a range of one input."""

from typing import TypedDict

import numpy as np

from crmspec.analysis.figures import RISKS, Figure
from crmspec.analysis.solve import Standing, assessed, graphs_at, results_of, standing
from crmspec.analysis.what_if import ResolvedCase, Variation, VariedInput, warnings_of
from crmspec.assessments import ASSESSMENTS
from crmspec.errors import InputError
from crmspec.progress import Progress
from crmspec.resolve.projection import applies
from crmspec.scenario.kinds import Numeric

MAX_STEPS = 1000


class SweepRow(TypedDict):
    value: float
    assessments: dict[str, Standing]


class Sweep(Variation):
    log: bool
    rows: list[SweepRow]
    warnings: list[str]


def sweep(
    case: ResolvedCase,
    term: str,
    ends: tuple[str | None, str | None] = (None, None),
    *,
    steps: int = 11,
    log: bool = False,
    target: str | None = None,
    year: int | None = None,
) -> Sweep:
    """`ends` are written as in a scenario. Without them the range is from half the present value to twice it."""
    year = case.checked_year(year)
    figures = [assessed(case, target)] if target else _all_assessed(case)
    varied = VariedInput(case, term, results_of(figures, case, year), "swept")
    values = _values(varied, ends, steps, log)
    figures = [figure for figure in figures if varied.moves(results_of([figure], case, year))]
    rows: list[SweepRow] = []
    warnings, progress = varied.warnings, Progress(f"Sweeping {term}")
    for value in values:
        progress.update(f"{len(rows)} of {len(values)} values done")
        try:
            graphs = graphs_at(varied, value, figures)
            rows.append(
                {"value": value, "assessments": {figure.name: standing(figure, graphs, year) for figure in figures}}
            )
        except InputError as error:
            raise InputError(f"With {term} at {value:g} {varied.bounds.unit}".strip() + ":", *error.problems) from None
        warnings += warnings_of(graphs.values(), [figure.term for figure in figures])
    return {**varied.record(year), "log": log, "rows": rows, "warnings": list(dict.fromkeys(warnings))}


def _all_assessed(case: ResolvedCase) -> list[Figure]:
    applying = {name: [g for g in case.graphs.values() if applies(ASSESSMENTS[name], g)] for name in RISKS}
    whole = [
        figure
        for name, figure in RISKS.items()
        if figure.region(case.graphs) or (applying[name] and all(map(figure.is_known, applying[name])))
    ]
    if not whole:
        raise InputError("No risk can be compared with a TLS at every location. `crmspec check` says what is missing.")
    return whole


def _values(varied: VariedInput, ends: tuple[str | None, str | None], steps: int, log: bool) -> list[float]:
    if not 2 <= steps <= MAX_STEPS:
        raise InputError(f"--steps must be from 2 to {MAX_STEPS:,}.")
    around = [_inside(varied.bounds, now, now * factor) for now in varied.now.values() for factor in (0.5, 2)]
    first, last = _end(varied, "--from", ends[0], min(around)), _end(varied, "--to", ends[1], max(around))
    if first == last:
        raise InputError("The range has no width. Give two different values with --from and --to.")
    if log and min(first, last) <= 0:
        raise InputError("With --log, both ends of the range must be above 0. Raise the lower one.")
    spaced = (np.geomspace if log else np.linspace)(first, last, steps)
    return list(dict.fromkeys(round(value) if varied.bounds.whole else float(f"{value:.13g}") for value in spaced))


def _inside(bounds: Numeric, now: float, wanted: float) -> float:
    if bounds.allows(wanted):
        return wanted
    bound = bounds.high if wanted > now else bounds.low
    return bound if bounds.allows(bound) else (now + bound) / 2


def _end(varied: VariedInput, flag: str, written: str | None, fallback: float) -> float:
    try:
        return fallback if written is None else varied.bounds.parse(written)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None
