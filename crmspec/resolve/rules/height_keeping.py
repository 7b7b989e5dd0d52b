"""Vertical overlap, and the limits on height keeping."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from crmspec.model import aircraft_overlap
from crmspec.model.distributions import Distribution
from crmspec.model.number import Number
from crmspec.resolve.graph import Terms
from crmspec.resolve.meanings import describe
from crmspec.resolve.projection import asks_for
from crmspec.resolve.registry import goal, rule
from crmspec.resolve.rules.references import AFI, EUR_SAM, PASSED_ON
from crmspec.resolve.term import Name


@dataclass(frozen=True)
class ShareLimit:
    """The most that a share may be. For a band of total vertical error, `band` is its ends in feet."""

    title: str
    most: float
    band: tuple[float, float] | None = None


LIMITS = {
    "beyond_300ft": ShareLimit("Share of TVE of 300 ft or more", 2.0e-3, (300, math.inf)),
    "beyond_500ft": ShareLimit("Share of TVE of 500 ft or more", 3.5e-6, (500, math.inf)),
    "beyond_650ft": ShareLimit("Share of TVE of 650 ft or more", 1.6e-7, (650, math.inf)),
    "950_to_1050ft": ShareLimit("Share of TVE from 950 to 1050 ft", 1.7e-8, (950, 1050)),
    "pz_1000ft": ShareLimit("Probability of vertical overlap at 1000 ft", 1.7e-8),
}
_BANDS = "|".join(name for name, limit in LIMITS.items() if limit.band)

describe("height_keeping.tve", title="Total vertical error (TVE)", symbol="f_{TVE}")
for _name, _limit in LIMITS.items():
    describe(f"height_keeping.limits.{_name}", title=_limit.title, symbol="p" if _limit.band else "P_z(1000)")


def has_distributions(t: Terms, at: Name) -> bool:
    return t.has("height_keeping.ase") or t.has("height_keeping.aad")


@goal
def limits(t: Terms) -> Iterator[str]:
    if t.has("height_keeping.ase") or asks_for("vertical", t.graph):
        yield from (f"height_keeping.limits.{name}" for name in LIMITS)


@rule("height_keeping.tve", equation=r"TVE = ASE + AAD", reference=f"{AFI}, equation 3.14")
def total_vertical_error(t: Terms, at: Name) -> Distribution:
    return aircraft_overlap.total_vertical_error(*t.all(at / "ase", at / "aad"))


@rule(
    "height_keeping.pz_adjacent",
    when=has_distributions,
    equation=r"P_z(S_z) = P(|S_z + TVE_1 - TVE_2| \leq \lambda_z)",
    reference=f"{EUR_SAM}, equation 42",
)
def pz_adjacent(t: Terms, at: Name) -> Number:
    return aircraft_overlap.vertical_overlap(*t.all(at / "tve", "airspace.vertical_separation", "aircraft.height"))


@rule(
    "height_keeping.pz_same",
    when=has_distributions,
    equation=r"P_z(0) = P(|TVE_1 - TVE_2| \leq \lambda_z)",
    reference=f"{EUR_SAM}, equation 5",
)
def pz_same(t: Terms, at: Name) -> Number:
    error, height = t.all(at / "tve", "aircraft.height")
    return aircraft_overlap.vertical_overlap(error, 0.0, height)


@rule(f"height_keeping.limits.{_BANDS}", equation=r"p = P(a \leq |TVE| \leq b)", reference=f"{AFI}, section 3.3.4")
def share_in_band(t: Terms, at: Name) -> Number:
    band, error = LIMITS[t.name.last].band, t["height_keeping.tve"]
    assert band
    if t.has("height_keeping.pz_adjacent"):
        t.assume("Pz(Sz) is given, so the technical risk is not computed from the distributions of ASE and AAD.")
    return aircraft_overlap.share_in_band(error, *band)


def _separated_by_1000ft(t: Terms, at: Name) -> bool:
    separation = t["airspace.vertical_separation"]
    return isinstance(separation, float) and math.isclose(separation, 1000, rel_tol=1e-6)


@rule(
    "height_keeping.limits.pz_1000ft",
    when=_separated_by_1000ft,
    equation="Pz(Sz), since Sz is 1000 ft",
    reference=PASSED_ON,
)
def pz_at_the_separation(t: Terms, at: Name) -> Number:
    return t["height_keeping.pz_adjacent"]


@rule(
    "height_keeping.limits.pz_1000ft",
    equation=r"P_z(1000) = P(|1000 + TVE_1 - TVE_2| \leq \lambda_z)",
    reference=f"{EUR_SAM}, equation 42",
)
def pz_at_1000ft(t: Terms, at: Name) -> Number:
    error, height = t.all("height_keeping.tve", "aircraft.height")
    return aircraft_overlap.vertical_overlap(error, 1000.0, height)
