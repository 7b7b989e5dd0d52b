import html
import re

from crmspec.cli.target_table import derived_targets
from crmspec.report.document import report_html
from crmspec.report.summary import derivation as summary_of
from crmspec.report.wording import bundled_wording
from tests.support import EXAMPLES, SIMPLE, assess, cli, write
from tests.tls.invented import DERIVATION, changes, derivation, with_risk

EXAMPLE = EXAMPLES / "ecac-tls-2015" / "scenario.yaml"


def derivation_sentences(data):
    return summary_of.derivation_sentences(data, bundled_wording(), 4)


def plain(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", markup)).split())


def matrix(page, caption):
    """The cells of a table, by the name of each row, less its unit."""
    body = next(table for table in re.findall(r"<table.*?</table>", page, re.DOTALL) if caption in plain(table))
    rows = [[plain(cell) for cell in re.findall(r"<t[hd][ >].*?</t[hd]>", row, re.DOTALL)] for row in body.split("<tr")]
    return {row[0].partition(" per ")[0]: row[1:] for row in rows if row}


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
    assert targets["En route"] == [none, none, "† 2 × 10⁻⁹", "† 3 × 10⁻¹⁰", none, none]
    assert targets["Total"] == ["†e 2 × 10⁻⁹", "2 × 10⁻⁸", "† 5 × 10⁻⁹", "† 2 × 10⁻⁹", "3 × 10⁻⁸", "5 × 10⁻⁸"]
    # One event has the range 0.0513 to 4.74.
    assert matrix(page, "with its 90 % range")["Taxi"][:2] == ["no accident", "† 4.8 × 10⁻⁹ (0.25 to 23)"]
    assert "Mid-air collision: the involvements are spread as Departure 21 %; En route 36 %" in plain(page)
    assert matrix(page, "Targets for 2015, in fatal")["Mid-air collision"] == [
        "† 5.5 × 10⁻⁹",
        "† 1.6 × 10⁻⁹",
        "† 7.0 × 10⁻⁹",
    ]
    assert "mid_air" not in plain(re.search(r'<section class="summary.*?</section>', page, re.DOTALL)[0])


def test_five_events_are_few_and_six_are_not(tmp_path):
    counts = "category,phase,count\nterrain,ils,5\nterrain,visual,6\ncollision,climb,6\n"
    results = assess(derivation(tmp_path, counts), *changes("categories.collision.spread={climb: 90 %, cruise: 10 %}"))
    rows = {line.split()[0]: line.split()[-2:] for line in derived_targets(results.data).splitlines()}
    assert (rows["ils"], rows["visual"], rows["cruise"]) == (["-", "6.7e-6*"], ["-", "2.4e-5"], ["3.0e-7", "-"])
    assert "4 of the 8 pairs" in (sentence := derivation_sentences(results.data)[-1])
    assert "1 of those rests on" in sentence


def test_the_chapter_charts_trends_and_shows_the_targets_taken(tmp_path):
    path = with_risk(tmp_path, "{vertical_total: {category: collision, phase: cruise, share: 50 %}}")
    write(tmp_path, "year,flights,events\n2010,1,400\n2011,1,200\n2012,1,100\n", "years.csv")
    page = report_html(assess(path, *changes("trends.<b>.table=years.csv", "categories.collision.trend=<b>")))
    assert re.search(r'<img src="data:image/svg[^>]+alt="The trend &lt;b&gt;', page)
    assert matrix(page, "Fitted trends")["<b>"][:4] == ["Collision", "2010 to 2012", "700", "50 %"]
    assert matrix(page, "Targets taken")["all"][-3:] == ["50 %", "† 6.25 × 10⁻⁸", "5 × 10⁻⁹"]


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
    assert "not assessed, because it lacks tls_derivation.horizon_year" in text


def summary(results):
    return [plain(paragraph) for paragraph in derivation_sentences(results.data)]


def test_the_summary_of_a_derivation_gives_its_targets(tmp_path):
    results = assess(
        derivation(tmp_path),
        *changes("traffic_growth=5 %", "categories.terrain={estimated: {ils: 1}, uncertainty_allowance: 0.5}"),
    )
    # 1.05⁻¹⁰ = 0.614 of 3, 3 / 2 and 2 / 2 in a million.
    table = summary_of.target_table(results.data, bundled_wording())
    assert table.header == ["Accident category", "All phases, per flight", "Cruise, per flight hour"]
    assert [list(map(plain, row)) for row in table.rows] == [
        ["Collision", "† 1.8 × 10⁻⁶", "† 6.1 × 10⁻⁷"],
        ["Terrain", "† 9.2 × 10⁻⁷", "no evidence"],
    ]
    assert summary(results) == [
        "Targets for 2025 are derived from 5 fatal accident involvements over 1,000,000 flights in 2010 to 2014, "
        "and from estimates.",
        "To allow for traffic growth of 5 % a year, the targets are 0.614 times the baseline risks of 2015. "
        "To allow for uncertainty, they are then multiplied by 0.5 to 1.",
        "There is evidence for 4 of the 8 pairs of accident category and flight phase, and 4 of those rest on five "
        "events or fewer. A pair without evidence has no target, which is not a target of zero.",
    ]


def test_the_summary_says_when_a_verdict_is_not_against_icao_s_target(tmp_path):
    path = with_risk(tmp_path, "{vertical_technical: {category: collision, phase: cruise, share: 0.2 %}}")
    assert summary(assess(path))[0] == (
        "The TLS for technical vertical risk is derived, as 0.2 % of the target for “Collision, Cruise”. "
        "It is 2.00 × 10⁻⁹, which is stricter than ICAO's 2.5 × 10⁻⁹. It rests on five events or fewer."
    )
    places = """\
locations:
  A: {}
  B: {tls_derivation: {categories: {collision: {regional_factor: 2}}}}
  C: {tls: {vertical_technical: 1e-9}}
"""
    results = assess(write(tmp_path, path.read_text() + places, "risk.yaml"))
    assert summary(results)[0].startswith(
        "The TLS for technical vertical risk at A and B is derived, as 0.2 % of the target for “Collision, Cruise”. "
        "It is 2.00 × 10⁻⁹ to 4.00 × 10⁻⁹ by location, and the highest is looser than ICAO's 2.5 × 10⁻⁹."
    )
    text = plain(report_html(results))
    assert (text.count("Historical frequency per flight"), text.count("to one significant figure")) == (1, 2)
    assert "(steps 1 to 6) are those of the derivation for A and C." in text


def test_the_summary_names_what_a_reference_lacks(tmp_path):
    factors = [f"categories.{name}={{accidents_per_fatal: 2, atm_share: 50 %}}" for name in ("collision", "terrain")]
    path = derivation(tmp_path)
    assert summary(assess(path, *changes(*factors, "reference=4.999e-6")))[-1] == (
        "The targets for the contribution of air traffic management (ATM) to all accidents, fatal or not, sum to "
        "5.0 × 10⁻⁶ per flight. "
        "Part of the derivation is not assessed, because it lacks tls_derivation.flight_duration."
    )
    results = assess(path, *changes(*factors, "reference=4.999e-6", "flight_duration=1 h"))
    assert "That is 1.0002 times the reference" in summary(results)[-1]


def test_a_regional_factor_from_few_accidents_marks_the_rates_but_not_the_count(tmp_path):
    path = derivation(tmp_path, "category,phase,count,region\nterrain,ils,1,north\nterrain,ils,19,south\n")
    page = report_html(
        assess(path, *changes("categories.terrain.region={where: {region: north}, exposure_share: 0.1}"))
    )
    assert matrix(page, "with estimates and spreads")["Total"][1] == "20"
    assert matrix(page, "to one significant figure")["Total"][1] == "† 1 × 10⁻⁵"
