"""What was counted in ADS-B and radar tracks."""

from typing import Any

from crmspec.report.theme import Theme
from crmspec.results.results import Results


def context(results: Results, theme: Theme) -> dict[str, Any] | None:
    places = [
        place for place in results.resolution.base.values() if getattr(place.counted.get("tracks"), "details", None)
    ]
    if not places:
        return None
    # Only now, since it brings in polars.
    from crmspec.report.chapters.tracks.location import place_context

    return {"places": [place_context(place, theme) for place in places], "named": len(results.resolution.base) > 1}
