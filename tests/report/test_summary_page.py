"""The director's page, and the chapters that back it. All scenarios but EUR/SAM are invented."""

import io
import re

import pypdf
import pytest

import crmspec
from crmspec.report import analysis_charts, earlier
from crmspec.report.pdf import html_to_pdf
from crmspec.report.summary.headlines import headline_sentences, wording_digest
from crmspec.report.wording import wording_of
from crmspec.resolve import weighing
from crmspec.resolve.caveat import Caveat, Worst
from tests.region.invented import FOLLOW, GIVEN, reported
from tests.report.reading import EVENT, GROWTH, assessed, chapter, chapters, page
from tests.report.test_conclusions import FREQUENCY, ROUTES
from tests.support import EXAMPLES, ROOT, SIMPLE, assess, close, write


@pytest.fixture(scope="module")
def corridor():
    return assess(EXAMPLES / "eur-sam-2016" / "scenario.yaml", "cases=null", "compare=null", "uncertainty=null")


def test_the_report_that_drives_the_eur_sam_risk(corridor):
    """The published Table 87 has it: 1 h at FL370 for FL380, on 14 June."""
    said = "One report, of 60 minutes at a wrong level against the traffic in June 2016, makes about 96 % of the total."
    assert said in chapter(corridor, "summary")


def test_no_flight_is_named_and_an_overruled_event_drives_nothing(tmp_path):
    results = assess(reported(tmp_path), FOLLOW)
    text = chapter(results, "summary")
    # By flight time, each minute counts alike: 10 of 16, and a little for the levels crossed.
    assert re.search(r"One report, of 10 minutes .* at South in February 2024, makes about (59|6[012]) %", text)
    assert not re.search(r"ZZ[A-E]|S1", text)
    assert "One entry of the scenario, of 60 minutes" in chapter(assessed(tmp_path, EVENT), "summary")
    assert "One entry" not in chapter(assessed(tmp_path, EVENT, "operational.wrong_level_risk=1e-8"), "summary")


VERDICTS = {
    "met": ([], "meet their target", "1.03 × 10⁻⁹, against 2.5 × 10⁻⁹: 2.43 times under. ✓ Supported"),
    "not met": (["vertical.py_same=0.3"], "exceeds its target", "23 % over. ✗ Not supported"),
    "not shown": (["accept=null"], "is not shown to meet its target", "over the TLS of 2.5 × 10⁻⁹. ○ Not shown"),
    "not assessed": (["vertical.py_same=null"], "are not assessed", "Missing: vertical.py_same. ○ Not shown"),
}


@pytest.mark.parametrize("growth", [[], [GROWTH]])
@pytest.mark.parametrize("status", VERDICTS)
def test_each_chapter_agrees_with_each_verdict(tmp_path, monkeypatch, status, growth):
    monkeypatch.setattr(weighing, "CAVEATS", [lambda t: [Caveat("gaps", "Gaps.", "Fill.", (Worst(FREQUENCY, 3),))]])
    changes, lead, evidence = VERDICTS[status]
    more = "accept: {gaps: <i>Radar</i> shows it}\nlateral: {risk: 1e-9}\nuncertainty: {samples: 256}\n"
    results = assessed(tmp_path, *changes, *growth, more=more)
    assert results["assessments"]["vertical_technical"]["status"] == status
    names = ("summary", "argument", "conclusions", "sensitivity", "uncertainty", "notes")
    summary, argument, conclusions, *others = chapters(results, *names)
    assert re.search("technical vertical (and total vertical )?risks? " + lead, summary)
    assert evidence in argument
    technical = conclusions.partition("Technical vertical risk")[2].partition("Total vertical risk")[0]
    assert ("The TLS is met" in technical) == (status == "met")
    assert ("The TLS is not met" in technical) == (status == "not met")
    assert ("The analyst's reason: <i>Radar</i> shows it" in summary) == (status in ("met", "not met"))
    assert not re.search(r"None\b(?! of)|\bnan\b| [.,]|&\w+;", " ".join([summary, argument, conclusions, *others]))


def test_the_regional_verdict_still_tells_of_the_worst_location(tmp_path):
    results = assess(write(tmp_path, GIVEN), FOLLOW)
    assert "At North, the worst location, it is 9.00 × 10⁻⁹, which is over a TLS" in chapter(results, "summary")
    assert "3.75 × 10⁻⁹ over the region, against 5 × 10⁻⁹: 25 % under." in chapter(results, "argument")
    assert "The risk over the region could rise by 33 %" in chapter(results, "conclusions")


