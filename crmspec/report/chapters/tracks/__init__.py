"""What was counted in ADS-B and radar tracks."""

from crmspec.report.location_order import MOST_ROWS, in_detail, riskiest_first
from crmspec.report.theme import Theme
from crmspec.results.results import Results


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    locations = [
        resolved for resolved in riskiest_first(results) if getattr(resolved.counted.get("tracks"), "details", None)
    ]
    if not locations:
        return None
    # Only now, since it brings in polars.
    from crmspec.report.chapters.tracks.location import location_context, overview_row

    return {
        "locations": [location_context(resolved, theme) for resolved in in_detail(locations)],
        "overview": [overview_row(resolved) for resolved in locations],
        "most_rows": MOST_ROWS,
        "named": len(results.resolution.base) > 1,
    }
