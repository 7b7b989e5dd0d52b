"""Work that WeasyPrint repeats, done once. The pages stay as they would be without these shortcuts.

They rest on its private names, so its series is pinned, and a test compares the pages with and without them.
"""

import gc
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

from crmspec.report.pdf_paths import drawing_simple_paths

# All that decides how a line of text is shaped and broken.
_TEXT_PROPERTIES = frozenset(
    """direction font_family font_feature_settings font_kerning font_language_override font_size font_stretch font_style
    font_variant_alternates font_variant_caps font_variant_east_asian font_variant_ligatures font_variant_numeric
    font_variant_position font_variation_settings font_weight hyphenate_character hyphenate_limit_chars
    hyphenate_limit_zone hyphens lang letter_spacing overflow_wrap tab_size text_decoration_line white_space word_break
    word_spacing""".split()  # noqa: SIM905
)


def _text_style(style: Any) -> str:
    """Equal for styles that set text alike. Most elements inherit all of it, which is quicker to see than to read."""
    if (known := getattr(style, "text_style", None)) is None:
        parent = style.parent_style
        inherits = (
            parent is not None
            and _TEXT_PROPERTIES.isdisjoint(getattr(style, "cascaded", ()))
            and all(style[name] == parent[name] for name in _TEXT_PROPERTIES & style.keys())
        )
        known = _text_style(parent) if inherits else repr([style[name] for name in sorted(_TEXT_PROPERTIES)])
        style.text_style = known
    return str(known)


def _remembering_lines(split: Callable[..., Any]) -> Callable[..., Any]:
    """A table's cell is measured at least three times, and many cells hold the same text."""
    known: dict[tuple[object, ...], Any] = {}

    def split_once(
        text: str,
        style: Any,
        context: Any,
        width: float | None,
        spacing: float,
        is_line_start: bool = True,
        minimum: bool = False,
    ) -> Any:
        key = (text, _text_style(style), spacing)
        line = known.get(key)
        if line is None or (width is not None and line[3] > width):
            broken = (*key, width, is_line_start, minimum)
            if (line := known.get(broken)) is None:
                line = known[broken] = split(text, style, context, width, spacing, is_line_start, minimum)
                if width is None and line[2] is None:
                    # Unbroken, so it serves wherever it fits.
                    known[key] = line
        layout = object.__new__(type(line[0]))
        vars(layout).update(vars(line[0]), max_width=width)
        return layout, *line[1:]

    return split_once


def _once_for_each_text_style(function: Callable[..., Any], *also: str) -> Callable[..., Any]:
    """For a function of a style's text properties and of those `also` named. The styles of drawings are plain dicts."""
    known: dict[tuple[object, ...], Any] = {}

    def once(style: Any) -> Any:
        if not hasattr(style, "parent_style"):
            return function(style)
        if (key := (_text_style(style), *(style[name] for name in also))) not in known:
            known[key] = function(style)
        return known[key]

    return once


def _drawing_rules(draw_border: Callable[[Any, Any], None]) -> Callable[[Any, Any], None]:
    """A rule under a cell is one rectangle. WeasyPrint would clip a frame of four sides down to it."""
    from weasyprint.draw.color import get_color
    from weasyprint.formatting_structure.boxes import TableCellBox

    def draw(stream: Any, box: Any) -> None:
        if not (
            type(box) is TableCellBox
            and (thickness := box.border_bottom_width)
            and not (box.border_top_width or box.border_left_width or box.border_right_width)
            and (box.style["border_bottom_style"], box.style["visibility"]) == ("solid", "visible")
            and box.border_bottom_left_radius == box.border_bottom_right_radius == (0, 0)
        ):
            return draw_border(stream, box)
        stream.set_color(get_color(box.style, "border_bottom_color"))
        bottom = box.border_box_y() + box.border_height()
        stream.rectangle(box.border_box_x(), bottom - thickness, box.border_width(), thickness)
        stream.fill()
        return None

    return draw


@contextmanager
def replaced(module: Any, name: str, replacement: object) -> Iterator[None]:
    original = getattr(module, name)
    setattr(module, name, replacement)
    try:
        yield
    finally:
        setattr(module, name, original)


@contextmanager
def shortcuts() -> Iterator[None]:
    from weasyprint import draw, svg
    from weasyprint.layout import inline, preferred
    from weasyprint.text import line_break

    split = _remembering_lines(inline.split_first_line)
    replacements = [
        (inline, "split_first_line", split),
        (preferred, "split_first_line", split),
        (inline, "strut", _once_for_each_text_style(inline.strut, "line_height")),
        (line_break, "get_font_description", _once_for_each_text_style(line_break.get_font_description)),
        (draw, "draw_border", _drawing_rules(draw.draw_border)),
        (svg, "TAGS", svg.TAGS | {"path": drawing_simple_paths(svg.TAGS["path"])}),
        (svg, "parse_declarations", cache(svg.parse_declarations)),
    ]
    with ExitStack() as stack:
        for replacement in replacements:
            stack.enter_context(replaced(*replacement))
        # Nearly every box lives until the last page is written, so a search for garbage finds none.
        if gc.isenabled():
            gc.disable()
            stack.callback(gc.enable)
        yield
