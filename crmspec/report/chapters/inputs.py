"""The appendix of input files and of how to check the report."""

from typing import Any

from crmspec.report.theme import Theme
from crmspec.results.results import Results


def context(results: Results, theme: Theme) -> dict[str, Any]:
    scenario = results.resolution.scenario
    withheld = frozenset() if scenario.setting("report.attach_data") else scenario.confidential
    return {"files": [(name, entry["sha256"], name not in withheld) for name, entry in results["inputs"].items()]}
