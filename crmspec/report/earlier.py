"""An assessment to compare with: a scenario, a results.json or a report, on disk or in a git revision."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from crmspec.analysis import revisions
from crmspec.assessments import ASSESSMENTS
from crmspec.errors import InputError, Position, Problem
from crmspec.formatting import listing
from crmspec.inputs import InputFile
from crmspec.resolve.counting import Options
from crmspec.resolve.resolution import resolve_scenario
from crmspec.results.build import results_data
from crmspec.results.contract import ResultsRecord, every_case
from crmspec.results.reader import MAX_RESULTS_BYTES, read_results
from crmspec.scenario.files import Locator
from crmspec.scenario.scenario import Scenario, load_scenario
from crmspec.scenario.sections.analysis import Revision
from crmspec.scenario.tree import Given


@dataclass(frozen=True)
class EarlierAssessment:
    """`data` is its results.json."""

    name: str
    data: ResultsRecord
    commit: str | None = None
    warnings: list[str] = field(default_factory=list)


def previous_of(scenario: Scenario) -> EarlierAssessment | None:
    """The assessment that the scenario names as its previous one."""
    given = scenario.settings.at("previous")
    if not isinstance(given, Given):
        return None
    try:
        if isinstance(given.value, Revision):
            return from_revision(given.value, from_top=False)
        return from_file(given.value.files[0].path, given.value.files[0].name)
    except InputError as error:
        message = "cannot be read, for the reason below. Correct it, or remove this key."
        raise InputError(Problem(message, given.position, "previous"), *error.problems) from None


def from_file(path: Path, name: str, options: Options | None = None) -> EarlierAssessment:
    """`name` is what messages call it."""
    data = _results(path, name, options, None)
    return EarlierAssessment(name, data, warnings=_not_compared(name, data))


def from_revision(revision: Revision, options: Options | None = None, *, from_top: bool) -> EarlierAssessment:
    with revisions.opened(revision, from_top=from_top) as (path, locator):
        data = _results(path, str(revision), options, locator)
    outside = listing(dict.fromkeys(locator.outside))
    warning = f"{revision} names files outside the repository, which were read as they are now: {outside}."
    return EarlierAssessment(
        str(revision), data, locator.commit, [warning] * bool(outside) + _not_compared(str(revision), data)
    )


def _not_compared(name: str, data: ResultsRecord) -> list[str]:
    """A later release may have more assessments than this one."""
    found = dict.fromkeys(assessment for case in every_case(data).values() for assessment in case["assessments"])
    unknown = listing(assessment for assessment in found if assessment not in ASSESSMENTS)
    warning = f"{name} holds assessments that this release cannot compare: {unknown}. Upgrade crmspec."
    return [warning] if unknown else []


def _results(path: Path, name: str, options: Options | None, locator: Locator | None) -> ResultsRecord:
    suffix = path.suffix.lower()
    if suffix == ".html":
        raise InputError(Problem("holds no results. Name the report.pdf or results.json beside it.", Position(name)))
    try:
        if suffix == ".pdf":
            return _attached_results(path)
        if suffix == ".json" and not _is_scenario(content := InputFile(name, path).read_bytes(MAX_RESULTS_BYTES)):
            return read_results(content, name)
        # What a scenario itself calls previous or history plays no part, and need not be there.
        return results_data(resolve_scenario(load_scenario(path, ["previous=null", "history=null"], locator), options))
    except InputError as error:
        raise InputError(*(_named(problem, path, name) for problem in error.problems)) from None


def _is_scenario(content: bytes) -> bool:
    """JSON is YAML too, so a program may have written a scenario in it."""
    plain = content.replace(b"\0", b"")
    return b'"format"' in plain and b'"assessments"' not in plain and b'"method_revision"' not in plain


def _attached_results(path: Path) -> ResultsRecord:
    from crmspec.report.reader import ReportPdf

    report = ReportPdf.open(path)
    if faults := report.attachment_faults():
        raise report.damaged(listing(faults))
    return report.results


def _named(problem: Problem, path: Path, name: str) -> Problem:
    """Says which side a fault is on, and hides the temporary folder of a revision."""
    position = problem.position
    if position is None or position.file == name:
        return problem
    is_named_file = position.file in (path.name, str(path))
    return replace(
        problem,
        position=replace(position, file=name if is_named_file else name.removesuffix(path.name) + position.file),
    )
