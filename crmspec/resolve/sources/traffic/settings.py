"""From a scenario's terms to what reading and counting a traffic sample take."""

from collections.abc import Callable, Hashable
from typing import Any

from crmspec.data.airways import Airway, Stop, read_airways
from crmspec.data.names import identifier
from crmspec.data.tables import raise_problems
from crmspec.data.traffic.corrections import read_corrections
from crmspec.data.traffic.network import Network
from crmspec.data.traffic.routes import ListedRoute, build_network
from crmspec.data.traffic.settings import CleaningSettings, Corrections, CountingSettings, SampleSource, SpacingChange
from crmspec.data.waypoints import Waypoints, read_waypoints, written_position
from crmspec.errors import InputError, Problem, suggestion
from crmspec.model.counting import WINDOW_SPEED
from crmspec.resolve.counting import Run
from crmspec.resolve.graph import Terms
from crmspec.resolve.sources.table_settings import table_at
from crmspec.resolve.term import Missing, Name
from crmspec.scenario.sections.airspace import allocated_levels

_CLEANING = Name("traffic.cleaning")
_MOST_PROBLEMS = 20

Once = Callable[[Hashable, Callable[[], Any]], Any]


def _seconds(hours: float) -> int:
    """Whole seconds, rounded down but for the error of the conversion: a bound that is included stays included."""
    return int(hours * 3600 + 1e-6)


def sources(t: Terms, routes: Network) -> dict[Name, SampleSource]:
    found = {
        at: SampleSource(at.last, *table_at(t, at), t.get(at / "waypoints", ())) for at in t.names("traffic.reports")
    }
    for at, source in found.items():
        for name in source.waypoints:
            if not routes.numbers([name]):
                raise t.error(at / "waypoints", f'"{name}" is on no route.{suggestion(name, routes.names)} Correct it.')
    return found


def read_network(t: Terms, once: Once = lambda _, work: work()) -> Network:
    """The routes of `airspace.airways`, with those of `airspace.routes` added or put in their place."""
    points, airways = (
        table_at(t, name) if t.has(name) else None for name in ("airspace.waypoints", "airspace.airways")
    )
    stated = tuple(_route(t, at) for at in t.names("airspace.routes"))
    if not points and not airways and any(not written_position(s.name) for route in stated for s in route.stops):
        raise Missing("airspace.waypoints")

    def build() -> Network:
        waypoints = once(("waypoints", points), lambda: read_waypoints(*points)) if points else Waypoints()
        tabled = once(("airways", airways), lambda: read_airways(*airways)) if airways else {}
        return build_network(_merged(stated, dict(tabled)), waypoints)

    # The routes of two locations are the same, wherever they are written.
    routes = tuple(route._replace(stops=tuple(Stop(stop.name, None) for stop in route.stops)) for route in stated)
    network: Network = once(("network", points, airways, routes), build)
    return network


def _route(t: Terms, at: Name) -> ListedRoute:
    levels = t.all(at / "levels.forward", at / "levels.reverse") if t.has(at / "levels") else []
    term = at / "waypoints"
    return ListedRoute(
        at.last,
        tuple(Stop(identifier(name), t.graph.position(term)) for name in t.get(term, ())),
        term,
        *(None if allocation == "all" else allocated_levels(allocation) for allocation in levels),
    )


def _merged(stated: tuple[ListedRoute, ...], tabled: dict[str, Airway]) -> list[ListedRoute]:
    """A route that the scenario names without waypoints takes them from the table."""
    routes, problems = [], []
    for route in stated:
        airway = tabled.pop(identifier(route.name), None)
        if route.stops:
            routes.append(route)
        elif airway:
            routes.append(route._replace(stops=tuple(airway.stops), term=None))
            problems += airway.problems
    raise_problems(
        [*problems, *(problem for airway in tabled.values() for problem in airway.problems)][:_MOST_PROBLEMS]
    )
    return routes + [ListedRoute(airway.name, tuple(airway.stops)) for airway in tabled.values()]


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
    count = t.get("traffic.crossing_count", "pairs" if gate else "proximities")
    return CountingSettings(reach, window, radius, proximity, gate, crossings, count)


def _check_gate_and_crossings(
    t: Terms, routes: Network, gate: tuple[tuple[str, str], ...], crossings: tuple[str, ...]
) -> None:
    stops = {identifier(route.name): [routes.names[stop] for stop in route.stops] for route in routes.routes}
    shared = [name for name, at in routes.named.items() if any(len(routes.routes_at[stop]) > 1 for stop in at)]
    faults = []
    for route, name in gate:
        if identifier(route) not in stops:
            faults.append((f"traffic.gate.{route}", _unknown_route(route, routes)))
        elif routes.stop_on(route, name) is None:
            hint = suggestion(name, stops[identifier(route)])
            faults.append((f"traffic.gate.{route}", f'"{name}" is not on {route}.{hint} Name one of its waypoints.'))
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


def _unknown_route(name: str, routes: Network) -> str:
    hint = suggestion(name, routes.route_names[:-1])
    return f'"{name}" is an unknown route, or has no waypoints.{hint} List them in airspace.airways or airspace.routes.'


def entry_spacing(t: Terms, routes: Network) -> SpacingChange | None:
    at = Name("traffic.entry_spacing")
    if not t.has(at):
        return None
    chosen = t.get(at / "routes", ())
    if lacking := [name for name in chosen if identifier(name) not in routes.route_number]:
        if t.has("airspace.airways"):
            raise t.error(at / "routes", _unknown_route(lacking[0], routes))
        raise Missing(*(f"airspace.routes.{name}.waypoints" for name in lacking))
    return SpacingChange(chosen, *map(_seconds, t.all(at / "current", at / "proposed", at / "queue_gap")))
