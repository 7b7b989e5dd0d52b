"""Whether every byte of an update is accounted for, so that no two PDF readers can find different things in it."""

import io
import re

from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.xref import XRefEntry, XRefType, parse_xref_stream, parse_xref_table

from crmspec.signing.revisions import Entries, PdfRevision, Reference, Refused, Stream, plain

# A reader that repairs a file looks for these words even in comments.
_BLANK = re.compile(rb"(?:\s|%(?![^\r\n]{0,200}(?:obj|xref|trailer|%EOF))[^\r\n]{0,200}+[\r\n])*+")
_OBJECT_START = re.compile(rb"(\d+)\s+(\d+)\s+obj\s*")
_OBJECT_END = re.compile(rb"\s*endobj")
_END = re.compile(rb"startxref\s+(\d+)\s+%%EOF")
_IN_TRAILER = {"/Size", "/Root", "/Info", "/ID", "/Prev", "/DocChecksum", "/XRefStm"}
_IN_TABLE_STREAM = {"/Type", "/W", "/Index", "/Length", "/Filter", "/DecodeParms"}
_STRAY = "holds bytes that belong to none of its objects"


def end_of_first_save(first: PdfRevision, content: bytes) -> int:
    """Just after its "%%EOF"."""
    sections = [first, first.previous] if first.previous else [first]
    for revision in sections:
        _read_table(revision, content)
    if not (end := _END.search(content, max(revision.section.end_location for revision in sections))):
        raise Refused("has no proper end")
    return end.end()


def end_of_update(revision: PdfRevision, content: bytes, start: int) -> int:
    """Just after its "%%EOF". Refuses an update that is anything but its objects, their table and its trailer."""
    entries, trailer, table_end = _read_table(revision, content)
    _check_trailer(revision, trailer)
    _check_object_streams(revision)
    table_start = revision.section.start_location
    if revision.section.stream_ref is None:
        table_start = content.rindex(b"xref", 0, table_start)
    spans = {(table_start, table_end)}
    for entry in entries:
        if entry.xref_type is XRefType.STANDARD:
            assert isinstance(entry.location, int)
            if entry.location < start:
                raise Refused(f"takes object {entry.idnum} from bytes that are not its own")
            offset = _skip_blank(content, entry.location)
            spans.add((offset, _read_object(revision, content, offset)[1]))
    position = start
    for span_start, span_end in sorted(spans):
        if _skip_blank(content, position) != span_start:
            raise Refused(_STRAY)
        position = span_end
    end = _END.match(content, _skip_blank(content, position))
    if not end or int(end[1]) != revision.section.declared_startxref:
        raise Refused(_STRAY)
    return end.end()


def _skip_blank(content: bytes, position: int) -> int:
    blank = _BLANK.match(content, position)
    assert blank
    return blank.end()


def _read_object(revision: PdfRevision, content: bytes, offset: int) -> tuple[generic.PdfObject, int]:
    if not (header := _OBJECT_START.match(content, offset)):
        raise Refused("lists an object that is not there")
    stream = io.BytesIO(content)
    stream.seek(header.end())
    value = generic.read_object(stream, generic.Reference(int(header[1]), int(header[2]), revision.reader))
    if not (end := _OBJECT_END.match(content, stream.tell())):
        raise Refused(_STRAY)
    return value, end.end()


def _read_table(revision: PdfRevision, content: bytes) -> tuple[list[XRefEntry], Entries, int]:
    """The cross-reference entries, the trailer, and where they end."""
    if revision.section.stream_ref is None:
        stream = io.BytesIO(content)
        stream.seek(revision.section.start_location)
        entries = list(parse_xref_table(stream, strict=True))
        holder = generic.TrailerReference(revision.reader)  # type: ignore[no-untyped-call]
        trailer = plain(generic.read_object(stream, holder))
        end = stream.tell()
    else:
        table, end = _read_object(revision, content, revision.section.start_location)
        assert isinstance(table, generic.StreamObject)
        entries = list(parse_xref_stream(table))
        # pyHanko skips such an entry, and other readers take it to delete the object.
        if len(entries) != sum(list(table.get("/Index", [0, table["/Size"]]))[1::2]):
            raise Refused("has a cross-reference entry of an unknown kind")
        trailer = {key: plain(table.raw_get(key)) for key in table if key not in _IN_TABLE_STREAM}
    assert isinstance(trailer, dict)
    numbers = [entry.idnum for entry in entries]
    if len(set(numbers)) != len(numbers):
        raise Refused("lists an object twice")
    if any(entry.idnum == 0 and entry.xref_type is not XRefType.FREE for entry in entries):
        raise Refused("defines object 0")
    return entries, trailer, end


def _check_trailer(revision: PdfRevision, trailer: Entries) -> None:
    assert revision.previous
    earlier = revision.previous.trailer
    if unknown := trailer.keys() - _IN_TRAILER:
        raise Refused(f"has {min(unknown)} in its trailer")
    # pyHanko takes an entry that is left out from an earlier trailer, and other readers do not.
    if trailer.get("/Root") != earlier.get("/Root") or ("/Info" in earlier and "/Info" not in trailer):
        raise Refused("replaces the document's catalogue or drops its properties")
    size = revision.section.size
    if any(number >= size for number in revision.written):
        raise Refused("has objects beyond the number that it declares")
    table = revision.section.stream_ref
    if table and revision.previous.defines(Reference(table.idnum, table.generation)):
        raise Refused(f"replaces object {table.idnum} with its cross-reference table")


def _check_object_streams(revision: PdfRevision) -> None:
    """Each is the update's own, and holds just the objects that the table says it does."""
    listed: dict[int, dict[int, int]] = {}
    for number, location in revision.table.xrefs_in_objstm.items():
        listed.setdefault(location.obj_stream_id, {})[location.ix_in_stream] = number
    for number in listed.keys() | revision.table.standard_xrefs.keys():
        pack = revision.object(number) if number in revision.table.standard_xrefs else None
        if isinstance(pack, Stream) and pack.entries.get("/Type") == "/ObjStm":
            held = dict(enumerate(map(int, pack.data[: pack.source["/First"]].split()[::2])))
            if held != listed.get(number) or "/Extends" in pack.entries:
                raise Refused("has an object stream with objects that its table does not list")
        elif number in listed:
            raise Refused("takes objects from an object stream that is not its own")
