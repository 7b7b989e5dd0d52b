"""What was counted in ADS-B and radar tracks."""

from crmspec.report.theme import Theme
from crmspec.results.results import Results


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    locations = [
        resolved
        for resolved in results.resolution.base.values()
        if getattr(resolved.counted.get("tracks"), "details", None)
    ]
    if not locations:
        return None
    # Only now, since it brings in polars.
    from crmspec.report.chapters.tracks.location import location_context

    return {
        "locations": [location_context(resolved, theme) for resolved in locations],
        "named": len(results.resolution.base) > 1,
    }
