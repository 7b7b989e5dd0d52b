"""The types flown, from which the mean dimensions come."""

from crmspec.formatting import percent
from crmspec.report.location_order import MOST_ROWS, in_detail, riskiest_first
from crmspec.report.theme import Theme
from crmspec.resolve.resolution import ResolvedLocation
from crmspec.results.results import Results

_MOST_TYPES = 15
_DIMENSIONS = ("length", "wingspan", "height")


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    alike: dict[str, tuple[dict[str, object], list[str]]] = {}
    for resolved in riskiest_first(results):
        if "fleet" in resolved.counted and resolved.counted["fleet"].details:
            fleet = _fleet(resolved)
            alike.setdefault(repr(fleet), (fleet, []))[1].append(resolved.location)
    if not alike:
        return None
    fleets = [fleet | {"locations": locations} for fleet, locations in alike.values()]
    return {"fleets": fleets, "detailed": in_detail(fleets), "most_rows": MOST_ROWS}


def _fleet(resolved: ResolvedLocation) -> dict[str, object]:
    counted = resolved.counted["fleet"]
    details = counted.details
    found = [(name, share) for name, share in details.shares.items() if name not in details.not_found]
    return {
        "basis": details.basis,
        "type_count": len(details.shares),
        "rows": [
            [name, ", ".join(details.types[name].groups), percent(share), *map(_feet, details.types[name].dimensions)]
            for name, share in found[:_MOST_TYPES]
        ],
        "other_shares": [share for _, share in found[_MOST_TYPES:]],
        "mean": [_feet(counted.terms[f"aircraft.{name}"]) for name in _DIMENSIONS] if counted.terms else None,
        "unknown_share": percent(sum(details.not_found.values()), 2),
        "unknown": [f"{name} ({percent(share, 2)})" for name, share in details.not_found.items()],
    }


def _feet(size: float) -> str:
    return f"{size:.1f}"
