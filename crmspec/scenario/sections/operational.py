"""The operational assessment: large height deviations."""

from typing import Annotated, Literal

from crmspec.scenario import kinds
from crmspec.scenario.section import Section, key
from crmspec.scenario.sections.deviations import DeviationReports
from crmspec.scenario.sections.distributions import HeightDistribution


class Event(Section):
    direction: Literal["same", "opposite"] = key("Direction of the traffic at the level concerned")
    flight_time: kinds.Time = key("Flight time in which these events were reported", "T")


class Incident(Event):
    no_intervention: kinds.Share = key("Chance that nobody intervenes", "A")


class WrongLevel(Incident):
    count: kinds.Tally = key("Events", "k", default="1")
    duration: kinds.TimeOrZero = key("Time at the wrong level, each event", "t")


class LevelsCrossed(Incident):
    count: kinds.Tally = key("Levels crossed", "k", default="1")
    rate: kinds.ClimbRate = key("Rate of climb or descent", r"\dot{z}_c", default="15 kt")


class PartLevel(Event):
    count: kinds.Tally = key("Events", "k", default="1")
    size: Annotated[float, kinds.Numeric("ft", low=300, high=45_000)] = key("Size of the deviation, up or down", "d")
    duration: kinds.TimeOrZero = key("Time off the level, each event", "t")


class LargeDeviations(Section):
    aad: HeightDistribution = key("Assigned altitude deviation, atypical part included", "f_{AAD}^{*}")
    pz: kinds.Probability = key("Probability of vertical overlap with atypical AAD", "P_z^{*}")


class SeparationLoss(Section):
    horizontal: kinds.Distance = key("Horizontal distance within which separation is lost", "R")
    vertical: kinds.Height = key("Vertical distance within which separation is lost", "H")


class Operational(Section):
    forms = ("flight_time", "flight_time_from")

    model: Literal["conventional", "conditional"] = key("Operational model", default="conventional")
    exposure: Literal["by_direction", "by_density", "pooled"] = key(
        "Which traffic an event is exposed to", default="by_direction"
    )
    partial_deviations: Literal["each", "fitted"] = key(
        "Whether each partial deviation has its own risk, or one tail is fitted to all", default="each"
    )
    crossing_model: Literal["climb_rate", "level_flight", "per_level"] = key(
        "How a level crossed is modelled", default="climb_rate"
    )
    flight_time: kinds.Time = key("Flight time covered by the reports", "T")
    flight_time_from: Literal["sample"] = key("Scale the traffic sample to the period; also `flight_time: sample`")
    sample_days: kinds.Positive = key("Days that the sample covers", "D_s")
    period_days: kinds.Positive = key("Days of the period that the reports cover", "D")
    separation_loss: SeparationLoss = key("Loss of separation, in the conditional model")
    no_intervention: kinds.Share = key("Chance that nobody intervenes", "A", default="1")
    reports: dict[str, DeviationReports] = key("Tables of large height deviation reports")
    wrong_level: dict[str, WrongLevel] = key("Time spent at a wrong level")
    levels_crossed: dict[str, LevelsCrossed] = key("Levels crossed without clearance")
    part_level: dict[str, PartLevel] = key("Deviations of part of a level")
    large_deviations: LargeDeviations = key("Large deviations that are not a whole number of levels")
    wrong_level_risk: kinds.Risk = key("Risk from time at a wrong level", "N_{wl}")
    levels_crossed_risk: kinds.Risk = key("Risk from levels crossed", "N_{lc}")
    large_deviations_risk: kinds.Risk = key("Risk from other large deviations", "N_{ld}")
    risk: kinds.Risk = key("Operational risk", "N_{op}")
