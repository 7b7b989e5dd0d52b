"""What changed since the previous assessment, where the scenario names one."""

from dataclasses import asdict

from crmspec.analysis.diff.compare import compare
from crmspec.analysis.diff.wording import Wording
from crmspec.formatting import scientific
from crmspec.report import earlier
from crmspec.report.theme import Theme
from crmspec.results.results import Results

_WORDING = Wording(scientific, most_inputs=15, most_effects=5)


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    previous = earlier.previous_of(results.resolution.scenario)
    if previous is None:
        return None
    diff = compare(previous.data, results.data)
    return {
        "name": previous.name,
        "title": previous.data["title"],
        "commit": previous.commit,
        "has_parts": any(assessment["parts"] for assessment in diff["assessments"].values()),
        "blocks": [asdict(block) for block in _WORDING.blocks(diff, cases=False)],
        "warnings": previous.warnings,
    }
