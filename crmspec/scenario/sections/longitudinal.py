"""The longitudinal assessment of aircraft that follow each other on one route and level."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import Annotated

from crmspec import units
from crmspec.errors import Problem
from crmspec.scenario import kinds
from crmspec.scenario.section import Section, key
from crmspec.scenario.sections.distributions import Distribution, EstimatedWeight
from crmspec.scenario.sections.fits import ReportedDeviations
from crmspec.scenario.sections.flows import RelativeSpeed
from crmspec.scenario.tree import Branch


class FlownIn(Section):
    """A distance along the route, as the time in which it is flown. `24 s` is short for `{time: 24 s}`."""

    time: kinds.Time = key("The distance as a time, at the mean speed", "t")

    @classmethod
    def key_for(cls, written: str) -> str | None:
        with suppress(ValueError):
            if (unit := units.find_unit(units.split_quantity(written)[1])) and units.dimension(unit) == "time":
                return "time"
        return None


class SignedFlownIn(FlownIn):
    time: Annotated[float, kinds.Numeric("h")] = key("The distance as a time, at the mean speed", "t")


class ReportedErrors(ReportedDeviations):
    threshold: kinds.Distance | FlownIn = key("The least error that counts, if not every one")  # type: ignore[assignment]


class LargeErrorWeight(EstimatedWeight):
    dimension = "longitudinal"
    population = "following pairs"

    out_of: kinds.Positive = key("Following pairs observed", "n")
    fit: kinds.DataFile | ReportedErrors = key("Reported large longitudinal errors, to count the events from")


class Loss(Distribution):
    sd: kinds.Distance | FlownIn = key("Standard deviation", r"\sigma")
    scale: kinds.Distance | FlownIn = key("Scale", "b")
    rnp: kinds.Distance | FlownIn = key("95 % containment", "r")
    mean: kinds.SignedDistance | SignedFlownIn = key("Mean loss; a gain is negative", r"\mu")
    weight: kinds.Share | LargeErrorWeight = key("Weight in the mixture", "w")
    parts: "dict[str, Loss]" = key("Part of a mixture", "f_i")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        if branch.value("family") == "groups":
            yield Problem("monitoring groups describe height only. Choose another family.", branch.position, at)
        elif fit := branch.at("fit"):
            message = 'a loss is fitted to the traffic sample. Remove this, and write "family: fitted".'
            yield Problem(message, fit.position, f"{at}.fit")
        else:
            yield from super().check(branch, at, whole)


class Separation(Section):
    """The following pairs that start one distance or time apart."""

    distance: kinds.Distance = key("Separation at the start", "d")
    time: kinds.Time = key("Separation at the start, as a time", "t")
    share: kinds.Share = key("Following pairs at this separation, per flight", "s_k")
    pairs: kinds.Tally = key("Following pairs at this separation", "N_k")

    @classmethod
    @cache
    def rivals(cls, name: str) -> list[str]:
        return {"share": ["pairs"], "pairs": ["share"], "distance": ["time"], "time": ["distance"]}.get(name, [])

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        for one, other in (("distance", "time"), ("share", "pairs")):
            if not branch.at(one) and not branch.at(other):
                yield Problem(f'lacks "{one}" or "{other}". Add one.', branch.position, at)


class OvertakingSpeed(RelativeSpeed):
    along: kinds.Speed = key("Relative speed along track, of a pair that has lost its separation", "u")


class Longitudinal(Section):
    separations: dict[str, Separation] = key("Separations of following pairs, if not counted from the traffic sample")
    flights: kinds.Positive = key("Flights among which the pairs were counted", "N")
    shift: kinds.SignedDistance | SignedFlownIn = key("Added to every separation", r"\Delta k", default="0 NM")
    loss: Loss = key("Separation lost within the period", "f_L")
    period: kinds.Time = key("Period in which the loss builds up", "T")
    py_same: kinds.Probability = key("Probability of lateral overlap on the same track", "P_y(0)")
    relative_speed: OvertakingSpeed = key("Relative speeds of a pair that has lost its longitudinal separation")
    minimum: kinds.Distance | FlownIn = key("Separation minimum, below which the sample's pairs are listed")
    frequency: Annotated[float, kinds.positive("/h")] = key("Overtakings at one level, per flight hour", "n_x")
    risk: kinds.Risk = key("Longitudinal risk", "N_{ax}")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        flights = branch.value("flights", math.inf)
        entries = branch.children("separations").values()
        total = math.fsum(each.value("share", 0) + each.value("pairs", 0) / flights for each in entries)
        if total > 1 + 1e-9:
            message = f"the shares sum to {total:.6g}, more than 1. Each is the following pairs per flight: lower them."
            yield Problem(message, (branch.at("separations") or branch).position, f"{at}.separations")