def test_what_changed_is_compared_once(tmp_path, monkeypatch):
    crmspec.render(assessed(tmp_path, EVENT), tmp_path / "old", pdf=False)
    read, from_file = [], earlier.from_file
    monkeypatch.setattr(earlier, "from_file", lambda *named: read.append(named) or from_file(*named))
    previous = "previous: old/results.json\n"
    results = assessed(tmp_path, EVENT, "operational.wrong_level.a.duration=3 min", more=previous)
    assert (
        "Since the previous assessment, 60 minutes at a wrong level became 3. "
        "The total vertical risk went from “not met” to “met” (5.2 × 10⁻⁸ to 3.6 × 10⁻⁹)."
    ) in chapter(results, "summary")
    assert "60 minutes at a wrong level became 3" in chapter(results, "changes")
    assert len(read) == 1
    assert "Nothing has changed since" in chapter(assessed(tmp_path, EVENT, more=previous), "summary")
    worse = chapter(assessed(tmp_path, "vertical.py_same=0.2", more=previous), "summary")
    assert "The technical vertical risk rose from 1.0 × 10⁻⁹ to 2.1 × 10⁻⁹." in worse
    assert "went from “not met” to “not assessed”." in worse


@pytest.mark.parametrize("accepted", [2, 12])
def test_the_summary_stays_on_one_page(tmp_path, monkeypatch, accepted):
    """Four assessments, 30 regions, 24 caveats, and a previous assessment, on the shorter paper."""
    reason = "Flights are missing from the sample on some days, so that the traffic may be denser than counted. " * 2
    caveats = [Caveat(f"sample-missing-time-{n}", reason, reason, (Worst(FREQUENCY, 1.1),)) for n in range(24)]
    monkeypatch.setattr(weighing, "CAVEATS", [lambda t: caveats])
    crmspec.render(assessed(tmp_path, EVENT), tmp_path / "old", pdf=False)
    more = f"{ROUTES}previous: old/results.json\nreport: {{paper: Letter}}\nlocations:\n"
    for n in range(30):
        events = f"{{flight_time: {n + 1}e5 h, wrong_level: {{a: {{duration: 1 h, direction: opposite}}}}}}"
        more += f"  Invented Oceanic FIR {n}: {{operational: {events}{', height_keeping: null' * (n > 24)}}}\n"
    accepts = [f"accept.sample-missing-time-{n}={(reason * 3)[:590]}" for n in range(accepted)]
    results = assessed(tmp_path, GROWTH, *accepts, more=more)
    results.data["warnings"].append("A warning.")
    html = page(results, "summary", drawn=True)
    pages = [each.extract_text() for each in pypdf.PdfReader(io.BytesIO(html_to_pdf(html, [], None).content)).pages]
    assert len(results["assessments"]) == 4
    assert "The verdicts. Risks are" in pages[-1]
    assert "The analyst's reason: Flights" in " ".join(pages[-1].split())


def test_a_translated_summary_has_its_own_digest(tmp_path):
    ours = (ROOT / "templates" / "summary_sentences.html").read_text(encoding="utf-8")
    write(tmp_path, ours.replace("meets its", "respecte son"), "house/summary_sentences.html")
    results = assess(write(tmp_path, SIMPLE + "report: {templates: house}\n"))
    assert "respecte son" in chapter(results, "summary")
    assert "meets its" in headline_sentences(results.data)[0]
    assert wording_digest(results.data, wording_of(results.resolution.scenario)) != wording_digest(results.data)


def test_the_sensitivity_chart_is_led_by_what_can_be_changed(corridor, monkeypatch):
    panels = {}
    monkeypatch.setattr(analysis_charts, "elasticities", lambda theme, found: panels.update(found) or "chart")
    chapter(corridor, "sensitivity")
    assert len(panels) == 3
    for bars in panels.values():
        changeable = [bar.can_be_changed for bar in bars]
        assert changeable[0]
        assert changeable == sorted(changeable, reverse=True)
        assert not [bar.title for bar in bars if re.search(r"[._]|onfidence|Angle", bar.title)]
    total = {bar.title: bar.elasticity for bar in panels["Total vertical risk, Dakar2"]}
    assert total["Time at a wrong level"] == close(1, rel=1e-4)
