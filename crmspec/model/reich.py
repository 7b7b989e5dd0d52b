"""The Reich collision risk model: the lateral and vertical risk equations, as the source reports print them.

Every risk is in fatal accidents per flight hour, and one collision is two accidents. The sources are:

- EUR/SAM: "EUR/SAM Corridor: 2016 Collision Risk Assessment", which states traffic as an occupancy E.
- AFI: NLR-CR-2005-443, which states traffic as a passing frequency n. The two agree where n = E u / (4 Sx).

The equations come first. The factors that they share with the terms K and X follow. The same model with the overlap
probability of a large height deviation is in `operational.py`.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from crmspec.model.number import Number
from crmspec.units import FEET_PER_NM


@dataclass(frozen=True)
class Encounter:
    """Two aircraft on the same or parallel tracks. For a cylinder, both the length and the wingspan are λh."""

    length: Number  # λx, ft
    wingspan: Number  # λy, ft
    height: Number  # λz, ft
    closing_speed: Number  # u, kt: ΔV in the same direction, 2V in opposite directions
    across_speed: Number  # ẏ, kt
    vertical_speed: Number  # ż, kt


@dataclass(frozen=True)
class CrossingEncounter:
    """Two aircraft, taken as cylinders, on crossing tracks."""

    diameter: Number  # λh, ft
    height: Number  # λz, ft
    relative_speed: Number  # Vrel, kt
    vertical_speed: Number  # ż, kt


def lateral_risk(pz_same: Number, window: Number, flows: Iterable[tuple[Number, Number, Encounter]]) -> Number:
    """The lateral risk Nay of parallel routes, per flight hour.

        Nay = Pz(0) Σ Py(Sy) (λx / Sx) Ey [u / 2λx + ẏ / 2λy + ż / 2λz]

    `window` is Sx in NM. Each flow is one direction on one pair of routes: its Py(Sy), its occupancy Ey and its
    encounter.

    Source: EUR/SAM, equation 1 for one pair of routes and equation 22 for several. Their text has λy / Sx. We use
    λx / Sx as in its equation 23, because that factor is the chance of overlap along the track.
    """
    return pz_same * sum(
        py * (pair.length / FEET_PER_NM) / window * occupancy * overlap_end_rate(pair) for py, occupancy, pair in flows
    )


def vertical_risk_from_occupancies(
    pz: Number,
    window: Number,
    flows: Iterable[tuple[Number, Number, Encounter]],
    crossings: Iterable[tuple[Number, Number, CrossingEncounter]],
) -> Number:
    """The technical vertical risk Naz, per flight hour.

        Naz = Pz(Sz) Σ Py(0) (λx / Sx) Ez [u / 2λx + ẏ / 2λy + ż / 2λz]
            + Pz(Sz) Σ Ph(θ) Ez(θ) [Vrel(θ) / (π λh / 2) + ż / 2λz]

    `window` is Sx in NM. Each flow is one direction: its Py(0), its occupancy Ez and its encounter. Each crossing is
    one angle: its Ph(θ), its occupancy Ez(θ) and its encounter.

    Source: EUR/SAM, equation 27. The first line is its equation 23, and the second its equations 24 and 26.
    """
    same_track = sum(
        py * (pair.length / FEET_PER_NM) / window * occupancy * overlap_end_rate(pair) for py, occupancy, pair in flows
    )
    crossing = sum(ph * occupancy * crossing_overlap_end_rate(pair) for ph, occupancy, pair in crossings)
    return pz * same_track + pz * crossing


def vertical_risk_from_frequencies(
    pz: Number,
    flows: Iterable[tuple[Number, Number, Encounter]],
    crossings: Iterable[tuple[Number, CrossingEncounter]],
) -> Number:
    """The technical vertical risk Naz, per flight hour.

        Naz = 2 Pz(Sz) Σ Py(0) nz [1 + (λx / λy)(ẏ / u) + (λx / λz)(ż / u)]
            + 2 Pz(Sz) Σ nz(θ) [1 + (π / 4)(λh / λz)(ż / Vrel(θ))]

    Each flow is one direction: its Py(0), its passings nz per flight hour and its encounter. Each crossing is its
    horizontal overlaps nz(θ) per flight hour and its encounter.

    Source: AFI, equation 3.5, which takes cylinders. The first line is its equation 3.1, and the second its equations
    3.2 and 3.4. The available text has the definitions of these equations but not their bodies, so the form is that of
    EUR/SAM equation 27, restated in frequencies.
    """
    same_track = sum(passing_exposure(py, frequency, kinematic_factor(pair)) for py, frequency, pair in flows)
    crossing = sum(crossing_exposure(frequency, crossing_kinematic_factor(pair)) for frequency, pair in crossings)
    return vertical_risk(pz, same_track + crossing)


def total_vertical_risk(technical: Number, operational: Number) -> Number:
    """The vertical risk from all causes, per flight hour: Naz(total) = Naz(tech) + [Naz(wl) + Naz(cl/d) + Naz*].

    `operational` is the sum in brackets. Source: EUR/SAM, equation 57; AFI, equation 4.14.
    """
    return technical + operational


def overlap_end_rate(pair: Encounter) -> Number:
    """u / 2λx + ẏ / 2λy + ż / 2λz, per hour: one over the mean duration of an overlap of two boxes.

    Source: the brackets of EUR/SAM, equations 1 and 23.
    """
    return (
        _rate(pair.closing_speed, 2 * pair.length)
        + _rate(pair.across_speed, 2 * pair.wingspan)
        + _rate(pair.vertical_speed, 2 * pair.height)
    )


def crossing_overlap_end_rate(pair: CrossingEncounter) -> Number:
    """Vrel / (π λh / 2) + ż / 2λz, per hour: the same for two cylinders. Source: EUR/SAM, equation 24."""
    return _rate(pair.relative_speed, np.pi * pair.diameter / 2) + _rate(pair.vertical_speed, 2 * pair.height)


def _rate(knots: Number, feet: Number) -> Number:
    """How many times in an hour the speed covers the length."""
    return knots * FEET_PER_NM / feet


def kinematic_factor(pair: Encounter) -> Number:
    """K = 1 + (λx / λy)(ẏ / u) + (λx / λz)(ż / u): all collisions, per collision that starts along the track.

    It has no unit. Source: AFI, equation 3.1; it is the bracket of EUR/SAM equation 23 over its first term.
    """
    return overlap_end_rate(pair) / _rate(pair.closing_speed, 2 * pair.length)


def crossing_kinematic_factor(pair: CrossingEncounter) -> Number:
    """K = 1 + (π / 4)(λh / λz)(ż / Vrel): all collisions of two cylinders, per collision that starts from the side.

    It has no unit. Source: AFI, equation 3.2; it is the bracket of EUR/SAM equation 24 over its first term.
    """
    return crossing_overlap_end_rate(pair) / _rate(pair.relative_speed, np.pi * pair.diameter / 2)


def passing_exposure(py: Number, frequency: Number, kinematic: Number) -> Number:
    """X = 2 Py n K, per flight hour: the risk of one flow if its aircraft always overlapped vertically.

    `frequency` is in passings per flight hour. Source: AFI, equation 3.1 without Pz(Sz).
    """
    return 2 * py * frequency * kinematic


def crossing_exposure(frequency: Number, kinematic: Number) -> Number:
    """X = 2 n K, per flight hour, from horizontal overlaps per flight hour. Source: AFI, equation 3.2 without Pz."""
    return 2 * frequency * kinematic


def vertical_risk(pz: Number, exposure: Number) -> Number:
    """N = Pz X, per flight hour: the vertical equations with all that multiplies Pz gathered in the exposure X.

    Source: EUR/SAM, equation 27; its section 4.3.3 applies the same form to every cause of vertical overlap.
    """
    return pz * exposure


def lateral_risk_from_frequency(pz_same: Number, py: Number, frequency: Number, kinematic: Number) -> Number:
    """N = 2 Pz(0) Py(Sy) n K, per flight hour: one flow of EUR/SAM equation 1, from passings per flight hour."""
    return pz_same * passing_exposure(py, frequency, kinematic)


def equivalent_frequency(exposure: Number, py_same: Number, opposite_kinematic: Number) -> Number:
    """The opposite-direction passings per flight hour that alone would give the exposure X.

    Source: AFI, section 3.4.2.4, equation 3.28.
    """
    return exposure / passing_exposure(py_same, 1.0, opposite_kinematic)


def opposite_frequency(equivalent: Number, py_same: Number, py_opposite: Number) -> Number:
    """The opposite-direction passings per flight hour that an equivalent frequency stands for.

    They differ only where lateral offsets make Py(0) depend on the direction, which the sources do not treat.
    """
    return equivalent * py_same / py_opposite
