"""Mean dimensions, from the scenario's fleet table or from the types counted in its traffic."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from crmspec.data.aircraft_types import DIMENSIONS, AircraftType, aircraft_types
from crmspec.data.fleet import Basis, Fleet, mean_dimensions, read_fleet, shares
from crmspec.formatting import listing, percent
from crmspec.resolve.caveat import Caveat, Worst
from crmspec.resolve.counting import Counted, Evidence, Run
from crmspec.resolve.graph import Terms
from crmspec.resolve.sources.table_settings import table_at

# Past this share of the traffic, a mean over the remaining types no longer describes the fleet.
_MOST_NOT_FOUND = 0.5
BASIS_WORDS = {"flights": "flights", "flight_time": "flight time"}


@dataclass(frozen=True)
class FleetDetails:
    basis: Basis
    shares: Mapping[str, float]
    types: Mapping[str, AircraftType]
    not_found: Mapping[str, float]


def known_types(t: Terms, run: Run) -> Mapping[str, AircraftType]:
    """The shipped types under the scenario's own."""
    table = table_at(t, "aircraft.types") if t.has("aircraft.types") else ((), None)
    return run.once(("aircraft types", table), lambda: aircraft_types(*table))


def stated_fleet(t: Terms, run: Run) -> Fleet:
    table = table_at(t, "aircraft.fleet")
    return run.once(("fleet", table), lambda: read_fleet(*table))


def counted_fleet(t: Terms, read: Callable[[str], Any]) -> Fleet:
    flown = t.names("traffic.types")
    flights, hours = ({kind.last: read(kind / basis) or 0.0 for kind in flown} for basis in BASIS_WORDS)
    return Fleet(flights, hours)


def share_list(by_name: Mapping[str, float]) -> str:
    return listing(f"{name} ({percent(share, 2)})" for name, share in by_name.items())


def count(t: Terms, run: Run) -> Counted:
    fleet = stated_fleet(t, run) if t.has("aircraft.fleet") else counted_fleet(t, t.get)
    wanted = [f"aircraft.{name}" for name in DIMENSIONS if not t.states(f"aircraft.{name}")]
    if not any(fleet.flights.values()) and not any(fleet.flight_time.values()):
        return Counted(unknown=wanted)
    preferred = t["aircraft.weighting"]
    basis, types = fleet.basis(preferred), fleet.types(known_types(t, run))
    if basis != preferred and t.states("aircraft.weighting"):
        raise t.error(
            "aircraft.weighting", f"the fleet has no {BASIS_WORDS[preferred]}. Add that column, or remove this."
        )
    flown, mean = shares(fleet.weights(basis)), mean_dimensions(fleet.weights(basis), types)
    not_found = mean.not_found if mean else flown
    lost, words = sum(not_found.values()), BASIS_WORDS[basis]
    counted = Counted(details=FleetDetails(basis, flown, types, not_found) if wanted else None)
    if mean and lost <= _MOST_NOT_FOUND:
        counted.terms = {f"aircraft.{name}": getattr(mean, name) for name in DIMENSIONS}
    else:
        counted.unknown = wanted
    if wanted:
        counted.assumptions.append(f"The mean dimensions are weighted by {words}.")
        counted.evidence.append(Evidence(f"Dimensions are known for {percent(max(1 - lost, 0))} of the {words}."))
    if wanted and not_found:
        outcome = "They are left out of the mean dimensions" if counted.terms else "That is too much to take a mean"
        message = f"Types with no known dimensions have {percent(lost, 2)} of the {words}: {share_list(not_found)}."
        counted.warnings.append(f"{message} {outcome}. Add them to aircraft.types.")
        if counted.terms:
            reason = f"Types with no known dimensions have {percent(lost, 2)} of the {words}, and may be large ones."
            worst = _with_the_largest(counted.terms, lost, types)
            counted.caveats.append(Caveat("unknown-dimensions", reason, "Add them to aircraft.types.", worst))
    return counted


def _with_the_largest(means: Mapping[str, float], share: float, types: Mapping[str, AircraftType]) -> tuple[Worst, ...]:
    """The mean dimensions if that share of the traffic were as large as the largest known types."""
    largest = map(max, zip(*(each.dimensions for each in types.values() if each.dimensions), strict=True))
    sizes = zip((f"aircraft.{name}" for name in DIMENSIONS), largest, strict=True)
    return tuple(Worst(name, times=1 + share * (size / means[name] - 1)) for name, size in sizes)
