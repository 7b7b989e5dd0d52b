"""The files that a scenario names, and where they are looked for."""

import glob
import hashlib
import posixpath
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Protocol

from crmspec.inputs import InputFile

MAX_FILES = 100_000


class Withheld(Exception):
    """A file is known by its hash alone, as confidential data is when a report is verified."""


class Locator(Protocol):
    def find(self, name: str, folder: Path, pattern: str) -> list[InputFile]:
        """The files that `pattern` names in `folder`. `name` is the same pattern, from the scenario's folder."""


class DiskLocator:
    def __init__(self) -> None:
        self._known: dict[tuple[str, Path], InputFile] = {}

    def find(self, name: str, folder: Path, pattern: str) -> list[InputFile]:
        try:
            if (folder / pattern).is_file():
                return [self._file(name, folder / pattern)]
            matches = glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207 - may be absolute
        except (OSError, ValueError):
            return []
        stem = _fixed_part(pattern)
        return [
            self._file(posixpath.join(_fixed_part(name), Path(match).relative_to(stem).as_posix()), folder / match)
            # In the same order on Windows, whose separator sorts after digits and capitals.
            for match in sorted(matches, key=lambda match: Path(match).as_posix())
            # Excel leaves a "~$" lock file beside an open workbook.
            if (folder / match).is_file() and not Path(match).name.startswith("~$")
        ]

    def _file(self, name: str, path: Path) -> InputFile:
        """One object a file, so that it is hashed once."""
        return self._known.setdefault((name, path), InputFile(name, path))


def _fixed_part(pattern: str) -> str:
    while any(sign in pattern for sign in "*?["):
        pattern = posixpath.dirname(pattern)
    return pattern


@dataclass(frozen=True)
class FileRef:
    """What a path or glob in a scenario stands for. Confidential files are attached to a report by hash."""

    name: str
    files: tuple[InputFile, ...]
    confidential: bool = False
    withheld: bool = False
    unmatched: tuple[str, ...] = ()
    # The names of the files that each pattern found.
    matches: tuple[tuple[str, tuple[str, ...]], ...] = ()


@dataclass(frozen=True)
class Folder:
    """The folder of the file being read, from which its paths start."""

    name: str
    path: Path
    locator: Locator

    def of(self, file: InputFile) -> "Folder":
        return Folder(posixpath.dirname(file.name), file.path.parent, self.locator)

    def refer(self, patterns: list[str], confidential: bool = False) -> FileRef:
        patterns = [pattern.strip().replace("\\", "/") for pattern in patterns]
        names = [self._name(pattern) for pattern in patterns]
        files: dict[str, InputFile] = {}
        unmatched, matches, withheld = [], [], False
        for name, pattern in zip(names, patterns, strict=True):
            try:
                found = self.locator.find(name, self.path, pattern)
            except Withheld:
                withheld = True
                continue
            files |= {file.name: file for file in found}
            matches.append((name, tuple(file.name for file in found)))
            if not found:
                unmatched.append(pattern)
        if len(files) > MAX_FILES:
            raise ValueError(f"names more than the limit of {MAX_FILES:,} files. Narrow the pattern.")
        return FileRef(
            ", ".join(names), tuple(files.values()), confidential, withheld, tuple(unmatched), tuple(matches)
        )

    def _name(self, pattern: str) -> str:
        if not PureWindowsPath(pattern).anchor:
            return posixpath.normpath(posixpath.join(self.name, pattern))
        # Results hold no absolute path, so a digest stands in for the folder.
        folder = _fixed_part(posixpath.dirname(pattern))
        digest = hashlib.sha256(folder.encode()).hexdigest()[:8]
        return posixpath.normpath(f"external/{digest}/{pattern.removeprefix(folder)}")
