"""What a reader must know beside the figures: warnings, assumptions, defaults and unused inputs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, Literal

from crmspec.errors import Problem
from crmspec.formatting import listing
from crmspec.resolve.place import Place, Resolution
from crmspec.resolve.registry import meaning
from crmspec.resolve.term import Absent, Term
from crmspec.resolve.verdicts import ASSESSMENTS
from crmspec.results.terms import plain_value
from crmspec.scenario.scenario import TERM_SECTIONS
from crmspec.scenario.tree import Given

_RISK_INPUTS = ("airspace.", "aircraft.", "height_keeping.", "lateral.", "vertical.", "operational.")
# These steer how data is counted, which the graph does not follow in full.
_DATA_SETTINGS = ("operational.reports.", "airspace.routes.")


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
    # What a section that cannot be assessed would have used is not known.
    used |= {
        t.given for place in resolution.base.values() if _incomplete(place) for t in _terms(place.graph.leaves.values())
    }
    return [
        {"term": name, "file": given.position.file, "line": given.position.line}
        for given, name in stated.items()
        if given not in used
    ]


def _incomplete(place: Place) -> bool:
    names = ("lateral.risk", "vertical.exposure", "operational.risk")
    return any(isinstance(place.used.get(name), Absent) and place.graph.has(name.partition(".")[0]) for name in names)


def idle_changes(resolution: Resolution) -> Iterator[str]:
    """Values from a case or from --set that are used, though for no risk or target: a what-if that shows nothing."""
    in_base = {t.given for place in resolution.base.values() for t in _terms(place.graph.leaves.values())}
    changed: dict[Given, str] = {}
    telling: set[Given | None] = set()
    for place in resolution.places():
        own = {
            t.given: t.name
            for t in _terms(place.used.values())
            if t.given and (t.given not in in_base or t.given.position.file == "--set")
            if t.name.startswith(_RISK_INPUTS) and not t.name.startswith(_DATA_SETTINGS)
        }
        if own:
            changed |= own
            ends = [assessment.risk for assessment in ASSESSMENTS.values() if assessment.risk in place.used]
            telling |= {t.given for t in _terms(place.graph.closure(ends).values())}
    for given, name in changed.items():
        if given not in telling:
            yield str(Problem("changes no risk. Look for a given term that takes its place.", given.position, name))
