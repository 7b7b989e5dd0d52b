"""The risk equations of the EUR/SAM and AFI reports, written out in their own form with lengths in NM."""

from math import cos, pi, radians, sqrt

from tests.model.case import NM, Case

# Invented, and all different, so that no two can be swapped unseen.
LX, LY, LZ = 190 / NM, 173 / NM, 53 / NM
LH = LX
V, DV, YDOT, ZDOT = 470, 17, 11, 1.7
SX, PZ, PZ0, PY0, T = 90, 3e-9, 0.41, 0.07, 12000
E_SAME, E_OPP = 0.13, 0.19
N_SAME, N_OPP = 0.011, 0.37
# The angle, the other flow's speed, Ph, the occupancy and the frequency.
CROSSINGS = [(70, 430, 6e-7, 0.03, 4e-5), (125, 490, 8e-7, 0.05, 9e-5)]

SCENARIO = """\
format: 1
aircraft: {length: 190 ft, wingspan: 173 ft, height: 53 ft, speed: 470 kt}
airspace: {occupancy_window: 90 NM}
height_keeping: {pz_adjacent: 3e-9, pz_same: 0.41}
vertical:
  py_same: 0.07
  relative_speed: {along: 17 kt, across: 11 kt, vertical: 1.7 kt}
  same: {occupancy: 0.13}
  opposite: {occupancy: 0.19}
"""
EUR_SAM = [
    "vertical.crossing.flows.A={angle: 70 deg, speed: 430 kt, ph: 6e-7, occupancy: 0.03}",
    "vertical.crossing.flows.B={angle: 125 deg, speed: 490 kt, ph: 8e-7, occupancy: 0.05}",
]
AFI_BOXES = ["vertical.same.frequency=0.011 /h", "vertical.opposite.frequency=0.37 /h"]
AFI = [
    *AFI_BOXES,
    "vertical.body=cylinder",
    "vertical.crossing.flows.A={angle: 70 deg, frequency: 4e-5 /h}",
    "vertical.crossing.flows.B={angle: 125 deg, frequency: 9e-5 /h}",
]
LATERAL = [
    "lateral.relative_speed={along: 17 kt, across: 11 kt, vertical: 1.7 kt}",
    "lateral.route_pairs.A/B={py: 7e-8, same: {occupancy: 0.05}, opposite: {occupancy: 0.004}}",
    "lateral.route_pairs.B/C={py: 2e-8, same: {occupancy: 0.02}, opposite: {occupancy: 0.009}}",
]


def bracket(closing, zdot=ZDOT):
    return closing / (2 * LX) + YDOT / (2 * LY) + zdot / (2 * LZ)


def eur_sam_1(py, same, opposite):
    return py * PZ0 * LX / SX * (same * bracket(DV) + opposite * bracket(2 * V))


def eur_sam_25(v1, v2, theta):
    return sqrt(v1**2 + v2**2 - 2 * v1 * v2 * cos(radians(theta)))


def eur_sam_23(pz_same, pz_opp, zdot=ZDOT):
    return PY0 * LX / SX * (pz_same * E_SAME * bracket(DV, zdot) + pz_opp * E_OPP * bracket(2 * V, zdot))


def eur_sam_26(pz, zdot=ZDOT):
    return pz * sum(
        ph * e * (eur_sam_25(V, speed, theta) / (pi * LH / 2) + zdot / (2 * LZ)) for theta, speed, ph, e, _ in CROSSINGS
    )


def eur_sam_27(pz_same, pz_opp, pz_crossing, zdot=ZDOT):
    """With other overlap probabilities it is also equations 51, 53 and 56."""
    return eur_sam_23(pz_same, pz_opp, zdot) + eur_sam_26(pz_crossing, zdot)


def afi_3_1(pz, lx=LX, ly=LY):
    same = N_SAME * (1 + lx / ly * YDOT / DV + lx / LZ * ZDOT / DV)
    return 2 * pz * PY0 * (same + N_OPP * (1 + lx / ly * YDOT / (2 * V) + lx / LZ * ZDOT / (2 * V)))


def afi_3_5(pz):
    """With other overlap probabilities it is also equations 4.2, 4.3 and 4.5."""
    speeds = [(n, V * sqrt(2 * (1 - cos(radians(theta))))) for theta, *_, n in CROSSINGS]
    return afi_3_1(pz, LH, LH) + 2 * pz * sum(n * (1 + (pi / 2 * LH) / (2 * LZ) * ZDOT / v) for n, v in speeds)


