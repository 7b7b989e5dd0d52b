"""A risk together with its target, location and year, and the one way to find the worst of several."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from crmspec.model.number import Number

# What stands for the location of a risk that is averaged over all of them.
REGION = "the region"


@dataclass(frozen=True)
class LocalRisk:
    """Fatal accidents per flight hour. `year` is None for the base year of the inputs."""

    risk: float
    tls: float
    location: str
    year: int | None = None

    @property
    def times_tls(self) -> float:
        return self.risk / self.tls

    @property
    def is_over(self) -> bool:
        return bool(self.risk > self.tls)


def where(location: str) -> str:
    return f"over {REGION}" if location == REGION else f"at {location}"


def worst_first(risks: Iterable[LocalRisk]) -> list[LocalRisk]:
    """Locations may have different targets, so the worst is the highest against its own. A tie keeps the order."""
    return sorted(risks, key=lambda risk: risk.times_tls, reverse=True)


def worst(risks: Iterable[LocalRisk]) -> LocalRisk:
    return worst_first(risks)[0]


def worst_by_sample(risks: Iterable[tuple[Number, Number]]) -> tuple[Number, Number]:
    """As `worst`, for the uncertainty samples of each location's risk and TLS. Each sample has its own worst."""
    (risk, tls), *others = risks
    for other_risk, other_tls in others:
        if np.ndim(tls) == np.ndim(other_tls) == 0 and tls == other_tls:
            risk = np.maximum(risk, other_risk)
        else:
            higher = other_risk / other_tls > risk / tls
            risk, tls = np.where(higher, other_risk, risk), np.where(higher, other_tls, tls)
    return risk, tls


def mean_by_sample(risks: Iterable[tuple[Number, Number, Number]]) -> tuple[Any, Any]:
    """From each location's risk, TLS and flight time: the mean risk by flight time, and the strictest TLS."""
    every = list(risks)
    mean = sum(risk * hours for risk, _, hours in every) / sum(hours for *_, hours in every)
    tls = reduce(np.minimum, (tls for _, tls, _ in every))
    return mean, tls if np.ndim(tls) else float(tls)
