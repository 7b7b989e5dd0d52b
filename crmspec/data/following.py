"""The following pairs of a traffic sample."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from crmspec.data.traffic.reports import EPOCH
from crmspec.data.traffic.sample import TrafficSample
from crmspec.model.following import FollowingPairs, following_pairs, time_step
from crmspec.model.overlaid_pairs import with_overlaid_pairs
from crmspec.model.pairing import Floats, Ints

_LEVELS = 256


@dataclass(frozen=True, eq=False)
class Following:
    """`time` is that of each point of the sample, in seconds."""

    sample: TrafficSample
    time: Ints
    pairs: FollowingPairs
    # Flights that are first reported at a new level where they leave, so that their pairs at that level are unseen.
    late_level_changes: int

    def _flight_of(self, points: Ints) -> Ints:
        return np.searchsorted(self.sample.flights["first"], points, side="right") - 1

    @cached_property
    def _measured(self) -> Ints:
        """A flight with one report flies at its type's speed, so what its pairs lose is not measured."""
        single, pairs = self.sample.flights["single"], self.pairs
        if not single.any():
            return pairs.loss
        return np.compress(
            ~(single[self._flight_of(pairs.leader)] | single[self._flight_of(pairs.follower)]), pairs.loss
        )

    @cached_property
    def step(self) -> int:
        """Of the times, in seconds."""
        return time_step(self._measured)

    @cached_property
    def losses(self) -> Floats:
        """In hours. Among whole minutes, the few times that were filled in would hide the rounding from the fit."""
        return np.asarray(np.rint(self._measured / self.step) * self.step / 3600)

    def closer_than(self, seconds: float) -> Ints:
        """The pairs that were so at any waypoint, the closest first."""
        found = np.flatnonzero(self.pairs.least_gap < seconds * (1 - 1e-9))
        return found[np.lexsort((self.time[self.pairs.leader[found]], self.pairs.least_gap[found]))]

    def table(self, chosen: Ints) -> pl.DataFrame:
        """Its last two columns name the flights."""
        sample, pairs, links = self.sample, self.pairs, self.sample.network.links
        leader, follower, waypoints = pairs.leader[chosen], pairs.follower[chosen], pl.Series(sample.network.names)
        first_leg, last_leg = sample.points["link"][leader], sample.points["link"][leader + pairs.legs[chosen] - 1]
        gaps = {"entry gap": pairs.entry_gap, "least gap": pairs.least_gap, "exit gap": pairs.exit_gap}
        callsigns = {"leader": leader, "follower": follower}
        return pl.DataFrame(
            {
                "entry": waypoints.gather(links.start[first_leg]),
                "exit": waypoints.gather(links.end[last_leg]),
                "time": pl.from_epoch(pl.Series(self.time[leader].astype(np.int64) + EPOCH)),
                "level": sample.points["before"][leader].astype(np.int64) * sample.level_step,
                **{f"{name} (min)": np.round(seconds[chosen] / 60, 2) for name, seconds in gaps.items()},
                **{
                    role: sample.labels.decode(sample.flights["callsign"][self._flight_of(points)])
                    for role, points in callsigns.items()
                },
            }
        )


def find_following(sample: TrafficSample, within: float, moved: Ints | None = None) -> Following:
    """A flight keeps its last reported level up to the next report. `moved` is the seconds added to each flight.

    Paths coincide where they lie within 5° and `within` NM of each other.
    """
    points, flights = sample.points, sample.flights
    link, level, time = points["link"], points["before"], points["time"]
    last = flights["first"] + flights["count"] - 1
    # Points of rejected flights stay among the others.
    edges = np.zeros(len(time) + 1, np.int8)
    edges[flights["first"]] += 1
    edges[last] -= 1
    flown = np.cumsum(edges[:-1], dtype=np.int8).astype(bool) & (link >= 0) & (level > 0)
    stream = np.where(flown, sample.network.links.course.astype(np.int32).take(link) * _LEVELS + level, -1)
    if moved is not None:
        time = time + moved[np.maximum(np.searchsorted(flights["first"], np.arange(len(time)), side="right") - 1, 0)]
    new_level = points["after"][last]
    late_changes = int(np.count_nonzero((new_level > 0) & (new_level != level[last - 1])))
    pairs = following_pairs(stream, time)
    pairs = with_overlaid_pairs(pairs, sample.network.links, link, level * flown, time, flights["first"], within)
    return Following(sample, time, pairs, late_changes)
