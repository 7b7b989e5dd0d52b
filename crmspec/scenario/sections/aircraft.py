"""The mean aircraft, and how well it keeps its height."""

from typing import Annotated, Literal

from crmspec.scenario import kinds
from crmspec.scenario.section import Section, key
from crmspec.scenario.sections.distributions import HeightDistribution
from crmspec.scenario.sections.tables import TableFile


class Aircraft(Section):
    length: Annotated[float, kinds.positive("ft", usual=(30, 300))] = key("Mean length", r"\lambda_x")
    wingspan: Annotated[float, kinds.positive("ft", usual=(30, 300))] = key("Mean wingspan", r"\lambda_y")
    height: Annotated[float, kinds.positive("ft", usual=(8, 90))] = key("Mean height", r"\lambda_z")
    speed: kinds.GroundSpeed = key("Mean ground speed", "V")
    fleet: kinds.File | TableFile = key("The table of types flown, for the mean dimensions")
    types: kinds.File | TableFile = key("A table of aircraft types, which overrides the shipped one")
    weighting: Literal["flight_time", "flights"] = key(
        "What weights the mean dimensions, where both are known", default="flight_time"
    )


class HeightKeeping(Section):
    ase: HeightDistribution = key("Altimetry system error (ASE)", "f_{ASE}")
    aad: HeightDistribution = key("Typical assigned altitude deviation (AAD)", "f_{AAD}")
    pz_adjacent: kinds.Probability = key("Probability of vertical overlap at adjacent levels", "P_z(S_z)")
    pz_same: kinds.Probability = key("Probability of vertical overlap at the same level", "P_z(0)")
