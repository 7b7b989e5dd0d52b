"""The manifest: the attachment that says what the others are, and who must sign.

Signed reports are kept for decades, so every later release must read every earlier manifest.
"""

import json
import re
from typing import Self

from pydantic import BaseModel, ConfigDict, Field

from crmspec.errors import InputError, Position, Problem

MANIFEST = "crmspec-manifest.json"
RESULTS = "results.json"
MAX_ATTACHED_BYTES = 200 * 2**20
MAX_ATTACHMENTS = 2000

_FORMAT = 1
_FORBIDDEN = re.compile(r'[\x00-\x1f\x7f<>:"|?*\\]|[. ]\Z')
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|\Z)", re.IGNORECASE)


class Manifest(BaseModel):
    model_config = ConfigDict(frozen=True)

    format: int = _FORMAT
    # The input file that the run started from.
    scenario: str
    # In order: the signature of the Nth belongs in the field `signature-N`.
    roles: tuple[str, ...] = Field(min_length=1)
    # Each input file's attachment, or None for data that is attached by its hash alone.
    inputs: dict[str, str | None]
    # The input files that each path or glob of the scenario found, so that no system's rules need be imitated.
    matches: dict[str, tuple[str, ...]]
    # Each other attachment's SHA-256.
    attachments: dict[str, str]
    # The digest of the summary's words. `verify` holds a report to its own sentences only where it is the same.
    wording: str | None = None

    def dump(self) -> bytes:
        return self.model_dump_json(indent=2).encode() + b"\n"

    @classmethod
    def parse(cls, content: bytes, report: str) -> Self:
        entries = json.loads(content)
        if entries["format"] > _FORMAT:
            message = "was made by a later crmspec, in a form that this one cannot read. Upgrade crmspec."
            raise InputError(Problem(message, Position(report)))
        return cls.model_validate(entries)

    def field_of(self, role: str) -> str:
        return f"signature-{self.roles.index(role)}"


def is_plain_path(name: str) -> bool:
    """Whether a name is that of a file inside a folder, on every system."""
    return all(plain_name(part) == part for part in name.split("/"))


def plain_name(part: str) -> str:
    """The name of a file or folder, without what Windows forbids or any system reads as a way out."""
    plain = _FORBIDDEN.sub("_", part) or "_"
    return f"_{plain}" if _DEVICE.match(plain) else plain
