"""Whether an update does nothing but add a signature, validation data or a document timestamp.

pyHanko's own analysis follows every path through the file, which takes a minute for a report with bookmarks and
charts. This looks only at the objects that an update writes, and allows less. A new object can reach the document only
through one that is replaced, or through a reference that led nowhere before, and both are checked.
"""

import math
from collections import Counter
from collections.abc import Collection, Set
from dataclasses import dataclass, field

from crmspec.signing import xmp
from crmspec.signing.revisions import Entries, PdfRevision, Reference, Refused, Stream, Value, changed_keys, references
from crmspec.signing.validation_data import ValidationData, store_parts

# The entries that a signing program may set, in each object that it may replace.
_IN_CATALOGUE = {"/AcroForm", "/DSS", "/Extensions", "/Metadata", "/Version"}
_IN_PROPERTIES = {"/ModDate", "/Producer"}
_IN_FORM = {"/Fields", "/SigFlags", "/DA", "/DR", "/Q"}
_IN_EMPTY_FIELD = {"/V", "/AP", "/AS", "/F", "/Ff", "/DA", "/Q"}
_IN_NEW_FIELD = {*_IN_EMPTY_FIELD, "/Type", "/Subtype", "/FT", "/T", "/TU", "/Rect", "/P"}
# Some programs set these too. They should show nothing outside the field's box, but that depends on the PDF reader.
_DOUBTFUL_IN_FIELD = {"/MK", "/BS", "/Border", "/DR", "/H", "/Lock", "/M", "/NM", "/SV", "/StructParent", "/TU"}
_DOUBTFUL_IN_FORM = {"/NeedAppearances"}
# Print, read only, locked, and contents locked. Other flags hide a field, or let it grow and turn against the page.
_HARMLESS_FLAGS = 4 | 64 | 128 | 512
# A program that keeps numbers to six digits.
_ROUNDING = 1e-5


@dataclass
class History:
    """What the revisions so far have established."""

    role_fields: Collection[str]
    # In the file as first saved.
    uses: Counter[int]
    data: ValidationData
    # The objects that a signature or its appearance is made of.
    sealed: set[int] = field(default_factory=set)


