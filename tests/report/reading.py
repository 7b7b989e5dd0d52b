"""Reading one chapter of a report as text, without making the others."""

import html
import re
from unittest import mock

from crmspec.report import charts, document
from tests.support import SIMPLE, assess, write

GROWTH = "growth={base_year: 2020, rate: 10 %, until: 2030}"
# Its total vertical risk is 5.24e-8, of which 1.03e-9 is technical.
EVENT = "operational={flight_time: 1e6 h, wrong_level: {a: {duration: 1 h}}}"


def assessed(folder, *changes, more=""):
    return assess(write(folder, SIMPLE + more), *changes)


def page(results, *names, drawn=False):
    """The HTML of a report that has only these chapters."""
    with mock.patch.object(document, "PARTS", {"summary": list(names)}):
        if drawn:
            return document.report_html(results)
        with mock.patch.object(charts, "draw_panels", return_value="chart"):
            return document.report_html(results)


def chapters(results, *names):
    """The text of each that the report has."""
    main = re.search(r"<main.*</main>", page(results, *names), re.DOTALL)[0]
    inline = re.sub(r"</?(b|i|code|span|a)\b[^>]*>|\u200b", "", main)
    return [" ".join(html.unescape(re.sub(r"<[^>]+>", " ", each)).split()) for each in re.split("(?=<h1)", inline)[1:]]


def chapter(results, name):
    return chapters(results, name)[0]
