"""Unpacking a report's attachments into a folder, and nowhere else."""

import os
from collections import Counter
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from crmspec.errors import InputError, Position, Problem
from crmspec.report.manifest import is_plain_path


def extract(attachments: Mapping[str, bytes], folder: Path) -> None:
    """Nothing is written unless all can be, and no file that differs is ever replaced."""
    try:
        problems = [problem for name, content in attachments.items() if (problem := _obstacle(folder, name, content))]
        if problems := problems + _clashes(attachments):
            raise InputError(*problems)
        for name, content in attachments.items():
            path = folder / name
            if not path.exists():
                path.parent.mkdir(parents=True, exist_ok=True)
                with path.open("xb") as stream:
                    stream.write(content)
    except OSError as error:
        message = f"cannot be written: {error.strerror}. Choose another folder with --out."
        raise InputError(Problem(message, Position(str(error.filename or folder)))) from None


def _obstacle(folder: Path, name: str, content: bytes) -> Problem | None:
    if not is_plain_path(name):
        return Problem(f'The attachment "{name}" has a name that crmspec never gives. Do not rely on this report.')
    parts = name.split("/")
    *parents, path = (folder.joinpath(*parts[:depth]) for depth in range(1, len(parts) + 1))
    # Resolving also finds the junctions of Windows, which are not symbolic links.
    if any(step.is_symlink() for step in (*parents, path)) or not path.resolve().is_relative_to(folder.resolve()):
        why = "is behind a link, which could lead out of the folder"
    elif any(os.path.lexists(parent) and not parent.is_dir() for parent in parents):
        why = "needs a folder where there is a file"
    elif path.exists() and not (path.is_file() and path.read_bytes() == content):
        why = "already exists, with other content"
    else:
        return None
    return Problem(f"{why}. Choose an empty folder with --out.", Position(str(path)))


def _clashes(attachments: Mapping[str, bytes]) -> list[Problem]:
    """Names that cannot all be files in one folder on every system."""
    folded = Counter(name.casefold() for name in attachments)
    folders = {str(parent) for name in folded for parent in PurePosixPath(name).parents}
    return [
        Problem(f'The attachment "{name}" has the name of another, or of a folder. Do not rely on this report.')
        for name in attachments
        if folded[name.casefold()] > 1 or name.casefold() in folders
    ]
