"""Target levels of safety, and the growth against which they are held."""

from collections.abc import Iterator

from crmspec.errors import Problem
from crmspec.scenario import kinds
from crmspec.scenario.section import Section, key, required
from crmspec.scenario.tree import Branch

MAX_YEARS = 100


class Targets(Section):
    lateral: kinds.Target = key("Target for lateral risk", "TLS_y", default="5e-9")
    vertical_technical: kinds.Target = key("Target for technical vertical risk", "TLS_z", default="2.5e-9")
    vertical_total: kinds.Target = key("Target for total vertical risk", "TLS_{total}", default="5e-9")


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
