"""What a PDF's XMP metadata says, however a program has laid it out."""

from xml.etree import ElementTree

from crmspec.signing.revisions import Refused, Stream, Value

DUBLIN_CORE = "{http://purl.org/dc/elements/1.1/}"
_RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
_BASIC = "{http://ns.adobe.com/xap/1.0/}"
# Any program that saves a file may write these.
_VOLATILE = (
    _RDF,
    f"{_BASIC}ModifyDate",
    f"{_BASIC}MetadataDate",
    "{http://ns.adobe.com/pdf/1.3/}Producer",
    "{http://ns.adobe.com/xap/1.0/mm/}",
)
_IN_STREAM = {"/Type", "/Subtype", "/Length", "/Filter", "/DecodeParms"}


def statements(metadata: Value) -> set[tuple[str, str]]:
    """Each property with its text, other than who saved the file and when."""
    if metadata is None:
        return set()
    if not isinstance(metadata, Stream) or metadata.entries.keys() - _IN_STREAM:
        raise Refused("has something other than metadata in the place of the metadata")
    try:
        text = metadata.data.decode()
        if "<!DOCTYPE" in text:
            raise Refused("has metadata that declares a document type")
        root = ElementTree.fromstring(text)
    except (UnicodeDecodeError, ElementTree.ParseError):
        raise Refused("has metadata that cannot be read") from None
    found = set()
    for description in (each for graph in root.iter(f"{_RDF}RDF") for each in graph):
        found |= set(description.attrib.items())
        found |= {(each.tag, "".join(map(str.strip, each.itertext()))) for each in description}
    return {(name, text) for name, text in found if text and not name.startswith(_VOLATILE)}
