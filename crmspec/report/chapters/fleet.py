"""The types flown, from which the mean dimensions come."""

from crmspec.formatting import listing, percent
from crmspec.report.theme import Theme
from crmspec.resolve.resolution import ResolvedLocation
from crmspec.results.results import Results

_MOST_TYPES, _MOST_NOT_FOUND = 15, 25
_DIMENSIONS = ("length", "wingspan", "height")


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    alike: dict[str, tuple[dict[str, object], list[str]]] = {}
    for location, resolved in results.resolution.base.items():
        if "fleet" in resolved.counted and resolved.counted["fleet"].details:
            fleet = _fleet(resolved)
            alike.setdefault(repr(fleet), (fleet, []))[1].append(location)
    if not alike:
        return None
    return {"fleets": [fleet | {"where": f" at {listing(at)}" * (len(alike) > 1)} for fleet, at in alike.values()]}


def _fleet(resolved: ResolvedLocation) -> dict[str, object]:
    counted = resolved.counted["fleet"]
    details = counted.details
    found = [(name, share) for name, share in details.shares.items() if name not in details.not_found]
    rows = [
        [name, ", ".join(details.types[name].groups), percent(share), *map(_feet, details.types[name].dimensions)]
        for name, share in found[:_MOST_TYPES]
    ]
    if rest := found[_MOST_TYPES:]:
        rows.append([f"{len(rest)} more", "", percent(sum(share for _, share in rest)), "", "", ""])
    if counted.terms:
        rows.append(["Mean", "", "", *(_feet(counted.terms[f"aircraft.{name}"]) for name in _DIMENSIONS)])
    return {
        "basis": details.basis.replace("_", " "),
        "rows": rows,
        "has_mean": bool(counted.terms),
        "lost": percent(sum(details.not_found.values()), 2),
        "not_found": listing((f"{name} ({percent(s, 2)})" for name, s in details.not_found.items()), _MOST_NOT_FOUND),
    }


def _feet(size: float) -> str:
    return f"{size:.1f}"
