"""What changed since the previous assessment, where the scenario names one."""

from dataclasses import asdict

from crmspec.analysis.diff.meeting import meeting_blocks
from crmspec.analysis.diff.wording import Wording
from crmspec.formatting import scientific
from crmspec.report.summary.changes import comparison
from crmspec.report.theme import Theme
from crmspec.results.results import Results

_WORDING = Wording(scientific, most_inputs=15, most_effects=5)


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    if (compared := comparison(results)) is None:
        return None
    previous, diff = compared.previous, compared.diff
    # What was counted from data is told in words. A reviewer must also see what the analyst changed.
    stated = [
        entry
        for entry in diff["inputs"]
        if any(side and side["origin"] == "given" for side in (entry["old"], entry["new"]))
    ]
    blocks = [*meeting_blocks(diff, _WORDING), *_WORDING.input_table(stated, " that the scenario states")]
    return {
        "name": previous.name,
        "title": previous.data["title"],
        "commit": previous.commit,
        "has_causes": any(each["causes"] for changes in diff["summary"]["risks"].values() for each in changes),
        "blocks": [asdict(block) for block in blocks],
        "warnings": previous.warnings,
    }
