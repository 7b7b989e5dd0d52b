"""The files that an assessment reads."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from crmspec.errors import InputError, Position, Problem
from crmspec.text import decode


@dataclass(frozen=True)
class InputFile:
    """A file on disk, and the name that messages and results know it by: its path from the scenario's folder."""

    name: str
    path: Path

    @cached_property
    def sha256(self) -> str:
        with self.path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()

    def read_bytes(self, limit: int) -> bytes:
        try:
            with self.path.open("rb") as stream:
                content = stream.read(limit + 1)
        except OSError as error:
            raise self.error(f"cannot be read: {error.strerror}. Check the file and its permissions.") from None
        if len(content) > limit:
            raise self.error(f"is larger than the limit of {limit / 2**20:g} MiB. Make it smaller or split it.")
        return content

    def read_text(self, limit: int) -> str:
        try:
            return decode(self.read_bytes(limit)).replace("\r\n", "\n").replace("\r", "\n")
        except UnicodeDecodeError:
            raise self.error("is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.") from None

    def error(self, message: str, line: int | None = None, column: int | None = None) -> InputError:
        return InputError(Problem(message, Position(self.name, line, column)))
