"""Caveats on the difference in speed between flights that go the same way."""

from collections.abc import Iterator

from crmspec.formatting import number, percent
from crmspec.resolve.caveat import Caveat, Worst
from crmspec.resolve.graph import Terms
from crmspec.resolve.rules.traffic import SPEEDS_AGREE
from crmspec.resolve.sources.traffic.counted_sample import CountedSample
from crmspec.resolve.sources.traffic.terms import LEAST_RELATIVE_SPEED

USUAL_RELATIVE_SPEED = 20.0  # kt: that of the AFI assessment
_MANY_UNTIMED = 0.1
_ALONG = "vertical.relative_speed.along"


def speed_caveats(t: Terms, whole: CountedSample, centres: list[CountedSample], window: int) -> Iterator[Caveat]:
    """A stated ΔV, or else a usual one where the sample's own cannot be trusted, against the one in the counts."""
    untimed = float(whole.sample.flights["single"].mean())
    trusted = untimed <= _MANY_UNTIMED and whole.terms[_ALONG] > LEAST_RELATIVE_SPEED
    likely = 0.0 if trusted else max(USUAL_RELATIVE_SPEED, whole.terms.get("vertical.speed_difference", 0))
    stated = t.graph.value(_ALONG) if t.states(_ALONG) else None
    wanted = stated or max(likely, whole.terms[_ALONG])
    raised = [
        Worst(name, at_least=likely)
        for name in (_ALONG, "lateral.relative_speed.along", "vertical.speed_difference")
        if not t.states(name) and whole.terms.get(name, likely) * SPEEDS_AGREE < likely
    ]
    overtakings = [change for counted in (whole, *centres) for change in _overtakings(counted, wanted, window)]
    cause = f"In the traffic sample, {percent(untimed)} of the flights have one report, and fly at their type's speed."
    if stated and overtakings:
        reason = (
            f"{_ALONG} is given as {number(stated, 3)} kt, but overtakings were counted among flights whose speeds "
            "differ by less, so there are too few for that speed."
        )
        remedy = "Give each flight's times at two waypoints." if untimed else "Remove it, so that it is measured."
        yield Caveat("sample-stated-speed", f"{reason} {cause}" if untimed else reason, remedy, tuple(overtakings))
    if worst := (*raised, *(() if stated else overtakings)):
        reason = f"{cause if untimed else 'The speeds in the traffic sample, or in a part of it, differ little.'} "
        reason += f"Real speeds may differ by {number(likely or wanted, 3)} kt, which gives more overtakings."
        yield Caveat("sample-speeds-alike", reason, "Give each flight's own times at two waypoints.", worst)


def _overtakings(counted: CountedSample, wanted: float, window: int) -> Iterator[Worst]:
    """The passings if speeds differed by `wanted`.

    Two flights that enter a leg of s seconds within ±window of each other pass with the chance s ΔV / (2 V window).
    """
    exposure, name = counted.exposure, counted.at / "same.passings"
    if exposure.gate:
        return
    if (found := exposure.mean("vertical speeds")) is not None:
        more = exposure.total("following: seconds over speed") * (wanted - found) / (2 * max(window, 1))
        if wanted > max(found, LEAST_RELATIVE_SPEED) * SPEEDS_AGREE:
            yield Worst(name, at_least=counted.terms[name] + more)
    elif wanted > (found := counted.terms.get(_ALONG, wanted)) * SPEEDS_AGREE:
        yield Worst(name, times=wanted / found)
