"""Text in the PDF's drawings.

WeasyPrint sets the text of an SVG one letter at a time, from left to right. That is slow, and it reverses Arabic and
leaves its letters unjoined. We make it take each line as a single letter, which Pango then shapes as any other text.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_PLACED_BY_LETTER = ("dx", "dy", "rotate", "letter-spacing", "textLength")


class _Line(str):
    def __iter__(self) -> Iterator[str]:
        return iter([str(self)] if self else [])


@contextmanager
def whole_lines() -> Iterator[None]:
    from weasyprint.svg import Node

    original = Node.text

    def text(node: Any) -> Any:
        words, given = original.fget(node), node.attrib
        has_one_place = all(len(given.get(axis, "").replace(",", " ").split()) < 2 for axis in "xy")
        return _Line(words) if words and has_one_place and not any(map(given.get, _PLACED_BY_LETTER)) else words

    Node.text = property(text)
    try:
        yield
    finally:
        Node.text = original
