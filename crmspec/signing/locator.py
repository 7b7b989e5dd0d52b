"""Finding a scenario's files among a report's attachments, and its withheld data in the folder that the user names."""

import posixpath
import unicodedata
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from crmspec.errors import InputError, Position, Problem
from crmspec.inputs import InputFile
from crmspec.report.manifest import Manifest, is_plain_path
from crmspec.scenario.files import LISTED, MISSED, Withheld

MAX_DATA_FILES = 1_000_000


@dataclass(frozen=True)
class AttachmentLocator:
    """A path in the scenario is only ever a key here, so it cannot lead to a file of the verifier's."""

    manifest: Manifest
    files: Mapping[str, InputFile]

    def find(self, name: str, folder: Path, pattern: str) -> list[InputFile]:
        names = [each for each in self.manifest.matches.get(name, (name,)) if each in self.manifest.inputs]
        if any(each not in self.files for each in names):
            raise Withheld(name)
        return [self.files[each] for each in names]

    def missed(self, name: str, folder: Path, pattern: str) -> list[str]:
        return list(self.manifest.matches.get(name + MISSED, ()))

    def listed(self, name: str, folder: Path, path: str) -> list[str]:
        return list(self.manifest.matches.get(name + LISTED, ()))


def folder_markers(manifest: Manifest) -> dict[str, bytes]:
    """An empty file for each folder of a location, so that one which sent nothing is still there when extracted."""
    top = posixpath.dirname(manifest.inputs.get(manifest.scenario) or "")
    markers = (
        posixpath.normpath(posixpath.join(top, name.removesuffix(LISTED), entry, ".gitkeep"))
        for name, entries in manifest.matches.items()
        for entry in entries
        if name.endswith(LISTED) and entry.endswith("/")
    )
    return dict.fromkeys(filter(is_plain_path, markers), b"")


@dataclass
class FoundData:
    files: dict[str, InputFile] = field(default_factory=dict)
    # A file of that name is there, with other content.
    different: dict[str, Path] = field(default_factory=dict)


def find_data(folder: Path, hashes: Mapping[str, str]) -> FoundData:
    """Each file by its name and its SHA-256, however deep in the folder it lies."""
    if not folder.is_dir():
        raise InputError(Problem("is not a folder. Give --data the folder that holds the data.", Position(str(folder))))
    by_name = _files_by_name(folder) if hashes else {}
    found, unmatched = FoundData(), {}
    for name, sha256 in hashes.items():
        # The likeliest first, so that a thousand files of one name are not each read a thousand times.
        candidates = sorted(by_name.get(_last_part(name), ()), key=lambda path: -_shared_ending(path, name))
        if match := next((path for path in candidates if _has_sha256(path, sha256)), None):
            found.files[name] = InputFile(name, match)
        else:
            unmatched[name] = candidates
    # Each centre may call its file lhd.csv, and one centre's is no changed copy of another's.
    matched = {file.path for file in found.files.values()}
    for name, candidates in unmatched.items():
        if other := next((path for path in candidates if path not in matched), None):
            found.different[name] = other
    return found


def _files_by_name(folder: Path) -> dict[str, list[Path]]:
    by_name = defaultdict(list)
    for number, path in enumerate(folder.rglob("*")):
        if number == MAX_DATA_FILES:
            message = f"holds more than the limit of {MAX_DATA_FILES:,} files. Give --data the data's own folder."
            raise InputError(Problem(message, Position(str(folder))))
        if path.is_file():
            by_name[_last_part(path.name)].append(path)
    return by_name


def _last_part(name: str) -> str:
    """As any system may have respelled it in copying."""
    return unicodedata.normalize("NFC", PurePosixPath(name).name).casefold()


def _shared_ending(path: Path, name: str) -> int:
    return sum(ours == theirs for ours, theirs in zip(path.parts[::-1], name.split("/")[::-1], strict=False))


def _has_sha256(path: Path, sha256: str) -> bool:
    try:
        return InputFile(str(path), path).has_sha256(sha256)
    except OSError as error:
        message = f"cannot be read: {error.strerror}. Check its permissions."
        raise InputError(Problem(message, Position(str(path)))) from None
