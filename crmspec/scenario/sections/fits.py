"""Tables that a distribution, or the weight of one of its parts, is fitted to."""

from collections.abc import Iterator
from typing import Annotated

from crmspec.errors import Problem, suggestion
from crmspec.scenario import kinds
from crmspec.scenario.section import Section, key, required
from crmspec.scenario.sections.tables import DataTable
from crmspec.scenario.tree import Branch

FITTED_FAMILIES = ("gaussian", "laplace", "mixture", "generalised_laplace")


class Measurements(DataTable):
    families: kinds.Names = key("The families to choose from, if not all four")
    min_measurements: Annotated[int, kinds.Numeric(low=10, whole=True)] = key(
        "The fewest measurements that are fitted", default="100"
    )

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        yield from required(branch, at, "table")
        given, choices = branch.at("families"), f"Choose from {', '.join(FITTED_FAMILIES)}."
        if given and branch.value("families") == ():
            yield Problem(f"is empty. {choices}", given.position, f"{at}.families")
        for name in branch.value("families", ()):
            if given and name not in FITTED_FAMILIES:
                message = f'"{name}" is not a family that can be fitted.{suggestion(name, FITTED_FAMILIES)} {choices}'
                yield Problem(message, given.position, f"{at}.families")


class ReportedDeviations(DataTable):
    threshold: kinds.Distance = key("The least deviation that is a gross error, if not every report is one")
    locations: kinds.Names = key("The table's names for this location, if not every report counts here")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        yield from required(branch, at, "table")


class Offsets(Section):
    one_nm: kinds.Share = key("Share of the traffic 1 NM right of the route", "s_1")
    two_nm: kinds.Share = key("Share of the traffic 2 NM right of the route", "s_2")
