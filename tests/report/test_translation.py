"""An organisation can translate the chapters on data by overriding templates, and Python leaves no English in them."""

import re
import shutil
from html import unescape

import jinja2
import pytest

from crmspec.bundle import TEMPLATES
from crmspec.report import document
from tests.support import EXAMPLES, assess, write

CHAPTERS = ["traffic", "tracks", "fleet", "fits", "deviations", "region"]
SHARED = ["ui.html", "phrases.html", "chapters/region_figures.html"]
NAMES_OF_RISKS = "{% macro assessment(title) %}я{% endmacro %}"
# Markup, entities and the places for values are not words.
WORD = re.compile(r"<[^>]*>?|^[^<]*\">|&\w+;|%[.\d]*[sdfg]|([A-Za-z]+)")
# Levels, points of the compass, and the end of a bundled monitoring group's name.
SIGNS = {"FL", "N", "S", "E", "W", "NX"}


def cyrillic(text):
    return WORD.sub(lambda found: "я" * len(found[0]) if found[1] else found[0], text)


def translated(source):
    """As a translator would: all text, and each quoted phrase that is not a key or compared with one."""
    tokens = [(kind, text) for _, kind, text in jinja2.Environment().lex(source) if kind != "whitespace" or text]
    written, in_tag = [], False
    for index, (kind, text) in enumerate(tokens):
        after = "".join(text for _, text in tokens[index + 1 : index + 9]).strip()
        is_key = re.match(r"(% [\w.]+)?:", after) and not re.match(r":\s*$", after)
        if kind == "data":
            # A tag may hold a condition, and so span several pieces of text.
            inside = (text.find(">") + 1 or len(text)) if in_tag else 0
            in_tag = text.rfind("<") > text.rfind(">") or (in_tag and ">" not in text)
            text = text[:inside] + cyrillic(text[inside:])
        elif kind == "string" and re.search("[A-Z ]", text) and not is_key:
            text = cyrillic(text)
        written.append(text)
    return "".join(written)


@pytest.mark.parametrize("example", ["invented-monitoring", "invented-traffic", "invented-tracks"])
def test_overridden_chapters_keep_only_the_english_of_the_results_and_the_data(tmp_path, monkeypatch, example):
    folder = shutil.copytree(EXAMPLES / example, tmp_path / example, ignore=shutil.ignore_patterns("out", ".*"))
    for name in [*SHARED, *(f"chapters/{chapter}.html" for chapter in CHAPTERS)]:
        source = translated((TEMPLATES / name).read_text(encoding="utf-8"))
        write(folder / "ours", source + NAMES_OF_RISKS * (name == "phrases.html"), name)
    write(folder / "ours", "{{ body }}", "report.html")
    monkeypatch.setattr(document, "PARTS", {"data": CHAPTERS})
    results = assess(folder / "scenario.yaml", "report.templates=ours")

    page = document.report_html(results)

    text = unescape(re.sub(r"<[^>]*>", "\n", page))
    assert text.count("я") > 1000
    users = [path.read_text(encoding="latin-1") for path in folder.iterdir() if path.suffix in (".csv", ".yaml")]
    known = " ".join([results.to_json(), *users])
    text = re.sub(r"[\w-]+\.(csv|json|xlsx)", "", text)
    phrases = {phrase.strip() for phrase in re.findall(r"[A-Za-z][A-Za-z ]*", text)}
    assert {
        phrase for phrase in phrases - SIGNS if not re.search(rf"(?<![A-Za-z]){phrase}(?![A-Za-z])", known)
    } == set()
