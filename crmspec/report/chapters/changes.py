"""What changed since the previous assessment, where the scenario names one."""

from dataclasses import asdict
from typing import Any

from crmspec.analysis.diff.compare import compare
from crmspec.analysis.diff.wording import Wording
from crmspec.errors import InputError, Problem
from crmspec.formatting import scientific
from crmspec.report import earlier
from crmspec.report.theme import Theme
from crmspec.results.results import Results
from crmspec.scenario.sections.analysis import Revision
from crmspec.scenario.tree import Given

_WORDING = Wording(scientific, most_inputs=15, most_parts=5)


def context(results: Results, theme: Theme) -> dict[str, Any] | None:
    given = results.resolution.scenario.settings.at("previous")
    if not isinstance(given, Given):
        return None
    named = given.value
    name = str(named) if isinstance(named, Revision) else named.files[0].name
    try:
        if isinstance(named, Revision):
            previous = earlier.from_revision(named, from_top=False)
        else:
            previous = earlier.from_file(named.files[0].path, name)
    except InputError as error:
        fault = Problem(
            "cannot be read, for the reason below. Correct it, or remove this key.", given.position, "previous"
        )
        raise InputError(fault, *error.problems) from None
    diff = compare(previous.data, results.data)
    return {
        "name": name,
        "title": str(previous.data.get("title", "")),
        "commit": previous.commit,
        "has_parts": any(own["parts"] for own in diff["assessments"].values()),
        "blocks": [asdict(block) for block in _WORDING.blocks(diff, cases=False)],
        "warnings": previous.warnings,
    }
