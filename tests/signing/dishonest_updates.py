"""Updates that change a report, each with the words in which it is refused."""

from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.generic import pdf_name

from tests.signing.long_term import store
from tests.signing.raw_updates import FREE, IN_FILE, IN_STREAM, stream
from tests.signing.test_signatures import change_field

COVER = b"1 g 0 0 900 900 re f"


def numbers(*values):
    return generic.ArrayObject(map(generic.NumberObject, values))


def dictionary(**entries):
    return generic.DictionaryObject({pdf_name(f"/{key}"): value for key, value in entries.items()})


def cover(writer):
    entries = dictionary(Subtype=pdf_name("/Form"), BBox=numbers(0, 0, 900, 900))
    return writer.add_object(generic.StreamObject(entries, stream_data=COVER))


def add_widget(name, box=(0, 0, 595, 842), *, in_form=True):
    def edit(writer):
        widget = dictionary(
            Subtype=pdf_name("/Widget"), FT=pdf_name("/Sig"), T=generic.TextStringObject(name), Rect=numbers(*box)
        )
        widget["/AP"] = dictionary(N=cover(writer))
        reference = writer.add_object(widget)
        writer.register_annotation(writer.find_page_for_modification(3)[0], reference)
        if in_form:
            writer.root["/AcroForm"]["/Fields"].append(reference)
            writer.update_container(writer.root["/AcroForm"])

    return edit


def in_store(key, value):
    def edit(writer):
        store(writer)[key] = value(writer)

    return edit


def page_as_store(writer):
    writer.root["/DSS"] = writer.find_page_for_modification(3)[0]
    writer.update_root()


def drawing_in_store(writer):
    drawing = writer.root["/Pages"]["/Kids"][3].raw_get("/Contents")
    store(writer)["/Certs"] = generic.ArrayObject([drawing])
    writer.objects[0, drawing.idnum] = generic.StreamObject(stream_data=COVER)


def drop_field(writer):
    writer.root["/AcroForm"]["/Fields"].pop()
    writer.update_container(writer.root["/AcroForm"])


def in_catalogue(key, value):
    def edit(writer):
        writer.root[key] = value(writer)
        writer.update_root()

    return edit


DISHONEST = {
    "a widget with a name like ours": (add_widget("signature-9", in_form=False), "adds a comment, stamp or field"),
    "a field with a name like ours": (add_widget("signature-9"), "shows on a page"),
    "a second field for a role": (add_widget("signature-2"), "already exists"),
    "a field dropped": (drop_field, "removes or reorders"),
    "a signed box moved": (change_field(0, "/Rect", lambda _: numbers(0, 0, 99, 99)), "replaces object"),
    "an empty box drawn in": (change_field(2, "/AP", lambda writer: dictionary(N=cover(writer))), "replaces object"),
    "a drawing as a certificate": (in_store("/Certs", lambda w: generic.ArrayObject([cover(w)])), "validation data"),
    "an unknown key in the store": (in_store("/Extra", cover), "validation data"),
    "a page as the store": (page_as_store, "second use"),
    "a page's content in the store": (drawing_in_store, "validation data"),
    "a drawing as an extension": (in_catalogue("/Extensions", lambda w: dictionary(X=cover(w))), "extensions"),
    "an action on opening": (in_catalogue("/OpenAction", lambda _: dictionary()), "/OpenAction"),
    "new permissions": (in_catalogue("/Perms", lambda _: dictionary()), "/Perms"),
    "an object of no use": (lambda writer: (cover(writer), writer.update_root()), "belongs to no signature"),
}


def overridden(update):
    update.put(stream(COVER), update.drawing)
    return update.with_table()


def of_another_generation(update):
    update.put(stream(COVER), update.drawing, generation=1)
    return update.with_stream()


def with_entry(*entry):
    def build(update):
        update.entries[update.drawing] = entry
        return update.with_stream()

    return build


def page_in_object_stream(listed):
    def build(update):
        page = update.reader.root["/Pages"]["/Kids"].raw_get(3).idnum
        update.pack({page: b"<< /Type /Page >>", update.new_number(): b"1"}, listed=listed)
        return update.with_stream()

    return build


def object_stream_replaced(update):
    number = min(update.reader.xrefs.get_xref_data(0).obj_streams_used)
    old = update.reader.get_object(generic.Reference(number, 0, update.reader))
    entries = b"/Type /ObjStm /N %d /First %d" % (old["/N"], old["/First"])
    update.put(stream(old.data.replace(b"595.275591", b"295.275591"), entries), number)
    return update.with_stream()


def with_bytes(extra):
    def build(update):
        update.content += extra % {b"drawing": update.drawing}
        return update.with_stream()

    return build


def another_catalogue(update):
    update.roots["/Root"] = update.put(update.written(update.reader.root))
    return update.with_stream()


def listed_twice(update):
    update.put(update.written(update.reader.root), update.roots["/Root"])
    return update.with_table(twice=True)


def from_earlier_bytes(update):
    number = update.reader.root["/AcroForm"]["/Fields"].raw_get(0).idnum
    update.entries[number] = (IN_FILE, update.content.rindex(b"\n%d 0 obj" % number) + 1, 0)
    return update.with_stream()


RAW = {
    "overridden": (overridden, "page 4"),
    "another generation": (of_another_generation, "replaces object"),
    "freed": (with_entry(FREE, 0, 1), "deletes object"),
    "an unknown kind of entry": (with_entry(3, 0, 0), "unknown kind"),
    "in an object stream": (page_in_object_stream(None), "in a page|cannot be read"),
    "hidden in an object stream": (page_in_object_stream(()), "does not list"),
    "from an earlier object stream": (with_entry(IN_STREAM, 1, 0), "not its own|cannot be read"),
    "an object stream replaced": (object_stream_replaced, "does not list"),
    "an object in no table": (with_bytes(b"%(drawing)d 0 obj\nnull\nendobj\n"), "none of its objects"),
    "an object in a comment": (with_bytes(b"%% %(drawing)d 0 obj null endobj\n"), "none of its objects"),
    "another catalogue": (another_catalogue, "catalogue"),
    "listed twice": (listed_twice, "twice"),
    "from earlier bytes": (from_earlier_bytes, "not its own"),
    "more in the trailer": (lambda update: update.with_stream(b"/Extra 1"), "/Extra in its trailer"),
}
