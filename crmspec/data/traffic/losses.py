"""What a loss of data, uneven over the paths, does to the counts per flight hour."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crmspec.data.traffic.exposure import Exposure
from crmspec.data.traffic.network import Network
from crmspec.data.traffic.periods import SampleCoverage
from crmspec.data.traffic.silences import LEAST_FLIGHTS
from crmspec.model.pairing import Floats, Ints, Pairs

# Flows that were seen together for less of the time than this give no measure of how often they meet.
_LEAST_TIME_TOGETHER = 1e-4


@dataclass(frozen=True)
class Loss:
    """The true traffic over that seen: the `flights` of each path, and the `meetings` between flights of two paths."""

    flights: Floats
    meetings: Callable[[Ints, Ints], Floats]


def flights_unseen(coverage: SampleCoverage, share_seen: list[float]) -> Loss:
    """Each source has only a share of its flights, so meetings go as the product of two shares."""
    lost = 1 / np.array(share_seen) - 1
    # A flight that two sources report is in both columns, and is lost no more often than in the worse one.
    mixed = coverage.by_source @ lost / np.maximum(coverage.flights, 1)
    worst = ((coverage.by_source > 0) * lost).max(axis=1)
    flights = 1 + np.where(coverage.flights > 0, np.minimum(mixed, worst), lost.max())
    return Loss(flights, lambda path, other: flights[path] * flights[other])


def time_unseen(coverage: SampleCoverage) -> Loss:
    """Some files or paths cover only a part of the period, and are taken to go on as they did in that part."""
    together = coverage.series_together
    rates = coverage.by_series / np.maximum(together.diagonal(), _LEAST_TIME_TOGETHER)
    whole = rates.sum(axis=1)

    def meetings(path: Ints, other: Ints) -> Floats:
        due, seen = whole[path] * whole[other], (rates[path] @ together * rates[other]).sum(axis=1)
        share = np.minimum(np.divide(seen, due, np.ones(len(due)), where=due > 0), coverage.share_of_days(path, other))
        return np.asarray(1 / np.maximum(share, _LEAST_TIME_TOGETHER))

    return Loss(np.maximum(whole / np.maximum(coverage.flights, 1), coverage.path_shortfall), meetings)


@dataclass(frozen=True)
class Weights:
    """Where one location's counts lie among the paths."""

    network: Network
    coverage: SampleCoverage
    exposure: Exposure

    def hours_factor(self, loss: Loss) -> float:
        return float(np.average(loss.flights, weights=self._by_path(self.exposure["seconds by link"])))

    def factors(self, loss: Loss) -> dict[str, float]:
        """The true frequency over the counted one, for each kind of exposure."""
        exposure, every = self.exposure, np.arange(self.network.links.paths)
        reverse = np.where(self.coverage.flights[every ^ 1] > 0, every ^ 1, every)
        same, (path, other) = loss.meetings(every, every), self._crossing_paths
        crossings = self._by_path(exposure[f"{exposure.rules.crossing_count} by link"])
        partners = self.coverage.flights[other]
        share = partners / np.bincount(path, partners)[path]
        found = {
            "same": _mean(same, self._by_path(exposure["same by link"])),
            "opposite": _mean(loss.meetings(every, reverse), self._by_path(exposure["opposite by link"])),
            "crossing": _mean(loss.meetings(path, other), crossings[path] * share),
            "density": _mean(same, exposure.density.by_path) if exposure.density else 1,
        }
        path, other = self._lateral_paths
        # The closest routes bear nearly all the lateral risk, so the worst pair of them stands for all.
        busy = np.minimum(self.coverage.flights[path], self.coverage.flights[other]) >= LEAST_FLIGHTS
        found["lateral"] = float(loss.meetings(path[busy], other[busy]).max()) if busy.any() else found["same"]
        traffic = self._traffic_factor(loss)
        return {name: max(factor / traffic, 1.0) for name, factor in found.items()}

    def never_seen_together(self, loss: Loss) -> bool:
        """Whether two flows that meet have no time in common, so that none of their meetings was counted."""
        every = np.arange(self.network.links.paths)
        path, other = map(
            np.concatenate, zip((every, every ^ 1), self._crossing_paths, self._lateral_paths, strict=True)
        )
        flights = self.coverage.flights
        busy = np.minimum(flights[path], flights[other]) >= max(LEAST_FLIGHTS, flights.max() / 20)
        return bool((loss.meetings(path[busy], other[busy]) >= 1 / _LEAST_TIME_TOGETHER).any())

    def _traffic_factor(self, loss: Loss) -> float:
        """Passings are divided by hours and pairs by flights. The lesser factor is the safe one for both."""
        links, flights = self.network.links, self.exposure["flights by route"]
        seconds = _dense(self.exposure["seconds by link"], len(links.route))
        whole = np.bincount(links.route, seconds * loss.flights[links.path])
        by_route = whole / np.maximum(np.bincount(links.route, seconds), 1e-9)
        return min(self.hours_factor(loss), max(_mean(by_route, _dense(flights, len(by_route))), 1))

    def _by_path(self, by_link: Counter[int]) -> Floats:
        links = self.network.links
        return np.bincount(links.path[list(by_link)], list(by_link.values()), links.paths).astype(float)

    @cached_property
    def _crossing_paths(self) -> Pairs:
        path, other = self.network.links.meeting_paths(self.exposure.rules.proximity)
        flown = self.coverage.flights[other] > 0
        return path[flown], other[flown]

    @cached_property
    def _lateral_paths(self) -> Pairs:
        gate, links = self.exposure.gate, self.network.links
        lane = gate.lane if gate else np.empty(0, np.intp)
        approaches = np.flatnonzero(lane >= 0)
        one, other = np.nonzero(lane[approaches, None] < lane[approaches])
        path = links.path[approaches % len(links.path)]
        return path[one], path[other]


def _dense(sums: Counter[int], size: int) -> Floats:
    dense = np.zeros(size)
    dense[list(sums)] = list(sums.values())
    return dense


def _mean(values: Floats, weights: Floats) -> float:
    return float(np.average(values, weights=weights)) if weights.any() else 1.0
