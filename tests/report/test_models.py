"""The chapters on the models: a reader with a calculator gets the risk, in every form of scenario. Data is invented."""

import html
import math
import re

import pytest

from crmspec.assessments import SECTIONS
from crmspec.report import charts, sandbox
from crmspec.report.document import for_print, report_html
from crmspec.report.equations import symbol
from crmspec.report.worked.arithmetic import rounded, substituted
from crmspec.report.worked.steps import rule_key
from crmspec.resolve.meanings import meaning
from crmspec.resolve.rulebook import RULES
from tests.support import SIMPLE, assess, close, values, write

HOURS = "operational.flight_time=1e5 h"
WRONG = "operational.wrong_level={a: {duration: 9 min, direction: same}, b: {duration: 2 min, count: 3}}"
CROSSED = "operational.levels_crossed={c: {count: 4, rate: 10 kt, direction: opposite}}"
PAIRS = ("vertical.flights=900", "vertical.same={pairs: 31}", "vertical.opposite={pairs: 77}")
FLOW = "vertical.crossing.flows.x={angle: 70 deg, speed: 450 kt, pairs: 12}"
ERRORS = "height_keeping={pz_adjacent: null, pz_same: null, ase: {family: gaussian, sd: 80 ft}, aad: {family: laplace, sd: 40 ft}}"  # noqa: E501
LATERAL = (
    "lateral={flights: 900, deviation: {family: laplace, rnp: 10 NM}}",
    "lateral.relative_speed={along: 20 kt, across: 40 kt, vertical: 1.5 kt}",
    "lateral.route_pairs={A/B: {spacing: 50 NM, same: {pairs: 40}, opposite: {frequency: 0.01 /h}}}",
)
CENTRES = (
    "vertical.centres={n: {flight_time: 900 h, opposite: {passings: 310}, same: {passings: 9}}, "
    "s: {flight_time: 400 h, equivalent_frequency: 0.2 /h}}",
    "vertical.centres.n.crossing.flows.x={angle: 60 deg, proximities: 8}",
    "vertical.clusters={both: {centres: [n, s]}}",
)
FORMS = {
    "frequency": (),
    "equivalent frequency": ("vertical.equivalent_frequency=0.4 /h", HOURS, WRONG),
    "occupancy": ("vertical.opposite={occupancy: 0.11}", "vertical.body=cylinder"),
    "pairs and crossings": (*PAIRS, FLOW, HOURS, WRONG, CROSSED),
    "proximities": ("vertical.flight_time=800 h", "vertical.crossing.flows.x={angle: 60 deg, proximities: 8}"),
    "clusters": CENTRES,
    "by density": (*PAIRS, FLOW, HOURS, WRONG, CROSSED, "operational.exposure=by_density"),
    "per level": (*PAIRS, HOURS, CROSSED, "operational.crossing_model=per_level", "operational.exposure=pooled"),
    "conditional": (
        HOURS,
        WRONG,
        CROSSED,
        "operational.model=conditional",
        "operational.separation_loss={horizontal: 5 NM, vertical: 1000 ft}",
    ),
    "longitudinal": (
        "longitudinal={period: 30 min, loss: {family: laplace, scale: {time: 0.5 min}}}",
        "longitudinal.separations={a: {distance: 50 NM, share: 0.02}, b: {time: 10 min, share: 0.05}}",
        "longitudinal.relative_speed={across: 1 kt, vertical: 1.5 kt}",
    ),
    "partial": (HOURS, "operational.part_level={p: {size: 700 ft, duration: 1 min}}"),
    "large deviations": ("operational.large_deviations.pz=1.00002e-8",),
    "distributions": (ERRORS, "vertical={py_same: null, track_keeping: {family: gaussian, sd: 0.1 NM}}", *LATERAL),
}
# These take more than a calculator, or sum over a table.
NOT_ARITHMETIC = re.compile(
    r".*\.(pz_adjacent|pz_same|py|py_same|ph|overlap|probability|along|weight|density)|.*crossing\.relative_speed"
)


@pytest.fixture(autouse=True)
def only_these_chapters_without_pictures(monkeypatch):
    monkeypatch.setattr("crmspec.report.document.PARTS", {"risk": [*SECTIONS, "terms"]})
    monkeypatch.setattr(charts, "draw", lambda *arguments, **options: "data:,")
    monkeypatch.setattr("crmspec.report.sandbox.equation_uri", lambda latex: "data:,")


def report(tmp_path, *changes, more=""):
    results = assess(write(tmp_path, SIMPLE + more), *changes)
    return results, report_html(results)


