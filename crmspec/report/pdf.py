"""HTML to PDF/A-3b. The same input gives the same bytes, and nothing is fetched but `data:` URIs and our fonts."""

import contextlib
import datetime
import hashlib
import importlib.util
import io
import logging
import os
import re
import warnings
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any
from xml.etree import ElementTree

from crmspec.report.pdf_shortcuts import shortcuts
from crmspec.report.svg_text import whole_lines

# An element with such an id becomes an empty signature field of the same name.
SIGNATURE_BOX = re.compile(r"signature-\d+")
# The catalogue's entry for the pages' checksums, which is also the type of the stream that holds them.
PAGE_CHECKSUMS = "/crmspec_Pages"
_POINTS_PER_PIXEL = 0.75

# Each face keeps its own family, and gains this one, which tells it apart from an installed DejaVu of another version.
_FAMILIES = {"DejaVuSans": "crmspec DejaVu Sans", "DejaVuSansMono": "crmspec DejaVu Sans Mono"}
# Of two fonts in one family Fontconfig takes the newer. This rule holds for the fonts that are added after it.
_NEWEST = b'<fontconfig><match target="scan"><edit name="fontversion"><int>2147483647</int></edit></match></fontconfig>'
_DEFAULT_FAMILIES = 'html { font-family: "DejaVu Sans" } code, kbd, pre, samp { font-family: "DejaVu Sans Mono" }'
_FACES = {
    "": "font-weight: normal; font-style: normal",
    "-Bold": "font-weight: bold; font-style: normal",
    "-Oblique": "font-weight: normal; font-style: italic",
    "-BoldOblique": "font-weight: bold; font-style: italic",
}
# Not from `mimetypes`, whose answers depend on the machine.
_MEDIA_TYPES = {
    ".csv": "text/csv",
    ".jpeg": "image/jpeg",
    ".jpg": "image/jpeg",
    ".json": "application/json",
    ".md": "text/markdown",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".txt": "text/plain",
    ".yaml": "application/yaml",
    ".yml": "application/yaml",
}
_NO_PANGO = """\
The PDF needs the Pango library, which could not be loaded. Install it, then run again:
  Linux           Debian, Ubuntu: sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
                  Fedora: sudo dnf install pango
  macOS           brew install pango
  Windows         install MSYS2, and in its UCRT64 shell run: pacman -S mingw-w64-ucrt-x86_64-pango
                  (if MSYS2 is not in C:\\msys64, set WEASYPRINT_DLL_DIRECTORIES to its ucrt64\\bin folder)
With --no-pdf, crmspec gives the verdicts and results.json without Pango."""


@dataclass(frozen=True)
class Attachment:
    name: str
    content: bytes
    description: str


@dataclass(frozen=True)
class Pdf:
    content: bytes
    warnings: tuple[str, ...]


class PdfUnavailable(Exception):
    """This machine lacks the system libraries that set a PDF's text."""


def font_file(face: str) -> Path:
    """A font of matplotlib's wheel, such as "DejaVuSans-Bold", found without the cost of importing matplotlib."""
    package = importlib.util.find_spec("matplotlib")
    assert package and package.origin
    return Path(package.origin).parent / "mpl-data" / "fonts" / "ttf" / f"{face}.ttf"


def html_to_pdf(
    html: str,
    attachments: Sequence[Attachment],
    date: datetime.date | None,
    drawings: Callable[[], Mapping[str, bytes]] = dict,
) -> Pdf:
    """The pages, the attachments, and an empty signature field over each element with the id `signature-N`.

    `drawings` is asked once the pages are laid out. It gives the SVG for the URI of each blank of the same size.
    """
    weasyprint = _import_weasyprint()

    def finish(document: Any, pdf: Any) -> None:
        _attach(pdf, attachments, date)
        _add_signature_fields(pdf, document.pages)
        _forbid_interpolation(pdf)
        _add_page_checksums(pdf)

    with _weasyprint_log() as log, _fixed_font_dates(), shortcuts(), whole_lines():
        images: dict[str, Any] = {}
        document = _lay_out(weasyprint, html, images)
        for uri, svg in drawings().items():
            if blank := images.get(uri):
                blank.__init__(ElementTree.fromstring(svg), uri, blank._url_fetcher, blank._context)
        document.metadata.attachments = []
        document.metadata.created = document.metadata.modified = f"{date.isoformat()}T00:00:00Z" if date else None
        content = document.write_pdf(pdf_variant="pdf/a-3b", finisher=finish)
    return Pdf(content, _warnings(log))


