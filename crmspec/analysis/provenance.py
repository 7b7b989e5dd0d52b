"""The commit that a scenario was run from. It goes into the report only: results.json depends on the inputs alone."""

import os
from dataclasses import dataclass
from pathlib import Path

from crmspec.analysis.git import GitError, commit_of, git_list, may_match, top_folder
from crmspec.bundle import PRESETS
from crmspec.scenario.scenario import Scenario


@dataclass(frozen=True)
class Provenance:
    """`modified` unless the commit alone gives these inputs: an edit, a file it lacks or a `--set` each count."""

    commit: str
    modified: bool


def provenance(scenario: Scenario) -> Provenance | None:
    """None where there is no git, no repository or no commit yet."""
    folder = scenario.path.absolute().parent.resolve()
    try:
        top = top_folder(folder)
        commit = commit_of(top, "HEAD")
        return Provenance(commit, bool(scenario.changes) or _differs(scenario, folder, top, commit))
    except GitError:
        return None


def _differs(scenario: Scenario, folder: Path, top: Path, commit: str) -> bool:
    def within(path: Path) -> str:
        return path.relative_to(top).as_posix() if path.is_relative_to(top) else ""

    changed = set(git_list(top, "diff", "--name-only", "--no-renames", "--no-ext-diff", commit, "--"))
    # Any other mark than H is a file that git has been told not to look at.
    watched = {entry[2:] for entry in git_list(top, "ls-files", "-v") if entry.startswith("H")}
    paths = [file.path for file in scenario.files.values() if file.path.parent != PRESETS]
    # A link and the file that it leads to must both be as committed.
    inputs = {within(found) for path in paths for found in (path.resolve(), path.parent.resolve() / path.name)}
    names = [name for _, _, reference in scenario.references for name, _ in reference.matches]
    patterns = [within(Path(os.path.normpath(folder / name))) for name in names]
    gone = [path for path in changed if not (top / path).exists()]
    return not inputs <= watched - changed or any(may_match(path, pattern) for path in gone for pattern in patterns)
