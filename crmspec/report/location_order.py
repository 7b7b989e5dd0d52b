"""Which locations a chapter shows in detail, so that a region's report stays short."""

from collections.abc import Sequence
from typing import TypeVar

from crmspec.resolve.resolution import ResolvedLocation
from crmspec.results.results import Results

MOST_ROWS = 40
_MOST_IN_DETAIL = 3
_Item = TypeVar("_Item")


def riskiest_first(results: Results) -> list[ResolvedLocation]:
    """The base case's locations, by their highest risk against its TLS. Those with no risk assessed come last."""
    times_tls = dict.fromkeys(results.resolution.base, -1.0)
    for verdict in results.data["assessments"].values():
        for location, local in verdict["by_location"].items():
            if local["risk"] is not None and local["tls"]:
                times_tls[location] = max(times_tls[location], local["risk"] / local["tls"])
    return sorted(results.resolution.base.values(), key=lambda resolved: -times_tls[resolved.location])


def in_detail(items: Sequence[_Item]) -> Sequence[_Item]:
    """All of a few, and only the first of many."""
    return items if len(items) <= _MOST_IN_DETAIL else items[:1]
