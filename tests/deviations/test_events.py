"""From one report to its events."""

import csv

import pytest

from tests.support import assess, cli, close, refusal, values

HEADER = "route,duration (min),cleared FL,observed FL,deviation (ft),direction,levels crossed,rate,category,on entry\n"
FIELDS = ("count", "duration", "direction", "rate")
# 2 Py(0) n K, written out for the invented airspace.
SAME = 2 * 0.1 * 0.1 * (1 + 200 / 160 * 16 / 20 + 200 / 50 * 1.5 / 20)
OPPOSITE = 2 * 0.1 * 0.5 * (1 + 200 / 160 * 16 / 960 + 200 / 50 * 1.5 / 960)


def events(results, location="all"):
    found = values(results, location)
    return {
        kind: tuple(found.get(f"operational.{kind}.lhd-row-2.{field}") for field in FIELDS)
        for kind in ("wrong_level", "levels_crossed")
        if f"operational.{kind}.lhd-row-2.risk" in found
    }


def wrong(minutes, direction=None):
    return {"wrong_level": (1, close(minutes / 60), direction, None)}


def crossed(count, rate, direction=None):
    return {"levels_crossed": (count, None, direction, close(rate))}


CASES = {
    "whole levels": (",6,350,370,,,,,E", wrong(6)),
    "unknown deviation": (",6,N/K,360,-,,,,E", wrong(6)),
    "never coordinated": (",6,360,360,0,same,,,E", wrong(6, "same")),
    "metric levels": (",6,,,1200 m,,,,D", wrong(6)),
    "odd for even on a two-way route": ("two,6,340,350,,,,,E", wrong(6, "opposite")),
    "two levels on a two-way route": ("TWO,6,340,,2000,,,,E", wrong(6, "same")),
    "one level either way": ("TWO,6,340,,1000,,,,E", wrong(6, "opposite")),
    "no cleared level on a two-way route": ("TWO,6,,350,,,,,E", wrong(6)),
    "a one-way route": ("ONE,6,340,350,,,,,E", wrong(6, "same")),
    "the report's direction goes first": ("TWO,6,340,350,,Mismo sentido,,,E", wrong(6, "same")),
    "found on entry": (",,350,370,,,,,E,yes", wrong(5)),
    "found later": (",,350,370,,,,,F,no", wrong(90)),
    "not known when found": (",,350,370,,,,,E", wrong(90)),
    "another report with no duration": (",,350,370,,,,,A", wrong(15)),
    "a count of levels": (",,,,,,3,,B", crossed(3, 15)),
    "within 300 ft of the second level": (",,,,1700,,,rapid,B", crossed(2, 25)),
    "short of the second level": (",,,,1600,,,-2000 ft/min,B", crossed(1, 2000 * 60 * 0.3048 / 1852)),
    "a normal climb": ("TWO,,340,350,,,,normal,B", crossed(1, 7.5, "opposite")),
    "a normal descent through both ways": ("TWO,,360,340,,,,Normal,B", crossed(2, 15)),
    "crossed, then level": (",6,350,370,,same,1,drift,B", wrong(6, "same") | crossed(1, 10, "same")),
    "a correct response to TCAS": (",6,350,370,,,,,J", {}),
    "TCAS after a coordination error": (",6,350,370,,,,,J/E", wrong(6)),
    "a category with its title": (",6,350,370,,,,,e - coordination error", wrong(6)),
    "typical height keeping": (",6,,,200,,,,I", {}),
}


@pytest.mark.parametrize("case", CASES)
def test_what_a_report_counts_as(scenario, case):
    row, expected = CASES[case]
    assert events(assess(scenario(HEADER + row, "crossing_time: 1.5 h", "default_duration: 15 min"))) == expected


def test_risks_follow_the_closed_forms_and_add_up(scenario):
    table = "date,duration (min),direction,category\n2024-01-05,6,same,E\n2024-01-20,3,opposite,D\n2024-03-01,12,,E\n"
    found = values(assess(scenario(table)))
    risks = [0.5 * hours / 1000 * met for hours, met in ((0.1, SAME), (0.05, OPPOSITE), (0.2, SAME + OPPOSITE))]
    assert found["operational.risk"] == close(sum(risks))
    assert found["operational.categories.E.risk"] == close(risks[0] + risks[2])
    assert found["operational.months.2024-01.risk"] == close(risks[0] + risks[1])
    assert found["operational.under_reporting_factor"] == close((5e-9 - 1e-8 * (SAME + OPPOSITE)) / sum(risks))


def test_the_levels_that_one_flight_crosses_are_one_event(scenario):
    found = values(assess(scenario("events,levels crossed\n2,3\n")))
    assert [found[f"operational.levels_crossed.lhd-row-2.{name}"] for name in ("events", "count")] == [2, 6]


def test_the_same_reports_in_another_language_and_layout(scenario):
    clean = assess(scenario("date,duration (h),cleared level,observed level,category\n2024-01-25,0.25,350,370,E\n"))
    table = (
        "Informe LHD\n\nFecha;Duración (min);Nivel coordinado;Nivel observado;Categoría\n25/1/24;15,0;F350;37000;e\n"
    )
    assert values(assess(scenario(table + "TOTAL;15\n")))["operational.risk"] == close(
        values(clean)["operational.risk"]
    )


def test_schemes(scenario):
    row = HEADER + ",,350,370,,,,,1J,yes"
    assert events(assess(scenario(row, "scheme: nam"))) == wrong(5)
    assert events(assess(scenario(row, "categories: {J: {bears_risk: true, coordination: true}}"))) == wrong(5)
    local_scheme = ("scheme: own", "categories: {Late handover: {coordination: true}}")
    assert events(assess(scenario(row.replace("1J", "late handover"), *local_scheme))) == wrong(5)
    assert "is not one of Late handover" in refusal(scenario(row, *local_scheme))


