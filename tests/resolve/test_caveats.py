"""The mechanism of caveats, with invented ones planted in a simple scenario."""

import json

import pytest

from crmspec.report.chapters import argument
from crmspec.report.summary.headlines import headline_sentences
from crmspec.report.theme import Theme
from crmspec.resolve import weighing
from crmspec.resolve.caveat import Caveat, Worst, caveat_id
from crmspec.resolve.counting import Counted
from crmspec.resolve.sources import fleet
from tests.report.reading import chapter
from tests.support import SIMPLE, assess, cli, close, refusal, write

RISK = 1e-8 * 2 * 0.1 * 0.5 * (1 + 200 / 160 * 16 / 960 + 200 / 50 * 1.5 / 960)
FREQUENCY, PZ = "vertical.opposite.frequency", "height_keeping.pz_adjacent"


def doubt(name, *worst, touches=()):
    return Caveat(name, f"Reason {name}.", f"Remedy {name}.", worst, touches)


@pytest.fixture
def plant(monkeypatch, tmp_path):
    def planted(*caveats, more=""):
        monkeypatch.setattr(weighing, "CAVEATS", [lambda t: caveats])
        return write(tmp_path, SIMPLE + more)

    return planted


def technical(results):
    return results["assessments"]["vertical_technical"]


@pytest.mark.parametrize(
    ("caveats", "status", "times"),
    [
        ([], "met", 1),
        ([doubt("a", Worst(FREQUENCY, 2))], "met", 2),
        ([doubt("a", Worst(FREQUENCY, 2)), doubt("b", Worst(FREQUENCY, 1.5))], "not shown", 3),
        ([doubt("a", Worst(FREQUENCY, 2)), doubt("b", Worst("vertical.exposure", 1.5))], "not shown", 3),
        ([doubt("a", Worst(PZ, 1.5)), doubt("b", Worst(PZ, at_least=2e-8))], "not shown", 3),
        ([doubt("a", Worst(FREQUENCY, 3)), doubt("lowers", Worst(PZ, 0.1))], "not shown", 3),
        ([doubt("a", Worst("vertical.technical_risk", 3))], "not shown", 3),
    ],
)
def test_upper_is_the_risk_with_all_open_caveats_together(plant, caveats, status, times):
    results = assess(plant(*caveats))
    verdict = technical(results)
    assert (verdict["status"], verdict["met"]) == (status, True if status == "met" else None)
    assert (verdict["risk"], verdict["upper"]) == (close(RISK), close(RISK * times))
    assert "lowers" not in [caveat["id"] for caveat in results["caveats"]]


def test_a_caveat_with_no_factor_holds_back_only_what_rests_on_it(plant):
    lateral = "lateral: {risk: 1e-9}\n"
    results = assess(plant(doubt("a", touches=(FREQUENCY,)), more=lateral))
    assert (technical(results)["status"], technical(results)["upper"]) == ("not shown", None)
    assert results["assessments"]["lateral"]["status"] == "met"
    assert results["caveats"][0]["factor"] is None
    assert technical(assess(plant(doubt("a", touches=(FREQUENCY,))), f"{PZ}=1e-6"))["status"] == "not met"


def test_a_caveat_that_bears_on_no_verdict_is_a_warning(plant):
    results = assess(plant(doubt("a", touches=("lateral.risk",))))
    assert results["caveats"] == []
    assert "Reason a. Remedy a." in results["warnings"]


def test_a_count_of_zero_has_a_limit_and_no_factor(plant):
    path = plant(doubt("few", Worst(FREQUENCY, at_least=0.5)), doubt("seen", Worst(FREQUENCY, 2)))
    results = assess(path, f"{FREQUENCY}=0 /h")
    assert (technical(results)["status"], technical(results)["upper"]) == ("met", close(2 * RISK))
    assert {caveat["id"]: caveat["factor"] for caveat in results["caveats"]} == {"few": None, "seen": 1}


