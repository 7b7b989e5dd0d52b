"""Files as a git revision holds them. They are copied to a temporary folder as they are asked for."""

import os
import posixpath
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from crmspec.analysis.git import GitError, commit_of, git, git_list, may_match, top_folder
from crmspec.errors import InputError, suggestion
from crmspec.inputs import InputFile
from crmspec.scenario.files import DiskLocator, just_misses, visible
from crmspec.scenario.sections.analysis import Revision

_LINK_MODE = "120000"
_MOST_LINKS = 20
_LFS_POINTER = re.compile(rb"version https://git-lfs\S+\s+oid sha256:([0-9a-f]{64})\s")


class RevisionLocator:
    """Finds a scenario's files in one commit. `copy` stands for the top of the repository."""

    def __init__(self, top: Path, commit: str, copy: Path) -> None:
        self.top, self.commit, self.copy = top, commit, copy
        # The files that lie outside the repository, and so are read as they are today.
        self.outside: list[str] = []
        self._disk = DiskLocator()
        entries = (entry.partition("\t") for entry in git_list(top, "ls-tree", "-r", "--full-tree", commit))
        self._blobs = {path: head.split()[::2] for head, _, path in entries if " blob " in head and _is_plain(path)}

    def find(self, name: str, folder: Path, pattern: str) -> list[InputFile]:
        real = self._real(folder)
        wanted = Path(os.path.normpath(real / pattern))
        if not wanted.is_relative_to(self.top):
            found = self._disk.find(name, real, pattern)
            self.outside += [file.name for file in found]
            return found
        inside = wanted.relative_to(self.top).as_posix()
        target = self._followed(inside)
        for path in [target] if target in self._blobs else [p for p in self._blobs if may_match(p, target)]:
            fixed = posixpath.commonpath([path, target])
            # Behind a link, a file keeps the path by which the scenario knows it.
            self._write(path, self.copy / inside.removesuffix(target[len(fixed) :]) / path[len(fixed) + 1 :])
        return self._disk.find(name, self.copy, inside)

    def missed(self, name: str, folder: Path, pattern: str) -> list[str]:
        real = self._real(folder)
        wanted = Path(os.path.normpath(real / pattern))
        if not wanted.is_relative_to(self.top):
            return self._disk.missed(name, real, pattern)
        inside = wanted.relative_to(self.top).as_posix()
        parent, last = posixpath.split(inside)
        for path in self._blobs if "*" in inside or "?" in inside else ():
            if may_match(posixpath.dirname(path), parent) and just_misses(posixpath.basename(path), last):
                self._write(path, self.copy / path)
        return self._disk.missed(name, self.copy, inside)

    def listed(self, name: str, folder: Path, path: str) -> list[str]:
        real = self._real(folder)
        wanted = Path(os.path.normpath(real / path))
        if not wanted.is_relative_to(self.top):
            return self._disk.listed(name, real, path)
        inside = f"{self._followed(wanted.relative_to(self.top).as_posix())}/".removeprefix("./")
        below = (blob.removeprefix(inside) for blob in self._blobs if blob.startswith(inside))
        return visible("".join(blob.partition("/")[:2]) for blob in below)

    def holds(self, path: str) -> bool:
        return self._followed(path) in self._blobs

    def nearest(self, path: str) -> str:
        return suggestion(path, [known for known in self._blobs if Path(known).suffix == Path(path).suffix])

    def _real(self, folder: Path) -> Path:
        return self.top / folder.relative_to(self.copy) if folder.is_relative_to(self.copy) else folder

    def _followed(self, path: str) -> str:
        """The path without symbolic links. One that leaves the repository finds nothing."""
        for _ in range(_MOST_LINKS):
            folders = path.split("/")
            steps = ("/".join(folders[:depth]) for depth in range(1, len(folders) + 1))
            link = next((step for step in steps if self._blobs.get(step, [""])[0] == _LINK_MODE), None)
            if link is None:
                return path
            target = git(self.top, "cat-file", "blob", self._blobs[link][1])
            path = posixpath.normpath(posixpath.join(posixpath.dirname(link), target) + path[len(link) :])
        return ""

    def _write(self, path: str, copy: Path) -> None:
        if copy.exists() or not self.holds(path):
            return
        copy.parent.mkdir(parents=True, exist_ok=True)
        with copy.open("w+b") as stream:
            git(self.top, "cat-file", "blob", self._blobs[self._followed(path)][1], into=stream)
            stream.seek(0)
            pointer = _LFS_POINTER.match(stream.read(200))
        if pointer:
            self._from_lfs(pointer[1].decode(), path, copy)

    def _from_lfs(self, sha256: str, path: str, copy: Path) -> None:
        store = self.top / git(self.top, "rev-parse", "--git-common-dir").removesuffix("\n") / "lfs" / "objects"
        if not (kept := store / sha256[:2] / sha256[2:4] / sha256).is_file():
            raise InputError(f"{path} is in Git LFS and is not here. Get it with: git lfs fetch origin {self.commit}")
        shutil.copyfile(kept, copy)


def _is_plain(path: str) -> bool:
    """A crafted commit can hold a name that leads out of a folder."""
    return not Path(path).anchor and ".." not in Path(path).parts


@contextmanager
def opened(revision: Revision, *, from_top: bool) -> Iterator[tuple[Path, RevisionLocator]]:
    """The file's copy, and a locator for those that it names.

    With `from_top`, a path starts from the top of the repository, as in git, if it is found there.
    """
    named = revision.folder / revision.path.replace("\\", "/")
    start = next(folder for folder in named.absolute().parents if os.path.isdir(folder))  # noqa: PTH112 - never raises
    try:
        top = top_folder(start if Path(revision.path).is_absolute() else revision.folder)
    except GitError as error:
        raise InputError(f"{revision} is not a file, and cannot be read as REV:path: {error}.") from None
    try:
        commit = commit_of(top, revision.revision)
    except GitError:
        fix = "Name a branch, a tag or a commit. A shallow clone may need to fetch it first."
        raise InputError(f'"{revision.revision}" is not a revision of the git repository. {fix}') from None
    with tempfile.TemporaryDirectory(prefix="crmspec-", ignore_cleanup_errors=True) as copy:
        try:
            locator = RevisionLocator(top, commit, Path(copy).resolve())
            path = _path_within(revision, named, locator, from_top)
            yield locator.find(Path(path).name, locator.copy, path)[0].path, locator
        except (GitError, OSError) as error:
            raise InputError(f"{revision} cannot be read: {error}.") from None


def _path_within(revision: Revision, named: Path, locator: RevisionLocator, from_top: bool) -> str:
    written = revision.path.replace("\\", "/")
    beside = Path(os.path.normpath(named if Path(written).is_absolute() else revision.folder.resolve() / written))
    paths = [beside.relative_to(locator.top).as_posix()] if beside.is_relative_to(locator.top) else []
    if not written.startswith(("./", "../", "/")):
        paths.insert(0 if from_top else len(paths), posixpath.normpath(written))
    for path in paths:
        if locator.holds(path):
            return path
    hint = locator.nearest(paths[-1] if paths else written) or " Check the path, and that the file was committed."
    raise InputError(f'The revision "{revision.revision}" has no file "{revision.path}".{hint}')
