"""A finished chart as SVG and as PNG, with the same bytes each time."""

import io
import re
import unicodedata
import warnings
from collections.abc import Iterable
from functools import cache

from matplotlib import font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import Collection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image

FONT = "DejaVu Sans"
DPI = 200
# Each mark is an element of the SVG, and the PDF takes time for each.
_MOST_MARKS = 150
_TEXT = re.compile(r"(<text [^>]*>)([^<]*)")
_RIGHT_TO_LEFT = "\u202b{}\u202c"


def svg(figure: Figure) -> str:
    """Text stays text. A layer of many marks becomes an image."""
    for axes in figure.axes:
        layers: list[Line2D | Collection] = [*axes.lines, *axes.collections]
        for layer in layers:
            if _marks(layer) > _MOST_MARKS:
                layer.set_rasterized(True)
    stream = io.StringIO()
    figure.savefig(stream, format="svg", dpi=DPI, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    text = stream.getvalue()
    # Few computers have DejaVu. Verdana has nearly the same widths.
    text = text[text.index("<svg") :].replace(f"font-family: '{FONT}'", f"font-family: '{FONT}', Verdana, sans-serif")
    return _TEXT.sub(lambda found: found[1] + _directed(found[2]), text)


def _marks(layer: Line2D | Collection) -> int:
    if isinstance(layer, Line2D):
        return 0 if layer.get_marker() in ("None", "") else len(layer.get_xydata())  # type: ignore[arg-type]
    return max(len(layer.get_offsets()), len(layer.get_paths()))  # type: ignore[arg-type]


def _directed(text: str) -> str:
    """In the PNG a line runs in the direction of its first letter. An SVG must be told so."""
    kinds = (unicodedata.bidirectional(character) for character in text)
    return text if next((k for k in kinds if k in ("L", "R", "AL")), "L") == "L" else _RIGHT_TO_LEFT.format(text)


def png(figure: Figure) -> bytes:
    """On white, and with its size on paper, so that Word places it at the width of the text."""
    figure.set_dpi(DPI)
    canvas, stream = FigureCanvasAgg(figure), io.BytesIO()
    canvas.draw()  # type: ignore[no-untyped-call]
    pixels = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba())  # type: ignore[no-untyped-call]
    pixels.convert("RGB").save(stream, "PNG", dpi=(DPI, DPI), compress_level=2)
    return stream.getvalue()


def missing_characters(complaints: Iterable[warnings.WarningMessage]) -> set[int]:
    return {int(found[1]) for each in complaints if (found := re.match(r"Glyph (\d+) ", str(each.message)))}


def fonts_with(characters: set[int]) -> list[str]:
    """The installed fonts that have what ours lacks, such as Thai or Chinese."""
    return sorted(set(filter(None, map(_font_with, characters))))


@cache
def _font_with(character: int) -> str | None:
    for font in sorted(font_manager.fontManager.ttflist, key=lambda font: ("Sans" not in font.name, font.name)):
        if font.style == "normal" and font.weight == 400 and "Last Resort" not in font.name:
            try:
                if font_manager.get_font(font.fname).get_char_index(character):
                    return font.name
            except (OSError, RuntimeError):
                continue  # Matplotlib's list may name a font that has been removed.
    return None
