"""Writing files so that a failure leaves the earlier ones whole."""

import os
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from crmspec.errors import InputError

Content = bytes | Callable[[Path], object]


def partial_path(folder: Path) -> Path:
    """An unused name for a file or folder that is still being written.

    `tempfile` will not do. What it makes is private, on Windows even after it is moved. There it also takes a folder
    that cannot be written for a name that is in use, and tries two thousand million more.
    """
    return folder / f".crmspec-{os.urandom(6).hex()}.partial"


@contextmanager
def staging_folder(parent: Path) -> Iterator[Path]:
    """A folder that is removed afterwards. Files moved out of it have the ordinary permissions of `parent`."""
    staging = partial_path(parent)
    staging.mkdir()
    try:
        yield staging
    finally:
        shutil.rmtree(staging, ignore_errors=True)


@contextmanager
def _writing_to(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        fix = "Check its permissions, close any program that has its files open, or choose another folder."
        raise InputError(f"Cannot write to {folder}: {error.strerror or error}. {fix}") from None


def check_writable(folder: Path) -> None:
    """Refuses a folder before any work is spent on it. It tries, since on Windows `os.access` ignores permissions."""
    with _writing_to(folder):
        nearest = next((each for each in (folder, *folder.parents) if each.exists()), folder)
        with staging_folder(nearest):
            pass


@contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    with _writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with staging_folder(folder) as staging:
            yield staging


def replace_files(
    folder: Path, files: Mapping[str, Content], aside: Sequence[tuple[str, str]] = (), stale: Sequence[str] = ()
) -> None:
    """Put all of `files` in `folder`, make the renames in `aside` and remove `stale`, or leave the folder as it was.

    Every old file leaves before any new one arrives, so that not even a killed process leaves old beside new.
    """
    with _staging(folder) as staging:
        new = {name: staging / f"new-{n}-{Path(name).name}" for n, name in enumerate(files)}
        for name, content in files.items():
            _write(new[name], content)
        renamed = dict(aside)
        leaving = [*renamed.values(), *stale, *(name for name in files if name not in renamed)]
        if blocked := next((name for name in leaving if (folder / name).is_dir()), None):
            raise InputError(
                f"{folder / blocked} is a folder, where a file must go. Move it, or choose another folder."
            )
        moves = [
            (folder / name, staging / f"old-{n}") for n, name in enumerate(leaving) if os.path.lexists(folder / name)
        ]
        moves += [(folder / name, folder / target) for name, target in aside]
        moves += [(new[name], folder / name) for name in files]
        for name in files:
            (folder / name).parent.mkdir(exist_ok=True)
        _move_all(moves)


def _write(path: Path, content: Content) -> None:
    if isinstance(content, bytes):
        path.write_bytes(content)
    else:
        content(path)
    with path.open("rb+") as stream:
        os.fsync(stream.fileno())


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    done = []
    try:
        for source, target in moves:
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            with suppress(OSError):
                target.replace(source)
        raise