EVENTS = [
    "operational.flight_time=12000 h",
    "operational.wrong_level.S={count: 3, duration: 0.2 h, direction: same}",
    "operational.wrong_level.O={count: 2, duration: 0.05 h, direction: opposite}",
    "operational.levels_crossed.S={count: 4, rate: 12 kt, direction: same}",
    "operational.levels_crossed.O={count: 5, rate: 12 kt, direction: opposite}",
    "operational.large_deviations.pz=8e-8",
]
WRONG_SAME, WRONG_OPP = PZ0 * 0.6 / T, PZ0 * 0.1 / T
CROSSED_SAME, CROSSED_OPP = 4 * 2 * LZ / 12 / T, 5 * 2 * LZ / 12 / T
TECHNICAL = eur_sam_27(PZ, PZ, PZ)
WRONG_LEVEL = eur_sam_27(WRONG_SAME, WRONG_OPP, WRONG_SAME + WRONG_OPP)
CROSSED = eur_sam_27(CROSSED_SAME, CROSSED_OPP, CROSSED_SAME + CROSSED_OPP, zdot=12)
LARGE = eur_sam_27(8e-8, 8e-8, 8e-8) - TECHNICAL


def conditional_crossed(closing):
    return PY0 * (pi / 4 * LH * 12 + LZ * closing) / (60 * 12 + 1500 / NM * closing)


def conditional_wrong_level(closing):
    return PY0 * PZ0 * (1 + pi / 4 * LH / LZ * ZDOT / closing)


def case(name, changes, expected):
    return Case(name, changes, expected, SCENARIO)


CASES = [
    case("EUR/SAM 1 and 22", LATERAL, {"lateral.risk": eur_sam_1(7e-8, 0.05, 0.004) + eur_sam_1(2e-8, 0.02, 0.009)}),
    case("EUR/SAM 23", [], {"vertical.technical_risk": eur_sam_23(PZ, PZ)}),
    case("EUR/SAM 27", EUR_SAM, {"vertical.technical_risk": TECHNICAL}),
    case(
        "EUR/SAM 51 to 57",
        EUR_SAM + EVENTS,
        {
            "operational.wrong_level_risk": WRONG_LEVEL,
            "operational.levels_crossed_risk": CROSSED,
            "operational.large_deviations_risk": LARGE,
            "vertical.total_risk": TECHNICAL + WRONG_LEVEL + CROSSED + LARGE,
            "operational.wrong_level_time": 0.7,
            "vertical.operational_allowance": 5e-9 - TECHNICAL,
        },
    ),
    case(
        "levels crossed, per_level",
        [*EUR_SAM, *EVENTS, "operational.crossing_model=per_level"],
        {"operational.levels_crossed_risk": 2 * CROSSED},
    ),
    case("AFI 3.1", AFI_BOXES, {"vertical.technical_risk": afi_3_1(PZ)}),
    case(
        "AFI 3.5 and 3.28",
        AFI,
        {
            "vertical.technical_risk": afi_3_5(PZ),
            "vertical.equivalent_frequency": afi_3_5(1) / (2 * PY0 * (1 + YDOT / (2 * V) + LH / LZ * ZDOT / (2 * V))),
        },
    ),
    case(
        "AFI 4.2, 4.3, 4.5 and 4.14",
        [*AFI, *EVENTS, "operational={exposure: pooled, crossing_model: level_flight}"],
        {
            "operational.wrong_level_risk": afi_3_5(WRONG_SAME + WRONG_OPP),
            "operational.levels_crossed_risk": afi_3_5(CROSSED_SAME + CROSSED_OPP),
            "vertical.total_risk": afi_3_5(8e-8)
            + afi_3_5(CROSSED_SAME + CROSSED_OPP)
            + afi_3_5(WRONG_SAME + WRONG_OPP),
        },
    ),
    case(
        "AFI 4.7 and 4.9",
        [
            *AFI,
            *EVENTS,
            "operational={model: conditional, no_intervention: 0.3}",
            "operational.separation_loss={horizontal: 60 NM, vertical: 1500 ft}",
        ],
        {
            "operational.levels_crossed_risk": 2
            / T
            * (4 * conditional_crossed(DV) + 5 * conditional_crossed(2 * V))
            * 0.3,
            "operational.wrong_level_risk": 2
            / T
            * (3 * conditional_wrong_level(DV) + 2 * conditional_wrong_level(2 * V))
            * 0.3,
        },
    ),
]
