"""The HTML in headless Chromium. The scenario is invented."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from crmspec.report.document import report_html
from crmspec.report.html_tables import read_back
from tests.support import SIMPLE, assess, close, write

MARKUP = "</script><img src=x onerror=alert(1)><!--screen-->"
SCENARIO = (
    SIMPLE
    + f"""\
title: '{MARKUP}'
locations:
  North: {{vertical: {{opposite: {{frequency: 0.02 /h}}}}}}
  '{MARKUP}': {{vertical: {{opposite: {{frequency: {{value: 0.9 /h, source: '{MARKUP}'}}}}}}}}
  '10': {{}}
cases:
  wider: {{vertical: {{py_same: 0.2}}}}
report:
  templates: ours
"""
)
TABLE = """\
{% include "crmspec/chapters/summary.html" %}
<table id="trial"><thead><tr><th>Name</th><th>Risk</th><th>Count</th><th>Margin</th><th>Time</th></tr></thead><tbody>
<tr><td>R10</td><td>9.1 × 10⁻¹⁰</td><td>1,200</td><td>20 % under</td><td>2 min</td></tr>
<tr><td>R9</td><td>–</td><td>−3</td><td>3 times over</td><td>1 h</td></tr>
<tr><td>R2</td><td>✗ 1.2 × 10⁻⁹</td><td>95</td><td>40 times under</td><td>90 s</td></tr>
<tr><td>R1</td><td colspan="2">0.004</td><td>50 % over</td><td>5 s</td></tr>
<tr class="total"><td>All</td><td>0</td><td>0</td><td>0</td><td>0</td></tr>
</tbody></table>
<p id="in-case"{{ opens("vertical.technical_risk", "North", "wider") }}>A figure</p>
"""
PHONE, DESK = {"width": 360, "height": 740}, {"width": 1400, "height": 900}


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        (pytest.fail if os.environ.get("CRMSPEC_REQUIRE_CHROMIUM") else pytest.skip)("Chromium is missing. Install it.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("browser")
    write(folder, TABLE, "ours/chapters/summary.html")
    return write(folder, report_html(assess(write(folder, SCENARIO))), "report.html")


@pytest.fixture
def visit(browser, report):
    """A page must raise no error, break no rule of its policy, and ask for nothing but itself."""
    pages, faults = [], []

    def opened(size=DESK, scripts=True):
        pages.append(page := browser.new_page(viewport=size, java_script_enabled=scripts))
        page.on("pageerror", faults.append)
        page.on("dialog", faults.append)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda request: request.url.startswith(("data:", report.as_uri())) or faults.append(request))
        page.goto(report.as_uri())
        if scripts:
            page.wait_for_selector(".opens")
        return page

    yield opened
    for page in pages:
        page.close()
    assert not faults


def term(within, name):
    return within.locator(f'details[data-name="{name}"]').first


def value_of(details):
    summary, exact = details.locator("> summary b"), details.locator('> div > p > [data-shows="exact"]')
    return float((exact if exact.count() else summary).text_content())


def risk(frequency, py=0.1):
    """Reich's equation for opposite directions, with the values of SIMPLE."""
    return 2 * 1e-8 * py * frequency * (1 + (200 / 160) * 16 / 960 + (200 / 50) * 1.5 / 960)


def test_a_verdict_opens_its_derivation_down_to_file_and_line(visit):
    page = visit()
    assert page.title() == MARKUP
    page.locator(".verdicts .opens").first.press("Enter")
    dialog = page.get_by_role("dialog")
    assert dialog.get_by_label("Location").input_value() == MARKUP
    assert value_of(term(dialog, "vertical.technical_risk")) == close(risk(0.9))
    for _ in range(4):
        dialog.evaluate(
            """async (dialog) => { dialog.querySelectorAll("details").forEach((each) => { each.open = true });
            await new Promise((done) => setTimeout(done, 50)) }"""
        )
    given = term(dialog, "vertical.opposite.frequency").text_content()
    line = next(number for number, text in enumerate(SCENARIO.splitlines(), 1) if "0.9 /h" in text)
    assert f"Given in scenario.yaml, line {line}." in given
    assert f"Source: {MARKUP}" in given
    assert dialog.locator("img").first.evaluate("(image) => image.naturalWidth") > 0
    assert dialog.locator("img[onerror]").count() == 0
    dialog.get_by_label("Location").select_option("10")
    assert value_of(term(dialog, "vertical.technical_risk")) == close(risk(0.5))
    page.keyboard.press("Escape")
    assert not dialog.is_visible()
    page.locator("#in-case button").click()
    assert value_of(term(dialog, "vertical.technical_risk")) == close(risk(0.02, py=0.2))


def test_each_marked_cell_opens_the_value_that_it_shows(visit):
    pairs = visit().evaluate(
        """() => [...document.querySelectorAll(".opens:not(#in-case *)")].map((figure) => {
          figure.click();
          return [figure.textContent, document.querySelector("dialog summary b").textContent];
        })"""
    )
    numbers = [[read_back(" ".join(text.split()))[0] for text in pair] for pair in pairs]
    assert sum(isinstance(printed, float) for printed, _ in numbers) > 50
    for printed, opened in numbers:
        assert opened == (close(printed, rel=6e-3) if isinstance(printed, float) else printed)


def test_tables_sort_by_value_with_the_total_last(visit):
    table = visit().locator("#trial")

    def pressed(heading):
        table.get_by_role("button", name=heading).press("Enter")
        return " ".join(table.locator("tbody td:first-child").all_text_contents())

    assert pressed("Risk") == "R10 R2 R1 R9 All"
    assert table.locator('[aria-sort="ascending"]').text_content() == "Risk"
    assert pressed("Risk") == "R1 R2 R10 R9 All"
    assert pressed("Risk") == "R10 R9 R2 R1 All"
    assert pressed("Count") == "R9 R1 R2 R10 All"
    assert pressed("Margin") == "R2 R10 R1 R9 All"
    assert pressed("Time") == "R1 R2 R10 R9 All"
    assert pressed("Name") == "R1 R2 R9 R10 All"


def test_the_contents_stay_in_view(visit):
    page = visit()
    page.locator('nav a[href="#terms"]').click()
    page.wait_for_selector('nav a[href="#terms"][aria-current]')
    assert page.evaluate("scrollY") > DESK["height"]
    assert page.locator("nav").bounding_box()["y"] == 0


@pytest.mark.parametrize("scripts", [True, False])
def test_it_reads_on_a_phone(visit, scripts):
    page = visit(PHONE, scripts)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert page.locator(".verdicts").first.is_visible()
    assert "Derivation" not in page.locator("body").inner_text()
    page.locator(".to-contents").click()
    page.locator('nav a[href="#terms"]').click()
    assert 0 <= page.locator("#terms").bounding_box()["y"] < 80
    assert page.locator("nav").bounding_box()["y"] < 0
