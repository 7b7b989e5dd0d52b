"""Caveats on meetings between flights that are in the sample, and that the counting leaves out."""

from collections.abc import Iterator, Mapping

from crmspec.data.traffic import summary
from crmspec.data.traffic.uncounted import Uncounted, flights_past_the_gate
from crmspec.formatting import listing
from crmspec.resolve.caveat import Caveat, Worst, caveat_id
from crmspec.resolve.sources.traffic.counted_sample import CountedSample


def uncounted_flow(counted: CountedSample, found: Uncounted) -> tuple[dict[str, float], Caveat]:
    """A crossing flow with nothing counted in it, and the caveat that fills it."""
    flow = counted.at / "crossing.flows.uncounted"
    if counted.exposure.gate:
        reason = f"No traffic is counted at the crossing of {listing(found.where)}."
        remedy = "Give the routes a shared waypoint there and list it in traffic.crossings, or count without a gate."
    else:
        reason = (
            f"Crossing flights that are closest where one of them starts or ends are not counted. There are "
            f"{found.proximities:,} such pairs, most of them at {listing(found.where)}."
        )
        remedy = "Add the reports beyond those places. If the crossings lie in other airspace, accept this."
    worst = (Worst(flow / "proximities", at_least=found.proximities),)
    caveat = Caveat("sample-uncounted-crossings", reason, remedy, worst)
    speed = float(counted.sample.flights["speed"].mean())
    return {flow / "angle": 90.0, flow / "speed": speed, flow / "proximities": 0}, caveat


def gate_caveats(counted: CountedSample) -> Iterator[Caveat]:
    if not (gate := counted.exposure.gate):
        return
    flown = {route.name for route in summary.by_route(counted.sample, counted.exposure)}
    for route in gate.routes:
        if route not in flown:
            remedy = "Check that the sample covers that route. If it has no traffic, take it out of traffic.gate."
            yield Caveat(caveat_id("gate-no-flights", route), f"No flight through the gate is on {route}.", remedy)
    through = counted.exposure.among(counted.sample)
    if past := flights_past_the_gate(counted.sample, gate, through, counted.exposure.rules.proximity):
        reason = (
            f"{past:,} flights pass the gate along one of its routes, but not by its waypoint, and are not counted."
        )
        remedy = "Add the gate's waypoint to their routes or reports, or count without a gate."
        yield Caveat("gate-bypassed", reason, remedy, counted.times(1 + past / int(through.sum())))
    for pair in gate.meeting:
        reason = f"{listing(pair)} meet at the gate, so they have no spacing and no lateral pairs."
        yield Caveat(caveat_id("gate-routes-meet", *pair), reason, "Move the gate.", touches=("lateral.flights",))


def fallen_by_chance(counted: CountedSample, unmoved: Mapping[str, float]) -> Iterator[Caveat]:
    """Closer entries cannot truly lower a count. `unmoved` has the terms without that what-if."""
    worst = []
    for name in (each.term for each in counted.times(1)):
        # The flows by degree are too thin to compare one by one.
        total = counted.at / "crossing" / name.rpartition(".")[2] if counted.kind_of(name) == "crossing" else name
        if (now := counted.terms[total]) < (before := unmoved.get(total, 0)):
            worst.append(Worst(name, before / now) if now else Worst(name, at_least=before))
    if worst:
        reason = "Moving the flights closer together lowered some counts, which is only by chance."
        yield Caveat("what-if-lowers-counts", reason, "Use a larger sample.", tuple(worst))
