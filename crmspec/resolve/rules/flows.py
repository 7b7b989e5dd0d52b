"""Every form of same- and opposite-direction exposure, turned into a passing frequency."""

from crmspec.model import exposure, reich
from crmspec.model.counting import WINDOW_SPEED
from crmspec.model.number import Number
from crmspec.resolve.graph import Terms
from crmspec.resolve.meanings import describe
from crmspec.resolve.registry import rule
from crmspec.resolve.rules.references import AFI, EUR_SAM, unpublished
from crmspec.resolve.rules.steady_flow import has_steady_flow
from crmspec.resolve.term import Name

DIRECTIONS = ("same", "opposite")
SAMPLES = ("vertical", "vertical.centres.*")
_FLOWS = [f"{holder}.same|opposite" for holder in (*SAMPLES, "lateral.route_pairs.*")]


def each(holders: "list[str] | tuple[str, ...]", below: str) -> list[str]:
    return [f"{holder}.{below}" for holder in holders]


def section_of(name: Name) -> Name:
    return Name(name.partition(".")[0])


def sample_of(flow: Name) -> Name:
    """The section whose flights and flight time a flow was counted in."""
    return Name("lateral") if section_of(flow) == "lateral" else flow.parent


def closing_speed(flow: Name) -> Name:
    return section_of(flow) / flow.last / "closing_speed"


def clustered_centres(t: Terms) -> list[Name]:
    named = (name for cluster in t.names("vertical.clusters") for name in t[cluster / "centres"])
    return [Name("vertical.centres") / name for name in dict.fromkeys(named)]


def from_clusters(t: Terms, sample: Name) -> bool:
    return sample == "vertical" and t.has("vertical.clusters") and not t.has("vertical.equivalent_frequency")


def is_equivalent(t: Terms, holder: Name) -> bool:
    """Whether all the holder's traffic is stated as one equivalent frequency, which only vertical traffic can be."""
    return section_of(holder) == "vertical" and t.has(holder / "equivalent_frequency")


def has_flow(t: Terms, flow: Name) -> bool:
    """Whether there is any such traffic. `flow` ends in same, opposite or crossing."""
    holder = flow.parent
    if is_equivalent(t, holder):
        return flow.last == "opposite"
    if from_clusters(t, holder):
        return any(has_flow(t, centre / flow.last) for centre in clustered_centres(t))
    if flow.last == "crossing":
        return bool(t.names(flow / "flows")) or t.has(flow / "frequency")
    return t.has(flow) or has_steady_flow(t, flow)


describe("lateral|vertical.same|opposite.closing_speed", title="Closing speed", symbol="u", unit="kt")


@rule("lateral|vertical.same.closing_speed", equation=r"u = \Delta V", reference=f"{EUR_SAM}, equation 23")
def overtaking(t: Terms, at: Name) -> Number:
    return t[at.parent / "relative_speed.along"]


@rule("lateral|vertical.opposite.closing_speed", equation="u = 2 V", reference=f"{EUR_SAM}, equation 23")
def head_on(t: Terms, at: Name) -> Number:
    return exposure.opposite_closing_speed(t["aircraft.speed"])


def counted_at_gate(t: Terms, flow: Name) -> bool:
    return getattr(t.graph.leaves.get(flow / "pairs"), "counted_by", None) == "traffic"


@rule(
    *each(_FLOWS, "occupancy"),
    when=counted_at_gate,
    equation=r"E = \frac{2 N_{pairs}}{N} \frac{480 \text{ kt}}{V}",
    reference=unpublished("a gate's window is the time that Sx takes at 480 kt, so its pairs span V times that time"),
)
def occupancy_from_timed_pairs(t: Terms, at: Name) -> Number:
    pairs, flights, speed = t.all(at / "pairs", sample_of(at) / "flights", "aircraft.speed")
    return exposure.occupancy_from_timed_pairs(pairs, flights, WINDOW_SPEED, speed)


@rule(
    *each(_FLOWS, "occupancy"),
    when="pairs",
    equation=r"E = 2 N_{pairs} / N",
    reference=f"{EUR_SAM}, equations 21 and 49",
)
def occupancy_from_pairs(t: Terms, at: Name) -> Number:
    return exposure.occupancy_from_pairs(*t.all(at / "pairs", sample_of(at) / "flights"))


def _has_separate_traffic(t: Terms, at: Name) -> bool:
    """Whether the flow's traffic is stated for that flow, and not by an equivalent frequency or a cluster."""
    return not is_equivalent(t, at.parent) and not from_clusters(t, at.parent)


@rule(
    *each(_FLOWS, "frequency"),
    when=lambda t, at: _has_separate_traffic(t, at) and t.has(at / "passings"),
    equation=r"n = N_{pass} / T_s",
    reference=f"{AFI}, section 3.4.2.2",
)
def frequency_from_passings(t: Terms, at: Name) -> Number:
    return exposure.frequency_from_passings(*t.all(at / "passings", sample_of(at) / "flight_time"))


def _has_occupancy(t: Terms, at: Name) -> bool:
    stated = t.has(at / "occupancy") or t.has(at / "pairs")
    return _has_separate_traffic(t, at) and (stated or (not _has_count(t, at) and has_steady_flow(t, at)))


def _has_count(t: Terms, flow: Name) -> bool:
    return any(t.has(flow / form) for form in ("frequency", "occupancy", "pairs", "passings"))


@rule(
    *each(_FLOWS, "frequency"),
    when=_has_occupancy,
    equation=r"n = \frac{E u}{4 S_x}",
    reference=f"{EUR_SAM}, equation 23, as a frequency",
)
def frequency_from_occupancy(t: Terms, at: Name) -> Number:
    return exposure.frequency_from_occupancy(*t.all(at / "occupancy", closing_speed(at), "airspace.occupancy_window"))


@rule(
    *each(SAMPLES, "opposite.frequency"),
    when=lambda t, at: t.has(at.parent / "equivalent_frequency"),
    equation=r"n_{opp} = n_{eq} P_y(0) / P_{y,opp}(0)",
    reference=f"{AFI}, section 3.4.2.4, with a Py for each direction",
)
def frequency_from_equivalent(t: Terms, at: Name) -> Number:
    return reich.opposite_frequency(
        *t.all(at.parent / "equivalent_frequency", "vertical.py_same", "vertical.opposite.py")
    )