def text_of(page):
    return " ".join(html.unescape(re.sub("<[^>]+>", "", page)).replace("\u200b", "").split())


def chapters(page):
    titles = "Lateral risk|Technical vertical risk|Operational and total|Longitudinal risk"
    return [part for part in page.split("<h1") if re.match(f"[^\n]*</span> ({titles})", part)]


def calculator(text):
    text = re.sub("10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)", r"10**(\1)", text.replace(",", "").replace("× 10⁻", "*10⁻"))
    text = re.sub(r"(?<=[0-9)])²(?![⁰¹²³⁴⁵⁶⁷⁸⁹])", "**2", text).replace("°", "*pi/180").replace("√", "sqrt")
    text = text.replace("π", "pi").translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−×;", "-0123456789-*,"))
    return eval(text, vars(math).copy())


def worked(page):
    """Each worked term, with the sides of its equation after the symbol."""
    lines = re.findall(r'data-term="([^"]+)">.*?<span class="sum">(.*?)</span>', page, re.DOTALL)
    return {name: text_of(line).split(" = ")[1:] for name, line in lines}


@pytest.mark.parametrize("form", FORMS)
def test_the_worked_numbers_give_the_risk_and_every_symbol_is_explained(tmp_path, form):
    results, page = report(tmp_path, *FORMS[form])
    terms, lines = results.data["locations"]["all"]["terms"], worked(page)
    for name, sides in lines.items():
        assert [calculator(side) for side in sides] == [close(terms[name]["value"], 1.1e-3)] * len(sides), name
        inputs = [terms[below]["value"] for below in terms[name].get("inputs", [])]
        if terms[name]["origin"] == "derived" and terms[name]["value"] not in inputs and form != "clusters":
            assert len(sides) == 2 or NOT_ARITHMETIC.fullmatch(name), name
    for name in ("vertical.technical_risk", "vertical.total_risk", "lateral.risk", "longitudinal.risk"):
        assert name not in terms or len(lines[name]) == 2
    for chapter in chapters(page):
        order = list(worked(chapter))
        for index, name in enumerate(order):
            assert not set(terms[name].get("inputs", [])) & set(order[index:]), name
        headings = re.findall(r'<div class="step">\s*<p><b>(.*?)</b>', chapter)
        assert len(headings) == len(set(headings))
        assert unexplained_symbols(chapter) == set()


def unexplained_symbols(chapter):
    """The symbols of its equations that are neither in its table nor in the words of their own step."""
    table = re.search(r'<table class="symbols">.*?</table>', chapter, re.DOTALL)[0]
    listed = re.findall("<tr><td>(.*?)</td>", table)
    assert len(listed) == len(set(listed))
    greek = r"\\(?:lambda|sigma|mu|beta|theta|alpha|rho|Delta V|Delta k|Delta)"
    pattern = rf"(?:{greek}|\\dot\{{.\}}|(?<![\\A-Za-z])[A-Za-z]+)(?:_\{{[^}}]*\}}|_\w)?"
    unexplained = set()
    before, *steps = chapter.split('<div class="step')
    for step in [before.rpartition("<p>")[2] + steps[0], *steps[1:]]:
        words = " ".join([*listed, step.partition("<table")[0]])
        for latex in re.findall(r'class="equation">.*?alt="([^"]*)"', step, re.DOTALL):
            maths = re.sub(
                r"\\text\{[^}]*\}|\\(?:sum|iint)_(?:\{[^}]*\}|\w)|\be\^|\bdx\b|\bP\(|Beta", " ", html.unescape(latex)
            )
            for found in re.findall(pattern, maths):
                if not re.search(rf"(?<![\w’]){re.escape(symbol(found))}(?!\w|<sub)", words):
                    unexplained.add(found)
    return unexplained


@pytest.mark.parametrize("traffic", ["vertical.opposite={occupancy: 0.11}", "vertical.opposite={frequency: 0.3 /h}"])
def test_the_sources_equation_gives_the_risk(tmp_path, traffic):
    """With one flow of each kind, a sum is its one term."""
    flow = "vertical.crossing.flows.x={angle: 70 deg, occupancy: 0.5}"
    lateral = traffic.replace("vertical.", "lateral.route_pairs.A/B.")
    results, _ = report(tmp_path, traffic, flow, *LATERAL[:2], "lateral.route_pairs.A/B.spacing=50 NM", lateral)
    graph = results.resolution.base["all"].graph
    for risk in ("vertical.technical_risk", "lateral.route_pairs.A/B.opposite.risk"):
        numbers = {
            meaning(name).symbol: rounded(term.value * (0.3048 / 1852 if meaning(name).unit == "ft" else 1), 17)
            for name, term in graph.closure([risk]).items()
            if isinstance(term.value, float) and meaning(name).symbol
        }
        equation = " ".join(graph.resolve(risk).rule.source_form).replace(r"\sum", "")
        assert substituted(equation, numbers).value == close(graph.value(risk))


