"""The terms that traffic samples give about themselves."""

from collections.abc import Iterator

from crmspec.formatting import number
from crmspec.resolve.caveat import Caveat, Worst, caveat_id
from crmspec.resolve.graph import Terms
from crmspec.resolve.meanings import describe
from crmspec.resolve.registry import caveats

# Two values of ΔV within this ratio are the same, but for sampling error.
SPEEDS_AGREE = 1.2

describe("traffic.rejected_share", title="Share of flights rejected, wholly or in part")
describe("traffic.approved_share", title="Share of flights by aircraft approved for RVSM")
describe("traffic.rows.used", title="Rows used as given")
describe("traffic.rows.corrected", title="Rows used after a correction")
describe("traffic.rows.rejected", title="Rows rejected")
describe("traffic.reports.*.flight_time", title="Flight time in the sample by itself", symbol="T_s", unit="h")
describe(
    "traffic.relative_speed.vertical|lateral",
    title="Mean difference in speed within the same-direction pairs at the gate",
    symbol=r"\Delta V",
    unit="kt",
)

_EACH = "traffic.routes|months.*"
describe(f"{_EACH}.flights", title="Flights", symbol="N")
describe(f"{_EACH}.flight_time", title="Flight time", symbol="T", unit="h")
describe(f"{_EACH}.speed", title="Mean ground speed, weighted by flight time", symbol="V", unit="kt")
describe(f"{_EACH}.same|opposite.passings", title="Passings", symbol="N_{pass}")
describe(f"{_EACH}.same|opposite.pairs", title="Proximate pairs", symbol="N_{pairs}")
describe(f"{_EACH}.crossing.pairs", title="Crossing pairs", symbol="N_{pairs}")
describe(f"{_EACH}.crossing.proximities", title="Crossing proximities", symbol="N_{prox}")
describe("traffic.places.*.*.pairs", title="Crossing pairs at one place and angle", symbol="N_{pairs}")
describe("traffic.places.*.*.proximities", title="Crossing proximities at one place and angle", symbol="N_{prox}")


@caveats
def stated_speed_below_the_measured(t: Terms) -> Iterator[Caveat]:
    """Pairs at a gate become overtakings in proportion to ΔV, so a low one lowers the risk."""
    for measured in t.names("traffic.relative_speed"):
        name = f"{measured.last}.relative_speed.along"
        if t.states(name) and t[name] * SPEEDS_AGREE < t[measured]:
            reason = (
                f"{name} is given as {number(t[name], 3)} kt, but the speeds within the pairs at the gate differ by "
                f"{number(t[measured], 3)} kt."
            )
            worst = (Worst(name, at_least=t[measured]),)
            yield Caveat(
                caveat_id("gate-stated-speed", measured.last), reason, "Remove it, so that it is measured.", worst
            )
