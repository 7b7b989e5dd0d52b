"""No output holds one location's risk against another's TLS.

In this invented scenario A is the worst in 2020 (0.8 of its TLS), and B in 2030 (7e-9 × 1.1¹⁰ = 1.82e-8, or 0.91).
"""

import re

import pytest
from matplotlib.figure import Figure

from crmspec.formatting import scientific
from crmspec.report import analysis_charts, charts, risk_charts, sandbox
from crmspec.report.chapters import cases, deviations, projections
from crmspec.report.outline import Outline
from crmspec.report.theme import Theme
from tests.analysis.cases import REPORTS, answer, reports
from tests.report import reading
from tests.support import ROOT, assess, cli, close, write

SCENARIO = ROOT / "tests/stored/0.1/own-targets/inputs/scenario.yaml"
B_IN_2030 = 7e-9 * 1.1**10
TLS_A, TLS_B = scientific(5e-9, trim=True), scientific(2e-8, trim=True)


def chapter(module, *changes, path=SCENARIO):
    results = assess(path, *changes)
    return module.context(results, Theme.of(results.resolution.scenario))


def printed_chapter(module, *changes, path=SCENARIO):
    jinja = sandbox.environment({})
    jinja.globals |= {"outline": Outline(), "follows_region": False}
    template = jinja.get_template(f"chapters/{module.__name__.rpartition('.')[2]}.html")
    return re.sub(r"(?:<[^>]+>|[ \n])+", " ", template.render(chapter(module, *changes, path=path)))


@pytest.fixture
def drawn(monkeypatch):
    """The axes of each chart, in place of its picture."""
    found = []

    def draw(theme, paint, **size):
        found.append(Figure(layout="constrained").subplots())
        paint(found[-1])

    monkeypatch.setattr(charts, "draw", draw)
    monkeypatch.setattr(
        charts, "draw_panels", lambda theme, paint, *size, **name: draw(theme, lambda axes: paint([axes]))
    )
    return found


def test_the_argument_names_the_location_and_tls_of_each_year():
    text = reading.chapter(assess(SCENARIO), "argument")
    assert "4.00 × 10⁻⁹ at A, against 5 × 10⁻⁹" in text
    assert "up to 2030. Projected to 1.82 × 10⁻⁸ in 2030 at B, against 2 × 10⁻⁸. ✓ Supported" in text
    # 7e-9 × 1.1¹² = 2.2e-8.
    assert "First over in 2032 at B." in reading.chapter(assess(SCENARIO, "growth.until=2035"), "argument")


def test_the_projections_name_them_too(drawn):
    text = printed_chapter(projections)
    assert f"2020 {scientific(4e-9)} (A, TLS {TLS_A})" in text
    assert f"2030 {scientific(B_IN_2030)} (B, TLS {TLS_B})" in text
    a, b, tls_a, tls_b, _ = drawn[0].get_lines()
    assert (tls_a.get_ydata()[0], tls_a.get_color()) == (5e-9, a.get_color())
    assert (tls_b.get_ydata()[0], tls_b.get_color()) == (2e-8, b.get_color())


def test_the_chart_by_year_keeps_a_location_that_is_worst_only_later(drawn, tmp_path):
    crowd = "".join(f"  C{n}: {{lateral: {{risk: 3e-9}}}}\n" for n in range(risk_charts.MOST_LOCATIONS))
    chapter(projections, path=write(tmp_path, SCENARIO.read_text() + crowd))
    assert {"A", "B"} <= {line.get_label() for line in drawn[0].get_lines()}


def test_the_charts_show_multiples_of_each_locations_tls(drawn):
    results = assess(SCENARIO, "uncertainty={samples: 256}").data
    risk_charts.against_targets(theme := Theme.of(assess(SCENARIO).resolution.scenario), results["assessments"])
    every, worst, *_ = drawn[0].get_lines()
    assert [*every.get_xdata(), *worst.get_xdata()] == close([0.8, 0.35, 0.8])
    analysis_charts.bands(theme, results["uncertainty"]["assessments"], results["assessments"])
    median, point, tls = (line.get_ydata() for line in drawn[1].get_lines())
    assert [point[0], point[-1], median[0], median[-1], tls[0]] == close([0.8, B_IN_2030 / 2e-8] * 2 + [1])


