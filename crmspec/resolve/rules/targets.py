"""What every run sets out to find: each risk, its target, and the years to hold them over."""

from collections.abc import Iterator

import numpy as np

from crmspec.assessments import ASSESSMENTS
from crmspec.formatting import listing
from crmspec.model import exposure, tls
from crmspec.model.number import Number
from crmspec.resolve.graph import Terms
from crmspec.resolve.projection import applies
from crmspec.resolve.registry import goal, rule
from crmspec.resolve.rules.references import EUR_SAM, unpublished
from crmspec.resolve.rules.tls.counts import ROOT, has_evidence
from crmspec.resolve.term import Name


@goal
def risks_and_targets(t: Terms) -> Iterator[str]:
    for assessment in ASSESSMENTS.values():
        if applies(assessment, t.graph):
            yield from (assessment.risk, assessment.tls)
    if t.has("growth"):
        yield from ("growth.base_year", "growth.rate", "growth.until")


@rule("growth.until", equation="y_1 = y_0 + 10", reference=f"{EUR_SAM}, section 3.9.1")
def ten_years_on(t: Terms, at: Name) -> int:
    base_year: int = t[at / "base_year"]
    t.assume("The scenario names no last year, so the projection runs for ten years.")
    return exposure.last_projected_year(base_year)


@rule(
    f"tls.{'|'.join(ASSESSMENTS)}",
    when=lambda t, at: t.name in t.graph.sections,
    equation="a share of the unrounded target in the derivation, or of its ATM share where causes is atm",
    reference=unpublished("the scenario chooses the share"),
)
def target_from_derivation(t: Terms, at: Name) -> Number:
    category, phase, causes, share = t.all(*(t.name / key for key in ("category", "phase", "causes", "share")))
    cell = ROOT / "categories" / category / phase
    if not has_evidence(t, cell):
        message = f"{category} has no accident and no estimate in {phase}, so there is no evidence for a target."
        raise t.error(t.name, f"{message} Add an estimate or a spread to the category, or state a target.")
    derived = t[cell / "target"]
    # Not `atm_target`, which counts non-fatal accidents too.
    target = tls.share_of(
        share, tls.atm_contribution(derived, t[cell.parent / "atm_share"]) if causes == "atm" else derived
    )
    if not np.any(target > 0):
        raise t.error(t.name, f"the ATM share of {category} is zero, and so would the target be. State a target.")
    t.assume(f"{t.name} is a share of the target derived for {category} in {phase}, and not an ICAO target.")
    _warn_of_misuse(t, target)
    return target


def _shares_of_the_cell(t: Terms) -> dict[str, Number]:
    """By dimension, the largest share that is taken of the same cell as this target."""
    value = t.graph.value
    shares: dict[str, Number] = {}
    for each in ASSESSMENTS.values():
        if all(value(f"{each.tls}.{key}") == value(t.name / key) for key in ("category", "phase")):
            shares[each.dimension] = np.maximum(shares.get(each.dimension, 0.0), value(f"{each.tls}.share"))
    return shares


def _warn_of_misuse(t: Terms, target: Number) -> None:
    """Warns of targets that do not fit together. What it reads is not an input of the target."""
    value, horizon = t.graph.value, t.graph.value(ROOT / "horizon_year")
    if t.has("growth") and value("growth.until") > horizon:
        t.warn(f"The derived targets are for {horizon}, but risk is held against them up to {value('growth.until')}.")
    if np.ndim(target):
        return
    if len(shares := _shares_of_the_cell(t)) > 1 and np.all(sum(shares.values()) > 1 + 1e-9):
        t.warn(f"The {listing(shares)} targets together exceed the derived one. Give each dimension a share.")
    if ASSESSMENTS[t.name.last].dimension != "vertical":
        return
    if t.name == "tls.vertical_total":
        technical, total = value("tls.vertical_technical"), target
    elif "tls.vertical_total" not in t.graph.sections:
        technical, total = target, value("tls.vertical_total")
    else:
        return
    if technical is not None and np.all(technical > total):
        t.warn("tls.vertical_technical is above tls.vertical_total, of which it is a part. Derive or state both.")
