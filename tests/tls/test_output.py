import html
import re

from crmspec.cli.target_table import derived_targets
from crmspec.report.document import report_html
from crmspec.report.tls_headlines import derivation_sentences
from tests.support import EXAMPLES, SIMPLE, assess, cli, write
from tests.tls.invented import DERIVATION, changes, derivation, with_risk

EXAMPLE = EXAMPLES / "ecac-tls-2015" / "scenario.yaml"


def plain(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", markup)).split())


def matrix(page, caption):
    """The cells of a table, by the first word of each row."""
    body = next(table for table in re.findall(r"<table.*?</table>", page, re.DOTALL) if caption in plain(table))
    rows = [[plain(cell) for cell in re.findall(r"<t[hd][ >].*?</t[hd]>", row, re.DOTALL)] for row in body.split("<tr")]
    return {row[0].split()[0]: row[1:] for row in rows if row}


def test_run_prints_the_targets(tmp_path):
    printed = cli("run", EXAMPLE, "--no-pdf", "--out", tmp_path).stdout
    assert re.search(r"^en_route +flight hour +- +- +1\.6e-9\* +2\.6e-10\* +- +-$", printed, re.MULTILINE)
    assert "3.56e-8 per flight" in printed


def test_nothing_is_said_without_a_derivation(tmp_path):
    data = assess(write(tmp_path, SIMPLE)).data
    assert (derived_targets(data), derivation_sentences(data)) == ("", [])


def test_the_chapter_marks_thin_and_empty_cells():
    page = report_html(assess(EXAMPLE))
    targets, none = matrix(page, "to one significant figure"), "no evidence"
    assert targets["en_route"] == [none, none, "† 2 × 10⁻⁹", "† 3 × 10⁻¹⁰", none, none]
    assert targets["total"] == ["†e 2 × 10⁻⁹", "2 × 10⁻⁸", "† 5 × 10⁻⁹", "† 2 × 10⁻⁹", "3 × 10⁻⁸", "5 × 10⁻⁸"]
    # One event has the range 0.0513 to 4.74.
    assert matrix(page, "with its 90 % range")["taxi"][:2] == ["no accident", "† 4.8 × 10⁻⁹ (0.25 to 23)"]
    assert "mid_air are spread: departure 21 %, en_route 36 %" in plain(page)


def test_five_events_are_few_and_six_are_not(tmp_path):
    counts = "category,phase,count\nterrain,ils,5\nterrain,visual,6\ncollision,climb,6\n"
    results = assess(derivation(tmp_path, counts), *changes("categories.collision.spread={climb: 90 %, cruise: 10 %}"))
    rows = {line.split()[0]: line.split()[-2:] for line in derived_targets(results.data).splitlines()}
    assert (rows["ils"], rows["visual"], rows["cruise"]) == (["-", "6.7e-6*"], ["-", "2.4e-5"], ["3.0e-7", "-"])
    assert "4 of the 8 pairs" in (sentence := derivation_sentences(results.data)[0])
    assert "for 1 of those" in sentence


def test_the_chapter_charts_trends_and_shows_the_targets_taken(tmp_path):
    path = with_risk(tmp_path, "{vertical_total: {category: collision, phase: cruise, share: 50 %}}")
    write(tmp_path, "year,flights,events\n2010,1,400\n2011,1,200\n2012,1,100\n", "years.csv")
    page = report_html(assess(path, *changes("trends.<b>.table=years.csv", "categories.collision.trend=<b>")))
    assert re.search(r'<img src="data:image/svg[^>]+alt="The trend &lt;b&gt;', page)
    assert matrix(page, "Fitted trends")["<b>"][:4] == ["collision", "2010 to 2012", "700", "50 %"]
    assert matrix(page, "Targets taken")["all"][-2:] == ["50 %", "6.25 × 10⁻⁸"]


def test_locations_and_cases_are_shown_only_where_they_differ(tmp_path):
    derivation(tmp_path)
    layers = """\
locations: {A: {}, B: {}, C: {tls_derivation: {accidents: null, categories: {terrain: {estimated: {ils: 0.3}}}}}}
cases:
  same: {title: No change}
  short: {locations: {A: {tls_derivation: {horizon_year: null}}}}
"""
    results = assess(write(tmp_path, DERIVATION + layers))
    titles = re.findall(r"^(.*), in fatal accident involvements \((.*)\)$", derived_targets(results.data), re.MULTILINE)
    assert titles == [
        ("Baseline risks for 2015", "A, case short"),
        ("Targets for 2025", "A and B"),
        ("Targets for 2025", "C"),
    ]
    assert derivation_sentences(results.data)[-1] == "The derivation differs for C; A, case short."
    text = plain(report_html(results))
    assert "rests on estimates alone" in text
    assert "not assessed, for want of tls_derivation.horizon_year" in text
