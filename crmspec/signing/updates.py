"""Whether the updates that follow a report's first signature do nothing but sign it.

pyHanko's own analysis follows every path through the file, which takes a minute for a report with bookmarks and
charts. This looks only at the objects that an update replaces, and allows less.
"""

import io
from typing import Any

from pyhanko.pdf_utils.generic import DictionaryObject, StreamObject
from pyhanko.pdf_utils.reader import HistoricalResolver, PdfFileReader

# The entries that a signing program may set, in each object that it may replace.
_IN_CATALOGUE = {"/DSS", "/Extensions", "/Metadata", "/Version"}
_IN_PROPERTIES = {"/ModDate", "/Producer"}
_IN_FORM = {"/SigFlags", "/DA", "/DR"}
_IN_EMPTY_FIELD = {"/V", "/AP", "/F", "/Ff"}


def only_signs(reader: PdfFileReader, revision: int) -> bool:
    """New objects are no matter: only one that is replaced can bring them into the document."""
    old, new = reader.get_historical_resolver(revision - 1), reader.get_historical_resolver(revision)
    if reader.xrefs.refs_freed_in_revision(revision) or new.root_ref.idnum != old.root_ref.idnum:
        return False
    replaced = (each for each in reader.xrefs.explicit_refs_in_revision(revision) if not old.is_ref_unassignable(each))
    return all(_may_replace(old, each.idnum, old(each), new(each)) for each in replaced)


def _may_replace(old: HistoricalResolver, number: int, before: Any, after: Any) -> bool:
    # An earlier update can name any object as the metadata or the properties, so that name alone allows nothing.
    if _is_xmp(before) and _is_xmp(after):
        return True
    if type(before) is not DictionaryObject or type(after) is not DictionaryObject:
        return _written(before) == _written(after)
    changed = {key for key in {*before, *after} if _entry(before, key) != _entry(after, key)}
    if number == old.root_ref.idnum:
        return changed <= _IN_CATALOGUE
    if number == _number(old.root, "/AcroForm"):
        return changed <= _IN_FORM
    if number == _number(old.trailer_view, "/Info"):
        return changed <= _IN_PROPERTIES
    if before.get("/FT") == "/Sig" and "/V" not in before and "/V" in after:
        return changed <= _IN_EMPTY_FIELD
    return not changed


def _is_xmp(value: Any) -> bool:
    """What it says is compared elsewhere, since a signing program may put its name and the date in it."""
    return isinstance(value, StreamObject) and (value.get("/Type"), value.get("/Subtype")) == ("/Metadata", "/XML")


def _number(holder: DictionaryObject, key: str) -> int | None:
    return getattr(holder.raw_get(key), "idnum", None) if key in holder else None


def _entry(holder: DictionaryObject, key: str) -> bytes | None:
    return _written(holder.raw_get(key)) if key in holder else None


def _written(value: Any) -> bytes:
    """As the file would hold it, with references left as references."""
    value.write_to_stream(stream := io.BytesIO())
    return stream.getvalue()
