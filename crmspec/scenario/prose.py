"""The analyst's own words: Markdown, with the local images that it shows."""

from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import TYPE_CHECKING, Annotated
from urllib.parse import unquote, urlsplit

from pydantic import PlainValidator, ValidationInfo, WithJsonSchema

from crmspec.scenario.files import FileRef, Folder

if TYPE_CHECKING:
    from markdown_it import MarkdownIt

MAX_PROSE_BYTES = 200_000


@dataclass(frozen=True)
class Prose:
    """`images` are by their address in the text. `file` is where the text came from, if not from the scenario."""

    text: str
    images: dict[str, FileRef]
    file: FileRef | None = None


def markdown() -> "MarkdownIt":
    """CommonMark with tables. HTML in the text stays text."""
    from markdown_it import MarkdownIt

    return MarkdownIt("commonmark", {"html": False}).enable("table")


def _prose(text: str, folder: Folder, file: FileRef | None = None) -> Prose:
    blocks = markdown().parse(text) if "![" in text else []
    images = {}
    for address in (str(t.attrs["src"]) for block in blocks for t in block.children or () if t.type == "image"):
        path = unquote(address)
        if urlsplit(address).scheme or PureWindowsPath(path).anchor:
            raise ValueError(f'the image "{path[:80]}" is not local. Copy it beside the text and name it by its path.')
        images[address] = folder.refer([path])
    return Prose(text, images, file)


def _inline(value: object, info: ValidationInfo) -> Prose:
    assert isinstance(info.context, Folder)
    if not isinstance(value, str) or len(value) > MAX_PROSE_BYTES:
        raise ValueError(f'takes Markdown of up to {MAX_PROSE_BYTES:,} characters. Write "text: |" and indent it.')
    return _prose(value, info.context)


def _from_file(value: object, info: ValidationInfo) -> Prose:
    assert isinstance(info.context, Folder)
    reference = info.context.refer([str(value)])
    if len(reference.files) != 1:
        fault = "names several files" if reference.files else "is not found"
        raise ValueError(f'"{value}" {fault}. Check the path, which starts from the folder of this file.')
    file = reference.files[0]
    return _prose(file.read_text(MAX_PROSE_BYTES), info.context.of(file), reference)


InlineProse = Annotated[Prose, PlainValidator(_inline), WithJsonSchema({"type": "string"})]
ProseFile = Annotated[Prose, PlainValidator(_from_file), WithJsonSchema({"type": "string"})]
