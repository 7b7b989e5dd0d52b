"""Traffic samples: where they are, how they are cleaned, and what is asked of them."""

from collections.abc import Iterator
from typing import Annotated, Literal

from crmspec.errors import Problem
from crmspec.scenario import kinds
from crmspec.scenario.section import Section, key, required
from crmspec.scenario.sections.airspace import may_be_route, unknown_route
from crmspec.scenario.sections.tables import DataTable, TableFile
from crmspec.scenario.tree import Branch

_Interval = Annotated[float, kinds.Numeric("h", low=0, high=12)]
_Speed = Annotated[float, kinds.Numeric("kt", low=50, high=2000)]


class ReportSample(DataTable):
    centre: kinds.Text = key("The control centre that it comes from; by default the sample's name")
    waypoints: kinds.Names = key("The waypoints of its airspace, beyond which a single report is not flown")
    declared_flight_time: kinds.Time = key("The flight time in the band that the State declares for the sample")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        yield from required(branch, at, "table")
        if "." in (branch.value("centre") or ""):
            yield Problem("a centre's name has no dot. Rename it.", branch.position, f"{at}.centre")


class Cleaning(Section):
    max_rejected: kinds.Share = key("The share of rejected flights above which the run fails", default="10 %")
    duplicates_within: Annotated[float, kinds.Numeric("h", low=0, high=1)] = key(
        "Time within which reports of a callsign at one waypoint are duplicates", default="10 min"
    )
    new_flight_after: _Interval = key(
        "Delay after which a report of the same callsign starts another flight", default="1 h"
    )
    min_speed: _Speed = key("The lowest possible ground speed", default="150 kt")
    max_speed: _Speed = key("The highest possible ground speed", default="750 kt")
    speed_cap: _Speed = key("The highest speed that is used for a flight", default="575 kt")
    default_speed: _Speed = key("The speed of an unknown type with a single report", default="480 kt")
    impossible_speed: Literal["correct", "reject", "keep"] = key(
        "What is done about an impossible speed", default="correct"
    )
    unknown_fix: Literal["skip", "reject"] = key("What is done about an unknown waypoint", default="skip")
    against_allocation: Literal["keep", "correct", "reject"] = key(
        "What is done about a level against the route's allocation", default="keep"
    )
    type_corrections: kinds.File | TableFile = key("The table of mistyped aircraft types: wrong, right")
    fix_corrections: kinds.File | TableFile = key("The table of mistyped waypoints: wrong, right")
    flight_time_tolerance: kinds.Share = key("How far the flight time may be from the declared one", default="10 %")


class Approvals(DataTable):
    minimum: kinds.Share = key("The least share of flights that must be approved", default="90 %")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        yield from required(branch, at, "table")


class EntrySpacing(Section):
    routes: kinds.Names = key("The routes on which the spacing of entries is shortened; by default all")
    current: _Interval = key("The least spacing between entries in the sample")
    proposed: _Interval = key("The least spacing proposed")
    queue_gap: _Interval = key("The longest gap that is shortened", default="1 h")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        yield from required(branch, at, "current", "proposed")
        current, proposed = branch.value("current"), branch.value("proposed")
        if current is not None and proposed is not None and proposed > current:
            yield Problem("can only shorten the spacing. Make proposed less than current.", branch.position, at)
        for route in branch.value("routes") or ():
            if not may_be_route(route, whole):
                yield unknown_route(route, whole, branch.position, f"{at}.routes")