def test_the_conditional_model_needs_no_duration(scenario):
    found = values(assess(scenario(HEADER + ",,350,370,,opposite,,,A"), "operational.model=conditional"))
    assert found["operational.risk"] == close(2 / 1000 * 0.1 * 0.5 * (1 + 0.7853981634 * 200 / 50 * 1.5 / 960))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (",soon,350,370", '"soon" is not a time'),
        (",-5,350,370", "is negative"),
        (",6000,350,370", "over 24 h"),
        (",,350,370,,,,,A", "state `default_duration`"),
        (",,350,370,,,,,E", "state `crossing_time`"),
        (",5,350,370,700", "the levels are 2000 ft apart"),
        (",5,,,20", "20 ft is not plausible"),
        (",5,350,370,,S", "is not same or opposite"),
        (",5,350,370,,,1.5", "is not a count"),
        (",5,,,2000,,,normal", '"normal" is not clear'),
        (",5,,,,,,rapid", "no deviation or count"),
        (",5,350,370,,,,,Z", '"Z" is not one of A, B'),
        ("R17", "holds no report"),
    ],
)
def test_a_report_that_cannot_be_understood_stops_the_run(scenario, row, message):
    text = refusal(scenario(f"{HEADER},5,350,370\n{row}\n{row}\n"))
    assert [line.split()[0] for line in text.splitlines() if message in line] == ["lhd.csv:3", "lhd.csv:4"]


def test_decisions_exclude_amend_and_mend(scenario, tmp_path):
    table = "ref,duration (min),direction,cause\nA/1,garbled,same,=1+1\nA/2,garbled,,\n,6,same,\n"
    decisions = "decisions: {A/1: {duration: 12 min, reason: Radar replay}, a-2: {exclude: true, reason: Not RVSM}, "
    path = scenario(table, decisions + "row 4: {direction: opposite, reason: Strip}}")
    results = assess(path)
    assert values(results)["operational.risk"] == close(0.5 / 1000 * (0.2 * SAME + 0.1 * OPPOSITE))
    assert results["warnings"] == []
    assert any("A-2 is excluded. Not RVSM" in line for line in results["assumptions"])
    assert cli("check", path, "--out", tmp_path / "out").exit_code == 0
    rows = list(csv.DictReader((tmp_path / "out/deviation-reports.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["row"], row["cause"], row["counts as"]) for row in rows] == [
        ("2", "'=1+1", "wrong level, same"),
        ("3", "", "no risk: excluded"),
        ("4", "", "wrong level, opposite"),
    ]
    assert 'lacks "reason"' in refusal(scenario(table, "decisions: {A/1: {exclude: true}}"))
    assert "names no report" in refusal(scenario(table, "decisions: {B7: {exclude: true, reason: x}}"))


def test_reports_with_one_reference_are_both_counted(scenario):
    table = "ref,duration (min)\n1,6\n1,12\n"
    assert values(assess(scenario(table)))["operational.wrong_level_time"] == close(0.3)
    assert "use row-2 or row-3" in refusal(scenario(table, "decisions: {1: {exclude: true, reason: x}}"))


@pytest.mark.parametrize(
    ("second", "flagged"),
    [
        ("2024-01-25,23:55,,TWO,3,350,370", True),
        ("2024-01-26,00:10,TST1,,3,350,360", True),
        ("2024-01-25,23:55,TST2,TWO,3,350,370", False),
        ("2024-01-25,08:00,,TWO,3,350,370", False),
        ("2024-01-24,23:50,TST1,TWO,3,350,370", False),
    ],
)
def test_likely_duplicates_are_flagged_and_still_counted(scenario, second, flagged):
    table = f"date,time,callsign,route,duration (min),cleared,observed\n2024-01-25,23:50,TST1,TWO,6,350,370\n{second}\n"
    results = assess(scenario(table))
    assert any("duplicates are counted: row-3 of row-2" in warning for warning in results["warnings"]) == flagged
    assert values(results)["operational.wrong_level_time"] == close(0.15)
    assert "TST1" not in results.to_json()


def test_each_report_goes_to_its_locations(scenario):
    table, rest = "fir,duration (min)\nNORTH,6\nSea,12\nBeyond,24\n,3\n", "locations: {North: {}, S1: {}, S2: {}}"
    results = assess(scenario(table, "areas: {Sea: [S1, S2], Beyond: []}", rest=rest))
    times = [values(results, location)["operational.wrong_level_time"] for location in ("North", "S1", "S2")]
    assert times == close([0.15, 0.25, 0.25])
    assert 'lhd.csv:4  "Beyond" is not a location' in refusal(scenario(table, "areas: {Sea: S1}", rest=rest))
    assert '"S3" is an unknown location' in refusal(scenario(table, "areas: {Sea: S3}", rest=rest))
    deaf = rest.replace("North: {}", "North: {operational: null}")
    assert "does not read this table" in refusal(scenario(table, "areas: {Sea: S1, Beyond: []}", rest=deaf))


def test_a_partial_deviation_without_distributions_is_not_assessed_by_a_fitted_tail(scenario):
    results = assess(scenario(HEADER + ",6,,,700"), "operational.partial_deviations=fitted")
    assert results["assessments"]["vertical_total"]["met"] is None
    assert "height_keeping.aad" in results["assessments"]["vertical_total"]["missing"]
