"""The files that an assessment reads."""

import re
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO

from crmspec.errors import InputError, Position, Problem
from crmspec.hashing import input_sha256, is_input_sha256
from crmspec.text import decode

# What UTF-8's accents, or another script's code page, look like when read as Windows-1252.
_GARBLED = re.compile("[ÂÃ][\u00a1-\u00bf]|[\u00b1-\u00ff]{4,}")


@dataclass(frozen=True)
class InputFile:
    """A file on disk, and the name that messages and results know it by: its path from the scenario's folder."""

    name: str
    path: Path

    @cached_property
    def sha256(self) -> str:
        """The same whether git checked the file out with LF or with CRLF."""
        with self.path.open("rb") as stream:
            return input_sha256(stream)

    def has_sha256(self, recorded: str) -> bool:
        """Whether this is the file that a run of any release recorded."""
        with self.path.open("rb") as stream:
            return is_input_sha256(stream, recorded)

    def open(self) -> AbstractContextManager[IO[bytes]]:
        return self.path.open("rb")

    def read_bytes(self, limit: int) -> bytes:
        try:
            with self.open() as stream:
                content = stream.read(limit + 1)
        except OSError as error:
            raise self.error(f"cannot be read: {error.strerror}. Check the file and its permissions.") from None
        if len(content) > limit:
            raise self.error(f"is larger than the limit of {limit / 2**20:g} MiB. Make it smaller or split it.")
        return content

    def read_text(self, limit: int) -> str:
        content = self.read_bytes(limit)
        try:
            text = decode(content)
        except UnicodeDecodeError:
            raise self.error("is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.") from None
        # One byte a character, though not ASCII, means that it was read as Windows-1252.
        if len(text) == len(content) and (garbled := _GARBLED.search(text)):
            message = (
                f'"{garbled[0][:20]}" suggests another encoding than Windows-1252, or two. Save the file as UTF-8.'
            )
            raise self.error(message, text.count("\n", 0, garbled.start()) + 1)
        return text.replace("\r\n", "\n").replace("\r", "\n")

    def error(self, message: str, line: int | None = None, column: int | None = None) -> InputError:
        return InputError(Problem(message, Position(self.name, line, column)))
