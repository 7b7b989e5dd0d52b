"""What the summary page says of a TLS derivation."""

from typing import Any

from crmspec.formatting import listing, number, scientific
from crmspec.results.derivations import Derivation, derivations
from crmspec.scenario.sections.tls_derivation import TOTAL


def derivation_sentences(data: dict[str, Any]) -> list[str]:
    """One to three sentences; none where the scenario derives no target."""
    found = derivations(data)
    if not found:
        return []
    first, others = found[0], [derivation.label for derivation in found[1:]]
    last = f"The derivation differs for {'; '.join(others[:4])}{' and more' * (len(others) > 4)}." if others else ""
    return [sentence for sentence in (_extent(first), atm_sentence(first), last) if sentence]


def _extent(derivation: Derivation) -> str:
    phases = [row for row in derivation.rows if derivation.value(f"phases.{row}.per")]
    cells = [(category, phase) for category in derivation.categories for phase in phases]
    known = [cell for cell in cells if derivation.has_evidence(*cell)]
    thin = sum(derivation.is_thin(*cell) for cell in known)
    what, year = ("targets", "horizon_year") if derivation.reaches("target") else ("baseline risks", "baseline_year")
    seen = derivation.value(f"all_categories.{TOTAL}.involvements")
    basis = f"{number(seen)} fatal accident involvement{'s' * (seen != 1)}" if seen else "estimates alone"
    estimates = ", with estimates" if seen and any(derivation.is_estimated(*cell) for cell in known) else ""
    start = f"For {derivation.label}, {what}" if derivation.label else what.capitalize()
    return (
        f"{start} for {derivation.value(year)} are derived from {basis} in {derivation.value('period.from')} to "
        f"{derivation.value('period.to')}{estimates}: {len(known)} of the {len(cells)} pairs of accident category and "
        f"flight phase have evidence, and for {thin or 'none'} of those it is five events or fewer."
    )


def atm_sentence(derivation: Derivation) -> str:
    total, hourly, ratio = map(derivation.value, ("atm_total", "atm_total_per_hour", "reference_ratio"))
    if total is None:
        missing = listing(derivation.missing, 4)
        return missing and f"Part of the derivation is not assessed, for want of {missing}."
    sentence = f"The targets for ATM's contribution to all accidents sum to {scientific(total, 2)} per flight"
    if hourly is not None:
        sentence += f", or {scientific(hourly, 2)} per flight hour"
    if ratio is not None:
        sentence += f", which is {number(ratio, 3)} times {derivation.reference(scientific)}"
    if left_out := [name for name in derivation.categories if not derivation.has_evidence(name, TOTAL)]:
        sentence += f"; the sum leaves out {listing(left_out)}, for want of evidence"
    return f"{sentence}."
