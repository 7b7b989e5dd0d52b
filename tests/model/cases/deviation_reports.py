"""What follows from reports of large height deviations. The counted terms stand in for their table."""

from crmspec.model.distributions import Gaussian, Laplace, Mixture
from tests.model.case import Case

EXPOSURE = 2 * 0.1 * 0.5 * (1 + (200 / 160) * (16 / 960) + (200 / 50) * (1.5 / 960))
TECHNICAL = 1e-8 * EXPOSURE
SOURCE, EVENT = "operational.reports.lhd", "operational.wrong_level.E"
TAIL = "operational.large_deviations.tail"
# Half an hour at a wrong level, in the 8,000 hours that have a return.
RISK = 0.5 * 0.5 / 8000 * EXPOSURE
SECTION = ["operational={flight_time: 10000 h, levels_crossed_risk: 0 /h}"]

CASES = [
    Case(
        "a reported event",
        SECTION,
        {
            "operational.categories.E.risk": RISK,
            "operational.months.2024-03.risk": RISK,
            "operational.months.2024-03.rolling_risk": TECHNICAL + RISK / 0.25,
            "operational.under_reporting_factor": (5e-9 - TECHNICAL) / RISK,
        },
        counted={
            f"{SOURCE}.returned_share": 0.8,
            f"{SOURCE}.default_duration": 0.5,
            f"{SOURCE}.months.2023-03": 0.75,
            f"{SOURCE}.months.2024-03": 0.25,
            f"{EVENT}.reports": "lhd",
            f"{EVENT}.month": "2024-03",
            f"{EVENT}.category": "E",
            f"{EVENT}.duration_from": "default_duration",
        },
    ),
    Case(
        "a fitted tail",
        SECTION,
        {"operational.large_deviations.aad": Mixture(((0.75, Gaussian(40.0)), (0.25, Laplace.from_sd(600.0))))},
        counted={
            "height_keeping.aad": Gaussian(40.0),
            f"{SOURCE}.atypical_time": 1250.0,
            f"{TAIL}.ratio": 2.0,
            f"{TAIL}.sd": 600.0,
        },
    ),
]
