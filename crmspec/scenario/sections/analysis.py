"""The analyses that a scenario can ask for."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

from pydantic import PlainValidator, ValidationInfo, WithJsonSchema

from crmspec.scenario import kinds
from crmspec.scenario.files import FileRef
from crmspec.scenario.section import Section, key

MAX_SAMPLES = 2**20

# One letter before the colon is a Windows drive. A revision may hold a time of day in braces.
_REVISION = re.compile(r"(?![A-Za-z]:[\\/])((?:[^:{]|\{[^{}]*\})+):(.+)", re.DOTALL)


@dataclass(frozen=True)
class Revision:
    """A file as git holds it, and the folder from which it was named."""

    revision: str
    path: str
    folder: Path

    @classmethod
    def parse(cls, text: str, folder: Path) -> "Revision | None":
        found = _REVISION.fullmatch(text)
        return cls(found[1], found[2], folder) if found else None

    def __str__(self) -> str:
        return f"{self.revision}:{self.path}"


def _previous(value: object, info: ValidationInfo) -> FileRef | Revision:
    assert info.context is not None
    if not isinstance(value, str) or len(value) > kinds.MAX_TEXT:
        raise ValueError("names one assessment. Write the path of a results.json, a report or a scenario, or REV:path.")
    text = value.strip()
    if revision := Revision.parse(text, info.context.path):
        return revision
    # A report may have traffic or incident data attached, so it is as confidential as they are.
    reference: FileRef = info.context.refer([text], text.lower().endswith(".pdf"))
    if len(reference.files) > 1:
        raise ValueError(f"matches {len(reference.files)} files. Name one of them.")
    return reference


Previous = Annotated[FileRef | Revision, PlainValidator(_previous), WithJsonSchema({"type": "string"})]


def _history(value: object, info: ValidationInfo) -> FileRef:
    assert info.context is not None
    patterns = value if isinstance(value, list) else [value]
    if not all(isinstance(each, str) and len(each) <= kinds.MAX_TEXT for each in patterns):
        raise ValueError("names earlier results.json files or reports. Write a path, a glob or a list of them.")
    # They are attached by hash alone: each may be as large as this report, and may hold confidential data.
    reference: FileRef = info.context.refer(patterns, True)
    # In its first year, an agency's folder of earlier results is empty.
    return replace(reference, unmatched=tuple(path for path in reference.unmatched if "*" not in path))


History = Annotated[
    FileRef, PlainValidator(_history), WithJsonSchema({"type": ["string", "array"], "items": {"type": "string"}})
]


class Uncertainty(Section):
    samples: Annotated[int, kinds.Numeric(low=256, high=MAX_SAMPLES, whole=True)] = key(
        "Samples to draw, rounded up to a multiple of 16", default="4096"
    )
    seed: Annotated[int, kinds.Numeric(low=0, high=2**53, whole=True)] = key("The seed of the samples", default="1")
    counts: bool = key("Give counts and estimated weights their sampling error", default="true")
    cases: bool = key("Sample the cases too, and not only the base case", default="true")
