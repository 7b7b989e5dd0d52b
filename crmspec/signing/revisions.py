"""A PDF as it stood after each time that it was saved, in plain values that can be compared."""

import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.misc import PdfStrictReadError
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.pdf_utils.xref import XRefSectionData, XRefSectionMetaInfo

_GAP = rb"(?:[\0\s]|%[^\r\n]{0,4096}+)"
_REFERENCE = re.compile(rb"(?<!\d)(\d{1,20}+)%b++\+?\d++%b*+R" % (_GAP, _GAP))


class Refused(Exception):
    """An update does what signing does not need. The message completes "an update ..."."""


@dataclass(frozen=True)
class Reference:
    number: int
    generation: int = 0


@dataclass(frozen=True)
class Stream:
    entries: "Entries"
    encoded: bytes
    source: generic.StreamObject = field(compare=False)

    @property
    def data(self) -> bytes:
        return self.source.data


# A name is a str, and a string is bytes.
Value: TypeAlias = "Entries | list[Value] | Reference | Stream | str | bytes | float | None"
Entries: TypeAlias = dict[str, Value]


def plain(value: object) -> Value:
    match value:
        case generic.IndirectObject():
            return Reference(value.idnum, value.generation)
        case generic.StreamObject():
            return Stream(_entries(value), value.encoded_data, value)
        case generic.DictionaryObject():
            return _entries(value)
        case generic.ArrayObject():
            return [plain(each) for each in list.__iter__(value)]
        case generic.NameObject():
            return str(value)
        case generic.TextStringObject():
            return value.encode(errors="surrogatepass")
        case generic.ByteStringObject():
            return bytes(value)
        case generic.BooleanObject():
            return bool(value)
        case generic.NumberObject() | generic.FloatObject():
            return float(value)
    return None


def _entries(dictionary: generic.DictionaryObject) -> Entries:
    return {str(key): plain(dictionary.raw_get(key)) for key in dictionary}


def references(value: Value) -> Iterator[Reference]:
    match value:
        case Reference():
            yield value
        case Stream():
            yield from references(value.entries)
        case dict() | list():
            for each in value.values() if isinstance(value, dict) else value:
                yield from references(each)


def changed_keys(before: Entries, after: Entries) -> set[str]:
    return {key for key in before.keys() | after.keys() if before.get(key) != after.get(key)}


class PdfRevision:
    def __init__(self, reader: PdfFileReader, index: int, previous: "PdfRevision | None") -> None:
        self.reader, self.index, self.previous = reader, index, previous
        self.section: XRefSectionMetaInfo = reader.xrefs.get_xref_container_info(index)
        self.table: XRefSectionData = reader.xrefs.get_xref_data(index)
        # The objects that this revision writes, each with its generation.
        self.written = dict.fromkeys(self.table.xrefs_in_objstm, 0)
        self.written |= {number: generation for number, (generation, _) in self.table.standard_xrefs.items()}
        self._objects: dict[int, Value] = {}

    def writer_of(self, number: int) -> "PdfRevision | None":
        """The latest revision, up to this one, that wrote the object."""
        revision: PdfRevision | None = self
        while revision and number not in revision.written:
            revision = revision.previous
        return revision

    def defines(self, reference: Reference) -> bool:
        writer = self.writer_of(reference.number)
        return writer is not None and writer.written[reference.number] == reference.generation

    def object(self, number: int) -> Value:
        if (writer := self.writer_of(number)) is None:
            return None
        if number not in writer._objects:
            reference = generic.Reference(number, writer.written[number], self.reader)
            found = self.reader.get_object(reference, writer.index)  # type: ignore[no-untyped-call]
            writer._objects[number] = plain(found)
        return writer._objects[number]

    def resolve(self, value: Value) -> Value:
        return self.object(value.number) if isinstance(value, Reference) else value

    def dictionary(self, value: Value) -> Entries:
        """Empty for one that is absent."""
        found = self.resolve(value)
        if not isinstance(found, dict | None):
            raise Refused("has another kind of object where a dictionary belongs")
        return found or {}

    def array(self, value: Value) -> list[Value]:
        found = self.resolve(value)
        if not isinstance(found, list | None):
            raise Refused("has another kind of object where a list belongs")
        return found or []

    def reached_from(self, value: Value) -> set[int]:
        """The objects that a value leads to, going on only through those that this revision writes."""
        reached: set[int] = set()
        waiting = list(references(value))
        while waiting:
            # A certifying signature may name the catalogue as what it covers.
            if (reference := waiting.pop()).number not in reached and reference != self.trailer["/Root"]:
                reached.add(reference.number)
                waiting += references(self.resolve(reference)) if reference.number in self.written else ()
        return reached

    @cached_property
    def trailer(self) -> Entries:
        return _entries(self.reader.trailer.flatten(self.index))

    @property
    def catalogue(self) -> Entries:
        return self.dictionary(self.trailer.get("/Root"))


def read_revisions(content: bytes) -> list[PdfRevision]:
    """The file as it was first saved, and then each update."""
    try:
        reader = PdfFileReader(io.BytesIO(content))
    except PdfStrictReadError:
        # Such a file never verifies, but it can still be told from one that was changed.
        reader = PdfFileReader(io.BytesIO(content), strict=False)
    revisions: list[PdfRevision] = []
    for index in range(reader.xrefs.total_revisions):
        revisions.append(PdfRevision(reader, index, revisions[-1] if revisions else None))
    # A file saved for fast web view has two sections from the start, the later one at its head.
    is_linearised = len(revisions) > 1 and revisions[1].section.start_location < revisions[0].section.start_location
    return revisions[is_linearised:]


def count_references(first: PdfRevision, content: bytes) -> Counter[int]:
    """How often the file as first saved refers to each object. Parsing every object would take seconds."""
    packs = first.table.obj_streams_used | (first.previous.table.obj_streams_used if first.previous else set())
    texts = [content, *(pack.data for number in packs if isinstance(pack := first.object(number), Stream))]
    return Counter(int(number) for text in texts for number in _REFERENCE.findall(text))