def _import_weasyprint() -> Any:
    # WeasyPrint prints its own advice when Pango is missing, and warns when the system has no fonts.
    try:
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
            import weasyprint
    except OSError as error:
        raise PdfUnavailable(_NO_PANGO) from error
    return weasyprint


def _lay_out(weasyprint: Any, html: str, images: dict[str, Any]) -> Any:
    """Set the pages in our faces. The system's fonts serve only for the characters that DejaVu lacks."""
    from weasyprint.text.ffi import fontconfig
    from weasyprint.text.fonts import FontConfiguration

    fonts = FontConfiguration()
    fontconfig.FcConfigParseAndLoadFromMemory(fonts._config, _NEWEST, True)
    faces = "".join(
        f'@font-face {{ font-family: "{family}"; {style}; src: url("{font_file(stem + suffix).as_uri()}") }}'
        for stem, family in _FAMILIES.items()
        for suffix, style in _FACES.items()
    )
    local, inline = (weasyprint.URLFetcher(allowed_protocols={scheme}) for scheme in ("file", "data"))
    sheet = weasyprint.CSS(string=faces + _DEFAULT_FAMILIES, font_config=fonts, url_fetcher=local)
    return weasyprint.HTML(string=html, url_fetcher=inline).render(font_config=fonts, stylesheets=[sheet], cache=images)


@contextlib.contextmanager
def _fixed_font_dates() -> Iterator[None]:
    """Without HarfBuzz-Subset, fontTools cuts the fonts down, and would stamp them with the clock."""
    before = os.environ.get("SOURCE_DATE_EPOCH")
    os.environ["SOURCE_DATE_EPOCH"] = "0"
    try:
        yield
    finally:
        if before is None:
            del os.environ["SOURCE_DATE_EPOCH"]
        else:
            os.environ["SOURCE_DATE_EPOCH"] = before


