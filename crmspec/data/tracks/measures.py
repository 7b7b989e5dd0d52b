"""What the counts say about the traffic. Where there is a choice of statistic, it is the one that gives more risk."""

import math
from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy.special import betaincinv

from crmspec.data.tracks.encounters import ANGLE_STEP, COUNTED, MILLION, TWO_LEVELS
from crmspec.data.tracks.merge import Totals
from crmspec.data.tracks.speeds import STEPS_A_KNOT
from crmspec.model.trajectories import HOUR
from crmspec.units import FEET_PER_NM

FASTEST_MEAN = 575.0  # kt
SLOWEST_OVERTAKING = 1.0  # kt
# Fewer pairs of flights than this do not give their mean difference in speed.
FEWEST_PAIRS = 10
_FEWEST_UNEVEN_LEGS = 3


@dataclass(frozen=True)
class MeasuredFlow:
    """Crossing proximities between `low` and `high` degrees."""

    low: int
    high: int
    angle: float
    speed: float
    proximities: int


@dataclass(frozen=True)
class Share:
    """A share of the passings, and its two-sided Clopper-Pearson range."""

    overlaps: int
    passings: int
    low: float
    high: float


@dataclass(frozen=True)
class Aad:
    """Assigned altitude deviation in level flight, in ft. `step` is that in which altitudes are reported."""

    hours: float
    mean: float
    rms: float
    step: int

    @property
    def sd(self) -> float:
        """With what rounding to a step hides: altitudes that all read as the level are not all at it."""
        return math.sqrt(self.rms**2 + self.step**2 / 12)


def count(totals: Totals, kind: str, status: str = COUNTED) -> int:
    return int(totals.tallies.filter(kind=kind, status=status)["weight"].sum())


def flight_time(totals: Totals) -> float:
    return int(totals.aircraft["time"].sum()) / HOUR


def mean_speed(totals: Totals) -> float:
    return min(int(totals.aircraft["feet"].sum()) / FEET_PER_NM / flight_time(totals), FASTEST_MEAN)


def overtaking_speed(totals: Totals, status: str = COUNTED) -> float | None:
    """ΔV: the distance gained along track over the time spent within range, by all same-direction pairs.

    Fast pairs pass more often, so a plain mean over the passings would be too high, and the risk too low.
    """
    same = totals.tallies.filter(kind="same", status=status)
    if same.is_empty():
        return None
    return max(float(same["gained"].item() / MILLION / (same["duration"].item() / HOUR)), SLOWEST_OVERTAKING)


def speed_difference(totals: Totals) -> float | None:
    """The mean difference in speed between flights on one path and direction, at any level, in kt."""
    pairs, total = totals.speed_differences
    return max(total / pairs / STEPS_A_KNOT, SLOWEST_OVERTAKING) if pairs >= FEWEST_PAIRS else None


def density(totals: Totals) -> float:
    """Other aircraft per NM on one path and level: the larger of n_same / ΔV + n_opp / (2 V) for passings one level
    and two levels apart.

    ΔV is that of all flights where it is known, so that one slow overtaking does not decide the result.
    """

    def from_passings(status: str) -> float:
        along = speed_difference(totals) or overtaking_speed(totals, status) or math.inf
        return count(totals, "same", status) / along + count(totals, "opposite", status) / (2 * mean_speed(totals))

    return max(from_passings(COUNTED), from_passings(TWO_LEVELS)) / flight_time(totals)


def frequency_ratio(totals: Totals, hours: set[int]) -> float:
    """How many times as frequent the encounters are in these hours as in all, for the kind of which that is most so.

    Kinds with under a tenth of the encounters are too uncertain to decide it.
    """
    flown = int(totals.minutes.filter((pl.col("minute") // 60).is_in(hours))["weight"].sum()) / HOUR
    weight = pl.col("weight")
    kinds = totals.encounter_hours.group_by("kind").agg(
        weight.sum(), within=weight.filter(pl.col("hour").is_in(hours)).sum()
    )
    shares = kinds.filter(weight >= weight.sum() / 10).select(pl.col("within") / weight).to_series()
    return float(max(shares, default=0)) * flight_time(totals) / flown if flown else 1.0


def clock_offset(totals: Totals, *, disorders: bool) -> tuple[float, int]:
    """The share of the legs that do not agree with their times, and by how many seconds most often.

    With `disorders`, only the legs that run backwards or take no time.
    """
    legs = totals.clock_offsets
    uneven = legs.filter(pl.col("disorders") if disorders else pl.col("seconds") > 0)
    if uneven["weight"].sum() < _FEWEST_UNEVEN_LEGS:
        return 0.0, 0
    return int(uneven["weight"].sum()) / int(legs["weight"].sum()), uneven.sort("weight", "seconds")["seconds"][-1]


def crossing_flows(totals: Totals) -> list[MeasuredFlow]:
    """Risk has a part in 1 / relative speed, so each flow gets the angle that keeps the mean of that."""
    flows = []
    for sums in totals.tallies.filter(kind="crossing", status=COUNTED).rows(named=True):
        angle = 2 * math.degrees(math.asin(sums["weight"] * MILLION / sums["inverse_sine"]))
        speed = min(sums["speed"] / MILLION / sums["weight"], FASTEST_MEAN)
        flows.append(MeasuredFlow(sums["low"], sums["low"] + ANGLE_STEP, angle, speed, sums["weight"]))
    return flows


def overlap_share(misses: pl.DataFrame, wingspan: float, confidence: float) -> Share:
    """Py(0): the share of the passings that miss by no more than a wingspan, in ft."""
    passings, overlaps = (
        int(counted["weight"].sum()) for counted in (misses, misses.filter(pl.col("feet") <= wingspan))
    )
    tail = (1 - confidence) / 2
    low = betaincinv(overlaps, passings - overlaps + 1, tail) if overlaps else 0.0
    high = betaincinv(overlaps + 1, passings - overlaps, 1 - tail) if overlaps < passings else 1.0
    return Share(overlaps, passings, float(low), float(high))


def typical_aad(totals: Totals) -> Aad | None:
    if not (total := int(totals.deviations["weight"].sum())):
        return None
    feet, share = totals.deviations["feet"].to_numpy(), totals.deviations["weight"].to_numpy() / total
    # Mode S reports in steps of 25 ft, and Mode C in steps of 100 ft.
    step = 100 if share[np.abs((feet + 50) % 100 - 50) <= 2].sum() > 0.99 else 25
    return Aad(total / HOUR, math.fsum(feet * share), math.sqrt(math.fsum(feet**2 * share)), step)


def between_levels(totals: Totals) -> float:
    """The share of the flight time that is spent cruising where no encounter can count."""
    return int(totals.between_levels["weight"].sum()) / HOUR / flight_time(totals)


def position_noise(totals: Totals) -> float | None:
    """The standard deviation of the error across track that changes from one sample to the next, in ft.

    A sample's distance from the line between its neighbours has 1.5 times its variance. The median ignores turns.
    """
    if totals.scatter.is_empty():
        return None
    up_to = totals.scatter["weight"].to_numpy().cumsum()
    return float(totals.scatter["feet"][int(np.searchsorted(up_to, up_to[-1] / 2))]) / 0.6745 / math.sqrt(1.5)
