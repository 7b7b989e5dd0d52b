"""Writing files so that a failure leaves the earlier ones whole."""

import os
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from crmspec.errors import InputError

Content = bytes | Callable[[Path], object]


@contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".crmspec-", dir=folder, ignore_cleanup_errors=True) as staging:
            yield Path(staging)
    except OSError as error:
        message = f"{error.strerror or error}. Close any program that has its files open, or choose another folder."
        raise InputError(f"Cannot write to {folder}: {message}") from None


def replace_files(folder: Path, files: Mapping[str, Content], aside: Sequence[tuple[str, str]] = ()) -> None:
    """Put all of `files` in `folder` and make the renames in `aside`, or leave the folder as it was.

    Every old file leaves before any new one arrives, so that not even a killed process leaves old beside new.
    """
    with _staging(folder) as staging:
        for name, content in files.items():
            _write(staging / f"new-{name}", content)
        renamed = dict(aside)
        leaving = [*renamed.values(), *(name for name in files if name not in renamed)]
        if blocked := next((name for name in leaving if (folder / name).is_dir()), None):
            raise InputError(
                f"{folder / blocked} is a folder, where a file must go. Move it, or choose another folder."
            )
        moves = [(folder / name, staging / f"old-{name}") for name in leaving if os.path.lexists(folder / name)]
        moves += [(folder / name, folder / target) for name, target in aside]
        moves += [(staging / f"new-{name}", folder / name) for name in files]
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
