"""Target levels of safety, and the growth against which they are held."""

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Literal

from pydantic import create_model

from crmspec.assessments import ASSESSMENTS
from crmspec.errors import Problem
from crmspec.formatting import listing
from crmspec.scenario import kinds
from crmspec.scenario.section import Section, key, required
from crmspec.scenario.sections.tls_derivation import TOTAL, is_hourly, unknown_name
from crmspec.scenario.tree import Branch

MAX_YEARS = 100


class DerivedTarget(Section):
    """A cell of `tls_derivation`, taken as the target of a collision risk."""

    category: kinds.Text = key("The accident category in the derivation")
    phase: kinds.Text = key("The phase or phase group, which must be per hour")
    causes: Literal["all", "atm"] = key("Fatal accidents from all causes, or ATM's share of them", default="all")
    share: kinds.Probability = key("The share of the derived target that this risk may take", "s", default="100 %")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        yield from required(branch, at, "category", "phase")
        if not whole.at("tls_derivation"):
            message = "there is no derivation to take it from. Add tls_derivation, or extend a file that has it."
            yield Problem(message, branch.position, at)
            return
        categories = whole.children("tls_derivation.categories")
        rows = whole.children("tls_derivation.phases") | whole.children("tls_derivation.phase_groups")
        category, phase = branch.value("category"), branch.value("phase")
        faults = {
            "category": category and category not in categories and unknown_name(category, "category", categories),
            "phase": phase and _unfit_phase(phase, {name: row.value("per", "hour") for name, row in rows.items()}),
        }
        for name, fault in faults.items():
            if fault:
                yield Problem(fault, (branch.at(name) or branch).position, f"{at}.{name}")


def _unfit_phase(phase: str, units: dict[str, str]) -> str | None:
    per = (units | {TOTAL: "flight"}).get(phase)
    if per is None:
        return unknown_name(phase, "phase", units)
    if is_hourly(per):
        return None
    hourly = [name for name, unit in units.items() if is_hourly(unit)]
    fix = f"Take a row that is per hour ({', '.join(hourly)}), or add" if hourly else "Add"
    return (
        f"the target for {phase} is per {per}, and collision risk is per flight hour, so the two cannot be compared. "
        f'{fix} a phase group with "per: hour".'
    )


class _SharedTargets(Section):
    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        """The shares of one cell add across dimensions. The technical risk is part of the total, so theirs do not."""
        largest: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
        for name, assessment in ASSESSMENTS.items():
            shares = largest[branch.value(f"{name}.category"), branch.value(f"{name}.phase")]
            share = branch.value(f"{name}.share", 0)
            others = {dimension: most for dimension, most in shares.items() if dimension != assessment.dimension}
            if share and (total := share + sum(others.values())) > 1 + 1e-9:
                taken = f"this and the {listing(others)} share take {total * 100:g} % of one target"
                position = (branch.at(f"{name}.share") or branch).position
                yield Problem(f"{taken}. Lower them to 100 % in all.", position, f"{at}.{name}.share")
            if share:
                shares[assessment.dimension] = max(share, shares.get(assessment.dimension, share))


def _target_keys() -> dict[str, Any]:
    return {
        name: (
            kinds.Target | DerivedTarget,
            key(f"Target for {assessment.title.lower()} risk", assessment.tls_symbol, default=assessment.default_tls),
        )
        for name, assessment in ASSESSMENTS.items()
    }


if TYPE_CHECKING:
    Targets = _SharedTargets
else:
    Targets = create_model("Targets", __base__=_SharedTargets, **_target_keys())


class Growth(Section):
    base_year: kinds.Year = key("The year that the inputs describe", "y_0")
    rate: kinds.Growth = key("Yearly growth of traffic", "g")
    until: kinds.Year = key("The last year of the projection", "y_1")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        yield from required(branch, at, "base_year", "rate")
        base, until = branch.value("base_year"), branch.value("until")
        if base and until and not base <= until <= base + MAX_YEARS:
            message = f"the projection must end 0 to {MAX_YEARS} years after {base}. Correct one of the years."
            yield Problem(message, branch.position, f"{at}.until")
