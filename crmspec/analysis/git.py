"""Running git: never through a shell, never writing to the repository, and never fetching."""

import os
import subprocess
from fnmatch import fnmatchcase
from pathlib import Path
from typing import IO

_ENVIRONMENT = {"GIT_OPTIONAL_LOCKS": "0", "GIT_NO_LAZY_FETCH": "1", "GIT_TERMINAL_PROMPT": "0"}
# A hook sets these for its own repository and folder, which need not be the ones asked about.
_INHERITED = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_PREFIX")


class GitError(Exception):
    """Git is not there, or refused. The text is its own."""


def git(folder: Path, *arguments: str, into: IO[bytes] | None = None) -> str:
    """What git prints, unless that goes `into` a file."""
    environment = {name: value for name, value in os.environ.items() if name not in _INHERITED} | _ENVIRONMENT
    try:
        done = subprocess.run(
            ["git", "-C", str(folder), "-c", "core.fsmonitor=", *arguments],
            stdin=subprocess.DEVNULL,
            stdout=into or subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=environment,
            check=False,
        )
    except (OSError, ValueError) as error:
        raise GitError(f"git cannot be run: {error}") from None
    if done.returncode:
        raise GitError(done.stderr.decode(errors="replace").strip().partition("\n")[0].removeprefix("fatal: "))
    return os.fsdecode(done.stdout or b"")


def git_list(folder: Path, command: str, *arguments: str) -> list[str]:
    return git(folder, command, "-z", *arguments).split("\0")[:-1]


def top_folder(folder: Path) -> Path:
    return Path(git(folder, "rev-parse", "--show-toplevel").removesuffix("\n")).resolve()


def commit_of(folder: Path, revision: str) -> str:
    """The full hash, which is all that any later command is given."""
    if not revision or revision.startswith(("-", "^")):
        raise GitError("not a revision")
    return git(folder, "rev-parse", "--verify", "--quiet", "--end-of-options", f"{revision}^{{commit}}").strip()


def may_match(path: str, pattern: str) -> bool:
    """True for every path that a scenario's pattern finds, and for some deeper ones."""
    return path == pattern or fnmatchcase(path.lower(), pattern.lower().replace("**/", "*"))
