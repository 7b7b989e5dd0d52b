"""From a scenario's terms to what reading and counting a traffic sample take."""

from typing import Any

from crmspec.data.names import identifier
from crmspec.data.traffic.corrections import read_corrections
from crmspec.data.traffic.network import Network, NetworkRoute
from crmspec.data.traffic.settings import CleaningSettings, Corrections, CountingSettings, SampleSource, SpacingChange
from crmspec.data.waypoints import read_waypoints
from crmspec.errors import InputError, Problem, suggestion
from crmspec.model.counting import WINDOW_SPEED
from crmspec.resolve.counting import Run
from crmspec.resolve.graph import Terms
from crmspec.resolve.sources.table_settings import table_at
from crmspec.resolve.term import Missing, Name
from crmspec.scenario.sections.airspace import allocated_levels

_CLEANING = Name("traffic.cleaning")


def _seconds(hours: float) -> int:
    """Whole seconds, rounded down but for the error of the conversion: a bound that is included stays included."""
    return int(hours * 3600 + 1e-6)


def sources(t: Terms, routes: Network) -> dict[Name, SampleSource]:
    found = {
        at: SampleSource(at.last, *table_at(t, at), t.get(at / "waypoints", ())) for at in t.names("traffic.reports")
    }
    for at, source in found.items():
        for name in source.waypoints:
            if identifier(name) not in routes.number:
                raise t.error(at / "waypoints", f'"{name}" is on no route.{suggestion(name, routes.names)} Correct it.')
    return found


def network(t: Terms, run: Run) -> Network:
    if not t.has("airspace.waypoints"):
        raise Missing("airspace.waypoints")
    table = table_at(t, "airspace.waypoints")
    routes = tuple(_route(t, at) for at in t.names("airspace.routes") if t.has(at / "waypoints"))

    def build() -> Network:
        coordinates = {name: (point.latitude, point.longitude) for name, point in read_waypoints(*table).items()}
        try:
            return Network(routes, coordinates)
        except InputError as error:
            placed = (
                Problem(problem.message, t.graph.position(problem.term or ""), problem.term)
                for problem in error.problems
            )
            raise InputError(*placed) from None

    return run.once(("network", table, routes), build)


def _route(t: Terms, at: Name) -> NetworkRoute:
    levels = t.all(at / "levels.forward", at / "levels.reverse") if t.has(at / "levels") else []
    return NetworkRoute(
        at.last,
        t[at / "waypoints"],
        *(None if allocation == "all" else allocated_levels(allocation) for allocation in levels),
    )


def _level_step(t: Terms) -> int:
    return 5 if t["airspace.vertical_separation"] < 750 else 10


def cleaning(t: Terms, run: Run) -> CleaningSettings:
    def corrections(name: str) -> Corrections:
        if not t.has(_CLEANING / name):
            return ()
        table = table_at(t, _CLEANING / name)
        return run.once(("corrections", table), lambda: read_corrections(*table))

    plainly = "min_speed max_speed speed_cap default_speed impossible_speed unknown_fix against_allocation"
    stated: dict[str, Any] = {name: t[_CLEANING / name] for name in plainly.split()}
    stated |= {name: _seconds(t[_CLEANING / name]) for name in ("duplicates_within", "new_flight_after")}
    stated |= {name: corrections(name) for name in ("type_corrections", "fix_corrections")}
    stated |= {name: round(t[f"airspace.band.{name}"] / 100) for name in ("lowest", "highest")}
    if stated["min_speed"] >= stated["max_speed"]:
        raise t.error(_CLEANING / "min_speed", "is not below max_speed. Correct one.")
    return CleaningSettings(level_step=_level_step(t), **stated)


def counting(t: Terms, routes: Network) -> CountingSettings:
    gate = tuple((at.last, t[at]) for at in t.names("traffic.gate"))
    crossings = t.get("traffic.crossings", ()) if gate else ()
    _check_gate_and_crossings(t, routes, gate, crossings)
    reach = max(round(t["airspace.vertical_separation"] / 100 / _level_step(t)), 1)
    window = _seconds(t["airspace.occupancy_window"] / WINDOW_SPEED)
    radius, proximity = t.all("vertical.crossing.radius", "vertical.crossing.proximity")
    return CountingSettings(reach, window, radius, proximity, gate, crossings)


def _check_gate_and_crossings(
    t: Terms, routes: Network, gate: tuple[tuple[str, str], ...], crossings: tuple[str, ...]
) -> None:
    stops = {route.name: [identifier(name) for name in route.waypoints] for route in routes.routes}
    shared = [name for name, through in zip(routes.names, routes.routes_at, strict=True) if len(through) > 1]
    faults = [
        (
            f"traffic.gate.{route}",
            f'"{name}" is not on {route}.{suggestion(name, stops.get(route, ()))} Name one of its waypoints.',
        )
        for route, name in gate
        if identifier(name) not in stops.get(route, ())
    ]
    faults += [
        (
            "traffic.crossings",
            f'"{name}" is not on two routes.{suggestion(name, shared)} Name a waypoint that routes share.',
        )
        for name in crossings
        if identifier(name) not in shared
    ]
    if faults:
        raise InputError(*(Problem(message, t.graph.position(term), term) for term, message in faults))


def entry_spacing(t: Terms, routes: Network) -> SpacingChange | None:
    at = Name("traffic.entry_spacing")
    if not t.has(at):
        return None
    known = tuple(route.name for route in routes.routes)
    chosen = t.get(at / "routes", known)
    if lacking := [name for name in chosen if name not in known]:
        raise Missing(*(f"airspace.routes.{name}.waypoints" for name in lacking))
    return SpacingChange(chosen, *map(_seconds, t.all(at / "current", at / "proposed", at / "queue_gap")))
