"""The vertical assessment: traffic at adjacent levels."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

from crmspec.errors import Problem, suggestion
from crmspec.scenario import kinds
from crmspec.scenario.section import Section, key, required
from crmspec.scenario.sections.distributions import LateralDistribution
from crmspec.scenario.sections.flows import Flow, RelativeSpeed
from crmspec.scenario.tree import Branch


class CrossingFlow(Section):
    forms = ("frequency", "occupancy", "pairs", "proximities")

    angle: kinds.Angle = key("Angle between the tracks", r"\theta")
    speed: kinds.GroundSpeed = key("Ground speed on the crossing route", "V_2")
    frequency: kinds.Frequency = key("Frequency of horizontal overlap, with each counted once", r"n(\theta)")
    occupancy: kinds.Ratio = key("Crossing occupancy", r"E(\theta)")
    pairs: kinds.Tally = key("Crossing pairs", "N_{pairs}")
    proximities: kinds.Tally = key("Crossing proximities", "N_{prox}")
    proximate_time: kinds.Time = key("Mean time for which a pair is proximate", "t_{prox}")
    ph: kinds.Probability = key("Probability of horizontal overlap", r"P_h(\theta)")


class CrossingTraffic(Section):
    flights: kinds.Positive = key("Flights in the sample, crossing ones included", "N_c")
    mean_flight_time: kinds.Time = key("Mean time of a flight in the airspace", "t_{flight}")
    flows: dict[str, CrossingFlow] = key("Crossing flows")


class Crossings(CrossingTraffic):
    radius: kinds.Distance = key("Distance within which a crossing pair is proximate", "S_h", default="80 NM")
    track_sd: kinds.Distance = key("Standard deviation of track keeping at a crossing", r"\sigma", default="0.3 NM")
    proximity: kinds.Distance = key("Closest approach that counts as a proximity", "r_p", default="5 NM")


class Sample(Section):
    """The traffic of an airspace or of one control centre."""

    forms: ClassVar[tuple[str, ...]] = ("equivalent_frequency", "same opposite")

    flights: kinds.Positive = key("Flights in the sample", "N")
    flight_time: kinds.Time = key("Flight time in the sample", "T_s")
    same: Flow = key("Same-direction traffic")
    opposite: Flow = key("Opposite-direction traffic")
    equivalent_frequency: kinds.Frequency = key(
        "Equivalent opposite-direction passing frequency, with each passing counted once", "n_{eq}"
    )

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        flows = branch.at("crossing.flows")
        for total in ("equivalent_frequency", "clusters"):
            if flows and total in branch.entries:
                message = f'"{total}" already covers crossing traffic. Keep one, or write "flows: null".'
                yield Problem(message, flows.position, f"{at}.crossing.flows")


class Centre(Sample):
    crossing: CrossingTraffic = key("Crossing traffic")


class Cluster(Section):
    centres: kinds.Names = key("The adjacent control centres of the cluster")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        yield from required(branch, at, "centres")
        sampled = [sample.value("centre") or name for name, sample in whole.children("traffic.reports").items()]
        known, names = [*whole.children("vertical.centres"), *sampled], branch.value("centres")
        if names is not None and not 0 < len(names) == len(set(names)):
            yield Problem("must name each of its centres once. Correct the list.", branch.position, at)
        for name in names or ():
            if name not in known:
                hint = suggestion(name, known) or " Add it to vertical.centres, or give it a sample in traffic.reports."
                yield Problem(f'"{name}" is an unknown centre.{hint}', branch.position, at)


class Vertical(Sample):
    forms = ("equivalent_frequency", "same opposite", "centres clusters")

    body: Literal["box", "cylinder"] = key("The shape that stands for an aircraft", default="box")
    py_same: kinds.Probability = key("Probability of lateral overlap on the same track", "P_y(0)")
    track_keeping: LateralDistribution = key("Lateral deviation on the same track", "f_y")
    relative_speed: RelativeSpeed = key("Relative speeds of a pair that has lost its vertical separation")
    density: Annotated[float, kinds.Numeric("/NM", low=0)] = key("Other aircraft per NM on one path and level", r"\rho")
    speed_difference: kinds.Speed = key(
        "Mean difference in speed between flights on one path and direction", r"\Delta V_{all}"
    )
    crossing: Crossings = key("Crossing traffic")
    centres: dict[str, Centre] = key("Control centres, each with its own traffic")
    clusters: dict[str, Cluster] = key("Clusters of adjacent centres; the busiest stands for the airspace")
    technical_risk: kinds.Risk = key("Technical vertical risk", "N_{az}")
    total_risk: kinds.Risk = key("Total vertical risk", "N_{total}")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        yield from super().check(branch, at, whole)
        if "centres" in branch.entries:
            yield from required(branch, at, "clusters")
