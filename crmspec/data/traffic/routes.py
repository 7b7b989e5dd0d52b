"""From the routes that a scenario and its table of airways name, to a network with every waypoint in its place."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from crmspec.data.airways import Stop
from crmspec.data.names import identifier
from crmspec.data.traffic.network import Network, NetworkRoute
from crmspec.data.waypoints import Coordinates, Waypoints, distance_between, same_position, shortest_choice
from crmspec.errors import InputError, Problem

MOST_ROUTES = 20_000
_MOST_PROBLEMS = 20
_LONGEST_SEGMENT = 179  # deg


class ListedRoute(NamedTuple):
    """`term` is the key that lists its waypoints, unless a table does. The levels are as in `NetworkRoute`."""

    name: str
    stops: tuple[Stop, ...]
    term: str | None = None
    forward: frozenset[int] | None = None
    reverse: frozenset[int] | None = None


def build_network(listed: Sequence[ListedRoute], waypoints: Waypoints) -> Network:
    """A name with several positions is, on each route, the one that makes the route shortest."""
    if len(listed) > MOST_ROUTES:
        message = f"has {len(listed):,} routes, and the limit is {MOST_ROUTES:,}. Keep those of your region."
        raise InputError(Problem(message, listed[MOST_ROUTES].stops[0].written_at, "airspace.airways"))
    stops = [stop for route in listed for stop in route.stops]
    known: dict[str, list[Coordinates]] = defaultdict(list, waypoints.find(s.name for s in stops if not s.point))

    def choices(stop: Stop) -> list[Coordinates]:
        if stop.point and not any(same_position(stop.point, point) for point in known[stop.name]):
            known[stop.name].append(stop.point)
        return [point for point in known[stop.name] if not stop.point or same_position(stop.point, point)]

    for stop in stops:
        choices(stop)
    numbers: dict[tuple[str, Coordinates], int] = {}
    routes, problems, seen = [], [], dict[str, str]()
    for route in listed:
        faults = [(stop, waypoints.unknown(stop.name)) for stop in [s for s in route.stops if not known[s.name]][:5]]
        if (twin := seen.setdefault(identifier(route.name), route.name)) != route.name:
            faults.append((route.stops[0], f'a sample cannot tell this route from "{twin}". Rename one of them.'))
        if not faults:
            points = shortest_choice([choices(stop) for stop in route.stops])
            faults += _faults(route.stops, points)
            on_route = (numbers.setdefault((s.name, p), len(numbers)) for s, p in zip(route.stops, points, strict=True))
            routes.append(NetworkRoute(route.name, tuple(on_route), route.forward, route.reverse))
        prefix = "" if route.term else f"{route.name}: "
        problems += [Problem(prefix + message, stop.written_at, route.term) for stop, message in faults]
        if len(problems) >= _MOST_PROBLEMS:
            break
    if problems:
        raise InputError(*problems)
    return Network(routes, list(numbers), waypoints)


def _faults(stops: Sequence[Stop], points: list[Coordinates]) -> Iterator[tuple[Stop, str]]:
    placed = list(zip(stops, points, strict=True))
    first = {(stop.name, point): number for number, (stop, point) in reversed(list(enumerate(placed)))}
    again = [stop for number, (stop, point) in enumerate(placed) if first[stop.name, point] != number]
    if again or len(stops) < 2:
        has = f" It has {again[0].name} twice." if again else ""
        yield (again or stops)[0], f"must have at least two waypoints, each of them once.{has} Correct the list."
        return
    for (one, start), (other, end) in pairwise(placed):
        if (degrees := distance_between(start, end)) < 0.01 / 60:
            yield other, f"{one.name} and {other.name} are at the same place. Correct their coordinates, or remove one."
        elif degrees > _LONGEST_SEGMENT:
            yield other, f"{one.name} and {other.name} are on opposite sides of the Earth. Correct their coordinates."
