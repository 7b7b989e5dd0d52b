"""Target levels of safety, and the growth against which they are held."""

from collections.abc import Iterator
from typing import Literal

from crmspec.errors import Problem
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


class Targets(Section):
    lateral: kinds.Target | DerivedTarget = key("Target for lateral risk", "TLS_y", default="5e-9")
    vertical_technical: kinds.Target | DerivedTarget = key(
        "Target for technical vertical risk", "TLS_z", default="2.5e-9"
    )
    vertical_total: kinds.Target | DerivedTarget = key("Target for total vertical risk", "TLS_{total}", default="5e-9")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        """The technical risk is part of the total, so their two shares do not add."""
        cell = [branch.value(f"lateral.{name}") for name in ("category", "phase")]
        for vertical in ("vertical_total", "vertical_technical"):
            shares = sum(branch.value(f"{name}.share", 0) for name in ("lateral", vertical))
            if shares > 1 + 1e-9 and cell == [branch.value(f"{vertical}.{name}") for name in ("category", "phase")]:
                message = (
                    f"this and the lateral share take {shares * 100:g} % of one target. Lower them to 100 % in all."
                )
                yield Problem(message, (branch.at(f"{vertical}.share") or branch).position, f"{at}.{vertical}.share")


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