def test_a_case_that_moves_the_worst_location_shows_its_tls(tmp_path):
    busy = write(tmp_path, SCENARIO.read_text() + "cases: {busy: {locations: {B: {lateral: {risk: 1.9e-8}}}}}\n")
    text = printed_chapter(cases, path=busy)
    assert f"Base case {scientific(4e-9)} (A, TLS {TLS_A}) ✓ Met busy" in text
    assert f"busy {scientific(1.9e-8)} (B, TLS {TLS_B}) ✓ Met over from 2021 Table" in text
    assert "✓ Met over from 2032 at B busy" in printed_chapter(cases, "growth.until=2035", path=busy)
    printed = cli("run", busy, "--no-pdf", "--out", tmp_path / "out").stdout
    assert "busy Lateral met 1.90e-8 2e-8 5 % under B 2021" in " ".join(printed.split())
    printed = cli("run", SCENARIO, "--set", "growth.until=2035", "--no-pdf", "--out", tmp_path / "out").stdout
    assert "20 % under A 2032 at B" in " ".join(printed.split())


def test_a_sweep_names_the_tls_of_each_row(tmp_path):
    command = ["sweep", SCENARIO, "--for", "growth.rate", "--from", "0 %", "--to", "1 %", "--steps", 2, "--year", 2021]
    assert "4.00e-9 met (A), TLS 5e-9" in cli(*command, "--out", tmp_path).stdout
    command = ["sweep", SCENARIO, "--for", "lateral.risk", "--from", "4e-9", "--to", "8e-9", "--steps", 2]
    rows = answer(*command, "--set", "locations.B.growth.rate=20 %", "--year", 2030, "--out", tmp_path)["rows"]
    expected = {"risk": close(4e-9 * 1.2**10), "tls": 2e-8, "met": False, "location": "B"}
    assert rows[0]["assessments"]["lateral"] == expected | {"status": "not met"}


@pytest.mark.parametrize(
    ("year", "location", "tls", "value"), [(2020, "A", 5e-9, 5e-9), (2040, "B", 2e-8, 2e-8 / 1.1**20)]
)
def test_solve_meets_the_tls_of_the_location_that_binds(year, location, tls, value):
    found = answer("solve", SCENARIO, "--for", "lateral.risk", "--target", "lateral", "--year", year)
    assert (found["location"], found["tls"], found["value"]) == (location, tls, close(value, 1e-6))


def test_explain_and_sensitivity_choose_the_location_nearest_its_tls():
    assert answer("explain", SCENARIO, "lateral.risk")["location"] == "A"
    assert answer("sensitivity", SCENARIO)["assessments"]["lateral"]["location"] == "A"


def test_diff_names_both_targets_when_the_worst_location_moves(tmp_path):
    new = write(tmp_path, SCENARIO.read_text().replace("7e-9", "1.9e-8"))
    printed = cli("diff", SCENARIO, new).stdout
    assert "met, 4.00e-9 against 5e-9 at A" in printed
    assert "met, 1.90e-8 against 2e-8 at B" in printed
    (effect,) = answer("diff", SCENARIO, new)["assessments"]["lateral"]["parts"]
    assert (effect["input"], effect["change"]) == ("lateral.risk", close(1.5e-8))


def test_the_deviations_chapter_leads_with_the_location_nearest_its_tls(tmp_path):
    write(tmp_path, reports(6), "lhd.csv")
    locations = "locations: {B: {operational: {flight_time: 5e5 h}, tls: {vertical_total: 2e-8}}, A: {}}\n"
    assert chapter(deviations, path=write(tmp_path, REPORTS + locations))["locations"][0]["name"] == "A"