class _Log(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.records: list[logging.LogRecord] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.records.append(record)


@contextlib.contextmanager
def _weasyprint_log() -> Iterator[list[logging.LogRecord]]:
    logger, log = logging.getLogger("weasyprint"), _Log()
    propagated, logger.propagate = logger.propagate, False
    logger.addHandler(log)
    try:
        yield log.records
    finally:
        logger.removeHandler(log)
        logger.propagate = propagated


def _warnings(log: Sequence[logging.LogRecord]) -> tuple[str, ...]:
    """What the PDF lacks: characters, and images or style sheets. Notes on style rules are no matter for users."""
    messages = list(dict.fromkeys(record.getMessage() for record in log if record.levelno >= logging.ERROR))
    found = [f"The PDF leaves something out. {message[:200]}" for message in messages]
    codes = sorted({code for record in log for code in re.findall(r"^\.notdef.*\(U\+(\w+)\)$", record.getMessage())})
    if codes:
        listed = ", ".join(f"{chr(int(code, 16))} (U+{code})" for code in codes[:10])
        more = f" and {len(codes) - 10} more" if len(codes) > 10 else ""
        found.append(
            f"No font has the characters {listed}{more}, so the PDF shows boxes for them, which PDF/A forbids. "
            "Install a font that has them, or write them another way."
        )
    return tuple(found)


def _attach(pdf: Any, attachments: Sequence[Attachment], date: datetime.date | None) -> None:
    """WeasyPrint's own attachments carry the clock, and leave the tree of names unsorted."""
    import pydyf

    if not attachments:
        return
    names = pydyf.Array()
    for attachment in sorted(attachments, key=lambda each: _string_bytes(each.name)):
        name = pydyf.String(attachment.name)
        stream = _embedded_file(attachment, date)
        pdf.add_object(stream)
        entry = pydyf.Dictionary(
            {
                "Type": "/Filespec",
                "F": name,
                "UF": name,
                "EF": pydyf.Dictionary({"F": stream.reference, "UF": stream.reference}),
                "Desc": pydyf.String(attachment.description),
                "AFRelationship": "/Data" if attachment.name.endswith(".json") else "/Source",
            }
        )
        pdf.add_object(entry)
        names.extend([name, entry.reference])
        pdf.catalog.setdefault("AF", pydyf.Array()).append(entry.reference)
    tree = pydyf.Dictionary({"Names": names})
    pdf.add_object(tree)
    pdf.catalog.setdefault("Names", pydyf.Dictionary())["EmbeddedFiles"] = tree.reference


def _string_bytes(text: str) -> bytes:
    return text.encode() if text.isascii() else b"\xfe\xff" + text.encode("utf-16-be")


def _embedded_file(attachment: Attachment, date: datetime.date | None) -> Any:
    import pydyf

    checksum = hashlib.md5(attachment.content, usedforsecurity=False).hexdigest()
    parameters = pydyf.Dictionary({"Size": len(attachment.content), "CheckSum": f"<{checksum}>"})
    if date:
        parameters["ModDate"] = pydyf.String(f"D:{date.year:04}{date:%m%d}000000Z")
    media_type = _MEDIA_TYPES.get(PurePosixPath(attachment.name).suffix.lower(), "application/octet-stream")
    entries = {
        "Type": "/EmbeddedFile",
        "Subtype": "/" + media_type.replace("/", "#2f"),
        "Params": parameters,
        "Filter": "/FlateDecode",
    }
    # Compressed here, since pydyf would do it twice over, at its slowest setting.
    return pydyf.Stream([zlib.compress(attachment.content)], entries)


def _add_signature_fields(pdf: Any, pages: Sequence[Any]) -> None:
    import pydyf

    fields: dict[str, bytes] = {}
    for page, number in zip(pages, pdf.pages["Kids"][::3], strict=True):
        for name, (left, top, right, bottom) in page.anchors.items():
            if name in fields or not SIGNATURE_BOX.fullmatch(name) or right <= left or bottom <= top:
                continue
            corners = (left, page.height - bottom, right, page.height - top)
            field = _signature_field(pdf, name, [round(pixels * _POINTS_PER_PIXEL, 2) for pixels in corners])
            field["P"] = pdf.objects[number].reference
            pdf.objects[number].setdefault("Annots", pydyf.Array()).append(field.reference)
            fields[name] = field.reference
    if fields:
        form = pydyf.Dictionary({"Fields": pydyf.Array(fields.values()), "SigFlags": 1})
        pdf.add_object(form)
        pdf.catalog["AcroForm"] = form.reference


def _signature_field(pdf: Any, name: str, box: Sequence[float]) -> Any:
    import pydyf

    # PDF/A wants every field to print, and to have an appearance, if only a blank one.
    size = pydyf.Array([0, 0, box[2] - box[0], box[3] - box[1]])
    blank = pydyf.Stream([], {"Type": "/XObject", "Subtype": "/Form", "BBox": size, "Resources": pydyf.Dictionary()})
    pdf.add_object(blank)
    field = pydyf.Dictionary(
        {
            "Type": "/Annot",
            "Subtype": "/Widget",
            "FT": "/Sig",
            "T": pydyf.String(name),
            "Rect": pydyf.Array(box),
            "F": 4,
            "AP": pydyf.Dictionary({"N": blank.reference}),
        }
    )
    pdf.add_object(field)
    return field


def _forbid_interpolation(pdf: Any) -> None:
    """PDF/A forbids smoothing images, which WeasyPrint asks for by default."""
    for item in pdf.objects:
        if "Interpolate" in getattr(item, "extra", ()):
            item.extra["Interpolate"] = "false"


def page_checksum(drawing: bytes) -> str:
    return hashlib.sha256(drawing.strip()).hexdigest()


def _add_page_checksums(pdf: Any) -> None:
    """So that `verify` notices a page that was changed in a PDF editor before signing."""
    import pydyf

    checksums = []
    for number in pdf.pages["Kids"][::3]:
        operators = pdf.objects[int(pdf.objects[number]["Contents"].split()[0])].stream
        checksums.append(page_checksum(b"\n".join(map(pydyf._to_bytes, operators))))
    stream = pydyf.Stream(checksums, {"Type": PAGE_CHECKSUMS})
    pdf.add_object(stream)
    pdf.catalog[PAGE_CHECKSUMS.removeprefix("/")] = stream.reference
