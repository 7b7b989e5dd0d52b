"""Images as data URIs, so that a report needs no file beside it."""

import base64
import io

from crmspec.inputs import InputFile

MAX_IMAGE_BYTES = 10 * 2**20
MAX_PIXELS = 25_000_000


def data_uri(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def svg_uri(svg: str) -> str:
    return data_uri(svg.encode(), "image/svg+xml")


def image_uri(file: InputFile) -> str:
    """A user's PNG, JPEG or SVG. Anything else is refused, since the PDF would drop it without a word."""
    content = file.read_bytes(MAX_IMAGE_BYTES)
    if file.name.lower().endswith(".svg"):
        return _checked_svg(file, content)
    from PIL import Image

    try:
        with Image.open(io.BytesIO(content), formats=("PNG", "JPEG")) as image:
            if image.width * image.height > MAX_PIXELS:
                raise Image.DecompressionBombError
            image.load()
            return data_uri(content, "image/png" if image.format == "PNG" else "image/jpeg")
    except Image.DecompressionBombError:
        raise file.error(f"has more than the limit of {MAX_PIXELS:,} pixels. Scale it down.") from None
    except (OSError, SyntaxError, ValueError):
        raise file.error("is not a PNG, JPEG or SVG image. Save it as one.") from None


def _checked_svg(file: InputFile, content: bytes) -> str:
    from xml.etree import ElementTree

    try:
        if ElementTree.fromstring(content).tag.rpartition("}")[2] == "svg":
            return data_uri(content, "image/svg+xml")
    except (ElementTree.ParseError, ValueError):
        pass
    raise file.error("is not an SVG image. Save it again, or as PNG.")