class Update:
    def __init__(self, revision: PdfRevision, history: History, *, follows_signature: bool) -> None:
        assert revision.previous
        self.old, self.new, self.history = revision.previous, revision, history
        self.follows_signature = follows_signature
        # What was done that may be harmless, and cannot be shown to be. Each completes "an update ...".
        self.doubts: list[str] = []
        # The signature dictionaries that it puts into fields.
        self.signatures: list[Reference] = []
        # The objects that may be replaced, since what they hold is checked, and the new ones that have a purpose.
        self._explained: set[int] = set()

    def check(self) -> None:
        """Raises Refused for the first thing that signing does not need."""
        self._check_numbers()
        before, after = self._pair(self.old.trailer["/Root"], self.new.trailer["/Root"])
        allowed = _IN_CATALOGUE if self.follows_signature else {*_IN_CATALOGUE, "/Perms"}
        self._allow(before, after, allowed, "the document's catalogue", doubtful={"/MarkInfo"})
        self._check_extensions(before.get("/Extensions"), after.get("/Extensions"))
        self._check_properties(before.get("/Metadata"), after.get("/Metadata"))
        self._check_store()
        added = self._check_form(before.get("/AcroForm"), after.get("/AcroForm"))
        self._check_pages(added)
        for number in self._replaced() - self._explained:
            self._allow_rounding(self.old.object(number), self.new.object(number), f"replaces object {number}")
        self._check_unused()

    def _replaced(self) -> set[int]:
        return {number for number in self.new.written if self.old.writer_of(number)}

    def _is_new(self, value: Value) -> bool:
        return isinstance(value, Reference) and not self.old.writer_of(value.number)

    def _check_numbers(self) -> None:
        for number in self.new.table.freed:
            if self.old.writer_of(number) and not _is_blank(self.old.object(number)):
                raise Refused(f"deletes object {number}")
            self.doubts.append(f"marks object {number}, which shows nothing, as free")
        table = self.new.section.stream_ref
        if table and table.idnum in self.history.uses:
            raise Refused(f"gives its table the number {table.idnum}, which the document refers to")
        for number, generation in self.new.written.items():
            if self.old.writer_of(number):
                if not self.old.defines(Reference(number, generation)):
                    if not _is_blank(self.old.object(number)):
                        raise Refused(f"replaces object {number}")
                    self._explained.add(number)
                    self.doubts.append(f"uses the number {number} of a blank appearance again")
            elif number in self.history.uses:
                raise Refused(f"defines object {number}, which the document referred to and did not hold")
            elif number < self.old.section.size:
                self.doubts.append(f"uses the number {number}, which an earlier revision had skipped")
            if not all(map(self.new.defines, references(self.new.object(number)))):
                raise Refused(f"makes object {number} refer to one that the file does not hold")

    def _check_unused(self) -> None:
        reached = self.new.reached_from([self.new.trailer, *map(self.new.object, self._replaced())])
        table = self.new.section.stream_ref
        known = reached | self._replaced() | self.new.table.obj_streams_used | ({table.idnum} if table else set())
        # Signing programs leave scraps behind, which nothing can come to use, and which their signature covers.
        if (unused := self.new.written.keys() - known) and not self.signatures:
            raise Refused(f"adds object {min(unused)}, which belongs to no signature and no validation data")

    def _follow(self, before: Value, after: Value, *, alone: bool = False) -> None:
        """An entry may keep its object, which may then be replaced, or get a new one. It may not take over another.

        With `alone`, an object that serves some other purpose too may not be replaced.
        """
        if not isinstance(after, Reference):
            return
        if after.number in self._explained if self._is_new(after) else after != before:
            raise Refused(f"puts object {after.number} to a second use")
        is_shared = after.number in self.history.sealed or (alone and self.history.uses[after.number] > 1)
        if self._is_new(after) or not is_shared:
            self._explained.add(after.number)

    def _pair(self, before: Value, after: Value, *, alone: bool = False) -> tuple[Entries, Entries]:
        self._follow(before, after, alone=alone)
        return self.old.dictionary(before), self.new.dictionary(after)

    def _allow(
        self, before: Entries, after: Entries, allowed: Set[str], what: str, doubtful: Set[str] = frozenset()
    ) -> None:
        for key in sorted(changed_keys(before, after) - allowed):
            if key in doubtful:
                self.doubts.append(f"sets {key} in {what}")
            else:
                self._allow_rounding(before.get(key), after.get(key), f"changes {key} in {what}")

    def _allow_rounding(self, before: Value, after: Value, refusal: str) -> None:
        if not _nearly_equal(before, after):
            raise Refused(refusal)
        if before != after:
            self.doubts.append(f"{refusal}, if only by rounding its numbers")

    def _check_extensions(self, before: Value, after: Value) -> None:
        old, new = self._pair(before, after, alone=True)
        if any(isinstance(self.new.object(number), Stream) for number in self.new.reached_from(new)):
            raise Refused("has something other than names and numbers in its list of extensions")
        if old.keys() - new.keys():
            self.doubts.append("removes an extension that the file declared")

    def _check_properties(self, before: Value, after: Value) -> None:
        old, new = self._pair(self.old.trailer.get("/Info"), self.new.trailer.get("/Info"))
        self._allow(old, new, _IN_PROPERTIES, "the document's properties", doubtful={"/Creator", "/CreationDate"})
        if any(not isinstance(new.get(key, b""), bytes) for key in changed_keys(old, new) & _IN_PROPERTIES):
            raise Refused("has something other than text in the document's properties")
        self._follow(before, after, alone=True)
        if (earlier := self.old.resolve(before)) != (later := self.new.resolve(after)):
            names = {name for name, _ in xmp.statements(earlier) ^ xmp.statements(later)}
            if any(name.startswith(xmp.DUBLIN_CORE) for name in names):
                raise Refused("changes the title or another document property")
            self.doubts += [f"sets {name.rpartition('}')[2]} in the metadata" for name in sorted(names)]

    def _check_store(self) -> None:
        before, after = store_parts(self.old), store_parts(self.new)
        if before["/DSS"] is not None and after["/DSS"] is None:
            raise Refused("removes the validation data")
        for key, value in after.items():
            self._follow(before[key], value, alone=True)
        self.history.data.add_store(self.new, strict=True)
        old, new = self.old.dictionary(before["/VRI"]), self.new.dictionary(after["/VRI"])
        for key, entry in old.items():
            self._follow(entry, new.get(key), alone=True)
            # Renewing a timestamp gives it a new entry. The data of every revision is used, so none is lost.
            if key not in new or self.old.resolve(entry) != self.new.resolve(entry):
                self.doubts.append("rewrites the validation data of a signature")

    def _check_form(self, before: Value, after: Value) -> list[Value]:
        """Returns the fields that were added."""
        old, new = self._pair(before, after)
        self._allow(old, new, _IN_FORM, "the form", _DOUBTFUL_IN_FORM)
        old_resources, new_resources = self._pair(old.get("/DR"), new.get("/DR"), alone=True)
        kept = self.old.array(old.get("/Fields"))
        added = self._appended(old.get("/Fields"), new.get("/Fields"), "the form's fields")
        for reference in kept:
            self._check_kept_field(reference)
        names = [self.new.dictionary(each).get("/T") for each in (*kept, *added)]
        for reference in added:
            if not self._is_new(reference) or names.count(self.new.dictionary(reference).get("/T")) > 1:
                raise Refused("adds a field that already exists")
            self._follow(None, reference)
            self._check_new_field(self.new.dictionary(reference))
        if not self.signatures and (old_resources != new_resources or changed_keys(old, new) & {"/DA", "/Q"}):
            self.doubts.append("sets the form's fonts, and signs nothing")
        return added

    def _appended(self, before: Value, after: Value, what: str) -> list[Value]:
        self._follow(before, after, alone=True)
        old, new = self.old.array(before), self.new.array(after)
        if [each for each in new if each in old] != old:
            raise Refused(f"removes or reorders {what}")
        return [each for each in new if each not in old]

    def _check_kept_field(self, reference: Value) -> None:
        before, after = self.old.dictionary(reference), self.new.dictionary(reference)
        if before.get("/FT") != "/Sig" or "/V" in before or "/V" not in after:
            return
        self._follow(reference, reference)
        self._allow(before, after, _IN_EMPTY_FIELD, _named(before), _DOUBTFUL_IN_FIELD)
        # Some programs draw into the blank appearance that is there.
        blank = self.old.dictionary(before.get("/AP")).get("/N")
        if _is_blank(self.old.resolve(blank)) and blank == self.new.dictionary(after.get("/AP")).get("/N"):
            self._follow(blank, blank, alone=True)
        self._check_signing(after)

    def _check_new_field(self, entries: Entries) -> None:
        name = _named(entries)
        kind = entries.get("/FT"), entries.get("/Subtype", "/Widget")
        if kind != ("/Sig", "/Widget") or not isinstance(entries.get("/T"), bytes):
            raise Refused(f"adds {name}, which is not for a signature")
        self._allow({}, entries, _IN_NEW_FIELD, name, _DOUBTFUL_IN_FIELD)
        if self.follows_signature and _has_area(entries):
            if entries.get("/T") not in [each.encode() for each in self.history.role_fields] or "/V" not in entries:
                raise Refused(f"adds {name}, which shows on a page")
            self.doubts.append(f"adds {name}, whose box may cover something on its page")
        if "/V" in entries:
            self._check_signing(entries)
        elif self.follows_signature:
            self.doubts.append(f"adds {name}, and leaves it empty")

    def _check_signing(self, entries: Entries) -> None:
        signature, flags = entries["/V"], entries.get("/F", 0.0)
        if not (isinstance(signature, Reference) and self._is_new(signature)):
            raise Refused(f"fills {_named(entries)} with something other than a new signature")
        if not isinstance(flags, float) or (int(flags) & ~_HARMLESS_FLAGS and _has_area(entries)):
            raise Refused(f"changes how {_named(entries)} is shown")
        self.signatures.append(signature)
        self.history.sealed |= self.new.reached_from([entries.get("/AP"), signature])
        if not _keeps_to_its_box(self.new, entries):
            self.doubts.append(f"gives {_named(entries)} an appearance that some readers may draw outside its box")

    def _check_pages(self, fields: list[Value]) -> None:
        """A page may gain the widgets of the new fields, and nothing else."""
        pages = {number for number in self._replaced() if _is_page(self.old.object(number))}
        for reference in fields:
            page = self.new.dictionary(reference).get("/P")
            if isinstance(page, Reference) and _is_page(self.old.object(page.number)):
                pages.add(page.number)
        for page in map(Reference, pages):
            before, after = self._pair(page, page)
            self._allow(before, after, {"/Annots"}, "a page")
            added = self._appended(before.get("/Annots"), after.get("/Annots"), "the links or fields of a page")
            if any(each not in fields for each in added):
                raise Refused("adds a comment, stamp or field to a page")


