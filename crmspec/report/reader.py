"""Reading a report's PDF: its attachments, its pages and its title. Nothing in it is run."""

import contextlib
import hashlib
import io
import logging
import re
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import pypdf

from crmspec.errors import InputError, Position, Problem
from crmspec.inputs import InputFile
from crmspec.report.manifest import MANIFEST, MAX_ATTACHED_BYTES, MAX_ATTACHMENTS, RESULTS, Manifest
from crmspec.report.pdf import PAGE_CHECKSUMS, SIGNATURE_BOX, page_checksum
from crmspec.results.contract import ResultsRecord
from crmspec.results.reader import NotResults, read_results

MAX_PDF_BYTES = 300 * 2**20
# The page checksums and each signature bear our name, so that no one fault can hide them all.
_OUR_MARK = re.compile(rb"%b|/Name\s*/crmspec\b" % PAGE_CHECKSUMS.encode())
_DUBLIN_CORE = "http://purl.org/dc/elements/1.1/"
# Any program that signs may write these.
_VOLATILE_PROPERTIES = {"/ModDate", "/Producer"}
_IN_BLANK_FIELD = {"/Type", "/Subtype", "/FT", "/T", "/Rect", "/F", "/AP", "/P"}
# As a share of its page.
_LARGEST_BOX = 0.25

# These libraries log what they also raise or return, with tracebacks.
for _library in ("pypdf", "pyhanko", "pyhanko_certvalidator", "fontTools"):
    logging.getLogger(_library).addHandler(logging.NullHandler())
    logging.getLogger(_library).propagate = False


class Damaged(InputError):
    """The file was once a crmspec report, and can no longer be read as one."""


class ReportPdf:
    """A PDF that crmspec made. Whatever cannot be read from it raises Damaged."""

    def __init__(self, content: bytes, name: str) -> None:
        self.content, self.name = content, name
        with self.reading():
            self._pdf = pypdf.PdfReader(io.BytesIO(content))

    @classmethod
    def open(cls, path: Path) -> "ReportPdf":
        file = InputFile(str(path), path)
        content = file.read_bytes(MAX_PDF_BYTES)
        if not _OUR_MARK.search(content) or not (b"%PDF-" in content[:1024] or b"%%EOF" in content[-1024:]):
            raise file.error('is not a crmspec report. Name the report.pdf that "crmspec run" wrote.')
        return cls(content, str(path))

    def damaged(self, why: str) -> Damaged:
        message = f"is damaged, or was changed after crmspec wrote it: {why}. Get a fresh copy."
        return Damaged(Problem(message, Position(self.name)))

    @contextlib.contextmanager
    def reading(self) -> Iterator[None]:
        """A damaged PDF can make a parser raise anything at all."""
        try:
            with pypdf.apply_configuration(
                maximum_declared_stream_length=MAX_PDF_BYTES,
                zlib_maximum_output_length=MAX_ATTACHED_BYTES,
                embedded_files_maximum_count=MAX_ATTACHMENTS,
            ):
                yield
        except InputError:
            raise
        except Exception as error:
            raise self.damaged(f"it cannot be read ({type(error).__name__}: {str(error)[:100]})") from None

    @cached_property
    def attachments(self) -> dict[str, bytes]:
        found: dict[str, bytes] = {}
        size = 0
        with self.reading():
            for attachment in self._pdf.attachment_list:
                # Viewers show the file's own name, not its key in the list.
                name = attachment.alternative_name or attachment.name
                if name in found:
                    raise self.damaged(f'two attachments are named "{name}"')
                found[name] = attachment.content
                size += len(found[name])
                if size > MAX_ATTACHED_BYTES or len(found) > MAX_ATTACHMENTS:
                    limits = f"{MAX_ATTACHED_BYTES // 2**20} MiB or {MAX_ATTACHMENTS} files"
                    raise self.damaged(f"its attachments pass the limit of {limits}")
        return found

    @cached_property
    def manifest(self) -> Manifest:
        for name in (MANIFEST, RESULTS):
            if name not in self.attachments:
                raise self.damaged(f"the attachment {name} is missing")
        with self.reading():
            return Manifest.parse(self.attachments[MANIFEST], self.name)

    @cached_property
    def results(self) -> ResultsRecord:
        if RESULTS not in self.attachments:
            raise self.damaged(f"the attachment {RESULTS} is missing")
        try:
            return read_results(self.attachments[RESULTS], self.name)
        except NotResults as error:
            raise self.damaged(f"its {RESULTS} {error.why}") from None

    @cached_property
    def page_checksums(self) -> list[str]:
        with self.reading():
            drawings = (page.get_contents() for page in self._pdf.pages)
            return [page_checksum(b"" if drawing is None else drawing.get_data()) for drawing in drawings]

    @property
    def recorded_page_checksums(self) -> list[str]:
        with self.reading():
            stream: Any = self._pdf.root_object[PAGE_CHECKSUMS]
            return list(stream.get_data().decode("ascii").split())

    @cached_property
    def _marks(self) -> list[tuple[int, str | None]]:
        """Each annotation that shows on a page: the page's number, and its name if it could be a signature's box."""
        with self.reading():
            root: Any = self._pdf.root_object
            fields = [each.get_object() for each in root["/AcroForm"]["/Fields"]] if "/AcroForm" in root else []
            return [
                (number, _box_name(annotation, page, fields))
                for number, page in enumerate(self._pdf.pages, 1)
                for annotation in (each.get_object() for each in page.annotations or ())
                if _shows(annotation)
            ]

    @property
    def marked_pages(self) -> list[int]:
        """The numbers of the pages that bear a comment, a stamp, or any field but one box for each role."""
        fields = {self.manifest.field_of(role) for role in self.manifest.roles}
        counts = Counter(name for _, name in self._marks)
        return sorted({number for number, name in self._marks if name not in fields or counts[name] > 1})

    @property
    def pages_with_signature_boxes(self) -> set[int]:
        return {number for number, name in self._marks if name}

    def page_of(self, anchor: str) -> int | None:
        """The number of the page that holds the HTML element with this id."""
        with self.reading():
            destination = self._pdf.named_destinations.get(anchor)
            index = self._pdf.get_destination_page_number(destination) if destination else None
            return None if index is None else index + 1

    def text(self, page: int) -> str:
        with self.reading():
            return self._pdf.pages[page - 1].extract_text()

    @property
    def properties(self) -> tuple[dict[str, str], list[str]]:
        """The title, author and the like, from both places where a PDF keeps them."""
        with self.reading():
            info, xmp = self._pdf.metadata, self._pdf.xmp_metadata
            entries = {key: str(info[key]) for key in info if key not in _VOLATILE_PROPERTIES} if info else {}
            elements = xmp.rdf_root.getElementsByTagNameNS(_DUBLIN_CORE, "*") if xmp else ()
            return entries, sorted(f"{element.localName}={_inner_text(element)}" for element in elements)

    def differences_from(self, earlier: "ReportPdf") -> list[str]:
        """What a reader would find changed, in words."""
        found = []
        if self.properties != earlier.properties:
            found.append("the title or another document property")
        found += changed_pages(earlier.page_checksums, self.page_checksums)
        found += [f"the marks on page {number}" for number in self.marked_pages if number not in earlier.marked_pages]
        names = sorted(self.attachments.keys() | earlier.attachments.keys())
        found += [f"the attachment {n}" for n in names if self.attachments.get(n) != earlier.attachments.get(n)]
        return found

    def attachment_faults(self) -> list[str]:
        """Where the attachments are not those that the manifest lists."""
        listed = self.manifest.attachments
        faults = [f"{name} was added" for name in self.attachments if name not in listed and name != MANIFEST]
        for name, sha256 in listed.items():
            if name not in self.attachments:
                faults.append(f"{name} is missing")
            elif hashlib.sha256(self.attachments[name]).hexdigest() != sha256:
                faults.append(f"{name} was edited")
        return faults