def test_every_sentence_belongs_to_a_rule():
    """A sentence is found by the name of its rule's function, so renaming one must not lose it."""
    words = sandbox.environment({}).get_template("model_words.html").module
    assert set(words.RULES) - set(map(rule_key, RULES)) == set()


def test_a_stated_risk_has_no_model(tmp_path):
    _, page = report(tmp_path, "vertical.total_risk=4e-9", "lateral={risk: {value: 1e-9, source: <b>Their</b> paper}}")
    lateral, technical, total = map(text_of, chapters(page))
    assert ["crmspec has not computed it" in text for text in (lateral, technical, total)] == [True, False, True]
    assert "Reich" not in lateral + total
    assert "an input; source: <b>Their</b> paper" in lateral


@pytest.mark.parametrize(
    ("change", "status"),
    [
        ("title=x", "met"),
        ("height_keeping.pz_adjacent=1e-6", "not met"),
        ("vertical.crossing.flows.x={angle: 2 deg, occupancy: 1e-6}", "not shown"),
        ("height_keeping.pz_adjacent=null", "not assessed"),
    ],
)
def test_the_calculation_claims_a_risk_only_where_there_is_one(tmp_path, change, status):
    results, page = report(tmp_path, change, HOURS, WRONG)
    assert results.data["assessments"]["vertical_technical"]["status"] == status
    chapter = chapters(page)[0]
    assert ("does not reach the risk" in chapter) == (status == "not assessed")
    assert ("vertical.technical_risk" in worked(chapter)) == (status != "not assessed")
    assert unexplained_symbols(chapter) == set()


def test_hundreds_of_flows_give_the_largest_and_a_line_for_the_rest(tmp_path):
    flows = ", ".join(f"f{n}: {{angle: 90 deg, frequency: {n}e-6 /h}}" for n in range(1, 201))
    _, page = report(tmp_path, f"vertical.crossing.flows={{{flows}}}")
    chapter = chapters(page)[0]
    assert re.findall(r'<td class="words">(?:<i>)?([^<]*)', chapter) == [
        *(f"f{n}" for n in range(200, 180, -1)),
        "180 others",
    ]
    assert "180 others0.0163" in text_of(chapter)  # 180 × 181 / 2 millionths
    assert calculator(worked(chapter)["vertical.crossing.frequency"][0]) == close(200 * 201 / 2e6, 1e-3)


def test_thirty_locations_give_one_table_and_one_calculation(tmp_path):
    more = "locations:\n" + "".join(
        f"  L{n}: {{vertical: {{opposite: {{frequency: {n} /h}}}}}}\n" for n in range(1, 31)
    )
    chapter = chapters(report(tmp_path, more=more)[1])[0]
    assert chapter.count("<td>L7</td>") == 3  # Its verdict, its input and its factors.
    assert "L30 is the worst location" in chapter
    assert worked(chapter)["vertical.opposite.frequency"] == ["30"]


def test_an_equation_that_only_a_case_uses_is_shown(tmp_path):
    _, page = report(tmp_path, more="cases: {c: {vertical: {opposite: {occupancy: 0.1}}}}\n")
    assert r"n = \frac{E u}{4 S_x}" in chapters(page)[0].partition("Equations of other locations and cases")[2]


def test_a_chapter_overridden_for_release_0_1_still_works(tmp_path):
    override = '{% import "model.html" as shared %}{{ outline.chapter("Ours") }}'
    override += "{{ shared.chapter_body(risk, model, figures) }}"
    write(tmp_path, override, "ours/chapters/vertical.html")
    _, page = report(tmp_path, ERRORS, more="report: {templates: ours}\n")
    assert "Ours" in page
    assert "vertical.technical_risk" in worked(page)


def test_the_pdf_has_every_term_only_on_request(tmp_path):
    results, page = report(tmp_path, "title=<!--screen-->")
    assert all(name in text_of(page) for name in values(results))
    assert "vertical.opposite.kinematic_factor" not in text_of(for_print(page))
    assert "Technical vertical risk" in text_of(for_print(page))
    _, page = report(tmp_path, "report.all_terms=true")
    assert all(name in text_of(for_print(page)) for name in values(results))
