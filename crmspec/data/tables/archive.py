"""The files in a zip archive. They are read from it as they are needed, and never unpacked to disk."""

import contextlib
import posixpath
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO

from crmspec.data.tables.workbook import ZIP_ERRORS
from crmspec.inputs import InputFile

_MOST_FILES = 10_000
_LARGEST_UNPACKED = 16 * 2**30
_OF_DOCUMENTS = {"[content_types].xml", "content.xml", "xl/workbook.xml"}


@dataclass(frozen=True)
class ArchivedFile(InputFile):
    """`path` is the archive's, and `number` the file's place in it."""

    number: int
    # Shared, because to open an archive anew for each of thousands of files takes minutes.
    archive: zipfile.ZipFile = field(compare=False, repr=False)

    @contextlib.contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        try:
            with self.archive.open(self.archive.infolist()[self.number]) as stream:
                yield stream
        except ZIP_ERRORS:
            raise self.error("is damaged or protected by a password. Unpack the archive, and name its files.") from None


def archived_files(file: InputFile) -> list[ArchivedFile] | None:
    """None for a workbook or another document, which is a zip archive too."""
    try:
        with file.open() as stream, zipfile.ZipFile(stream) as archive:
            members = archive.infolist()
    except ZIP_ERRORS:
        if file.name.lower().endswith(".zip"):
            raise file.error("is a damaged or incomplete zip archive. Copy or compress it again.") from None
        return None
    if any(member.filename.lower() in _OF_DOCUMENTS for member in members):
        return None
    if isinstance(file, ArchivedFile):
        raise file.error("is an archive inside an archive. Unpack it, and name its files.")
    if len(members) > _MOST_FILES or sum(member.file_size for member in members) > _LARGEST_UNPACKED:
        raise file.error(f"holds more than the limit of {_MOST_FILES:,} files or 16 GiB. Unpack it.")
    shared = zipfile.ZipFile(file.path)
    found = [
        ArchivedFile(f"{file.name}/{member.filename}", file.path, number, shared)
        for number, member in enumerate(members)
        if not member.is_dir() and not _is_litter(member.filename)
    ]
    return sorted(found, key=lambda each: each.name)


def _is_litter(name: str) -> bool:
    """What macOS, Windows and Excel leave in a folder."""
    last = posixpath.basename(name)
    return name.startswith("__MACOSX/") or last.startswith(("._", "~$")) or last in (".DS_Store", "Thumbs.db")
