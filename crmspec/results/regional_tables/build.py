"""Gathering the tables, each within the limit on its size."""

from collections.abc import Mapping, Sequence
from typing import cast

from crmspec.resolve.resolution import ResolvedLocation
from crmspec.results import regional_rows
from crmspec.results.contract import CaseRecord
from crmspec.results.regional_tables import deviations, exposure


def tables(locations: Mapping[str, ResolvedLocation], case: CaseRecord) -> regional_rows.Tables:
    found: dict[str, Sequence[object]] = {
        **deviations.report_tables(locations),
        "passing_frequency": [row for resolved in locations.values() for row in exposure.frequency_rows(resolved)],
        "by_year": list(exposure.year_rows(locations, case)),
        "traffic": [row for resolved in locations.values() for row in exposure.traffic_rows(resolved)],
    }
    most = regional_rows.MOST_ROWS
    kept = cast(regional_rows.Tables, {name: rows[:most] for name, rows in found.items() if rows})
    if left_out := {name: len(rows) - most for name, rows in found.items() if len(rows) > most}:
        kept["left_out"] = left_out
    return kept
