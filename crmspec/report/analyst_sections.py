"""The analyst's Markdown, as HTML that takes part in the report's numbering."""

from collections.abc import Iterator

from markupsafe import Markup

from crmspec.report.images import image_uri
from crmspec.scenario.prose import Prose, markdown
from crmspec.scenario.scenario import Scenario


def analyst_sections(scenario: Scenario, after: str) -> Iterator[dict[str, object]]:
    for name, section in scenario.settings.children("report.sections").items():
        if section.value("after", "summary") == after:
            blocks = list(_blocks(section.value("text") or section.value("file")))
            # A file often opens with its own title.
            opening = blocks.pop(0)["title"] if blocks and blocks[0].get("level") == 1 else None
            yield {"title": section.value("title") or opening or name, "blocks": blocks}


def _blocks(prose: Prose) -> Iterator[dict[str, object]]:
    """Headings, tables, and images that stand alone come apart from the rest, to be numbered."""
    parser = markdown()
    tokens = parser.parse(prose.text)
    start = 0
    for end, token in enumerate(tokens, 1):
        for image in (child for child in token.children or () if child.type == "image"):
            image.attrs["src"] = image_uri(prose.images[str(image.attrs["src"])].files[0])
        if token.level > 0 or token.nesting == 1:
            continue
        block, start = tokens[start:end], end
        inline = block[1].children or [] if len(block) == 3 else []
        if token.type == "heading_close" and token.tag in ("h1", "h2"):
            yield {"kind": "heading", "level": int(token.tag[1]), "title": "".join(child.content for child in inline)}
        elif token.type == "paragraph_close" and [child.type for child in inline] == ["image"]:
            yield {"kind": "figure", "uri": inline[0].attrs["src"], "caption": inline[0].content}
        elif token.type == "table_close":
            yield {"kind": "table", "html": Markup(parser.renderer.render(block[1:-1], parser.options, {}))}
        else:
            yield {"kind": "text", "html": Markup(parser.renderer.render(block, parser.options, {}))}
