"""From the counts of a sample to the terms of the models."""

import numpy as np

from crmspec.data.traffic import summary
from crmspec.data.traffic.exposure import Exposure
from crmspec.data.traffic.gate import Gate
from crmspec.data.traffic.sample import TrafficSample
from crmspec.model.pairing import Ints
from crmspec.resolve.graph import Terms
from crmspec.resolve.sources.crossing_places import MOST_PLACES, place_terms
from crmspec.resolve.term import Name
from crmspec.scenario.sections.lateral import split_pair

DIRECTIONS = ("same", "opposite")
# Flights timed from their types' speeds can all be equally fast, and the kinematic factor divides by this.
LEAST_RELATIVE_SPEED = 1.0
MOST_ROUTES = 50
_OTHER_ROUTES = "other-routes"
_LEAST_PAIRS = 10  # to hold against a stated speed


def form(exposure: Exposure) -> str:
    return "pairs" if exposure.gate else "passings"


def vertical_terms(at: Name, exposure: Exposure, *, flows: bool) -> dict[str, float]:
    flights = sum(map(len, exposure.counted))
    terms: dict[str, float] = {
        at / "flights": flights,
        at / "flight_time": exposure.total("seconds by link") / 3600,
        at / "crossing.flights": exposure.total("crossing flights") or flights,
        **{at / f"{way}.{form(exposure)}": exposure.total(f"{way} by link") for way in DIRECTIONS},
        **{at / f"crossing.{what}": exposure.total(f"{what} by degree") for what in ("pairs", "proximities")},
    }
    if flows:
        what = exposure.rules.crossing_count
        for degree, count in sorted(exposure[f"{what} by degree"].items()):
            flow = at / f"crossing.flows.{degree}deg"
            angle, speed = (exposure[f"{what}: {sums}"][degree] / count for sums in ("angles", "speeds"))
            terms |= {flow / "angle": angle, flow / "speed": speed, flow / what: count}
    return terms


def density_terms(sample: TrafficSample, exposure: Exposure) -> dict[str, float]:
    if not (density := exposure.density):
        return {}
    terms = {"vertical.density": density.per_mile}
    # The few flights with a speed of their own do not stand for a sample of single reports.
    if density.speed_difference is not None and sample.flights["single"].mean() <= 0.5:
        terms["vertical.speed_difference"] = max(float(density.speed_difference), LEAST_RELATIVE_SPEED)
    return terms


def breakdown_terms(t: Terms, sample: TrafficSample, exposure: Exposure) -> dict[str, float]:
    """The counts of each route, month and place. They add up to the totals, which alone enter the risk.

    A large network has terms only for its busiest routes and places, and for the routes that the scenario names.
    """
    terms: dict[str, float] = {}
    places = summary.crossings_table(sample, exposure, MOST_PLACES, by_routes=False)
    for counted, column in (("pairs", "crossing pairs"), ("proximities", "proximities")):
        terms |= place_terms(counted, places.select("place", "angle (deg)", column).rows())
    routes = sorted(summary.by_route(sample, exposure), key=lambda route: -route.hours)
    named = {at.last for at in t.names("airspace.routes")} | {route.name for route in routes[:MOST_ROUTES]}
    rest, routes = [route for route in routes if route.name not in named], [r for r in routes if r.name in named]
    route_miles = summary.miles_by_route(sample, exposure)
    if rest:
        routes.append(summary.Counts(_OTHER_ROUTES, *map(sum, list(zip(*rest, strict=True))[1:])))
        route_miles[_OTHER_ROUTES] = sum(route_miles[route.name] for route in rest)
    for by, rows, miles in (
        ("routes", routes, route_miles),
        ("months", summary.by_month(exposure), summary.miles_by_month(exposure)),
    ):
        for counts in rows:
            at = Name("traffic") / by / counts.name
            terms |= {at / "flights": counts.flights, at / "flight_time": counts.hours}
            terms |= {at / f"{way}.{form(exposure)}": getattr(counts, way) for way in DIRECTIONS}
            terms |= {at / "crossing.pairs": counts.crossing_pairs, at / "crossing.proximities": counts.proximities}
            if counts.hours:
                terms[at / "speed"] = miles[counts.name] / counts.hours
    return terms


def lateral_terms(t: Terms, gate: Gate, exposure: Exposure) -> dict[str, float]:
    terms: dict[str, float] = {"lateral.flights": sum(map(len, exposure.counted))}
    spelled = {frozenset(split_pair(at.last, gate.routes)): at for at in t.names("lateral.route_pairs")}
    for (a, b), spacing in gate.spacing.items():
        routes = gate.routes[a], gate.routes[b]
        at = spelled.get(frozenset(routes)) or Name("lateral.route_pairs") / "/".join(routes)
        if not all(t.has(f"airspace.routes.{route}.offset") for route in routes):
            terms[at / "spacing"] = spacing
        terms |= {at / f"{way}.pairs": exposure[f"lateral {way}"][a * len(gate.routes) + b] for way in DIRECTIONS}
    return terms


def relative_speed(
    t: Terms, section: str, sample: TrafficSample, exposure: Exposure, flights: Ints
) -> dict[str, float]:
    """The mean difference in speed within same-direction pairs, or between any two flights where there is no pair."""
    name = f"{section}.relative_speed.along"
    in_use = t.states(section) and not t.states(name)
    speed = exposure.mean(f"{section} speeds")
    if speed is None:
        speeds, size = np.sort(sample.flights["speed"][flights]), len(flights)
        speed = float(speeds @ (2 * np.arange(size) - size + 1)) * 2 / max(size * (size - 1), 1)
        if in_use:
            t.assume(
                f"The sample has no same-direction pair, so {name} is the mean difference between any two flights."
            )
    if speed < LEAST_RELATIVE_SPEED and in_use:
        t.warn(f"The flights' speeds barely differ, so {name} is taken as 1 kt. Give it, from another source.")
    terms = {name: max(speed, LEAST_RELATIVE_SPEED)}
    if exposure.gate and exposure[f"{section} speeds"][0] >= _LEAST_PAIRS:
        terms[f"traffic.relative_speed.{section}"] = speed
    return terms
