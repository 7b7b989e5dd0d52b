"""Exposure by density, and partial deviations."""

from math import erf, sqrt

from tests.model.case import Case

SAME = "vertical.same={frequency: 0.02 /h}"
DENSITY = 0.02 / 20 + 0.5 / 960
SECTION = "operational={flight_time: 1000 h, exposure: by_density}"
EVENT = "operational.wrong_level.E"
OPPOSITE = 2 * 0.1 * 0.5 * (1 + 1.25 * 16 / 960 + 4 * 1.5 / 960)
# The difference of two errors that gives Pz(0) = 0.5 for a height of 50 ft.
SD = 50 / 0.6744897501960817
AT_950_FT = erf(100 / SD / sqrt(2)) / 2


def by_density(density, closing, vertical=1.5):
    return 2 * 0.1 * density * (closing + 1.25 * 16 + 4 * vertical)


CASES = [
    *(
        Case(
            f"density from frequencies, {direction}",
            [SAME, SECTION, f"{EVENT}={{duration: 1 h, direction: {direction}}}"],
            {"vertical.density": DENSITY, f"{EVENT}.exposure": by_density(DENSITY, closing)},
        )
        for direction, closing in (("same", 20), ("opposite", 960))
    ),
    Case(
        "a stated density and speed difference, climbing",
        [
            SECTION,
            "vertical={density: 0.002 /NM, speed_difference: 30 kt}",
            "operational.levels_crossed.E.direction=same",
        ],
        {"operational.levels_crossed.E.exposure": by_density(0.002, 30, 15)},
    ),
    *(
        Case(
            f"no direction, at a density of {density}",
            [SECTION, f"vertical.density={density} /NM", f"{EVENT}.duration=1 h"],
            {f"{EVENT}.exposure": exposure},
        )
        for density, exposure in ((0.001, OPPOSITE), (0.1, by_density(0.1, 20)))
    ),
    Case(
        "by density, an equivalent frequency is met whole",
        [SECTION, "vertical.equivalent_frequency=0.5 /h", f"{EVENT}={{duration: 1 h, direction: same}}"],
        {f"{EVENT}.exposure": OPPOSITE},
    ),
    Case(
        "a partial deviation",
        ["operational={flight_time: 1000 h, part_level: {E: {size: 950 ft, count: 3, duration: 2 min}}}"],
        {
            "operational.risk": AT_950_FT * 0.1 / 1000 * OPPOSITE,
            "operational.large_deviations.pz": 1e-8 + AT_950_FT * 0.1 / 1000,
        },
        rel=1e-4,
    ),
    *(
        Case(
            f"a counted density of {measured}",
            ["vertical.opposite=null", "vertical.flight_time=100 h", "operational.flight_time=1000 h"],
            {"operational.exposure": "by_density", "operational.density": density},
            data={"vertical.opposite.passings": 48, "vertical.same.passings": 1, "vertical.density": measured},
        )
        for measured, density in ((0.0007, 0.0007), (0.0, 0.48 / 960))
    ),
    Case(
        "a counted density, in the busiest cluster",
        [
            "vertical.centres={N: {flight_time: 1 h}, S: {flight_time: 3 h}}",
            "vertical.clusters={n: {centres: N}, s: {centres: S}}",
        ],
        {"operational.density": 0.004 * 2 / (5 / 4)},
        data={
            "vertical.centres.N.opposite.passings": 2,
            "vertical.centres.S.opposite.passings": 3,
            "vertical.density": 0.004,
        },
    ),
]