def _is_page(value: Value) -> bool:
    return isinstance(value, dict) and value.get("/Type") == "/Page"


def _has_area(entries: Entries) -> bool:
    box = entries.get("/Rect", [])
    return not (isinstance(box, list) and box[:2] == box[2:])


def _is_blank(drawing: Value) -> bool:
    return isinstance(drawing, Stream) and drawing.entries.get("/Subtype") == "/Form" and not drawing.data.strip()


def _keeps_to_its_box(revision: PdfRevision, entries: Entries) -> bool:
    """A reader fits the drawing's own box into the field's, which is not defined where either has no size."""
    drawing = revision.resolve(revision.dictionary(entries.get("/AP")).get("/N"))
    if drawing is None or _is_blank(drawing):
        return True
    if not (isinstance(drawing, Stream) and _has_area(entries)):
        return False
    match drawing.entries.get("/BBox"), drawing.entries.get("/Matrix", [1.0, 0.0, 0.0, 1.0, 0.0, 0.0]):
        case [float(left), float(low), float(right), float(high)], [float(a), float(b), float(c), float(d), _, _]:
            return (right - left) * (high - low) * (a * d - b * c) != 0
    return False


def _named(entries: Entries) -> str:
    name = entries.get("/T")
    return f'the field "{name.decode(errors="replace")[:60]}"' if isinstance(name, bytes) else "a field with no name"


def _nearly_equal(before: Value, after: Value) -> bool:
    if isinstance(before, float) and isinstance(after, float):
        return math.isclose(before, after, rel_tol=_ROUNDING)
    if isinstance(before, list) and isinstance(after, list):
        return len(before) == len(after) and all(map(_nearly_equal, before, after))
    if isinstance(before, dict) and isinstance(after, dict):
        return all(_nearly_equal(before.get(key), after.get(key)) for key in changed_keys(before, after))
    return before == after
