"""What a signature looks like on the page. pyHanko's own stamp uses Courier unembedded, which PDF/A forbids."""

import io
from dataclasses import dataclass
from typing import Any

import uharfbuzz as harfbuzz  # type: ignore[import-untyped]
from fontTools.ttLib import TTFont
from fontTools.ttLib.scaleUpem import scale_upem
from pyhanko.pdf_utils.content import ResourceType
from pyhanko.pdf_utils.font.opentype import GlyphAccumulator
from pyhanko.pdf_utils.generic import pdf_name
from pyhanko.pdf_utils.layout import BoxConstraints
from pyhanko.pdf_utils.writer import BasePdfFileWriter
from pyhanko.stamp import BaseStamp, BaseStampStyle

from crmspec.report.pdf import font_file

_MARGIN = 5.0
_LARGEST_SIZE = 9.0
_LINE_SPACING = 1.3
_UNPRINTABLE = "(see the signature's details)"


@dataclass(frozen=True)
class StampStyle(BaseStampStyle):
    lines: tuple[str, ...] = ()
    border_width: int = 0

    def create_stamp(self, writer: BasePdfFileWriter, box: BoxConstraints, text_params: dict[str, Any]) -> BaseStamp:
        return _Stamp(writer, self, box)


class _Stamp(BaseStamp):
    def _render_inner_content(self) -> list[bytes]:
        """Each line as large as the box allows."""
        font, lines = _font_for(self.style.lines)
        glyphs = GlyphAccumulator(self._ensure_writer, font, font_size=1)
        size = min(_LARGEST_SIZE, self.box.height / (len(lines) * _LINE_SPACING + 1))
        top = (self.box.height + len(lines) * size * _LINE_SPACING) / 2
        operators = [b"0 g"]
        for index, line in enumerate(lines):
            shaped = glyphs.shape(line)
            scale = min(size, (self.box.width - 2 * _MARGIN) / max(shaped.x_advance, 1))
            baseline = top - size * (1 + index * _LINE_SPACING)
            place = b"%.3f 0 0 %.3f %.3f %.3f Tm" % (scale, scale, _MARGIN, baseline)
            operators.append(b"BT /Stamp 1 Tf %s %s ET" % (place, shaped.graphics_ops))
        glyphs.prepare_write()  # type: ignore[no-untyped-call]
        self.set_resource(ResourceType.FONT, pdf_name("/Stamp"), glyphs.as_resource())
        return operators


def _font_for(lines: tuple[str, ...]) -> tuple[io.BytesIO, list[str]]:
    """DejaVu Sans at the 1000 units per em that pyHanko assumes, and the lines as it can show them."""
    face = harfbuzz.Face(font_file("DejaVuSans").read_bytes())
    known = set(face.unicodes)
    shown = [line if known.issuperset(map(ord, line)) else _UNPRINTABLE for line in lines]
    # Cut down first: scaling all six thousand glyphs would take seconds.
    wanted = harfbuzz.SubsetInput()
    wanted.unicode_set.update(set(map(ord, "".join(shown))))
    wanted.flags = harfbuzz.SubsetFlags.NO_HINTING
    font = TTFont(io.BytesIO(harfbuzz.subset(face, wanted).blob.data))
    scale_upem(font, 1000)
    stream = io.BytesIO()
    font.save(stream)
    return stream, shown
