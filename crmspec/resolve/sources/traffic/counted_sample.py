"""A sample with what was counted from it, for the airspace or for one control centre."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from crmspec.data.traffic.exposure import Exposure
from crmspec.data.traffic.losses import Loss, Weights
from crmspec.data.traffic.periods import SampleCoverage
from crmspec.data.traffic.sample import TrafficSample
from crmspec.resolve.caveat import Worst
from crmspec.resolve.sources.coverage import exposure_times
from crmspec.resolve.term import Name


@dataclass(frozen=True)
class CountedSample:
    """`at` is `vertical` or a centre, `sources` are the names of its samples, and `terms` what they gave."""

    at: Name
    sources: list[str]
    sample: TrafficSample
    exposure: Exposure
    coverage: SampleCoverage
    terms: Mapping[str, float]

    @property
    def is_centre(self) -> bool:
        return self.at != "vertical"

    @property
    def title(self) -> str:
        return f"the sample of the centre {self.at.last}" if self.is_centre else "the traffic sample"

    @cached_property
    def weights(self) -> Weights:
        return Weights(self.sample.network, self.coverage, self.exposure)

    def times(self, factor: float) -> tuple[Worst, ...]:
        return exposure_times(factor, self.terms)

    def with_loss(self, loss: Loss) -> tuple[Worst, ...]:
        factors = self.weights.factors(loss)
        return tuple(Worst(each.term, factors[self.kind_of(each.term)]) for each in self.times(1))

    def with_hours(self, loss: Loss) -> tuple[Worst, ...]:
        """A centre with its true hours and the same frequencies. The hours are its weight in a cluster."""
        by_hours = [name for name in self.terms if name.endswith((".flight_time", ".passings", ".proximities"))]
        factor = self.weights.hours_factor(loss)
        return tuple(Worst(name, factor) for name in by_hours) if self.is_centre else ()

    def kind_of(self, term: str) -> str:
        return term.removeprefix(f"{self.at}.").partition(".")[0]
