"""The terms of crossings by place and angle, from reports and from tracks. They enter no risk."""

from collections import Counter
from collections.abc import Iterable

from crmspec.data.names import term_segment
from crmspec.resolve.term import Name

MOST_PLACES = 50


def place_terms(counted: str, rows: Iterable[tuple[str, int | None, int]]) -> dict[str, float]:
    """From each place, angle and count, the busiest first. A row with no angle is a sum of less busy ones."""
    terms: Counter[str] = Counter()
    for rank, (place, angle, count) in enumerate(rows):
        at = f"{term_segment(place)}.{angle}deg" if angle and rank < MOST_PLACES else "elsewhere.all"
        terms[Name(f"traffic.places.{at}.{counted}")] += count
    return dict(terms)
