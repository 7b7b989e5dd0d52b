"""The tables of traffic, passing frequency and occupancy, from terms alone."""

from collections.abc import Iterator, Mapping
from typing import Literal

from crmspec.assessments import ASSESSMENTS
from crmspec.model import exposure
from crmspec.resolve.graph import Graph, Terms
from crmspec.resolve.projection import projected
from crmspec.resolve.resolution import ResolvedLocation
from crmspec.resolve.rules.flows import closing_speed, clustered_centres
from crmspec.resolve.term import Name
from crmspec.results.contract import CaseRecord
from crmspec.results.regional_rows import FrequencyRow, TrafficRow, YearRow
from crmspec.results.verdicts import recorded_risks

_VERTICAL = Name("vertical")


def _number(resolved: ResolvedLocation, name: str) -> float | None:
    """Only what the run itself has resolved, so that a table can never stop it."""
    term = resolved.used.get(name) or resolved.graph.leaves.get(name)
    value = getattr(term, "value", None)
    return float(value) if isinstance(value, int | float) else None


def frequency_rows(resolved: ResolvedLocation) -> Iterator[FrequencyRow]:
    graph = resolved.graph
    if _number(resolved, "vertical.equivalent_frequency") is not None:
        yield _whole_sample(resolved, "location", _VERTICAL)
    if graph.has("vertical.clusters"):
        yield from (_whole_sample(resolved, "centre", centre) for centre in clustered_centres(Terms(graph)))
        for cluster in graph.names("vertical.clusters"):
            hours = [
                _number(resolved, f"vertical.centres.{name}.flight_time") for name in graph.value(cluster / "centres")
            ]
            row = _whole_sample(resolved, "cluster", cluster)
            row["flight_time"] = None if None in hours else sum(filter(None, hours))
            yield row
    for month in sorted(graph.names("traffic.months")):
        row = _whole_sample(resolved, "location", month)
        row["month"] = month.last
        row["same_frequency"], row["opposite_frequency"] = (
            _monthly_frequency(resolved, month, direction) for direction in ("same", "opposite")
        )
        yield row


def _whole_sample(resolved: ResolvedLocation, kind: Literal["location", "centre", "cluster"], at: Name) -> FrequencyRow:
    return {
        "location": resolved.location,
        "kind": kind,
        "name": None if kind == "location" else at.last,
        "month": None,
        "flights": _number(resolved, at / "flights"),
        "flight_time": _number(resolved, at / "flight_time"),
        "same_frequency": _number(resolved, at / "same.frequency"),
        "opposite_frequency": _number(resolved, at / "opposite.frequency"),
        "crossing_frequency": _number(resolved, at / "crossing.frequency"),
        "proximity_frequency": _per(resolved, at / "crossing.proximities", at / "flight_time"),
        "equivalent_frequency": _number(resolved, at / "equivalent_frequency"),
    }


def _per(resolved: ResolvedLocation, count: str, base: str) -> float | None:
    counted, per = _number(resolved, count), _number(resolved, base)
    return counted / per if counted is not None and per else None


def _monthly_frequency(resolved: ResolvedLocation, month: Name, direction: str) -> float | None:
    """At a gate, a month's frequency is to the sample's as its pairs per flight are to the sample's."""
    pairs = _per(resolved, month / f"{direction}.pairs", month / "flights")
    if not pairs:
        return _per(resolved, month / f"{direction}.passings", month / "flight_time") if pairs is None else 0.0
    whole = _per(resolved, f"vertical.{direction}.pairs", "vertical.flights")
    frequency = _number(resolved, f"vertical.{direction}.frequency")
    return frequency * pairs / whole if frequency is not None and whole else None


def year_rows(locations: Mapping[str, ResolvedLocation], case: CaseRecord) -> Iterator[YearRow]:
    """Occupancy grows with the traffic, as the risk does."""
    for name, verdict in case["assessments"].items():
        for local in recorded_risks(verdict):
            resolved, by_year = locations[local.location], verdict["by_location"][local.location]["by_year"]
            same, opposite = (_occupancy(resolved, ASSESSMENTS[name].dimension, way) for way in ("same", "opposite"))
            for year in list[int | None](map(int, by_year)) or [None]:
                yield {
                    "assessment": name,
                    "location": local.location,
                    "year": year,
                    "same_occupancy": projected(resolved.graph, same, year),
                    "opposite_occupancy": projected(resolved.graph, opposite, year),
                    "risk": by_year.get(str(year), local.risk),
                    "tls": local.tls,
                }


def _flows(graph: Graph, dimension: str) -> list[Name]:
    return {"vertical": [_VERTICAL], "lateral": graph.names("lateral.route_pairs")}.get(dimension, [])


def _occupancy(resolved: ResolvedLocation, dimension: str, direction: str) -> float | None:
    """Where the traffic is given as a frequency, it is the occupancy that would give that frequency."""
    found = []
    for flow in (at / direction for at in _flows(resolved.graph, dimension)):
        frequency, speed = _number(resolved, flow / "frequency"), _number(resolved, closing_speed(flow))
        if (occupancy := _number(resolved, flow / "occupancy")) is not None:
            found.append(occupancy)
        elif frequency is not None and speed:
            window = resolved.graph.value("airspace.occupancy_window")
            found.append(frequency / float(exposure.frequency_from_occupancy(1.0, speed, window)))
    return sum(found) if found else None


def traffic_rows(resolved: ResolvedLocation) -> Iterator[TrafficRow]:
    for kind in ("routes", "levels", "directions", "weekdays"):
        for at in sorted(resolved.graph.names(f"traffic.{kind}")):
            yield {
                "location": resolved.location,
                "kind": kind,
                "name": at.last,
                "flights": _number(resolved, at / "flights") or 0.0,
                "flight_time": _number(resolved, at / "flight_time") or 0.0,
                "days": _number(resolved, at / "days"),
                "speed": _number(resolved, at / "speed"),
                "speed_sd": _number(resolved, at / "speed_sd"),
            }
