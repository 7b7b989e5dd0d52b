"""Where the traffic comes from, when it is not given as counts."""

from crmspec.scenario.section import Section, key
from crmspec.scenario.sections.flows import FlowPeriod
from crmspec.scenario.sections.tracks import Tracks


class Traffic(Section):
    steady_flow: dict[str, FlowPeriod] = key("Periods of steady flow, for airspace with no sample yet")
    tracks: dict[str, Tracks] = key("Surveillance tracks")