def test_accepting_closes_a_caveat_where_it_is_stated_and_prints_the_reason(plant):
    path = plant(
        doubt("gaps", Worst(FREQUENCY, 3)), more="locations: {A: {accept: {gaps: Radar <b>shows</b> it}}, B: {}}"
    )
    results = assess(path)
    assert [local["status"] for local in technical(results)["by_location"].values()] == ["met", "not shown"]
    assert [(each["locations"], each["accepted"]) for each in results["caveats"]] == [
        (["B"], None),
        (["A"], "Radar <b>shows</b> it"),
    ]
    assert any(
        each.endswith("The analyst's reason: Radar <b>shows</b> it") for each in headline_sentences(results.data)
    )
    accepted = assess(path, "accept.gaps=Known to be harmless")
    assert (technical(accepted)["status"], technical(accepted)["upper"]) == ("met", close(RISK))
    assert not any("accept" in warning for warning in accepted["warnings"])


def test_an_acceptance_needs_a_reason_and_a_caveat(plant):
    path = plant(doubt("gaps", Worst(FREQUENCY, 3)))
    assert all("needs a reason" in refusal(path, f"accept.gaps={reason}") for reason in ("' '", "yes", "1"))
    results = assess(path, "accept.gap=A typing error")
    assert technical(results)["status"] == "not shown"
    assert any('no such caveat. Did you mean "gaps"?' in warning for warning in results["warnings"])


def test_a_sources_caveat_does_not_touch_a_term_that_the_scenario_gives(monkeypatch, tmp_path):
    counted = Counted(
        {"aircraft.length": 200.0}, caveats=[doubt("sizes", Worst("aircraft.length", 99)), doubt("sheet")]
    )
    monkeypatch.setattr(fleet, "count", lambda t, run: counted)
    write(tmp_path, "type,flights\nB738,1\n", "fleet.csv")
    path = write(tmp_path, SIMPLE)
    assert assess(path, "aircraft.fleet=fleet.csv")["caveats"] == []
    assert len(assess(path, "aircraft.fleet=fleet.csv", "aircraft.length=null")["caveats"]) == 2


def test_growth_takes_the_caveats_along(plant):
    results = assess(plant(doubt("a", Worst(FREQUENCY, 2)), more="growth: {base_year: 2020, rate: 10 %, until: 2025}"))
    assert 2 * RISK * 1.1**2 < 2.5e-9 < 2 * RISK * 1.1**3
    assert (technical(results)["status"], technical(results)["first_year_not_shown"]) == ("met", 2023)
    claims = argument.context(results, Theme.of(results.resolution.scenario))["claims"]
    assert [claim["holds"] for claim in claims[:2]] == [True, None]
    assert claims[-1]["holds"] is None
    assert "1 caveat is open" in chapter(results, "argument")


def test_the_commands_know_of_caveats(plant, tmp_path):
    path = plant(doubt("gaps", Worst(FREQUENCY, 3)))
    run = cli("run", path, "--no-pdf", "--out", tmp_path / "old", "--fail-over-tls")
    assert run.exit_code == 1
    assert all(words in run.stdout for words in ("NOT SHOWN", "Caveat gaps: Reason gaps.", "3 times", "Remedy gaps."))
    assert "Caveat gaps" in cli("check", path).stdout
    accept = ["--set", "accept.gaps=Known to be harmless"]
    assert cli("run", path, "--no-pdf", "--out", tmp_path / "new", "--fail-over-tls", *accept).exit_code == 0

    diff = cli("diff", tmp_path / "old/results.json", tmp_path / "new/results.json").stdout
    assert all(words in diff for words in ("NOT SHOWN", "Changed caveats", "accepted"))

    solve = ["solve", path, "--for", PZ, "--target", "vertical_technical"]
    solved = json.loads(cli(*solve, "--json").stdout)
    assert (solved["value"], solved["status"]) == (close(1e-8 * 2.5e-9 / RISK, 1e-6), "not shown")
    assert solved["with_caveats"]["value"] == close(solved["value"] / 3, 1e-6)
    assert "with them at their worst" in cli(*solve).stdout
    assert json.loads(cli(*solve, "--json", *accept).stdout)["status"] == "met"
    assert "NOT SHOWN" in cli("sweep", path, "--for", PZ, "--out", tmp_path / "sweep").stdout


def test_an_id_is_short_and_tells_long_names_apart():
    assert caveat_id("unread", "LHD 2024.xlsx", "Sheet 2") == "unread-lhd-2024-xlsx-sheet-2"
    first, second = (caveat_id("unread", "x" * 99, end) for end in "ab")
    assert first != second
    assert len(first) == 80
