"""The files that a scenario names, and where they are looked for."""

import glob
import hashlib
import posixpath
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path, PureWindowsPath
from typing import Protocol

from crmspec.inputs import InputFile

MAX_FILES = 100_000
# After a pattern's name, it stands for the files that the pattern just misses. No file's name can end so.
MISSED = "/(missed)/"
# Likewise, after a folder's name, for what the folder holds.
LISTED = "/(listed)/"
LOCATION = "{location}"
_MOST_MISSED = 1000
# Excel leaves a "~$" lock file beside an open workbook, and Windows the others in any folder.
_LITTER = re.compile(r"(?i)~\$|(thumbs\.db|desktop\.ini|__macosx/)$")
_ENDING = re.compile(r"(?i)(\.(csv|tsv|txt|xls[xmb]?|ods|parquet|gz|zip))+\s*$")
_NOT_DATA = re.compile(r"(?i)~\$|\.|read.?me|notes?\.txt|results\.xlsx")


class Withheld(Exception):
    """A file is known by its hash alone, as confidential data is when a report is verified."""


class Locator(Protocol):
    def find(self, name: str, folder: Path, pattern: str) -> list[InputFile]:
        """The files that `pattern` names in `folder`. `name` is the same pattern, from the scenario's folder."""

    def missed(self, name: str, folder: Path, pattern: str) -> list[str]:
        """The names of the tables that a glob would match but for their endings or their punctuation."""

    def listed(self, name: str, folder: Path, path: str) -> list[str]:
        """What the folder at `path` holds, as `visible` gives it. The name of a folder ends with a slash."""


class DiskLocator:
    def __init__(self) -> None:
        self._known: dict[tuple[str, Path], InputFile] = {}

    def find(self, name: str, folder: Path, pattern: str) -> list[InputFile]:
        try:
            if (folder / pattern).is_file():
                return [self._file(name, folder / pattern)]
        except (OSError, ValueError):
            return []
        return [self._file(found, path) for found, path in _globbed(name, folder, pattern, _any_case(pattern)).items()]

    def missed(self, name: str, folder: Path, pattern: str) -> list[str]:
        parent, last = posixpath.split(pattern)
        beside = _globbed(name, folder, pattern, posixpath.join(parent, "*")) if _fixed_part(pattern) != pattern else {}
        return [found for found, path in beside.items() if just_misses(path.name, last)][:_MOST_MISSED]

    def listed(self, name: str, folder: Path, path: str) -> list[str]:
        try:
            return visible(entry.name + "/" * entry.is_dir() for entry in (folder / path).iterdir())
        except (OSError, ValueError):
            return []

    def _file(self, name: str, path: Path) -> InputFile:
        """One object a file, so that it is hashed once."""
        return self._known.setdefault((name, path), InputFile(name, path))


def _globbed(name: str, folder: Path, pattern: str, widened: str) -> dict[str, Path]:
    try:
        matches = glob.glob(widened, root_dir=folder, recursive=True)  # noqa: PTH207 - may be absolute
    except (OSError, ValueError):
        return {}
    stem = _fixed_part(pattern)
    return {
        posixpath.join(_fixed_part(name), Path(match).relative_to(stem).as_posix()): folder / match
        # In the same order on Windows, whose separator sorts after digits and capitals.
        for match in sorted(matches, key=lambda match: Path(match).as_posix())
        if (folder / match).is_file() and not _LITTER.match(Path(match).name)
    }


def visible(entries: Iterable[str]) -> list[str]:
    return sorted({entry for entry in entries if not entry.startswith(".") and not _LITTER.match(entry)})


def is_table(file: str) -> bool:
    return bool(_ENDING.search(file)) and not _NOT_DATA.match(file)


def _any_case(pattern: str) -> str:
    """A glob that matches capitals and small letters alike on every system, as it does on Windows."""

    def either(found: re.Match[str]) -> str:
        return found[0] if found[0].startswith("[") else f"[{found[0].lower()}{found[0].upper()}]"

    fixed = _fixed_part(pattern)
    return fixed + re.sub(r"\[[^\]]+\]|[A-Za-z]", either, pattern.removeprefix(fixed))


def just_misses(file: str, pattern: str) -> bool:
    """Whether a file is a table that the last part of a glob would match, but for its ending or its punctuation."""
    if "[" in pattern or fnmatchcase(file.lower(), pattern.lower()):
        return False
    return is_table(file) and fnmatchcase(_bare(file), _bare(pattern))


def _bare(name: str) -> str:
    """Without its ending, its punctuation, or the "(1)" of a second download."""
    return re.sub(r"\(\d\)$|[-_.\s]", "", _ENDING.sub("", name).lower())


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
    # Likewise, of the files that each pattern just misses.
    misses: tuple[tuple[str, tuple[str, ...]], ...] = ()
    # Only while its patterns hold `{location}`. Until a location takes that place, they are all `unmatched`.
    folder: "Folder | None" = field(default=None, compare=False)
    # The location that took it, and the tables that lie on the way to them.
    location: str | None = None
    strays: tuple[str, ...] = ()
    # Whether it is a table that the location's State sends, and whether that has yet to come.
    is_sent: bool = False
    awaited: bool = False

    @property
    def names(self) -> list[str]:
        return [name for _, found in self.matches for name in found]

    @property
    def missed(self) -> list[str]:
        return list(dict.fromkeys([*(name for _, found in self.misses for name in found), *self.strays]))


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
        names = [self.name_of(pattern) for pattern in patterns]
        if templates := [pattern for pattern in patterns if LOCATION in pattern]:
            if any(re.search(r"[*?[].*\{location}|\{location}[^/]*[*?]", pattern) for pattern in templates):
                # Else the files of "North" would take in those of "Northeast".
                raise ValueError(f"has * or ? before {LOCATION} or in one name with it. Write firs/{LOCATION}/*.")
            return FileRef(", ".join(names), (), confidential, unmatched=tuple(patterns), folder=self)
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
        near = (self.locator.missed(name, self.path, pattern) for name, pattern in zip(names, patterns, strict=True))
        misses = tuple((name + MISSED, tuple(found)) for name, found in zip(names, near, strict=True) if found)
        return FileRef(
            ", ".join(names), tuple(files.values()), confidential, withheld, tuple(unmatched), tuple(matches), misses
        )

    def name_of(self, pattern: str) -> str:
        if not PureWindowsPath(pattern).anchor:
            return posixpath.normpath(posixpath.join(self.name, pattern))
        # Results hold no absolute path, so a digest stands in for the folder.
        folder = _fixed_part(posixpath.dirname(pattern))
        digest = hashlib.sha256(folder.encode()).hexdigest()[:8]
        return posixpath.normpath(f"external/{digest}/{pattern.removeprefix(folder)}")
