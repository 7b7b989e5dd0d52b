"""What changed since the previous assessment, where the scenario names one."""

from dataclasses import asdict
from typing import Any

from crmspec.analysis.diff.compare import compare
from crmspec.analysis.diff.wording import Wording
from crmspec.formatting import scientific
from crmspec.report import earlier
from crmspec.report.theme import Theme
from crmspec.results.results import Results

_WORDING = Wording(scientific, most_inputs=15, most_parts=5)


def context(results: Results, theme: Theme) -> dict[str, Any] | None:
    previous = earlier.previous_of(results.resolution.scenario)
    if previous is None:
        return None
    diff = compare(previous.data, results.data)
    return {
        "name": previous.name,
        "title": str(previous.data.get("title", "")),
        "commit": previous.commit,
        "has_parts": any(own["parts"] for own in diff["assessments"].values()),
        "blocks": [asdict(block) for block in _WORDING.blocks(diff, cases=False)],
        "warnings": previous.warnings,
    }
