"""Clusters of control centres: the busiest stands for the airspace."""

from crmspec.model import crossing, exposure
from crmspec.model.number import Number
from crmspec.resolve.graph import Terms
from crmspec.resolve.meanings import describe
from crmspec.resolve.registry import rule
from crmspec.resolve.rules.flows import clustered_centres, from_clusters, has_flow
from crmspec.resolve.rules.references import AFI, unpublished
from crmspec.resolve.term import Name

describe(
    "vertical.clusters.*.equivalent_frequency",
    title="Equivalent frequency of a cluster, with each passing counted once",
    symbol="n_{eq,C}",
    unit="/h",
)
describe("vertical.centres.*.weight", title="Share of the busiest cluster's flight time", symbol="w")


def _members(t: Terms, cluster: Name) -> list[Name]:
    return [Name("vertical.centres") / name for name in t[cluster / "centres"]]


@rule(
    "vertical.clusters.*.equivalent_frequency",
    equation=r"n_{eq,C} = \frac{\sum T_s n_{eq}}{\sum T_s}",
    reference=f"{AFI}, section 3.4.2.4, equation 3.30",
)
def cluster_frequency(t: Terms, at: Name) -> Number:
    values = t.all(*(centre / key for centre in _members(t, at) for key in ("equivalent_frequency", "flight_time")))
    return exposure.weighted_mean(values[::2], values[1::2])


@rule(
    "vertical.centres.*.weight",
    equation=r"w = T_s / \sum T_s \text{ in the busiest cluster, else } 0",
    reference=f"{AFI}, section 3.4.2.4, equation 3.30",
)
def weight_in_the_busiest(t: Terms, at: Name) -> Number:
    clusters = t.names("vertical.clusters")
    frequencies = t.all(*(cluster / "equivalent_frequency" for cluster in clusters))
    memberships = {index: members for index, cluster in enumerate(clusters) if at in (members := _members(t, cluster))}
    flight_time = t[at / "flight_time"] if memberships else 0.0
    cluster_times = {
        index: t.sum(member / "flight_time" for member in members) for index, members in memberships.items()
    }
    return exposure.weight_in_busiest_cluster(frequencies, flight_time, cluster_times)


def _weighted_frequencies(t: Terms, flow: str) -> dict[Name, Number]:
    centres = [centre for centre in clustered_centres(t) if has_flow(t, centre / flow)]
    values = t.all(*(centre / key for centre in centres for key in ("weight", f"{flow}.frequency")))
    return {
        centre: exposure.weighted_frequency(weight, n)
        for centre, weight, n in zip(centres, values[::2], values[1::2], strict=True)
    }


def _clustered(t: Terms, at: Name) -> bool:
    return from_clusters(t, at.parent) and has_flow(t, at)


@rule(
    "vertical.same|opposite|crossing.frequency",
    when=_clustered,
    equation=r"n = \sum w n_{centre}",
    reference=f"{AFI}, section 3.4.2.4, equation 3.30",
)
def frequency_of_the_busiest(t: Terms, at: Name) -> Number:
    return sum(_weighted_frequencies(t, at.last).values(), 0.0)


@rule(
    "vertical.crossing.relative_speed",
    when=_clustered,
    equation=r"V_c = n_c / \sum \frac{w n_{centre}}{V_{centre}}",
    reference=unpublished("the mean that keeps the sum of the centres' risks"),
)
def relative_speed_of_the_busiest(t: Terms, at: Name) -> Number:
    frequencies = _weighted_frequencies(t, "crossing")
    return crossing.mean_relative_speed(
        list(frequencies.values()), t.all(*(c / "crossing.relative_speed" for c in frequencies))
    )
