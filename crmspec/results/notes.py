"""What a reader must know beside the figures: warnings, assumptions, defaults and unused inputs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Literal

from crmspec.assessments import ASSESSMENTS, SECTIONS
from crmspec.errors import Problem
from crmspec.formatting import listing
from crmspec.resolve.meanings import meaning
from crmspec.resolve.parameters import low_py_warnings
from crmspec.resolve.region import VERDICT
from crmspec.resolve.resolution import Resolution, ResolvedLocation
from crmspec.resolve.term import Absent, Term
from crmspec.results.contract import DefaultRecord, LocationRecord, UnusedRecord
from crmspec.results.terms import plain_value
from crmspec.scenario.location_paths import is_template
from crmspec.scenario.scenario import TERM_SECTIONS
from crmspec.scenario.tree import Given

_RISK_INPUTS = tuple(f"{section}." for section in ("airspace", "aircraft", "height_keeping", *SECTIONS))
# These steer how data is counted, which the graph does not follow in full.
_DATA_SETTINGS = ("operational.reports.", "airspace.routes.")


def _terms(found: Iterable[Term | Absent]) -> Iterator[Term]:
    return (term for term in found if isinstance(term, Term))


def _used(resolution: Resolution) -> Iterator[Term]:
    return _terms(term for resolved in resolution.everywhere() for term in resolved.used.values())


def messages(resolution: Resolution, kind: Literal["warnings", "assumptions"]) -> list[str]:
    """Each message once, with the locations where it holds unless that is everywhere."""
    where: dict[str, list[ResolvedLocation]] = defaultdict(list)
    for resolved in resolution.everywhere():
        holders = [*resolved.counted.values(), *_terms(resolved.used.values())]
        for message in dict.fromkeys(message for holder in holders for message in getattr(holder, kind)):
            where[message].append(resolved)
        if kind == "warnings":
            for message in low_py_warnings(resolved.used):
                where[message].append(resolved)
    return [message + _scope(locations, resolution) for message, locations in where.items()]


def _scope(locations: list[ResolvedLocation], resolution: Resolution) -> str:
    in_base = [resolved for resolved in locations if resolved.case is None]
    names = dict.fromkeys(resolved.location for resolved in in_base or locations)
    parts = [] if names.keys() >= resolution.base.keys() else [f"at {listing(names)}"]
    if not in_base:
        parts.append(f"in the case {listing(dict.fromkeys(str(resolved.case) for resolved in locations))}")
    return f" ({', '.join(parts)})" if parts else ""


def not_own(locations: Iterable[LocationRecord], most: int = 20) -> list[str]:
    """A sentence on the numbers from each preset, one on the other borrowed ones, and one on the invented ones."""
    names: dict[str, dict[str, None]] = defaultdict(dict)
    for name, term in (entry for location in locations for entry in location["terms"].items()):
        if "basis" in term and not name.endswith(".family"):
            origin = "Invented, and so no evidence" if term["basis"] == "invented" else "Taken from elsewhere"
            names[origin + (f" (the preset {term['preset']})" if "preset" in term else "")][name] = None
    return [f"{origin}: {listing(terms, most)}." for origin, terms in names.items()]


def defaults(resolution: Resolution) -> list[DefaultRecord]:
    used = {term.name: term for term in _used(resolution) if term.origin == "default"}
    return [
        {"term": name, "value": plain_value(term.value), "unit": meaning(name).unit}
        for name, term in sorted(used.items())
    ]


def unused(resolution: Resolution, also_used: Iterable[Term | Absent]) -> list[UnusedRecord]:
    """The given values that no location or case uses, those that every location overrides among them."""
    locations = resolution.everywhere()
    stated: dict[Given, str] = {
        entry: name
        for name, entry in resolution.scenario.merged.only(TERM_SECTIONS).walk()
        if isinstance(entry, Given) and not is_template(entry)
    }
    stated |= {t.given: t.name for resolved in locations for t in _terms(resolved.graph.leaves.values()) if t.given}
    used = {t.given for t in (*_terms(also_used), *_used(resolution))}
    for resolved in locations:
        used |= {t.given for t in _terms(resolved.graph.closure(resolved.weighing.read).values())}
    # What a section that cannot be assessed would have used is not known.
    used |= {
        t.given
        for resolved in resolution.base.values()
        if _incomplete(resolved)
        for t in _terms(resolved.graph.leaves.values())
    }
    return [
        {"term": name, "file": given.position.file, "line": given.position.line}
        for given, name in stated.items()
        if given not in used and not given.preset and not name.startswith(("accept.", "airspace.boundary"))
    ]


def _incomplete(resolved: ResolvedLocation) -> bool:
    # The vertical risks are judged by their halves, since a scenario often leaves out one half on purpose.
    names = ["vertical.exposure", "operational.risk"]
    names += [assessment.risk for assessment in ASSESSMENTS.values() if assessment.dimension != "vertical"]
    return any(
        isinstance(resolved.used.get(name), Absent) and resolved.graph.has(name.partition(".")[0]) for name in names
    )


def idle_changes(resolution: Resolution) -> Iterator[str]:
    """Values from a case or from --set that are used, though for no risk or target: a what-if that shows nothing."""
    in_base = {t.given for resolved in resolution.base.values() for t in _terms(resolved.graph.leaves.values())}
    changed: dict[Given, str] = {}
    telling: set[Given | None] = set()
    for resolved in resolution.everywhere():
        changed_here = {
            t.given: t.name
            for t in _terms(resolved.used.values())
            if t.given and not t.given.preset and (t.given not in in_base or t.given.position.file == "--set")
            if t.name.startswith(_RISK_INPUTS) and not t.name.startswith((*_DATA_SETTINGS, VERDICT))
        }
        if changed_here:
            changed |= changed_here
            ends = [assessment.risk for assessment in ASSESSMENTS.values() if assessment.risk in resolved.used]
            telling |= {t.given for t in _terms(resolved.graph.closure(ends).values())}
    for given, name in changed.items():
        if given not in telling:
            yield str(Problem("changes no risk. Look for a given term that takes its place.", given.position, name))
