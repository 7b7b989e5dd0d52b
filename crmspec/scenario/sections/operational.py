"""The operational assessment: large height deviations."""

from typing import Literal

from crmspec.scenario import kinds
from crmspec.scenario.section import Section, key
from crmspec.scenario.sections.deviations import DeviationReports
from crmspec.scenario.sections.distributions import HeightDistribution


class Event(Section):
    direction: Literal["same", "opposite"] = key("Direction of the traffic at the level concerned")
    flight_time: kinds.Time = key("Flight time in which these events were reported", "T")
    no_intervention: kinds.Share = key("Chance that nobody intervenes", "A")


class WrongLevel(Event):
    count: kinds.Tally = key("Events", "k", default="1")
    duration: kinds.TimeOrZero = key("Time at the wrong level, each event", "t")


class LevelsCrossed(Event):
    count: kinds.Tally = key("Levels crossed", "k", default="1")
    rate: kinds.ClimbRate = key("Rate of climb or descent", r"\dot{z}_c", default="15 kt")


class LargeDeviations(Section):
    aad: HeightDistribution = key("Assigned altitude deviation, atypical part included", "f_{AAD}^{*}")
    pz: kinds.Probability = key("Probability of vertical overlap with atypical AAD", "P_z^{*}")


class SeparationLoss(Section):
    horizontal: kinds.Distance = key("Horizontal distance within which separation is lost", "R")
    vertical: kinds.Height = key("Vertical distance within which separation is lost", "H")


class Operational(Section):
    model: Literal["conventional", "conditional"] = key("Operational model", default="conventional")
    exposure: Literal["by_direction", "pooled"] = key("Which traffic an event meets", default="by_direction")
    crossing_model: Literal["climb_rate", "level_flight", "per_level"] = key(
        "How a level crossed is modelled", default="climb_rate"
    )
    flight_time: kinds.Time = key("Flight time covered by the reports", "T")
    separation_loss: SeparationLoss = key("Loss of separation, in the conditional model")
    no_intervention: kinds.Share = key("Chance that nobody intervenes", "A", default="1")
    reports: dict[str, DeviationReports] = key("Tables of large height deviation reports")
    wrong_level: dict[str, WrongLevel] = key("Time spent at a wrong level")
    levels_crossed: dict[str, LevelsCrossed] = key("Levels crossed without clearance")
    large_deviations: LargeDeviations = key("Large deviations that are not a whole number of levels")
    wrong_level_risk: kinds.Risk = key("Risk from time at a wrong level", "N_{wl}")
    levels_crossed_risk: kinds.Risk = key("Risk from levels crossed", "N_{lc}")
    large_deviations_risk: kinds.Risk = key("Risk from other large deviations", "N_{ld}")
    risk: kinds.Risk = key("Operational risk", "N_{op}")
