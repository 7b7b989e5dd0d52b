"""A source of reports of large height deviations."""

import re
from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import PlainValidator, WithJsonSchema

from crmspec.errors import Problem
from crmspec.scenario import kinds
from crmspec.scenario.section import Section, key, required
from crmspec.scenario.sections.tables import DataTable, TableFile
from crmspec.scenario.tree import Branch


def _month(value: object) -> str:
    if not isinstance(value, str) or not re.fullmatch(r"(19[5-9][0-9]|20[0-9]{2})-(0[1-9]|1[0-2])", value.strip()):
        raise ValueError(f'"{str(value)[:60]}" is not a month. Write year and month, such as 2026-03.')
    return value.strip()


Month = Annotated[str, PlainValidator(_month), WithJsonSchema({"type": "string"})]


class Period(Section):
    first: Month = key("The first month", name="from")
    last: Month = key("The last month", name="to")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        yield from required(branch, at, "from", "to")
        if branch.value("from", "0") > branch.value("to", "9"):
            yield Problem("ends before it starts. Exchange the two months.", branch.position, at)


class Category(Section):
    title: kinds.Text = key("What the category stands for")
    bears_risk: bool = key("Whether its reports add risk")
    coordination: bool = key("Whether it is a coordination error")


class Decision(Section):
    """A decision with only a reason confirms the report as it stands."""

    reason: kinds.Text = key("The reason for the scrutiny group's decision")
    exclude: bool = key("Whether the report is left out")
    date: kinds.Date = key("The amended date")
    location: kinds.Text = key("The amended location")
    route: kinds.Text = key("The amended route")
    duration: kinds.TimeOrZero = key("The amended duration", "t")
    cleared_level: kinds.Level = key("The amended cleared or coordinated level")
    observed_level: kinds.Level = key("The amended observed level")
    deviation: kinds.SignedHeight = key("The amended deviation")
    direction: Literal["same", "opposite", "any"] = key("The amended direction")
    levels_crossed: kinds.Whole = key("The amended number of levels crossed", "k")
    rate: kinds.ClimbRate = key("The amended rate of climb or descent", r"\dot{z}_c")
    category: kinds.Text = key("The amended category")
    found_on_entry: bool = key("Whether the error was found as the flight entered")
    events: kinds.Whole = key("The amended number of events", "k")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        yield from required(branch, at, "reason")
        if branch.value("exclude") and branch.entries.keys() - {"reason", "exclude"}:
            yield Problem("both excludes and amends the report. Do one or the other.", branch.position, at)


class DeviationReports(DataTable):
    flight_time: kinds.Time = key("Flight time of this source's period", "T")
    period: Period = key("The months assessed")
    returns: kinds.File | TableFile = key(
        "The table of monthly returns: whether each came, and its flight time or movements"
    )
    areas: dict[str, kinds.Names] = key("The locations that a place named in the table stands for")
    scheme: Literal["icao", "nam", "own"] = key("The scheme of categories", default="icao")
    categories: dict[str, Category] = key("Categories added to the scheme, or changed in it")
    direction: Literal["reported", "inferred"] = key(
        "Whether a report's own direction takes priority over the level allocation", default="reported"
    )
    entry_duration: kinds.Time = key("Duration of a coordination error found on entry", "t", default="5 min")
    crossing_time: kinds.Time = key("Time to cross the airspace, for a coordination error found later", "t")
    default_duration: kinds.Time = key("Duration of any other report that has none", "t")
    decisions: dict[str, Decision] = key("The scrutiny group's decisions, by the report's reference or row")
