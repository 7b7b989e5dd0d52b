"""Where the traffic comes from, when it is not given as counts."""

from collections.abc import Iterator
from typing import Literal

from crmspec.errors import Problem
from crmspec.scenario import kinds
from crmspec.scenario.section import Section, key
from crmspec.scenario.sections.airspace import may_be_route, unknown_route
from crmspec.scenario.sections.flows import FlowPeriod
from crmspec.scenario.sections.samples import Approvals, Cleaning, EntrySpacing, ReportSample
from crmspec.scenario.sections.tracks import Surveillance, Tracks
from crmspec.scenario.tree import Branch


class Traffic(Section):
    steady_flow: dict[str, FlowPeriod] = key("Periods of steady flow, for airspace with no sample yet")
    tracks: dict[str, Tracks] = key("Surveillance tracks")
    surveillance: Surveillance = key("How tracks are counted, and what is measured from them")
    reports: dict[str, ReportSample] = key("Samples of flight progress reports")
    cleaning: Cleaning = key("The rules by which samples are cleaned")
    gate: dict[str, kinds.Text] = key("The waypoint of a route at which pairs are counted, in place of passings")
    crossings: kinds.Names = key("With a gate, the shared waypoints at which crossing traffic is counted")
    crossing_count: Literal["pairs", "proximities"] = key(
        "The count that gives the crossing risk; by default pairs at a gate, and otherwise proximities"
    )
    approvals: kinds.DataFile | Approvals = key("The list of aircraft approved for RVSM")
    entry_spacing: EntrySpacing = key("A trial change that shortens the spacing between successive entries")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        gate = branch.at("gate")
        for route, entry in gate.entries.items() if isinstance(gate, Branch) else ():
            if entry and not may_be_route(route, whole):
                yield unknown_route(route, whole, entry.position, f"{at}.gate.{route}")
