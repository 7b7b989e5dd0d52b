"""Each family of distributions, through overlap probabilities that have a closed form."""

from math import e, erf, erfc, log, sqrt

from tests.model.case import NM, Case

SPAN = 160 / NM


def normal_overlap(distance, size, sd):
    """P(|distance + Z| ≤ size), where Z is normal about 0."""
    return (erfc((abs(distance) - size) / sd / sqrt(2)) - erfc((abs(distance) + size) / sd / sqrt(2))) / 2


def mixed_overlap(distance, size, components):
    """The same for the difference of two errors from a mixture of (weight, mean, sd)."""
    return sum(
        w * v * normal_overlap(distance + m - n, size, sqrt(s * s + r * r))
        for w, m, s in components
        for v, n, r in components
    )


def track_keeping(name, distribution, py):
    changes = ["vertical.py_same=null", f"vertical.track_keeping={distribution}"]
    return Case(name, changes, {"vertical.py_same": py}, rel=1e-6)


HEIGHTS = ["height_keeping={pz_adjacent: null, pz_same: null, aad: {family: gaussian, sd: 60 ft}}"]
GAUSSIAN_HEIGHTS = [*HEIGHTS, "height_keeping.ase={family: gaussian, sd: 80 ft}"]
TVE_DIFFERENCE = 100 * sqrt(2)
ONE_GROUP = {
    "height_keeping.ase.family": "groups",
    "height_keeping.ase.groups.A.mean": 10.0,
    "height_keeping.ase.groups.A.laplace_weight": 0.0,
    "height_keeping.ase.groups.A.gaussian_sd": 45.0,
}
LATERAL = [
    "airspace.routes={A: {offset: -2 NM}, B: {offset: 4 NM}}",
    "lateral.relative_speed={along: 20 kt, across: 16 kt, vertical: 1.5 kt}",
    "lateral.route_pairs.A/B={same: {frequency: 0.1 /h}, opposite: {frequency: 0.1 /h}}",
]
TAIL_WEIGHT = 1 - 0.05 ** (1 / 100)

CASES = [
    track_keeping("Gaussian by RNP", "{family: gaussian, rnp: 160 ft}", erf(1.959963985 / 2)),
    track_keeping("Laplace by scale", "{family: laplace, scale: 160 ft}", 1 - 1.5 / e),
    track_keeping("Laplace by sd", f"{{family: laplace, sd: {160 * sqrt(2)} ft}}", 1 - 1.5 / e),
    track_keeping("Laplace by RNP", f"{{family: laplace, rnp: {160 * log(20)} ft}}", 1 - 1.5 / e),
    track_keeping("generalised Laplace", "{family: generalised_laplace, sd: 80 ft, shape: 2}", erf(1)),
    track_keeping(
        "a mixture with an estimated weight",
        "{family: mixture, parts: {core: {family: gaussian, sd: 1 NM},"
        " tail: {family: gaussian, sd: 5 NM, weight: {events: 0, out_of: 100, confidence: 95 %}}}}",
        mixed_overlap(0, SPAN, [(1 - TAIL_WEIGHT, 0, 1), (TAIL_WEIGHT, 0, 5)]),
    ),
    Case(
        "offsets",
        [
            *LATERAL,
            "lateral.deviation={family: gaussian, sd: 1 NM, mean: 0.5 NM}",
            "vertical={py_same: null, track_keeping: {family: gaussian, sd: 1 NM, mean: 0.5 NM}}",
        ],
        {
            "vertical.opposite.py": normal_overlap(1, SPAN, sqrt(2)),
            "lateral.route_pairs.A/B.same.py": normal_overlap(6, SPAN, sqrt(2)),
            "lateral.route_pairs.A/B.opposite.py": normal_overlap(5, SPAN, sqrt(2)),
        },
        rel=1e-6,
    ),
    Case(
        "a fitted curve with offsets",
        [*LATERAL, "lateral.deviation={family: gaussian, sd: 1 NM}"],
        {"lateral.route_pairs.A/B.py": mixed_overlap(6, SPAN, [(0.7, 0, 0.9), (0.2, 1, 0.9), (0.1, 2, 0.9)])},
        counted={
            "lateral.deviation.family": "fitted",
            "lateral.deviation.curve.gaussian_sd": 0.9,
            "lateral.deviation.offsets.one_nm": 0.2,
            "lateral.deviation.offsets.two_nm": 0.1,
        },
        rel=1e-6,
    ),
    Case(
        "height keeping",
        [*GAUSSIAN_HEIGHTS, "operational.large_deviations.aad={family: gaussian, sd: 150 ft}"],
        {
            "height_keeping.pz_same": normal_overlap(0, 50, TVE_DIFFERENCE),
            "height_keeping.limits.pz_1000ft": normal_overlap(1000, 50, TVE_DIFFERENCE),
            "height_keeping.limits.beyond_300ft": erfc(3 / sqrt(2)),
            "operational.large_deviations.pz": normal_overlap(1000, 50, 170 * sqrt(2)),
        },
        rel=1e-6,
    ),
    Case(
        "another vertical separation",
        [*GAUSSIAN_HEIGHTS, "airspace.vertical_separation=800 ft"],
        {
            "height_keeping.pz_adjacent": normal_overlap(800, 50, TVE_DIFFERENCE),
            "height_keeping.limits.pz_1000ft": normal_overlap(1000, 50, TVE_DIFFERENCE),
        },
        rel=1e-6,
    ),
    Case(
        "groups weighted by their table",
        GAUSSIAN_HEIGHTS,
        {"height_keeping.pz_same": normal_overlap(0, 50, 75 * sqrt(2))},
        counted=ONE_GROUP | {"height_keeping.ase.groups.A.weight": 0.4},
        rel=1e-6,
    ),
    Case(
        "groups weighted by traffic, with the default Gaussian",
        GAUSSIAN_HEIGHTS,
        {"height_keeping.pz_adjacent": mixed_overlap(1000, 50, [(0.8, 10, 75), (0.2, 0, sqrt(81.7**2 + 60**2))])},
        counted=ONE_GROUP
        | {
            "height_keeping.ase.weighting": "traffic",
            "height_keeping.ase.groups.A.traffic_share": 0.8,
            "height_keeping.ase.ungrouped_share": 0.2,
        },
        rel=1e-6,
    ),
]
