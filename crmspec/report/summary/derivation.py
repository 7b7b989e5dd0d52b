"""What the summary page says of a TLS derivation."""

from collections.abc import Iterator

from crmspec.formatting import against, digits_apart, listing, number, percent, scientific
from crmspec.results.contract import ResultsRecord
from crmspec.results.derivations import Derivation, TakenTarget, derivations, taken_targets
from crmspec.scenario.sections.tls_derivation import TOTAL

_MOST_LABELS = 4


def derivation_sentences(data: ResultsRecord) -> list[str]:
    """Paragraphs; none where the scenario derives no target. Beside verdicts, they keep to what bears on those."""
    found = derivations(data)
    if not found:
        return []
    first, others = found[0], [derivation.label for derivation in found[1:]]
    if data["assessments"]:
        paragraphs = [*_taken(taken_targets(data)), f"{_basis(first)} {_evidence(first)}"]
    else:
        paragraphs = [_basis(first), _per_flight(first), _per_hour(first), _projection(first), _evidence(first)]
    more = " and more" * (len(others) > _MOST_LABELS)
    differences = f"The derivation differs for {'; '.join(others[:_MOST_LABELS])}{more}." if others else ""
    return [paragraph for paragraph in (*paragraphs, atm_sentence(first), differences) if paragraph]


def _taken(targets: list[TakenTarget]) -> Iterator[str]:
    """A verdict of "met" must not pass for one against ICAO's target."""
    for assessment in dict.fromkeys(target.assessment for target in targets):
        taken = [target for target in targets if target.assessment == assessment]
        icao, highest = taken[0].icao, max(target.value for target in taken)
        origins = dict.fromkeys(f"{percent(target.share)} of the target for {target.cell}" for target in taken)
        values = dict.fromkeys(against(extreme(target.value for target in taken), icao)[0] for extreme in (min, max))
        side = "looser than" if highest > icao else "stricter than" if highest < icao else "equal to"
        subject = " by location, and the highest" if len(values) > 1 else ", which"
        locations = [target.location for target in taken]
        where = "" if taken[0].everywhere else f" at {listing(locations, _MOST_LABELS)}"
        yield (
            f"The TLS for {assessment.title.lower()} risk{where} is derived, as {listing(origins, 3)}. "
            f"It is {' to '.join(values)}{subject} is {side} ICAO's {against(highest, icao)[1]}."
            + " It rests on five events or fewer."
            * any(target.is_thin for target in taken)
        )


def _what(derivation: Derivation) -> str:
    return "targets" if derivation.last_stage == "target" else "baseline risks"


def _basis(derivation: Derivation) -> str:
    what, year = _what(derivation), derivation.last_year
    start = f"For {derivation.label}, {what}" if derivation.label else what.capitalize()
    seen, period = derivation.value(f"all_categories.{TOTAL}.involvements"), derivation.below("period")
    basis = f"{number(seen)} fatal accident involvement{'s' * (seen != 1)}" if seen else "estimates alone,"
    estimated = seen and any(derivation.is_estimated(category, TOTAL) for category in derivation.categories)
    return (
        f"{start} for {year} are derived from {basis} over {number(period['flights'])} flights in "
        f"{period['from']} to {period['to']}{', and from estimates' if estimated else ''}."
    )


def _figures(derivation: Derivation, cells: dict[str, tuple[str, str]]) -> str:
    """`cells` holds the category and the row that each name stands for."""
    values = {name: derivation.cell(*cell, derivation.last_stage) for name, cell in cells.items()}
    return listing(f"{scientific(value, 2)} for {name}" for name, value in values.items() if value is not None)


def _per_flight(derivation: Derivation) -> str:
    figures = _figures(derivation, {category: (category, TOTAL) for category in derivation.categories})
    return figures and f"In fatal accident involvements per flight, the {_what(derivation)} are {figures}."


def _per_hour(derivation: Derivation) -> str:
    hourly = [row for row in derivation.rows if derivation.is_hourly(row)]
    cells = {f"{category} in {row}": (category, row) for category in derivation.categories for row in hourly}
    figures = _figures(derivation, cells)
    return figures and f"Per flight hour, the unit of collision risk, they are {figures}."


def _projection(derivation: Derivation) -> str:
    if derivation.last_stage != "target":
        return ""
    allowances = derivation.allowances()
    ends = dict.fromkeys(number(extreme(allowances), 3) for extreme in (min, max))
    return (
        f"To allow for traffic growth of {percent(derivation.value('traffic_growth'))} a year, the targets are "
        f"{number(derivation.value('growth_factor'), 3)} times the baseline risks of "
        f"{derivation.value('baseline_year')}. "
    ) + (
        "They make no allowance for uncertainty."
        if allowances == {1}
        else f"To allow for uncertainty, they are then multiplied by {' to '.join(ends)}."
    )


def _evidence(derivation: Derivation) -> str:
    phases = [row for row in derivation.rows if derivation.value(f"phases.{row}.per")]
    cells = [(category, phase) for category in derivation.categories for phase in phases]
    known = [cell for cell in cells if derivation.has_evidence(*cell)]
    thin = sum(derivation.is_thin(*cell) for cell in known)
    return (
        f"There is evidence for {len(known)} of the {len(cells)} pairs of accident category and flight phase, and "
        f"{thin or 'none'} of those rest{'s' * (thin <= 1)} on five events or fewer."
        + " A pair without evidence has no target, which is not a target of zero."
        * (len(known) < len(cells))
    )


def atm_sentence(derivation: Derivation) -> str:
    """ATM's total, and what the derivation lacks. Empty where there is neither."""
    missing = listing(derivation.missing, 4)
    lack = missing and f"Part of the derivation is not assessed, for want of {missing}."
    total, hourly, ratio = map(derivation.value, ("atm_total", "atm_total_per_hour", "reference_ratio"))
    if total is None:
        return lack
    sentence = (
        f"The targets for ATM's contribution to all accidents, fatal or not, sum to {scientific(total, 2)} per flight"
    )
    if hourly is not None:
        sentence += f", or {scientific(hourly, 2)} per flight hour"
    if ratio is not None:
        sentence += f", which is {number(ratio, digits_apart(ratio, 1))} times {derivation.reference(scientific)}"
    if left_out := [name for name in derivation.categories if not derivation.has_evidence(name, TOTAL)]:
        sentence += f"; the sum leaves out {listing(left_out)}, for want of evidence"
    return f"{sentence}. {lack}".strip()
