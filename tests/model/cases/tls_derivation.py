"""The steps from accident counts to a target. The invented data has a million flights, from 2010 to 2014."""

from math import exp, log, sqrt

from scipy import stats

from tests.model.case import Case
from tests.support import SIMPLE
from tests.tls.invented import ACCIDENTS, DERIVATION, changes

COLLISION, TERRAIN = "categories.collision", "categories.terrain"
Z = float(stats.norm.ppf(0.95))
# Events of 40, 20 and 10 lie exactly on a trend. The slope's variance is 1 / Σ k (y − mean y)².
SLOPE_SD = 1 / sqrt(60 - 40**2 / 70)
TREND = {
    f"tls_derivation.trends.falling.{series}.{2010 + index}": value
    for series, values in (("events", (40.0, 20.0, 10.0)), ("exposure", (1.0, 1.0, 1.0)))
    for index, value in enumerate(values)
}
# Events of 10, 40 and 10 have no trend, and 20 are expected in each year.
SCATTER = {name: 40.0 if name.endswith("events.2011") else 10.0 for name in TREND}


def case(name, edits, expected, counted=None, other_changes=()):
    expected = {term if term.startswith("tls.") else f"tls_derivation.{term}": v for term, v in expected.items()}
    scenario = SIMPLE + DERIVATION.removeprefix("format: 1\n")
    files = {"accidents.csv": ACCIDENTS}
    return Case(name, [*changes(*edits), *other_changes], expected, scenario, files, counted or {}, rel=1e-9)


CASES = [
    case(
        "historical frequencies",
        [],
        {
            "rows": ("climb", "cruise", "ils", "visual", "final", "total"),
            "columns": ("collision", "terrain"),
            "all_categories.total.frequency": 5e-6,
            f"{COLLISION}.climb.frequency_low": -log(0.95) / 1e6,
            f"{COLLISION}.cruise.frequency_high": float(stats.gamma.ppf(0.95, 3)) / 1e6,
            "unseen_frequency_high": -log(0.05) / 1e6,
        },
    ),
    case(
        "estimates and spreads",
        [f"{COLLISION}.spread={{climb: 25 %, cruise: 75 %}}", f"{TERRAIN}.estimated={{final: 4}}"],
        {f"{COLLISION}.cruise.count": 2.25, f"{TERRAIN}.ils.count": 3.0, f"{TERRAIN}.total.count": 4.0},
    ),
    case(
        "a target, with growth divided out",
        ["traffic_growth=3 %", "uncertainty_allowance=0.5", f"{COLLISION}.yearly_reduction=10 %"],
        {"tls.vertical_technical": 0.01 * (2e-6 * 0.9**3 * (0.25 / 0.4) / 2) / 1.03**10 * 0.5},
        {
            f"tls_derivation.{COLLISION}.region.{key}": value
            for key, value in (("inside", 10.0), ("outside", 30.0), ("exposure_share", 0.4))
        },
        ["tls.vertical_technical={category: collision, phase: cruise, share: 1 %}"],
    ),
    case(
        "the ATM total, with growth subtracted",
        [
            "traffic_growth=3 %",
            "reduction=subtract",
            "flight_duration=1.5 h",
            "reference=2e-8 /h",
            f"{COLLISION}={{accidents_per_fatal: 2, atm_share: 50 %}}",
            f"{TERRAIN}={{accidents_per_fatal: 3, atm_share: 10 %}}",
        ],
        {"reference_ratio": (3e-6 * 2 * 0.5 + 2e-6 * 3 * 0.1) * 0.97**10 / 1.5 / 2e-8},
    ),
    case(
        "a trend",
        [],
        {
            f"{COLLISION}.yearly_reduction": 0.5,
            "trends.falling.reduction_low": 1 - 0.5 * exp(Z * SLOPE_SD),
            "trends.falling.reduction_high": 1 - 0.5 * exp(-Z * SLOPE_SD),
            "trends.falling.significant": True,
        },
        TREND | {f"tls_derivation.{COLLISION}.trend": "falling"},
    ),
    case("scatter", [], {"trends.falling.dispersion": 30.0, "trends.falling.significant": False}, SCATTER),
]
