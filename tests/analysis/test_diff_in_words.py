"""What changed, in words for a meeting."""

import gzip
import json
import math
import random

from crmspec.analysis.diff.compare import compare
from crmspec.analysis.diff.facts import leading_facts, words
from tests.analysis.cases import EXPOSURE
from tests.support import EXAMPLES, ROOT, SIMPLE, assess, cli, close, write

REPORTED = SIMPLE + "operational: {flight_time: 1e6 h, exposure: pooled, reports: {lhd: {table: lhd.csv}}}\n"
REGION = REPORTED + "locations: {North: {}, South: {}}\n"


def year(folder, text=REPORTED, **minutes):
    """An invented year, with a report at a wrong level for each of the minutes of each FIR."""
    rows = [
        f"{folder.name}-{fir}-{n},{fir},E,FL350,FL360,{length}"
        for fir, lengths in minutes.items()
        for n, length in enumerate(lengths)
    ]
    write(folder, "\n".join(["reference,FIR,category,expected level,observed level,duration (min)", *rows]), "lhd.csv")
    return write(folder, text)


def causes(diff, location="all"):
    change = next(each for each in diff["summary"]["risks"]["vertical_total"] if each["location"] == location)
    return {cause["cause"]: cause["change"] for cause in change["causes"]}


def test_the_words_and_the_terms(tmp_path):
    old, new = year(tmp_path / "a", all=[2] * 17 + [7]), year(tmp_path / "b", all=[2] * 12 + [5])
    sentence = "18 reports became 13, and 41 minutes at a wrong level became 29."
    for form in ([], ["--markdown"]):
        text = cli("diff", old, new, *form).stdout
        assert text.startswith(sentence)
        assert "operational." not in text
    assert "operational.wrong_level" in cli("diff", old, new, "--terms").stdout
    before, after = assess(old).data, assess(new).data
    assert leading_facts(before, after) == [
        {"name": "reports", "old": 18, "new": 13},
        {"name": "wrong_level_minutes", "old": close(41), "new": close(29)},
    ]
    assert causes(compare(before, after)) == close({"time at a wrong level": 0.5 * -12 / 60 / 1e6 * EXPOSURE})


def test_without_events_a_parameter_leads(tmp_path):
    path = write(tmp_path, SIMPLE)
    before = assess(path).data
    assert list(map(words, leading_facts(before, assess(path, "vertical.py_same=0.3").data))) == [
        "a Py(0) of 0.1 became 0.3"
    ]
    assert leading_facts(before, before) == []


def test_causes_add_up_at_each_location(tmp_path):
    draw = random.Random(16)
    for trial in range(3):
        old, new = (
            assess(
                year(
                    tmp_path / f"{side}{trial}", REGION, North=draw.sample(range(1, 30), 9), South=[draw.randint(1, 9)]
                ),
                f"vertical.py_same={draw.uniform(0.1, 0.3)}",
                f"locations.North.operational.flight_time={draw.randint(1, 9)}e6 h",
            ).data
            for side in "ab"
        )
        diff = compare(old, new, by_term=False)
        for at in ("North", "South"):
            risks = [side["assessments"]["vertical_total"]["by_location"][at]["risk"] for side in (old, new)]
            assert math.fsum(causes(diff, at).values()) == close(risks[1] - risks[0], 1e-6)
            assert "the method" not in causes(diff, at)


def test_a_verdict_that_turns_away_from_the_worst_location_is_named(tmp_path):
    old, new = (
        year(tmp_path / name, REGION + "tls: {vertical_total: 3e-8}\n", North=[900], South=south)
        for name, south in (("a", [1]), ("b", [300, 200]))
    )
    assert 'to "NOT MET" at South.' in cli("diff", old, new).stdout


def test_an_fir_that_is_missing_is_not_a_fall_in_reports(tmp_path):
    old = year(tmp_path / "a", REGION, North=[1, 2], South=[3, 4, 5])
    new = year(tmp_path / "b", REGION.replace("South: {}", "South: {operational: null}"), North=[1, 2, 3])
    text = cli("diff", old, new).stdout
    assert text.startswith("2 reports became 3, and 3 minutes at a wrong level became 6. That leaves out South")


def test_a_report_that_two_locations_share_is_counted_once(tmp_path):
    text = REGION.replace("table: lhd.csv", "table: lhd.csv, areas: {Both: [North, South]}")
    old, new = (assess(year(tmp_path / name, text, Both=[5] * count)).data for name, count in (("a", 1), ("b", 2)))
    assert list(map(words, leading_facts(old, new))) == ["1 report became 2", "5 minutes at a wrong level became 10"]


def test_release_0_1_does_not_list_partial_deviations():
    old = json.loads(gzip.decompress((ROOT / "tests/stored/0.1/afi/results.json.gz").read_bytes()))
    new = assess(EXAMPLES / "afi-2005/scenario.yaml", "cases=null", "compare=null").data
    facts = {fact["name"]: fact for fact in compare(old, new, by_term=False)["summary"]["facts"]}
    assert "reports" not in facts
    assert facts["wrong_level_minutes"]["old"] == close(3 * 15)  # Table 4.18
    assert leading_facts(old, new) == []
