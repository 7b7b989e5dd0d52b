"""What a reader must know beside the figures: warnings, assumptions, defaults and unused inputs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, Literal

from crmspec.formatting import listing
from crmspec.resolve.place import Place, Resolution
from crmspec.resolve.registry import meaning
from crmspec.resolve.term import Absent, Term
from crmspec.results.terms import plain_value
from crmspec.scenario.scenario import TERM_SECTIONS
from crmspec.scenario.tree import Given


def _terms(found: Iterable[Term | Absent]) -> Iterator[Term]:
    return (term for term in found if isinstance(term, Term))


def messages(resolution: Resolution, kind: Literal["warnings", "assumptions"]) -> list[str]:
    """Each message once, with the places where it holds unless that is everywhere."""
    where: dict[str, list[Place]] = defaultdict(list)
    for place in resolution.places():
        holders = [*place.counted.values(), *_terms(place.used.values())]
        for message in dict.fromkeys(message for holder in holders for message in getattr(holder, kind)):
            where[message].append(place)
    return [message + _scope(places, resolution) for message, places in where.items()]


def _scope(places: list[Place], resolution: Resolution) -> str:
    in_base = [place for place in places if place.case is None]
    locations = dict.fromkeys(place.location for place in in_base or places)
    parts = [] if locations.keys() >= resolution.base.keys() else [f"at {listing(locations)}"]
    if not in_base:
        parts.append(f"in the case {listing(dict.fromkeys(str(place.case) for place in places))}")
    return f" ({', '.join(parts)})" if parts else ""


def defaults(resolution: Resolution) -> list[dict[str, Any]]:
    used = {t.name: t for place in resolution.places() for t in _terms(place.used.values()) if t.origin == "default"}
    return [
        {"term": name, "value": plain_value(term.value), "unit": meaning(name).unit}
        for name, term in sorted(used.items())
    ]


def unused(resolution: Resolution, also_used: Iterable[Term | Absent]) -> list[dict[str, Any]]:
    """The given values that no location or case uses, those that every location overrides among them."""
    places = resolution.places()
    stated: dict[Given, str] = {
        entry: name for name, entry in resolution.scenario.merged.only(TERM_SECTIONS).walk() if isinstance(entry, Given)
    }
    stated |= {t.given: t.name for place in places for t in _terms(place.graph.leaves.values()) if t.given}
    used = {t.given for t in _terms([*also_used, *(term for place in places for term in place.used.values())])}
    return [
        {"term": name, "file": given.position.file, "line": given.position.line}
        for given, name in stated.items()
        if given not in used
    ]