def changed_pages(before: list[str], after: list[str]) -> list[str]:
    if len(before) != len(after):
        return [f"the number of pages, from {len(before)} to {len(after)}"]
    return [f"page {number}" for number, (old, new) in enumerate(zip(before, after, strict=True), 1) if old != new]


def _shows(annotation: Any) -> bool:
    if annotation.get("/Subtype") == "/Link":
        return "/AP" in annotation
    # A document timestamp has a field of no size.
    return not (_is_signature_field(annotation) and (_area(annotation["/Rect"]) == 0 or _is_blank(annotation)))


def _is_blank(field: Any) -> bool:
    """As crmspec wrote it. A template may have more boxes than the scenario has roles."""
    if field.keys() - _IN_BLANK_FIELD or "/AP" not in field or set(field["/AP"]) != {"/N"}:
        return False
    drawing = field["/AP"]["/N"]
    return isinstance(drawing, pypdf.generic.StreamObject) and not drawing.get_data().strip()


def _is_signature_field(annotation: Any) -> bool:
    return bool(annotation.get("/Subtype") == "/Widget" and annotation.get("/FT") == "/Sig")


def _box_name(annotation: Any, page: pypdf.PageObject, fields: list[Any]) -> str | None:
    if not _is_signature_field(annotation) or _area(annotation["/Rect"]) > _LARGEST_BOX * _area(page.mediabox):
        return None
    name = str(annotation.get("/T"))
    namesakes = [field.indirect_reference for field in fields if field.get("/T") == name]
    return (
        name
        if SIGNATURE_BOX.fullmatch(name) and namesakes == [getattr(annotation, "indirect_reference", None)]
        else None
    )


def _area(box: Any) -> float:
    left, bottom, right, top = (float(each.get_object()) for each in box)
    return abs((right - left) * (top - bottom))


def _inner_text(node: Any) -> str:
    return str(node.nodeValue or "").strip() + "".join(map(_inner_text, node.childNodes))
