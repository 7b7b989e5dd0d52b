"""The safety case as one self-contained HTML page."""

import datetime
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from importlib import import_module

from markupsafe import Markup

from crmspec.report import explorer, sandbox
from crmspec.report.analyst_sections import analyst_sections
from crmspec.report.chapters import PARTS
from crmspec.report.equations import TYPESET
from crmspec.report.figure_files import Figures
from crmspec.report.front import front_matter
from crmspec.report.images import data_uri
from crmspec.report.outline import Outline
from crmspec.report.second_process import meanwhile
from crmspec.report.theme import Theme
from crmspec.results.results import Results
from crmspec.text import printable

_PACKED_TERMS = "<!--packed terms-->"


def issue_date(results: Results) -> datetime.date | None:
    date = results.resolution.scenario.setting("document.date")
    return datetime.date.fromisoformat(date) if date else None


def for_print(html: str) -> str:
    """Without what a template marks as for the screen. A style could hide it, but it would still slow the layout."""
    return re.sub(r"<!--screen-->.*?<!--/screen-->", "", html, flags=re.DOTALL)


def report_html(results: Results) -> str:
    return completed(draft_html(results, Figures()), {}, explorer.packed_terms(results.data))


def completed(draft: str, drawings: Mapping[str, bytes], packed_terms: bytes) -> str:
    """`drawings` has the SVG for the URI of each blank."""
    for blank, svg in drawings.items():
        draft = draft.replace(blank, data_uri(svg, "image/svg+xml"))
    return draft.replace(_PACKED_TERMS, packed_terms.decode())


@contextmanager
def _preparing_templates(results: Results) -> Iterator[None]:
    """Meanwhile, a second process compiles the templates and sets the equations."""

    def prepare() -> tuple[dict[str, bytes], dict[str, str]]:
        return sandbox.compile_bundled(), explorer.equations_of(results.data)

    with meanwhile([prepare]) as prepared:
        yield
        templates, equations = next(prepared)
    sandbox.COMPILED.update(templates)
    TYPESET.update(equations)


def draft_html(results: Results, figures: Figures) -> str:
    """Enough to lay the pages out. It lacks the terms for the script, and any chart that `figures` postpones."""
    scenario = results.resolution.scenario
    theme, outline, overrides = Theme.of(scenario, figures), Outline(), sandbox.overrides(scenario)
    front = front_matter(results)
    chapters: list[tuple[str, dict[str, object] | None]] = []
    with _preparing_templates(results) if figures.postpones else nullcontext():
        for group, names in PARTS.items():
            chapters += [(n, import_module(f"crmspec.report.chapters.{n}").context(results, theme)) for n in names]
            chapters += [("own_section", section) for section in analyst_sections(scenario, after=group)]
    jinja = sandbox.environment(overrides)
    jinja.globals |= {"outline": outline, "theme": theme, "document": front}
    jinja.globals["follows_region"] = any("follows" in verdict for verdict in results.data["assessments"].values())
    with sandbox.template_faults(overrides):
        # The chapters come first, since the contents page needs their headings.
        body = [
            jinja.get_template(f"chapters/{name}.html").render(found) for name, found in chapters if found is not None
        ]
        script, script_hash = explorer.script()
        for_screen = {"script": script, "script_hash": script_hash, "packed_terms": Markup(_PACKED_TERMS)}
        return printable(jinja.get_template("report.html").render(for_screen, body=Markup("\n".join(body))))
